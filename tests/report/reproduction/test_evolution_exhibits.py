"""The report's figures of the simulations."""

import json
from dataclasses import replace

import pytest

from symbolic_balance import threshold
from symbolic_balance.evolution import Bank
from symbolic_balance.report.reproduction import evolution_exhibits, exhibit
from symbolic_balance.report.reproduction.plan import Rules


def test_a_study_without_any_threshold_is_still_drawn(tiny_study):
    with Bank(workers=1) as bank:
        none = threshold([8, 10], benefit=(1, 2), stderr=1, bank=bank)
    bare = replace(tiny_study, thresholds=dict.fromkeys(tiny_study.thresholds, none))
    shown = evolution_exhibits.cooperation(bare)
    assert "b* is above 2 at n = 8 and 10" in shown.alts[-1]
    fits = evolution_exhibits.fits(bare)
    assert json.loads(fits.numbers)["residuals"] == {}
    assert len(exhibit.images(fits.figure)[1]) == 1


def test_the_shares_without_blowup_have_their_intervals(tiny_study):
    shortest, *others = evolution_exhibits.horizons(tiny_study).figure.axes[-1].containers
    assert len(others) == 2
    bars = shortest.lines[2][0].get_segments()
    for result, bar in zip(tiny_study.curves["AD", Rules(horizon=1)], bars, strict=True):
        point = result.results[-1]
        reach = 1.96 * point.no_blowup_share_stderr
        ends = [point.no_blowup_share - reach, point.no_blowup_share + reach]
        assert reach > 0 and bar[:, 1] / 100 == pytest.approx(ends, abs=1e-4)
