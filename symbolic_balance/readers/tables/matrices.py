"""A matrix in a table: matching the labels, and lining the rows up."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, cell_name, check_size, numbered
from symbolic_balance.readers.building.cell_values import GAPS, Numbers, is_number
from symbolic_balance.readers.building.from_entries import (
    SMALLEST_TRIANGLE,
    dense_matrix,
    parse_rows,
)
from symbolic_balance.readers.building.sign_words import SIGNS
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.readers.tables.matrix_position import (
    Layout,
    column_order,
    first_column,
    is_numbering,
)
from symbolic_balance.readers.tables.rows import MARGINS, Table, trimmed
from symbolic_balance.support.grammar import CONSTANTS, FUNCTIONS
from symbolic_balance.support.text import listed, quoted

_CROSSES = {"x", "X", "×"}
# A formula without symbols, told by its parts, since parsing it would load sympy.
_CONSTANT = re.compile(rf"([-+*/^(). \d]|({'|'.join(FUNCTIONS + CONSTANTS)})\b)+")


def note_margin(labels: Sequence[str], reading: Reading) -> None:
    if labels[-1].casefold() in MARGINS:
        reading.note(
            f"{quoted(labels[-1])} was read as an agent. If it sums up the others, delete it."
        )


def read_grid(table: Table, layout: Layout, reading: Reading, numbers: Numbers) -> LabelledMatrix:
    size = len(layout.rows)
    check_size(size, dense=True)
    table.note_skipped(layout.whole or layout.rows, reading)
    if layout.note:
        reading.note(layout.note)
    if layout.row_labels and layout.header and not reading.labels:
        _refuse_constants_as_labels(table.row(layout.rows.start - 1), size)
    rows = first_column(table, layout.rows) if layout.row_labels else None
    labels, order = _agents(rows, layout.header, size, reading)
    labels = list(map(str, labels))  # plain text, though it may spell a symbol
    if "" in labels:
        raise InputError(f"Agent {labels.index('') + 1} has no label. Give it one.")
    note_margin(labels, reading)
    agent_at = np.argsort(order).tolist()

    def name(row: int, column: int) -> str:
        if agent_at[column] == column:
            return cell_name(labels, row, column)
        return f"Row {quoted(labels[row])}, column {quoted(labels[agent_at[column]])}"

    cells = _lined_up(table, layout, reading)
    if layout.row_labels and layout.header:
        cells = _with_symbols_read(cells, table.sample(layout.rows), order, reading)
    values, gaps = parse_rows(cells, labels, numbers, reading, name)
    if order != sorted(order):
        values, gaps = values[:, order], gaps[:, order]
        reading.note("The columns are in another order than the rows, and were matched by label.")
    kind = {
        (True, True): "labelled matrix, labels on both sides",
        (True, False): "labelled matrix, labels on the rows",
        (False, True): "labelled matrix, labels on the columns",
        (False, False): "matrix without labels",
    }[layout.row_labels, layout.header is not None]
    matrix = dense_matrix(labels, values, gaps, reading, kind)
    return replace(matrix, read_as=f"{matrix.read_as}, {table.dialect}")


def _refuse_constants_as_labels(first: list[str], size: int) -> None:
    """The first row of a symmetric matrix matches its first column, just as labels do."""
    words = [cell for cell in first if not is_number(cell)]
    named = any(character.isalpha() for word in words for character in word)  # unlike a date
    if len(first) > size and named and all(map(_CONSTANT.fullmatch, words)):
        raise InputError(
            f"{quoted(words[0])} is not a number, and its row looks like entries. Write decimals "
            "or fractions. If the first row and column are labels, give --labels both."
        )


def _agents(
    rows: list[str] | None, columns: list[str] | None, size: int, reading: Reading
) -> tuple[list[str], list[int]]:
    """The labels, and the column of each."""
    in_order = list(range(size))
    if rows is None or columns is None or rows == columns:
        return rows or columns or list(numbered(size)), in_order
    if order := column_order(rows, columns):
        return rows, order
    by_position = "Rows and columns have different labels, and were matched by position."
    numeric = [all(map(is_number, side)) for side in (rows, columns)]
    for named, other in ((rows, columns), (columns, rows)):
        shortened = not any(numeric) and all(
            short
            and (short == full or short not in named)
            and full.casefold().startswith(short.casefold().rstrip("."))
            for full, short in zip(named, other, strict=True)
        )
        if shortened or (is_numbering(other) and (not all(numeric) or is_numbering(named))):
            reading.note(by_position)
            return named, in_order
    if reading.labels == "both":
        reading.note(by_position)
        return rows, in_order
    for side in (rows, columns):
        if len(set(side)) < size:
            twice = sorted({label for label in side if side.count(label) > 1})
            break
    else:
        twice = []
    differences = [
        f"{what}: {listed([label or '(empty)' for label in labels], 6)}"
        for what, labels in (
            ("only in the rows", sorted(set(rows) - set(columns))),
            ("only in the columns", sorted(set(columns) - set(rows))),
            ("twice", twice),
        )
        if labels
    ]
    remedy = "Give both the same labels, or match them by position with --labels both."
    if not twice and are_out_of_step(rows, columns):
        remedy = "Give each agent both a row and a column, with zeros where it has no ties."
    raise InputError(
        f"The rows and columns name different agents ({'; '.join(differences)}). {remedy}"
        + " If these are entries, give --labels none." * all(numeric)
    )


def are_out_of_step(rows: Sequence[str], columns: Sequence[str]) -> bool:
    """Whether matching by position would give an agent another's column, as in a pivot table."""
    known = set(rows)
    return any(row != column and column in known for row, column in zip(rows, columns, strict=True))


