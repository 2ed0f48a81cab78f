"""A zip archive with a table of edges and one of nodes, as Netzschleuder and Gephi's users have it.

The edges give their ends as ids, and the nodes give each id its name, in the order of the agents.
"""

import re
from dataclasses import replace
from zipfile import ZipFile

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.cell_values import whole_number
from symbolic_balance.readers.building.columns import check_attribute_count, plain_name
from symbolic_balance.readers.building.from_graph import distinct_labels
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.content.source import Content, member_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.delimited import text_table
from symbolic_balance.readers.tables.matrix_or_edges import read_table
from symbolic_balance.readers.tables.rows import Table
from symbolic_balance.support.text import listed, quoted

_TABLE = re.compile(r".*\.(csv|tsv|txt|edges|nodes)", re.IGNORECASE)
_EDGES = re.compile(r"edge|link|(?<![a-z])(ties|arcs)|relation|interaction", re.IGNORECASE)
_NODES = re.compile(r"node|vert(ex|ices)|agent|actors|characters|people", re.IGNORECASE)
_IDS = ("id", "nodeid", "node", "key", "vertex", "index")
_NAMES = ("name", "label")


def read_tables(archive: ZipFile, names: list[str], reading: Reading) -> LabelledMatrix:
    tables = [name for name in names if _TABLE.fullmatch(name)]
    edges = [name for name in tables if _EDGES.search(_base(name))]
    nodes = [name for name in tables if _NODES.search(_base(name)) and name not in edges]
    if not edges and len(nodes) == 1:
        edges = [name for name in tables if name not in nodes]
    if not edges or len(nodes) > 1:
        raise InputError(
            f"The archive holds {listed(names)}. Unpack it and give one file, or keep one table "
            "of edges and one of nodes, with those words in their names."
        )
    if others := [name for name in names if name not in edges + nodes]:
        reading.note(f"These files in the archive were left out: {listed(others, 6)}.")
    if reading.format == "matrix":
        raise InputError("The archive holds a table of edges, and no matrix. Omit --format.")
    reading.format = "edgelist"

    def table(name: str) -> Table:
        return text_table(Content(name, member_of(archive, name)).text(reading), reading)

    def build(position: int) -> LabelledMatrix:
        name = edges[position]
        try:
            matrix = read_table(table(name), reading)
            if nodes:
                name = nodes[0]
                matrix = _among_nodes(matrix, table(name), reading)
        except InputError as error:
            raise type(error)(f"In {quoted(name)}: {error}") from None
        agents = f" with agents from {quoted(nodes[0])}" if nodes else ""
        return replace(matrix, read_as=f"{matrix.read_as}, in a zip archive{agents}")

    if len(edges) == 1:
        return build(0)
    stems = [_base(name).rpartition(".")[0] for name in edges]
    return choose_layer(stems if len({*stems}) == len(stems) else edges, build, reading, "table")


def _base(name: str) -> str:
    return name.rpartition("/")[2]


def _as_id(cell: str) -> str:
    number = whole_number(cell)
    return cell.replace("\u00a0", " ") if number is None else str(number)


def _among_nodes(matrix: LabelledMatrix, table: Table, reading: Reading) -> LabelledMatrix:
    """The matrix among the agents of the table, those without ties included."""
    check_size(max(len(table) - 1, 1), dense=False)
    rows = list(table.rows(range(len(table))))
    ends = list(map(_as_id, matrix.labels))
    known: tuple[str, ...] = _IDS + _NAMES
    if any(plain_name(cell) in known for cell in rows[0]):
        header = rows.pop(0)
    else:  # graph-tool writes the header as a comment, and its edges always use the index
        known = ("index", *known)
        header = table.split(table.comments[-1].lstrip("#% ")) if table.comments else []
    header = list(map(plain_name, header))
    width = max(map(len, rows), default=0)
    check_attribute_count(width)
    named = [header.index(name) for name in known if name in header]

    def column(place: int) -> list[str]:
        return [row[place] if row[place:] else "" for row in rows]

    # A column of other numbers may hold every id by chance, so it never stands in for the ids.
    candidates = named if {*header} & {*_IDS} else [*named, 0]
    unknown: list[str] = []
    for place in candidates:
        ids = list(map(_as_id, column(place)))
        if not (absent := {*ends} - {*ids}):
            break
        unknown = unknown or sorted(absent)
    else:
        raise InputError(f"Edges end at nodes that are not listed: {listed(unknown, 6)}. Add them.")
    if known[0] != "index" and "index" in header and header[place] != "index":
        index = column(header.index("index"))
        if index != ids and {*ends} <= {*index}:
            reading.note(
                f"The ends were looked up under {quoted(header[place])}, though they would also "
                "fit 'index'. To use that, delete the other column."
            )
    if len({*ids}) < len(ids) or "" in ids:
        raise InputError("The nodes' ids are not all present and different. Give each its own.")
    if not header and not ids[0].isdigit() and all(map(str.isdigit, ids[1:])) and ids[1:]:
        del ids[0], rows[0]  # a header in other words
    elif not header:
        reading.note("The table of nodes has no known header, so each of its rows is an agent.")
    called = [header.index(name) for name in _NAMES if name in header]
    labels = distinct_labels(ids, column(called[0]) if called else ids, reading)
    position = {id: place for place, id in enumerate(ids)}
    places = np.array([position[end] for end in ends])
    assert matrix.coordinates is not None
    sources, targets = (places[side] for side in matrix.coordinates)
    order = np.lexsort((targets, sources))
    coordinates = sources[order], targets[order]
    return replace(
        matrix, labels=tuple(labels), values=matrix.values[order], coordinates=coordinates
    )
