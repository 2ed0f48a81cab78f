"""Surveys against known probabilities."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import symbolic_balance as sb
from symbolic_balance.surveys import Share, batches
from symbolic_balance.surveys.conjecture import conjectured_scaled_time
from symbolic_balance.surveys.ensembles import ENSEMBLES, Ensemble
from symbolic_balance.surveys.verdicts import Verdicts


def near(share, probability):
    return abs(share.value - probability) < 4 * math.sqrt(probability / share.total)


def test_gaussian_two_by_two():
    x2, xxt = sb.survey(2, samples=60_000).results
    assert near(x2.balanced, 7 / 16)
    assert near(x2.no_blowup, (3 - math.sqrt(2)) / 4)
    assert (xxt.balanced.value, xxt.no_blowup.value) == (1, 0)


def test_gaussian_ten_by_ten():
    x2, xxt = sb.survey(10, samples=5_000).results
    assert near(x2.balanced, 0.022)
    assert near(x2.no_blowup, 0.152)
    assert xxt.balanced.value == 1
    # The ensemble is blind to the sign of each agent, so each tosses a coin for its side.
    coins = stats.binom.pmf(range(6), 10, 0.5) * [2, 2, 2, 2, 2, 1]
    assert stats.chisquare(xxt.smaller_faction, coins * 5_000).pvalue > 1e-3


def test_the_blowup_times_of_scalars():
    (row,) = sb.survey(1, model="x2", ensemble="uniform", mean=2, samples=4_000).results
    assert stats.kstest(1 / row.blowup_times, stats.uniform(1, 2).cdf).pvalue > 1e-3
    assert row.time_quantiles()[0.25] == pytest.approx(1 / 2.5, rel=0.02)


@pytest.mark.parametrize(("mean", "one_faction"), [(1, 1), (0, 0), (-1, 0)])
def test_large_symmetric_matrices(mean, one_faction):
    for row in sb.survey(50, ensemble="symmetric", mean=mean, samples=40).results:
        assert (row.balanced.value, row.one_faction.value) == (1, one_faction)


def test_normal_matrices_keep_their_ties():
    x2, xxt = sb.survey(2, ensemble="normal", samples=20_000).results
    # Balance needs a positive real eigenvalue, and a complex pair blows up only under X X^T.
    assert near(x2.balanced, (1 + math.sqrt(2)) / 4)
    assert xxt.balanced == x2.balanced
    assert near(xxt.no_blowup, (math.sqrt(2) - 1) / 4)


@pytest.mark.parametrize("name", ENSEMBLES)
def test_entries_have_the_mean_asked_for(name):
    stack = ENSEMBLES[name].draw(np.random.default_rng(0), (3, 150, 150), 0.5)
    if name == "normal":
        stack = np.einsum("kij,kj,klj->kil", stack.frames, stack.eigenvalues.real, stack.frames)
    assert stack.mean() == pytest.approx(0.5, abs=0.03)


def test_scaled_times_near_the_conjecture():
    assert conjectured_scaled_time() == pytest.approx(0.646644, abs=1e-6)
    result = sb.survey([10, 40, 160], model="xxt", ensemble="uniform", samples=20)
    gaps = [
        row["scaled_time"] / result.conjectured_scaled_time - 1
        for row in result.to_json()["results"]
    ]
    assert gaps[0] > gaps[1] > gaps[2] > 0
    assert gaps[2] < 0.05
    assert sb.survey(2, mean=1, samples=1).conjectured_scaled_time is None


@pytest.mark.parametrize(("count", "total"), [(0, 10), (3, 10), (10, 10), (220, 10_000)])
def test_intervals_are_wilsons(count, total):
    expected = stats.binomtest(count, total).proportion_ci(method="wilson")
    assert Share(count, total).interval == pytest.approx(tuple(expected))


@pytest.mark.parametrize("samples", [6, 7, 20, 501])
def test_the_interval_of_the_median(samples):
    (row,) = sb.survey(3, model="xxt", samples=samples).results
    assert row.median_interval() == tuple(
        stats.quantile_test(row.blowup_times).confidence_interval()
    )


def test_undecided_matrices_are_counted_and_widen_the_intervals(monkeypatch):
    (decided,) = sb.survey(2, model="x2", ensemble="signs", samples=200, workers=1).results
    monkeypatch.setattr(batches, "exact_verdict", lambda *_: Verdicts.unknown(1))
    (row,) = sb.survey(2, model="x2", ensemble="signs", samples=200, workers=1).results
    assert row.undecided == row.close_calls == np.isnan(row.blowup_times).sum() > 0
    assert decided.undecided == 0
    for name in ("balanced", "no_blowup"):
        low, high = getattr(row, name).interval
        assert (
            low <= getattr(decided, name).interval[0] < getattr(decided, name).interval[1] <= high
        )


def test_a_seed_gives_the_same_results_anywhere():
    distributed = pytest.importorskip("distributed")

    def run(sizes=(3, 6), **options):
        result = sb.survey(sizes, samples=2_500, **{"seed": 5} | options)
        return result.to_json()["results"][-1], result.results[-1].blowup_times.tobytes()

    here = run(workers=1)
    assert run(workers=2) == here == run(6, model="xxt")
    assert run(seed=6) != here
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(scheduler=cluster.scheduler_address) == here


def test_memory_grows_only_by_the_times_kept():
    def peak(samples):
        tracemalloc.start()
        sb.survey(3, model="x2", samples=samples, workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(42_000) - peak(2_000) < 10 * 40_000


def test_progress_reaches_the_end():
    calls = []
    sb.survey([2, 3], samples=1_500, progress=lambda *call: calls.append(call))
    assert ("Size 2", 1_500, 1_500) in calls
    assert calls[-1] == ("Size 3", 1_500, 1_500)


def test_the_frame_is_flat_and_jupyter_gets_the_tables():
    result = sb.survey([1, 4], mean=-9, samples=40, progress=True)
    frame = result.to_frame().set_index(["size", "model"])
    assert {dtype.kind for dtype in frame.dtypes} == {"i", "f"}
    row, cells = result.results[-1], frame.loc[4, "xxt"]
    assert (cells.balanced_low, cells.balanced_high) == row.balanced.interval
    assert cells.time_q50 == pytest.approx(np.median(row.blowup_times))
    assert frame.loc[1, "x2"][["time_q50", "scaled_time_low", "smaller_faction_mean"]].isna().all()
    assert result._repr_html_().count("<table>") == 3


def test_a_new_ensemble_is_one_function_and_one_entry(monkeypatch):
    def friends(generator, shape, mean):
        return generator.exponential(size=shape)

    monkeypatch.setitem(ENSEMBLES, "friends", Ensemble(friends, "positive entries"))
    rows = sb.survey(4, ensemble="friends", samples=50).results
    assert [row.one_faction.value for row in rows] == [1, 1]


@pytest.mark.parametrize(
    ("sizes", "options", "words"),
    [
        ([], {}, "no sizes"),
        (0, {}, "size must be"),
        ("2,5", {}, "whole number"),
        (range(1, 10**12), {}, "2,000"),
        (2, {"ensemble": "cauchy"}, "gaussian, uniform"),
        (2, {"ensemble": "signs", "mean": 2}, "from -1 to 1"),
        (2, {"mean": math.nan}, "mean"),
        (2, {"samples": 0}, "samples"),
        ([2, 3], {"samples": 10**8}, "keeps up to"),
        (2, {"seed": -1}, "seed"),
        (2, {"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(sizes, options, words):
    with pytest.raises(sb.InputError, match=words):
        sb.survey(sizes, **options)
