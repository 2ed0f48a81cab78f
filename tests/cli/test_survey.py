"""``survey`` as a user runs it."""

import json

import pytest

import symbolic_balance as sb


def test_json_from_the_command_line(cli_here):
    run = cli_here(
        "survey", "--size", "2,4", "--samples", 300, "--seed", 2, "--mean", "-1/2", "--json"
    )
    document = json.loads(run.stdout)
    assert document == sb.survey([2, 4], samples=300, seed=2, mean=-0.5).to_json()
    assert [(row["size"], row["model"]) for row in document["results"]] == [
        (2, "x2"), (2, "xxt"), (4, "x2"), (4, "xxt")
    ]  # fmt: skip


def test_tables_and_a_figure_when_nothing_blows_up(cli_here, tmp_path):
    run = cli_here("survey", "--size", 1, "--mean", -50, "--samples", 3, "--plot", "none.svg")
    assert (run.returncode, run.stderr) == (0, "")
    assert "1.0000 [0.4385, 1.0000]" in run.stdout
    assert (tmp_path / "none.svg").stat().st_size


def test_tiny_times_keep_their_digits(cli_here):
    """The matrix is close to 10^6 times all ones, so t* sqrt(n) is 2/(4 10^6)."""
    assert "5.000e-07 [" in cli_here("survey", "--size", 4, "--mean", "1e6", "--samples", 9).stdout


@pytest.mark.parametrize("flags", [("--size", "2;3"), ("--plot", "missing/figure.png")])
def test_bad_flags(cli_here, flags):
    run = cli_here("survey", *flags)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("Error: ")


def test_python_displays_what_the_command_prints(cli_here):
    text = cli_here("survey", "--size", "2,3", "--samples", 50).stdout
    assert text == repr(sb.survey([2, 3], samples=50)) + "\n"
