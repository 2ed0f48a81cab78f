"""Polynomial arithmetic on a matrix's entries, by python-flint, on a budget.

Each symbol, and each part of an entry that is no polynomial (pi, sqrt(2), 1/a), becomes a variable.
An identity between such polynomials holds whatever real values the variables take. Relations such
as sqrt(2)^2 = 2 are monic in one variable each, so remainders in lexicographic order are unique.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import Any

import flint
import numpy as np
import sympy

from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.variables import t

Polynomial = Any  # flint.fmpq_mpoly
Array = np.ndarray  # a square matrix of them

FREQUENCIES = size_limits.MAX_HAMILTONIAN_AGENTS // 2
COSINES = tuple(f"cos{k}" for k in range(FREQUENCIES))
SINES = tuple(f"sin{k}" for k in range(FREQUENCIES))
ROOTS = tuple(f"root{k}" for k in range(FREQUENCIES))
_IN_TIME = (*COSINES, *SINES, "t")
# A relation may mention only variables that come after its own.
_VARIABLES = (*_IN_TIME, "y", "x", *reversed(ROOTS))

_LARGEST_POWER = 16  # a higher power stays whole, as a variable of its own
_LARGEST_SPLIT = 10**9  # sqrt(6) becomes sqrt(2) sqrt(3) while factoring is instant
_BITS_IN_UNIT_OF_WORK = 600  # a product of longer coefficients counts as several


class Ring:
    """The polynomials that one matrix needs. ``matrix`` is that matrix."""

    def __init__(
        self, entries: sympy.Matrix, *, work: int = size_limits.MAX_WORK, terms: int | None = None
    ) -> None:
        atoms = sorted({a for x in entries for a in _atoms(x)}, key=sympy.default_sort_key)
        if len(atoms) > size_limits.MAX_SYMBOLS:
            raise size_limits.too_large(
                f"A closed form may have {size_limits.MAX_SYMBOLS} symbols and irrational "
                f"constants, and this matrix has {len(atoms):,}."
            )
        self.atoms = {f"atom{k}": atom for k, atom in enumerate(atoms)}
        self.context = flint.fmpq_mpoly_ctx.get((*_VARIABLES, *self.atoms), "lex")
        self._variables = dict(zip(self.context.names(), self.context.gens(), strict=True))
        self._by_atom = {atom: self[name] for name, atom in self.atoms.items()}
        # Shared with the copies. The limits on size and digits bound the work on rational entries.
        self._left = {"work": work if atoms else math.inf, "terms": terms or size_limits.MAX_TERMS}
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self.radicals = {
            name: self[name] ** atom.exp.q - int(atom.base)
            for name, atom in self.atoms.items()
            if _is_radical(atom)
        }
        self.relations = tuple(self.radicals.values())
        self.matrix = self.reduced(array([map(self._convert, row) for row in entries.tolist()]))

    def __getitem__(self, name: str) -> Polynomial:
        return self._variables[name]

    def modulo(self, *relations: Polynomial) -> "Ring":
        """This ring with more relations, which are applied in order and before the present ones."""
        ring = copy(self)
        ring.relations = (*relations, *self.relations)
        return ring

    def without_relations(self) -> "Ring":
        ring = copy(self)
        ring.relations = ()
        return ring

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        for relation in self.relations:
            polynomial %= relation
        return polynomial

    def reduced(self, matrix: Array) -> Array:
        return array([map(self.reduce, row) for row in matrix])

    def is_zero(self, matrix: Array) -> bool:
        return all(self.reduce(entry).is_zero() for entry in matrix.flat)

    def identity(self, size: int) -> Array:
        return array(
            [[self.one if i == j else self.zero for j in range(size)] for i in range(size)]
        )

    def times(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self._spend(_weight(left) * _weight(right))
        return self.reduce(left * right)

    def scaled(self, matrix: Array, factor: Polynomial) -> Array:
        return array([[self.times(entry, factor) for entry in row] for row in matrix])

    def product(self, left: Array, right: Array) -> Array:
        if is_constant(left) and is_constant(right):
            rows = (rational(left) * rational(right)).tolist()
            return array([map(self.context.constant, row) for row in rows])
        for column, row in zip(left.T, right, strict=True):
            self._spend(sum(map(_weight, column)) * sum(map(_weight, row)))
        return self.reduced(left @ right)

    def coefficients(self, polynomial: Polynomial, name: str) -> list[Polynomial]:
        """The coefficients of the powers of one variable, from the constant one up."""
        found = []
        while not polynomial.is_zero():
            polynomial, lowest = divmod(polynomial, self[name])
            found.append(lowest)
        return found

    def degree(self, polynomial: Polynomial, name: str) -> int:
        return int(polynomial.degrees()[self.context.variable_to_index(name)])

    def substituted(self, polynomial: Polynomial, name: str, value: Polynomial) -> Polynomial:
        total = self.zero
        for coefficient in reversed(self.coefficients(polynomial, name)):
            total = self.times(total, value) + coefficient
        return self.reduce(total)

    def at_start(self, polynomial: Polynomial) -> Polynomial:
        """The value at t = 0."""
        return polynomial.subs({name: int(name in COSINES) for name in _IN_TIME})

    def expression(
        self, polynomial: Polynomial, values: Mapping[str, sympy.Expr] | None = None
    ) -> sympy.Expr:
        """Back to sympy, collected by the functions of time."""
        self._left["terms"] -= len(polynomial)
        if self._left["terms"] < 0:
            raise size_limits.too_large(
                f"The formula would have over {size_limits.MAX_TERMS:,} terms."
            )
        known = {"t": t, **self.atoms, **(values or {})}
        meanings = [known.get(name) for name in self.context.names()]
        split = len(_IN_TIME)
        groups = defaultdict(list)
        for powers, coefficient in polynomial.terms():
            if coefficient.height_bits() * math.log10(2) > size_limits.MAX_COEFFICIENT_DIGITS:
                raise size_limits.too_large(
                    "The formula would have numbers of over "
                    f"{size_limits.MAX_COEFFICIENT_DIGITS:,} digits. Round the entries."
                )
            number = sympy.Rational(int(coefficient.p), int(coefficient.q))
            groups[powers[:split]].append(number * _monomial(meanings[split:], powers[split:]))
        return sympy.Add(
            *(sympy.Add(*terms) * _wave(meanings, powers) for powers, terms in groups.items())
        )

    def expressions(
        self, matrix: Array, values: Mapping[str, sympy.Expr] | None = None
    ) -> sympy.Matrix:
        return sympy.Matrix([[self.expression(entry, values) for entry in row] for row in matrix])

    def _spend(self, work: float) -> None:
        self._left["work"] -= math.ceil(work)
        if self._left["work"] < 0:
            raise size_limits.too_large(
                f"The closed form would take over {size_limits.MAX_WORK:,} products of terms. Give "
                "rational values to some of the symbols and constants, or round the entries."
            )

    def _convert(self, value: sympy.Expr) -> Polynomial:
        if value.is_Rational:
            return self.context.constant(flint.fmpq(int(value.p), int(value.q)))
        if value.is_Add:
            return sum(map(self._convert, value.args), self.zero)
        if value in self._by_atom:
            return self._by_atom[value]
        total = self.one
        for factor, power in _factors(value):
            converted = self._convert(factor)
            for _ in range(power):
                total = self.times(total, converted)
        return total


def array(rows: Iterable[Iterable[Polynomial]]) -> Array:
    """Filled cell by cell, since numpy would take a polynomial for a sequence of terms."""
    cells = [list(row) for row in rows]
    matrix = np.empty((len(cells), len(cells[0])), dtype=object)
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            matrix[i, j] = cell
    return matrix


def is_constant(matrix: Array) -> bool:
    return all(entry.is_constant() for entry in matrix.flat)


def constant(polynomial: Polynomial) -> Any:
    """A polynomial without variables, as a flint.fmpq."""
    return flint.fmpq(0) if polynomial.is_zero() else polynomial.leading_coefficient()


def rational(matrix: Array) -> Any:
    """A matrix without variables, as a flint.fmpq_mat."""
    return flint.fmpq_mat([[constant(entry) for entry in row] for row in matrix])


def exceeds_digits(matrix: Array, most: int) -> bool:
    """Whether a number, over the common denominator, or that denominator has more digits."""
    numbers = [number for entry in matrix.flat for number in entry.coeffs()]
    bound, denominator = flint.fmpz(10) ** most, flint.fmpz(1)
    for number in numbers:
        denominator = denominator.lcm(number.q)
        if denominator >= bound:
            return True
    return any(abs(number * denominator) >= bound for number in numbers)


def cancelled(numerators: Array, denominator: Polynomial) -> tuple[Array, Polynomial]:
    """The same fractions without their common factor, over a monic denominator."""
    common = denominator / denominator.leading_coefficient()
    for entry in numerators.flat:
        common = common.gcd(entry)
    common *= denominator.leading_coefficient()
    return array([[x / common for x in row] for row in numerators]), denominator / common


def _weight(polynomial: Polynomial) -> float:
    return len(polynomial) * (1 + constant(polynomial).height_bits() / _BITS_IN_UNIT_OF_WORK)


def _monomial(meanings: list[Any], powers: tuple[Any, ...]) -> sympy.Expr:
    return sympy.Mul(*(x ** int(p) for x, p in zip(meanings, powers, strict=False) if p))


def _wave(meanings: list[Any], powers: tuple[Any, ...]) -> sympy.Expr:
    """A monomial in the functions of time, with sin(2 w t)/2 for sin(w t) cos(w t)."""
    rest, doubled = list(powers), []
    for cosine in range(FREQUENCIES):
        sine = cosine + FREQUENCIES
        if rest[cosine] and rest[sine]:
            rest[cosine] -= 1
            rest[sine] -= 1
            doubled.append(meanings[sine].xreplace({t: 2 * t}) / 2)
    return sympy.Mul(*doubled, _monomial(meanings, tuple(rest)))


def _is_radical(value: sympy.Expr) -> bool:
    return bool(
        value.is_Pow
        and value.base.is_Integer
        and value.base > 0
        and value.exp.is_Rational
        and 0 < value.exp.p < value.exp.q <= _LARGEST_POWER
    )


def _factors(value: sympy.Expr) -> list[tuple[sympy.Expr, int]]:
    """Simpler factors with their powers, or none where the value must stay whole."""
    if value.is_Mul:
        return [(factor, 1) for factor in value.args]
    if value.is_Pow and value.exp.is_Integer and 1 < value.exp <= _LARGEST_POWER:
        return [(value.base, int(value.exp))]
    if _is_radical(value):
        primes = sympy.factorint(value.base) if value.base < _LARGEST_SPLIT else {value.base: 1}
        factors = [(sympy.root(p, value.exp.q), k * value.exp.p) for p, k in primes.items()]
        return [] if factors == [(value, 1)] else factors
    return []


def _atoms(value: sympy.Expr) -> Iterator[sympy.Expr]:
    parts = value.args if value.is_Add else [factor for factor, _ in _factors(value)]
    if not parts and not value.is_Rational:
        yield value
    for part in parts:
        yield from _atoms(part)
