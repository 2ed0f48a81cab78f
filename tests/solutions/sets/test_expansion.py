"""Each bound of docs/theory/sets.rst, against the eigenpairs of dense matrices built here."""

import inspect
import sys
import types

import numpy as np
import pytest
from jacobi import jacobi_matrix
from scipy import sparse

from symbolic_balance.solutions.sets import expansion
from symbolic_balance.solutions.sets.enclosure import first_mode
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.solutions.sets.operators import Jacobi

BLOCKS = 24
NOISE = 1e-11  # of numpy's eigenpairs


def operator(matrix, is_jacobi):
    return jacobi_matrix(matrix, BLOCKS) if is_jacobi else matrix


def top_pair(matrix, is_jacobi):
    values, vectors = (np.linalg.eigh if is_jacobi else np.linalg.eig)(operator(matrix, is_jacobi))
    top = np.where(values.imag == 0, values.real, -np.inf).argmax()
    return values[top].real, vectors[:, top].real


def padded(mode, is_jacobi):
    x = np.zeros((BLOCKS if is_jacobi else 1, mode.x.shape[1]))
    x[: len(mode.x)] = mode.x
    return x.ravel()


def draw(random, is_jacobi):
    size = int(random.integers(2, 4))
    centre = random.normal(size=(size, size)) * (random.random((size, size)) < 0.8)
    if random.random() < 0.3:
        centre = np.diag(np.diag(centre))
    shape = random.normal(size=centre.shape) * (random.random(centre.shape) < 0.6)
    shape *= 10 ** random.uniform(-2.3, -0.6)
    return case(centre, shape, random.random() < 0.6, is_jacobi)


def case(centre, shape, along, is_jacobi):
    """A set with one direction or with radii, and the eigenpairs of some of its members."""
    parts = ([shape], 0.0) if along else ((), np.abs(shape))
    members = MatrixSet.of(list("abc")[: len(centre)], centre, *parts)
    if (mode := first_mode(members.centre, is_jacobi)) is None:
        return None
    if along:
        points = [([e], e * members.directions[0]) for e in (-1, 1)]
    else:
        gradients = [mode.rate_gradient(), mode.weight_gradient(0)]
        corners = [np.sign(p.T @ q) for p, q in gradients] + [np.sign(shape)]
        points = [([], e * corner * members.radii) for corner in corners for e in (-1, 1)]
    pairs = [(e, x := members.centre + off, *top_pair(x, is_jacobi)) for e, off in points]
    return members, mode, is_jacobi, pairs


@pytest.fixture(scope="module")
def cases():
    random = np.random.default_rng(5)
    with np.errstate(all="ignore"):
        drawn = [draw(random, is_jacobi=k % 3 == 0) for k in range(450)]
    # The follower's weight moves only because the eigenvalue does.
    follower = case(np.array([[1, 0], [0.5, 0]]), np.diag([0.01, 0]), True, False)
    return [*filter(None, drawn), follower]


def broken_bounds(module, cases):
    """The name of each bound that a member breaks, and None for each member that is checked."""
    for members, mode, is_jacobi, pairs in cases:
        found = module.Expansion(members, mode)
        if (confined := found.confine()) is None:
            continue
        x, size, rate = padded(mode, is_jacobi), members.size, found.rate(confined)
        slopes, remainders = found._first_order_weights(confined, np.arange(size))
        drift = found._drift(confined)
        for eps, matrix, value, vector in pairs:
            vector = vector / (vector @ x)
            moved = (matrix @ vector[:size] if is_jacobi else vector) - mode.weights
            excess = {
                "delta": abs(value - mode.value) - confined.delta,
                "eta": np.linalg.norm(vector - x) - confined.eta,
                "rate": abs(value - rate.centre - rate.slopes @ eps) - rate.remainder,
                "weights": (np.abs(moved - slopes @ eps) - remainders).max(),
                "drift": (np.abs(moved) - drift).max(),
            }
            yield from (name for name, amount in excess.items() if amount > NOISE)
            yield None


