"""One call of a user's routine: what it should return, and how to report what it did."""

import math
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.integration.dormand_prince import NOISE
from symbolic_balance.integration.run import integrate
from symbolic_balance.models import Model
from symbolic_balance.solutions import solve
from symbolic_balance.support.text import quoted, shortened
from symbolic_balance.testing.search import Mismatch

REFERENCE_DIGITS = 20  # so that the exact answer rounds to the nearest double


class Trial:
    """A solver, asked for X at one time."""

    def __init__(self, solver: Any, x0: np.ndarray, time: float, model: Model) -> None:
        self._solver, self._x0, self._time, self._model = solver, x0, time, model
        self._exact = np.array(solve(x0, model).at(time, REFERENCE_DIGITS).tolist(), dtype=float)

    def run(self, *more: Any) -> np.ndarray:
        """What the solver returns, if that is a real array of the right shape."""
        try:
            answer = self._solver(self._x0.copy(), self._time, *more)
        except Exception as error:
            raise self.failure(raised(error), "nothing", *more) from error
        values = real_array(answer)
        if values is None:
            fault = "the result is not an array of real numbers."
            raise self.failure(fault, shortened(repr(answer), 200), *more)
        if values.shape != self._x0.shape:
            fault = f"the result has the shape {values.shape}, not {self._x0.shape}."
            raise self.failure(fault, shortened(str(values.tolist()), 200), *more)
        return values

    def error(self, values: np.ndarray) -> float:
        """Relative, in the Frobenius norm."""
        if not np.isfinite(values).all():
            return math.inf
        # hypot neither overflows nor underflows where a sum of squares would.
        distance, size = math.hypot(*(values - self._exact).flat), math.hypot(*self._exact.flat)
        return distance / size if size else math.inf if distance else 0.0

    def magnification(self) -> float:
        """How much the flow magnifies small errors made all along the way."""
        run = integrate(self._x0, self._model, times=[self._time])
        return max(1.0, float(run.value_errors[0]) / NOISE)

    def failure(self, fault: str, returned: Any, *more: Any) -> Mismatch:
        shown = {"t": self._time, "expected": self._exact.tolist(), "returned": returned}
        return mismatch(self._solver, fault, self._x0, self._time, *more, **shown)


def require_function(routine: Any) -> None:
    if not callable(routine):
        raise InputError(f"{quoted(routine)} is not a function. Pass the function, uncalled.")


def name_of(routine: Any) -> str:
    name = getattr(routine, "__name__", "")
    return name if name.isidentifier() else "solver"


def mismatch(routine: Any, fault: str, x0: np.ndarray, *more: Any, **shown: Any) -> Mismatch:
    """The report of ``routine(x0, *more)``."""
    arguments = ", ".join([f"np.array({x0.tolist()})", *map(repr, more)])
    lines = {"x0": x0.tolist(), **shown, "replay": f"{name_of(routine)}({arguments})"}
    return Mismatch("\n".join([fault, *(f"  {key:<8} = {value}" for key, value in lines.items())]))


def raised(error: Exception) -> str:
    return f"the routine raised {type(error).__name__}: {shortened(str(error), 200)}"


def real_array(answer: Any) -> np.ndarray | None:
    try:
        array = np.asarray(answer.tolist() if hasattr(answer, "tolist") else answer)
        real = answer is not None and array.dtype.kind in "fiuO"
        return array.astype(float) if real else None
    except (TypeError, ValueError, OverflowError):
        return None
