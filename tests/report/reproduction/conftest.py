"""One study, far smaller than the quick one, for all tests here."""

import pytest

from symbolic_balance.evolution import Bank
from symbolic_balance.report.reproduction.plan import Plan
from symbolic_balance.report.reproduction.study import run_study


@pytest.fixture(scope="session")
def tiny_plan():
    return Plan(
        name="quick",
        sizes=(8, 10, 12),
        three_type_sizes=(6,),
        benefits=(2, 10, 20),
        stderr=0.05,
        threshold_stderr=0.5,
        no_self_play_stderr=5,
        survey_sizes=(2, 5),
        survey_samples=500,
        examples=2,
    )


@pytest.fixture(scope="session")
def tiny_study(tiny_plan):
    with Bank(workers=1) as bank:
        return run_study(tiny_plan, 1, bank, workers=1)
