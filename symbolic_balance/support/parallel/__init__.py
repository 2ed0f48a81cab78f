"""Independent tasks, run in this process, on local workers or on a dask cluster.

Start at :class:`Pool`. ``messages`` says what travels, and ``local`` and ``cluster`` carry it.
A task gives the same bits wherever it runs on one kind of machine, as ``blas`` gives it one thread.
"""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, Self, TypeVar

from symbolic_balance.errors import InputError
from symbolic_balance.support.parallel.blas import one_blas_thread
from symbolic_balance.support.parallel.cluster import Cluster
from symbolic_balance.support.parallel.local import Processes
from symbolic_balance.support.parallel.messages import outcome, request, run
from symbolic_balance.support.scalars import as_count

__all__ = ["Pool", "one_blas_thread"]

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_WORKERS = 256  # local processes; each takes about 0.2 GB

_TASKS_PER_WORKER = 8  # in flight, so that one slow task does not idle the other workers


class Pool:
    """Workers that serve any number of calls. Use it in a ``with`` statement.

    ``workers`` counts local processes: by default one per core, and 1 means this process.
    ``scheduler`` is the address of a dask scheduler, to use instead.

    >>> with Pool(workers=1) as pool:
    ...     list(pool.map(abs, [-1, 2, -3]))
    [1, 2, 3]
    """

    def __init__(self, *, workers: int | None = None, scheduler: str | None = None) -> None:
        self._crew: Processes | Cluster | None = None
        if scheduler is not None:
            if workers is not None:
                raise InputError("Give workers or a scheduler, not both: a cluster has its own.")
            self._crew = Cluster(scheduler)
        else:
            count = _cores() if workers is None else as_count(workers, "workers", 1, MAX_WORKERS)
            if count > 1:
                self._crew = Processes(count)

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Generator[Result, None, None]:
        """``function(task)`` for each task, in order, with only a few tasks drawn ahead.

        Lambdas, local functions and those of a notebook travel whole, with what they refer to.
        A function of a module travels by name, so the workers must be able to import it.
        """
        crew = self._crew
        if crew is None:
            yield from (run(function, task) for task in tasks)
            return
        pending: deque[Any] = deque()
        try:
            for task in tasks:
                pending.append(crew.submit(request(function, task)))
                while len(pending) >= _TASKS_PER_WORKER * crew.size:
                    yield outcome(crew.reply(pending.popleft()))
            while pending:
                yield outcome(crew.reply(pending.popleft()))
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


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_WORKERS)
