"""The working precision of ball arithmetic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

# flint has one precision for the whole process, so threads must take turns.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this precision, and leave the caller's as it was."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield
