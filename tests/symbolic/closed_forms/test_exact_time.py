"""Exact blow-up times, and the refusal to guess one."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import CRootOf, Matrix, Rational, atan, diag, pi, sqrt
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.symbolic.closed_forms.exact_time import exact_blowup_time

a, b, c, d, x = sympy.symbols("a b c d x")
COUPLED = Matrix([[0, 1, 0], [1, 0, 1], [0, -1, 0]])  # blows up where t tan t = 1


def block(alpha, beta):
    return Matrix([[alpha, beta], [-beta, alpha]])


def around(value, digits=60):
    centre = Fraction(str(sympy.N(value, digits + 10)))
    return centre * (1 - Fraction(1, 10**digits)), centre * (1 + Fraction(1, 10**digits))


@pytest.mark.parametrize(
    ("start", "model", "expected"),
    [
        ([["0.1"]], "x2", 10),
        ([[1, 4], [1, 1]], "x2", Rational(1, 3)),
        ([[-2, 3], [-3, 4]], "x2", 1),
        ([[1, 1], [1, 0]], "xxt", (sqrt(5) - 1) / 2),
        ([[1, 1], ["1e-40", 1]], "x2", 1 / (1 + Rational(1, 10**20))),
        ([["1e400", "4e400"], ["1e400", "1e400"]], "x2", Rational(1, 3 * 10**400)),
        ([[2, 1, -1], [1, -1, 1], [-1, 1, 0]], "x2", CRootOf(3 * x**3 - 5 * x**2 - x + 1, 1)),
        ([[1, 1], [-1, 1]], "xxt", pi / 4),
        ([[0, -1], [1, 0]], "xxt", pi / 2),
        ([[0, 1], [0, 0]], "xxt", pi / 2),
        ([[1, 4], [1, 1]], "xxt", 2 * atan(Rational(3, 7)) / 3),
        ([[0, 1, 2], [-1, 0, 3], [-2, -3, 0]], "xxt", pi / (2 * sqrt(14))),
        (diag(block(1, 1), block(0, 2)), "xxt", pi / 4),
        (diag(block(2, 1), block(Rational(3, 2), 2)), "xxt", atan(Rational(1, 2))),
        (diag(block(1, 1), 2), "xxt", Rational(1, 2)),
        (diag(block(1, 1), COUPLED), "xxt", pi / 4),
        (diag(block(-1, 1), COUPLED), "xxt", None),
        (COUPLED, "xxt", None),
        ([[sqrt(2)]], "x2", sqrt(2) / 2),
        ([[pi, 1], [0, 3]], "x2", 1 / pi),
        (block(sqrt(3), 1), "xxt", pi / 6),
    ],
)
def test_known_values(start, model, expected):
    assert sb.solve(start, model).blowup_time().exact == expected


@pytest.mark.parametrize(
    ("start", "model"),
    [
        ([[1, 1, 2, 0], [-1, 0, 0, 0], [2, 0, 3, 1], [0, 0, -1, -1]], "xxt"),  # A^2 = -I
        ([[(1, 2, 0, 3, -9, 0, 0)[j - i] for j in range(7)] for i in range(7)], "xxt"),
        ([[sqrt(2), 1, 0], [1, 0, 2], [3, 1, -1]], "x2"),
        ([[-sqrt(2), pi], [1, -5]], "xxt"),
        (np.random.default_rng(2).normal(size=(5, 5)), "x2"),
        (np.ones((100, 100)), "xxt"),
    ],
    ids=["one frequency", "circulant", "cubic over a radical", "constants", "doubles", "large"],
)
def test_structured_matrices_have_a_value(start, model):
    time = sb.solve(start, model).blowup_time(digits=90)
    assert abs(time.exact.evalf(90) / sympy.Float(time.value, 90) - 1) < 1e-85


@pytest.mark.parametrize("model", ["x2", "xxt"])
@given(st.lists(st.integers(-3, 3), min_size=8, max_size=8), st.booleans())
def test_two_groups_of_two_to_more_digits_than_the_enclosure(model, entries, turned):
    start = diag(Matrix(2, 2, entries[:4]), Matrix(2, 2, entries[4:]))
    if turned:
        mirror = sympy.eye(4) - sympy.ones(4) / 2
        start = mirror * start * mirror
    time = sb.solve(start, model).blowup_time(digits=120)
    if time.upper is not None:
        exact = exact_blowup_time(as_matrix(start), model, around(Rational(time.upper)))
        assert abs((exact / Rational(time.upper)).evalf(120) - 1) < 1e-115


TINY = Rational(1, 10**100)
JUST_BEFORE = Rational(sympy.nsolve(x * sympy.tan(x) - 1, 0.86, prec=110)) - TINY


@pytest.mark.parametrize(
    ("start", "model", "time"),
    [
        (diag(1, 1 + TINY), "x2", 1),
        ([[1, 1], [2 * TINY**2, 1]], "x2", 1),
        (diag(block(1, 1), block(1 + TINY, 1)), "xxt", pi / 4),
        (diag(block(1, 1), block(TINY, 2)), "xxt", pi / 4),
        (diag(block(1, 1), Rational((4 / pi).evalf(100))), "xxt", pi / 4),
        (diag(COUPLED, 1 / (JUST_BEFORE + 2 * TINY)), "xxt", JUST_BEFORE),
        (diag(sympy.zeta(3), 1), "x2", 1 / sympy.zeta(3)),
    ],
)
def test_no_guess_between_candidates_that_the_enclosure_cannot_part(start, model, time):
    assert exact_blowup_time(as_matrix(start), model, around(time)) is None


NEAR_ONE = 1 - Rational(1, 10**20)


@pytest.mark.parametrize(
    "small",
    [
        sympy.acos(NEAR_ONE),
        sympy.acosh(1 / NEAR_ONE),
        sympy.log(1 / NEAR_ONE),
        sympy.acos(sympy.tanh(20)),
    ],
    ids=str,
)
def test_no_value_from_a_constant_that_sympy_takes_for_zero(small):
    for start in (block(small, 1), block(1, small), block(a, small), [[a, b * small], [0, a]]):
        assert sb.solve(start).blowup_time().exact is None


@pytest.mark.parametrize(
    "constant",
    [sympy.log(Rational(1001, 1000)), sympy.acosh(2), sympy.gamma(Rational(1, 3)), sympy.exp(-50)],
    ids=str,
)
def test_other_constants_keep_their_value(constant):
    assert sb.solve(block(a, constant)).blowup_time().exact == sympy.atan2(constant, a) / constant
    time = sb.solve(block(constant, 1)).blowup_time(digits=50)
    assert abs(time.exact.evalf(50) / sympy.Float(time.value, 50) - 1) < 1e-45


def test_a_narrower_enclosure_parts_them():
    time = 1 / (1 + TINY)
    assert exact_blowup_time(as_matrix(diag(1, 1 + TINY)), "x2", around(time, 120)) == time


@pytest.mark.parametrize("size", [40, 101])
def test_past_the_limits_there_is_no_value(size):
    start = np.random.default_rng(0).integers(0, 9, (size, size))
    time = sb.solve(start, "x2").blowup_time(digits=60)
    assert exact_blowup_time(as_matrix(start), "x2", (time.lower, time.upper)) is None


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("power", [9, 34, 36, 70])
def test_a_value_evaluates_rightly_in_doubles(model, power):
    small = Rational(1, 10**power)
    for start in (
        [[1, small], [small, 0]],
        [[-1, small], [small, 0]],
        [[-1, 1], [small, 0]],
        [[-1, 1], [1 + small, -1]],
    ):
        time = sb.solve(start, model).blowup_time()
        for value in (time.exact, time.exact.evalf()):
            assert float(value) == pytest.approx(float(time), rel=1e-14)


@pytest.mark.parametrize("fault", [ValueError, OverflowError, RecursionError, ZeroDivisionError])
def test_a_fault_in_sympy_costs_only_the_formula(fault, monkeypatch):
    def fail(*_):
        raise fault

    monkeypatch.setattr(sympy, "atan2", fail)
    time = sb.solve(block(1, 1)).blowup_time()
    assert time.exact is None and float(time) == pytest.approx(np.pi / 4)


@pytest.mark.parametrize(("size", "refinements"), [(2, [80]), (101, [])])
def test_a_finer_time_is_asked_for_only_if_it_can_help_and_may_fail(size, refinements):
    time, asked = sb.solve(np.ones((size, size))).blowup_time(), []

    def refuse(digits):
        asked.append(digits)
        raise sb.UndecidedError("No.")

    time._refine = refuse
    assert (time.exact, asked, float(time)) == (None, refinements, 1 / size)


@pytest.mark.parametrize("power", [36, 70, 3000])
def test_analyze_answers_whatever_becomes_of_the_formula(power):
    text = f"1,1e-{power}\n1e-{power},0\n"
    result = CliRunner().invoke(app, ["analyze", "-"], input=text)
    assert result.exit_code == 0 and "1.00000000000000000000000000000" in result.stdout
