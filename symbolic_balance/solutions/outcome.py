"""Who ends in which faction: Definition 1 of the paper, applied to the signs of the limit."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from html import escape
from typing import Any

import numpy as np

from symbolic_balance.solutions.answers import Pattern
from symbolic_balance.support.text import listed

Split = list[list[str]]


@dataclass(frozen=True, repr=False)
class Outcome:
    """The signs of the limit of ``X/|X|``. :meth:`Solution.outcome` makes one.

    Attributes:
        balanced: Whether every triangle of the limit is balanced. A neutral agent makes it False;
            otherwise an undecided one makes it None.
        rank: The rank of the limit; 0 for X0 = 0, which has none.
        factions: Two lists of labels, of which the second may be empty, if the agents that are
            neither neutral nor undecided are balanced among themselves. Otherwise None.
        neutral: The agents whose row and column of the limit are zero.
        undecided: The agents whose sign could not be told.
        splits: For an unbalanced limit u v^T, the agents by the signs of u (``"rows"``) and of v
            (``"columns"``): the positive ones, then the negative ones. Otherwise None.
        weights: Each agent's entry of the unit vector u: how strongly it holds its opinions. At a
            higher rank, the norm of its row.
        reputations: Each agent's entry of the unit vector v: how strongly the others feel about
            it. At a higher rank, the norm of its column.
        certified: Whether the rank, the zeros and the signs given here are proved.
        notes: Why not, and what else a reader should know.
    """

    balanced: bool | None
    rank: int
    factions: Split | None
    neutral: list[str]
    undecided: list[str]
    splits: dict[str, Split] | None
    weights: dict[str, float]
    reputations: dict[str, float]
    certified: bool
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and dictionaries, ready for JSON."""
        return asdict(self) | {"notes": list(self.notes)}

    def roles(self) -> dict[str, str]:
        """For each agent "1" or "2" (its faction), "neutral", "undecided" or "none"."""
        roles = dict.fromkeys(self.weights, "none")
        first, second = self.factions or ([], [])
        groups = {"1": first, "2": second, "neutral": self.neutral, "undecided": self.undecided}
        for role, members in groups.items():
            roles.update(dict.fromkeys(members, role))
        return roles

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {text}" for name, text in describe(self))

    def _repr_html_(self) -> str:
        return html_table(describe(self))


def outcome_of(pattern: Pattern, labels: tuple[str, ...]) -> Outcome:
    def named(mask: np.ndarray) -> list[str]:
        return [labels[i] for i in np.flatnonzero(mask)]

    neutral, undecided = pattern.neutral, pattern.undecided
    decided = ~(neutral | undecided)
    factions = splits = None
    turn = 1
    if pattern.rank == 1:
        # u v^T does not change if both turn over. Let the first agent with a sign be positive.
        signed = np.flatnonzero(decided & (pattern.rows != 0))
        turn = int(pattern.rows[signed[0]]) if len(signed) else 1
        rows, columns = (turn * signs * decided for signs in (pattern.rows, pattern.columns))
        by_rows, by_columns = ([named(s == 1), named(s == -1)] for s in (rows, columns))
        if not np.array_equal(rows, columns):
            splits = {"rows": by_rows, "columns": by_columns}
        elif decided.any():
            factions = by_rows
    notes = [pattern.doubt] if pattern.doubt else []
    if pattern.rank == 0:
        notes.append("X0 = 0 stays zero, so X/|X| has no limit.")
    if undecided.any():
        notes.append(
            "An undecided agent has a weight that could not be told from zero at the highest "
            "precision tried."
        )

    def unit(vector: np.ndarray, signs: np.ndarray) -> dict[str, float]:
        vector = np.where(np.abs(signs) == 1, turn * vector, 0.0)
        return dict(zip(labels, (vector / (np.linalg.norm(vector) or 1)).tolist(), strict=True))

    return Outcome(
        balanced=False if neutral.any() else None if undecided.any() else factions is not None,
        rank=pattern.rank,
        factions=factions,
        neutral=named(neutral),
        undecided=named(undecided),
        splits=splits,
        weights=unit(pattern.weights, pattern.rows),
        reputations=unit(pattern.reputations, pattern.columns),
        certified=pattern.doubt is None,
        notes=tuple(notes),
    )


def describe(outcome: Outcome, most: int = 40) -> list[tuple[str, str]]:
    """Headings and lines for people, with at most ``most`` names on a line."""

    def group(members: list[str]) -> str:
        if not members:
            return "nobody"
        return f"{len(members):,} agent{'s' * (len(members) > 1)}: {listed(members, most)}"

    verdict = {True: "balanced", False: "not balanced", None: "undecided"}[outcome.balanced]
    if outcome.factions and not outcome.balanced:
        verdict += ", but the other agents are" if outcome.neutral else "; the rest are balanced"
    status = "certified" if outcome.certified else "not certified"
    lines = [("Outcome", verdict), ("Limit", f"rank {outcome.rank}, {status}")]
    if outcome.factions:
        lines += [(f"Faction {i}", group(side)) for i, side in enumerate(outcome.factions, 1)]
    if outcome.splits:
        names = ("Side 1", "Side 2", "Liked by 1", "Liked by 2")
        sides = outcome.splits["rows"] + outcome.splits["columns"]
        lines += [(name, group(side)) for name, side in zip(names, sides, strict=True)]
    others = (("Neutral", outcome.neutral), ("Undecided", outcome.undecided))
    return lines + [(name, group(members)) for name, members in others if members]


def html_table(lines: list[tuple[str, str]]) -> str:
    # The class stops a notebook from typesetting dollar signs in a label.
    rows = (f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in lines)
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'
