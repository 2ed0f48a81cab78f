"""The kernel against scipy, and against closed forms that integrate nothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import brentq

import symbolic_balance as sb
from symbolic_balance.evolution import generation, kernel, scipy_generation

PAYOFF_ERROR = 1e-3
GRID = np.linspace(0, 1, 4001)[:-1] ** 2
seeds = st.integers(0, 2**32)


def gaussian(seed, a=0, b=0, d=0):
    return np.random.default_rng(seed).standard_normal((a + b, a + b + d))


def assert_same_times(played, positive, duration):
    m, n = positive.shape
    full = np.vstack([positive, np.zeros((n - m, n))])
    expected = np.array([full.sum(axis=0), full.sum(axis=1), full.diagonal()])
    scale = max(expected.max(), 0.1 * min(duration, 1))
    found = np.array([played.receiving, played.giving, played.own])
    assert np.abs(found - expected).max() <= PAYOFF_ERROR * scale
    assert played.duration == pytest.approx(duration, rel=PAYOFF_ERROR)


def positive_times(path, duration):
    """From the matrices at the times duration * GRID. The last sign lasts to the end."""
    before, after = path[:-1], path[1:]
    part = (before.clip(0) + after.clip(0)) / (np.abs(before) + np.abs(after))
    return duration * (np.tensordot(np.diff(GRID), part, 1) + (1 - GRID[-1]) * (path[-1] > 0))


@given(st.integers(0, 5), st.integers(0, 5), st.integers(0, 5), seeds, st.sampled_from([0.2, 3]))
def test_the_kernel_agrees_with_scipy(a, b, d, seed, horizon):
    b += not a + b
    start = gaussian(seed, a, b, d)
    positive, duration, blew_up = scipy_generation.play(start, a, horizon, rtol=1e-9)
    played = generation({"A": a, "B": b, "D": d}, opinions=start, horizon=horizon)
    assert played.blew_up == blew_up
    assert_same_times(played, positive, duration)


@pytest.mark.parametrize("counts", [(30, 30, 0), (0, 30, 30), (20, 20, 20), (0, 2, 58), (4, 0, 1)])
def test_large_and_stiff_generations_agree_with_scipy(counts):
    start = gaussian(3, *counts)
    positive, duration, _ = scipy_generation.play(start, counts[0], 10, rtol=1e-8, points=24)
    played = generation(dict(zip("ABD", counts, strict=True)), opinions=start)
    assert_same_times(played, positive, duration)


@given(st.integers(1, 8), seeds)
def test_all_a_follows_the_resolvent(n, seed):
    start = gaussian(seed, a=n)
    rates = [z.real for z in np.linalg.eigvals(start) if not z.imag]
    duration = 1 / max([0.1, *rates])
    path = start @ np.linalg.inv(np.eye(n) - duration * GRID[:, None, None] * start)
    played = generation({"A": n}, opinions=start)
    assert played.blew_up == (duration < 10)
    assert_same_times(played, positive_times(path, duration), duration)


@given(st.integers(2, 8), seeds)
def test_all_b_follows_the_linearised_flow(n, seed):
    """X = X0 (I - psi X0)^-1 exp(-2tA), with psi the integral of exp(-2sA)."""
    start = gaussian(seed, b=n)
    speeds, modes = np.linalg.eigh(1j * (start - start.T))

    def parts(times):
        angles = np.multiply.outer(times, speeds)
        integral = times[:, None] * np.exp(0.5j * angles) * np.sinc(angles / (2 * np.pi))
        psi, turn = (
            (modes * f[:, None] @ modes.conj().T).real for f in (integral, np.exp(1j * angles))
        )
        return np.eye(n) - psi @ start, turn

    duration = min(10, float(sb.solve(start, model="xxt").blowup_time(digits=12).value))
    denominator, turn = parts(duration * GRID)
    path = start @ np.linalg.solve(denominator, turn)
    played = generation({"B": n}, opinions=start)
    assert_same_times(played, positive_times(path, duration), duration)


@given(st.integers(1, 5), st.integers(1, 5), seeds)
def test_a_against_defectors_follows_its_closed_form(a, d, seed):
    """W = (I - W0 F E)^-1 W0 exp(tK), where K holds the defectors' rows and F' = exp(tK)."""
    start, n, rate, horizon = gaussian(seed, a=a, d=d), a + d, 10 * d, 2.5
    k = np.vstack([np.zeros((a, n)), np.full((d, n), -10.0)])
    assert np.allclose(expm(0.1 * k), np.eye(n) - k * np.expm1(-0.1 * rate) / rate)

    def parts(times):
        t = np.reshape(times, (-1, 1, 1))
        grown = -np.expm1(-rate * t) / rate
        integral = t * np.eye(n) + k * (t - grown) / rate
        return np.eye(a) - start @ integral[:, :, :a], start @ (np.eye(n) + k * grown)

    scan = np.linspace(0, horizon, 20001)
    past = np.flatnonzero(np.linalg.det(parts(scan)[0]) < 0)
    duration = horizon
    if len(past):
        duration = brentq(lambda t: np.linalg.det(parts(t)[0])[0], *scan[past[0] - 1 : past[0] + 1])
    path = np.linalg.solve(*parts(duration * GRID))
    played = generation({"A": a, "D": d}, opinions=start, horizon=horizon)
    assert played.blew_up == bool(len(past))
    assert_same_times(played, positive_times(path, duration), duration)


@pytest.mark.parametrize("miss", [1e-1, 1e-2, 1e-3, 1e-4])
def test_a_near_miss_of_a_pole_is_no_blowup(miss):
    """The eigenvalues are 1 +- i miss, so the opinions grow large at t = 1 and then decay."""
    assert not generation({"A": 2}, opinions=[[1, miss], [-miss, 1]]).blew_up


@pytest.mark.parametrize(
    ("start", "duration", "blew_up"),
    [
        ([[1, 1], [0, 1]], 1, True),  # a double pole
        ([[0, 0], [0, 0]], 10, False),
        ([[0, 1], [0, 0]], 10, False),
        ([[1e6, 0], [0, -1]], 1e-6, True),
        ([[0.1001, 0], [0, -1]], 9.99, True),
        ([[0.0999, 0], [0, -1]], 10, False),
    ],
)
def test_degenerate_starts(start, duration, blew_up):
    played = generation({"A": 2}, opinions=start)
    assert (played.duration, played.blew_up) == (pytest.approx(duration, rel=1e-3), blew_up)
    assert played.giving == pytest.approx(
        duration * (np.array(start) > 0).sum(axis=1), abs=PAYOFF_ERROR * duration
    )


def test_payoffs_count_self_play_only_when_asked():
    played = generation({"B": 2}, opinions=[[1, 1], [1, 1]])  # all are friends until t = 1/2
    assert played.payoffs(5, cost=2) == pytest.approx([1.5, 1.5], rel=1e-3)
    assert played.payoffs(5, cost=2, self_play=False) == pytest.approx([0.75, 0.75], rel=1e-3)


def test_defectors_alone_never_cooperate():
    played = generation({"D": 3})
    assert not played.blew_up
    assert not played.payoffs(9).any()


def test_the_longest_horizon_is_reached_and_counted():
    played = generation({"B": 1, "D": 1}, opinions=[[-1, 1]], horizon=1000)
    assert (played.duration, played.blew_up) == (1000, False)


def test_a_generation_that_runs_out_of_steps_is_not_dropped(monkeypatch):
    monkeypatch.setattr(kernel, "play", lambda *_: (0.5, kernel.OUT_OF_STEPS, 0))
    with pytest.raises(sb.UndecidedError, match="2,000,000 steps"):
        generation({"B": 2})


@pytest.mark.parametrize(
    "opinions", [[[1]], [[1, np.nan]], [[1, 1j]], [[1, 1e300]], "x", [[1], []]]
)
def test_bad_opinions_are_refused(opinions):
    with pytest.raises(sb.InputError, match="1 x 2 real numbers"):
        generation({"B": 1, "D": 1}, opinions=opinions)
