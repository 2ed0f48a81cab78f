"""Tables as other programs write them, and spoilt tables that must not pass for something else."""

import io
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite, savemat

import symbolic_balance as sb

PLAIN = [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "text",
    [
        ",,0\na,a,1\na,b,2\nb,a,3\nb,b,4",  # pandas: stack
        "level_0,level_1,0\na,a,1\na,b,2\nb,a,3\nb,b,4",
        ",level_0,level_1,0\n0,a,a,1\n1,a,b,2\n2,b,a,3\n3,b,b,4",
        "index,variable,value\na,a,1\na,b,2\nb,a,3\nb,b,4",  # melt
        ",variable,value\na,a,1\na,b,2\nb,a,3\nb,b,4",
        ",who,variable,value\n0,a,a,1\n1,a,b,2\n2,b,a,3\n3,b,b,4",
        '"","who","a","b"\n"1","a",1,2\n"2","b",3,4',  # R: a data frame with a column of names
        "|   | a | b |\n|:--|--:|--:|\n| a | 1 | 2 |\n| b | 3 | 4 |",
        ",a,b\na,1,2\nb,3,4\nNote. N = 50",
        ",a,b\na,1,2\nb,3,4\n\nN,50",
        "a b\na 1 2\nb 3 4\nN = 50",
    ],
)
def test_labelled_tables(read, text):
    matrix = read(text)
    assert (matrix.labels, matrix.tolist()) == (("a", "b"), PLAIN)


@pytest.mark.parametrize(
    "text",
    [
        repr(np.array(PLAIN)),
        "Matrix([[1, 2], [3, 4]])",
        "A = [1 2; 3 4];",
        "1 2\n3 4\nThe end",
        "{{1, 2}, {3, 4}}",
    ],
)
def test_bare_tables(read, text):
    assert read(text).tolist() == PLAIN


@pytest.mark.parametrize("title", ["Opinions, 2020\n", "Wave,1\n\n", "Wave:,1\n"])
def test_a_title_may_hold_the_delimiter(read, title):
    assert read(f"{title}1,2,3\n4,5,6\n7,8,9").tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


def test_exponents_do_not_hide_the_delimiter(read):
    assert read(",#x,a;b\n#x,0,0\na;b,0,1e-05").tolist() == [[0, 0], [0, F(1, 10**5)]]


def test_statas_correlations(read):
    matrix = read(
        "(obs=9)\n\n      |     a     b     c\n------+------------------\n"
        "    a |   1.0\n    b |  -0.5   1.0\n    c |  0.25     0   1.0\n"
    )
    assert matrix.labels == ("a", "b", "c")
    assert matrix.tolist() == [[1, F(-1, 2), F(1, 4)], [F(-1, 2), 1, 0], [F(1, 4), 0, 1]]


def test_a_blank_diagonal_between_spaces_needs_the_alignment(read):
    assert read("  a b c\na   1 2\nb 3   4\nc 5 6").tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    with pytest.raises(sb.InputError, match="has 2 entries, not 3"):
        read("  a b c\na 1 2\nb 3 4\nc 5 6")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,1,2\nb,3,4\nc,7", "ragged: line 4"),
        (",a,b\na,1,2\nb,3,4\nc,x,x", "3 rows of 2"),
        ("1,2\n3,4\nx,y", "3 rows of 2"),
        ("1 2\n3 4\nTotal 6", "3 rows of 2"),
        ("1,2\n3,4\n#REF!,#REF!", "3 rows of 2"),
        ("1,2\n3,4\n2", "ragged: line 3"),
        ("inf,-inf\n1,2\n3,4", "3 rows of 2"),
        ("a b\na inf inf\nb 1 2\nc 3 4", "Line 2.*'inf'"),
        (",a,b\na,x,y\nb,1,2\nc,3,4", "different agents"),
        ("inf\n1,2\n3,4", "ragged"),
        ("x,5\n1,2,3\n4,5,6\n7,8,9", "ragged"),
        ("a,b\n1,2,3\n4,5,6\n7,8,9", "Line 1 does not label the 3 columns"),
        ("a,b,c\n1,2\n3,4", "Line 1 does not label the 2 columns"),
        ("1,0\n0,0,0\n1,1,0", "ragged: row 1"),
        ("abc,1,0\n0,0,0\n1,1,0", "Row 1, column 1: 'abc'"),
        ("(1.0e+00+0.0e+00j) (2+0j)\n(3+0j) (4+1j)", "Row 1, column 1"),
        ("[[1, nan], [2, 3]]", "Row 1, column 2"),
        ("NA", "Row 1, column 1"),
        ("1,2,5,6\n2,3,2,9\n3,1,3,5\n4,1,7,1\n4,2,2,2", "5 rows of 4"),
        ("Ann Lee Bob 1\nBob Cy 2\nCy Di 1", "ragged: line 1"),
        (",a,b\na,1,.4**\nb,.4**,1", "Row 1.*stars"),
        (",,a,b\na,Pearson Correlation,1,.4\n,Sig. (2-tailed),,.01\nb,x,.4,1\n,N,9,9", "SPSS"),
    ],
)
def test_a_spoilt_table_is_not_read_as_another(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)


