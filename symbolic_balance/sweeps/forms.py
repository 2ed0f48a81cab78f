"""A number that depends on the parameters, enclosed to first order over a whole box.

A point of the box is its middle plus e_k times its half-widths, with each e_k in [-1, 1]. A form
encloses a number x if at every point

    x = c + s_1 e_1 + ... + s_k e_k   and   low <= x <= high,

for some c and s_k in the form's balls. The slopes keep what two numbers have in common, and the
exact bounds settle what happens at the very edge of a box. Work inside ``precision``.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

from flint import arb, fmpq

from symbolic_balance.arithmetic.balls import magnitude

BITS = 128  # far below the rounding to doubles that follows
_MAX_BITS = 50_000  # of a bound's numerator or denominator; a little more than an entry may have

Function = Callable[[arb], arb]


class Undefined(ArithmeticError):
    """A number may have no real value somewhere in the box; ``throughout`` if it has none."""

    def __init__(self, throughout: bool = False) -> None:
        super().__init__(throughout)
        self.throughout = throughout


@dataclass(frozen=True)
class Form:
    centre: arb
    slopes: tuple[arb, ...]  # those left off at the end are zero
    low: fmpq
    high: fmpq

    @classmethod
    def exactly(cls, number: Fraction | int) -> Form:
        value = fmpq(*number.as_integer_ratio())
        return cls(arb(value), (), value, value)

    @classmethod
    def between(cls, low: fmpq, high: fmpq) -> Form:
        return cls(_ball(low, high), (), low, high)

    @classmethod
    def parameter(cls, index: int, low: Fraction, high: Fraction) -> Form:
        start, end = fmpq(*low.as_integer_ratio()), fmpq(*high.as_integer_ratio())
        slopes = (*[arb(0)] * index, arb((end - start) / 2))
        return cls(arb((start + end) / 2), slopes, start, end)

    @classmethod
    def of(cls, centre: arb, slopes: tuple[arb, ...] = (), *bounds: fmpq) -> Form:
        """A form from its balls, and from exact bounds if some are known besides."""
        if bounds and bounds[0] == bounds[1] and bounds[0].height_bits() <= _MAX_BITS:
            return cls.between(*bounds)
        reach = sum((slope.abs_upper() for slope in slopes), arb(0))
        low, high = _below(centre - reach), _above(centre + reach)
        if bounds and max(bound.height_bits() for bound in bounds) <= _MAX_BITS:
            low, high = max(low, bounds[0]), min(high, bounds[1])
        return cls(centre, slopes, low, high)

    @property
    def value(self) -> Fraction | None:
        """The number itself, if it is proved to be one rational over the whole box."""
        return as_rational(self.low) if self.low == self.high else None

    def __neg__(self) -> Form:
        return Form(-self.centre, tuple(-slope for slope in self.slopes), -self.high, -self.low)

    def __add__(self, other: Form) -> Form:
        slopes = tuple(s + r for s, r in zip_longest(self.slopes, other.slopes, fillvalue=arb(0)))
        bounds = self.low + other.low, self.high + other.high
        return Form.of(self.centre + other.centre, slopes, *bounds)

    def __sub__(self, other: Form) -> Form:
        return self + -other

    def __mul__(self, other: Form) -> Form:
        # x y = c d + c (y - d) + (x - c) y
        whole = _ball(other.low, other.high)
        pairs = zip_longest(self.slopes, other.slopes, fillvalue=arb(0))
        slopes = tuple(self.centre * r + s * whole for s, r in pairs)
        corners = [x * y for x in (self.low, self.high) for y in (other.low, other.high)]
        return Form.of(self.centre * other.centre, slopes, min(corners), max(corners))

    def __truediv__(self, other: Form) -> Form:
        return self * other**-1

    def __abs__(self) -> Form:
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        return self._through(abs, lambda _: arb(0, 1), fmpq(0), max(-self.low, self.high))

    def __pow__(self, exponent: int) -> Form:
        if exponent == 0:
            return Form.exactly(1)
        straddles = self.low <= 0 <= self.high
        if exponent < 0 and straddles:
            raise Undefined(self.low == self.high)
        ends = [bound for x in (self.low, self.high) for bound in _power_bounds(x, exponent)]
        ends += [fmpq(0)] * straddles
        return self._through(
            lambda x: x**exponent, lambda x: exponent * x ** (exponent - 1), min(ends), max(ends)
        )

    def monotone(self, function: Function, derivative: Function) -> Form:
        """A function that is monotone and continuous on an interval, and NaN outside it."""
        ends = [function(arb(bound)) for bound in (self.low, self.high)]
        return self._through(function, derivative, min(map(_below, ends)), max(map(_above, ends)))

    def smooth(self, function: Function, derivative: Function) -> Form:
        """A function that is smooth but for poles, where a ball becomes infinite or NaN."""
        whole = function(_ball(self.low, self.high))
        return self._through(function, derivative, _below(whole), _above(whole))

    def _through(self, function: Function, derivative: Function, low: fmpq, high: fmpq) -> Form:
        """The mean value theorem: f(x) = f(c) + f'(y) (x - c), for some y between c and x."""
        centre = function(self.centre)
        rate = derivative(_ball(self.low, self.high).union(self.centre))
        if not (centre.is_finite() and rate.is_finite()):
            return Form.between(low, high)
        return Form.of(centre, tuple(rate * slope for slope in self.slopes), low, high)


def as_rational(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _ball(low: fmpq, high: fmpq) -> arb:
    return arb(low) if low == high else arb(low).union(arb(high))


def _above(ball: arb) -> fmpq:
    if not ball.is_finite() or magnitude(ball) > _MAX_BITS:
        raise Undefined
    bound = ball.upper()
    if not bound.is_zero() and magnitude(bound) < -_MAX_BITS:
        return fmpq(int(bound > 0), 2**_MAX_BITS)
    mantissa, exponent = bound.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def _below(ball: arb) -> fmpq:
    return -_above(-ball)


def _power_bounds(base: fmpq, exponent: int) -> list[fmpq]:
    if base.height_bits() * abs(exponent) <= _MAX_BITS:
        return [base**exponent]
    ball = arb(base) ** exponent
    return [_below(ball), _above(ball)]
