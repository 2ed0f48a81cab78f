"""The general derivations, against the published formulas and against matrix algebra."""

import pytest
import sympy
from sympy import I, Matrix, Rational, atan, cos, eye, oo, pi, sin, sqrt, tan

import symbolic_balance as sb
from symbolic_balance.symbolic.algebra.substitution import CheckFailedError, require_solution
from symbolic_balance.symbolic.paper import (
    hamiltonian_exponential,
    scalar,
    tan_riccati,
    toeplitz_jordan,
)
from symbolic_balance.symbolic.variables import a, alpha, beta, s, t, x0, z

J = Matrix([[0, 1], [-1, 0]])


def same(left, right):
    difference = Matrix([left - right])
    return all(sympy.simplify(entry) == 0 for entry in difference)


def test_scalar_solution():
    assert same(scalar.scalar_solution(), x0 / (1 - x0 * t))
    assert scalar.scalar_solution(sympy.S.Zero) == 0


@pytest.mark.parametrize(("start", "time"), [(4, Rational(1, 4)), (0, oo), (-1, oo)])
def test_scalar_blowup_time(start, time):
    assert scalar.scalar_blowup_time(sympy.Integer(start)) == time


def test_block_rates():
    assert tan_riccati.block_rates("x2") == (s**2 - a**2, 2 * a * s)
    assert tan_riccati.block_rates("xxt") == (s**2 + a**2, 0)


def test_circle_solution():
    start = alpha * eye(2) + beta * J
    assert same(tan_riccati.circle_solution(), start * (eye(2) - t * start).inv())
    assert tan_riccati.circle_limit() == -eye(2) / sqrt(2)


def test_circle_centre():
    assert tan_riccati.circle_centre().subs({alpha: 3, beta: -1}) == -5  # 3^2 + (-1 + 5)^2 = 5^2


@pytest.mark.parametrize("skew", [2, -2])
@pytest.mark.parametrize("diagonal", [-3, 0, 1])
def test_tangent_solution_and_pole(diagonal, skew):
    values = {alpha: diagonal, beta: skew}
    published = skew * tan(skew * t + atan(Rational(diagonal, skew))) * eye(2) + skew * J
    assert same(tan_riccati.tangent_solution().subs(values), published)
    numerical = sb.integrate([[diagonal, skew], [-skew, diagonal]], "xxt").blowup_time
    assert float(tan_riccati.tangent_pole().subs(values)) == pytest.approx(numerical, rel=1e-9)


def test_tangent_limit():
    assert tan_riccati.tangent_limit() == eye(2) / sqrt(2)


def test_toeplitz_polynomials():
    first, *rest = toeplitz_jordan.toeplitz_polynomials(9)
    assert first.as_expr() == a * z
    for i, polynomial in enumerate(rest, start=2):
        assert (polynomial.degree(), polynomial.LC()) == (i, a ** (2 - i))
        assert sympy.expand(polynomial.as_expr() - z**2 * ((z - 1) / a) ** (i - 2)) == 0


@pytest.mark.parametrize("eigenvalue", [2, 0, -3])
def test_toeplitz_entries(eigenvalue):
    start = Matrix.jordan_block(5, eigenvalue)
    solution = toeplitz_jordan.toeplitz(toeplitz_jordan.toeplitz_entries(5)).subs(a, eigenvalue)
    assert same(solution, start * (eye(5) - t * start).inv())


def test_general_entry():
    assert (
        toeplitz_jordan.general_entry().subs(toeplitz_jordan.index, 7)
        == toeplitz_jordan.toeplitz_entries(7)[-1]
    )


def test_block_toeplitz_entries():
    point = {alpha: 2, beta: -3, t: Rational(5, 7)}
    start = toeplitz_jordan.toeplitz([2 * eye(2) - 3 * J, eye(2), sympy.zeros(2)])
    solution = toeplitz_jordan.toeplitz(toeplitz_jordan.block_toeplitz_entries(3)).subs(point)
    assert solution == start * (eye(6) - point[t] * start).inv()


def test_hamiltonian_exponential():
    d = sympy.diag(0, 2, 2)
    expected = (
        (t * hamiltonian_exponential.hamiltonian(d))
        .exp()
        .applyfunc(lambda x: x.rewrite(cos).expand())
    )
    assert not expected.has(I)
    assert same(hamiltonian_exponential.hamiltonian_exponential(d), expected)


def test_blowup_equation_couples_the_blocks():
    start = Matrix([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    equation = hamiltonian_exponential.blowup_equation(sympy.diag(0, 1, 1), start)
    assert same(equation, cos(t) * (cos(t) - t * sin(t)))


def test_blowup_matrix():
    matrix = hamiltonian_exponential.blowup_matrix(sympy.diag(0, 2, 2), eye(3))
    assert matrix.subs(t, pi / 8) == sympy.diag(8 / pi - 1, 1, 1)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_the_hamiltonian_solution_agrees_with_the_integrator(size):
    derivation = sb.derive("hamiltonian", size=size)
    start = derivation["A"] + derivation["S_0"]
    symbols = sorted(start.free_symbols, key=str)
    point = {symbol: Rational(k % 5 + 1, 3) for k, symbol in enumerate(symbols)}
    numbers = {t: 0.1, **{symbol: float(value) for symbol, value in point.items()}}
    named = derivation.solution.atoms(sympy.MatrixSymbol)
    numbers |= {symbol: derivation[symbol.name].xreplace(numbers) for symbol in named}
    found = Matrix(derivation.solution.xreplace(numbers).doit())
    (expected,) = sb.integrate(start.subs(point), "xxt", times=["0.1"]).values
    assert [float(x) for x in found] == pytest.approx(list(expected.flat), rel=1e-9)


@pytest.mark.parametrize(
    ("solution", "claim"),
    [(Matrix([1 / (1 + t)]), "X' = X X"), (Matrix([2 / (1 - 2 * t)]), r"X\(0\) = X0")],
)
def test_a_wrong_solution_fails_the_check(solution, claim):
    with pytest.raises(CheckFailedError, match=claim):
        require_solution(solution, Matrix([1]), "x2")


def test_the_check_tells_the_models_apart():
    with pytest.raises(CheckFailedError):
        require_solution(tan_riccati.circle_solution(), tan_riccati.block(alpha, beta), "xxt")


def test_a_wrong_block_fails_the_check():
    norm = (1 - alpha * t) ** 2 + beta**2 * t**2
    first, second = (
        x * norm**i for i, x in enumerate(toeplitz_jordan.block_toeplitz_entries(2), start=1)
    )
    toeplitz_jordan.require_block_solution([first, second], norm)
    with pytest.raises(CheckFailedError, match="X_2 solves"):
        toeplitz_jordan.require_block_solution([first, second.T], norm)
