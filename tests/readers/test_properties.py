"""Random labelled matrices come back exactly from every format, and damage gives our own error."""

import contextlib
import csv
import gzip
import io
import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import symbolic_balance as sb

AWKWARD = ["=1+1", "[bold]", "$x_1$", "<b>", "a,b", "a;b", "a&b", "#tag", "NA", "O'Neil", "7"]
WORDS = st.text("abcXYZéßЖ字 .-", min_size=1, max_size=6).map(lambda text: f"n{text}".strip())


@st.composite
def networks(draw):
    """Labels that differ in more than case, and decimals short enough for a double to keep."""
    labels = draw(
        st.lists(WORDS | st.sampled_from(AWKWARD), min_size=2, max_size=6, unique_by=str.casefold)
    )
    entries = st.builds(
        lambda digits, places: Decimal(digits).scaleb(-places),
        st.integers(-3, 3) | st.integers(-(10**12), 10**12),
        st.integers(0, 9),
    )
    row = st.lists(entries, min_size=len(labels), max_size=len(labels))
    return labels, draw(st.lists(row, min_size=len(labels), max_size=len(labels)))


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def frame(labels, rows):
    return pd.DataFrame(np.array(rows, dtype=float), labels, labels)


def graph(labels, rows):
    return nx.from_pandas_adjacency(frame(labels, rows), nx.DiGraph)


def cells(rows):
    return [(i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row)]


def edges(labels, rows):
    ties = [(float(x), labels[j], labels[i]) for i, j, x in cells(rows)]
    return pd.DataFrame(ties, columns=["Weight", "Target", "Source"])


def like_r(labels, rows):
    lines = [" ".join(f'"{label}"' for label in labels)]
    lines += [" ".join([f'"{a}"', *map(str, row)]) for a, row in zip(labels, rows, strict=True)]
    return "\n".join(lines)


def pajek(labels, section):
    vertices = "".join(f'{k} "{label}"\n' for k, label in enumerate(labels, start=1))
    return f"*Vertices {len(labels)}\n{vertices}{section}"


def dl(labels, format, data):
    names = "\n".join(f'"{label}"' for label in labels)
    return f"DL N={len(labels)} FORMAT={format}\nLABELS:\n{names}\nDATA:\n{data}"


def grid(rows):
    return "\n".join(" ".join(map(str, row)) for row in rows)


def triples(rows):
    return grid((i + 1, j + 1, x) for i, j, x in cells(rows))


def floats(rows):
    return np.array(rows, dtype=float)


