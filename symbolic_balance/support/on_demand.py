"""What a result loads only when it is asked for a table, a figure or a frame."""

from importlib import import_module
from typing import Any

from symbolic_balance.errors import BalanceError


class MissingPackageError(BalanceError, ImportError):
    """An optional package is needed, and is not installed."""


def from_report(module: str) -> Any:
    """A module of ``report``. This is the one way up the layers, for the methods of results."""
    return import_module(f"symbolic_balance.report.{module}")


def import_pandas() -> Any:
    try:
        return import_module("pandas")
    except ImportError as error:
        raise MissingPackageError(
            "to_frame() needs pandas, which could not be imported. Install it with: "
            "python -m pip install pandas",
            name="pandas",
        ) from error
