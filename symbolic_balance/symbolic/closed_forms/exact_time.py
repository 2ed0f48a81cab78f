"""The blow-up time of a matrix of numbers as an exact value, where the structure yields one.

Under X X, t* is 1/alpha for a real eigenvalue alpha of X0. Under X X^T, if S commutes with A^2,
the Riccati equation splits into the scalar ones s' = s^2 + omega^2. Then t* is
atan2(omega, alpha)/omega, or 1/alpha for omega = 0, for some eigenvalues alpha of S and omega^2 of
-A^2. So t* is among finitely many candidates from the connected groups. Ball arithmetic rules out
all that miss the given enclosure, and every other group must be proved not to blow up within it.
Only if the remaining candidates are provably equal is that value the answer.

The value is an extra. Whatever goes wrong on the way to it, the result is None and not an error.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import flint
import numpy as np
import sympy

from symbolic_balance.arithmetic.expressions import Balls
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model, as_model
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring, exceeds_digits
from symbolic_balance.symbolic.algebra.root_expressions import (
    CANCELLATION,
    check_root_size,
    discriminant,
    indexed_root,
    integer_coefficients,
    is_rational,
    real_root_balls,
    stable_roots,
)
from symbolic_balance.symbolic.algebra.second_opinion import misjudged
from symbolic_balance.symbolic.algebra.spectrum import commute, distinct_factors, groups, split
from symbolic_balance.symbolic.closed_forms.time_formula import time_formula

_PRECISION = 512  # bits, well above the 60 digits of an enclosure, on top of the entries' length
_LARGEST_EXPONENTIAL = 24  # agents in a group whose Hamiltonian is exponentiated in balls
_LARGEST_RATIO = 12  # of two frequencies, in lowest terms, at which equal times are looked for
_DEFAULT_ERROR = 1e-14  # of sympy's default evaluation, which has 15 digits

_Pair = tuple[sympy.Expr, sympy.Expr]  # omega and alpha
# A ball around a real root, and how to write the root down.
_Root = tuple[Any, Callable[[], sympy.Expr]]


class _NoExactValueError(Exception):
    """A candidate can be neither ruled out nor written down."""


def is_too_large(matrix: LabelledMatrix) -> bool:
    if matrix.is_rational:
        return matrix.size > size_limits.MAX_EXACT_AGENTS
    return matrix.size > size_limits.MAX_EXACT_SYMBOLIC_AGENTS


@sympy_turn()
def exact_blowup_time(
    matrix: LabelledMatrix, model: Model, enclosure: tuple[Fraction, Fraction] | None
) -> sympy.Expr | None:
    """t* as a sympy expression, or None where none is known.

    For a matrix of numbers, ``enclosure`` must be proved to contain a finite t*. For one with
    symbols it is None, and the result is a formula with its conditions: oo means no blow-up.
    """
    model = as_model(model)
    if is_too_large(matrix):
        return None
    try:
        terms = None if matrix.is_rational else size_limits.MAX_EXACT_TERMS
        given = matrix.to_sympy()
        ring = Ring(given, work=size_limits.MAX_EXACT_WORK, terms=terms)
        if not matrix.is_rational and misjudged(given) is not None:
            return None
        parts = [ring.matrix[np.ix_(members, members)] for members in groups(ring.matrix)]
        if any(exceeds_digits(part, size_limits.MAX_TOTAL_DIGITS // len(part)) for part in parts):
            return None
        if matrix.free_symbols:
            return time_formula(ring, parts, model)
        if enclosure is None:
            return None
        lower, upper = (flint.fmpq(end.numerator, end.denominator) for end in enclosure)
        length = max(c.height_bits() for x in (ring.one, *ring.matrix.flat) for c in x.coeffs())
        with precision(_PRECISION + length):
            time = flint.arb(lower).union(flint.arb(upper))
            found = [_candidates(ring, part, model, time) for part in parts]
            pairs = list(dict.fromkeys(pair for some in found for pair in some or ()))
            others = (part for part, some in zip(parts, found, strict=True) if some is None)
            if not pairs or not all(_is_regular(ring, part, time) for part in others):
                return None
            value = _common_time(pairs)
            return value if value is not None and _evaluates_to(value, time) else None
    except Exception:  # a limit, or one of sympy's many ways to fail on long numbers
        return None


def _evaluates_to(value: sympy.Expr, time: Any) -> bool:
    """Whether the value as sympy has simplified it, and as sympy evaluates it, is still t*."""
    enclose = Balls()
    ball = enclose(value)
    if not (ball.is_finite() and ball.overlaps(time)):
        return False
    return bool(abs(enclose(value.evalf()) / ball - 1) < _DEFAULT_ERROR)


def _candidates(ring: Ring, start: Array, model: Model, time: Any) -> list[_Pair] | None:
    """The pairs of one group whose time may lie in the ball. None for a group without structure."""
    symmetric, skew = split(start)
    if model == "x2" or ring.is_zero(skew):
        factors = distinct_factors(ring, start)
        return [(sympy.S.Zero, x) for factor in factors for x in _roots_in(ring, factor, 1 / time)]
    squared = -ring.without_relations().product(skew, skew)
    if not commute(ring, symmetric, squared):
        return None
    return list(_turning_candidates(ring, symmetric, squared, time))


def _turning_candidates(ring: Ring, symmetric: Array, squared: Array, time: Any) -> Iterator[_Pair]:
    factors = distinct_factors(ring, symmetric)
    for frequencies in distinct_factors(ring, squared):
        for square, write in _real_roots(ring, frequencies):
            if square < 0:
                continue
            omega = square.nonnegative_part().sqrt()
            if omega * time > flint.arb.pi():  # each time is below pi/omega
                continue
            needed = (omega * time).cos() / (time * (omega * time).sinc())  # omega cot(omega t)
            for factor in factors:
                yield from ((sympy.sqrt(write()), x) for x in _roots_in(ring, factor, needed))


def _is_regular(ring: Ring, start: Array, time: Any) -> bool:
    """Whether det P of a group is proved to have no zero in the ball."""
    size, enclose = len(start), Balls()
    if size > _LARGEST_EXPONENTIAL:
        return False
    symmetric, skew = split(start)
    squared = -ring.product(skew, skew)
    one, zero = sympy.eye(size), sympy.zeros(size)
    hamiltonian = zero.row_join(-one).col_join(ring.expressions(squared).row_join(zero))

    def balls(matrix: sympy.Matrix) -> Any:
        return flint.arb_mat([[enclose(entry) for entry in row] for row in matrix.tolist()])

    flow = (balls(hamiltonian) * time).exp() * balls(one.col_join(ring.expressions(symmetric)))
    return bool(abs(flint.arb_mat(flow.tolist()[:size]).det()) > 0)


def _roots_in(ring: Ring, factor: Polynomial, ball: Any) -> list[sympy.Expr]:
    """All the real roots of a polynomial that may lie in the ball."""
    enclose, value = Balls(), flint.arb(0)
    for coefficient in reversed(ring.coefficients(factor, "x")):
        value = value * ball + enclose(ring.expression(coefficient))
    if abs(value) > 0:
        return []
    return [write() for root, write in _real_roots(ring, factor) if root.overlaps(ball)]


def _real_roots(ring: Ring, factor: Polynomial) -> list[_Root]:
    """The real roots of a polynomial, and maybe those of its conjugates too."""
    degree, enclose = ring.degree(factor, "x"), Balls()
    if degree <= 2:
        if degree == 2 and enclose(ring.expression(discriminant(ring, factor))) < 0:
            return []
        roots = [(enclose(root), root) for root in stable_roots(ring, factor)]
        if not all(ball.is_finite() for ball, _ in roots):
            raise _NoExactValueError
        return [(ball, partial(sympy.sympify, root)) for ball, root in roots]
    if is_rational(ring, factor):
        coefficients = integer_coefficients(ring, factor)
        check_root_size(coefficients)
        balls = real_root_balls(coefficients, flint.ctx.prec)
        return [(ball, partial(indexed_root, coefficients, k)) for k, ball in enumerate(balls)]
    radicals = {name: r for name, r in ring.radicals.items() if ring.degree(factor, name) > 0}
    growth = math.prod(ring.degree(relation, name) for name, relation in radicals.items())
    if growth == 1 or degree * growth > size_limits.MAX_ROOT_DEGREE:
        raise _NoExactValueError
    for name, relation in radicals.items():
        factor = relation.resultant(factor, name)
    if not is_rational(ring, factor):
        raise _NoExactValueError
    monic = (part / part.leading_coefficient() for part, _ in factor.factor()[1])
    return [root for part in monic for root in _real_roots(ring, part)]


def _common_time(pairs: list[_Pair]) -> sympy.Expr | None:
    if not all(_same_time(pairs[0], pair) for pair in pairs[1:]):
        return None
    omega, alpha = min(pairs, key=lambda pair: sympy.count_ops(sympy.Tuple(*pair)))
    if omega == 0:
        return _reciprocal(alpha)
    return sympy.atan2(omega, alpha) / omega if omega.is_positive else None


def _same_time(first: _Pair, second: _Pair) -> bool:
    """Whether two times are proved equal.

    With omega_1/omega_2 = p/q and z = alpha + i omega, they are if z_1^q conj(z_2)^p is real:
    q arg z_1 - p arg z_2 is then a multiple of pi, and if it is small it is 0.
    """
    (omega, alpha), (other_omega, other_alpha) = first, second
    if omega == 0 or other_omega == 0:
        return omega == other_omega and sympy.expand(alpha - other_alpha) == 0
    ratio = omega / other_omega
    if not ratio.is_Rational or max(ratio.p, ratio.q) > _LARGEST_RATIO:
        return False
    enclose = Balls()
    angles = [flint.arb.atan2(*map(enclose, pair)) for pair in (first, second)]
    if not abs(ratio.q * angles[0] - ratio.p * angles[1]) < 1:
        return False
    product = (alpha + sympy.I * omega) ** ratio.q * (
        other_alpha - sympy.I * other_omega
    ) ** ratio.p
    return sympy.expand(product).coeff(sympy.I) == 0


def _reciprocal(alpha: sympy.Expr) -> sympy.Expr:
    """1/alpha for alpha > 0: the first positive root of the reversed polynomial, or radicals."""
    if type(alpha) is sympy.CRootOf:
        reverse = tuple(map(int, alpha.poly.all_coeffs()))
        balls = real_root_balls(reverse, _PRECISION)
        if not any(ball.contains(0) for ball in balls):
            negative = sum(ball < 0 for ball in balls)
            # 1/x keeps the sign, and reverses the order of the positive roots.
            return indexed_root(reverse, negative + len(balls) - 1 - alpha.index)
    rational, surd = alpha.as_coeff_Add()
    if rational != 0 and (surd**2).is_Rational and rational**2 != surd**2:
        enclose = Balls()
        if CANCELLATION * abs(enclose(rational - surd)) > abs(enclose(alpha)):
            return (rational - surd) / (rational**2 - surd**2)
    return 1 / alpha
