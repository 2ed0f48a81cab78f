import json
import pickle
from fractions import Fraction

import flint
import mpmath
import networkx
import numpy as np
import pandas
import pytest
import sympy
from networks import network
from scipy import sparse

import symbolic_balance as sb
from symbolic_balance.solutions.sets import resolvent, wide

PAIR = [[1, 4], [1, 1]]
MODELS = ["x2", "xxt"]


def ends(solution):
    time = solution.blowup_time()
    return time.lower, time.upper


@pytest.mark.parametrize("model", MODELS)
def test_a_ball_gives_only_the_digits_that_it_has(model):
    time = sb.solve([[flint.arb(2).sqrt()]], model).blowup_time()
    assert time.certified and time.lower**2 < Fraction(1, 2) < time.upper**2
    assert 14 <= time.digits <= 16
    assert str(time) == str(sb.solve([[sympy.sqrt(2)]]).blowup_time(time.digits))


@pytest.mark.parametrize("model", MODELS)
def test_a_radius_below_the_precision_of_doubles(model):
    time = sb.solve(PAIR, model, radius="1e-40").blowup_time(50)
    assert 37 <= time.digits <= 40
    for sign in (1, -1):
        member = sb.solve(PAIR, model, shift=Fraction(sign, 10**40)).blowup_time(50)
        assert time.lower < member.lower < member.upper < time.upper


def test_intervals_and_radii_are_one_thing_and_add_up():
    interval = [[mpmath.iv.mpf([0.75, 1.25]), 4], [1, 1]]
    assert ends(sb.solve(interval)) == ends(sb.solve(PAIR, radius=[[0.25, 0], [0, 0]]))
    both = ends(sb.solve(interval, radius=0.125))
    assert both == pytest.approx(ends(sb.solve(PAIR, radius=[[0.375, 0.125], [0.125, 0.125]])))
    assert sb.solve(interval).matrix.tolist() == PAIR


def test_a_radius_of_zero_is_one_matrix():
    for radius in (0, np.zeros((2, 2)), sparse.csr_array((2, 2))):
        assert sb.solve(PAIR, "x2", radius=radius).blowup_time() == Fraction(1, 3)


@pytest.mark.parametrize("model", MODELS)
def test_absent_ties_can_stay_absent(model):
    matrix = [[1, 2, 0], [1, 1, 0], [0, 0, 0]]
    assert sb.solve(matrix, model, radius="0.01").outcome().undecided == ["3"]
    outcome = sb.solve(matrix, model, radius="0.01", ties_only=True).outcome()
    assert (outcome.factions, outcome.neutral) == ([["1", "2"], []], ["3"])


def test_a_shift_that_cancels_an_entry_and_an_irrational_entry():
    matrix = [[sympy.pi, "0.1"], ["0.1", "0.1"]]
    solution = sb.solve(matrix, shift="-0.1", radius=[["0.1", 0], [0, 0]])
    assert solution.outcome().neutral == ["2"]
    assert ends(solution) == pytest.approx((1 / np.pi, 1 / (np.pi - 0.2)))


@pytest.mark.parametrize("scale", [Fraction(10) ** 900, Fraction(10) ** -900])
def test_any_scale(scale):
    scaled = ends(sb.solve(np.array(PAIR, dtype=object) * scale, radius=scale / 100))
    assert [x * scale for x in scaled] == pytest.approx(ends(sb.solve(PAIR, radius="0.01")))


def test_radii_with_labels_go_by_them():
    frame = pandas.DataFrame(PAIR, index=["a", "b"], columns=["a", "b"])
    radii = pandas.DataFrame([[0, 0.5], [0, 0]], index=["b", "a"], columns=["b", "a"])
    graph = networkx.DiGraph([("b", "a", {"weight": 0.5})])
    expected = ends(sb.solve(PAIR, radius=[[0, 0], [0.5, 0]]))
    assert ends(sb.solve(frame, radius=radii)) == ends(sb.solve(frame, radius=graph)) == expected
    with pytest.raises(sb.InputError, match="lacks: a, b"):
        sb.solve(PAIR, radius=radii)


@pytest.mark.parametrize(
    ("matrix", "model", "radius"),
    [
        ([[0]], "x2", 1),
        ([[1, 1], ["-0.01", 1]], "x2", "0.1"),
        ([[-1, 0], [0, -1]], "xxt", "0.01"),
        ([[-1, "0.01"], [0, -1]], "xxt", "0.02"),
    ],
)
def test_only_some_members_blow_up(matrix, model, radius):
    solution = sb.solve(matrix, model, radius=radius)
    time, outcome = solution.blowup_time(), solution.outcome()
    assert (time.blows_up, time.upper, time.to_dict()["blowup_time"]) == (None, None, None)
    assert time.notes[0].startswith("Only some") and "if ever" in str(time)
    assert (outcome.rank, outcome.balanced, len(outcome.undecided)) == (None, None, len(matrix))
    with pytest.raises(sb.UndecidedError, match="no one time"):
        float(time)


def test_that_is_not_claimed_without_both_examples():
    # Every member has a positive eigenvalue, but one is a Jordan block at the edge of losing it.
    time = sb.solve([[1, -1], [-1, 1]], "x2", radius=[[0, 0], [1, 0]]).blowup_time()
    assert time.blows_up is None and time.notes[0].startswith("It may be")


