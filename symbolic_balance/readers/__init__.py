"""Files to a labelled matrix.

``source`` gets the bytes and ``formats`` picks a reader by their content. Text and workbooks
become a ``Table``, which ``tables`` reads as a matrix or as an edge list. Every format ends in
``entries`` (a full matrix) or ``ties`` (a list of pairs), so each rule is written once.
"""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import IO, Any

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.content.source import load
from symbolic_balance.readers.detection import read_content
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.progress import Progress, as_progress, silent

__all__ = ["read"]


def read(
    source: str | PathLike[str] | IO[Any],
    *,
    format: str | None = None,
    undirected: bool = False,
    layer: str | int | None = None,
    negative_layer: str | int | None = None,
    missing: Any = None,
    duplicates: str | None = None,
    weight: str | int | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    symbols: Iterable[Any] | None = None,
    progress: Progress | bool | None = silent,
) -> LabelledMatrix:
    r"""Read a matrix or a network, as :func:`solve` accepts it.

    The content decides the format, and decimal text stays exact. The result's ``read_as`` and
    ``notes`` say what was assumed. Each keyword but ``progress`` is also a flag of the command
    line, and messages spell it so: ``--negative-layer`` is ``negative_layer``.

    :param source: a path, an open file, or "-" for standard input. It may be compressed.
    :param format: "matrix", "edgelist", "pajek", "dl", "graphml", "gml", "gexf", "mtx", "mat",
        "npy" or "xlsx".
    :param undirected: each tie holds in both directions.
    :param layer: the layer, relation, sheet or variable, by name or by number from 1.
    :param negative_layer: a layer to subtract from ``layer``.
    :param missing: the number that an empty or NA entry stands for.
    :param duplicates: how to combine the weights of a repeated pair: "sum", "mean", "first",
        "last", "min" or "max".
    :param weight: the column or attribute that holds the weights, or "none" to count each tie 1.
    :param labels: what a table labels: "both", "rows", "columns" or "none".
    :param decimal: the decimal mark of a table: "point" or "comma".
    :param encoding: the encoding of a text file that does not mark it.
    :param symbols: names that the entries may hold, as in ``2*a - 1``. With it, even if it is
        empty, they may also hold constants such as ``sqrt(2)`` and ``pi``.
    :param progress: called now and then as ``progress(stage, done, total)``; True draws a bar.
    :raises InputError: if the file is absent, damaged, unclear or past a limit.

    >>> import io
    >>> matrix = read(io.StringIO(";Ann;Bob\nAnn;1;-0,1\nBob;1/3;1\n"))
    >>> matrix.labels
    ('Ann', 'Bob')
    >>> matrix.tolist()[0]
    [Fraction(1, 1), Fraction(-1, 10)]
    """
    reading = Reading(
        format=format,
        undirected=undirected,
        layer=layer,
        negative_layer=negative_layer,
        missing=missing,
        duplicates=duplicates,
        weight=weight,
        labels=labels,
        decimal=decimal,
        encoding=encoding,
        symbols=symbols,
        progress=as_progress(progress),
    )
    try:
        matrix = read_content(load(source), reading)
    except MemoryError:
        raise LimitError("The file does not fit in memory. Analyse a part of it.") from None
    if reading.wants_layer:
        raise InputError("The file holds one network only. Omit --layer and --negative-layer.")
    return replace(matrix, notes=tuple(reading.notes))
