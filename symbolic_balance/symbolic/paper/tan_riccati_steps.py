"""The topic "block": alpha I + beta J, told step by step."""

import sympy

from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.paper import (
    tan_riccati,
)
from symbolic_balance.symbolic.printing.sentences import sentences
from symbolic_balance.symbolic.variables import alpha, beta


def block_steps(model: Model, size: int) -> Derivation:
    s_rate, a_rate = tan_riccati.block_rates(model)
    steps = [
        step(
            "Let `beta != 0`, of either sign. `X` stays of the form `s I + a J`, which leaves two "
            "equations.",
            ("X_0", tan_riccati.block(alpha, beta)),
            ("s'", s_rate),
            ("a'", a_rate),
        )
    ]
    checks = [f"`{EQUATIONS[model]}`, by substitution", "`X(0) = X0`"]
    if model == "x2":
        solution, centre = tan_riccati.circle_solution(), tan_riccati.circle_centre()
        steps += [
            step(
                "So `w = s + i a` obeys the scalar equation `w' = w^2`. Take the real and "
                "imaginary parts of its solution. Their denominator is `(1 - alpha t)^2 + (beta "
                "t)^2 > 0`.",
                ("X(t)", solution),
                ("t*", sympy.oo),
            ),
            step(
                "As `(1/w)' = -1` is real, the imaginary part `-c` of `1/w` is constant. The "
                "orbit is the circle `s^2 + (a - r)^2 = r^2`, with `r = 1/(2 c)`.",
                ("c", tan_riccati.circle_invariant()),
                ("r", centre),
            ),
            step(
                "`X` decays to 0, and `X/|X|` has a limit.", ("limit", tan_riccati.circle_limit())
            ),
        ]
        checks += ["`c` is constant", "`X(t)` lies on the circle"]
    else:
        solution = tan_riccati.tangent_solution()
        steps += [
            step(
                "So `a = beta`, and `s` obeys a Riccati equation. Separate the variables, and "
                "integrate from `alpha` to `s`.",
                ("t", tan_riccati.tangent_elapsed_time()),
            ),
            step("Solve for `s`.", ("X(t)", solution)),
            step(
                "`s` reaches infinity in a finite time, and `X/|X|` has a limit of rank two.",
                ("t*", tan_riccati.tangent_pole()),
                ("limit", tan_riccati.tangent_limit()),
            ),
        ]
        checks += ["both for `beta > 0` and for `beta < 0`", "`t*` is the tangent's first pole"]
    title = "The block alpha I + beta J"
    return Derivation("block", title, (model,), tuple(steps), sentences(checks), solution)
