"""Matrices as text: layouts, numbers, gaps, and what is refused."""

import decimal
from fractions import Fraction as F

import pytest

import symbolic_balance as sb

PLAIN = [[1, 2], [3, 4]]
SYMMETRIC = [[1, 2, 4], [2, 3, 5], [4, 5, 6]]
HOLLOW = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("1,2\n3,4", "1 2"),
        ("1, 2\r\n3, 4\r\n", "1 2"),
        ("1\t2\t\r3\t4\t\r", "1 2"),
        ("  1.000e+00   2.000e+00\n  3.000e+00   4.000e+00 # last\n", "1 2"),
        ("[[1, 2], [3, 4]]", "1 2"),
        ("[1 2; 3 4]", "1 2"),
        ("2\n1 2\n3 4", "1 2"),
        ("Wave 1\n1 2\n3 4", "1 2"),
        ("My title\n\n1 2\n3 4", "1 2"),
        ("# two words\n1 2\n3 4", "1 2"),
        ("     [,1] [,2]\n[1,]    1    2\n[2,]    3    4", "1 2"),
        ("# a,b\n1,2\n3,4", "a b"),
        ("a,b\n1,2\n3,4", "a b"),
        ("agent1,agent2\n1,2\n3,4", "agent1 agent2"),
        ("a,1,2\nb,3,4", "a b"),
        ("who,a,b\na,1,2\nb,3,4", "a b"),
        ("#,a,b\na,1,2\nb,3,4", "a b"),
        (",#a,%b\n#a,1,2\n%b,3,4", "#a %b"),
        (",NA,US\nNA,1,2\nUS,3,4", "NA US"),
        (",source,target\nsource,1,2\ntarget,3,4", "source target"),
        ('"a" "b"\n"a" 1 2\n"b" 3 4', "a b"),
        ('"a","b"\n"a",1,2\n"b",3,4', "a b"),
        ('"","V1","V2"\n"1",1,2\n"2",3,4', "1 2"),
        ('"","a","b"\n"1",1,2\n"2",3,4', "a b"),
        ('"","a.b","X7"\n"a-b",1,2\n"7",3,4', "a-b 7"),
        (",b,a\na,2,1\nb,4,3", "a b"),
        (",V2,V1\n1,2,1\n2,4,3", "1 2"),
        (",B,A\na,2,1\nb,4,3", "a b"),
        (",Fra,Ger\nFrance,1,2\nGermany,3,4", "France Germany"),
        (",0,1\n0,1,2\n1,3,4", "0 1"),
        (",20,10\n10,2,1\n20,4,3", "10 20"),
        ("id,10,20\n10,1,2\n20,3,4", "10 20"),
        ("sep=;\n;a;b\na;1;2\nb;3;4", "a b"),
        ("Opinions, 2020\n,a,b\na,1,2\n\nb,3,4\n\nSource: a survey", "a b"),
        ("Opinions in 2020\n  a b\na 1 2\nb 3 4", "a b"),
        (",,,\n,Title,,\n,,a,b\n,a,1,2\n,b,3,4\n,,,", "a b"),
        ("```\n| | a | b |\n|---|---|---|\n| a | 1 | 2 |\n| b | 3 | 4 |\n```", "a b"),
    ],
)
def test_layouts(read, text, labels):
    matrix = read(text)
    assert (matrix.labels, matrix.tolist()) == (tuple(labels.split()), PLAIN)


def test_read_as_says_where_the_labels_are(read):
    assert read(",a\na,1").read_as.startswith("labelled matrix, labels on both sides")
    assert (
        read("1;2\n3;0,5").read_as == "matrix without labels, split at semicolons, decimal commas"
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1,0\n0,0", F(1, 10)),
        (
            "0.12345678901234567890123456789012345,0\n0,0",
            F("0.12345678901234567890123456789012345"),
        ),
        ("9007199254740993,0\n0,0", 2**53 + 1),
        ("1e-400,0\n0,0", F(1, 10**400)),
        ("−1/3,0\n0,0", F(-1, 3)),
        ("–2.5,0\n0,0", F(-5, 2)),
        ("12.5%,0\n0,0", F(1, 8)),
        ("TRUE,FALSE\nFALSE,FALSE", 1),
        ("-0,1;0\n0;0", F(-1, 10)),
        ("1,5E-03;0\n0;0", F(3, 2000)),
        ("1,234;0\n0;0", F(1234, 1000)),
        ("0,5 1,5\n2,5 3,5", F(1, 2)),
        ('"0,5",0\n0,0', F(1, 2)),
        ("1.234,5;0\n0;0", F(2469, 2)),
        ("1,234.5\t0\n0\t0", F(2469, 2)),
        ("1\u00a0234,5;0\n0;0", F(2469, 2)),
    ],
)
def test_numbers_are_exact(read, text, value):
    assert read(text).tolist()[0][0] == value


