"""Which columns of an edge list hold what: by their names, or else by their position."""

import re
from collections import Counter
from dataclasses import dataclass

from symbolic_balance.readers.building.cell_values import (
    GAPS,
    is_counting,
    is_number,
    is_word,
    whole_number,
)
from symbolic_balance.readers.building.weights import SIGNS, WEIGHTS, plain_name
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.delimited import split_words
from symbolic_balance.readers.tables.matrix_position import is_numbering
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table, filled_count, is_prose, trimmed

_NOUN = r"(?:node|vertex|agent|actor|person|user|character|country|state|name|id|label)"
_ROLES = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst|dest|tgt|trg"),
    ("source|origin", "destination|dest"),
    ("sender", "receiver|recipient"),
    ("ego", "alter"),
    ("rater", "ratee|rated"),
    ("truster|trustor", "trustee"),
    ("row", "col|column"),
    ("level0", "level1"),  # pandas' stack
)
_ENDS = [
    *([re.compile(rf"{_NOUN}?(?:{role}){_NOUN}{{0,2}}") for role in pair] for pair in _ROLES),
    [re.compile(r"source.{1,20}"), re.compile(r"target.{1,20}")],
    [re.compile(rf"{_NOUN}{{1,2}}[1a]"), re.compile(rf"{_NOUN}{{1,2}}[2b]")],
]
# Names that the agents of a matrix might have too.
_WEAK_ENDS = [[re.compile(a), re.compile(b)] for a, b in ("ij", "uv", ("var1", "var2"))]
_NEVER_ENDS = {"", "unnamed0", "index", "edge", "edgeid", "time", "date", "year", *WEIGHTS[:-1]}
KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_SNAP = re.compile(r"#\s*((un)?directed graph|nodes:\s*\d)", re.IGNORECASE)
# Source, target, weight, time and one more. A wider table of bare numbers is no edge list.
_MOST_BARE_COLUMNS = 5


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

    @property
    def names_a_weight(self) -> bool:
        return any(plain_name(name) in WEIGHTS[:-1] for name in self.names or [])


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
        if (ends := _ends(names, len(table) - start)) is None:
            continue
        span = _without_footer(table, range(start, len(table)))
        width = _usual_width(table, span) if span else len(names)
        if start and width == len(names) + 1 and _has_row_names(table, span):
            names, ends = ["", *names], (ends[0] + 1, ends[1] + 1)
        # Between spaces, more words than columns make a title, as in 'Ratings from May to June'.
        fits = width == len(names) or (start and (table.has_empty_cells or width > len(names)))
        if fits and width > max(ends):
            return EdgeHeader(span, len(names), names, *ends, bool(start), True)
    return None


def by_position(table: Table, reading: Reading) -> EdgeHeader:
    """The columns of a list whose header, if it has one, is in words that we do not know."""
    span = _without_footer(table, range(len(table)))
    width = _usual_width(table, span)
    last = table.row(span[-1])
    for _ in range(min(SAMPLE_ROWS, len(span) - 1)):
        row = table.row(span.start)
        if not _states_size(table, span) and not _is_aside(table, row, last):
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
            for name in header.names[:-2]:
                if plain_name(name) not in _NEVER_ENDS:
                    break
                header.source, header.target = header.target, header.target + 1
    return header


def joins_names(table: Table, header: EdgeHeader) -> bool:
    """Whether the ends are names, and not entries spoilt as in 0.4** or 1+2j."""
    rows = _from_source(table, header)
    pairs = [row[:2] for row in rows if len(row) > 1]
    targets = [target for _, target in pairs if is_word(target)]
    return (
        2 * len(pairs) > len(rows)
        and 2 * len(targets) >= len(pairs)
        and any(is_word(source) for source, _ in pairs)
        and not all(re.match(r"[-+−(]?\d*[.+]\d", target) for target in targets)
        and (len(rows) > 1 or header.has_row or not all(map(is_word, rows[0])))
    )


