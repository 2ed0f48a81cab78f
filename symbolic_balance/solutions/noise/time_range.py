"""The blow-up times of a set of matrices, as users get them."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from symbolic_balance.arithmetic.decimals import decimal_text, rounded
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import TimeFinding
from symbolic_balance.solutions.comparisons.operands import Bounds
from symbolic_balance.solutions.times import BlowupTime

_SHOWN_DIGITS = 3  # of the range's width, when its ends are printed
_KEPT_DIGITS = 8  # of the width, in `lower` and `upper`


class TimeRange(BlowupTime):
    """When the matrices of a set blow up. :meth:`SetSolution.blowup_time` makes one.

    It prints the digits that every member's time shares, correctly rounded, or the range if there
    are none. A comparison is True if it holds for every member and False if it holds for none.
    Otherwise it raises :class:`UndecidedError`. ``float(time)`` and ``value`` are the middle of the
    range.

    >>> import symbolic_balance as sb
    >>> time = sb.solve([[1, 4], [1, 1]], radius="0.001").blowup_time()
    >>> time
    <TimeRange 0.270, from 0.269789 to 0.270066, certified for the whole set>
    >>> time < 0.3, time.digits
    (True, 3)

    Attributes:
        blows_up: True if every member does, False if none does, and otherwise None.
        lower: A Fraction before which no member blows up; None if none ever does.
        upper: A Fraction by which every member has; None unless ``blows_up`` is True.
        digits: The significant digits that are shared, which may be 0.
        notes: Why ``blows_up`` is None, if it is.
    """

    def __init__(
        self,
        centre: LabelledMatrix,
        model: Model,
        digits: int,
        bounds: tuple[Fraction | None, Fraction | None],
        notes: tuple[str, ...] = (),
    ) -> None:
        lower, upper = bounds
        super().__init__(centre, model, digits, TimeFinding(None, digits), None)
        self.notes = notes
        self.blows_up: bool | None = None if lower and not upper else bool(lower)
        agreeing = self.digits = 0
        if lower and upper:
            self._found = TimeFinding((lower + upper) / 2, digits)
            agreeing = min(digits, max(0, rounded(lower / (upper - lower), 1).adjusted()))
            counts = range(min(digits, agreeing + 1), 0, -1)
            self.digits = next((n for n in counts if rounded(lower, n) == rounded(upper, n)), 0)
        self._shown = min(digits, agreeing + _SHOWN_DIGITS)
        self.lower = lower and Fraction(rounded(lower, agreeing + _KEPT_DIGITS, ROUND_FLOOR))
        self.upper = upper and Fraction(rounded(upper, agreeing + _KEPT_DIGITS, ROUND_CEILING))

    @property
    def exact(self) -> Any:
        """``sympy.oo`` if no member blows up, and otherwise None."""
        return super().exact if self.blows_up is False else None

    def to_dict(self) -> dict[str, Any]:
        """As for one matrix, with ``blows_up``. The time is null if no digit is shared."""
        return {
            "blows_up": self.blows_up,
            "blowup_time": decimal_text(self._middle, self.digits) if self.digits else None,
            "lower": self.lower and decimal_text(self.lower, self._shown, ROUND_FLOOR),
            "upper": self.upper and decimal_text(self.upper, self._shown, ROUND_CEILING),
            "certified": True,
            "digits": self.digits if self.blows_up else None,
        }

    @property
    def span(self) -> str:
        """The range in words."""
        texts = self.to_dict()
        if self.blows_up:
            return f"from {texts['lower']} to {texts['upper']}"
        return "never" if self.blows_up is False else f"not before {texts['lower']}, if ever"

    def __str__(self) -> str:
        return self.to_dict()["blowup_time"] or self.span

    def __repr__(self) -> str:
        return f"<TimeRange {self._in_full()}, {self._status()}>"

    def _in_full(self) -> str:
        return f"{self}, {self.span}" if self.digits else self.span

    def _status(self) -> str:
        return "certified for the whole set"

    @property
    def _middle(self) -> Fraction:
        assert self._found is not None and self._found.value is not None
        return self._found.value

    def _number(self) -> Fraction | None:
        if self.blows_up is None:
            raise UndecidedError(f"This set has no one time: it blows up {self.span}. Use .lower.")
        return self._middle if self.blows_up else None

    def _range(self) -> Bounds:
        return self.lower or math.inf, self.upper or math.inf
