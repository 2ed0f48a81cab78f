"""The blow-up time, as users get it."""

from __future__ import annotations

import decimal
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import Any

import mpmath
from mpmath.libmp import dps_to_prec, from_rational

from symbolic_balance.arithmetic.decimals import decimal_text, last_place, rounded
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import TimeFinding

ENCLOSURE_DIGITS = 2  # the enclosure is this much finer than the digits asked for
GUARD_DIGITS = ENCLOSURE_DIGITS + 1  # which takes a value that is finer still


class BlowupTime:
    """When X blows up. :meth:`Solution.blowup_time` makes one.

    Attributes:
        certified: Whether it is proved that the first blow-up lies between ``lower`` and
            ``upper``, or that there is none.
        digits: The significant digits that ``value`` has: those asked for, or fewer in double
            precision.
        lower: A Fraction below t*; None if there is no blow-up or no certificate.
        upper: A Fraction above t*, likewise.
        notes: Why the result is not certified, if it is not.
    """

    def __init__(
        self,
        matrix: LabelledMatrix,
        model: Model,
        digits: int,
        found: TimeFinding | None,
        refine: Any,
    ) -> None:
        self._matrix, self._model, self._found, self._refine = matrix, model, found, refine
        self.digits: int = digits if found is None else min(digits, found.digits)
        self.certified: bool = found is not None and found.doubt is None
        self.notes: tuple[str, ...] = (found.doubt,) if found and found.doubt else ()
        self.lower: Fraction | None = None
        self.upper: Fraction | None = None
        if found is not None and found.value is not None and self.certified:
            # Rounding moves the value by half a unit, and its own error is at most a tenth.
            centre = rounded(found.value, digits + ENCLOSURE_DIGITS)
            unit = Fraction(last_place(centre, digits + ENCLOSURE_DIGITS))
            self.lower, self.upper = Fraction(centre) - unit, Fraction(centre) + unit

    @property
    def value(self) -> mpmath.mpf:
        """t* as an mpmath number, or ``mpmath.inf``. mpmath prints only ``mp.dps`` digits of it."""
        if (number := self._number()) is None:
            return mpmath.inf
        bits = max(53, dps_to_prec(self.digits + GUARD_DIGITS))
        return mpmath.mp.make_mpf(from_rational(number.numerator, number.denominator, bits, "n"))

    @cached_property
    def exact(self) -> Any:
        """t* as a sympy expression, ``sympy.oo`` for a proved never, or None if none is known."""
        from symbolic_balance.symbolic.closed_forms.exact_time import exact_blowup_time

        if self._found is None:
            return exact_blowup_time(self._matrix, self._model, None)
        if not self.certified:
            return None
        if self._found.value is None:
            import sympy

            return sympy.oo
        finer = self._refine(80)  # enough to tell the candidates apart
        if not finer.certified:
            return None
        return exact_blowup_time(self._matrix, self._model, (finer.lower, finer.upper))

    def to_dict(self) -> dict[str, Any]:
        """Decimal strings and plain values, under the keys of ``analyze --json``."""
        number = self._number()

        def text(value: Fraction | None, rounding: str) -> str | None:
            return None if value is None else decimal_text(value, self.digits, rounding)

        return {
            "blowup_time": text(number, decimal.ROUND_HALF_EVEN),
            "lower": text(self.lower, decimal.ROUND_FLOOR),
            "upper": text(self.upper, decimal.ROUND_CEILING),
            "certified": self.certified,
            "digits": None if number is None else self.digits,
        }

    def __float__(self) -> float:
        with mpmath.workprec(53):
            return float(self.value)

    def __str__(self) -> str:
        if self._found is None:
            return "a formula in the symbols: see .exact" if self.exact is None else str(self.exact)
        return self.to_dict()["blowup_time"] or "never"

    def __repr__(self) -> str:
        return f"<BlowupTime {self}, {self._status()}>"

    def _repr_html_(self) -> str:
        return f"<i>t</i>* = {escape(str(self))} ({self._status()})"

    def _status(self) -> str:
        if self._found is None:
            return "symbolic"
        return "certified" if self.certified else "not certified"

    def _number(self) -> Fraction | None:
        self._matrix.require_numbers()
        assert self._found is not None
        return self._found.value
