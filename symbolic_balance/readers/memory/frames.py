"""pandas frames and series: a matrix with labels, or a list of ties that is read as a file's is."""

from dataclasses import replace
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.cell_values import Numbers, expression_marker, whole_number
from symbolic_balance.readers.building.columns import MAX_ATTRIBUTES, check_attribute_count
from symbolic_balance.readers.building.from_entries import NOT_A_NUMBER, dense_matrix
from symbolic_balance.readers.building.from_ties import check_tie_count
from symbolic_balance.readers.memory.arrays import check_square, from_array
from symbolic_balance.readers.memory.cells import cells_of
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.readers.tables import edge_header, edge_likelihood, edge_names
from symbolic_balance.readers.tables.edge_lists import read_edges
from symbolic_balance.readers.tables.matrices import are_out_of_step, note_margin
from symbolic_balance.readers.tables.rows import ColumnTable
from symbolic_balance.support.text import listed, quoted

_WIDEST_GUESS = 12  # columns; a wider square frame is a matrix, unless it names its ends


def is_frame(source: Any) -> bool:
    return hasattr(source, "iloc") and (hasattr(source, "columns") or hasattr(source, "to_frame"))


def read_frame(frame: Any, reading: Reading) -> LabelledMatrix:
    reading.refuse_unused("A frame", "labels", "encoding")
    if reading.format not in (None, "table", "matrix", "edgelist"):
        raise InputError("A frame is a table. Give --format matrix or edgelist, or omit it.")
    if not hasattr(frame, "columns"):  # a series, such as a stacked matrix
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    if 0 in frame.shape:
        check_square(frame.shape, dense=True)
    while frame.columns.nlevels > 1 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # pivot puts the name of the values above the agents
    if not reading.ends and reading.format != "edgelist":
        frame = _indexed_by_labels(frame)
        if reading.format == "matrix" or _is_labelled_matrix(frame):
            return _matrix(frame, reading)
    return _ties(frame, reading) or _matrix(frame, reading)


def _texts(labels: Any) -> tuple[str, ...]:
    return tuple(map(str, labels))


def _counts(labels: Any) -> bool:
    """Whether a side has what pandas puts where there are no labels."""
    return all(str(label) == str(place) for place, label in enumerate(labels))


def _is_labelled_matrix(frame: Any) -> bool:
    square = frame.shape[0] == frame.shape[1]
    return (
        square
        and set(_texts(frame.index)) == set(_texts(frame.columns))
        and not _counts(frame.index)
    )


def _indexed_by_labels(frame: Any) -> Any:
    """read_csv leaves the row labels of a matrix in its first column."""
    if frame.shape[1] != len(frame) + 1:
        return frame
    if set(_texts(frame.iloc[:, 0])) != set(_texts(frame.columns[1:])):
        return frame
    return frame.iloc[:, 1:].set_axis(list(frame.iloc[:, 0]), axis=0)


def _ties(frame: Any, reading: Reading) -> LabelledMatrix | None:
    """The frame as a list of ties, if that is what it is."""
    index, square = frame.index, frame.shape[0] == frame.shape[1]
    numbered = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    levels = [] if numbered else [index.get_level_values(i) for i in range(index.nlevels)]
    names = ["" if level.name is None else str(level.name) for level in levels]
    names += _texts(frame.columns)
    named = edge_names.by_names(names, len(frame))
    sure = bool(named or reading.expects_ties or reading.weight is not None)
    if not sure and len(names) > (_WIDEST_GUESS if square else MAX_ATTRIBUTES):
        return None
    if not sure and square and len(levels) == 1 and _counts(frame.columns):
        return None  # labels on the rows
    check_attribute_count(len(names) - 2)
    check_tie_count(len(frame))
    sides = [*levels, *(frame.iloc[:, place] for place in range(frame.shape[1]))]
    if len(sides) < 2:
        return None
    table = ColumnTable([_cells(side, reading) for side in sides], "from a frame", "Row")
    header = edge_header.above_columns(table, names, reading)
    if not sure:
        worded = edge_likelihood.joins_names(table, header) and not (square and len(levels) == 1)
        likely = edge_likelihood.is_plausible(table, header)
        if square and not worded and not (likely and header.names_a_weight):
            if numbered:
                edge_likelihood.doubt_matrix(table, header, reading)
            return None
        if not likely and not worded:
            ends = " If each row is a tie, give --format edgelist." * (len(names) > 1)
            raise InputError(
                f"The matrix is not square: its shape is {tuple(frame.shape)}. "
                f"Give one row and one column for each agent.{ends}"
            )
    numbers = Numbers(reading, reading.decimal or "point")
    matrix = read_edges(table, header, reading, numbers)
    nodes: dict[str, Any] = {}
    for end in (header.target, header.source):
        nodes.update(zip(table.columns[end], sides[end].tolist(), strict=True))
    by_label = {_as_agent(cell): node for cell, node in nodes.items()} | nodes
    return replace(matrix, nodes=tuple(by_label[label] for label in matrix.labels))


