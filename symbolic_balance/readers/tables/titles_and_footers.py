"""Which lines above and below a matrix may be a title or a footer, and not a spoilt row."""

import re
from collections.abc import Iterator

from symbolic_balance.readers.building.cell_values import is_entry, is_name, is_word
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table, filled_count, is_prose


def spans(table: Table, *, short_rows: bool) -> Iterator[range]:
    """The table, and then what is left of it without more and more of a title and a footer."""
    count = len(table)

    def is_text(index: int) -> bool:
        row = table.row(index)
        if is_prose(row) or (not index and row == [str(count - 1)]):  # some write the size first
            return True
        filled = [cell for cell in row if cell]
        middle = table.row(count // 2)
        narrow = len(filled) <= count // 2 and len(filled) < max(3, len(middle))
        if narrow and short_rows:
            return True
        # A title with numbers in it, as in 'Wave 1', unless the rows begin with labels too.
        wordy = not table.has_empty_cells and any(map(is_name, filled[1:]))
        short = narrow or (len(filled) == 2 and not table.has_empty_cells)
        bare = not any(map(is_word, table.row(count - 1) if index < count // 2 else middle))
        return is_name(filled[0]) and (wordy or (short and (bare or short_rows)))

    def is_footer(index: int) -> bool:
        return is_text(index) and not _continues_matrix(table, index)

    most = min(SAMPLE_ROWS, count - 1)
    above = next((k for k in range(most) if not is_text(k)), most)
    below = next((k for k in range(most) if not is_footer(count - 1 - k)), most)
    for start in range(above + 1):
        for stop in range(count, count - below - 1, -1):
            if stop - start >= min(2, count):
                yield range(start, stop)


def has_stray_row_above(table: Table, span: range) -> bool:
    """Whether the line above the entries is no title, but a header or a row that does not fit."""
    if not span.start or not table.has_empty_cells:
        return False
    above = table.row(span.start - 1)
    if filled_count(above) == len(span) + 1:
        return True
    has_commas = table.delimiter == "," and ", " in table.records[span.start - 1]
    is_title = table.is_set_apart(span.start) or has_commas or _is_sentence(above)
    return filled_count(above) > 1 and not is_title


def _continues_matrix(table: Table, index: int) -> bool:
    """Whether a last row may be a row of the matrix, cut short or spoilt, and not a footnote."""
    row = table.row(index)
    words = " ".join(row[1:SAMPLE_ROWS]).split()
    if table.is_set_apart(index) or (row[:1] and row[0].endswith(":")):
        return False
    if all(map(is_entry, words or row)):
        return True
    if not table.has_empty_cells and len({word for word in row if word[1:].isalpha()}) == len(row):
        return False  # a phrase, which has as many words as a row has cells by chance
    return len(row) == len(table.row(len(table) // 2)) > 1 and not _is_sentence(row)


def _is_sentence(row: list[str]) -> bool:
    return any(re.search(r"[=<*]|\w[:.,]$|\w \w", cell) for cell in row[:SAMPLE_ROWS])
