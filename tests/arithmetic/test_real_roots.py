"""Isolated roots, against sympy's."""

import sympy
from flint import arb, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.real_roots import largest_positive_root


@given(st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=8).filter(lambda c: c[-1]))
def test_the_largest_positive_root_is_sympys(coefficients):
    for factor, _ in fmpz_poly(coefficients).factor()[1]:
        reference = sympy.Poly([int(c) for c in factor.coeffs()[::-1]], sympy.Symbol("x"))
        top, root = max(reference.real_roots(), default=0), largest_positive_root(factor)
        assert (root is not None) == bool(top > 0)
        if root:
            with precision(300):
                assert abs(root.ball(200) / arb(str(top.n(70))) - 1) < 2.0**-195
