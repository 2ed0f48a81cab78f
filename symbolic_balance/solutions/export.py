"""An outcome as a networkx graph or a CSV file."""

import csv
from collections.abc import Mapping
from typing import Any, TextIO

import numpy as np

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.solutions.outcome import Outcome
from symbolic_balance.support.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_graph(matrix: LabelledMatrix, outcome: Outcome) -> Any:
    import networkx

    graph = networkx.DiGraph(rank=outcome.rank, certified=outcome.certified)
    for agent, role in outcome.roles().items():
        weight, reputation = outcome.weights[agent], outcome.reputations[agent]
        graph.add_node(agent, faction=role, weight=weight, reputation=reputation)
    if matrix.coordinates is None:
        entries = matrix.to_numpy()
        rows, columns = np.nonzero(entries)
        weights = entries[rows, columns]
    else:
        # Only the stored ties: a shift would make a sparse graph complete.
        graph.graph["shift"] = float(matrix.shift)
        (rows, columns), (values, shift, exponent) = matrix.coordinates, matrix.scaled_values()
        weights = np.ldexp(values + shift, exponent)
    ties = zip(rows.tolist(), columns.tolist(), weights.tolist(), strict=True)
    graph.add_weighted_edges_from((matrix.labels[i], matrix.labels[j], w) for i, j, w in ties if w)
    return graph


def write_csv(file: TextIO, outcomes: Mapping[str, Outcome]) -> None:
    """One line for each model and agent."""
    writer = csv.writer(file)
    writer.writerow(["model", "agent", "faction", "weight", "reputation"])
    for model, outcome in outcomes.items():
        writer.writerows(
            [model, _as_text(agent), role, outcome.weights[agent], outcome.reputations[agent]]
            for agent, role in outcome.roles().items()
        )


def _as_text(label: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    label = printable(label)
    return "'" + label if label.lstrip().startswith(_FORMULA_STARTS) else label
