"""numpy's .npy and .npz, and arrays from any binary format. Nothing is ever unpickled."""

import io
import math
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
from symbolic_balance.readers.content.source import damage_reported, open_archive
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import listed, quoted

MAX_SLICES = 10_000  # matrices in an array of three dimensions


@dataclass
class Variable:
    name: str
    array: Any  # a numpy array or a scipy sparse array


def read_numpy(data: bytes, reading: Reading) -> LabelledMatrix:
    if not data.startswith(b"PK"):
        return chosen_variable([Variable("", _array(data))], "numpy array", reading)
    archive = open_archive(data)
    arrays = {}
    for member in archive.infolist():
        with damage_reported("npz archive"), archive.open(member) as file:
            arrays[member.filename.removesuffix(".npy")] = _array(file.read(member.file_size))
    if {"format", "shape", "data"} <= arrays.keys():
        return chosen_variable([Variable("", _saved_sparse(arrays))], "scipy array", reading)
    variables = [Variable(name, array) for name, array in arrays.items()]
    return chosen_variable(variables, "numpy array", reading)


def chosen_variable(variables: Sequence[Variable], kind: str, reading: Reading) -> LabelledMatrix:
    """The one square array, or the chosen one. A list of as many names gives the labels."""
    layers: list[tuple[str, Callable[[], Any]]] = []
    numeric = [variable for variable in variables if variable.array.dtype.kind in "biufc"]
    for variable in numeric:
        layers += _slices(variable)
    # A file that holds a matrix often holds a few scalars too.
    if any(math.prod(variable.array.shape) != 1 for variable in numeric):
        layers = [layer for layer in layers if layer[1]().shape[0] > 1]
    if not layers:
        shapes = [
            f"{x.name} {' x '.join(map(str, x.array.shape)) or 'one number'}".strip()
            for x in numeric
        ]
        found = f"The matrix is not square: the file has {listed(shapes)}"
        raise InputError(
            f"{found if numeric else 'The file holds no array of numbers'}. "
            "Save a square matrix, or write a list of ties as CSV."
        )

    def build(position: int) -> LabelledMatrix:
        name, array = layers[position][0], layers[position][1]()
        check_size(array.shape[0], dense=isinstance(array, np.ndarray))
        labels = _labels(variables, array.shape[0], reading)
        read_as = f"{kind} {quoted(name)}" if name and len(layers) == 1 else kind
        convert = _from_dense if isinstance(array, np.ndarray) else _from_sparse
        return convert(array, labels, read_as, reading)

    return choose_layer([name for name, _ in layers], build, reading, "variable")


def _array(data: bytes) -> np.ndarray:
    """A view of the bytes, so that a header cannot make us allocate what is not there."""
    stream = io.BytesIO(data)
    with damage_reported("npy file"):
        major, _ = np.lib.format.read_magic(stream)
        read = np.lib.format.read_array_header_1_0
        read = read if major == 1 else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read(stream)
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled objects, which could run code. "
                "Save it with a numeric type, as in numpy.save(path, array.astype(float))."
            )
        if len(shape) == 2 and shape[0] == shape[1]:
            check_size(shape[0], dense=True)
        if min(shape, default=0) < 0 or not dtype.itemsize:
            raise ValueError("its shape is impossible")
        flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return flat.reshape(shape, order="F" if fortran else "C")


def _saved_sparse(arrays: dict[str, np.ndarray]) -> Any:
    """What scipy.sparse.save_npz wrote."""
    from scipy import sparse

    with damage_reported("sparse array"):
        format, shape = arrays["format"].astype(str).item(), tuple(arrays["shape"].tolist())
        check_size(max(shape), dense=False)
        if format == "coo":
            cells = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return sparse.coo_array((arrays["data"], tuple(cells)), shape)
        if format not in ("csr", "csc"):
            raise InputError(f"The sparse format {quoted(format)} is not read. Save array.tocsr().")
        make = sparse.csr_array if format == "csr" else sparse.csc_array
        return make((arrays["data"], arrays["indices"], arrays["indptr"]), shape)


def _slices(variable: Variable) -> list[tuple[str, Callable[[], Any]]]:
    """The square matrices in an array. MATLAB stacks them on the last axis, numpy on the first."""
    name, array, shape = variable.name, variable.array, variable.array.shape
    if len(shape) == 2 and shape[0] == shape[1] > 0:
        return [(name, lambda: array)]
    if len(shape) != 3 or shape[1] not in (shape[0], shape[2]) or not array.size:
        return []
    first = shape[1] == shape[2] and (shape[0] != shape[1] or not array.flags.f_contiguous)
    stack = array if first else np.moveaxis(array, 2, 0)
    if (count := len(stack)) > MAX_SLICES:
        raise LimitError(f"A stack may hold {MAX_SLICES:,} matrices. Save the one to analyse.")
    return [(f"{name}:{k + 1}".lstrip(":"), partial(stack.__getitem__, k)) for k in range(count)]


def _labels(variables: Sequence[Variable], size: int, reading: Reading) -> tuple[str, ...]:
    lists = [x for x in variables if x.array.dtype.kind == "U" and x.array.size == size > 1]
    with damage_reported("list of names"):
        named = {x.name: tuple(name.strip() for name in x.array.ravel().tolist()) for x in lists}
    named = {name: labels for name, labels in named.items() if len(set(labels) - {""}) == size}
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
        values = as_matrix(np.where(gaps, 0, array) if gaps.any() else array).values
    return dense_matrix(labels, values, gaps.astype(np.int8) * NOT_A_NUMBER, reading, read_as)


def _from_sparse(
    array: Any, labels: tuple[str, ...], read_as: str, reading: Reading
) -> LabelledMatrix:
    reading.refuse_weight("A matrix")
    with damage_reported("sparse array"):
        if array.format != "coo":
            array.check_format(full_check=True)  # compiled code trusts the indices
            if (np.diff(array.indptr) < 0).any():
                raise ValueError("its index pointers decrease")
        array = array.tocoo(copy=True)
        array.sum_duplicates()
    gaps = np.isnan(array.data) & (reading.missing is not None)
    array.data[gaps] = 0
    matrix = as_matrix(array)
    values = matrix.values
    if gaps.any():
        values = values.astype(object)
        values[gaps] = reading.missing
        reading.note(f"--missing gave the value {reading.missing} to each NaN.")
    assert matrix.coordinates is not None
    ties = Ties(labels, *matrix.coordinates, np.zeros(len(values), dtype=bool))
    return sparse_matrix(ties, values, reading, f"sparse {read_as}")
