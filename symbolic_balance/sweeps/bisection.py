"""Examine a box, then the parts that it leaves open, and so on: widest first, within a budget."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, Generic, Literal, TypeVar

from symbolic_balance.support.parallel import Pool
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.scalars import as_count

Cell = TypeVar("Cell")
Finding = TypeVar("Finding")
Stop = Literal["budget", "interrupted", "found"]

DEFAULT_BUDGET = 20_000
MAX_BUDGET = 2_000_000  # a finding takes about a kilobyte
_SECONDS_ALONE = 3  # workers take about half of that to start, so short work goes without
_SECONDS_A_TASK = 0.1


def as_budget(budget: Any) -> int:
    return as_count(budget, "budget", 1, MAX_BUDGET)


@dataclass
class Bisection(Generic[Cell, Finding]):
    """The findings and the cells still ``waiting`` together always cover the first cell.

    ``examine`` turns a cell into findings and smaller cells. The cells are taken in one fixed
    order, so neither the workers nor the clock change a result.
    """

    examine: Callable[[Cell], tuple[list[Finding], list[Cell]]]
    waiting: deque[Cell]
    budget: int
    is_final: Callable[[Finding], bool] = lambda _: False
    findings: list[Finding] = field(default_factory=list)
    examined: int = 0
    stopped: Stop | None = None

    def run(self, pool: Pool, stage: str, progress: Progress, *, start_alone: bool) -> None:
        """``start_alone`` leaves the pool's workers unstarted until the work has proved long."""
        started, share, size = time.monotonic(), 0.0, 1
        try:
            progress(stage, 0, 1)
            while self.waiting and self.stopped is None:
                alone = start_alone and time.monotonic() < started + _SECONDS_ALONE
                with closing(self._round(Pool(workers=1) if alone else pool, size)) as steps:
                    for seconds in steps:
                        size = max(1, min(int(_SECONDS_A_TASK / max(seconds, 1e-4)), 100))
                        # A guess, since no cell knows how often it will yet be cut.
                        total = min(self.examined + 2 * len(self.waiting), self.budget)
                        share = max(share, self.examined / total)
                        progress(stage, share, 1)
            progress(stage, 1, 1)
        except KeyboardInterrupt:
            self.stopped = self.stopped or "interrupted"

    def _round(self, pool: Pool, size: int) -> Generator[float, None, None]:
        """Takes the cells that wait now, in tasks of this size, and yields the time of each."""
        cells = list(islice(self.waiting, self.budget - self.examined))
        size = min(size, len(cells) // 8 + 1)
        tasks = (cells[start : start + size] for start in range(0, len(cells), size))
        for answers, seconds in pool.map(partial(_examined, self.examine), tasks):
            for findings, parts in answers:
                self._enter(findings, parts)
                if any(map(self.is_final, findings)):
                    self.stopped = "found"
                    return
            yield seconds
        if self.waiting and self.examined == self.budget:
            self.stopped = "budget"

    def _enter(self, findings: list[Finding], parts: list[Cell]) -> None:
        """The first waiting cell gives way to what it left. Ctrl-C cannot leave that half done."""
        found, waiting, cell = len(self.findings), len(self.waiting), self.waiting[0]
        try:
            self.findings += findings
            self.waiting += parts
            self.waiting.popleft()
            self.examined += 1
        except KeyboardInterrupt:
            if self.waiting and self.waiting[0] is cell:
                del self.findings[found:]
                self.waiting = deque(islice(self.waiting, waiting))
            raise


def _examined(examine: Callable[[Any], Any], cells: list[Any]) -> tuple[list[Any], float]:
    started = time.perf_counter()
    answers = [examine(cell) for cell in cells]
    return answers, (time.perf_counter() - started) / len(cells)
