"""The clearance, the bounds without a gap and the limit's signs, against dense eigenpairs."""

import importlib
import inspect
import itertools
import sys
import types

import numpy as np
import pytest
from jacobi import jacobi_matrix

from symbolic_balance.solutions import sets
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.solutions.sets import enclosure
from symbolic_balance.solutions.sets.matrix_set import MatrixSet

BLOCKS = 14
NOISE = 1e-7  # of numpy's eigenpairs, near a Jordan block too
MODULES = ["resolvent", "modes", "expansion", "wide", "enclosure"]  # each imports earlier ones


def operator(matrix, model):
    return matrix if model == "x2" else jacobi_matrix(matrix, BLOCKS)


def rate_and_limit(matrix, model):
    if model == "xxt":
        values, vectors = np.linalg.eigh(operator(matrix, model))
        u = matrix @ vectors[: len(matrix), -1]
        return max(values[-1], 0), np.outer(u, u)
    values, vectors = np.linalg.eig(matrix)
    real = np.where(values.imag == 0, values.real, -np.inf)
    top = real.argmax()
    return max(real[top], 0), np.outer(vectors[:, top], np.linalg.pinv(vectors)[top]).real


def case(model, centre, shape, along):
    parts = ([shape], 0.0) if along else ((), np.abs(shape))
    members = MatrixSet.of(list("abcd")[: len(centre)], centre, *parts)
    if along:
        steps = [e * members.directions[0] for e in (-1, 0, 1)]
    else:
        corners = [1, np.sign(shape), np.sign(centre), np.sign(centre - centre.T)]
        steps = [e * corner * members.radii for corner in corners for e in (-1, 1)]
    return members, model, [(x := members.centre + e, *rate_and_limit(x, model)) for e in steps]


def draw(random, model):
    size = int(random.integers(2, 5 if model == "x2" else 3))
    centre = random.normal(size=(size, size)) * (random.random((size, size)) < 0.8)
    centre -= random.choice([0, 0, 1, 3]) * np.eye(size)
    if random.random() < 0.2:
        centre = (centre + centre.T) / 2
    if model == "x2" and random.random() < 0.3:
        scales = 4.0 ** random.integers(-1, 2, size)
        centre = centre * scales / scales[:, None]
    shape = random.normal(size=centre.shape) * (random.random(centre.shape) < 0.6)
    return case(model, centre, shape * 10 ** random.uniform(-2, 0.2), random.random() < 0.5)


@pytest.fixture(scope="module")
def cases():
    random = np.random.default_rng(7)
    return [draw(random, "xxt" if k % 3 == 0 else "x2") for k in range(300)]


def true_clearance(mode, model):
    x = np.zeros((BLOCKS if model == "xxt" else 1, mode.x.shape[1]))
    x[: len(mode.x)] = mode.x[: len(x)]
    others = np.linalg.svd(x.reshape(1, -1))[2][1:]
    compressed = others @ operator(mode.matrix, model) @ others.T
    points = mode.value + np.linspace(0, 2, 1 if model == "xxt" else 60)
    shifted = points[:, None, None] * np.eye(len(compressed)) - compressed
    return np.linalg.svd(shifted, compute_uv=False).min()


def checks(module, cases):
    """The name of each claim, and whether it holds."""
    for members, model, solved in cases:
        analysis = module.Analysis(members, model)
        found, rates = module.Enclosure(analysis), [rate for _, rate, _ in solved]
        if analysis.right is not None:
            mode = analysis.right.mode
            true = true_clearance(mode, "xxt" if analysis.is_jacobi else "x2")
            yield "clearance", mode.clearance(np.inf) <= true + NOISE
        low, high = found.sharpest_rates
        yield "low", low <= min(rates) + NOISE
        yield "high", high >= max(rates) - NOISE
        if found.weights is None:
            continue
        for (x, rate, _), (y, other, _) in itertools.pairwise(solved):
            bound = found.condition * np.linalg.norm(x - y, 2)
            yield "condition", abs(rate - other) <= bound + NOISE
        u, v = found.pattern.rows, found.pattern.columns
        decided = np.outer(u != UNKNOWN, v != UNKNOWN)
        for _, _, limit in solved:
            wrong = (np.sign(limit) != np.outer(u, v)) & (np.abs(limit) > NOISE)
            yield "signs", not (wrong & decided).any()


def test_no_member_breaks_a_claim(cases):
    results = list(checks(enclosure, cases))
    assert [name for name, holds in results if not holds] == []
    assert results.count(("signs", True)) > 300


PLANTED = [
    ("resolvent", "below(start - self._edge)", "below(start - 0.9 * self._edge)", "clearance"),
    ("resolvent", " / discs.condition))", "))", "clearance"),
    ("resolvent", "np.maximum(discs.centres.real, start)", "start + 9", "clearance"),
    ("resolvent", "max(known, min(proved, beyond))", "max(known, beyond)", "clearance"),
    ("resolvent", "min(proved, between)", "proved", "clearance"),
    ("resolvent", "self._edge + width", "self._edge", "high"),
    ("resolvent", "discs.condition * width", "width", "high"),
    ("resolvent", "self.sigma(top) - width", "self.sigma(top)", "high"),
    ("modes", "gap = below(self.value - second)", "gap = below(self.value)", "clearance"),
    ("wide", "0.5) + members.width)\n    low", "0.5))\n    low", "high"),
    ("wide", "0.5) + members.width)\n    diff", "0.5))\n    diff", "high"),
    ("wide", "mode.value - along", "mode.value", "low"),
    ("wide", "mode.top_above + members.width", "mode.top_above", "high"),
    ("wide", "members.width - clearance", "-clearance", "high"),
    ("wide", "max(along, rest) + min", "max(along, rest) + 0 * min", "high"),
    ("wide", " - above(members.spread + members.spread.T)", "", "low"),
    ("wide", "slowest / math.pi", "slowest / 2", "low"),
    ("wide", "clearance(0.0, width) > width", "clearance(0.0, width) > 0", "high"),
    ("wide", "resolvent.sigma(point) > width", "True", "low"),
    ("wide", "centre, np.abs(centre))", "centre, centre)", "high"),
    ("wide", "not (diagonal | (centre >= spread)).all()", "False", "low"),
    ("enclosure", " / overlap * scaling", " * scaling", "condition"),
    ("enclosure", " * scaling.max() / scaling.min()", "", "condition"),
    ("enclosure", "graph.x2_zeros(ties, anchor)", "graph.x2_zeros(ties.T, anchor)", "signs"),
    ("enclosure", '"weak" if self._analysis.is_jacobi else "strong"', '"strong"', "high"),
]


@pytest.mark.parametrize(("faulty", "right", "wrong", "claim"), PLANTED)
def test_a_planted_error_is_caught(cases, monkeypatch, faulty, right, wrong, claim):
    for name in MODULES[MODULES.index(faulty) :]:
        original = importlib.import_module(f"{sets.__name__}.{name}")
        source, mutant = inspect.getsource(original), types.ModuleType(original.__name__)
        if name == faulty:
            assert source.count(right) == 1
            source = source.replace(right, wrong)
        monkeypatch.setitem(sys.modules, original.__name__, mutant)
        monkeypatch.setattr(sets, name, mutant)
        exec(source, vars(mutant))
    assert (claim, False) in checks(mutant, cases)