def test_a_scalar_does_not_stand_in_for_a_matrix_that_is_not_square(read):
    stream = io.BytesIO()
    savemat(stream, {"A": np.ones((2, 3)), "n": 3})
    with pytest.raises(sb.InputError, match=r"not square.*A 2 x 3"):
        read(stream.getvalue())


@pytest.mark.parametrize("size", ["5", "5 4", "5 5 4"])
def test_a_line_of_sizes_is_no_tie(read, ties, size):
    matrix = read(f"{size}\n1 2 1\n2 3 -1\n3 4 1\n4 5 1")
    assert ties(matrix) == {("1", "2"): 1, ("2", "3"): -1, ("3", "4"): 1, ("4", "5"): 1}


def test_a_column_of_labels_gives_weights_only_if_it_holds_signs(read, ties):
    assert ties(read("source,target,label\na,b,-1\nb,c,1")) == {("a", "b"): -1, ("b", "c"): 1}
    assert ties(read("source,target,label\na,b,7\nb,c,8")) == {("a", "b"): 1, ("b", "c"): 1}


def test_a_first_tie_that_may_be_a_header_is_noted(read, noted):
    assert noted(read("country,partner,2020\na,b,1\nb,c,-1"), "--labels columns")
    assert not noted(read("x,y,1\na,b,1\nb,c,-1"), "--labels columns")


LONG = 10_000  # ties: several batches


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("odd", ["12345", "word", '"a b"', "007", "9" * 25])
def test_a_long_list_is_read_alike_in_every_batch(read, delimiter, odd):
    rows = [(str(100 + k % 97), str(200 + k // 97), k % 7 + 1) for k in range(LONG)]
    rows[LONG // 2] = (odd, "100", -1)
    matrix = read("\n".join(delimiter.join(map(str, row)) for row in rows))
    ends = ([matrix.labels[i] for i in side] for side in matrix.coordinates)
    found = sorted(zip(*ends, matrix.values, strict=True))
    assert found == sorted((a.strip('"'), b, weight) for a, b, weight in rows)


def test_a_short_and_a_long_row_do_not_cancel(read):
    lines = [f"{k} {k + 1} 1" for k in range(LONG)]
    lines[5000:5002] = ["1 7 1 1", "2 9"]
    with pytest.raises(sb.InputError, match="line 5001 has 4 cells"):
        read("\n".join(lines))


@pytest.mark.parametrize(
    "write",
    [
        nx.write_weighted_edgelist,
        nx.write_pajek,
        nx.write_gml,
        nx.write_graphml,
        lambda graph, file: mmwrite(file, nx.to_scipy_sparse_array(graph)),
        lambda graph, file: np.savetxt(file, nx.to_numpy_array(graph)),
    ],
)
def test_reading_reports_its_progress(read, write):
    stream, reports = io.BytesIO(), []
    write(nx.karate_club_graph(), stream)
    assert read(stream.getvalue(), progress=lambda *report: reports.append(report)).size == 34
    assert reports
    assert all(0 <= done <= total for _, done, total in reports)
