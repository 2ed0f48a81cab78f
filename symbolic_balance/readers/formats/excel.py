"""Excel workbooks, through openpyxl. Formulas are never run: their saved results are read."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any
from zipfile import ZipFile

import openpyxl

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import MAX_DENSE_AGENTS, LabelledMatrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.content.source import CHUNK, damage_reported, open_archive
from symbolic_balance.readers.options import STAGE, Reading
from symbolic_balance.readers.tables.delimited import text_table
from symbolic_balance.readers.tables.matrix_or_edges import read_table
from symbolic_balance.readers.tables.rows import Table, filled_count, trimmed
from symbolic_balance.support.text import listed, quoted

MAX_SHEET_ROWS = 1_048_576  # Excel's own limit
MAX_SHEET_CELLS = (MAX_DENSE_AGENTS + 100) ** 2  # the largest matrix, with labels and margins

_WHAT = "xlsx workbook"
_ROWS_THAT_SHOW_A_TABLE = 200
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read_workbook(data: bytes, reading: Reading) -> LabelledMatrix:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        has_formulas = _inspect(open_archive(data))
        with closing(_open(data, results=True)) as book:
            heights = {sheet: sheet.max_row or 0 for sheet in book.worksheets}  # as declared
            sheets = _sheets_with_tables(book, reading)

            def build(position: int) -> LabelledMatrix:
                sheet = sheets[position]
                formulas = _open(data, results=False)[sheet.title] if has_formulas else None
                dialect = f"xlsx sheet {quoted(sheet.title)}" if len(sheets) == 1 else "xlsx"
                table = _table(sheet, heights[sheet], formulas, dialect, reading)
                return read_table(table, reading)

            return choose_layer([sheet.title for sheet in sheets], build, reading, "sheet")


@damage_reported(_WHAT)
def _open(data: bytes, *, results: bool) -> Any:
    stream = io.BytesIO(data)
    return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)


@damage_reported(_WHAT)
def _inspect(archive: ZipFile) -> bool:
    """Whether there are formulas. Refuses entities, and parts longer than they declare."""
    found = False
    for member in archive.infolist():
        with archive.open(member) as file:
            tail = b""
            while chunk := file.read(CHUNK):
                text, tail = tail + chunk, chunk[-32:]
                if b"<!ENTITY" in text.replace(b"\0", b"") and "media/" not in member.filename:
                    raise InputError(
                        "The workbook declares XML entities, which can expand without end, "
                        "so it is refused. Save it again from a spreadsheet."
                    )
                found = found or ("sheet" in member.filename and bool(_FORMULA.search(text)))
    return found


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
    with damage_reported(_WHAT):
        yield from sheet.iter_rows(values_only=True)


def _text(value: Any, mark: str) -> str:
    """A double becomes the shortest decimal that gives it: Excel saves 0.29 as 0.28999...98."""
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", mark)
    return unicodedata.normalize("NFC", str(getattr(value, "text", value)).strip())


def _table(sheet: Any, height: int, formulas: Any, dialect: str, reading: Reading) -> Table:
    rows = {}
    # --decimal speaks of the cells that hold text, so the numbers are written to agree with it.
    for number, row in _rows(sheet, "," if reading.decimal == "comma" else "."):
        reading.progress(STAGE, number, max(number, height))
        rows[number] = row
    # A formula that was never calculated shows as its text, and not as an empty cell.
    if formulas is not None:
        for number, written in _rows(formulas):
            results = rows.get(number, [])
            results += [""] * (len(written) - len(results))
            rows[number] = [a or _unless_blank(b) for a, b in zip(results, written, strict=False)]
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


def _unless_blank(formula: str) -> str:
    """A formula that can give empty text, as in =IF(A1=B1, "", 1), has given it."""
    return "" if '""' in formula else formula