def _as_agent(cell: str) -> str:
    number = whole_number(cell)
    return cell.replace("\u00a0", " ") if number is None else str(number)


def _cells(side: Any, reading: Reading) -> list[str]:
    cells = cells_of(side.tolist())
    for place in np.flatnonzero(np.asarray(side.isna())).tolist():
        cells[place] = ""
    if reading.symbols is not None:
        return list(map(expression_marker(reading.symbols), cells))
    return cells


def _is_pivot(frame: Any) -> bool:
    """On a side that has a name, 0, 1, 2 are ids, and the other side may have other agents."""
    return all(side.name is not None and side.dtype.kind in "iuf" for side in frame.axes)


def _matrix(frame: Any, reading: Reading) -> LabelledMatrix:
    check_square(frame.shape, dense=True)
    rows, columns = _texts(frame.index), _texts(frame.columns)
    labels, nodes = rows, frame.index
    if set(rows) == set(columns):
        position = {label: place for place, label in enumerate(columns)}
        frame = frame.iloc[:, [position[label] for label in rows]]
    elif (_counts(rows) or _counts(columns)) and not _is_pivot(frame):
        if _counts(rows):
            labels, nodes = columns, frame.columns
        reading.note(
            f"The frame was read as a matrix of {counted(len(labels), 'agent')} "
            f"({listed(labels, 4)}), with rows and columns in the same order.",
            routine=not all(side.dtype.kind in "iu" for side in frame.axes),
        )
    else:
        remedy = "Give both the same labels, as reindex does, or pass frame.to_numpy()."
        if are_out_of_step(rows, columns):
            remedy = "Give both all the labels, as reindex does, or pass frame.stack()."
        raise InputError(
            f"The rows and columns name different agents: {listed(sorted({*rows} ^ {*columns}))}. "
            + remedy
        )
    note_margin(labels, reading)
    if edge_names.by_names([str(side.name) for side in frame.axes], 0) == (1, 0):
        reading.note(
            f"The rows are called {quoted(frame.index.name)}, but each was read as its agent's "
            "opinions of the others. If the columns hold those, pass frame.T."
        )
    # One array for columns of different types would round large integers to doubles.
    array = frame.to_numpy() if len(set(frame.dtypes)) == 1 else frame.astype(object).to_numpy()
    gaps = frame.isna().to_numpy()
    if gaps.any():
        array = np.where(gaps, 0, array)
    if array.dtype == object and (reading.symbols is not None or reading.decimal):
        array = _with_text_parsed(array, reading)
    values = from_array(array, labels).values
    read_as = "labelled matrix, from a frame"
    matrix = dense_matrix(labels, values, gaps.astype(np.int8) * NOT_A_NUMBER, reading, read_as)
    return replace(matrix, nodes=tuple(nodes))


def _with_text_parsed(array: np.ndarray, reading: Reading) -> np.ndarray:
    numbers, array = Numbers(reading, reading.decimal or "point"), array.copy()
    for (row, column), cell in np.ndenumerate(array):
        if isinstance(cell, str):
            name = f"Row {row + 1}, column {column + 1}"
            array[row, column] = numbers.parse([cell], lambda _: name)[0]  # noqa: B023
    return array
