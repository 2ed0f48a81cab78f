"""Ties and zeros under X X^T that an argument forces, and near misses that it must not."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb_mat, fmpz_mat
from scipy.linalg import block_diag

import symbolic_balance as sb
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.proved.xxt.symmetries import leave_no_part, random_symmetry
from symbolic_balance.support.progress import silent

FAINT = Fraction(1, 10**40)  # far below the first precision at which a tie is examined
CYCLE = np.roll(np.eye(3, dtype=int), 1, axis=0)
ON_A_FACTOR = [[1, 0, 0, 0], [0, -1, 0, 0], [-1, 0, 0, 1], [0, 1, -1, 0]]


def integers(seed, *shape):
    return np.random.default_rng(seed).integers(-3, 4, shape).astype(object)


def threefold(seed, size):
    """Unchanged by a rotation of three groups, and zero on whatever that rotation fixes."""
    a, b = integers(seed, 2, size, size)
    return np.kron(CYCLE @ CYCLE @ CYCLE, a) + np.kron(CYCLE, b) - np.kron(CYCLE.T, a + b)


def proved_rank(matrix):
    outcome = sb.solve(matrix.tolist()).outcome()
    assert outcome.certified
    return outcome.rank


@pytest.mark.parametrize("size", [13, 30])
def test_relabelled_copies(size):
    x, order = integers(size, size, size), np.random.default_rng(0).permutation(size)
    assert proved_rank(block_diag(x, x[order][:, order].T)) == 2


def test_a_copy_in_another_basis():
    """The reflection is no permutation, and its numbers are too long for one prime."""
    x, normal = integers(1, 5, 5), integers(2, 5) * 10**6 + 1
    mirror = np.eye(5, dtype=int) - np.outer(normal, normal) * Fraction(2, normal @ normal)
    assert proved_rank(block_diag(x, mirror @ x @ mirror, x.T)) == 3


def test_a_copy_that_is_turned_by_an_algebraic_angle():
    x, turn = sympy.Matrix(integers(3, 3, 3)), sympy.rot_axis1(sympy.pi / 6)
    assert proved_rank(sympy.diag(x, turn * x * turn.T)) == 2


@pytest.mark.parametrize(("seed", "size"), [(0, 2), (1, 3), (2, 5), (3, 8)])
def test_a_threefold_symmetry(seed, size):
    x = threefold(seed, size)
    assert proved_rank(x) == 2
    later = sb.solve(x.tolist()).limit(12)  # the integrator's view, just before the end
    time = float(sb.solve(x.tolist()).blowup_time()) * (1 - 1e-7)
    state = sb.integrate(x.astype(float), "xxt", times=[time]).values[0]
    np.testing.assert_allclose(
        np.array(later.tolist(), float), state / np.linalg.norm(state), atol=1e-4
    )


def test_a_threefold_symmetry_over_a_number_field():
    assert proved_rank(threefold(0, 3) * sympy.sqrt(2) + threefold(1, 3)) == 2


def test_five_equal_groups():
    assert proved_rank(np.kron(5 * np.eye(5, dtype=int) - 1, integers(0, 3, 3))) == 4


@pytest.mark.parametrize("size", [2, 4])
def test_a_faint_change_breaks_the_symmetry(size):
    x = threefold(0, size)
    x[0, 0] += FAINT
    assert proved_rank(x) == 1


def test_two_ties_that_are_close_are_not_one():
    x = threefold(0, 2)
    outcome = sb.solve(block_diag(x, x * (1 - FAINT)).tolist()).outcome()
    assert (outcome.certified, outcome.rank, len(outcome.neutral)) == (True, 2, 6)


def test_a_zero_along_a_factor_of_the_determinant():
    solution = sb.solve(ON_A_FACTOR)
    outcome = solution.outcome()
    assert (outcome.neutral, outcome.undecided, outcome.certified) == (["2"], [], True)
    assert outcome.factions == [["1", "4"], ["3"]]
    near = solution.at(solution.blowup_time(70).lower - Fraction(1, 10**60))
    assert abs(near[1, 1]) < 10 < 10**58 < near[0, 0]


def test_the_other_factor_has_another_zero():
    x = -np.array(ON_A_FACTOR)
    assert sb.solve(x).outcome().neutral == ["1"]
    assert (sb.integrate(x).limit.diagonal() < 1e-9).tolist() == [True, False, False, False]


@pytest.mark.parametrize("cell", [(0, 1), (2, 2), (3, 2)])
def test_a_faint_change_ends_that_zero(cell):
    x = np.array(ON_A_FACTOR, dtype=object)
    x[cell] += FAINT**2
    outcome = sb.solve(x.tolist()).outcome()
    assert (outcome.neutral, outcome.undecided) == ([], [])


def test_a_zero_that_a_symmetry_forces_over_a_number_field():
    root = sympy.sqrt(2)
    outcome = sb.solve([[2, -3, root], [-3, 2, root], [2, 2, 0]]).outcome()
    assert (outcome.neutral, outcome.undecided) == (["3"], [])


def test_symmetries_are_as_general_as_they_can_be():
    """For diag(1, 1, 1, 2, 2) they are all matrices with those two blocks."""
    found = random_symmetry([fmpz_mat(np.diag([1, 1, 1, 2, 2]).tolist())], 0, silent)
    assert np.array_equal(
        np.array(found.tolist()) != 0, block_diag(np.ones((3, 3)), np.ones((2, 2)))
    )


@pytest.mark.parametrize(
    ("symmetry", "whole"),
    [([[0, 1], [-1, 0]], True), ([[1, 1], [0, 1]], True), ([[1, 2], [2, 5]], False)],
)
def test_a_symmetric_symmetry_keeps_a_line(symmetry, whole):
    with precision(64):
        assert leave_no_part([arb_mat(symmetry)], arb_mat(2, 2, 1), 2) is whole
