"""The routes in doubles: dense against the certificate, and sparse against dense."""

import tracemalloc

import mpmath
import numpy as np
import pytest
from hard_cases import HARD_CASES
from networks import network
from scipy import sparse

import symbolic_balance as sb
from symbolic_balance.solutions.estimated import xxt

both_models = pytest.mark.parametrize("model", ["x2", "xxt"])


def assert_agrees(rough, fine):
    """Every digit that is claimed, and every agent that is given a sign."""
    time, reference = rough.blowup_time(), fine.blowup_time()
    assert not time.certified
    assert time.lower is None
    if reference.value == mpmath.inf:
        assert time.value == mpmath.inf
    else:
        assert abs(time.value / reference.value - 1) < 10.0 ** -min(time.digits, reference.digits)
    outcome, exact = rough.outcome(), fine.outcome()
    assert not outcome.certified
    assert outcome.rank == exact.rank
    assert set(outcome.neutral) <= set(exact.neutral)
    if outcome.rank == 1:
        told = [a for a in outcome.weights if a not in {*outcome.undecided, *exact.undecided}]
        ours, theirs = (
            np.array([[o.weights[a], o.reputations[a]] for a in told]) for o in (outcome, exact)
        )
        assert np.array_equal(np.sign(ours), np.sign(theirs) * np.sign((ours * theirs).sum()))


@both_models
@pytest.mark.parametrize("seed", range(6))
def test_doubles_against_the_certificate(model, seed):
    x = np.random.default_rng(seed).standard_normal((30, 30))
    x = [x, x + x.T, x - 20 * np.eye(30), network(40, seed, 3).toarray(), x * 1e200, x + 1][seed]
    assert_agrees(sb.solve(x, model, certify=False), sb.solve(x, model))


@pytest.mark.parametrize("case", [c for c in HARD_CASES if c.time], ids=lambda case: case.why)
def test_doubles_claim_no_digit_that_they_lack(case):
    try:
        time = sb.solve(case.matrix, case.model, certify=False).blowup_time()
    except sb.UndecidedError:
        assert case.why in ("defective: doubles see a complex pair", "barely real")
    else:
        with mpmath.workdps(40):
            assert abs(time.value / mpmath.mpf(case.time) - 1) < 10.0**-time.digits


@both_models
@pytest.mark.parametrize("kind", ["directed", "symmetric", "shifted", "hostile", "two parts"])
def test_sparse_against_dense(model, kind):
    x = network(560)
    x = {
        "symmetric": x + x.T,
        "hostile": x - 9 * sparse.eye(560),
        "two parts": sparse.block_diag([network(280, 1), 1.5 * network(280, 2)]),
    }.get(kind, x)
    shift = "-0.002" if kind == "shifted" else 0
    thin, full = (sb.solve(y, model, shift=shift, certify=False) for y in (x, x.toarray()))
    assert_agrees(thin, full)
    assert thin.blowup_time().digits >= 10
    assert "sparse" in thin.blowup_time().notes[0]
    assert thin.outcome().neutral == full.outcome().neutral


def test_a_network_stored_in_bands_has_the_same_answer(monkeypatch):
    monkeypatch.setattr(xxt, "_IN_CACHE", 100)
    monkeypatch.setattr(xxt, "_BAND", 64)
    assert_agrees(sb.solve(network(560), certify=False), sb.solve(network(560).toarray()))


def test_close_to_the_pole_of_the_cotangent():
    x = network(560) - 600 * sparse.eye(560)
    assert_agrees(sb.solve(x, certify=False), sb.solve(x.toarray(), certify=False))


def test_a_long_chain_with_its_small_gap():
    time = sb.solve(sparse.diags([np.ones(699)] * 2, [1, -1]), certify=False).blowup_time()
    assert float(time) == pytest.approx(1 / (2 * np.cos(np.pi / 701)), rel=1e-12)


def test_twin_components_tie():
    outcome = sb.solve(sparse.block_diag([network(300)] * 2), "xxt", certify=False).outcome()
    assert (outcome.rank, outcome.factions) == (2, None)
    assert "numerical tie" in outcome.notes[0]
    with pytest.raises(sb.UndecidedError, match="multiple"):
        sb.solve(sparse.block_diag([network(300)] * 2), "x2", certify=False).outcome()


def test_complex_eigenvalues_are_not_taken_for_no_blowup():
    # 400 rotations, all further right than the one real eigenvalue, 1/2.
    blocks = [[[1 + k / 50, 3 + k], [-3 - k, 1 + k / 50]] for k in range(400)]
    x = sparse.block_diag([*blocks, [[0.5]]])
    assert sb.solve(x, "x2", certify=False).blowup_time().value == 2


def test_a_weight_below_the_error_is_undecided():
    tail = sparse.diags([np.ones(599)], [1]).tolil()
    tail[0, 0] = 100
    outcome = sb.solve(tail + tail.T, certify=False).outcome()
    assert outcome.balanced is None
    assert outcome.factions == [["1", "2", "3", "4", "5", "6"], []]
    assert len(outcome.undecided) == 594


@both_models
def test_a_shift_forms_no_dense_matrix(model):
    matrix = sb.solve(network(6000)).matrix.shifted("-0.001")
    tracemalloc.start()
    outcome = sb.solve(matrix, model).outcome()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert outcome.rank == 1
    assert peak < 8 * 6000**2 / 5


def test_doubles_say_how_many_digits_they_have():
    x = np.random.default_rng(0).standard_normal((251, 251))
    rough, proved = sb.solve(x, certify=False), sb.solve(x)
    assert proved.blowup_time().certified
    assert 10 <= rough.blowup_time(30).digits <= 15
    assert_agrees(rough, proved)
    with pytest.warns(UserWarning, match="double precision"):
        rough.limit(30)


def test_a_matrix_that_defeats_doubles_gets_the_certificate():
    x = np.kron(np.eye(130), [[-2, 3], [-3, 4]])
    time = sb.solve(x, "x2").blowup_time()
    assert time.lower < 1 < time.upper
