"""What the paper reports from its simulations, set against this study."""

import math

from symbolic_balance.evolution.results import Z_95
from symbolic_balance.report.reproduction.judging import (
    Finding,
    Reading,
    Verdict,
    chances,
    extent,
    jointly,
    judge,
    judge_zero,
    thresholds_text,
)
from symbolic_balance.report.reproduction.number_text import (
    CONTESTS,
    EQUATIONS,
    FOLLOWED,
    in_words,
    plus_minus,
)
from symbolic_balance.report.reproduction.plan import (
    MAIN,
    OTHER_SELECTIONS,
    PAPER_GAMMA,
    PAPER_GAMMA_REACH,
    PAPER_SIZES,
    Rules,
)
from symbolic_balance.report.reproduction.study import Study

# The paper gives these in words. The report prints each beside the verdict that rests on it.
SMALL_BENEFIT = 5
NEARLY_ALWAYS = 0.99
CLOSE_FIT = 0.1  # of b*, as a root mean square
SAME_THRESHOLD = 0.05  # of b*

_PAIR_STATEMENTS = {
    "AB": ("b-against-a", "B beats A, even at small benefits."),
    "AD": ("a-against-defectors", "A cannot beat defectors at any benefit up to {top:g}."),
    "BD": ("b-against-defectors", "B beats defectors at the benefit {top:g}."),
}


def paper_findings(study: Study) -> list[Finding]:
    selections = [Rules(selection=strength) for strength in OTHER_SELECTIONS]
    return [
        *_balance(study),
        *(contest(study, pair, [MAIN]) for pair in _PAIR_STATEMENTS),
        _three_types(study),
        _square_root(study),
        _gamma(study),
        all_contests(
            study,
            selections,
            "selection",
            f"The contests end alike at the selection strengths {in_words(OTHER_SELECTIONS)}.",
        ),
        _same_threshold(study, selections),
    ]


def contest(study: Study, pair: str, variants: list[Rules]) -> Finding:
    """The paper's statement on a pair of types, under all of these rules."""
    top, kind = max(study.plan.benefits), FOLLOWED[pair]
    least, benefits = {
        "AB": (SMALL_BENEFIT, f"every benefit from {SMALL_BENEFIT} to {top:g}"),
        "AD": (0, f"every benefit up to {top:g}"),
        "BD": (top, f"the benefit {top:g}"),
    }[pair]
    readings = [r for rules in variants for r in chances(study.curves[pair, rules], kind, least)]
    (id, statement), wins = _PAIR_STATEMENTS[pair], kind == "B"
    return Finding(
        id,
        statement.format(top=top),
        judge(readings, above=0.5) if wins else judge(readings, below=0.5),
        f"The chance that {kind} takes over runs {extent(readings)}.",
        f"that chance is {'above' if wins else 'below'} 1/2 at every size and {benefits}",
    )


def all_contests(study: Study, variants: list[Rules], id: str, statement: str) -> Finding:
    parts = {pair: contest(study, pair, variants) for pair in _PAIR_STATEMENTS}
    return Finding(
        id,
        statement,
        jointly(part.verdict for part in parts.values()),
        "\n".join(f"{CONTESTS[pair]}: {p.verdict}. {p.measured}" for pair, p in parts.items()),
        "all three contests meet the same criteria as under the main rules",
    )


def _balance(study: Study) -> list[Finding]:
    findings = []
    for model, manner, bounds, side in (
        ("xxt", "ends balanced", {"above": NEARLY_ALWAYS}, f"above {NEARLY_ALWAYS:.0%}"),
        ("x2", "usually does not end balanced", {"below": 0.5}, "below 50%"),
    ):
        rows = [row for row in study.survey.results if row.model == model]
        intervals = [row.balanced.interval for row in rows]
        readings = [Reading((low + high) / 2, (high - low) / 2 / Z_95) for low, high in intervals]
        counts = in_words(f"{row.balanced.count:,} at n = {row.size}" for row in rows)
        findings.append(
            Finding(
                f"balance-{model}",
                f"From a random start, {EQUATIONS[model]} {manner}.",
                judge(readings, **bounds),
                f"Balanced ends among {rows[0].samples:,} Gaussian matrices: {counts}.",
                f"their share is {side} at every size",
            )
        )
    return findings


