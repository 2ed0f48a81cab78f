"""The bank: the first so many samples of each composition, from memory, a store or the workers."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any, Self, TypeVar

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.evolution.generations import Piece, Samples, rough_seconds, sample, width
from symbolic_balance.evolution.population import Composition, Source
from symbolic_balance.evolution.store import Store
from symbolic_balance.support.parallel import Pool

Task = TypeVar("Task")
Result = TypeVar("Result")

TASK_SECONDS = 0.1  # long beside a message to a worker, and little to lose in a kill
_STARTUP_SECONDS = 1.0  # of a local worker; by default, less work than that is done here

_log = logging.getLogger(__name__)  # the commands print its lines as notes


class Bank:
    """Sampled generations and the workers that make them, to share between calls.

    Pass it as ``bank`` to :func:`fixation` and :func:`threshold`. It saves time and changes no
    result. Use it in a ``with`` statement, which stops the workers.

    :param store: a folder that keeps the samples for later runs.
    :param workers: the number of local processes; by default one per core.
    :param scheduler: the address of a dask scheduler, to use instead.
    """

    def __init__(
        self,
        *,
        store: str | PathLike[str] | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self._computed = self._reused = 0
        self._seen: dict[tuple[Source, Composition], int] = {}  # samples; it outlasts clear()
        self._held: dict[tuple[Source, Composition], Samples] = {}
        self._seconds_here = _STARTUP_SECONDS if workers is None and scheduler is None else 0.0
        self._pool = Pool(workers=workers, scheduler=scheduler)
        try:
            self._store = None if store is None else Store(store)
        except BaseException:
            self._pool.close()
            raise

    @property
    def computed(self) -> int:
        """How many samples had to be integrated, as neither memory nor the store had them."""
        return self._computed

    @property
    def reused(self) -> int:
        """How many samples came from the store, where other runs had left them."""
        return self._reused

    def clear(self) -> None:
        """Free the memory of the samples. The store keeps its own, and the workers stay."""
        self._held.clear()

    def close(self) -> None:
        """Stop the workers."""
        self._pool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.close()
        if self._store and kind is KeyboardInterrupt:
            _log.info(
                f"Stopped. {self._store.name} keeps the samples so far. "
                "Run the same command again to resume."
            )
        elif self._store and self._reused and kind is None:
            _log.info(
                f"{self._store.name} had earlier samples: reused {self._reused:,}, "
                f"and computed {self._computed:,} more."
            )

    def _map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], seconds: float
    ) -> Iterator[Result]:
        """Run tasks that will take about so many seconds in all."""
        self._seconds_here -= seconds
        return (Pool(workers=1) if self._seconds_here > 0 else self._pool).map(function, tasks)

    def _samples(
        self, source: Source, counts: Mapping[Composition, int], report: Callable[[int], None]
    ) -> list[Samples]:
        """The first samples of each composition. ``report`` hears how many are still missing."""
        grown: dict[Composition, Samples] = {}
        gaps: list[Piece] = []
        for composition, count in counts.items():
            held = self._held.get((source, composition), np.empty((0, width(composition)), "f4"))
            if len(held) < count:
                grown[composition] = samples = np.empty((count, width(composition)), np.float32)
                samples[: len(held)] = held
                lacking = Piece(source, composition, len(held), count)
                left = self._store.fill(lacking, samples) if self._store else [lacking]
                seen = min(count, self._seen.get((source, composition), 0))
                unseen_gaps = sum(max(0, gap.stop - max(gap.first, seen)) for gap in left)
                self._reused += count - seen - unseen_gaps
                gaps += left

        missing = sum(gap.stop - gap.first for gap in gaps)
        report(missing)
        each = rough_seconds(sum(next(iter(counts))))
        tasks = _tasks(gaps, max(1, round(TASK_SECONDS / each)))
        for pieces, drawn in zip(tasks, self._map(sample, tasks, missing * each), strict=True):
            for piece, samples in zip(pieces, drawn, strict=True):
                grown[piece.composition][piece.first : piece.stop] = samples
                if self._store:
                    self._store.write(piece, samples)
                missing -= len(samples)
                self._computed += len(samples)
            report(missing)
        for composition, samples in grown.items():
            key = source, composition
            self._held[key], self._seen[key] = samples, max(len(samples), self._seen.get(key, 0))
        return [self._held[source, composition][:count] for composition, count in counts.items()]


@contextmanager
def bank_for_call(bank: Any, store: Any, workers: Any, scheduler: Any) -> Iterator[Bank]:
    """The caller's bank, or one that lasts for this call."""
    if bank is None:
        with Bank(store=store, workers=workers, scheduler=scheduler) as own:
            yield own
    elif isinstance(bank, Bank) and store is workers is scheduler is None:
        yield bank
    else:
        raise InputError(
            "bank must be a Bank, which has its own store, workers and scheduler. "
            "Give those to Bank(...), or leave bank out."
        )


def _tasks(gaps: Iterable[Piece], size: int) -> list[list[Piece]]:
    """The gaps cut and packed into tasks of ``size`` samples."""
    tasks: list[list[Piece]] = []
    room = 0
    for gap in gaps:
        first = gap.first
        while first < gap.stop:
            if not room:
                tasks.append([])
                room = size
            stop = min(gap.stop, first + room)
            tasks[-1].append(gap._replace(first=first, stop=stop))
            room, first = room - (stop - first), stop
    return tasks
