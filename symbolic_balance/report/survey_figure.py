"""The figure of a survey."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from symbolic_balance.report.style import GREY, MODEL_COLOURS, MODEL_TITLES, new_figure
from symbolic_balance.surveys import Survey, SurveyRow

# The models coincide on symmetric matrices, so each has its own line and stands a little aside.
_LINES = {"x2": "--", "xxt": "-"}
_ASIDE = {"x2": -1, "xxt": 1}
_GAP = 0.012  # of the width of a panel
_MOST_TICKS = 8
_LEGEND: dict[str, Any] = {"ncols": 3, "frameon": False, "fontsize": 9, "columnspacing": 1}


def survey_figure(result: Survey) -> Figure:
    """The shares, the scaled blow-up times, and the factions at the largest size."""
    figure = new_figure(9.5, 7.6)
    (balanced, no_blowup), (times, factions) = figure.subplots(2, 2)
    sizes = sorted({row.size for row in result.results})
    models = dict.fromkeys(row.model for row in result.results)
    for model in models:
        rows = sorted((row for row in result.results if row.model == model), key=lambda r: r.size)
        style: dict[str, Any] = {
            "color": MODEL_COLOURS[model],
            "linestyle": _LINES[model],
            "linewidth": 1,
            "marker": "o",
            "markersize": 1.5,  # or it would hide an interval of 1 %
            "label": MODEL_TITLES[model],
        }
        shift = (1.44 * sizes[-1] / sizes[0]) ** (_GAP * _ASIDE[model] * (len(models) > 1))
        _draw_shares(balanced, rows, "balanced", shift, style)
        _draw_shares(no_blowup, rows, "no_blowup", shift, style)
        _draw_times(times, rows, shift, style | {"markersize": 4})
        _draw_factions(factions, rows[-1], style | {"markersize": 4})
    if limit := result.conjectured_scaled_time:
        name = f"conjectured limit, {limit:.4f}"
        times.axhline(limit, color=GREY, linestyle=":", label=name)
    for axes, title in ((balanced, "End balanced"), (no_blowup, "Never blow up")):
        axes.set(title=title, ylabel="share, with 95 % interval", ylim=(-0.04, 1.04))
    times.set(title="Finite blow-up times", ylabel=r"$t^*\sqrt{n}$: median and quartiles")
    factions.set(
        title=f"Factions of the balanced ends at $n$ = {sizes[-1]}",
        xlabel="agents in the smaller faction",
        ylabel="share of the balanced ends",
        xlim=(-0.5, sizes[-1] // 2 + 0.5),
    )
    factions.set_ylim(bottom=0)
    factions.locator_params(axis="x", integer=True, min_n_ticks=1)
    ticks = sizes[:: math.ceil(len(sizes) / _MOST_TICKS)]
    for axes in (balanced, no_blowup, times):
        axes.set(xscale="log", xlabel="agents $n$", xlim=(sizes[0] / 1.2, sizes[-1] * 1.2))
        axes.set_xticks(ticks, map(str, ticks))
        axes.xaxis.set_minor_locator(NullLocator())
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            # The report shows each panel alone. Inside one, a legend would pass for results.
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), **_LEGEND)
        else:
            axes.text(0.5, 0.5, "none", color=GREY, ha="center", transform=axes.transAxes)
    drawn = f"The {result.ensemble}"
    if result.mean is not None:
        drawn = f"{result.ensemble.capitalize()} ensemble, mean {result.mean:g}"
    samples = result.results[0].samples
    figure.suptitle(f"{drawn}: {samples:,} matrices of each size", parse_math=False)
    return figure


def _draw_shares(
    axes: Axes, rows: list[SurveyRow], name: str, shift: float, style: dict[str, Any]
) -> None:
    shares = [getattr(row, name) for row in rows]
    values = np.array([share.value for share in shares])
    errors = np.abs(np.array([share.interval for share in shares]).T - values)
    sizes = [row.size * shift for row in rows]
    axes.errorbar(sizes, values, errors, capsize=4, elinewidth=1.2, **style)


def _draw_times(axes: Axes, rows: list[SurveyRow], shift: float, style: dict[str, Any]) -> None:
    points = [
        [row.size * shift, *(quantiles[level] * math.sqrt(row.size) for level in (0.25, 0.5, 0.75))]
        for row in rows
        if (quantiles := row.time_quantiles())
    ]
    if points:
        sizes, low, median, high = np.array(points).T
        axes.plot(sizes, median, **style)
        axes.vlines(sizes, low, high, color=style["color"], alpha=0.35, linewidth=5)


def _draw_factions(axes: Axes, row: SurveyRow, style: dict[str, Any]) -> None:
    if count := row.balanced.count:
        style = style | {"label": f"{style['label']}, {count:,} ends"}
        axes.plot(np.array(row.smaller_faction) / count, **style)
