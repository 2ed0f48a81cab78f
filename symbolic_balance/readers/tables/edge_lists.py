"""An edge list in a table: its agents, and what SNAP, KONECT, Gephi and networkx add."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.cell_values import (
    GAPS,
    Numbers,
    is_counting,
    is_word,
    whole_number,
)
from symbolic_balance.readers.building.columns import Column, Columns, check_attribute_count
from symbolic_balance.readers.building.from_ties import Ties, check_tie_count
from symbolic_balance.readers.building.weights import weighted_matrix
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.readers.tables.edge_agents import TieEnds, occurring
from symbolic_balance.readers.tables.edge_header import KONECT, EdgeHeader, above_columns
from symbolic_balance.readers.tables.matrix_position import is_numbering
from symbolic_balance.readers.tables.rows import MARGINS, SAMPLE_ROWS, ColumnTable, Table, trimmed
from symbolic_balance.support.text import listed, quoted

_DIRECTIONS = {"directed": False, "undirected": True, "mutual": True}  # to whether it is mutual
_IS_DIRECTED = {"true": False, "1": False, "false": True, "0": True}
_ATTRIBUTE = re.compile(r"'([^']*)': (?:(?:np\.\w+|Decimal)\()?'?(Fraction\([^)]*|[^,')}]*)")


def read_edges(
    table: Table, header: EdgeHeader, reading: Reading, numbers: Numbers
) -> LabelledMatrix:
    span = header.span
    if not span:
        raise InputError("The edge list is empty: it has a header and no ties. Add some.")
    if header.doubt:
        raise InputError(header.doubt)
    check_tie_count(len(span))
    table.note_skipped(range(span.start - header.has_row, span.stop), reading)
    ends, cells = _read_rows(table, header, reading)
    spellings, pairs = ends.numbered()
    lines = np.asarray(table.lines[span.start : span.stop])
    columns = _columns(cells, header)
    if (rows := columns.rows_where(reading)) is not None:  # agents of other rows are left out too
        columns, lines = columns.only(rows), lines[rows]
        spellings, pairs = occurring(spellings, pairs[rows])
    _check_ends(table, lines, spellings, pairs)
    labels, positions = _agents(table, spellings, reading)
    sources, targets = np.array(positions)[pairs].T
    mutual = _directions(table, columns, len(lines))
    _compare_declared_ties(table, len(span), reading)
    style = "KONECT edge list" if any(map(KONECT.match, table.comments)) else "edge list"
    ties = Ties(labels, sources, targets, mutual, lines, table.unit)
    _note_guesses(table, header, ties, reading)
    names = dict(enumerate(header.names or []))
    called = [
        quoted(names[end]) if names.get(end) else f"column {end + 1}"
        for end in (header.source, header.target)
    ]
    detail = "from {} to {}".format(*called)
    matrix = weighted_matrix(ties, columns, reading, numbers, style, detail)
    return replace(matrix, read_as=f"{matrix.read_as}, {table.dialect}")


def read_columns(
    names: list[str], columns: list[list[str]], dialect: str, unit: str, reading: Reading
) -> LabelledMatrix:
    """Ties that come as columns, each with its name."""
    check_attribute_count(len(names) - 2)
    table = ColumnTable(columns, dialect, unit)
    header = above_columns(table, names, reading)
    return read_edges(table, header, reading, Numbers(reading, reading.decimal or "point"))


def _read_rows(
    table: Table, header: EdgeHeader, reading: Reading
) -> tuple[TieEnds, dict[int, list[str]]]:
    """The ends of the ties, and the other columns by their place."""
    width = max(header.width, header.source + 1, header.target + 1)
    if not header.names and width == 2 and any(row[2:] for row in table.sample(header.span)):
        width = 3
    check_attribute_count(width - 2)
    others: dict[int, list[str]] = {
        place: [] for place in range(width) if place not in (header.source, header.target)
    }
    ends = TieEnds()
    for part in reading.batches(len(header.span), "Reading the ties"):
        span = header.span[part]
        columns = table.even_columns(span, width)
        if columns is None or (table.delimiter and header.names and header.names[0] in columns[0]):
            columns = _checked_columns(table, header, span, width)
        ends.add(columns[header.source], columns[header.target])
        for place, column in others.items():
            shared: dict[str, str] = {}  # one object for each spelling of a weight
            cells = columns[place]
            column += map(shared.setdefault, cells, cells) if table.delimiter else cells
    return ends, others


def _checked_columns(table: Table, header: EdgeHeader, span: range, width: int) -> list[list[str]]:
    flat: list[str] = []
    for index, cells in zip(span, table.rows(span), strict=True):
        if cells == header.names:
            raise InputError(
                f"{table.place(index)} repeats the header, as if two lists had been joined. "
                "Delete it, or keep each list in a file of its own."
            )
        if len(cells) != width:
            # More cells than names: an unquoted delimiter may have shifted the rest.
            if any(cells[width:]) and (width < 4 or header.names):
                raise InputError(
                    f"The table is ragged: {table.place(index).lower()} has "
                    f"{len(trimmed(cells))} cells, not {width}. Put quotation marks round a "
                    "label or a number that holds the delimiter."
                )
            cells = cells[:width] + [""] * (width - len(cells))
        flat += cells
    return [flat[place::width] for place in range(width)]


def _check_ends(table: Table, lines: np.ndarray, names: list[str], pairs: np.ndarray) -> None:
    check_size(len(names), dense=False)
    # Among names, NA is Namibia. Among numbers it is a gap.
    gaps = [name for name in names if name in GAPS]
    if gaps and any(name not in GAPS and whole_number(name) is None for name in names):
        gaps = [name for name in gaps if not name]
    if gaps:
        tie = int(np.argmax(pairs == names.index(gaps[0]))) // 2
        raise InputError(
            f"{table.unit} {lines[tie]}: a tie needs a source and a target, and one is missing. "
            "Fill it in, or delete the row."
        )


def _agents(table: Table, names: list[str], reading: Reading) -> tuple[tuple[str, ...], list[int]]:
    """The labels, and the position of each spelling. Integers are in order of size."""
    values = [value for value in map(whole_number, names) if value is not None]
    if len(values) < len(names):
        spelled = [name.replace("\u00a0", " ") for name in names]
        places = {name: place for place, name in enumerate(dict.fromkeys(spelled))}
        _note_lookalikes(list(places), reading)
        return tuple(places), [places[name] for name in spelled]
    plain = all(map(str.isdigit, names))
    spelled = names if plain else [x if x.isdigit() else str(whole_number(x)) for x in names]
    ids = dict(zip(values, spelled, strict=True))
    for value in _declared_ids(table, ids.keys(), reading):
        ids.setdefault(value, str(value))
    order = dict(zip(sorted(ids), range(len(ids)), strict=True))
    return tuple(map(ids.__getitem__, order)), list(map(order.__getitem__, values))


def _note_lookalikes(names: list[str], reading: Reading) -> None:
    folded = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
    uses = Counter(folded)
    if alike := [name for name, key in zip(names, folded, strict=True) if uses[key] > 1]:
        reading.note(
            f"These labels look alike, but were read as different agents: {listed(alike, 6)}."
        )
    words = [name for name in names if whole_number(name) is None]
    if 2 * len(words) < len(names):
        reading.note(f"Most agents are numbers, but these are agents too: {listed(words, 6)}.")


def _declared_ids(table: Table, ids: Collection[int], reading: Reading) -> range:
    """All ids, if a comment says how many agents there are and those that occur fit in."""
    text = "\n".join(table.comments[:SAMPLE_ROWS])
    stated = re.search(r"^#\s*nodes:\s*(\d{1,18})\b", text, re.I | re.M) or (
        KONECT.match(text) and re.search(r"^%\s*\d+\s+(\d{1,18})\s+\1\s*$", text, re.M)
    )
    bare = re.match(r"#\s*(\d{1,18})\s*$", text, re.M)
    # A bare number may be a year, so it must be near the number of agents that occur.
    match = stated or (bare if bare and int(bare[1]) <= 2 * len(ids) else None)
    if not match or int(match[1]) == len(ids):
        return range(0)
    count = int(match[1])
    check_size(max(count, 1), dense=False)
    first = 0 if 0 in ids or (not KONECT.match(text) and max(ids) < count) else 1
    if max(ids) >= first + count:
        reading.note(f"The header declares {count:,} agents, but {len(ids):,} occur and were read.")
        return range(0)
    reading.note(
        f"The header declares {count:,} agents, so they are numbered {first} to "
        f"{first + count - 1}, with {count - len(ids):,} in no tie."
    )
    return range(first, first + count)


def _compare_declared_ties(table: Table, found: int, reading: Reading) -> None:
    text = "\n".join(table.comments[:SAMPLE_ROWS])
    match = re.search(r"^#.*\bedges:\s*(\d{1,18})\b", text, re.I | re.M) or (
        KONECT.match(text) and re.search(r"^%\s*(\d{1,18})\s+\d+\s+\d+\s*$", text, re.M)
    )
    if match and found not in (int(match[1]), 2 * int(match[1])):
        reading.note(
            f"The header declares {counted(int(match[1]), 'tie')}, but the file has {found:,}. "
            "It may be cut short."
        )


def _columns(cells: dict[int, list[str]], header: EdgeHeader) -> Columns:
    """The columns beside the ends."""
    others = list(cells)
    if len(others) == 1 and cells[others[0]][0].startswith("{"):
        return Columns.of(_from_dictionaries(cells[others[0]]))
    names = header.names or []
    known = bool(names) and not is_numbering(names[header.source :] if not header.named else [])
    given = {i: names[i] if known and names[i:] else f"column {i + 1}" for i in others}
    uses = Counter(given.values())
    columns = []
    for place, name in given.items():
        if name and uses[name] > 1:
            uses[name] -= 1  # so the last of the namesakes keeps the name
            name = f"{name} (column {place + 1})"
        column = Column(name or f"column {place + 1}", cells[place], place + 1)
        # A first column without a name is the row number that pandas and R write.
        if name or place or len(column.values) < len(column.cells):
            columns.append(column)
    after = max(header.source, header.target) + 1
    return Columns(columns, f"column {after + 1}" if not known and after in given else None)


def _from_dictionaries(cells: list[str]) -> dict[str, list[str | None]]:
    """networkx's {'weight': -1}, taken apart as text and never evaluated."""
    columns: dict[str, list[str | None]] = {}
    for tie, cell in enumerate(cells):
        for name, value in _ATTRIBUTE.findall(cell):
            if name not in columns and len(columns) < SAMPLE_ROWS:
                columns[name] = [None] * len(cells)
            if name in columns:
                columns[name][tie] = value.removeprefix("Fraction(").replace(", ", "/")
    return columns


