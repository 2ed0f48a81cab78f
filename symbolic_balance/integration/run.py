"""``integrate``: the arguments, the scaling to a matrix of size about 1, and the way back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from symbolic_balance.errors import InputError, LimitError, PastBlowupError, UndecidedError
from symbolic_balance.integration.dormand_prince import DoubleStepper
from symbolic_balance.integration.result import Ending, Integration
from symbolic_balance.integration.state import Stepper
from symbolic_balance.integration.taylor import GUARD_DIGITS, TaylorStepper
from symbolic_balance.integration.walk import walk_to_end, walk_to_times
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.result_matrix import ResultMatrix
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn

MAX_INTEGRATED_AGENTS = 1_000  # the stages of three runs then take about half a gigabyte
MAX_TAYLOR_DIGITS = 300
MAX_TAYLOR_SIZE = 900  # agents * (digits + GUARD_DIGITS); the work is its cube: a few minutes
_MAX_DOUBLE_EXPONENT = 800  # of two; leaves room for the growth of X and for the errors of t
_SPARE_DIGITS = 2  # of a second attempt, beyond those that the first one lost


def integrate(
    x0: Any, model: str = "xxt", *, times: Iterable[Any] | None = None, digits: int | None = None
) -> Integration:
    """Integrate X' = X X ("x2") or X' = X X^T ("xxt") numerically, using no closed form.

    Without ``times`` it runs to the end, and estimates the blow-up time and the limit. Where
    rounding errors could change the verdict, the outcome is ``UNDECIDED``.

    >>> result = integrate([[1, 4], [1, 1]], "x2")
    >>> print(result.outcome, round(result.blowup_time, 10))
    blowup 0.3333333333

    With ``times`` it stops at the last of them. Here x(t) = 1/(1 - t):

    >>> x = integrate([[1]], times=["0.7"], digits=30).values[0]
    >>> print(mpmath.nstr(x[0, 0], 30))
    3.33333333333333333333333333333

    :param x0: any matrix that :func:`solve` accepts.
    :param times: times from 0 on, in any order; text is exact.
    :param digits: aim at this many digits, by Taylor series. The default is double precision.
    :raises PastBlowupError: if one of ``times`` lies past the blow-up.
    :raises UndecidedError: if one of ``times`` cannot be reached at this precision.
    """
    matrix, flow = as_matrix(x0), as_model(model)
    moments = None if times is None else _as_times(times)
    if digits is not None:
        digits = as_count(digits, "digits", 1, MAX_TAYLOR_DIGITS)
    _check_work(matrix.size, digits)
    matrix.require_numbers()
    entries = matrix.dense_values()
    if (entries == -matrix.shift).all():
        return _of_zero(matrix.size, moments, digits)
    symmetric = bool((entries == entries.T).all())
    if symmetric:
        flow = "x2"  # the same flow, in the form that rounding cannot push off its course
    if digits is None:
        return _in_doubles(matrix, flow, symmetric, moments)
    try:
        result = _by_series(matrix, flow, symmetric, moments, digits)
        lost = _digits_lost(result, digits)
    except UndecidedError:
        lost = 2 * digits  # it lost them all before the last time, and has further to go
    if lost > 0:
        return _by_series(matrix, flow, symmetric, moments, digits + lost + _SPARE_DIGITS)
    return result


def _as_times(times: Any) -> list[Fraction]:
    if isinstance(times, str | bytes) or not np.iterable(times):
        raise InputError(f"times must be a list, not {quoted(times)}. Put one time in brackets.")
    moments = [as_fraction(time, "time") for time in times]
    if moments and min(moments) < 0:
        raise InputError(
            f"The time {quoted(min(moments))} is negative. To go backwards, integrate -X0 "
            "forwards and negate the values."
        )
    return moments


def _check_work(size: int, digits: int | None) -> None:
    if size > MAX_INTEGRATED_AGENTS:
        raise LimitError(
            f"integrate takes up to {MAX_INTEGRATED_AGENTS:,} agents, and this matrix has "
            f"{size:,}. Use solve()."
        )
    if digits is not None and size * (digits + GUARD_DIGITS) > MAX_TAYLOR_SIZE:
        raise LimitError(
            f"Taylor series to {digits} digits take up to "
            f"{MAX_TAYLOR_SIZE // (digits + GUARD_DIGITS)} agents, and this matrix has {size}. "
            "Ask for fewer digits, leave digits out for double precision, or use solve()."
        )


def _of_zero(size: int, moments: list[Fraction] | None, digits: int | None) -> Integration:
    count = len(moments or ())
    in_doubles = digits is None
    return Integration(
        outcome=Ending.NO_BLOWUP if moments is None else Ending.REACHED,
        reason="The zero matrix stays as it is.",
        blowup_time=math.inf if in_doubles else mpmath.inf,
        values=(
            np.zeros((count, size, size))
            if in_doubles
            else [ResultMatrix(size) for _ in range(count)]
        ),
        value_errors=np.zeros(count) if in_doubles else [mpmath.mpf(0)] * count,
        reached=math.inf if in_doubles else mpmath.inf,
        direction=None,
        steps=0,
    )


def _in_doubles(
    matrix: LabelledMatrix, model: Model, symmetric: bool, moments: list[Fraction] | None
) -> Integration:
    x0, exponent = matrix.scaled_dense()
    latest = max(moments or [Fraction(0)]) * 2 ** max(0, exponent)
    if abs(exponent) > _MAX_DOUBLE_EXPONENT or latest > 2**_MAX_DOUBLE_EXPONENT:
        raise LimitError(
            "The entries or the times are too near the ends of the range of doubles, or past "
            "them. Pass digits=15, or rescale the matrix."
        )
    times = None if moments is None else [float(time) for time in moments]
    stepper = DoubleStepper(x0, model, symmetric)
    result = _walk(stepper, symmetric, times, 2.0**exponent, float, np.array)
    values = np.reshape(result.values, (-1, *x0.shape))
    return replace(result, values=values, value_errors=np.array(result.value_errors))


def _by_series(
    matrix: LabelledMatrix,
    model: Model,
    symmetric: bool,
    moments: list[Fraction] | None,
    digits: int,
) -> Integration:
    context = mpmath.MPContext()
    context.dps = digits + GUARD_DIGITS

    def rounded(entry: Any) -> Any:
        if not isinstance(entry, Fraction):
            with sympy_turn():
                entry = as_fraction(entry.evalf(context.dps), "entry")
        return context.mpf(entry.numerator) / entry.denominator

    def public(number: Any) -> Any:
        """The same digits as an ordinary mpmath number, whatever the caller's precision."""
        return mpmath.mp.make_mpf(context.convert(number)._mpf_)

    def public_matrix(array: np.ndarray) -> Any:
        return ResultMatrix([[public(number) for number in row] for row in array])

    x0 = np.array([[rounded(entry) for entry in row] for row in matrix.tolist()])
    unit = abs(x0).max()
    times = None if moments is None else [rounded(time) for time in moments]
    stepper = TaylorStepper(context, x0 / unit, model, symmetric, digits)
    return _walk(stepper, symmetric, times, unit, public, public_matrix)


