"""Progress as people see it: a bar in a terminal or a notebook, and a few lines in a log."""

import sys
import time
import weakref
from html import escape
from types import FrameType
from typing import Any

from symbolic_balance.support.text import printable

_SECONDS_BETWEEN_FRAMES = 0.1
_SECONDS_BETWEEN_LOG_LINES = 10
_PACKAGES = ("symbolic_balance", "proofs_checks")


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

    def close(self) -> None:
        """The work has ended."""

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

    def close(self) -> None:
        self._bars.stop()


class NotebookDisplay(Display):
    def __init__(self) -> None:
        super().__init__()
        self._output: Any = None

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


def open_display(*, owns_terminal: bool) -> Display:
    """The display that suits where we run.

    A command owns the terminal: its bar moves by itself, and what it prints goes above the bar.
    A library call starts no thread, and leaves the caller's streams and cursor as they are.
    """
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel") and not owns_terminal:
        return NotebookDisplay()
    return TerminalDisplay(owns_terminal) if sys.stderr and sys.stderr.isatty() else Display()


class Bar:
    """``progress=True``: a display that lasts as long as the user's call into the package.

    A Solution works whenever it is asked, and most work cannot tell which of its reports is the
    last. So the display is held by the frame of the outermost call, and closes when that goes.
    """

    def __init__(self) -> None:
        self._drawn = -float("inf")

    def __call__(self, stage: str, done: float, total: float) -> None:
        now = time.monotonic()
        if now - self._drawn < _SECONDS_BETWEEN_FRAMES:
            return
        self._drawn = now
        held = _outermost_call().f_locals
        if _Lease.NAME not in held:
            held[_Lease.NAME] = _Lease()
        held[_Lease.NAME].display(stage, done, total)


class _Lease:
    NAME = "<progress bar>"  # no variable can have it

    def __init__(self) -> None:
        self.display = open_display(owns_terminal=False)
        weakref.finalize(self, self.display.close)


def _outermost_call() -> FrameType:
    outermost = sys._getframe(1)
    frame = outermost.f_back
    while frame is not None:
        if str(frame.f_globals.get("__name__")).partition(".")[0] in _PACKAGES:
            outermost = frame
        frame = frame.f_back
    return outermost
