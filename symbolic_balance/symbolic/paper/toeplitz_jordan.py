"""Jordan blocks under X' = X X: Lemmas 2 and 3 of Traag, Van Dooren and De Leenheer (2013).

An upper triangular Toeplitz matrix with first row x_1, ..., x_n stays one, and

    x_1' = x_1^2,    x_i' = 2 x_1 x_i + f_i,    f_i = x_2 x_(i-1) + ... + x_(i-1) x_2.

With z = 1/(1 - a t) we have x_1 = a z and z' = a z^2, so z^2 solves the homogeneous equation.
Variation of constants then gives each x_i as a polynomial p_i(z). The blocks s I + a J commute, so
the same holds for a complex Jordan block, with C = alpha I + beta J in the place of a.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy

from symbolic_balance.symbolic.algebra.substitution import require, require_zero
from symbolic_balance.symbolic.paper.scalar import scalar_solution
from symbolic_balance.symbolic.paper.tan_riccati import block
from symbolic_balance.symbolic.variables import a, alpha, beta, t, z

index = sympy.Symbol("i", integer=True, positive=True)


def toeplitz(first_row: Sequence[Any]) -> sympy.Matrix:
    """The upper triangular Toeplitz matrix, of scalars or of square blocks."""
    cells = [sympy.Matrix(x if isinstance(x, sympy.MatrixBase) else [x]) for x in first_row]
    zero, size = sympy.zeros(cells[0].rows), len(cells)
    rows = (sympy.Matrix.hstack(*[zero] * i, *cells[: size - i]) for i in range(size))
    return sympy.Matrix.vstack(*rows)


def toeplitz_rates(size: int) -> dict[sympy.Symbol, sympy.Expr]:
    """x_i' for each x_i, read off the square of the matrix."""
    row = sympy.symbols(f"x_1:{size + 1}")
    square = toeplitz(row) ** 2
    require(square == toeplitz(list(square[0, :])), "X X is again triangular Toeplitz")
    return dict(zip(row, square[0, :], strict=True))


@cache
def reciprocal() -> sympy.Expr:
    """z as a function of t."""
    value = scalar_solution(a) / a
    require_zero(value.diff(t) - a * value**2, "z' = a z^2")
    return value


@cache
def toeplitz_polynomials(size: int) -> tuple[sympy.Poly, ...]:
    """p_1, ..., p_size in z, for a != 0, by the recursion.

    >>> toeplitz_polynomials(3)[2].as_expr()
    z**3/a - z**2/a
    """
    ring, variable, inverse = sympy.ring([z, sympy.Dummy()], sympy.QQ)  # the second is 1/a
    found: dict[int, Any] = {}
    for i in range(2, size + 1):
        forcing = sum((found[k] * found[i + 1 - k] for k in range(2, i)), ring.zero)
        # dt = dz / (a z^2), and the integrating factor is 1/z^2.
        integrand = (forcing * inverse).exquo(variable**4)
        integral = ring({(m + 1, k): c / (m + 1) for (m, k), c in integrand.items()})
        start = int(i == 2)
        found[i] = variable**2 * (start + integral - integral.subs(variable, 1))
        rate = variable**2 * found[i].diff(variable)
        require(rate == 2 * variable * found[i] + inverse * forcing, f"p_{i} solves its equation")
        require(found[i].subs(variable, 1) == start, f"x_{i}(0) = {start}")
    rest = (p.as_expr(z, 1 / a) for p in found.values())
    return tuple(sympy.Poly(p, z) for p in (a * z, *rest))


@cache
def toeplitz_entries(size: int) -> tuple[sympy.Expr, ...]:
    """x_1(t), ..., x_size(t). The factors 1/a cancel, so these hold for a = 0 too."""
    entries = []
    for i, polynomial in enumerate(toeplitz_polynomials(size), start=1):
        # p_i(z) / z^i is the reversed polynomial at 1/z.
        numerator = sympy.Poly(0, t, domain=sympy.QQ.frac_field(a))
        for coefficient in reversed(polynomial.all_coeffs()):
            numerator = numerator * sympy.Poly(1 / reciprocal(), t) + coefficient
        entries.append(sympy.expand(numerator.as_expr()) * reciprocal() ** i)
    return tuple(entries)


def general_entry() -> sympy.Expr:
    """x_i(t) for every i >= 2, by induction: one step of the recursion for a symbolic i."""
    k = sympy.Dummy("k", integer=True)
    second, third = toeplitz_entries(3)[1:]
    ratio = third / second

    def assumed(i: sympy.Expr) -> sympy.Expr:
        return second * sympy.expand_power_base(ratio ** (i - 2), force=True)

    product = sympy.powsimp(assumed(k) * assumed(index + 1 - k))
    require(not product.has(k), "all the products in f_i are equal")
    entry = sympy.powsimp(assumed(index))
    residual = entry.diff(t) - 2 * scalar_solution(a) * entry - (index - 2) * product
    require_zero(sympy.powsimp(sympy.expand_mul(residual / entry)), "x_i solves its equation")
    require_zero(entry.subs(index, k + 3).subs(k, index).subs(t, 0), "x_i(0) = 0 for i > 2")
    return entry


def block_reciprocal() -> sympy.ImmutableMatrix:
    """Z = (I - t C)^-1. Its denominator has no real zero for beta != 0."""
    matrix = sympy.eye(2) - t * block(alpha, beta)
    return sympy.ImmutableMatrix(matrix.adjugate() / (matrix[0, 0] ** 2 + matrix[0, 1] ** 2))


@cache
def block_toeplitz_entries(size: int) -> tuple[sympy.ImmutableMatrix, ...]:
    """The blocks X_1(t), ..., X_size(t) in the first row of a complex Jordan block."""
    ring, time, real, imaginary = sympy.ring([t, alpha, beta], sympy.QQ_I)
    eigenvalue = real + ring(sympy.I) * imaginary
    mirrored = 1 - time * (real - ring(sympy.I) * imaginary)
    norm = sympy.denom(block_reciprocal()[0, 0])
    blocks = []
    for i, entry in enumerate(toeplitz_entries(size), start=1):
        numerator = ring(sympy.expand(entry / reciprocal() ** i).subs(a, eigenvalue.as_expr()))
        expanded = (numerator * mirrored**i).as_expr()
        diagonal, skew = sympy.expand(expanded).as_independent(sympy.I, as_Add=True)
        blocks.append(block(diagonal, sympy.expand(skew / sympy.I)))
    require_block_solution(blocks, norm)
    return tuple(numerator / norm**i for i, numerator in enumerate(blocks, start=1))


def require_block_solution(numerators: Sequence[sympy.Matrix], norm: sympy.Expr) -> None:
    """Check X_i = numerators[i - 1] / norm^i in the real 2 x 2 equations, and at t = 0."""
    ring = sympy.QQ[t, alpha, beta]

    def exact(matrix: sympy.Matrix) -> Any:
        return matrix.to_DM(ring).to_dense()

    blocks = [exact(numerator) for numerator in numerators]
    starts = [block(alpha, beta), sympy.eye(2)]
    for i, numerator in enumerate(numerators):
        rate = exact(numerator.diff(t)) * ring(norm) - blocks[i] * ring((i + 1) * norm.diff(t))
        for k in range(i + 1):
            rate -= blocks[k] * blocks[i - k]
        require(rate.is_zero_matrix, f"X_{i + 1} solves its equation")
        start = starts[i] if i < len(starts) else sympy.zeros(2)
        require_zero((numerator / norm ** (i + 1)).subs(t, 0) - start, f"X_{i + 1}(0) is right")
