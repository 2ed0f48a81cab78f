"""What a test gets in place of a matrix: all the members of a family on a box, at once.

Whatever the test can read from it is true of every member. Anything else raises. So the test runs
as it would on each of them, and its answer is theirs.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from proofs_checks.framework.quantities import Quantity, StandIn, Time, Trial
from symbolic_balance.arithmetic.balls import power_of_two, within
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions import Outcome, Solution, solve
from symbolic_balance.solutions.outcome import Split, outcome_of
from symbolic_balance.solutions.sets.enclosure import Enclosure, enclose
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import listed
from symbolic_balance.sweeps.boxes import Box
from symbolic_balance.sweeps.family import Family
from symbolic_balance.sweeps.forms import Form


class Members(StandIn):
    """Making one raises ``Undefined`` unless the family is proved to be defined on the box."""

    _name = "X0"

    def __init__(self, trial: Trial, family: Family, box: Box) -> None:
        super().__init__(trial)
        self._family, self._box, self._set = family, box, family.members(box)
        self._entries: dict[int, Quantity] = {}
        self._solutions: dict[Model, Solutions] = {}
        self.labels, self.shape = family.matrix.labels, family.index.shape

    @cached_property
    def T(self) -> Members:
        family = self._family
        return self if family.symmetric else Members(self._trial, family.transposed, self._box)

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Row]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, where: Any) -> Any:
        try:
            parts = where if isinstance(where, tuple) else (where,)
            places = self._family.index[tuple(map(operator.index, parts))]
        except TypeError:
            self._trial.unavailable("a slice of X0")
        if places.ndim:
            return Row(self._trial, [self._entry(place) for place in places])
        return self._entry(places)

    # Python would look for a number among the rows, and never find it.
    __bool__ = __contains__ = StandIn._refuse

    def _entry(self, place: int) -> Quantity:
        if place not in self._entries:
            with self._trial.computing():
                form = self._family.entry(place, self._trial.forms)
            self._entries[place] = Quantity(self._trial, form)
        return self._entries[place]

    @cached_property
    def _member(self) -> LabelledMatrix | None:
        """The one member at a point, if the solver for exact matrices can have it."""
        return self._family.member(self._box.low) if self._box.low == self._box.high else None

    def _solve_members(self, model: Model, *, shift: Any, radius: Any) -> Solutions:
        """What ``solve`` returns for this."""
        if radius is not None:
            self._trial.unavailable("a radius")
        if shift is not None:
            if isinstance(shift, StandIn):
                self._trial.unavailable("a shift that varies")
            shifted = self._family.shifted(as_fraction(shift, "shift"))
            members = Members(self._trial, shifted, self._box)
            return members._solve_members(model, shift=None, radius=None)
        # From a symmetric start the two models have one solution, so their times are equal.
        model = "x2" if self._family.symmetric else model
        if model not in self._solutions:
            member = self._member
            found = solve(member, model, certify=True) if member else enclose(self._set, model)
            self._solutions[model] = Solutions(self._trial, found, self.labels)
        return self._solutions[model]


class Row(StandIn):
    """No list, which would answer ``row != 0`` or ``2 * row`` as no array or sympy Matrix does."""

    _name = "a row of X0"

    def __init__(self, trial: Trial, entries: list[Quantity]) -> None:
        super().__init__(trial)
        self._entries = entries

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, where: Any) -> Any:
        found = self._entries[where]
        return Row(self._trial, found) if isinstance(where, slice) else found

    __bool__ = StandIn._refuse


class Solutions(StandIn):
    _name = "a solution"

    def __init__(self, trial: Trial, found: Solution | Enclosure, labels: tuple[str, ...]) -> None:
        super().__init__(trial)
        self._found, self._labels = found, labels

    def blowup_time(self, digits: int = 30) -> Time:
        return self._time

    def outcome(self) -> Outcomes:
        found, trial = self._found, self._trial
        if isinstance(found, Solution):
            outcome = self._trial.answer(found.outcome)
            if not outcome.certified:
                trial.undecided(f"the outcome is not certified: {outcome.notes[0]}")
            return Outcomes(trial, outcome)
        if found.pattern is not None:
            return Outcomes(trial, outcome_of(found.pattern, self._labels))
        if found.blows_up is not False:
            trial.undecided(found.trouble.value if found.trouble else "the outcome is open")
        return Outcomes(trial, None)

    @cached_property
    def _time(self) -> Time:
        found = self._found
        if isinstance(found, Solution):
            return Time.of(self._trial, self._trial.answer(found.blowup_time))
        exponent, rate = found.members.exponent, found.rate
        with self._trial.computing():
            low, high = (Form.exactly(Fraction(x) * Fraction(2) ** exponent) for x in found.rates)
            if rate is None:
                return Time(self._trial, Form.between(low.low, high.high))
            unit = power_of_two(exponent)
            centre = within(arb(float(rate.centre)), arb(float(rate.remainder))) * unit
            slopes = tuple(arb(float(slope)) * unit for slope in rate.slopes)
            return Time(self._trial, Form.of(centre, slopes, low.low, high.high))


class Outcomes(StandIn):
    """``outcome`` holds for every member. It is None if we know only that none blows up."""

    _name = "an outcome"
    certified = True

    def __init__(self, trial: Trial, outcome: Outcome | None) -> None:
        super().__init__(trial)
        self._outcome = outcome

    @property
    def balanced(self) -> bool:
        # Without a blow-up the limit's trace is not positive, and a balanced matrix's is.
        if self._outcome is None or self._outcome.neutral or self._has_no_factions():
            return False
        return bool(self._decided().balanced)

    @property
    def rank(self) -> int | None:
        return self._known().rank

    @property
    def factions(self) -> Split | None:
        return None if self._has_no_factions() else self._decided().factions

    @property
    def neutral(self) -> list[str]:
        return self._decided().neutral

    @property
    def undecided(self) -> list[str]:
        return self._decided().undecided

    @property
    def splits(self) -> dict[str, Split] | None:
        return self._decided().splits

    def roles(self) -> dict[str, str]:
        return self._decided().roles()

    def _has_no_factions(self) -> bool:
        """Whatever the signs of the undecided agents are."""
        return self.rank != 1 or self._known().splits is not None

    def _known(self) -> Outcome:
        if self._outcome is None:
            self._trial.undecided("a matrix may be singular, and have another limit than the rest")
        return self._outcome

    def _decided(self) -> Outcome:
        outcome = self._known()
        if outcome.undecided:
            self._trial.undecided(f"the side of agent {listed(outcome.undecided)} is not proved")
        return outcome
