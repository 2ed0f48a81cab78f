"""Python's values as the cells of a table, so that the rules for files serve them too."""

import datetime
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building.cell_values import Valued
from symbolic_balance.support.scalars import Exact, as_entry

_SHORT = 10**40  # whole numbers below it are their own text


def cells_of(values: Iterable[Any]) -> list[str]:
    """A cell for each value. Equal values of one plain type share theirs."""
    known: dict[type, dict[Any, str]] = {int: {}, float: {}, bool: {}}

    def cell(value: Any) -> str:
        if type(value) is str:
            return value
        if (cells := known.get(type(value))) is None:
            return _cell(value)
        if value not in cells:
            cells[value] = _cell(value)
        return cells[value]

    return list(map(cell, values))


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_ | str | tuple | datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if value is None or (isinstance(value, float | np.floating) and math.isnan(value)):
        return ""
    try:
        entry = as_entry(value)
    except InputError:
        if isinstance(value, numbers.Number):  # infinite, complex or too large for a weight
            return str(value) if not isinstance(value, numbers.Rational) else "a huge number"
        return f"<{type(value).__name__}>" if hasattr(value, "__len__") else str(value)
    if not isinstance(entry, Exact):
        return Valued(value.name if getattr(value, "is_Symbol", False) else "expression", entry)
    if -_SHORT < entry < _SHORT and entry == int(entry):
        return str(int(entry))
    if isinstance(entry, float | Decimal) or max(map(abs, entry.as_integer_ratio())) < _SHORT:
        return Valued(str(entry), entry)
    return Valued("-long number" if entry < 0 else "long number", entry)
