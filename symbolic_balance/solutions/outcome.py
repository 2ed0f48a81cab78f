"""Who ends in which faction: Definition 1 of the paper, applied to the signs of the limit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import InitVar, asdict, dataclass
from itertools import compress
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.solutions.answers import Pattern
from symbolic_balance.support.on_demand import import_pandas
from symbolic_balance.support.tables import Table, as_html
from symbolic_balance.support.text import listed, quoted

Split = list[list[str]]

SIDES_EXPLAINED = (
    "Agents on one side end with opinions of the same signs. Side 1 likes the agents under "
    '"Liked by 1" and dislikes those under "Liked by 2", and side 2 does the reverse. The outcome '
    "would be balanced if each side liked exactly its own members."
)
MODELS_AGREE = "X is symmetric and stays so. Then X X^T = X X, and the two models are one."
_TOO_FAINT = (
    "An undecided agent has a weight that could not be told from zero at the highest precision "
    "tried."
)


@dataclass(frozen=True, repr=False)
class Outcome:
    """The signs of the limit of ``X/|X|``. :meth:`Solution.outcome` makes one.

    Agents are named by their labels, which are text. :meth:`nodes` leads back to your own objects.

    Attributes:
        balanced: Whether every triangle of the limit is balanced. A neutral agent makes it False;
            otherwise an undecided one makes it None.
        rank: The rank of the limit; 0 for X0 = 0, which has none. None only for a set of
            matrices that is too wide to decide.
        factions: Two lists of labels, of which the second may be empty, if the agents that are
            neither neutral nor undecided are balanced among themselves. Otherwise None.
        neutral: The agents whose row and column of the limit are zero.
        undecided: The agents whose sign could not be told.
        splits: For an unbalanced limit u v^T, the agents by the signs of u (``"rows"``) and of v
            (``"columns"``): the positive ones, then the negative ones. Otherwise None. The tables
            call them "Side 1" and "Side 2", and "Liked by 1" and "Liked by 2".
        weights: Each agent's entry of the unit vector u: how strongly it holds its opinions. At a
            higher rank, the norm of its row.
        reputations: Each agent's entry of the unit vector v: how strongly the others feel about
            it. At a higher rank, the norm of its column.
        certified: Whether the rank, the zeros and the signs given here are proved.
        notes: Why not, and what else a reader should know.
    """

    balanced: bool | None
    rank: int | None
    factions: Split | None
    neutral: list[str]
    undecided: list[str]
    splits: dict[str, Split] | None
    weights: dict[str, float]
    reputations: dict[str, float]
    certified: bool
    notes: tuple[str, ...]
    # Not a field, so that asdict() gives plain values.
    _nodes: InitVar[tuple[Any, ...] | None] = None

    def __post_init__(self, _nodes: tuple[Any, ...] | None) -> None:
        object.__setattr__(self, "_nodes", _nodes)

    def nodes(self, labels: Iterable[str] | None = None) -> list[Any]:
        """Your own nodes behind these labels, or behind all of them.

        They are the nodes of the graph, or the index of the frame, that was solved. Where there
        was neither, they are the labels themselves.

        >>> import networkx, symbolic_balance as sb
        >>> graph = networkx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": -1})])
        >>> outcome = sb.solve(graph).outcome()
        >>> outcome.factions[0], outcome.nodes(outcome.factions[0])
        (['0', '1'], [0, 1])
        """
        own = dict(zip(self.weights, vars(self).get("_nodes") or self.weights, strict=True))
        if labels is None:
            return list(own.values())
        if isinstance(labels, str) or not np.iterable(labels):
            raise InputError(f"{quoted(labels)} is not a list of labels. Give one, as factions[0].")
        nodes = []
        for label in labels:
            if not isinstance(label, str) or label not in own:
                raise InputError(
                    f"{quoted(label)} is not a label. The labels are text: {listed(list(own), 5)}."
                )
            nodes.append(own[label])
        return nodes

    def to_frame(self) -> Any:
        """A pandas frame with a row for each agent, indexed by your own :meth:`nodes`.

        Its columns are ``faction``, as in :meth:`roles`, ``weight`` and ``reputation``.
        """
        pandas = import_pandas()
        return pandas.DataFrame(
            {
                "faction": list(self.roles().values()),
                "weight": list(self.weights.values()),
                "reputation": list(self.reputations.values()),
            },
            index=pandas.Index(self.nodes(), name="agent", tupleize_cols=False),
        )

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


def outcome_of(
    pattern: Pattern,
    labels: tuple[str, ...],
    nodes: tuple[Any, ...] | None = None,
    *,
    why_undecided: str | None = None,
) -> Outcome:
    def named(mask: np.ndarray) -> list[str]:
        return list(compress(labels, mask.tolist()))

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
        notes.append(why_undecided or _TOO_FAINT)

    def unit(vector: np.ndarray, signs: np.ndarray) -> dict[str, float]:
        vector = np.where(np.abs(signs) == 1, turn * vector, 0.0)
        return dict(zip(labels, (vector / ((vector @ vector) ** 0.5 or 1)).tolist(), strict=True))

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
        _nodes=nodes,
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
    limit = "undecided" if outcome.rank is None else f"rank {outcome.rank}, {status}"
    lines = [("Outcome", verdict), ("Limit", limit)]
    if outcome.factions:
        lines += [(f"Faction {i}", group(side)) for i, side in enumerate(outcome.factions, 1)]
    if outcome.splits:
        names = ("Side 1", "Side 2", "Liked by 1", "Liked by 2")
        sides = outcome.splits["rows"] + outcome.splits["columns"]
        lines += [(name, group(side)) for name, side in zip(names, sides, strict=True)]
    others = (("Neutral", outcome.neutral), ("Undecided", outcome.undecided))
    return lines + [(name, group(members)) for name, members in others if members]


def html_table(lines: list[tuple[str, str]]) -> str:
    """Headings and lines in a notebook, with the sides explained where there are any."""
    explained = [SIDES_EXPLAINED] if "Side 1" in dict(lines) else []
    return as_html([Table([], lines, align="left", named_rows=True), *explained])
