"""Where in a table the matrix lies, and which of its sides carry labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from symbolic_balance.readers.building.cell_values import (
    GAPS,
    is_counting,
    is_name,
    is_number,
    is_word,
)
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.rows import (
    SAMPLE_ROWS,
    Table,
    mostly_words,
    trimmed,
)
from symbolic_balance.readers.tables.titles_and_footers import has_stray_row_above, spans

_INDEX_NAMES = {"", "id", "index", "x", "row", "no", "nr", "unnamed: 0", "...1"}
_MOST_HEADER_LEVELS = 4
_NUMERIC_START = re.compile(r"[-+−–(]?[.,]?\d|[-+]?inf(inity)?$", re.IGNORECASE)


@dataclass
class Layout:
    rows: range  # of the entries
    row_labels: bool = False
    header: list[str] | None = None  # the column labels, without a corner cell
    whole: range | None = None  # the rows that are not skipped text, if more than `rows`
    doubtful: bool = False  # only a count 0, 1, 2 or 1, 2, 3 shows the labels to be labels
    note: str = ""


def with_matching_labels(table: Table, reading: Reading) -> Layout | None:
    """A header that names the same agents as the first column."""
    if reading.labels not in (None, "both"):
        return None
    for span in spans(table, short_rows=True):
        first, rows = table.row(span.start), span[1:]
        size = len(rows)
        if not size or len(first) not in (size, size + 1):
            continue
        header = first[-size:]
        # Without a corner cell, the first line of a list of names can match by chance.
        sure = len(first) > size and (size > 2 or not first[0])
        if "" in header or not (sure or _has_entries(table, rows)):
            continue
        if not size - 1 <= _width(table, rows, padded=True) - 1 and reading.missing is None:
            continue
        if column_order(first_column(table, rows), header) is None:
            continue
        layout = Layout(rows, True, header, span)
        if reading.labels or any(map(is_word, header)) or _numbers_are_labels(table, layout):
            return layout
    return None


def without_row_numbers(table: Table, reading: Reading) -> Table:
    """R and pandas number the rows even where the next column holds their labels."""
    header, rows = table.row(0), range(1, len(table))
    if table.margin or len(header) != len(rows) + 2 or header[0].lower() not in _INDEX_NAMES:
        return table
    rest = replace(table, split=lambda record: table.split(record)[1:])
    if not is_counting(first_column(table, rows)) or not with_matching_labels(rest, reading):
        return table
    reading.note("The first column counts the rows, and was left out.")
    return rest


def without_index_name(table: Table) -> Table:
    """Under a header of several levels, pandas gives the name of the index a row of its own."""
    for index in range(2, min(_MOST_HEADER_LEVELS + 1, len(table) - 1)):
        row, header = table.row(index), table.row(index - 1)
        fits = len(row) == 1 and len(header) == len(table) - index > 2 and table.has_empty_cells
        if fits and is_name(row[0]) and row[0] not in header:
            kept = [*range(index), *range(index + 1, len(table))]
            records, lines = ([side[i] for i in kept] for side in (table.records, table.lines))
            return replace(table, records=records, lines=lines)
    return table


def _numbers_are_labels(table: Table, layout: Layout) -> bool:
    """The first row of any symmetric matrix equals its first column, so more must speak for it."""
    rows, header = layout.rows, layout.header or []
    first = table.row(rows.start - 1)
    corner = first[0]
    # Any 3 x 3 table of zeros and ones may hold the same two numbers in another order.
    if corner and len(rows) == 2 and header != first_column(table, rows):
        return corner.lower() in _INDEX_NAMES - {"x"} or str(table.records[rows[0]])[0] == '"'
    if len(first) == len(rows):  # R's header, one cell short
        layout.note = "The first row is one cell short, so its numbers were read as labels."
        return len(rows) > 1 and _width(table, rows) == len(rows) + 1
    if not corner and not _diagonal_is_empty(table, rows):
        return True
    if len(rows) < 2 or (corner and (not is_word(corner) or _NUMERIC_START.match(corner))):
        return False
    if corner.lower() not in _INDEX_NAMES - {"", "x"}:
        layout.note = (
            "The numbers in the first row and column were read as labels. "
            "If they are entries, give --labels none."
        )
    rising = len(rows) > 2 and _are_ids(header) and header == sorted(header, key=float)
    return bool(corner) or rising


def by_shape(table: Table, reading: Reading) -> Layout | None:
    """The first layout under which the table is square."""
    for span in spans(table, short_rows=False):
        for side, fit in _FITS.items():
            if reading.labels in (None, side) and (
                layout := fit(table, span, bool(reading.labels))
            ):
                return layout
    return None


def first_column(table: Table, rows: range) -> list[str]:
    return [cells[0] if cells else "" for cells in table.rows(rows)]


def column_order(rows: Sequence[str], columns: Sequence[str]) -> list[int] | None:
    """For each row the column of the same label, if all have one."""
    for key in (str, _folded, _as_r_spells, _without_prefix):
        position = {key(label): place for place, label in enumerate(columns)}
        order = [position.get(key(label), -1) for label in rows]
        if sorted(order) == list(range(len(columns))):
            return order
    return None


def is_numbering(labels: Sequence[str]) -> bool:
    """Whether the labels are a program's, such as 0, 1, 2 or V1, V2, V3."""
    return is_counting(list(map(_without_prefix, labels)))


def _without_prefix(label: str) -> str:
    match = re.fullmatch(r"(?:V|X|Var|Column ?)?(\d+)\.?", label)
    return match[1] if match else label


