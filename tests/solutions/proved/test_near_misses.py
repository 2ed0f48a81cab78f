"""Certified answers at awkward scales, against values that can be derived directly."""

import decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import symbolic_balance as sb


def holds(time, exact):
    value = sympy.Rational(sympy.N(exact, 120, maxn=2000))
    return time.certified and sympy.Rational(time.lower) < value < sympy.Rational(time.upper)


@pytest.mark.parametrize("order", [8, 17, 300])
def test_a_faint_skew_part_ends_a_negative_definite_matrix(order):
    # B = w^2 I, so t* = atan2(w, top)/w with the top eigenvalue -1 of S.
    w = sympy.Rational(1, 10**order)
    time = sb.solve([[-1, w], [-w, -2]]).blowup_time(40)
    assert holds(time, (sympy.pi - sympy.atan(w)) / w)


@pytest.mark.parametrize("order", [16, 40, 300])
def test_the_sign_of_a_faint_entry_decides_between_a_blowup_and_never(order):
    faint = Fraction(1, 10**order)  # the eigenvalues are 1 +- sqrt(faint)
    real = sb.solve([[1, 1], [faint, 1]], "x2").blowup_time(40)
    assert holds(real, 1 / (1 + sympy.sqrt(sympy.Rational(faint))))
    never = sb.solve([[1, 1], [-faint, 1]], "x2").blowup_time()
    assert never.certified
    assert never.value == mpmath.inf


@pytest.mark.parametrize(
    ("corner", "factions"), [("1e-400", [["1", "2"], []]), ("-1e-400", [["1"], ["2"]])]
)
def test_a_weight_below_the_range_of_doubles_has_its_sign(corner, factions):
    outcome = sb.solve([["1e400", corner], [corner, -1]]).outcome()
    assert outcome.certified
    assert outcome.factions == factions


def test_an_entry_in_which_digits_cancel_is_not_taken_for_zero():
    entry = 1 - sympy.tanh(100)
    w = entry / 2
    top = (sympy.sqrt(1 + entry**2) - 3) / 2
    time = sb.solve([[-1, entry], [0, -2]]).blowup_time()
    with mpmath.workdps(300):
        w, top = (mpmath.mpf(sympy.N(x, 300, maxn=2000)) for x in (w, top))
        assert time.certified
        assert abs(time.value * w / mpmath.atan2(w, top) - 1) < 1e-29


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize(
    "matrix", [[[1, 4], [1, 1]], [["1/3", 1], [0, "1/3"]], [[sympy.sqrt(2), 1], [2, -1]]]
)
def test_neither_the_order_of_calls_nor_the_callers_settings_matter(matrix, model):
    questions = [
        lambda solution: solution.blowup_time(40).to_dict(),
        lambda solution: solution.outcome().to_dict(),
        lambda solution: [x._mpf_ for x in solution.limit(25)],
        lambda solution: solution.blowup_time(300).to_dict(),
    ]
    first, second = sb.solve(matrix, model), sb.solve(matrix, model)
    expected = [ask(first) for ask in questions]
    strict = decimal.Context(prec=2, traps=[decimal.Inexact, decimal.FloatOperation])
    with (
        mpmath.workprec(7),
        flint.ctx.workprec(2),
        decimal.localcontext(strict),
        np.errstate(all="raise"),
    ):
        assert [ask(second) for ask in reversed(questions)] == expected[::-1]
        assert (mpmath.mp.prec, flint.ctx.prec) == (7, 2)
