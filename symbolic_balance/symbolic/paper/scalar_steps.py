"""The topic "scalar": one agent, told step by step."""

from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.paper import scalar
from symbolic_balance.symbolic.printing.sentences import sentences


def scalar_steps(model: Model, size: int) -> Derivation:
    solution = scalar.scalar_solution()
    steps = (
        step("With one agent, both models are the same equation.", ("x'", scalar.x**2)),
        step(
            "Separate the variables, and integrate from `x_0` to `x`.", ("t", scalar.elapsed_time())
        ),
        step("Solve for `x`. The result also holds for `x_0 = 0`.", ("x(t)", solution)),
        step("It blows up if its pole lies ahead.", ("t*", scalar.scalar_blowup_time())),
    )
    checks = ("`x' = x^2`, by substitution", "`x(0) = x_0`")
    return Derivation("scalar", "One agent", tuple(EQUATIONS), steps, sentences(checks), solution)
