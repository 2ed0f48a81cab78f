"""Where the commands print: results to standard output, all else to standard error."""

import json
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from rich.console import Console

from symbolic_balance.support.bars import open_display
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.tables import PIPE_WIDTH, Blocks, as_text
from symbolic_balance.support.text import printable

_PATIENCE = 1.0  # seconds, for Ctrl-C to end the work in the usual way


def console(*, stderr: bool = False) -> Console:
    """A console on which text is only ever text: no markup, emoji codes or highlighting."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else PIPE_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def print_blocks(blocks: Blocks) -> None:
    screen = console()
    print(as_text(blocks, screen.width, styled=screen.is_terminal and not screen.legacy_windows))


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def note(message: str, prefix: str = "Note") -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    print(f"{prefix}: {lines}", file=sys.stderr, flush=True)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar with the time left on a terminal, and a line now and then elsewhere."""
    with closing(open_display(owns_terminal=True)) as display:
        yield display


@contextmanager
def watched_display() -> Iterator[Progress]:
    """The same for work that has no workers and no partial result, and may be abandoned.

    One large decomposition takes minutes, in which Python runs no signal handler and no report is
    made. So a thread keeps the log going, and ends the process if Ctrl-C has no effect.
    """
    with closing(open_display(owns_terminal=True)) as display:
        if threading.current_thread() is not threading.main_thread():
            yield display
            return
        (signals, wakeup), ended = socket.socketpair(), threading.Event()
        signals.settimeout(_PATIENCE)
        wakeup.setblocking(False)

        def watch() -> None:
            while not ended.is_set():
                try:
                    if signal.SIGINT in signals.recv(64) and not ended.wait(_PATIENCE):
                        display.close()
                        os._exit(128 + signal.SIGINT)
                except TimeoutError:
                    display.tick()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        usual = signal.set_wakeup_fd(wakeup.fileno())
        try:
            yield display
        finally:
            ended.set()
            signal.set_wakeup_fd(usual)
            wakeup.close()
            watcher.join()
            signals.close()
