"""Where the commands print: results to standard output, all else to standard error."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from rich.console import Console

from symbolic_balance.support.bars import open_display
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.tables import PIPE_WIDTH, Blocks, as_text
from symbolic_balance.support.text import printable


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
