"""Where an edge list's header and ties lie, and which of its columns are the ends."""

import re
from collections import Counter
from dataclasses import dataclass

from symbolic_balance.readers.building.cell_values import (
    is_counting,
    is_number,
    is_word,
    whole_number,
)
from symbolic_balance.readers.building.columns import WEIGHT_NAMES, plain_name
from symbolic_balance.readers.building.sign_words import SIGNS, sign_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables import edge_ends, edge_names
from symbolic_balance.readers.tables.delimited import split_words
from symbolic_balance.readers.tables.matrix_position import is_numbering
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table, filled_count, is_prose, trimmed

KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_SNAP = re.compile(r"#\s*((un)?directed graph|nodes:\s*\d)", re.IGNORECASE)


@dataclass
class EdgeHeader:
    span: range  # the rows of ties
    width: int
    names: list[str] | None = None
    source: int = 0
    target: int = 1
    has_row: bool = False  # the names are the row above the ties
    named: bool = False  # the names, and not the positions, tell source from target
    declared: bool = False  # the comments or the rows are in a style that only edge lists have
    note: str = ""
    doubt: str = ""  # why the ends cannot be told

    @property
    def names_a_weight(self) -> bool:
        return edge_names.names_tie_columns(self.names or [])


def named(table: Table, reading: Reading) -> EdgeHeader | None:
    """A header, perhaps in a comment, that names the source and the target."""
    if reading.labels == "none":
        return None
    candidates = [(table.row(i), i + 1) for i in range(min(SAMPLE_ROWS, len(table)))]
    for comment in table.comments[:-SAMPLE_ROWS:-1]:
        if comment.count('"') % 2 == 0:
            text = re.sub(r"^[#%/\s]+((columns|format|fields):\s*)?", "", comment, flags=re.I)
            candidates += [(trimmed(split(text)), 0) for split in (table.split, split_words)]
    for names, start in candidates:
        if start > 1 and not all(_is_title(table.row(i), names) for i in range(start - 1)):
            continue
        # A number that --ends gives may stand in any row, so only a word shows the header.
        by_word = reading.ends and any(map(is_word, reading.ends))
        ends = edge_names.among(names, reading.ends) if by_word else None
        if (ends := ends or edge_names.by_names(names, len(table) - start)) is None:
            continue
        span = _without_footer(table, range(start, len(table)))
        width = _usual_width(table, span) if span else len(names)
        if start and width == len(names) + 1 and _has_row_names(table, span):
            names, ends = ["", *names], (ends[0] + 1, ends[1] + 1)
        # Between spaces, more words than columns make a title, as in 'Ratings from May to June'.
        fits = width == len(names) or (start and (table.has_empty_cells or width > len(names)))
        if fits and width > max(ends):
            header = EdgeHeader(span, len(names), names, *ends, bool(start), True)
            return with_ends(table, header, reading)
    return None


def by_position(table: Table, reading: Reading) -> EdgeHeader:
    """The columns of a list whose header, if it has one, is in words that we do not know."""
    span = _without_footer(table, range(len(table)))
    width = _usual_width(table, span)
    last = table.row(span[-1])
    for _ in range(min(SAMPLE_ROWS, len(span) - 1)):
        row = table.row(span.start)
        # A header is longer than a last tie whose last cells are empty.
        fills = 2 < len(last) < filled_count(row) == len(table.cells(span[-1]))
        if not _states_size(table, span) and (fills or not _is_aside(table, row, last)):
            break
        span = span[1:]
    declared = any(KONECT.match(text) or _SNAP.match(text) for text in table.comments)
    declared = declared or (len(last) == 3 and last[2].startswith("{") and last[2].endswith("}"))
    thirds = {row[2] for row in table.sample(span) if row[2:]}
    declared = declared or ("+" in thirds and thirds <= SIGNS.keys())
    header = EdgeHeader(span, width, declared=declared)
    first, rest = table.row(span.start), span[1:]
    if rest and reading.labels != "none":
        short = len(first) == _usual_width(table, rest) - 1 and _has_row_names(table, rest)
        if reading.labels == "columns" or _is_header(first, table.sample(rest), short):
            header.span, header.has_row = rest, True
            header.names = ["", *first] if short else first
            header.width = len(header.names)
    return with_ends(table, header, reading)


def above_columns(table: Table, names: list[str], reading: Reading) -> EdgeHeader:
    """The header of a table that has its names apart, and so no title or footer to find."""
    ends = edge_names.by_names(names, len(table))
    header = EdgeHeader(range(len(table)), len(names), names, *ends or (0, 1), named=bool(ends))
    return with_ends(table, header, reading)


def with_ends(table: Table, header: EdgeHeader, reading: Reading) -> EdgeHeader:
    """The header with the ends that --ends gives, or else those that the data bear out."""
    if reading.ends:
        header.source, header.target = edge_names.as_asked(header.names, header.width, reading.ends)
        return header
    if not header.named:
        header.source, header.target = edge_names.by_place(header.names)
    if not header.declared:
        names = None if header.names and is_numbering(header.names) else header.names
        first = header.source, header.target
        verdict = edge_ends.by_data(table, header.span, names, header.width, first)
        if not header.named:
            header.source, header.target = edge_names.in_order(names, verdict.ends)
            header.note, header.doubt = verdict.note, verdict.doubt
        elif verdict.ends != first:  # the names stand, but not in silence
            header.note, header.doubt = verdict.against_names, verdict.misnamed
    return header


