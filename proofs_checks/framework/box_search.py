"""The work of ``everywhere``: run a test on boxes, and on single points of those it leaves open."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs_checks.framework.evidence import STAGE, Budget, Evidence, Interrupted, Result, counted
from proofs_checks.framework.examples import as_text
from proofs_checks.framework.findings import Test, judge
from proofs_checks.framework.members import Members
from proofs_checks.framework.quantities import Trial
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.support.text import shortened
from symbolic_balance.sweeps.bisection import Bisection
from symbolic_balance.sweeps.boxes import Box, Point, exact_text
from symbolic_balance.sweeps.family import Family
from symbolic_balance.sweeps.forms import BITS, Undefined

_FINEST = Fraction(1, 2**44)  # of a range: smaller boxes differ by little more than rounding
_BOXES_SHOWN = 10
_MIDDLE = (Fraction(1, 2),) * 4
_STOPS = {"budget": "the budget of boxes ran out", "interrupted": "the work was interrupted"}


@dataclass(frozen=True)
class Answer:
    """The test's result for every matrix on a box."""

    box: Box
    result: Result
    reason: str | None = None
    hopeless: bool = False  # whether its parts would be undecided too


@dataclass(frozen=True)
class Cell:
    box: Box
    tried: tuple[Point, ...] = ()  # points of it that are no counterexamples
    doubt: str | None = None  # why the box that it was cut from was left open


@dataclass(frozen=True)
class Tester:
    family: Family
    whole: Box
    test: Test

    def __call__(self, cell: Cell) -> tuple[list[Answer], list[Cell]]:
        box, tried = cell.box, cell.tried
        answer = self._answer(box)
        if answer.result == "refuted":
            return [self._confirmed(answer)], []
        if answer.result != "undecided" or answer.hopeless:
            return [answer], []
        fresh = [x for x in (box.simplest_point(), box.point(*_MIDDLE)) if x not in tried][:1]
        for point in fresh:
            if (there := self._answer(Box.at(point))).result in ("refuted", "error"):
                return [there], []
        if max(box.shares(self.whole)) <= _FINEST:
            return [answer], []
        return [], [
            Cell(half, tuple(x for x in (*tried, *fresh) if x in half), answer.reason)
            for half in box.halves(self.whole)
        ]

    def _answer(self, box: Box) -> Answer:
        with precision(BITS):
            trial = Trial(self.family.forms(box))
        try:
            members = Members(trial, self.family, box)
        except Undefined as undefined:
            reason = "an entry may be infinite or not real"
            return Answer(box, "undecided", reason, undefined.throughout)
        result, why = judge(self.test, members)
        if trial.doubt is not None:
            return Answer(box, "undecided", trial.doubt, trial.hopeless)
        return Answer(box, result, why)

    def _confirmed(self, refuted: Answer) -> Answer:
        """Every point of the box is a counterexample. The simplest is tested once more, alone."""
        there = self._answer(Box.at(refuted.box.simplest_point()))
        if there.result == "passed":
            reason = "the test gave two answers for one matrix; let it depend on nothing else"
            return replace(there, result="error", reason=reason)
        return replace(refuted, box=there.box) if there.result == "undecided" else there


def searched(
    what: str, family: Family, whole: Box, test: Test, boxes: int, budget: Budget
) -> Evidence:
    search = Bisection(Tester(family, whole, test), deque([Cell(whole)]), boxes, _ends_the_search)
    with budget.pool() as pool:
        start_alone = budget.workers is None and budget.scheduler is None
        search.run(pool, STAGE, budget.progress, start_alone=start_alone)
    figures = {"parameters": _sides(family, whole), "boxes": search.examined}
    scope = f"{family.where(whole)}, {counted(search.examined, 'box')}"
    if last := next(filter(_ends_the_search, search.findings), None):
        return _stopped_at(last, family, scope, figures)
    left = [x for x in search.findings if x.result != "passed"]
    left += [Answer(cell.box, "undecided", cell.doubt) for cell in search.waiting]
    if left:
        evidence = _undecided(left, family, whole, _STOPS.get(search.stopped or ""), scope, figures)
    else:
        evidence = Evidence("passed", f"proof for every {scope}", figures)
    if search.stopped == "interrupted":
        raise Interrupted(replace(evidence, kind="box", what=what))
    return evidence


def _ends_the_search(answer: Answer) -> bool:
    return answer.result in ("refuted", "error")


def _stopped_at(answer: Answer, family: Family, scope: str, figures: dict[str, Any]) -> Evidence:
    if answer.box.low != answer.box.high:
        return Evidence(answer.result, scope, figures, answer.reason)
    point = answer.box.low
    if member := family.member(point):
        figures = figures | {"matrix": shortened(as_text(member.tolist()), 2_000)}
    values = dict(zip(family.names, point, strict=True))
    return Evidence(answer.result, scope, figures, answer.reason, values)


def _undecided(
    left: list[Answer],
    family: Family,
    whole: Box,
    stop: str | None,
    scope: str,
    figures: dict[str, Any],
) -> Evidence:
    share = sum((answer.box.share(whole) for answer in left), Fraction(0))
    largest = sorted(left, key=lambda answer: -answer.box.share(whole))[:_BOXES_SHOWN]
    region = Box.around([answer.box for answer in left])
    figures = figures | {
        "share_left": float(share),
        "region_left": _sides(family, region),
        "boxes_left": [_sides(family, answer.box) for answer in largest],
    }
    causes = "; ".join(cause.rstrip(".") for cause in (stop, largest[0].reason) if cause)
    reason = f"{100 * float(share):.3g} % is left, within {family.where(region)}: {causes}"
    return Evidence("undecided", scope, figures, reason)


def _sides(family: Family, box: Box) -> dict[str, list[str]]:
    sides = zip(family.names, box.sides, strict=True)
    return {name: list(map(exact_text, side)) for name, side in sides}
