"""Edge lists: headers, weights, directions, repeats and agents."""

from fractions import Fraction as F

import pytest

import symbolic_balance as sb

CHAIN = {("a", "b"): -2, ("b", "c"): F(3, 10)}


@pytest.mark.parametrize(
    "text",
    [
        "a,b,-2\nb,c,0.3",
        "a b -2\nb\tc  0,3",
        "a,b,-2,1407470400\nb,c,0.3,1407470401",
        "source,target,weight\na,b,-2\nb,c,0.3\n\nSource: a survey",
        "Weight,TARGET,note,Source\n-2,b,x y,a\n0.3,c,,b",
        'to;from;value;text\nb;a;-2;"one\ntwo; three"\nc;b;0,3;',
        "Ratings from May to June\nfrom to weight\na b -2\nb c 0.3",
        "a,b,weight\na,b,-2\nb,c,0.3",
        "weight,who,whom\n-2,a,b\n0.3,b,c",
        "TARGET_PAGE,SOURCE_PAGE,POST_ID,LINK_SENTIMENT\nb,a,x1,-2\nc,b,x2,0.3",
        "who,whom,liking\na,b,-2\nb,c,0.3",
        "source,target,sentiment,year\na,b,-2,2001\nb,c,0.3,2002",
        "node_1,node_2,sign\na,b,-2\nb,c,0.3",
        ",source,target,weight\n0,a,b,-2\n1,b,c,0.3",
        ",0,1,2\n0,a,b,-2\n1,b,c,0.3",
        "0,1,2\na,b,-2\nb,c,0.3",
        '"","V1","V2","V3"\n"1","a","b",-2\n"2","b","c",0.3',
        '"from" "to" "weight"\n"1" "a" "b" -2\n"2" "b" "c" 0.3',
        "# target source weight\nb a -2\nc b 0.3",
        "source,target,weight,sign\na,b,2,-1\nb,c,0.3,1",
        "source,target,weight,type\na,b,2,negative\nb,c,0.3,positive",
        "Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,-2\nb,c,Directed,1,,,0.3",
        "Source,Target,Weight,rating\na,b,1,-2\nb,c,1,0.3",
        "a b {'weight': -2, 'color': 'red'}\nb c {'weight': np.float64(0.3)}",
        "a,b,{'sign': -2}\nb,c,{'sign': Fraction(3, 10)}",
    ],
)
def test_dialects(read, ties, text):
    matrix = read(text)
    assert ties(matrix) == CHAIN
    assert matrix.coordinates is not None
    assert "edge list" in matrix.read_as


def test_three_ties_with_a_fourth_column_are_no_matrix(read, ties):
    assert ties(read("a,b,-2,7\nb,c,0.3,8\nc,a,0,9")) == CHAIN


def test_plus_and_minus_are_weights(read, ties):
    assert ties(read("1 2 +\n2 3 -\n3 1 −")) == {("1", "2"): 1, ("2", "3"): -1, ("3", "1"): -1}


def test_a_square_table_is_a_matrix_with_a_note_that_names_the_flag(read, ties, noted):
    text = "1 2 1\n2 3 -1\n3 1 1"
    assert read(text).tolist() == [[1, 2, 1], [2, 3, -1], [3, 1, 1]]
    assert noted(read(text), "--format edgelist")
    assert ties(read(text, format="edgelist")) == {("1", "2"): 1, ("2", "3"): -1, ("3", "1"): 1}


@pytest.mark.parametrize("head", ["x,y,weight\n", "4\n1,4,0\n"])
def test_a_weight_column_or_a_count_above_numbers_makes_an_edge_list(read, ties, head):
    assert ties(read(head + "1,2,1\n2,3,-1\n3,1,0")) == {("1", "2"): 1, ("2", "3"): -1}


def test_the_header_of_a_bare_frame_against_a_first_tie(read, noted):
    assert read("0,1,2\n0,1,-1\n1,0,1\n-1,1,0").tolist()[0] == [0, 1, -1]
    text = "0,1,2\n0,2,1\n1,2,1\n1,3,1"
    assert read(text).size == 4
    assert noted(read(text), "--format matrix")
    assert read(text, format="matrix").size == 3


def test_integer_ids_are_those_that_occur_in_numeric_order(read):
    assert read("10,2,1\n2,1e+05,1\n9.0,10,1\n2,9,1").labels == ("2", "9", "10", "100000")


def test_names_are_in_order_of_appearance_whatever_their_unicode_form(read):
    matrix = read("Zo\u00eb,Al Li,1\nAl\u00a0Li,Zoe\u0308,1\n#tag,NA,1\nNA,#tag,1")
    assert matrix.labels == ("Zo\u00eb", "Al Li", "#tag", "NA")


