import json
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import networkx
import numpy as np
import pandas
import pytest
import sympy
from scipy import sparse

import symbolic_balance as sb

ROWS = [[1, 4], [1, 1]]


@pytest.mark.parametrize(
    "convert",
    [
        list,
        np.array,
        sympy.Matrix,
        sympy.ImmutableMatrix,
        mpmath.matrix,
        sparse.csr_array,
        sparse.coo_matrix,
        pandas.DataFrame,
        lambda rows: np.array(rows, dtype=np.float32),
        lambda rows: np.array(rows, dtype=np.longdouble),
        lambda rows: np.array(rows, dtype=str),
        lambda rows: [np.array(row) for row in rows],
        lambda rows: tuple(tuple(map(Decimal, row)) for row in rows),
        lambda rows: networkx.DiGraph(np.array(rows)),
    ],
)
def test_every_kind_of_matrix(convert):
    assert sb.solve(convert(ROWS), "x2").matrix.tolist() == ROWS


def test_text_is_exact_and_a_float_is_binary():
    assert sb.solve([["0.1"]], "x2").blowup_time().exact == 10
    assert sb.solve([[0.1]], "x2").blowup_time().exact == 1 / sympy.Rational(
        *(0.1).as_integer_ratio()
    )
    assert sb.solve(np.array([[2**60 + 1]]), "x2").matrix.tolist() == [[2**60 + 1]]


def test_a_frame_is_matched_by_label():
    frame = pandas.DataFrame([[-4, 1], [1, -1]], index=["Ann", "Bob"], columns=["Bob", "Ann"])
    solution = sb.solve(frame)
    assert solution.matrix.tolist() == [[1, -4], [-1, 1]]
    assert solution.outcome().factions == [["Ann"], ["Bob"]]


def test_a_graph_keeps_its_labels_signs_and_isolated_agents():
    graph = networkx.Graph([("Ann", "Bob", {"sign": -1})])
    graph.add_node("Cy")
    solution = sb.solve(graph)
    assert (solution.outcome().factions, solution.outcome().neutral) == ([["Ann"], ["Bob"]], ["Cy"])
    result = solution.to_networkx()
    assert dict(result.nodes(data="faction")) == {"Ann": "1", "Bob": "2", "Cy": "neutral"}
    assert sorted(result.edges(data="weight")) == [("Ann", "Bob", -1), ("Bob", "Ann", -1)]
    assert json.loads(json.dumps(solution.to_dict()))["outcome"]["neutral"] == ["Cy"]


def test_a_weight_beside_a_sign_is_a_magnitude():
    graph = networkx.DiGraph([(1, 2, {"Weight": "0.5", "sign": "-"}), (2, 1, {"Weight": 3})])
    with pytest.warns(UserWarning, match="without 'sign' counts as 1"):
        assert sb.solve(graph).matrix.tolist() == [[0, Fraction(-1, 2)], [3, 0]]


def test_results_can_be_sent_to_another_process():
    solution = sb.solve(ROWS, "x2")
    time, outcome = pickle.loads(pickle.dumps((solution.blowup_time(), solution.outcome())))
    assert (time.exact, outcome) == (sympy.Rational(1, 3), solution.outcome())


def test_the_callers_array_may_change_afterwards():
    array = np.array(ROWS, dtype=float)
    solution = sb.solve(array, "x2")
    array[:] = 0
    assert solution.blowup_time().exact == sympy.Rational(1, 3)


def test_a_shift_that_cancels_the_leading_digits():
    matrix = sb.solve([["1.00000000000000000000000000000001"]]).matrix.shifted(-1)
    assert sb.solve(matrix).blowup_time().exact == 10**32


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([], "empty"),
        ([[]], "empty"),
        ([1, 2], "list of rows"),
        ("tribes.csv", "read"),
        ([[1, 2], [3]], "ragged: row 2"),
        ([[1, 2, 3], [4, 5, 6]], "not square"),
        (np.ones((2, 2, 2)), "not square"),
        ([[1, 2], [3, float("nan")]], "Row 2, column 2.*not finite"),
        (np.array([[1, np.inf], [3, 4]]), "Row 1, column 2.*not finite"),
        (sparse.csr_array([[0, 0], [np.nan, 0]]), "Row 2, column 1"),
        ([[1, mpmath.inf], [1, 1]], "Row 1, column 2.*not finite"),
        ([[1, 1], [sympy.oo, 1]], "Row 2, column 1.*not finite"),
        (np.array([[1, 2], [3j, 4]]), "Row 2, column 1.*complex"),
        ([[sympy.sqrt(-2)]], "complex"),
        ([[1, "friend"], [1, 1]], "Row 1, column 2: 'friend' is not a number"),
        ([["__import__('os')"]], "not a number"),
        ([[None]], "not a number"),
        ([["1/0"]], "not a number"),
        ([["1e999999999"]], "out of range"),
        ([[10**20000]], "out of range"),
        ([["1" * 5000]], "characters"),
        (sparse.coo_array((10**7, 10**7)), "may have 5,000,000 agents"),
    ],
)
def test_bad_matrices(matrix, message):
    with pytest.raises(sb.InputError, match=message):
        sb.solve(matrix)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: sb.solve(ROWS, "xtx"), "Unknown model"),
        (lambda: sb.solve(ROWS).blowup_time(0), "digits must be from 1"),
        (lambda: sb.solve(ROWS).blowup_time(10**9), "digits must be from 1"),
        (lambda: sb.solve(ROWS).limit(2.5), "whole number"),
        (lambda: sb.solve(ROWS).at(-1), "negative"),
        (lambda: sb.solve(ROWS).at("soon"), "Bad time"),
        (lambda: sb.solve(ROWS).trajectory(0.1), "list of times"),
        (lambda: sb.solve([["1e400"]]).trajectory([0]), "range of doubles"),
        (lambda: sb.solve(sparse.eye(3000)).limit(), "may have 2,000 agents"),
    ],
)
def test_bad_arguments(ask, message):
    with pytest.raises(sb.BalanceError, match=message):
        ask()


def test_symbols_give_a_formula_and_no_number():
    a = sympy.Symbol("a", positive=True)
    solution = sb.solve([[a]], "x2")
    assert solution.blowup_time().exact == 1 / a
    for ask in (lambda: solution.blowup_time().value, solution.outcome, lambda: solution.at(0)):
        with pytest.raises(sb.InputError, match="symbols a"):
            ask()


def test_labels_stay_text_in_a_notebook():
    names = ["<script>", "\x1b[31m"]
    solution = sb.solve(pandas.DataFrame(ROWS, index=names, columns=names), "x2")
    assert "&lt;script&gt;" in solution._repr_html_()
    assert "\x1b" not in str(solution)
    assert float(solution.blowup_time()) == float(Fraction(1, 3))
