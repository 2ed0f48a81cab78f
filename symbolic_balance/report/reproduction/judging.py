"""From estimates to a verdict.

A statement about several quantities agrees if the 95 % interval of each lies where it should: to
be wrong, the interval of one that does not belong must have missed. It disagrees if some interval
lies wholly elsewhere. That is the best of many tries, so those intervals are widened (Bonferroni).
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal, NamedTuple

from symbolic_balance.evolution import Fixation, Threshold, ThresholdPoint
from symbolic_balance.evolution.results import Z_95
from symbolic_balance.report.reproduction.number_text import in_words, plus_minus
from symbolic_balance.report.reproduction.plan import MAIN

Verdict = Literal["agrees", "disagrees", "cannot tell"]

_RISK = 0.05


@dataclass(frozen=True)
class Finding:
    id: str
    statement: str
    verdict: Verdict
    measured: str
    criterion: str  # what would count as agreement


class Reading(NamedTuple):
    value: float
    stderr: float
    where: str = ""

    def __str__(self) -> str:
        return f"{plus_minus(self.value, self.stderr)} ({self.where})"


def judge(
    readings: Sequence[Reading], *, above: float = -math.inf, below: float = math.inf
) -> Verdict:
    """Whether every quantity lies between the bounds."""
    if not readings:
        return "cannot tell"
    wide = NormalDist().inv_cdf(1 - _RISK / 2 / len(readings))
    if any(x + wide * error < above or x - wide * error > below for x, error, _ in readings):
        return "disagrees"
    inside = all(above < x - Z_95 * error and x + Z_95 * error < below for x, error, _ in readings)
    return "agrees" if inside else "cannot tell"


def judge_zero(differences: Sequence[Reading], tolerance: float) -> Verdict:
    """No sample shows that a difference is zero, so to agree it must be shown to be small."""
    if judge(differences, above=0, below=0) == "disagrees":
        return "disagrees"
    small = judge(differences, above=-tolerance, below=tolerance) == "agrees"
    return "agrees" if small else "cannot tell"


def jointly(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    if "disagrees" in found:
        return "disagrees"
    return "agrees" if found == {"agrees"} else "cannot tell"


def chances(results: Iterable[Fixation], kind: str, least_benefit: float = 0) -> list[Reading]:
    """The fixation probabilities of one type."""
    return [
        Reading(p.probability[kind], p.stderr[kind], _place(result, p.benefit))
        for result in results
        for p in result.results
        if p.benefit >= least_benefit
    ]


def extent(readings: Sequence[Reading]) -> str:
    return f"from {min(readings)} to {max(readings)}"


def threshold_text(point: ThresholdPoint, result: Threshold) -> str:
    if point.benefit is not None and point.stderr is not None:
        return plus_minus(point.benefit, point.stderr, 2)
    assert point.edge_probability is not None and point.edge_stderr is not None
    clear = abs(point.edge_probability - 0.5) > Z_95 * point.edge_stderr
    edge = result.benefit_range[point.crossing == "above"]
    return f"{'' if clear else 'near or '}{point.crossing} {edge:g}"


def thresholds_text(result: Threshold) -> str:
    """b* at each size; sizes with the same answer are named together."""
    sizes: dict[str, list[int]] = {}
    for point in result.results:
        sizes.setdefault(threshold_text(point, result), []).append(point.size)
    return "; ".join(f"{text} at n = {in_words(group)}" for text, group in sizes.items())


def _place(result: Fixation, benefit: float) -> str:
    rules = {name: getattr(result.settings, name) for name in ("selection", "horizon")}
    unusual = [f"{name} {value:g}" for name, value in rules.items() if value != getattr(MAIN, name)]
    return ", ".join([f"n = {result.size}", f"b = {benefit:g}", *unusual])
