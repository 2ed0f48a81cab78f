"""The benefit b* at which type B, from half of the population, beats defectors half of the time.

On one bank the probability rho(b) is smooth, so b* is a root, and its standard error is that of
rho(b*) over the slope. Direct runs give only noisy points, and a parabola in log b stands in.
"""

import math
from functools import cache
from os import PathLike
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.evolution.bank import Bank, bank_for_call
from symbolic_balance.evolution.chain import Chain, Estimate
from symbolic_balance.evolution.fits import power_law_fit, square_root_fit
from symbolic_balance.evolution.generations import Samples, count_no_blowup
from symbolic_balance.evolution.planning import Goal, sample_until_met
from symbolic_balance.evolution.population import (
    MAX_AGENTS,
    TYPES,
    Population,
    as_population,
    as_real,
    as_several,
)
from symbolic_balance.evolution.probabilities import by_direct_runs
from symbolic_balance.evolution.results import Threshold, ThresholdPoint
from symbolic_balance.evolution.settings import Settings, as_settings
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent

DEFAULT_RANGE = (1, 20)  # times the cost, as in the paper

_B = TYPES.index("B")
_SCAN = 9  # benefits in geometric progression, among which the first crossing is looked for
_FITTED = 5  # of those, nearest to the crossing, carry the parabola of the direct runs
_CLEAR = 4.0  # standard errors between rho and 1/2 that rule a crossing out
_SURE_SLOPE = 3.0  # standard errors of the parabola's slope; noise alone crosses 1/2 too
_STEP = 0.1  # of b, for the slope; under strong selection a bank's rho climbs in small stairs
_FLAT = 1e-9  # a change of rho that rounding could explain
_ROOT_TOLERANCE = 1e-7  # relative
_LINEAR = 0.1  # of b*: the largest error over which rho is straight enough to convert errors


@closes_bar
def threshold(
    size: Any,
    *,
    benefit: Any = None,
    cost: float = 1,
    selection: float = 1,
    self_play: bool = True,
    horizon: float = 10,
    method: str = "chain",
    stderr: float = 0.1,
    runs: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | PathLike[str] | None = None,
    bank: Bank | None = None,
    progress: Progress | bool | None = silent,
) -> Threshold:
    """The benefit b* above which type B beats defectors, and the fit of b* = gamma sqrt(n).

    :param size: one population size or several. Each starts with equal shares of B and D.
    :param benefit: the lowest and highest benefit to search; by default 1 and 20 times the cost.
    :param stderr: the chain's target for the standard error of b*.

    The other parameters are those of :func:`fixation`.

    >>> found = threshold(10, stderr=0.15).results[0]
    >>> found.crossing, round(found.benefit)
    ('found', 6)
    """
    populations = [as_population("BD", n) for n in as_several(size, "size", MAX_AGENTS)]
    if len(set(populations)) < len(populations):
        raise InputError("A size is given twice, and would count twice in the fit. Give each once.")
    settings = as_settings(cost, selection, self_play, horizon, method, stderr, runs, seed, store)
    if not settings.selection:
        raise InputError(
            "Without selection, B wins half of the time at every benefit, so there is no "
            "threshold. Give a selection strength above 0."
        )
    low, high = _as_range(benefit, settings.cost)
    scan = np.geomspace(low, high, _SCAN).tolist()
    find = _by_chain if method == "chain" else _by_direct_runs
    points, progress = [], as_progress(progress)
    with bank_for_call(bank, store, workers, scheduler) as opened:
        for population in populations:
            points.append(find(population, scan, settings, opened, progress))
            if bank is None:
                opened.clear()  # no other size can use these samples
    return Threshold(
        (low, high),
        settings,
        tuple(points),
        *square_root_fit(points),
        power_law_fit(points),
        sum(point.integrations for point in points),
        sum(point.no_blowup for point in points),
    )


def _as_range(benefit: Any, cost: float) -> tuple[float, float]:
    if benefit is None:
        as_real(cost, "cost", zero=False)
        benefit = [cost * end for end in DEFAULT_RANGE]
    ends = [as_real(b, "benefit", zero=False) for b in as_several(benefit, "benefit", MAX_AGENTS)]
    if min(ends) == max(ends):
        raise InputError("Give the lowest and the highest benefit to search, such as 1,20.")
    return min(ends), max(ends)


