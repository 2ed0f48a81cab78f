"""The order of convergence of a solver with fixed steps."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.on_demand import from_report, import_pandas
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.tables import Blocks, Table, Tabulated
from symbolic_balance.support.text import quoted
from symbolic_balance.testing.search import Mismatch
from symbolic_balance.testing.strategies import as_share, time_towards_blowup
from symbolic_balance.testing.trials import Trial, name_of, require_function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STEPS = 10**9
# It blows up under both models, and has no symmetry that could hide a term of the error. It also
# turns. Plain growth is like x' = x^2, on which the error of Dormand and Prince's fifth-order
# method changes sign just above the rounding error, and so shows too low an order.
_START = [[3, 1, 3], [-2, 2, 3], [-3, -1, 1]]
_STEPS = sorted({factor << doublings for factor in (2, 3) for doublings in range(10)})
_ROUNDING = 2e-14  # times the flow's magnification; a smaller error says little of the method
_FITTED = 3  # runs: the finest ones, where the leading term of the error rules
_SHORTFALL = 0.3  # that the later terms may take off the measured order
_MAX_ORDER = 100
_REPEATS, _REPEATED_BELOW = 3, 0.02  # seconds; the time of one short run is mostly noise


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Tabulated):
    """How a solver's error falls as it takes more steps. :func:`check_order` makes one.

    Attributes:
        name: The solver's.
        model: ``"x2"`` or ``"xxt"``.
        x0: The starting matrix.
        t: The time at which the errors were measured.
        order: The slope of the error against the step size, both logarithmic, in the three finest
            runs that are above the rounding error.
        steps: The number of steps of each run.
        errors: The relative error of each, in the Frobenius norm; infinity if it overflowed.
        seconds: The time that each took; for a short run, the best of three.
        fitted: The numbers of steps from which ``order`` comes.
    """

    name: str
    model: Model
    x0: np.ndarray
    t: float
    order: float
    steps: tuple[int, ...]
    errors: tuple[float, ...]
    seconds: tuple[float, ...]
    fitted: tuple[int, ...]

    def plot(self, *others: Convergence) -> Figure:
        """A work-precision plot: the error against steps and seconds, beside other solvers'."""
        for other in others:
            if not isinstance(other, Convergence):
                raise InputError(f"{quoted(other)} is not a result of check_order.")
            if (other.model, other.t, other.x0.tolist()) != (self.model, self.t, self.x0.tolist()):
                raise InputError(
                    "These solvers ran different problems. Give check_order the same model, x0 "
                    "and fraction for each."
                )
        return from_report("convergence_figure").convergence_figure([self, *others])

    def to_frame(self) -> Any:
        """A pandas frame with the columns ``steps``, ``error`` and ``seconds``."""
        columns = {"steps": self.steps, "error": self.errors, "seconds": self.seconds}
        return import_pandas().DataFrame(columns)

    def _blocks(self) -> Blocks:
        rows = [(f"{n:,}", f"{e:.2e}") for n, e in zip(self.steps, self.errors, strict=True)]
        return [
            f"{self.name} has order {self.order:z.2f} under {EQUATIONS[self.model]}, measured from "
            f"{self.fitted[0]:,} to {self.fitted[-1]:,} steps.",
            Table(["Steps", "Error"], rows),
        ]


def check_order(
    solver: Callable[[np.ndarray, float, int], Any],
    model: str = "xxt",
    *,
    order: float | None,
    x0: Any = None,
    fraction: float = 0.5,
    steps: Iterable[int] | None = None,
) -> Convergence:
    """Check that the error of ``solver(x0, t, steps)`` falls at least like ``steps ** -order``.

    >>> def euler(x, t, steps):
    ...     for _ in range(steps):
    ...         x = x + t / steps * (x @ x.T)
    ...     return x
    >>> round(check_order(euler, order=1).order, 2)
    1.0

    :param solver: returns X(t), from that many equal steps.
    :param order: what the method promises. The measured order may fall short of it by 0.3. None
        only measures.
    :param x0: the starting matrix; by default a 3 x 3 one without any symmetry.
    :param fraction: ``t``, as a share of the blow-up time.
    :param steps: the numbers of steps to try. The default is 2, 3, 4, 6, 8, 12, ... 1,536. The
        runs end early once only the rounding error is left.
    :raises AssertionError: with the errors, if the order is lower.
    """
    __tracebackhide__ = True
    require_function(solver)
    flow, counts, promised = as_model(model), _as_steps(steps), _as_order(order)
    start = as_matrix(_START if x0 is None else x0).to_numpy()
    end = time_towards_blowup(start, flow, as_share(fraction))
    trial = Trial(solver, start, end, flow)
    try:
        floor = _ROUNDING * trial.magnification()
    except UndecidedError:
        raise InputError("Doubles keep no digit of X(t) there. Lower the fraction.") from None
    try:
        runs = _runs(trial, counts, floor)
    except Mismatch as mismatch:
        raise AssertionError(f"Under {EQUATIONS[flow]}, {mismatch}") from mismatch.__cause__
    taken, errors, seconds = zip(*runs, strict=True)
    finest = [(count, error) for count, error, _ in runs if error > floor][-_FITTED:]
    if len(finest) < _FITTED:
        raise InputError(
            f"With {taken[-1]:,} steps only the rounding error is left, so no order can be "
            "measured. Raise the fraction or give fewer steps, and see that the solver uses them."
        )
    fitted = tuple(count for count, _ in finest)
    if any(math.isinf(error) for _, error in finest):
        raise AssertionError(
            f"Under {EQUATIONS[flow]}, the result holds NaN or infinity with as many as "
            f"{max(count for count, error in finest if math.isinf(error)):,} steps."
        )
    log_steps, log_errors = np.log(finest).T
    measured = -float(np.polyfit(log_steps, log_errors, 1)[0])
    found = Convergence(name_of(solver), flow, start, end, measured, taken, errors, seconds, fitted)
    if promised is not None and measured < promised - _SHORTFALL:
        raise AssertionError(f"The order is below {promised:g}: {found}")
    return found


def _runs(trial: Trial, counts: list[int], floor: float) -> list[tuple[int, float, float]]:
    runs = []
    for count in counts:
        seconds: list[float] = []
        while len(seconds) < _REPEATS and sum(seconds) < _REPEATED_BELOW:
            began = time.perf_counter()
            with np.errstate(all="ignore"):  # a few long steps may well overflow
                values = trial.run(count)
            seconds.append(time.perf_counter() - began)
        error = trial.error(values)
        runs.append((count, error, min(seconds)))
        if error <= floor:
            break
    return runs


def _as_order(order: Any) -> float | None:
    if order is None:
        return None
    exact = as_fraction(order, "order")
    if not _SHORTFALL < exact <= _MAX_ORDER:
        raise InputError(
            f"order must be above {_SHORTFALL} and at most {_MAX_ORDER}, not {quoted(order)}."
        )
    return float(exact)


def _as_steps(steps: Any) -> list[int]:
    if steps is None:
        return _STEPS
    listed = steps if np.iterable(steps) else [steps]
    counts = sorted({as_count(count, "A number of steps", 1, MAX_STEPS) for count in listed})
    if len(counts) < _FITTED:
        raise InputError(f"steps needs {_FITTED} different numbers or more, such as [10, 20, 40].")
    return counts
