"""One agent: x' = x^2, which is both models at once. The variables separate."""

import sympy

from symbolic_balance.symbolic.algebra.substitution import require_solution
from symbolic_balance.symbolic.variables import t, x0

x = sympy.Symbol("x", real=True)


def elapsed_time() -> sympy.Expr:
    """The time from x_0 to x: the integral of dx / x^2."""
    antiderivative = sympy.integrate(1 / x**2, x)
    return antiderivative - antiderivative.subs(x, x0)


def scalar_solution(start: sympy.Expr = x0) -> sympy.Expr:
    """x(t) with x(0) = start.

    >>> scalar_solution(sympy.Integer(2))
    2/(1 - 2*t)
    """
    (solution,) = sympy.solve(elapsed_time() - t, x)
    numerator, denominator = sympy.fraction(solution)
    unit = denominator.subs(t, 0)
    solution = (numerator / unit) / sympy.expand(denominator / unit)
    require_solution(sympy.Matrix([solution]), sympy.Matrix([x0]), "x2")
    return solution.subs(x0, start)


def scalar_blowup_time(start: sympy.Expr = x0) -> sympy.Expr:
    """The pole of x(t) if it lies ahead, else infinity."""
    (pole,) = sympy.solve(sympy.denom(scalar_solution()), t)
    return sympy.Piecewise((pole, x0 > 0), (sympy.oo, True)).subs(x0, start)
