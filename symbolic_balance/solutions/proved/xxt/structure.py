"""Exact zeros and exact ties of the limit under X X^T, which no precision could prove alone.

M(t) and Z(t) are made of S and B alone. So they split along any subspace that S and B both keep,
and the projector on the directions that blow up has a whole number as its trace there. Below 1/2
means that nothing blows up in the subspace.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpz_mat

from symbolic_balance.arithmetic.balls import column, norm_above, within
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.proved.route import PROBABLY_ZERO_BITS, Limit, with_zeros
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt.subspaces import KeptSubspaces, are_similar

# Subspaces beyond the components take exact elimination, whose numbers grow with n times bits.
MAX_SUBSPACE_WORK = 2_000_000  # n^2 times the bits of an entry
MAX_COMPARED_SIZE = 12  # agents in components that are compared up to a change of basis

# The trace, on the subspace with this projector, of the projector on what blows up in Z.
Share = Callable[[arb_mat], arb]


class Structure:
    def __init__(self, start: Start) -> None:
        self._start = start

    def rank_one_limit(self, w: list[arb], share: Share, bits: int) -> Limit:
        """The limit w w^T from balls around w, with the zeros of w that can be proved."""
        squares = [x * x for x in w]
        total = sum(squares)
        neutral = self._neutral([square / total for square in squares], share, bits)
        vector = with_zeros(column(w), neutral)
        return Limit(1, vector, vector)

    def with_zeros(self, limit: arb_mat, share: Share, bits: int) -> arb_mat:
        """The limit's projector, with the entries that are proved zero made exactly so."""
        size = self._start.size
        neutral = self._neutral([limit[i, i] for i in range(size)], share, bits)
        zero = neutral[:, None] | neutral | (self._part[:, None] != self._part)
        entries = zip(limit.entries(), zero.flat, strict=True)
        return arb_mat(size, size, [0 if proved else x for x, proved in entries])

    def tie_is_proved(self, unrotated: arb_mat, rank: int) -> bool:
        """Whether all directions of a cluster, given by its projector, blow up at one time."""
        return self._are_copies(unrotated, rank) or self._is_one_block(unrotated, rank)

    @cached_property
    def _part(self) -> np.ndarray:
        return graph.components(self._start.ties)

    @cached_property
    def _generators(self) -> tuple[fmpz_mat, fmpz_mat]:
        return _symmetric_and_square(self._start.integers[0])

    @cached_property
    def _subspaces(self) -> KeptSubspaces:
        return KeptSubspaces(self._generators, self._start.integers[0])

    def _neutral(self, diagonal: list[arb], share: Share, bits: int) -> np.ndarray:
        start = self._start
        doubtful = np.array([x.contains(0) for x in diagonal])
        if not doubtful.any():
            return doubtful
        neutral = graph.without_opinions(start.ties) | ~np.any(self._active(diagonal), axis=0)
        affordable = start.is_rational and start.size**2 * start.entry_bits <= MAX_SUBSPACE_WORK
        if affordable and bits > PROBABLY_ZERO_BITS:
            for agent in np.flatnonzero(doubtful).tolist():
                # w = X0 u, so w_i = 0 if u is orthogonal to a subspace that holds row i.
                subspace = None if neutral[agent] else self._subspaces.around_row(agent)
                if subspace and share(arb_mat(subspace.projector)) < 0.5:
                    neutral |= subspace.holds_row
        return neutral

    def _active(self, diagonal: list[arb]) -> list[np.ndarray]:
        """The components, as masks, that are not proved to stay finite."""
        masks = (self._part == number for number in range(self._part.max() + 1))
        return [m for m in masks if not sum(diagonal[i] for i in np.flatnonzero(m)) < 0.5]

    def _are_copies(self, projector: arb_mat, rank: int) -> bool:
        """One direction in each of ``rank`` components, whose matrices M(t) are similar."""
        active = self._active([projector[i, i] for i in range(self._start.size)])
        return len(active) == rank and all(self._are_alike(active[0], m) for m in active[1:])

    def _are_alike(self, *masks: np.ndarray) -> bool:
        values = self._start.matrix.dense_values()
        one, other = (values[np.ix_(mask, mask)] for mask in masks)
        if np.array_equal(one, other):
            return True
        if not (self._start.is_rational and len(one) == len(other) <= MAX_COMPARED_SIZE):
            return False
        integers = np.array(self._start.integers[0].tolist(), dtype=object)
        blocks = (fmpz_mat(integers[np.ix_(mask, mask)].tolist()) for mask in masks)
        return are_similar(*map(_symmetric_and_square, blocks))

    def _is_one_block(self, projector: arb_mat, rank: int) -> bool:
        """S commutes with B, and the cluster lies in one joint eigenspace, where Z is a scalar."""
        if not self._start.is_rational:
            return False
        symmetric, square = self._generators
        return symmetric * square == square * symmetric and all(
            _has_one_eigenvalue(matrix, projector, rank) for matrix in self._generators
        )


def _symmetric_and_square(integers: fmpz_mat) -> tuple[fmpz_mat, fmpz_mat]:
    """Multiples of S and of B."""
    skew = integers - integers.transpose()
    return integers + integers.transpose(), skew * skew


def _has_one_eigenvalue(matrix: fmpz_mat, projector: arb_mat, rank: int) -> bool:
    restricted = arb_mat(matrix) * projector
    mean = (restricted.trace() / rank).mid()
    # Every eigenvalue on the cluster lies in this ball.
    ball = within(mean, norm_above(restricted - projector * mean))
    polynomial = matrix.charpoly()
    distinct = polynomial // polynomial.gcd(polynomial.derivative())
    # By Rolle's theorem, the ball holds only one root if the derivative has none there.
    return not arb_poly(distinct.derivative())(ball).contains(0)
