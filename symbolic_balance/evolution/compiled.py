"""Compilation with numba.

Its cache does not notice a change to a function in another file, so compiled functions call only
those of their own file.
"""

from collections.abc import Callable
from contextlib import suppress
from traceback import walk_stack
from types import FrameType
from typing import Any

import numba

from symbolic_balance.support.interrupts import postponed_interrupts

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
        dispatcher.compile = postponed_interrupts(_is_in_llvm)(dispatcher.compile)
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


def _is_in_llvm(frame: FrameType | None) -> bool:
    """A Ctrl-C that lands in LLVM's callbacks is lost, or breaks the build."""
    modules = (caller.f_globals.get("__name__", "") for caller, _ in walk_stack(frame))
    return any(name.startswith("llvmlite.") for name in modules)
