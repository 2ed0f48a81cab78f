"""Products of X0 with vectors, at any precision and with a proved error.

A small matrix is held in balls. A large one, dense or sparse, is held in slices of doubles, whose
products are exact. Both kinds of vector take +, - and a factor, so the routes serve either.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic import balls, slices
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.slices import SlicedMatrix, SlicedVector
from symbolic_balance.solutions.proved.effort import require_memory
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start

Vector = Any  # an arb_mat of one column, or a SlicedVector

_MOST_IN_BALLS = 60  # agents; above it, slices are quicker
_USUAL_BITS = 256  # a matrix is costly to convert, so its first form serves the default digits
_MAX_DENOMINATOR_BITS = 200  # of a common one; past it the entries are cut off in binary
_LEAST_DOUBLE = 2.0**-900  # beside an entry of 1; a smaller one may have underflowed in scaling
_VECTORS = 12  # that a residual and its temporaries hold at once


class Products(Protocol):
    """Call :meth:`prepare` first, with the highest precision that the products should serve."""

    def prepare(self, bits: int, frequency: float | None = None) -> None:
        """``frequency`` is a proved bound on the norm of A, if S and B will be used."""

    def times(self, form: str, vector: Vector) -> Vector:
        """``form`` is "whole" for X0, "transposed", "symmetric" for S, or "square" for B."""

    def length(self, vector: Vector, /) -> arb: ...

    def widened(self, vector: Vector, error: arb, /) -> Vector: ...

    def from_doubles(self, doubles: np.ndarray, exponent: int = 0) -> Vector: ...

    def from_balls(self, entries: list[arb]) -> Vector: ...

    def doubles(self, vector: Vector, /) -> tuple[np.ndarray, int]: ...

    def balls(self, vector: Vector, /) -> arb_mat: ...


def products_of(start: Start) -> Products:
    large = start.is_rational and start.size > _MOST_IN_BALLS
    return SlicedProducts(start) if large else BallProducts(start)


class BallProducts:
    """For a small matrix, or one with irrational entries."""

    length = staticmethod(balls.norm)
    widened = staticmethod(balls.widened)

    def __init__(self, start: Start) -> None:
        self._start, self._bits = start, 0
        self._forms: dict[str, arb_mat] = {}

    def prepare(self, bits: int, frequency: float | None = None) -> None:
        if bits <= self._bits:
            return
        with precision(bits := max(bits, _USUAL_BITS)):
            forms = {"whole": self._start.balls()}
            if frequency is None:
                forms["transposed"] = forms["whole"].transpose()
            else:
                forms["symmetric"], skew = self._start.parts()
                forms["square"] = skew.transpose() * skew
        self._forms, self._bits = forms, bits

    def times(self, form: str, vector: arb_mat) -> arb_mat:
        return self._forms[form] * vector

    def from_doubles(self, doubles: np.ndarray, exponent: int = 0) -> arb_mat:
        return balls.column(doubles) * balls.power_of_two(exponent)

    def from_balls(self, entries: list[arb]) -> arb_mat:
        return balls.column(entries)

    def doubles(self, vector: arb_mat) -> tuple[np.ndarray, int]:
        doubles, exponent = balls.scaled_midpoints(vector)
        return doubles[:, 0], exponent

    def balls(self, vector: arb_mat) -> arb_mat:
        return vector


class SlicedProducts:
    """For a large rational matrix. Its shift stays a term of rank one."""

    length = staticmethod(SlicedVector.length)
    widened = staticmethod(SlicedVector.widened)
    doubles = staticmethod(SlicedVector.doubles)
    balls = staticmethod(SlicedVector.balls)

    def __init__(self, start: Start) -> None:
        self._start, self._bits = start, 0
        self._forms: dict[str, SlicedMatrix] = {}
        terms = start.size
        if (cells := start.matrix.coordinates) is not None:
            terms = int(np.bincount(np.concatenate(cells)).max(initial=1))  # as in a row of A
        self._width = slices.width_for(terms)
        self._shift = start.matrix.shift / Fraction(2) ** start.exponent

    def prepare(self, bits: int, frequency: float | None = None) -> None:
        if bits > slices.MAX_BITS:
            raise NotApplicable(f"a large matrix is limited to {slices.MAX_BITS:,} bits")
        require_memory(8 * _VECTORS * self._start.size * 2 * bits / self._width)
        if bits <= self._bits:
            return
        with precision(bits := max(bits, _USUAL_BITS)):
            whole = self._sliced(bits)
            forms = {"whole": whole, "transposed": whole.each(lambda part: part.T)}
            if frequency is not None:
                twice = whole.each(lambda part: part - part.T, growth=2)
                forms["skew"] = replace(twice, scale=whole.scale / 2, norm=arb(frequency))
        self._forms, self._bits = forms, bits

    def times(self, form: str, vector: SlicedVector) -> SlicedVector:
        if form == "square":
            return self._forms["skew"] * (self._forms["skew"] * vector) * -1
        if form == "symmetric":
            return self.times("whole", vector) - self._forms["skew"] * vector
        image = self._forms[form] * vector
        return image + vector.total() * balls.rational_ball(self._shift) if self._shift else image

    def from_doubles(self, doubles: np.ndarray, exponent: int = 0) -> SlicedVector:
        return SlicedVector.from_doubles(doubles, exponent, self._width)

    def from_balls(self, entries: list[arb]) -> SlicedVector:
        return SlicedVector.from_balls(entries, self._width)

    def _sliced(self, bits: int) -> SlicedMatrix:
        """The stored values: exactly if that is short, and else to that many bits."""
        start, width = self._start, self._width
        count, most = start.matrix.values.size, bits // width + 2
        if (doubles := self._exact_doubles) is not None:
            digits, exact = slices.double_slices(doubles / 4, width, most)
            scale = balls.power_of_two(2 - width * len(digits))
        else:
            ratios = [x.as_integer_ratio() for x in start.matrix.values.ravel().tolist()]
            common = _common_denominator({denominator for _, denominator in ratios})
            unit = Fraction(2) ** (start.exponent - width * most)
            if exact := common is not None and common * unit <= 1:
                unit = Fraction(1, common or 1)
            require_memory(
                3 * 8 * count * (Fraction(2) ** start.exponent // unit).bit_length() / width
            )
            up, down = unit.denominator, unit.numerator
            integers = np.array([p * up // (q * down) for p, q in ratios], dtype=object)
            if abs(integers).max(initial=0) < 2**61:
                integers = integers.astype(np.int64)
            digits = slices.integer_slices(integers, width)
            scale = balls.rational_ball(unit) * balls.power_of_two(-start.exponent)
        # A value that was cut off is off by less than one unit. And none is above 2 + |shift|.
        root = arb(count).sqrt()
        norm = 2 * root * (1 + abs(arb(start.shift)))
        return SlicedMatrix(list(map(start.spread, digits)), scale, root * (not exact), norm)

    @cached_property
    def _exact_doubles(self) -> np.ndarray | None:
        """The scaled values, if they are doubles of at most 2."""
        values = self._start.matrix.values.ravel()
        if values.dtype == object:
            return None
        scaled = np.ldexp(values, -self._start.exponent)
        sizes = np.abs(scaled[values != 0])
        return scaled if ((sizes > _LEAST_DOUBLE) & (sizes <= 2)).all() else None


def _common_denominator(denominators: set[int]) -> int | None:
    common = 1
    for denominator in denominators:
        if (common := math.lcm(common, denominator)).bit_length() > _MAX_DENOMINATOR_BITS:
            return None
    return common
