"""The agents of some components under X X^T, with their S and B in exact arithmetic."""

from functools import cached_property

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpz_mat

from symbolic_balance.arithmetic.algebraic import T
from symbolic_balance.arithmetic.balls import norm_above, within
from symbolic_balance.arithmetic.characteristic import characteristic_polynomial
from symbolic_balance.arithmetic.exact_matrix import ExactMatrix
from symbolic_balance.solutions.proved.flow import cotangent_at
from symbolic_balance.solutions.proved.xxt import pencil
from symbolic_balance.solutions.proved.xxt.subspaces import KeptSubspaces
from symbolic_balance.solutions.proved.xxt.symmetries import leave_no_part, random_symmetry
from symbolic_balance.support.progress import Progress

# Subspaces take exact elimination, whose numbers grow with n times bits.
MAX_SUBSPACE_WORK = 2_000_000  # rows^2 times the bits of an entry


class Group:
    """A cluster is given by balls around its projector, and by its rank."""

    def __init__(self, matrix: ExactMatrix, progress: Progress) -> None:
        self.field, self._matrix, self._progress = matrix.field, matrix, progress
        x, turned = matrix.integers, matrix.field.transposed(matrix.integers)
        self._size = x.nrows() // self.field.degree
        self._symmetric, self._square = x + turned, (turned - x) * (x - turned)  # 2 S and 4 B

    @cached_property
    def subspaces(self) -> KeptSubspaces | None:
        if self._square.nrows() ** 2 * self._matrix.bits > MAX_SUBSPACE_WORK:
            return None
        return KeptSubspaces(self._generators, self._matrix)

    def is_one_block(self, projector: arb_mat, rank: int) -> bool:
        """S commutes with B, and the cluster lies in one joint eigenspace, where Z is a scalar."""
        pair = symmetric, square = self._symmetric, self._square
        return symmetric * square == square * symmetric and all(
            self._has_one_eigenvalue(matrix, projector, rank) for matrix in pair
        )

    def is_kept_whole(self, projector: arb_mat, rank: int) -> bool:
        """The symmetries keep no part of the cluster, so no part of it can blow up alone."""
        found = [self.field.balls(symmetry) for symmetry in self._symmetries]
        return bool(found) and leave_no_part(found, projector, rank)

    def multiplicity_of_a_factor(self, time: arb) -> int:
        """A number of directions that blow up together, if one of these components does at all."""
        return self._pencil.multiplicity(self._cotangent(time)) if self._pencil else 0

    def zeros_on_a_factor(self, time: arb) -> np.ndarray:
        """Who is proved neutral by the pencil, for a limit of rank one in these components."""
        if self._pencil is None:
            return np.zeros(self._size, dtype=bool)
        return self._pencil.zeros(self._cotangent(time))

    @cached_property
    def _generators(self) -> list[fmpz_mat]:
        theta = [self.field.scalar(T, self._size).numer_denom()[0]] * (self.field.degree > 1)
        return [*theta, self._symmetric, self._square]

    @cached_property
    def _symmetries(self) -> list[fmpz_mat]:
        """Two, since two general matrices generate all the others."""
        found: list[fmpz_mat] = []
        for seed in range(2):
            if (symmetry := random_symmetry(self._generators, seed, self._progress)) is None:
                break
            found.append(symmetry)
        return found

    @cached_property
    def _pencil(self) -> pencil.Pencil | None:
        if self.field.degree > 1 or self._size > pencil.MAX_AGENTS:
            return None
        if self._matrix.bits > pencil.MAX_BITS:
            return None
        return pencil.Pencil(self._symmetric, self._square, self._matrix.integers)

    def _cotangent(self, time: arb) -> arb_mat:
        """D cot(D t) on the scale of the integers 2 S, on which time runs slower."""
        return cotangent_at(arb_mat(self._square), time * self._matrix.unit() / 2)

    def _has_one_eigenvalue(self, matrix: fmpz_mat, projector: arb_mat, rank: int) -> bool:
        restricted = self.field.balls(matrix) * projector
        mean = (restricted.trace() / rank).mid()
        # Every eigenvalue on the cluster lies in this ball, and is one of the lift's.
        ball = within(mean, norm_above(restricted - projector * mean))
        polynomial = characteristic_polynomial(matrix, self._progress)
        distinct = polynomial // polynomial.gcd(polynomial.derivative())
        # By Rolle's theorem, the ball holds only one root if the derivative has none there.
        return not arb_poly(distinct.derivative())(ball).contains(0)
