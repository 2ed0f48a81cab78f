"""No number type is rounded on its way in."""

import decimal
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import networkx
import numpy as np
import pandas
import pytest
import sympy
from scipy import sparse

import symbolic_balance as sb
from symbolic_balance.support.scalars import Interval, as_entry

BIG = 2**62 + 1
FINE = Fraction(2**200 + 1, 2**200)
LONG = 1 + np.finfo(np.longdouble).eps
LONG_EPSILON = Fraction(1, 2 ** np.finfo(np.longdouble).nmant)
LONG_DECIMAL = "1." + "0" * 60 + "1"

with mpmath.workprec(300):
    FINE_MPF = mpmath.mpf(2**200 + 1) / 2**200
    FINE_FLOAT = sympy.Float(FINE_MPF, precision=300)

EXACT = [
    (10**40 + 1, 10**40 + 1),
    (0.1, Fraction(3602879701896397, 2**55)),
    (Fraction(1, 3), Fraction(1, 3)),
    (Decimal(LONG_DECIMAL), 1 + Fraction(1, 10**61)),
    (np.int64(BIG), BIG),
    (np.uint64(2**64 - 1), 2**64 - 1),
    (np.float16(0.1), Fraction(819, 2**13)),
    (np.float32(0.1), Fraction(13421773, 2**27)),
    (LONG, 1 + LONG_EPSILON),
    (FINE_MPF, FINE),
    (mpmath.iv.mpf(3), 3),
    (FINE_FLOAT, FINE),
    (sympy.Rational(1, 3), Fraction(1, 3)),
    (flint.fmpz(10**40 + 1), 10**40 + 1),
    (flint.fmpq(1, 3), Fraction(1, 3)),
    (flint.arb((2**200 + 1, -200)), FINE),
    (flint.arf(2**200 + 1), 2**200 + 1),
]


def in_a_graph(value):
    return networkx.DiGraph([("a", "a", {"weight": value})])


def in_a_frame(value):
    return pandas.DataFrame(np.array([[value]]), index=["a"], columns=["a"])


HOLDERS = [lambda x: [[x]], lambda x: np.array([[x]]), in_a_graph, in_a_frame]


@pytest.mark.parametrize(("value", "exactly"), EXACT, ids=[type(x).__name__ for x, _ in EXACT])
def test_a_number_keeps_every_digit(value, exactly):
    with decimal.localcontext(prec=3), mpmath.workprec(10):
        for holder in HOLDERS:
            assert sb.solve(holder(value)).matrix.tolist() == [[exactly]]
        assert sb.solve([[0]], shift=value).matrix.tolist() == [[exactly]]
        assert sb.solve([[value]]).blowup_time() == 1 / Fraction(exactly)


def test_a_wide_number_beside_floats_and_in_the_libraries_own_matrices():
    assert sb.solve([[BIG, 0.5], [0.5, 0.5]]).matrix.tolist()[0][0] == BIG
    frame = pandas.DataFrame({"a": [BIG, 1], "b": [0.5, 0.5]}, index=["a", "b"])
    assert sb.solve(frame).matrix.tolist()[0][0] == BIG
    for matrix, exactly in [
        (sparse.csr_array(np.array([[BIG]])), BIG),
        (sparse.csr_array(np.array([[LONG]])), 1 + LONG_EPSILON),
        (np.ma.array([[LONG]]), 1 + LONG_EPSILON),
        (mpmath.matrix([[FINE_MPF]]), FINE),
        (sympy.Matrix([[FINE_FLOAT]]), FINE),
        (flint.fmpq_mat([[flint.fmpq(1, 3)]]), Fraction(1, 3)),
        (flint.fmpz_mat([[BIG]]), BIG),
    ]:
        assert sb.solve(matrix).matrix.tolist() == [[exactly]]


def test_gmpy():
    gmpy2 = pytest.importorskip("gmpy2")
    values = [gmpy2.mpz(BIG), gmpy2.mpq(1, 3), gmpy2.mpfr(2**200 + 1, 300), gmpy2.mpfr(0)]
    assert list(map(as_entry, values)) == [BIG, Fraction(1, 3), 2**200 + 1, 0]
    for value in (gmpy2.mpfr("nan"), gmpy2.mpfr("inf"), gmpy2.mpc(1, 1)):
        with pytest.raises(sb.InputError):
            as_entry(value)


@pytest.mark.parametrize(
    "interval", [mpmath.iv.mpf([1, 2]), flint.arb(1.5, 0.5), sympy.AccumBounds(1, 2)], ids=type
)
def test_an_interval_keeps_its_width(interval):
    entry = as_entry(interval)
    assert isinstance(entry, Interval) and 0.999 < entry.low <= 1 and 2 <= entry.high < 2.001
    for holder in HOLDERS:
        time = sb.solve(holder(interval)).blowup_time()
        assert time.lower <= 0.5 and time.upper >= 1
    with pytest.raises(sb.InputError, match="is an interval"):
        sb.solve([[1]], shift=interval)
    with pytest.raises(sb.InputError, match="interval"):
        sb.solve([[1]]).at(interval / 8)


