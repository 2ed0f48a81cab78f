import csv
import json
import signal
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from typer.testing import CliRunner

from symbolic_balance.cli.app import app

HOSTILE = ["=1+1", "[bold]", "$x_1^$", "<b>", "a\x1b[31m"]


def analyze(*arguments, stdin=None):
    result = CliRunner().invoke(app, ["analyze", *map(str, arguments)], input=stdin)
    assert result.exit_code == 0, result.exception
    return result.stdout


def test_the_karate_club_splits_as_it_did_in_life_but_for_one_member():
    import networkx

    clubs = networkx.get_node_attributes(networkx.karate_club_graph(), "club")
    document = json.loads(analyze("--example", "karate", "--json"))
    assert "-0.58" in document["read_as"]
    followers = {str(member + 1) for member, club in clubs.items() if club == "Mr. Hi"}
    assert followers ^ set(document["models"]["xxt"]["factions"][0]) == {"9"}


def test_the_models_part_on_the_random_example():
    models = json.loads(analyze("--example", "random", "--json"))["models"]
    assert (models["x2"]["balanced"], models["xxt"]["balanced"]) == (False, True)


def test_json_from_standard_input(cli):
    run = cli("analyze", "-", "--json", "--digits", 12, stdin=",Ann,Bob\nAnn,1,4\nBob,1,1\n")
    document = json.loads(run.stdout)
    assert document["agents"] == ["Ann", "Bob"]
    expected = {
        "blowup_time": "0.333333333333",
        "lower": "0.333333333333",
        "upper": "0.333333333334",
        "exact": "1/3",
        "certified": True,
        "limit_rank": 1,
        "balanced": True,
        "factions": [["Ann", "Bob"], []],
        "neutral": [],
        "undecided": [],
    }
    assert {key: document["models"]["x2"][key] for key in expected} == expected


def test_never_and_undecided_differ(tmp_path):
    (tmp_path / "a.csv").write_text("1,1\n-1e-40,1\n")
    for flag, blows_up in (("--certify", False), ("--no-certify", None)):
        result = json.loads(analyze(tmp_path / "a.csv", flag, "--json"))["models"]["x2"]
        assert (result["blowup_time"], result["blows_up"]) == (None, blows_up)
    assert "never" not in analyze(tmp_path / "a.csv", "--no-certify")


def test_a_long_time_stays_on_one_line():
    assert "0." + "3" * 200 in analyze("-", "--digits", 200, stdin="1 4\n1 1\n")


def test_labels_stay_text(tmp_path):
    with (tmp_path / "in.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["", *HOSTILE], *([name, 1, 1, 1, 1, 1] for name in HOSTILE)])
    table = analyze(tmp_path / "in.csv", "--csv", tmp_path / "o.csv", "--plot", tmp_path / "o.svg")
    assert "=1+1, [bold], $x_1^$, <b>, a\\x1b[31m" in table
    with (tmp_path / "o.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["agent"] for row in rows[:2]] == ["'=1+1", "[bold]"]
    assert float(rows[0]["weight"]) == pytest.approx(5**-0.5)
    assert "$x_1^$" in (tmp_path / "o.svg").read_text()


@pytest.mark.parametrize("text", ["0", "-1", "1e400 4e400\n1e400 1e400", "1 1\n-1 1", "0 1\n0 0"])
def test_degenerate_matrices_can_be_drawn(tmp_path, text):
    analyze("-", "--plot", tmp_path / "o.png", stdin=text + "\n")
    assert (tmp_path / "o.png").read_bytes().startswith(b"\x89PNG")


def test_a_large_network_is_summarised(tmp_path):
    ends = np.unique(np.random.default_rng(0).integers(1, 900, (5000, 2)), axis=0)
    (tmp_path / "ties.txt").write_text("".join(f"{i} {j} 1\n" for i, j in ends))
    table = analyze(tmp_path / "ties.txt", "--plot", tmp_path / "o.png")
    assert "certified" in table and "not certified" not in table
    assert len(table.splitlines()) < 30


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        ([], None, "Give one FILE"),
        (["absent.csv"], None, "absent.csv"),
        (["--example", "judo"], None, "karate or random"),
        (["-"], "", "empty"),
        (["-"], "1,2\n3,nan\n4,5,6,7\n", "Error"),
        (["-"], "1,2,3,4\n5,6,seven,8\n1,2,3,4\n1,2,3,4\n", "seven"),
        (["-", "--digits", "999999999"], "1\n", "digits must be"),
        (["-", "--shift", "much"], "1\n", "--shift"),
        (["-", "--model", "x3"], "1\n", "Unknown model"),
        (["-", "--plot", "a.bmp"], "1\n", ".png"),
        (["-", "--csv", "no/such/a.csv"], "1\n", "folder that exists"),
    ],
)
def test_bad_input(cli, arguments, stdin, message):
    run = cli("analyze", *arguments, stdin=stdin)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr


