"""Which two columns of an edge list are its ends, by the evidence of the data.

The two ends of a network draw on one set of agents, and each pair occurs about once. An id, a year
or a weight does neither. Words that two columns share are no accident, but small numbers may be,
so among numbers the first two columns stand unless one of them shows that it is something else.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from symbolic_balance.readers.building.cell_values import is_number, whole_number
from symbolic_balance.readers.building.columns import (
    Column,
)
from symbolic_balance.readers.options import spelled_flag
from symbolic_balance.readers.tables.edge_names import NEVER_ENDS, Ends
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table

_MOST_COLUMNS = 40  # that are compared, from the left
_CELLS_COMPARED = 12_000  # from rows spread evenly over the table
# How much better another pair must fit: to raise a doubt, and to be taken.
_DOUBT, _SURE = 1.5, 3.0
_SURE_COUNT = 5  # rows; a shorter run of 1, 2, 3 may well be sources


class _Side(Column):
    """A column as a candidate for an end."""

    @cached_property
    def agents(self) -> list[str | int]:
        return [n if (n := whole_number(x or "")) is not None else x or "" for x in self.cells]

    @cached_property
    def kinds(self) -> set[str | int]:
        return set(self.agents) - {""}

    @cached_property
    def is_words(self) -> bool:
        return not self.is_numeric and not self.holds_times

    @cached_property
    def is_measure(self) -> bool:
        fractions = self.is_numeric and any(
            is_number(x) and whole_number(x) is None for x in self.sample
        )
        return self.is_sign_words or fractions or self.holds_times or not self.values

    @property
    def is_id(self) -> bool:
        return self.is_named_id and len(self.kinds) == len(self.cells)


@dataclass
class _Pair:
    source: _Side
    target: _Side

    @property
    def sides(self) -> list[_Side]:
        return [self.source, self.target]

    @property
    def places(self) -> Ends:
        return (self.source.number or 0) - 1, (self.target.number or 0) - 1

    @cached_property
    def shared(self) -> int:
        return len(self.source.kinds & self.target.kinds)

    @cached_property
    def new_pairs(self) -> float:
        """The share of rows that are neither a loop nor a repeat."""
        pairs = zip(self.source.agents, self.target.agents, strict=True)
        return len({(a, b) for a, b in pairs if a != b}) / len(self.source.cells)

    @cached_property
    def fit(self) -> float:
        """The share of agents in both columns, times the share of rows that are a new pair."""
        # Where nothing is shared, as in a star, being of one kind is the evidence that is left.
        alike = 0.25 if self.source.is_words == self.target.is_words else 0.01
        fit = (self.shared + alike) / max(len(self.source.kinds | self.target.kinds), 1)
        fit *= self.new_pairs + 0.01 / len(self.source.cells)
        for side in self.sides:
            fit /= _SURE if side.is_id or side.is_measure or side.counts_rows else 1
        return fit * _DOUBT if self.are_twins else fit

    @property
    def are_twins(self) -> bool:
        """Whether their names differ only as group1 and group2 do."""
        stems = [re.fullmatch(r"(.*)[12ab]", side.plain) for side in self.sides]
        return bool(stems[0] and stems[1] and stems[0][1] == stems[1][1] != "column")

    @property
    def flag(self) -> str:
        return spelled_flag("--ends", f"{self.source.key},{self.target.key}")


@dataclass
class Verdict:
    ends: Ends
    note: str = ""
    doubt: str = ""  # the refusal, should the table be an edge list at all
    against_names: str = ""  # the note, should the header name the first guess as the ends
    misnamed: str = ""  # the refusal in that case, if those columns cannot be the ends


def by_data(table: Table, span: range, names: list[str] | None, width: int, first: Ends) -> Verdict:
    """Whether the data bear out the ``first`` guess, point to another pair, or leave it open."""
    if not 2 < width <= (_CELLS_COMPARED if names else _MOST_COLUMNS) or len(span) < 2:
        return Verdict(first)
    sides = _sides(table, span, names, width)
    if max(first) >= len(sides):
        return Verdict(first)
    usual = _Pair(sides[first[0]], sides[first[1]])
    free = [
        x for x in sides if not x.is_measure and (x.plain not in NEVER_ENDS or x in usual.sides)
    ]
    rivals = [
        _Pair(a, b)
        for a, b in combinations(free, 2)
        if a.is_words == b.is_words and {a, b} != {*usual.sides} and not b.is_id
    ]
    judged = [(pair, kind) for pair in rivals if (kind := _judge(usual, pair, sides))]
    if not judged:
        return Verdict(first)
    serious = [item for item in judged if item[1] != "mention"]
    (best, kind), *rest = sorted(serious or judged, key=lambda item: -item[0].fit)
    if kind == "mention":
        return Verdict(
            first, f"If {_both(best)}, which share their values, are the ends, give {best.flag}."
        )
    close = [pair for pair, _ in rest if pair.shared and _DOUBT * pair.fit > best.fit]
    if kind == "take" and not close:
        return Verdict(
            best.places,
            f"The ends are {_both(best)}, whose values fit best. --ends chooses others.",
            against_names=f"The header names the ends, but {_both(best)} share more of their "
            f"values. If they are the ends, give {best.flag}." * (best.shared > usual.shared),
            misnamed=_choice(usual, best) * (best.shared > 0 and _is_misnamed(usual, best)),
        )
    other = close[0] if kind == "take" else usual
    return Verdict(
        best.places if kind == "take" else first,
        f"If {_both(best)} are the ends, give {best.flag}.",
        _choice(other, best),
    )


def _choice(one: _Pair, other: _Pair) -> str:
    return (
        f"The ends of the ties may be {_both(one)}, or {_both(other)}. "
        f"Choose with {one.flag} or {other.flag}."
    )


def _is_misnamed(named: _Pair, rival: _Pair) -> bool:
    """From and to may be the dates of a tie, and a source the database that it came from."""
    if named.source.plain == "from" and all(x.holds_years or x.holds_times for x in named.sides):
        return True
    return named.source not in rival.sides and named.target in rival.sides and not named.shared


def _both(pair: _Pair) -> str:
    return f"{pair.source.called} and {pair.target.called}"


def _sides(table: Table, span: range, names: list[str] | None, width: int) -> list[_Side]:
    count = max(_CELLS_COMPARED // width, 2 * SAMPLE_ROWS)
    # The first rows show a column that counts; a sorted list shows its agents only all over.
    step = max(1, len(span) // count)
    chosen = span if step == 1 else [*span[:200], *span[200::step]]
    rows = [table.cells(index)[:_MOST_COLUMNS] for index in chosen]
    sides = []
    for place in range(min(width, _MOST_COLUMNS)):
        name = names[place] if names and names[place:] else f"column {place + 1}"
        cells = [row[place] if place < len(row) else "" for row in rows]
        side = _Side(name or f"column {place + 1}", cells, place + 1)
        if not name and side.is_numeric and len(side.kinds) == len(cells):
            side.plain = ""  # the row numbers of pandas or R
        sides.append(side)
    return sides


def _judge(usual: _Pair, rival: _Pair, sides: list[_Side]) -> str | None:
    """What to do about a rival: "take" it, "ask", "mention" it, or nothing."""
    displaced = [side for side in usual.sides if side not in rival.sides]
    if rival.source.is_words:
        return _judge_words(usual, rival, displaced)
    if not rival.shared and not any(side.is_id for side in displaced):
        return None
    ratio = rival.fit / usual.fit
    if ratio < _DOUBT:
        return None
    spare = [side for side in sides if side not in usual.sides + rival.sides]
    weighted = any(x.is_sign_words or (x.is_numeric and not x.is_time and x.plain) for x in spare)
    fewest = min(len(side.kinds) for side in rival.sides)
    long = len(usual.source.cells) >= _SURE_COUNT
    if weighted and all(side.is_id and side.counts_rows for side in displaced):
        return "take"
    if ratio >= _SURE and all(side.is_id for side in displaced):
        if rival.are_twins:
            return "take"
        if not weighted and rival.shared > usual.shared:
            return "ask"
    if ratio >= _SURE and all(
        side.is_unit_signs
        or side.is_sign_words
        or side.holds_times
        or (side.holds_years and not rival.source.holds_years)
        or (weighted and (side.is_id or (side.counts_rows and long)))
        for side in displaced
    ):
        return "take"
    if weighted and all(
        side.is_measure
        or side.is_words
        or side.is_id
        or side.counts_rows
        or len(side.kinds) < fewest
        or (not usual.shared and rival.shared > 1)
        for side in displaced
    ):
        words = all(side.is_words for side in usual.sides)
        if not words and (ratio >= _SURE or len(displaced) == 1):
            return "ask"
    if len(displaced) == 1 and ratio >= _SURE and rival.are_twins and not usual.shared:
        return "take"
    # A network as clean as this is no accident, though nothing is left over to be its weights.
    clean = rival.new_pairs == 1 and rival.fit > 0.5 and rival.shared >= _SURE_COUNT
    if clean and rival.shared > usual.shared and (usual.new_pairs < 1 or ratio >= _SURE):
        return "ask"
    return "mention" if ratio >= _SURE and not usual.source.is_words and rival.shared > 2 else None


def _judge_words(usual: _Pair, rival: _Pair, displaced: list[_Side]) -> str | None:
    misfits = [side.is_measure or side.is_id or not side.is_words for side in displaced]
    numbers = not usual.source.is_words and not usual.target.is_words
    if not rival.shared and (not all(misfits) or (numbers and usual.shared)):
        return None
    ratio = rival.fit / usual.fit
    agents = rival.source.kinds | rival.target.kinds
    apart = len(displaced) == 1 and agents.isdisjoint(displaced[0].kinds)
    marks = all(x.is_id or x.is_time or x.is_measure or x.counts_rows for x in displaced)
    if ratio >= _SURE and (apart or marks):
        return "take"
    if len(displaced) == 1:
        return "ask" if _DOUBT * ratio > 1 and (ratio > _DOUBT or not apart) else None
    return "ask" if ratio >= _SURE and rival.shared else None
