"""Signs that hold for all real values of the symbols."""

import itertools

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import pi, sqrt

from symbolic_balance.symbolic.algebra.signs import (
    is_always_positive,
    is_never_negative,
    is_never_zero,
)

a, b = sympy.symbols("a b")


@pytest.mark.parametrize(
    ("value", "never_negative", "never_zero"),
    [
        (a**2 + 2 * a + 2, True, True),
        (a**2 - 2 * a * b + b**2, True, False),
        (a**2 - 2 * a * b + b**2 + sqrt(2) * pi, True, True),
        (a**2 - 3 * a * b + b**2 + 1, False, False),
        (a + sqrt(a**2 + 4), True, True),
        (a + sqrt(a**2 + b**2), True, False),
        (a - sqrt(a**2 + 4), False, True),
        (2 * a + sqrt(a**2 + 4), False, False),
        (3 + sqrt(a**2 + 2 * a + 2), True, True),
        (3 + sqrt(a), False, False),  # not real for a < 0
        (sqrt(2) - sympy.Rational("1.41421356237309504880168872420969808"), False, True),
    ],
    ids=str,
)
def test_known_signs(value, never_negative, never_zero):
    assert (is_never_negative(value), is_never_zero(value)) == (never_negative, never_zero)
    assert is_always_positive(value) == (never_negative and never_zero)


linear = st.tuples(*[st.integers(-1, 1)] * 3).map(lambda k: k[0] * a + k[1] * b + k[2])


@given(linear, linear, linear, st.integers(-1, 1))
def test_no_point_contradicts_a_proof(first, second, third, sign):
    square = sympy.expand(first**2 + sign * second**2)
    for value in (square + third, third + sqrt(square)):
        points = itertools.product([-9, -1, 0, 1, 9], repeat=2)
        samples = list(itertools.starmap(sympy.lambdify((a, b), value, "cmath"), points))
        if is_never_negative(value):
            assert all(x.imag == 0 and x.real >= 0 for x in samples)
        if is_never_zero(value):
            assert all(samples)
