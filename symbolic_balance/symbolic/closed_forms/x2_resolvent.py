"""X' = X X for a given matrix: rational functions of t, without any eigenvalue.

If P' = -Q and Q' = 0, then X = Q P^-1 has X' = X X. So Q = X0 and P = I - t X0, and Cramer's rule
gives X(t). Every denominator divides det P, which has no zero before the blow-up.
"""

import sympy

from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring
from symbolic_balance.symbolic.algebra.spectrum import leverrier
from symbolic_balance.symbolic.closed_forms.form import (
    Abbreviations,
    Form,
    fractions,
    require_fraction_solves,
)
from symbolic_balance.symbolic.closed_forms.page import if_short, is_short, named_matrices
from symbolic_balance.symbolic.derivation import step
from symbolic_balance.symbolic.variables import t


def resolvent_fraction(ring: Ring, start: Array) -> tuple[Array, Polynomial]:
    """X0 adj(I - t X0) and det(I - t X0)."""
    scalars, matrices = leverrier(ring, start)
    numerators, denominator = start * 0, ring.one
    for k, adjugate in enumerate(matrices):
        numerators = numerators + ring.scaled(ring.product(start, adjugate), ring["t"] ** k)
        denominator += scalars[k + 1] * ring["t"] ** (k + 1)
    return numerators, denominator


def resolvent_form(ring: Ring, given: sympy.Matrix, start: Array, names: Abbreviations) -> Form:
    numerators, denominator = resolvent_fraction(ring, start)
    checks = require_fraction_solves(
        ring, start, numerators, denominator, "x2", lambda p: p.derivative("t")
    )
    text = (
        "If `P' = -Q` and `Q' = 0`, then `X = Q P^-1` solves `X' = X X`. Integrate from `P = I` "
        "and `Q = X0`. The first positive zero of `det P`, if there is one, is the blow-up time."
    )
    determinant = ring.expression(denominator)
    linear = step(text, ("P", sympy.eye(given.rows) - t * given), ("det P", determinant))
    solution = fractions(ring, given, start, numerators, denominator, {}, names)
    x0, p = named_matrices("X_0 P", given.rows)
    brief = step(
        text,
        ("P", sympy.Identity(given.rows) - t * x0),
        *if_short("det P", determinant),
        ("X(t)", solution if is_short(solution) else x0 * p.I),
    )
    return Form(solution, [linear], [brief], checks)
