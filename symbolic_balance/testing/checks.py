"""Checks of other people's solvers against the exact solutions.

A good solver is exact for a problem within ``rtol`` of the one posed. Near a blow-up such a
change grows, so both checks measure by how much, and allow for it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions import solve
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.tables import Blocks, Table, Tabulated
from symbolic_balance.support.text import quoted, shortened
from symbolic_balance.testing import strategies
from symbolic_balance.testing.search import Mismatch, smallest_mismatch
from symbolic_balance.testing.trials import (
    REFERENCE_DIGITS,
    Trial,
    mismatch,
    raised,
    real_array,
    require_function,
)

MAX_EXAMPLES = 1_000_000
_RTOL_RANGE = (1e-15, 0.1)  # from the rounding of the exact answer to no check at all
_TRIAL_DIRECTIONS = 6  # of a change of the start, each tried both ways
_TRIAL_MARGIN = 3  # since a random direction falls short of the worst one


@dataclass(frozen=True, eq=False, repr=False)
class WorstCase(Tabulated):
    """The largest error of a solver that passed :func:`check_solver`, and where it was.

    Attributes:
        error: The relative error in the Frobenius norm. It is above ``rtol`` only where the flow
            magnifies errors by at least as much.
        x0: The starting matrix.
        t: The time.
        blowup_time: t* of ``x0``, or infinity.
        examples: How many cases were judged.
    """

    error: float
    x0: np.ndarray
    t: float
    blowup_time: float
    examples: int

    def _blocks(self) -> Blocks:
        finite = math.isfinite(self.blowup_time)
        where = f"{self.t / self.blowup_time:.6g} of t*" if finite else "with no blow-up"
        rows = [
            ("Passed", f"{self.examples:,} example{'s' * (self.examples > 1)}"),
            ("Worst error", f"{self.error:.3g}"),
            ("x0", str(self.x0.tolist())),
            ("t", f"{self.t!r}, {where}"),
        ]
        return [Table([], rows, align="left", named_rows=True)]


def check_solver(
    solver: Callable[[np.ndarray, float], Any],
    model: str = "xxt",
    *,
    rtol: float = 1e-6,
    matrices: st.SearchStrategy[Any] | None = None,
    examples: int = 150,
    seed: int = 0,
    fraction: float = 0.99,
) -> WorstCase:
    """Check that ``solver(x0, t)`` returns X(t), and return the worst error with its place.

    >>> def resolvent(x0, t):
    ...     return x0 @ np.linalg.inv(np.eye(len(x0)) - t * x0)
    >>> check_solver(resolvent, "x2", examples=9).error < 1e-12
    True

    :param solver: takes a square float array and a float, and returns an array of that shape.
    :param rtol: the relative error allowed in the Frobenius norm, before it is multiplied by the
        factor by which the flow magnifies errors on the way to ``t``. The default leaves room for
        scipy's default ``atol``; tighten it to what your solver promises.
    :param matrices: a strategy for ``x0``; by default every family, with up to 4 agents.
    :param examples: how many pairs of a matrix and a time to try.
    :param seed: the same seed tries the same examples.
    :param fraction: how close to the blow-up to go, as a share of t*. A solver with fixed steps
        needs less than the default, such as 0.5.
    :raises AssertionError: with the simplest failing matrix and time, and how to replay them.
    """
    __tracebackhide__ = True
    flow, tolerance, share = as_model(model), _as_rtol(rtol), strategies.as_share(fraction)
    worst: tuple[float, np.ndarray, float] | None = None
    judged = 0

    def with_times(x0: np.ndarray) -> st.SearchStrategy[tuple[np.ndarray, float]]:
        return st.tuples(st.just(x0), strategies.times_before_blowup(x0, flow, fraction=share))

    def compare(case: tuple[np.ndarray, float]) -> None:
        nonlocal worst, judged
        error = _compare_values(solver, *case, flow, tolerance)
        judged += 1
        if worst is None or error > worst[0]:
            worst = error, *case

    _run(solver, flow, compare, _starts(matrices).flatmap(with_times), examples, seed)
    assert worst is not None  # a run that could judge nothing has raised
    return WorstCase(*worst, float(solve(worst[1], flow).blowup_time(REFERENCE_DIGITS)), judged)


def check_blowup_time(
    estimator: Callable[[np.ndarray], float | None],
    model: str = "xxt",
    *,
    rtol: float = 1e-6,
    matrices: st.SearchStrategy[Any] | None = None,
    examples: int = 150,
    seed: int = 0,
) -> None:
    """Check that ``estimator(x0)`` returns t*, or infinity or None if there is no blow-up.

    An estimate passes if it is about right for some matrix within a relative ``rtol`` of ``x0``.
    So where rounding decides whether there is a blow-up at all, either answer passes. The other
    arguments and the failure are those of :func:`check_solver`.
    """
    __tracebackhide__ = True
    flow, tolerance = as_model(model), _as_rtol(rtol)

    def compare(x0: np.ndarray) -> None:
        _compare_times(estimator, x0, flow, tolerance)

    _run(estimator, flow, compare, _starts(matrices), examples, seed)


def _as_rtol(rtol: Any) -> float:
    least, most = _RTOL_RANGE
    exact = as_fraction(rtol, "rtol")
    if not least <= exact <= most:
        raise InputError(f"rtol must be from {least:g} to {most:g}, not {quoted(rtol)}.")
    return float(exact)


def _starts(matrices: st.SearchStrategy[Any] | None) -> st.SearchStrategy[np.ndarray]:
    if matrices is None:
        return st.one_of(
            strategies.matrices(),
            strategies.symmetric_matrices(min_size=2),
            strategies.skew_matrices(),
            strategies.normal_matrices(min_size=2),
            strategies.balanced_matrices(min_size=2),
            strategies.jordan_matrices(),
            strategies.nearly_degenerate_matrices(),
        )
    if not isinstance(matrices, st.SearchStrategy):
        raise InputError(
            f"matrices must be a hypothesis strategy, not {quoted(matrices)}. For a list of "
            "matrices, pass hypothesis.strategies.sampled_from(that_list)."
        )
    return matrices.map(lambda x0: as_matrix(x0).to_numpy())


def _run(
    routine: Any,
    model: Model,
    compare: Callable[[Any], None],
    cases: st.SearchStrategy[Any],
    examples: int,
    seed: int,
) -> None:
    __tracebackhide__ = True
    require_function(routine)
    count = as_count(examples, "examples", 1, MAX_EXAMPLES)
    found = smallest_mismatch(compare, cases, count, as_count(seed, "seed", 0, 2**64 - 1))
    if found is not None:
        raise AssertionError(
            f"Under {EQUATIONS[model]}, {found}\nThe same check with seed={seed} finds it again."
        ) from found.__cause__


def _compare_values(solver: Any, x0: np.ndarray, time: float, model: Model, rtol: float) -> float:
    """The relative error, if it is within what is allowed."""
    trial = Trial(solver, x0, time, model)
    values = trial.run()
    if not np.isfinite(values).all():
        raise trial.failure("the result holds NaN or infinity.", values.tolist())
    error = trial.error(values)
    if error > rtol:
        try:
            allowed = rtol * trial.magnification()
        except UndecidedError:
            reject()  # no solver in doubles could be blamed here
        if error > allowed:
            fault = f"the relative error is {error:.3g}, and {allowed:.3g} is allowed."
            raise trial.failure(fault, values.tolist())
    return error


def _rate(x0: np.ndarray, model: Model) -> float:
    """1/t*, which unlike t* passes smoothly into "no blow-up"."""
    return 1 / float(solve(x0, model).blowup_time(digits=REFERENCE_DIGITS))


def _compare_times(estimator: Any, x0: np.ndarray, model: Model, rtol: float) -> None:
    exact = float(solve(x0, model).blowup_time(digits=REFERENCE_DIGITS))

    def failure(fault: str, returned: Any) -> Mismatch:
        return mismatch(estimator, fault, x0, expected=exact, returned=returned)

    try:
        answer: Any = estimator(x0.copy())
    except Exception as error:
        raise failure(raised(error), "nothing") from error
    estimate = real_array(math.inf if answer is None else answer)
    if estimate is None or estimate.shape or not estimate > 0:
        fault = "the result is not a positive number, infinity or None."
        raise failure(fault, shortened(str(answer), 200))
    excess = abs(1 / float(estimate) - 1 / exact) - rtol / exact
    if excess <= 0:
        return
    directions = np.random.default_rng(0).standard_normal((_TRIAL_DIRECTIONS, *x0.shape))
    directions += np.sign(directions)  # no entry is left nearly as it is
    for change in rtol * math.hypot(*x0.flat) * np.concatenate([directions, -directions]):
        if excess <= _TRIAL_MARGIN * abs(_rate(x0 + change, model) - 1 / exact):
            return
    fault = f"the blow-up time is off by more than a change of {rtol:g} in x0 would explain."
    raise failure(fault, answer)