def test_matrices_of_intervals():
    balls = [[flint.arb(1.5, 0.5)]]
    for matrix in (mpmath.iv.matrix([[mpmath.iv.mpf([1, 2])]]), flint.arb_mat(balls)):
        assert sb.solve(matrix).blowup_time().upper >= 1
    for needs_one in (sb.integrate, sb.derive):
        with pytest.raises(sb.InputError, match="intervals"):
            needs_one(balls)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (flint.acb(1, 1), "complex"),
        (mpmath.mpc(1, 1), "complex"),
        (mpmath.iv.mpc(1, 1), "complex"),
        (np.complex64(1j), "complex"),
        (flint.arb("nan"), "not finite"),
        (flint.arb(0, float("inf")), "not finite"),
        (mpmath.iv.mpf([0, "inf"]), "not finite"),
        (np.longdouble("inf"), "not finite"),
        (Decimal("sNaN"), "not a number"),
        (flint.nmod(3, 7), "not a number"),
        (np.timedelta64(3, "s"), "not a number"),
        (mpmath.euler, "sympy expression"),
        (flint.arb((1, 10**9)), "out of range"),
        (mpmath.mpf(2) ** 10**9, "out of range"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_refusal_names_the_cause(value, words):
    with pytest.raises(sb.InputError, match=words):
        as_entry(value)


def test_a_constant_of_mpmath_is_not_its_value_at_the_current_precision():
    assert as_entry(mpmath.pi) == sympy.pi


def test_sympy_never_evaluates_an_entry_again():
    x = sympy.pi ** sympy.acosh(1 + sympy.Rational(1, 10**6))
    half = sympy.Mul(sympy.Rational(1, 2), x, evaluate=False)  # sympy's own x/2 is 1/2
    assert as_entry(half) is half
    with mpmath.workdps(40):
        value = mpmath.pi ** mpmath.acosh(1 + mpmath.mpf(10) ** -6) / 2
        for entry in (half, sympy.Mul(sympy.Float(0.5), x, evaluate=False)):
            assert mpmath.almosteq(sb.solve([[entry]]).blowup_time().value, 1 / value, 1e-29)
            shifted = sb.solve([[entry]], shift=1).matrix.tolist()
            assert mpmath.almosteq(sb.solve(shifted).blowup_time().value, 1 / (value + 1), 1e-29)


def test_a_float_inside_an_expression_is_its_binary_value():
    entry = as_entry(sympy.sin(0.1, evaluate=False) + sympy.pi)
    assert not entry.has(sympy.Float) and entry.has(sympy.Rational(3602879701896397, 2**55))
    with pytest.raises(sb.InputError, match="Rational"):
        as_entry(sympy.Integral(sympy.Symbol("x"), (sympy.Symbol("x"), 0, 0.5)))


def test_an_array_without_axes_is_its_number():
    assert as_entry(np.array(LONG)) == 1 + LONG_EPSILON
    time = sb.solve([[np.array(1)]], "x2", shift=np.array(2), radius=np.array(0.5)).blowup_time()
    assert time.lower <= Fraction(2, 7) < Fraction(2, 5) <= time.upper < 0.41
    assert str(sb.solve([[3]]).blowup_time(np.array(2))) == "0.33"


def test_a_refusal_names_its_real_cause():
    solution, k = sb.solve([[2]]), sympy.Symbol("k")
    with pytest.raises(sb.InputError, match="its type is BlowupTime"):
        solution.at(solution.blowup_time())
    with pytest.raises(sb.InputError, match="its type is str"):
        solution.blowup_time("5")
    with pytest.raises(sb.InputError, match="doit"):
        sb.solve([[sympy.Sum(1 / k**2, (k, 1, sympy.oo))]])


HUGE = sympy.exp(10**9)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: sb.solve([[HUGE, 1], [1, 0]]).blowup_time(),
        lambda: sb.solve([[HUGE, 1], [1, 0]], certify=False).blowup_time(),
        lambda: sb.solve([[0, 1 / HUGE], [0, 0]], "xxt").blowup_time(),
        lambda: sb.solve([[HUGE]], radius=1).blowup_time(),
        lambda: sb.solve([[1]]).at(1 / HUGE),
        lambda: sb.solve([[sympy.sin(HUGE)]]).blowup_time(),
        lambda: sb.solve([[sympy.zeta(3) * HUGE]]).blowup_time(),
        lambda: sb.solve([[sympy.exp(sympy.exp(sympy.exp(10)))]]).blowup_time(),
    ],
)
def test_a_short_formula_for_an_endless_number_is_refused(ask):
    with pytest.raises(sb.LimitError, match="out of range"):
        ask()


def test_a_tiny_entry_is_no_obstacle_to_an_ordinary_time():
    assert f"{sb.solve([[1 / HUGE, 2], [2, 0]]).blowup_time():.9f}" == "0.500000000"
