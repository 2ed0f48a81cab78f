"""Verdicts follow from evidence, and nothing passes that was not shown."""

import gc
import itertools
import json
import math
import random
import time

import hypothesis
import numpy as np
import pytest
import sympy
from hypothesis import strategies as st

import symbolic_balance as sb
from proofs_checks import (
    Budget,
    Erratum,
    Estimate,
    agree,
    claim,
    exhaustive,
    expect,
    identity,
    instances,
    interval,
    sampled,
    verify,
)
from proofs_checks.framework import searches

x, y = sympy.symbols("x y", real=True)
A, B = sympy.symbols("A B", commutative=False)


def run(check, **budget):
    return check.run(Budget(**budget))


def verdict_of(*checks):
    return claim("mine", "A statement.")(lambda: checks).check()


def test_a_random_failure_shrinks_to_the_smallest_example():
    evidence = run(sampled("small", st.integers(0, 10**6), lambda n: n < 37))
    assert (evidence.result, evidence.counterexample) == ("refuted", 37)


def test_a_seed_fixes_the_examples_whatever_the_profile():
    def drawn(seed):
        seen = []
        run(sampled("", sb.testing.matrices(), lambda m: not seen.append(m.tolist())), seed=seed)
        return seen

    first, profile = drawn(1), hypothesis.settings.get_current_profile_name()
    hypothesis.settings.register_profile("idle", max_examples=1, phases=[], derandomize=True)
    hypothesis.settings.load_profile("idle")
    try:
        assert drawn(1) == first != drawn(2)
    finally:
        hypothesis.settings.load_profile(profile)


def test_a_check_leaves_the_generators_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()
    assert run(sampled("", st.integers(), lambda _: True), examples=60).figures["examples"] == 60
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


@pytest.mark.parametrize(
    ("strategy", "test"),
    [
        (st.integers(), lambda _: hypothesis.assume(False)),
        (st.integers(), lambda n: hypothesis.assume(n == 0)),
        (st.integers().filter(lambda n: n in (0, 1)), lambda _: True),
        (st.integers().map(lambda _: 5), lambda _: True),
        (st.nothing(), lambda _: True),
    ],
)
def test_too_few_valid_examples_fail(strategy, test):
    verdict = verdict_of(sampled("rare", strategy, test))
    assert verdict.status == "failed"
    assert "too few valid examples" in verdict.evidence[0].reason


def test_a_large_budget_may_outgrow_a_strategy():
    evidence = run(sampled("", st.integers(1, 80), lambda n: n > 0), examples=1000)
    assert (evidence.result, evidence.figures["examples"]) == ("passed", 80)


def test_a_test_that_changes_its_mind_fails():
    answers = itertools.chain([False], itertools.repeat(True))
    evidence = run(sampled("", st.integers(), lambda _: next(answers)))
    assert evidence.result == "error"
    assert "two answers" in evidence.reason


def test_the_counterexample_is_what_the_test_was_given():
    def spoils(matrix):
        holds = matrix[0, 0] < 1
        matrix *= 0
        return holds

    assert run(sampled("", sb.testing.matrices(), spoils)).counterexample.tolist() == [[1]]


@pytest.mark.parametrize("search", [exhaustive, instances])
def test_listed_cases(search, monkeypatch):
    assert run(search("", range(5), lambda n: n < 5)).figures == {"cases": 5}
    assert run(search("", range(9), lambda n: n < 5)).counterexample == 5
    assert run(search("", [], lambda _: True)).result == "error"
    monkeypatch.setattr(searches, "MAX_CASES", 100)
    assert "more than 100 cases" in run(search("", itertools.count(), lambda _: True)).reason


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        (lambda n: 1 / n > 0, "ZeroDivisionError"),
        (lambda n: None, "must return True or False"),
        (lambda n: "no", "must return True or False"),
        (lambda n: np.ones(2) > n, "must return True or False"),
        (lambda n: x > n, "must return True or False"),
        (lambda n: agree("it", math.nan, 1), "not a number"),
    ],
)
def test_a_broken_test_is_a_failure_with_its_cause(test, cause):
    for check in (exhaustive("", [0], test), sampled("", st.integers(0, 99), test)):
        verdict = verdict_of(check)
        assert verdict.status == "failed"
        assert verdict.evidence[0].result == "error"
        assert verdict.counterexample is None
        assert cause in str(verdict)


@pytest.mark.parametrize("checks", [lambda: None, lambda: [], lambda: [True], lambda: 1 / 0])
def test_a_claim_without_checks_fails(checks):
    assert claim("mine", "")(checks).check().status == "failed"


