"""Tries the routes in order of cost, and raises the precision until an answer is settled."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar

import mpmath
import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic import balls
from symbolic_balance.arithmetic.entries import entry_ball, length
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import Pattern, TimeFinding
from symbolic_balance.solutions.proved import ladder
from symbolic_balance.solutions.proved.components import Components
from symbolic_balance.solutions.proved.flow import value_at
from symbolic_balance.solutions.proved.route import (
    PROBABLY_ZERO_BITS,
    AnyLimit,
    NotApplicable,
    NotProved,
    Route,
    has_bits,
)
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.approximation import Approximation
from symbolic_balance.solutions.proved.x2.number_field import HiddenSymmetric, NumberField
from symbolic_balance.solutions.proved.x2.polynomial import Polynomial
from symbolic_balance.solutions.proved.x2.simple_eigenvalue import SimpleEigenvalue
from symbolic_balance.solutions.proved.xxt.simple_zero import SimpleZero
from symbolic_balance.solutions.proved.xxt.walk import Walk

Answer = TypeVar("Answer")
Kind = Callable[[Start], Route]

_SPLIT_ABOVE = 24  # agents; a smaller matrix is solved whole sooner than its graph is searched
_MAX_DOUBLINGS = 10
_GUARD_BITS = 32
_UNENCLOSED = "Not certified: mpmath evaluated an entry that ball arithmetic does not cover."


class Prover:
    """The answers for a nonzero numeric matrix."""

    def __init__(self, start: Start, model: Model, *, split: bool = True) -> None:
        self.start, self._model = start, model
        self._has_series = model == "xxt" and not start.is_symmetric
        self._order: list[Kind] = [SimpleZero if self._has_series else SimpleEigenvalue]
        self._splits = split and start.size > _SPLIT_ABOVE
        if self._splits:
            whole = partial(Prover, model=model, split=False)
            self._order.insert(0, partial(Components, model=model, whole=whole))
        if start.size <= start.effort.agents_in_balls:
            self._order += self._general_routes()
        self._routes: dict[Kind, Route | Exception] = {}

    def time(self, digits: int) -> TimeFinding:
        ball, doubt = self._time_ball(balls.bits_for(digits) + 2)
        value = None if ball is None else balls.midpoint_fraction(balls.in_range(ball, "The time"))
        return TimeFinding(value, digits, doubt)

    def pattern(self) -> Pattern:
        return self._settled[0]

    def limit(self, digits: int) -> tuple[mpmath.matrix, str | None]:
        """The limit, and why it may lack those digits."""
        wanted = balls.bits_for(digits) + 8
        for retry in (False, True):
            bits = wanted + self._settled[1] + retry * (2 * wanted + ladder.resolution(self.start))
            limit, doubt = self._limit(bits)
            with precision(bits + _GUARD_BITS):
                matrix = limit.normalised()
            if balls.every_entry_has(matrix, wanted):
                break
        return balls.to_mpmath(matrix, wanted), doubt or limit.doubt

    def time_in_balls(self, bits: int) -> arb | None:
        """For a rational matrix, all of whose routes prove their times."""
        return self._time_ball(bits)[0]

    def limit_in_balls(self, bits: int) -> AnyLimit:
        return self._limit(bits)[0]

    def contenders(self) -> list[LabelledMatrix]:
        """The different components that may blow up first, or else the whole matrix. Either way
        t* is the least of their times."""
        with suppress(NotApplicable, UndecidedError), precision(64), np.errstate(all="ignore"):
            if self._splits and isinstance(route := self._route(self._order[0]), Components):
                return route.contenders(ladder.FIRST_BITS)
        return [self.start.matrix]

    def is_before_blowup(self, time: Any) -> bool | None:
        """None for a time that could not be told from t*."""
        for bits in ladder.ladder(lambda: ladder.resolution(self.start) + 4 * length(time) + 256):
            end, _ = self._time_ball(bits)
            with precision(bits + _GUARD_BITS):
                ball = entry_ball(time)
                if end is None or not ball.overlaps(end):
                    return end is None or ball < end
        return None

    def at(self, time: Any, digits: int) -> mpmath.matrix:
        """X(t), for a time before the blow-up."""
        wanted, spelt = balls.bits_for(digits) + 8, self.start.entry_bits + length(time)
        bits = wanted + 2 * _GUARD_BITS
        for _ in range(_MAX_DOUBLINGS):
            with precision(bits):
                if (x := self._value(time)) is not None:
                    if balls.every_entry_has(x, wanted):
                        return balls.to_mpmath(x, wanted)
                    # What is left may be exactly zero, so the search for its digits has an end.
                    if has_bits(balls.radius(x), balls.norm_above(x.mid()), 3 * wanted + 2 * spelt):
                        return balls.to_mpmath(x, wanted)
            bits = 2 * bits + spelt
        raise UndecidedError(
            f"X(t) was not resolved within the cap of {bits // 2:,} bits. Choose an earlier time."
        )

    def _general_routes(self) -> list[Kind]:
        if self._has_series:
            return [*[HiddenSymmetric] * (not self.start.is_rational), Walk]
        if self.start.is_rational:
            return [Polynomial]
        return [NumberField, *[Walk] * self.start.is_symmetric, Approximation]

    def _value(self, time: Any) -> arb_mat | None:
        scale = balls.power_of_two(self.start.exponent)
        try:
            x = value_at(self.start, entry_ball(time) * scale, self._model) * scale
        except ZeroDivisionError:
            return None
        return x if all(entry.is_finite() for entry in x.entries()) else None

    def _time_ball(self, bits: int) -> tuple[arb | None, str | None]:
        ball, doubt = self._first(lambda route: route.time(bits), self._order)
        if ball is None:
            return None, doubt
        with precision(bits + _GUARD_BITS):
            ball *= balls.power_of_two(-self.start.exponent)
            if not has_bits(ball.rad(), ball, bits - 2):  # the one gate of every enclosure
                raise UndecidedError(f"The blow-up time could not be enclosed to {bits:,} bits.")
        return ball, doubt

    def _limit(self, bits: int) -> tuple[AnyLimit, str | None]:
        found = self._first(lambda route: route.limit(bits), self._order)
        # The polynomial leaves no agent undecided. Components has tried it where it helps.
        exact: list[Kind] = [kind for kind in self._order if kind in (Polynomial, NumberField)]
        is_split = any(isinstance(route, Components) for route in self._routes.values())
        if exact and not is_split and bits > PROBABLY_ZERO_BITS:
            with precision(ladder.FIRST_BITS):
                if not found[0].pattern().undecided.any():
                    return found
            try:
                return self._first(lambda route: route.limit(bits), exact)
            except UndecidedError:
                pass
        return found

    @cached_property
    def _settled(self) -> tuple[Pattern, int]:
        """The signs of the limit, and the bits that they took."""
        tried: list[tuple[Pattern, int]] = []

        def while_it_helps() -> Iterator[int]:
            for bits in ladder.further(self.start, self._has_series):
                counts = [int(pattern.undecided.sum()) for pattern, _ in tried[-3:]]
                if tried[-1][0].doubt or counts[0] == counts[-1]:
                    return
                yield bits

        for bits in chain(ladder.ladder(lambda: ladder.resolution(self.start)), while_it_helps()):
            try:
                limit, doubt = self._limit(bits)
            except UndecidedError:
                if not tried:
                    raise
                break
            with precision(ladder.FIRST_BITS):
                pattern = limit.pattern()
            tried.append((replace(pattern, doubt=doubt) if doubt else pattern, bits))
            if not (pattern.doubt or pattern.undecided.any()):
                break
        return tried[-1]

    def _first(
        self, ask: Callable[[Route], Answer], kinds: list[Kind]
    ) -> tuple[Answer, str | None]:
        """The answer of the first route that has one, and why it is no proof, if it is not."""
        reasons: list[str] = []
        for kind in kinds:
            try:
                # The routes set their own precision; this keeps the caller's out of the rest.
                with precision(64), np.errstate(all="ignore"):
                    route = self._route(kind)
                    return ask(route), route.doubt if self.start.is_enclosed else _UNENCLOSED
            except NotApplicable as error:
                reasons += error.args
        if Walk in kinds:
            raise UndecidedError(
                "It could not be told whether this matrix is symmetric, and the blow-up depends "
                "on that. Write equal entries in the same way."
            )
        raise NotProved(reasons[0] if reasons else "no proof applies to a matrix of this size")

    def _route(self, kind: Kind) -> Route:
        """Each is tried once, and a failure is kept too, since it takes the longest."""
        if kind not in self._routes:
            try:
                self._routes[kind] = kind(self.start)
            except (NotApplicable, UndecidedError) as error:
                self._routes[kind] = error
        if isinstance(route := self._routes[kind], Exception):
            raise route.with_traceback(None)
        return route
