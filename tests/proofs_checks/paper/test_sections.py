"""The paper's claims get the expected verdicts, and each of their checks can fail."""

import json
import math
from fractions import Fraction
from functools import cache
from importlib import import_module

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

from proofs_checks import Budget, Claim, paper_claim
from proofs_checks.framework import searches
from proofs_checks.paper.tools.integrated_flow import doubles
from proofs_checks.paper.tools.starts import normal_starts
from proofs_checks.registry import SECTIONS
from symbolic_balance.symbolic.variables import a, alpha, beta, t

ERRATA = {
    "simple-eigenvalue": ["E5"],
    "theorem-3": ["E3", "E3"],
    "x2-unbalanced": ["E6"],
    "lemma-4": ["E1"],
    "theorem-4": ["E1", "E2"],
    "rank-two-signs": ["E8"],
    "flow-blocks": ["E7"],
    "eigenvalues-decrease": ["E9"],
    "theorem-5": ["E4", "E4"],
}


def tied_starts():
    return normal_starts("xxt", "pair").map(lambda start: start.X0)


def without_turning(parts, time):
    return parts.V @ np.linalg.solve(parts.Delta(time), parts.null_vector(time))


def without_delta(parts, time):
    return expm(time * parts.A) @ parts.V @ parts.null_vector(time)


def only_made_asymmetric(x0, distance):
    return doubles(x0) + distance / 4 * (np.eye(len(x0), k=1) - np.eye(len(x0), k=-1)) / len(x0)


# Wrong statements: flipped signs, dropped hypotheses, the other model.
PLANTED = {
    "theorem-1": [{"factions": 3}, {"triangle": lambda i, j, k: [(i, j), (i, j), (k, k)]}],
    "scalar": [{"solution": lambda x0, t: x0 / (1 + x0 * t)}],
    "symmetric-x2": [
        {"top": lambda values: max(values, key=abs)},
        {"top": lambda values: -min(values)},
        {"solution": lambda x0, t: x0},
    ],
    "simple-eigenvalue": [{"no_zeros": False}, {"must_lead": False}],
    "normal-invariant": [{"defect": lambda x, y: x @ y - x @ x}],
    "lemma-1": [
        {"limit": sympy.eye(2) / sympy.sqrt(2)},
        {"centre": (alpha**2 + beta**2) / beta},
        {"model": "xxt"},
    ],
    "theorem-2": [{"model": "xxt"}, {"top": min}],
    "toeplitz-invariant": [{"model": "xxt"}],
    "lemma-2": [
        {"degree": lambda i: i + 1},
        {"leading": lambda i: a ** (i - 2)},
        {"lowest_power": 3},
        {"model": "xxt"},
    ],
    "lemma-3": [{"model": "xxt"}, {"betas": (0,)}],
    "theorem-3": [{"oriented": False}, {"limit": lambda right, left: np.outer(right, right)}],
    "x2-unbalanced": [
        {"balanced": lambda right, left: True},
        {"chance_for_two": 0.25},
        {"densely_unbalanced": True},
    ],
    "lemma-4": [
        {"escape_time": lambda alpha, beta: sympy.pi / 2 / abs(beta)},
        {"diagonal": beta * sympy.tan(sympy.atan(alpha / beta) - beta * t)},
        {"limit": -sympy.eye(2) / sympy.sqrt(2)},
    ],
    "theorem-4": [{"model": "x2"}, {"escape_time": lambda alpha, beta: sympy.pi / 4 / abs(beta)}],
    "rank-two-signs": [
        {"impossible": ("++++", "----")},
        {"impossible": ("++++", "----", "+--+", "-++-", "++--")},
        {"balanced": True},
    ],
    "skew-constant": [{"model": "x2"}, {"turning_rate": lambda y, a: y @ y + a @ a}],
    "lemma-5": [
        {"hamiltonian": lambda l, lt, m, n: [[l, m], [n, -lt]]},
        {"hamiltonian": lambda l, lt, m, n: [[l, -m], [n, -l]]},
    ],
    "hamiltonian-exponential": [
        {"exponential": lambda d, c, delta: [[c, delta], [-d @ d @ delta, c]]}
    ],
    "flow-blocks": [{"formula": lambda d, c, delta, s: (c - s @ delta, d @ d @ delta + c @ s)}],
    "factorisation": [{"factors": lambda delta, m: m @ delta}, {"power": 1}],
    "proposition-1": [
        {"vector": without_turning},
        {"vector": without_delta},
        {"starts": tied_starts},
    ],
    "assumption-1": [
        {"deadline": lambda parts: parts.half_period / 2},
        {"nudge": 0},
        {"exception": [[1, 4], [1, 1]]},
    ],
    "order-preserving": [{"model": "x2"}, {"sign": -1}],
    # In this order: on the box, max gives an equality, which no bisection decides.
    "comparison-bound": [{"model": "x2"}, {"eigenvalue": max}],
    "eigenvalues-decrease": [{"slope_sign": 1}, {"derivative": 1}],
    "perturbation": [{"sign": 1}, {"keeps_a_null_vector": False}],
    "theorem-5": [{"neighbour": only_made_asymmetric}, {"no_zeros": False}, {"model": "x2"}],
    "payoff-scaling": [
        {"rescaled": lambda b, c, beta: (b / c, 1, beta)},
        {"neutral_chance": lambda counts: Fraction(1, len(counts))},
    ],
}
# Steps of a proof that no parameter of the statement enters. test_framework shows that
# identities fail when they are false.
FIXED_STEPS = {
    "lemma-1": {1},
    "x2-unbalanced": {0, 6},
    "rank-two-signs": {0},
    "payoff-scaling": {1},
}


