"""``as_matrix``: any object that ``solve`` accepts, to a labelled matrix.

Types are told by their attributes, so that none of their libraries has to be imported.
"""

from os import PathLike
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.memory.arrays import from_array, from_rows, from_sparse
from symbolic_balance.readers.memory.frames import is_frame, read_frame
from symbolic_balance.readers.memory.graphs import is_graph, read_graph
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.edge_names import by_names
from symbolic_balance.support.text import quoted
from symbolic_balance.support.warning import warn

_HOW = "Each option is a keyword of read, whose result can be passed in place of the {}."


def as_matrix(source: Any) -> LabelledMatrix:
    """The labelled matrix for anything that :func:`solve` accepts."""
    if isinstance(source, LabelledMatrix):
        return source
    if isinstance(source, str | bytes | PathLike):
        raise InputError(f"{quoted(source)} is not a matrix. For a file, pass read(path).")
    if is_graph(source) or is_frame(source):
        return _read_aloud(source)
    if hasattr(source, "iter_rows") and hasattr(source, "to_pandas"):  # polars iterates by column
        if by_names(list(source.columns), len(source)):
            raise InputError("The frame is a list of ties. Pass frame.to_pandas().")
        return from_rows(list(source.iter_rows()))
    if hasattr(source, "tocoo"):
        return from_sparse(source)
    if isinstance(source, np.ma.MaskedArray):
        return from_rows(source.tolist())
    if isinstance(source, np.ndarray):
        return from_array(np.asarray(source))
    if hasattr(source, "tolist") and (hasattr(source, "cols") or hasattr(source, "nrows")):
        return from_rows(source.tolist())
    return from_rows(source)


def _read_aloud(source: Any) -> LabelledMatrix:
    """As ``read`` would, but with a warning for the guesses: this caller looks at no notes."""
    reader, noun = (read_graph, "graph") if is_graph(source) else (read_frame, "frame")
    reading = Reading()
    try:
        matrix = reading.finished(reader(source, reading))
    except InputError as error:
        if " --" not in str(error):
            raise
        raise type(error)(f"{error} {_HOW.format(noun)}") from None
    if guesses := [note for note, routine in reading.notes.items() if not routine]:
        warn(" ".join([*guesses, _HOW.format(noun)]))
    return matrix
