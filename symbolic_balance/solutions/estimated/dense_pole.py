"""The blow-up of X' = X X^T in double precision, for one matrix or a stack of them.

With S and A the symmetric and skew parts of X0 and D^2 = A^T A, the matrix M(t) = D cot(D t) - S
decreases on (0, pi/w), where w is the largest eigenvalue of D. The blow-up is at the one zero t*
of its smallest eigenvalue, and the limit projects on X0 ker M(t*).

In the rate s = 1/t, M rises at least as fast as s I and is concave. We alternate the lowest
eigenvector u of M with the root of u^T M(s) u. Each root is at most 1/t*, and they rise to it
quadratically.
"""

from dataclasses import dataclass

import numpy as np

EPSILON = float(np.finfo(float).eps)
_MAX_ROUNDS = 40  # 4 or 5 are usual
_MAX_ROOT_STEPS = 120  # enough for bisection alone
_NEARLY_ZERO = 1e-150  # an angle at which x/sin x is 1, and not 0/0
_CONVERGED = 8 * EPSILON


@dataclass(frozen=True)
class Pole:
    """Arrays over the stack. Eigenvalues ascend, so the kernel of M(t*) comes first."""

    time: np.ndarray  # inf for a symmetric matrix without a positive eigenvalue
    values: np.ndarray  # the eigenvalues of M(t*)
    vectors: np.ndarray  # its eigenvectors, as columns
    noise: np.ndarray  # the size of the error in M(t*)
    time_error: np.ndarray  # an estimate, relative to t*
    frequencies: np.ndarray  # the eigenvalues of D
    modes: np.ndarray  # its eigenvectors, as columns


def xxt_pole(x: np.ndarray) -> Pole:
    """The blow-up of each matrix of a stack (..., n, n), whose entries should be near 1 in size."""
    frequencies, modes = skew_spectrum(x)
    symmetric = modes.mT @ ((x + x.mT) / 2) @ modes
    spectrum = np.linalg.eigvalsh(symmetric)
    top, fastest = spectrum[..., -1], frequencies[..., -1]
    finite = (fastest > 0) | (top > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The scalar solution from the largest S and D blows up no later than X.
        ceiling = np.where(
            fastest > 0, fastest / np.arctan2(fastest, top), np.where(finite, top, 1)
        )
    floor = fastest / np.pi * (1 + _CONVERGED)
    rate = ceiling = np.maximum(ceiling, floor)
    diagonal, largest = np.eye(x.shape[-1]), np.abs(spectrum).max(axis=-1)
    for _ in range(_MAX_ROUNDS):
        cotangents, slopes = _cotangents(frequencies, rate)
        values, vectors = np.linalg.eigh(cotangents[..., None] * diagonal - symmetric)
        shares = vectors[..., 0] ** 2
        slope = np.vecdot(shares, slopes)
        size = np.abs(cotangents).max(axis=-1) + largest
        step = np.abs(values[..., 0]) / slope
        stuck = (rate <= floor * (1 + _CONVERGED)) & (values[..., 0] > 0)  # t* rounds to pi/w
        step = np.where(stuck | ~finite, 0, step)
        settled = step <= _CONVERGED * (rate + size / slope)
        if settled.all():
            break
        target = np.vecdot(shares, cotangents) - values[..., 0]
        root = _root(frequencies, shares, target, floor, ceiling, rate)
        # A vector with no share in the fastest mode has its root beyond the pole: only approach it.
        rate = np.where(settled, rate, np.maximum(root, floor + (rate - floor) / 1024))
    rounding = 4 * EPSILON * np.sqrt(x.shape[-1])
    error = (step + rounding * size / slope) / rate + _CONVERGED
    noise = np.abs(values[..., 0]) + rounding * (size + rate * slopes[..., -1])
    time = np.where(finite, 1 / rate, np.inf)
    return Pole(time, values, modes @ vectors, noise, error, frequencies, modes)


def skew_spectrum(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of D, ascending, and its eigenvectors."""
    skew = (x - x.mT) / 2
    scale = np.abs(skew).max(axis=(-2, -1), keepdims=True)
    skew = skew / np.where(scale > 0, scale, 1)  # or the square of a faint A would underflow
    squares, modes = np.linalg.eigh(skew.mT @ skew)
    return np.sqrt(np.maximum(squares, 0)) * scale[..., 0], modes


def cosines_and_sines(frequencies: np.ndarray, time: float) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of C = cos(D t) and Delta = sin(D t)/D."""
    return np.cos(frequencies * time), time * np.sinc(frequencies * time / np.pi)


def _cotangents(frequencies: np.ndarray, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of D cot(D/s), and their derivatives in s."""
    rate = rate[..., None]
    angles = frequencies / rate + _NEARLY_ZERO
    stretch = angles / np.sin(angles)
    return rate * np.cos(angles) * stretch, stretch * stretch


def _root(
    frequencies: np.ndarray,
    shares: np.ndarray,
    target: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    rate: np.ndarray,
) -> np.ndarray:
    """The s at which u^T D cot(D/s) u meets ``target``: Newton's method inside a bracket."""
    first = rate
    for _ in range(_MAX_ROOT_STEPS):
        cotangents, slopes = _cotangents(frequencies, rate)
        excess = np.vecdot(shares, cotangents) - target
        low, high = np.where(below := excess < 0, rate, low), np.where(below, high, rate)
        newton = rate - excess / np.vecdot(shares, slopes)
        previous, rate = rate, np.where(newton >= low, np.minimum(newton, high), (low + high) / 2)
        # Newton has then doubled the digits, which is all that the next vector can use.
        if (abs(rate - previous) <= 1e-10 * rate + 0.01 * abs(rate - first)).all():
            break
    return rate
