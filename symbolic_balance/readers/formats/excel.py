"""Excel workbooks, through openpyxl. Formulas are never run: their saved results are read."""

import io
import unicodedata
import warnings
from bisect import bisect
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import MAX_DENSE_AGENTS, LabelledMatrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.content.source import damage_reported, open_archive
from symbolic_balance.readers.formats.excel_package import WHAT, Package, as_transitional, inspect
from symbolic_balance.readers.options import STAGE, Reading, counted
from symbolic_balance.readers.tables.delimited import text_table
from symbolic_balance.readers.tables.matrix_or_edges import read_table
from symbolic_balance.readers.tables.rows import Table, filled_count, trimmed
from symbolic_balance.support.text import listed, quoted

MAX_SHEET_ROWS = 1_048_576  # Excel's own limit
MAX_SHEET_CELLS = (MAX_DENSE_AGENTS + 100) ** 2  # the largest matrix, with labels and margins

_ROWS_THAT_SHOW_A_TABLE = 200

Rows = dict[int, list[str]]  # by their numbers


def read_workbook(data: bytes, reading: Reading) -> LabelledMatrix:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        archive = open_archive(data)
        package = inspect(archive)
        if package.is_strict:
            data = as_transitional(archive)
        with closing(_open(data, results=True)) as book:
            heights = {sheet: sheet.max_row or 0 for sheet in book.worksheets}  # as declared
            sheets = _sheets_with_tables(book, reading)

            def build(position: int) -> LabelledMatrix:
                sheet = sheets[position]
                rows = _numbered_rows(sheet, heights[sheet], reading)
                if package.has_formulas:
                    _check_formulas(rows, _open(data, results=False)[sheet.title], package, reading)
                _fill_merged(rows, package.merged.get(sheet._worksheet_path, ()), reading)
                dialect = f"xlsx sheet {quoted(sheet.title)}" if len(sheets) == 1 else "xlsx"
                return read_table(_table(rows, dialect, reading), reading)

            return choose_layer([sheet.title for sheet in sheets], build, reading, "sheet")


@damage_reported(WHAT)
def _open(data: bytes, *, results: bool) -> Any:
    stream = io.BytesIO(data)
    return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)


def _sheets_with_tables(book: Any, reading: Reading) -> list[Any]:
    """The sheets to choose from: all, unless only one has more than a column of notes."""
    widths = {
        sheet: max(
            (filled_count(x) for _, x in islice(_rows(sheet), _ROWS_THAT_SHOW_A_TABLE)), default=0
        )
        for sheet in book.worksheets
    }
    filled = [sheet for sheet, width in widths.items() if width]
    tables = [sheet for sheet, width in widths.items() if width > 1]
    if not filled:
        raise InputError("The workbook is empty. Give a matrix or a list of ties.")
    if len(filled) == 1:
        return filled
    if len(tables) == 1 and not reading.wants_layer:
        others = [sheet.title for sheet in filled if sheet not in tables]
        reading.note(f"Sheets without a table were skipped: {listed(others)}.")
        return tables
    return filled


def _rows(sheet: Any, mark: str = ".") -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, with their numbers."""
    sheet.reset_dimensions()  # what the sheet declares may be wrong, or huge
    cells = 0
    for number, values in enumerate(_values(sheet), start=1):
        cells += len(values)
        if number > MAX_SHEET_ROWS or cells > MAX_SHEET_CELLS:
            raise LimitError(
                f"A sheet may span {MAX_SHEET_ROWS:,} rows and {MAX_SHEET_CELLS:,} cells. "
                "Copy the table to a new workbook, or save it as CSV."
            )
        if values and (row := trimmed([_text(value, mark) for value in values])):
            yield number, row


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    with damage_reported(WHAT):
        yield from sheet.iter_rows(values_only=True)


def _text(value: Any, mark: str) -> str:
    """A double becomes the shortest decimal that gives it: Excel saves 0.29 as 0.28999...98."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", mark)
    return unicodedata.normalize("NFC", str(getattr(value, "text", value)).strip())


def _numbered_rows(sheet: Any, height: int, reading: Reading) -> Rows:
    rows = {}
    # --decimal speaks of the cells that hold text, so the numbers are written to agree with it.
    for number, row in _rows(sheet, "," if reading.decimal == "comma" else "."):
        reading.progress(STAGE, number, max(number, height))
        rows[number] = row
    return rows


def _check_formulas(rows: Rows, formulas: Any, package: Package, reading: Reading) -> None:
    """A program that writes a formula cannot calculate it, and saves no result, or else 0."""
    results: dict[str, str] = {}  # by cell
    for number, written in _rows(formulas):
        row = rows.setdefault(number, [])
        row += [""] * (len(written) - len(row))
        for place, formula in enumerate(written):
            if not formula.startswith("=") or row[place] == formula:
                continue
            # One that can give empty text, as in =IF(A1=B1, "", 1), has given it.
            if row[place] or package.never_calculated or '""' not in formula:
                results[f"{get_column_letter(place + 1)}{number}"] = row[place]
                row[place] = row[place] or formula  # an error, should it be an entry
    zeros = [cell for cell, result in results.items() if result == "0"]
    remedy = "Open the workbook in a spreadsheet, recalculate it and save it."
    if zeros and {*results.values()} <= {"0", ""}:
        if package.never_calculated:
            raise InputError(
                f"The workbook's formulas were never calculated: the 0 saved in "
                f"{listed(zeros, 6)} only holds the place of a result. {remedy}"
            )
        reading.note(
            f"Every formula has the saved result 0 ({listed(zeros, 6)}), as if none had been "
            f"calculated. If so: {remedy[0].lower()}{remedy[1:]}"
        )
    elif results and (
        package.never_calculated or package.calculated_by_hand or "" in results.values()
    ):
        reading.note(
            f"The saved results of {counted(len(results), 'formula')} ({listed(list(results), 6)}) "
            f"may be absent or out of date. {remedy}"
        )


def _fill_merged(rows: Rows, merged: Iterable[tuple[int, int, int]], reading: Reading) -> None:
    """pandas merges an index cell with those below it that have the same value."""
    numbers, filled = sorted(rows), 0
    for column, first, last in sorted(merged):
        value = rows.get(first, [])[column : column + 1]
        for number in numbers[bisect(numbers, first) : bisect(numbers, last)] if any(value) else ():
            row = rows[number]
            filled += max(column + 1 - len(row), 1)
            if filled > MAX_SHEET_CELLS:
                raise LimitError(f"A sheet may span {MAX_SHEET_CELLS:,} cells. Unmerge its cells.")
            row += [""] * (column + 1 - len(row))
            row[column] = value[0]
    if filled:
        reading.note("A cell that is merged with those below it gave its value to each of them.")


def _table(rows: Rows, dialect: str, reading: Reading) -> Table:
    numbers = [number for number in sorted(rows) if any(rows[number])]
    if all(len(rows[number]) == 1 for number in numbers) and len(numbers) > 1:
        reading.note("The sheet has one column, whose cells were split like lines of text.")
        return text_table("\n".join(rows[number][0] for number in numbers), reading)
    width = max(map(len, rows.values()))
    records = [rows[number] for number in numbers]
    table = Table(
        records, numbers, lambda row: row + [""] * (width - len(row)), dialect, unit="Row"
    )
    if len(records) * width > MAX_SHEET_CELLS:
        raise LimitError(f"A sheet may span {MAX_SHEET_CELLS:,} cells. Delete stray cells.")
    table.find_margin()
    return table
