"""Ctrl-C at moments when a KeyboardInterrupt would be lost, or would do harm."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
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
def postponed_interrupts(
    is_unsafe: Callable[[FrameType | None], bool] = lambda _: True,
) -> Iterator[None]:
    """Deliver Ctrl-C only after a piece of work, if it lands in a frame where it is unsafe."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    held = False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal held
        if is_unsafe(frame):
            held = True
        else:
            usual(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if held:
            signal.raise_signal(signal.SIGINT)
