"""From the named arrays of a MATLAB or numpy file to the one matrix that is meant."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size, numbered
from symbolic_balance.readers.building.from_entries import NOT_A_NUMBER, dense_matrix
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.content.source import damage_reported
from symbolic_balance.readers.memory.arrays import from_array, from_sparse
from symbolic_balance.readers.options import Reading, spelled_flag
from symbolic_balance.support.text import listed, quoted

MAX_SLICES = 10_000  # matrices in an array of three dimensions

_ROWS_THAT_SHOW_TIES = 1_000
_AXES = ("first", "second", "last")
_CUT = re.compile(r"(.*?)[(\[]?((?:\d+|:),(?:\d+|:),(?:\d+|:))[)\]]?")  # as in W(:,:,2)


@dataclass
class Variable:
    name: str
    array: Any  # a numpy array or a scipy sparse array


@dataclass
class _Layer:
    name: str
    array: Callable[[], Any]
    cut: str = ""  # how it is taken from a stack
    note: str = ""


def chosen_variable(variables: Sequence[Variable], kind: str, reading: Reading) -> LabelledMatrix:
    """The one square array, or the chosen one. A list of as many names gives the labels."""
    layers: list[_Layer] = []
    numeric = [variable for variable in variables if variable.array.dtype.kind in "biufc"]
    axis = _asked_axis(reading)
    for variable in numeric:
        layers += _slices(variable, axis)
    # A file that holds a matrix often holds a few scalars too.
    if any(math.prod(variable.array.shape) != 1 for variable in numeric):
        layers = [layer for layer in layers if layer.array().shape[0] > 1]
    if not layers:
        shapes = [
            f"{x.name} {' x '.join(map(str, x.array.shape)) or 'one number'}".strip()
            for x in numeric
        ]
        found = f"The matrix is not square: the file has {listed(shapes)}"
        ties = " If each row is a tie, give --format edgelist."
        raise InputError(
            f"{found if numeric else 'The file holds no array of numbers'}. Save a square matrix."
            f"{ties * any(may_list_ties(x.array) for x in numeric)}"
        )

    def build(position: int) -> LabelledMatrix:
        name, array = layers[position].name, layers[position].array()
        if layers[position].note:
            reading.note(layers[position].note)
        check_size(array.shape[0], dense=isinstance(array, np.ndarray))
        _note_ties([x for x in numeric if may_list_ties(x.array)], name, reading)
        labels = _labels(variables, name, array.shape[0], reading)
        read_as = f"{kind} {quoted(name)}" if name and len(layers) == 1 else kind
        read_as += layers[position].cut
        convert = _from_dense if isinstance(array, np.ndarray) else _from_sparse
        return convert(array, labels, read_as, reading)

    # In a struct array, a number means the element, and so one of several fields needs its name.
    elements = [re.findall(r"\((\d+)\)\.", layer.name) for layer in layers]
    numbers = [x[0] if x else "" for x in elements] if any(elements) else None
    return choose_layer([layer.name for layer in layers], build, reading, "variable", numbers)


def may_list_ties(array: Any) -> bool:
    return isinstance(array, np.ndarray) and array.ndim == 2 and min(array.shape) > 1


def _note_ties(arrays: Sequence[Variable], chosen: str, reading: Reading) -> None:
    """Name the arrays whose rows look like ties: two ids that differ, and a little more."""
    for variable in arrays if reading.format != "matrix" else ():
        array, own = variable.array, variable.name == chosen
        if not 2 <= array.shape[1] <= 4 or array.dtype.kind not in "iuf" or len(array) < 3:
            continue
        ends = array[:_ROWS_THAT_SHOW_TIES, :2]
        ids = np.isfinite(ends).all() and (ends >= 0).all() and (ends == ends.round()).all()
        if not ids or (ends[:, 0] == ends[:, 1]).any() or not np.isin(*ends.T).any():
            continue
        if own and len(np.unique(ends, axis=0)) == len(ends):
            reading.note(
                "A square array is read as a matrix, though this one could also be "
                f"{len(array)} ties. For an edge list, give --format edgelist."
            )
        elif len(array) != array.shape[1]:
            layer = f" {spelled_flag('--layer', variable.name)}"
            reading.note(
                f"{quoted(variable.name)} was left unused. If each of its rows is a tie, give "
                f"--format edgelist{layer}."
            )


def _asked_axis(reading: Reading) -> int | None:
    """The axis that a layer such as W(:,:,2) names. The layer becomes W:2."""
    axes = set()
    for option in ("layer", "negative_layer"):
        match = _CUT.fullmatch(str(getattr(reading, option)).replace(" ", "")[:200])
        if match and (places := match[2].split(",")).count(":") == 2:
            axes.add(axis := next(i for i, place in enumerate(places) if place != ":"))
            setattr(reading, option, f"{match[1]}:{places[axis]}".lstrip(":"))
    if len(axes) > 1:
        raise InputError("--layer and --negative-layer cut along different axes. Choose one.")
    return axes.pop() if axes else None


def _slices(variable: Variable, axis: int | None) -> list[_Layer]:
    """The square matrices in an array. MATLAB stacks them on the last axis, numpy on the first."""
    name, array, shape = variable.name, variable.array, variable.array.shape
    if len(shape) == 2 and shape[0] == shape[1] > 0:
        return [_Layer(name, lambda: array)]
    if len(shape) != 3 or not array.size or not isinstance(array, np.ndarray):
        return []
    possible = [i for i in range(3) if shape[i - 1] == shape[i - 2]]
    guessed = axis is None and len(possible) > 1 and shape[0] > 1
    if axis is None and possible:
        axis = possible[-1 if array.flags.f_contiguous else 0]
    if axis is None or axis not in possible:
        return []
    stack = np.moveaxis(array, axis, 0)
    if (count := len(stack)) > MAX_SLICES:
        raise LimitError(f"A stack may hold {MAX_SLICES:,} matrices. Save the one to analyse.")
    layers = []
    for k in range(1, count + 1):
        other = spelled_flag("--layer", name + (f"(:,:,{k})" if axis == 0 else f"({k},:,:)"))
        note = (
            f"The stack is {' x '.join(map(str, shape))}, and was cut along its {_AXES[axis]} "
            f"axis. {other} cuts along the {_AXES[2 - axis]}, counting from 1."
        )
        cut, array = f", cut along the {_AXES[axis]} axis", partial(stack.__getitem__, k - 1)
        layers.append(_Layer(f"{name}:{k}".lstrip(":"), array, cut, note * guessed))
    return layers


def _labels(
    variables: Sequence[Variable], matrix: str, size: int, reading: Reading
) -> tuple[str, ...]:
    lists = [x for x in variables if x.array.dtype.kind == "U" and x.array.size == size > 1]
    with damage_reported("list of names"):
        named = {x.name: tuple(name.strip() for name in x.array.ravel().tolist()) for x in lists}
    named = {name: labels for name, labels in named.items() if len(set(labels) - {""}) == size}
    owner = matrix.rpartition(".")[0]
    if own := {name: labels for name, labels in named.items() if name.rpartition(".")[0] == owner}:
        named = own
    elif owner.endswith(")"):  # another element's names are not this one's
        named = {name: labels for name, labels in named.items() if ")." not in name}
    if len(named) != 1:
        return numbered(size)
    name, labels = named.popitem()
    reading.note(f"The labels are from the variable {quoted(name)}.")
    return labels


def _from_dense(
    array: np.ndarray, labels: tuple[str, ...], read_as: str, reading: Reading
) -> LabelledMatrix:
    with np.errstate(invalid="ignore"):
        gaps = np.isnan(array)
        values = from_array(np.where(gaps, 0, array) if gaps.any() else array).values
    return dense_matrix(labels, values, gaps.astype(np.int8) * NOT_A_NUMBER, reading, read_as)


def _from_sparse(
    array: Any, labels: tuple[str, ...], read_as: str, reading: Reading
) -> LabelledMatrix:
    reading.refuse_columns("A matrix")
    with damage_reported("sparse array"):
        if array.format != "coo":
            array.check_format(full_check=True)  # compiled code trusts the indices
            if (np.diff(array.indptr) < 0).any():
                raise ValueError("its index pointers decrease")
        array = array.tocoo(copy=True)
    gaps = np.isnan(array.data) & (reading.missing is not None)
    array.data[gaps] = 0
    matrix = from_sparse(array)
    values = matrix.values
    assert matrix.coordinates is not None
    if gaps.any():
        values = values.astype(object)
        cells = matrix.coordinates[0].astype(np.int64) * len(labels) + matrix.coordinates[1]
        open_cells = array.row[gaps].astype(np.int64) * len(labels) + array.col[gaps]
        values[np.isin(cells, open_cells)] = reading.missing
        reading.note(f"--missing gave the value {reading.missing} to each NaN.")
    ties = Ties(labels, *matrix.coordinates, np.zeros(len(values), dtype=bool))
    return sparse_matrix(ties, values, reading, f"sparse {read_as}")