def _folded(label: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


def _as_r_spells(label: str) -> str:
    """read.csv turns the column 'Ann Lee' into Ann.Lee, and '7' into X7."""
    text = re.sub(r"[\W_]", ".", label)
    return text if text[:1].isalpha() else f"X{text}"


def _width(table: Table, rows: range, *, padded: bool = False) -> int:
    width = max(map(len, table.sample(rows)))
    return max(width, len(table.cells(rows[0]))) if padded else width


def _has_entries(table: Table, rows: range) -> bool:
    """Whether most cells after the first column at least begin like numbers."""
    second = [row[1] for row in table.sample(rows) if row[1:]]
    if len(second) > 1 and all(is_word(x) and not _NUMERIC_START.match(x) for x in second):
        return False  # the targets of an edge list
    cells = [cell for row in table.sample(rows) for cell in row[1:SAMPLE_ROWS] if cell not in GAPS]
    numeric = sum(bool(_NUMERIC_START.match(cell)) or is_number(cell) for cell in cells)
    return 2 * numeric > len(cells) or (not cells and len(rows) > 1)


def _diagonal_is_empty(table: Table, rows: range) -> bool:
    cells = (table.row(index)[k + 1 : k + 2] for k, index in enumerate(rows[:SAMPLE_ROWS]))
    return all(GAPS.issuperset(cell) for cell in cells)


def _starts_with_words(table: Table, rows: range) -> bool:
    return mostly_words(row[0] for row in table.sample(rows) if row)


def _is_square(table: Table, rows: range, labelled: bool) -> bool:
    wanted = len(rows) + labelled
    width = _width(table, rows)
    return width == wanted or (width == wanted - 1 and len(table.cells(rows[0])) == wanted)


def _both(table: Table, span: range, forced: bool) -> Layout | None:
    first, rows = table.row(span.start), span[1:]
    size = len(rows)
    if not size or len(first) not in (size, size + 1):
        return None
    header, corner = first[-size:], first[0] if len(first) > size else ""
    layout = Layout(rows, True, header, span)
    if forced:
        return layout
    named_rows = _starts_with_words(table, rows)
    if not _has_entries(table, rows) or not _is_square(table, rows, True):
        return None
    if not any(table.row(rows.start)[:1]):  # a second header
        return None
    if mostly_words(header):
        return layout if named_rows or (size > 1 and corner.lower() in _INDEX_NAMES) else None
    if named_rows:
        return layout if not corner or (size > 2 and is_numbering(header)) else None
    # Numbers all round: an empty corner means labels, unless the whole diagonal is empty.
    is_corner = len(first) > size > 1 and not corner and not _diagonal_is_empty(table, rows)
    return layout if is_corner and _are_ids(header) else None


def _columns(table: Table, span: range, forced: bool) -> Layout | None:
    first, rows = table.row(span.start), span[1:]
    if forced and _is_square(table, span, False) and (header := _commented(table, span, True)):
        return Layout(span, False, header)
    if not rows or len(first) != len(rows) or not _is_square(table, rows, False):
        return None
    layout = Layout(rows, False, first, span)
    if forced:
        return layout
    if _starts_with_words(table, rows) or not (len(rows) == 1 or _has_entries(table, rows)):
        return None
    if mostly_words(first):
        lines = [table.lines[index] for index in span[:3]]
        set_apart = len(lines) == 3 and lines[1] - lines[0] > lines[2] - lines[1]
        return None if set_apart and not table.has_empty_cells else layout  # a title of n words
    if is_counting(first) and (first[0] == "0" or len(first) > 3) and len(first) > 1:
        layout.doubtful = True
        layout.note = "The first row counts the columns, and was read as their labels."
        return layout
    return None


def _rows(table: Table, span: range, forced: bool) -> Layout | None:
    if not _is_square(table, span, True) or (not forced and has_stray_row_above(table, span)):
        return None
    has_corner = not any(table.row(span.start)[:1])
    if forced or (not has_corner and _starts_with_words(table, span) and _has_entries(table, span)):
        return Layout(span, True, _commented(table, span, False))
    if len(span) > 3 and is_counting(first_column(table, span)):
        note = "The first column counts the rows, and was read as their labels."
        return Layout(span, True, doubtful=True, note=note)
    return None


def _bare(table: Table, span: range, forced: bool) -> Layout | None:
    if not _is_square(table, span, False):
        return None
    if forced:
        return Layout(span)
    first = table.row(span.start)
    if len(span) > 1 and (_starts_with_words(table, span) or all(map(is_name, first or [""]))):
        return None
    if has_stray_row_above(table, span):
        return None
    layout = Layout(span, False, _commented(table, span, False))
    if layout.header:
        layout.note = "The labels are from the comment above the matrix."
    elif len(span) > 2 and all(map(is_number, first[1:])):
        edge = first_column(table, span)[1:]
        if first[1:] == edge and (is_counting(edge) or (first[0] in GAPS and _are_ids(edge))):
            layout.note = (
                "The first row and column were read as entries. "
                "If they are labels, give --labels both."
            )
    return layout


def _are_ids(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _commented(table: Table, span: range, forced: bool) -> list[str] | None:
    """Column labels in a comment, where numpy.savetxt puts them."""
    if not table.comments or table.comments[-1].count('"') % 2:
        return None
    text = table.comments[-1].lstrip("#%/ ")
    if not forced and (not table.has_empty_cells or f"{table.delimiter} " in text):
        return None  # any sentence of the right length would do
    cells = trimmed(table.split(text))
    cells = cells[1:] if len(cells) == len(span) + 1 else cells
    return cells if len(set(cells)) == len(cells) == len(span) > 1 and mostly_words(cells) else None


_FITS = {"both": _both, "columns": _columns, "rows": _rows, "none": _bare}
