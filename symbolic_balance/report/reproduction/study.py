"""The simulations and the survey that a plan calls for."""

from collections.abc import Sequence
from dataclasses import dataclass

from symbolic_balance.evolution import Bank, Fixation, Threshold, fixation, threshold
from symbolic_balance.report.reproduction.plan import (
    MAIN,
    NO_SELF_PLAY,
    NO_SELF_PLAY_RANGE,
    OTHER_HORIZONS,
    OTHER_SELECTIONS,
    PAIRS,
    Plan,
    Rules,
)
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.surveys import Survey, survey

Contest = tuple[str, Rules]  # the types that start with equal shares, and the rules

_SELECTIONS = [Rules(selection=strength) for strength in OTHER_SELECTIONS]
_HORIZONS = [Rules(horizon=horizon) for horizon in OTHER_HORIZONS]
_STAGES: dict[str, list[Contest]] = {
    "Two types": [(pair, MAIN) for pair in PAIRS],
    "Three types": [("ABD", MAIN)],
    "Other selection strengths": [(pair, rules) for rules in _SELECTIONS for pair in PAIRS],
    "Without self-play": [(pair, NO_SELF_PLAY) for pair in PAIRS],
    "Other horizons": [(pair, rules) for rules in _HORIZONS for pair in PAIRS],
}
_THRESHOLDS = [MAIN, *_SELECTIONS, NO_SELF_PLAY]


@dataclass(frozen=True)
class Study:
    plan: Plan
    seed: int
    curves: dict[Contest, list[Fixation]]  # a result for each size, from the smallest
    thresholds: dict[Rules, Threshold]
    survey: Survey
    computed: int  # the generations that the bank did not have yet


def run_study(
    plan: Plan,
    seed: int,
    bank: Bank,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Study:
    """``workers`` and ``scheduler`` serve the survey; the bank has its own."""
    before, steps = bank.computed, len(_STAGES) + 2
    curves: dict[Contest, list[Fixation]] = {}
    for step, (name, contests) in enumerate(_STAGES.items(), 1):
        jobs = [
            (types, rules, size)
            for types, rules in contests
            for size in (plan.sizes if types in PAIRS else plan.three_type_sizes)
        ]
        # A generation costs about n^2, and three types have n times as many compositions.
        costs = [size ** len(types) for types, _, size in jobs]
        for done, (types, rules, size) in enumerate(jobs):
            result = fixation(
                types,
                plan.benefits,
                size=size,
                stderr=plan.stderr,
                seed=seed,
                bank=bank,
                progress=_part(progress, f"{name} ({step} of {steps})", costs, done),
                **rules._asdict(),
            )
            curves.setdefault((types, rules), []).append(result)

    thresholds = {
        rules: threshold(
            plan.sizes,
            benefit=None if rules.self_play else NO_SELF_PLAY_RANGE,
            stderr=plan.threshold_stderr if rules.self_play else plan.no_self_play_stderr,
            seed=seed,
            bank=bank,
            progress=_named(progress, f"Thresholds ({steps - 1} of {steps}), set {number}"),
            **rules._asdict(),
        )
        for number, rules in enumerate(_THRESHOLDS, 1)
    }
    bank.clear()
    matrices = survey(
        plan.survey_sizes,
        samples=plan.survey_samples,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        progress=_named(progress, f"Survey ({steps} of {steps})"),
    )
    return Study(plan, seed, curves, thresholds, matrices, bank.computed - before)


def _part(progress: Progress, stage: str, costs: Sequence[int], place: int) -> Progress:
    """One job's progress, as part of a stage whose jobs have these costs."""
    before, whole = sum(costs[:place]), sum(costs)
    return lambda _, done, total: progress(stage, before + costs[place] * done / total, whole)


def _named(progress: Progress, prefix: str) -> Progress:
    return lambda stage, done, total: progress(f"{prefix}, {stage.lower()}", done, total)
