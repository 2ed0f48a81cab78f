"""Files, graphs and frames to a labelled matrix. Start at ``read``, below.

``content`` gets a file's bytes and text, and ``detection`` picks its reader: one of ``formats``,
which name themselves, or ``tables``, whose layout is guessed. ``memory`` reads graphs and frames,
and ``objects.as_matrix`` is the door by which ``solve`` reaches it. All of them end in
``building``, so each rule on weights, signs, layers and repeats is written once. ``options`` holds
the caller's choices and the notes.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symbolic_balance.errors import LimitError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.content.source import load
from symbolic_balance.readers.detection import read_content
from symbolic_balance.readers.memory.frames import is_frame, read_frame
from symbolic_balance.readers.memory.graphs import is_graph, read_graph
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent

__all__ = ["read"]


@closes_bar
def read(
    source: Any,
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
    ends: Sequence[str | int] | None = None,
    sign: str | int | None = None,
    where: Mapping[Any, Any] | None = None,
    symbols: Iterable[Any] | None = None,
    progress: Progress | bool | None = silent,
) -> LabelledMatrix:
    r"""Read a matrix or a network, as :func:`solve` accepts it.

    The content decides the format, and decimal text stays exact. The result's ``read_as`` and
    ``notes`` say what was assumed. Messages spell a keyword as the flag of the command
    line: ``--negative-layer`` is ``negative_layer``.

    :param source: a path, an open file, or "-" for standard input, which may be compressed; or a
        networkx graph, or a pandas frame or series.
    :param format: "matrix", "edgelist", "pajek", "dl", "graphml", "gml", "gexf", "sif",
        "json", "mtx", "mat", "npy" or "xlsx".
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
    :param ends: the two columns that hold the source and the target, by name or number from 1.
    :param sign: the column or attribute that holds the signs, or "none".
    :param where: keeps the ties that have these values, as in ``{"year": 1991}``. A list of values
        keeps those that have any of them.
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
        ends=ends,
        sign=sign,
        where=where,
        symbols=symbols,
        progress=as_progress(progress),
    )
    try:
        if is_graph(source):
            return reading.finished(read_graph(source, reading))
        if is_frame(source):
            return reading.finished(read_frame(source, reading))
        return reading.finished(read_content(load(source), reading))
    except MemoryError:
        raise LimitError("The network does not fit in memory. Analyse a part of it.") from None
