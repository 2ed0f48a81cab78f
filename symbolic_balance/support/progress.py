"""How long work tells its caller where it is."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from contextvars import ContextVar
from functools import wraps
from types import FunctionType
from typing import Any, TypeVar, cast

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

# progress(stage, done, total). The total may change as an estimate improves.
Progress = Callable[[str, float, float], None]
Item = TypeVar("Item")
Public = TypeVar("Public", bound=Callable[..., Any])

# What the user's present call has opened; None between calls.
OPEN_DISPLAYS: ContextVar[list[Any] | None] = ContextVar("open displays", default=None)


def silent(stage: str, done: float, total: float) -> None:
    """The default: report nothing."""


def as_progress(value: Progress | bool | None) -> Progress:
    """A public ``progress=`` argument as a function. True needs :func:`closes_bar`."""
    if value is None or value is False:
        return silent
    if value is True:
        from symbolic_balance.support.bars import Bar

        return Bar()
    if not callable(value):
        raise InputError(
            f"progress must be True, False or a function of (stage, done, total), not "
            f"{quoted(value)}."
        )
    return value


def closes_bar(public: Public) -> Public:
    """For a function that may report progress, or for all the public methods of a class.

    Most work cannot tell which of its reports is the last, so the bar lasts until the outermost
    of these calls ends.
    """
    if isinstance(public, type):
        for name, method in list(vars(public).items()):
            if isinstance(method, FunctionType) and not name.startswith("_"):
                setattr(public, name, closes_bar(method))
        return cast(Public, public)

    @wraps(public)
    def call(*arguments: Any, **options: Any) -> Any:
        if OPEN_DISPLAYS.get() is not None:
            return public(*arguments, **options)
        displays: list[Any] = []
        before = OPEN_DISPLAYS.set(displays)
        try:
            return public(*arguments, **options)
        finally:
            OPEN_DISPLAYS.reset(before)
            for display in displays:
                display.close()

    return cast(Public, call)


def closing_bar_at_each(items: Generator[Item, None, None]) -> Iterator[Item]:
    """The same for a generator. The bar is gone while the caller has an item, and may print it."""
    with closing(items):
        yield from iter(closes_bar(items.__next__), object())
