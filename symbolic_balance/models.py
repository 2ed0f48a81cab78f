"""The two models, and their right-hand sides."""

from typing import Any, Literal

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

Model = Literal["x2", "xxt"]

EQUATIONS: dict[Model, str] = {"x2": "X' = X X", "xxt": "X' = X X^T"}


def as_model(name: object) -> Model:
    """The model of that name."""
    for model in EQUATIONS:
        if isinstance(name, str) and name.lower() == model:
            return model
    raise InputError(f"Unknown model {quoted(name)}. Use x2 for X' = X X or xxt for X' = X X^T.")


def as_models(name: object) -> tuple[Model, ...]:
    """One model, or the two for "both"."""
    return tuple(EQUATIONS) if name == "both" else (as_model(name),)


def velocity(x: Any, model: Model) -> Any:
    """X' at X, for a numpy, sympy or mpmath matrix."""
    return x @ (x if model == "x2" else x.T)