def _walk(
    stepper: Stepper,
    symmetric: bool,
    times: list[Any] | None,
    unit: Any,
    number: Callable[[Any], Any],
    matrix: Callable[[np.ndarray], Any],
) -> Integration:
    """Walk from X0/unit, on which clocks run ``unit`` times as fast, and undo the scaling."""
    if times is None:
        scaled = walk_to_end(stepper, symmetric)
    else:
        scaled = walk_to_times(stepper, symmetric, [time * unit for time in times])

    def known(convert: Callable[[Any], Any], value: Any, divisor: Any = 1) -> Any:
        return None if value is None else convert(value / divisor)

    result = replace(
        scaled,
        blowup_time=known(number, scaled.blowup_time, unit),
        time_error=known(number, scaled.time_error, unit),
        limit=known(matrix, scaled.limit),
        limit_error=known(number, scaled.limit_error),
        values=[matrix(value * unit) for value in scaled.values],
        value_errors=[number(error) for error in scaled.value_errors],
        reached=number(scaled.reached / unit),
        direction=matrix(scaled.direction),
    )
    if times and result.outcome is not Ending.REACHED:
        raise _out_of_reach(max(times), result)
    return result


def _out_of_reach(time: Any, result: Integration) -> Exception:
    def shown(value: Any) -> str:
        return mpmath.nstr(mpmath.mpmathify(value), 12)

    if result.outcome is not Ending.BLOWUP:
        return UndecidedError(
            f"The integration cannot be trusted as far as t = {shown(time)}. It stopped at "
            f"t = {shown(result.reached)}. {result.reason}"
        )
    pole = f"the blow-up at t* = {shown(result.blowup_time)}"
    if time - result.blowup_time > result.time_error:
        return PastBlowupError(f"t = {shown(time)} is past {pole}. Ask for earlier times.")
    return UndecidedError(
        f"t = {shown(time)} is too close to {pole}. Ask for earlier times or for more digits."
    )


def _digits_lost(result: Integration, digits: int) -> int:
    """By how many digits the worst estimated error misses the aim."""
    errors = [*result.value_errors, result.limit_error]
    if result.time_error is not None:
        errors.append(mpmath.fdiv(result.time_error, result.blowup_time, prec=53))
    worst = max(filter(None, errors), default=0)
    return math.ceil(mpmath.mag(worst) * math.log10(2)) + digits if worst else 0
