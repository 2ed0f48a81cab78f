"""X X on algebraic entries, against Jordan forms that are known by construction."""

import numpy as np
import pytest
import sympy
from sympy import Matrix, Rational, cos, diag, pi, sqrt

import symbolic_balance as sb

R = sqrt(2)
HIDDEN_ZERO = (1 + R) ** 2 - 3 - 2 * R


def jordan(value, size):
    return Matrix.jordan_block(size, value)


def assert_is(solution, time, limit):
    found, outcome = solution.blowup_time(), solution.outcome()
    assert (found.certified, outcome.certified, outcome.undecided) == (True, True, [])
    if time is None:
        assert found.lower is None
    else:
        assert Rational(found.lower) <= sympy.N(time, 60) <= Rational(found.upper)
    expected = np.array(Matrix(limit).expand().n(20), dtype=float)
    ours = np.array(solution.limit(15).tolist(), dtype=float)
    np.testing.assert_allclose(ours, expected / np.linalg.norm(expected), rtol=1e-12)
    assert outcome.rank == np.linalg.matrix_rank(expected)


@pytest.mark.parametrize(
    ("model", "matrix", "time", "limit"),
    [
        ("x2", [[0, R], [0, 0]], None, [[0, 1], [0, 0]]),
        ("x2", diag(0, -R), None, diag(0, -1)),
        ("xxt", [[0, -R], [R, 0]], pi / (2 * R), diag(1, 1)),
        ("x2", [[0, -pi], [0, 0]], None, [[0, -1], [0, 0]]),
        ("x2", [[1, HIDDEN_ZERO], [0, 1]], 1, diag(1, 1)),
        ("xxt", [[-3, sqrt(3 + 2 * R)], [1 + R, -3]], None, diag(-1, -1)),
        ("xxt", diag(sqrt(3 + 2 * R), 1 + R, 2), R - 1, diag(1, 1, 0)),
    ],
)
def test_matrices_that_mathematicians_write(model, matrix, time, limit):
    assert_is(sb.solve(matrix, model), time, limit)


@pytest.mark.parametrize("root", [R, -R, 1 - sympy.cbrt(2), R - sqrt(3), cos(3 * pi / 7)], ids=str)
def test_a_jordan_form_in_another_basis(root):
    """The conjugates of the entries have larger eigenvalues, or longer blocks at the same one."""
    random, size = np.random.default_rng(0), abs(root).expand()
    upper = sympy.eye(5) + Matrix(np.triu(random.integers(-1, 2, (5, 5)), 1)) * root
    lower = sympy.eye(5) + Matrix(np.tril(random.integers(-1, 2, (5, 5)), -1))
    inverse = lower.inv() * sum(((sympy.eye(5) - upper) ** k for k in range(5)), sympy.zeros(5))
    shift, zero, turn = jordan(0, 2), sympy.zeros(3), Matrix([[9, 1], [-1, 9]])
    for form, time, limit in [
        (diag(jordan(size, 2), jordan(-size, 3)), 1 / size, diag(shift, zero)),
        (diag(size, size, -9 * size, turn), 1 / size, diag(1, 1, zero)),
        (diag(jordan(size, 2), jordan(size, 2), size), 1 / size, diag(shift, shift, 0)),
        (diag(size / 9, jordan(-size, 2), jordan(0, 2)), 9 / size, diag(1, 0, zero)),
        (diag(shift, jordan(-size, 3)), None, diag(shift, zero)),
        (diag(0, 0, -size, turn), None, diag(0, 0, -1, -1, -1)),
        (diag(jordan(-size, 3), turn), None, -sympy.eye(5)),
    ]:
        matrix, limit = (upper * lower * x * inverse.expand() for x in (form, limit))
        limit = limit.expand().applyfunc(lambda x: x if abs(x.n(40)) > 1e-30 else 0)
        assert_is(sb.solve(matrix.expand(), "x2"), time, limit)


@pytest.mark.parametrize(("sign", "blows_up"), [(1, True), (-1, False)])
def test_a_faint_entry_parts_a_cluster(sign, blows_up):
    time = sb.solve([[R, 1], [sign * Rational(1, 10**80), R]], "x2").blowup_time(60)
    assert time.certified
    if blows_up:
        assert Rational(time.lower) < sympy.N(1 / (R + Rational(1, 10**40)), 90) < time.upper
    else:
        assert time.lower is None


@pytest.mark.parametrize("factor", [R, -R, pi], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_a_multiple_of_a_sparse_sign_matrix(factor, seed):
    random = np.random.default_rng(seed)
    signs = random.choice([-1, 0, 1], (40, 40), p=[0.02, 0.96, 0.02])
    ours = sb.solve((signs.astype(object) * factor).tolist(), "x2")
    plain = sb.solve(signs * int(sympy.sign(factor)), "x2")
    assert (ours.blowup_time().certified, ours.outcome().certified) == (True, True)
    assert float(ours.blowup_time()) * abs(float(factor)) == pytest.approx(
        float(plain.blowup_time())
    )
    for name in ("rank", "neutral", "undecided", "splits"):
        assert getattr(ours.outcome(), name) == getattr(plain.outcome(), name)


def test_a_sparse_sign_matrix_over_a_field_of_degree_four():
    """Adding a multiple of I moves the eigenvalues, and keeps the limit."""
    signs = np.random.default_rng(1).choice([-1, 0, 1], (40, 40), p=[0.02, 0.96, 0.02])
    ours = sb.solve((signs.astype(object) * R + np.eye(40, dtype=int) * sqrt(3)).tolist(), "x2")
    plain = sb.solve(signs, "x2")
    time = 1 / (2**0.5 / float(plain.blowup_time()) + 3**0.5)
    assert (ours.blowup_time().certified, ours.outcome().certified) == (True, True)
    assert float(ours.blowup_time()) == pytest.approx(time, rel=1e-14)
    for name in ("rank", "neutral", "undecided", "splits"):
        assert getattr(ours.outcome(), name) == getattr(plain.outcome(), name)


def test_a_zero_of_a_simple_eigenvector():
    outcome = sb.solve([[2, -3, R], [-3, 2, R], [2, 2, 0]], "x2").outcome()
    assert (outcome.neutral, outcome.undecided) == (["3"], [])


@pytest.mark.parametrize("size", [6, 24])
def test_a_cluster_that_no_field_holds_has_its_value_without_a_proof(size):
    lower = sympy.eye(size) + jordan(0, size).T
    solution = sb.solve(lower * jordan(pi, size) * lower.inv(), "x2")
    time, outcome = solution.blowup_time(), solution.outcome()
    assert (time.certified, outcome.certified, outcome.rank) == (False, False, 1)
    assert abs(sympy.Float(time.value, 40) * pi.n(40) - 1) < 1e-29
