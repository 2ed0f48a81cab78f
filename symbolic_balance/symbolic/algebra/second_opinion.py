"""Whether sympy may be believed about an irrational constant.

sympy rounds the argument of most functions before it applies them. So it takes acos(1 - 10^-20) for
zero, drops it from atan2 and from conditions, and takes erf(log 6 - log 2 - log 3) for nonzero.
Ball arithmetic gives the second opinion.
"""

from typing import Any

import flint
import sympy

from symbolic_balance.arithmetic.expressions import Balls
from symbolic_balance.arithmetic.precision import precision

_PRECISIONS = (128, 2_048, 65_536)  # bits; the last is above the length of any entry
_CLEAR_BITS = 50  # of a ball that has settled a value
_AGREEMENT = 1e-9  # of sympy's 15 digits with the ball: at most six may be lost
_REFERENCE_DIGITS = (150, 300)  # two values from mpmath that agree stand in for a missing ball


def is_nonzero(value: sympy.Expr) -> bool:
    """Whether a number is known not to be zero; with symbols, whether their assumptions say so."""
    if value.free_symbols:
        return value.is_zero is False
    with precision(_PRECISIONS[0]):
        return bool(abs(_reference(value)) > 0)


def misjudged(value: sympy.Basic | sympy.MatrixBase) -> sympy.Expr | None:
    """A constant in an expression or matrix whose sign or size sympy gets wrong, if any."""
    entries = value if isinstance(value, sympy.MatrixBase) else [value]
    parts = dict.fromkeys(part for x in entries for part in sympy.postorder_traversal(x))
    constants = (x for x in parts if isinstance(x, sympy.Expr) and x.args and x.is_number)
    with precision(_PRECISIONS[0]):
        return next((x for x in constants if not _is_judged_well(x)), None)


def _is_judged_well(value: sympy.Expr) -> bool:
    ball = _reference(value)
    if not ball.is_finite():  # nothing could confirm a verdict
        return value.is_zero is None or not value.is_real
    if ball.contains(0):
        return value.is_zero is not False
    if value.is_zero or (value.is_nonpositive if ball > 0 else value.is_nonnegative):
        return False
    rough = _evaluated(value, 15)
    return not rough.is_finite() or bool(abs(rough / ball - 1) < _AGREEMENT)


def _reference(value: sympy.Expr) -> Any:
    """A ball around a real number, narrow unless it holds zero. NaN if none is to be had."""
    for bits in _PRECISIONS:
        with precision(bits):
            enclose = Balls()
            ball = enclose(value)
        if enclose.met_unknown:
            coarse, fine = (_evaluated(value, digits) for digits in _REFERENCE_DIGITS)
            return fine if abs(coarse / fine - 1) < _AGREEMENT else flint.arb.nan()
        if ball.is_finite() and ball.rel_accuracy_bits() > _CLEAR_BITS:
            break
    return ball


def _evaluated(value: sympy.Expr, digits: int) -> Any:
    """What sympy takes the number for, as a ball. NaN where it does not claim to know."""
    try:
        number = value.evalf(digits, strict=True)
    except sympy.PrecisionExhausted:
        return flint.arb.nan()
    return Balls()(number)
