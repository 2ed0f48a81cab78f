"""Fixation probabilities, by the chain or by direct runs."""

import math
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from symbolic_balance.evolution.bank import Bank, bank_for_call
from symbolic_balance.evolution.chain import TIME, Chain, Estimate
from symbolic_balance.evolution.direct import Tally, run_all
from symbolic_balance.evolution.generations import Samples, count_no_blowup
from symbolic_balance.evolution.planning import Goal, sample_until_met
from symbolic_balance.evolution.population import (
    MAX_BENEFITS,
    TYPES,
    Population,
    as_population,
    as_real,
    as_several,
)
from symbolic_balance.evolution.results import Fixation, FixationPoint
from symbolic_balance.evolution.settings import Settings, as_settings
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent


@closes_bar
def fixation(
    agents: Any,
    benefit: Any,
    *,
    size: int | None = None,
    cost: float = 1,
    selection: float = 1,
    self_play: bool = True,
    horizon: float = 10,
    method: str = "chain",
    stderr: float = 0.01,
    runs: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | PathLike[str] | None = None,
    bank: Bank | None = None,
    progress: Progress | bool | None = silent,
) -> Fixation:
    """The chance that each type takes over the population, with its standard error.

    Agents of type A follow X' = X X, those of type B follow X' = X X^T, and D always defects.
    The result depends on neither ``workers``, ``scheduler``, ``store`` nor ``bank``.

    :param agents: counts such as ``{"B": 5, "D": 5}``; or, with ``size``, the types that share
        the population equally, such as ``"ABD"``.
    :param benefit: one benefit of receiving, or several.
    :param cost: the cost of giving.
    :param selection: the selection strength, beta.
    :param self_play: whether an agent also plays against itself.
    :param horizon: the time at which a generation ends if it has not blown up.
    :param method: ``"chain"`` samples until every probability has the standard error ``stderr``
        or less. ``"direct"`` plays ``runs`` populations to fixation at each benefit.
    :param bank: a :class:`~symbolic_balance.evolution.Bank` to share samples and workers between
        calls. It replaces ``workers``, ``scheduler`` and ``store``, which it describes.
    :param progress: True for a bar, or a function to call as ``progress(stage, done, total)``.

    >>> point = fixation({"B": 5, "D": 5}, 8).results[0]
    >>> round(point.probability["B"], 1), point.stderr["B"] <= 0.01
    (0.6, True)
    """
    population = as_population(agents, size)
    benefits = [as_real(b, "benefit") for b in as_several(benefit, "benefit", MAX_BENEFITS)]
    settings = as_settings(cost, selection, self_play, horizon, method, stderr, runs, seed, store)
    chain = Chain(population) if method == "chain" else None
    progress = as_progress(progress)
    with bank_for_call(bank, store, workers, scheduler) as opened:
        if chain:
            return _by_chain(chain, population, benefits, settings, opened, progress)
        return by_direct_runs(population, benefits, settings, opened, progress)


def by_direct_runs(
    population: Population,
    benefits: Sequence[float],
    settings: Settings,
    bank: Bank,
    progress: Progress,
) -> Fixation:
    assert settings.runs
    games = [settings._game(benefit) for benefit in benefits]
    tallies = run_all(population, games, settings._source, settings.runs, bank, progress)
    points = tuple(
        _point(population, benefit, tally, tally.no_blowup / tally.generations, tally.generations)
        for benefit, tally in zip(benefits, tallies, strict=True)
    )
    totals = sum(t.generations for t in tallies), sum(t.no_blowup for t in tallies)
    return Fixation(population.agents, population.size, settings, points, *totals)


def _by_chain(
    chain: Chain,
    population: Population,
    benefits: Sequence[float],
    settings: Settings,
    bank: Bank,
    progress: Progress,
) -> Fixation:
    def assess(samples: list[Samples]) -> tuple[list[Estimate], list[Goal]]:
        assert settings.stderr
        estimates = [chain.solve(samples, settings._game(benefit)) for benefit in benefits]
        goals = [Goal(e, q, settings.stderr) for e in estimates for q in population.present]
        return estimates, goals

    estimates, samples = sample_until_met(chain, bank, settings._source, assess, progress)
    unfinished = np.array([count_no_blowup(some) for some in samples])
    points = []
    for benefit, e in zip(benefits, estimates, strict=True):
        share = float(np.average(unfinished / e.counts, weights=e.visits))
        trials = float(e.visits.sum() ** 2 / (e.visits**2 / e.counts).sum())
        points.append(_point(population, benefit, e, share, trials))
    totals = sum(map(len, samples)), int(unfinished.sum())
    return Fixation(population.agents, population.size, settings, tuple(points), *totals)


def _point(
    population: Population, benefit: float, found: Estimate | Tally, no_blowup: float, trials: float
) -> FixationPoint:
    """The share ``no_blowup`` is as precise as one of so many equally weighted ``trials``."""
    hedged = (no_blowup * trials + 2) / (trials + 4)  # Agresti and Coull's, so that 0 has an error
    values, errors = found.values.tolist(), found.stderr.tolist()
    return FixationPoint(
        benefit,
        {kind: values[TYPES.index(kind)] for kind in population.types},
        {kind: errors[TYPES.index(kind)] for kind in population.types},
        values[TIME],
        errors[TIME],
        found.capped,
        no_blowup,
        math.sqrt(hedged * (1 - hedged) / (trials + 4)),
    )
