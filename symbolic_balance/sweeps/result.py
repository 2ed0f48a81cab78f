"""A sweep as users get it: proved pieces, and the gaps between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from symbolic_balance.errors import InputError
from symbolic_balance.models import Model
from symbolic_balance.solutions.outcome import Split
from symbolic_balance.support.on_demand import from_report, import_pandas
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.tables import Blocks, Tabulated
from symbolic_balance.sweeps.boxes import Box, Point, exact_text

if TYPE_CHECKING:
    from symbolic_balance.sweeps.cells import Signs
    from symbolic_balance.sweeps.family import Family

Kind = Literal["crossing", "overtaking", "blow-up lost", "blow-up gained", "undefined", "unproved"]
_OUTCOME = ("blows_up", "balanced", "rank", "factions", "neutral", "undecided", "splits")


@dataclass(frozen=True)
class _Part:
    start: Any
    end: Any

    @property
    def _box(self) -> Box:
        if isinstance(self.start, tuple):
            return Box(self.start, self.end)
        return Box((self.start,), (self.end,))

    def _bounds(self) -> dict[str, Any]:
        if isinstance(self.start, tuple):
            return {"from": [*map(exact_text, self.start)], "to": [*map(exact_text, self.end)]}
        return {"from": exact_text(self.start), "to": exact_text(self.end)}


@dataclass(frozen=True)
class Piece(_Part):
    """A closed range of the parameters, in which every matrix is proved to end alike.

    ``balanced``, ``rank``, ``factions``, ``neutral``, ``undecided`` and ``splits`` are as in an
    :class:`~symbolic_balance.Outcome`. Nothing is claimed about an undecided agent.

    Attributes:
        start: Where it starts: a Fraction, or a pair of them for two parameters.
        end: Where it ends, likewise.
        phase: A number from 1, which the pieces with the same outcome share.
        blows_up: Whether all its matrices blow up, or none.
    """

    phase: int
    blows_up: bool
    balanced: bool | None
    rank: int
    factions: Split | None
    neutral: list[str]
    undecided: list[str]
    splits: dict[str, Split] | None

    def _outcome(self) -> dict[str, Any]:
        return {"phase": self.phase} | {name: getattr(self, name) for name in _OUTCOME}


@dataclass(frozen=True)
class Gap(_Part):
    """A range of the parameters in which no outcome is proved. Every change lies in one.

    Attributes:
        start: Where it starts: a Fraction, or a pair of them for two parameters.
        end: Where it ends, likewise.
        kind: ``"crossing"``, ``"overtaking"``, ``"blow-up lost"`` or ``"blow-up gained"`` for a
            change, and otherwise ``"undefined"`` or ``"unproved"``.
        agents: In a crossing, the agents that change sides.
        reason: The same in a sentence.
    """

    kind: Kind
    agents: list[str]
    reason: str


@dataclass(frozen=True, repr=False)
class Sweep(Tabulated):
    """How a family ends over the ranges of its parameters. :func:`sweep` makes one.

    Attributes:
        model: ``"x2"`` or ``"xxt"``.
        parameters: Each parameter's name, with its range.
        agents: The labels.
        pieces: The proved parts, in order.
        gaps: The rest, in order.
        examined: How many boxes it took.
        stopped: ``"budget"`` or ``"interrupted"`` if the work ended early, and otherwise None.
    """

    model: Model
    parameters: dict[str, tuple[Fraction, Fraction]]
    agents: tuple[str, ...]
    pieces: list[Piece]
    gaps: list[Gap]
    examined: int
    stopped: str | None
    _family: Family = field(compare=False)
    _phases: list[Signs] = field(compare=False)

    @property
    def changes(self) -> list[Gap]:
        """The gaps that hold a change of a known kind. Only one parameter gives any."""
        return [gap for gap in self.gaps if gap.kind not in ("undefined", "unproved")]

    @property
    def unproved(self) -> Fraction:
        """The share of the whole range, or area, that the gaps take."""
        return 1 - sum((piece._box.share(self._box) for piece in self.pieces), Fraction(0))

    def at(self, *values: Any) -> Piece | Gap:
        """The piece that holds these values of the parameters, or else the gap."""
        point: Point = tuple(as_fraction(value, "value") for value in values)
        if len(point) != len(self.parameters) or point not in self._box:
            raise InputError(
                f"Give one value for each parameter, with {self._family.where(self._box)}."
            )
        parts: list[Piece | Gap] = [*self.pieces, *self.gaps]
        return next(part for part in parts if point in part._box)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as ``sweep --json`` prints them. Bounds are exact text."""
        found: dict[str, Any] = {}
        if len(self.parameters) == 1:
            found["pieces"] = [piece._bounds() | piece._outcome() for piece in self.pieces]
        else:
            found["phases"] = [
                piece._outcome() | {"share": exact_text(share)} for piece, share in self._shares()
            ]
            found["pieces"] = [piece._bounds() | {"phase": piece.phase} for piece in self.pieces]
        found["gaps"] = [
            gap._bounds() | {"kind": gap.kind, "agents": gap.agents, "reason": gap.reason}
            for gap in self.gaps
        ]
        found |= {
            "unproved": exact_text(self.unproved),
            "examined": self.examined,
            "stopped": self.stopped,
        }
        return {
            "agents": list(self.agents),
            "parameters": [
                {"name": name, "from": exact_text(low), "to": exact_text(high)}
                for name, (low, high) in self.parameters.items()
            ],
            "models": {self.model: found},
        }

    def to_frame(self) -> Any:
        """A pandas frame with a row for each piece and each gap. Its bounds are rounded."""
        pandas, rows = import_pandas(), []
        for part in self._parts():
            row: dict[str, Any] = {}
            for name, side in zip(self.parameters, part._box.sides, strict=True):
                row[f"{name}_from"], row[f"{name}_to"] = map(float, side)
            if isinstance(part, Gap):
                row |= {"kind": part.kind, "agents": ", ".join(part.agents)}
            else:
                first, second = part.factions or ([], [])
                groups = {"faction_1": first, "faction_2": second}
                groups |= {"neutral": part.neutral, "undecided": part.undecided}
                row |= {"kind": "piece", "agents": "", "phase": part.phase}
                row |= {"blows_up": part.blows_up, "balanced": part.balanced}
                row |= {name: ", ".join(members) for name, members in groups.items()}
            rows.append(row)
        types = {"phase": "Int64", "blows_up": "boolean", "balanced": "boolean"}
        return pandas.DataFrame(rows).astype(types if self.pieces else {})

    def plot(self) -> Any:
        """A matplotlib Figure: t* and each agent's side, or for two parameters the phases."""
        return from_report("sweep_figure").sweep_figure([self])

    def _blocks(self) -> Blocks:
        return from_report("sweep_tables").sweep_blocks(self)

    @property
    def _box(self) -> Box:
        return Box(*zip(*self.parameters.values(), strict=True))

    def _parts(self) -> list[Piece | Gap]:
        parts: list[Piece | Gap] = [*self.pieces, *self.gaps]
        return sorted(parts, key=lambda part: part._box)

    def _shares(self) -> list[tuple[Piece, Fraction]]:
        """For each phase in turn, one of its pieces and the share that all of them take."""
        found: dict[int, tuple[Piece, Fraction]] = {}
        whole = self._box
        for piece in self.pieces:
            first, share = found.get(piece.phase, (piece, Fraction(0)))
            found[piece.phase] = first, share + piece._box.share(whole)
        return [found[phase] for phase in sorted(found)]
