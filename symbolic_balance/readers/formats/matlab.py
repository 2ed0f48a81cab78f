"""MATLAB files up to version 7, through scipy.

scipy's compiled reader trusts the types and sizes in a file, so those are checked first.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.from_graph import MAX_DEPTH
from symbolic_balance.readers.content.source import CHUNK, check_unpacked, damage_reported
from symbolic_balance.readers.formats.array_ties import matrix_or_ties
from symbolic_balance.readers.formats.variables import MAX_SLICES, Variable
from symbolic_balance.readers.options import Reading

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE = 1, 2, 3, 4, 5  # classes of array
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800


def read_matlab(data: bytes, reading: Reading) -> LabelledMatrix:
    if data.startswith(b"MATLAB 7.3") or data.startswith(b"\x89HDF", 512):
        raise InputError(
            "The file is in MATLAB's v7.3 format (HDF5), which is not read. "
            "In MATLAB, save it again with save('file.mat', 'A', '-v7')."
        )
    with damage_reported("MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if 0 not in data[:4]:  # as scipy tells version 5 from version 4
            data = _checked(data, reading)
        loaded = loadmat(io.BytesIO(data))
        variables = [
            variable
            for name, value in loaded.items()
            if not name.startswith("__")
            for variable in _variables(name, value)
        ]
    return matrix_or_ties(variables, "MATLAB matrix", reading)


def _variables(name: str, value: Any) -> Iterator[Variable]:
    """The arrays in a variable: a struct's fields and a cell array's cells count too."""
    if sparse.issparse(value):
        yield Variable(name, value)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        if value.size > MAX_SLICES:
            raise LimitError(f"A struct array may have {MAX_SLICES:,} elements. Save fewer.")
        for number, element in enumerate(value.ravel(order="F"), start=1):
            owner = name if value.size == 1 else f"{name}({number})"
            for field in value.dtype.names:
                yield from _variables(f"{owner}.{field}", element[field])
    elif value.dtype != object:
        yield Variable(name, value)
    elif all(isinstance(x, np.ndarray) and x.dtype.kind == "U" and x.size == 1 for x in value.flat):
        yield Variable(name, np.array([x.item() for x in value.flat], dtype=str))
    else:
        for number, cell in enumerate(value.ravel(order="F"), start=1):
            yield from _variables(f"{name}:{number}", cell)


def _checked(data: bytes, reading: Reading) -> bytes:
    """The file unpacked, with only the variables whose every element is sound."""
    order = "<" if data[126:128] == b"IM" else ">"
    kept, size, skipped = [data[:_HEADER_BYTES]], 0, False
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            size += sum(map(len, _inflated(body, size, len(data))))
            kind, body = next(_elements(memoryview(zlib.decompress(body)), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not an array")
        if _is_plain(body, order, 0):
            kept += [struct.pack(f"{order}II", _MATRIX, len(body)), bytes(body)]
        else:
            skipped = True
    if skipped:
        if len(kept) <= 3:  # MATLAB keeps the objects' data in one more variable, without a name
            raise InputError(
                "The file holds MATLAB objects, such as a table or a graph. Save a plain matrix, "
                "from table2array(T) or adjacency(G, 'weighted')."
            )
        reading.note("Variables that hold MATLAB objects were left out.")
    return b"".join(kept)


def _inflated(body: memoryview, before: int, packed: int) -> Iterator[bytes]:
    inflater, size = zlib.decompressobj(), before
    for start in range(0, len(body), CHUNK):
        rest: Any = body[start : start + CHUNK]
        while rest and not inflater.eof:
            chunk = inflater.decompress(rest, CHUNK)
            size += len(chunk)
            check_unpacked(size, packed)
            rest = inflater.unconsumed_tail
            yield chunk


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share the eight of their tag
            kind, size, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start = at + 8
            after = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(len(data), after):
            raise ValueError("it is cut short")
        yield kind, data[start : start + size]
        at = after


def _is_plain(body: memoryview, order: str, depth: int) -> bool:
    """Whether an array holds only numbers, text, cells and structs. Raises if it is damaged."""
    if not body:
        return depth > 0
    if depth > MAX_DEPTH:
        raise LimitError(f"Structs and cells are nested more than {MAX_DEPTH} deep. Flatten them.")
    parts = []
    for kind, part in _elements(body, order):
        if kind not in _PLAIN_TYPES and kind != _MATRIX:
            raise ValueError("an element has an unknown type")
        parts.append((kind, part))
    if len(parts[0][1]) != 8:
        raise ValueError("an array has no flags")
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC_CLASSES):
        return False
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    if len(shape) == 2 and shape[0] == shape[1] > 0 and kind >= _SPARSE:
        check_size(shape[0], dense=kind != _SPARSE)
    children = [part for type, part in parts if type == _MATRIX]
    if kind in (_CELL, _STRUCT):
        own, fields = 3, 1
        if kind == _STRUCT:
            own, fields = 5, len(parts[4][1]) // struct.unpack(f"{order}i", parts[3][1])[0]
        sound = len(children) == len(parts) - own == math.prod(shape) * fields
    else:
        own = (6 if kind == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
        sound = len(parts) == own and not children
    too_many = kind != _SPARSE and math.prod(shape) > len(body)
    if not sound or too_many or len(shape) < 2 or min(shape) < 0:
        raise ValueError("an array does not match its declared size")
    return all(_is_plain(child, order, depth + 1) for child in children)
