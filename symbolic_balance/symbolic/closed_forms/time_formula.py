"""The blow-up time of a matrix with symbols, as a formula with its conditions.

If S commutes with A^2, then det(x I - S + y A^2) is the product of x - alpha - y omega^2 over their
joint eigenvalues, so its factors pair each alpha with its omega. t* is the least of the times of
the pairs. Under X X there is no omega, and the alpha are the real eigenvalues of X0.
"""

import sympy

from symbolic_balance.models import Model
from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring
from symbolic_balance.symbolic.algebra.root_expressions import (
    discriminant,
    indexed_root,
    integer_coefficients,
    is_rational,
    radical_roots,
    real_root_balls,
    square_root,
)
from symbolic_balance.symbolic.algebra.second_opinion import is_nonzero
from symbolic_balance.symbolic.algebra.spectrum import commute, distinct_factors, split

_COUNTING_BITS = 64  # Arb raises the precision itself until the roots are isolated


def time_formula(ring: Ring, parts: list[Array], model: Model) -> sympy.Expr | None:
    """t* for all real values of the symbols, from the connected groups. None if there is none."""
    rates: list[sympy.Expr] = []  # real eigenvalues without a frequency
    times: list[sympy.Expr] = []
    for start in parts:
        symmetric, skew = split(start)
        is_real = ring.is_zero(skew)
        if model == "xxt" and not is_real:
            squared = -ring.without_relations().product(skew, skew)
            if not commute(ring, symmetric, squared):
                return None
            start, is_real = symmetric + ring.scaled(squared, ring["y"]), True
        for joint in distinct_factors(ring, start):
            factor, square = _separate(ring, joint)
            top = None if factor is None else _top_root(ring, factor)
            if top is None:
                return None
            if not square.is_zero():
                times.append(_tangent_time(ring, top, square))
            elif is_real or ring.degree(factor, "x") != 2:
                rates.append(top)
            else:
                times.append(_quadratic_time(ring, factor, top))
    if rates:
        times.append(_pole(_extreme(sympy.Max, rates)))
    return _extreme(sympy.Min, times)


def _separate(ring: Ring, joint: Polynomial) -> tuple[Polynomial | None, Polynomial]:
    """f and omega^2 with joint = f(x - y omega^2). f is None if the roots differ in omega."""
    rising = ring.coefficients(joint, "x")
    square = -rising[-2].derivative("y") / (len(rising) - 1)
    factor = ring.substituted(joint, "x", ring["x"] + ring["y"] * square)
    return (factor if ring.degree(factor, "y") < 1 else None), square


def _top_root(ring: Ring, factor: Polynomial) -> sympy.Expr | None:
    """The largest real root; 0, which never blows up, for a rational factor that has none."""
    if ring.degree(factor, "x") <= 2:
        return radical_roots(ring, factor)[-1]
    if not is_rational(ring, factor):
        return None
    coefficients = integer_coefficients(ring, factor)
    count = len(real_root_balls(coefficients, _COUNTING_BITS))
    return indexed_root(coefficients, count - 1) if count else sympy.S.Zero


def _pole(rate: sympy.Expr) -> sympy.Expr:
    if rate.is_extended_positive is False:
        return sympy.oo
    return sympy.Piecewise((1 / rate, rate > 0), (sympy.oo, True))


def _quadratic_time(ring: Ring, factor: Polynomial, top: sympy.Expr) -> sympy.Expr:
    """The condition has no square root, since sympy refuses to compare one that is not real."""
    low, middle, _ = map(ring.expression, ring.coefficients(factor, "x"))
    if top.has(sympy.I):  # the discriminant is never positive
        is_double = sympy.Eq(_without_scale(ring, discriminant(ring, factor)), 0)
        return sympy.Piecewise((_pole(-middle / 2), is_double), (sympy.oo, True))
    is_real = ring.expression(discriminant(ring, factor)) >= 0
    return sympy.Piecewise((1 / top, (low < 0) | (is_real & (middle < 0))), (sympy.oo, True))


def _tangent_time(ring: Ring, top: sympy.Expr, square: Polynomial) -> sympy.Expr:
    omega = square_root(ring, square)
    time = sympy.atan2(omega, top) / omega
    if is_nonzero(omega):
        return time
    is_turning = sympy.Ne(_without_scale(ring, square), 0)
    return sympy.Piecewise((time, is_turning), (_pole(top), True))


def _without_scale(ring: Ring, polynomial: Polynomial) -> sympy.Expr:
    """An expression with the same zeros, and no repeated factor."""
    return sympy.Mul(*(ring.expression(factor) for factor, _ in polynomial.factor_squarefree()[1]))


def _extreme(choose: type[sympy.Expr], values: list[sympy.Expr]) -> sympy.Expr:
    """Unevaluated, since sympy would try at length to order the formulas."""
    distinct = list(dict.fromkeys(values))
    return distinct[0] if len(distinct) == 1 else choose(*distinct, evaluate=False)
