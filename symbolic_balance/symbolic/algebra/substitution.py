"""Checks by substitution. Each raises unless sympy reduces its residual to zero."""

from typing import Any

import sympy

from symbolic_balance.errors import BalanceError
from symbolic_balance.models import EQUATIONS, Model, velocity
from symbolic_balance.symbolic.variables import t


class CheckFailedError(BalanceError):
    """A derived formula did not pass its own check."""


def require(holds: bool, claim: str) -> None:
    if not holds:
        raise CheckFailedError(
            f"The check that {claim} failed, so the formula is withheld. This is a fault of the "
            "package: please report it."
        )


def vanishes(residual: Any) -> bool:
    """Whether an expression, or every entry of a matrix, is proved to be zero."""
    entries = residual if isinstance(residual, sympy.MatrixBase) else [residual]
    return all(entry == 0 or sympy.simplify(sympy.expand(entry)) == 0 for entry in entries)


def require_zero(residual: Any, claim: str) -> None:
    require(vanishes(residual), claim)


def require_solution(solution: sympy.Matrix, start: sympy.Matrix, model: Model) -> None:
    """Substitute X(t) into the model's equation, and compare X(0) with the start."""
    require_zero(solution.diff(t) - velocity(solution, model), EQUATIONS[model])
    require_zero(solution.subs(t, 0) - start, "X(0) = X0")
