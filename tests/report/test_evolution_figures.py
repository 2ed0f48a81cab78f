"""The figures of fixation probabilities and thresholds show the results' own numbers."""

import numpy as np
import pytest

import symbolic_balance as sb
from symbolic_balance.report.evolution_figures import fixation_figure, threshold_figure


def test_the_band_of_a_figure_is_the_interval():
    result = sb.fixation({"B": 2, "D": 2}, [9, 1, 3, 5, 7], stderr=0.05)
    (axes,) = fixation_figure(result).axes
    corners = axes.collections[0].get_paths()[0].vertices
    at_9 = corners[corners[:, 0] == 9, 1]
    assert (at_9.min(), at_9.max()) == result.results[0].interval("B")
    assert list(axes.lines[0].get_xdata()) == [1, 3, 5, 7, 9]


def test_a_figure_of_one_size_has_whole_ticks_and_its_legend_outside():
    figure = threshold_figure(sb.threshold(5, stderr=0.5))
    figure.draw_without_rendering()
    (axes,), (legend,) = figure.axes, figure.legends
    assert all(tick == round(tick) for tick in axes.get_xticks())
    assert not legend.get_window_extent().overlaps(axes.get_window_extent())


def test_the_threshold_figure_draws_the_fit():
    result = sb.threshold([4, 6], stderr=0.5)
    (axes,) = threshold_figure(result).axes
    (curve,) = (line for line in axes.lines if "sqrt" in line.get_label())
    assert curve.get_ydata() == pytest.approx(result.gamma * np.sqrt(curve.get_xdata()))
