"""A sweep as a figure: t* and the agents' sides along one parameter, or a phase diagram."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from symbolic_balance.errors import LimitError
from symbolic_balance.report import style
from symbolic_balance.report.sweep_tables import outcome_text, percent
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.support.text import shortened
from symbolic_balance.sweeps.boxes import Box
from symbolic_balance.sweeps.forms import Undefined
from symbolic_balance.sweeps.result import Gap, Piece, Sweep

_TIMES = 160  # points on the curve of t*, besides the ends of the pieces
_MOST_LABELS = 60
_RANGE = 10**300
_NO_BLOWUP = "#DDDDDD"
_UNPROVED = "#222222"
_SIDES = {
    "side 1": style.BLUE,
    "side 2": style.VERMILION,
    "neutral": "#F0E442",
    "undecided": style.GREY,
    "no blow-up": _NO_BLOWUP,
    "unproved": _UNPROVED,
}
_CHANGES = {"crossing": ("o", style.GREEN), "overtaking": ("D", style.PURPLE)}
_BLOWUP_CHANGE = ("s", style.ORANGE)
_PHASES = [style.BLUE, style.ORANGE, style.GREEN, style.VERMILION, style.PURPLE, "#56B4E9"]
_PHASES += ["#F0E442", "#8C6D31", "#9E9AC8", "#A1D99B"]
_IN_LEGEND = len(_PHASES)
_NUMBERED_FROM = 0.004  # of the area; a smaller phase has no room for its number


def sweep_figure(sweeps: Sequence[Sweep], titles: Sequence[str] | None = None) -> Figure:
    """A column for each sweep, all over the same ranges."""
    first = sweeps[0]
    spans = [(high - low, max(-low, high)) for low, high in first._box.sides]
    if any(width <= 1 / _RANGE or size > _RANGE or size > 10**14 * width for width, size in spans):
        raise LimitError(
            "This range cannot be drawn in doubles. Rescale or recentre the parameter."
        )
    on_a_line = len(first.parameters) == 1
    rows = min(max(0.13 * len(first.agents), 1.6), 6)
    figure = style.new_figure(7.2 * len(sweeps), 3.4 + rows if on_a_line else 7.6)
    columns = figure.subfigures(1, len(sweeps), squeeze=False)[0]
    legends = []
    for place, (column, sweep) in enumerate(zip(columns, sweeps, strict=True)):
        column.suptitle(titles[place] if titles else style.MODEL_TITLES[sweep.model])
        if on_a_line:
            top, bottom = column.subplots(2, 1, sharex=True, height_ratios=[2.2, rows])
            legends.append(_draw_times(top, sweep) + _draw_sides(bottom, sweep))
        else:
            legends.append(_draw_phases(column.subplots(), sweep))
    for column, keys in zip(columns, legends, strict=True):
        # Legends of one height leave the columns' axes level.
        blanks = [Patch(color="none", label=" ")] * (max(map(len, legends)) - len(keys))
        legend = column.legend(
            handles=keys + blanks,
            loc="outside lower center",
            ncols=4 if on_a_line else 1,
            fontsize="small",
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _draw_times(axes: Any, sweep: Sweep) -> list[Any]:
    known = []
    for piece in sweep.pieces:
        if piece.blows_up:
            steps = 1 + int(_TIMES * piece._box.share(sweep._box))
            points = [piece._box.point(Fraction(k, steps)) for k in range(steps + 1)]
            times = [_time(sweep, Box.at(point)) for point in points]
            axes.plot([float(x) for (x,) in points], times, color="black", linewidth=1.4)
            known += [time for time in times if np.isfinite(time)]
    if not known:
        axes.set_yticks([])
    elif max(known) > 30 * min(known):
        axes.set_yscale("log")
        # Towards a lost blow-up t* is unbounded, and would flatten all the rest.
        axes.set_ylim(min(known) / 1.5, min(max(known), 100 * np.percentile(known, 90)) * 1.5)
    axes.set_ylabel("blow-up time $t^*$")
    keys = {}
    for change in sweep.changes:
        marker, colour = _CHANGES.get(change.kind, _BLOWUP_CHANGE)
        look: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 4}
        where = float((change.start + change.end) / 2)
        axes.axvline(where, linewidth=0.6, markevery=[1], clip_on=False, **look)
        keys[change.kind] = Line2D([], [], linewidth=0.6, label=change.kind, **look)
    return list(keys.values())


def _time(sweep: Sweep, point: Box) -> float:
    try:
        found = sweep._family.enclosure(point, sweep.model)
        lower, upper = found.lower, found.upper
        return np.nan if lower is None or upper is None else float((lower + upper) / 2) or np.nan
    except (Undefined, OverflowError):
        return np.nan


def _draw_sides(axes: Any, sweep: Sweep) -> list[Any]:
    """Each agent has two stripes, for the signs of u and of v. They differ only if unbalanced."""
    codes, size = {name: code for code, name in enumerate(_SIDES)}, len(sweep.agents)
    parts, previous, columns = sweep._parts(), np.zeros((2, size)), []
    for part in parts:
        if isinstance(part, Gap) or not part.blows_up:
            name = "unproved" if isinstance(part, Gap) else "no blow-up"
            columns.append(np.full(2 * size, codes[name]))
            continue
        signs = sweep._phases[part.phase - 1].array
        known = np.where(signs == UNKNOWN, 0, signs)
        # Which side is the first is a convention. Keep most agents in their colour.
        previous = -known if (known * previous).sum() < 0 else known.astype(float)
        cases = [signs == UNKNOWN, previous > 0, previous < 0]
        chosen = [codes["undecided"], codes["side 1"], codes["side 2"]]
        columns.append(np.select(cases, chosen, codes["neutral"]).T.ravel())
    edges = [float(part.start) for part in parts] + [float(parts[-1].end)]
    colours = ListedColormap(list(_SIDES.values()))
    levels = np.arange(2 * size + 1) / 2 - 0.5
    grid = np.transpose(columns)
    axes.pcolormesh(edges, levels, grid, cmap=colours, vmin=-0.5, vmax=len(_SIDES) - 0.5)
    axes.set_xlim(edges[0], edges[-1])
    axes.set_ylim(size - 0.5, -0.5)
    axes.set_xlabel(shortened(next(iter(sweep.parameters))), parse_math=False)
    split = any(piece.blows_up and piece.splits for piece in sweep.pieces)
    axes.set_ylabel("agent\nupper half: its side\nlower half: who likes it" if split else "agent")
    if size <= _MOST_LABELS:
        names = [shortened(label, 16) for label in sweep.agents]
        axes.set_yticks(range(size), names, fontsize=7 if size > 12 else None, parse_math=False)
        axes.hlines(levels[2:-1:2], edges[0], edges[-1], color="white", linewidth=0.7)
    else:
        axes.set_yticks([])
    visible = grid[:, np.diff(edges) > (edges[-1] - edges[0]) / 2000]
    return [Patch(color=_SIDES[name], label=name) for name in _SIDES if codes[name] in visible]


def _draw_phases(axes: Any, sweep: Sweep) -> list[Any]:
    axes.set_facecolor(_UNPROVED)  # whatever no piece covers
    by_phase: dict[int, list[Piece]] = {}
    for piece in sweep.pieces:
        by_phase.setdefault(piece.phase, []).append(piece)
    keys, shares = [], sweep._shares()
    for first, share in shares:
        pieces = by_phase[first.phase]
        colour = _PHASES[(first.phase - 1) % len(_PHASES)] if first.blows_up else _NO_BLOWUP
        ends = np.array([[piece.start, piece.end] for piece in pieces], dtype=float)
        corners = np.stack([ends[:, [0, 1, 1, 0], 0], ends[:, [0, 0, 1, 1], 1]], axis=-1)
        axes.add_collection(
            PolyCollection(list(corners), facecolors=colour, linewidths=0, antialiased=False)
        )
        if share >= _NUMBERED_FROM:
            middle = ends[np.argmax(np.prod(ends[:, 1] - ends[:, 0], axis=1))].mean(axis=0)
            plate = {"boxstyle": "round,pad=0.15", "color": "white"}
            axes.text(*middle, first.phase, ha="center", va="center", fontsize=8, bbox=plate)
        if first.phase <= _IN_LEGEND:
            label = shortened(f"{first.phase}: {outcome_text(first, 6)}", 95)
            keys.append(Patch(color=colour, label=label))
    if len(shares) > _IN_LEGEND:
        label = f"and {len(shares) - _IN_LEGEND:,} smaller phases, in the same colours"
        keys.append(Patch(color="white", label=label))
    (across, x_range), (up, y_range) = sweep.parameters.items()
    axes.set(xlim=tuple(map(float, x_range)), ylim=tuple(map(float, y_range)))
    axes.set_xlabel(shortened(across), parse_math=False)
    axes.set_ylabel(shortened(up), parse_math=False)
    return [*keys, Patch(color=_UNPROVED, label=f"unproved: {percent(sweep.unproved)}")]
