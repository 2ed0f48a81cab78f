"""Independent tasks, run in this process, on local workers or on a dask cluster.

A task gives the same bits wherever it runs on one kind of machine, because it always has one BLAS
thread. Local workers are fresh interpreters on pipes. Those of multiprocessing would not do: a
fork is unsafe beside threads, and a spawn runs the caller's script again.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any, Self, TypeVar

from symbolic_balance import __version__
from symbolic_balance.errors import BalanceError, InputError
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import quoted, shortened

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_WORKERS = 256  # local processes; each takes about 0.2 GB
CONNECT_SECONDS = 4  # for a scheduler to answer, and again for its first worker to appear
DESERTED_SECONDS = 60  # without any worker during a run: long enough for one to be restarted

_TASKS_PER_WORKER = 8  # in flight, so that one slow task does not idle the other workers
_WORKER_CODE = "from symbolic_balance.support.parallel import _serve; _serve()"


class Pool:
    """Workers that serve any number of calls. Use it in a ``with`` statement.

    ``workers`` counts local processes: by default one per core, and 1 means this process.
    ``scheduler`` is the address of a dask scheduler, to use instead.

    >>> with Pool(workers=1) as pool:
    ...     list(pool.map(abs, [-1, 2, -3]))
    [1, 2, 3]
    """

    def __init__(self, *, workers: int | None = None, scheduler: str | None = None) -> None:
        self._crew: _Processes | _Cluster | None = None
        if scheduler is not None:
            if workers is not None:
                raise InputError("Give workers or a scheduler, not both: a cluster has its own.")
            self._crew = _Cluster(scheduler)
        else:
            count = _cores() if workers is None else as_count(workers, "workers", 1, MAX_WORKERS)
            if count > 1:
                self._crew = _Processes(count)

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """``function(task)`` for each task, in order, with only a few tasks drawn ahead.

        Workers import the function by name, so it cannot be local or live in ``__main__``.
        """
        crew = self._crew
        if crew is None:
            yield from (_run(function, task) for task in tasks)
            return
        pending: deque[Any] = deque()
        try:
            for task in tasks:
                pending.append(crew.submit(function, task))
                while len(pending) >= _TASKS_PER_WORKER * crew.size:
                    yield crew.result(pending.popleft())
            while pending:
                yield crew.result(pending.popleft())
        finally:
            crew.cancel(pending)

    def close(self) -> None:
        """Stop the workers. Any later task runs in this process."""
        crew, self._crew = self._crew, None
        if crew is not None:
            crew.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


_blas_lock = threading.Lock()
_blas_limits = ExitStack()
_blas_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the last thread to leave is the one to lift it."""
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_limits.enter_context(_blas_libraries().limit(limits=1))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limits.close()


@cache
def _blas_libraries() -> Any:
    import scipy.linalg  # noqa: F401  (scipy has a BLAS of its own, and only loaded ones are found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _run(function: Callable[[Task], Result], task: Task) -> Result:
    with one_blas_thread():
        return function(task)


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_WORKERS)


class _Processes:
    """Each thread starts one interpreter when it first gets a task, and then waits on it."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._threads = ThreadPoolExecutor(size)
        self._own = threading.local()
        self._lock = threading.Lock()
        self._started: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def submit(self, function: Callable[[Any], Any], task: Any) -> Any:
        return self._threads.submit(self._call, pickle.dumps((function, task)))

    def result(self, future: Any) -> Any:
        return future.result()

    def cancel(self, futures: Iterable[Any]) -> None:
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
                env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent alone
            )
            self._started.append(process)
        return process

    def _call(self, message: bytes) -> Any:
        if not hasattr(self._own, "process"):
            self._own.process = self._start()
        process = self._own.process
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            succeeded, value = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            del self._own.process
            process.kill()
            raise BalanceError(
                f"A worker ended with status {process.wait()}, perhaps for lack of memory. "
                "Run again with fewer workers."
            ) from None
        if not succeeded:
            raise value
        return value


def _serve() -> None:
    """A local worker. It ends as soon as its input does, even in the middle of a task."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a task prints must not reach the pipe
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            reply = pickle.dumps((True, _run(*pickle.loads(messages.get()))))
        except Exception as error:
            reply = pickle.dumps((False, error))
        try:
            replies.write(reply)
            replies.flush()
        except OSError:
            os._exit(0)


class _Cluster:
    """A client of a dask scheduler, which itself repeats the tasks of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs dask.distributed. "
                "Install the extra, in a clone: pip install '.[cluster]'."
            ) from None
        self._name = f"The dask scheduler at {quoted(address)}"
        try:
            # Without an address, dask would start a cluster of its own.
            if not isinstance(address, str) or not address.strip():
                raise ValueError("no address")
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # dask raises many kinds for a bad address
            raise InputError(
                f"{self._name} cannot be reached ({shortened(str(error), 120)}). Give the address "
                "that 'dask scheduler' printed, such as tcp://127.0.0.1:8786."
            ) from None
        try:
            self._wait_for_a_worker(CONNECT_SECONDS)
        except BaseException:
            self.close()
            raise

    def submit(self, function: Callable[[Any], Any], task: Any) -> Any:
        # As bytes, the task is not searched by dask for keys and futures.
        message = pickle.dumps((function, task))
        with self._failures():
            return self._client.submit(_run_remotely, __version__, message, pure=False)

    def result(self, future: Any) -> Any:
        while True:
            with self._failures(), suppress(TimeoutError):
                succeeded, value = future.result(timeout=1)
                break
            self._wait_for_a_worker(DESERTED_SECONDS)
        if not succeeded:
            raise value
        return value

    def cancel(self, futures: Iterable[Any]) -> None:
        for future in futures:
            future.release()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _wait_for_a_worker(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while True:
            with self._failures():
                self.size = sum(self._client.nthreads().values())
            if self.size:
                return
            if time.monotonic() > deadline:
                raise InputError(
                    f"{self._name} has had no workers for {seconds} s. "
                    "Start some with 'dask worker ADDRESS', then run again."
                )
            time.sleep(0.1)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        """A task's own errors come back as values, so whatever is raised is the cluster's."""
        try:
            yield
        except Exception as error:
            raise BalanceError(
                f"{self._name} failed ({type(error).__name__}: {shortened(str(error), 200)}). "
                f"Check that it is running, and that it and its workers have symbolic-balance "
                f"{__version__}; then run again."
            ) from None


def _run_remotely(version: str, message: bytes) -> tuple[bool, Any]:
    try:
        if version != __version__:
            raise InputError(
                f"A dask worker has symbolic-balance {__version__}, and this is {version}. "
                "Install the same version everywhere."
            )
        return True, _run(*pickle.loads(message))
    except Exception as error:
        return False, error
