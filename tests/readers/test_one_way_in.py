"""One network in every form gives one matrix, under the same options and with the same notes."""

import io
import json
import zipfile
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import symbolic_balance as sb

NAMES = ["Ann", "Bob Ray", "Zoë", "Di", "Eve"]


def file(write):
    stream = io.BytesIO()
    content = write(stream)
    if isinstance(content, str):
        stream.write(content.encode())
    stream.seek(0)
    return stream


def graph(frame):
    return nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.MultiDiGraph)


def archive(frame, stream):
    ids = {name: place for place, name in enumerate(dict.fromkeys([*frame.target, *frame.source]))}
    edges = frame.assign(source=frame.source.map(ids), target=frame.target.map(ids))
    with zipfile.ZipFile(stream, "w") as tables:
        tables.writestr("edges.csv", "# " + edges.to_csv(index=False))
        tables.writestr("nodes.csv", "# index, name\n" + "\n".join(f"{ids[x]},{x}" for x in ids))


FORMS = {
    "frame": lambda frame: frame,
    "indexed frame": lambda frame: frame.set_index(["source", "target"]),
    "graph": graph,
    "csv": lambda frame: file(lambda _: frame.to_csv()),
    "tabs": lambda frame: file(lambda _: frame.iloc[:, ::-1].to_csv(sep="\t", index=False)),
    "xlsx": lambda frame: file(frame.set_index(["source", "target"]).to_excel),
    "records": lambda frame: file(lambda _: frame.to_json(orient="records")),
    "node-link": lambda x: file(lambda _: json.dumps(nx.node_link_data(graph(x), edges="links"))),
    "graphml": lambda frame: file(lambda stream: nx.write_graphml(graph(frame), stream)),
    "gexf": lambda frame: file(lambda stream: nx.write_gexf(graph(frame), stream)),
    "gml": lambda frame: file(lambda stream: nx.write_gml(graph(frame), stream)),
    "zip": lambda frame: file(lambda stream: archive(frame, stream)),
    "struct": lambda x: file(lambda f: scipy.io.savemat(f, {"E": x.to_records(index=False)})),
}
# These hold a weight and nothing else.
PLAIN_FORMS = {
    "sif": lambda x: file(
        lambda _: x.iloc[:, [0, 2, 1]].to_csv(sep="\t", index=False, header=False)
    ),
    "triples": lambda frame: file(lambda _: frame.to_json(orient="values")),
    "pajek": lambda frame: file(lambda stream: nx.write_pajek(graph(frame), stream)),
    "series": lambda frame: frame.set_index(["source", "target"])["weight"],
}


@st.composite
def networks(draw):
    """Ties with weights in eighths, which text and doubles both hold exactly. One is negative."""
    pairs = st.sampled_from([(a, b) for a in NAMES for b in NAMES if a != b])
    weights = st.integers(-40, 40).filter(bool).map(lambda k: Fraction(k, 8))
    start = {("Ann", "Bob Ray"): Fraction(-3, 2), ("Bob Ray", "Di"): Fraction(2)}
    return draw(st.dictionaries(pairs, weights, max_size=5)) | start


def rows(network, columns):
    return [{"source": a, "target": b, **columns(float(x))} for (a, b), x in network.items()]


def coded(network, coding):
    """A frame that holds the network in this way, and the options that it needs."""
    same = rows(network, lambda x: {"weight": x})
    table, options = {
        "weight": (same, {}),
        "another name": (rows(network, lambda x: {"trust": x}), {}),
        "words": (
            rows(network, lambda x: {"weight": abs(x), "effect": "ally" if x > 0 else "enemy"}),
            {},
        ),
        "sign": (
            rows(network, lambda x: {"size": abs(x), "mood": 3 * x}),
            {"weight": "size", "sign": "mood"},
        ),
        "where": (
            rows(network, lambda x: {"weight": 9.0, "year": 1990})
            + rows(network, lambda x: {"weight": x, "year": 1991}),
            {"where": {"year": 1991}},
        ),
        "layers": (
            rows(network, lambda x: {"weight": abs(x), "layer": "one" if x > 0 else "two"}),
            {"layer": "one", "negative_layer": "two"},
        ),
        "repeats": (2 * rows(network, lambda x: {"weight": x / 2}), {"duplicates": "sum"}),
        "ends": (
            [row | {"source": row["target"], "target": row["source"]} for row in same],
            {"ends": ("target", "source")},
        ),
    }[coding]
    return pd.DataFrame(table), options


CODINGS = ["weight", "another name", "words", "sign", "where", "layers", "repeats", "ends"]


@given(network=networks(), coding=st.sampled_from(CODINGS))
def test_one_network_in_every_form(ties, network, coding):
    frame, options = coded(network, coding)
    forms = FORMS | PLAIN_FORMS if coding == "weight" else FORMS
    for name, form in forms.items():
        assert ties(sb.read(form(frame), **options)) == network, name


@pytest.mark.parametrize("coding", CODINGS)
def test_every_form_has_the_notes_of_a_frame(ties, coding):
    network = {("Ann", "Di"): 2, ("Di", "Ann"): Fraction(-1, 2), ("Di", "Eve"): 3}
    frame, options = coded(network, coding)
    notes = set(sb.read(frame, **options).notes)
    for name, form in FORMS.items():
        matrix = sb.read(form(frame), **options)
        assert ties(matrix) == network, name
        assert notes <= set(matrix.notes), name
