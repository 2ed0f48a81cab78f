"""The paper's protocol: run the population to fixation, many times, and count the winners."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from symbolic_balance.evolution import generations
from symbolic_balance.evolution.bank import TASK_SECONDS, Bank
from symbolic_balance.evolution.population import GENERATION_CAP, Game, Population, Source
from symbolic_balance.support.progress import Progress

Array = NDArray[np.float64]

MAX_RUNS = 10**7

_TYPICAL_GENERATIONS = 20  # of a run, to size the tasks by
_WHOLE_WIN = 6  # splits evenly in two or three; whole numbers add up alike in any grouping

# A tally: the wins of A, B and D, then these.
_GENERATIONS, _SQUARES, _CAPPED, _NO_BLOWUP = range(3, 7)
_Task = tuple[Population, Game, Source, range]


@dataclass(frozen=True, eq=False)
class Tally:
    """The runs of one game. The values are those of the chain's estimate."""

    values: Array
    stderr: Array
    capped: float
    generations: int
    no_blowup: int


def run_all(
    population: Population,
    games: Sequence[Game],
    source: Source,
    runs: int,
    bank: Bank,
    progress: Progress,
) -> list[Tally]:
    each = _TYPICAL_GENERATIONS * generations.rough_seconds(population.size)
    step = max(1, round(TASK_SECONDS / each))
    firsts = range(0, runs, step)
    tasks = (
        (population, game, source, range(first, min(first + step, runs)))
        for game in games
        for first in firsts
    )
    results = bank._map(_run, tasks, each * runs * len(games))
    tallies = []
    for done in range(0, runs * len(games), runs):
        total = np.zeros(_NO_BLOWUP + 1, np.int64)
        for first, part in zip(firsts, islice(results, len(firsts)), strict=True):
            total += part
            finished = done + min(first + step, runs)
            progress(f"Running {population.size} agents", finished, runs * len(games))
        tallies.append(_tally(total, runs, population))
    return tallies


def _run(task: _Task) -> NDArray[np.int64]:
    from symbolic_balance.evolution import selection

    population, game, source, numbers = task
    n, weights = population.size, game.weights(population.size)
    streams = generations.Streams(source.seed)
    # Each ratio b/c has streams of its own, and none is the bank's, whose purpose is 0.
    purpose = 1 + int(np.float64(game.benefit / game.cost if game.cost else math.inf).view("u8"))
    sample = np.empty((1, generations.width(population.starts[0])), np.float32)
    tally = np.zeros(_NO_BLOWUP + 1, np.int64)
    for number in numbers:
        generator = streams.at(number, population.starts[0], purpose)
        composition, age = population.starts[number % len(population.starts)], 0
        while max(composition) < n and age < GENERATION_CAP:
            start = generations.gaussian_opinions(generator, composition)
            generations.record(start, composition, source.horizon, sample[0])
            tally[_NO_BLOWUP] += not sample[0, generations.BLEW_UP]
            phi = selection.shares(sample, composition, weights)[0]
            # numpy gives the last type whatever rounding leaves, so absent types stay out of it.
            alive = [q for q in range(3) if composition[q]]
            born = dict(zip(alive, generator.multinomial(n, phi[alive]).tolist(), strict=True))
            composition, age = (born.get(0, 0), born.get(1, 0), born.get(2, 0)), age + 1
        leading = np.equal(composition, max(composition))
        tally[:3] += leading * (_WHOLE_WIN // leading.sum())
        tally[_GENERATIONS:_NO_BLOWUP] += age, age * age, max(composition) < n
    return tally


def _tally(total: NDArray[np.int64], runs: int, population: Population) -> Tally:
    wins, mean = total[:3] / _WHOLE_WIN, total[_GENERATIONS] / runs
    # Agresti and Coull's two wins and two losses keep the error honest where wins are rare.
    hedged = (wins + 2) / (runs + 4)
    errors = np.sqrt(hedged * (1 - hedged) / (runs + 4)) * np.isin(range(3), population.present)
    spread = math.sqrt(max(0, total[_SQUARES] / runs - mean**2) / (runs - 1))
    return Tally(
        np.append(wins / runs, mean),
        np.append(errors, spread),
        float(total[_CAPPED] / runs),
        int(total[_GENERATIONS]),
        int(total[_NO_BLOWUP]),
    )
