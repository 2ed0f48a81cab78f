"""The opinions over time, and the final matrix sorted by faction."""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import SymmetricalLogLocator

from symbolic_balance.errors import UndecidedError
from symbolic_balance.report import style
from symbolic_balance.solutions import Outcome, Solution
from symbolic_balance.solutions.estimated.trajectory import double_flow
from symbolic_balance.solutions.outcome import MODELS_AGREE
from symbolic_balance.support.text import shortened

OPINION_COLOURS = LinearSegmentedColormap.from_list(
    "opinions", [style.ENEMY, "white", style.FRIEND]
)
_FATES = {
    1: (style.FRIEND, "ends friendly"),
    -1: (style.ENEMY, "ends hostile"),
    0: (style.GREY, "has no sign in the limit"),
}
_MAX_DRAWN = 250  # agents
_MAX_CURVES = 600
_MAX_NAMED = 40
_MAX_POINTS = 2_000
_STEPS = 160
_LAST = 0.998  # of t*
_LONG_RUN = 12  # in the time scale of X0, where there is no blow-up
_PLAIN_SCALE = 200  # binary exponents up to which the axes show the user's own units


def solution_figure(solutions: Sequence[Solution], *, both_models: bool = False) -> Figure:
    """A row for each model. A large network gets a summary in place of its entries.

    ``both_models`` says that the one solution, of a symmetric matrix, stands for both.
    """
    figure = style.new_figure(10.6, 4.3 * len(solutions) + 0.3 * both_models)
    rows = figure.subplots(len(solutions), 2, squeeze=False, width_ratios=[1.15, 1])
    if both_models:
        figure.supxlabel(MODELS_AGREE.replace("X X^T = X X", "$XX^T = XX$"), fontsize=10)
    for solution, (left, right) in zip(solutions, rows, strict=True):
        try:
            outcome = solution.outcome()
        except UndecidedError:
            left.set_title(f"{style.MODEL_TITLES[solution.model]}: undecided")
            left.set_axis_off()
            right.set_axis_off()
            continue
        if solution.matrix.size <= _MAX_DRAWN:
            draw_opinions(left, solution)
            draw_limit(right, solution, outcome)
        else:
            _draw_weights(left, solution, outcome)
            _draw_groups(right, outcome)
        if both_models:
            left.set_title(f"Both models: {_ending(solution)}")
    return figure


def draw_opinions(axes: Axes, solution: Solution) -> None:
    """The entries of X(t), coloured by their sign in the limit."""
    scaled, exponent = solution.matrix.scaled_dense()
    text = solution.blowup_time(6).to_dict()["blowup_time"]
    if text is None:
        times = np.linspace(0, _LONG_RUN / (np.linalg.norm(scaled, 2) or 1), _STEPS)
    else:
        end = float(min(Fraction(text) * Fraction(2) ** exponent, Fraction(10**300)))
        times = end * _LAST * np.sin(np.linspace(0, np.pi / 2, _STEPS))  # closer near the pole
    cells = np.random.default_rng(0).permutation(scaled.size)[:_MAX_CURVES]
    with np.errstate(all="ignore"):
        flow = double_flow(scaled, solution.model)
        curves = np.array([flow(moment)[0].flat[cells] for moment in times]).T
    plain = abs(exponent) <= _PLAIN_SCALE
    unit = 2.0**exponent if plain else 1.0
    fates = np.sign(_limit(solution, solution.outcome())).flat[cells]
    colours = [_FATES[sign][0] for sign in fates]
    lines = [np.column_stack([times / unit, curve * unit]) for curve in curves]
    faint = 0.9 if len(cells) <= 36 else 0.45
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.8, alpha=faint))
    decade = 10 ** np.floor(np.log10(unit / 2))
    axes.set_yscale("asinh", linear_width=decade / 2)
    axes.yaxis.set_major_locator(SymmetricalLogLocator(linthresh=decade, base=10))
    axes.minorticks_off()
    axes.autoscale()
    keys = [Line2D([], [], color=c, label=name) for s, (c, name) in _FATES.items() if s in fates]
    if text is not None:
        keys.append(axes.axvline(end / unit, color="black", ls="--", lw=0.8, label="blow-up"))
    free_corner: Any = "upper right" if text is None else "upper left"
    axes.legend(handles=keys, loc=free_corner, fontsize=9, labelspacing=0.3)
    sample = f" ({len(cells)} of {scaled.size:,})" if len(cells) < scaled.size else ""
    axes.set_title(f"{style.MODEL_TITLES[solution.model]}: {_ending(solution)}")
    axes.set_xlabel("time" if plain else f"time, in units of $2^{{{-exponent}}}$")
    axes.set_ylabel(f"opinions{sample}" + ("" if plain else f", in units of $2^{{{exponent}}}$"))


