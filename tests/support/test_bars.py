"""``progress=True`` in a terminal. tests/test_notebook.py has it in a notebook."""

import inspect
import io
import pickle
import sys
import threading
from pathlib import Path

import pytest

import symbolic_balance as sb
from proofs_checks import claim, exhaustive, verify
from symbolic_balance.support import bars
from symbolic_balance.support.progress import closes_bar

X0 = [[1, 4], [1, 1]]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@claim("squares", "No square is negative.")
def squares():
    yield exhaustive("from -9 to 9", range(-9, 10), lambda x: x**2 >= 0)


def read_a_file():
    Path("ties.csv").write_text("source,target,weight\na,b,1\nb,c,-1\n")
    sb.read("ties.csv", progress=True)


CALLS = {
    "solve": lambda: sb.solve(sb.example("random"), progress=True).blowup_time(),
    "set": lambda: sb.solve(X0, radius="0.01", progress=True).outcome(),
    "read": read_a_file,
    "derive": lambda: sb.derive(X0, model="x2", progress=True),
    "survey": lambda: sb.survey(sizes=[3], samples=10, workers=1, progress=True),
    "sweep": lambda: sb.sweep(X0, shift=(0, 1), workers=1, progress=True),
    "check": lambda: squares.check(progress=True),
    "verify": lambda: next(verify(["theorem-1"], progress=True)),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_terminal_gets_a_bar_that_ends_with_the_call(call, monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    threads = threading.active_count()
    CALLS[call]()
    drawn = terminal.getvalue()
    assert "━" in drawn
    assert drawn.endswith("\x1b[2K")  # the line is cleared
    assert drawn.rfind("\x1b[?25h") > drawn.rfind("\x1b[?25l")  # and the cursor is back
    assert (sys.stderr, threading.active_count(), capsys.readouterr().out) == (
        terminal,
        threads,
        "",
    )


def test_every_public_function_with_progress_closes_its_bar():
    public = [getattr(sb, name) for name in sb.__all__]
    reporting = [f for f in public if inspect.isfunction(f) and f is not sb.solve]
    reporting = [f for f in reporting if "progress" in inspect.signature(f).parameters]
    assert sb.fixation in reporting and sb.threshold in reporting
    for function in reporting:
        assert function.__code__ is closes_bar(print).__code__, function
        assert pickle.loads(pickle.dumps(function)) is function


def test_a_warning_names_the_callers_line():
    with pytest.warns(UserWarning) as caught:
        sb.solve(X0, certify=False).limit()
        sb.solve(X0, certify=False).at("0.1")
        sb.sweep(X0, shift=(-5, 5), budget=1, workers=1)
    assert [warning.filename for warning in caught] == [__file__] * 3


def test_a_log_gets_plain_lines_and_only_now_and_then(monkeypatch, capsys):
    bar = bars.Display()
    bar("Early", 1, 4)
    monkeypatch.setattr(bars, "_SECONDS_BETWEEN_LOG_LINES", 0)
    bar("Late\x1b", 1, 4)
    assert capsys.readouterr().err == "Late\\x1b: 25%\n"


def test_what_is_no_progress():
    with pytest.raises(sb.InputError, match="True, False or a function"):
        sb.solve([[1]], progress="yes")
