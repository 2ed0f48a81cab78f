"""The two commands, their figures, and how the package starts."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app
from symbolic_balance.report.evolution_figures import fixation_figure, threshold_figure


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
def test_bad_options_exit_with_2(cli, options, message):
    refused = cli("fixation", *options.split())
    assert (refused.returncode, refused.stdout) == (2, "")
    assert message in refused.stderr
    assert "Traceback" not in refused.stderr


def test_the_band_of_a_figure_is_the_interval():
    result = sb.fixation({"B": 2, "D": 2}, [9, 1, 3, 5, 7], stderr=0.05)
    (axes,) = fixation_figure(result).axes
    corners = axes.collections[0].get_paths()[0].vertices
    at_9 = corners[corners[:, 0] == 9, 1]
    assert (at_9.min(), at_9.max()) == result.results[0].interval("B")
    assert list(axes.lines[0].get_xdata()) == [1, 3, 5, 7, 9]


def test_a_figure_of_one_size_has_whole_ticks_and_its_legend_outside():
    figure = threshold_figure(sb.threshold(5, stderr=0.5))
    figure.draw_without_rendering()
    (axes,), (legend,) = figure.axes, figure.legends
    assert all(tick == round(tick) for tick in axes.get_xticks())
    assert not legend.get_window_extent().overlaps(axes.get_window_extent())


def test_the_threshold_figure_draws_the_fit():
    result = sb.threshold([4, 6], stderr=0.5)
    (axes,) = threshold_figure(result).axes
    (curve,) = (line for line in axes.lines if "sqrt" in line.get_label())
    assert curve.get_ydata() == pytest.approx(result.gamma * np.sqrt(curve.get_xdata()))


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
    assert any(tmp_path.rglob("*.samples"))


def test_ctrl_c_inside_the_compiler_is_neither_lost_nor_a_crash():
    code = """
import signal, sys
from symbolic_balance.evolution.compiled import compiled

def press(frame, event, _):
    if frame.f_code.co_name == "_raw_object_cache_notify":
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
double = compiled(lambda x: 2 * x)
sys.setprofile(press)
try:
    double(1)
except KeyboardInterrupt:
    print(double(2), signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (run.stdout, run.stderr) == ("4 True\n", "")


def test_neither_importing_nor_a_refusal_loads_numba():
    code = (
        "import sys, contextlib, symbolic_balance as sb, symbolic_balance.cli.app\n"
        "with contextlib.suppress(sb.LimitError): sb.fixation('ABD', 5, size=150)\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_kernel_runs_where_no_cache_can_be_written(tmp_path):
    """A file stands where each cache folder would go, which stops even the superuser."""
    package = tmp_path / "symbolic_balance"
    shutil.copytree(Path(sb.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "evolution" / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = (
        "from symbolic_balance.evolution import generation, kernel\n"
        "print(generation({'B': 1}, opinions=[[2]]).duration, kernel.__file__)"
    )
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", code], cwd=tmp_path, env=os.environ | homes, text=True
    )
    duration, source = output.split(maxsplit=1)
    assert float(duration) == pytest.approx(0.5, rel=1e-3)
    assert source.startswith(str(package))
    assert not list(tmp_path.rglob("*.nbi"))
