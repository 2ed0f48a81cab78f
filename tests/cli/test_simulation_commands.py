"""``fixation`` and ``threshold`` as a user runs them."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app


def printed(command, *more):
    """In this process, which has loaded the kernel already."""
    result = CliRunner().invoke(app, [*command.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_fixation_passes_on_every_option():
    found = printed(
        "fixation --agents b=3,D=2 --benefit 3,8 --cost 2 --selection 0.5 --no-self-play "
        "--horizon 1 --stderr 0.05 --seed 4 --workers 1 --json"
    )
    rules = {"cost": 2, "selection": 0.5, "self_play": False, "horizon": 1, "stderr": 0.05}
    document = json.loads(found.stdout)
    assert document == sb.fixation({"B": 3, "D": 2}, [3, 8], seed=4, **rules).to_json()
    assert {"benefit", "probability", "stderr", "generations"} <= set(document["results"][0])
    assert document["integrations"] > document["no_blowup"] > 0


def test_threshold_passes_on_every_option():
    found = printed(
        "threshold --size 4,6 --benefit 2,50 --cost 2 --selection 0.5 --horizon 1 --stderr 0.9 "
        "--seed 4 --workers 1 --json"
    )
    rules = {"cost": 2, "selection": 0.5, "horizon": 1, "stderr": 0.9}
    document = json.loads(found.stdout)
    assert document == sb.threshold([4, 6], benefit=(2, 50), seed=4, **rules).to_json()
    assert document["gamma"] > document["gamma_stderr"] > 0


def test_the_table_and_the_figure_of_fixation(tmp_path):
    command = "fixation --agents A,B,D --size 4 --benefit 5 --method direct --runs 40 --plot"
    text = printed(command, tmp_path / "f.svg").stdout
    result = sb.fixation("ABD", 5, size=4, method="direct", runs=40)
    assert f"{result.results[0].probability['B']:.3f} +- " in text
    assert f"of which {result.no_blowup} had not blown up" in text
    assert "<svg" in (tmp_path / "f.svg").read_text()


def test_threshold_says_where_there_is_no_crossing(tmp_path):
    text = printed("threshold --size 4,20 --benefit 1,7 --stderr 0.4 --plot", tmp_path / "t.png")
    assert re.search(r"^4 +\d\.\d+ \+- ", text.stdout, re.MULTILINE)
    assert "20  no crossing from 1 to 7" in text.stdout
    assert "--benefit LOW,HIGH" in text.stdout
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")


def test_an_end_of_the_range_near_one_half_is_called_unsure():
    text = printed("threshold --size 10 --benefit 1,6 --stderr 0.5").stdout
    assert "no crossing" in text
    assert "too near 1/2 to be sure" in text
    assert "too near" not in printed("threshold --size 10 --benefit 1,2").stdout


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--runs 20", "Note: --runs has no effect with --method chain.\n"),
        ("--stderr 0.1 --method direct", "Note: --stderr has no effect with --method direct.\n"),
        ("--runs 20 --method direct", ""),
    ],
)
def test_an_option_of_the_other_method_is_noted(options, note):
    assert printed(f"fixation --agents B=1,D=1 --benefit 2 {options}").stderr == note


def test_python_displays_what_the_commands_print():
    text = printed("fixation --agents B=2,D=2 --benefit 3,8 --stderr 0.05").stdout
    assert text == repr(sb.fixation({"B": 2, "D": 2}, [3, 8], stderr=0.05)) + "\n"
    text = printed("threshold --size 4,6 --stderr 0.5").stdout
    assert text == repr(sb.threshold([4, 6], stderr=0.5)) + "\n"


def test_a_resumed_run_says_how_many_samples_it_reused(tmp_path):
    command = "fixation --agents B=2,D=2 --benefit 5 --json --stderr"
    first, finer = (printed(command, error, "--store", tmp_path) for error in (0.05, 0.015))
    old, new = (json.loads(run.stdout)["integrations"] for run in (first, finer))
    assert first.stderr == ""
    assert f"reused {old:,}, and computed {new - old:,} more." in finer.stderr


def test_a_damaged_sample_file_is_a_note(tmp_path):
    command = "fixation --agents B=2,D=2 --benefit 5 --stderr 0.05 --json --store"
    first = printed(command, tmp_path)
    min(tmp_path.rglob("*.samples")).write_bytes(b"torn")
    second = printed(command, tmp_path)
    assert second.stdout == first.stdout
    assert second.stderr.startswith("Note: The store")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--agents B=x,D=5 --benefit 3", "such as B=5,D=5"),
        ("--agents B=5,B=5 --benefit 3", "twice"),
        ("--agents B,D --benefit 3", "--size 10"),
        ("--agents B=5,D=5 --benefit three", "such as 3,8"),
        ("--agents B=5,D=5 --benefit 3 --plot f.txt", ".png"),
    ],
)
def test_bad_options_exit_with_2(cli_here, options, message):
    refused = cli_here("fixation", *options.split())
    assert (refused.returncode, refused.stdout) == (2, "")
    assert message in refused.stderr
    assert "Traceback" not in refused.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_ctrl_c_stops_the_workers_quietly_and_the_store_survives(tmp_path):
    options = "fixation --agents B=20,D=20 --benefit 9 --stderr 0.001 --workers 2 --store"
    with subprocess.Popen(
        [sys.executable, "-m", "symbolic_balance", *options.split(), tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            deadline = time.monotonic() + 120
            while not any(tmp_path.rglob("*.samples")) and time.monotonic() < deadline:
                time.sleep(0.1)
            os.killpg(process.pid, signal.SIGINT)
            _, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert "keeps the samples so far. Run the same command again to resume." in errors
    assert any(tmp_path.rglob("*.samples"))