def _three_types(study: Study) -> Finding:
    results, top = study.curves["ABD", MAIN], max(study.plan.benefits)
    a, b = chances(results, "A"), chances(results, "B", top)
    return Finding(
        "three-types",
        "With all three types, the results are similar.",
        jointly([judge(a, below=1 / 3), judge(b, above=1 / 3)]),
        f"The chance of A runs {extent(a)}. That of B runs {extent(b)}.",
        f"A stays below 1/3, and B is above 1/3 at the benefit {top:g}, for every size",
    )


def _square_root(study: Study) -> Finding:
    result = study.thresholds[MAIN]
    misses = [
        Reading(1 - result.gamma * math.sqrt(p.size) / p.benefit, p.stderr / p.benefit, f"{p.size}")
        for p in result.results
        if result.gamma and p.benefit and p.stderr
    ]
    verdict: Verdict = "cannot tell"
    measured = f"b* is {thresholds_text(result)}."
    if len(misses) == len(result.results) > 2:  # one parameter is fitted, so two say little
        # By the triangle inequality, noise moves the distance by no more than its own size.
        distance, noise = (
            math.hypot(*column) / math.sqrt(len(misses))
            for column in ([m.value for m in misses], [m.stderr for m in misses])
        )
        verdict = judge([Reading(distance, noise)], below=CLOSE_FIT)
        worst = max(misses, key=lambda miss: abs(miss.value))
        measured += (
            f" The curve misses by {plus_minus(100 * distance, 100 * noise, 1)} %, and most at "
            f"n = {worst.where}, by {100 * abs(worst.value):.1f} %."
        )
    return Finding(
        "square-root",
        "The benefit b* at which B draws with defectors is roughly γ√n.",
        verdict,
        measured,
        f"the fitted curve misses b* by under {CLOSE_FIT:.0%}, as a root mean square over three "
        "sizes or more",
    )


def _gamma(study: Study) -> Finding:
    result = study.thresholds[MAIN]
    sizes = tuple(point.size for point in result.results if point.benefit is not None)
    verdict: Verdict = "cannot tell"
    measured = "No size has a threshold in the range, so there is no fit."
    if result.gamma is not None and result.gamma_stderr is not None:
        measured = f"γ = {plus_minus(result.gamma, result.gamma_stderr)} for n = {in_words(sizes)}."
        if sizes == PAPER_SIZES:
            error = math.hypot(result.gamma_stderr, PAPER_GAMMA_REACH / Z_95)
            measured += f" The difference is {plus_minus(result.gamma - PAPER_GAMMA, error)}."
            if abs(result.gamma - PAPER_GAMMA) > Z_95 * error:
                verdict = "disagrees"
            elif Z_95 * result.gamma_stderr <= PAPER_GAMMA_REACH:
                verdict = "agrees"
        else:
            measured += f" The paper fits n = {in_words(PAPER_SIZES)}, and γ depends on the sizes."
    return Finding(
        "gamma",
        f"γ = {PAPER_GAMMA} ± {PAPER_GAMMA_REACH}.",
        verdict,
        measured,
        "the sizes are the paper’s, the error is no larger, and the difference is within the two "
        "errors combined",
    )


def _same_threshold(study: Study, variants: list[Rules]) -> Finding:
    # The thresholds share their samples. Added errors are safe whatever their correlation.
    shifts = [
        Reading(
            other.benefit / main.benefit - 1,
            (other.stderr + main.stderr * other.benefit / main.benefit) / main.benefit,
            f"n = {main.size}, selection {rules.selection:g}",
        )
        for rules in variants
        for main, other in zip(
            study.thresholds[MAIN].results, study.thresholds[rules].results, strict=True
        )
        if main.benefit and main.stderr and other.benefit and other.stderr
    ]
    verdicts = [judge_zero(shifts, SAME_THRESHOLD)]
    if len(shifts) < len(variants) * len(study.plan.sizes):
        verdicts.append("cannot tell")
    return Finding(
        "threshold-selection",
        "b* does not depend on the selection strength.",
        jointly(verdicts),
        f"As a share of its value at selection 1, the change in b* runs {extent(shifts)}."
        if shifts
        else "No size has two thresholds to compare.",
        f"no change can be told from zero, and each is shown to be under {SAME_THRESHOLD:.0%}",
    )
