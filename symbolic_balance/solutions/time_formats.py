"""A time under a format specification: written as a float would be, but right to any length."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from symbolic_balance.arithmetic.decimals import rounded
from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.solutions.comparisons.operands import Number, Range, Time
from symbolic_balance.support.scalars import MAX_DIGITS, as_count
from symbolic_balance.support.text import quoted

_SPECIFICATION = re.compile(
    r"(?P<align>.?[<>=^])?(?P<layout>[-+ ]?z?#?\d*[,_]?)(?:\.(?P<places>\d{1,9}))?"
    r"(?P<kind>[eEfFgGn%]?)",
    re.DOTALL,
)
_DIGITS_OF_A_FLOAT = 15  # a decimal of this length comes back from a float unchanged
_GUARDS = (10, 100, 1_000)  # digits beyond those shown, in the search for the right rounding


def formatted(time: Time | Number | Range, specification: str, in_full: str) -> str:
    """``in_full`` is what to show if the specification only gives a width."""
    parts = _SPECIFICATION.fullmatch(specification)
    if parts is None:
        raise InputError(f"{quoted(specification)} is no format for a time. Try .5f or .3e.")
    align, layout, kind = parts["align"] or "", parts["layout"], parts["kind"]
    if not (kind or parts["places"]) and (layout.isdigit() or not layout):
        return format(in_full, (align or ">") + layout)
    if isinstance(time, Range):
        ends = [formatted(Number(end), specification, in_full) for end in (time.low, time.high)]
        return " to ".join(dict.fromkeys(ends))  # one number, if all members round to it
    if time.bounds(1)[0] == math.inf:
        return format(math.inf, specification)
    places = as_count(int(parts["places"] or 6), "The precision", 0, MAX_DIGITS)
    shown = _correctly_rounded(time, places, kind.lower())
    length = places + 1 if kind.lower() == "e" else len(shown.as_tuple().digits)
    if length <= _DIGITS_OF_A_FLOAT and abs(shown.adjusted()) < 300:
        return format(float(shown), specification)
    layout = layout.replace("#", "").replace("_", ",")  # which Decimal does not know
    return format(shown, f"{align}{layout}.{places}{kind or 'g'}")


def _correctly_rounded(time: Time | Number, places: int, kind: str) -> Decimal:
    fixed = kind in ("f", "%")
    places = places + 2 * (kind == "%") if fixed else max(1, places + (kind == "e"))

    def shown(number: Fraction) -> Decimal:
        if not fixed:
            return rounded(number, places)
        return Decimal((0, Decimal(round(number * 10**places)).as_tuple().digits, -places))

    digits = places + (max(0, rounded(time.bounds(1)[1], 1).adjusted() + 1) if fixed else 0)
    for guard in _GUARDS:
        low, high = map(shown, time.bounds(min(digits + guard, MAX_DIGITS)))
        if low == high:
            return low
        if time.rational is not None:  # on the boundary, or next to it
            return shown(Fraction(time.rational))
    raise UndecidedError("The last digit of this time could not be rounded. Ask for one more.")
