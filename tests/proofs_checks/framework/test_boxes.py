"""``everywhere`` ends in a proof, an exact counterexample, or a share that is left."""

import json
import math
import pickle
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb
from sympy import Matrix, Rational

import symbolic_balance as sb
from proofs_checks import Budget, agree, claim, everywhere, expect, sampled
from proofs_checks.framework.verdict_text import summary

a, b, c, d, e = sympy.symbols("a b c d e")
ROOT = Matrix([[0, a], [1, 0]])  # under X X, t* = 1/sqrt(a) if a > 0, and otherwise never


def time(x0, model="x2", **options):
    return sb.solve(x0, model, **options).blowup_time()


def verdict_of(*checks, **options):
    return claim("mine", "A statement.")(lambda: checks).check(**options)


def evidence(test, side=(1, 4), family=ROOT, budget=200):
    return everywhere("", family, {a: side}, test, budget=budget).run(Budget())


def test_xxt_is_sooner_on_the_reference_box():
    box = {a: (1, 2), d: (1, 2), b: (2, 3), c: ("1/2", 1)}
    family = Matrix([[a, b], [c, d]])
    proof = everywhere("", family, box, lambda x0: time(x0, "xxt") < time(x0))
    verdict = verdict_of(proof, sampled("", lambda random: random.random(), lambda x: x < 1))
    assert verdict.status == "holds"
    document = json.loads(json.dumps(verdict.to_json()))
    assert [item["proof"] for item in document["evidence"]] == [True, False]
    assert [line.split()[0] for line in str(verdict).split("\n") if "[" in line] == [
        "Proved",
        "Passed",
    ]
    assert summary(document) == "proved: 1 parameter box; tested: 25 random examples"
    # On a grid the ratio reaches 0.969.
    bolder = everywhere("", family, box, lambda x0: time(x0, "xxt") < 0.96 * time(x0))
    x0 = family.subs(verdict_of(bolder).counterexample)
    assert float(time(x0, "xxt")) / float(time(x0)) >= 0.96


@pytest.mark.parametrize("place", [Rational(1, 3), Rational(314159265, 10**9)])
def test_a_narrow_failure_is_found(place):
    family = Matrix([[1, 1], [(a - place) ** 2 - 1e-12, 1]])
    found = evidence(lambda x0: time(x0) < math.inf, (0, 1), family, 10_000)
    assert found.result == "refuted"
    value = found.counterexample["a"]
    assert isinstance(value, Fraction) and abs(value - place) < 1e-6
    assert time(family.subs(a, value)) == math.inf


@pytest.mark.parametrize(
    ("test", "result"),
    [
        (lambda x0: time(x0) < 1.001, "passed"),
        (lambda x0: time(x0) < 1, "refuted"),  # only at the very end of the range
        (lambda x0: time(x0) > Fraction(1, 2), "refuted"),
        (lambda x0: time(x0) != Fraction(2, 3), "refuted"),  # only at 9/4
        (lambda x0: np.float64(0.49) < time(x0).value, "passed"),
        (lambda x0: time(x0) < 1.01 / sympy.sqrt(a), "passed"),
        (lambda x0: 0.99 / sympy.sqrt(a) > time(x0), "refuted"),
        (lambda x0: abs(time(x0) ** 2 * x0[0, 1] - 1) < 0.05, "passed"),
        (lambda x0: time(x0) < time([[0, 1], [0.9, 0]]), "passed"),
        (lambda x0: time([[0, 2], [1, 0]]) < time(x0), "refuted"),
        (lambda x0: time(x0, shift=1) < time(x0), "passed"),
        (lambda x0: x0.T[1, 0] >= 1 and x0[1][0] == 1, "passed"),
        (lambda x0: all(x >= 0 for row in x0 for x in row[:2]) and 0 in x0[1], "passed"),
        (lambda x0: 2 * a != x0[0, 1] + 3, "refuted"),  # only at 3
        (lambda x0: sb.solve(x0).outcome().factions == [["1", "2"], []], "passed"),
        (lambda x0: not sb.solve(x0, "x2", shift=-0.5).outcome().balanced, "refuted"),
        (lambda x0: time(x0) == time(x0.T), "undecided"),  # true, but no enclosure shows it
        (lambda x0: None, "error"),
    ],
)
def test_what_a_test_may_ask(test, result):
    assert evidence(test, budget=200 if result != "undecided" else 20).result == result


def test_never_is_a_time_too():
    assert evidence(lambda x0: time(x0) == math.inf, (-2, -1)).result == "passed"
    assert evidence(lambda x0: time(x0) > 10**9, (-2, -1)).result == "passed"
    assert evidence(lambda x0: time(x0, "xxt") < time(x0), (-2, -1)).result == "passed"
    assert evidence(lambda x0: time(x0) == math.inf, (-2, 1)).counterexample["a"] > 0


def test_the_time_of_a_set_that_may_not_blow_up_is_not_never():
    assert evidence(lambda x0: time(x0) > time([[9]], radius=1)).result == "passed"
    found = evidence(lambda x0: time(x0) < time([[0]], radius=9), budget=5)
    assert found.result == "undecided"


