"""Matrices in memory, from any of the usual libraries, to a labelled matrix.

Types are told by their attributes, so that none of those libraries has to be imported.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, cell_name, check_size, numbered, object_array
from symbolic_balance.support.scalars import Exact, as_entry
from symbolic_balance.support.text import listed, quoted

WEIGHT_NAMES = ("weight", "sign", "value")
_SIGNS = {"+": 1, "-": -1}


def as_matrix(source: Any) -> LabelledMatrix:
    """The labelled matrix for anything that :func:`solve` accepts."""
    if isinstance(source, LabelledMatrix):
        return source
    if isinstance(source, str | bytes | PathLike):
        raise InputError(f"{quoted(source)} is not a matrix. For a file, pass read(path).")
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return _from_graph(source)
    if hasattr(source, "tocoo"):
        return _from_sparse(source)
    if hasattr(source, "columns") and hasattr(source, "iloc"):
        return _from_frame(source)
    if isinstance(source, np.ma.MaskedArray):
        return _from_rows(source.tolist())
    if isinstance(source, np.ndarray):
        return _from_array(np.asarray(source))
    if hasattr(source, "rows") and hasattr(source, "cols"):
        return _from_rows(source.tolist())
    return _from_rows(source)


def _check_square(shape: Sequence[int], *, dense: bool) -> None:
    if 0 in shape:
        check_size(0, dense=dense)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"The matrix is not square: its shape is {tuple(shape)}. "
            "Give one row and one column for each agent."
        )
    check_size(shape[0], dense=dense)


def _doubles_are_exact(array: np.ndarray) -> bool:
    if array.dtype.kind in "iu":
        return array.size == 0 or max(int(array.max()), -int(array.min())) <= 2**53
    return array.dtype.kind in "bf" and array.dtype.itemsize <= 8


def _entry(value: Any, labels: Sequence[str], row: int, column: int) -> Any:
    try:
        return as_entry(value)
    except InputError as error:
        raise type(error)(f"{cell_name(labels, row, column)}: {error}") from None


def _real_where_possible(array: np.ndarray) -> list[Any]:
    """Entries as Python values, so that the error for a complex array names a complex cell."""
    if array.dtype.kind != "c":
        return list(array.flat)
    return [value if value.imag else value.real for value in array.flat]


def _from_array(array: np.ndarray, labels: tuple[str, ...] | None = None) -> LabelledMatrix:
    _check_square(array.shape, dense=True)
    size = len(array)
    labels = labels or numbered(size)
    if _doubles_are_exact(array):
        return LabelledMatrix(labels, np.array(array, dtype=float, order="C"))
    entries = [
        _entry(value, labels, *divmod(place, size))
        for place, value in enumerate(_real_where_possible(array))
    ]
    return LabelledMatrix(labels, object_array(entries).reshape(size, size))


def _is_row(value: Any) -> bool:
    return (
        isinstance(value, Iterable)
        and hasattr(value, "__len__")
        and not isinstance(value, str | bytes | Mapping | Set)
    )


def _from_rows(rows: Any) -> LabelledMatrix:
    if not _is_row(rows) or not all(map(_is_row, rows)):
        raise InputError(
            f"{quoted(rows)} is not a matrix. Give a list of rows, such as [[1, 4], [1, 1]], "
            "an array, a data frame or a graph."
        )
    lengths = [len(row) for row in rows]
    for number, length in enumerate(lengths, start=1):
        if length != lengths[0]:
            raise InputError(
                f"The matrix is ragged: row {number} has {length} entries and row 1 has "
                f"{lengths[0]}. Give every row one entry for each agent."
            )
    _check_square((len(lengths), lengths[0] if lengths else 0), dense=True)
    labels = numbered(len(lengths))
    if all(isinstance(value, float) for row in rows for value in row):
        return LabelledMatrix(labels, np.array([list(row) for row in rows]))
    entries = [
        [_entry(value, labels, i, j) for j, value in enumerate(row)] for i, row in enumerate(rows)
    ]
    return LabelledMatrix(labels, object_array(entries))


def _from_sparse(sparse: Any) -> LabelledMatrix:
    _check_square(sparse.shape, dense=False)
    ties = sparse.tocoo(copy=True)
    ties.sum_duplicates()
    labels = numbered(ties.shape[0])
    if _doubles_are_exact(ties.data):
        values = ties.data.astype(float)
    else:
        cells = zip(_real_where_possible(ties.data), ties.row, ties.col, strict=True)
        values = object_array([_entry(value, labels, i, j) for value, i, j in cells])
    return LabelledMatrix(labels, values, (ties.row, ties.col), read_as="sparse matrix")


def _from_frame(frame: Any) -> LabelledMatrix:
    _check_square(frame.shape, dense=True)
    rows, columns = tuple(map(str, frame.index)), tuple(map(str, frame.columns))
    unlabelled = tuple(map(str, range(len(rows))))  # what pandas puts where there are no labels
    # One array for columns of different types would round large integers to doubles.
    array = frame.to_numpy() if len(set(frame.dtypes)) == 1 else frame.astype(object).to_numpy()
    if set(rows) == set(columns):
        position = {label: place for place, label in enumerate(columns)}
        matrix = _from_array(array[:, [position[label] for label in rows]], rows)
        return replace(matrix, nodes=tuple(frame.index))
    if unlabelled in (rows, columns):
        labels, nodes = (columns, frame.columns) if rows == unlabelled else (rows, frame.index)
        return replace(_from_array(array, labels), nodes=tuple(nodes))
    raise InputError(
        f"The rows and columns name different agents: {listed(sorted({*rows} ^ {*columns}))}. "
        "Give both the same labels, or pass frame.to_numpy()."
    )


def _from_graph(graph: Any) -> LabelledMatrix:
    check_size(len(graph), dense=False)
    labels = tuple(map(str, graph))
    position = {node: place for place, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    present = {str(key).lower(): key for *_, data in edges for key in data}
    sign = present.pop("sign", None)
    key = next((present[name] for name in WEIGHT_NAMES if name in present), None)
    ties: dict[tuple[int, int], Any] = {}
    for source, target, data in edges:
        i, j = position[source], position[target]
        weight = _entry(data.get(key, 1), labels, i, j)
        if sign in data:
            # A weight beside a sign is a magnitude; a sign alone is the weight.
            signed = _entry(_SIGNS.get(str(data[sign]), data[sign]), labels, i, j)
            size = abs(Fraction(weight) if isinstance(weight, Exact) else weight)
            weight = signed if key is None else size * (bool(signed > 0) - bool(signed < 0))
        for pair in [(i, j)] if graph.is_directed() else {(i, j), (j, i)}:
            if ties.setdefault(pair, weight) != weight:
                raise InputError(
                    f"{cell_name(labels, i, j)}: parallel edges disagree. "
                    "Combine them into one edge."
                )
    pairs = np.array(list(ties), dtype=np.int64).reshape(-1, 2)
    direction = "directed" if graph.is_directed() else "undirected"
    used = " and ".join(quoted(name) for name in (key, sign) if name)
    weights = f"weights from {used}, 1 where absent" if used else "every edge of weight 1"
    return LabelledMatrix(
        labels,
        object_array(list(ties.values())),
        (pairs[:, 0], pairs[:, 1]),
        read_as=f"{direction} graph, {weights}",
        nodes=tuple(graph),
    )
