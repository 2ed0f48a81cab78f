"""The closed forms, ``solve`` and the integrator against each other, on every family."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from families import FAMILIES
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_balance as sb
from symbolic_balance import testing
from symbolic_balance.integration import Ending

DEFECTIVE_FAMILIES = [testing.jordan_matrices, testing.nearly_degenerate_matrices]


def for_each(is_slow):
    """Every family under both models."""
    cases = [
        pytest.param(family, model, marks=[pytest.mark.slow] * is_slow(family, model))
        for model in ("x2", "xxt")
        for family in FAMILIES
    ]
    return pytest.mark.parametrize(("family", "model"), cases)


def takes_many_steps(family, model):
    """Towards a pole of high order, or with no pole to stop at."""
    return model == "x2" and family in [*DEFECTIVE_FAMILIES, testing.skew_matrices]


def one_in(count):
    """A part of the profile's examples, for a test in which each takes long."""
    return settings(max_examples=settings.default.max_examples // count)


def starts(family, max_size=4):
    return family(min_size=2, max_size=max_size).filter(np.any)


def doubles(matrix):
    return np.array(matrix.tolist(), dtype=float)


def distance(a, b):
    return np.linalg.norm(doubles(a) - doubles(b)) / np.linalg.norm(doubles(b))


@for_each(is_slow=takes_many_steps)
@one_in(2)
@given(data=st.data())
def test_trajectories_in_doubles(family, model, data):
    x0 = data.draw(starts(family))
    times = data.draw(st.lists(testing.times_before_blowup(x0, model), min_size=3, max_size=3))
    solution = sb.solve(x0, model)
    exact = [solution.at(time, digits=20) for time in times]
    assert max(map(distance, solution.trajectory(times), exact)) < 1e-9
    # On the way into a Jordan block's pole of order m, a rounding error grows by up to
    # 100^(2m - 1). No steps in doubles keep nine digits through that, so these must say so.
    defective = model == "x2" and family in DEFECTIVE_FAMILIES
    try:
        run = sb.integrate(x0, model, times=times)
    except sb.UndecidedError:
        assert defective
        run = None
    else:
        assert (list(map(distance, run.values, exact)) <= run.value_errors).all()
    if defective and (run is None or run.value_errors.max() > 1e-9):
        run = sb.integrate(x0, model, times=times, digits=12)
    assert max(map(distance, run.values, exact)) < 1e-9


@for_each(is_slow=lambda family, _: family is not testing.matrices)
@one_in(8)
@given(data=st.data())
def test_trajectories_to_thirty_digits(family, model, data):
    x0 = data.draw(starts(family, max_size=3))
    solution = sb.solve(x0, model)
    late = min(0.99 * float(solution.blowup_time().value), 1000.0)
    times = [Fraction(data.draw(testing.times_before_blowup(x0, model))), Fraction(late)]
    formula = solution.closed_form()
    run = sb.integrate(x0, model, times=times, digits=30)
    with mpmath.workdps(120):
        for time, integrated in zip(times, run.values, strict=True):
            solved = solution.at(time, digits=31)
            derived = mpmath.matrix(
                formula.xreplace({sb.t: sympy.Rational(time).evalf(120)}).evalf(120)
            )
            for a, b in ((solved, integrated), (derived, integrated), (derived, solved)):
                assert mpmath.norm(a - b) < 1e-30 * mpmath.norm(b)


@for_each(is_slow=takes_many_steps)
@one_in(2)
@given(data=st.data())
def test_blowup_times_and_limits(family, model, data):
    x0 = data.draw(starts(family))
    solution, run = sb.solve(x0, model), sb.integrate(x0, model)
    time = float(solution.blowup_time().value)
    if run.outcome is Ending.BLOWUP:
        assert abs(run.blowup_time - time) <= run.time_error
    elif run.outcome is Ending.NO_BLOWUP:
        assert time == math.inf
    else:
        # Under X X^T a blow-up is never in doubt. Under X X a pole of order m is lost from sight
        # at a distance of about the 2m-th root of the rounding error, and m is at most 4 here.
        assert model == "x2" or time == math.inf or time * np.abs(x0).max() > 1e6
        assert run.reached <= time
        if time * np.abs(x0).max() < 1e3:
            assert run.reached > 0.7 * time
    if run.limit is not None:
        assert distance(run.limit, solution.limit()) <= run.limit_error
    elif run.outcome is Ending.BLOWUP and solution.outcome().rank > 1:
        assert distance(run.direction, solution.limit()) < 0.02
