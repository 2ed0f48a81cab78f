"""A sweep as tables: its pieces and changes along one parameter, or its phases in the plane."""

import decimal
from fractions import Fraction

from symbolic_balance.models import EQUATIONS
from symbolic_balance.support.tables import Blocks, Table
from symbolic_balance.support.text import listed, shortened
from symbolic_balance.sweeps.boxes import exact_text
from symbolic_balance.sweeps.result import Gap, Piece, Sweep

_MOST_NAMES = 40
_LONGEST_BOUND = 20  # characters
_MOST_PHASES = 40
_STOPS = {
    "budget": "The budget ran out: raise it, or the tolerance, to prove more.",
    "interrupted": "The work was interrupted. The pieces are proved all the same.",
}
_SIDES = (
    'In "sides A | B, liked C | D", the agents A like the agents C and dislike D, and the agents '
    "B do the reverse."
)


def sweep_blocks(sweep: Sweep, title: str | None = None) -> Blocks:
    ranges = " and ".join(
        f"{shortened(name)} from {_bound(low)} to {_bound(high)}"
        for name, (low, high) in sweep.parameters.items()
    )
    heading = f"{title or EQUATIONS[sweep.model]}, {len(sweep.agents):,} agents, {ranges}"
    table, summary = (_line if len(sweep.parameters) == 1 else _plane)(sweep)
    notes = [summary]
    if any(piece.blows_up and piece.splits for piece in sweep.pieces):
        notes.append(_SIDES)
    if any(piece.undecided for piece in sweep.pieces):
        notes.append("Nothing is proved about an undecided agent: its weight is zero, or nearly.")
    if sweep.stopped:
        notes.append(_STOPS[sweep.stopped])
    return [heading, table, "\n".join(notes)]


def outcome_text(piece: Piece, most: int = _MOST_NAMES) -> str:
    def split(groups: list[list[str]]) -> str:
        return " | ".join(listed(group, most) or "nobody" for group in groups)

    if not piece.blows_up:
        parts = ["no blow-up"]
    elif piece.factions:
        parts = [f"{'balanced' if piece.balanced else 'factions'} {split(piece.factions)}"]
    elif piece.splits:
        sides, liked = split(piece.splits["rows"]), split(piece.splits["columns"])
        parts = [f"not balanced: sides {sides}, liked {liked}"]
    else:
        parts = ["blows up" if piece.balanced is None else f"not balanced: rank {piece.rank}"]
    others = (("neutral", piece.neutral), ("undecided", piece.undecided))
    return "; ".join(parts + [f"{name} {listed(group, most)}" for name, group in others if group])


def percent(share: Fraction) -> str:
    """Never 100 % for less than all."""
    text = f"{100 * float(share):.3g}"
    return "over 99.9 %" if text == "100" and share < 1 else f"{text} %"


def _line(sweep: Sweep) -> tuple[Table, str]:
    rows, changes = [], {change.start for change in sweep.changes}
    for part in sweep._parts():
        if isinstance(part, Gap):
            kind, text = "change" if part.start in changes else "unproved", part.reason
        else:
            kind, text = "proved", outcome_text(part)
        rows.append([_bound(part.start), _bound(part.end), kind, text])
    width = sum((gap.end - gap.start for gap in sweep.gaps), Fraction(0))
    counts = [_count(len(sweep.pieces), "proved piece"), _count(len(changes), "change")]
    if others := len(sweep.gaps) - len(changes):
        counts.append(_count(others, "unproved gap"))
    summary = f"{', '.join(counts)}."
    if sweep.gaps:
        summary += f" All that is not proved has a width of {_rounded(width, 2):g}."
    return Table(["From", "To", "", "Outcome"], rows, align="left", widest=68), summary


def _plane(sweep: Sweep) -> tuple[Table, str]:
    shares = sweep._shares()
    rows = [[str(piece.phase), percent(share), outcome_text(piece)] for piece, share in shares]
    if rest := shares[_MOST_PHASES:]:
        share = sum((share for _, share in rest), Fraction(0))
        rows[_MOST_PHASES:] = [["", percent(share), _count(len(rest), "smaller phase")]]
    if sweep.gaps:
        rows.append(["", percent(sweep.unproved), "unproved"])
    summary = (
        f"{_count(len(shares), 'phase')} in {_count(len(sweep.pieces), 'proved rectangle')}. "
        "The figure shows where they lie."
    )
    return Table(["Phase", "Share", "Outcome"], rows, align="left", widest=90), summary


def _bound(number: Fraction) -> str:
    text = exact_text(number)
    return text if len(text) <= _LONGEST_BOUND else f"about {_rounded(number, 15).normalize():g}"


def _rounded(number: Fraction, digits: int) -> decimal.Decimal:
    return decimal.Context(digits).divide(*map(decimal.Decimal, number.as_integer_ratio()))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
