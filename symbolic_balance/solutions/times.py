"""The blow-up time, as users get it."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from html import escape
from typing import Any

import mpmath
import numpy as np
from mpmath.libmp import dps_to_prec, from_rational

from symbolic_balance.arithmetic.decimals import decimal_text, last_place, rounded
from symbolic_balance.errors import InputError, LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import TimeFinding
from symbolic_balance.solutions.comparisons.operands import Bounds, Number, Range, Time, as_operand
from symbolic_balance.solutions.comparisons.order import for_every_member, order
from symbolic_balance.solutions.time_formats import formatted
from symbolic_balance.support.turns import sympy_turn

ENCLOSURE_DIGITS = 2  # the enclosure is this much finer than the digits asked for
GUARD_DIGITS = ENCLOSURE_DIGITS + 1  # which takes a value that is finer still
_HASH_DIGITS = 50


class BlowupTime:
    """When X blows up. :meth:`Solution.blowup_time` makes one.

    A time compares with another, or with a real number or an infinity, and each answer is a proof.
    "Never" is infinity. Where there is no proof, as for a time that is not certified, a comparison
    raises :class:`UndecidedError`. A time also takes the format specifications of a float, with
    every digit correctly rounded, and works with ``pytest.approx``.

    >>> import symbolic_balance as sb
    >>> time = sb.solve([[1, 4], [1, 1]], model="x2").blowup_time()
    >>> time == Fraction(1, 3), time == 1 / 3, time < 0.5, f"{time:.20f}"
    (True, False, True, '0.33333333333333333333')

    Attributes:
        certified: Whether it is proved that the first blow-up lies between ``lower`` and
            ``upper``, or that there is none.
        digits: The significant digits that ``value`` has: those asked for, or fewer in double
            precision.
        lower: A Fraction below t*; None if there is no blow-up or no certificate.
        upper: A Fraction above t*, likewise.
        notes: Why the result is not certified, if it is not.
    """

    # With these, numpy and sympy hand a comparison over to us, and do not make it in doubles.
    __array_ufunc__ = None
    __sympy__ = False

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
        """t* as an mpmath number, or ``mpmath.inf``.

        It has all the digits, but mpmath prints only ``mp.dps`` of them, 15 by default, and rounds
        any arithmetic on it to that many. Compute inside ``with mpmath.workdps(...)``, or exactly
        with ``lower`` and ``upper``. To compare, use the time itself, and not this.
        """
        if (number := self._number()) is None:
            return mpmath.inf
        bits = max(53, dps_to_prec(self.digits + GUARD_DIGITS))
        return mpmath.mp.make_mpf(from_rational(number.numerator, number.denominator, bits, "n"))

    @cached_property
    def exact(self) -> Any:
        """t* as a sympy expression, ``sympy.oo`` for a proved never, or None if none is known."""
        from symbolic_balance.symbolic.closed_forms.exact_time import (
            exact_blowup_time,
            is_too_large,
        )

        if self._found is None:
            return exact_blowup_time(self._matrix, self._model, None)
        if not self.certified:
            return None
        if self._found.value is None:
            import sympy

            return sympy.oo
        if is_too_large(self._matrix):
            return None
        try:
            finer = self._refine(80)  # enough to tell the candidates apart
        except (UndecidedError, LimitError):
            return None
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
        number = self._number()
        try:
            return math.inf if number is None else float(number)
        except OverflowError:
            return math.inf

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """The way in for ``pytest.approx``, which otherwise asks for exact equality."""
        number = self._number()
        return np.array(math.inf if number is None else _Centre(number, self), dtype or object)

    def __eq__(self, other: object) -> bool:
        return self._compare(other, operator.eq)

    def __ne__(self, other: object) -> bool:
        return self._compare(other, operator.ne)

    def __lt__(self, other: Any) -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: Any) -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: Any) -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: Any) -> bool:
        return self._compare(other, operator.ge)

    def __hash__(self) -> int:
        if not (self.certified or self._range()) or isinstance(time := self._operand, Range):
            return object.__hash__(self)
        if time.rational is not None:
            return hash(time.rational)
        # The factor moves the boundaries of the rounding away from the numbers that people write.
        return hash(rounded(time.bounds(_HASH_DIGITS)[0] * Fraction(math.pi), 9))

    def __format__(self, specification: str) -> str:
        if not specification or not (self._found or self._range()):
            return format(str(self), specification)
        proved = self.certified or self._range()
        known = self._operand if proved else Number(self._number() or math.inf)
        return formatted(known, specification, str(self))

    def __getstate__(self) -> dict[str, Any]:
        """flint's matrices, which a comparison leaves behind, cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_operand"}

    def __str__(self) -> str:
        if self._found is None:
            from symbolic_balance.symbolic.closed_forms.equation import equation_in_words

            if self.exact is None:
                return equation_in_words(self._matrix, self._model)
            with sympy_turn():
                return str(self.exact)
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

    def _compare(self, other: Any, holds: Callable[[Any, Any], bool]) -> Any:
        if isinstance(other, np.ndarray):
            answers = [holds(self, entry) for entry in other.flat]
            return np.array(answers, dtype=bool).reshape(other.shape)[()]
        if other is self:
            return holds(0, 0)
        theirs = other._operand if isinstance(other, BlowupTime) else as_operand(other)
        if theirs is None:
            return NotImplemented
        if isinstance(theirs, Number) and theirs.rational != theirs.rational:
            if holds not in (operator.eq, operator.ne):
                raise InputError("A time is neither below nor above a NaN. Compare with a number.")
            return holds is operator.ne
        mine = self._operand
        if isinstance(mine, Range) or isinstance(theirs, Range):
            return for_every_member(mine, theirs, holds)
        return holds(order(mine, theirs), 0)

    def _range(self) -> Bounds | None:
        """The time of a set of matrices overrides this, with bounds that hold for every member."""
        return None

    @cached_property
    def _operand(self) -> Time | Number | Range:
        if (ends := self._range()) is not None:
            return Number(ends[0]) if ends[0] == ends[1] else Range(*ends)
        if self._found is None:
            raise UndecidedError("A time with symbols cannot be compared. Give the symbols values.")
        if self.certified and self.lower is None:
            return Number(math.inf)
        known, refine = self._bounds(), self._refine
        return Time(self._matrix, self._model, self.digits, known, lambda x: refine(x)._bounds())

    def _bounds(self) -> Bounds:
        if self.lower is None:
            raise UndecidedError(
                "This time is not certified, so no comparison with it is a proof. Solve with "
                "certify=True, or compare float(time), or use pytest.approx."
            )
        return self.lower, self.upper


class _Centre(Fraction):
    """The number in the middle of a time's enclosure, for approximate comparisons."""

    time: BlowupTime | None

    def __new__(cls, number: Any, time: Any = None) -> _Centre:
        # Fraction copies and pickles itself by passing a numerator and a denominator.
        timed = isinstance(time, BlowupTime)
        centre = super().__new__(cls, number, None if timed else time)
        centre.time = time if timed else None
        return centre

    def __eq__(self, other: object) -> bool:
        # pytest allows no tolerance around pi/2, and the centre would never equal it.
        is_formula = getattr(other, "is_Number", None) is False
        time = self.time
        if time is not None and (isinstance(other, BlowupTime) or (is_formula and time.certified)):
            return time == other
        return super().__eq__(other)

    __hash__ = Fraction.__hash__

    def __rsub__(self, other: Any) -> Any:
        return super().__rsub__(Fraction(other) if isinstance(other, decimal.Decimal) else other)

    def __str__(self) -> str:
        return super().__str__() if self.time is None else str(self.time)

    __repr__ = __str__