def test_the_input_is_never_overwritten(cli, tmp_path):
    (tmp_path / "a.csv").write_text("1\n")
    assert cli("analyze", "a.csv", "--csv", "a.csv").returncode == 2
    assert (tmp_path / "a.csv").read_text() == "1\n"


def test_ctrl_c_leaves_no_traceback(tmp_path):
    # No tie is returned, so a note on standard error says that the work has begun.
    (tmp_path / "a.csv").write_text("source,target,weight\na,b,1\nb,c,2\nc,a,-1\nc,d,3\n")
    command = [sys.executable, "-m", "symbolic_balance", "analyze", "a.csv", "--digits", "99999"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


@pytest.mark.parametrize(
    "code",
    [
        "import symbolic_balance",
        "from symbolic_balance.cli.app import app; app(['--help'], standalone_mode=False)",
        "import symbolic_balance as sb; sb.solve([[1, 4], [1, 1]]).blowup_time()",
    ],
)
def test_heavy_libraries_load_only_when_needed(code):
    check = "; import sys; assert not {'sympy', 'numba', 'matplotlib', 'pandas'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code + check], check=True, capture_output=True)


def test_the_public_data_files(public_data):
    for entry in json.loads((public_data / "expected.json").read_text()):
        output = analyze(public_data / entry["file"], *entry["args"], "--json", "--digits", 40)
        document = json.loads(output)
        assert len(document["agents"]) == entry["agents"], entry["file"]
        for model in ("x2", "xxt"):
            _assert_as_expected(document["models"][model], entry[model], entry["file"])


def _assert_as_expected(result, expected, name):
    time = Decimal(expected["blowup_time"])
    last_digit = Decimal((0, (1,), time.as_tuple().exponent))
    assert abs(Decimal(result["blowup_time"]) - time) <= last_digit / 2, name
    assert result["balanced"] == expected.get("balanced", result["balanced"]), name
    if "faction_sizes" in expected:
        assert sorted(map(len, result["factions"])) == expected["faction_sizes"], name
        assert len(result["neutral"] + result["undecided"]) == expected["without_faction"], name
    if "one_faction" in expected:
        assert set(expected["one_faction"]) in map(set, result["factions"]), name


@pytest.mark.parametrize(
    ("matrix", "model", "neutral"),
    [
        (np.eye(251) + np.eye(251, k=1), "x2", range(2, 251)),
        ([[1, 0, 0, 0], [0, -1, 0, 0], [-1, 0, 0, 1], [0, 1, -1, 0]], "xxt", [2]),
    ],
    ids=["a chain of equals", "a zero that no symmetry forces"],
)
def test_a_degenerate_matrix_is_certified(tmp_path, matrix, model, neutral):
    np.savetxt(path := tmp_path / "matrix.csv", matrix, fmt="%d", delimiter=",")
    found = json.loads(analyze(path, "--model", model, "--json"))["models"][model]
    assert found["outcome_certified"]
    assert found["neutral"] == list(map(str, neutral))


_STUCK_IN_LAPACK = """
import signal, numpy
from symbolic_balance.cli import model_results, output
from symbolic_balance.support import bars
from symbolic_balance.__main__ import main

def run(solutions, digits, exact, noise, progress):
    matrix = numpy.random.default_rng(0).random((4000, 4000))
    progress("Decomposing", 0, 1)
    bars._SECONDS_BETWEEN_LOG_LINES = 0.5
    numpy.linalg.eig(matrix)

signal.signal(signal.SIGINT, signal.default_int_handler)
model_results.run, output._PATIENCE = run, 0.1
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="SIGINT cannot be sent there")
def test_one_long_decomposition_keeps_the_log_going_and_stops_on_ctrl_c():
    command = [sys.executable, "-c", _STUCK_IN_LAPACK, "analyze", "--example", "random"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline() == "Decomposing: 0%\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(5) == 130
        finally:
            process.kill()
