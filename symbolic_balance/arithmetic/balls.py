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
from symbolic_balance.errors import LimitError
from symbolic_balance.support.result_matrix import ResultMatrix
from symbolic_balance.support.scalars import MAX_DIGITS

_PLAIN = (1e-100, 1e100)  # beside an entry of this size, what underflows is of no account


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
    if matrix.ncols() > 1:
        matrix = column(matrix.entries())
    return (matrix.transpose() * matrix)[0, 0].nonnegative_part().sqrt()


def norm_above(matrix: arb_mat) -> arb:
    """An exact number that is at least the Frobenius norm, and so at least the spectral one."""
    with precision(53):
        return norm(matrix).upper()


def radius(matrix: arb_mat) -> arb:
    """The largest radius of an entry."""
    return max(x.rad() for x in matrix.entries())


def scaled_midpoints(matrix: arb_mat) -> tuple[np.ndarray, int]:
    """Doubles of at most 1 and an e such that the midpoints are doubles * 2**e, to rounding."""
    shape, entries = (matrix.nrows(), matrix.ncols()), matrix.entries()
    doubles = list(map(float, entries))
    if _PLAIN[0] < (largest := max(map(abs, doubles))) < _PLAIN[1]:
        exponent = math.frexp(largest)[1]
        return np.ldexp(doubles, -exponent).reshape(shape), exponent
    size = max(x.mid().abs_upper() for x in entries)
    exponent = 0 if size.is_zero() else magnitude(size)
    scaled = matrix.mid() * power_of_two(-exponent)
    return np.array(list(map(float, scaled.entries()))).reshape(shape), exponent


def in_range(ball: arb, what: str) -> arb:
    """The ball, unless writing it out would take hours, as a formula such as exp(10**9) can."""
    if not ball.mid().is_zero() and abs(magnitude(ball.mid())) > bits_for(MAX_DIGITS):
        raise out_of_range(what)
    return ball


def out_of_range(what: str) -> LimitError:
    return LimitError(
        f"{what} is out of range: its exponent of ten is beyond {MAX_DIGITS:,}, either way. "
        "Rescale the matrix; a factor c divides the blow-up time by c."
    )


def midpoint_fraction(ball: arb) -> Fraction:
    mantissa, exponent = map(int, ball.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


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
