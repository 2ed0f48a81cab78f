"""Characteristic polynomials and spectral projectors, without ever finding an eigenvector.

If m is the minimal polynomial of a symmetric matrix M and x one of its roots, the projector on that
eigenspace is q(M)/m'(x), where q(y) = m(y)/(y - x). Working modulo the factor of m that x belongs
to gives one formula, a polynomial in x, for all the roots of that factor.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from symbolic_balance.symbolic.algebra.ring import (
    Array,
    Polynomial,
    Ring,
    cancelled,
    is_constant,
    rational,
)
from symbolic_balance.symbolic.algebra.root_expressions import discriminant, is_rational
from symbolic_balance.symbolic.algebra.second_opinion import is_nonzero


@dataclass(frozen=True)
class Family:
    """The eigenspaces of the roots x of ``factor``. Their projector is projector / norm."""

    factor: Polynomial
    projector: Array
    norm: Polynomial


def groups(matrix: Array) -> list[list[int]]:
    """The connected groups of agents. Under both models each evolves on its own."""
    ties = [[not entry.is_zero() for entry in row] for row in matrix]
    count, labels = connected_components(np.array(ties), directed=False)
    return [[i for i, label in enumerate(labels) if label == k] for k in range(count)]


def split(matrix: Array) -> tuple[Array, Array]:
    """The symmetric and the skew part."""
    return (matrix + matrix.T) / 2, (matrix - matrix.T) / 2


def commute(ring: Ring, left: Array, right: Array) -> bool:
    return ring.is_zero(ring.product(left, right) - ring.product(right, left))


def leverrier(ring: Ring, matrix: Array) -> tuple[list[Polynomial], list[Array]]:
    """The coefficients in t of det(I - t M) and of adj(I - t M), by Faddeev and LeVerrier."""
    size = len(matrix)
    scalars, matrices = [ring.one], [ring.identity(size)]
    for k in range(1, size + 1):
        power = ring.product(matrix, matrices[-1])
        scalars.append(-power.trace() / k)
        if k < size:
            matrices.append(power + ring.scaled(matrices[0], scalars[-1]))
    return scalars, matrices


def characteristic_polynomial(ring: Ring, matrix: Array) -> Polynomial:
    """det(x I - M)."""
    if is_constant(matrix):
        rising = rational(matrix).charpoly().coeffs()
    else:
        rising = leverrier(ring, matrix)[0][::-1]
    return sum((c * ring["x"] ** k for k, c in enumerate(rising)), ring.zero)


def monic_factors(ring: Ring, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The irreducible factors of a monic polynomial in x, with their multiplicities."""
    return [
        (factor / ring.coefficients(factor, "x")[-1], int(power))
        for factor, power in polynomial.factor()[1]
    ]


def distinct_factors(ring: Ring, matrix: Array) -> list[Polynomial]:
    """Monic polynomials in x whose roots are the eigenvalues.

    It factors before and after using the relations: sqrt(2)^2 = 2 hides some factors and reveals
    others. With irrational entries a root may still be repeated.
    """
    found: list[Polynomial] = []
    for rough, _ in monic_factors(
        ring, characteristic_polynomial(ring.without_relations(), matrix)
    ):
        for factor, _ in monic_factors(ring, ring.reduce(rough)):
            if ring.degree(factor, "x") == 2 and discriminant(ring, factor).is_zero():
                factor = factor.derivative("x") / 2
            if factor not in found:
                found.append(factor)
    return found


def families(ring: Ring, matrix: Array) -> list[Family] | None:
    """The spectral decomposition of a symmetric matrix.

    None if the eigenvalues cannot be written down, or cannot be told apart.
    """
    factors = distinct_factors(ring, matrix)
    if any(ring.degree(f, "x") > 2 and not is_rational(ring, f) for f in factors):
        return None
    minimal = ring.reduce(math.prod(factors))
    rising = ring.coefficients(minimal, "x")
    powers = [ring.identity(len(matrix))]
    for _ in rising[2:]:
        powers.append(ring.product(powers[-1], matrix))
    found = []
    for factor in factors:
        field = ring.modulo(factor)
        quotient, horner = powers[0] * 0, ring.zero
        for coefficient, power in zip(rising[:0:-1], reversed(powers), strict=True):
            horner = field.reduce(horner * ring["x"] + coefficient)
            quotient = quotient + field.scaled(power, horner)
        cofactor, norm = _inverse(field, field.reduce(minimal.derivative("x")), factor, "x")
        if not _is_generically_nonzero(ring, norm):
            return None
        projector, norm = cancelled(field.scaled(quotient, cofactor), norm)
        found.append(Family(factor, *_rationalized(field, projector, norm)))
    return found


def conjugate_sum(ring: Ring, polynomial: Polynomial, factor: Polynomial) -> Polynomial:
    """The sum of a polynomial in x over the roots of ``factor``, by Euler's formula."""
    remainder = ring.modulo(factor).times(polynomial, factor.derivative("x"))
    return remainder // ring["x"] ** (ring.degree(factor, "x") - 1)


def _inverse(
    ring: Ring, value: Polynomial, relation: Polynomial, name: str
) -> tuple[Polynomial, Polynomial]:
    """c and n, with value * c = n modulo the relation, and n free of its variable.

    The value is a root of the resultant, a polynomial in y whose constant term is -n.
    """
    if ring.degree(value, name) < 1:
        return ring.one, value
    cofactor, lowest = divmod(relation.resultant(ring["y"] - value, name), ring["y"])
    return ring.substituted(cofactor, "y", value), ring.reduce(-lowest)


def _rationalized(ring: Ring, projector: Array, norm: Polynomial) -> tuple[Array, Polynomial]:
    """Clear radicals from a norm that has no other variable."""
    if any(ring.degree(norm, name) > 0 for name in ring.atoms.keys() - ring.radicals.keys()):
        return projector, norm
    for name, relation in ring.radicals.items():
        cofactor, cleared = _inverse(ring, norm, relation, name)
        if not cleared.is_zero():
            projector, norm = cancelled(ring.scaled(projector, cofactor), cleared)
    return projector, norm


def _is_generically_nonzero(ring: Ring, norm: Polynomial) -> bool:
    """Constants can hide a zero, as sin(1)^2 + cos(1)^2 - 1 does, so evaluate them."""
    if norm.is_constant():
        return not norm.is_zero()
    value = ring.expression(norm)
    return bool(value.free_symbols) or is_nonzero(value)
