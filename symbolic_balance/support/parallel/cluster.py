"""Workers on a dask cluster."""

import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from symbolic_balance import __version__
from symbolic_balance.errors import BalanceError, InputError
from symbolic_balance.support.parallel.messages import answer, cause, refusal
from symbolic_balance.support.text import quoted, shortened

CONNECT_SECONDS = 4  # for a scheduler to answer, and again for its first worker to appear
DESERTED_SECONDS = 60  # without any worker during a run: long enough for one to be restarted


class Cluster:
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

    def submit(self, request: bytes) -> Any:
        # As bytes, the task is not searched by dask for keys and futures.
        with self._failures():
            return self._client.submit(_answer_remotely, __version__, request, pure=False)

    def reply(self, future: Any) -> bytes:
        """Fetch it once, however long that takes, and meanwhile see that workers remain.

        A timeout on dask's ``result`` would also time the download, which each retry starts anew.
        Without one it never returns if the last worker dies, even after the task has finished.
        """
        fetched: Future[bytes] = Future()

        def fetch() -> None:
            try:
                fetched.set_result(future.result())
            except BaseException as error:
                fetched.set_exception(error)

        threading.Thread(target=fetch, daemon=True).start()
        while not wait([fetched], timeout=1).done:
            self._wait_for_a_worker(DESERTED_SECONDS)
        with self._failures():
            return fetched.result()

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
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise BalanceError(
                f"{self._name} gave up on a task, because every worker that ran it died "
                f"({error.allowed_failures + 1} in all). The usual cause is a lack of memory, and "
                "the workers' logs will say. Give them more with 'dask worker --memory-limit', or "
                "fewer threads. If they are stopped from outside, raise the scheduler's setting "
                "distributed.scheduler.allowed-failures. Then run again."
            ) from None
        except Exception as error:
            raise BalanceError(
                f"{self._name} failed ({cause(error)}). "
                f"Check that it is running, and that it and its workers have symbolic-balance "
                f"{__version__}; then run again."
            ) from None


def _answer_remotely(version: str, request: bytes) -> bytes:
    if version != __version__:
        return refusal(
            f"A dask worker has symbolic-balance {__version__}, and this is {version}. "
            "Install the same version everywhere."
        )
    return answer(request)
