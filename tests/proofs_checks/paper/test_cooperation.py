"""The statistical claims: each holds, and a planted wrong variant of each fails."""

import pytest

import symbolic_balance as sb
from proofs_checks import Budget, paper_claim, verify
from proofs_checks.paper.cooperation import verdict_from
from symbolic_balance.evolution import Bank
from symbolic_balance.evolution.store import Store

WRONG = {
    "b-beats-a": {"winner": "A", "loser": "B"},
    "a-loses-to-defectors": {"loser": "B"},
    "square-root-law": {"gamma": 3.0, "exponents": (0.75, 1.25), "sizes": (6, 24)},
    "selection-independence": {"ratio": 3.0},
}


@pytest.fixture(scope="module")
def bank():
    with Bank(workers=1) as shared:
        yield shared


@pytest.mark.slow
@pytest.mark.parametrize("id", WRONG)
def test_the_claim_holds_with_intervals(bank, id):
    (verdict,) = verify(id, bank=bank)
    assert verdict.status == "holds"
    assert all(item.figures["interval"] for item in verdict.evidence)


@pytest.mark.parametrize("id", WRONG)
def test_a_wrong_variant_is_refuted(bank, id):
    verdict = verdict_from(bank, paper_claim(id).variant(**WRONG[id]), Budget(3))
    assert verdict.status == "failed"
    assert "refuted" in {item.result for item in verdict.evidence}


@pytest.mark.slow
def test_the_square_root_is_refuted_as_an_exact_law(bank):
    exact = paper_claim("square-root-law").variant(exponents=(0.49, 0.51))
    verdict = verdict_from(bank, exact, Budget())
    assert [item.result for item in verdict.evidence] == ["passed"] * 5 + ["refuted"]


def test_too_small_a_budget_is_inconclusive_and_no_failure():
    verdict = paper_claim("square-root-law").variant(sizes=(20, 22)).check(examples=1)
    assert verdict.status == "inconclusive"


def test_a_store_serves_a_claim_and_changes_no_verdict(tmp_path):
    alone = paper_claim("a-loses-to-defectors").check(examples=1)
    banks = [Bank(store=tmp_path, workers=1) for _ in range(2)]
    for bank in banks:
        (verdict,) = verify("a-loses-to-defectors", examples=1, bank=bank)
        assert verdict.to_json() == alone.to_json()
    assert alone.status == "holds"
    assert banks[0].computed == banks[1].reused > banks[1].computed == 0


def test_a_failure_of_the_store_is_an_error_and_no_failed_claim(tmp_path, monkeypatch):
    def full(*_):
        raise sb.BalanceError("The disk is full.")

    monkeypatch.setattr(Store, "write", full)
    with Bank(store=tmp_path, workers=1) as bank, pytest.raises(sb.BalanceError, match="is full"):
        list(verify("b-beats-a", examples=1, bank=bank))
