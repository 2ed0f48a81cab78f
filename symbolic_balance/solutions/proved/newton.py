"""Newton's method for P(value) vector = 0, with residuals in balls and linear solves in doubles.

A solve in doubles gains some 40 bits. For more, the linear system is itself refined, half of the
bits at a time, so that few residuals are needed at the full precision.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np
from flint import arb

from symbolic_balance.arithmetic.balls import magnitude, power_of_two
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.proved.products import Products, Vector
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.support.progress import Progress

_ONE_SOLVE = 53  # bits that a solve in doubles can gain at best
_SPLIT_ABOVE = 80  # bits of gain; up to here, plain steps are cheaper
_LEAST_GAIN = 8  # bits a step; about 45 are usual
_MAX_SLOW_STEPS = 4
_STALLED = "its refinement in double precision stalls"


class Equation(Protocol):
    def prepare(self, bits: int) -> None:
        """Get ready for products at up to that precision."""

    def image(self, value: arb, vector: Vector) -> tuple[Vector, Vector]:
        """P(value) vector, and the vector against whose length that is measured."""

    def slope(self, value: arb, vector: Vector) -> Vector:
        """The derivative of the image in the value."""

    def correction(self, residual: np.ndarray) -> tuple[np.ndarray, float]:
        """In doubles, what to add to the vector and to the value to cancel a residual."""


class Iterate(NamedTuple):
    value: arb  # exact, as the vector is
    vector: Vector
    residual: Vector
    measure: Vector
    rho: arb  # at least |residual| / |measure|
    known: int  # rho < 2**-known


class Newton:
    def __init__(
        self,
        equation: Equation,
        products: Products,
        guess: tuple[float, np.ndarray],
        guard_bits: int,
        progress: Progress,
    ) -> None:
        self._equation, self._products, self._guess = equation, products, guess
        self._guard_bits, self._progress = guard_bits, progress
        self._iterate: Iterate | None = None
        self._slow_steps = 0

    def refined(self, bits: int) -> Iterate:
        """An iterate with rho < 2**-bits."""
        final = max(bits, 0) + 8
        while (here := self._iterate) is None or here.known < bits:
            if self._slow_steps > _MAX_SLOW_STEPS:  # the cap of this loop
                raise NotApplicable(_STALLED)
            known = max(here.known, 0) if here else 0
            self._progress("Refining the blow-up", known, bits)
            gain = min(known, final - known)
            gain = gain if gain > _SPLIT_ABOVE else _ONE_SOLVE
            self._equation.prepare(final + 2 * _ONE_SOLVE + self._guard_bits)
            # The new residual has to show the bits of the next solve too.
            with precision(known + gain + _ONE_SOLVE + self._guard_bits):
                self._iterate = after = self._step(here, gain)
            self._slow_steps += here is not None and after.known < here.known + _LEAST_GAIN
        return here

    def _step(self, here: Iterate | None, gain: int) -> Iterate:
        if here is None:
            value, vector = arb(self._guess[0]), self._products.from_doubles(self._guess[1])
        else:
            residual, slope = here.residual, None
            if gain > _SPLIT_ABOVE:
                residual = self._equation.image(here.value, here.vector)[0]  # at more bits
                with precision(gain + self._guard_bits):
                    slope = self._equation.slope(here.value, here.vector)
            change, value_change = self._solve(here.value, slope, residual, gain)
            value, vector = (here.value + value_change).mid(), (here.vector + change).mid()
        residual, measure = self._equation.image(value, vector)
        rho = (self._products.length(residual) / self._products.length(measure)).upper()
        if not rho.is_finite():
            raise NotApplicable(_STALLED)
        return Iterate(value, vector, residual, measure, rho, -magnitude(rho))

    def _solve(self, value: arb, slope: Vector, residual: Vector, bits: int) -> tuple[Vector, arb]:
        """The change that cancels about that many bits of the residual, to first order."""
        if bits <= _ONE_SOLVE:
            doubles, exponent = self._products.doubles(residual)
            change, step = self._equation.correction(doubles)
            if not math.isfinite(change @ change + step):
                raise NotApplicable(_STALLED)
            return self._products.from_doubles(change, exponent), step * power_of_two(exponent)
        half = min(bits - 8, bits // 2 + 6)
        with precision(bits + self._guard_bits):
            change, value_change = self._solve(value, slope, residual, half)
            rest = residual + self._equation.image(value, change)[0] + slope * value_change
            more, value_more = self._solve(value, slope, rest, half)
            return (change + more).mid(), (value_change + value_more).mid()
