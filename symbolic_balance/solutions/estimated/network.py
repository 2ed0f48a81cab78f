"""A large matrix in doubles: dense, or sparse with a shift that stays a term of rank one."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from scipy import sparse

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.solutions import graph

MAX_DENSE_PART = 500  # agents; up to here a dense solver is quick, and sees the whole spectrum
_MAX_DENSITY = 0.1  # above it, sparse products are no cheaper than dense ones


@dataclass(frozen=True)
class Network:
    """X0 / 2**exponent, as ``entries`` plus ``shift`` in every cell."""

    entries: Any
    shift: float
    exponent: int
    ties: Any  # false where X0 is exactly zero; None if it is not known to be so anywhere
    is_symmetric: bool
    source: LabelledMatrix | None = None  # X0 itself

    @classmethod
    def of(cls, matrix: LabelledMatrix) -> Network:
        size, shape = matrix.size, (matrix.size, matrix.size)
        if matrix.coordinates is None or size <= MAX_DENSE_PART or _is_crowded(matrix):
            entries, exponent = matrix.scaled_dense()
            ties = _dense_ties(matrix, entries)
            return cls(entries, 0.0, exponent, ties, _is_symmetric(matrix, entries), matrix)
        values, shift, exponent = matrix.scaled_values()
        cells = tuple(axis.astype(np.int32) for axis in matrix.coordinates)  # half the traffic
        entries = sparse.csr_array((values, cells), shape=shape)
        ties = sparse.csr_array((np.asarray(matrix.values != 0), cells), shape=shape)
        ties.eliminate_zeros()
        known = None if matrix.shift else ties
        return cls(entries, shift, exponent, known, _is_symmetric(matrix, entries), matrix)

    @property
    def size(self) -> int:
        return int(self.entries.shape[0])

    @property
    def is_dense(self) -> bool:
        return isinstance(self.entries, np.ndarray)

    def __matmul__(self, vectors: np.ndarray) -> np.ndarray:
        return self.entries @ vectors + self.shift * vectors.sum(axis=0)

    def with_entries(self, entries: Any) -> Network:
        return Network(entries, self.shift, self.exponent, None, False)

    def part(self, entries: Any) -> Network:
        """A block of the entries, made dense if it is small."""
        small = sparse.issparse(entries) and entries.shape[0] <= MAX_DENSE_PART
        return self.with_entries(entries.toarray() if small else entries)

    @cached_property
    def transposed(self) -> Network:
        return self.with_entries(self.entries.T)

    @cached_property
    def strong_components(self) -> np.ndarray:
        """Each agent's, numbered so that no opinion is about a higher number."""
        if self.ties is None:
            return np.zeros(self.size, dtype=int)
        part = graph.components(self.ties, "strong")
        sources, targets = (
            (part[ends] for ends in self.ties.nonzero()) if part.any() else (part,) * 2
        )
        if (sources >= targets).all():  # scipy numbers them so, but does not promise it
            return part
        sorter: TopologicalSorter = TopologicalSorter(dict.fromkeys(part.tolist(), ()))
        for source, target in np.column_stack([sources, targets])[sources != targets].tolist():
            sorter.add(source, target)
        return np.argsort(list(sorter.static_order()))[part]

    @property
    def exact_shift(self) -> Fraction:
        assert self.source is not None
        return self.source.shift

    def exact(self, rows: np.ndarray, columns: np.ndarray) -> list[Any]:
        """These entries of X0 as they were given: not scaled, and without ``exact_shift``."""
        assert self.source is not None
        values, cells = self.source.values, self.source.coordinates
        if cells is None:
            return values[rows, columns].tolist()
        places = sparse.csr_array((np.arange(1, len(values) + 1), cells), shape=(self.size,) * 2)
        return np.append(0, values)[places[rows, columns]].tolist() if len(rows) else []


def _dense_ties(matrix: LabelledMatrix, doubles: np.ndarray) -> np.ndarray:
    values = matrix.dense_values()
    if not matrix.shift:
        return np.asarray(values != 0)
    ties = doubles != 0  # an entry that cancels the shift does so in doubles too
    ties[~ties] = [value != -matrix.shift for value in values[~ties].tolist()]
    return ties


def _is_crowded(matrix: LabelledMatrix) -> bool:
    return len(matrix.values) > _MAX_DENSITY * matrix.size**2


def _is_symmetric(matrix: LabelledMatrix, doubles: Any) -> bool:
    """Exactly so: a skew part too faint for doubles still makes X X^T blow up."""
    if (doubles != doubles.T).sum():
        return False
    if matrix.coordinates is None:
        return bool((matrix.values == matrix.values.T).all())
    present = np.asarray(matrix.values != 0)
    rows, columns = (axis[present] for axis in matrix.coordinates)
    by_row, by_column = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    values = matrix.values[present]
    return (
        np.array_equal(rows[by_row], columns[by_column])
        and np.array_equal(columns[by_row], rows[by_column])
        and np.array_equal(values[by_row], values[by_column])
    )
