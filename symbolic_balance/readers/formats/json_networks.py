"""JSON: node-link data as networkx, d3 and Cytoscape write it, records of ties, or rows.

The standard library parses it, and hands over each number as text, so decimals stay exact.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.cell_values import Numbers, whole_number
from symbolic_balance.readers.building.columns import check_attribute_count
from symbolic_balance.readers.building.from_graph import MAX_DEPTH, Graph, holds_attributes
from symbolic_balance.readers.building.from_ties import check_tie_count
from symbolic_balance.readers.content.lines import MAX_LINES
from symbolic_balance.readers.content.source import CHUNK
from symbolic_balance.readers.options import STAGE, Reading
from symbolic_balance.readers.tables import edge_header, edge_likelihood, edge_names
from symbolic_balance.readers.tables.delimited import MAX_COLUMNS
from symbolic_balance.readers.tables.edge_lists import read_columns, read_edges
from symbolic_balance.readers.tables.matrix_or_edges import read_table
from symbolic_balance.readers.tables.rows import ColumnTable, Table
from symbolic_balance.support.text import listed, quoted

_TIE_KEYS = ("edges", "links", "ties")
_NODE_IDS = ("id", "key", "name", "label")
_ENDS = ("source", "target", "from", "to")
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_QUOTED_IDS = re.compile(r'\[\s*"\d+"\s*,\s*"\d+"\s*,\s*[-\d]')  # text, and so no entries
_HEAD = 1_000  # characters; a longer list of triples is not square, and so is no matrix
_SPACE = re.compile(r"\s*")
_FORMS = "Give node-link data with nodes and links, or a list of [source, target, weight]."


def read_json(text: str, reading: Reading) -> LabelledMatrix:
    _check_shape(text)
    document, are_ties = _parsed(text, reading), False
    if isinstance(document, dict) and len(document) == 1:
        [(name, inner)] = document.items()
        if name == "graphs" and isinstance(inner, list) and len(inner) == 1:
            document = {"graph": inner[0]}
        elif inner and isinstance(inner, list):
            document, are_ties = inner, name in (*_TIE_KEYS, "triples")
    if isinstance(document, list):
        are_ties = are_ties or len(document) == len(_QUOTED_IDS.findall(text[:_HEAD]))
        if are_ties and reading.format != "matrix":
            reading.format = "edgelist"
        return _from_list(document, reading)
    for wrapper in ("graph", "elements"):  # the JSON Graph Format, and Cytoscape
        inner = document.get(wrapper) if isinstance(document, dict) else None
        if isinstance(inner, dict) and any(key in inner for key in _TIE_KEYS):
            document = {"directed": document.get("directed")} | inner
    if not isinstance(document, dict):
        raise InputError(f"The JSON holds a single value. {_FORMS}")
    keys = [key for key in _TIE_KEYS if isinstance(document.get(key), list)]
    if len(keys := [key for key in keys if document[key]] or keys[:1]) > 1:
        raise InputError(f"The JSON has ties under {listed(keys)}. Keep one of the lists.")
    if keys:
        _note_other_lists(document, keys[0], reading)
        return _from_node_link(document, document[keys[0]], reading)
    if isinstance(document.get("adjacency"), list) and isinstance(document.get("nodes"), list):
        return _from_node_link(document, list(_adjacent(document)), reading)
    if all(isinstance(x, dict) for x in document.values()):  # pandas: each column by its rows
        rows = dict.fromkeys(row for column in document.values() for row in column)
        if all(len(column) == len(rows) for column in document.values()):
            document = {name: [column[row] for row in rows] for name, column in document.items()}
    lengths = {len(x) if isinstance(x, list) else 0 for x in document.values()}
    if (
        len(lengths) == 1
        and 0 not in lengths
        and (reading.ends or edge_names.by_names(list(document), 0))
    ):
        check_tie_count(lengths.pop())
        columns = [list(map(_cell, column)) for column in document.values()]
        return read_columns(list(document), columns, "from JSON", "Tie", reading)
    raise InputError(f"The JSON has no links or edges, but {listed(list(document), 6)}. {_FORMS}")


def _note_other_lists(document: dict[str, Any], used: str, reading: Reading) -> None:
    others = [key for key, value in document.items() if value and isinstance(value, list)]
    if others := [key for key in others if key not in (used, "nodes")]:
        reading.note(
            f"The ties are from {quoted(used)}, and these lists were left unused: "
            f"{listed(others, 6)}. If they hold weights or more ties, move those into it."
        )


def _check_shape(text: str) -> None:
    """The nesting and the number of lists and objects, before any is built."""
    bare = _STRING.sub("", text)
    depth = count = 0
    for start in range(0, len(bare), CHUNK):
        codes = np.frombuffer(bare[start : start + CHUNK].encode("ascii", "replace"), np.uint8)
        opens = (codes | 32) == ord("{")  # and so does [
        depths = depth + np.cumsum(opens.astype(np.int32) - ((codes | 32) == ord("}")))
        depth, count = int(depths[-1]), count + int(opens.sum())
        if depths.max() > MAX_DEPTH:
            raise LimitError(f"The JSON is nested more than {MAX_DEPTH} deep. Flatten the graph.")
    if count > MAX_LINES:
        raise LimitError(f"JSON may have {MAX_LINES:,} lists and objects. Analyse a part of it.")


def _parsed(text: str, reading: Reading) -> Any:
    """The one value in the text; or a list of them, where each line holds a tie."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
    )
    values, at, report = [], _SPACE.match(text).end(), 0  # type: ignore[union-attr]
    try:
        while at < len(text):
            if at >= report:
                reading.progress(STAGE, at, len(text))
                report += CHUNK
            value, at = decoder.raw_decode(text, at)
            values.append(value)
            at = _SPACE.match(text, at).end()  # type: ignore[union-attr]
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged at line {error.lineno}, column {error.colno}: "
            f"{error.msg.removesuffix(' at').lower()}. Export it again."
        ) from None
    return values[0] if len(values) == 1 else values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs) and any(members[key] != value for key, value in pairs):
        twice = next(key for key, value in pairs if members[key] != value)
        raise InputError(f"An object in the JSON has two values for {quoted(twice)}. Keep one.")
    return members


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip() if value.isascii() else unicodedata.normalize("NFC", value.strip())
    if isinstance(value, list):  # a tuple that networkx had as a node
        return f"({', '.join(map(_cell, value))})"
    if isinstance(value, dict):  # d3 puts the node itself in place of its id
        return next((_cell(value[key]) for key in _NODE_IDS if key in value), "<object>")
    return "" if value is None else str(value).lower()


