"""From a full table of entries to a matrix: the diagonal, triangles and missing entries."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, cell_name, check_size
from symbolic_balance.readers.building.cell_values import NAN, Numbers, compacted
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.options import Reading, counted

# With two agents, a triangle cannot be told from one forgotten entry.
SMALLEST_TRIANGLE = 3

PRESENT, BLANK, NOT_A_NUMBER = 0, 1, 2


def parse_rows(
    rows: Iterable[Sequence[str]],
    labels: Sequence[str],
    numbers: Numbers,
    reading: Reading,
    name: Callable[[int, int], str] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The values of n rows of n cells, 0 in the gaps, and for each cell its kind of gap."""
    size = len(labels)
    check_size(size, dense=True)
    where = name or (lambda row, column: cell_name(labels, row, column))
    values = np.zeros((size, size), dtype=object)
    gaps = np.zeros((size, size), dtype=np.int8)
    for row, cells in enumerate(rows):
        reading.progress("Reading the entries", row, size)
        parsed = numbers.parse(cells, lambda column: where(row, column))  # noqa: B023
        for column in [column for column, value in enumerate(parsed) if value is None]:
            parsed[column] = 0
            gaps[row, column] = NOT_A_NUMBER if cells[column] in NAN else BLANK
        values[row] = np.fromiter(parsed, dtype=object, count=size)
    return values, gaps


def dense_matrix(
    labels: Sequence[str], values: np.ndarray, gaps: np.ndarray, reading: Reading, read_as: str
) -> LabelledMatrix:
    """The matrix of ``values``, whose gaps are filled by rule or by option, or else refused."""
    reading.refuse_columns("A matrix")
    if gaps.any():
        values = _filled(labels, values, gaps, reading)
    matrix = LabelledMatrix(tuple(labels), compacted(values), read_as=read_as)
    if reading.undirected:
        return _both_ways(matrix, reading)
    if len(labels) >= SMALLEST_TRIANGLE:
        _note_zero_triangle(matrix.values, reading)
    return matrix


def _filled(
    labels: Sequence[str], values: np.ndarray, gaps: np.ndarray, reading: Reading
) -> np.ndarray:
    diagonal = np.eye(len(labels), dtype=bool)
    open_cells = gaps != PRESENT
    if reading.undirected:
        mirrored = open_cells & ~open_cells.T
    else:
        mirrored = _empty_triangle(open_cells, reading)
    values[mirrored] = values.T[mirrored]
    open_cells &= ~mirrored
    if reading.missing is not None:
        if open_cells.any():
            values = values.astype(object)
            values[open_cells] = reading.missing
            count = counted(int(open_cells.sum()), "missing entry", "missing entries")
            reading.note(f"--missing gave the value {reading.missing} to {count}.")
        return values
    # One NaN among numbers is a failed computation, but a diagonal of them is a convention.
    allowed = diagonal & (open_cells.diagonal().all() | (gaps == BLANK)) & (len(labels) > 1)
    if (refused := np.argwhere(open_cells & ~allowed)).size:
        row, column = refused[0]
        what = "is NaN, not a number" if gaps[row, column] == NOT_A_NUMBER else "is missing"
        others = f", like {counted(len(refused) - 1, 'other')}" if len(refused) > 1 else ""
        mirror = (
            "" if open_cells[column, row] else " --undirected takes it from across the diagonal."
        )
        raise InputError(
            f"{cell_name(labels, row, column)}: the entry {what}{others}. "
            f"Fill it in, or say what it stands for, as in --missing 0.{mirror}"
        )
    if open_cells.any():
        reading.note(
            f"The diagonal has no value in {int(open_cells.sum()):,} of its {len(labels):,} "
            "cells, which were read as 0. --missing gives them another value."
        )
    return values


def _empty_triangle(open_cells: np.ndarray, reading: Reading) -> np.ndarray:
    """The cells to fill from across the diagonal: all on one side of it, or none."""
    lower = np.tri(len(open_cells), k=-1, dtype=bool)
    for empty, name in ((lower, "upper"), (lower.T, "lower")):
        if len(lower) < SMALLEST_TRIANGLE or not open_cells[empty].all():
            continue
        if reading.missing is None and not open_cells[empty.T].all():
            reading.note(
                f"Only the {name} triangle is filled, so the matrix was read as symmetric. "
                "If the other triangle is zero, give --missing 0."
            )
            return empty & ~open_cells.T
    return np.zeros_like(lower)


def _note_zero_triangle(values: np.ndarray, reading: Reading) -> None:
    below = any(row[:i].any() for i, row in enumerate(values))
    above = any(row[i + 1 :].any() for i, row in enumerate(values))
    if below != above:
        reading.note(
            f"All entries {'above' if below else 'below'} the diagonal are 0, and were left so. "
            "If the other triangle stands for a symmetric matrix, give --undirected.",
            routine=True,
        )


def _both_ways(matrix: LabelledMatrix, reading: Reading) -> LabelledMatrix:
    rows, columns = np.nonzero(matrix.values)
    ties = Ties(matrix.labels, rows, columns, np.ones(len(rows), dtype=bool))
    values = sparse_matrix(ties, matrix.values[rows, columns], reading, "").dense_values()
    return replace(matrix, values=values, read_as=f"{matrix.read_as}, undirected")
