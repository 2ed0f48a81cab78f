from fractions import Fraction

import mpmath
import numpy as np
import pytest
import second_route
import sympy
from hard_cases import HARD_CASES

import symbolic_balance as sb


def rows(text):
    return [row.split() for row in text.split(";")]


def holds(time, exact):
    return time.certified and sympy.Rational(time.lower) < exact < sympy.Rational(time.upper)


@pytest.mark.parametrize("case", HARD_CASES, ids=lambda case: case.why)
def test_time_rank_and_balance(case):
    solution = sb.solve(case.matrix, case.model)
    time, outcome = solution.blowup_time(40), solution.outcome()
    assert time.certified
    assert time.to_dict()["blowup_time"] == case.time
    assert outcome.rank == case.rank
    assert case.balanced is None or outcome.balanced is case.balanced
    assert outcome.undecided == []
    if case.time is None:
        assert (time.value, time.lower, time.upper) == (mpmath.inf, None, None)


@pytest.mark.filterwarnings("ignore:.*numerical tie")
@pytest.mark.parametrize("case", HARD_CASES, ids=lambda case: case.why)
def test_limit_is_where_the_solution_heads(case):
    solution = sb.solve(case.matrix, case.model)
    with mpmath.workdps(400):
        time = solution.blowup_time(150).value * (1 - mpmath.mpf("1e-100"))
        x = second_route.value_at(
            case.matrix, time if case.time else mpmath.mpf("1e100"), case.model
        )
        assert mpmath.mnorm(x / mpmath.mnorm(x, "f") - solution.limit(40), "f") < 1e-39


@pytest.mark.parametrize("exponent", [8, 20, 60, 300])
def test_a_near_tie_is_resolved(exponent):
    solution = sb.solve([[1, 1], [-1, 1 + Fraction(1, 10**exponent)]], "xxt")
    outcome = solution.outcome()
    assert (outcome.rank, outcome.balanced, outcome.certified) == (1, True, True)
    assert holds(solution.blowup_time(400), sympy.acot(1 + sympy.Rational(1, 10**exponent)).n(450))


@pytest.mark.parametrize("exponent", [6, 20, 400])
def test_the_faintest_skew_part_blows_up_just_before_the_pole(exponent):
    beta = sympy.Rational(1, 10**exponent)
    time = sb.solve([[-1, beta], [-beta, -1]], "xxt").blowup_time(50)
    assert holds(time, ((sympy.pi - sympy.atan(beta)) / beta).n(80))


@pytest.mark.parametrize(("sign", "blows_up"), [("", True), ("-", False)])
def test_eigenvalues_a_thousand_digits_apart(sign, blows_up):
    time = sb.solve([[1, 1], [f"{sign}1e-2000", 1]], "x2").blowup_time(1100)
    assert time.certified
    assert holds(time, 1 / (1 + sympy.Rational(1, 10**1000))) if blows_up else time.lower is None


@pytest.mark.parametrize(
    ("text", "proved"),
    [
        ("1 1; -1 1", True),  # one block
        ("0 1 2; -1 0 3; -2 -3 0", True),
        ("1 4 0 0; 1 2 0 0; 0 0 2 -4; 0 0 -1 1", True),  # a copy, reordered and switched
        ("0 1 0 0 0 0; 1 0 1 0 0 0; 0 -1 0 0 0 0; 0 0 0 0 1 0; 0 0 0 1 0 1; 0 0 0 0 -1 0", True),
        ("1 1 0 0; -1 1 0 0; 0 0 0 2; 0 0 -2 0", False),  # equal only as values of arctan
    ],
)
def test_a_tie_is_proved_or_said_to_be_numerical(text, proved):
    outcome = sb.solve(rows(text), "xxt").outcome()
    assert outcome.rank > 1
    assert outcome.certified is proved
    assert any("numerical tie" in note for note in outcome.notes) is not proved


@pytest.mark.parametrize(
    ("model", "text", "neutral"),
    [
        ("xxt", "0 1; 0 0", ["2"]),  # a zero row
        ("xxt", "-1 1; 0 -1", ["1"]),  # its row is orthogonal to an eigenvector of S
        ("xxt", "3 1 0; 2 3 0; 0 0 1", ["3"]),  # a component that stays finite
        ("xxt", "2 -3 1; -3 2 1; 2 2 0", ["3"]),  # torn equally between two rivals
        ("x2", "2 -3 1; -3 2 1; 2 2 0", ["3"]),
        ("x2", "2 0; 0 1", ["2"]),
        ("x2", "2 1; 0 1", []),  # its row vanishes, but not its column
        ("xxt", "3 1 1e-200; 2 3 0; 1e-200 0 1", []),
    ],
)
def test_neutral_means_proved_zero(model, text, neutral):
    outcome = sb.solve(rows(text), model).outcome()
    assert (outcome.neutral, outcome.undecided, outcome.certified) == (neutral, [], True)


