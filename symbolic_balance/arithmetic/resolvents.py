"""Bounds on the inverse of I - T for a large sparse T that need not be symmetric.

Without the rows of a few hubs, the absolute values of T have a Perron root below 1, so the rest N
has a Neumann series. Write T = N + U V^T. By Woodbury's formula, I - s T is then invertible
wherever the small matrix G(s) = I - s V^T (I - s N)^-1 U is, and G is a power series in s.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from symbolic_balance.arithmetic.bounded import ROUNDOFF, Bounded, above, eye
from symbolic_balance.arithmetic.hubs import choose_hubs

MAX_HUBS = 512  # the series then takes 0.6 GB at most
_MAX_TERMS = 300
_MAX_STEPS = 300  # from s = 1 down to 0; some tens are usual
_AT_ONCE = 16  # columns of U
_TOLERANCES = (1e-3, 1e-8)  # of the series; a narrow gap needs the second

Progress = Callable[[float, float], None]


def neumann_above(times: Callable[[np.ndarray], np.ndarray], size: int, rounds: int) -> float:
    """A bound on the row sums of I + F + F^2 + ..., or inf. F is nonnegative.

    ``times`` multiplies by F. If p > 0 has F p <= p - 1/2, the sums are at most 2 max(p).
    """
    p = np.ones(size)
    for _ in range(rounds):
        image = above(times(p))
        if not image.max() < 1e250:
            break
        if (p - image >= 0.75).all():
            return 2 * float(p.max())
        p = (1 + image) * (1 + 2.0**-20)
    return math.inf


def inverse_above(entries: Any, left: np.ndarray, right: np.ndarray, progress: Progress) -> float:
    """A bound on the norm of (I - s T)^-1 for all s in [0, 1], or inf if none is found.

    T is ``entries + left @ right.T``, with these doubles taken as exact.
    """
    size, absolute = entries.shape[0], abs(entries)
    if (chosen := choose_hubs(absolute, 1.0, 0, MAX_HUBS, symmetric=False)) is None:
        return math.inf
    hubs, is_rest = chosen[0], np.ones(size)
    is_rest[hubs] = 0
    rest = sparse.csr_array(sparse.diags_array(is_rest) @ entries)
    sums = [neumann_above(x.__matmul__, size, _MAX_TERMS) for x in (abs(rest), abs(rest).T)]
    if not (resolvent := above(math.sqrt(sums[0] * sums[1]))) < math.inf:
        return math.inf
    picks = sparse.csc_array((np.ones(len(hubs)), (hubs, np.arange(len(hubs)))), (size, len(hubs)))
    u = sparse.hstack([picks, sparse.csc_array(left)], format="csc")
    vt = Bounded(sparse.vstack([entries[hubs], sparse.csr_array(right.T)], format="csr"))
    reach = above(vt.norm * resolvent)  # at least the norm of V^T (I - s N)^-1
    for tolerance in _TOLERANCES:
        terms, error = _series(Bounded(rest), u, vt, reach, tolerance, progress)
        if (small := _small_inverse_above(terms, error, progress)) is not None:
            return above(resolvent + resolvent * Bounded(u).norm * small * reach)
    return math.inf


def _series(
    rest: Bounded, u: Any, vt: Bounded, reach: float, tolerance: float, progress: Progress
) -> tuple[list[np.ndarray], float]:
    """Matrices C_k, and a bound on the distance of G(s) from I - sum of s^(k+1) C_k.

    With Y_0 = U and Y_k close to N Y_(k-1), the sum of s^k Y_k solves (I - s N) Y = U but for the
    roundings of these products and the first term that is left out.
    """
    count = u.shape[1]
    terms: list[np.ndarray] = []
    squares = 0.0
    for first in range(0, count, _AT_ONCE):
        progress(first, count)
        y, error = Bounded(u[:, first : first + _AT_ONCE].toarray(order="C")), 0.0
        for k in range(_MAX_TERMS):
            if k == len(terms):
                terms.append(np.zeros((count, count)))
            term, after = vt @ y, rest @ y
            terms[k][:, first : first + _AT_ONCE] = term.mid
            y, error = Bounded(after.mid), error + term.error + reach * after.error
            if reach * y.norm < tolerance * math.sqrt(_AT_ONCE / count):
                break
        squares += above(error + reach * y.norm) ** 2
    return terms, above(math.sqrt(squares))


def _small_inverse_above(terms: list[np.ndarray], error: float, progress: Progress) -> float | None:
    """A bound on the norm of G(s)^-1 on [0, 1], or inf; None if the error alone is in the way.

    With W close to the inverse at s, Taylor's theorem shows how far below s the norm of I - W G
    stays under 0.9. There the inverse is at most 10 times as large as W.
    """
    identity, norms = eye(len(terms[0])), np.array([Bounded(term).norm for term in terms])
    orders, place, largest = np.arange(1.0, len(terms) + 1), 1.0, 0.0
    for _ in range(_MAX_STEPS):
        progress(1 - place, 1)
        powers = np.cumprod([1.0, *[place] * len(terms)])  # each within that many roundings
        series, slope = (
            _combination(terms, norms, weights) for weights in (powers[1:], orders * powers[:-1])
        )
        try:
            guess = Bounded(np.linalg.inv(identity.mid - series.mid))
        except np.linalg.LinAlgError:
            break
        size = _spectral_above(guess)
        defect = (identity - guess.times(identity - series, size)).norm
        if not defect < 0.1:
            break
        if not size * error < 0.25:
            return None
        first = _spectral_above(guess.times(slope, size))
        second = above(size * float((orders[1:] * orders[:-1] * powers[:-2]) @ norms[1:]) / 2)
        # The root of first x + second x^2 = 1/2. Up to 0.55 is allowed, which covers its rounding.
        step = 1 / (first + math.sqrt(first * first + 2 * second))
        largest = max(largest, 10 * size)
        if not step > 1e-12:
            break
        if (place := place - step) <= 0:
            return above(largest)
    return math.inf


def _combination(terms: list[np.ndarray], norms: np.ndarray, weights: np.ndarray) -> Bounded:
    total = np.zeros_like(terms[0])
    for term, weight in zip(terms, weights, strict=True):
        total += weight * term
    return Bounded(total, above(4 * (len(terms) + 1) * ROUNDOFF * float(weights @ norms)))


def _spectral_above(matrix: Bounded) -> float:
    """Closer than the Frobenius norm, for one more product."""
    return above(math.sqrt((matrix.T @ matrix).norm))
