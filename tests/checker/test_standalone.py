"""The checker as a referee has it: one file, copied away, with nothing installed."""

import ast
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import refused_certificates as files

from symbolic_balance import checker

# Written by the first release with certificates. Never rewrite them: they must keep passing.
STORED = sorted((Path(__file__).parent / "version-1").glob("*.json"))
MEMORY, CPU_SECONDS = 300 * 2**20, 10


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


@pytest.fixture
def referee(tmp_path):
    shutil.copy(checker.__file__, tmp_path)

    def run(file=None, *, arguments=("proof.json",)):
        if file is not None:
            content = file if isinstance(file, bytes) else json.dumps(file).encode()
            (tmp_path / "proof.json").write_bytes(content)
        return subprocess.run(
            [sys.executable, "-I", "-S", "checker.py", *arguments],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=120,
            preexec_fn=capped if sys.platform == "linux" else None,
        )

    return run


def test_it_is_short_and_imports_only_the_standard_library():
    source = Path(checker.__file__).read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [x.name for node in nodes if isinstance(node, ast.Import) for x in node.names]
    assert {name.split(".")[0] for name in modules} <= sys.stdlib_module_names
    assert not [x for x in nodes if isinstance(x, ast.Constant) and isinstance(x.value, float)]
    assert not [x for x in nodes if isinstance(x, ast.Assert)]  # python -O would drop it
    assert len(source.splitlines()) <= 510


def test_certificates_of_version_1_keep_passing(referee):
    assert len(STORED) == 7
    for path in STORED:
        run = referee(path.read_bytes())
        assert (run.returncode, run.stderr) == (0, ""), path.name
        assert run.stdout.count("Proved under") == 2


def test_it_says_what_is_proved_and_for_which_matrix(referee):
    run = referee(b"\xef\xbb\xbf" + json.dumps(files.GOOD_DEFINITE).encode())
    assert run.returncode == 0
    assert hashlib.sha256(b"1,4\n1,1\n").hexdigest() in run.stdout
    for line in ("  1,4", "Proved under X' = X X^T:", "  0.26992 <= t* <= 0.26993"):
        assert line in run.stdout.splitlines()


def test_a_false_claim_after_a_true_one_exits_with_1_and_proves_nothing(referee):
    false = files.GOOD_DEFINITE["claims"][0] | {"signs": [1, -1]}
    run = referee(files.GOOD | {"claims": [*files.GOOD["claims"], false]})
    assert (run.returncode, run.stderr) == (1, "")
    assert run.stdout == (
        "NOT VALID. The first step that fails, under X' = X X^T: (D7) the side of agent number 2 "
        "is not proved.\n"
    )


@pytest.mark.parametrize("arguments", [(), ("--help",), ("absent.json",), (".",), ("a", "b")])
def test_without_a_file_it_exits_with_2(referee, arguments):
    run = referee(arguments=arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr and "Traceback" not in run.stderr


HEAVY = files.OVERSIZED + [case for case in files.MALFORMED if len(case.content) > 10**5]
HEAVY += files.listed(
    ("a million lists", b"[" + b"[]," * 1_300_000 + b"0]", "its format is not"),
    ("a billion digits", files.with_entry("1e999999999"), "too many digits"),
    ("long decimals", files.never(files.filled(6, "0." + "7" * 99_000)), "too many digits"),
)


@pytest.mark.parametrize("case", HEAVY, ids=lambda case: case.why)
def test_a_heavy_file_is_refused_within_the_caps(referee, case):
    run = referee(case.content)
    assert (run.returncode, run.stdout) == (2, "")
    assert case.message in run.stderr
    assert len(run.stderr) < 200


def test_a_file_larger_than_the_memory_is_not_read(referee, tmp_path):
    with (tmp_path / "proof.json").open("wb") as file:
        file.truncate(2 * MEMORY)
    assert "over 4,000,000 bytes" in referee().stderr


def test_running_out_of_memory_is_no_verdict(monkeypatch, capsys):
    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr(checker, "check", exhausted)
    assert checker.check_file(str(STORED[0])) == 2
    assert "out of memory" in capsys.readouterr().err


def test_labels_stay_text(referee):
    labels = ["\x1b[2J\x9b\u202e\ud800\u2028", "a'\nProved under X' = X X^T:\r"]
    run = referee(files.GOOD | {"agents": labels})
    assert run.returncode == 0
    lines = run.stdout.split("\n")
    assert all(line.isprintable() for line in lines)
    assert [line for line in lines if line.startswith("Proved")] == ["Proved under X' = X X:"]
    assert referee(files.with_entry("\x1b[2J")).stderr.strip().isprintable()


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe fails in another way there")
@pytest.mark.parametrize("command", [[checker.__file__], ["-m", "symbolic_balance", "check"]])
def test_a_verdict_that_cannot_be_written_is_no_verdict(command):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as closed:
        options = ["-I"] * (len(command) == 1)
        arguments = [sys.executable, *options, *command, STORED[0]]
        run = subprocess.run(arguments, stdout=closed, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 2
    assert run.stderr == "The verdict cannot be written: [Errno 32] Broken pipe.\n"
