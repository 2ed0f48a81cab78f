"""The starting matrix, in each form that a route needs.

All forms are of X0 / 2**exponent, whose largest entry is near 1. Times scale the other way. An
irrational entry is never computed with: ``arithmetic.entries`` encloses it as it was given.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz_mat

from symbolic_balance.arithmetic.balls import power_of_two, scaled_midpoints
from symbolic_balance.arithmetic.bounded import ROUNDOFF, Bounded
from symbolic_balance.arithmetic.entries import entry_ball, has_enclosure, length
from symbolic_balance.arithmetic.equality import are_equal
from symbolic_balance.arithmetic.exact_matrix import ExactMatrix, exact_matrix
from symbolic_balance.arithmetic.number_fields import RATIONALS
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix, numbered, object_array
from symbolic_balance.solutions.proved.effort import (
    ALWAYS_DENSE,
    ON_REQUEST,
    Effort,
    is_mostly_zero,
)
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import Exact

if TYPE_CHECKING:
    from symbolic_balance.solutions.estimated.network import Network

_CANCELLED = Fraction(1, 64)  # of the shift; a sum that is smaller has lost its leading digits


class Start:
    """A numeric matrix. Each form is made on first use.

    If ``is_sparse``, ``matrix`` has coordinates, stores no zero, and keeps its shift apart.
    """

    def __init__(
        self, matrix: LabelledMatrix, progress: Progress = silent, effort: Effort = ON_REQUEST
    ) -> None:
        self.progress, self.effort, self.size = progress, effort, matrix.size
        self.is_rational = matrix.is_rational
        self.is_sparse = self.is_rational and is_mostly_zero(matrix)
        self.matrix = _stored_as_ties(matrix) if self.is_sparse else _stored_in_full(matrix)
        self._is_binary = self.matrix.values.dtype != object and not matrix.shift
        if self.is_sparse:
            self._stored, self.shift, self.exponent = self.matrix.scaled_values()
        elif self.is_rational:
            self.doubles, self.exponent = self.matrix.scaled_dense()
            if matrix.shift and abs(matrix.shift) * _CANCELLED > Fraction(2) ** self.exponent:
                self.matrix = LabelledMatrix(matrix.labels, object_array(matrix.tolist()))
                self.doubles, self.exponent = self.matrix.scaled_dense()
            self.shift = float(self.matrix.shift / Fraction(2) ** self.exponent)
        else:
            with precision(64):
                entries = self._irrational_balls()
                if all(x.contains(0) for x in entries.entries()):
                    raise UndecidedError(
                        "No entry could be told from zero. Simplify the entries, or give decimals."
                    )
                self.doubles, self.exponent = scaled_midpoints(entries)

    def part(self, members: np.ndarray) -> Start:
        """The opinions of these agents, in rising order, about each other. Not all may be zero."""
        return Start(self.submatrix(members), self.progress, self.effort)

    def submatrix(self, members: np.ndarray) -> LabelledMatrix:
        matrix, labels = self.matrix, numbered(len(members))
        if not self.is_sparse:
            return LabelledMatrix(
                labels, matrix.values[np.ix_(members, members)], None, matrix.shift
            )
        cells = self._places[members][:, members].tocoo()
        order = np.lexsort((cells.col, cells.row))
        values = matrix.values[cells.data[order] - 1]
        return LabelledMatrix(labels, values, (cells.row[order], cells.col[order]), matrix.shift)

    def row(self, agent: int, transposed: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Where the agent's stored opinions are not zero, and their exact values, unscaled."""
        if not self.is_sparse:
            line = self._values[:, agent] if transposed else self._values[agent]
            return (others := np.flatnonzero(line != 0)), line[others]
        places = self._transposed_places if transposed else self._places
        span = slice(*places.indptr[agent : agent + 2])
        return places.indices[span], self.matrix.values[places.data[span] - 1]

    def spread(self, stored: np.ndarray) -> Any:
        """Doubles, one for each stored value, as a dense or a sparse matrix."""
        if not self.is_sparse:
            return stored.reshape(self.size, self.size)
        places = self._places
        return type(places)((stored[places.data - 1], places.indices, places.indptr), places.shape)

    def diagonal(self) -> np.ndarray:
        """The stored self-opinions, exact and unscaled."""
        if not self.is_sparse:
            return self._values.diagonal()
        return np.append(self.matrix.values, 0)[self._places.diagonal() - 1]

    def balls(self) -> arb_mat:
        """Balls around the entries, at the working precision."""
        if self._is_binary:
            return self._binary_balls
        entries = arb_mat(self._rationals) if self.is_rational else self._irrational_balls()
        return entries * power_of_two(-self.exponent)

    def parts(self) -> tuple[arb_mat, arb_mat]:
        """Balls around S and A. A faint A keeps its digits."""
        if self._is_binary:
            x, transposed = self._binary_balls, self._binary_balls.transpose()
            return (x + transposed) * 0.5, (x - transposed) * 0.5
        half = power_of_two(-self.exponent - 1)
        if self.is_rational:
            exact, mirrored = self._rationals, self._rationals.transpose()
            return arb_mat(exact + mirrored) * half, arb_mat(exact - mirrored) * half
        skew = arb_mat(self.size, self.size)
        for i, j in self._unequal_pairs:
            skew[i, j] = entry_ball(self._values[i, j], minus=self._values[j, i]) * half
        skew -= skew.transpose()
        return self.balls() - skew, skew

    @cached_property
    def doubles(self) -> np.ndarray:
        return self.spread(self._stored).toarray() + self.shift

    @cached_property
    def bounded(self) -> Bounded:
        """Dense doubles with a proved error."""
        if self.is_rational:
            # The value, the shift and their sum were each rounded once.
            shifts = 3 * ROUNDOFF * abs(self.shift) * self.size
            return Bounded.rounded(self.doubles, Bounded.rounded(self.doubles, shifts).error)
        with precision(64):
            bounded, exponent = Bounded.from_balls(self.balls())
        return bounded * 2.0**exponent

    @cached_property
    def sparse_bounded(self) -> Bounded:
        """Sparse doubles with a proved error, without the shift. Each entry was rounded once."""
        return Bounded.rounded(self.spread(self._stored), 0.0)

    @cached_property
    def network(self) -> Network:
        """For the iterations that propose, and for the exact sums over a hierarchy."""
        from symbolic_balance.solutions.estimated.network import Network

        entries, shift = (
            (self.sparse_bounded.mid, self.shift) if self.is_sparse else (self.doubles, 0)
        )
        ties = self.ties if self.has_structure else None
        return Network(entries, shift, self.exponent, ties, self.is_symmetric, self.matrix)

    @cached_property
    def integers(self) -> tuple[fmpz_mat, fmpq]:
        """Integers Z and a positive number c with Z = c X0 / 2**exponent. Rational X0 only."""
        numerators, denominator = self._rationals.numer_denom()
        common = denominator * 0
        for entry in numerators.entries():
            common = common.gcd(entry)
            if common == 1:
                break
        return numerators / common, fmpq(denominator, common) * fmpq(2) ** self.exponent

    @cached_property
    def exact(self) -> ExactMatrix | None:
        """The matrix over a number field, if its entries are algebraic and within the caps."""
        if self.is_rational:
            integers, scale = self.integers
            return ExactMatrix(RATIONALS, integers, lambda: arb(1 / scale))
        if (found := exact_matrix(self._values, self.matrix.shift)) is None:
            return None
        return replace(found, unit=lambda: found.unit() * power_of_two(-self.exponent))

    @cached_property
    def entry_bits(self) -> int:
        """How long the entries are, which sets the scale of the near-ties that they can spell."""
        if self.is_rational and self.size <= ALWAYS_DENSE:
            return max(x.bit_length() for x in self.integers[0].entries())
        longest = max(map(length, {self.matrix.shift, *self.matrix.values.ravel().tolist()}))
        return longest if self.is_rational else longest + 64

    @cached_property
    def is_enclosed(self) -> bool:
        """Whether :meth:`balls` is proved."""
        return self.is_rational or all(map(has_enclosure, set(self._values.flat)))

    @cached_property
    def is_symmetric(self) -> bool:
        """True only when proved."""
        if self.is_sparse:
            places, mirrored, values = self._places, self._transposed_places, self.matrix.values
            return (
                np.array_equal(places.indptr, mirrored.indptr)
                and np.array_equal(places.indices, mirrored.indices)
                and np.array_equal(values[places.data - 1], values[mirrored.data - 1])
            )
        if self.is_rational:
            return bool((self._values == self._values.T).all())
        return not self._unequal_pairs

    @cached_property
    def ties(self) -> Any:
        """False only where an entry is exactly zero. Sparse if the matrix is, without a shift."""
        if not self.matrix.shift:
            return self._places != 0 if self.is_sparse else np.asarray(self._values != 0)
        ties = np.ones(self._values.shape, dtype=bool)
        for i, j in np.argwhere(np.abs(self.doubles) < 1e-9):  # no other entry can have cancelled
            value = self._values[i, j]
            ties[i, j] = not isinstance(value, Exact) or Fraction(value) != -self.matrix.shift
        return ties

    @property
    def has_structure(self) -> bool:
        """Whether :attr:`ties` is worth a look. A shift fills a sparse matrix."""
        return not (self.is_sparse and self.matrix.shift)

    @cached_property
    def _values(self) -> np.ndarray:
        return self.matrix.dense_values()

    @cached_property
    def _places(self) -> Any:
        """For each tie, 1 more than its place among the stored values."""
        from scipy.sparse import csr_array

        assert self.matrix.coordinates is not None
        cells = tuple(axis.astype(np.int32) for axis in self.matrix.coordinates)
        numbers = np.arange(1, len(self.matrix.values) + 1, dtype=np.int32)
        return csr_array((numbers, cells), shape=(self.size, self.size)).sorted_indices()

    @cached_property
    def _transposed_places(self) -> Any:
        return self._places.T.tocsr().sorted_indices()

    @cached_property
    def _unequal_pairs(self) -> list[tuple[int, int]]:
        """The cells above the diagonal that are not proved equal to their mirror images."""
        values, upper = self._values, np.transpose(np.triu_indices(self.size, 1)).tolist()
        return [(i, j) for i, j in upper if not are_equal(values[i, j], values[j, i])]

    def _irrational_balls(self) -> arb_mat:
        balls = {x: entry_ball(x, plus=self.matrix.shift) for x in set(self._values.flat)}
        return arb_mat(self.size, self.size, [balls[x] for x in self._values.flat])

    @cached_property
    def _rationals(self) -> fmpq_mat:
        shift = fmpq(*self.matrix.shift.as_integer_ratio())
        flat = [fmpq(*x.as_integer_ratio()) + shift for x in self._values.ravel().tolist()]
        return fmpq_mat(self.size, self.size, flat)

    @cached_property
    def _binary_balls(self) -> arb_mat:
        with precision(53):  # exact
            return arb_mat(self._values.tolist()) * power_of_two(-self.exponent)


def _stored_as_ties(matrix: LabelledMatrix) -> LabelledMatrix:
    present = np.asarray(matrix.values != 0)
    if matrix.coordinates is None:
        rows, columns = np.nonzero(present)
    elif present.all():
        return matrix
    else:
        rows, columns = (axis[present] for axis in matrix.coordinates)
    return replace(matrix, values=matrix.values[present], coordinates=(rows, columns))


def _stored_in_full(matrix: LabelledMatrix) -> LabelledMatrix:
    if matrix.coordinates is None:
        return matrix
    return replace(matrix, values=matrix.dense_values(), coordinates=None)
