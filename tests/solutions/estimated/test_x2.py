"""X X in doubles, on networks whose components are layered, twinned, graded or tied."""

import mpmath
import numpy as np
import pytest
from scipy import linalg, sparse

import symbolic_balance as sb
from symbolic_balance.solutions.estimated import real_eigenvalue, xxt
from symbolic_balance.solutions.estimated.network import Network


def signs_of(outcome):
    """The signs of u and of v, with NaN for an undecided agent."""
    signs = np.sign([list(outcome.weights.values()), list(outcome.reputations.values())])
    return np.where(np.isin(list(outcome.weights), outcome.undecided), np.nan, signs)


def is_compatible(rough, proved):
    """Asserts that nothing claimed in doubles is false. True if they claimed an outcome."""
    try:
        time, exact = rough.blowup_time(), proved.blowup_time()
        assert exact.certified
        if exact.lower is None:
            assert time.value == mpmath.inf
        else:
            assert abs(time.value - exact.value) < exact.value * 10.0**-time.digits
        outcome = rough.outcome()
    except sb.UndecidedError:
        return False
    reference = proved.outcome()
    assert outcome.rank == reference.rank
    assert set(outcome.neutral) <= set(reference.neutral + reference.undecided)
    ours, theirs = signs_of(outcome), signs_of(reference)
    told = ~np.isnan(ours + theirs)
    assert any(np.array_equal(ours[told], turn * theirs[told]) for turn in (1, -1))
    return True


def core(random, size):
    return random.integers(-1, 2, (size, size)).astype(float)


def with_layers(random, x):
    """Layers that listen to one agent, and amplify whatever rounding left in its weight."""
    size, width, depth = len(x), random.integers(1, 4), random.integers(2, 9)
    layered = np.pad(x, (0, width * depth))
    layered[size : size + width, random.integers(size - 2, size)] = 1
    for first in range(size + width, len(layered), width):
        layered[first : first + width, first - width : first] = random.choice([1, 3, 20])
    return layered


def twinned(random):
    """Two agents have the same weight, and the last agent has their difference: zero."""
    x = np.pad(core(random, random.integers(4, 8)), (0, 1))
    x[:-1, -1] = random.integers(-1, 2, len(x) - 1) * random.integers(2)
    x[1], x[-1, :2] = x[0], (1, -1)
    return with_layers(random, x)


def layered(random):
    return with_layers(random, core(random, random.integers(3, 8)))


def looped(random):
    """The layers are inside the component, since one agent of the core listens to the last."""
    x = twinned(random)
    x[2, -1] = 1
    return x


def graded(random):
    x = random.choice([layered, twinned, lambda random: core(random, 8)])(random)
    return x * 10.0 ** random.integers(-6, 6, x.shape)


def hierarchy(random):
    size = random.integers(2, 12)
    x = np.triu(core(random, size), 1) * (random.random((size, size)) < random.random())
    return x + np.diag(random.choice([0, 0, 1, -1, 2][: random.integers(1, 6)], size))


def shuffled(random, family):
    x = family(random)
    order = random.permutation(len(x))
    return x[order][:, order].T if random.integers(2) else x[order][:, order]


@pytest.mark.parametrize("family", [layered, twinned, looped, graded, hierarchy])
def test_doubles_never_contradict_the_certificate(family, draws=60):
    matrices = [shuffled(np.random.default_rng(seed), family) for seed in range(draws)]
    answered = [
        is_compatible(sb.solve(x, "x2", certify=False), sb.solve(x, "x2")) for x in matrices
    ]
    assert np.mean(answered) > (0.99 if family is hierarchy else 0.5)


@pytest.mark.parametrize("family", [layered, twinned, graded])
def test_nor_do_they_under_the_other_model(family, draws=6):
    matrices = [shuffled(np.random.default_rng(seed), family) for seed in range(draws)]
    assert any([is_compatible(sb.solve(x, certify=False), sb.solve(x)) for x in matrices])  # noqa: C419


def test_noise_that_layers_amplify_puts_nobody_on_a_side():
    x = np.zeros((260, 260))
    x[:6, :6] = [
        [-1, -1, 0, 0, -1, 0],
        [0, -1, 0, 0, -1, 0],
        [0, 0, -1, -1, -1, 0],
        [0, 0, 0, -1, -1, 0],
        [1, -1, 1, -1, -1, 0],
        [1, 0, -1, 0, 0, 0],
    ]
    x[6:8, 5] = 1
    for i in (8, 10, 12, 14):
        x[i : i + 2, i - 2 : i] = 1
    outcome = sb.solve(x, "x2", certify=False).outcome()
    assert set(map(str, range(6, 17))) <= set(outcome.undecided + outcome.neutral)
    assert is_compatible(sb.solve(x[:16, :16], "x2", certify=False), sb.solve(x[:16, :16], "x2"))
    proved = sb.solve(x, "x2").outcome()
    assert (proved.certified, proved.neutral) == (True, [str(agent) for agent in range(6, 261)])


@pytest.mark.parametrize("size", [12, 251, 5000])
def test_a_chain_with_equal_self_opinions(size):
    solution = sb.solve(sparse.eye(size) + sparse.eye(size, k=1), "x2", certify=False)
    outcome = solution.outcome()
    assert solution.blowup_time().value == 1
    assert (outcome.rank, len(outcome.neutral), outcome.undecided) == (1, size - 2, [])
    assert outcome.splits == {"rows": [["1"], []], "columns": [[str(size)], []]}