def _flat(item: Any, number: int, noun: str) -> dict[str, str]:
    """The attributes of a node or an edge. An edge may be [source, target, weight or object]."""
    if isinstance(item, list) and noun == "Edge" and len(item) in (2, 3):
        more = (
            item[2]
            if item[2:] and isinstance(item[2], dict)
            else dict(zip(["weight"], item[2:], strict=False))
        )
        item = more | {"source": item[0], "target": item[1]}
    elif not isinstance(item, dict) and noun == "Node":
        item = {"id": item}
    if not isinstance(item, dict):
        raise InputError(f"{noun} {number} of the JSON is {quoted(item)}. {_FORMS}")
    flat: dict[str, str] = {}
    for key, value in item.items():
        # d3 puts a node in place of an end, and that may have a weight of its own.
        if isinstance(value, dict) and key not in _ENDS and holds_attributes(key, value):
            flat |= {name: _cell(inner) for name, inner in value.items() if name not in item}
        else:
            flat[key] = _cell(value)
    return flat


def _from_list(items: list[Any], reading: Reading) -> LabelledMatrix:
    if not items:
        raise InputError(f"The JSON is an empty list. {_FORMS}")
    check_tie_count(len(items))
    if not all(isinstance(x, list) and not any(isinstance(y, dict) for y in x[2:3]) for x in items):
        return _from_records(items, reading)
    if max(map(len, items)) > MAX_COLUMNS:
        raise LimitError(f"A row may have {MAX_COLUMNS:,} cells. Give the network as its ties.")
    rows = [list(map(_cell, row)) for row in reading.tracked(items, STAGE)]
    if not all(map(any, rows)):
        raise InputError(f"Row {[*map(any, rows)].index(False) + 1} of the JSON is empty. Fill it.")
    table = Table(rows, range(1, len(rows) + 1), list, "from JSON", unit="Row")
    reading.decimal = reading.decimal or "point"
    return read_table(table, reading)


def _from_records(items: list[Any], reading: Reading) -> LabelledMatrix:
    records = [_flat(item, k, "Edge") for k, item in enumerate(reading.tracked(items, STAGE), 1)]
    names = list(dict.fromkeys(name for record in records for name in record))
    check_attribute_count(len(names) - 2)
    if len(names) < 2:
        raise InputError(f"The objects in the JSON have no source and target. {_FORMS}")
    columns: list[Any] = [[record.get(name, "") for record in records] for name in names]
    table = ColumnTable(columns, "from JSON", "Object")
    header = edge_header.above_columns(table, names, reading)
    if not (header.named or reading.expects_ties or edge_likelihood.is_plausible(table, header)):
        raise InputError(
            f"The objects in the JSON have {listed(names, 6)}, and do not look like ties. "
            "If they are, name the source and the target with --ends."
        )
    return read_edges(table, header, reading, Numbers(reading, reading.decimal or "point"))


