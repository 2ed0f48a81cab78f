"""Compilation with numba.

Its cache does not notice a change to a function in another file, so compiled functions call only
those of their own file.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from traceback import walk_stack
from types import FrameType
from typing import Any

import numba

# Sums may be reordered and fused, which lets them vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


def compiled(function: Callable[..., Any]) -> Any:
    """The function in machine code, which is cached if some folder can be written."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        with suppress(RuntimeError, OSError):  # the first is how numba says that none can
            dispatcher.enable_caching()
            _make_optional(dispatcher._cache)
        dispatcher.compile = _interrupts_outside_llvm()(dispatcher.compile)
    return dispatcher


def _make_optional(cache: Any) -> None:
    """numba lets through whatever a torn file or a full disk raises. Compile, and go on."""
    load, save = cache.load_overload, cache.save_overload

    def load_if_sound(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # a torn pickle can raise nearly anything
            with suppress(OSError):
                cache.flush()  # a save reads the index first, so only a new one heals the cache
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_if_sound, save_if_possible


@contextmanager
def _interrupts_outside_llvm() -> Iterator[None]:
    """Hold back a Ctrl-C that lands in LLVM's callbacks, where it is lost or breaks the build."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held = False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal held
        modules = (caller.f_globals.get("__name__", "") for caller, _ in walk_stack(frame))
        if any(name.startswith("llvmlite.") for name in modules):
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
