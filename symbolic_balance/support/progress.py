"""How long work tells its caller where it is."""

from collections.abc import Callable

# progress(stage, done, total). The total may change as an estimate improves.
Progress = Callable[[str, float, float], None]


def silent(stage: str, done: float, total: float) -> None:
    """The default: report nothing."""