@pytest.mark.parametrize(
    ("head", "labels", "returned"),
    [
        ("# Directed graph\n# Nodes: 4 Edges: 2\n# FromNodeId\tToNodeId\tSign\n", "0123", False),
        ("# Undirected graph: a.txt\n", "12", True),
        ("% sym signed\n% 2 4 4\n", "1234", True),
        ("% asym signed\n", "12", False),
        ("% asym signed\n# 2020\n", "12", False),
    ],
)
def test_snap_and_konect_headers(read, ties, head, labels, returned):
    matrix = read(head + "1\t2\t-1\n2\t2\t1\n")
    assert matrix.labels == tuple(labels)
    assert (("2", "1") in ties(matrix)) == returned


def test_a_list_that_is_shorter_than_its_header_says_gets_a_note(read, noted):
    assert noted(read("# Nodes: 2 Edges: 5\n0 1 1\n"), "cut short")


def test_direction(read, ties, noted):
    assert noted(read("a,b,1\nb,c,1"), "--undirected")
    assert not noted(read("a,b,1\nb,a,2"), "--undirected")
    assert ties(read("a,b,2\nb,b,3", undirected=True)) == {
        ("a", "b"): 2,
        ("b", "a"): 2,
        ("b", "b"): 3,
    }
    gephi = "Source,Target,Type,Weight\na,b,Undirected,2\nb,c,Directed,-1"
    assert ties(read(gephi)) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): -1}


def test_an_identical_repeat_counts_once(read, ties, noted):
    matrix = read("a,b,0.5\nb,c,1\na,b,1/2")
    assert ties(matrix)["a", "b"] == F(1, 2)
    assert noted(matrix, "Line 3 repeats")
    assert ties(read("a,b,2\nb,a,2", undirected=True)) == {("a", "b"): 2, ("b", "a"): 2}


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("sum", "-0.4"),
        ("mean", "-0.1"),
        ("first", "0.1"),
        ("last", "0.2"),
        ("min", "-1"),
        ("max", "0.3"),
    ],
)
def test_duplicates_combine_exactly(read, ties, rule, value):
    text = "a,b,0.1\nb,a,-1\na,b,0.3\nb,a,0.2"
    assert ties(read(text, undirected=True, duplicates=rule)) == dict.fromkeys(
        [("a", "b"), ("b", "a")], F(value)
    )


def test_a_sum_of_large_integers_is_not_rounded(read, ties):
    assert ties(read(f"a,b,{2**53}\na,b,1", duplicates="sum")) == {("a", "b"): 2**53 + 1}


def test_weight_chooses_a_column(read, ties):
    text = "source,target,trust,fear\na,b,2,3"
    with pytest.raises(sb.InputError, match=r"trust, fear.*--weight"):
        read(text)
    for weight, value in [("FEAR", 3), (3, 2), ("none", 1)]:
        assert ties(read(text, weight=weight)) == {("a", "b"): value}


def test_a_column_of_relations_makes_layers(read, ties):
    text = "source,target,relation\na,b,advice\nb,c,gossip"
    with pytest.raises(sb.InputError, match=r"advice, gossip.*--layer"):
        read(text)
    assert ties(read(text, layer="advice", negative_layer="gossip")) == {
        ("a", "b"): 1,
        ("b", "c"): -1,
    }


def test_a_header_in_unknown_words_above_names_needs_the_flag(read, noted):
    text = "who,whom\na,b\nb,c"
    assert noted(read(text), "--labels columns")
    assert read(text, labels="columns").labels == ("a", "b", "c")


def test_a_tie_in_a_comment_gets_a_note(read, noted):
    assert noted(read("a,b,1\n#c,d,1\nb,c,1"), "Line 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "s\n\nsource,target,weight\na,b,1\nb,c,1\na,b,-1",
            "Lines 4, 6 .* 'a', 'b' .*--duplicates",
        ),
        ("source,target,weight\n", "no ties"),
        ("source,target,weight\na,b,\nb,c,", "Line 2.*missing"),
        ("source,target,weight\na,b,\nb,c,1", "Line 2.*missing.*--missing"),
        ("source,target,weight\na,b,-\nb,c,0.5", "Line 2.*missing"),
        ("source,target,weight\na,b,1\nb,c,lots", "Line 3.*'lots' is not a number"),
        ("a,b,x\nb,c,1\nc,d,1", "Line 1.*'x' is not a number"),
        ("source,target,weight\na,b,1\nb", "Line 3.*a source and a target"),
        ("source,target,weight\n1,2,1\nNA,2,1", "Line 3.*a source and a target"),
        ("source,target,weight\na,b,1,5\nb,c,2,5", "ragged: line 2"),
        ("Ann Lee Bob 1\nBob Cy -1\nCy Ann 1", "ragged: line 1"),
        ("source,target\na,b\nsource,target\nb,c", "Line 3 repeats the header"),
        ("source,target,weight,sign\na,b,-2,1", "disagree on the sign"),
        ("% bip unweighted\n1 1\n2 1", "bipartite"),
        ("a b 1407470400\nb c 1407470401", "times, not weights"),
    ],
)
def test_bad_lists_are_refused_with_their_cause(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)