def _by_chain(
    population: Population, scan: list[float], settings: Settings, bank: Bank, progress: Progress
) -> ThresholdPoint:
    from scipy.optimize import brentq

    chain = Chain(population)

    def assess(samples: list[Samples]) -> tuple[ThresholdPoint, list[Goal]]:
        assert settings.stderr

        @cache
        def at(benefit: float) -> Estimate:
            return chain.solve(samples, settings._game(benefit))

        def lead(benefit: float) -> float:
            return float(at(benefit).values[_B]) - 0.5

        totals = sum(map(len, samples)), sum(map(count_no_blowup, samples))
        winning = next((k for k, benefit in enumerate(scan) if lead(benefit) > 0), None)
        if winning:
            ends = scan[winning - 1], scan[winning]
            b = brentq(lead, *ends, xtol=_ROOT_TOLERANCE * ends[0], rtol=_ROOT_TOLERANCE)
        else:
            b = scan[-1 if winning is None else 0]
        rise = abs(lead(b * (1 + _STEP)) - lead(b * (1 - _STEP)))
        error = float(at(b).stderr[_B])
        if max(rise, abs(lead(b)), error) < _FLAT:
            raise UndecidedError(
                f"B wins half of the time all around b = {b:.3g}, to rounding, so no threshold "
                "can be told. Give a larger selection strength or a longer horizon."
            )
        slope = max(rise, _FLAT) / (2 * _STEP * b)
        allowed = slope * min(settings.stderr, _LINEAR * b)
        if rise < error:  # the slope may be mere noise, so plan only a modest step on it
            allowed = max(allowed, error / 2)
        if winning:
            point = ThresholdPoint(chain.size, b, error / slope, "found", None, None, *totals)
        else:
            side = "above" if winning is None else "below"
            point = ThresholdPoint(chain.size, None, None, side, 0.5 + lead(b), error, *totals)
            allowed = max(allowed, abs(lead(b)) / _CLEAR)
        return point, [Goal(at(b), _B, allowed)]

    return sample_until_met(chain, bank, settings._source, assess, progress)[0]


def _by_direct_runs(
    population: Population, scan: list[float], settings: Settings, bank: Bank, progress: Progress
) -> ThresholdPoint:
    played = by_direct_runs(population, scan, settings, bank, progress)
    leads = np.array([point.probability["B"] - 0.5 for point in played.results])
    errors = np.array([point.stderr["B"] for point in played.results])
    totals = played.integrations, played.no_blowup
    losing = int(np.sum(leads <= 0))  # unlike the first win, one stray point moves this by one
    first = min(max(0, losing - (_FITTED + 1) // 2), _SCAN - _FITTED)
    near, logs = slice(first, first + _FITTED), np.log(scan)
    centre = logs[near].mean()
    parabola, covariance = np.polyfit(
        logs[near] - centre, leads[near], 2, w=1 / errors[near], cov="unscaled"
    )
    too_few = UndecidedError(
        f"{settings.runs:,} runs are too few to place or rule out a crossing for {population.size} "
        "agents. Use more runs, a wider range of benefits, or the method 'chain'."
    )
    for root in np.roots(parabola):
        x = float(root.real)
        powers, rates = np.array([x * x, x, 1]), np.array([2 * x, 1, 0])
        slope = float(rates @ parabola)
        if not root.imag and slope > 0 and logs[0] <= centre + x <= logs[-1]:
            if slope < _SURE_SLOPE * math.sqrt(rates @ covariance @ rates):
                raise too_few
            b = math.exp(centre + x)
            error = b * math.sqrt(powers @ covariance @ powers) / slope
            return ThresholdPoint(population.size, b, error, "found", None, None, *totals)
    if losing not in (0, _SCAN):
        raise too_few
    edge, side = (-1, "above") if losing else (0, "below")
    edge_values = 0.5 + float(leads[edge]), float(errors[edge])
    return ThresholdPoint(population.size, None, None, side, *edge_values, *totals)
