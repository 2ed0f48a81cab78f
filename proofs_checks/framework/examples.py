"""An example of any type, as JSON data and as one line of text."""

import dataclasses
import math
import numbers
from collections.abc import Mapping
from typing import Any

from symbolic_balance.support.text import printable


def as_plain(value: Any) -> Any:
    """Lists, dictionaries, numbers and text. What JSON cannot hold exactly becomes text."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return int(value.numerator)
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 2**53 else float(value)
    if hasattr(value, "tolist"):
        items = value.tolist()
        return str(value) if type(items) is type(value) else as_plain(items)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        shown = (item.name for item in dataclasses.fields(value) if item.repr)
        return {name: as_plain(getattr(value, name)) for name in shown}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return as_plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    return str(value)


def as_text(value: Any) -> str:
    """An example as a person would write it.

    >>> from fractions import Fraction
    >>> as_text({"X0": [[1.0, Fraction(1, 2)], [0, -1]], "t": 0.25})
    'X0 = [[1, 1/2], [0, -1]], t = 0.25'
    """
    return printable(_written(as_plain(value), outermost=True))


def _written(plain: Any, *, outermost: bool = False) -> str:
    if isinstance(plain, dict):
        pairs = ", ".join(f"{name} = {_written(item)}" for name, item in plain.items())
        return pairs if outermost and pairs else f"({pairs})"
    if isinstance(plain, list):
        return f"[{', '.join(map(_written, plain))}]"
    return str(plain)
