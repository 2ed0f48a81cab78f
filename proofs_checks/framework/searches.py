"""Evidence from examples: all of them, chosen ones, or random ones."""

import hashlib
import math
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from proofs_checks.framework.draws import Draw, drawn
from proofs_checks.framework.evidence import STAGE, Budget, Check, Evidence, Result, counted
from proofs_checks.framework.examples import as_text
from proofs_checks.framework.findings import LOOSEST, Test, judge
from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix

# A random check needs half the examples asked for. The cap lets a large budget outgrow a
# strategy that has only so many values.
ENOUGH_EXAMPLES = 50
MAX_SHRINK_STEPS = 1_000
MAX_CASES = 10_000_000
_DRAWS_PER_EXAMPLE = 4  # room for repeats

Failure = tuple[Result, str | None, Any]  # with its reason and its example


def exhaustive(what: str, cases: Iterable[Any], test: Test) -> Check:
    """Test every member of a finite set, which ``what`` should name. Put small cases first.

    A pass is called a proof, unless the test uses :func:`agree`. For other tests that round, use
    :func:`instances`.
    """
    return Check("exhaustive", what, lambda _: _exhaust(cases, test))


def instances(what: str, cases: Iterable[Any], test: Test) -> Check:
    """Test chosen examples, which says nothing of any others."""
    return Check("instances", what, lambda _: _each(cases, test, "exact instances"))


def sampled(what: str, strategy: Any, test: Test) -> Check:
    """Test random examples, from a hypothesis strategy or a function of a numpy Generator.

    With a strategy, the first example that fails is shrunk. A function returns a square matrix, or
    a tuple or dictionary of anything; its example number k, counted from 0, is
    ``function(numpy.random.default_rng([seed, k]))``.
    """
    search = _draw if callable(strategy) else _sample
    return Check("random", what, lambda budget: search(strategy, test, budget))


class _Undecided:
    """Examples that could not be settled. They refute nothing, and keep a check from passing."""

    def __init__(self) -> None:
        self.count, self._first, self._reason = 0, "", ""

    def add(self, example: Any, reason: str | None) -> None:
        if not self.count:
            self._first, self._reason = as_text(example), reason or "no reason was given"
        self.count += 1

    def entered_in(self, evidence: Evidence) -> Evidence:
        if not self.count:
            return evidence
        evidence = replace(
            evidence,
            scope=f"{evidence.scope}; {self.count:,} undecided",
            figures={**evidence.figures, "undecided": self.count, "first_undecided": self._first},
        )
        if evidence.result != "passed":
            return evidence
        return replace(evidence, result="undecided", reason=self._reason)


def _exhaust(cases: Iterable[Any], test: Test) -> Evidence:
    before = LOOSEST.set(None)
    try:
        evidence, tolerance = _each(cases, test, "exhaustive search"), LOOSEST.get()
    finally:
        LOOSEST.reset(before)
    if tolerance is None:
        return evidence
    scope = f"{evidence.scope}, in doubles to {tolerance:g}"
    return replace(evidence, scope=scope, figures={**evidence.figures, "tolerance": tolerance})


def _each(cases: Iterable[Any], test: Test, name: str) -> Evidence:
    count, undecided = 0, _Undecided()
    for count, case in enumerate(cases, 1):
        if count > MAX_CASES:
            reason = f"there are more than {MAX_CASES:,} cases; search a smaller set"
            return Evidence("error", name, {"cases": MAX_CASES}, reason)
        result, reason_here = judge(test, case)
        if result == "undecided":
            undecided.add(case, reason_here)
        elif result != "passed":
            scope = f"{name}, stopped at case {count:,}"
            stopped = Evidence(result, scope, {"cases": count}, reason_here, case)
            return undecided.entered_in(stopped)
    if not count:
        return Evidence("error", name, {"cases": 0}, "there was no case to test")
    scope = f"{name}, {counted(count, 'case')}"
    return undecided.entered_in(Evidence("passed", scope, {"cases": count}))


class _Failed(Exception):
    """Tells hypothesis to shrink this example."""


class _Enough(BaseException):
    """Ends the search. Hypothesis would take an ordinary exception for one more failure."""


def _spare(example: Any) -> Any:
    """A copy for the test to work on, so that a counterexample is shown as it was drawn."""
    if type(example) in (list, tuple):
        return type(example)(map(_spare, example))
    if type(example) is dict:
        return {key: _spare(value) for key, value in example.items()}
    return example.copy() if isinstance(example, np.ndarray) else example


