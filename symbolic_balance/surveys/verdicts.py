"""What a survey needs to know of each matrix in a stack."""

import sys
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from symbolic_balance.errors import LimitError, UndecidedError
from symbolic_balance.models import Model
from symbolic_balance.solutions import solve

_DIGITS = 17  # of a blow-up time that is kept as a double


@dataclass(frozen=True)
class Verdicts:
    """One entry for each matrix. Where ``clear`` is false, the others mean nothing yet."""

    times: np.ndarray  # infinite without a blow-up, NaN if not known
    balanced: np.ndarray
    smaller: np.ndarray  # the size of the smaller faction, where balanced
    clear: np.ndarray

    @classmethod
    def unknown(cls, count: int) -> Self:
        flags = np.zeros((2, count), dtype=bool)
        return cls(np.full(count, np.nan), flags[0], np.zeros(count, dtype=int), flags[1])

    @classmethod
    def of_rates(
        cls, rates: np.ndarray, balanced: np.ndarray, smaller: np.ndarray, clear: np.ndarray
    ) -> Self:
        """From 1/t*, which is 0 or less without a blow-up."""
        times = np.divide(1, rates, out=np.full(len(rates), np.inf), where=rates > 0)
        return cls(times, balanced & (rates > 0), smaller, clear)

    def put(self, places: Any, other: "Verdicts") -> None:
        self.times[places], self.balanced[places] = other.times, other.balanced
        self.smaller[places], self.clear[places] = other.smaller, other.clear


def smaller_side(vectors: np.ndarray) -> np.ndarray:
    positive = (vectors > 0).sum(axis=1)
    return np.minimum(positive, vectors.shape[1] - positive)


def exact_verdict(x0: Any, model: Model) -> Verdicts:
    """The verdict of ``solve`` on one matrix; not clear unless it is certified."""
    verdict = Verdicts.unknown(1)
    try:
        solution = solve(x0, model)
        time = solution.blowup_time(digits=_DIGITS)
        if not time.certified:
            return verdict
        if time.value == np.inf:
            verdict.times[0] = np.inf
            # The limit then has a trace of at most 0, and a balanced diagonal is positive.
            verdict.clear[0] = True
            return verdict
        if not sys.float_info.min <= time.value <= sys.float_info.max:
            return verdict  # as a double it would pass for no blow-up, or for 0
        verdict.times[0] = float(time.value)
        outcome = solution.outcome()
    except (UndecidedError, LimitError):
        return verdict
    if outcome.certified and outcome.balanced is not None:
        verdict.clear[0], verdict.balanced[0] = True, outcome.balanced
        if outcome.balanced and outcome.factions:
            verdict.smaller[0] = min(map(len, outcome.factions))
    return verdict
