"""X(t) in doubles, by the formulas of proved.flow, with a measure of the digits that were lost."""

from collections.abc import Callable

import numpy as np

from symbolic_balance.models import Model
from symbolic_balance.solutions.estimated.dense_pole import cosines_and_sines, skew_spectrum

# X(t), and the factor by which rounding errors may have grown in it.
Flow = Callable[[float], tuple[np.ndarray, float]]


def double_flow(x0: np.ndarray, model: Model) -> Flow:
    """For an X0 whose entries are near 1 in size."""
    size, eye = float(np.linalg.norm(x0)), np.eye(len(x0))
    if model == "x2":
        return lambda time: _quotient(x0, eye - time * x0, 1 + time * size)
    frequencies, modes = skew_spectrum(x0)
    skew, symmetric = (x0 - x0.T) / 2, modes.T @ (x0 + x0.T) @ modes / 2
    skew_modes = skew @ modes

    def flow(time: float) -> tuple[np.ndarray, float]:
        cosines, sines = cosines_and_sines(frequencies, time)
        p = np.diag(cosines) - sines[:, None] * symmetric
        q = np.diag(frequencies * (frequencies * sines)) + cosines[:, None] * symmetric
        riccati, growth = _quotient(q, p, 1 + time * size)
        rotation = modes * cosines + skew_modes * sines
        return skew + rotation @ riccati @ rotation.T, growth

    return flow


def _quotient(q: np.ndarray, p: np.ndarray, terms: float) -> tuple[np.ndarray, float]:
    """Q P^-1, for a P that was summed from terms of that size."""
    try:
        inverse = np.linalg.inv(p)
    except np.linalg.LinAlgError:
        return np.full_like(q, np.nan), np.inf
    product = q @ inverse
    # With a singular X0 at a late time, the product is far smaller than its factors.
    cancelled = np.linalg.norm(q) * np.linalg.norm(inverse) / np.linalg.norm(product)
    return product, float(np.linalg.norm(inverse) * terms + cancelled)
