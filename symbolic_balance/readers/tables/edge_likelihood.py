"""Whether a table that does not say so is an edge list at all, and not a matrix."""

import re

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building.cell_values import (
    GAPS,
    is_counting,
    is_name,
    is_number,
    is_word,
    whole_number,
)
from symbolic_balance.readers.building.sign_words import sign_of
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.readers.tables import edge_names
from symbolic_balance.readers.tables.edge_header import EdgeHeader
from symbolic_balance.readers.tables.edge_names import MOST_BARE_COLUMNS
from symbolic_balance.readers.tables.matrix_position import is_numbering
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table
from symbolic_balance.support.grammar import FUNCTIONS
from symbolic_balance.support.text import listed, quoted

# What no agent is called: sqrt(2), 2*a, a^2, -b or pi/3.
_FORMULA = re.compile(
    rf"\b({'|'.join(FUNCTIONS)})\(|\b([\d.]+|[a-z]) ?(\*\*?|\^) ?([a-z]|pi|\d)\b|^-[a-z]$|\bpi/\d"
)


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
    if any(sign_of(row[2]) and row[2] not in GAPS for row in rows if row[2:]):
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
        and (
            header.width <= MOST_BARE_COLUMNS
            or (header.has_row and header.note != "")
            or any(map(is_word, rows[0]))
        )
        and (
            3 * loops <= len(pairs)
            or (len(set(ids)) > 2 and len({*map(tuple, pairs)}) == len(pairs))
        )
    )


def refuse_formulas_as_ends(table: Table, header: EdgeHeader, reading: Reading) -> None:
    """A square of formulas is a matrix, though its words would pass for the names of agents."""
    if len(table) != header.width or reading.format or reading.ends or reading.symbols is not None:
        return
    ends = (end for row in _from_source(table, header) for end in row[:2])
    if formula := next(filter(_FORMULA.search, ends), None):
        raise InputError(
            f"{quoted(formula)} is not a number, and the table is square like a matrix. Write "
            "decimals or fractions. If each row is a tie, give --format edgelist."
        )


def is_simple(table: Table, header: EdgeHeader) -> bool:
    """Whether a few rows of numbers would make a graph with no loop and no pair twice."""
    if (
        header.target != 1
        or header.width >= MOST_BARE_COLUMNS
        or header.width == len(header.span) == 2
    ):
        return False
    return _is_simple([row[:2] for row in table.sample(header.span)])


def has_remarks(table: Table, header: EdgeHeader) -> bool:
    """Whether ids stand beside a column of words or signs, which a matrix cannot have."""
    rows = _from_source(table, header)
    if len(rows) < 2 or not header.has_row or not _is_simple([row[:2] for row in rows]):
        return False
    columns = list(zip(*rows, strict=False))[2:]
    words = any(all(x.isalpha() and is_name(x) for x in cells) for cells in columns)
    return words or any({"+"} <= {*cells} <= {"+", "-"} for cells in columns)


def doubt_matrix(table: Table, header: EdgeHeader, reading: Reading) -> None:
    """A small square of numbers may be as many ties. Say so, or refuse if that is as likely."""
    if not 2 < header.width <= MOST_BARE_COLUMNS:
        return
    rows, flags = _from_source(table, header), "--format edgelist"
    if not _is_simple([row[:2] for row in rows]):
        counts = is_counting(["".join(row[:1]) for row in rows])
        if header.width == 3 or not (counts or header.doubt):
            return
        rows, flags = [row[1:] for row in rows], f"{flags} --ends 2,3"  # after an id or a group
        if not _is_simple([row[:2] for row in rows]):
            return
    names = header.names if header.names and not is_numbering(header.names) else []
    if len(names) == len(rows) + 1:  # the first column would label the rows
        names = names[1:]
    shared = bool({row[0] for row in rows} & {row[1] for row in rows})
    open_to_doubt = len(names) == len(rows) and reading.labels is None
    if open_to_doubt and _speaks_of_ties(names, rows, shared) and not _is_regular(table, header):
        raise InputError(
            f"The table may be a matrix of the agents {listed(names)}, or {len(rows)} ties. "
            f"Give --format matrix or {flags}."
        )
    if shared or is_simple(table, header):
        reading.note(
            f"A square table of numbers is read as a matrix, though this one could also be "
            f"{counted(len(header.span), 'tie')}. For an edge list, give {flags}."
        )


def _speaks_of_ties(names: list[str], rows: list[list[str]], shared: bool) -> bool:
    if edge_names.hints_at_ties(names):
        return True
    # Agents have capitals or numbers more often than columns do.
    common_nouns = all(len(name) > 2 and name.isalpha() and name.islower() for name in names)
    signed = any(cell.startswith("-") for row in rows for cell in row[2:])
    fractions = all("." in "".join(row[2:]) for row in rows)  # beside two whole numbers
    return common_nouns and len(names) == 3 and (fractions or (shared and signed))


def _is_regular(table: Table, header: EdgeHeader) -> bool:
    """Whether the square is symmetric or has a diagonal of zeros, as ties hardly do."""
    grid = [row[-len(header.span) :] for row in table.sample(header.span)]
    diagonal = {cell for place, row in enumerate(grid) for cell in row[place : place + 1]}
    return diagonal == {"0"} or grid == list(map(list, zip(*grid, strict=False)))


def _is_simple(rows: list[list[str]]) -> bool:
    pairs = [tuple(map(whole_number, row)) for row in rows]
    return len(set(pairs)) == len(pairs) and all(
        None not in pair and len(set(pair)) == 2 for pair in pairs
    )


def _from_source(table: Table, header: EdgeHeader) -> list[list[str]]:
    """Rows as source, target and what follows the source."""
    source, target = header.source, header.target
    return [
        row[source : source + 1]
        + row[target : target + 1]
        + row[source + 1 : target]
        + row[max(source, target) + 1 :]
        for row in table.sample(header.span)
    ]
