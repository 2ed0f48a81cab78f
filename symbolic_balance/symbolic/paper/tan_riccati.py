"""The 2 x 2 blocks X = s I + a J, J = [[0, 1], [-1, 0]], that start at alpha I + beta J.

These matrices multiply as the complex numbers s + i a do, and both models keep their form.
Under X X that number obeys the scalar equation. Under X X^T, a stays at beta and s obeys the
Riccati equation s' = s^2 + beta^2. Lemmas 1 and 4 of Traag, Van Dooren and De Leenheer (2013).
"""

from functools import cache

import sympy

from symbolic_balance.models import Model, velocity
from symbolic_balance.symbolic.algebra.substitution import require_solution, require_zero
from symbolic_balance.symbolic.paper.scalar import scalar_solution
from symbolic_balance.symbolic.variables import a, alpha, beta, s, t

_speed = sympy.Dummy("b", positive=True)  # |beta|


def block(diagonal: sympy.Expr, skew: sympy.Expr) -> sympy.ImmutableMatrix:
    """diagonal I + skew J."""
    return sympy.ImmutableMatrix([[diagonal, skew], [-skew, diagonal]])


def block_rates(model: Model) -> tuple[sympy.Expr, sympy.Expr]:
    """s' and a', read off the model's right-hand side."""
    rate = velocity(block(s, a), model)
    require_zero(rate - block(*rate[0, :]), "X' is again of the form s I + a J")
    return rate[0, 0], rate[0, 1]


def parts(number: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The real and imaginary parts of a fraction whose symbols are all real."""
    numerator, denominator = sympy.fraction(sympy.together(number))
    mirrored = denominator.subs(sympy.I, -sympy.I)
    real, imaginary = sympy.expand(numerator * mirrored).as_independent(sympy.I, as_Add=True)
    norm = sympy.expand(denominator * mirrored)
    return real / norm, sympy.expand(imaginary / sympy.I) / norm


def circle_invariant() -> sympy.Expr:
    """c(s, a), constant under X X: w' = w^2 makes (1/w)' = -1, which is real."""
    invariant = -parts(1 / (s + sympy.I * a))[1]
    s_rate, a_rate = block_rates("x2")
    require_zero(invariant.diff(s) * s_rate + invariant.diff(a) * a_rate, "c is constant")
    return invariant


def circle_centre() -> sympy.Expr:
    """The orbit under X X is the circle through the origin about (0, this), for beta != 0."""
    centre = 1 / (2 * circle_invariant().subs({s: alpha, a: beta}))
    now = circle_solution()
    require_zero(now[0, 0] ** 2 + (now[0, 1] - centre) ** 2 - centre**2, "the orbit is a circle")
    return centre


@cache
def circle_solution() -> sympy.ImmutableMatrix:
    """X(t) under X X."""
    solution = block(*parts(scalar_solution(alpha + sympy.I * beta)))
    require_solution(solution, block(alpha, beta), "x2")
    return solution


def circle_limit() -> sympy.ImmutableMatrix:
    """The limit of X/|X| under X X as t grows, for beta != 0."""
    leading = circle_solution().applyfunc(lambda entry: sympy.limit(t * entry, t, sympy.oo))
    return leading / leading.norm()


@cache
def _riccati_time() -> sympy.Expr:
    rate = block_rates("xxt")[0].subs(a, _speed)
    antiderivative = sympy.integrate(1 / rate, s)
    return antiderivative - antiderivative.subs(s, alpha)


def tangent_elapsed_time() -> sympy.Expr:
    """The time from alpha to s under X X^T: the integral of ds / (s^2 + beta^2)."""
    return _riccati_time().subs(_speed, abs(beta))


@cache
def tangent_solution() -> sympy.ImmutableMatrix:
    """X(t) under X X^T, for beta != 0 of either sign."""
    (diagonal,) = sympy.solve(_riccati_time() - t, s)
    for skew in (_speed, -_speed):
        require_solution(block(diagonal, skew), block(alpha, skew), "xxt")
    return block(diagonal.subs(_speed, abs(beta)), beta)


@cache
def tangent_pole() -> sympy.Expr:
    """t* under X X^T, for beta != 0 of either sign: the time that s takes to reach infinity."""
    pole = sympy.limit(_riccati_time(), s, sympy.oo)
    (tangent,) = tangent_solution()[0, 0].subs(abs(beta), _speed).atoms(sympy.tan)
    require_zero(tangent.args[0].subs(t, pole) - sympy.pi / 2, "t* is the tangent's first pole")
    return sympy.together(pole).subs(_speed, abs(beta))


def tangent_limit() -> sympy.ImmutableMatrix:
    """The limit of X/|X| under X X^T, where s grows without bound and a stays."""
    state = block(s, beta)
    norm = sympy.sqrt((state * state.T).trace())
    return state.applyfunc(lambda entry: sympy.limit(entry / norm, s, sympy.oo))
