"""How long work tells its caller where it is."""

from collections.abc import Callable

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

# progress(stage, done, total). The total may change as an estimate improves.
Progress = Callable[[str, float, float], None]


def silent(stage: str, done: float, total: float) -> None:
    """The default: report nothing."""


def as_progress(value: Progress | bool | None) -> Progress:
    """A public ``progress=`` argument as a function. The bar for True needs no closing."""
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
