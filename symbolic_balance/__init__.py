"""Exact answers for the social balance models X' = X X and X' = X X^T.

V. A. Traag, P. Van Dooren and P. De Leenheer, "Dynamical Models Explaining Social Balance and
Evolution of Cooperation", PLoS ONE 8(4): e60063 (2013).

The names in ``__all__`` are the public interface. Each loads its module on first use, so that
importing the package costs nothing.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from symbolic_balance.support.moved import MovedModules

__version__ = "0.1.0"

sys.meta_path.append(MovedModules())

if TYPE_CHECKING:
    from symbolic_balance import testing as testing
    from symbolic_balance.errors import BalanceError as BalanceError
    from symbolic_balance.errors import InputError as InputError
    from symbolic_balance.errors import LimitError as LimitError
    from symbolic_balance.errors import PastBlowupError as PastBlowupError
    from symbolic_balance.errors import UndecidedError as UndecidedError
    from symbolic_balance.evolution import fixation as fixation
    from symbolic_balance.evolution import threshold as threshold
    from symbolic_balance.examples import example as example
    from symbolic_balance.integration import integrate as integrate
    from symbolic_balance.matrix import LabelledMatrix as LabelledMatrix
    from symbolic_balance.readers import read as read
    from symbolic_balance.solutions import BlowupTime as BlowupTime
    from symbolic_balance.solutions import Outcome as Outcome
    from symbolic_balance.solutions import Solution as Solution
    from symbolic_balance.solutions import solve as solve
    from symbolic_balance.solutions.noise.margin import Margin as Margin
    from symbolic_balance.solutions.noise.sensitivity import Sensitivity as Sensitivity
    from symbolic_balance.solutions.noise.set_solution import SetSolution as SetSolution
    from symbolic_balance.solutions.noise.time_range import TimeRange as TimeRange
    from symbolic_balance.surveys import survey as survey
    from symbolic_balance.sweeps import sweep as sweep
    from symbolic_balance.symbolic import derive as derive
    from symbolic_balance.symbolic import t as t

_HOMES = {
    "BalanceError": "errors",
    "InputError": "errors",
    "LimitError": "errors",
    "PastBlowupError": "errors",
    "UndecidedError": "errors",
    "LabelledMatrix": "matrix",
    "example": "examples",
    "read": "readers",
    "solve": "solutions",
    "Solution": "solutions",
    "BlowupTime": "solutions",
    "Outcome": "solutions",
    "SetSolution": "solutions.noise.set_solution",
    "TimeRange": "solutions.noise.time_range",
    "Sensitivity": "solutions.noise.sensitivity",
    "Margin": "solutions.noise.margin",
    "t": "symbolic",
    "derive": "symbolic",
    "integrate": "integration",
    "survey": "surveys",
    "sweep": "sweeps",
    "fixation": "evolution",
    "threshold": "evolution",
}

__all__ = [*_HOMES, "testing"]


def __getattr__(name: str) -> Any:
    if name == "testing":
        return import_module(f"{__name__}.testing")
    if name in _HOMES:
        found = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
