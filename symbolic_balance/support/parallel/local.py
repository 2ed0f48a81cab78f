"""Local workers: fresh interpreters on pipes.

Those of multiprocessing would not do: a fork is unsafe beside threads, and a spawn runs the
caller's script again.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from symbolic_balance.errors import BalanceError
from symbolic_balance.support.interrupts import postponed_interrupts
from symbolic_balance.support.parallel.blas import ONE_THREAD_ENVIRONMENT, blas_libraries
from symbolic_balance.support.parallel.messages import answer

_WORKER_CODE = f"from {__name__} import _serve; _serve()"


class Processes:
    """Each thread starts one interpreter when it first gets a task, and then waits on it.

    Ctrl-C inside a future's lock can leave it held, or release it twice. So it is postponed there,
    and the long wait is on a queue that is written in C.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._own = threading.local()
        self._lock = threading.Lock()
        self._started: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def submit(self, request: bytes) -> Any:
        with postponed_interrupts():
            return self._threads.submit(self._call, request)

    def reply(self, future: Any) -> bytes:
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with postponed_interrupts():
            future.add_done_callback(done.put)
        done.get()
        with postponed_interrupts():
            return future.result()

    def cancel(self, futures: Iterable[Any]) -> None:
        with postponed_interrupts():
            for future in futures:
                future.cancel()

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            with suppress(OSError), process:  # closes the pipes and waits
                pass

    def _start(self) -> Any:
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        with self._lock:
            if self._closed:
                raise BalanceError("The pool is closed.")
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _WORKER_CODE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, "PYTHONPATH": path, **ONE_THREAD_ENVIRONMENT},
                start_new_session=True,  # Ctrl-C is for the parent alone
            )
            self._started.append(process)
        return process

    def _call(self, request: bytes) -> bytes:
        if not hasattr(self._own, "process"):
            self._own.process = self._start()
        process = self._own.process
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            del self._own.process
            process.kill()
            raise BalanceError(
                f"A worker ended with status {process.wait()}, perhaps for lack of memory. "
                "Run again with fewer workers."
            ) from None


def _serve() -> None:
    """A local worker. It ends as soon as its input does, even in the middle of a task."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a task prints must not reach the pipe
    # On Windows, loading numpy hangs while another thread waits on the standard input. So it loads
    # first, and whatever a task loads later finds an empty input there.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    blas_libraries()
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply = answer(messages.get())
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)
