"""Simulation Results: who takes over a population. Each check is a confidence interval.

The paper's words "small", "accurately" and "qualitatively" have no numbers. The statements here
supply them, and say so.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from statistics import NormalDist
from typing import Any

from proofs_checks import Budget, Check, Claim, Estimate, Verdict, claim, interval
from proofs_checks.framework.claims import verdict_on
from proofs_checks.framework.evidence import DEFAULT_EXAMPLES
from symbolic_balance.errors import BalanceError, LimitError, UndecidedError
from symbolic_balance.evolution import Bank, Fixation, ThresholdPoint, fixation, threshold
from symbolic_balance.evolution.fits import power_law_fit, square_root_fit

# Intervals reach this many standard errors each way, so that chance refutes no true statement.
REACH = 5.0
CONFIDENCE = round(1 - 2 * NormalDist().cdf(-REACH), 7)

_PLACE = 'Results, "Simulation Results"'
_HYPOTHESES = "c = 1, equal shares at the start, self-play, and the horizon t = 10."
_PROBABILITY_STDERR = 0.01  # at the default budget
_BENEFIT_STDERR = 0.15
_GAMMA_STDERR = 0.02  # of b*/sqrt(n); equal relative errors serve the exponent best
_FINEST, _ROUGHEST = 0.2, 3.0  # factors on those errors; a finer one would outgrow a bank
_WIDE_RANGE = (1, 60)  # of benefits, so that a rough threshold still lies inside

_BANK: ContextVar[Bank | None] = ContextVar("bank", default=None)


class _Halt(BaseException):
    """Carries a store's or a cluster's failure past the checks, which would blame the claim."""


def verdict_from(bank: Bank, subject: Claim, budget: Budget) -> Verdict:
    """The verdict on a claim of this module, whose generations all come from ``bank``."""
    token = _BANK.set(bank)
    try:
        return verdict_on(subject, budget)
    except _Halt as halt:
        raise halt.args[0] from None
    finally:
        _BANK.reset(token)


@contextmanager
def _bank(budget: Budget) -> Iterator[Bank]:
    if (given := _BANK.get()) is None:
        workers = budget.workers if budget.scheduler is None else None
        with Bank(workers=workers, scheduler=budget.scheduler) as own:
            yield own
        return
    try:
        yield given
    except (UndecidedError, LimitError):
        raise
    except BalanceError as error:
        raise _Halt(error) from None


def _scale(budget: Budget) -> float:
    """The samples grow in proportion to the examples."""
    return min(max(math.sqrt(DEFAULT_EXAMPLES / budget.examples), _FINEST), _ROUGHEST)


def _estimate(value: float | None, stderr: float | None, samples: int, unit: float = 1) -> Estimate:
    if value is None or stderr is None:
        raise UndecidedError(f"B and D never draw level between the benefits {_WIDE_RANGE}")
    value, stderr = value / unit, stderr / unit
    lower, upper = value - REACH * stderr, value + REACH * stderr
    return Estimate(value=value, lower=lower, upper=upper, confidence=CONFIDENCE, samples=samples)


def _extreme(result: Fixation, kind: str, pick: Callable[..., float]) -> Estimate:
    """The least or the greatest probability over the benefits."""
    each = [_estimate(p.probability[kind], p.stderr[kind], 1) for p in result.results]
    return Estimate(
        value=pick(e.value for e in each),
        lower=max(0.0, pick(e.lower for e in each)),
        upper=min(1.0, pick(e.upper for e in each)),
        confidence=round(1 - len(each) * (1 - CONFIDENCE), 7),
        samples=result.integrations,
    )


def _contest(
    kind: str, rival: str, size: int, benefits: Sequence[float], *, wins: bool, **rules: Any
) -> Check:
    """Test that ``kind`` beats ``rival`` at every benefit, or at none."""

    def measure(budget: Budget) -> Estimate:
        stderr = _PROBABILITY_STDERR * _scale(budget)
        options = {"size": size, "stderr": stderr, "seed": budget.seed, **rules}
        with _bank(budget) as bank:
            result = fixation(kind + rival, benefits, bank=bank, **options)
        return _extreme(result, kind, min if wins else max)

    span = f"b = {benefits[0]}" + (f" to {benefits[-1]}" if len(benefits) > 1 else "")
    strength = f", beta = {rules['selection']}" if "selection" in rules else ""
    what = (
        f"against {rival}, {kind} fixes with a probability {'above' if wins else 'below'} 1/2 "
        f"at n = {size}, {span}{strength}"
    )
    return interval(what, measure, above=0.5) if wins else interval(what, measure, below=0.5)


def _threshold(size: int, stderr: float, budget: Budget, **rules: Any) -> ThresholdPoint:
    options = {"stderr": stderr * _scale(budget), "seed": budget.seed, **rules}
    return threshold(size, benefit=_WIDE_RANGE, **options).results[0]


@claim(
    "b-beats-a",
    "Type B (X X^T) takes over from type A (X X) with a probability above 1/2, already at small "
    "benefits: here, at each whole b from 5 to 20.",
    hypotheses=f"beta = 1, {_HYPOTHESES}",
    place=f"{_PLACE}, Figure 4",
)
def b_beats_a(winner: str = "B", loser: str = "A") -> Iterator[Check]:
    for size in (10, 20, 30):
        yield _contest(winner, loser, size, range(5, 21), wins=True)


@claim(
    "a-loses-to-defectors",
    "Type A (X X) takes over from defectors with a probability below 1/2 at every benefit up to "
    "20: here, at each whole b.",
    hypotheses=f"beta = 1, {_HYPOTHESES}",
    place=f"{_PLACE}, Figure 4",
)
def a_loses_to_defectors(loser: str = "A") -> Iterator[Check]:
    for size in (10, 20):
        yield _contest(loser, "D", size, range(1, 21), wins=False)


@claim(
    "square-root-law",
    "For n = 10 to 60, 1.72 sqrt(n) approximates the benefit b* above which type B beats "
    "defectors. It is no exact law: b* grows more slowly, with an exponent below 1/2, so the "
    "formula is too low for small n and should not be extrapolated. The paper claims only an "
    "approximation, and does not say how close. The tolerances are ours, chosen with the results "
    "in view: 10 % for the fitted gamma, and 25 % for each b*.",
    hypotheses=f"beta = 1, {_HYPOTHESES}",
    place=f"{_PLACE}, Figure 4",
)
def square_root_law(
    gamma: float = 1.72,
    exponents: tuple[float, float] = (0.25, 0.5),
    sizes: Sequence[int] = (10, 20, 40, 60),
) -> Iterator[Check]:
    @cache
    def study(budget: Budget) -> list[ThresholdPoint]:
        with _bank(budget) as bank:
            return [_threshold(n, _GAMMA_STDERR * math.sqrt(n), budget, bank=bank) for n in sizes]

    def ratio(place: int, budget: Budget) -> Estimate:
        point = study(budget)[place]
        formula = gamma * math.sqrt(point.size)
        return _estimate(point.benefit, point.stderr, point.integrations, unit=formula)

    def fitted_gamma(budget: Budget) -> Estimate:
        value, stderr, *_ = square_root_fit(study(budget))
        return _estimate(value, stderr, sum(point.integrations for point in study(budget)))

    def fitted_exponent(budget: Budget) -> Estimate:
        law = power_law_fit(study(budget))
        value, stderr = (law.exponent, law.exponent_stderr) if law else (None, None)
        return _estimate(value, stderr, sum(point.integrations for point in study(budget)))

    over = f"over n = {', '.join(map(str, sizes))}"
    yield interval(
        f"gamma of b* = gamma sqrt(n) {over} is within 10 % of {gamma}",
        fitted_gamma,
        above=0.9 * gamma,
        below=1.1 * gamma,
    )
    for place, size in enumerate(sizes):
        what = f"at n = {size}, b* over {gamma} sqrt(n) is within 25 % of 1"
        yield interval(what, partial(ratio, place), above=0.75, below=1.25)
    low, high = exponents
    what = f"the exponent of b* = a n^p {over} is below {high}, and above {low}"
    yield interval(what, fitted_exponent, above=low, below=high)


@claim(
    "selection-independence",
    "The selection strength does not change the results in kind. At beta = 0.5 and at beta = 5, B "
    "beats A, A loses to defectors, and B beats defectors only above a threshold. The two "
    "thresholds are close, which means here within 25 %; that they are equal is not claimed.",
    hypotheses=_HYPOTHESES,
    place=f"{_PLACE}, Figure S2",
)
def selection_independence(
    strengths: tuple[float, float] = (0.5, 5), ratio: float = 1.0, size: int = 10
) -> Iterator[Check]:
    def threshold_ratio(budget: Budget) -> Estimate:
        with _bank(budget) as bank:
            weak, strong = (
                _threshold(size, _BENEFIT_STDERR, budget, selection=beta, bank=bank)
                for beta in strengths
            )
        samples = max(weak.integrations, strong.integrations)
        if not (weak.benefit and weak.stderr and strong.benefit and strong.stderr):
            return _estimate(None, None, samples)
        # Both come from one bank, so they err the same way, and this overstates the error.
        relative = math.hypot(weak.stderr / weak.benefit, strong.stderr / strong.benefit)
        value = strong.benefit / weak.benefit
        return _estimate(value, value * relative, samples)

    for beta in strengths:
        yield _contest("B", "A", size, [10], wins=True, selection=beta)
        yield _contest("A", "D", size, range(1, 21), wins=False, selection=beta)
        yield _contest("B", "D", size, [3], wins=False, selection=beta)
        yield _contest("B", "D", size, [15], wins=True, selection=beta)
    yield interval(
        f"at n = {size}, b* at beta = {strengths[1]} over b* at beta = {strengths[0]} is within "
        f"25 % of {ratio:g}",
        threshold_ratio,
        above=0.75 * ratio,
        below=1.25 * ratio,
    )
