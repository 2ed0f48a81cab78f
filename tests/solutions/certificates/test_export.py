"""What the solver finds, the checker confirms: a second proof of each time and each side."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from families import FAMILIES
from hard_cases import HARD_CASES
from hypothesis import given
from hypothesis import strategies as st

import symbolic_balance as sb
from symbolic_balance import checker, testing
from symbolic_balance.solutions.certificates import as_bytes, left_out
from symbolic_balance.solutions.certificates.exact_text import exact_text

# The export warns when it drops sides that the checker did not confirm.
pytestmark = pytest.mark.filterwarnings("error")
both_models = pytest.mark.parametrize("model", ["x2", "xxt"])


def checked_claim(solution, digits=30):
    """The claim, which has passed as a file, and says all that the solver says of the sides."""
    document = solution.certificate(digits=digits)
    assert checker.parse(as_bytes(document)) == json.loads(json.dumps(document)) == document
    checker.check(document)
    [claim] = document["claims"]
    assert claim["model"] == solution.model
    assert document["agents"] == list(solution.matrix.labels)
    assert [[Fraction(x) for x in row] for row in document["matrix"]] == solution.matrix.tolist()
    sides = claim["signs"] and [
        [agent for agent, sign in zip(document["agents"], claim["signs"], strict=True) if sign == s]
        for s in (1, -1)
    ]
    assert sides == solution.outcome().factions
    return claim


@pytest.mark.parametrize("case", HARD_CASES, ids=lambda case: case.why)
def test_hard_matrices(case):
    claim = checked_claim(sb.solve(case.matrix, case.model))
    if case.time is None:
        assert claim["lower"] is claim["upper"] is None
    else:
        lower, upper = Fraction(claim["lower"]), Fraction(claim["upper"])
        assert lower < Fraction(case.time) < upper < lower * (1 + Fraction(3, 10**29))
    if case.balanced is not None:
        assert all(claim["signs"] or [0]) == case.balanced


@both_models
@pytest.mark.parametrize("name", ["karate", "random"])
def test_examples(name, model):
    claim = checked_claim(sb.solve(sb.example(name), model))
    assert (claim["signs"] is None) == ((name, model) == ("random", "x2"))


@both_models
@pytest.mark.parametrize("family", [*FAMILIES, testing.gaussian_matrices])
@given(data=st.data())
def test_every_strategy(family, model, data):
    solution = sb.solve(data.draw(family()), model)
    claim, time = checked_claim(solution), solution.blowup_time().to_dict()
    assert (claim["lower"], claim["upper"]) == (time["lower"], time["upper"])


@both_models
@pytest.mark.parametrize(
    "text",
    [
        "0 0; 0 0",
        "1/3 1/7; -2/9 5",
        "1 1; 1e-400 1",
        "1 1e-200; 0 1",  # a near tie
        "-1 1e-60; 0 -1",  # a near pole
        "1 1e-99 0; 1e-99 0 1e-99; 0 2e-99 0",  # faint weights
        "4 -1 0; 1 4 0; 0 0 1",  # complex roots before the real one
    ],
)
def test_witnesses_that_need_more_than_the_claim(text, model):
    checked_claim(sb.solve([row.split() for row in text.split(";")], model))


@both_models
@pytest.mark.parametrize("digits", [1, 300])
def test_the_digits_are_those_asked_for(digits, model):
    claim = checked_claim(sb.solve([[1, 4], [1, 1]], model), digits)
    assert Fraction(claim["upper"]) - Fraction(claim["lower"]) == Fraction(1, 10**digits)


def test_the_matrix_is_the_exact_one_that_was_solved():
    document = sb.solve(np.array([[0.1, 1], [0, 2]]), shift="-1/3").certificate()
    assert Fraction(document["matrix"][0][0]) == Fraction(0.1) - Fraction(1, 3)
    assert document["matrix"][1] == ["-1/3", "5/3"]


def test_a_solution_in_doubles_is_proved_after_all():
    x0 = [[1, 4], [1, 1]]
    assert sb.solve(x0, certify=False).certificate() == sb.solve(x0).certificate()


def test_sides_that_the_checker_cannot_afford_are_left_out(monkeypatch):
    solution = sb.solve([[1, "1e-140", 0], ["1e-140", 0, "1e-140"], [0, "2e-140", 0]])
    monkeypatch.setattr(checker, "MAX_WORK", 10**6)
    with pytest.warns(UserWarning, match="sides under X' = X X\\^T are left out"):
        document = solution.certificate()
    checker.check(document)
    assert document["claims"][0]["signs"] is None


@pytest.mark.parametrize(
    ("x0", "model", "said"),
    [
        ([[-1]], "x2", "no blow-up, and leaves out the limit"),
        ([[1, 1], [-1, 1]], "xxt", "proves the time, and leaves out the outcome"),
        ([[0, 1], [0, 0]], "xxt", "leaves out the agents without a side: 2"),
    ],
)
def test_what_is_left_out_is_said(x0, model, said):
    [sentence] = left_out(sb.solve(x0, model).certificate())
    assert said in sentence


@pytest.mark.parametrize(
    ("x0", "digits", "error", "said"),
    [
        (np.eye(81), 30, sb.LimitError, "at most 80 agents"),
        ([[1, 4], [1, 1]], 10_000, sb.LimitError, "fewer digits"),
        ([[1]], 10_001, sb.BalanceError, "10,000"),
        ([[1]], 0, sb.InputError, "digits"),
        ([[sympy.sqrt(2)]], 30, sb.InputError, "irrational entries"),
        ([[sympy.Symbol("a")]], 30, sb.InputError, "symbols"),
    ],
)
def test_refusals(x0, digits, error, said):
    with pytest.raises(error, match=said):
        sb.solve(x0).certificate(digits)


@given(
    st.fractions()
    | st.builds(lambda m, e: m * Fraction(10) ** e, st.integers(), st.integers(-50, 50))
)
def test_the_checker_reads_the_number_that_was_written(number):
    assert checker.numbers([exact_text(number)], "it", 1, 1) == [number]


@pytest.mark.slow
@both_models
def test_fifty_agents_in_doubles(model):
    solution = sb.solve(np.random.default_rng(1).standard_normal((50, 50)), model)
    assert checked_claim(solution)["lower"] is not None
