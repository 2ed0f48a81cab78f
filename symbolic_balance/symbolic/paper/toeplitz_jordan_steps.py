"""The topics "jordan" and "complex-jordan", told step by step."""

import sympy

from symbolic_balance.models import Model
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.paper import (
    scalar,
    tan_riccati,
    toeplitz_jordan,
)
from symbolic_balance.symbolic.printing.sentences import sentences
from symbolic_balance.symbolic.variables import a, alpha, beta


def jordan_steps(model: Model, size: int) -> Derivation:
    polynomials = list(enumerate(toeplitz_jordan.toeplitz_polynomials(size), start=1))
    solution = toeplitz_jordan.toeplitz(toeplitz_jordan.toeplitz_entries(size))
    steps = (
        step(
            "`X` stays upper triangular and Toeplitz, with the first row `x_1, x_2, ...` Only the "
            "first equation is not linear.",
            ("X_0", toeplitz_jordan.toeplitz([a, 1, *[0] * size][:size])),
            *((f"{x}'", rate) for x, rate in toeplitz_jordan.toeplitz_rates(size).items()),
        ),
        step(
            "The scalar equation gives `x_1 = a z`. As `z' = a z^2`, the solution of `x' = 2 x_1 "
            "x` is `z^2`.",
            ("z", toeplitz_jordan.reciprocal()),
        ),
        step(
            "For `a != 0`, variation of constants gives one `x_i` after another, as polynomials "
            "`p_i(z)`. From `p_2` on they have no term below `z^2`.",
            *((f"p_{i}", p.as_expr()) for i, p in polynomials),
        ),
        step(
            "Their degrees and leading coefficients.",
            ("degrees", sympy.Matrix([[p.degree() for _, p in polynomials]])),
            ("leading", sympy.Matrix([[p.LC() for _, p in polynomials]])),
        ),
        step(
            "In `t` the powers of `1/a` cancel, so these hold for `a = 0` too. Induction gives "
            "`x_i` for every `i >= 2`, and so a block of any size.",
            ("X(t)", solution),
            ("x_i", toeplitz_jordan.general_entry()),
            ("t*", scalar.scalar_blowup_time(a)),
        ),
    )
    checks = (
        "each `p_i` in its equation and at `t = 0`",
        "the step of the induction, for a symbolic `i`",
    )
    title = f"A real Jordan block of size {size}"
    return Derivation("jordan", title, (model,), steps, sentences(checks), solution)


def complex_jordan_steps(model: Model, size: int) -> Derivation:
    entries = toeplitz_jordan.block_toeplitz_entries(size)
    start = [tan_riccati.block(alpha, beta), sympy.eye(2), *[sympy.zeros(2)] * size][:size]
    steps = (
        step(
            "Let `beta != 0` and `C = alpha I + beta J`. `X` stays block triangular and Toeplitz, "
            "with blocks `x_i` of the form `s I + a J`. These commute, so they obey the equations "
            "of a real Jordan block.",
            ("X_0", toeplitz_jordan.toeplitz(start)),
            *((f"{x}'", rate) for x, rate in toeplitz_jordan.toeplitz_rates(size).items()),
        ),
        step(
            "The same recursion solves them, with `C` for `a` and `Z = (I - t C)^-1` for `z`. So "
            "`x_1 = C Z`, and `x_i = t^(i-2) Z^i` for `i >= 2`.",
            ("Z", toeplitz_jordan.block_reciprocal()),
            *((f"x_{i}", entry) for i, entry in enumerate(entries, start=1)),
        ),
        step("The denominators are positive, so there is no blow-up.", ("t*", sympy.oo)),
    )
    checks = ("each block in its real 2 x 2 equation, by substitution", "`X(0) = X0`")
    title = f"A complex Jordan block of {size} x {size} blocks"
    return Derivation(
        "complex-jordan",
        title,
        (model,),
        steps,
        sentences(checks),
        toeplitz_jordan.toeplitz(entries),
    )