def test_no_member_breaks_a_bound(cases):
    results = list(broken_bounds(expansion, cases))
    assert set(results) == {None}
    assert len(results) > 600


PLANTED = [
    ("clearance - above(delta + width)", "clearance - width", "eta"),
    ("clearance - above(delta + width)", "clearance - delta", "eta"),
    ("above(push / room)", "above(0.9 * push / room)", "eta"),
    ("offset + skew * eta", "offset", "rate"),
    ("pull * eta + defect", "0.8 * pull * eta + defect", "rate"),
    ("(first_order + second_order) / (1 - tilt)", "first_order / (1 - tilt)", "delta"),
    ("confined.stretch * loose + confined.remainder", "confined.remainder", "rate"),
    ("confined.stretch * loose + confined.remainder", "confined.stretch * loose", "rate"),
    ("remainder = stretch * loose + (", "remainder = 0.9 * loose + (", "weights"),
    ("(stretch * pulls + defects", "(defects", "weights"),
    (" + delta * lengths) * eta", ") * eta", "weights"),
    ("pulls + self.members.row_widths[agents]", "pulls", "weights"),
    ("slopes[:, k] += members.directions[k][rows] @ x[0]", "pass", "weights"),
    ("forcing + confined.delta * own", "confined.delta * own", "drift"),
    ("forcing + confined.delta * own", "forcing", "drift"),
    ("coupling @ drift + forced", "forced", "drift"),
    (" + direct + mode.noise", " + mode.noise", "drift"),
]


@pytest.mark.parametrize(("right", "wrong", "bound"), PLANTED)
def test_a_planted_error_is_caught(cases, monkeypatch, right, wrong, bound):
    source = inspect.getsource(expansion)
    assert source.count(right) == 1
    mutant = types.ModuleType("mutant")
    monkeypatch.setitem(sys.modules, "mutant", mutant)
    exec(source.replace(right, wrong), vars(mutant))
    assert bound in broken_bounds(mutant, cases)


def test_the_clearance_is_below_every_singular_value_further_right(cases):
    for members, mode, is_jacobi, _ in cases[:120]:
        x = padded(mode, is_jacobi)
        others = np.linalg.svd(x[None])[2][1:]
        compressed = others @ operator(members.centre, is_jacobi) @ others.T
        points = mode.value + np.linspace(0, 2, 1 if is_jacobi else 40)
        shifted = points[:, None, None] * np.eye(len(compressed)) - compressed
        least = np.linalg.svd(shifted, compute_uv=False).min()
        assert mode.clearance(np.inf) <= least + NOISE


@pytest.mark.parametrize("is_jacobi", [False, True])
def test_the_hubs_refuse_a_level_below_the_true_one(is_jacobi):
    random = np.random.default_rng(6)
    matrix = random.choice([0, 0, 0, 1 / 4, 1 / 2, -1 / 4], (24, 24))
    mode = first_mode(sparse.csr_array(matrix), is_jacobi)
    whole, others = operator(matrix, is_jacobi), np.linalg.svd(padded(mode, is_jacobi)[None])[2][1:]
    true = np.linalg.eigvalsh(others @ (whole + whole.T) @ others.T / 2)[-1]
    is_below = mode._second_is_below if is_jacobi else mode._compression_is_below
    assert not is_below(true * (1 - 1e-6))
    assert 0 < mode.clearance(np.inf) < mode.value - true


def test_the_blocks_are_those_of_the_continued_fraction():
    random = np.random.default_rng(0)
    matrix, vector = random.normal(size=(3, 3)), random.normal(size=(BLOCKS, 3))
    expected = operator(matrix, is_jacobi=True) @ vector.ravel()
    assert Jacobi(BLOCKS).apply(matrix, vector).ravel() == pytest.approx(expected)
    time = 2 * np.arctan(3 / 7) / 3
    assert 1 / top_pair(np.array([[1.0, 4], [1, 1]]), True)[0] == pytest.approx(time, rel=1e-13)
