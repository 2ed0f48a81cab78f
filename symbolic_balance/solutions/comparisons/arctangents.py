"""Numbers a + a_1 atan(b_1) + ... with algebraic a, a_k and b_k: every exact time is one.

A sympy number is read into this form node by node. sympy itself computes and judges nothing.
"""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import arb, fmpq_poly

from symbolic_balance.arithmetic.algebraic import Algebraic, UnprovedError

_MAX_MULTIPLES = 48  # of the arctangents that are added up in one proof


@dataclass(frozen=True, eq=False)
class ArctangentSum:
    constant: Algebraic
    terms: tuple[tuple[Algebraic, Algebraic], ...] = ()  # each a_k and b_k

    @property
    def rational(self) -> Fraction | None:
        return None if self.terms else self.constant.rational

    def __add__(self, other: ArctangentSum) -> ArctangentSum:
        terms = list(self.terms)
        for factor, tangent in other.terms:
            for place, (earlier, same) in enumerate(terms):
                if tangent.equals(same):
                    terms[place] = earlier + factor, same
                    break
            else:
                terms.append((factor, tangent))
        left = tuple(term for term in terms if 0 not in (term[0].rational, term[1].rational))
        return ArctangentSum(self.constant + other.constant, left)

    def __neg__(self) -> ArctangentSum:
        return ArctangentSum(-self.constant, tuple((-a, b) for a, b in self.terms))

    def __mul__(self, other: ArctangentSum) -> ArctangentSum:
        whole, factor = (other, self.constant) if other.terms else (self, other.constant)
        if self.terms and other.terms:
            raise UnprovedError
        terms = tuple((a * factor, b) for a, b in whole.terms)
        return ArctangentSum(whole.constant * factor, terms)

    def equals(self, other: ArctangentSum) -> bool:
        """True only when proved."""
        if not self.constant.equals(other.constant):
            return False
        terms = (self + -other).terms
        if not terms:
            return True
        unit = terms[0][0].inverse()
        ratios = [ratio for a, _ in terms if (ratio := (a * unit).rational) is not None]
        if len(ratios) < len(terms):
            return False
        common = math.lcm(*(ratio.denominator for ratio in ratios))
        return _angles_cancel([int(ratio * common) for ratio in ratios], [b for _, b in terms])


def _angles_cancel(multiples: list[int], tangents: list[Algebraic]) -> bool:
    """Whether the sum of n atan(b) is proved 0: it is a multiple of pi, and it is below 1."""
    pairs = list(zip(multiples, tangents, strict=True))
    if sum(map(abs, multiples)) > _MAX_MULTIPLES:
        return False
    if not abs(sum((n * b.ball.atan() for n, b in pairs), arb(0))) < 1:
        return False
    real, imaginary = Algebraic.of(1), Algebraic.of(0)  # the product of the (1 + i b)^n
    for multiple, tangent in pairs:
        b = tangent if multiple > 0 else -tangent
        for _ in range(abs(multiple)):
            real, imaginary = real + -(imaginary * b), imaginary + real * b
    return imaginary.rational == 0


def angle(y: Algebraic, x: Algebraic) -> ArctangentSum:
    """atan2(y, x) for y > 0, which is pi/2 - atan(x/y)."""
    if not y.ball > 0:
        raise UnprovedError
    return _arctangent(2, Algebraic.of(1)) + _arctangent(-1, x * y.inverse())


def from_sympy(number: Any) -> ArctangentSum:
    import sympy

    one, kind = Algebraic.of(1), type(number)
    if number.is_Add or number.is_Mul:
        return reduce(operator.add if number.is_Add else operator.mul, map(from_sympy, number.args))
    if number is sympy.pi:
        return _arctangent(4, one)
    if kind is sympy.atan2:
        return angle(*map(algebraic_from_sympy, number.args))
    if kind in (sympy.atan, sympy.acos, sympy.asin):
        x = algebraic_from_sympy(number.args[0])
        if kind is sympy.atan:
            return _arctangent(1, x)
        other_side = (one + -(x**2)) ** Fraction(1, 2)
        return angle(other_side, x) if kind is sympy.acos else _arctangent(1, x * other_side**-1)
    return ArctangentSum(_leaf(number))


def algebraic_from_sympy(number: Any) -> Algebraic:
    read = from_sympy(number)
    if read.terms:
        raise UnprovedError
    return read.constant


def _leaf(number: Any) -> Algebraic:
    import sympy

    from symbolic_balance.arithmetic.expressions import Balls

    if number.is_Rational:
        return Algebraic.of(Fraction(int(number.p), int(number.q)))
    if number.is_Pow and number.exp.is_Rational:
        return algebraic_from_sympy(number.base) ** Fraction(int(number.exp.p), int(number.exp.q))
    if number is sympy.GoldenRatio:
        return Algebraic.root(fmpq_poly([-1, -1, 1]), Balls()(number))
    if isinstance(number, sympy.CRootOf):
        coefficients = [int(c) for c in reversed(number.poly.all_coeffs())]
        return Algebraic.root(fmpq_poly(coefficients), Balls()(number))
    raise UnprovedError


def _arctangent(factor: int, tangent: Algebraic) -> ArctangentSum:
    return ArctangentSum(Algebraic.of(0), ((Algebraic.of(factor), tangent),))
