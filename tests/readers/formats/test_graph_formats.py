"""Pajek, UCINET DL, GraphML, GEXF, GML and Matrix Market, in the forms their programs write."""

from fractions import Fraction as F

import pytest

import symbolic_balance as sb

# An arc, an edge, and an agent without ties.
AGENTS = ("Ann Lee", "Bob", "Zoë", "Dee")
MIXED = {("Ann Lee", "Bob"): F(-1, 10), ("Bob", "Zoë"): 1, ("Zoë", "Bob"): 1}

PAJEK = """% a comment
*Network friends
*Vertices 4
 1 "Ann Lee" 0.1 0.2 0.5 ic Red
 2 Bob
 3 "Zo&#235;"
 4 "Dee"
*Arcs
 1 2 -0.1 c Red
*Edges
 2 3 c Blue
*Partition sides
*Vertices 4
1
2
1
2
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="n" for="node" attr.name="name" attr.type="string"/>
<key id="s" for="edge" attr.name="Sign" attr.type="double"><default>1</default></key>
<graph edgedefault="directed">
<edge source="n0" target="n1"><data key="s">-0.1</data></edge>
<node id="n0"><data key="n">Ann Lee</data></node>
<node id="n1"><data key="g"><y:ShapeNode><y:NodeLabel>Bob<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<node id="n2"><data key="n">Zo&#235;</data></node>
<node id="Dee"/>
<edge source="n1" target="n2" directed="false"/>
</graph></graphml>
"""  # noqa: E501
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph defaultedgetype="directed" mode="static">
<attributes class="edge"><attribute id="0" title="sign" type="integer"/></attributes>
<nodes><node id="0" label="Ann Lee"><viz:size value="10"/></node><node id="1" label="Bob"/>
<node id="2" label="Zoë"/><node id="3" label="Dee"/></nodes>
<edges>
<edge id="0" source="0" target="1" weight="0.1">
<attvalues><attvalue for="0" value="-1"/></attvalues></edge>
<edge id="1" source="1" target="2" type="undirected">
<attvalues><attvalue for="0" value="1"/></attvalues></edge>
</edges></graph></gexf>
"""
GML = """Creator "a program [1.0]"
Version 1
graph
[
  directed 1  # a comment
  node [ id 0 label "Ann Lee" graphics [ x 1.0 fill "#ff0000" ] ]
  node [ id 1 name "Bob" ]
  node [ id 2 label "Zo&#235;" ]
  node [ id "Dee" ]
  edge [ id 0 source 0 target 1 value -0.1 directed 1 ]
  edge [ id 1 source 1 target 2 value 1.0 directed 0 ]
]
"""
DL = """dl n=4 format = edgelist1
labels:
"Ann Lee", Bob, Zoë, Dee
labels embedded
data:
"Ann Lee" BOB -0.1
Bob Zoë
Zoë Bob 1
"""


@pytest.mark.parametrize(
    ("format", "text"),
    [("pajek", PAJEK), ("graphml", GRAPHML), ("gexf", GEXF), ("gml", GML), ("dl", DL)],
    ids=lambda value: value[:7],
)
def test_directions_signs_and_isolated_agents_are_kept(read, ties, format, text):
    for matrix in (read(text), read(text, format=format), read(text.replace("\n", "\r\n"))):
        assert (matrix.labels, ties(matrix)) == (AGENTS, MIXED)


ONE_WAY = [[0, 1, 1], [0, 0, 1], [0, 0, 0]]
BOTH_WAYS = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
SYMMETRIC = [[1, 2, 4], [2, 3, 5], [4, 5, 6]]
HOLLOW = [[0, 2, 4], [2, 0, 5], [4, 5, 0]]
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("*Vertices 3\n*Arcslist\n1 2 3\n2 3\n3", ONE_WAY),
        ("*vertices 3\n*edgeslist\n1 2 3\n2 3", BOTH_WAYS),
        ("*Vertices 2\n*Arcslist\n1 -2", [[0, 1], [0, 0]]),
        ('*Vertices 2\n-1 "a"\n*Arcs\n-1 -2 -3', [[0, -3], [0, 0]]),
        ('*Vertices 2\n0 "a"\n1 "b"\n*Arcs\n0 1 3 [1-4]', [[0, 3], [0, 0]]),
        ("*Vertices 3\n*Matrix\n0 1 1 0\n0 1\n0 0 0", ONE_WAY),
        ("*Vertices 2\n*Arcs\n*Edges\n", [[0, 0], [0, 0]]),
        ("DL N = 3\nData:\n0 1 1\n0 0 1\n0 0 0", ONE_WAY),
        ("dl nr=3, nc=3 diagonal = absent data:\n1 1\n0 1\n0 0", ONE_WAY),
        ("dl n 3 format lowerhalf\ndata:\n1\n2 3\n4 5 6", SYMMETRIC),
        ("DL N=3\nFORMAT = UPPERHALF DIAGONAL PRESENT\nDATA:\n1 2 4\n3 5\n6", SYMMETRIC),
        ("DL N=3\nFORMAT = LOWERHALF DIAGONAL ABSENT\nDATA:\n2\n4 5", HOLLOW),
        ("DL N=3\nFORMAT = UPPERHALF DIAGONAL ABSENT\nDATA:\n2 4\n5", HOLLOW),
        ("dl n=3\nlabels embedded\ndata:\nc b a\na 1 1 0\nb 1 0 0\nc 0 0 0", ONE_WAY),
        ("dl n=3\nrow labels embedded\ndata:\na 0 1 1\nb 0 0 1\nc 0 0 0", ONE_WAY),
        ("dl n=3 format=nodelist1\ndata:\n1 2 3\n2 3", ONE_WAY),
        ("dl n=3 format=nodelist1b\ndata:\n2 2 3\n1 3\n0", ONE_WAY),
        ("dl n=3 format=nodelist1\nlabels embedded:\ndata:\na b c\nb c\nc", ONE_WAY),
        (BANNER + "coordinate pattern general\n% c\n3 3 3\n1 2\n1 3\n2 3", ONE_WAY),
        (BANNER + "coordinate pattern symmetric\n3 3 3\n2 1\n3 1\n3 2", BOTH_WAYS),
        (BANNER + "coordinate integer skew-symmetric\n2 2 1\n2 1 5", [[0, -5], [5, 0]]),
        (BANNER + "array real general\n2 2\n1\n3\n2\n4", [[1, 2], [3, 4]]),
        (BANNER + "array real symmetric\n3 3\n1\n2\n4\n3\n5\n6", SYMMETRIC),
        (BANNER + "array real skew-symmetric\n2 2\n0.1", [[0, F(-1, 10)], [F(1, 10), 0]]),
    ],
)
def test_sections_and_storage_forms(read, text, expected):
    assert read(text).tolist() == expected


def test_dl_labels_may_have_spaces_or_look_like_keywords(read):
    text = "DL\nN=3\nROW LABELS:\nAnn Lee\nData\nN 2\nDATA:\n0 1 1\n0 0 1\n0 0 0"
    assert read(text).labels == ("Ann Lee", "Data", "N 2")


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 2\n*Arcs :1 "like"\n1 2 3\n*Arcs :2 "dislike"\n2 1 1\n1 2 1',
        '*Vertices 2\n*Arcs :1 "like"\n*Arcs :2 "dislike"\n*Arcs\n1: 1 2 3\n2: 2 1\n2: 1 2',
        '*Vertices 2\n*Matrix :1 "like"\n0 3\n0 0\n*Matrix :2 "dislike"\n0 1\n1 0',
        "*Network like\n*Vertices 2\n*Arcs\n1 2 3\n*Network dislike\n*Vertices 2\n*Edges\n1 2",
        "dl n=2 nm=2\nmatrix labels:\nlike,dislike\ndata:\n0 3\n0 0\n0 1\n1 0",
        "dl n=2 nm=2 format=el1\nlevel labels:\nLIKE\nDISLIKE\ndata:\n1 2 3\n!\n1 2\n2 1",
    ],
)
def test_layers_are_listed_chosen_and_subtracted(read, text):
    with pytest.raises(sb.InputError, match=r"(?i)like, dislike.*--layer"):
        read(text)
    with pytest.raises(sb.InputError, match=r"no .* 'love'"):
        read(text, layer="love")
    assert read(text, layer=1).tolist() == [[0, 3], [0, 0]]
    assert read(text, layer="like", negative_layer="dislike").tolist() == [[0, 2], [-1, 0]]


def test_namesakes_are_told_apart(read, noted):
    matrix = read(GML.replace('name "Bob"', 'label "Ann Lee"'))
    assert matrix.labels[:2] == ("Ann Lee (0)", "Ann Lee (1)")
    assert noted(matrix, "share")


def test_the_declared_encoding_of_xml_is_used(read):
    assert read(GEXF.replace("UTF-8", "IBM437").encode("cp437")).labels == AGENTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAJEK.replace("1 2 -0.1", "1 5 -0.1"), "Line 9: '5' is not a vertex"),
        (PAJEK.replace("-0.1", "-0,1"), "Line 9: '-0,1' is not a number"),
        (PAJEK.replace("*Arcs\n", ""), "Line 8.*not a new vertex"),
        (PAJEK.replace("2 3 c", "2 1 c"), "Lines 9, 11 .*conflicting"),
        ("*Vertices 2\n*Matrix\n1 2 3", "3 entries, but 2 vertices need 4"),
        ("dl n=2\ndata:\n1 2 3", "3 items, but the header calls for 4"),
        ("dl nr=2 nc=3\ndata:\n1 2 3 4 5 6", "not square"),
        ("dl n=2 format=edgelist2\ndata:\n1 2", "'edgelist2' is not read"),
        (DL.replace("Zoë Bob", "Eve Bob"), "Line 8: 'Eve' is not one of the 4"),
        (GRAPHML[:-12], "XML is damaged"),
        (GRAPHML.replace('target="n2"', 'target="n9"'), "not declared: n9"),
        (GRAPHML.replace("-0.1", "NaN"), "Line 6.*missing"),
        (GEXF.replace('value="-1"/>', 'value="-1"/><attvalue for="0" value="1"/>'), "over time"),
        (GML[:-3], "line 3 is never closed"),
        (GML.replace("id 1 name", "id 0 name"), "Line 7.*id '0'"),
        (BANNER + "coordinate integer symmetric\n2 1 -5\n3 1 4", "size line is missing"),
        (BANNER + "coordinate integer general\n2 1 5\n3 1 4", "size line is missing"),
        (BANNER + "coordinate real general\n2 2 2\n1 2 1", "calls for 2 entries"),
        (BANNER + "coordinate real general\n2 2 1\n0 1 1", "Line 3"),
        (BANNER + "coordinate complex general\n1 1 1\n1 1 1 1", "complex"),
    ],
    ids=lambda value: value[:30],
)
def test_damage_is_refused_with_its_cause(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)


def test_a_pajek_relation_goes_by_the_number_that_the_file_gives_it(read):
    text = '*Vertices 2\n*Arcs :5 "dislike"\n2 1 5\n*Arcs :2 "like"\n1 2 1'
    assert read(text, layer=2, negative_layer=5).tolist() == [[0, 1], [-5, 0]]
    with pytest.raises(sb.InputError, match=r"no relation '1'.*numbered 2, 5"):
        read(text, layer=1)


def test_what_pajek_draws_or_dates_is_not_dropped_in_silence(read, noted):
    assert noted(read("*Vertices 2\n*Arcs\n1 2 1 c Red\n2 1 1 c Blue"), "c Blue, c Red")
    assert noted(read("*Vertices 2\n*Arcs\n1 2 1 [1-3]"), "time intervals")
