"""Ball arithmetic: the few operations that python-flint lacks."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
from flint import arb, arb_mat, fmpq
from mpmath.libmp import from_man_exp

from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.result_matrix import ResultMatrix


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def rational_ball(number: Any) -> arb:
    return arb(fmpq(*number.as_integer_ratio()))


def magnitude(ball: arb) -> int:
    """An e with |ball| < 2**e, and within a factor of 2 of its bound. Very low for exactly 0."""
    mantissa, exponent = ball.abs_upper().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -(2**62)


def within(ball: arb, error: arb) -> arb:
    """Every number that is no further than ``error`` from the ball."""
    return ball + arb(0, error.abs_upper())


def widened(matrix: arb_mat, error: arb) -> arb_mat:
    """The matrix with ``error`` added to the radius of each entry."""
    rows, columns = matrix.nrows(), matrix.ncols()
    return matrix + arb_mat(rows, columns, [within(arb(0), error)] * (rows * columns))


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, 1)


def column(values: Iterable[Any]) -> arb_mat:
    entries = values.tolist() if isinstance(values, np.ndarray) else list(values)
    return arb_mat(len(entries), 1, entries)


def norm(matrix: arb_mat) -> arb:
    """A ball around the Frobenius norm."""
    return sum((x * x for x in matrix.entries()), arb(0)).nonnegative_part().sqrt()


def norm_above(matrix: arb_mat) -> arb:
    """An exact number that is at least the Frobenius norm, and so at least the spectral one."""
    with precision(53):
        bounds = (x.abs_upper() for x in matrix.entries())
        return sum((x * x for x in bounds), arb(0)).sqrt().upper()


def radius(matrix: arb_mat) -> arb:
    """The largest radius of an entry."""
    return max(x.rad() for x in matrix.entries())


def scaled_midpoints(matrix: arb_mat) -> tuple[np.ndarray, int]:
    """Doubles below 1 and an e such that the midpoints are doubles * 2**e, to rounding."""
    largest = max(x.abs_upper() for x in matrix.entries())
    exponent = 0 if largest.is_zero() else magnitude(largest)
    scaled = matrix.mid() * power_of_two(-exponent)
    doubles = np.array([float(x) for x in scaled.entries()])
    return doubles.reshape(matrix.nrows(), matrix.ncols()), exponent


def midpoint_fraction(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def midpoint_mpf(ball: arb, bits: int) -> mpmath.mpf:
    """The midpoint, rounded to ``bits`` whatever mpmath's own precision is."""
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mp.make_mpf(from_man_exp(int(mantissa), int(exponent), bits, "n"))


def every_entry_has(matrix: arb_mat, bits: int) -> bool:
    """Whether each entry is exactly zero or known to that many leading bits."""
    return all(x.is_zero() or x.rel_accuracy_bits() >= bits for x in matrix.entries())


def to_mpmath(matrix: arb_mat, bits: int) -> mpmath.matrix:
    """The midpoints; an entry that cannot be told from zero becomes zero, not noise."""
    return ResultMatrix(
        [[0 if x.contains(0) else midpoint_mpf(x, bits) for x in row] for row in matrix.tolist()]
    )
