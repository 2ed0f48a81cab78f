"""Balls around entries: the boundary that no sympy arithmetic crosses.

sympy rewrites what it computes with, and not always rightly: it turns pi**acosh(1 + 1/10**6)/2 into
1/2. So an entry such as sqrt(2) or pi is only ever read, as the tree that the user gave, and every
sum of entries is taken in balls.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, ctx

from symbolic_balance.arithmetic.balls import (
    in_range,
    midpoint_fraction,
    out_of_range,
    power_of_two,
    rational_ball,
    within,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import InputError
from symbolic_balance.support.scalars import Exact
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn

_RETRIES = 6  # doublings of the precision, for an expression in which digits cancel
_GUARD_BITS = 32
_NARROW = 2.0**-256  # a radius that Arb may keep at both precisions, as for cos(1e-200)


def has_enclosure(entry: Any) -> bool:
    """Whether ball arithmetic covers the entry. If not, mpmath evaluates it, without a proof."""
    return isinstance(entry, Exact) or _narrows(entry)


def entry_ball(entry: Any, plus: Any = 0, minus: Any = 0) -> arb:
    """A ball around ``entry + plus - minus``, about as narrow as the working precision."""
    terms = (entry, plus, minus)
    if all(isinstance(term, Exact) for term in terms):
        return rational_ball(Fraction(entry) + Fraction(plus) - Fraction(minus))
    bits = working = ctx.prec
    for retry in range(_RETRIES + 1):
        # Long numbers can spell a deeper cancellation than the doublings reach.
        spelt = 2 * sum(map(length, terms)) if retry == _RETRIES else 0
        working = working + spelt if spelt else (bits + _GUARD_BITS) << retry
        with precision(working):
            first, second, third = map(_as_given, terms)
            ball = first + second - third
        if ball.rel_accuracy_bits() >= bits:
            break
    return ball


def approximation(entry: Any) -> Fraction:
    """An entry to many more digits than a double has; 0 if it cannot be told from 0."""
    if isinstance(entry, Exact):
        return Fraction(entry)
    with precision(128):
        ball = entry_ball(entry)
    return Fraction(0) if ball.contains(0) else midpoint_fraction(in_range(ball, "A number"))


def length(entry: Any) -> int:
    """The bits that it takes to write the entry, or the longest number in it."""
    if isinstance(entry, Exact):
        return sum(part.bit_length() for part in entry.as_integer_ratio())
    if entry.is_Rational:
        return int(entry.p).bit_length() + int(entry.q).bit_length()
    return max(map(length, entry.args), default=0)


@lru_cache(maxsize=4096)
def _narrows(expression: Any) -> bool:
    with precision(512):
        coarse = _enclose(expression)
    with precision(1024):
        radius = _enclose(expression).rad()
    # A ball across a jump of a function is finite, but it never narrows.
    return coarse.is_finite() and (radius < _NARROW or 2 * radius < coarse.rad())


def _as_given(entry: Any) -> arb:
    if isinstance(entry, Exact):
        return rational_ball(entry)
    return _enclose(entry) if _narrows(entry) else _evaluated(entry, ctx.prec)


def _enclose(expression: Any) -> arb:
    """NaN for whatever Arb has no real function for."""
    return _encloser()(expression)


def _encloser() -> Callable[[Any], arb]:
    """It remembers each part, so it serves one precision."""
    from symbolic_balance.arithmetic.expressions import Balls  # sympy is loaded by now

    return Balls()


def _evaluated(expression: Any, bits: int) -> arb:
    digits = math.ceil((bits + _GUARD_BITS) * math.log10(2))
    _require_moderate_parts(expression, _encloser())
    with sympy_turn():
        try:
            value = expression.evalf(digits, maxn=2 * digits + 1000)  # room for digits that cancel
        except OverflowError:
            raise out_of_range("A part of an entry") from None
        if value.is_zero:
            return arb(0)
    if not value.is_Float:
        raise InputError(
            f"{quoted(expression)} does not evaluate to a real number. Give its value."
        )
    sign, mantissa, exponent, _ = value._mpf_
    ball = arb(-int(mantissa) if sign else int(mantissa)) * power_of_two(int(exponent))
    return within(ball, ball * power_of_two(-bits))


def _require_moderate_parts(expression: Any, enclose: Callable[[Any], arb]) -> None:
    """For sin(exp(10**9)), mpmath would work with as many digits as the argument has."""
    for part in expression.args:
        _require_moderate_parts(part, enclose)
        if (ball := enclose(part)).is_finite() and abs(ball) > 1:
            in_range(ball, "A part of an entry")