@pytest.mark.parametrize("seed", range(12))
def test_the_limit_of_a_hierarchy_is_the_certified_one(seed):
    x = shuffled(np.random.default_rng(seed), hierarchy)
    x[0, 0] += not x.any()
    solutions = (sb.solve(x, "x2", certify=certify) for certify in (False, True))
    rough, proved = (np.array(s.limit(10).tolist(), dtype=float) for s in solutions)
    np.testing.assert_allclose(rough, proved, atol=1e-10)


def test_self_opinions_that_only_doubles_take_for_equal_or_zero():
    close = sb.solve([[1, 1], [0, "1.000000000000000000000000000001"]], "x2", certify=False)
    assert float(close.blowup_time()) == 1
    with pytest.raises(sb.UndecidedError, match="too close"):
        close.outcome()
    with pytest.raises(sb.UndecidedError, match="faint"):
        sb.solve([[-1, 1], [0, "1e-400"]], "x2", certify=False).blowup_time()


def test_a_shift_that_cancels_opinions_splits_the_network():
    x = np.eye(30) + np.eye(30, k=1) + 2
    assert sb.solve(x, "x2", shift=-2, certify=False).outcome().rank == 1


def test_weights_beyond_the_range_of_doubles_cost_only_the_outcome():
    x = sparse.diags([np.arange(600) // 599, [100] * 599], [0, 1], dtype=float)
    assert sb.solve(x, "x2").outcome().certified
    solution = sb.solve(x, "x2", certify=False)
    assert solution.blowup_time().value == 1
    with pytest.raises(sb.UndecidedError, match="range of doubles"):
        solution.outcome()


def random_signs(size, ties_each, seed):
    random = np.random.default_rng(seed)
    ends = np.repeat(np.arange(size), ties_each), random.integers(size, size=size * ties_each)
    return sparse.csr_array((random.choice([-1.0, 1.0], size * ties_each), ends), (size, size))


def assert_is_lapacks(x):
    values, vectors = linalg.eig(x.toarray())
    top = np.where(values.imag == 0, values.real, -np.inf).argmax()
    solution = sb.solve(x, "x2", certify=False)
    assert float(solution.blowup_time()) == pytest.approx(1 / values[top].real, rel=1e-11)
    weights = np.array(list(solution.outcome().weights.values()))
    assert abs(weights @ vectors[:, top].real) == pytest.approx(1, abs=1e-9)


def test_a_real_eigenvalue_among_complex_ones():
    assert_is_lapacks(random_signs(520, 10, seed=0))


def test_the_same_by_products_alone(monkeypatch):
    monkeypatch.setattr(real_eigenvalue, "DENSE_IS_QUICKER", 0)
    monkeypatch.setattr(real_eigenvalue, "DENSE_AS_LAST_RESORT", 0)
    assert_is_lapacks(random_signs(520, 20, seed=1))


@pytest.mark.parametrize("seed", range(3))
def test_noise_inside_a_large_component_puts_nobody_on_a_side(seed):
    random = np.random.default_rng(seed)
    x = np.pad(abs(random_signs(560, 8, seed)).toarray(), (0, 1))
    x[1], x[-1, :2] = x[0], (1, -1)
    x = np.pad(x, (0, 8))
    x[np.arange(561, 569), np.arange(560, 568)] = random.choice([20, 40])  # each doubles the noise
    x[2, -1] = 1e-3
    outcome = sb.solve(sparse.csr_array(x), "x2", certify=False).outcome()
    assert outcome.undecided[-9:] == [str(agent) for agent in range(561, 570)]
    assert len(outcome.undecided) < 20


@pytest.mark.slow
def test_a_real_eigenvalue_among_thousands_of_complex_ones():
    x = random_signs(6000, 10, seed=0)
    solution = sb.solve(x, "x2")
    u = np.array(list(solution.outcome().weights.values()))
    assert np.linalg.norm(x @ u * float(solution.blowup_time()) - u) < 1e-6
    assert float(solution.blowup_time()) == pytest.approx(10**-0.5, rel=0.1)  # the circular law


def test_a_search_that_fails_does_not_say_never(monkeypatch):
    monkeypatch.setattr(real_eigenvalue, "DENSE_AS_LAST_RESORT", 0)
    x = random_signs(520, 3, seed=0)
    with pytest.raises(sb.UndecidedError, match="proves nothing"):
        sb.solve(x - x.T - sparse.eye(520), "x2", certify=False).blowup_time()


def test_a_large_component_that_listens_to_the_leader():
    x = sparse.block_diag([random_signs(2100, 6, seed=0), [[9.0]]], format="lil")
    x[:50, -1] = 1
    u = np.array(list(sb.solve(x, "x2").outcome().weights.values()))
    assert np.linalg.norm(x @ u - 9 * u) < 1e-8


def test_components_are_ordered_whatever_scipy_returns(monkeypatch):
    monkeypatch.setattr("symbolic_balance.solutions.graph.components", lambda *_: np.arange(3))
    network = Network.of(sb.solve([[0, 0, 1], [0, 0, 0], [0, 1, 0]]).matrix)
    assert network.strong_components.tolist() == [2, 0, 1]


def test_a_failure_of_lapack_is_undecided(monkeypatch):
    monkeypatch.setattr(xxt, "dense", lambda *_: np.linalg.inv(np.zeros((2, 2))))
    with pytest.raises(sb.UndecidedError, match="broke down"):
        sb.solve([[1, 2], [3, 4]], certify=False).blowup_time()


def test_an_error_in_the_callers_progress_stays_the_callers():
    def progress(*_):
        raise ValueError("mine")

    with pytest.raises(ValueError, match="mine"):
        sb.solve(random_signs(520, 3, seed=0), certify=False, progress=progress).blowup_time()