def _adjacent(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The edges of networkx's adjacency data. It lists an undirected one at both its ends."""
    nodes, lists = document["nodes"], document["adjacency"]
    sound = all(isinstance(x, list) and all(isinstance(y, dict) for y in x) for x in lists)
    if len(nodes) != len(lists) or not sound:
        raise InputError(f"The adjacency does not have a list of objects for each node. {_FORMS}")
    done: set[str] = set()
    for node, neighbours in zip(nodes, lists, strict=True):
        for edge in neighbours:
            if document.get("directed") is not False or _cell(edge.get("id")) not in done:
                rest = {key: value for key, value in edge.items() if key != "id"}
                yield rest | {"source": node, "target": edge.get("id")}
        done.add(_cell(node))


def _from_node_link(document: dict[str, Any], links: list[Any], reading: Reading) -> LabelledMatrix:
    check_tie_count(len(links))
    nodes = document.get("nodes") or []
    if isinstance(nodes, dict):  # by their ids
        nodes = [(x if isinstance(x, dict) else {}) | {"id": id} for id, x in nodes.items()]
    if not isinstance(nodes, list):
        raise InputError(f"The nodes of the JSON are not a list. {_FORMS}")
    check_size(max(len(nodes), 1), dense=False)
    edges = [_flat(link, k, "Edge") for k, link in enumerate(reading.tracked(links, STAGE), 1)]
    keys = _end_keys(edges, reading)
    ends = [[edge.pop(key, None) or None for key in keys] for edge in edges]
    directed = document.get("directed")
    if directed is None and isinstance(about := document.get("graph"), dict):
        directed = about.get("directed")
    if directed is None and isinstance(options := document.get("options"), dict):  # graphology
        directed = options.get("type") != "undirected"
    # Nothing says that d3's links hold both ways, and --undirected can say so.
    graph = Graph(directed=_cell(directed) not in ("false", "0"), unit="Edge")
    _add_nodes(graph, [_flat(x, k, "Node") for k, x in enumerate(nodes, 1)], ends, reading)
    for number, (pair, edge) in enumerate(zip(ends, edges, strict=True), start=1):
        own = {"true": True, "false": False}.get(edge.pop("directed", ""))
        graph.add_edge(pair, False if edge.pop("undirected", "") == "true" else own, edge, number)
    # The copy shares the notes. The ends are chosen, so the graph must not choose them again.
    within = replace(reading, ends=None)
    matrix = graph.matrix("JSON", within)
    reading.layer, reading.negative_layer = within.layer, within.negative_layer
    return matrix


def _end_keys(edges: list[dict[str, str]], reading: Reading) -> list[str]:
    names = list(edges[0]) if edges else ["source", "target"]
    if reading.ends:
        places = edge_names.as_asked(names, len(names), reading.ends)
    elif not (places := edge_names.by_names(names, 0)):  # type: ignore[assignment]
        raise InputError(
            f"The links have {listed(names, 6)}, but no source and target. Name them with --ends."
        )
    return [names[place] for place in places]


def _add_nodes(
    graph: Graph, nodes: list[dict[str, str]], ends: list[list[str | None]], reading: Reading
) -> None:
    """The nodes, under the ids that the links use: their own, or their places as in d3."""
    used = {end for pair in ends for end in pair if end is not None}
    keys = [key for key in _NODE_IDS if nodes and all(node.get(key) for node in nodes)]
    fitting = next((key for key in keys if used <= {node[key] for node in nodes}), None)
    by_place = all(end.isdigit() and (whole_number(end) or 0) < len(nodes) for end in used)
    numeric_ids = "id" in keys and any(node["id"].isdigit() for node in nodes)
    if fitting is None and by_place and not numeric_ids:
        ids = list(map(str, range(len(nodes))))
        reading.note("The links give their nodes by place in the list, counting from 0.")
    else:
        key = fitting or next(iter(keys), "id")
        ids = [node.get(key, "") for node in nodes]
    for number, (id, node) in enumerate(zip(ids, nodes, strict=True), start=1):
        if not id or id in graph.nodes:
            what = f"the id {quoted(id)} of an earlier one" if id else "no id"
            raise InputError(f"Node {number} of the JSON has {what}. Give each node its own.")
        names = (node.get(key) for key in ("name", "label", "id"))
        graph.nodes[id] = next(filter(None, names), "") if id.isdigit() else id
