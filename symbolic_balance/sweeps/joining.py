"""From the patches that bisection leaves to pieces and gaps, and the kind of each change."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from symbolic_balance.solutions.answers import UNKNOWN, Pattern
from symbolic_balance.solutions.outcome import outcome_of
from symbolic_balance.support.text import listed
from symbolic_balance.sweeps.boxes import Box
from symbolic_balance.sweeps.cells import UNDEFINED, UNSIGNED, Patch, Signs
from symbolic_balance.sweeps.family import Family
from symbolic_balance.sweeps.forms import Undefined
from symbolic_balance.sweeps.result import Gap, Kind, Piece

UNEXAMINED = "The work stopped before it came here."

# An agent that is undecided over this share of the range is listed so in the pieces. Any other
# is near a crossing, and makes a gap.
_LASTING = Fraction(1, 20)
# Two modes that part by less than rounding allow no proof. Near a double eigenvalue of X X, that
# can be the square root of the rounding. A wider gap may hold anything, and gets no kind.
_NARROW = Fraction(1, 10**5)
# A piece is a sliver below this share of the range, and this many times the gaps beside it.
_SLIVER, _OUTWEIGHS = Fraction(1, 1000), 100


@dataclass(frozen=True)
class Joined:
    pieces: list[Piece]
    gaps: list[Gap]
    phases: list[Signs]


def joined(patches: list[Patch], family: Family, whole: Box, tolerance: Fraction) -> Joined:
    """The patches must cover the whole box."""
    labels = family.matrix.labels
    patches = _with_passing_doubts_as_trouble(sorted(patches, key=lambda x: x.box), whole)
    on_a_line = len(whole.low) == 1
    if on_a_line:
        runs = _runs(_without_slivers(_runs(patches), whole))
    else:
        runs = [[patch] for patch in patches]
    proved = [_proved(run[0]) for run in runs]
    boxes = [Box.around([patch.box for patch in run]) for run in runs]

    shares: dict[Signs, Fraction] = {}
    for signs, box in zip(proved, boxes, strict=True):
        if signs is not None:
            shares[signs] = shares.get(signs, Fraction(0)) + box.share(whole)
    phases = list(shares) if on_a_line else sorted(shares, key=lambda signs: -shares[signs])
    outcomes = {signs: _outcome(signs, number, labels) for number, signs in enumerate(phases, 1)}

    pieces, gaps, neighbours = [], [], [None, *proved, None]
    for place, (run, signs, box) in enumerate(zip(runs, proved, boxes, strict=True)):
        start, end = (box.low[0], box.high[0]) if on_a_line else (box.low, box.high)
        if signs is not None:
            pieces.append(Piece(start, end, **outcomes[signs]))
            continue
        before, after = (neighbours[place], neighbours[place + 2]) if on_a_line else (None, None)
        narrow = box.share(whole) <= max(_NARROW, 10 * tolerance)
        gaps.append(Gap(start, end, *_change(run, before, after, narrow, family)))
    return Joined(pieces, gaps, phases)


def _proved(patch: Patch) -> Signs | None:
    return None if patch.trouble else patch.signs


def _runs(patches: list[Patch]) -> list[list[Patch]]:
    return [list(run) for _, run in groupby(patches, _proved)]


def _without_slivers(runs: list[list[Patch]], whole: Box) -> list[Patch]:
    """At the limit of what can be proved, one gap falls apart into many. Join them again.

    Of the pieces in a row with the same signs, the widest always stays.
    """
    places = [place for place, run in enumerate(runs) if _proved(run[0])]
    shares = [Box.around([patch.box for patch in run]).share(whole) for run in runs]
    for _, alike in groupby(places, lambda place: runs[place][0].signs):
        for place in sorted(alike, key=shares.__getitem__)[:-1]:
            if not 0 < place < len(runs) - 1:
                continue
            if shares[place] < min(_SLIVER, _OUTWEIGHS * (shares[place - 1] + shares[place + 1])):
                trouble = runs[place - 1][-1].trouble or runs[place + 1][0].trouble
                runs[place] = [replace(patch, trouble=trouble) for patch in runs[place]]
    return [patch for run in runs for patch in run]


def _with_passing_doubts_as_trouble(patches: list[Patch], whole: Box) -> list[Patch]:
    doubted: dict[int, Fraction] = defaultdict(Fraction)
    for patch in patches:
        if signs := _proved(patch):
            for agent in np.flatnonzero(signs.undecided).tolist():
                doubted[agent] += patch.box.share(whole)
    passing = [agent for agent, share in doubted.items() if share < _LASTING]
    return [
        replace(x, trouble=UNSIGNED)
        if (signs := _proved(x)) and signs.undecided[passing].any()
        else x
        for x in patches
    ]


def _outcome(signs: Signs, phase: int, labels: tuple[str, ...]) -> dict[str, Any]:
    rows, columns = signs.array
    unweighted = np.zeros(len(labels))
    outcome = outcome_of(Pattern(signs.rank, rows, columns, unweighted, unweighted), labels)
    names = ("balanced", "rank", "factions", "neutral", "undecided", "splits")
    return {"phase": phase, "blows_up": signs.blows_up} | {x: getattr(outcome, x) for x in names}


def _change(
    run: list[Patch],
    before: Signs | None,
    after: Signs | None,
    narrow: bool,
    family: Family,
) -> tuple[Kind, list[str], str]:
    troubles = list(dict.fromkeys(patch.trouble or "" for patch in run))
    if UNDEFINED in troubles:
        return "undefined", [], UNDEFINED
    if before and after and before != after:
        if before.blows_up != after.blows_up:
            more = "" if narrow else " The gap may hold other changes too."
            if before.blows_up:
                return "blow-up lost", [], f"The blow-up is lost.{more}"
            return "blow-up gained", [], f"A blow-up sets in.{more}"
        inside = [patch.signs for patch in run if patch.signs]
        if len(inside) == len(run):
            if places := _crossing(before, inside, after):
                agents = [family.matrix.labels[place] for place in places]
                one, many = "Agent {} crosses over.", "Agents {} cross over."
                if ((before.array == 0) != (after.array == 0))[:, places].any():
                    one, many = "Agent {} takes or leaves a side.", "Agents {} take or leave sides."
                return "crossing", agents, (many if agents[1:] else one).format(listed(agents))
        elif UNEXAMINED not in troubles and _differ(before, after) and _barely_moves(family, run):
            return "overtaking", [], "Another mode overtakes."
    return "unproved", [], " ".join(troubles)


def _differ(before: Signs, after: Signs) -> bool:
    """Whether both blow up, and are proved to end differently. An unknown sign proves nothing."""
    known = (before.array != UNKNOWN) & (after.array != UNKNOWN)
    first, last = before.array[known], after.array[known]
    return before.blows_up and bool((first != last).any() and (first != -last).any())


def _barely_moves(family: Family, run: list[Patch]) -> bool:
    """If the matrix moves more across a gap, a proof fails there without any second mode."""
    try:
        members = family.members(Box.around([patch.box for patch in run]))
    except Undefined:
        return False
    return bool(members.spread.max() <= float(_NARROW) * np.abs(members.centre).max())


def _crossing(before: Signs, inside: list[Signs], after: Signs) -> list[int]:
    """The agents whose sign differs at the two ends, given one leading mode all the way.

    An agent whose weight is nowhere zero tells which side is which at the far end.
    """
    steady = np.all([np.abs(signs.array[0]) == 1 for signs in (before, *inside, after)], axis=0)
    if not steady.any():
        return []
    first, last, anchor = before.array, after.array, int(np.argmax(steady))
    turned = last * first[0, anchor] * last[0, anchor]
    differs = (first != turned) & (first != UNKNOWN) & (last != UNKNOWN)
    return np.flatnonzero(differs.any(axis=0)).tolist()
