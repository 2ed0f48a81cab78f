"""Comparisons of times are proofs. The expected answers come from formulas worked by hand."""

import copy
import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from sympy import Rational, atan, pi, sqrt

import symbolic_balance as sb
from symbolic_balance.solutions.comparisons.relabelling import are_relabelled

OPERATORS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]
GENERIC = np.array([[1, 2, -1, 3], [1, 0, -2, -1], [-1, 1, 1, 2], [2, -1, 4, 0]])
TINY = Fraction(1, 10**200)


def time(matrix, model="xxt", digits=30, **options):
    return sb.solve(matrix, model, **options).blowup_time(digits)


def assert_order(first, second, sign):
    for holds in OPERATORS:
        assert bool(holds(first, second)) is holds(sign, 0), holds
        assert bool(holds(second, first)) is holds(0, sign), holds
    if sign == 0 and isinstance(second, sb.BlowupTime | int | float | Fraction | Decimal):
        assert hash(first) == hash(second)


@pytest.mark.parametrize(
    "kind",
    [float, Fraction, Decimal, mpmath.mpf, sympy.Float, Rational, np.float32, np.float64, np.array],
)
def test_every_kind_of_number_from_either_side(kind):
    assert_order(time([[2]]), kind(0.5), 0)
    assert_order(time([[2]]), kind(0.75), -1)
    # Any route through a double would call these equal.
    assert_order(time([[2 + TINY]]), kind(0.5), -1)
    assert_order(time([[2 - TINY]]), kind(0.5), 1)


@pytest.mark.parametrize(
    "one", [1, True, np.int8(1), sympy.S.One, flint.fmpz(1), flint.fmpq(1), flint.arb(1)]
)
def test_integers(one):
    assert_order(time([[1]]), one, 0)
    assert_order(time([[1 + TINY]]), one, -1)


@pytest.mark.parametrize(
    "infinity", [math.inf, mpmath.inf, sympy.oo, Decimal("inf"), np.float32("inf")]
)
def test_never_is_infinity(infinity):
    assert_order(time([[-1]]), infinity, 0)
    assert_order(time([[-1]]), -infinity, 1)
    assert_order(time([["1e-400"]]), infinity, -1)


def test_never_against_times():
    assert_order(time([[0]]), time([[0, 1], [-1, 0]], "x2"), 0)
    assert_order(time([[0]]), time([[1]]), 1)
    assert_order(time([[0]]), pi, 1)


def test_a_float_is_its_binary_value():
    assert_order(time([[3]]), 1 / 3, 1)
    assert_order(time([[0.1]]), 1 / Fraction(0.1), 0)
    assert_order(time([[0.1]]), 10, -1)


EXACT = [
    ([[0, 1], [2, 0]], "x2", 1 / sqrt(2)),
    ([[1, 1], [1, 0]], "xxt", sympy.GoldenRatio - 1),
    ([[0, 1, 0], [0, 0, 1], [2, 0, 0]], "x2", 2 ** Rational(-1, 3)),
    ([[0, 1, 0], [0, 0, 1], [1, 1, 0]], "x2", sympy.CRootOf(sympy.Poly([1, 1, 0, -1], sb.t), 0)),
    ([[sqrt(2), 1], [1, sqrt(2)]], "x2", sqrt(2) - 1),
    ([[1, 1], [-1, 1]], "xxt", pi / 4),
    ([[1, 1], [-1, 1]], "xxt", atan(Rational(1, 2)) + atan(Rational(1, 3))),
    ([[1, 4], [1, 1]], "xxt", 2 * atan(Rational(3, 7)) / 3),
    ([[-1, 2], [-2, -1]], "xxt", (pi - atan(2)) / 2),
    ([[1, sqrt(3)], [-sqrt(3), 1]], "xxt", pi / sqrt(27)),
    ([[3, 4], [-4, 3]], "xxt", sympy.acos(Rational(3, 5)) / 4),
    ([[0, 1, 1], [-1, 0, 1], [-1, -1, 0]], "xxt", pi / sqrt(12)),
    # Rows and columns sum to 9, and S does not commute with B.
    ([[1, 2, 3, 3], [4, 0, 5, 0], [2, 6, 0, 1], [2, 1, 1, 5]], "xxt", Rational(1, 9)),
]


@pytest.mark.parametrize(("matrix", "model", "value"), EXACT)
def test_exact_values_and_their_near_misses(matrix, model, value):
    found = time(matrix, model, digits=3)
    assert_order(found, value, 0)
    assert found.exact is None or found == found.exact
    assert found < value + Rational(TINY)
    assert found > value * (1 - Rational(TINY))


def test_constants():
    assert_order(time([[0, "1/2"], ["-1/2", 0]]), mpmath.pi, 0)
    assert_order(time([[0, "1/2"], ["-1/2", 0]]), math.pi, 1)
    assert_order(time([[1]]), sympy.E, -1)
    assert_order(time([[1]]), sympy.cos(Rational(TINY)), 1)  # which sympy takes for 1


