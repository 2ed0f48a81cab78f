"""The Jordan structure of a given matrix, from exact ranks."""

import pytest
import sympy
from sympy import Matrix, pi, sqrt

import symbolic_balance as sb
from symbolic_balance.symbolic.closed_forms.x2_jordan import jordan_structure

a, b, x = sympy.symbols("a b x")
QUINTIC = [[1, 1, 0, 0, -1], [1, 0, -1, 0, 0], [0, -1, 2, 1, 0], [0, 0, 1, -1, 1], [-1, 0, 0, 1, 0]]


def hidden(*blocks):
    matrix = sympy.diag(*blocks)
    basis = Matrix(matrix.rows, matrix.rows, lambda i, j: min(i, j) + 1)
    return (basis * matrix * basis.inv()).expand()


block = Matrix.jordan_block
COMPLEX = Matrix([[0, 1, 1, 0], [-1, 0, 0, 1], [0, 0, 0, 1], [0, 0, -1, 0]])


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (hidden(block(3, 2), block(1, 2), block(2, 0)), {x - 2: (3, 1), x: (2,)}),
        (hidden(block(2, 2), block(2, 2)), {x - 2: (2, 2)}),
        (hidden(COMPLEX, COMPLEX[:2, :2]), {x**2 + 1: (2, 1)}),
        (Matrix(QUINTIC), {Matrix(QUINTIC).charpoly(x).as_expr(): (1,)}),
        (hidden(block(2, a), a, b), {x - a: (2, 1), x - b: (1,)}),
        (hidden(block(2, pi)), {x - pi: (2,)}),
        (hidden(block(2, sqrt(2)), -sqrt(2), -sqrt(2)), {x - sqrt(2): (2,), x + sqrt(2): (1, 1)}),
        (Matrix([[x]]), {sympy.Symbol("xx") - x: (1,)}),
    ],
)
def test_jordan_structure(matrix, expected):
    assert dict(sb.derive(matrix, model="x2").jordan) == expected


def test_no_jordan_structure_where_constants_may_be_related():
    assert jordan_structure(Matrix([[sympy.sin(1) ** 2, 1], [0, 1 - sympy.cos(1) ** 2]])) is None
