"""The blow-up time of a matrix with symbols: its formula, or else its equation."""

import itertools

import numpy as np
import pytest
import sympy
from sympy import Matrix, Ne, Piecewise, Rational, atan, diag, oo, pi, sqrt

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


HALF = Rational(1, 2)


@pytest.mark.parametrize(
    ("start", "model", "expected"),
    [
        (
            [[1, a], [-a, 2]],
            "x2",
            Piecewise((1 / (3 * HALF + sqrt(1 - 4 * a**2) / 2), a**2 <= HALF**2), (oo, True)),
        ),
        ([[1, a], [-a, 2]], "xxt", Piecewise((atan(abs(a) / 2) / abs(a), Ne(a, 0)), (HALF, True))),
        ([[a, 1], [1, 0]], "x2", 1 / (a / 2 + sqrt(a**2 + 4) / 2)),
        (diag(1, 2, -(a**2)), "x2", HALF),
        (diag(a, block(a, 1)), "xxt", sympy.atan2(1, a)),
        ([[-1, a], [-a, -2]], "x2", oo),
    ],
    ids=str,
)
def test_no_condition_or_branch_that_never_counts(start, model, expected):
    assert sb.solve(start, model).blowup_time().exact == expected


def test_the_case_without_a_skew_part_has_its_own_value():
    assert sb.solve([[1, a], [0, 2]]).blowup_time().exact.args[1] == (HALF, True)


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_without_a_formula_it_gives_the_equation(model):
    start = Matrix([[1, 2, a], [0, 1, 3], [-1, 1, 2]])
    solution = sb.solve(start, model)
    time = solution.blowup_time()
    assert time.exact is None and str(time) in str(solution)
    equation = sympy.parse_expr(str(time).partition(", of ")[2].removesuffix(" = 0")).subs(a, -3)
    root = sb.integrate(start.subs(a, -3), model).blowup_time
    values = [equation.subs(sb.t, x) for x in np.linspace(0, root, 9)]
    assert min(values[:-1]) > 0.01 and abs(values[-1]) < 1e-9


@pytest.mark.parametrize(("model", "words"), [("x2", "det(I - t X0)"), ("xxt", "det(cos(D t)")])
def test_past_the_limits_the_equation_is_in_matrices(model, words):
    start = Matrix(21, 21, lambda i, j: a if (i, j) == (0, 1) else (i + 2 * j) % 3)
    assert words in str(sb.solve(start, model).blowup_time())
