"""Real algebraic numbers, each a minimal polynomial and a ball that holds the root meant.

All of it works at flint's present precision. Where that is too low to prove a step, the step
raises :class:`UnprovedError`, and the caller may try again at a higher one.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly

MAX_DEGREE = 144  # of a sum, a product or a radical, before it is factored

T = fmpq_poly([0, 1])


class UnprovedError(Exception):
    """A step could not be proved at this precision, or within the limits."""


@dataclass(frozen=True, eq=False)
class Algebraic:
    polynomial: fmpq_poly  # monic and irreducible
    ball: arb

    @staticmethod
    def of(number: int | Fraction) -> Algebraic:
        value = fmpq(number.numerator, number.denominator)
        return Algebraic(T - value, arb(value))

    @staticmethod
    def root(polynomial: fmpq_poly, ball: arb) -> Algebraic:
        """A number that is known to lie in the ball, and to be a root of the polynomial."""
        if not ball.is_finite():
            raise UnprovedError
        possible = [factor for factor in factors(polynomial) if may_vanish(factor, ball)]
        if len(possible) != 1:
            raise UnprovedError
        (minimal,) = possible
        return Algebraic(minimal, arb(-minimal[0]) if minimal.degree() == 1 else ball)

    @property
    def rational(self) -> Fraction | None:
        if self.polynomial.degree() > 1:
            return None
        return -Fraction(int(self.polynomial[0].p), int(self.polynomial[0].q))

    def equals(self, other: Algebraic) -> bool:
        """True only when proved: by Rolle, a polynomial has one root where its slope has none."""
        hull = self.ball.union(other.ball)
        same = self.polynomial == other.polynomial
        return same and not may_vanish(self.polynomial.derivative(), hull)

    def __neg__(self) -> Algebraic:
        return Algebraic(_monic(self.polynomial(-T)), -self.ball)

    def __add__(self, other: Algebraic) -> Algebraic:
        if other.equals(-self):
            return Algebraic.of(0)
        return Algebraic.root(_eliminated(self, other, adding=True), self.ball + other.ball)

    def __mul__(self, other: Algebraic) -> Algebraic:
        if 0 in (self.rational, other.rational):
            return Algebraic.of(0)
        return Algebraic.root(_eliminated(self, other, adding=False), self.ball * other.ball)

    def inverse(self) -> Algebraic:
        if not abs(self.ball) > 0:
            raise UnprovedError
        return Algebraic(_monic(fmpq_poly(self.polynomial.coeffs()[::-1])), 1 / self.ball)

    def __pow__(self, exponent: int | Fraction) -> Algebraic:
        """A fractional power is that of a positive number, and is positive."""
        above, below = abs(exponent.numerator), exponent.denominator
        if max(above, below) > MAX_DEGREE or (below > 1 and not self.ball > 0):
            raise UnprovedError
        base = self.inverse() if exponent < 0 else self
        if above != 1:
            base = Algebraic.root((base.companion() ** above).charpoly(), base.ball**above)
        if below == 1:
            return base
        if base.polynomial.degree() * below > MAX_DEGREE:
            raise UnprovedError
        return Algebraic.root(base.polynomial(T**below), base.ball.root(below))

    def companion(self) -> fmpq_mat:
        """A rational matrix that has this number for an eigenvalue."""
        degree = self.polynomial.degree()
        rows: Any = [[int(j == i + 1) for j in range(degree)] for i in range(degree - 1)]
        return fmpq_mat([*rows, (-self.polynomial).coeffs()[:-1]])


def factors(polynomial: fmpq_poly) -> list[fmpq_poly]:
    return [_monic(factor) for factor, _ in polynomial.factor()[1]]


def may_vanish(polynomial: fmpq_poly, ball: arb) -> bool:
    return not abs(arb_poly(polynomial.coeffs())(ball)) > 0


def _monic(polynomial: fmpq_poly) -> fmpq_poly:
    return polynomial / polynomial[polynomial.degree()]


def _eliminated(first: Algebraic, second: Algebraic, *, adding: bool) -> fmpq_poly:
    """A nonzero polynomial with the sum, or the product, among its roots: a resultant in y."""
    p, q = first.polynomial, second.polynomial
    if p.degree() * q.degree() > MAX_DEGREE:
        raise UnprovedError
    t, y = fmpq_mpoly_ctx.get(("t", "y"), "lex").gens()
    at_first: Any = sum(c * y**k for k, c in enumerate(p.coeffs()))
    at_second = sum(
        c * ((t - y) ** k if adding else t**k * y ** (q.degree() - k))
        for k, c in enumerate(q.coeffs())
    )
    terms = at_first.resultant(at_second, "y").to_dict()
    return fmpq_poly([terms.get((k, 0), 0) for k in range(p.degree() * q.degree() + 1)])