def test_the_callers_decimal_context_does_not_matter(read):
    with decimal.localcontext(decimal.Context(prec=2, traps=[])):
        assert read("1.5,0\n0,0.123456").tolist()[1][1] == F("0.123456")
        with pytest.raises(sb.InputError, match="Row 2, column 2"):
            read("1.5,0\n0,1.2-3")


def test_a_comma_that_may_separate_thousands_is_asked_about(read):
    text = "1\t1,234\n2\t3"
    with pytest.raises(sb.InputError, match="--decimal"):
        read(text)
    assert read(text, decimal="point").tolist()[0][1] == 1234
    assert read(text, decimal="comma").tolist()[0][1] == F("1.234")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1\n2 3\n4 5 6", SYMMETRIC),
        ("1 2 4\n3 5\n6", SYMMETRIC),
        ("1,2,4\n,3,5\n,,6", SYMMETRIC),
        ("1,NA,NA\n2,3,NA\n4,5,6", SYMMETRIC),
        ("a,1\nb,2,3\nc,4,5,6", SYMMETRIC),
        ("a b c\na 1 2 4\nb 3 5\nc 6", SYMMETRIC),
        (",,\n1,,\n2,3,", HOLLOW),
        (",1,2\n,,3\n,,", HOLLOW),
        (",1,2\n1,,3\n2,3,", HOLLOW),
        ("a\tb\tc\n\t\t\n1\t\t\n2\t3\t\n", HOLLOW),
        ("a,b,c\n,1,2\n,,3\n,,", HOLLOW),
        (",a,b,c\na\nb,1\nc,2,3", HOLLOW),
        (",a,b,c\na,,1,2\nb,,,3\nc,,,", HOLLOW),
        ("-,1,2\n1,-,3\n2,3,-", HOLLOW),
        (",a,b,c\na,X,1,2\nb,1,X,3\nc,2,3,X", HOLLOW),
        (",a,b,c\na,-,+,-\nb,+,-,0\nc,-,-,-", [[0, 1, -1], [1, 0, 0], [-1, -1, 0]]),
        ("nan 1 2\n1 nan 3\n2 3 nan", HOLLOW),
        (",a,b,c\na,,1,2\nb,1,,3\nc,2,3", HOLLOW),
        (",10,20,30\n10,,1,2\n20,1,,3\n30,2,3,", HOLLOW),
        (",1,2\n3,,5\n6,7,", [[0, 1, 2], [3, 0, 5], [6, 7, 0]]),
        (",0.5\n2,3", [[0, F(1, 2)], [2, 3]]),
    ],
)
def test_triangles_and_empty_diagonals_are_filled_with_a_note(read, noted, text, expected):
    matrix = read(text)
    assert matrix.tolist() == expected
    assert noted(matrix, "triangle") or noted(matrix, "diagonal")


def test_missing_says_what_a_gap_stands_for(read):
    assert read("1,NA\n,4", missing="-1/2").tolist() == [[1, F(-1, 2)], [F(-1, 2), 4]]
    assert read("1,2,4\n,3,5\n,,6", missing=0).tolist() == [[1, 2, 4], [0, 3, 5], [0, 0, 6]]


def test_a_triangle_of_zeros_is_mirrored_only_on_request(read, noted):
    text = "1,2,4\n0,3,5\n0,0,6"
    assert read(text).tolist()[1][0] == 0
    assert noted(read(text), "--undirected")
    assert read(text, undirected=True).tolist() == SYMMETRIC
    with pytest.raises(sb.InputError, match="conflicting"):
        read("1,2\n3,4", undirected=True)
    assert read("1,2\n3,4", undirected=True, duplicates="mean").tolist() == [[1, 2.5], [2.5, 4]]


