"""A matrix of algebraic entries as a positive number times a matrix over a number field.

Each entry is read as the tree that the user gave, node by node. sympy computes and judges nothing:
flint does the arithmetic, and balls say which root of a polynomial is meant.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_poly, fmpz_mat, fmpz_poly

from symbolic_balance.arithmetic.algebraic import factors
from symbolic_balance.arithmetic.entries import entry_ball, has_enclosure
from symbolic_balance.arithmetic.number_fields import (
    MAX_BITS,
    MAX_DEGREE,
    RATIONALS,
    Enclosure,
    Field,
    FieldTooLarge,
    refined,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.support.scalars import Exact

MAX_ROWS = 256  # agents times the degree, where the degree is above 1
_MAX_ANGLE_DENOMINATOR = 500  # past it, the cosine's degree is past the cap anyway
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class ExactMatrix:
    """A positive ``unit()`` times the matrix over ``field`` whose lift is ``integers``."""

    field: Field
    integers: fmpz_mat
    unit: Enclosure

    @property
    def bits(self) -> int:
        return max(x.bit_length() for x in self.integers.entries())

    def among(self, members: np.ndarray) -> ExactMatrix:
        """The opinions of these agents about each other, in this order."""
        degree, rows = self.field.degree, self.integers.tolist()
        places = (members[:, None] * degree + np.arange(degree)).ravel().tolist()
        part = fmpz_mat([[rows[i][j] for j in places] for i in places])
        return ExactMatrix(self.field, part, self.unit)


def exact_matrix(values: np.ndarray, shift: Fraction) -> ExactMatrix | None:
    """The entries plus the shift. None unless they are algebraic, but for one common factor, and
    within the caps.

    >>> from sympy import pi, sqrt
    >>> exact_matrix(np.array([[sqrt(2), 1], [sqrt(3), sqrt(6)]]), Fraction(0)).field.degree
    4
    >>> exact_matrix(np.array([[pi * sqrt(2), 0], [0, -pi * sqrt(8)]]), Fraction(0)).integers
    [1,  0]
    [0, -2]
    """
    split = {x: _split(x) for x in dict.fromkeys(values.flat)}
    common = {other for x, (_, other) in split.items() if not (isinstance(x, Exact) and x == 0)}
    if len(common) != 1 or ((other := common.pop()) and shift):
        return None
    if not all(map(has_enclosure, [*split, *other])):
        return None
    reader = _Reader()
    try:
        with precision(64):
            for parts, _ in split.values():
                reader.read(*parts)
            elements = {
                x: reader.product(parts) + _rational(shift) for x, (parts, _) in split.items()
            }
    except (FieldTooLarge, _NotReal, ZeroDivisionError):
        return None
    return _assembled(reader.field, elements, values, other)


def _assembled(
    field: Field, elements: dict[Any, fmpq_poly], values: np.ndarray, other: tuple
) -> ExactMatrix | None:
    shared, own = fmpq_poly([1]), field
    directions = [x / x.leading_coefficient() for x in elements.values() if not x.is_zero()]
    if not directions:
        return None
    if all(x == directions[0] for x in directions):  # rational multiples of one number
        shared, own = directions[0], RATIONALS
        elements = {entry: fmpq_poly([x.leading_coefficient()]) for entry, x in elements.items()}
    elif len(values) * field.degree > MAX_ROWS:
        return None

    def factor() -> arb:
        return math.prod(map(entry_ball, other), start=field.ball(shared))

    with precision(64):
        if (size := factor()).contains(0):
            return None
        sign = 1 if size > 0 else -1
    lifted = own.lifted([[elements[x] * sign for x in row] for row in values.tolist()])
    integers, denominator = lifted.numer_denom()
    return ExactMatrix(own, integers, lambda: refined(factor) * sign / denominator)


class _NotReal(Exception):
    """A root of a negative number, which sympy takes to be complex."""


class _Reader:
    """The value of each node, in one field that grows with each new radical or root."""

    def __init__(self) -> None:
        self.field = RATIONALS
        self._values: dict[Any, fmpq_poly] = {}

    def read(self, *nodes: Any) -> None:
        for node in nodes:
            if not isinstance(node, Exact) and node not in self._values:
                value = self._value(node)
                self._values[node] = value

    def product(self, nodes: tuple) -> fmpq_poly:
        """Of nodes that have been read."""
        result = fmpq_poly([1])
        for node in nodes:
            factor = _rational(node) if isinstance(node, Exact) else self._values[node]
            result = self.field.reduced(result * factor)
        return result

    def _value(self, node: Any) -> fmpq_poly:
        import sympy  # loaded by now, since the entry is one of its trees

        if (number := _fraction(node)) is not None:
            return _rational(number)
        if node is sympy.GoldenRatio:
            return self._root_of(fmpq_poly([-1, -1, 1]), lambda: entry_ball(node))
        if isinstance(node, sympy.CRootOf):
            polynomial = fmpq_poly([int(c) for c in reversed(node.poly.all_coeffs())])
            return self._root_of(math.prod(factors(polynomial)), lambda: entry_ball(node))
        if (turn := _multiple_of_pi(node)) is not None:
            return self._trigonometric(type(node).__name__, turn)
        if node.is_Pow:
            self.read(node.base)
            return self._power(self._values[node.base], int(node.exp.p), int(node.exp.q))
        self.read(*node.args)
        if node.is_Mul:
            return self.product(node.args)
        total = sum((self._values[part] for part in node.args), fmpq_poly())
        return -total if type(node) is sympy.Abs and self.field.ball(total) < 0 else total

    def _power(self, base: fmpq_poly, above: int, below: int) -> fmpq_poly:
        if below > 1 and not base.is_zero():
            field, radicand = self.field, base
            if not field.ball(radicand) > 0:
                raise _NotReal
            if below > MAX_DEGREE:
                raise FieldTooLarge
            coefficients = [-radicand] + [fmpq_poly()] * (below - 1)
            base = self._adjoin(coefficients, lambda: field.ball(radicand).root(below))
        return self.field.power(base, above)

    def _trigonometric(self, name: str, turn: Fraction) -> fmpq_poly:
        angles = {"cos": [turn], "sin": [_HALF - turn], "tan": [_HALF - turn, turn]}[name]
        for angle in angles:
            if ("cos", angle) not in self._values:
                twice = self._root_of(*_twice_the_cosine(angle))
                self._values["cos", angle] = twice / 2
        value, *below = (self._values["cos", angle] for angle in angles)
        return self.field.reduced(value * self.field.power(below[0], -1)) if below else value

    def _root_of(self, polynomial: Any, root: Enclosure) -> fmpq_poly:
        """The polynomial is rational and monic, and has no multiple root."""
        return self._adjoin([fmpq_poly([c]) for c in polynomial.coeffs()[:-1]], root)

    def _adjoin(self, coefficients: list[fmpq_poly], root: Enclosure) -> fmpq_poly:
        field, theta, alpha = self.field.adjoined(coefficients, root)
        if field is not self.field:
            self.field = field
            self._values = {node: _at(field, x, theta) for node, x in self._values.items()}
        return alpha


def _at(field: Field, polynomial: fmpq_poly, element: fmpq_poly) -> fmpq_poly:
    value = fmpq_poly()
    for coefficient in reversed(polynomial.coeffs()):
        value = field.reduced(value * element + coefficient)
    return value


def _twice_the_cosine(turn: Fraction) -> tuple[fmpz_poly, Callable[[], arb]]:
    """2 cos(pi turn): its minimal polynomial, and its balls."""
    if turn.denominator > _MAX_ANGLE_DENOMINATOR:
        raise FieldTooLarge
    polynomial = fmpz_poly.cos_minpoly((turn / 2).denominator)
    return polynomial, lambda: 2 * arb.cos_pi_fmpq(fmpq(*turn.as_integer_ratio()))


def _split(entry: Any) -> tuple[tuple, tuple]:
    """The factors of an entry that are written as algebraic numbers, and the others."""
    if isinstance(entry, Exact) or _is_algebraic(entry):
        return (entry,), ()
    parts = entry.args if entry.is_Mul else (entry,)
    return tuple(filter(_is_algebraic, parts)), tuple(x for x in parts if not _is_algebraic(x))


def _is_algebraic(node: Any) -> bool:
    import sympy

    if node.is_Add or node.is_Mul or type(node) is sympy.Abs:
        return all(map(_is_algebraic, node.args))
    if node.is_Pow:
        return node.exp.is_Rational and _is_algebraic(node.base)
    if node is sympy.GoldenRatio or isinstance(node, sympy.CRootOf):
        return has_enclosure(node)
    return _fraction(node) is not None or _multiple_of_pi(node) is not None


def _multiple_of_pi(node: Any) -> Fraction | None:
    """The rational r of cos(r pi), sin(r pi) or tan(r pi)."""
    import sympy

    if type(node) not in (sympy.cos, sympy.sin, sympy.tan):
        return None
    (angle,) = node.args
    parts = angle.args if angle.is_Mul else (angle,)
    numbers = [number for part in parts if (number := _fraction(part)) is not None]
    if len(numbers) == len(parts) - 1 and any(part is sympy.pi for part in parts):
        return math.prod(numbers, start=Fraction(1))
    return None


def _fraction(node: Any) -> Fraction | None:
    """A rational or a float, exactly."""
    if node.is_Rational:
        return Fraction(int(node.p), int(node.q))
    if not node.is_Float or abs(node._mpf_[2]) > MAX_BITS:
        return None
    sign, mantissa, exponent, _ = node._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def _rational(number: Any) -> fmpq_poly:
    return fmpq_poly([fmpq(*number.as_integer_ratio())])
