"""Positive rationals as decimal text, rounded in a chosen direction, at any length or scale."""

import decimal
from fractions import Fraction

_PLAIN_EXPONENTS = range(-7, 21)  # outside it, 1.5e-9 reads better than a row of zeros


def rounded(
    number: Fraction, digits: int, rounding: str = decimal.ROUND_HALF_EVEN
) -> decimal.Decimal:
    """To exactly ``digits`` significant digits, trailing zeros included."""
    context = _context(digits, rounding)
    value = context.divide(decimal.Decimal(number.numerator), decimal.Decimal(number.denominator))
    return context.quantize(value, last_place(value, digits))


def last_place(value: decimal.Decimal, digits: int) -> decimal.Decimal:
    return decimal.Decimal((0, (1,), value.adjusted() + 1 - digits))


def decimal_text(number: Fraction, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """
    >>> decimal_text(Fraction(2, 3), 4, decimal.ROUND_FLOOR), decimal_text(Fraction(10**30), 2)
    ('0.6666', '1.0e+30')
    """
    value = rounded(number, digits, rounding)
    plain = value.adjusted() in _PLAIN_EXPONENTS and value.adjusted() < digits
    return format(value, "f" if plain else "e")


def _context(digits: int, rounding: str) -> decimal.Context:
    return decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], [])
