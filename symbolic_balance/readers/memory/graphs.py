"""networkx graphs. Their edges' attributes are judged as those of a GraphML file are."""

from dataclasses import replace
from typing import Any

import numpy as np

from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.columns import check_attribute_count
from symbolic_balance.readers.building.from_graph import graph_matrix, holds_attributes
from symbolic_balance.readers.building.from_ties import Ties, check_tie_count
from symbolic_balance.readers.memory.cells import cells_of
from symbolic_balance.readers.options import Reading


def is_graph(source: Any) -> bool:
    return hasattr(type(source), "is_directed") and hasattr(source, "edges")


def _flat(attributes: Any) -> Any:
    """add_edge(a, b, attr_dict={"weight": -1}) nests the attributes, since networkx 2."""
    if dict not in map(type, attributes.values()):
        return attributes
    nests = {
        name: value
        for name, value in attributes.items()
        if type(value) is dict and holds_attributes(name, value)
    }
    inner = {name: value for nest in nests.values() for name, value in nest.items()}
    return inner | {name: value for name, value in attributes.items() if name not in nests}


def read_graph(graph: Any, reading: Reading) -> LabelledMatrix:
    reading.refuse_unused("A graph", "format", "labels", "decimal", "encoding")
    check_size(len(graph), dense=False)
    nodes = tuple(graph)
    place = {node: position for position, node in enumerate(nodes)}
    keyed = graph.is_multigraph()
    edges = list(iter(graph.edges(keys=True, data=True) if keyed else graph.edges(data=True)))
    check_tie_count(len(edges))
    sources, targets = (
        np.fromiter((place[edge[end]] for edge in edges), np.int64, len(edges)) for end in (0, 1)
    )
    data = [_flat(edge[-1]) for edge in reading.tracked(edges, "Reading the ties")]
    names = dict.fromkeys(name for attributes in data for name in attributes)
    check_attribute_count(len(names))
    columns: dict[str, list[str | None]] = {}
    # networkx's own keys count from 0. MultiGraph([(a, b, -1)]) makes the sign a key.
    if keyed and not all(isinstance(edge[2], int) and edge[2] >= 0 for edge in edges):
        columns["key"] = list(cells_of(edge[2] for edge in edges))
    for name in names:
        cells = iter(cells_of(attributes[name] for attributes in data if name in attributes))
        columns[str(name)] = [next(cells) if name in attributes else None for attributes in data]
    directed = graph.is_directed()
    mutual, numbers = np.full(len(edges), not directed), np.arange(1, len(edges) + 1)
    ties = Ties(tuple(map(str, nodes)), sources, targets, mutual, numbers, "Edge", directed)
    return replace(graph_matrix(ties, columns, reading, "graph"), nodes=nodes)
