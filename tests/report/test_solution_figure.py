"""The figure of a solution says what its colours mean, and they mean that."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import symbolic_balance as sb
from symbolic_balance.report.solution_figure import solution_figure


def meanings(axes):
    legend = axes.get_legend()
    keys = zip(legend.legend_handles, legend.get_texts(), strict=True)
    return {to_hex(line.get_color()): text.get_text() for line, text in keys}


def test_a_curve_has_the_colour_of_its_limit():
    # The entry that starts at -5 is still negative at the right edge, but its limit is 0.
    curves, _ = sb.solve([[2, 0, 0], [0, -5, 0], [-1, 0, 0]], "x2").plot().axes
    (lines,) = curves.collections
    starts = [line[0, 1] for line in lines.get_segments()]
    said = dict(
        zip(starts, map(meanings(curves).get, map(to_hex, lines.get_colors())), strict=True)
    )
    no_sign = "has no sign in the limit"
    assert said == {2: "ends friendly", -1: "ends hostile", -5: no_sign, 0: no_sign}


def test_the_colour_bar_reads_off_the_limit():
    _, final = sb.solve([[4, -2], [-2, 1]]).plot().axes  # the limit is this matrix over 5
    (bar,) = final.child_axes
    heights = np.linspace(*bar.get_ylim()[::-1], len(shades := bar.images[0].get_array()))
    read = [heights[np.abs(shades - x).argmin()] for x in final.images[0].get_array().flat]
    assert read == pytest.approx([0.8, -0.4, -0.4, 0.2], abs=0.005)


def test_one_row_for_both_models_says_why():
    figure = solution_figure([sb.solve([[1, 2], [2, 1]])], both_models=True)
    assert figure.axes[0].get_title() == "Both models: blow-up at $t^*$ = 0.333333"
    assert "symmetric" in figure.get_supxlabel()