def _states_size(table: Table, span: range) -> bool:
    """Whether the first row is 'agents', 'agents ties' or 'rows columns ties', above triples."""
    row, ties = table.row(span.start), span[1:]
    sizes = [size for size in map(whole_number, row) if size is not None]
    if not len(ties) > len(table.row(span[-1])) == 3 >= len(row) == len(sizes) > 0:
        return False
    ids = [whole_number(cell) or 0 for tie in table.sample(ties) for cell in tie[:2]]
    return len(row) == 1 or (sizes[-1] == len(ties) and sizes[0] == sizes[-2] >= max(ids))


def _is_title(row: list[str], names: list[str]) -> bool:
    return is_prose(row) or filled_count(row) < filled_count(names)


def _usual_width(table: Table, span: range) -> int:
    widths = Counter(map(len, table.sample(span)))
    return max(widths, key=lambda width: (widths[width], width))


def _has_row_names(table: Table, span: range) -> bool:
    """R numbers the rows, and gives that column no name. A subset keeps its old numbers."""
    firsts = [row[0] for row in table.sample(span) if row]
    if not all(map(str.isdigit, firsts)) or len(set(firsts)) < len(firsts):
        return False
    return is_counting(firsts[:SAMPLE_ROWS]) or str(table.records[span[0]]).startswith('"')


def _is_aside(table: Table, row: list[str], typical: list[str]) -> bool:
    """Whether a row at one end is a title or a footnote, beside a typical tie."""
    if not row or not is_prose(row):
        return False
    if table.has_empty_cells and filled_count(row) == 1:
        return True
    if len(row) == len(typical) or (len(row) + 1 == len(typical) and table.has_empty_cells):
        return row[0].endswith(":")
    if len(row) + 1 == len(typical) and is_numbering(row):
        return False
    # A tie may have remarks in columns that the others leave empty.
    alike = list(map(is_number, row[: len(typical)])) == list(map(is_number, typical))
    if table.has_empty_cells and alike and any(map(is_number, typical)):
        return False
    if all(map(is_number, typical[:2])) or row[0].endswith(":") or len(row) == 1:
        return True
    # A longer row that ends as the ties do is a tie with a space in a label.
    return len(row) > len(typical) > 2 and is_word(row[-1]) and not is_word(typical[-1])


def _without_footer(table: Table, span: range) -> range:
    for _ in range(min(SAMPLE_ROWS, len(span) - 1)):
        row = table.row(span[-1])
        if not _is_aside(table, row, table.row(span[(len(span) - 1) // 2])):
            break
        # One word may be a tie cut short, unless an empty line sets it apart.
        cut_short = " " not in row[0] and len(row) < 3 and not row[0].endswith(":")
        if cut_short and not table.is_set_apart(span[-1]):
            break
        span = span[:-1]
    return span


def _is_header(first: list[str], rows: list[list[str]], short: bool) -> bool:
    """Whether the first row has a word above a column of numbers or signs, or is a program's."""
    if first and not first[0] and len(first) > 2:
        return True
    if is_numbering(first) and first[0] == "V1" and len(first) > 2:
        return True
    if first[:3] == ["0", "1", "2"] or first == ["0", "1"]:  # pandas, above names
        return all(is_word(row[0]) for row in rows if row)
    if len(first) > max(map(len, rows)) and is_number(first[-1]):
        return False  # a tie with the delimiter in a label
    if len(first) == 2 and _stands_out(first, [cell for row in rows for cell in row]):
        return True
    for place, cell in enumerate(first, start=short):
        below = [row[place] for row in rows if row[place:] and row[place]]
        if is_word(cell) and cell.lower() not in SIGNS and below:
            numeric = all(not is_word(x) or x.lower() in SIGNS for x in below)
            # An unknown relation above known ones is a tie's, if the names beside it are agents'.
            agents = any(set(row) & {x for x in first if is_word(x)} for row in rows)
            numeric = numeric or (not sign_of(cell) and all(map(sign_of, below)) and not agents)
            # A slip in the first tie's weight must not turn the tie into a header.
            recurs = any({*first[:2]} & {*row[short : short + 2]} for row in rows)
            sure = plain_name(cell) in (*WEIGHT_NAMES, "w")
            if numeric and (sure or not recurs) and not any(map(is_number, first[:2])):
                return True
    return False


def _stands_out(pair: list[str], agents: list[str]) -> bool:
    """Whether two words are unlike the names below: group1 and group2, or in lower case alone."""
    if not all(map(is_word, pair)) or len(set(agents)) > len(agents) - 2 or {*pair} & {*agents}:
        return False
    stem = pair[0][:-1]
    if len(stem) > 1 and pair == [f"{stem}1", f"{stem}2"]:
        return not any(agent.startswith(stem) or agent[-1:].isdigit() for agent in agents)
    return all(map(str.islower, pair)) and all(agent[:1].isupper() for agent in agents)
