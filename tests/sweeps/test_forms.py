"""Forms enclose their expressions, and the set on a box holds every member, by mpmath's account."""

import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Abs, Max, Min, Rational, pi, sqrt

from symbolic_balance.sweeps import formulas
from symbolic_balance.sweeps.boxes import Box
from symbolic_balance.sweeps.family import as_family
from symbolic_balance.sweeps.forms import Undefined

a, b = sympy.symbols("a b")
FUNCTIONS = [*formulas._MONOTONE, *formulas._SMOOTH]
EXPRESSIONS = [
    a * b - a**2 / 3,
    (a - b) ** 3 * (a + pi),
    (a - Rational(1, 3)) ** 2 + 0.1 * b,
    a / b + b**-2,
    sqrt(a * b) + a ** Rational(-2, 3),
    a**b + 2**a,
    Abs(a - b) * a,
    Max(a, b**2, Rational(1, 2)) - Min(2 * a, b),
    10**400 * a + b,
    (a + b) / 10**400,
    *(function(a * b + a) for function in FUNCTIONS),
]


def exactly(number):
    top, bottom = number.as_integer_ratio()
    return mpmath.mpf(top) / bottom


def escapes(expression):
    """The members that their set misses, and the number of boxes that gave a set."""
    family, _ = as_family([[expression, a], [b, 1]], {a: (0, 1), b: (0, 1)}, 2)
    function = sympy.lambdify(
        (a, b), sympy.nsimplify(expression, rational=True, rational_conversion="exact"), "mpmath"
    )
    random, missed, sets = np.random.default_rng(0), [], 0
    for width in [Fraction(2), Fraction(1, 3), Fraction(1, 50), Fraction(1, 10**9)] * 8:
        low = tuple(Fraction(int(k), 21) for k in random.integers(-25, 26, 2))
        box = Box(low, tuple(x + width for x in low))
        try:
            members = family.members(box)
        except Undefined:
            continue
        sets += 1
        with mpmath.workdps(60):
            for shares in itertools.product([0, Fraction(2, 7), Fraction(1, 2), 1], repeat=2):
                value = function(*map(exactly, box.point(*shares)))
                slopes = zip(members.directions[:, 0, 0], shares, strict=True)
                linear = members.centre[0, 0] + sum(g * exactly(2 * s - 1) for g, s in slopes)
                error = abs(mpmath.mpf(value) / mpmath.mpf(2) ** members.exponent - linear)
                if not error <= members.radii[0, 0]:
                    missed.append(box.point(*shares))
    return missed, sets


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=lambda x: str(x)[:30])
def test_the_set_holds_each_member_at_its_own_parameters(expression):
    missed, sets = escapes(expression)
    assert not missed
    assert sets >= 3


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_planted_error_in_a_derivative_is_caught(function, monkeypatch):
    table = formulas._SMOOTH if function in formulas._SMOOTH else formulas._MONOTONE
    value, derivative = table[function]
    monkeypatch.setitem(table, function, (value, lambda x: derivative(x) * 0.999))
    assert escapes(function(a * b + a))[0]


def test_the_remainder_is_of_second_order():
    family, _ = as_family([[sympy.exp(a) * a, 1], [1, 1]], {a: (0, 1)}, 1)
    wide, narrow = (family.members(Box((1,), (1 + Fraction(1, k),))) for k in (100, 1000))
    assert wide.radii[0, 0] / narrow.radii[0, 0] == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize(
    "entry",
    [1 / a, sqrt(a), sympy.log(a + 1), sympy.tan(2 * a), sympy.cot(a), a**a, sympy.asin(2 * a)],
)
def test_a_pole_or_a_complex_value_in_the_box_gives_no_set(entry):
    family, box = as_family([[entry]], {a: (-1, 1)}, 1)
    with pytest.raises(Undefined):
        family.members(box)


def test_absent_ties_stay_absent_and_tiny_ones_do_not():
    family, box = as_family([[a, 0], [Fraction(1, 10**500), 1]], {a: (1, 2)}, 1)
    assert family.members(box).ties.tolist() == [[True, False], [True, True]]