def test_no_member_blows_up():
    solution = sb.solve([[-1, 3], [-3, -1]], "x2", radius="0.1")
    time = solution.blowup_time()
    assert (str(time), time.blows_up, time.lower, time.exact) == ("never", False, None, sympy.oo)
    assert (solution.outcome().rank, solution.outcome().balanced) == (2, False)


@pytest.mark.parametrize("model", MODELS)
def test_the_gap_closes_and_the_time_is_still_enclosed(model):
    solution = sb.solve([[1, 0], [0, "0.99"]], model, radius="0.02", ties_only=True)
    assert "gap" in solution.outcome().notes[0] and "gap" in str(solution)
    assert ends(solution) == pytest.approx((1 / 1.02, 1 / 0.98))


@pytest.mark.parametrize("failure", [np.nan, np.inf])
@pytest.mark.parametrize("model", MODELS)
def test_a_bound_that_fails_is_not_taken_for_never(model, failure, monkeypatch):
    for module in (resolvent, wide):
        monkeypatch.setattr(module, "top_eigenvalue_above", lambda _: failure)
    time = sb.solve([[1, 1], [1, -1]], model, radius=np.eye(2) * 2).blowup_time()
    assert time.blows_up is not False
    assert 0 < time.lower <= sb.solve([[3, 1], [1, 1]], model).blowup_time()


def test_only_shared_digits_are_printed():
    assert str(sb.solve([[3]], radius="0.001").blowup_time()) == "0.333"
    straddling = sb.solve([[4]], radius="0.1").blowup_time()
    assert (str(straddling), straddling.digits) == ("from 0.2439 to 0.2565", 0)
    time = sb.solve([[3]], radius="0.001").blowup_time(2)
    assert (str(time), f"{time:.3f}", f"{time:.4f}") == ("0.33", "0.333", "0.3332 to 0.3334")


def test_a_comparison_is_about_every_member():
    xxt, x2 = (sb.solve(PAIR, model, radius="0.01").blowup_time() for model in ("xxt", "x2"))
    assert xxt < x2 and not xxt > 1
    with pytest.raises(sb.UndecidedError):
        _ = xxt == sb.solve(PAIR).blowup_time()


def test_a_set_travels_and_exports():
    solution = pickle.loads(pickle.dumps(sb.solve(PAIR, radius="0.01")))
    assert json.loads(json.dumps(solution.to_dict()))["time"]["blowup_time"] == "0.27"
    assert solution.to_networkx().nodes["2"]["faction"] == "1"
    assert solution.margin().upper == solution.centre.margin().upper
    assert "centre" in solution.plot().get_suptitle()


@pytest.mark.parametrize(
    ("method", "arguments"),
    [("certificate", ()), ("limit", ()), ("closed_form", ()), ("at", (0,)), ("trajectory", ([0],))],
)
def test_what_needs_one_matrix_is_refused(method, arguments):
    with pytest.raises(sb.InputError, match=rf"solution\.centre\.{method}"):
        getattr(sb.solve(PAIR, radius="0.01"), method)(*arguments)


@pytest.mark.parametrize(
    ("matrix", "options", "words"),
    [
        (PAIR, {"radius": -1}, "is negative"),
        (PAIR, {"radius": [[0, 0], [-1, 0]]}, "Row 2, column 1: the radius is negative"),
        (PAIR, {"radius": sparse.csr_array([[0, -1], [0, 0]])}, "Row 1, column 2"),
        (PAIR, {"radius": [[1]]}, "same shape"),
        (PAIR, {"radius": [1, 2]}, "Bad radius"),
        (PAIR, {"radius": "wide"}, "Bad radius"),
        (PAIR, {"radius": float("inf")}, "not finite"),
        (PAIR, {"radius": [[sympy.pi, 0], [0, 0]]}, "rational"),
        (PAIR, {"ties_only": True}, "Give a radius"),
        (PAIR, {"radius": PAIR, "ties_only": True}, "write zeros"),
        ([[sympy.Symbol("a")]], {"radius": 1}, "symbols"),
        (sparse.eye_array(10**5), {"radius": 1}, "ties_only=True"),
    ],
)
def test_bad_input(matrix, options, words):
    with pytest.raises(sb.InputError, match=words):
        sb.solve(matrix, **options)


def test_a_large_set_without_a_cycle_never_blows_up():
    def time(x, model="x2"):
        return sb.solve(x.tocsr(), model, radius="0.5", ties_only=True).blowup_time()

    acyclic = sparse.triu(network(2_100), 1).tolil()
    assert time(acyclic).blows_up is False and time(acyclic, "xxt").blows_up is True
    outcome = sb.solve(acyclic.tocsr(), "x2", radius="0.5", ties_only=True).outcome()
    assert outcome.balanced is False and outcome.rank is None
    looped, returned = acyclic.copy(), acyclic.copy()
    looped[7, 7] = -0.25  # only some members have a positive self-opinion
    returned[0, 1] = returned[1, 0] = 1
    assert time(looped).blows_up is not False and time(returned).blows_up is not False


def test_a_margin_is_suggested_only_where_one_is_found(monkeypatch):
    def notes():
        return " ".join(sb.solve(sb.example("random"), radius="0.01").outcome().notes)

    assert "--margin" in notes()
    monkeypatch.setattr("symbolic_balance.solutions.noise.set_solution.MAX_AGENTS", 11)
    assert "undecided" in notes() and "--margin" not in notes()
