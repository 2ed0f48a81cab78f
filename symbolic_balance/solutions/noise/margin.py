"""How much noise the sides withstand: a radius that is proved safe, and one that is proved not."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

import numpy as np

from symbolic_balance.arithmetic.decimals import rounded
from symbolic_balance.errors import LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.solutions.certificates.exact_text import exact_text
from symbolic_balance.solutions.noise.uncertain_matrix import UncertainMatrix, moved
from symbolic_balance.solutions.noise.witnesses import MAX_AGENTS, ChangeSearch
from symbolic_balance.solutions.outcome import Outcome, html_table
from symbolic_balance.solutions.sets.enclosure import Analysis, Enclosure
from symbolic_balance.solutions.solution import Solution, solve
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.text import shortened

_STAGE = "Finding the margin"
_DIGITS = 4
_OVERSHOOTS = (1, Fraction(101, 100), Fraction(3, 2))  # of a radius that doubles found
_REACH = 2**10  # one analysis serves the radii from some r to this multiple of it
_MAX_ANALYSES = 4
_TOLERANCE = 1.01  # of the safe radius


@dataclass(frozen=True, repr=False)
class Margin:
    """The least noise that changes somebody's side lies from ``lower`` to ``upper``.

    :meth:`Solution.margin` makes one. A side is a sign in the limit, so under X X a reputation
    counts too. To become neutral, or to cease to be so, is a change, and so is a lost blow-up.

    Attributes:
        lower: A Fraction. If no entry moves by more, it is proved that nobody changes. It is 0 if
            no radius is proved safe.
        upper: A Fraction. No entry of the witness has moved by more.
        agent: The label of an agent that is proved to have changed in the witness.
        witness: A :class:`LabelledMatrix`. It is None, as are ``upper`` and ``agent``, if the
            search found none.
    """

    lower: Fraction
    upper: Fraction | None
    agent: str | None
    witness: LabelledMatrix | None

    def to_dict(self) -> dict[str, Any]:
        """Plain values that are ready for JSON. The numbers are exact text."""
        return {
            "lower": exact_text(self.lower),
            "upper": self.upper and exact_text(self.upper),
            "agent": self.agent,
            "witness": self.witness and [list(map(_text, row)) for row in self.witness.tolist()],
        }

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {text}" for name, text in describe_margin(self))

    def _repr_html_(self) -> str:
        return html_table(describe_margin(self))


def describe_margin(found: Margin) -> list[tuple[str, str]]:
    safe = f"up to {exact_text(found.lower)}" if found.lower else "none is proved"
    if found.upper is None or found.agent is None:
        return [("Safe noise", safe), ("Unsafe noise", "none was found")]
    unsafe = f"{exact_text(found.upper)} changes agent {shortened(found.agent)}"
    return [("Safe noise", safe), ("Unsafe noise", unsafe)]


def require_within_limits(matrix: LabelledMatrix) -> None:
    if matrix.size > MAX_AGENTS:
        raise LimitError(
            f"A margin is found for at most {MAX_AGENTS:,} agents, and this matrix has "
            f"{matrix.size:,}. Leave it out, and give a radius on the ties alone to see who is "
            "sure: --radius R --ties-only, without a shift."
        )


def margin(solution: Solution, ties_only: bool, progress: Progress) -> Margin:
    matrix, model = solution.matrix, solution.model
    matrix.require_numbers()
    require_within_limits(matrix)
    progress(_STAGE, 0, 4)
    outcome = solution.outcome()
    if not outcome.certified:
        solution = solve(matrix, model, certify=True)
        outcome = solution.outcome()
    if not (outcome.certified and outcome.rank == 1 and solution.blowup_time(1).lower):
        raise UndecidedError(
            "There is no margin, because no sides are proved: that takes a blow-up with a limit "
            "of rank one."
        )
    progress(_STAGE, 1, 4)
    centre, exponent = matrix.scaled_dense()
    unit = Fraction(2) ** exponent
    movable = np.asarray(matrix.dense_values() != 0) if ties_only else np.ones(centre.shape, bool)
    sides = _signs(outcome)[: 1 if model == "xxt" else 2]
    changes = ChangeSearch(centre, movable, model == "xxt", sides).changes()
    progress(_STAGE, 2, 4)
    upper = agent = witness = None
    for change, overshoot in ((change, x) for change in changes for x in _OVERSHOOTS):
        radius = Fraction(
            rounded(Fraction(change.radius) * unit * overshoot, _DIGITS, ROUND_CEILING)
        )
        offsets = object_array([0, radius, -radius])[change.signs.astype(int)]
        candidate = moved(matrix, offsets, f"a witness, within {exact_text(radius)} of the matrix")
        if (agent := _who_changes(outcome, solve(candidate, model, certify=True))) is not None:
            upper, witness = radius, candidate
            break
    progress(_STAGE, 3, 4)
    lower = _safe_radius(solution, ties_only, upper or 4 * unit)
    progress(_STAGE, 4, 4)
    return Margin(lower, upper, agent, witness)


def _weights(outcome: Outcome) -> np.ndarray:
    return np.array([list(outcome.weights.values()), list(outcome.reputations.values())])


def _signs(outcome: Outcome) -> np.ndarray:
    """The proved signs of u and v. A weight may underflow, so they come from the lists."""
    splits = outcome.splits or dict.fromkeys(("rows", "columns"), outcome.factions or [[], []])
    signs = []
    for plus, minus in (splits["rows"], splits["columns"]):
        known = dict.fromkeys(plus, 1) | dict.fromkeys(minus, -1)
        known |= dict.fromkeys(outcome.undecided, UNKNOWN)
        signs.append([known.get(label, 0) for label in outcome.weights])
    return np.array(signs)


def _who_changes(before: Outcome, solution: Solution) -> str | None:
    """The agent with the faintest weight, among those that are proved to have changed."""
    with suppress(UndecidedError):
        old, time = _signs(before), solution.blowup_time(1)
        if time.certified and time.lower is None:
            changed = (np.abs(old) == 1).any(axis=0)
        elif (after := solution.outcome()).certified and after.rank == 1:
            new = _signs(after)
            known = (old != UNKNOWN) & (new != UNKNOWN)
            # u v^T is the same if both turn over, so take the way round in which fewer change.
            ways = [(known & (old != turn * new)).any(axis=0) for turn in (1, -1)]
            sizes = np.abs(_weights(before)).sum(axis=0)
            changed = min(ways, key=lambda way: (way.any(), way @ sizes))
        else:
            return None
        if changed.any():
            faintness = np.where(changed, np.abs(_weights(before)).min(axis=0), math.inf)
            return list(before.weights)[int(faintness.argmin())]
    return None


def _safe_radius(solution: Solution, ties_only: bool, unsafe: Fraction) -> Fraction:
    """Bisection, on a set that is analysed once and then stretched."""
    base = unsafe
    for _ in range(_MAX_ANALYSES):
        base /= _REACH
        members = UncertainMatrix.of(solution.matrix, base, ties_only).enclosing
        # Weighting the agents would spread a uniform radius unevenly.
        analysis = Analysis(members, solution.model, balance=ties_only)
        # A stretch below 1 would shrink the part of the radii that covers the centre's rounding.
        low, high = 1.0, float(_REACH)
        while high > _TOLERANCE * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if _all_keep_sides(analysis, middle) else (low, middle)
        if low > 1:
            return Fraction(rounded(base * Fraction(low), _DIGITS - 1, ROUND_FLOOR))
    return Fraction(0)


def _all_keep_sides(analysis: Analysis, stretch: float) -> bool:
    found = Enclosure(analysis, stretch)
    if found.weights is None or found.pattern is None:
        return False
    return not found.pattern.undecided.any()


def _text(entry: Any) -> str:
    return exact_text(entry) if isinstance(entry, Fraction) else str(entry)
