"""Algebraic entries in one number field, against mpmath on the same trees."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpz_mat
from sympy import Add, Mul, Pow, Rational, cos, pi, sin, sqrt, tan

from symbolic_balance.arithmetic import characteristic
from symbolic_balance.arithmetic.balls import midpoint_mpf
from symbolic_balance.arithmetic.exact_matrix import exact_matrix
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.support.progress import silent

x = sympy.Symbol("x")


def read(*entries, shift=0):
    """With a 1 beside the entries, so that they share no factor."""
    values = np.zeros((len(entries) + 1,) * 2, dtype=object)
    values[0] = [*entries, 1]
    return exact_matrix(values, Fraction(shift))


def first_row(matrix):
    with precision(200):
        row = (matrix.field.balls(matrix.integers) * matrix.unit()).tolist()[0]
    return [midpoint_mpf(ball, 200) for ball in row]


def tree(draw, depth):
    """A tree that sympy has not simplified, and its value by mpmath alone."""
    if depth == 0:
        p, q = draw.randint(1, 9), draw.choice([5, 7, 8])
        turn = Mul(Rational(p, q), pi, evaluate=False)
        return draw.choice(
            [
                (Rational(-p, q), -mpmath.mpf(p) / q),
                (sqrt(p), mpmath.sqrt(p)),
                (sympy.GoldenRatio, +mpmath.phi),
                (cos(turn, evaluate=False), mpmath.cospi(mpmath.mpf(p) / q)),
                (sin(turn, evaluate=False), mpmath.sinpi(mpmath.mpf(p) / q)),
            ]
        )
    (one, a), (other, b) = tree(draw, depth - 1), tree(draw, draw.randrange(depth))
    choices = [(Add(one, other, evaluate=False), a + b), (Mul(one, other, evaluate=False), a * b)]
    if abs(a) > 1e-9:
        size, power = sympy.Abs(one, evaluate=False), Rational(draw.choice([-2, -1, 1, 3]), 2)
        choices.append(
            (Pow(size, power, evaluate=False), abs(a) ** (mpmath.mpf(power.p) / power.q))
        )
    return draw.choice(choices)


def test_random_trees_have_their_values():
    taken = 0
    with mpmath.workdps(80):
        for seed in range(60):
            draw = random.Random(seed)
            entries, values = zip(tree(draw, 2), tree(draw, 1), strict=True)
            if (matrix := read(*entries, shift=seed % 2)) is not None:
                taken += 1
                for found, value in zip(first_row(matrix), [*values, 1], strict=True):
                    assert abs(found - value - seed % 2) < 1e-50
    assert taken > 40


@pytest.mark.parametrize(
    ("entries", "degree"),
    [
        ([sqrt(2), sqrt(3), sqrt(6), sqrt(5 + 2 * sqrt(6))], 4),
        ([sqrt(5), sympy.GoldenRatio, cos(pi / 5, evaluate=False)], 2),
        ([sympy.CRootOf(x**3 - 3 * x + 1, k) for k in range(3)], 3),
        ([sympy.CRootOf(x**5 - x - 1, 0)], 5),
        ([tan(pi / 7), sympy.cbrt(2)], 18),
        ([(1 + sqrt(2)) ** 2 - 2 * sqrt(2)], 1),
        ([sqrt(2), sqrt(2 + Rational(1, 10**300))], 4),
    ],
)
def test_the_field_is_no_larger_than_needed(entries, degree):
    matrix = read(*entries)
    assert matrix.field.degree == degree
    assert list(map(float, first_row(matrix)[:-1])) == pytest.approx(list(map(float, entries)))


@pytest.mark.parametrize(
    "entry",
    [
        pi,
        2 ** sqrt(2),
        cos(1),
        cos(pi**2),
        cos(pi / 997),
        2 ** Rational(1, 33),
        sum(map(sqrt, [2, 3, 5, 7, 11, 13])),
        Pow(1 + sqrt(2), 10**9, evaluate=False),
        Pow(-8, Rational(1, 3), evaluate=False),  # complex, to sympy
        sympy.CRootOf(x**3 - 2, 1),
        Pow((1 + sqrt(2)) ** 2 - 2 * sqrt(2) - 3, -1, evaluate=False),
    ],
    ids=range(11),
)
def test_what_is_not_a_small_real_algebraic_number_is_not_read(entry):
    assert read(entry) is None


def test_a_common_factor_does_not_cover_a_shift():
    assert exact_matrix(np.array([[pi, 0], [0, pi]]), Fraction(1)) is None


@pytest.mark.parametrize("bits", [1, 300])
def test_the_polynomial_in_steps_is_flints(bits, monkeypatch):
    monkeypatch.setattr(characteristic, "_ONE_CALL", 0)
    draw = random.Random(bits)
    matrix = fmpz_mat(9, 9, [draw.randint(-(2**bits), 2**bits) for _ in range(81)])
    assert characteristic.characteristic_polynomial(matrix, silent) == matrix.charpoly()
