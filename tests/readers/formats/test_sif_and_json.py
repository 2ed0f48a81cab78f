"""Cytoscape's SIF, and JSON as networkx, d3, Cytoscape and pandas write it."""

import json

import networkx as nx
import pytest

import symbolic_balance as sb

SIGNS = "a>b:1 a>c:1 b>c:-1"
CHAIN = "a>b:1/10 b>c:-2"


@pytest.mark.parametrize(
    "text",
    [
        "a\t1\tb\na\t1\tc\nb\t-1\tc\nd",
        "a activates b c\nb inhibits c\nd",
        "a 1.0 b c\nb -1.0 c\n\nd\n",
        "a -> b c\nb -| c\na -> b\nd",
    ],
)
def test_sif_has_its_relation_in_the_middle(read, spelled, text):
    matrix = read(text)
    assert (matrix.labels, spelled(matrix)) == (("a", "b", "c", "d"), SIGNS)


def test_in_sif_with_tabs_a_name_may_hold_spaces(read):
    assert read("Ann Lee\tinhibits\tBob Ray").labels == ("Ann Lee", "Bob Ray")


def test_sif_among_numbers_is_known_by_its_name(tmp_path, spelled):
    path = tmp_path / "net.sif"
    for text in ("1 1 2\n2 -1 3\n3 1 1", "1 2 1\n2 3 -1\n3 1 1\n1 3 0"):  # the last is no SIF
        path.write_text(text)
        assert spelled(sb.read(path)) == "1>2:1 2>3:-1 3>1:1"


def test_sif_relations_without_a_sign_are_layers(read, spelled):
    with pytest.raises(sb.InputError, match="2 layers: pp, pd"):
        read("a pp b\nb pd c")
    assert spelled(read("a pp b\nb pd c", layer="pp", negative_layer="pd")) == "a>b:1 b>c:-1"


def test_an_unknown_relation_on_the_first_line_is_no_header(read):
    with pytest.raises(sb.InputError, match=r"words that are none \(binds\)"):
        read("a binds b\nb inhibits c\nc activates a")


def test_a_weight_after_the_target_is_not_taken_for_an_agent_in_silence(read, noted, spelled):
    text = "a activates b 0.1\nb inhibits c 2"
    assert noted(read(text, format="sif"), "--format edgelist --ends 1,3")
    assert spelled(read(text, format="edgelist", ends="1,3")) == CHAIN


GRAPH = nx.DiGraph([("a", "b", {"weight": 0.1}), ("b", "c", {"weight": -2})])
RECORDS = [{"from": "a", "to": "b", "value": 0.1}, {"from": "b", "to": "c", "value": -2}]
TRIPLES = [["a", "b", 0.1], ["b", "c", -2]]
BY_PLACE = [{"source": 0, "target": 1, "value": 0.1}, {"source": 1, "target": 2, "value": -2}]


@pytest.mark.parametrize(
    "document",
    [
        nx.node_link_data(GRAPH, edges="links"),
        nx.node_link_data(nx.MultiDiGraph(GRAPH), edges="edges"),
        nx.adjacency_data(GRAPH),
        nx.cytoscape_data(GRAPH),
        {"nodes": [{"name": name} for name in "abc"], "links": BY_PLACE},
        RECORDS,
        TRIPLES,
        {"triples": TRIPLES},
        {"edges": [["a", 0.1, "b"], ["b", -2, "c"]]},
        list(map(list, GRAPH.edges(data=True))),
        {"source": ["a", "b"], "target": ["b", "c"], "weight": [0.1, -2]},
    ],
)
@pytest.mark.parametrize("indent", [None, 2])
def test_json_keeps_decimals_exact(read, spelled, document, indent):
    assert spelled(read(json.dumps(document, indent=indent))) == CHAIN


def test_json_with_a_tie_on_each_line(read, spelled):
    for items in (RECORDS, TRIPLES):
        assert spelled(read("\n".join(map(json.dumps, items)))) == CHAIN


def test_three_triples_are_ties_if_their_ids_are_text(read, spelled, noted):
    assert spelled(read('[["1","2",1],["2","3",-1],["3","1",2]]')) == "1>2:1 2>3:-1 3>1:2"
    assert noted(read("[[1,2,1],[2,3,-1],[3,1,2]]"), "--format edgelist")


@pytest.mark.parametrize(
    "write", [nx.adjacency_data, lambda x: nx.node_link_data(x, edges="links")]
)
def test_json_keeps_directions_and_agents_without_ties(read, write):
    graph = nx.Graph([("a", "b", {"weight": -1})])
    graph.add_node("c")
    matrix = read(json.dumps(write(graph)), duplicates="sum")
    assert matrix.tolist() == [[0, -1, 0], [-1, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"links": [{"source": "a"', "damaged at line 1"),
        ('{"a": {"b": 1}, "b": {"a": 1}}', "no links or edges"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "not declared: b"),
        ('{"nodes": ["a", "a"], "links": []}', "id 'a' of an earlier"),
        ('{"nodes": [], "links": [{"p": "a", "q": "b"}]}', "--ends"),
        ('[{"source": "a", "target": "b", "weight": 1, "weight": -1}]', "two values"),
        ('[{"source": "a", "target": "b", "weight": NaN}]', "missing"),
    ],
)
def test_unclear_json_is_refused_with_its_cause(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)
