"""Results lead back to the caller's nodes, and go into numpy and pandas as tables."""

import json
import pickle
import sys
from fractions import Fraction

import mpmath
import networkx
import numpy as np
import pytest

import symbolic_balance as sb

X0 = [[1, 4], [1, 1]]


@pytest.mark.parametrize("nodes", [[7, 3, 5], [(0, 1), (1, 0), (1, 1)], ["a", 2.5, frozenset()]])
def test_the_callers_own_nodes(nodes):
    pandas = pytest.importorskip("pandas")
    a, b, c = nodes
    graph = networkx.Graph([(a, b, {"weight": 2}), (b, c, {"weight": -1})])
    outcome = pickle.loads(pickle.dumps(sb.solve(graph).outcome()))
    assert [outcome.nodes(side) for side in outcome.factions] == [[a, b], [c]]
    assert all(isinstance(label, str) for label in json.loads(json.dumps(outcome.factions[0])))
    frame = outcome.to_frame()
    assert isinstance(frame, pandas.DataFrame)
    assert frame["faction"].to_dict() == {a: "1", b: "1", c: "2"}
    assert frame["weight"].tolist() == pytest.approx(np.array([2, 5**0.5, -1]) / 10**0.5)


def test_the_index_of_a_frame_is_kept():
    frame = pytest.importorskip("pandas").DataFrame(X0, index=[20, 10], columns=[20, 10])
    assert sb.solve(frame, shift=1).outcome().to_frame().index.tolist() == [20, 10]


@pytest.mark.parametrize("labels", ["1", [1], ["3"], 1])
def test_what_is_no_list_of_labels(labels):
    with pytest.raises(sb.InputError, match="label"):
        sb.solve(X0).outcome().nodes(labels)


def test_without_pandas_the_error_says_how_to_get_it(monkeypatch):
    outcome = sb.solve(X0).outcome()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        outcome.to_frame()


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: sb.solve(X0, "x2").at("0.25"), [[5.6, 12.8], [3.2, 5.6]]),
        (lambda: sb.solve(X0, "x2", certify=False).at("0.25", 9), [[5.6, 12.8], [3.2, 5.6]]),
        (lambda: sb.solve(X0, "x2").limit(), [[0.4, 0.8], [0.2, 0.4]]),
        (lambda: sb.solve(X0, "x2", certify=False).limit(9), [[0.4, 0.8], [0.2, 0.4]]),
        (lambda: sb.integrate(X0, "x2", digits=12).limit, [[0.4, 0.8], [0.2, 0.4]]),
        (lambda: sb.solve(np.zeros((2, 2))).at(1), [[0, 0], [0, 0]]),
        (lambda: sb.solve(-np.eye(30)).limit(), -np.eye(30) / 30**0.5),
    ],
)
def test_matrices_keep_their_shape(make, expected):
    matrix = make()
    assert isinstance(matrix, mpmath.matrix)
    for table in (np.array(matrix), pytest.importorskip("pandas").DataFrame(matrix)):
        assert np.array(table, dtype=float) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    "work",
    [
        lambda x: x.T,
        lambda x: x - x.transpose(),
        lambda x: 2 * x + 1,
        lambda x: -x / 4,
        lambda x: x @ x.copy(),
        lambda x: x[:, :1],
    ],
)
def test_so_does_what_is_computed_from_them(work):
    found = work(sb.solve(X0, "x2").at("0.25"))
    expected = work(np.array([[5.6, 12.8], [3.2, 5.6]]))
    assert np.array(found, dtype=float) == pytest.approx(expected)


def test_they_mix_with_plain_mpmath_matrices():
    own, result = mpmath.eye(2), sb.solve(X0, "x2").at("0.25")
    assert own * result == own @ result == result * own == 1 * result
    assert np.array(result - own).shape == np.array(1 - result).shape == (2, 2)
    assert mpmath.det(result) == pytest.approx(-9.6)
    assert np.array(result**-1 * result, dtype=float) == pytest.approx(np.eye(2))
    assert type(own) is mpmath.matrix


def test_an_array_keeps_the_digits():
    entry = np.array(sb.solve([[1]]).at("0.7", digits=40))[0, 0]
    assert mpmath.nstr(entry, 40) == "3." + "3" * 39


def test_a_shift_is_exact():
    assert sb.solve([[1, 1], [1, 1]], shift="-0.9").blowup_time() == Fraction(5)


def test_a_label_stays_text_in_a_notebook():
    page = sb.solve(networkx.Graph([("<b>", "&", {"weight": 1})]))._repr_html_()
    assert "&lt;b&gt;, &amp;" in page
