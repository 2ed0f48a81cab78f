"""Tries the routes in order of cost, and raises the precision until an answer is settled."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from operator import methodcaller
from typing import Any, TypeVar

import mpmath
import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic import balls
from symbolic_balance.arithmetic.entries import entry_ball
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import Pattern, TimeFinding
from symbolic_balance.solutions.proved.flow import value_at
from symbolic_balance.solutions.proved.route import NotApplicable, Route, has_bits
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.approximation import Approximation
from symbolic_balance.solutions.proved.x2.polynomial import Polynomial
from symbolic_balance.solutions.proved.x2.simple_eigenvalue import SimpleEigenvalue
from symbolic_balance.solutions.proved.xxt.simple_zero import SimpleZero
from symbolic_balance.solutions.proved.xxt.walk import Walk
from symbolic_balance.support.progress import Progress

Answer = TypeVar("Answer")

_FIRST_BITS = 60  # enough for weights as doubles
_CHAIN_BUDGET = 30_000  # bits times agents; a few seconds
_MAX_RESOLUTION = 20_000  # bits, however long the entries are
_MAX_DOUBLINGS = 10
_GUARD_BITS = 32
_UNENCLOSED = "Not certified: mpmath evaluated an entry that ball arithmetic does not cover."


class Prover:
    """The answers for a nonzero numeric matrix."""

    def __init__(self, matrix: LabelledMatrix, model: Model, progress: Progress) -> None:
        self._start = start = Start(matrix, progress)
        self._model = model
        self._order: list[Callable[[Start], Route]]
        if model == "xxt" and not start.is_symmetric:
            self._order = [SimpleZero, Walk]
        elif start.is_rational:
            self._order = [SimpleEigenvalue, Polynomial]
        else:
            self._order = [SimpleEigenvalue, *[Walk] * start.is_symmetric, Approximation]
        self._routes: dict[Callable[[Start], Route], Route | None] = {}

    def time(self, digits: int) -> TimeFinding:
        ball, doubt = self._time_ball(balls.bits_for(digits) + 2)
        value = None if ball is None else balls.midpoint_fraction(ball)
        return TimeFinding(value, digits, doubt)

    def pattern(self) -> Pattern:
        return self._settled[0]

    def limit(self, digits: int) -> tuple[mpmath.matrix, str | None]:
        """The limit, and why it may lack those digits."""
        wanted = balls.bits_for(digits) + 8
        for bits in (wanted + self._settled[1], 3 * wanted + self._resolution):
            limit, doubt = self._first(methodcaller("limit", bits))
            with precision(bits + _GUARD_BITS):
                matrix = limit.normalised()
            if balls.every_entry_has(matrix, wanted):
                break
        return balls.to_mpmath(matrix, wanted), doubt or limit.doubt

    def is_before_blowup(self, time: Any) -> bool | None:
        """None for a time that could not be told from t*."""
        cap = self._resolution + 4 * _length(time)
        for bits in _ladder(cap):
            end, _ = self._time_ball(bits)
            with precision(bits + _GUARD_BITS):
                ball = entry_ball(time)
                if end is None or not ball.overlaps(end):
                    return end is None or ball < end
        return None

    def at(self, time: Any, digits: int) -> mpmath.matrix:
        """X(t), for a time before the blow-up."""
        wanted = balls.bits_for(digits) + 8
        bits = wanted + 2 * _GUARD_BITS
        for _ in range(_MAX_DOUBLINGS):
            with precision(bits):
                if (x := self._value(time)) is not None:
                    if balls.every_entry_has(x, wanted):
                        return balls.to_mpmath(x, wanted)
                    # What is left may be exactly zero, so the search for its digits has an end.
                    negligible = 3 * wanted + 2 * (self._start.entry_bits + _length(time))
                    if has_bits(balls.radius(x), balls.norm_above(x.mid()), negligible):
                        return balls.to_mpmath(x, wanted)
            bits = 2 * bits + self._start.entry_bits + _length(time)
        raise UndecidedError(
            f"X(t) was not resolved within the cap of {bits // 2:,} bits. Choose an earlier time."
        )

    def _value(self, time: Any) -> arb_mat | None:
        scale = balls.power_of_two(self._start.exponent)
        try:
            x = value_at(self._start, entry_ball(time) * scale, self._model) * scale
        except ZeroDivisionError:
            return None
        return x if all(entry.is_finite() for entry in x.entries()) else None

    def _time_ball(self, bits: int) -> tuple[arb | None, str | None]:
        ball, doubt = self._first(lambda route: route.time(bits))
        if ball is None:
            return None, doubt
        with precision(bits + _GUARD_BITS):
            ball *= balls.power_of_two(-self._start.exponent)
            if not has_bits(ball.rad(), ball, bits - 2):  # the one gate of every enclosure
                raise UndecidedError(f"The blow-up time could not be enclosed to {bits:,} bits.")
        return ball, doubt

    @cached_property
    def _resolution(self) -> int:
        """The bits at which we give up on a sign or a tie. Longer entries can spell closer ones."""
        size, length = self._start.size, self._start.entry_bits
        # Along a chain of agents, a weight can fall by the length of an entry at each step.
        chain = min((size + 2) * length + 256, _CHAIN_BUDGET // size)
        return min(max(2 * length, chain), _MAX_RESOLUTION) + 256

    @cached_property
    def _settled(self) -> tuple[Pattern, int]:
        """The signs of the limit, and the bits that they took."""
        best = None
        for bits in _ladder(self._resolution):
            try:
                limit, doubt = self._first(methodcaller("limit", bits))
            except UndecidedError:
                if best is None:
                    raise
                break
            with precision(_FIRST_BITS):
                pattern = limit.pattern()
            best = replace(pattern, doubt=doubt or pattern.doubt), bits
            if not (pattern.doubt or pattern.undecided.any()):
                break
        assert best is not None
        return best

    def _first(self, ask: Callable[[Route], Answer]) -> tuple[Answer, str | None]:
        """The answer of the first route that has one, and why it is no proof, if it is not."""
        for kind in self._order:
            try:
                # The routes set their own precision; this keeps the caller's out of the rest.
                with precision(64), np.errstate(all="ignore"):
                    if kind not in self._routes:
                        try:
                            self._routes[kind] = kind(self._start)
                        except NotApplicable:
                            self._routes[kind] = None
                    if (route := self._routes[kind]) is not None:
                        doubt = route.doubt if self._start.is_enclosed else _UNENCLOSED
                        return ask(route), doubt
            except NotApplicable:
                continue
        raise UndecidedError(
            "It could not be told whether this matrix is symmetric, and the blow-up depends on "
            "that. Write equal entries in the same way."
        )


def _ladder(cap: int) -> Iterator[int]:
    yield (bits := _FIRST_BITS)
    while bits < cap:
        yield (bits := min(4 * bits, cap))


def _length(time: Any) -> int:
    """The bits that it takes to write a time."""
    if isinstance(time, Fraction):
        return time.numerator.bit_length() + time.denominator.bit_length()
    return 64 + sum(a.p.bit_length() + a.q.bit_length() for a in time.atoms() if a.is_Rational)
