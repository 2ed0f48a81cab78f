"""Nested lists, numpy arrays and scipy's sparse arrays: matrices that leave nothing to guess."""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, cell_name, check_size, numbered, object_array
from symbolic_balance.support.scalars import as_entry
from symbolic_balance.support.text import quoted


def check_square(shape: Sequence[int], *, dense: bool) -> None:
    if 0 in shape:
        check_size(0, dense=dense)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"The matrix is not square: its shape is {tuple(shape)}. "
            "Give one row and one column for each agent."
        )
    check_size(shape[0], dense=dense)


def _doubles_are_exact(array: np.ndarray) -> bool:
    if array.dtype.kind in "iu":
        return array.size == 0 or max(int(array.max()), -int(array.min())) <= 2**53
    return array.dtype.kind in "bf" and array.dtype.itemsize <= 8


def _entry(value: Any, labels: Sequence[str], row: int, column: int) -> Any:
    try:
        return as_entry(value)
    except InputError as error:
        raise type(error)(f"{cell_name(labels, row, column)}: {error}") from None


def _real_where_possible(array: np.ndarray) -> list[Any]:
    """Entries as Python values, so that the error for a complex array names a complex cell."""
    if array.dtype.kind != "c":
        return list(array.flat)
    return [value if value.imag else value.real for value in array.flat]


def from_array(array: np.ndarray, labels: tuple[str, ...] | None = None) -> LabelledMatrix:
    check_square(array.shape, dense=True)
    size = len(array)
    labels = labels or numbered(size)
    if _doubles_are_exact(array):
        return LabelledMatrix(labels, np.array(array, dtype=float, order="C"))
    entries = [
        _entry(value, labels, *divmod(place, size))
        for place, value in enumerate(_real_where_possible(array))
    ]
    return LabelledMatrix(labels, object_array(entries).reshape(size, size))


def _is_row(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and hasattr(value, "__len__")
        and not isinstance(value, str | bytes | Mapping | Set)
    )


def from_rows(rows: Any) -> LabelledMatrix:
    if not _is_row(rows) or not all(map(_is_row, rows)):
        raise InputError(
            f"{quoted(rows)} is not a matrix. Give a list of rows, such as [[1, 4], [1, 1]], "
            "an array, a data frame or a graph."
        )
    lengths = [len(row) for row in rows]
    for number, length in enumerate(lengths, start=1):
        if length != lengths[0]:
            raise InputError(
                f"The matrix is ragged: row {number} has {length} entries and row 1 has "
                f"{lengths[0]}. Give every row one entry for each agent."
            )
    check_square((len(lengths), lengths[0] if lengths else 0), dense=True)
    labels = numbered(len(lengths))
    if all(isinstance(value, float) for row in rows for value in row):
        return LabelledMatrix(labels, np.array([list(row) for row in rows]))
    entries = [
        [_entry(value, labels, i, j) for j, value in enumerate(row)] for i, row in enumerate(rows)
    ]
    return LabelledMatrix(labels, object_array(entries))


def from_sparse(sparse: Any) -> LabelledMatrix:
    check_square(sparse.shape, dense=False)
    ties = sparse.tocoo()
    size = ties.shape[0]
    labels = numbered(size)
    if _doubles_are_exact(ties.data):
        values = ties.data.astype(float)
    else:
        cells = zip(_real_where_possible(ties.data), ties.row, ties.col, strict=True)
        values = object_array([_entry(value, labels, i, j) for value, i, j in cells])
    keys = ties.row.astype(np.int64) * size + ties.col
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    values, firsts = values[order], order[starts]
    if len(starts) < len(keys):
        logical = ties.data.dtype == bool
        values = np.maximum.reduceat(values, starts) if logical else _sums(values, starts)
    coordinates = ties.row[firsts], ties.col[firsts]
    return LabelledMatrix(labels, values, coordinates, read_as="sparse matrix")


def _sums(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """A cell that is stored twice is the sum, which scipy would round or let overflow."""
    if values.dtype != object:
        with np.errstate(over="ignore"):
            small = np.abs(values).sum() < 2**53 and (values == np.rint(values)).all()
        if small:
            return np.add.reduceat(values, starts)
        if not np.isfinite(values).all():  # for the error, which names the cell
            return np.add.reduceat(np.where(np.isfinite(values), 0, np.abs(values)), starts)
    sizes = np.diff(starts, append=len(values))
    sums = values[starts].astype(object)
    for run in np.flatnonzero(sizes > 1).tolist():
        sums[run] = sum(map(Fraction, values[starts[run] : starts[run] + sizes[run]].tolist()))
    return sums
