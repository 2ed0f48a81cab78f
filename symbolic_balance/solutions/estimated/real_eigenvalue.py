"""The largest real eigenvalue of one strongly connected component, with both its vectors.

A small or dense component shows its whole spectrum. A large one is searched with products alone,
in a few ways, since ARPACK promises neither to converge nor to find the rightmost eigenvalue.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.estimated import krylov
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import SAFETY
from symbolic_balance.solutions.estimated.network import Network

DENSE_IS_QUICKER = 800  # agents; up to here the whole spectrum beats a wide search
DENSE_AS_LAST_RESORT = 2_000  # agents; about ten seconds
_QUICK_RESTARTS = 25  # enough for an eigenvalue that stands clear of the rest
_DISC_RESTARTS = 4  # one is usual
_MAX_WORK = 2 * 10**9  # multiplications in one wide search; a few seconds
_MAX_ERROR = 1e-10  # of the norm; rounding moves a defective eigenvalue by 1e-8 or more
_NUDGE = 1e4  # times the rounding: a perturbation whose effect stands out from it
_UNCLEAR = "Doubles cannot tell which eigenvalue is the largest real one."

# From a product and a start vector to some eigenvalues and their vectors.
Search = Callable[[krylov.Product, np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class RealEigenvalue:
    """``right`` and ``left`` are unit vectors with a positive product."""

    value: float
    error: float
    right: np.ndarray
    left: np.ndarray
    # Estimates the error of an entry of each vector. It is large if the eigenvalue is multiple.
    vector_errors: Callable[[], tuple[float, float]]


class UnclearEigenvalueError(UndecidedError):
    """The search failed, but it saw no real eigenvalue above ``ceiling``."""

    ceiling = math.inf


def largest_real_eigenvalue(network: Network, floor: float = 0.0) -> RealEigenvalue | None:
    """None if every real eigenvalue is clearly below ``floor``, which is 0 or more."""
    if network.is_dense:
        return _from_whole_spectrum(network.entries, floor)
    norm = krylov.norm_estimate(network.__matmul__, network.transposed.__matmul__, network.size)
    if norm < floor:
        return None
    for search, shows_rightmost in _searches(network):
        with suppress(UndecidedError):
            values, vectors = search(network.__matmul__, krylov.random_vector(network.size, 0))
            # A defective real eigenvalue splits into a pair about this far from the axis.
            blur = EPSILON**0.25 * norm
            reach = np.where(np.abs(values.imag) <= blur, values.real + blur, -np.inf)
            top = int(reach.argmax())
            if floor and shows_rightmost and max(reach[top], values.real.min() + blur) < floor:
                return None
            if reach[top] > 2 * blur and not values[top].imag:
                return _with_left(network, search, values[top].real, vectors[:, top].real, norm)
            if shows_rightmost and values.real.min() < blur:
                break  # a wider search would only reach further to the left
    if network.size <= DENSE_AS_LAST_RESORT:
        return _from_whole_spectrum(network.entries.toarray() + network.shift, floor)
    raise UnclearEigenvalueError(
        "Within its cap, the iteration found no eigenvalue that is clearly real, positive and "
        "the largest such. That proves nothing: there may still be a blow-up."
    )


def _from_whole_spectrum(entries: np.ndarray, floor: float) -> RealEigenvalue | None:
    # A component may be far fainter than the network, and its squares must not underflow.
    unit = math.ldexp(1, math.frexp(np.abs(entries).max())[1])
    entries = entries / unit
    values, left, right = linalg.eig(entries, left=True)
    size = float(np.linalg.norm(entries))
    # LAPACK rescales a graded matrix, and then its residuals can be far above the rounding.
    noise = np.linalg.norm(entries @ right - right * values, axis=0) + 4 * EPSILON * size
    first_order = noise / np.abs(np.einsum("ij,ij->j", left.conj(), right))
    # That error says nothing once it passes the scatter of a cluster.
    nearest = np.array(
        [np.abs(np.delete(values, i) - z).min(initial=size) for i, z in enumerate(values)]
    )
    errors = SAFETY * np.fmin(first_order, np.maximum(nearest, EPSILON**0.25 * size))
    reach = np.where(np.abs(values.imag) <= errors, values.real + errors, -np.inf)
    top = int(reach.argmax())
    if reach[top] * unit < floor:
        return None
    value, error = float(values[top].real), float(first_order[top])
    if values[top].imag or not error <= min(_MAX_ERROR * size, value / SAFETY**3):
        unclear = UnclearEigenvalueError(_UNCLEAR)
        unclear.ceiling = reach[top] * unit
        raise unclear
    u, v = right[:, top].real, left[:, top].real

    def vector_errors() -> tuple[float, float]:
        if not nearest[top] > SAFETY**2 * error:
            return math.inf, math.inf
        return _newton_bound(entries, value, u), _newton_bound(entries.T, value, v)

    return RealEigenvalue(value * unit, error * unit, u, v * np.sign(v @ u), vector_errors)


def _newton_bound(entries: np.ndarray, value: float, vector: np.ndarray) -> float:
    """The most that Newton's method could move an entry, whatever the signs of the rounding.

    The gap to the next eigenvalue would bound this only for a normal matrix.
    """
    size = len(vector)
    jacobian = np.block([[entries - value * np.eye(size), vector[:, None]], [vector, 0]])
    rounding = 4 * EPSILON * (np.abs(entries) @ np.abs(vector) + np.abs(entries).max())
    noise = np.abs(entries @ vector - value * vector) + rounding
    try:
        return float((np.abs(np.linalg.inv(jacobian)[:size, :size]) @ noise).max())
    except np.linalg.LinAlgError:
        return math.inf


def _searches(network: Network) -> Iterator[tuple[Search, bool]]:
    """In order of cost; each with whether the eigenvalues that it finds are the rightmost."""
    size, ties = network.size, network.entries.nnz

    def rightmost(count: int, space: int, restarts: int) -> Search:
        return partial(krylov.rightmost_pairs, count=count, space=space, restarts=restarts)

    yield rightmost(1, 20, _QUICK_RESTARTS), True
    if size <= DENSE_IS_QUICKER:
        return
    # In a disc of n eigenvalues, the real ones are about 1/sqrt(n) of the radius apart.
    degree, centre = math.isqrt(size), float(network.entries.diagonal().mean())
    if restarts := min(_DISC_RESTARTS, _MAX_WORK // (8 * degree * (ties + 4 * size))):
        radius = krylov.radius_estimate(network.__matmul__, centre, size, 4 * degree)
        disc = krylov.Disc(centre, radius, degree)
        for count in (4, 12):
            yield partial(disc.pairs_near_right_end, count=count, restarts=restarts), False
    else:
        yield rightmost(1, 20, krylov.MAX_RESTARTS // 2), True
    for count, space in ((1, 70), (10, 40), (40, 120)):
        restarts = min(krylov.MAX_RESTARTS // 3, _MAX_WORK // (space * (ties + space * size)))
        if restarts >= 3:
            yield rightmost(count, space, restarts), True


def _with_left(
    network: Network, search: Search, value: float, u: np.ndarray, norm: float
) -> RealEigenvalue:
    def vector_of(product: krylov.Product, seed: int) -> np.ndarray:
        values, vectors = search(product, krylov.random_vector(network.size, seed))
        vector = vectors[:, np.abs(values - value).argmin()].real
        return vector / np.linalg.norm(vector)

    def noise_of(side: Network, vector: np.ndarray) -> float:
        return float(np.linalg.norm(side @ vector - value * vector)) + 4 * EPSILON * norm

    def error_of(side: Network, vector: np.ndarray) -> float:
        """How far the vector moves when the matrix is nudged, in a search from a fresh start."""
        nudge = _NUDGE * noise_of(side, vector) * krylov.random_vector(network.size, 2)
        try:
            moved = vector_of(lambda x: side @ x + nudge * (vector @ x), seed=3)
        except UndecidedError:
            return math.inf
        distance = float(np.linalg.norm(moved * np.sign(moved @ vector) - vector))
        # One random nudge may nearly miss the weakest direction, so only part is divided out.
        return distance / math.sqrt(_NUDGE) + EPSILON if distance < 1 / SAFETY**3 else math.inf

    u = u / np.linalg.norm(u)
    v = vector_of(network.transposed.__matmul__, seed=0)
    sides = (network, u), (network.transposed, v := v * np.sign(v @ u))
    error = max(noise_of(*side) for side in sides) / (v @ u)
    if not error <= min(_MAX_ERROR * norm, value / SAFETY**3):
        raise UndecidedError(_UNCLEAR)
    return RealEigenvalue(
        float(value), float(error), u, v, lambda: (error_of(*sides[0]), error_of(*sides[1]))
    )
