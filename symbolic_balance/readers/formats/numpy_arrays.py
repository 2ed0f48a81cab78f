"""numpy's .npy and .npz, and scipy's sparse .npz. Nothing is ever unpickled."""

import io
import math
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.content.source import damage_reported, open_archive
from symbolic_balance.readers.formats.array_ties import matrix_or_ties
from symbolic_balance.readers.formats.variables import Variable, chosen_variable
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import quoted


def read_numpy(data: bytes, reading: Reading) -> LabelledMatrix:
    if not data.startswith(b"PK"):
        return matrix_or_ties(_variables("", _array(data)), "numpy array", reading)
    archive = open_archive(data)
    arrays = {}
    for member in archive.infolist():
        with damage_reported("npz archive"), archive.open(member) as file:
            arrays[member.filename.removesuffix(".npy")] = _array(file.read(member.file_size))
    if {"format", "shape", "data"} <= arrays.keys():
        return chosen_variable([Variable("", _saved_sparse(arrays))], "scipy array", reading)
    variables = [x for name, array in arrays.items() for x in _variables(name, array)]
    return matrix_or_ties(variables, "numpy array", reading)


def _variables(name: str, array: np.ndarray) -> list[Variable]:
    """The array, or each field of an array of records."""
    fields = [Variable(f"{name}.{field}", array[field]) for field in array.dtype.names or ()]
    return fields or [Variable(name, array)]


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
