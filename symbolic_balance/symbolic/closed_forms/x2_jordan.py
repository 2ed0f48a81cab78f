"""The Jordan structure of a matrix from exact ranks.

Let f be an irreducible factor of the characteristic polynomial, and r_k the rank of f(X0)^k. Then
each root of f has (r_(k-1) - r_k)/deg f Jordan blocks of size k or more.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import sympy

from symbolic_balance.errors import LimitError
from symbolic_balance.symbolic.algebra.ring import Array, Ring, is_constant, rational
from symbolic_balance.symbolic.algebra.spectrum import characteristic_polynomial, monic_factors
from symbolic_balance.symbolic.algebra.substitution import require
from symbolic_balance.symbolic.derivation import Step, step

Structure = tuple[tuple[sympy.Expr, tuple[int, ...]], ...]

_LARGEST_FIELD_WORK = 64  # size times the degree of the number field; sympy's factoring sets it


def jordan_structure(matrix: sympy.Matrix) -> Structure | None:
    """Each irreducible factor in x, with the block sizes at each of its roots.

    With symbols it is the structure for generic values. None where no exact rank is to be had.

    >>> jordan_structure(sympy.Matrix([[-2, 3], [-3, 4]]))
    ((x - 1, (2,)),)
    """
    taken = {str(symbol) for symbol in matrix.free_symbols}
    x = next(
        symbol
        for k in range(len(taken) + 1)
        if str(symbol := sympy.Symbol("x" * (k + 1))) not in taken
    )
    try:
        ring = Ring(matrix)
        constants = [atom for atom in ring.atoms.values() if not atom.is_Symbol]
        if constants in ([], [sympy.pi], [sympy.E]):  # no polynomial relates the variables
            return tuple(_over_polynomials(ring, x))
    except LimitError:
        return None
    if len(ring.radicals) == len(ring.atoms):
        degree = math.prod(atom.exp.q for atom in constants)
        if degree * matrix.rows <= _LARGEST_FIELD_WORK:
            return tuple(_over_radicals(ring.expressions(ring.matrix), constants, x))
    return None


def jordan_step(structure: Structure | None, *, has_symbols: bool) -> Step:
    if structure is None:
        return step("The Jordan structure is left out: these entries allow no quick exact rank.")
    generic = " for generic values of the symbols" if has_symbols else ""
    formulas = []
    for k, (factor, sizes) in enumerate(structure, start=1):
        formulas += [(f"f_{k}", factor), (f"sizes_{k}", sympy.Matrix([sizes]))]
    return step(
        f"The Jordan structure{generic}: each irreducible factor `f` of the characteristic "
        "polynomial, with the sizes of the blocks at each of its roots. They follow from the exact "
        "ranks of the powers of `f(X0)`.",
        *formulas,
    )


def _block_sizes(
    size: int, degree: int, multiplicity: int, rank_of_power: Callable[[int], int]
) -> tuple[int, ...]:
    if multiplicity == 1:
        return (1,)
    ranks = [size]
    while len(ranks) <= multiplicity and ranks[-1] > size - degree * multiplicity:
        ranks.append(rank_of_power(len(ranks)))
    at_least = [(higher - lower) // degree for higher, lower in pairwise(ranks)]
    sizes = tuple(sum(count > k for count in at_least) for k in range(at_least[0]))
    require(sum(sizes) == multiplicity, "the Jordan blocks add up to the multiplicity")
    return sizes


def _over_polynomials(ring: Ring, x: sympy.Symbol) -> Iterator[tuple[sympy.Expr, tuple[int, ...]]]:
    size = len(ring.matrix)
    identity = ring.identity(size)
    for factor, multiplicity in monic_factors(ring, characteristic_polynomial(ring, ring.matrix)):

        def rank(power: int, factor: Any = factor) -> int:
            value = identity * 0
            for coefficient in reversed(ring.coefficients(factor**power, "x")):
                value = ring.product(value, ring.matrix) + ring.scaled(identity, coefficient)
            return _rank(ring, value)

        sizes = _block_sizes(size, ring.degree(factor, "x"), multiplicity, rank)
        yield ring.expression(factor, {"x": x}), sizes


def _rank(ring: Ring, matrix: Array) -> int:
    """By Bareiss's elimination, in which every division is exact."""
    if is_constant(matrix):
        return int(rational(matrix).rank())
    rows, previous, rank = matrix.tolist(), ring.one, 0
    for column in range(len(matrix)):
        top = next((row for row in rows if not row[column].is_zero()), None)
        if top is None:
            continue
        rows = [
            [
                (ring.times(top[column], entry) - ring.times(row[column], above)) / previous
                for entry, above in zip(row, top, strict=True)
            ]
            for row in rows
            if row is not top
        ]
        previous, rank = top[column], rank + 1
    return rank


def _over_radicals(
    matrix: sympy.Matrix, radicals: list[sympy.Expr], x: sympy.Symbol
) -> Iterator[tuple[sympy.Expr, tuple[int, ...]]]:
    field = sympy.QQ.algebraic_field(*radicals)
    exact = matrix.to_DM(field)
    for factor, multiplicity in sympy.Poly(exact.charpoly(), x, domain=field).factor_list()[1]:

        def rank(power: int, factor: Any = factor) -> int:
            return (exact.eval_poly(factor.rep.to_list()) ** power).rank()

        yield (
            factor.monic().as_expr(),
            _block_sizes(matrix.rows, factor.degree(), multiplicity, rank),
        )
