"""Results in Python and Jupyter."""

import math

import numpy as np
import pytest

import symbolic_balance as sb


@pytest.fixture(scope="module")
def fixation():
    return sb.fixation("ABD", [3, 8], size=4, stderr=0.05, progress=True)


@pytest.fixture(scope="module")
def threshold():
    return sb.threshold([4, 20], benefit=(1, 7), stderr=0.5, progress=True)


def test_the_frame_of_a_fixation_has_a_number_in_each_cell(fixation):
    frame = fixation.to_frame()
    assert {dtype.kind for dtype in frame.dtypes} == {"i", "f"}
    assert frame.benefit.tolist() == [3, 8]
    assert frame.stderr_D.tolist() == [point.stderr["D"] for point in fixation.results]
    assert frame.filter(like="probability_").sum(axis=1).tolist() == pytest.approx([1, 1])


def test_the_frame_of_a_threshold_has_nan_for_what_is_missing(threshold):
    small, large = threshold.to_frame().itertuples()
    assert (small.size, small.benefit) == (4, threshold.results[0].benefit)
    assert large.crossing == "above"
    assert math.isnan(large.benefit) and math.isnan(small.edge_probability)


def test_jupyter_gets_a_table_and_a_picture(fixation, threshold):
    assert ">B wins</th>" in fixation._repr_html_()
    assert ">no crossing from 1 to 7" in threshold._repr_html_()
    for result in (fixation, threshold):
        assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_progress_that_cannot_be_called_is_refused():
    with pytest.raises(sb.InputError, match="progress must be"):
        sb.fixation("BD", 3, size=2, progress="yes")


@pytest.mark.parametrize("method", ["chain", "direct"])
def test_the_error_of_the_share_without_blowup_is_its_scatter(method):
    options = {"size": 3, "horizon": 1, "method": method, "stderr": 0.1, "runs": 30, "workers": 1}
    points = [sb.fixation("AB", 8, seed=seed, **options).results[0] for seed in range(40)]
    scatter = np.std([point.no_blowup_share for point in points], ddof=1)
    assert np.mean([p.no_blowup_share_stderr for p in points]) == pytest.approx(scatter, rel=0.35)
