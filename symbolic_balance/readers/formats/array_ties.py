"""Ties in the arrays of a MATLAB or numpy file: fields of a struct, vectors, or an array's rows."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.columns import check_attribute_count
from symbolic_balance.readers.building.from_ties import check_tie_count
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.formats.variables import Variable, chosen_variable, may_list_ties
from symbolic_balance.readers.memory.cells import cells_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables import edge_names
from symbolic_balance.readers.tables.edge_lists import read_columns
from symbolic_balance.support.text import listed

Fields = dict[str, list[np.ndarray]]  # each column in pieces, one for each element of a struct


def matrix_or_ties(variables: Sequence[Variable], kind: str, reading: Reading) -> LabelledMatrix:
    """A square array goes before a list of ties, unless an option speaks of ties."""
    has_matrix = any(_holds_a_square(variable.array.shape) for variable in variables)
    if reading.format == "matrix" or (has_matrix and not reading.expects_ties):
        return chosen_variable(variables, kind, reading)
    lists = _named_lists(variables, reading)
    if not lists and reading.expects_ties:
        lists = {x.name: _by_columns(x.array) for x in variables if may_list_ties(x.array)}
    if not lists:
        return chosen_variable(variables, kind, reading)
    dialect, tables = f"from {kind.split()[0]}", list(lists.values())
    build = partial(_read, tables, dialect, reading)
    return choose_layer([name or "ties" for name in lists], build, reading, "variable")


def _holds_a_square(shape: tuple[int, ...]) -> bool:
    return any(side > 1 and shape.count(side) > 1 for side in shape)


def _by_columns(array: np.ndarray) -> Fields:
    check_attribute_count(array.shape[1] - 2)
    return {str(place): [column] for place, column in enumerate(array.T)}


def _named_lists(variables: Sequence[Variable], reading: Reading) -> dict[str, Fields]:
    """The structs with a source and a target among their fields. The file is one too."""
    structs: dict[str, Fields] = {}
    for variable in variables:
        owner, _, field = variable.name.rpartition(".")
        array = variable.array
        if isinstance(array, np.ndarray) and array.size in (*array.shape, 1):
            fields = structs.setdefault(re.sub(r"\(\d+\)$", "", owner), {})
            # An element leaves a field empty, and must still keep its place.
            fields.setdefault(field, []).append(array.ravel() if array.size else np.array([""]))
    lists = {}
    for owner, fields in structs.items():
        names = list(fields)
        asked = reading.ends and edge_names.among(names, reading.ends)
        if ends := asked or edge_names.by_names(names, 0):
            shape = list(map(len, fields[names[ends[0]]]))
            columns = {name: x for name, x in fields.items() if list(map(len, x)) == shape}
            if names[ends[1]] in columns:
                lists[owner] = columns
                if others := [name for name in names if name not in columns]:
                    reading.note(f"These do not have a value for each tie: {listed(others)}.")
    return lists


def _read(tables: list[Fields], dialect: str, reading: Reading, position: int) -> LabelledMatrix:
    fields = tables[position]
    check_tie_count(sum(map(len, next(iter(fields.values())))))
    columns = [
        [
            cell.strip() if type(cell) is str else cell
            for x in pieces
            for cell in cells_of(x.tolist())
        ]
        for pieces in fields.values()
    ]
    return read_columns(list(fields), columns, dialect, "Tie", reading)
