"""The blow-up time of a matrix with symbols: its formula, or else its equation."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import CRootOf, Matrix, Rational, atan, diag, oo, pi, sqrt

import symbolic_balance as sb
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.symbolic.closed_forms.exact_time import exact_blowup_time

a, b, c, d, x = sympy.symbols("a b c d x")
COUPLED = Matrix([[0, 1, 0], [1, 0, 1], [0, -1, 0]])  # blows up where t tan t = 1


def block(alpha, beta):
    return Matrix([[alpha, beta], [-beta, alpha]])


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize(
    "start",
    [
        Matrix([[a]]),
        Matrix([[a, b], [c, 1]]),
        Matrix([[a, b], [b, c]]),
        block(a, b),
        Matrix([[a, b, c], [c, a, b], [b, c, a]]),
        diag(a, Matrix([[b, 1], [0, c]])),
        diag(a, Matrix([[2, 1, -1], [1, -1, 1], [-1, 1, 0]]), block(b, 1)),
    ],
    ids=str,
)
def test_formulas_hold_with_their_conditions(start, model):
    formula = sb.solve(start, model).blowup_time().exact
    assert formula.free_symbols <= start.free_symbols
    symbols = sorted(start.free_symbols, key=str)
    for point in itertools.product([-2, 0, 3], repeat=len(symbols)):
        values = dict(zip(symbols, point, strict=True))
        expected = sb.solve(start.subs(values), model).blowup_time(digits=15).value
        assert float(formula.subs(values)) == pytest.approx(float(expected), rel=1e-13)


def test_assumptions_settle_the_conditions():
    p = sympy.Symbol("p", positive=True)
    assert exact_blowup_time(as_matrix([[p]]), "x2", None) == 1 / p
    assert exact_blowup_time(as_matrix(block(a, p)), "x2", None) == oo
    assert exact_blowup_time(as_matrix(block(0, p)), "xxt", None) == pi / (2 * p)


def test_no_formula_without_structure():
    assert exact_blowup_time(as_matrix(d * COUPLED), "xxt", None) is None


def test_no_formula_of_thousands_of_terms():
    assert exact_blowup_time(as_matrix([[(a + b + c + 1) ** 16, 1], [d, 2]]), "xxt", None) is None
