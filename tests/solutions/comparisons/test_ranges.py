"""A comparison with the time of a set holds for every member, or is undecided."""

import itertools
import math
import operator
from fractions import Fraction

import pytest

import symbolic_balance as sb
from symbolic_balance.solutions.comparisons.ranges import Range, for_every_member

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
            with pytest.raises(sb.UndecidedError, match="every matrix"):
                for_every_member(Range(*first), Range(*second), holds)
