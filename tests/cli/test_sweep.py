"""The ``sweep`` command."""

import json
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "four.csv").write_text("0,2,-1,1\n1,0,-2,-1\n-3,1,0,2\n1,-1,1,0\n")
    (tmp_path / "family.csv").write_text("2,a\na,b\n")
    return lambda line: CliRunner().invoke(app, ["sweep", *line.split()], catch_exceptions=False)


def test_json_has_both_models_with_exact_bounds(run):
    models = json.loads(run("four.csv --shift=-2,2 --json").stdout)["models"]
    first = models["xxt"]["pieces"][0]
    assert (first["from"], first["balanced"]) == ("-2", True)
    assert first["factions"] == [["1", "2"], ["3", "4"]]
    assert 0 < Fraction("0.546715212146") - Fraction(first["to"]) < 1e-10
    assert [piece["balanced"] for piece in models["x2"]["pieces"]] == [True, *[False] * 3, True]


def test_two_symbols_and_a_figure(run, tmp_path):
    text = run("family.csv --vary a=-1,1 --vary b=0,1 --tolerance 1/8 --plot phases.png").stdout
    assert "Both models, since every member is symmetric" in text
    assert "2 phases" in text
    assert (tmp_path / "phases.png").read_bytes().startswith(b"\x89PNG")


def test_the_reading_options(run, tmp_path):
    (tmp_path / "ties.csv").write_text("year,who,whom,effect\n1,x,y,-1\n2,x,y,1\n")
    options = "--ends who,whom --sign effect --where year=1 --undirected"
    assert "balanced x | y" in run(f"ties.csv {options} --shift=0,0.5").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("four.csv", "Say what varies"),
        ("four.csv --shift=1", "takes two numbers"),
        ("four.csv --shift=1,-1", "reversed"),
        ("four.csv --vary a", "Write it as in"),
        ("four.csv --vary a=0,1", "does not depend on a"),
        ("family.csv --vary a=0,1", "b"),
        ("family.csv --vary a=0,1 --vary a=0,2", "two ranges"),
        ("family.csv --vary a=0,1 --vary b=0,1 --shift=0,1", "At most 2"),
        ("--example karate --vary a=0,1", "no symbols"),
    ],
)
def test_bad_input(run, line, message):
    with pytest.raises(sb.BalanceError, match=message):
        run(line)


@pytest.mark.slow
def test_ctrl_c_prints_what_was_proved(run):
    line = "sweep family.csv --vary a=-1,1 --vary b=0,3 --tolerance 1e-9 --budget 1000000 --json"
    with subprocess.Popen(
        [sys.executable, "-m", "symbolic_balance", *line.split(), "--workers", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert "Sweeping" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=120)
    assert process.returncode == 130
    assert "was interrupted" in errors and "Traceback" not in errors
    assert json.loads(output)["models"]["xxt"]["stopped"] == "interrupted"