def test_numbers_all_round_are_entries_unless_labels_says_otherwise(read, noted):
    text = "0,1,2\n1,7,8\n2,9,6"
    assert read(text).size == 3
    assert noted(read(text), "--labels both")
    assert read(text, labels="both").tolist() == [[7, 8], [9, 6]]
    assert read(",1,2,3\n1,,1,2\n2,1,,3\n3,2,3,", labels="none").size == 4
    assert read("7,9\n1,2\n3,4", labels="columns").labels == ("7", "9")
    assert read("7,1,2\n9,3,4", labels="rows").labels == ("7", "9")


def test_stacked_matrices_are_layers(read):
    text = "1 2\n3 4\n\n1 1\n1 0\n"
    with pytest.raises(sb.InputError, match="4 rows of 2 entries, perhaps 2 stacked"):
        read(text)
    assert read(text, layer=1, negative_layer="2").tolist() == [[0, 1], [2, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        ("# only a comment\n", "empty"),
        (",a,b,c\n", "no rows of numbers"),
        ("1,2\n3", "ragged: row 2"),
        ("1,2,3\n4,5\n6,7,8", "ragged: row 2"),
        ("1,2,3\n4,5,6\n7,8", "ragged: row 3"),
        (",a,b\na,1,2\nb,3,4,5", "ragged: row 2"),
        ("1,2,3\n4,5,6", "not square: it has 2 rows of 3"),
        ("1,2\n3,4\n5,6", "not square: it has 3 rows of 2"),
        ("0,1,1\n1,0,1\n1,1,0\n0,0,1", "not square"),
        (",a,b,c\na,1,2,3\nb,3,4,5", "not square: it has 2 rows of 3"),
        (",a,b\na,1,2\nb,3,4\nc,5,6", "not square: it has 3 rows of 2"),
        ("1,x\n2,3", "Row 1, column 2: 'x' is not a number"),
        ("1,2,3\n4,5,6\n7,8,9\n1,2,3", "not square"),
        (",a,b\na,1,2\nb,3,4\n\n,a,b\na,5,6\nb,7,8", "not square"),
        ("A =\n\n 1.0e+03 *\n\n 1.0 2.0\n 3.0 4.0", "MATLAB scaled"),
        (",Ann,Anna\nAnna,1,2\nAnnabel,3,4", "different agents"),
        (",a,b\na,u,1\nb,2,v", "Row 1"),
        ("a,b,c,d\n1\n2,3\n4,5,6", "ragged"),
        ("x,1\n2,3", "Row 1, column 1"),
        ("1,2\nx,y", "Row 2, column 1"),
        ("1j,0\n0,1", "Row 1, column 1"),
        ("inf,1,2\n1,0,3\n2,3,0", "Row 1, column 1"),
        ("#DIV/0!,1\n2,3", "Row 1, column 1"),
        ("1,2+3j\n2,3", "Row 1, column 2"),
        ("1,inf\n2,3", "Row 1, column 2"),
        ("1,1/0\n2,3", "Row 1, column 2"),
        ("1,1_0\n2,3", "Row 1, column 2"),
        ("1,nan\n2,3", "Row 1, column 2: the entry is NaN"),
        ("1,2\n3,nan", "Row 2, column 2: the entry is NaN"),
        ("1,\n3,4", "Row 1, column 2: the entry is missing.*--missing"),
        (",a,b\na,1,2\nb,0.4**,4", r"Row 2 \('b'\), column 1 \('a'\)"),
        (",b,a\na,x,2\nb,3,4", "Row 'a', column 'b'"),
        ("1;0.5\n2,5;3", "different decimal marks"),
        (",a,b\na,1,2\nc,3,4", "only in the rows: c; only in the columns: b"),
        (",a,a\na,1,2\na,3,4", "share a label: a"),
        (',a,b\n"a,1,2\nb,3,4', "Line 2: a quotation mark"),
        ('{"a": [1, 2]}', "JSON"),
        ("<!DOCTYPE html><html></html>", "HTML"),
    ],
)
def test_bad_input_is_refused_with_its_cause(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "pdf"},
        {"duplicates": "median"},
        {"labels": "left"},
        {"decimal": "dot"},
        {"missing": "much"},
        {"encoding": "rot13"},
        {"layer": "liking"},
        {"weight": "sign"},
    ],
    ids=str,
)
def test_an_option_that_cannot_apply_is_refused_by_name(read, options):
    with pytest.raises(sb.InputError, match=f"--{next(iter(options))}"):
        read("1,2\n3,4", **options)