def _lined_up(table: Table, layout: Layout, reading: Reading) -> Iterator[list[str]]:
    """Each row's n cells. Short rows must make a triangle, or skip the diagonal."""
    size, skip = len(layout.rows), int(layout.row_labels)
    shape = None
    diagonal_is_empty = True
    for row, whole in enumerate(table.rows(layout.rows)):
        cells = whole[skip:]
        if len(cells) > size and not any(cells[size:]):
            del cells[size:]
        if len(cells) != size:
            shape = shape or _shape(table, layout)
            gap = [""] * (size - len(cells))
            last_is_diagonal = 0 < row == len(cells) == size - 1 and diagonal_is_empty
            padded = table.has_empty_cells and (reading.missing is not None or last_is_diagonal)
            if shape == "upper":
                cells = gap + cells
            elif shape == "no diagonal":
                cells.insert(row, "")
            elif gap and (shape == "lower" or padded or not table.delimiter):
                cells += gap
            else:
                raise InputError(
                    f"The matrix is ragged: row {row + 1} "
                    f"({table.place(layout.rows[row]).lower()}) has "
                    f"{counted(len(trimmed(cells)), 'entry', 'entries')}, not {size:,}. "
                    "Give every row one entry for each agent."
                )
        diagonal_is_empty = diagonal_is_empty and cells[row] in GAPS
        yield cells


def _with_symbols_read(
    rows: Iterator[list[str]], sample: list[list[str]], order: list[int], reading: Reading
) -> Iterator[list[str]]:
    """A table typed by hand may have crosses down its diagonal, and bare signs as entries."""
    crossed = len(order) > 1 and all(_CROSSES.intersection(row[1:]) for row in sample)
    signed = any("+" in row[1:] for row in sample)
    if signed:
        reading.note("+ and - were read as 1 and -1, but a dash on the diagonal as empty.")
    for column, cells in zip(order, rows, strict=True):
        own = cells[column]
        if signed:
            cells = [SIGNS.get(cell, cell) for cell in cells]
        if own in GAPS or (crossed and own in _CROSSES):
            cells[column] = own if own in GAPS else ""
        yield cells


def _shape(table: Table, layout: Layout) -> str:
    size = len(layout.rows)
    rows = (cells[layout.row_labels :] for cells in table.rows(layout.rows))
    lengths, filled = zip(*((len(cells), len(trimmed(cells))) for cells in rows), strict=True)
    if size < SMALLEST_TRIANGLE:
        return "ragged"
    if filled in (tuple(range(size)), tuple(range(1, size + 1))):
        return "lower"
    if lengths == filled and filled[::-1] in (tuple(range(size)), tuple(range(1, size + 1))):
        return "upper"
    if set(lengths) == {size - 1} and not table.has_empty_cells:
        # A column may be lacking just as well, unless the alignment shows where the gaps are.
        first, last = (table.records[layout.rows[end]].rstrip() for end in (0, -1))
        if "   " in first and len(last) < len(first):
            return "no diagonal"
    return "ragged"
