"""A comparison with the time of a set holds for every member, or is undecided."""

import itertools
import math
import operator
from fractions import Fraction

import flint
import mpmath
import pytest

import symbolic_balance as sb
from symbolic_balance.solutions.comparisons.operands import Range
from symbolic_balance.solutions.comparisons.order import for_every_member

OPERATORS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


@pytest.mark.parametrize("holds", OPERATORS)
def test_the_answer_is_that_of_all_pairs_of_members(holds):
    points = [*(Fraction(k, 2) for k in range(7)), math.inf]
    ranges = list(itertools.combinations_with_replacement([0, 1, 2, math.inf], 2))
    for first, second in itertools.product(ranges, repeat=2):
        members = ([x for x in points if low <= x <= high] for low, high in (first, second))
        answers = set(itertools.starmap(holds, itertools.product(*members)))
        if len(answers) == 1:
            assert for_every_member(Range(*first), Range(*second), holds) is answers.pop()
        else:
            with pytest.raises(sb.UndecidedError, match="every member"):
                for_every_member(Range(*first), Range(*second), holds)


@pytest.mark.parametrize("interval", [flint.arb(1, 0.25), mpmath.iv.mpf([0.75, 1.25])])
def test_an_interval_is_not_its_midpoint(interval):
    half, one = (sb.solve([[x]]).blowup_time() for x in (2, 1))
    assert half < interval and interval > half and half != interval
    for holds, pair in itertools.product(OPERATORS, [(one, interval), (interval, one)]):
        with pytest.raises(sb.UndecidedError, match="every member"):
            holds(*pair)
