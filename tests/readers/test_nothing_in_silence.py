"""What could change the matrix is used, named in a note, or the cause of a refusal."""

import json
import random
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

import symbolic_balance as sb

PAIRS = random.Random(1).sample([(a, b) for a in range(1, 9) for b in range(1, 9) if a != b], 20)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("rank,p,q", lambda i, a, b: (1 + i % 5, a, b)),
        ("p,rank,q", lambda i, a, b: (a, 1 + i % 3, b)),
        ("serial,p,q", lambda i, a, b: (100 + i, a, b)),
        ("p,q,from,to", lambda i, a, b: (a, b, 1900 + i, 1950 + i)),
        ("p,target,source", lambda i, a, b: (f"g{a}", f"g{b}", ["kegg", "string"][i % 2])),
    ],
)
def test_columns_that_pass_for_ends_are_not_taken(read, ties, header, row):
    rows = [row(i, a, b) for i, (a, b) in enumerate(PAIRS)]
    text = "\n".join([header, *(",".join(map(str, cells)) for cells in rows)])
    ends = "p,q" if "q" in header else "p,target"
    with pytest.raises(sb.InputError, match=f"or --ends {ends}"):
        read(text)
    found = ties(read(text, ends=ends, weight="none"))
    assert {(int(a[-1]), int(b[-1])) for a, b in found} == set(PAIRS)


def test_a_square_table_with_a_group_first_may_be_ties(read, noted):
    text = "school,pupil,mate,bond\n3,11,12,1\n3,12,13,-1\n3,13,11,1\n3,11,13,-1"
    assert noted(read(text), "--format edgelist --ends 2,3")


@pytest.mark.parametrize("header", ["p,q,weight,remark,by\n", "source,target,weight,remark,by\n"])
@pytest.mark.parametrize("agents", ["abc", "123"])
@pytest.mark.parametrize("remarked", [0, 2])
def test_a_tie_with_a_remark_is_no_title_or_footer(read, ties, header, agents, remarked):
    a, b, c = agents
    rows = [f"{a},{b},2,,", f"{b},{c},1,,", f"{c},{a},-1,,"]
    rows[remarked] = rows[remarked].replace(",,", ",left early,me")
    matrix = read(header + "\n".join(rows), format="edgelist")
    assert ties(matrix) == {(a, b): 2, (b, c): 1, (c, a): -1}


def test_the_regulator_is_the_source_wherever_it_stands(read, spelled):
    assert spelled(read("target,regulator,weight\na,b,1\nb,c,-2")) == "b>a:1 c>b:-2"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target,index\na,b,0.2\nb,c,0.1\nc,a,3", "from index"),
        ("source,target,dislike\na,b,2\nb,c,1", "above 0, a tie is friendly"),
        ("source,target,weight,negative\na,b,2,\nb,c,1,x", "marks in 'negative'"),
        ("*Vertices 3\n*Arcs\n1 2 1 sign +\n1 3 1 sign -", "sign +, sign -"),
        ("*Vertices 3\n*Arcs\n1 2 1 1\n1 3 2 -1", "(-1, 1)"),
        ('{"edges": [["a", "b"], ["b", "c"]], "signs": [1, -1]}', "left unused: signs"),
    ],
)
def test_what_is_left_out_is_named(read, noted, text, words):
    assert noted(read(text), words)


@pytest.mark.parametrize(("plus", "minus"), [("0", "1"), ("same", "opposite")])
def test_two_codes_are_offered_as_opposites(read, spelled, plus, minus):
    text = f"source,target,weight,hostile\na,b,2,{plus}\nb,c,1,{minus}"
    try:
        message = " ".join(read(text).notes)
    except sb.InputError as error:
        message = str(error)
    assert f"--layer {plus} --negative-layer {minus}" in message
    assert spelled(read(text, layer=plus, negative_layer=minus)) == "a>b:2 b>c:-1"