def _sample(strategy: Any, test: Test, budget: Budget) -> Evidence:
    from hypothesis.errors import Flaky, Unsatisfiable, UnsatisfiedAssumption

    from symbolic_balance.testing.search import run_isolated

    tested: set[bytes] = set()  # hypothesis can reach one example by several routes
    shrink_steps = 0
    failure: Failure | None = None
    undecided = _Undecided()

    def attempt(example: Any) -> None:
        nonlocal shrink_steps, failure
        shrink_steps += failure is not None
        if shrink_steps > MAX_SHRINK_STEPS:
            raise _Enough
        result, reason = judge(test, _spare(example), passing_on=UnsatisfiedAssumption)
        if failure is None and (key := _fingerprint(example)) not in tested:
            tested.add(key)
            budget.progress(STAGE, len(tested), budget.examples)
            if result == "undecided":
                undecided.add(example, reason)
        if result in ("refuted", "error"):
            failure = result, reason, example
            raise _Failed
        if failure is None and len(tested) == budget.examples:
            raise _Enough

    try:
        run_isolated(attempt, strategy, 2 * budget.examples, budget.seed)  # room for repeats
    except (_Failed, _Enough, Unsatisfiable):
        pass
    except Flaky:
        reason = "the test gave two answers for one example; take the randomness out of it"
        failure = "error", reason, failure[2] if failure else None

    return undecided.entered_in(_random_evidence(len(tested), budget, failure, "then shrunk"))


def _draw(function: Draw, test: Test, budget: Budget) -> Evidence:
    if len({_fingerprint(drawn(function, budget.seed, 0)) for _ in range(2)}) > 1:
        raise InputError(
            "The function gave two different examples for one seed. Take all randomness from the "
            "Generator that it is given."
        )
    tested: set[bytes] = set()
    undecided, failure, number = _Undecided(), None, 0
    attempts = range(_DRAWS_PER_EXAMPLE * budget.examples)
    work = partial(_drawn_and_judged, function, test, budget.seed)
    with budget.pool() as pool, closing(pool.map(work, attempts)) as findings:
        for number, (key, result, reason) in enumerate(findings):
            if result is None or key in tested:
                continue
            tested.add(key)
            budget.progress(STAGE, len(tested), budget.examples)
            if result == "undecided":
                undecided.add(drawn(function, budget.seed, number), reason)
            elif result != "passed":
                failure = result, reason, drawn(function, budget.seed, number)
            if failure or len(tested) == budget.examples:
                break
    replay = f"drawn from default_rng([{budget.seed}, {number}])"
    evidence = _random_evidence(len(tested), budget, failure, replay)
    if failure:
        evidence = replace(evidence, figures={**evidence.figures, "draw": number})
    return undecided.entered_in(evidence)


def _drawn_and_judged(
    function: Draw, test: Test, seed: int, number: int
) -> tuple[bytes, Result | None, str | None]:
    """The result is None if the test declined the example with ``assume``."""
    from hypothesis.errors import UnsatisfiedAssumption

    example = drawn(function, seed, number)
    key = _fingerprint(example)
    try:
        return key, *judge(test, example, passing_on=UnsatisfiedAssumption)
    except UnsatisfiedAssumption:
        return key, None, None


def _fingerprint(example: Any) -> bytes:
    """The same in every process, which Python's hash of text is not."""
    if isinstance(example, LabelledMatrix):
        example = example.tolist()
    return hashlib.blake2b(as_text(example).encode(), digest_size=12).digest()


def _random_evidence(valid: int, budget: Budget, failure: Failure | None, origin: str) -> Evidence:
    scope = f"{counted(valid, 'random example')}, seed {budget.seed}"
    figures = {"examples": valid, "seed": budget.seed}
    if failure:
        return Evidence(failure[0], f"{scope}, {origin}", figures, *failure[1:])
    needed = min(math.ceil(budget.examples / 2), ENOUGH_EXAMPLES)
    if valid < needed:
        reason = (
            f"too few valid examples: {valid} different ones where {needed} are needed. Build "
            "examples that meet the hypotheses instead of filtering, or search a small set with "
            "exhaustive()"
        )
        return Evidence("error", scope, figures, reason)
    return Evidence("passed", scope, figures)
