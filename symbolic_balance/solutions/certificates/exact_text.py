"""Rationals as text that loses nothing."""

import decimal
from fractions import Fraction

_PLAIN_EXPONENTS = range(-7, 21)  # outside it, 1e-40 reads better than a row of zeros


def exact_text(number: Fraction | int) -> str:
    """A decimal if there is one, and otherwise a fraction.

    >>> [exact_text(Fraction(x)) for x in ("-300", "1/4", "1/3", "4e400", "1e-40")]
    ['-300', '0.25', '1/3', '4e+400', '1e-40']
    """
    # Decimal, unlike str, converts an integer of any length.
    top, bottom = decimal.Decimal(number.numerator), decimal.Decimal(number.denominator)
    enough = top.adjusted() + 2 + number.denominator.bit_length()
    context = decimal.Context(enough, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
    context.clear_flags()
    value = context.normalize(context.divide(top, bottom))
    if context.flags[decimal.Inexact]:
        return f"{top:f}/{bottom:f}"
    plain = value.adjusted() in _PLAIN_EXPONENTS or value.as_tuple().exponent in range(7)
    return format(value, "f" if plain else "e")
