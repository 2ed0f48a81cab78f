"""Closed boxes of parameters, with exact rational corners."""

from __future__ import annotations

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symbolic_balance.errors import InputError
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import quoted

Point = tuple[Fraction, ...]


@dataclass(frozen=True, order=True)
class Box:
    low: Point
    high: Point

    @classmethod
    def at(cls, point: Point) -> Box:
        return cls(point, point)

    @classmethod
    def around(cls, boxes: Sequence[Box]) -> Box:
        lows = zip(*(box.low for box in boxes), strict=True)
        highs = zip(*(box.high for box in boxes), strict=True)
        return cls(tuple(map(min, lows)), tuple(map(max, highs)))

    @property
    def sides(self) -> list[tuple[Fraction, Fraction]]:
        return list(zip(self.low, self.high, strict=True))

    def point(self, *shares: Fraction) -> Point:
        """The point that lies these shares of the way along the sides."""
        return tuple(a + s * (b - a) for s, (a, b) in zip(shares, self.sides, strict=False))

    def simplest_point(self) -> Point:
        """The point with the smallest denominators, which may be on the boundary."""
        return tuple(_simplest(low, high) for low, high in self.sides)

    def shares(self, whole: Box) -> list[Fraction]:
        """Each side, as a share of that side of the whole."""
        pairs = zip(self.sides, whole.sides, strict=True)
        return [(high - low) / (end - start) for (low, high), (start, end) in pairs]

    def share(self, whole: Box) -> Fraction:
        return math.prod(self.shares(whole), start=Fraction(1))

    def halves(self, whole: Box) -> list[Box]:
        """Cut across the side that is longest for its parameter. The halves share the cut."""
        shares = self.shares(whole)
        axis = shares.index(max(shares))
        cut = (self.low[axis] + self.high[axis]) / 2
        return [
            Box(self.low, (*self.high[:axis], cut, *self.high[axis + 1 :])),
            Box((*self.low[:axis], cut, *self.low[axis + 1 :]), self.high),
        ]

    def __contains__(self, point: Point) -> bool:
        return all(low <= x <= high for x, (low, high) in zip(point, self.sides, strict=True))


def as_range(name: str, given: Any) -> tuple[Fraction, Fraction]:
    """A caller's bounds for one parameter."""
    pair: Any = None if isinstance(given, str | set | dict) else given
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise InputError(
            f"The range of {quoted(name)} cannot be {quoted(given)}. Give two numbers, the low "
            "one and the high one."
        ) from None
    low, high = (as_fraction(bound, f"bound of {quoted(name)}") for bound in (low, high))
    if low == high:
        raise InputError(
            f"The range of {quoted(name)} is empty: it starts and ends at "
            f"{quoted(exact_text(low))}. Widen it, or put that value into the matrix."
        )
    if low > high:
        raise InputError(
            f"The range of {quoted(name)} is reversed: {quoted(exact_text(low))} is above "
            f"{quoted(exact_text(high))}. Give the low bound first."
        )
    return low, high


def exact_text(number: Fraction) -> str:
    """A decimal if one ends, and otherwise a fraction.

    >>> exact_text(Fraction(-5, 4)), exact_text(Fraction(1, 3)), exact_text(Fraction(200))
    ('-1.25', '1/3', '200')
    """
    top, bottom = map(decimal.Decimal, number.as_integer_ratio())
    digits = number.numerator.bit_length() + number.denominator.bit_length()
    context = decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
    value = context.divide(top, bottom)
    if context.flags[decimal.Inexact]:
        return f"{top:f}/{bottom:f}"
    return f"{value:f}" if -20 < value.adjusted() < 20 else f"{context.normalize(value):e}"


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """By continued fractions."""
    if low <= 0:
        return Fraction(0) if high >= 0 else -_simplest(-high, -low)
    terms = []
    while math.ceil(low) > high:
        terms.append(whole := math.floor(low))
        low, high = 1 / (high - whole), 1 / (low - whole)
    found = Fraction(math.ceil(low))
    for whole in reversed(terms):
        found = whole + 1 / found
    return found
