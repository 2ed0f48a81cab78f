"""The statistical claims: each holds, and a planted wrong variant of each fails."""

import pytest

from proofs_checks import paper_claim

WRONG = {
    "b-beats-a": {"winner": "A", "loser": "B"},
    "a-loses-to-defectors": {"loser": "B"},
    "square-root-law": {"gamma": 3.0, "exponents": (0.75, 1.25), "sizes": (6, 24)},
    "selection-independence": {"ratio": 3.0},
}


@pytest.mark.parametrize("id", WRONG)
def test_the_claim_holds_with_intervals(id):
    verdict = paper_claim(id).check()
    assert verdict.status == "holds"
    assert all(item.figures["interval"] for item in verdict.evidence)


@pytest.mark.parametrize("id", WRONG)
def test_a_wrong_variant_is_refuted(id):
    verdict = paper_claim(id).variant(**WRONG[id]).check(examples=3)
    assert verdict.status == "failed"
    assert "refuted" in {item.result for item in verdict.evidence}


def test_the_square_root_is_refuted_as_an_exact_law():
    verdict = paper_claim("square-root-law").variant(exponents=(0.49, 0.51)).check()
    assert [item.result for item in verdict.evidence] == ["passed"] * 5 + ["refuted"]


def test_too_small_a_budget_is_inconclusive_and_no_failure():
    verdict = paper_claim("square-root-law").variant(sizes=(20, 22)).check(examples=1)
    assert verdict.status == "inconclusive"
