"""``verify`` as a user runs it."""

import json
import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from proofs_checks import Budget, claim_titles, registry
from proofs_checks.paper import x2_normal
from symbolic_balance.cli.app import app


def test_json_is_alone_on_standard_output_and_the_folder_stays_empty(cli, tmp_path):
    done = cli("verify", "lemma-4", "lemma-5", "--json", "--seed", 5, "--examples", 8)
    assert done.returncode == 0
    corrected, holds = json.loads(done.stdout)["claims"]
    assert (corrected["id"], corrected["status"]) == ("lemma-4", "corrected")
    assert corrected["errata"][0]["counterexample"] == "X0 = [[0, -1], [1, 0]]"
    assert holds["status"] == "holds"
    assert {"kind": "random", "examples": 8, "seed": 5}.items() <= holds["evidence"][-1].items()
    assert list(tmp_path.iterdir()) == []


def test_without_an_id_each_claim_gets_a_line(monkeypatch):
    monkeypatch.setattr(registry, "SECTIONS", {"x2_normal": {"scalar": "", "normal-invariant": ""}})
    done = CliRunner().invoke(app, ["verify", "--examples", "4"])
    lines = done.stdout.splitlines()
    assert done.exit_code == 0
    assert [line.split()[:2] for line in lines[:2]] == [
        ["scalar", "holds"],
        ["normal-invariant", "holds"],
    ]
    assert re.search("proved: .*symbolic check.*; tested: .*4 random examples", lines[0])


def test_a_statistical_claim_resumes_from_the_store(cli_here):
    command = "verify", "a-loses-to-defectors", "--examples", 1, "--workers", 1, "--store", "bank"
    first, second = cli_here(*command), cli_here(*command)
    assert (second.returncode, second.stdout) == (0, first.stdout)
    assert "and computed 0 more." in second.stderr


def test_a_failed_claim_exits_1_with_its_counterexample(monkeypatch):
    wrong = x2_normal.scalar.variant(solution=lambda x0, t: x0 + x0**2 * t)
    monkeypatch.setattr(x2_normal, "scalar", wrong)
    done = CliRunner().invoke(app, ["verify", "scalar"])
    assert done.exit_code == 1
    assert "scalar: failed" in done.stdout
    assert "x0 = 1/2, share = 1/100" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lema-4"], "Did you mean lemma-4"),
        (["scalar", "hamiltonian"], "Did you mean hamiltonian-exponential?"),
        (["\x1b[2J"], "Unknown claim '\\x1b[2J'"),
        (["--examples", "0"], "examples must be from 1"),
    ],
)
def test_bad_input_exits_2_before_any_check(cli_here, arguments, message):
    done = cli_here("verify", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_list_loads_nothing_heavy(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "symbolic_balance", "verify", "--list"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert [line.split()[0] for line in done.stdout.splitlines()] == list(claim_titles())
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert not loaded & {"sympy", "scipy", "hypothesis", "numba"}


def test_the_help_gives_the_true_default():
    assert f"({Budget().examples})" in CliRunner().invoke(app, ["verify", "--help"]).stdout