def test_a_zero_without_a_proof_is_undecided():
    root = sympy.pi
    outcome = sb.solve([[2, -3, root], [-3, 2, root], [2, 2, 0]], "xxt").outcome()
    assert (outcome.balanced, outcome.undecided) == (None, ["3"])
    assert outcome.factions == [["1"], ["2"]]


def test_an_unbalanced_rank_one_limit_gives_both_splits():
    # u = (1, 1), v = (2, -1): X0 = u v^T has the eigenvalue 1.
    outcome = sb.solve([[2, -1], [2, -1]], "x2").outcome()
    assert outcome.factions is None
    assert outcome.splits == {"rows": [["1", "2"], []], "columns": [["1"], ["2"]]}


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_the_zero_matrix(model):
    solution = sb.solve(np.zeros((2, 2)), model)
    assert (solution.blowup_time().value, solution.blowup_time().certified) == (mpmath.inf, True)
    assert (solution.outcome().rank, solution.outcome().neutral) == (0, ["1", "2"])
    assert solution.at(5) == mpmath.zeros(2)
    with pytest.raises(sb.InputError, match="no limit"):
        solution.limit()


@pytest.mark.parametrize(
    ("model", "matrix", "exact", "certified"),
    [
        ("x2", [[sympy.sqrt(2), 1], [0, 1]], 1 / sympy.sqrt(2), True),
        ("x2", [[sympy.pi, 0], [0, sympy.pi]], 1 / sympy.pi, True),
        ("xxt", [[0, sympy.pi], [-sympy.pi, 0]], sympy.Rational(1, 2), True),
        # Defective, and only because sqrt(2)^2 = 2.
        ("x2", [[1 + sympy.sqrt(2), 1], [-2, 1 - sympy.sqrt(2)]], sympy.Integer(1), True),
        ("x2", [[sympy.pi, 1], [0, sympy.pi]], 1 / sympy.pi, False),
        ("x2", [[sympy.besselj(0, 1)]], 1 / sympy.besselj(0, 1), False),
    ],
)
def test_irrational_entries(model, matrix, exact, certified):
    time = sb.solve(matrix, model).blowup_time(60)
    assert time.certified is certified
    assert (time.lower is not None) is certified
    with mpmath.workdps(80):
        assert abs(time.value / mpmath.mpf(exact.n(80)) - 1) < 1e-60


def test_many_digits():
    time = sb.solve([[1, 1], [-1, 1]], "xxt").blowup_time(5000)
    with mpmath.workdps(5020):
        assert abs(time.value - mpmath.pi / 4) < mpmath.mpf(10) ** -5000
    assert len(str(time)) == 5002


def test_at_keeps_its_digits_a_hair_before_the_blowup():
    time = Fraction(1, 3) - Fraction(1, 10**200)
    x = sb.solve([[1, 4], [1, 1]], "x2").at(time, digits=30)
    with mpmath.workdps(300):
        exact = second_route.value_at([[1, 4], [1, 1]], second_route.number(time), "x2")
        assert max(abs(a / b - 1) for a, b in zip(x, exact, strict=True)) < 1e-30


@pytest.mark.parametrize("time", ["1/3", 1, "1e999"])
def test_no_value_at_or_past_the_blowup(time):
    solution = sb.solve([[1, 4], [1, 1]], "x2")
    for ask in (solution.at, lambda t: solution.trajectory([0, t])):
        with pytest.raises(sb.PastBlowupError, match=r"t\* = 0\.3333"):
            ask(time)


def test_an_irrational_time_at_the_pole():
    solution = sb.solve([[1, 1], [-1, 1]], "xxt")
    assert abs(solution.at(sympy.pi / 12)[0, 0] ** 2 - 3) < 1e-14
    with pytest.raises(sb.PastBlowupError):
        solution.at(sympy.pi / 4)


def test_trajectory_keeps_its_digits_where_doubles_would_not():
    times = [0.5, 1 - 1e-6, 1 - 1e-12]
    got = sb.solve([[-2, 3], [-3, 4]], "x2").trajectory(times)
    with mpmath.workdps(80):
        for x, time in zip(got, times, strict=True):
            exact = second_route.value_at([[-2, 3], [-3, 4]], mpmath.mpf(time), "x2")
            np.testing.assert_allclose(x, np.array(exact.tolist(), dtype=float), rtol=1e-12)