LABELLED = {
    "pandas": lambda *x: frame(*x).to_csv(),
    "tabs": lambda *x: frame(*x).to_csv(sep="\t", index_label="agent").encode("utf-16"),
    "write.csv": lambda *x: frame(*x).to_csv(quoting=csv.QUOTE_NONNUMERIC),
    "write.csv2": lambda *x: frame(*x).to_csv(sep=";", decimal=",", lineterminator="\r\n"),
    "write.table": like_r,
    "reversed columns": lambda *x: frame(*x).iloc[:, ::-1].to_csv(),
    "title": lambda *x: f"Opinions, wave 1\n\n{frame(*x).to_csv()}\nSource: a survey\n",
    "xlsx": lambda *x: written(lambda file: frame(*x).to_excel(file, startrow=2, startcol=1)),
    "edges": lambda *x: edges(*x).to_csv(),
    "edges, semicolons": lambda *x: edges(*x).to_csv(sep=";", decimal=",", index=False),
    "edges, xlsx": lambda *x: written(lambda file: edges(*x).to_excel(file, index=False)),
    "graphml": lambda *x: written(lambda file: nx.write_graphml(graph(*x), file)),
    "gexf": lambda *x: written(lambda file: nx.write_gexf(graph(*x), file)),
    "gml": lambda *x: written(lambda file: nx.write_gml(graph(*x), file)),
    "node-link": lambda *x: json.dumps(nx.node_link_data(graph(*x), edges="links")),
    "records": lambda *x: json.dumps(edges(*x).to_dict("records")),
    "pajek": lambda *x: written(lambda file: nx.write_pajek(graph(*x), file)),
    "pajek matrix": lambda labels, rows: pajek(labels, f"*Matrix\n{grid(rows)}"),
    "dl matrix": lambda labels, rows: dl(labels, "FULLMATRIX", grid(rows)),
    "dl list": lambda labels, rows: dl(labels, "EDGELIST1", triples(rows)),
}
BARE = {
    "spaces": lambda _, rows: grid(rows),
    "commas": lambda _, rows: grid(rows).replace(" ", ","),
    "fractions": lambda _, rows: grid(map(Fraction, row) for row in rows).replace("-", "−"),
    "savetxt": lambda _, rows: written(lambda file: np.savetxt(file, floats(rows), "%.14e")),
    "konect": lambda _, rows: f"% asym signed\n{triples(rows)}",
    "octave": lambda _, rows: (
        f"# name: A\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows)}\n{grid(rows)}"
    ),
    "mtx array": lambda _, rows: written(lambda file: scipy.io.mmwrite(file, floats(rows))),
    "mtx": lambda _, rows: written(lambda f: scipy.io.mmwrite(f, sparse.coo_array(floats(rows)))),
}
BINARY = {
    "npy": lambda _, rows: written(lambda file: np.save(file, floats(rows))),
    "npz": lambda _, rows: written(lambda f: sparse.save_npz(f, sparse.csr_array(floats(rows)))),
    "mat": lambda _, rows: written(lambda file: scipy.io.savemat(file, {"A": floats(rows)})),
    "mat sparse": lambda labels, rows: written(
        lambda file: scipy.io.savemat(
            file, {"P": {"A": sparse.csc_array(floats(rows)), "c": np.array(["x"], dtype=object)}}
        )
    ),
}
WRITERS = LABELLED | BARE | BINARY


def encoded(format, network):
    content = WRITERS[format](*network)
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("format", WRITERS)
@given(network=networks(), pack=st.sampled_from([bytes, gzip.compress]))
def test_round_trip(read, format, network, pack):
    labels, rows = network
    matrix = read(pack(encoded(format, network)))
    exact = (lambda x: Fraction(float(x))) if format in BINARY else Fraction
    assert matrix.tolist() == [list(map(exact, row)) for row in rows]
    numbers = [str(k + 1) for k in range(len(labels))]
    assert list(matrix.labels) == (labels if format in LABELLED else numbers)


SAMPLE = (
    ["Ann", "Bob Ray", "Zoë"],
    [list(map(Decimal, row.split())) for row in ("1 -0.5 0", "2 0 3", "-1 4.25 1")],
)
INSERTS = [b"", b"\n", b",", b";", b" ", b'"', b"#", b"*", b"-", b"[", b"]", b"<", b"9" * 12, b"\0"]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(INSERTS) | st.binary(max_size=3)
)
OPTIONS = [
    {},
    {},
    {"undirected": True, "duplicates": "mean"},
    {"missing": 0},
    {"layer": 1, "negative_layer": 2},
    {"weight": 3},
    {"sign": 3},
    {"ends": (3, 2)},
    {"where": {"weight": 1}},
    *({"labels": side} for side in ("both", "rows", "columns", "none")),
    *({"format": name} for name in ("matrix", "edgelist", "pajek", "dl", "gml", "gexf", "mtx")),
    *({"format": name} for name in ("sif", "json")),
]


@pytest.mark.parametrize("format", WRITERS)
@given(edits=st.lists(EDITS, min_size=1, max_size=4), options=st.sampled_from(OPTIONS))
def test_a_mutated_file_gives_a_matrix_or_our_own_error(read, format, edits, options):
    data = bytearray(encoded(format, SAMPLE))
    for place, length, insert in edits:
        start = int(place * len(data))
        # Binary formats die at once if their parts move, so there the bytes are overwritten.
        data[start : start + (len(insert) if format in BINARY else length)] = insert
    with contextlib.suppress(sb.InputError):
        matrix = read(bytes(data), **options)
        assert len(set(matrix.labels)) == matrix.size
        assert matrix.is_rational
