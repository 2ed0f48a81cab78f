"""The command on a tiny plan: bad input, a stopped run, and a failed claim."""

import json
import os
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import proofs_checks
from symbolic_balance.cli.app import app
from symbolic_balance.evolution import Bank
from symbolic_balance.report.reproduction import evolution_exhibits, exhibit, plan, study

MARKUP = '<script>alert("x")</script>'


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--seed", "-1"], "seed"),
        (["--workers", "0"], "workers"),
        (["--three-types-up-to", "101"], "--three-types-up-to"),
        (["--store", "index.html"], "store"),
        (["--out", "index.html"], "folder that you can write to"),
        (["--out", "."], "Move or rename it"),
    ],
)
def test_bad_input_is_refused_before_the_work(cli, tmp_path, arguments, message):
    (tmp_path / "index.html").write_text("mine")
    run = cli("reproduce", "--out", "report", *arguments, timeout=120)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr and "Traceback" not in run.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["index.html"]
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_stopped_run_resumes_and_a_failed_claim_is_reported(
    tmp_path, monkeypatch, tiny_plan, tiny_study
):
    erratum = proofs_checks.Erratum("E1", printed=MARKUP, correction=MARKUP, variant={})

    @proofs_checks.claim("false", MARKUP, hypotheses=MARKUP, place=MARKUP, errata=[erratum])
    def false():
        yield proofs_checks.exhaustive(MARKUP, [MARKUP], lambda _: False)

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(plan, "QUICK", tiny_plan)
    monkeypatch.setattr(proofs_checks, "claim_titles", lambda: {"false": ""})
    monkeypatch.setattr(proofs_checks, "paper_claim", lambda _: false)
    command = ["reproduce", "--quick", "--out", str(tmp_path), "--seed", "1", "--workers", "1"]
    with monkeypatch.context() as patch:
        patch.setattr(study, "threshold", interrupt)
        assert CliRunner().invoke(app, command).exit_code == 130
    assert os.listdir(tmp_path) == ["bank"]

    run = CliRunner().invoke(app, command)
    assert run.exit_code == 1
    assert "Failed: 1" in run.stdout and "false" in run.stdout
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["computed_generations"] < tiny_study.computed / 2
    unbroken = json.loads(json.dumps(tiny_study.thresholds[plan.MAIN].to_json()))
    assert summary["threshold"] == unbroken
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "failed</span> The check of false." in page
    assert "<script" not in page and page.count("&lt;script&gt;") >= 7


def test_a_study_without_any_threshold_is_still_drawn(tiny_study):
    from symbolic_balance import threshold

    with Bank(workers=1) as bank:
        none = threshold([8, 10], benefit=(1, 2), stderr=1, bank=bank)
    bare = replace(tiny_study, thresholds=dict.fromkeys(tiny_study.thresholds, none))
    shown = evolution_exhibits.cooperation(bare)
    assert "b* is above 2 at n = 8 and 10" in shown.alts[-1]
    fits = evolution_exhibits.fits(bare)
    assert json.loads(fits.numbers)["residuals"] == {}
    assert len(exhibit.images(fits.figure)[1]) == 1
