"""What the flow really does, according to the integrator, which knows no closed form."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from proofs_checks.framework.evidence import Check
from proofs_checks.framework.findings import (
    DEFAULT_TOLERANCE,
    Finding,
    Test,
    agree,
    expect,
    rounded,
)
from proofs_checks.framework.searches import instances
from symbolic_balance.balance import faction_signs
from symbolic_balance.errors import PastBlowupError, UndecidedError
from symbolic_balance.integration import Ending, integrate
from symbolic_balance.models import Model
from symbolic_balance.solutions import solve

# A limit of rank two or more repels, so the integrator stops short of it, typically by 1e-6.
TIE_ERROR = 1e-3
_ERROR_MARGIN = 10  # the integrator's errors are estimates


@dataclass(frozen=True)
class End:
    """The blow-up time, infinite if there is none, and the limit of X/|X| with its error."""

    time: float
    limit: np.ndarray
    error: float

    @property
    def signs(self) -> np.ndarray:
        """The signs of the limit, with 0 for an entry within its error of zero."""
        return np.where(np.abs(self.limit) > self.error, np.sign(self.limit), 0).astype(int)

    @property
    def balanced(self) -> bool:
        return faction_signs(self.signs) is not None

    def comes_at(self, time: Any) -> Finding:
        return agree("the blow-up time", self.time, float(time))

    def has_limit(self, limit: Any) -> Finding:
        tolerance = max(DEFAULT_TOLERANCE, self.error)
        return agree("the limit", self.limit, limit, tolerance=tolerance)

    def has_balance(self, claimed: bool = True) -> Finding:
        found = "balanced" if self.balanced else "not balanced"
        return expect(self.balanced == claimed, f"the limit {rounded(self.limit, 3)} is {found}")


def end_of(x0: Any, model: Model) -> End:
    """Integrate to the end. Several claims look at the same starts, so the last few are kept."""
    return _end_of(tuple(map(tuple, np.asarray(x0).tolist())), model)


@lru_cache(maxsize=4096)
def _end_of(x0: tuple[tuple[Any, ...], ...], model: Model) -> End:
    run = integrate(x0, model)
    if run.outcome is Ending.UNDECIDED:
        raise UndecidedError(run.reason)
    if run.limit is None:
        return End(run.blowup_time, run.direction, TIE_ERROR)
    return End(run.blowup_time, run.limit, _ERROR_MARGIN * run.limit_error)


def solved_instances(what: str, model: Model, cases: Iterable[Any], test: Test) -> Check:
    """Exact starts, on which the solver must also confirm the integrator's time and limit."""

    def confirmed(case: Any) -> Any:
        x0 = case["X0"] if isinstance(case, dict) else case.X0
        with warnings.catch_warnings():
            # The solver cannot prove the ties that some instances were built to have.
            warnings.filterwarnings("ignore", ".*numerical tie")
            solution = solve(x0, model)
            time, limit = solution.blowup_time(digits=15).value, solution.limit(digits=15)
        end = end_of(x0, model)
        if not (end.comes_at(time) and end.has_limit(doubles(limit.tolist()))):
            raise ArithmeticError("solve() and integrate() disagree")
        return test(case)

    return instances(f"{what}, as solve() confirms", cases, confirmed)


def states(x0: Any, model: Model, times: Sequence[Any]) -> np.ndarray:
    """X at times when the statement says it exists. An earlier blow-up refutes the statement."""
    try:
        return integrate(x0, model, times=times).values
    except PastBlowupError as error:
        raise AssertionError(str(error).split(". ")[0]) from None


def early_time(*starts: Any) -> float:
    """A time that these starts reach in either model, since the spectral norm has z' <= z^2."""
    return 0.9 / max(1.0, *(float(np.linalg.norm(doubles(x0), 2)) for x0 in starts))


def doubles(matrix: Any) -> np.ndarray:
    return np.array(matrix, dtype=float)


def unit(matrix: Any) -> np.ndarray:
    """The matrix over its Frobenius norm."""
    return doubles(matrix) / math.hypot(*doubles(matrix).flat)