SEED = 7  # the same for the wrong variants, which then reuse the integrations


@cache
def verdict_on(id):
    return paper_claim(id).check(seed=SEED)


def test_the_registry_names_every_claim_of_every_section():
    for name, titles in SECTIONS.items():
        members = vars(import_module(f"proofs_checks.paper.{name}")).values()
        assert {member.id for member in members if isinstance(member, Claim)} == set(titles)
    mathematical = [id for name in SECTIONS if name != "cooperation" for id in SECTIONS[name]]
    assert sorted(mathematical) == sorted(PLANTED)
    assert len(mathematical) == 28


@pytest.mark.parametrize("id", PLANTED)
def test_verdict(id):
    verdict = verdict_on(id)
    assert verdict.status == ("corrected" if id in ERRATA else "holds"), str(verdict)
    document = json.loads(json.dumps(verdict.to_json(), allow_nan=False))
    assert document["statement"] and document["hypotheses"] and document["place"]
    assert [erratum["label"] for erratum in document["errata"]] == ERRATA.get(id, [])
    for erratum in document["errata"]:
        assert erratum["result"] == "refuted"
        assert erratum["counterexample"] and erratum["reason"]
    for item in document["evidence"]:
        if item["kind"] == "random":
            assert item["seed"] == SEED
            assert item["examples"] >= 0.8 * Budget().examples


@pytest.mark.parametrize("id", PLANTED)
def test_every_wrong_variant_is_refuted_and_every_check_refutes_one(id, monkeypatch):
    monkeypatch.setattr(searches, "MAX_SHRINK_STEPS", 0)
    checks = range(len(list(paper_claim(id).checks())))
    untried = set(checks) - FIXED_STEPS.get(id, set())
    for changes in PLANTED[id]:
        planted, refuted = list(paper_claim(id).variant(**changes).checks()), False
        for index in checks:
            wanted = index in untried or not refuted
            if wanted and planted[index].run(Budget(seed=SEED)).result == "refuted":
                refuted = True
                untried.discard(index)
        assert refuted, changes
    assert not untried


@pytest.mark.parametrize(
    ("id", "index", "example", "reason"),
    [
        ("lemma-4", 0, [[0, -1], [1, 0]], f"is {math.pi / 2:.4f}, where the statement gives -1.57"),
        ("theorem-4", 1, [["2/pi", 0, 0], [0, 0, 1], [0, -1, 0]], f"[[{3**-0.5:.5f}"),
        ("theorem-3", 1, [[1, 4], [1, 1]], "is [[0.4, 0.8], [0.2, 0.4]]"),
        ("x2-unbalanced", 0, [[1, 4], [1, 1]], "unbalanced starts are not dense"),
        ("theorem-5", 0, [[-1]], "stays negative"),
        ("theorem-5", 1, [[0, 1], [0, 0]], "not balanced"),
        ("simple-eigenvalue", 0, (4 * np.eye(3) - 1).tolist(), "not balanced"),
        ("flow-blocks", 0, [[0, 1, 0], [1, 0, 1], [0, -1, 0]], "is 0.86033, where"),
        ("eigenvalues-decrease", 0, [[0, 1], [-1, 0]], "[-4, -2, -4/3]"),
    ],
)
def test_counterexample(id, index, example, reason):
    erratum = verdict_on(id).to_json()["errata"][index]
    assert erratum["counterexample_data"]["X0"] == example
    assert reason in erratum["reason"]


@pytest.mark.parametrize("id", ["x2-unbalanced", "comparison-bound", "theorem-5"])
def test_a_claim_with_a_box_tells_that_proof_from_its_samples(id):
    proofs = {item["kind"]: item["proof"] for item in verdict_on(id).to_json()["evidence"]}
    assert (proofs["box"], proofs["instances"], proofs["random"]) == (True, False, False)


def test_a_wrong_variant_shrinks_to_a_small_matrix():
    verdict = paper_claim("skew-constant").variant(model="x2").check(seed=3)
    assert verdict.status == "failed"
    smallest = verdict.evidence[-1].counterexample
    assert smallest.shape == (2, 2)
    assert np.abs(smallest).sum() <= 2
