"""The two sides of a comparison: a certified time, one of the user's numbers, or a range."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from symbolic_balance.arithmetic.algebraic import UnprovedError
from symbolic_balance.arithmetic.balls import bits_for, midpoint_fraction, rational_ball
from symbolic_balance.arithmetic.entries import entry_ball, has_enclosure
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.comparisons.arctangents import ArctangentSum, from_sympy
from symbolic_balance.solutions.comparisons.exact_times import Structure
from symbolic_balance.support.scalars import MAX_DIGITS, Exact, Interval, as_entry
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn

Bounds = tuple[Any, Any]  # closed; Fractions, or twice the same infinity

FIRST_DIGITS = 30
_CAP_DIGITS = (100, 1_000)  # the least and the most, before the length of the numbers is added
_CAP_BUDGET = 10_000  # digits times agents
_MAX_BITS = 4_000_000  # of a number written out as a fraction


def ladder(cap: int) -> Iterator[int]:
    yield (digits := FIRST_DIGITS)
    while digits < min(cap, MAX_DIGITS):
        yield (digits := min(4 * digits, cap, MAX_DIGITS))


@contextmanager
def attempt(digits: int) -> Iterator[None]:
    """A try at a proof from enclosures of that many digits. If it fails, the block is left."""
    with precision(bits_for(digits) + 64), suppress(UnprovedError):
        yield


class Number:
    """A rational number or an infinity."""

    def __init__(self, value: Fraction | float) -> None:
        self.rational = value

    def bounds(self, digits: int) -> Bounds:
        return self.rational, self.rational

    @property
    def length(self) -> int:
        return 0 if isinstance(self.rational, float) else _length(self.rational)


class Range:
    """Any value from low to high: an interval, or the times of a set. Nothing refines it."""

    def __init__(self, low: Fraction | float, high: Fraction | float) -> None:
        self.low, self.high = low, high

    def bounds(self, digits: int) -> Bounds:
        return self.low, self.high


class Expression:
    """A sympy number, which is enclosed as it is written."""

    def __init__(self, expression: Any) -> None:
        if expression.free_symbols or not has_enclosure(expression):
            with sympy_turn():
                raise UndecidedError(
                    f"{quoted(expression)} is not a real number that ball arithmetic covers, so "
                    "no comparison with it is a proof. Compare with a fraction on either side."
                )
        self._expression = expression
        self.length = _length(expression)

    def bounds(self, digits: int) -> Bounds:
        with precision(bits_for(digits) + 8):
            ball = entry_ball(self._expression)
            if not (ball.is_finite() and abs(ball) < arb((1, _MAX_BITS))):
                raise UndecidedError("The number that the time is compared with is out of range.")
            if abs(ball) < arb((1, -_MAX_BITS)):  # too small to be written out
                ball = arb(0, (1, -_MAX_BITS))
            middle, radius = midpoint_fraction(ball), midpoint_fraction(ball.rad())
        return middle - radius, middle + radius

    def values(self, digits: int) -> list[ArctangentSum]:
        return [from_sympy(self._expression)]


class Time:
    """A certified, finite blow-up time. It keeps the finest enclosure that was needed so far."""

    def __init__(
        self,
        matrix: LabelledMatrix,
        model: Model,
        digits: int,
        bounds: Bounds,
        refine: Callable[[int], Bounds],
    ) -> None:
        self._matrix, self._model, self._refine = matrix, model, refine
        self._known = digits, bounds

    def bounds(self, digits: int) -> Bounds:
        known = self._known
        if digits > known[0]:
            known = self._known = digits, self._refine(digits)
        return known[1]

    def ball(self, digits: int) -> arb:
        low, high = map(rational_ball, self.bounds(digits))
        return low.union(high)

    def values(self, digits: int) -> list[ArctangentSum]:
        return self.structure.values(self.ball(digits))

    @cached_property
    def structure(self) -> Structure:
        return Structure(self._matrix, self._model)

    @cached_property
    def length(self) -> int:
        """The digits to refine to. Longer entries can spell closer times."""
        matrix, (least, most) = self._matrix, _CAP_DIGITS
        longest = max(map(_length, {*matrix.values.ravel().tolist(), matrix.shift}))
        return min(max(least, _CAP_BUDGET // matrix.size), most) + 2 * longest

    @cached_property
    def rational(self) -> Fraction | None:
        """t*, if it is proved rational. Both ``==`` and ``hash`` go by this one answer."""
        for digits in ladder(self.length):
            if not self.structure.may_be_rational(*self.bounds(digits)):
                break
            with attempt(digits):
                found = {value.rational for value in self.values(digits)}
                if len(found) < 2:
                    return found.pop() if found else None
        return None


Operand = Number | Expression | Time


def as_operand(value: Any) -> Number | Expression | Range | None:
    """None for what is not a real number. A NaN stays one."""
    if type(value).__module__.startswith("flint.") or hasattr(value, "_mpi_"):
        entry = as_entry(value)  # first, since a ball would pass for its midpoint below
        is_wide = isinstance(entry, Interval)
        return Range(entry.low, entry.high) if is_wide else Number(Fraction(entry))
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return None if value.imag else as_operand(value.real)
    if hasattr(value, "_mpf_") and type(value).__name__ == "constant":
        with sympy_turn():
            return Expression(as_entry(value))
    if hasattr(value, "_mpf_"):  # also a sympy Float
        return Number(_from_mpmath(value._mpf_))
    if isinstance(value, numbers.Rational):
        return Number(Fraction(int(value.numerator), int(value.denominator)))
    if hasattr(value, "free_symbols"):
        import sympy

        if not isinstance(value, sympy.Expr) or value.is_Matrix:
            return None
        special = {sympy.oo: math.inf, -sympy.oo: -math.inf, sympy.nan: math.nan}
        return Number(special[value]) if value in special else Expression(value)
    if isinstance(value, Decimal) and value.is_finite():
        _check_exponent(4 * value.adjusted())
    if isinstance(value, numbers.Real | Decimal) and hasattr(value, "as_integer_ratio"):
        try:
            return Number(Fraction(*value.as_integer_ratio()))
        except OverflowError:
            return Number(float(value))
        except ValueError:
            return Number(math.nan)
    return None


def _from_mpmath(raw: tuple[int, int, int, int]) -> Fraction | float:
    from mpmath.libmp import to_float

    sign, mantissa, exponent, _ = raw
    if not mantissa and exponent:  # mpmath's spelling of NaN and the infinities
        return to_float(raw)
    _check_exponent(exponent)
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def _check_exponent(bits: int) -> None:
    if abs(bits) > _MAX_BITS:
        raise LimitError(
            "A time can be compared with numbers from 1e-1000000 to 1e1000000 in size. Use 0 or "
            "math.inf."
        )


def _length(number: Any) -> int:
    """About the decimal digits that it takes to write a number."""
    if isinstance(number, Exact):
        return sum(part.bit_length() for part in number.as_integer_ratio()) // 3
    return sum(_length(Fraction(int(a.p), int(a.q))) for a in number.atoms() if a.is_Rational)
