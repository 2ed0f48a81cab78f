"""Checks of other people's solvers against the exact solutions.

A good solver is exact for a problem within ``rtol`` of the one posed. Near a blow-up such a
change grows, so both checks measure by how much, and allow for it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.integration.dormand_prince import NOISE
from symbolic_balance.integration.run import integrate
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions import solve
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.text import quoted, shortened
from symbolic_balance.testing import strategies
from symbolic_balance.testing.search import Mismatch, smallest_mismatch

MAX_EXAMPLES = 1_000_000
_RTOL_RANGE = (1e-15, 0.1)  # from the rounding of the exact answer to no check at all
_REFERENCE_DIGITS = 20  # so that the exact answer rounds to the nearest double
_TRIAL_DIRECTIONS = 6  # of a change of the start, each tried both ways
_TRIAL_MARGIN = 3  # since a random direction falls short of the worst one


def check_solver(
    solver: Callable[[np.ndarray, float], Any],
    model: str = "xxt",
    *,
    rtol: float = 1e-6,
    matrices: st.SearchStrategy[Any] | None = None,
    examples: int = 150,
    seed: int = 0,
) -> None:
    """Check that ``solver(x0, t)`` returns X(t), at times up to 0.99 of the blow-up time.

    >>> check_solver(lambda x0, t: x0 @ np.linalg.inv(np.eye(len(x0)) - t * x0), "x2", examples=9)

    :param solver: takes a square float array and a float, and returns an array of that shape.
    :param rtol: the relative error allowed in the Frobenius norm, before it is multiplied by the
        factor by which the flow magnifies errors on the way to ``t``. The default leaves room for
        scipy's default ``atol``; tighten it to what your solver promises.
    :param matrices: a strategy for ``x0``; by default every family, with up to 4 agents.
    :param examples: how many pairs of a matrix and a time to try.
    :param seed: the same seed tries the same examples.
    :raises AssertionError: with the simplest failing matrix and time, and how to replay them.
    """
    __tracebackhide__ = True
    flow, tolerance = as_model(model), _as_rtol(rtol)

    def with_times(x0: np.ndarray) -> st.SearchStrategy[tuple[np.ndarray, float]]:
        return st.tuples(st.just(x0), strategies.times_before_blowup(x0, flow))

    def compare(case: tuple[np.ndarray, float]) -> None:
        _compare_values(solver, *case, flow, tolerance)

    _run(solver, flow, compare, _starts(matrices).flatmap(with_times), examples, seed)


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

    An estimate passes if changing ``x0`` by ``rtol`` moves 1/t* about as far as the estimate is
    off. So where rounding decides whether there is a blow-up at all, either answer passes.
    The other arguments and the failure are those of :func:`check_solver`.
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
    if not callable(routine):
        raise InputError(f"{quoted(routine)} is not a function. Pass the function, uncalled.")
    count = as_count(examples, "examples", 1, MAX_EXAMPLES)
    mismatch = smallest_mismatch(compare, cases, count, as_count(seed, "seed", 0, 2**64 - 1))
    if mismatch is not None:
        raise AssertionError(
            f"Under {EQUATIONS[model]}, {mismatch}\nThe same check with seed={seed} finds it again."
        ) from mismatch.__cause__


def _mismatch(
    routine: Any, fault: str, x0: np.ndarray, time: float | None, **shown: Any
) -> Mismatch:
    name = getattr(routine, "__name__", "")
    arguments = f"np.array({x0.tolist()})" + ("" if time is None else f", {time!r}")
    lines = {
        "x0": x0.tolist(),
        **({} if time is None else {"t": time}),
        **shown,
        "replay": f"{name if name.isidentifier() else 'solver'}({arguments})",
    }
    return Mismatch("\n".join([fault, *(f"  {key:<8} = {value}" for key, value in lines.items())]))


def _raised(error: Exception) -> str:
    return f"the routine raised {type(error).__name__}: {shortened(str(error), 200)}"


def _compare_values(solver: Any, x0: np.ndarray, time: float, model: Model, rtol: float) -> None:
    exact = np.array(solve(x0, model).at(time, digits=_REFERENCE_DIGITS).tolist(), dtype=float)

    def failure(fault: str, returned: Any) -> Mismatch:
        return _mismatch(solver, fault, x0, time, expected=exact.tolist(), returned=returned)

    try:
        answer = solver(x0.copy(), time)
    except Exception as error:
        raise failure(_raised(error), "nothing") from error
    values = _real_array(answer)
    if values is None:
        raise failure("the result is not an array of real numbers.", shortened(repr(answer), 200))
    if values.shape != x0.shape:
        fault = f"the result has the shape {values.shape}, not {x0.shape}."
        raise failure(fault, shortened(str(values.tolist()), 200))
    if not np.isfinite(values).all():
        raise failure("the result holds NaN or infinity.", values.tolist())
    # hypot neither overflows nor underflows where a sum of squares would.
    distance, size = math.hypot(*(values - exact).flat), math.hypot(*exact.flat)
    if distance <= rtol * size:
        return
    allowed = rtol * _magnification(x0, time, model)
    if distance > allowed * size:
        relative = distance / size if size else math.inf
        fault = f"the relative error is {relative:.3g}, and {allowed:.3g} is allowed."
        raise failure(fault, values.tolist())


def _real_array(answer: Any) -> np.ndarray | None:
    try:
        array = np.asarray(answer.tolist() if hasattr(answer, "tolist") else answer)
        real = answer is not None and array.dtype.kind in "fiuO"
        return array.astype(float) if real else None
    except (TypeError, ValueError, OverflowError):
        return None


def _magnification(x0: np.ndarray, time: float, model: Model) -> float:
    """How much the flow magnifies small errors made all along the way."""
    try:
        return max(1.0, float(integrate(x0, model, times=[time]).value_errors[0]) / NOISE)
    except UndecidedError:
        reject()  # no solver in doubles could be blamed here


def _rate(x0: np.ndarray, model: Model) -> float:
    """1/t*, which unlike t* passes smoothly into "no blow-up"."""
    return 1 / float(solve(x0, model).blowup_time(digits=_REFERENCE_DIGITS).value)


def _compare_times(estimator: Any, x0: np.ndarray, model: Model, rtol: float) -> None:
    exact = float(solve(x0, model).blowup_time(digits=_REFERENCE_DIGITS).value)

    def failure(fault: str, returned: Any) -> Mismatch:
        return _mismatch(estimator, fault, x0, None, expected=exact, returned=returned)

    try:
        answer: Any = estimator(x0.copy())
    except Exception as error:
        raise failure(_raised(error), "nothing") from error
    estimate = _real_array(math.inf if answer is None else answer)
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
