"""Figures 4, S1 and S2, and those on the open questions."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import setp
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from symbolic_balance.evolution import Fixation, Threshold
from symbolic_balance.evolution.results import Z_95
from symbolic_balance.report import style
from symbolic_balance.report.evolution_figures import draw_fixation, draw_threshold
from symbolic_balance.report.reproduction.exhibit import (
    Exhibit,
    as_json_file,
    finish,
    panel_grid,
)
from symbolic_balance.report.reproduction.judging import chances, extent, thresholds_text
from symbolic_balance.report.reproduction.number_text import CONTESTS, FOLLOWED, in_words
from symbolic_balance.report.reproduction.plan import (
    MAIN,
    NO_SELF_PLAY,
    OTHER_HORIZONS,
    OTHER_SELECTIONS,
    PAIRS,
    PAPER_GAMMA,
    PAPER_GAMMA_REACH,
    Rules,
)
from symbolic_balance.report.reproduction.study import Study

_BANDS = "Bands and bars are 95 % intervals, and a dotted line is the chance of a neutral type."
_NESTED_WIDTHS = (6, 3.5, 1.2)  # of the horizons' curves, so that those that coincide all show
_WHOLE_TICKS: dict[str, Any] = {"integer": True, "steps": [1, 2, 5, 10]}
_ASIDE = 0.02  # of an axis, between the error bars of two curves
_LEGEND_ROWS = 3
_PALEST = 0.85  # of viridis, whose order survives colour blindness and grey print


def cooperation(study: Study) -> Exhibit:
    figure, panels = panel_grid(len(PAIRS) + 1)
    return Exhibit(
        "Figure 4. The evolution of cooperation",
        "The chance to take over a population from half of it, and the benefit b* at which B does "
        f"so against defectors half of the time; {study.thresholds[MAIN].settings.rules}. {_BANDS}",
        figure,
        _draw_variant(panels, study, MAIN, ""),
        _numbers(study, [MAIN]),
    )


def three_types(study: Study) -> Exhibit:
    results = study.curves["ABD", MAIN]
    figure, panels = panel_grid(len(results))
    alts = []
    for axes, result in zip(panels, results, strict=True):
        draw_fixation(axes, result)
        axes.locator_params(axis="x", **_WHOLE_TICKS)
        finish(axes, f"{CONTESTS['ABD']}, $n$ = {result.size}", loc="upper center", ncols=3)
        ranges = (f"{kind} {extent(chances([result], kind))}" for kind in result.agents)
        alts.append(f"The chances of three types against the benefit: {'; '.join(ranges)}.")
    return Exhibit(
        "Figure S1. Three types",
        "Each type starts with a third of the population; where 3 does not divide n, the nearest "
        f"starts are averaged. This study stops at n = {results[-1].size}. {_BANDS}",
        figure,
        alts,
        as_json_file({"fixation": [result.to_json() for result in results]}),
    )


def selection_strengths(study: Study) -> Exhibit:
    variants = [Rules(selection=strength) for strength in OTHER_SELECTIONS]
    figure, panels = panel_grid(len(variants) * (len(PAIRS) + 1), len(variants))
    columns = [
        _draw_variant(panels[k :: len(variants)], study, rules, f", selection {rules.selection:g}")
        for k, rules in enumerate(variants)
    ]
    return Exhibit(
        "Figure S2. Other selection strengths",
        f"Figure 4 at the selection strengths {in_words(OTHER_SELECTIONS)}. {_BANDS}",
        figure,
        [alt for row in zip(*columns, strict=True) for alt in row],
        _numbers(study, variants),
    )


def without_self_play(study: Study) -> Exhibit:
    figure, panels = panel_grid(len(PAIRS) + 1)
    return Exhibit(
        "Self-play",
        "The paper’s formula for the payoff lets an agent play itself, and its text does not say "
        f"whether that is meant. This is Figure 4 without those games. {_BANDS}",
        figure,
        _draw_variant(panels, study, NO_SELF_PLAY, ", no self-play"),
        _numbers(study, [NO_SELF_PLAY]),
    )


def horizons(study: Study) -> Exhibit:
    variants = sorted([MAIN, *(Rules(horizon=horizon) for horizon in OTHER_HORIZONS)])
    figure, (*panels, last) = panel_grid(len(PAIRS) + 1)
    colours, size = _shades(len(variants)), study.plan.sizes[0]
    alts = []
    for axes, pair in zip(panels, PAIRS, strict=True):
        curves = {f"horizon {r.horizon:g}": study.curves[pair, r][0] for r in variants}
        alts.append(_draw_curves(axes, pair, curves, f", n = {size}", _NESTED_WIDTHS))
    low = [r for rules in variants for r in chances(study.curves["AD", rules][:1], "A")]
    panels[PAIRS.index("AD")].set_ylim(0, 2 * max(low).value)  # or the curves could not be seen
    shares: list[float] = []
    for place, (rules, colour) in enumerate(zip(variants, colours, strict=True)):
        points = [result.results[-1] for result in study.curves["AD", rules]]
        ends = [100 * point.no_blowup_share for point in points]
        reach = [100 * Z_95 * (point.no_blowup_share_stderr or 0) for point in points]
        sizes = np.array(study.plan.sizes) + (place - 1) * _ASIDE * np.ptp(study.plan.sizes)
        line, name = "so^"[place] + "-", f"horizon {rules.horizon:g}"
        last.errorbar(sizes, ends, reach, fmt=line, color=colour, ms=3, capsize=3, label=name)
        shares += ends
    last.set(xlabel="Population size $n$", ylabel="Generations without blow-up, %")
    last.set(ylim=(0, 1.25 * last.get_ylim()[1]), xticks=study.plan.sizes)
    title = f"{CONTESTS['AD']}, b = {study.plan.benefits[-1]:g}"
    finish(last, title, framed=True, loc="upper center", ncols=3, handlelength=1.2)
    alts.append(f"{title}: {min(shares):.0f} to {max(shares):.0f} % of generations do not blow up.")
    return Exhibit(
        "The horizon",
        "The paper ends a generation at its blow-up, and some generations have none. Here they end "
        f"at a horizon, t = {MAIN.horizon:g} in the other figures. The curves are for n = {size}; "
        f"the verdict and the file of numbers cover every size. {_BANDS} A against defectors has "
        "its own scale.",
        figure,
        alts,
        _numbers(study, variants),
    )


def fits(study: Study) -> Exhibit:
    result = study.thresholds[MAIN]
    found = [(p.size, p.benefit, p.stderr) for p in result.results if p.benefit is not None]
    n, benefits, errors = np.array(found).reshape(-1, 3).T
    curves = {}
    if result.gamma is not None:
        curves["the square root"] = result.gamma * np.sqrt(n)
    if law := result.power_law:
        curves["the free exponent"] = law.coefficient * n**law.exponent
    figure, (axes,) = panel_grid(1)
    axes.axhline(0, color=style.GREY, lw=0.8, label="a perfect fit")
    looks = (style.VERMILION, "o-", -0.3), (style.GREEN, "s--", 0.3)  # apart, for both bars to show
    alt = "The distance of b* from each fitted curve, against the population size."
    for (name, curve), (colour, form, aside) in zip(curves.items(), looks, strict=False):
        gaps = benefits - curve
        axes.errorbar(
            n + aside, gaps, Z_95 * errors, fmt=form, color=colour, ms=4, capsize=4, label=name
        )
        alt += f" For {name} it runs from {gaps.min():.2f} to {gaps.max():.2f}."
    axes.set(xlabel="Population size $n$", ylabel="$b^*$ less the fit", xticks=study.plan.sizes)
    finish(axes, "What the two fits leave over", framed=True)
    residuals = {name: (benefits - curve).tolist() for name, curve in curves.items()}
    return Exhibit(
        "The square root beside a free exponent",
        "The thresholds of Figure 4, less each of the curves fitted to them. Bars are the 95 % "
        "intervals of b*.",
        figure,
        [alt],
        as_json_file(
            {"thresholds": [result.to_json()], "sizes": n.tolist(), "residuals": residuals}
        ),
    )


def _draw_variant(panels: list[Axes], study: Study, rules: Rules, suffix: str) -> list[str]:
    """The three contests and b*. Returns what each panel shows."""
    alts = [
        _draw_curves(axes, pair, {f"n = {r.size}": r for r in study.curves[pair, rules]}, suffix)
        for axes, pair in zip(panels, PAIRS, strict=False)
    ]
    return [*alts, _draw_thresholds(panels[-1], study.thresholds[rules], suffix)]


def _draw_curves(
    axes: Axes, pair: str, curves: dict[str, Fixation], suffix: str, widths: Sequence[float] = ()
) -> str:
    kind, title = FOLLOWED[pair], CONTESTS[pair] + suffix
    for (name, result), colour in zip(curves.items(), _shades(len(curves)), strict=True):
        draw_fixation(axes, result, types=kind, colour=colour, label=name)
    for line, width in zip(axes.get_legend_handles_labels()[0], widths, strict=False):
        setp(line, linewidth=width)
    axes.set_ylabel(f"Chance that {kind} takes over")
    axes.locator_params(axis="x", **_WHOLE_TICKS)
    columns = math.ceil(len(curves) / _LEGEND_ROWS)
    finish(axes, title, loc="lower right" if pair == "AB" else "upper left", ncols=columns)
    return f"{title}: the chance of {kind} runs {extent(chances(curves.values(), kind))}."


def _draw_thresholds(axes: Axes, result: Threshold, suffix: str) -> str:
    self_play = result.settings.self_play
    draw_threshold(axes, result, fits=self_play)
    sizes = np.linspace(*axes.dataLim.intervalx)
    low, high = ((PAPER_GAMMA + side * PAPER_GAMMA_REACH) * np.sqrt(sizes) for side in (-1, 1))
    name = rf"paper: $({PAPER_GAMMA} \pm {PAPER_GAMMA_REACH})\,\sqrt{{n}}$"
    axes.fill_between(sizes, low, high, color=style.GREY, alpha=0.35, lw=0, zorder=0, label=name)
    axes.set_ylim(bottom=0)
    finish(axes, f"The threshold{suffix}", framed=True, loc="lower right" if self_play else "best")
    return f"The threshold{suffix}, beside the paper’s curve: b* is {thresholds_text(result)}."


def _shades(count: int) -> list[str]:
    return [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, _PALEST, count))]


def _numbers(study: Study, variants: Iterable[Rules]) -> bytes:
    """The documents of ``fixation --json`` and ``threshold --json``."""
    document: dict[str, list[Any]] = {"fixation": [], "thresholds": []}
    for rules in variants:
        document["fixation"] += [r.to_json() for pair in PAIRS for r in study.curves[pair, rules]]
        if rules in study.thresholds:
            document["thresholds"].append(study.thresholds[rules].to_json())
    return as_json_file(document)
