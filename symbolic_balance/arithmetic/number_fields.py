"""Real number fields Q(theta), in exact arithmetic.

An element is a rational polynomial in theta. A matrix over the field is kept *lifted*: each entry
e becomes the block whose row k holds the coefficients of theta^k e. Sums, products and inverses of
lifted matrices are lifted matrices, so flint's rational linear algebra serves.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Any

from flint import arb, arb_mat, arb_poly, ctx, fmpq_mat, fmpq_poly

from symbolic_balance.arithmetic.algebraic import Algebraic, T, UnprovedError
from symbolic_balance.arithmetic.precision import precision

MAX_DEGREE = 32
MAX_BITS = 100_000  # of a coefficient
_MAX_ADJOINING_WORK = 3 * 10**9  # rows^4 times bits, for one polynomial; about a second
_GUARD_BITS = 32

Enclosure = Callable[[], arb]  # balls around one number, which narrow as the precision rises


class FieldTooLarge(Exception):
    """The degree or the coefficients are past their cap."""


@dataclass(frozen=True, eq=False)
class Field:
    modulus: fmpq_poly  # the minimal polynomial of theta, monic
    theta: Enclosure

    @property
    def degree(self) -> int:
        return self.modulus.degree()

    def reduced(self, polynomial: fmpq_poly) -> fmpq_poly:
        element = polynomial % self.modulus
        if height(element) > MAX_BITS:
            raise FieldTooLarge
        return element

    def power(self, element: fmpq_poly, exponent: int) -> fmpq_poly:
        if exponent < 0:
            if element.is_zero():
                raise ZeroDivisionError
            element = element.xgcd(self.modulus)[1]
        result = fmpq_poly([1])
        for bit in f"{abs(exponent):b}":
            result = self.reduced(result * result * (element if bit == "1" else 1))
        return result

    def ball(self, element: fmpq_poly) -> arb:
        """Exactly zero, or a ball with the working precision in leading bits, and so a sign."""
        if element.degree() < 1:
            return arb(element[0])
        return refined(lambda: arb_poly(element.coeffs())(self.theta()))

    def adjoined(
        self, coefficients: list[fmpq_poly], root: Enclosure
    ) -> tuple[Field, fmpq_poly, fmpq_poly]:
        """The field that also holds a root alpha of a polynomial, and theta and alpha in it.

        The polynomial is monic, has no multiple root, and is given without its leading 1.
        """
        order, size = len(coefficients), len(coefficients) * self.degree
        if size**4 * max(map(height, [self.modulus, *coefficients])) > _MAX_ADJOINING_WORK:
            raise FieldTooLarge
        # Multiplication by theta and by alpha, on the products of their powers.
        theta = self.scalar(T, order)
        steps = [[fmpq_poly([int(j == i + 1)]) for j in range(order)] for i in range(order - 1)]
        alpha = self.lifted([*steps, [-c for c in coefficients]])
        for share in count():  # all but finitely many make the conjugates differ
            polynomial = (gamma := alpha + theta * share).charpoly()
            if polynomial.gcd(polynomial.derivative()).degree() == 0:
                break

        @cache
        def enclosed(bits: int) -> arb:
            return root() + share * self.theta()

        def generator() -> arb:
            return enclosed(ctx.prec)

        larger = Field(_minimal(polynomial, generator), generator)
        if larger.degree > MAX_DEGREE:
            raise FieldTooLarge
        powers = [fmpq_mat(1, size, [1] + [0] * (size - 1))]
        while len(powers) < size:
            powers.append(powers[-1] * gamma)
        basis = [power.entries() for power in powers]
        old, new = (
            larger.reduced(_in_basis(basis, (powers[0] * x).entries())) for x in (theta, alpha)
        )
        if larger.degree > self.degree:
            return larger, old, new
        basis = [larger._row(larger.power(old, k)) for k in range(self.degree)]
        return self, T, _in_basis(basis, larger._row(new))

    def lifted(self, rows: list[list[fmpq_poly]]) -> fmpq_mat:
        shifts = [T**k for k in range(self.degree)]
        return fmpq_mat(
            [[c for x in row for c in self._row(x * shift)] for row in rows for shift in shifts]
        )

    def scalar(self, element: fmpq_poly, size: int) -> fmpq_mat:
        """The element times the identity, lifted."""
        return self.lifted([[element * int(i == j) for j in range(size)] for i in range(size)])

    def transposed(self, lifted: Any) -> Any:
        """The lift of the transpose: the blocks change places, and stay as they are."""
        if (d := self.degree) == 1:
            return lifted.transpose()
        rows, down, across = lifted.tolist(), lifted.nrows(), lifted.ncols()
        return type(lifted)(
            [
                [x for i in range(0, down, d) for x in rows[i + k][j : j + d]]
                for j in range(0, across, d)
                for k in range(d)
            ]
        )

    def balls(self, lifted: Any) -> arb_mat:
        """The real matrix that a lifted one stands for, each entry as :meth:`ball` gives it."""
        if (d := self.degree) == 1:
            return arb_mat(lifted)
        return arb_mat(
            [
                [self.ball(fmpq_poly(row[j : j + d])) for j in range(0, len(row), d)]
                for row in lifted.tolist()[::d]
            ]
        )

    def _row(self, polynomial: fmpq_poly) -> list:
        coefficients = (polynomial % self.modulus).coeffs()
        return coefficients + [0] * (self.degree - len(coefficients))


RATIONALS = Field(T, lambda: arb(0))


def height(polynomial: fmpq_poly) -> int:
    """The bits of the longest coefficient."""
    return polynomial.numer().height_bits() + polynomial.denom().bit_length()


def refined(number: Enclosure) -> arb:
    """A ball with the working precision in leading bits, around a number that is not zero."""
    wanted, bits = ctx.prec, ctx.prec + _GUARD_BITS
    while True:
        with precision(bits):
            if (ball := number()).rel_accuracy_bits() >= wanted:
                return ball
        bits *= 2


def _in_basis(basis: list[list], vector: list) -> fmpq_poly:
    return fmpq_poly(fmpq_mat(basis).transpose().solve(fmpq_mat(len(vector), 1, vector)).entries())


def _minimal(polynomial: fmpq_poly, root: Enclosure) -> fmpq_poly:
    """The irreducible factor with this root: the one that balls cannot rule out."""
    bits = 64
    while True:
        with precision(bits := 2 * bits), suppress(UnprovedError):
            return Algebraic.root(polynomial, root()).polynomial