def is_plausible(table: Table, header: EdgeHeader) -> bool:
    """Whether an edge list is likelier than a matrix that is not square."""
    if joins_names(table, header):
        return True
    rows = _from_source(table, header)
    pairs = [row[:2] for row in rows if len(row) > 1]
    if 2 * len(pairs) <= len(rows):
        return False
    ids = [whole_number(cell) for pair in pairs for cell in pair]
    if 10 * ids.count(None) > len(ids):
        return False
    if any(row[2].lower() in SIGNS.keys() - GAPS for row in rows if row[2:]):
        return True
    if header.names_a_weight:
        return True
    if header.source and header.names and is_counting(header.names[1:]) and header.names[1] == "1":
        return False
    if len(header.span) <= 2 * header.width:  # it may be a matrix with a row too many
        no_times = all(is_number(x) and len(x.split(".")[0]) < 4 for x in rows[0][3:])
        if not _is_simple(pairs) or (rows[0][3:] and no_times):
            return False
    connected = len(set(ids)) < len(ids) or len(header.span) > SAMPLE_ROWS
    loops = sum(a == b for a, b in pairs)
    return (
        connected
        and len(header.span) > header.width
        and (header.width <= _MOST_BARE_COLUMNS or any(map(is_word, rows[0])))
        and (
            3 * loops <= len(pairs)
            or (len(set(ids)) > 2 and len({*map(tuple, pairs)}) == len(pairs))
        )
    )


def is_simple(table: Table, header: EdgeHeader) -> bool:
    """Whether a few rows of numbers would make a graph with no loop and no pair twice."""
    if header.source or header.width >= _MOST_BARE_COLUMNS or header.width == len(header.span) == 2:
        return False
    return _is_simple([row[:2] for row in table.sample(header.span)])


def _is_simple(rows: list[list[str]]) -> bool:
    pairs = [tuple(map(whole_number, row)) for row in rows]
    return len(set(pairs)) == len(pairs) and all(
        None not in pair and len(set(pair)) == 2 for pair in pairs
    )


def _from_source(table: Table, header: EdgeHeader) -> list[list[str]]:
    return [row[header.source :] for row in table.sample(header.span)]


def _ends(names: list[str], rows: int) -> tuple[int, int] | None:
    if names == ["", "", "0"] and rows != 2:  # pandas' stack, saved with its index
        return 0, 1
    if names[-2:] == ["variable", "value"] and len(names) in (3, 4):  # melt, in pandas and R
        return len(names) - 3, len(names) - 2
    plain = [plain_name(name[:100]) for name in names[: 10 * SAMPLE_ROWS]]
    weak = len(names) == 2 or any(name in (*WEIGHTS, "x", "freq") for name in plain)
    for patterns in _ENDS + _WEAK_ENDS * (weak and len(names) < _MOST_BARE_COLUMNS):
        found = [[i for i, name in enumerate(plain) if p.fullmatch(name)] for p in patterns]
        if not all(found):
            continue
        source, target = (min(places, key=lambda i: len(plain[i])) for places in found)
        if patterns is _ENDS[-1]:  # agent1, agent2, agent3 are agents, not ends
            third = {plain[source][:-1] + "3", plain[source][:-1] + "c"}
            if third & set(plain) or rows == filled_count(names) == 2:
                return None
        return source, target
    return None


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
    for place, cell in enumerate(first, start=short):
        below = [row[place] for row in rows if row[place:] and row[place]]
        if is_word(cell) and cell.lower() not in SIGNS and below:
            numeric = all(not is_word(x) or x.lower() in SIGNS for x in below)
            # A slip in the first tie's weight must not turn the tie into a header.
            recurs = any({*first[:2]} & {*row[short : short + 2]} for row in rows)
            sure = plain_name(cell) in WEIGHTS
            if numeric and (sure or not recurs) and not any(map(is_number, first[:2])):
                return True
    return False
