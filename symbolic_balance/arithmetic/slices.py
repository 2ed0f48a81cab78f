"""Long vectors at any precision, as slices of doubles, and their exact products with matrices.

A number is written in digits to the base 2**width, each digit a whole number in a double. The width
is so small that every product of two digits, and every sum of such products, stays below 2**53. So
BLAS and sparse products make no rounding error, in whatever order they add (K. Ozaki, T. Ogita,
S. Oishi and S. M. Rump, Numerical Algorithms 59, 2012). The only error is that of dropping low
digits, which a bound on the Euclidean norm accounts for.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from symbolic_balance.arithmetic.balls import column, magnitude, power_of_two, widened, within

_EXACT_BITS = 52  # a sum up to 2**52, and a carry added to it, are exact
_MAX_WIDTH = 20
_AT_ONCE = 8  # slices of a matrix whose products are added before a carry
MAX_BITS = 40_000  # of precision; a product with a number then sums fewer than 2**12 digits
_LEADING_BITS = 80  # of the digits that are read for a double
_NORM_ROUNDING = 2.0**-24  # covers those few roundings, and a sum of 2**27 squares
_ZERO, _ONE = arb(0), arb(1)


def width_for(terms: int) -> int:
    """The bits of a digit, for matrices with at most that many entries in a row or a column."""
    return min(_MAX_WIDTH, (_EXACT_BITS - (_AT_ONCE * terms).bit_length()) // 2)


def integer_slices(integers: np.ndarray, width: int) -> list[np.ndarray]:
    """The digits of Python or numpy integers, lowest first. None is above half the base."""
    return [digit.astype(float) for digit in _digits(integers, width, np.ndarray.any)]


def _digits(rest: Any, width: int, remains: Callable[[Any], Any] = bool) -> Iterator[Any]:
    while True:
        carry = (rest + (1 << (width - 1))) >> width
        yield rest - (carry << width)
        if not remains(rest := carry):
            return


def double_slices(doubles: np.ndarray, width: int, most: int) -> tuple[list[np.ndarray], bool]:
    """The first digits after the point of doubles up to 1/2, lowest first; and if those are all."""
    slices: list[np.ndarray] = []
    while len(slices) < most and (not slices or doubles.any()):
        doubles = doubles * 2.0**width
        slices.append(np.rint(doubles))
        doubles -= slices[-1]
    return slices[::-1], not doubles.any()


@dataclass(frozen=True)
class SlicedVector:
    """Stands for ``factor`` times a vector within ``error`` of the digits, in the Euclidean norm.

    Column j of ``digits`` counts units of 2**(width (low + j)), and no digit is above the base.
    Like a ball, a result keeps as many leading bits as flint's working precision says.
    """

    digits: np.ndarray
    low: int
    width: int
    error: arb = _ZERO
    factor: arb = _ONE  # multiplied in only when a sum needs it

    @classmethod
    def from_doubles(cls, doubles: np.ndarray, exponent: int, width: int) -> SlicedVector:
        """An exact vector close to doubles * 2**exponent."""
        top = (exponent + math.frexp(np.abs(doubles).max())[1]) // width + 2
        scaled = np.ldexp(doubles, exponent - width * top)
        slices, _ = double_slices(scaled, width, _LEADING_BITS // width + 2)
        return _carried(np.column_stack(slices), top - len(slices), width, _ZERO).mid()

    @classmethod
    def from_balls(cls, balls: Sequence[arb], width: int) -> SlicedVector:
        largest = max(x.abs_upper() for x in balls)
        low = 0 if largest.is_zero() else (magnitude(largest) - ctx.prec) // width
        integers = np.array([_floor(x, width * low) for x in balls], dtype=object)
        spread = max(x.rad() for x in balls) + power_of_two(width * low)
        digits = np.column_stack(integer_slices(integers, width))
        return cls(digits, low, width, spread * arb(len(balls)).sqrt())

    def __mul__(self, factor: Any) -> SlicedVector:
        return replace(self, factor=self.factor * factor)

    def __sub__(self, other: SlicedVector) -> SlicedVector:
        return self + other * -1

    def __add__(self, other: SlicedVector) -> SlicedVector:
        """A term of one row stands for a number that is added to every entry."""
        terms = [self._plain, other._plain]
        top = max((x._top for x in terms if x.digits.size), default=0)
        low = max(min((x.low for x in terms if x.digits.size), default=0), top - self._kept)
        total = np.zeros((len(self.digits), top - low))
        error = _ZERO
        for term in (x._cut(low) for x in terms):
            if term.digits.size:
                total[:, term.low - low : term._top - low] += term.digits
            error += term.error * arb(len(total) // len(term.digits)).sqrt()
        return _carried(total, low, self.width, error)

    def mid(self) -> SlicedVector:
        return replace(self._plain, error=_ZERO)

    def widened(self, error: arb) -> SlicedVector:
        return replace(self._plain, error=self._plain.error + error)

    def length(self) -> arb:
        """A ball around the Euclidean norm."""
        return within(self._digits_length, self.error) * abs(self.factor)

    def doubles(self) -> tuple[np.ndarray, int]:
        """Doubles of at most 1 and an e such that the vector is close to doubles * 2**e."""
        doubles, low = self._plain._leading()
        excess = math.frexp(np.abs(doubles).max())[1]
        return np.ldexp(doubles, -excess), self.width * low + excess

    def balls(self) -> arb_mat:
        plain, total = self._plain, arb_mat(len(self.digits), 1)
        for place in range(0, plain.digits.shape[1], 2):  # two digits fit in a double
            pair = plain.digits[:, place : place + 2]
            unit = power_of_two(self.width * (plain.low + place))
            total += column(pair @ [1.0, 2.0**self.width][: pair.shape[1]]) * unit
        return widened(total, plain.error)

    def total(self) -> SlicedVector:
        """The sum of the entries, as a vector of one row."""
        sums, error = self.digits.sum(axis=0, keepdims=True), self.error * self._root_of_size
        return _carried(sums, self.low, self.width, error) * self.factor

    @property
    def _top(self) -> int:
        return self.low + self.digits.shape[1]

    @property
    def _kept(self) -> int:
        return ctx.prec // self.width + 2

    @property
    def _root_of_size(self) -> arb:
        return arb(len(self.digits)).sqrt()

    def _below(self, place: int) -> arb:
        """At least the norm of the digits below that place."""
        return self._root_of_size * power_of_two(self.width * place + 1) * int(place > self.low)

    def _cut(self, low: int) -> SlicedVector:
        if low <= self.low or not self.digits.size:
            return self
        error = self.error + self._below(min(low, self._top))
        return replace(self, digits=self.digits[:, low - self.low :], low=low, error=error)

    def _leading(self) -> tuple[np.ndarray, int]:
        """The top digits as doubles, by Horner's rule, and the place of their unit."""
        leading = self.digits[:, -(_LEADING_BITS // self.width + 1) :]
        doubles = np.zeros(len(leading))
        for digit in leading.T[::-1]:
            doubles = doubles * 2.0**self.width + digit
        return doubles, self._top - leading.shape[1]

    @cached_property
    def _digits_length(self) -> arb:
        doubles, low = self._leading()
        length = arb(float(np.linalg.norm(doubles))) * power_of_two(self.width * low)
        return within(length, length * _NORM_ROUNDING + self._below(low))

    @property
    def _plain(self) -> SlicedVector:
        return self if self.factor == 1 else self._multiplied

    @cached_property
    def _multiplied(self) -> SlicedVector:
        """With the factor multiplied in: a product with the band matrix of its digits."""
        factor, count = self.factor, self.digits.shape[1]
        if factor == -1:
            return SlicedVector(-self.digits, self.low, self.width, self.error)
        size = factor.abs_upper()
        low = 0 if size.is_zero() else (magnitude(size) - ctx.prec) // self.width
        numbers = np.array(list(_digits(_floor(factor, self.width * low), self.width)), dtype=float)
        assert len(numbers) << 2 * self.width <= 2**_EXACT_BITS  # see MAX_BITS
        band = np.zeros((count, count + len(numbers)))
        for place in range(count):
            band[place, place : place + len(numbers)] = numbers
        doubt = factor.rad() + power_of_two(self.width * low)
        error = size * self.error + doubt * self._digits_length
        return _carried(self.digits @ band, self.low + low, self.width, error)


@dataclass(frozen=True)
class SlicedMatrix:
    """Stands for ``scale`` times a matrix within ``error`` of the slices, in the spectral norm.

    Slice k, dense or sparse, counts units of 2**(width k), and no digit is above the base.
    """

    slices: Sequence[Any]
    scale: arb
    error: arb
    norm: arb  # at least the spectral norm of the true matrix, with its scale

    def each(self, change: Callable[[Any], Any], growth: int = 1) -> SlicedMatrix:
        """Under a linear map that grows no spectral norm, and no digit, by more than ``growth``."""
        slices = [change(part) for part in self.slices]
        return SlicedMatrix(slices, self.scale, self.error * growth, self.norm * growth)

    def __mul__(self, vector: SlicedVector) -> SlicedVector:
        vector = vector._cut(vector._top - vector._kept)
        digits, result = np.ascontiguousarray(vector.digits), None
        count = digits.shape[1]
        for first in range(0, len(self.slices), _AT_ONCE):
            group = self.slices[first : first + _AT_ONCE]
            sums = np.zeros((len(digits), count + len(group) - 1))
            for place, part in enumerate(group if count else []):
                sums[:, place : place + count] += part @ digits
            piece = _carried(sums, vector.low + first, vector.width, _ZERO)
            result = piece if result is None else result + piece
        assert result is not None
        # A v - a d = A (v - d) + (A - a) d
        error = self.norm / self.scale * vector.error
        if not self.error.is_zero():
            error += self.error * vector._digits_length
        return result.widened(error) * (self.scale * vector.factor)


def _floor(ball: arb, exponent: int) -> int:
    """The midpoint in units of 2**exponent, rounded down."""
    mantissa, own = map(int, ball.mid().man_exp())
    return mantissa << (own - exponent) if own >= exponent else mantissa >> (exponent - own)


def _carried(sums: np.ndarray, low: int, width: int, error: arb) -> SlicedVector:
    """The vector with these sums as its digits, carried exactly and then cut to the precision."""
    base, largest = 2.0**width, max(sums.max(initial=0), -sums.min(initial=0))
    rounds = 0
    while largest > 0.75 * base:
        rounds, largest = rounds + 1, largest / base + base / 2 + 1
    if rounds:
        # The added columns take the carries. So none leaves a row, and the rows can lie end to end.
        sums = np.concatenate([sums, np.zeros((len(sums), rounds))], axis=1)
        flat = sums.reshape(-1)
        carry = np.empty_like(flat)
        for _ in range(rounds):
            np.rint(np.multiply(flat, 1 / base, out=carry), out=carry)
            flat[1:] += carry[:-1]
            carry *= base
            flat -= carry
        sums = flat.reshape(sums.shape)
    count = sums.shape[1]
    while count and not sums[:, count - 1].any():
        count -= 1
    vector = SlicedVector(sums[:, :count], low, width, error)
    return vector._cut(vector._top - vector._kept)
