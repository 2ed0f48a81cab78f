"""The pool, on local workers and on a real dask cluster on the loopback interface."""

import itertools
import json
import math
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import symbolic_balance as sb
from symbolic_balance.support import parallel
from symbolic_balance.support.parallel import Pool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

# A script without a __main__ guard, whose workers are busy for an hour.
SLEEPER = """
import time
from symbolic_balance.support.parallel import Pool
with Pool(workers=2) as pool:
    for _ in pool.map(time.sleep, [0.2, 0.2, 3600, 3600]):
        print("working", flush=True)
"""


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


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


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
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
            parent.send_signal(how)
            # The workers share this pipe, so it ends only when they all have.
            _, errors = parent.communicate(timeout=30)
        finally:
            parent.kill()
    assert errors.count("Traceback") == (how == signal.SIGINT)  # the script's own


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sb.InputError, match=r"\[cluster\]"):
        Pool(scheduler="unused")


def test_workers_and_a_scheduler_exclude_each_other():
    with pytest.raises(sb.InputError, match="not both"):
        Pool(workers=2, scheduler="unused")


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", ""):
            with pytest.raises(sb.InputError, match="cannot be reached"):
                Pool(scheduler=address)


def test_a_worker_of_another_version_refuses():
    succeeded, error = parallel._run_remotely("0.0.0", b"")
    assert not succeeded
    assert "same version" in str(error)


@contextmanager
def dask(folder, *arguments):
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    process = subprocess.Popen(
        [sys.executable, "-m", "dask", *map(str, arguments), *local],
        cwd=folder,
        env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_real_cluster_gives_the_same_results_though_a_worker_is_killed(
    tmp_path, cli, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    card = tmp_path / "scheduler.json"
    study = {"agents": "ABD", "benefit": [3, 8], "size": 20, "stderr": 0.007}
    with dask(tmp_path, "scheduler", "--port", 0, "--scheduler-file", card) as scheduler:
        wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        with pytest.raises(sb.InputError, match="no workers"):
            Pool(scheduler=address)

        worker = ["worker", address, "--nthreads", 1, "--no-nanny"]
        with dask(tmp_path, *worker) as victim, dask(tmp_path, *worker):
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=60)
            killed_at = []

            def kill_one(stage, done, total):
                if done and not killed_at:
                    killed_at.append(done / total)
                    victim.kill()

            remote = sb.fixation(**study, scheduler=address, progress=kill_one)
            assert killed_at[0] < 0.5
            assert remote == sb.fixation(**study, workers=1)

            runs = study | {"size": 6, "method": "direct", "runs": 100}
            assert sb.fixation(**runs, scheduler=address) == sb.fixation(**runs, workers=1)

            surveyed = cli(
                "survey", "--size", "2,5", "--samples", 300, "--json", "--scheduler", address
            )
            assert (
                json.loads(surveyed.stdout) == sb.survey([2, 5], samples=300, workers=1).to_json()
            )

            with Pool(scheduler=address) as pool:
                with pytest.raises(ValueError, match=r"domain|nonnegative"):
                    list(pool.map(math.sqrt, [-1]))
                scheduler.kill()
                with pytest.raises(sb.BalanceError, match="dask scheduler"):
                    list(pool.map(time.sleep, [1]))
