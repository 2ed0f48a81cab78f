"""``survey``: cut the work into batches, decide each, and add them up.

A batch's matrices depend only on the seed, the size and the batch's number. So the results are
the same on any workers, both models see the same matrices, and a longer survey extends a shorter.
"""

import numbers
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.models import Model, as_models
from symbolic_balance.support.parallel import Pool
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.text import quoted
from symbolic_balance.surveys.batches import decide, decide_each
from symbolic_balance.surveys.ensembles import ENSEMBLES, as_ensemble
from symbolic_balance.surveys.own_ensemble import OwnEnsemble
from symbolic_balance.surveys.result import Share, Survey, SurveyRow
from symbolic_balance.surveys.verdicts import Verdicts

MAX_SURVEY_AGENTS = 2_000  # one matrix then takes about a minute and half a gigabyte
MAX_SURVEY_TIMES = 100_000_000  # samples * sizes * models; each keeps 8 bytes

# Changing either of these two changes what every seed draws.
_BATCH_MATRICES = 1_000  # enough to hide numpy's overhead
_BATCH_ENTRIES = 100_000  # few enough for a batch to take well under a second
# Below this many entries, starting local workers takes longer than the work.
_ENTRIES_WORTH_WORKERS = 4_000_000


@dataclass(frozen=True)
class _Task:
    ensemble: str | OwnEnsemble
    mean: float
    seed: int
    size: int
    models: tuple[Model, ...]
    start: int
    count: int


@closes_bar
def survey(
    sizes: int | Iterable[int],
    *,
    model: str = "both",
    ensemble: str | Callable[[np.random.Generator, int], Any] = "gaussian",
    mean: Any = 0,
    samples: int = 10_000,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool | None = silent,
) -> Survey:
    """Estimate how random matrices end: balanced or not, when, and in which factions.

    >>> x2, xxt = survey(2, samples=2000).results
    >>> x2.balanced.interval[0] < 7 / 16 < x2.balanced.interval[1], xxt.balanced.value
    (True, 1.0)

    :param sizes: one number of agents, or several.
    :param model: "x2", "xxt" or "both".
    :param ensemble: "gaussian", "uniform", "signs", "symmetric" or "normal". Or your own function
        ``(random, size)``, which draws one matrix from the numpy Generator ``random``.
    :param mean: the mean of the entries, in a named ensemble.
    :param samples: the number of matrices of each size.
    :param seed: the same seed gives the same results on any workers.
    :param workers: local processes; by default one per core, unless the survey is short.
    :param scheduler: the address of a dask scheduler, to use instead.
    :param progress: True for a bar, or a function to call as ``progress(stage, done, total)``.
    """
    chosen, models, progress = _as_sizes(sizes), as_models(model), as_progress(progress)
    source = OwnEnsemble(ensemble) if callable(ensemble) else as_ensemble(ensemble)
    centre = _as_mean(mean, source)
    samples = as_count(samples, "samples", 1, MAX_SURVEY_TIMES)
    seed = as_count(seed, "seed", 0, 2**64 - 1)
    if samples * len(chosen) * len(models) > MAX_SURVEY_TIMES:
        raise LimitError(
            f"A survey keeps up to {MAX_SURVEY_TIMES:,} blow-up times, one for each sample, size "
            "and model. Ask for fewer, or run the sizes one by one."
        )
    short = samples * sum(size**2 for size in chosen) < _ENTRIES_WORTH_WORKERS
    if workers is None and scheduler is None and short and source != "signs":
        workers = 1

    def tasks() -> Iterator[_Task]:
        for size in chosen:
            step = _batch_length(size)
            for start in range(0, samples, step):
                yield _Task(source, centre, seed, size, models, start, min(step, samples - start))

    tallies = {(size, m): _Tally(size, m, samples) for size in chosen for m in models}
    with Pool(workers=workers, scheduler=scheduler) as pool:
        progress(f"Size {chosen[0]}", 0, samples)
        for task, answers in zip(tasks(), pool.map(_run_batch, tasks()), strict=True):
            for flow, (verdicts, close_calls) in zip(models, answers, strict=True):
                tallies[task.size, flow].add(task.start, verdicts, close_calls)
            progress(f"Size {task.size}", task.start + task.count, samples)
    rows = tuple(tally.row() for tally in tallies.values())
    if isinstance(source, OwnEnsemble):
        return Survey(ensemble=source.name, mean=None, seed=seed, results=rows)
    return Survey(ensemble=source, mean=centre, seed=seed, results=rows)


def _as_sizes(sizes: Any) -> list[int]:
    several = np.iterable(sizes) and not isinstance(sizes, str | bytes | numbers.Number)
    counts = (
        as_count(size, "size", 1, MAX_SURVEY_AGENTS) for size in (sizes if several else [sizes])
    )
    if chosen := list(dict.fromkeys(counts)):
        return chosen
    raise InputError("There are no sizes. Give at least one, such as [2, 5, 10].")


def _as_mean(mean: Any, ensemble: str | OwnEnsemble) -> float:
    if isinstance(ensemble, OwnEnsemble):
        if as_fraction(mean, "mean"):
            raise InputError("mean is for the named ensembles. Add it inside your own function.")
        return 0.0
    exact, largest = as_fraction(mean, "mean"), ENSEMBLES[ensemble].largest_mean
    if abs(exact) > largest:
        raise InputError(
            f"The mean of the {ensemble} ensemble must be from -{largest:,.0f} to "
            f"{largest:,.0f}, not {quoted(mean)}."
        )
    return float(exact)


def _batch_length(size: int) -> int:
    return max(1, min(_BATCH_MATRICES, _BATCH_ENTRIES // size**2))


def _run_batch(task: _Task) -> list[tuple[Verdicts, int]]:
    if isinstance(task.ensemble, OwnEnsemble):
        drawn = task.ensemble.draw(task.seed, task.size, range(task.start, task.start + task.count))
        return [decide_each(drawn, model) for model in task.models]
    generator = np.random.default_rng(
        np.random.SeedSequence(task.seed, spawn_key=(task.size, task.start))
    )
    stack = ENSEMBLES[task.ensemble].draw(generator, (task.count, task.size, task.size), task.mean)
    return [decide(stack, model) for model in task.models]


class _Tally:
    def __init__(self, size: int, model: Model, samples: int) -> None:
        self._size, self._model = size, model
        self._times = np.empty(samples)
        self._smaller = np.zeros(size // 2 + 1, dtype=np.int64)
        self._close_calls = self._undecided = self._no_blowup = self._no_time = 0

    def add(self, start: int, verdicts: Verdicts, close_calls: int) -> None:
        self._times[start : start + len(verdicts.times)] = verdicts.times
        sides = verdicts.smaller[verdicts.balanced & verdicts.clear]
        self._smaller += np.bincount(sides, minlength=len(self._smaller))
        self._close_calls += close_calls
        self._undecided += int((~verdicts.clear).sum())
        self._no_blowup += int(np.isinf(verdicts.times).sum())
        self._no_time += int(np.isnan(verdicts.times).sum())

    def row(self) -> SurveyRow:
        samples, smaller = len(self._times), tuple(self._smaller.tolist())
        return SurveyRow(
            size=self._size,
            model=self._model,
            samples=samples,
            balanced=Share(sum(smaller), samples, self._undecided),
            no_blowup=Share(self._no_blowup, samples, self._no_time),
            one_faction=Share(smaller[0], samples, self._undecided),
            smaller_faction=smaller,
            blowup_times=self._times,
            close_calls=self._close_calls,
            undecided=self._undecided,
        )
