"""A caller's matrix with radii or intervals: exact, and as a set in doubles that holds it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symbolic_balance.arithmetic.balls import in_range, midpoint_fraction
from symbolic_balance.arithmetic.entries import entry_ball, has_enclosure
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import InputError, LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix, cell_name, numbered, object_array
from symbolic_balance.readers.memory.frames import is_frame
from symbolic_balance.readers.memory.graphs import is_graph
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.comparisons.relabelling import is_symmetric
from symbolic_balance.solutions.proved.effort import DEFAULT
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.support.scalars import Exact, Interval, as_fraction, plus
from symbolic_balance.support.text import listed, quoted

MAX_DENSE_AGENTS = 2_000  # several decompositions of that size take up to minutes

_ROUNDING = 2.0**-51  # four roundings to a double
_UNDERFLOW = 2.0**-100  # more than `scaled_values` loses of a tiny entry, beside the largest
_NO_CELLS = (np.zeros(0, dtype=int),) * 2


@dataclass(frozen=True, eq=False)
class UncertainMatrix:
    """Each entry is within the sum of the ``radii`` of the centre's. None of those is all zero.

    A radius that is the same for every entry is the shift of a matrix without ties.
    """

    centre: LabelledMatrix
    radii: tuple[LabelledMatrix, ...]

    @classmethod
    def of(cls, matrix: LabelledMatrix, radius: Any, ties_only: bool = False) -> UncertainMatrix:
        parts = [] if radius is None else [_as_radii(matrix, radius, ties_only)]
        if ties_only and radius is None:
            raise InputError("ties_only says which entries get the radius. Give a radius too.")
        if matrix.has_intervals:
            matrix, halves = _middles_and_halves(matrix, _split_interval)
            parts.append(halves)
        found = cls(matrix, tuple(x for x in parts if x.shift or (x.values != 0).any()))
        if found.radii:
            matrix.require_numbers()
            found._require_within_limits()
        return found

    @cached_property
    def enclosing(self) -> MatrixSet:
        """Holds every member. An entry that is 0 in all of them is 0 here, with the radius 0."""
        centre, radii = self.centre, list(self.radii)
        if not centre.is_rational:
            centre, errors = _middles_and_halves(centre, _split_irrational)
            radii.append(errors)
        scaled = [part.scaled_values() for part in (centre, *radii)]
        exponent = max(power for values, shift, power in scaled if shift or values.any())
        middle = None
        spread: Any = 0
        for part, (values, shift, power) in zip((centre, *radii), scaled, strict=True):
            values, shift = np.ldexp(values, power - exponent), math.ldexp(shift, power - exponent)
            errors = _ROUNDING * (np.abs(values) + abs(shift)) + _UNDERFLOW
            present = np.asarray(part.values != (-part.shift or 0))
            doubles = self._laid_out(part, np.where(present, values + shift, 0), shift)
            absent = _ROUNDING * abs(shift) + _UNDERFLOW * bool(part.shift)
            spread += self._laid_out(part, np.where(present, errors, 0), absent)
            middle, spread = (doubles, spread) if middle is None else (middle, spread + doubles)
        spread, labels = spread * (1 + 4 * _ROUNDING), centre.labels
        symmetric = all(map(_is_diagonal, self.radii)) and is_symmetric(self.centre)
        if not self._is_sparse:
            return MatrixSet.of(labels, middle, (), spread, symmetric=symmetric, exponent=exponent)
        from symbolic_balance.solutions.sets.sparse import SparseSet

        none = np.zeros((0, centre.size, centre.size))
        return SparseSet(labels, middle, none, spread, symmetric, exponent)

    @property
    def distance(self) -> Fraction:
        """At least the spectral norm of a member less the centre."""
        largest = (Fraction(max(x.values.flat, default=0)) + x.shift for x in self.radii)
        return self.centre.size * sum(largest, Fraction(0))

    @cached_property
    def exact_radii(self) -> np.ndarray:
        return sum((object_array(part.tolist()) for part in self.radii), np.array(0, dtype=object))

    @property
    def _is_sparse(self) -> bool:
        return self.centre.size > MAX_DENSE_AGENTS

    def _laid_out(self, part: LabelledMatrix, stored: np.ndarray, elsewhere: float) -> Any:
        shape = (part.size, part.size)
        if self._is_sparse:
            from scipy.sparse import csr_array

            return csr_array(
                stored if part.coordinates is None else (stored, part.coordinates), shape
            )
        if part.coordinates is None:
            return stored
        dense = np.full(shape, elsewhere)
        dense[part.coordinates] = stored
        return dense

    def _require_within_limits(self) -> None:
        parts = (self.centre, *self.radii)
        if self._is_sparse and any(
            x.shift or np.count_nonzero(x.values != 0) > DEFAULT.ties for x in parts
        ):
            raise LimitError(
                f"A set of matrices may have {MAX_DENSE_AGENTS:,} agents, and this one has "
                f"{self.centre.size:,}. A larger network needs at most {DEFAULT.ties:,} ties, no "
                "shift, and a radius on its ties alone: ties_only=True, or --ties-only."
            )


def moved(matrix: LabelledMatrix, offsets: np.ndarray, read_as: str) -> LabelledMatrix:
    """The matrix plus an n x n array of Fractions, exactly."""
    pairs = zip(matrix.dense_values().ravel().tolist(), offsets.ravel().tolist(), strict=True)
    values = object_array([plus(*pair) for pair in pairs]).reshape(offsets.shape)
    return replace(matrix, values=values, coordinates=None, read_as=read_as, notes=())


def _as_radii(matrix: LabelledMatrix, radius: Any, ties_only: bool) -> LabelledMatrix:
    is_matrix = isinstance(radius, LabelledMatrix) or np.iterable(radius)
    if is_matrix and not isinstance(radius, str):
        if ties_only:
            raise InputError("ties_only goes with one radius. In a matrix of radii, write zeros.")
        return _in_order_of(matrix, radius)
    if (amount := as_fraction(radius, "radius")) < 0:
        raise InputError(f"The radius {quoted(radius)} is negative. Give 0 or more.")
    if not ties_only:
        return LabelledMatrix(matrix.labels, np.zeros(0), _NO_CELLS, amount)
    present = np.nonzero(matrix.values != 0)
    cells: Any = present if matrix.coordinates is None else [x[present] for x in matrix.coordinates]
    return LabelledMatrix(matrix.labels, np.full(len(cells[0]), amount, dtype=object), tuple(cells))


def _in_order_of(matrix: LabelledMatrix, radius: Any) -> LabelledMatrix:
    """A matrix of radii goes by its labels if it has any, and otherwise by position."""
    try:
        radii = as_matrix(radius)
    except InputError as error:
        raise type(error)(f"Bad radius: {error}") from None
    if radii.size != matrix.size:
        raise InputError(
            f"The radii are for {radii.size:,} agents, and the matrix has {matrix.size:,}. Give "
            "one number, or a matrix of the same shape."
        )
    if not radii.is_rational:
        raise InputError("Each radius must be one rational number, such as 0.01 or 1/3.")
    if radii.shift:
        radii = LabelledMatrix(radii.labels, object_array(radii.tolist()))
    if len(negative := np.argwhere(radii.values < 0)):
        place = negative[0] if radii.coordinates is None else [
            axis[negative[0, 0]] for axis in radii.coordinates
        ]  # fmt: skip
        raise InputError(
            f"{cell_name(radii.labels, *place)}: the radius is negative. Give 0 or more."
        )
    labelled = isinstance(radius, LabelledMatrix) or is_graph(radius) or is_frame(radius)
    strangers = sorted(set(radii.labels) - set(matrix.labels))
    if not labelled or (strangers and radii.labels == numbered(radii.size)):
        return replace(radii, labels=matrix.labels)
    if strangers:
        raise InputError(
            f"The radii name agents that the matrix lacks: {listed(strangers)}. Give both the "
            "same labels, or the radii as a plain array."
        )
    place_of = {label: place for place, label in enumerate(matrix.labels)}
    places = np.array([place_of[label] for label in radii.labels])
    if radii.coordinates is None:
        order = np.argsort(places)
        return LabelledMatrix(matrix.labels, radii.values[np.ix_(order, order)])
    rows, columns = radii.coordinates
    return LabelledMatrix(matrix.labels, radii.values, (places[rows], places[columns]))


def _middles_and_halves(
    matrix: LabelledMatrix, split: Any
) -> tuple[LabelledMatrix, LabelledMatrix]:
    pairs = [(x, 0) if isinstance(x, Exact) else split(x) for x in matrix.values.flat]
    middles, halves = (
        object_array(x).reshape(matrix.values.shape) for x in zip(*pairs, strict=True)
    )
    return replace(matrix, values=middles), replace(matrix, values=halves, shift=Fraction(0))


def _split_interval(entry: Any) -> tuple[Any, Any]:
    if not isinstance(entry, Interval):
        return entry, 0
    return (entry.low + entry.high) / 2, (entry.high - entry.low) / 2


def _split_irrational(entry: Any) -> tuple[Fraction, Fraction]:
    if not has_enclosure(entry):
        raise UndecidedError(
            f"Ball arithmetic does not cover {quoted(entry)}, so nothing is proved for this set. "
            "Give the entry as a decimal, with a radius that covers its rounding."
        )
    with precision(64):
        ball = entry_ball(entry)
        return midpoint_fraction(in_range(ball, "An entry")), midpoint_fraction(ball.rad())


def _is_diagonal(radii: LabelledMatrix) -> bool:
    present = np.nonzero(radii.values != 0)
    rows, columns = (
        present if radii.coordinates is None else (x[present] for x in radii.coordinates)
    )
    return radii.size == 1 or (not radii.shift and np.array_equal(rows, columns))