@pytest.mark.parametrize(("nest", "weight"), [("attr_dict", -2), ("info", -2), ("style", 1)])
def test_nested_attributes_count_unless_they_draw(read, written, spelled, nest, weight):
    graph = nx.DiGraph([("a", "b", {nest: {"weight": -2}})])
    gml = written(lambda stream: nx.write_gml(graph, stream))
    links = json.dumps(nx.node_link_data(graph, edges="links"))
    assert set(map(spelled, [sb.read(graph), read(gml), read(links)])) == {f"a>b:{weight}"}


def test_signs_that_became_the_keys_of_a_multigraph(spelled):
    assert spelled(sb.read(nx.MultiDiGraph([("a", "b", -1), ("b", "c", 1)]))) == "a>b:-1 b>c:1"


def test_a_pivot_with_other_agents_on_each_side_is_refused():
    ties = pd.DataFrame({"p": [0, 0, 1], "q": [1, 2, 2], "w": [1, -1, 2]})
    with pytest.raises(sb.InputError, match="different agents: 0, 2"):
        sb.solve(ties.pivot(index="p", columns="q", values="w").fillna(0))


def test_a_frame_with_margins_or_with_targets_as_rows(noted):
    table = pd.crosstab(pd.Series(["a", "b"]), pd.Series(["b", "a"]), margins=True)
    assert noted(sb.read(table), "'All' was read as an agent")
    assert noted(sb.read(table.rename_axis(index="target", columns="source")), "frame.T")


def test_a_frame_that_iterates_by_column_is_not_transposed():
    class Polars(list):
        columns, to_pandas = ("a", "b"), None

        def iter_rows(self):
            return zip(*self, strict=True)

    frame = Polars([[1, 0], [2, 1]])
    assert (
        sb.solve(frame, model="xxt").to_dict() == sb.solve([[1, 2], [0, 1]], model="xxt").to_dict()
    )
    frame.columns = ("source", "target")
    with pytest.raises(sb.InputError, match="to_pandas"):
        sb.solve(frame)


def test_arrays_that_may_be_ties(read, written, noted, spelled):
    def saved(**variables):
        return written(lambda stream: scipy.io.savemat(stream, variables))

    rows, expected = np.array([[1, 2, 1], [2, 3, -1], [3, 1, 2]]), "1>2:1 2>3:-1 3>1:2"
    assert noted(read(saved(E=rows)), "--format edgelist")
    assert spelled(read(saved(E=rows), format="edgelist")) == expected
    assert spelled(read(saved(**dict(zip("stw", rows.T, strict=True))))) == expected
    both = saved(E=np.vstack([rows, [1, 3, 0]]), options=np.eye(2))
    assert noted(read(both), "--format edgelist --layer E")
    assert spelled(read(both, format="edgelist", layer="E")) == expected


@pytest.mark.parametrize(("mark", "expected"), [("", "A>B:-1"), ("# ", "C>A:-1")])
def test_only_graph_tool_joins_by_the_index(read, written, spelled, mark, expected):
    def write(stream):
        with zipfile.ZipFile(stream, "w") as tables:
            tables.writestr("edges.csv", f"{mark}source,target,weight\n2,0,-1")
            tables.writestr("nodes.csv", f"{mark}index,id,name\n0,2,A\n1,0,B\n2,1,C")

    assert spelled(read(written(write))) == expected


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "weight": -1}).to_json(),
        '{"graph": {"directed": false}, "links": [{"source": "a", "target": "b", "sign": -1}]}',
        '{"graphs": [{"directed": false, "edges": [{"source": "a", "target": "b", "sign": -1}]}]}',
        "gene1 effect gene2\na inhibits b\nb inhibits a",
    ],
)
def test_more_spellings_of_one_network(tmp_path, spelled, text):
    path = tmp_path / ("network.json" if text[0] == "{" else "network.sif")
    path.write_text(text)
    assert spelled(sb.read(path)) == "a>b:-1 b>a:-1"
