"""Undecided examples, and examples from a function of a numpy Generator."""

import json

import numpy as np
import pytest
from hypothesis import strategies as st

import symbolic_balance as sb
from proofs_checks import Budget, Erratum, agree, claim, exhaustive, instances, interval, sampled
from proofs_checks.framework.verdict_text import summary


def verdict_of(check, **budget):
    return claim("mine", "A statement.")(lambda: [check]).check(**budget)


def undecided_if(condition, answer=True):
    if condition:
        raise sb.UndecidedError("too close to tell")
    return answer


def test_a_search_that_compares_doubles_is_no_proof():
    close = exhaustive("digits", range(10), lambda n: agree("n", n + 1e-9, n) and n >= 0)
    exact = exhaustive("digits", range(10), lambda n: n >= 0)
    verdict = claim("mine", "A statement.")(lambda: [close, exact]).check()
    first, second = verdict.to_json()["evidence"]
    assert (first["result"], first["proof"], first["tolerance"]) == ("passed", False, 1e-6)
    assert second["proof"] and str(verdict).count("Proved") == 1


@pytest.mark.parametrize("search", [exhaustive, instances])
def test_undecided_cases_are_counted_and_the_rest_are_still_tested(search):
    verdict = verdict_of(search("digits", range(10), lambda n: undecided_if(n in (3, 4))))
    assert (verdict.status, bool(verdict), verdict.counterexample) == ("inconclusive", False, None)
    item = json.loads(json.dumps(verdict.to_json()))["evidence"][0]
    assert (item["cases"], item["undecided"], item["first_undecided"]) == (10, 2, "3")
    assert item["counterexample"] is None
    assert "10 cases; 2 undecided" in str(verdict) and "too close to tell" in str(verdict)
    assert summary(verdict.to_json()).endswith("2 undecided")

    later = verdict_of(search("digits", range(10), lambda n: undecided_if(n == 3, n < 7)))
    assert (later.status, later.counterexample) == ("failed", 7)
    assert later.evidence[0].figures["undecided"] == 1


@pytest.mark.parametrize("source", [st.integers(0, 999), lambda random: int(random.integers(999))])
def test_undecided_random_examples_are_counted(source):
    seen = set()
    verdict = verdict_of(sampled("", source, lambda n: seen.add(n) or undecided_if(n % 2)))
    assert (verdict.status, verdict.counterexample) == ("inconclusive", None)
    assert verdict.evidence[0].figures["undecided"] == sum(n % 2 for n in seen) > 0


def test_shrinking_never_ends_on_an_undecided_example():
    check = sampled("", st.integers(0, 10**6), lambda n: undecided_if(n < 50, False))
    assert verdict_of(check).counterexample == 50


def test_nothing_undecided_confirms_an_erratum():
    erratum = Erratum("E0", printed="Hard.", correction="Easy.", variant={"hard": True})

    @claim("mine", "", errata=[erratum])
    def mine(hard=False):
        yield instances("", [0], lambda _: undecided_if(hard))

    assert mine.check().status == "inconclusive"
    assert verdict_of(interval("", lambda _: undecided_if(True), above=0)).status == "inconclusive"


def test_a_drawn_counterexample_can_be_replayed_on_any_number_of_workers():
    def spoils(x0):
        holds = x0[0, 0] < 1.5
        x0 *= 0
        return holds

    check = sampled("", lambda random: random.normal(size=(3, 3)), spoils)
    alone, shared = (check.run(Budget(200, 5, workers=count)) for count in (1, 2))
    assert alone.to_json() == shared.to_json()
    draws = [np.random.default_rng([5, k]).normal(size=(3, 3)) for k in range(200)]
    first = next(k for k, x0 in enumerate(draws) if x0[0, 0] >= 1.5)
    assert (alone.result, alone.figures["draw"]) == ("refuted", first)
    assert (alone.counterexample == draws[first]).all()
    assert f"default_rng([5, {first}])" in alone.scope


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda random: random.normal(size=(2, 3)), "returned the shape (2, 3)"),
        (lambda random: random.normal(size=4), "returned the shape (4,)"),
        (lambda random: [[1, 2], [random.random()]], "rows of different lengths"),
        (lambda random: None, "returned nothing"),
        (lambda random: np.full((2, 2), np.nan), "a NaN or an infinity"),
        (lambda random: {"X0": [[random.random()]], "t": np.inf}, "a NaN or an infinity"),
        (lambda random, size: np.eye(size), "It must take one numpy Generator"),
        (lambda random: np.random.default_rng().random((2, 2)), "two different examples"),
        (lambda random: np.eye(2), "too few valid examples"),
    ],
)
def test_a_bad_function_is_an_error_and_no_counterexample(function, message):
    verdict = verdict_of(sampled("", function, lambda _: True))
    assert (verdict.evidence[0].result, verdict.counterexample) == ("error", None)
    assert message in verdict.evidence[0].reason
