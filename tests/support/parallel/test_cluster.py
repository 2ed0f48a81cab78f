"""The pool on real dask clusters, which the tests start on the loopback interface."""

import json
import math
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app
from symbolic_balance.support.parallel import Pool, cluster, messages

distributed = pytest.importorskip("distributed")


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sb.InputError, match=r"\[cluster\]"):
        Pool(scheduler="unused")


def test_workers_and_a_scheduler_exclude_each_other():
    with pytest.raises(sb.InputError, match="not both"):
        Pool(workers=2, scheduler="unused")


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", ""):
            with pytest.raises(sb.InputError, match="cannot be reached"):
                Pool(scheduler=address)


def test_a_worker_of_another_version_refuses():
    with pytest.raises(sb.InputError, match="same version"):
        messages.outcome(cluster._answer_remotely("0.0.0", b""))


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


@contextmanager
def scheduler_in(folder):
    card = folder / "scheduler.json"
    with dask(folder, "scheduler", "--port", 0, "--scheduler-file", card) as process:
        wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        yield process, address, ["worker", address, "--nthreads", 1, "--no-nanny"]


def wait_for_workers(address, count):
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=60)


@contextmanager
def slow_link(address, bytes_per_second):
    """A proxy to the scheduler that throttles and counts downloads. It hangs up after 30 s."""
    link, deadline = SimpleNamespace(downloaded=0), time.monotonic() + 30
    port = int(address.rsplit(":", 1)[1])

    def carry(source, target, download):
        with source, suppress(OSError):
            while time.monotonic() < deadline and (data := source.recv(8192)):
                link.downloaded += len(data) * download
                time.sleep(len(data) * download / bytes_per_second)
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                near, far = server.accept()[0], socket.create_connection(("127.0.0.1", port))
                for ends in ((near, far, False), (far, near, True)):
                    threading.Thread(target=carry, args=ends, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        threading.Thread(target=accept, daemon=True).start()
        link.address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        yield link


@pytest.fixture
def small_cluster(tmp_path, monkeypatch):
    """One worker, and a scheduler that gives up on a task at the first death."""
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with scheduler_in(tmp_path) as (_, address, worker), dask(tmp_path, *worker) as process:
        wait_for_workers(address, 1)
        yield address, process


def test_a_slow_link_fetches_a_result_once_and_a_deadly_task_is_named(small_cluster):
    address, _ = small_cluster
    size = 250_000
    with slow_link(address, 100_000) as link, Pool(scheduler=link.address) as pool:
        assert [len(noise) for noise in pool.map(lambda n: os.urandom(n), [size])] == [size]
        assert size < link.downloaded < 1.3 * size
    with Pool(scheduler=address) as pool, pytest.raises(sb.BalanceError) as raised:
        list(pool.map(os._exit, [1]))
    assert "every worker that ran it died (1 in all)" in str(raised.value)
    assert "memory" in str(raised.value) and sb.__version__ not in str(raised.value)


@pytest.mark.slow
def test_a_finished_result_that_dies_with_the_last_worker_is_no_hang(small_cluster, monkeypatch):
    address, worker = small_cluster
    monkeypatch.setattr(cluster, "DESERTED_SECONDS", 0.5)
    crew = cluster.Cluster(address)
    try:
        future = crew.submit(messages.request(abs, -1))
        wait_until(future.done)
        worker.kill()
        with pytest.raises(sb.InputError, match="no workers"):
            crew.reply(future)
    finally:
        crew.close()


@pytest.mark.slow
def test_a_real_cluster_gives_the_same_results_though_a_worker_is_killed(tmp_path, monkeypatch):
    study = {"agents": "ABD", "benefit": [3, 8], "size": 20, "stderr": 0.007}
    with scheduler_in(tmp_path) as (scheduler, address, worker):
        with monkeypatch.context() as patch, pytest.raises(sb.InputError, match="no workers"):
            patch.setattr(cluster, "CONNECT_SECONDS", 1.5)
            Pool(scheduler=address)

        with dask(tmp_path, *worker) as victim, dask(tmp_path, *worker):
            wait_for_workers(address, 2)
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

            for command in ("survey --size 2,5 --samples 300", "verify b-beats-a --examples 1"):
                there, here = (
                    json.loads(CliRunner().invoke(app, f"{command} --json {where}").stdout)
                    for where in (f"--scheduler {address}", "--workers 1")
                )
                assert there == here

            with Pool(scheduler=address) as pool:
                with pytest.raises(ValueError, match=r"domain|nonnegative"):
                    list(pool.map(math.sqrt, [-1]))
                scheduler.kill()
                with pytest.raises(sb.BalanceError, match="dask scheduler"):
                    list(pool.map(time.sleep, [1]))
