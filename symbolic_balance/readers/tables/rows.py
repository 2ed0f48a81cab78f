"""Rows of cells, from text or from a sheet, split only when they are needed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building.cell_values import is_entry, is_name, is_number
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import listed, quoted

# Rows at each end that decide the layout. A title or a footer may be as long.
SAMPLE_ROWS = 30
MARGINS = {"total", "totals", "grand total", "sum", "all", "mean", "average"}


@dataclass
class Table:
    records: list[Any]
    lines: Sequence[int]  # of each record, as the file's editor numbers them
    split: Callable[[Any], list[str]]
    dialect: str
    delimiter: str = ""  # none for a sheet, and a space for any run of white space
    unit: str = "Line"
    comments: list[str] = field(default_factory=list)  # those above the first row
    margin: int = 0
    _ends: dict[int, list[str]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.records)

    @property
    def has_empty_cells(self) -> bool:
        """Whether a cell can be empty and still hold its place."""
        return self.delimiter != " "

    def cells(self, index: int) -> list[str]:
        cells = self.split(self.records[index])
        if self.margin and not any(cells[: self.margin]):
            return cells[self.margin :]
        return cells

    def rows(self, span: range) -> Iterator[list[str]]:
        if self.margin:
            return map(self.cells, span)
        return map(self.split, self.records[span.start : span.stop])

    def even_columns(self, span: range, width: int) -> list[list[str]] | None:
        """The columns of lines that are split in one go, if each has just ``width`` plain cells."""
        if not self.delimiter or self.margin:
            return None
        # No text holds a NUL, so one between the lines shows where each ends.
        text = f"{self.delimiter}\0{self.delimiter}".join(self.records[span.start : span.stop])
        if any(mark in text for mark in '"#{'):
            return None
        cells, step = self.split(text), width + 1
        if len(cells) != step * len(span) - 1 or cells[width::step].count("\0") < len(span) - 1:
            return None
        return [cells[place::step] for place in range(width)]

    def row(self, index: int) -> list[str]:
        """A row without its empty last cells. It is kept, so ask only near the ends."""
        if index not in self._ends:
            self._ends[index] = trimmed(self.cells(index))
        return self._ends[index]

    def sample(self, span: range) -> list[list[str]]:
        return [self.row(index) for index in ends_of(span)]

    def place(self, index: int) -> str:
        return f"{self.unit} {self.lines[index]}"

    def is_set_apart(self, index: int) -> bool:
        """Whether an empty line or a comment stands between this row and the one above."""
        return self.lines[index] > self.lines[index - 1] + 1

    def find_margin(self) -> None:
        """Leave out empty columns on the left. A title may stand in them."""
        rows = [row for row in self.sample(range(len(self))) if filled_count(row) > 1]
        indents = [next(i for i, cell in enumerate(row) if cell) for row in rows]
        if margin := min(indents, default=0):
            self.margin = margin
            self._ends.clear()

    def note_skipped(self, kept: range, reading: Reading) -> None:
        skipped = [*range(kept.start), *range(kept.stop, len(self))]
        for index in skipped:
            if (row := self.row(index))[1:] == ["*"] and is_number(row[0]):
                raise InputError(
                    f"{self.place(index)} is a factor by which MATLAB scaled its display. "
                    "Save the matrix with writematrix or save."
                )
        if skipped:
            text = " ".join(filter(None, self.row(skipped[0])))
            numbers = listed([str(self.lines[index]) for index in skipped], 6)
            reading.note(
                f"Text around the table was skipped: {self.unit.lower()}"
                f"{'s' * (len(skipped) > 1)} {numbers} ({quoted(text)})."
            )


class ColumnTable(Table):
    """A table that is held by its columns, as a frame is. Its header is kept apart."""

    def __init__(self, columns: Sequence[list[str]], dialect: str, unit: str) -> None:
        rows = range(len(columns[0]))
        split = lambda row: [column[row] for column in columns]  # noqa: E731
        super().__init__(list(rows), np.arange(1, len(rows) + 1), split, dialect, unit=unit)  # type: ignore[arg-type]
        self.columns = columns

    def even_columns(self, span: range, width: int) -> list[list[str]]:
        return [column[span.start : span.stop] for column in self.columns]


def ends_of(items: Sequence[Any]) -> list[Any]:
    if len(items) <= 2 * SAMPLE_ROWS:
        return list(items)
    return [*items[:SAMPLE_ROWS], *items[-SAMPLE_ROWS:]]


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def filled_count(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def mostly_words(cells: Iterable[str]) -> bool:
    return sum(-1 if is_entry(cell) else is_name(cell) for cell in cells) > 0


def is_prose(cells: list[str]) -> bool:
    """Whether a row may be a title or a footnote: words, with few numbers among them."""
    filled = [cell for cell in cells[:SAMPLE_ROWS] if cell]
    if len(filled) < 2:
        return all(map(is_name, filled))
    return mostly_words(filled[1:]) or (len(filled) == 2 and filled[0].endswith(":"))
