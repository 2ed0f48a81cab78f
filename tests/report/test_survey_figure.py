"""The survey's figure shows the survey's own numbers, and hides none."""

import pytest

import symbolic_balance as sb
from symbolic_balance.report.survey_figure import survey_figure


def test_the_figure_shows_the_data_and_the_conjecture():
    result = sb.survey([5, 2], model="xxt", samples=100)
    medians, conjecture = survey_figure(result).axes[2].lines
    rows = result.to_json()["results"]
    assert list(medians.get_ydata()) == [rows[1]["scaled_time"], rows[0]["scaled_time"]]
    assert conjecture.get_ydata()[0] == result.conjectured_scaled_time


def test_each_panel_has_a_legend_and_no_marker_hides_its_interval():
    result = sb.survey([2, 3], model="x2", samples=10_000)
    figure = result.plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.draw_without_rendering()
    for axes in figure.axes:  # the report cuts each panel out at its tight box
        legend = axes.get_legend().get_window_extent()
        assert axes.get_tightbbox().y0 <= legend.y0 < legend.y1 < axes.get_window_extent().y0
    markers, _, (bars,) = figure.axes[0].containers[0]
    for row, bar in zip(result.results, bars.get_segments(), strict=True):
        assert tuple(bar[:, 1]) == pytest.approx(row.balanced.interval)
        low, high = figure.axes[0].transData.transform(bar)[:, 1]
        assert (high - low) * 72 / figure.dpi > markers.get_markersize() + markers.get_mew()