def rotated(x):
    q = np.eye(len(x), dtype=object)
    q[:2, :2] = np.array([[3, 4], [-4, 3]]) * Fraction(1, 5)
    return q @ x @ q.T


def relabelled(x):
    order = np.random.default_rng(0).permutation(len(x))
    return x[np.ix_(order, order)]


def switched(x):
    signs = (-1) ** np.arange(len(x))
    return x * np.outer(signs, signs)


CHANGES = [np.copy, np.transpose, relabelled, switched, lambda x: relabelled(switched(x)).T]


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("change", [*CHANGES, rotated, lambda x: np.pad(x, (0, 1))])
def test_the_same_flow_in_another_guise(model, change):
    assert_order(time(GENERIC, model), time(change(GENERIC).tolist(), model, digits=5), 0)
    scaled = change(GENERIC).astype(object) * (1 + Fraction(1, 10**60))
    assert time(GENERIC, model) > time(scaled.tolist(), model)


@pytest.mark.parametrize("change", CHANGES)
def test_larger_matrices_relabelled(change):
    x = np.random.default_rng(1).normal(size=(15, 15))
    assert time(x) == time(change(x))


def test_a_large_network_and_its_transpose():
    random = np.random.default_rng(0)
    x = scipy.sparse.random_array((1100, 1100), density=0.004, rng=random).tolil()
    x[0, 1:200] = 1
    first, changed = time(x.tocsr()), x.copy()
    assert first == time(x.tocsc()) == time(x.T.tocsr())
    changed[0, 1] = 1 + 2.0**-50
    assert not are_relabelled(sb.solve(x).matrix, sb.solve(changed).matrix)
    assert not are_relabelled(sb.solve(x).matrix, sb.solve(x, shift=TINY).matrix)


@pytest.mark.parametrize(
    ("model", "leader", "value"),
    [
        ("x2", [[0, 8], [1, 0]], 1 / sqrt(8)),
        ("xxt", [[4, 4], [-4, 4]], pi / 16),
        ("xxt", [[4]], 0.25),
    ],
)
def test_the_time_of_a_large_network_is_that_of_a_component(model, leader, value):
    slow = scipy.sparse.eye_array(300, k=1) + scipy.sparse.eye_array(300, k=-299) / 2
    whole = time(scipy.sparse.block_diag([slow, np.array(leader), np.array(leader)]), model)
    assert_order(whole, value, 0)
    assert_order(whole, time(leader, model), 0)


def test_a_long_chain_has_a_rational_time():
    chain = scipy.sparse.eye_array(251) + scipy.sparse.eye_array(251, k=1)
    assert_order(time(chain, "x2"), 1, 0)


def test_a_component_that_is_barely_later_gives_no_value():
    x = np.diag([2, 2 + TINY, *[-1] * 300])
    assert_order(time(x), 0.5, -1)
    assert_order(time(x), 1 / (2 + TINY), 0)


def test_agents_that_look_alike_relabelled():
    ring = np.roll(np.eye(14), 1, axis=1) + np.diag([1, 0] * 7)
    assert time(ring) == time(relabelled(ring))


def test_irrational_entries_transposed():
    x = sympy.Matrix([[1, pi, 0], [0, 1, 3], [-1, 1, sympy.E]])
    assert_order(time(x), time(x.T), 0)


def test_the_same_s_and_b():
    s = GENERIC + GENERIC.T
    first, second = (np.kron(np.diag([1, k]), [[0, 1], [-1, 0]]) for k in (2, -2))
    assert_order(time(s + first), time(s + second), 0)


def test_across_models():
    assert_order(time(GENERIC + GENERIC.T, "x2"), time(GENERIC + GENERIC.T, "xxt"), 0)
    assert_order(time([[1, 4], [1, 1]], "x2"), time([[1, 4], [1, 1]], "xxt"), 1)
    assert_order(time([[0, 1], [2, 0]], "x2"), time([[1, 1], [1, -1]], "xxt"), 0)


def test_equal_times_at_different_frequencies():
    assert_order(time([[1, 1], [-1, 1]]), time([[0, 2], [-2, 0]]), 0)


def test_two_roots_of_one_polynomial_are_not_equal():
    x = sympy.Symbol("x")
    close = time([[1, 1], [2 * TINY**2, 1]], "x2")  # 1/(1 + sqrt(2) TINY)
    assert close < (1 / (1 - x)).subs(x, sqrt(2) * Rational(TINY))


def test_a_shared_part_that_does_not_blow_up_proves_nothing():
    def beside(factor):
        both = np.zeros((6, 6), dtype=object)
        both[:4, :4], both[4:, 4:] = GENERIC.astype(object) * factor, [[-1, 1], [-1, -1]]
        return time(both.tolist())

    assert beside(1) > beside(1 + Fraction(1, 10**60))