def _directions(table: Table, columns: Columns, count: int) -> np.ndarray:
    for column in columns.named(("type", "direction", "directed", "isdirected")):  # as Gephi's
        meanings = _IS_DIRECTED if column.plain.endswith("directed") else _DIRECTIONS
        if column.values and all(kind.lower() in meanings for kind in column.values):
            columns.all.remove(column)
            return np.array([meanings.get((kind or "").lower(), False) for kind in column.cells])
    styles = {match[1].lower() for match in map(KONECT.match, table.comments) if match}
    if "bip" in styles:
        raise InputError(
            "The header says that the network is bipartite: its sources and targets are "
            "numbered separately. Give a network among one set of agents."
        )
    snap = any(re.match(r"#\s*undirected graph", text, re.I) for text in table.comments)
    return np.full(count, snap or "sym" in styles)


def _note_guesses(table: Table, header: EdgeHeader, ties: Ties, reading: Reading) -> None:
    if header.note:
        reading.note(header.note)
    *earlier, last = ("".join(row[:1]).casefold() for row in table.sample(header.span))
    if last in MARGINS and last not in earlier:
        reading.note(
            f"{table.place(header.span[-1])} was read as a tie. If it is a total, delete it."
        )
    if header.named:
        return
    ends = f"columns {header.source + 1} and {header.target + 1} as source and target"
    # With a word above the weights, the header could not be a tie.
    may_be_tie = not any(map(is_word, (header.names or [])[2:]))
    if header.has_row and reading.labels is None and may_be_tie:
        guess = "" if reading.ends or header.note else f", and {ends}. --ends chooses others"
        reading.note(
            f"{table.place(header.span.start - 1)} was read as a header{guess}. "
            "If it is a tie, give --labels none."
        )
    elif header.names and not reading.ends and not header.note:
        reading.note(f"No name tells the ends, so the ties have {ends}. --ends chooses others.")
    if header.names or reading.labels is not None:
        return
    first, *rest = table.sample(header.span)
    uses = np.bincount(np.r_[ties.sources, ties.targets])
    strangers = uses[ties.sources[0]] == uses[ties.targets[0]] == 1 and all(map(is_word, first[:2]))
    # A header may end in a number, such as a year, but hardly in the weight of another tie.
    if rest and strangers and not any(first[2:] and row[2:] == first[2:] for row in rest):
        reading.note(
            f"{table.place(header.span.start)} ({listed(first[:2])}) was read as a tie. "
            "If it is a header, give --labels columns."
        )
    guessed = not header.source and not reading.ends and not header.note
    if guessed and len(first) > 3 and is_counting([row[0] for row in (first, *rest)][:SAMPLE_ROWS]):
        reading.note(
            "Column 1 counts the rows, but was read as the source. If it is not, give --ends 2,3."
        )
