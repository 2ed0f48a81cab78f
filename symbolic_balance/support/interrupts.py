"""Ctrl-C at moments when a KeyboardInterrupt would be lost, or would do harm."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_DELAY = 0.05  # seconds, to be out of the callback


@contextmanager
def lasting_interrupts() -> Iterator[None]:
    """Deliver a discarded KeyboardInterrupt again.

    Hypothesis times the collector with a callback. Python discards what such a callback raises, so
    an interrupt that arrives there would print a traceback and stop nothing.
    """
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


@contextmanager
def postponed_interrupts() -> Iterator[None]:
    """Deliver Ctrl-C only after a short piece of work."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if held:
            usual(*held[0])
