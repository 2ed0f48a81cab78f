"""What GraphML, GEXF, GML and JSON share: nodes and edges with ids and attributes."""

import html
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.cell_values import Numbers
from symbolic_balance.readers.building.columns import (
    SIGN_NAMES,
    WEIGHT_NAMES,
    Columns,
    check_attribute_count,
)
from symbolic_balance.readers.building.from_ties import Ties
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.weights import weighted_matrix
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.support.text import listed, quoted

MAX_DEPTH = 100  # of nested elements or lists

_NEST = re.compile(r"attr|data|prop|meta", re.IGNORECASE)
_DRAWING = re.compile(r"graphics|viz|style|font|colou?r|label", re.IGNORECASE)


@dataclass
class Graph:
    name: str = ""
    directed: bool | None = None
    nodes: dict[str, str] = field(default_factory=dict)  # id to label, which may be empty
    defaults: dict[str, str] = field(default_factory=dict)  # of the edges' attributes
    unit: str = "Line"  # what numbers its nodes and edges in a message
    _ids: dict[str, int] = field(default_factory=dict)
    _edges: array = field(default_factory=lambda: array("q"))
    _columns: dict[str, list[str | None]] = field(default_factory=dict)

    def add_node(self, id: str | None, attributes: dict[str, str], line: int) -> None:
        if id is None or id in self.nodes:
            what = "no id" if id is None else f"the id {quoted(id)} of an earlier one"
            raise InputError(f"{self.unit} {line}: a node has {what}. Give each node its own.")
        check_size(len(self.nodes) + 1, dense=False)
        named = {name.lower(): value for name, value in attributes.items()}
        label = named.get("label", "")
        # networkx writes the node's own key as the label, even where that is only its number.
        self.nodes[id] = label if label and label != id else named.get("name") or label

    def add_edge(
        self,
        ends: Sequence[str | None],
        directed: bool | None,
        attributes: dict[str, str],
        line: int,
    ) -> None:
        count = len(self._edges) // 4
        for end in ends:
            if end is None:
                raise InputError(f"{self.unit} {line}: an edge lacks its source or target. Add it.")
            self._edges.append(self._ids.setdefault(end, len(self._ids)))
        self._edges.extend((-1 if directed is None else not directed, line))
        for name, value in attributes.items():
            column = self._columns.setdefault(name, [])
            column.extend([None] * (count - len(column)))
            column.append(value)
        check_attribute_count(len(self._columns) + len(self.defaults))

    def matrix(self, kind: str, reading: Reading) -> LabelledMatrix:
        if unknown := [id for id in self._ids if id not in self.nodes]:
            if self.nodes:
                raise InputError(
                    f"Edges end at nodes that are not declared: {listed(unknown, 6)}. Add them."
                )
            self.nodes = dict.fromkeys(unknown, "")
        check_size(len(self.nodes), dense=False)
        place = {id: position for position, id in enumerate(self.nodes)}
        places = [place[id] for id in self._ids]
        records = array("q", self._edges)
        for end in (0, 1):
            records[end::4] = array("q", map(places.__getitem__, records[end::4]))
        if self.directed is None and -1 in records[2::4]:
            reading.note(
                f"The file does not say that its edges are directed, so by the rules of {kind} "
                "each holds in both directions."
            )
        records[2::4] = array("q", (not self.directed if x < 0 else x for x in records[2::4]))
        ties = Ties.of(
            distinct_labels(list(self.nodes), list(self.nodes.values()), reading), records
        )
        columns = {}
        for name in {**self._columns, **self.defaults}:
            column = self._columns.get(name, [])
            column = column + [None] * (len(ties) - len(column))
            default = self.defaults.get(name)
            columns[name] = [default if value is None else value for value in column]
        ties.directed = bool(self.directed)
        ties.unit = self.unit
        return graph_matrix(ties, columns, reading, kind)


def graph_matrix(
    ties: Ties, attributes: dict[str, list[str | None]], reading: Reading, kind: str
) -> LabelledMatrix:
    """The matrix of a graph, whose edges know their ends. --ends can only turn them round."""
    ends = [end.casefold() for end in reading.ends or ("source", "target")]
    if ends == ["target", "source"]:
        ties = replace(ties, sources=ties.targets, targets=ties.sources)
        kind += " reversed"
    elif ends != ["source", "target"]:
        raise InputError(
            "The edges of a graph have their own ends. Omit --ends, or give "
            "--ends target,source to reverse them."
        )
    return weighted_matrix(ties, Columns.of(attributes), reading, Numbers(reading), kind)


def chosen_graph(graphs: Sequence[Graph], kind: str, reading: Reading) -> LabelledMatrix:
    if not graphs:
        raise InputError(f"The file holds no {kind} graph. Check the file, and --format.")
    names = [graph.name or str(number) for number, graph in enumerate(graphs, start=1)]
    if len(graphs) == 1:
        return graphs[0].matrix(kind, reading)
    return choose_layer(names, lambda i: graphs[i].matrix(kind, reading), reading, "graph")


def distinct_labels(ids: Sequence[str], labels: Sequence[str], reading: Reading) -> list[str]:
    """Each node's label, or its id where it has none. Namesakes are told apart by their ids."""
    labels = [label or id for id, label in zip(ids, labels, strict=True)]
    uses = Counter(labels)
    if len(uses) == len(labels):
        return labels
    shared = [label for label, count in uses.items() if count > 1]
    reading.note(
        f"Nodes share {counted(len(shared), 'label')} ({listed(shared, 4)}), "
        "so their ids were added in brackets."
    )
    return [f"{x} ({id})" if uses[x] > 1 else x for id, x in zip(ids, labels, strict=True)]


def holds_attributes(name: object, inner: Iterable[object]) -> bool:
    """Whether a dictionary within an edge is more of its attributes, and not how to draw it."""
    weighs = any(str(key).lower() in (*WEIGHT_NAMES, *SIGN_NAMES) for key in inner)
    return bool(_NEST.match(str(name)) or (weighs and not _DRAWING.search(str(name))))


def unescaped(label: str) -> str:
    """GML and Pajek write quotation marks and accents as in HTML: &quot; or &#235;."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), label).strip()


def check_depth(depth: int, line: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"Line {line} is nested more than {MAX_DEPTH} deep. Flatten the graph.")
