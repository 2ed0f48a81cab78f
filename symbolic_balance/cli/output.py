"""Where the commands print: results to standard output, all else to standard error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console

from symbolic_balance.support.progress import Progress
from symbolic_balance.support.text import printable

_SECONDS_BETWEEN_LOG_LINES = 10  # progress in a log or a pipe, where no bar can be redrawn
_PIPE_WIDTH = 120


def console(*, stderr: bool = False) -> Console:
    """A console on which text is only ever text: no markup, emoji codes or highlighting."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def note(message: str, prefix: str = "Note") -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    print(f"{prefix}: {lines}", file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar with the time left on a terminal, and a line now and then elsewhere."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    from rich import progress as bars

    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TimeRemainingColumn(),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    ) as display:
        task = display.add_task("", total=None)

        def show(stage: str, done: float, total: float) -> None:
            if stage != display.tasks[0].description:
                display.reset(task, description=stage)
            display.update(task, completed=done, total=total)

        yield show


def _log_lines() -> Progress:
    last_line = started = time.monotonic()
    current = ""

    def show(stage: str, done: float, total: float) -> None:
        nonlocal last_line, started, current
        now = time.monotonic()
        if stage != current:
            current, started = stage, now
        if now - last_line >= _SECONDS_BETWEEN_LOG_LINES and total:
            last_line = now
            left = (now - started) * (total - done) / done if done else 0
            estimate = f", about {left:,.0f} s left" if left >= 1 else ""
            note(f"{done / total:.0%}{estimate}", prefix=stage)

    return show
