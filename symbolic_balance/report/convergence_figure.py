"""The work-precision plot of solvers."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from symbolic_balance.report import style
from symbolic_balance.testing.convergence import Convergence

_COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.PURPLE, style.ORANGE)


def convergence_figure(results: Sequence[Convergence]) -> Figure:
    """The error against the steps, with the fitted order, and against the time taken."""
    figure = style.new_figure(9, 4.2)
    by_steps, by_seconds = figure.subplots(1, 2, sharey=True)
    lines, names = [], []
    for result, colour, marker in zip(results, cycle(_COLOURS), cycle("os^Dv<>"), strict=False):
        steps, errors, seconds = map(np.array, (result.steps, result.errors, result.seconds))
        shown = np.isfinite(errors) & (errors > 0)
        for axes, work in ((by_steps, steps), (by_seconds, seconds)):
            (line,) = axes.loglog(work[shown], errors[shown], color=colour, marker=marker, ms=4)
        lines.append(line)
        names.append(f"{result.name}, order {result.order:z.2f}")
        last = result.steps.index(result.fitted[-1])
        ends = steps[[0, last]]
        fit = errors[last] * (ends / steps[last]) ** -result.order
        (slope,) = by_steps.loglog(ends, fit, color=style.GREY, linestyle=":", linewidth=1)
    by_steps.set(xlabel="steps", ylabel="relative error of $X(t)$")
    by_seconds.set(xlabel="seconds")
    figure.legend(
        [*lines, slope], [*names, "slope of that order"], loc="outside lower center", ncols=4
    )
    first = results[0]
    figure.suptitle(
        f"Work and precision for {style.MODEL_TITLES[first.model]} at t = {first.t:.4g}"
    )
    return figure
