"""The integrator against values that are known without it."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy

import symbolic_balance as sb
from symbolic_balance.integration import Ending
from symbolic_balance.integration.dormand_prince import DoubleStepper
from symbolic_balance.integration.taylor import TaylorStepper

ROTATION = [[1, 1], [-1, 1]]


def rotation_at(t):
    """Under X X^T the diagonal a has a' = a^2 + 1."""
    return np.array([[math.tan(t + math.pi / 4), 1], [-1, math.tan(t + math.pi / 4)]])


def test_values_come_in_the_order_of_the_times_within_their_errors():
    times = [0.78, 0, 0.3, 0.3, 0.785398]
    result = sb.integrate(ROTATION, times=times)
    assert result.outcome is Ending.REACHED
    for time, value, error in zip(times, result.values, result.value_errors, strict=True):
        assert np.linalg.norm(value - rotation_at(time)) <= error * np.linalg.norm(value)
    assert result.value_errors[0] < 1e-8 < result.value_errors[-1]


def test_taylor_series_give_the_digits_asked_for_near_a_pole_of_order_three():
    x0 = sympy.Matrix([[0, 1, 0], [0, 0, 1], [1, -3, 3]])
    expected = x0 * (sympy.eye(3) - sympy.Rational(999, 1000) * x0).inv()
    value = sb.integrate(x0, "x2", times=["0.999"], digits=25).values[0]
    with mpmath.workdps(50):
        assert mpmath.norm(value - mpmath.matrix(expected)) < 1e-25 * mpmath.norm(value)


def test_taylor_series_find_the_blowup_and_the_limit():
    result = sb.integrate([[1, 4], [1, 1]], "x2", digits=40)
    with mpmath.workdps(60):
        assert abs(result.blowup_time - mpmath.mpf(1) / 3) <= result.time_error < 1e-40
        limit = mpmath.matrix([[2, 4], [1, 2]]) / 5
        assert mpmath.norm(result.limit - limit) <= result.limit_error < 1e-40


@pytest.mark.parametrize("digits", [None, 20])
def test_growth_to_a_billion_is_no_blowup(digits):
    result = sb.integrate([["1", "-1e-9"], ["1e-9", "1"]], "x2", digits=digits)
    assert result.outcome is Ending.NO_BLOWUP
    assert result.blowup_time == math.inf
    assert np.allclose(np.array(result.limit.tolist(), dtype=float), -np.eye(2) / 2**0.5)


@pytest.mark.parametrize("exponent", range(2, 44, 3))
def test_near_misses_never_get_the_wrong_verdict(exponent):
    tiny = Fraction(1, 10**exponent)
    starts = [
        ([[1, 1], [-tiny, 1]], "x2", False),
        ([[1, 1], [tiny, 1]], "x2", True),
        ([[1, tiny], [-tiny, 1]], "x2", False),
        ([[-2, 3], [-3 - tiny, 4]], "x2", False),
        ([[-1, 1], [1, -1 + tiny]], "xxt", True),
        ([[-1, 1], [1, -1 - tiny]], "xxt", False),
        ([[-1, 1], [1 + tiny, -1]], "x2", True),
        ([[-2, 1], [1 + tiny, -2]], "xxt", True),
        ([[0, 1], [-tiny, 0]], "x2", False),
    ]
    for x0, model, blows_up in starts:
        wrong = Ending.NO_BLOWUP if blows_up else Ending.BLOWUP
        assert sb.integrate(x0, model).outcome is not wrong, (x0, model)


def test_a_limit_that_a_tiny_change_alters_is_withheld():
    result = sb.integrate([["1", "1"], ["-1", "1.000000000000000000001"]])
    assert result.outcome is Ending.BLOWUP
    assert abs(result.blowup_time - math.pi / 4) <= result.time_error < 1e-10
    assert result.limit is None


def test_errors_cover_the_truth_on_random_matrices():
    rng = np.random.default_rng(3)
    decided = 0
    for size in [2, 3, 5, 8, 20] * 8:
        x0 = rng.standard_normal((size, size))
        values, vectors = np.linalg.eig(x0)
        real = np.where(values.imag == 0, values.real, -np.inf)
        top = real.argmax()
        result = sb.integrate(x0, "x2")
        decided += result.outcome is not Ending.UNDECIDED
        if result.outcome is Ending.BLOWUP:
            limit = np.outer(vectors[:, top], np.linalg.inv(vectors)[top]).real
            assert abs(result.blowup_time - 1 / real[top]) <= result.time_error
            assert (
                np.linalg.norm(result.limit - limit / np.linalg.norm(limit)) <= result.limit_error
            )
        elif result.outcome is Ending.NO_BLOWUP:
            assert real[top] < 0
    assert decided >= 39