def test_ctrl_c_is_not_evidence():
    def interrupted(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        verdict_of(sampled("", st.integers(), interrupted))


@pytest.mark.parametrize(
    ("residual", "result"),
    [
        ((x + y) ** 2 - x**2 - 2 * x * y - y**2, "passed"),
        (1 + sympy.tan(x) ** 2 - 1 / sympy.cos(x) ** 2, "passed"),
        (sympy.sin(2 * x) - 2 * sympy.sin(x) * sympy.cos(x), "passed"),
        (sympy.Eq((x + 1) ** 2, x**2 + 2 * x + 1), "passed"),
        ((A + B) ** 2 - A**2 - A * B - B * A - B**2, "passed"),
        ((A + B) ** 2 - A**2 - 2 * A * B - B**2, "refuted"),
        (sympy.sqrt(x**2) - x, "refuted"),
        (sympy.cos(x) ** 3 - sympy.cos(x) + sympy.sin(x) ** 2, "refuted"),
        (x * (x - 1) * (x + 1), "refuted"),
        (x / sympy.Integer(10) ** 60, "refuted"),
        (sympy.Matrix([0, 0, x]), "refuted"),
        (sympy.Eq(x, x + 1), "refuted"),
        (sympy.acos(1 - sympy.Rational(1, 10**20)), "refuted"),  # sympy simplifies these to 0
        (x * sympy.acos(sympy.tanh(20)), "refuted"),
        (sympy.asech(1 - sympy.Rational(1, 10**400)), "undecided"),
        (sympy.erf(sympy.log(6) - sympy.log(2) - sympy.log(3)), "undecided"),  # sympy finds noise
        (sympy.exp(sympy.I * x) - 1, "refuted"),
        (sympy.zeta(3) - 1, "refuted"),
        (sympy.Max(x, 1000) - 1000, "undecided"),
        (sympy.Function("f")(x), "undecided"),
        (sympy.nan, "undecided"),
        ([], "error"),
        (None, "error"),
        (False, "error"),
        ("x - x", "error"),
    ],
    ids=str,
)
def test_identities(residual, result):
    assert run(identity("", lambda: residual)).result == result


def test_an_identity_is_refuted_within_its_assumptions_and_names_its_size():
    negative = sympy.Symbol("v", negative=True)
    evidence = run(identity("", lambda size: (size - 1) * negative, sizes=[1, 2, 3]))
    assert evidence.counterexample == {"size": 2, "v": -1}
    assert run(identity("", lambda size: 0, sizes=[])).result == "error"
    assert run(identity("", lambda size: 0, sizes=[2, 3])).scope == "symbolic identity, sizes 2, 3"


@pytest.mark.parametrize(
    ("lower", "upper", "status"),
    [
        (0.6, 0.8, "holds"),
        (0.4, 0.8, "inconclusive"),
        (0.6, math.inf, "inconclusive"),
        (0.1, 0.4, "failed"),
        (math.nan, 0.8, "failed"),
    ],
)
def test_intervals(lower, upper, status):
    found = Estimate(value=0.6, lower=lower, upper=upper, confidence=0.99, samples=10)
    verdict = verdict_of(interval("most", lambda _: found, above=0.5, below=1))
    assert verdict.status == status
    assert bool(verdict) == (status == "holds")
    json.dumps(verdict.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("stated", "printed", "status"),
    [(10, 5, "corrected"), (10, 20, "failed"), (5, 3, "failed"), (10, "five", "failed")],
)
def test_corrected_needs_a_refutation_and_a_pass(stated, printed, status):
    erratum = Erratum("E0", printed="Too low.", correction="Higher.", variant={"bound": printed})

    @claim("digits", "Digits are small.", errata=[erratum])
    def digits(bound=stated):
        yield exhaustive("all ten", range(10), lambda n: n < bound)

    verdict = digits.check()
    assert verdict.status == status
    if status == "corrected":
        assert verdict.counterexample == 5
        assert verdict.to_json()["errata"][0]["counterexample"] == "5"
    with pytest.raises(sb.InputError, match="It has: bound"):
        digits.variant(limit=3)


def test_findings():
    assert agree("t*", math.inf, math.inf) and agree("X", [[1e9 + 1]], [[1e9]])
    assert not agree("t*", math.inf, 1e300) and not agree("t*", 1, math.inf)
    assert not agree("X", [1, 1], 1)
    assert "1.00001, where" in agree("x", 1.00001, 1).reason
    assert (expect(True, "first") and expect(False, "second")).reason == "second"


def test_text_in_a_verdict_stays_text():
    verdict = claim("a\x1b[2J", "b\x07")(lambda: [instances("c", ["\x1b"], lambda _: False)])
    assert all(line.isprintable() for line in str(verdict.check()).split("\n"))


@pytest.mark.parametrize(
    "arguments", [{"examples": 0}, {"examples": 10**9}, {"seed": -1}, {"seed": 0.5}, {"ids": "x"}]
)
def test_bad_arguments_raise_before_any_check(arguments):
    with pytest.raises(sb.InputError):
        verify(**arguments)


def test_progress_counts_the_claims():
    calls = []
    verdicts = verify(
        ["Lemma 5", "scalar", "lemma_5"], examples=2, progress=lambda *c: calls.append(c)
    )
    assert [verdict.claim.id for verdict in verdicts] == ["lemma-5", "scalar"]
    shares = [done / total for _, done, total in calls]
    assert shares == sorted(shares)
    assert {0, 0.25, 0.5, 1} <= set(shares)


def test_ctrl_c_in_a_garbage_collection_still_stops_the_check():
    def callback(phase, _):
        if phase == "stop":
            gc.callbacks.remove(callback)
            raise KeyboardInterrupt

    def collects(_):
        gc.callbacks.append(callback)
        gc.collect()
        for _ in range(2000):
            time.sleep(0.01)
        return True

    with pytest.raises(KeyboardInterrupt):
        verdict_of(instances("", [0], collects))


@pytest.mark.slow
def test_workers_change_no_evidence():
    ids = ["theorem-3", "theorem-4", "eigenvalues-decrease"]
    alone, shared = ([v.to_json() for v in verify(ids, examples=3, workers=k)] for k in (1, 2))
    assert alone == shared
