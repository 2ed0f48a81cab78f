"""Taking turns at the precisions that flint and mpmath keep for the whole process.

sympy raises mpmath's precision and puts it back whenever it evaluates a number, which it also does
to build, compare or print an expression. Two threads that overlap there put back each other's
value. So every call of ours into sympy runs inside :func:`sympy_turn`.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# One lock for both libraries: each is called within the other, so two locks could deadlock.
PRECISION_LOCK = threading.RLock()


@contextmanager
def sympy_turn() -> Iterator[None]:
    """A block, or as a decorator a function, that may call sympy. It can be nested."""
    from mpmath import mp

    with PRECISION_LOCK:
        bits = mp.prec
        try:
            yield
        except BaseException:
            # Only here: after a normal end, a change is one that the caller made meanwhile.
            mp.prec = bits
            raise
