"""Which of a time and another number is the larger, or that they are equal: with a proof."""

from collections.abc import Callable
from typing import Any

from flint import arb

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.comparisons.exact_times import Structure
from symbolic_balance.solutions.comparisons.flows import MAX_COMPARED_AGENTS
from symbolic_balance.solutions.comparisons.operands import (
    FIRST_DIGITS,
    Number,
    Operand,
    Range,
    Time,
    attempt,
    ladder,
)
from symbolic_balance.solutions.comparisons.relabelling import are_relabelled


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
            "The answer is not proved to be the same for every member of the set. Narrow the set, "
            "or look at .lower and .upper."
        )
    return answers.pop()


def order(first: Time | Number, second: Operand) -> int:
    """-1, 0 or 1, as the first is below, equal to or above the second."""
    if first is second:
        return 0
    if isinstance(first, Number) and isinstance(second, Time):
        return -order(second, first)
    if (sign := _apart(first, second, 1)) is not None:  # by the enclosures that are there
        return sign
    for digits in ladder(max(first.length + second.length, FIRST_DIGITS)):
        if (sign := _apart(first, second, digits)) is not None:
            return sign
        if isinstance(first, Time) and _are_equal(first, second, digits):
            return 0
    raise UndecidedError(
        f"The two agree within the cap of {digits:,} digits, and no proof of their equality was "
        "found. Compare with a margin, through .lower and .upper."
    )


def _apart(first: Operand, second: Operand, digits: int) -> int | None:
    (low, high), (other_low, other_high) = first.bounds(digits), second.bounds(digits)
    if high < other_low or low > other_high:
        return -1 if high < other_low else 1
    return 0 if low == high == other_low == other_high else None


def _are_equal(time: Time, other: Operand, digits: int) -> bool:
    """True only when proved."""
    if isinstance(other, Number):
        return time.rational == other.rational
    if isinstance(other, Time):
        # Equal times must have one hash, and that of a rational time is the fraction's.
        if time.rational is not None or other.rational is not None:
            return time.rational == other.rational
        mine, theirs = time.structure, other.structure
        same_model = mine.turns == theirs.turns
        if digits == FIRST_DIGITS and same_model and are_relabelled(mine.matrix, theirs.matrix):
            return True
        with attempt(digits):
            if _have_one_flow(mine, theirs, time.ball(digits), other.ball(digits)):
                return True
    with attempt(digits):
        values = time.values(digits)
        others = other.values(digits) if values else []
        return bool(others) and all(x.equals(y) for x in values for y in others)
    return False


def _have_one_flow(mine: Structure, theirs: Structure, time: arb, other_time: arb) -> bool:
    """Whether S and B are the same, in some basis, on the parts that blow up."""
    first, second = mine.flow, theirs.flow
    if first is None or second is None:
        return False
    if first.size == second.size and first == second:
        return True
    if max(first.size, second.size) > MAX_COMPARED_AGENTS:
        return False
    only_first, only_second = first.unmatched(second)
    return first.is_regular(only_first, time) and second.is_regular(only_second, other_time)