def measured_order(samples):
    """The slope of log error against log step, from (steps, error) pairs over one interval."""
    steps, errors = np.log(np.array(samples, dtype=float)).T
    return -np.polyfit(steps, errors, 1)[0]


def test_doubles_converge_with_order_eight():
    samples = []
    for count in (6, 9, 14):
        stepper = DoubleStepper(np.array(ROTATION, dtype=float), "xxt", False)
        solver = stepper._solver
        solver.rtol = solver.atol = 1  # accept every step, so that they are all equal
        solver.h_abs = solver.max_step = 6 / count
        for _ in range(count):
            stepper.step()
        state = stepper.state
        exact_time = math.atan2(state.u[0, 0, 0], state.w[0]) - math.pi / 4
        samples.append((count, abs(state.t[0] - exact_time)))
    assert 7.3 < measured_order(samples) < 9


@pytest.mark.parametrize("order", [4, 7, 12])
def test_taylor_series_converge_with_their_order(order):
    context = mpmath.MPContext()
    context.dps = 60
    samples = []
    for count in (8, 16, 32):
        x0 = np.array([[context.mpf(entry) for entry in row] for row in ROTATION])
        stepper = TaylorStepper(context, x0, "xxt", False, digits=45, order=order)
        stepper._longest_fraction = lambda count=count: 1 / count
        for _ in range(count):
            stepper.step()
        state = stepper.state
        exact_time = context.atan2(state.u[0, 0, 0], state.w[0]) - context.pi / 4
        samples.append((count, abs(state.t[0] - exact_time)))
    assert measured_order(samples) == pytest.approx(order, abs=0.5)


def test_long_decay_takes_few_steps():
    result = sb.integrate([[-1, 1], [0, -2]], "x2", times=[1e100])
    assert np.allclose(result.values[0] * 1e100, -np.eye(2), atol=1e-9)
    assert result.steps < 2000


def test_the_cap_on_steps_is_named(monkeypatch):
    monkeypatch.setattr(DoubleStepper, "max_steps", 5)
    result = sb.integrate([[0, 1], [-1, 0]], "x2")
    assert result.outcome is Ending.UNDECIDED
    assert "most steps allowed, 5" in result.reason


@pytest.mark.parametrize("digits", [None, 15])
def test_times_out_of_reach(digits):
    with pytest.raises(sb.PastBlowupError, match=r"t\* = 0\.3333333"):
        sb.integrate([[1, 4], [1, 1]], "x2", times=[0.1, 0.5], digits=digits)
    with pytest.raises(sb.PastBlowupError, match=r"t\* = 0\.785398"):
        sb.integrate(ROTATION, times=[1], digits=digits)
    with pytest.raises(sb.UndecidedError, match="too close"):
        sb.integrate([[2]], times=[0.5], digits=digits)
    with pytest.raises(sb.UndecidedError, match="cannot be trusted"):
        sb.integrate([[1, 1], [0, 1]], "x2", times=[2], digits=digits)


@pytest.mark.parametrize("digits", [None, 15])
def test_the_zero_matrix_and_no_times(digits):
    result = sb.integrate(np.zeros((2, 2)), digits=digits)
    assert (result.outcome, result.limit) == (Ending.NO_BLOWUP, None)
    assert sb.integrate([[0]], times=[5], digits=digits).values[0][0, 0] == 0
    assert len(sb.integrate([[1]], times=[], digits=digits).values) == 0


def test_sparse_and_irrational_input():
    sparse = scipy.sparse.csr_array([[0, 1], [0, 0]])
    assert sb.integrate(sparse).blowup_time == pytest.approx(math.pi / 2, rel=1e-12)
    time = sb.integrate([[sympy.sqrt(2)]], digits=30).blowup_time
    with mpmath.workdps(40):
        assert abs(time**2 - 0.5) < 1e-30


def test_the_callers_precision_neither_changes_nor_matters():
    with mpmath.workdps(3):
        coarse = sb.integrate(ROTATION, times=["0.7"], digits=20).values[0]
        assert mpmath.mp.dps == 3
    assert coarse == sb.integrate(ROTATION, times=["0.7"], digits=20).values[0]


@pytest.mark.parametrize(
    ("x0", "options", "words"),
    [
        ([[1]], {"times": [-1]}, "negative"),
        ([[1]], {"times": 0.5}, "list"),
        ([[1]], {"times": [math.nan]}, "not finite"),
        ([[1]], {"digits": 0}, "digits"),
        ([[1]], {"model": "x3"}, "Unknown model"),
        ([["1e400"]], {}, "digits=15"),
        ([[sympy.Symbol("a")]], {}, "symbols a"),
        (np.eye(40), {"digits": 30}, "up to 20 agents"),
        (scipy.sparse.eye_array(2000), {}, "1,000 agents"),
    ],
)
def test_bad_input(x0, options, words):
    with pytest.raises(sb.InputError, match=words):
        sb.integrate(x0, **options)