def test_a_symmetric_family_has_one_time_under_both_models():
    family = Matrix([[a, 1], [1, 0]])
    assert evidence(lambda x0: time(x0, "xxt") == time(x0), family=family).result == "passed"


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("seed", range(3))
def test_a_bound_just_inside_the_range_of_the_times_is_never_proved(seed, model):
    random = np.random.default_rng(seed)
    x, y, z = (Matrix(random.integers(-4, 5, (3, 3))) for _ in range(3))
    family, box = x + 5 * sympy.ones(3) + a * y + a * b * z, {a: (0, "0.2"), b: (0, 1)}
    grid = [{a: Rational(i, 10), b: j} for i in range(3) for j in range(2)]
    latest = max(float(time(family.subs(point), model)) for point in grid)

    def result(bound):
        check = everywhere("", family, box, lambda x0: time(x0, model) < bound)
        return check.run(Budget()).result

    assert (result(latest * 0.9999), result(latest * 1.05)) == ("refuted", "passed")


def test_what_is_left_is_stated_and_never_holds():
    # The time touches the bound at an irrational point, which no box or point settles.
    family = Matrix([[1 + (a**2 - 2) ** 2]])
    verdict = verdict_of(everywhere("", family, {a: (0, 2)}, lambda x0: time(x0) < 1, budget=60))
    assert (verdict.status, bool(verdict), verdict.counterexample) == ("inconclusive", False, None)
    item = verdict.to_json()["evidence"][0]
    low, high = map(Fraction, item["region_left"]["a"])
    assert low < math.sqrt(2) < high
    assert 0 < item["share_left"] <= (high - low) / 2 < 0.01
    assert not item["proof"] and "% is left" in str(verdict)


def swallows_the_doubt(x0):
    with suppress(Exception):
        return time(x0) < 0.75
    return True


@pytest.mark.parametrize(
    "test",
    [
        lambda x0: float(time(x0)) < 9,
        lambda x0: np.trace(x0) == 0,
        lambda x0: time(x0).upper < 9,
        lambda x0: time(2 * x0) < 9,
        lambda x0: time([[x0[0, 1]]]) < 9,
        lambda x0: agree("t*", time(x0), 1, tolerance=9),
        lambda x0: time(x0) == pytest.approx(1, abs=9),
        lambda x0: sb.solve(x0).outcome().weights["1"] > 0,
        lambda x0: sb.solve(x0).at(0) is not None,
        lambda x0: sympy.sin(x0[0, 1]) != 0,
        lambda x0: f"{time(x0):.1f}" != "0.5",
        lambda x0: str(x0[0, 0]) == "0",
        # Each is false of a sympy Matrix or an array, and true of a list of lists.
        lambda x0: 0 not in x0,
        lambda x0: x0[0] != 0,
        lambda x0: all(x != 0 for x in x0),
        lambda x0: all(x0),
        lambda x0: max(2 * x0[1]) < 2,
    ],
)
def test_what_a_set_cannot_answer_is_no_proof_and_no_counterexample(test):
    found = evidence(test)
    assert found.result in ("undecided", "error")
    assert found.counterexample is None
    assert found.figures["boxes"] < 10


def test_text_still_serves_as_a_reason_and_for_never():
    assert evidence(lambda x0: str(time(x0)) != "never").result == "passed"
    found = evidence(lambda x0: expect(time(x0) > 9, f"{time(x0)}"))
    assert found.result == "refuted"
    assert pickle.loads(pickle.dumps(found)).reason.startswith("about 1.0")


def test_a_test_that_catches_the_doubt_proves_nothing_by_it():
    assert evidence(swallows_the_doubt).result == "refuted"


@pytest.mark.parametrize(
    "use", [lambda x: x % 2, lambda x: 2 // x, lambda x: +x, math.trunc, lambda x: x < arb(9, 1)]
)
def test_a_caught_error_of_an_operator_is_a_doubt_too(use):
    def test(x0):
        with suppress(Exception):
            use(x0[0, 1])
            return False
        return True

    assert evidence(test).result == "undecided"


def test_nothing_is_proved_where_the_family_is_undefined():
    found = evidence(lambda x0: True, (-1, 3), Matrix([[sympy.sqrt(a)]]))
    assert (found.result, found.figures["share_left"]) == ("undecided", pytest.approx(0.25))


def test_ctrl_c_keeps_the_share_that_was_proved():
    calls = iter(range(24))

    def test(x0):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return time(x0) < 1.01 / sympy.sqrt(a)

    with pytest.warns(UserWarning, match="interrupted"):
        verdict = verdict_of(everywhere("", ROOT, {a: (1, 4)}, test))
    assert verdict.status == "inconclusive"
    assert 0 < verdict.evidence[0].figures["share_left"] < 1


@pytest.mark.slow
def test_workers_and_a_scheduler_change_no_evidence():
    distributed = pytest.importorskip("distributed")
    check = everywhere("", ROOT, {a: (1, 4)}, lambda x0: time(x0) < 1.01 / sympy.sqrt(a))
    alone = verdict_of(check).evidence
    assert verdict_of(check, workers=2).evidence == alone
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert verdict_of(check, scheduler=cluster.scheduler_address).evidence == alone


@pytest.mark.parametrize(
    ("ranges", "message"),
    [({a: (0, 1), b: (1, 0)}, "is reversed"), ({a: (0, 1)}, "no range for b")],
)
def test_bad_ranges_are_refused(ranges, message):
    with pytest.raises(sb.InputError, match=message):
        everywhere("", [[a + b]], ranges, bool)


def test_five_parameters_are_refused():
    with pytest.raises(sb.LimitError, match="At most 4 parameters"):
        everywhere("", [[a + b + c + d + e]], dict.fromkeys((a, b, c, d, e), (0, 1)), bool)
