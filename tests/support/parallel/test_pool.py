"""The pool, in this process and on local workers."""

import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import types

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import symbolic_balance as sb
from symbolic_balance.support.parallel import Pool

# A script without a __main__ guard, whose workers are busy for an hour.
SLEEPER = """
import time
from symbolic_balance.support.parallel import Pool
with Pool(workers=2) as pool:
    for _ in pool.map(time.sleep, [0.2, 0.2, 3600, 3600]):
        print("working", flush=True)
"""


@pytest.fixture(scope="module")
def two():
    with Pool(workers=2) as pool:
        yield pool


def blas_threads():
    return {
        library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"
    }


@pytest.mark.parametrize("workers", [1, 2])
def test_results_come_in_order_and_few_tasks_are_drawn_ahead(workers):
    endless = itertools.count()
    with Pool(workers=workers) as pool:
        first = list(itertools.islice(pool.map(math.isqrt, endless), 100))
        assert first == [math.isqrt(k) for k in range(100)]
        assert next(endless) <= 116
        with pytest.raises(ValueError, match=r"domain|nonnegative"):
            list(pool.map(math.sqrt, [1, -1, 4]))
        assert list(pool.map(print, ["noise"])) == [None]


def test_a_task_has_one_blas_thread_and_the_callers_come_back():
    with Pool(workers=1) as pool:
        list(pool.map(abs, [1]))  # loads scipy's BLAS
        with threadpool_limits(2):
            assert list(pool.map(lambda _: blas_threads(), [0])) == [{1}]
            assert blas_threads() == {2}


def test_a_worker_that_dies_is_reported():
    with Pool(workers=2) as pool, pytest.raises(sb.BalanceError, match="status 3"):
        list(pool.map(os._exit, [3]))


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_workers_do_not_outlive_their_parent(tmp_path, how):
    (tmp_path / "script.py").write_text(SLEEPER)
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        try:
            assert [parent.stdout.readline() for _ in range(2)] == ["working\n"] * 2
            parent.send_signal(getattr(signal, how))
            # The workers share this pipe, so it ends only when they all have.
            _, errors = parent.communicate(timeout=30)
        finally:
            parent.kill()
    assert errors.count("Traceback") == (how == "SIGINT")  # the script's own


def test_the_functions_and_classes_of_a_notebook_travel_both_ways(two):
    cells = """
import math
class Odd(Exception): pass
class Box:
    def __init__(self, value): self.value = value
def root(k): return math.isqrt(k)
def boxed(k):
    if k % 2: raise Odd(k)
    return Box(root(k) + shift)
shift = 10
"""
    notebook = {"__name__": "__main__"}
    exec(cells, notebook)
    boxes = list(two.map(notebook["boxed"], [4, 16]))
    assert [(type(box), box.value) for box in boxes] == [(notebook["Box"], k) for k in (12, 14)]
    with pytest.raises(notebook["Odd"]):
        list(two.map(notebook["boxed"], [3]))
    assert list(two.map(lambda f: f(2), [lambda x: x + len(boxes)])) == [4]


def test_what_cannot_travel_is_explained_and_the_workers_live_on(two, monkeypatch):
    lock, absent = threading.Lock(), types.ModuleType("only_in_the_caller")
    monkeypatch.setitem(sys.modules, absent.__name__, absent)

    class Picky(Exception):
        def __init__(self, one, other):
            super().__init__(f"{one} and {other}")

    def raises(_):
        raise Picky(1, 2)

    for function, message in [
        (lambda _: lock.locked(), "cannot be sent.*lock.*workers=1"),
        (lambda _: absent.__name__, "cannot load.*only_in_the_caller.*workers=1"),
        (lambda _: threading.Lock(), "cannot send its result.*workers=1"),
        (lambda _: Picky(1, 2), "result cannot be loaded.*workers=1"),
        (raises, "Picky: 1 and 2"),
    ]:
        with pytest.raises(sb.BalanceError, match=message):
            list(two.map(function, [0]))
    assert list(two.map(abs, [-1, -2])) == [1, 2]


def test_a_worker_loads_numpy_before_it_listens_and_not_on_its_standard_input(two):
    """On Windows, a thread that waits on the standard input makes numpy's import hang."""
    assert list(two.map(lambda _: sys.stdin.read(), [0])) == [""]
    code = """
import sys, threading
from symbolic_balance.support.parallel import local
threading.Thread.start = lambda _: sys.exit(7 * ("scipy.linalg" in sys.modules))
local._serve()
"""
    assert subprocess.run([sys.executable, "-c", code], check=False, timeout=120).returncode == 7


def test_a_worker_starts_with_the_limit_that_accelerate_heeds(two):
    assert list(two.map(os.getenv, ["VECLIB_MAXIMUM_THREADS"])) == ["1"]


_PRESSED_EVERYWHERE = """
import itertools, signal, sys, time
from symbolic_balance.support.parallel import Pool, local, messages

signal.signal(signal.SIGINT, signal.default_int_handler)
local.Processes._call = lambda _, request: time.sleep(0.002) or messages.answer(request)

def press(frame, event, _):
    if frame.f_globals["__name__"] == "threading" and next(events) == moment:
        sys.setprofile(None)
        pressed.append(moment)
        signal.raise_signal(signal.SIGINT)

pressed, stopped = [], []
messages.answer(messages.request(abs, 1))
for moment in range(120):
    events = itertools.count()
    with Pool(workers=2) as pool:
        try:
            sys.setprofile(press)
            list(pool.map(abs, [1]))
        except KeyboardInterrupt:
            stopped.append(moment)
        finally:
            sys.setprofile(None)
print(pressed == stopped, len(stopped) > 30)
"""


def test_ctrl_c_at_any_moment_leaves_the_locks_of_the_threads_sound():
    command = [sys.executable, "-c", _PRESSED_EVERYWHERE]
    run = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    assert (run.stdout, run.stderr) == ("True True\n", "")
