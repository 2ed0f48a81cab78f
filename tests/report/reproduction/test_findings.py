"""Every verdict follows the numbers: other numbers must give each of the other verdicts."""

from dataclasses import replace

import pytest

from symbolic_balance.evolution import Threshold, ThresholdPoint
from symbolic_balance.evolution.fits import power_law_fit, square_root_fit
from symbolic_balance.report.reproduction.judging import Reading, judge, judge_zero, threshold_text
from symbolic_balance.report.reproduction.open_questions import open_findings
from symbolic_balance.report.reproduction.paper_results import paper_findings
from symbolic_balance.report.reproduction.plan import FULL, MAIN, NO_SELF_PLAY, Rules
from symbolic_balance.surveys import Share


def verdicts(study):
    return {f.id: f.verdict for f in sum(open_findings(study).values(), paper_findings(study))}


def with_chances(study, chances, stderr=0.01):
    """Every curve is flat, at its entry in ``chances`` or else where the paper would have it."""
    usual = {"AB": (0.3, 0.7), "AD": (0.1, 0.9), "BD": (0.8, 0.2), "ABD": (0.1, 0.6, 0.3)}
    curves = {}
    for (types, rules), results in study.curves.items():
        values = dict(zip(types, chances.get((types, rules), usual[types]), strict=True))
        flat = {"probability": values, "stderr": dict.fromkeys(types, stderr)}
        curves[types, rules] = [
            replace(r, results=tuple(replace(p, **flat) for p in r.results)) for r in results
        ]
    return replace(study, curves=curves)


def with_thresholds(study, law, stderr=0.02, sizes=FULL.sizes):
    """b* is ``law(n, selection)``, or out of range where that is None."""
    thresholds = {}
    for rules, old in study.thresholds.items():
        points = tuple(
            ThresholdPoint(n, b, stderr, "found", None, None, 1, 0)
            if (b := law(n, rules.selection))
            else ThresholdPoint(n, None, None, "above", 0.3, 0.01, 1, 0)
            for n in sizes
        )
        fits = *square_root_fit(points), power_law_fit(points)
        thresholds[rules] = Threshold(old.benefit_range, old.settings, points, *fits, 1, 0)
    return replace(study, thresholds=thresholds, plan=replace(study.plan, sizes=sizes))


def test_one_stray_reading_among_many_is_no_disagreement():
    stray, sound = Reading(0.475, 0.01), Reading(0.6, 0.01)
    assert judge([sound] * 50, above=0.5) == "agrees"
    assert judge([stray], above=0.5) == "disagrees"
    assert judge([stray] + [sound] * 50, above=0.5) == "cannot tell"
    assert judge([Reading(0.45, 0.01)] + [sound] * 50, above=0.5) == "disagrees"
    assert judge([], above=0.5) == "cannot tell"


def test_a_wide_error_is_no_agreement():
    found = [judge_zero([Reading(0.02, error)], 0.05) for error in (0.005, 0.012, 0.1)]
    assert found == ["disagrees", "agrees", "cannot tell"]


@pytest.mark.parametrize(
    ("contest", "chances", "id"),
    [
        (("AB", MAIN), (0.6, 0.4), "b-against-a"),
        (("AD", MAIN), (0.6, 0.4), "a-against-defectors"),
        (("BD", MAIN), (0.4, 0.6), "b-against-defectors"),
        (("ABD", MAIN), (0.4, 0.5, 0.1), "three-types"),
        (("ABD", MAIN), (0.1, 0.2, 0.7), "three-types"),
        (("AB", Rules(selection=0.5)), (0.6, 0.4), "selection"),
        (("BD", Rules(selection=5)), (0.4, 0.6), "selection"),
        (("AD", Rules(horizon=100)), (0.6, 0.4), "horizon"),
        (("BD", NO_SELF_PLAY), (0.4, 0.6), "no-self-play-b-against-defectors"),
    ],
)
def test_a_reversed_contest_changes_its_verdict_alone(tiny_study, contest, chances, id):
    usual = verdicts(with_chances(tiny_study, {}))
    assert usual[id] == "agrees"
    assert verdicts(with_chances(tiny_study, {contest: chances})) == usual | {id: "disagrees"}
    assert verdicts(with_chances(tiny_study, {contest: chances}, 0.3))[id] == "cannot tell"


@pytest.mark.parametrize(
    ("law", "options", "expected"),
    [  # the first letters of the verdicts on gamma, the root, the exponent and the selection
        (lambda n, _: 1.74 * n**0.5, {}, "aaaa"),
        (lambda n, _: 1.80 * n**0.5, {}, "daaa"),
        (lambda n, _: 0.2 * n + 1, {}, "ddda"),
        (lambda n, selection: (1.72 + 0.1 * (selection == 5)) * n**0.5, {}, "aaad"),
        (lambda n, _: 1.72 * n**0.5, {"stderr": 1}, "cccc"),
        (lambda n, _: 1.72 * n**0.5, {"sizes": (10, 20, 30)}, "caaa"),
        (lambda n, _: 1.72 * n**0.5 if n < 60 else None, {}, "ccac"),
        (lambda n, _: None, {}, "cccc"),
    ],
)
def test_the_verdicts_on_the_threshold(tiny_study, law, options, expected):
    found = verdicts(with_thresholds(tiny_study, law, **options))
    ids = "gamma", "square-root", "exponent", "threshold-selection"
    assert "".join(found[id][0] for id in ids) == expected


def test_a_threshold_is_out_of_range_only_if_the_edge_is_clear(tiny_study):
    result = tiny_study.thresholds[MAIN]
    edges = [("above", 0.4), ("above", 0.49), ("below", 0.6)]
    points = [ThresholdPoint(10, None, None, side, edge, 0.01, 1, 0) for side, edge in edges]
    assert [threshold_text(p, result) for p in points] == [
        "above 20",
        "near or above 20",
        "below 1",
    ]


@pytest.mark.parametrize(
    ("share", "xxt", "x2"),
    [
        (Share(1000, 1000), "agrees", "disagrees"),
        (Share(300, 1000), "disagrees", "agrees"),
        (Share(300, 1000, undecided=700), "cannot tell", "cannot tell"),
    ],
)
def test_the_verdicts_on_the_survey(tiny_study, share, xxt, x2):
    rows = tuple(replace(row, balanced=share) for row in tiny_study.survey.results)
    found = verdicts(replace(tiny_study, survey=replace(tiny_study.survey, results=rows)))
    assert (found["balance-xxt"], found["balance-x2"]) == (xxt, x2)


def test_the_full_plan_is_the_papers_and_three_types_can_go_on():
    assert (FULL.sizes, max(FULL.benefits), FULL.stderr) == ((10, 20, 30, 40, 50, 60), 20, 0.016)
    assert FULL.with_three_types_up_to(75).three_type_sizes == (*FULL.sizes, 70, 75)
    assert FULL.with_three_types_up_to(10).three_type_sizes == (10,)
