"""Progress as people see it: a bar in a terminal or a notebook, and a few lines in a log."""

import sys
import time
from html import escape
from typing import Any

from symbolic_balance.support.progress import OPEN_DISPLAYS
from symbolic_balance.support.text import printable

_SECONDS_BETWEEN_FRAMES = 0.1
_SECONDS_BETWEEN_LOG_LINES = 10


class Display:
    """Follows the stages of some work. As it stands it writes to a log, which cannot be redrawn."""

    def __init__(self) -> None:
        self.stage, self.done, self.total = "", 0.0, 0.0
        self.opened = self.stage_began = self.now = self._last_line = time.monotonic()

    def __call__(self, stage: str, done: float, total: float) -> None:
        self.now, stage = time.monotonic(), printable(stage)
        if stage != self.stage:
            self.stage_began = self.now
        self.stage, self.done, self.total = stage, done, total
        self.draw()

    def draw(self) -> None:
        if self.now - self._last_line >= _SECONDS_BETWEEN_LOG_LINES and self.total:
            self._last_line = self.now
            print(self.line(), file=sys.stderr, flush=True)

    def tick(self) -> None:
        """Time has passed without a report."""
        self.now = time.monotonic()
        self.draw()

    def close(self) -> None:
        """The work has ended."""

    def can_reopen(self) -> bool:
        return False

    def line(self) -> str:
        if not self.total:
            return self.stage
        spent = self.now - self.stage_began
        left = spent * (self.total - self.done) / self.done if self.done else 0
        estimate = f", about {left:,.0f} s left" if left >= 1 else ""
        return f"{self.stage}: {self.done / self.total:.0%}{estimate}"


class TerminalDisplay(Display):
    def __init__(self, owns_terminal: bool) -> None:
        from rich import console, progress

        super().__init__()
        self._bars = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
            console=console.Console(file=sys.stderr, markup=False, emoji=False, highlight=False),
            transient=True,
            auto_refresh=owns_terminal,
            redirect_stdout=owns_terminal and sys.stdout.isatty(),
            redirect_stderr=owns_terminal,
        )
        self._owns_terminal = owns_terminal
        self._task = self._bars.add_task("", total=None)
        self._bars.start()
        if not owns_terminal:
            self._bars.console.show_cursor()

    def draw(self) -> None:
        if self.stage != self._bars.tasks[0].description:
            self._bars.reset(self._task, description=self.stage)
        self._bars.update(
            self._task, completed=self.done, total=self.total, refresh=not self._owns_terminal
        )

    def tick(self) -> None:
        """The bar of a command moves by itself."""

    def close(self) -> None:
        self._bars.stop()


class NotebookDisplay(Display):
    def __init__(self) -> None:
        super().__init__()
        self._output: Any = None
        self._cell = _shell().execution_count

    def can_reopen(self) -> bool:
        """An ended bar stays on the page, so the calls of one cell share it."""
        return self._cell == _shell().execution_count

    def draw(self) -> None:
        self._show(self.done / self.total if self.total else 0, self.line())

    def close(self) -> None:
        self._show(1, f"{self.stage}: ended after {time.monotonic() - self.opened:,.1f} s")

    def _show(self, share: float, text: str) -> None:
        html = (
            f'<progress value="{share:.3f}"></progress> '
            f'<span class="tex2jax_ignore mathjax_ignore">{escape(text)}</span>'
        )
        forms = {"text/html": html, "text/plain": text}
        if self._output is None:
            self._output = sys.modules["IPython.display"].display(forms, raw=True, display_id=True)
        else:
            self._output.update(forms, raw=True)


def _shell() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None


def open_display(*, owns_terminal: bool) -> Display:
    """The display that suits where we run.

    A command owns the terminal: its bar moves by itself, and what it prints goes above the bar.
    A library call starts no thread, and leaves the caller's streams and cursor as they are.
    """
    if hasattr(_shell(), "kernel") and not owns_terminal:
        return NotebookDisplay()
    return TerminalDisplay(owns_terminal) if sys.stderr and sys.stderr.isatty() else Display()


class Bar:
    """``progress=True``: draws on the display of the user's present call into the package."""

    def __init__(self) -> None:
        self._drawn, self._log = -float("inf"), Display()
        self._latest = self._log

    def __call__(self, stage: str, done: float, total: float) -> None:
        now = time.monotonic()
        if now - self._drawn < _SECONDS_BETWEEN_FRAMES:
            return
        self._drawn = now
        if (displays := OPEN_DISPLAYS.get()) is None:  # nothing would close a bar
            self._log(stage, done, total)
            return
        if not displays:
            if not self._latest.can_reopen():
                self._latest = open_display(owns_terminal=False)
            displays.append(self._latest)
        displays[0](stage, done, total)
