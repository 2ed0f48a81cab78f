"""Balls around sympy entries such as sqrt(2) or pi."""

import math
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from symbolic_balance.arithmetic.balls import (
    midpoint_fraction,
    power_of_two,
    rational_ball,
    within,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import InputError
from symbolic_balance.support.scalars import Exact
from symbolic_balance.support.text import quoted

_RETRIES = 6  # doublings of the precision, for an expression in which digits cancel
_GUARD_BITS = 32
_NARROW = 2.0**-256  # a radius that Arb may keep at both precisions, as for cos(1e-200)


def has_enclosure(entry: Any) -> bool:
    """Whether ball arithmetic covers the entry. If not, mpmath evaluates it, without a proof."""
    if isinstance(entry, Exact):
        return True
    with precision(512):
        coarse = _enclose(entry)
    with precision(1024):
        radius = _enclose(entry).rad()
    # A ball across a jump of a function is finite, but it never narrows.
    return coarse.is_finite() and (radius < _NARROW or 2 * radius < coarse.rad())


def entry_ball(entry: Any) -> arb:
    """A ball around an entry, about as narrow as the working precision."""
    if isinstance(entry, Exact):
        return rational_ball(entry)
    bits = ctx.prec
    if not has_enclosure(entry):
        return _evaluated(entry, bits)
    for retry in range(_RETRIES):
        with precision((bits + _GUARD_BITS) << retry):
            ball = _enclose(entry)
        if ball.rel_accuracy_bits() >= bits:
            break
    return ball


def approximation(entry: Any) -> Fraction:
    """An entry to many more digits than a double has; 0 if it cannot be told from 0."""
    if isinstance(entry, Exact):
        return Fraction(entry)
    with precision(128):
        ball = entry_ball(entry)
    return Fraction(0) if ball.contains(0) else midpoint_fraction(ball)


def expands_to_zero(difference: Any) -> bool:
    """By algebra on sums, products and radicals alone.

    Every function is hidden behind a symbol, since sympy takes some tiny arguments for zero.
    """
    if isinstance(difference, Exact):
        return difference == 0
    from sympy import Dummy

    symbols: dict[Any, Any] = {}

    def hidden(part: Any) -> Any:
        if part.is_Rational or (part.is_Pow and all(x.is_Rational for x in part.args)):
            return part
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(hidden, part.args))
        return symbols.setdefault(part, Dummy())

    return hidden(difference).expand() == 0


def _enclose(expression: Any) -> arb:
    """NaN for whatever Arb has no real function for."""
    from symbolic_balance.arithmetic.expressions import Balls  # sympy is loaded by now

    return Balls()(expression)


def _evaluated(expression: Any, bits: int) -> arb:
    digits = math.ceil((bits + _GUARD_BITS) * math.log10(2))
    value = expression.evalf(digits, maxn=2 * digits + 1000)  # room for digits that cancel
    if value.is_zero:
        return arb(0)
    if not value.is_Float:
        raise InputError(
            f"{quoted(expression)} does not evaluate to a real number. Give its value."
        )
    sign, mantissa, exponent, _ = value._mpf_
    ball = arb(-int(mantissa) if sign else int(mantissa)) * power_of_two(int(exponent))
    return within(ball, ball * power_of_two(-bits))
