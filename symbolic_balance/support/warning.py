"""Warnings that point at the user's own line, however deep in the package they arise."""

import inspect
import warnings

_PACKAGES = ("symbolic_balance.", "proofs_checks.")


def warn(message: str) -> None:
    """Python shows a warning once for each line, so each of the user's lines gets its own."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_PACKAGES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
