"""Doubles decide the clear cases of a stack, and ``solve`` the close calls.

A case is clear when each quantity that its verdict rests on (a gap between eigenvalues, an
eigenvalue, an entry of an eigenvector) is far larger than the error that it can have.

Under X X let V hold the computed eigenvectors, W = V^-1, and R = X V - V diag(values). In that
basis X is diag(values) + W R. So each eigenvalue is within r = |W R| of a computed one, an
isolated one that is computed real is real, and its eigenvectors move by about r over the gap.
"""

from collections import defaultdict

import numpy as np

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.estimated.dense_pole import EPSILON, xxt_pole
from symbolic_balance.surveys.normal import NormalStack
from symbolic_balance.surveys.verdicts import Verdicts, exact_verdict, smaller_side

_MARGIN = 100  # between a quantity and its error, which covers the constants that the bounds omit
_TIME_ERROR = 1e-6  # relative; a survey's sampling error is far larger


def decide(stack: np.ndarray | NormalStack, model: Model) -> tuple[Verdicts, int]:
    """The verdicts, and how many were close calls."""
    if isinstance(stack, NormalStack):
        verdicts = stack.verdicts(model)
        close_calls = np.flatnonzero(~verdicts.clear)
        for index in close_calls:
            verdicts.put([index], exact_verdict(stack.exact(int(index)), model))
    else:
        verdicts = in_doubles(stack, model)
        close_calls = np.flatnonzero(~verdicts.clear)
        copies = defaultdict(list)  # small sign matrices come up again and again
        for index in close_calls:
            copies[stack[index].tobytes()].append(index)
        for places in copies.values():
            verdicts.put(places, exact_verdict(stack[places[0]], model))
    return verdicts, len(close_calls)


def decide_each(matrices: list[np.ndarray | LabelledMatrix], model: Model) -> tuple[Verdicts, int]:
    """The same for a list. Rounding could change a verdict, so all but doubles are close calls."""
    verdicts, doubles, close_calls = Verdicts.unknown(len(matrices)), {}, 0
    for place, x0 in enumerate(matrices):
        if isinstance(x0, np.ndarray):
            doubles[place] = x0
        else:
            verdicts.put([place], exact_verdict(x0, model))
    if doubles:
        found, close_calls = decide(np.array(list(doubles.values())), model)
        verdicts.put(list(doubles), found)
    return verdicts, close_calls + len(matrices) - len(doubles)


def in_doubles(stack: np.ndarray, model: Model) -> Verdicts:
    scales = np.ldexp(1.0, np.frexp(np.abs(stack).max(axis=(1, 2)))[1])
    scaled = stack / scales[:, None, None]
    symmetric = (stack == stack.mT).all(axis=(1, 2))
    verdicts = Verdicts.unknown(len(stack))
    for chosen, route in ((symmetric, _symmetric), (~symmetric, _x2 if model == "x2" else _xxt)):
        if chosen.any():
            # A NaN or an overflow fails the comparisons, and so makes a close call.
            with np.errstate(all="ignore"):
                verdicts.put(chosen, route(scaled[chosen]))
    verdicts.times[:] /= scales
    return verdicts


def _norms(x: np.ndarray) -> np.ndarray:
    return np.linalg.norm(x, axis=(1, 2))


def _rounding(x: np.ndarray) -> np.ndarray:
    """The error of a product of x and a unit vector."""
    return x.shape[-1] * EPSILON * _norms(x)


def _lowest_gap(ascending: np.ndarray) -> np.ndarray:
    return (ascending[:, 1:] - ascending[:, :1]).min(axis=1, initial=np.finfo(float).max)


def _symmetric(x: np.ndarray) -> Verdicts:
    """Both models: the top eigenvalue is 1/t*, and its eigenvector gives the factions."""
    values, vectors = np.linalg.eigh(-x)
    rate, vector, error = -values[:, 0], vectors[:, :, 0], _rounding(x)
    signs_known = np.abs(vector).min(axis=1) * _lowest_gap(values) > _MARGIN * error
    clear = (rate < -_MARGIN * error) | (signs_known & (error < _TIME_ERROR * rate))
    return Verdicts.of_rates(rate, rate > 0, smaller_side(vector), clear)


def _xxt(x: np.ndarray) -> Verdicts:
    """A simple zero of M(t*) with the vector v has the limit w w^T, for w = X0 v."""
    pole = xxt_pole(x)
    w = (x @ pole.vectors[:, :, :1])[:, :, 0]
    steepest = np.sinc(pole.frequencies[:, -1] * pole.time / np.pi) ** -2  # of M, in 1/t
    error = pole.noise + steepest * pole.time_error / pole.time
    tilt = error / _lowest_gap(pole.values) + x.shape[-1] * EPSILON
    signs_known = (np.abs(w) > _MARGIN * tilt[:, None] * np.linalg.norm(x, axis=2)).all(axis=1)
    clear = signs_known & (pole.time_error < _TIME_ERROR) & np.isfinite(pole.time)
    return Verdicts(pole.time, np.ones(len(x), dtype=bool), smaller_side(w), clear)


def _x2(x: np.ndarray) -> Verdicts:
    """A simple top real eigenvalue has the limit u v^T, balanced if u and v share their signs."""
    count, size, _ = x.shape
    values, right = np.linalg.eig(x)
    residual = _norms(x @ right - right * values[:, None, :]) + _rounding(x) * size**0.5
    # One singular V would make inv refuse the whole stack.
    invertible = np.linalg.slogdet(right).logabsdet > -np.inf
    left = np.linalg.inv(np.where(invertible[:, None, None], right, np.eye(size)))
    left_norms = _norms(left)
    radius = left_norms * residual
    doubt = (_MARGIN * radius)[:, None]

    real_parts = np.where(values.imag == 0, values.real, -np.inf)
    rows, top = np.arange(count), real_parts.argmax(axis=1)
    rate = real_parts[rows, top]
    # Eigenvalues that could be real, positive, and no smaller than the top one.
    rivals = (np.abs(values.imag) <= doubt) & (values.real >= np.maximum(rate, 0)[:, None] - doubt)
    distances = np.abs(values - rate[:, None])
    distances[rows, top] = np.inf
    tilt = doubt / distances.min(axis=1, keepdims=True)

    u, v = right[rows, :, top].real, left[rows, top].real
    known = (np.abs(u) > tilt * size**0.5) & (np.abs(v) > tilt * left_norms[:, None])
    balanced = (known & (u * v > 0)).all(axis=1)
    unbalanced = (known & (u * v < 0)).any(axis=1)
    blows_up = (rivals.sum(axis=1) == 1) & (radius < _TIME_ERROR * rate) & (balanced | unbalanced)
    clear = invertible & (blows_up | ~rivals.any(axis=1)) & np.isfinite(radius)
    return Verdicts.of_rates(rate, balanced, smaller_side(u), clear)
