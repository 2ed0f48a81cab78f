"""The times of a set of matrices. An answer must be the same for every member."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.comparisons.operands import FIRST_DIGITS, Bounds, Operand


@dataclass(frozen=True)
class Range:
    """Every member has low <= t* <= high, where "never" is infinity. It cannot be refined."""

    low: Fraction | float
    high: Fraction | float

    def bounds(self, digits: int) -> Bounds:
        return self.low, self.high


def for_every_member(
    first: Range | Operand, second: Range | Operand, holds: Callable[[Any, Any], bool]
) -> bool:
    """True if the relation holds for all values of the two sides, and False if for none."""
    (low, high), (other_low, other_high) = first.bounds(FIRST_DIGITS), second.bounds(FIRST_DIGITS)
    possible = {
        -1: low < other_high,
        0: low <= other_high and other_low <= high,
        1: high > other_low,
    }
    answers = {holds(sign, 0) for sign, is_possible in possible.items() if is_possible}
    if len(answers) != 1:
        raise UndecidedError(
            "The answer is not proved to be the same for every matrix of the set. Narrow the set, "
            "or look at .lower and .upper."
        )
    return answers.pop()
