"""Users' text, made safe to show."""

import unicodedata
from collections.abc import Sequence

from symbolic_balance.support.turns import PRECISION_LOCK

# Controls, invisible formatting (which can reverse a line), surrogates and line separators.
_UNPRINTABLE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
# Persian, Indic scripts and emoji spell with these two, and they move nothing.
_JOINERS = "\u200c\u200d"


def printable(text: str) -> str:
    """Spell out each character that a terminal or a figure would act on or hide."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _UNPRINTABLE and char not in _JOINERS
        else char
        for char in text
    )


def shortened(text: str, width: int = 40) -> str:
    """Printable text of at most ``width`` characters."""
    text = printable(text[: width + 1])
    return text if len(text) <= width else text[: width - 3] + "..."


def quoted(value: object) -> str:
    """A value as an error message cites it."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length():,} bits"
    if not isinstance(value, str):
        with PRECISION_LOCK:  # sympy evaluates the terms of a sum to order them
            value = str(value)
    return f"'{shortened(value)}'"


def listed(names: Sequence[str], most: int = 12) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(shortened(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
