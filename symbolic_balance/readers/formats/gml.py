"""GML: nested lists of keys and values.

networkx would round the weights to doubles, and refuses accents, nodes without a label and
labels that repeat, all of which igraph and Gephi write.
"""

import re
from collections.abc import Iterator

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.from_graph import (
    Graph,
    check_depth,
    chosen_graph,
    holds_attributes,
    unescaped,
)
from symbolic_balance.readers.content.source import CHUNK
from symbolic_balance.readers.options import STAGE, Reading
from symbolic_balance.support.text import quoted

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]\n"]|[^\s\[\]"]+')


def read_gml(text: str, reading: Reading) -> LabelledMatrix:
    graphs: list[Graph] = []
    path: list[str] = []
    lists: list[tuple[dict[str, str], int]] = [({}, 1)]
    tokens = _tokens(text, reading)
    for key, line in tokens:
        if key == "]" and path:
            values, start = lists.pop()
            _close(path, values, start, graphs)
            if path[:-1] == ["graph", "edge"] and holds_attributes(path[-1], values):
                lists[-1] = values | lists[-1][0], lists[-1][1]
            path.pop()
            continue
        value, _ = next(tokens, ("]", line))
        if value == "]" or not (key[0].isalpha() or key[0] == "_"):
            raise InputError(
                f"Line {line}: GML needs a key and a value, not {quoted(key)}. "
                "Check the brackets and quotation marks before it."
            )
        if value == "[":
            check_depth(len(path), line)
            path.append(key.lower())
            lists.append(({}, line))
            if path == ["graph"]:
                graphs.append(Graph())
        else:
            lists[-1][0][key] = _unquoted(value)
    if path:
        raise InputError(
            f"The list that opens on line {lists[-1][1]} is never closed. "
            "The file may be cut short: export it again."
        )
    return chosen_graph(graphs, "GML", reading)


def _tokens(text: str, reading: Reading) -> Iterator[tuple[str, int]]:
    line, next_report = 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if match.start() >= next_report:
            reading.progress(STAGE, match.start(), len(text))
            next_report += CHUNK
        if token == '"':
            raise InputError(f"Line {line}: a quotation mark is never closed. Close it.")
        if token[0] not in "#\n":
            yield token, line
        line += token.count("\n")


def _unquoted(value: str) -> str:
    if value[0] != '"':
        return value
    return unescaped(value[1:-1])


def _direction(values: dict[str, str], line: int) -> bool | None:
    value = values.pop("directed", None)
    if value is not None and value.lower() not in ("0", "1", "true", "false"):
        raise InputError(f"Line {line}: directed cannot be {quoted(value)}. Write 0 or 1.")
    return None if value is None else value.lower() in ("1", "true")


def _close(path: list[str], values: dict[str, str], line: int, graphs: list[Graph]) -> None:
    if path == ["graph"]:
        graphs[-1].directed = _direction(values, line)
        graphs[-1].name = values.get("name", values.get("label", ""))
    elif path == ["graph", "node"]:
        graphs[-1].add_node(values.get("id"), values, line)
    elif path == ["graph", "edge"]:
        ends = values.pop("source", None), values.pop("target", None)
        graphs[-1].add_edge(ends, _direction(values, line), values, line)
