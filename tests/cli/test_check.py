"""``analyze --certificate`` and ``check``, from the author's file to the referee's verdict."""

import json
import subprocess
import sys

import pytest

OPINIONS = ",Ann,Bo,Cy\nAnn,1,-4,0\nBo,-1,1,0\nCy,0,0,0\n"


def test_from_a_file_to_the_referee(cli, tmp_path):
    (tmp_path / "opinions.csv").write_text(OPINIONS)
    analysed = cli("analyze", "opinions.csv", "--certificate", "proof.json", "--json")
    assert analysed.returncode == 0, analysed.stderr
    json.loads(analysed.stdout)
    assert analysed.stderr.count("leaves out the agents without a side: Cy") == 2

    ours = cli("check", "proof.json", "--write-checker", "checker.py")
    command = [sys.executable, "-I", "-S", "checker.py", "proof.json"]
    theirs = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (ours.returncode, theirs.returncode, ours.stdout) == (0, 0, theirs.stdout)
    assert f"0.{'3' * 30} <= t* <= 0.{'3' * 29}4" in ours.stdout
    assert ours.stdout.count("One side: 'Ann'\n  Other side: 'Bo'") == 2

    proof = tmp_path / "proof.json"
    proof.write_text(proof.read_text().replace('"-4"', '"-5"'))
    assert cli("check", "proof.json").returncode == 1
    assert cli("check", "opinions.csv").returncode == 2


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["check"], "Name a certificate"),
        (["check", "--write-checker", "proof.json"], "no name for a Python file"),
        (["analyze", "large.csv", "--certificate", "proof.json"], "at most 80 agents"),
    ],
)
def test_a_refusal_costs_no_file(cli, tmp_path, arguments, said):
    (tmp_path / "proof.json").write_text("kept")
    (tmp_path / "large.csv").write_text(("1," * 80 + "2\n") * 81)
    run = cli(*arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert said in run.stderr
    assert (tmp_path / "proof.json").read_text() == "kept"
