"""Ctrl-C during a garbage collection.

Hypothesis times the collector with a callback. Python discards what such a callback raises, so an
interrupt that arrives there would print a traceback and stop nothing.
"""

import _thread
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_DELAY = 0.05  # seconds, to be out of the callback


@contextmanager
def lasting_interrupts() -> Iterator[None]:
    """Deliver a discarded KeyboardInterrupt again."""
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread is ever interrupted
        return
    usual = sys.unraisablehook

    def again(discarded: Any) -> None:
        if issubclass(discarded.exc_type, KeyboardInterrupt):
            threading.Timer(_DELAY, _thread.interrupt_main).start()
        else:
            usual(discarded)

    sys.unraisablehook = again
    try:
        yield
    finally:
        sys.unraisablehook = usual
