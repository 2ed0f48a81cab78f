"""What ``solve`` returns for a set of matrices."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.models import Model
from symbolic_balance.solutions.noise.time_range import TimeRange
from symbolic_balance.solutions.noise.uncertain_matrix import UncertainMatrix
from symbolic_balance.solutions.noise.witnesses import MAX_AGENTS, only_some_blow_up
from symbolic_balance.solutions.outcome import Outcome, outcome_of
from symbolic_balance.solutions.sets.enclosure import Enclosure, Trouble, enclose
from symbolic_balance.solutions.solution import Solution
from symbolic_balance.support.progress import Progress, closes_bar, silent
from symbolic_balance.support.scalars import MAX_DIGITS, as_digits

if TYPE_CHECKING:
    from symbolic_balance.solutions.noise.margin import Margin
    from symbolic_balance.solutions.noise.sensitivity import Sensitivity

CENTRE_TITLE = "The matrix at the centre of the set"

_NARROW = Fraction(1, 10**6)  # of the time; in such a range, the rounding of doubles may count
_STAGE = "Enclosing the set"
_ONLY_SOME = (
    "Only some matrices of this set blow up: one that does and one that does not are proved."
)
_PERHAPS_SOME = (
    "It may be that only some matrices of this set blow up: neither all nor none is proved. A "
    "smaller radius may decide it."
)
_NO_HUBS = "In a large network, the gap must also be shown by a small set of hubs."
_UNDECIDED = "An undecided agent is not proved to be on one side for every matrix of the set."
_TRY_MARGIN = " margin(), or --margin, looks for one in which somebody changes."


@closes_bar
class SetSolution(Solution):
    """Every matrix of a set, under one model. :func:`solve` makes one for a radius or intervals.

    The time and the outcome are proved for all members at once. The sensitivity, the margin and
    the figure are those of the centre. What else needs one matrix is refused: ask ``centre``.

    Attributes:
        matrix: The matrix at the centre of the set.
        centre: Its :class:`Solution`.
    """

    def __init__(
        self, members: UncertainMatrix, model: Model, certify: bool | None, progress: Progress
    ) -> None:
        super().__init__(members.centre, model, certify, progress)
        self.centre = Solution(members.centre, model, certify, progress)
        self._members = members

    def blowup_time(self, digits: int = 30) -> TimeRange:
        """The range of the first blow-up. At most ``digits`` digits are printed."""
        digits = as_digits(digits)
        self._progress(_STAGE, 0, 1)
        upper, lower = map(self._enclosure.time_of, self._enclosure.sharpest_rates)
        self._progress(_STAGE, 1, 1)
        if lower and upper and upper - lower < _NARROW * lower:
            lower, upper = self._narrowed(lower, upper, digits)
        notes = (self._why_not_all,) if lower and not upper else ()
        return TimeRange(self.matrix, self.model, digits, (lower, upper), notes)

    def outcome(self) -> Outcome:
        """An agent is in a faction, or neutral, only if it is so for every member."""
        self._progress(_STAGE, 0, 1)
        found, labels, nodes = self._enclosure, self.matrix.labels, self.matrix.nodes
        pattern = found.pattern
        self._progress(_STAGE, 1, 1)
        if pattern is not None:
            why = _UNDECIDED + _TRY_MARGIN * (len(labels) <= MAX_AGENTS)
            outcome = outcome_of(pattern, labels, nodes, why_undecided=why)
            # The decided agents can rule out balance by themselves.
            return replace(outcome, balanced=False, _nodes=nodes) if outcome.splits else outcome
        assert found.trouble is not None
        why = self._why_not_all if found.trouble is Trouble.BLOWUP else found.trouble.value
        needs_hubs = found.members.is_sparse and found.blows_up is not False
        return Outcome(
            # Without a blow-up the limit's trace is not positive, and a balanced matrix's is.
            balanced=False if found.blows_up is False else None,
            rank=None,
            factions=None,
            neutral=[],
            undecided=list(labels),
            splits=None,
            weights=dict.fromkeys(labels, 0.0),
            reputations=dict.fromkeys(labels, 0.0),
            certified=False,
            notes=(why, _NO_HUBS) if needs_hubs else (why,),
            _nodes=nodes,
        )

    def sensitivity(self) -> Sensitivity:
        return self.centre.sensitivity()

    def margin(self, *, ties_only: bool = False) -> Margin:
        return self.centre.margin(ties_only=ties_only)

    def plot(self) -> Any:
        figure = self.centre.plot()
        figure.suptitle(CENTRE_TITLE)
        return figure

    def limit(self, digits: int = 30) -> NoReturn:
        _refuse("limit")

    def at(self, time: Any, digits: int = 30) -> NoReturn:
        _refuse("at")

    def trajectory(self, times: Any) -> NoReturn:
        _refuse("trajectory")

    def closed_form(self) -> NoReturn:
        _refuse("closed_form")

    def certificate(self, digits: int = 30) -> NoReturn:
        _refuse("certificate")

    def __reduce__(self) -> tuple[Any, ...]:
        return SetSolution, (self._members, self.model, self._certify, silent)

    def __repr__(self) -> str:
        return super().__repr__().replace("Solution", "SetSolution", 1)

    def _summary(self) -> list[tuple[str, str]]:
        if (lines := super()._summary())[1][0] == "Undecided":
            return lines
        time, outcome = self.blowup_time(15), self.outcome()
        lines[1] = ("Blow-up time", f"{time._in_full()} ({time._status()})")
        return lines + [("Note", note) for note in outcome.notes if outcome.rank is None]

    @cached_property
    def _enclosure(self) -> Enclosure:
        return enclose(self._members.enclosing, self.model)

    @cached_property
    def _why_not_all(self) -> str:
        return _ONLY_SOME if only_some_blow_up(self._members, self.model) else _PERHAPS_SOME

    def _narrowed(self, lower: Fraction, upper: Fraction, digits: int) -> tuple[Fraction, Fraction]:
        """Radii below the precision of doubles, as those of balls are, need the centre's digits."""
        condition = self._enclosure.condition
        if not condition < float("inf"):
            return lower, upper
        drift = Fraction(condition) * self._members.distance
        if not drift < 1 / lower - 1 / upper:
            return lower, upper
        try:
            time = self.centre.blowup_time(min(digits + 5, MAX_DIGITS))
        except UndecidedError:
            return lower, upper
        if time.lower is None or time.upper is None:
            return lower, upper
        return max(lower, 1 / (1 / time.lower + drift)), min(upper, 1 / (1 / time.upper - drift))


def _refuse(method: str) -> NoReturn:
    raise InputError(
        f"{method}() is about one matrix, and a radius or an interval makes a set. For the matrix "
        f"in its middle, use solution.centre.{method}()."
    )