def draw_limit(axes: Axes, solution: Solution, outcome: Outcome) -> None:
    """The limit of X/|X|, with the agents sorted by faction."""
    u, v = (np.array(list(x.values())) for x in (outcome.weights, outcome.reputations))
    order = np.lexsort((-np.abs(u), -np.sign(v), -np.sign(u), u == 0))
    names = [solution.matrix.labels[i] for i in order]
    draw_matrix(axes, _limit(solution, outcome)[np.ix_(order, order)], names, "limit of $X/|X|$")
    axes.set_title(f"Final opinions: {_verdict(outcome)}")


def draw_matrix(
    axes: Axes, matrix: np.ndarray, names: Sequence[str], what: str = "opinion"
) -> None:
    _paint(axes, matrix)
    largest = np.abs(matrix).max() or 1
    bar = axes.inset_axes((1.03, 0, 0.045, 1))  # part of the panel, where a page shows it alone
    scale = np.linspace(largest, -largest, 255)[:, None]
    _paint(bar, scale, extent=(0, 1, -largest, largest), aspect="auto")
    bar.set_xticks([])
    bar.yaxis.set(ticks_position="right", label_position="right")
    bar.tick_params(labelsize=9)
    bar.set_ylabel(f"hostile  ←  {what}  →  friendly", fontsize=9)
    axes.set_xlabel("about whom")
    axes.set_ylabel("whose opinion")
    shown = [shortened(name, 16) for name in names] if len(names) <= _MAX_NAMED else []
    text: dict[str, Any] = {"parse_math": False, "usetex": False}
    text["fontsize"] = 9 if len(names) <= 16 else 6
    upright = max(map(len, shown), default=0) <= 2 and len(names) <= 16
    axes.set_xticks(range(len(shown)), shown, rotation=0 if upright else 90, **text)
    axes.set_yticks(range(len(shown)), shown, **text)


def _paint(axes: Axes, matrix: np.ndarray, **options: Any) -> None:
    # Every nonzero entry gets a visible tint, since the signs are what matters.
    strength = np.abs(matrix) / (np.abs(matrix).max() or 1)
    shades = np.sign(matrix) * (0.25 + 0.75 * np.sqrt(strength))
    axes.imshow(shades, cmap=OPINION_COLOURS, vmin=-1, vmax=1, interpolation="nearest", **options)


def _limit(solution: Solution, outcome: Outcome) -> np.ndarray:
    """In doubles, with 0 for the opinions of an undecided agent."""
    if outcome.rank is not None and outcome.rank > 1:
        with warnings.catch_warnings(action="ignore"):  # the outcome has the same note
            return np.array(solution.limit(6), dtype=float)
    return np.outer(list(outcome.weights.values()), list(outcome.reputations.values()))


def _ending(solution: Solution) -> str:
    time = str(solution.blowup_time(6))
    return "no blow-up" if time == "never" else f"blow-up at $t^*$ = {time}"


def _verdict(outcome: Outcome) -> str:
    if outcome.factions:
        sizes = " and ".join(f"{len(side):,}" for side in outcome.factions if side)
        rest = len(outcome.neutral) + len(outcome.undecided)
        noun = "factions" if all(outcome.factions) else "one faction"
        return f"{noun} of {sizes}" + (f"; {rest:,} in none" if rest else "")
    return "undecided" if outcome.balanced is None else f"not balanced, rank {outcome.rank}"


def _draw_weights(axes: Axes, solution: Solution, outcome: Outcome) -> None:
    weights = np.array(list(outcome.weights.values()))
    kind = "faction" if outcome.factions else "side"
    for sign, colour, name in ((1, style.FRIEND, f"{kind} 1"), (-1, style.ENEMY, f"{kind} 2")):
        if len(side := np.sort(sign * weights[sign * weights > 0])[::-1]):
            ranks = np.unique(np.geomspace(1, len(side), _MAX_POINTS).round().astype(int))
            label = name if outcome.rank == 1 else "all agents"
            axes.loglog(ranks, side[ranks - 1], ".-", markersize=3, color=colour, label=label)
            axes.legend()
    axes.set_title(f"{style.MODEL_TITLES[solution.model]}: {_ending(solution)}")
    axes.set_xlabel("agents, from the strongest opinions to the weakest")
    axes.set_ylabel("weight in the limit")


def _draw_groups(axes: Axes, outcome: Outcome) -> None:
    sides = outcome.factions or (outcome.splits or {}).get("rows", [[], []])
    kind = "faction" if outcome.factions else "side"
    groups = {f"{kind} 1": sides[0], f"{kind} 2": sides[1]}
    groups |= {"neutral": outcome.neutral, "undecided": outcome.undecided}
    counts = {name: len(members) for name, members in groups.items()}
    counts["on no side"] = len(outcome.weights) - sum(counts.values())
    colours = [style.FRIEND, style.ENEMY, style.GREY, style.ORANGE, style.PURPLE]
    bars = axes.barh(list(counts), list(counts.values()), color=colours)
    axes.bar_label(bars, fmt="{:,.0f}", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.18)
    axes.set_xlabel("agents")
    axes.set_title(_verdict(outcome).capitalize())
