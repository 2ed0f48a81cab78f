"""What the paper leaves open: self-play, the horizon, and the exponent of the threshold."""

from dataclasses import replace

from symbolic_balance.report.reproduction.judging import (
    Finding,
    Reading,
    chances,
    judge_zero,
    thresholds_text,
)
from symbolic_balance.report.reproduction.number_text import (
    CONTESTS,
    FOLLOWED,
    in_words,
    plus_minus,
)
from symbolic_balance.report.reproduction.paper_results import all_contests, contest
from symbolic_balance.report.reproduction.plan import (
    MAIN,
    NO_SELF_PLAY,
    OTHER_HORIZONS,
    PAIRS,
    Rules,
)
from symbolic_balance.report.reproduction.study import Study

SAME_EXPONENT = 0.05  # moves b* by a tenth over the paper's sizes


def open_findings(study: Study) -> dict[str, list[Finding]]:
    """The findings that go with each of three figures."""
    return {"self-play": _self_play(study), "horizon": [_horizon(study)], "fit": [_exponent(study)]}


def _self_play(study: Study) -> list[Finding]:
    findings = []
    for pair in PAIRS:
        found = contest(study, pair, [NO_SELF_PLAY])
        more = f" b* is {thresholds_text(study.thresholds[NO_SELF_PLAY])}." if pair == "BD" else ""
        findings.append(
            replace(
                found,
                id=f"no-self-play-{found.id}",
                statement=f"Without self-play, {found.statement}",
                measured=found.measured + more,
            )
        )
    return findings


def _horizon(study: Study) -> Finding:
    variants = [Rules(horizon=horizon) for horizon in OTHER_HORIZONS]
    found = all_contests(
        study,
        variants,
        "horizon",
        f"The contests end alike with the horizons {in_words(OTHER_HORIZONS)}.",
    )
    # All horizons share their starting opinions. Added errors are safe whatever the correlation.
    changes = [
        Reading(new.value - old.value, new.stderr + old.stderr, f"{CONTESTS[pair]}, {new.where}")
        for rules in variants
        for pair in PAIRS
        for old, new in zip(
            chances(study.curves[pair, MAIN], FOLLOWED[pair]),
            chances(study.curves[pair, rules], FOLLOWED[pair]),
            strict=True,
        )
    ]
    largest = max(changes, key=lambda change: abs(change.value))
    return replace(
        found,
        measured=f"Against the horizon {MAIN.horizon:g}, the largest change of a chance is "
        f"{largest}.\n{found.measured}",
    )


def _exponent(study: Study) -> Finding:
    result = study.thresholds[MAIN]
    gaps, measured = [], "Fewer than two sizes have a threshold, so no exponent can be fitted."
    if law := result.power_law:
        gaps = [Reading(law.exponent - 0.5, law.exponent_stderr)]
        measured = (
            f"The fit of b* = a nᵖ has a = {plus_minus(law.coefficient, law.coefficient_stderr, 2)}"
            f" and p = {plus_minus(law.exponent, law.exponent_stderr)}. As a root mean square it "
            f"misses b* by {law.residual:.2f}, and γ√n misses by {result.gamma_residual:.2f}."
        )
    return Finding(
        "exponent",
        "Left free, the exponent of n is 1/2.",
        judge_zero(gaps, SAME_EXPONENT),
        measured,
        f"p cannot be told from 1/2, and is shown to be within {SAME_EXPONENT} of it",
    )