def test_a_commuting_part_that_blows_up_just_later_gives_no_value():
    late = time(GENERIC, digits=60).upper
    both = np.pad(GENERIC.astype(object), (0, 1))
    both[4, 4] = 1 / late
    assert time(both.tolist()) < late


def test_what_has_no_proof_is_undecided():
    with pytest.raises(sb.UndecidedError, match="cap of 1,"):
        operator.eq(time([[pi]]), 1 / pi)
    with pytest.raises(sb.UndecidedError, match="ball arithmetic"):
        operator.lt(time([[1]]), sympy.besselj(0, 1))
    with pytest.raises(sb.UndecidedError, match="symbols"):
        operator.lt(time([[sympy.Symbol("a")]]), 1)


@pytest.mark.parametrize("holds", OPERATORS)
@pytest.mark.parametrize("other", [5, math.inf, time([[1]])])
def test_an_estimate_is_never_compared(holds, other):
    estimate = time([[2]], certify=False)
    for pair in ((estimate, other), (other, estimate)):
        with pytest.raises(sb.UndecidedError, match="not certified"):
            holds(*pair)
    assert estimate in {estimate}


def test_what_is_no_number():
    half = time([[2]])
    assert (half == 0.5 + 0j, half == mpmath.mpc(0.5), half == 0.5 + 1j) == (True, True, False)
    assert all(half != other for other in (None, "0.5", math.nan, sympy.nan, Decimal("nan")))
    with pytest.raises(TypeError):
        operator.lt(half, "1")
    with pytest.raises(sb.InputError, match="NaN"):
        operator.lt(half, math.nan)
    with pytest.raises(sb.LimitError):
        operator.lt(half, Decimal("1e999999999"))


def test_collections():
    times = [time([[x]]) for x in (2, -1, 3, 2)]
    assert sorted(times) == [Fraction(1, 3), 0.5, 0.5, math.inf]
    assert len({*times, 0.5}) == 3
    assert (np.array(times) > 1 / 3).all()
    assert (np.array([0.25, 0.5]) < times[0]).tolist() == [True, False]


def test_a_compared_time_can_be_pickled():
    first = time([[0, 1], [2, 0]])
    assert first == time([[0, 2], [1, 0]])
    assert {first} == {pickle.loads(pickle.dumps(first)), copy.deepcopy(first)}


@pytest.mark.parametrize(
    "form", [".5f", ".3e", "10.4g", "+012,.2f", ".1%", "*^12.3", "f", "E", "g", ".0f", "#.3g"]
)
@pytest.mark.parametrize("entry", [3, 8, Fraction(1, 12345), 7 * 10**9, -1])
def test_formats_are_those_of_a_float(form, entry):
    expected = float(1 / Fraction(entry)) if entry > 0 else math.inf
    assert format(time([[entry]], digits=2), form) == format(expected, form)


def test_formats_go_beyond_floats():
    third = time([[3]], digits=5)
    assert f"{third:.50f}" == "0." + "3" * 50
    assert (f"{third}", f"{third:9}", f"{third:<8}|") == ("0.33333", "  0.33333", "0.33333 |")
    assert f"{time([[8 - TINY]]):.2f} {time([[8 + TINY]]):.2f}" == "0.13 0.12"
    assert f"{time([['3e-400']]):.2e}" == "3.33e+399"
    assert f"{time([[3]], certify=False):.3f}" == "0.333"
    with pytest.raises(ValueError, match="no format"):
        format(third, "d")


@pytest.mark.parametrize("certify", [True, False])
def test_approx(certify):
    third = time([[3]], certify=certify)
    for near in (0.3333333, Fraction(1, 3), Decimal("0.3333333"), mpmath.mpf(1) / 3, time([[3]])):
        assert third == pytest.approx(near)
        assert pytest.approx(near) == third
    assert third != pytest.approx(0.3334)
    assert pytest.approx(third, rel=1e-3) == 0.3334
    assert [third, time([[-1]])] == pytest.approx([1 / 3, math.inf])


def test_approx_of_a_formula_is_exact():
    quarter_turn = sb.solve([[0, 1], [-1, 0]], "xxt").blowup_time()
    assert quarter_turn == pytest.approx(sympy.pi / 2)
    assert quarter_turn != pytest.approx(sympy.pi / 3)


def test_approx_sees_all_the_digits():
    third = time([[3]])
    assert third == pytest.approx(Fraction(1, 3), rel=1e-29, abs=0)
    assert third != pytest.approx(Fraction(1 / 3), rel=1e-29, abs=0)
    assert [third] == pytest.approx([time([[3]], digits=5)])


def test_float_ignores_the_callers_precision():
    with mpmath.workprec(10):
        assert float(time([[3]])) == 1 / 3
    assert (float(time([["1e-400"]])), float(time([["1e400"]]))) == (math.inf, 0)
