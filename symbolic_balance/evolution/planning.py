"""How many generations to sample, and of which compositions.

An estimate's variance is the sum of N_i^2 sigma_i^2 / k_i (see the chain). For a given total it is
least with k_i in proportion to N_i sigma_i, Neyman's allocation. Several estimates share one bank,
so the plan minimises a weighted sum of their variances, with the weight moved to the worst.

A composition's own sigma_i would be a bad guide: samples that happen to miss the rare, extreme
generations look quiet and would never get more, which biases the estimate and shrinks its error.
So the plan pools sigma_i with its neighbours', and has a floor in proportion to the visits.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from symbolic_balance.errors import LimitError, UndecidedError
from symbolic_balance.evolution.bank import Bank
from symbolic_balance.evolution.chain import Chain, Estimate
from symbolic_balance.evolution.generations import Samples, width
from symbolic_balance.evolution.population import Source
from symbolic_balance.support.parallel import one_blas_thread
from symbolic_balance.support.progress import Progress

Array = NDArray[np.float64]
Answer = TypeVar("Answer")

MAX_BANK_BYTES = 10**9  # of the samples behind one estimate
MAX_ROUNDS = 40

_PILOT = 300  # generations in the first round, spread evenly
_LEAST_EACH = 4  # samples of a composition
_FLOOR = 600  # generations spread by the visits; with fewer, the intervals are too narrow
_RARE = 70  # over a probability is the floor for it: a rare win hangs on rare generations
_MOST_FLOOR = 5_000  # however rare; and no more than 1/stderr^2, so that rough answers stay quick
_FLOOR_SLACK = 0.7  # of the floor is enough, as the visits move a little in every round
_MARGIN = 1.06  # plan for a little less variance than asked, or half the rounds would just miss
_MOST_GROWTH = 8  # in a round, since a small bank plans a large one badly
_FORECAST_ERROR = 2.0  # relative, at worst, from _PILOT samples; it falls as their square root
_TRACE = 1e-12  # keeps the share of a composition without any variance above zero
_REWEIGHTINGS = 12
_HALVINGS = 40


class Goal(NamedTuple):
    """The standard error wanted for one of an estimate's values."""

    estimate: Estimate
    place: int
    stderr: float


def sample_until_met(
    chain: Chain,
    bank: Bank,
    source: Source,
    assess: Callable[[list[Samples]], tuple[Answer, list[Goal]]],
    progress: Progress,
) -> tuple[Answer, list[Samples]]:
    """Sample in rounds until ``assess`` has an answer that meets its own goals."""
    stage = f"Sampling {chain.size} agents"
    mixed = len(chain.compositions)
    counts = np.full(mixed, max(_LEAST_EACH, math.ceil(_PILOT / mixed)))
    most = MAX_BANK_BYTES // (4 * width(chain.compositions[0]))
    forecast = int(counts.sum()) + _FLOOR

    def report(missing: int) -> None:
        progress(stage, int(counts.sum()) - missing, forecast)

    with one_blas_thread():
        for _ in range(MAX_ROUNDS):
            wanted = dict(zip(chain.compositions, counts.tolist(), strict=True))
            samples = bank._samples(source, wanted, report)
            answer, goals = assess(samples)
            needed = _needed(chain, counts, goals)
            if needed is None:
                progress(stage, int(counts.sum()), int(counts.sum()))
                return answer, samples
            forecast = int(needed.sum())
            doubt = _FORECAST_ERROR * math.sqrt(_PILOT / counts.sum())
            part = min(1.0, _MOST_GROWTH * counts.sum() / forecast)
            counts = np.maximum(counts, np.ceil(part * needed).astype(np.int64))
            if counts.sum() > most or forecast > (1 + doubt) * most:
                raise LimitError(
                    f"That standard error needs about {forecast:.2g} generations of {chain.size} "
                    f"agents, and a bank holds {most:,}. Allow an error at least "
                    f"{math.ceil(math.sqrt(forecast / most))} times as large."
                )
    raise UndecidedError(
        f"The standard error was not met in {MAX_ROUNDS} rounds of sampling. Allow a larger one."
    )


def _needed(chain: Chain, counts: NDArray[np.int64], goals: Sequence[Goal]) -> Array | None:
    """The samples that each composition should have, or None if it has enough."""
    visits = np.mean([g.estimate.visits / g.estimate.visits.sum() for g in goals], axis=0)
    scales = np.array([(g.estimate.visits / g.stderr) ** 2 for g in goals])
    spreads = np.array([g.estimate.spreads[:, g.place] for g in goals])
    # Row j of a load, divided by the counts, sums to goal j's variance over what it may be.
    own, pooled = scales * spreads, scales * _pooled(chain, counts, spreads)
    unseen = np.array([g.estimate.unseen[g.place] / g.stderr for g in goals]) * counts.sum()

    def worst(samples: NDArray[Any]) -> float:
        """The largest variance with so many samples, over what it may be."""
        return float((own @ (1 / samples) + (unseen / samples.sum()) ** 2).max())

    floor = max(map(_floor, goals)) * visits
    if worst(counts) <= 1 and (counts >= _FLOOR_SLACK * floor).all():
        return None

    weights = np.ones(len(goals))
    for _ in range(_REWEIGHTINGS):
        shape = np.sqrt(weights @ pooled) + _TRACE
        shape /= shape.sum()
        variances = pooled @ (1 / shape)
        weights *= (variances / (variances.max() or 1)) ** 2

    least = np.maximum(counts, floor)
    low, high = 0.0, 100.0  # the logarithm of the total
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = worst(np.maximum(least, math.exp(middle) * shape)) * _MARGIN <= 1
        low, high = (low, middle) if enough else (middle, high)
    return np.ceil(np.maximum(least, math.exp(high) * shape))


def _floor(goal: Goal) -> float:
    probability = max(goal.estimate.values[goal.place], _RARE / _MOST_FLOOR)
    return max(_FLOOR, min(_RARE / probability, goal.stderr**-2))


def _pooled(chain: Chain, counts: NDArray[np.int64], spreads: Array) -> Array:
    """Each variance averaged with those of the compositions around it."""
    from scipy.ndimage import correlate

    first, second = chain.places
    grid = np.zeros((len(spreads) + 1, first.max() + 1, second.max() + 1))
    grid[:, first, second] = np.vstack([spreads * counts, counts])
    sums = correlate(grid, np.ones((1, 3, 3)), mode="constant")[:, first, second]
    return sums[:-1] / sums[-1]
