"""The blow-up time of a matrix with symbols, as a formula with its conditions.

If S commutes with A^2, then det(x I - S + y A^2) is the product of x - alpha - y omega^2 over their
joint eigenvalues, so its factors pair each alpha with its omega. t* is the least of the times of
the pairs. Under X X there is no omega, and the alpha are the real eigenvalues of X0.

The time of a pair falls as alpha or omega rises. So a pair is left out if another is at least as
large in both for all real values of the symbols, and so is a condition that none of them meets.
"""

import sympy

from symbolic_balance.models import Model
from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring
from symbolic_balance.symbolic.algebra.root_expressions import (
    check_root_size,
    discriminant,
    indexed_root,
    integer_coefficients,
    is_rational,
    real_root_balls,
    square_root,
    stable_roots,
)
from symbolic_balance.symbolic.algebra.signs import (
    is_always_positive,
    is_never_negative,
    is_never_zero,
)
from symbolic_balance.symbolic.algebra.spectrum import commute, distinct_factors, split

_COUNTING_BITS = 64  # Arb raises the precision itself until the roots are isolated

_Pair = tuple[sympy.Expr, Polynomial]  # alpha and omega^2


def time_formula(ring: Ring, parts: list[Array], model: Model) -> sympy.Expr | None:
    """t* for all real values of the symbols, from the connected groups. None if there is none."""
    pairs: list[_Pair] = []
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
            if is_real or _has_real_top(ring, factor):
                pairs.append((top, square))
            else:
                times.append(_quadratic_time(ring, factor, top))
    pairs = _leading(ring, pairs)
    times += [_tangent_time(ring, top, square) for top, square in pairs if not square.is_zero()]
    if rates := [top for top, square in pairs if square.is_zero()]:
        times.append(_pole(_extreme(sympy.Max, rates)))
    return _extreme(sympy.Min, _earliest(times))


def _has_real_top(ring: Ring, factor: Polynomial) -> bool:
    return ring.degree(factor, "x") != 2 or is_never_negative(
        ring.expression(discriminant(ring, factor))
    )


def _leading(ring: Ring, pairs: list[_Pair]) -> list[_Pair]:
    """Without the pairs that never blow up before another."""

    def is_ahead(first: _Pair, second: _Pair) -> bool:
        return is_never_negative(ring.expression(first[1] - second[1])) and is_never_negative(
            first[0] - second[0]
        )

    kept: list[_Pair] = []
    for pair in pairs:
        if not any(is_ahead(other, pair) for other in kept):
            kept = [*(other for other in kept if not is_ahead(pair, other)), pair]
    return kept


def _earliest(times: list[sympy.Expr]) -> list[sympy.Expr]:
    """Without infinity, and without the numbers that are above another."""
    kept: list[sympy.Expr] = []
    for time in times:
        if time == sympy.oo:
            continue
        numbers = [other for other in kept if other.is_number and time.is_number]
        if not any(is_never_negative(time - other) for other in numbers):
            later = [other for other in numbers if is_never_negative(other - time)]
            kept = [*(other for other in kept if other not in later), time]
    return kept or [sympy.oo]


def _separate(ring: Ring, joint: Polynomial) -> tuple[Polynomial | None, Polynomial]:
    """f and omega^2 with joint = f(x - y omega^2). f is None if the roots differ in omega."""
    rising = ring.coefficients(joint, "x")
    square = -rising[-2].derivative("y") / (len(rising) - 1)
    factor = ring.substituted(joint, "x", ring["x"] + ring["y"] * square)
    return (factor if ring.degree(factor, "y") < 1 else None), square


def _top_root(ring: Ring, factor: Polynomial) -> sympy.Expr | None:
    """The largest real root; 0, which never blows up, for a rational factor that has none."""
    if ring.degree(factor, "x") <= 2:
        return stable_roots(ring, factor)[-1]
    if not is_rational(ring, factor):
        return None
    coefficients = integer_coefficients(ring, factor)
    check_root_size(coefficients)
    count = len(real_root_balls(coefficients, _COUNTING_BITS))
    return indexed_root(coefficients, count - 1) if count else sympy.S.Zero


def _pole(rate: sympy.Expr) -> sympy.Expr:
    if is_never_negative(-rate):
        return sympy.oo
    if is_always_positive(rate):
        return 1 / rate
    return sympy.Piecewise((1 / rate, rate > 0), (sympy.oo, True))


def _quadratic_time(ring: Ring, factor: Polynomial, top: sympy.Expr) -> sympy.Expr:
    """The condition has no square root, since sympy refuses to compare one that is not real."""
    low, middle, _ = map(ring.expression, ring.coefficients(factor, "x"))
    gap = ring.expression(discriminant(ring, factor))
    if top.has(sympy.I) or is_never_negative(-gap):
        if is_never_zero(gap):
            return sympy.oo
        is_double = sympy.Eq(_without_scale(ring, discriminant(ring, factor)), 0)
        return sympy.Piecewise((_pole(-middle / 2), is_double), (sympy.oo, True))
    # A negative product makes the roots real, so a positive sum leaves only the one condition.
    has_sum, has_product = _is_negative(middle), _is_negative(low)
    blows_up = (gap >= 0) if has_sum == sympy.true else has_product | ((gap >= 0) & has_sum)
    return sympy.Piecewise((1 / top, blows_up), (sympy.oo, True))


def _is_negative(value: sympy.Expr) -> sympy.Basic:
    if is_never_negative(value):
        return sympy.false
    return sympy.true if is_always_positive(-value) else value < 0


def _tangent_time(ring: Ring, top: sympy.Expr, square: Polynomial) -> sympy.Expr:
    omega = square_root(ring, square)
    time = sympy.atan2(omega, top) / omega
    if is_never_zero(ring.expression(square)):
        return time
    zeros = _without_scale(ring, square)
    return sympy.Piecewise((time, sympy.Ne(zeros, 0)), (_pole(_at_the_zero(top, zeros)), True))


def _at_the_zero(value: sympy.Expr, zeros: sympy.Expr) -> sympy.Expr:
    """With its number for the symbol, if ``zeros`` vanishes at just one. Otherwise as it is."""
    if len(zeros.free_symbols) == 1:
        (symbol,) = zeros.free_symbols
        offset, slope = zeros.xreplace({symbol: 0}), zeros.diff(symbol)
        if zeros.is_polynomial(symbol) and slope.is_Rational and slope != 0:
            there = value.xreplace({symbol: -sympy.S(offset) / slope})
            return value if there.has(sympy.nan, sympy.zoo, sympy.I) else there
    return value


def _without_scale(ring: Ring, polynomial: Polynomial) -> sympy.Expr:
    """An expression with the same zeros, and no repeated factor."""
    return sympy.Mul(*(ring.expression(factor) for factor, _ in polynomial.factor_squarefree()[1]))


def _extreme(choose: type[sympy.Expr], values: list[sympy.Expr]) -> sympy.Expr:
    """Unevaluated, since sympy would try at length to order the formulas."""
    distinct = list(dict.fromkeys(values))
    return distinct[0] if len(distinct) == 1 else choose(*distinct, evaluate=False)
