"""The working precision of ball arithmetic."""

from flint import ctx

from symbolic_balance.support.turns import PRECISION_LOCK


class precision:
    """Work at this precision, and leave the caller's as it was.

    flint has one precision for the whole process, so threads take turns. This is a class, and no
    generator, since a small solve enters it dozens of times.
    """

    __slots__ = ("_before", "_bits")

    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __enter__(self) -> None:
        PRECISION_LOCK.acquire()
        self._before = ctx.prec
        try:
            ctx.prec = self._bits
        except BaseException:
            PRECISION_LOCK.release()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            ctx.prec = self._before
        finally:
            PRECISION_LOCK.release()
