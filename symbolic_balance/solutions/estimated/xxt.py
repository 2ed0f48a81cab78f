"""X' = X X^T in doubles, and with it X' = X X for a symmetric matrix.

The sparse route alternates, as solutions.doubles does, between the lowest eigenvector u of
M(t) = D cot(D t) - S and the root of u^T M(t) u. Lanczos finds u, with D cot(D t) applied as a
Chebyshev series in B = A^T A. Near the cotangent's pole that needs far fewer terms than its
power series.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.estimated import krylov
from symbolic_balance.solutions.estimated.dense_pole import EPSILON, xxt_pole
from symbolic_balance.solutions.estimated.estimate import SAFETY, Estimate, never, projector
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.support.progress import Progress

MAX_TERMS = 600  # of the Chebyshev series, which reach to 0.05 % from the pole
_MAX_ROUNDS = 30  # 3 or 4 are usual
_STAGE = "Sparse iteration"


def symmetric(network: Network) -> Estimate:
    """t* = 1/a for the top eigenvalue a, and the limit projects on its eigenspace."""
    if network.is_dense:
        values, vectors = np.linalg.eigh(network.entries)
        top, noise = values[-1], 4 * EPSILON * math.sqrt(network.size) * np.abs(values).max()
        basis, gap = _lowest_cluster(top - values[::-1], vectors[:, ::-1], noise)
    else:
        scale = krylov.norm_estimate(network.__matmul__, network.__matmul__, network.size)

        def lifted(x: np.ndarray) -> np.ndarray:
            return network @ x + 2 * scale * x

        _, vector = krylov.top_pair(lifted, krylov.random_vector(network.size, 0), krylov.TIGHT)
        cluster = krylov.cluster_around(lambda _: lifted, vector, scale)
        if cluster.gap < 0:
            raise UndecidedError("The eigenvalue iteration missed the top eigenvalue.")
        top, basis, noise, gap = (
            cluster.value - 2 * scale,
            cluster.basis,
            cluster.noise,
            cluster.gap,
        )
    if top < -SAFETY * noise:
        return never(network.size)
    if top <= SAFETY**2 * noise:
        raise UndecidedError("The top eigenvalue is too close to 0 for doubles to tell its sign.")
    return projector(1 / top, noise / top, network.ties, basis, noise / gap if gap else math.inf)


def dense(network: Network) -> Estimate:
    pole = xxt_pole(network.entries)
    if not pole.frequencies[-1] > 0:
        raise UndecidedError("The matrix is not symmetric, but too nearly so for doubles.")
    kernel, gap = _lowest_cluster(pole.values, pole.vectors, float(pole.noise))
    size = math.sqrt(np.linalg.norm(network.entries, 1) * np.linalg.norm(network.entries, np.inf))
    time, time_error = float(pole.time), float(pole.time_error)
    return projector(time, time_error, network.ties, network @ kernel, size * pole.noise / gap)


def sparse(network: Network, progress: Progress) -> Estimate:
    # With the busiest agents side by side, most of a product's reads stay in the cache.
    filled = network.entries != 0
    order = np.argsort(-(filled.sum(axis=0) + filled.sum(axis=1)), kind="stable")
    flow = _SparseFlow(network.with_entries(network.entries[order][:, order]))
    vector = krylov.random_vector(network.size, 0)
    time, tolerance = flow.first_time(vector), krylov.LOOSE**2
    for done in range(_MAX_ROUNDS):
        progress(_STAGE, done, max(6, done + 2))
        product, scale = partial(flow.lifted, time), flow.scale(time)
        _, vector = krylov.top_pair(product(tolerance), vector, tolerance)
        previous, time = time, flow.root(vector, time)
        change = abs(time - previous) / time
        if tolerance == krylov.TIGHT and change <= SAFETY * EPSILON * scale * time:
            cluster = krylov.cluster_around(product, vector, scale)
            if cluster.gap >= 0:
                break
            vector = cluster.rival  # another part of the network blows up first
            time = flow.root(vector, time)
        # The next time is off by about the square of this change: no need for a better vector.
        tolerance = max(krylov.TIGHT, min(tolerance, change**2 * krylov.LOOSE))
    else:
        raise UndecidedError(f"The sparse iteration did not settle in {_MAX_ROUNDS} rounds.")
    kernel = cluster.basis[np.argsort(order)]
    noise = cluster.noise + change / time
    error = flow.norm * noise / cluster.gap if cluster.gap else math.inf
    return projector(time, noise * time, network.ties, network @ kernel, error)


def _lowest_cluster(
    values: np.ndarray, vectors: np.ndarray, noise: float
) -> tuple[np.ndarray, float]:
    """The directions that tie with the lowest eigenvalue, and the gap to the rest."""
    count = int((values - values[0] <= SAFETY * noise).sum())
    return vectors[:, :count], float(values[count] - values[0]) if count < len(values) else math.inf


class _SparseFlow:
    def __init__(self, network: Network) -> None:
        entries = network.entries
        self._symmetric = network.with_entries(((entries + entries.T) / 2).tocsr())
        self._skew = skew = ((entries - entries.T) / 2).tocsr()
        if not np.abs(skew.data).max(initial=0) > 1e-100:
            raise UndecidedError("The matrix is not symmetric, but too nearly so for doubles.")
        start = krylov.random_vector(network.size, 0)
        # The series needs an interval that holds the spectrum of B, hence the margin.
        top = krylov.top_pair(lambda x: -(skew @ (skew @ x)), start, 1e-8)[0]
        self._frequency = math.sqrt(top * (1 + 1e-7))
        product = self._symmetric.__matmul__
        self._symmetric_norm = krylov.norm_estimate(product, product, network.size)
        self.norm = self._symmetric_norm + self._frequency

    def first_time(self, start: np.ndarray) -> float:
        """Near the lower bound on t* from the largest S and D, and clear of the pole."""
        lifted, _ = krylov.top_pair(
            lambda x: self._symmetric @ x + 2 * self.norm * x, start, krylov.LOOSE
        )
        return min(math.atan2(self._frequency, lifted - 2 * self.norm), 3) / self._frequency

    def scale(self, time: float) -> float:
        """About the norm of M(t), or more."""
        return self._symmetric_norm + float(np.abs(self._series(time)).sum())

    def lifted(self, time: float, tolerance: float) -> krylov.Product:
        """A product with 2 scale I - M(t), whose spectrum is positive, well within a tolerance."""
        series, scale = self._series(time), self.scale(time)
        tails = np.abs(series)[::-1].cumsum()[::-1]
        series = series[: int((tails > krylov.LOOSE * tolerance * scale).sum())]

        def product(x: np.ndarray) -> np.ndarray:
            total = self._symmetric @ x + 2 * scale * x
            for coefficient, term in zip(series, self._terms(x), strict=False):
                total -= coefficient * term
            return total

        return product

    def root(self, vector: np.ndarray, time: float) -> float:
        """The zero of u^T M u, or else a time three quarters of the way on to the pole."""
        target = float(vector @ (self._symmetric @ vector))
        terms, moments = self._terms(vector), np.zeros(0)

        def excess(at: float) -> float:
            nonlocal moments
            series = self._series(at)
            more = [vector @ term for term in islice(terms, max(0, len(series) - len(moments)))]
            moments = np.append(moments, more)
            return float(series @ moments[: len(series)]) - target

        low = high = time
        if excess(time) > 0:
            high += 0.75 * (math.pi / self._frequency - time)
            if excess(high) > 0:
                return high
        else:
            low = 0.5 / self.norm  # X cannot blow up before 1/|X0|
        return float(brentq(excess, low, high, xtol=EPSILON * low, rtol=4 * EPSILON))

    def _series(self, time: float) -> np.ndarray:
        """The Chebyshev coefficients of D cot(D t), for B between 0 and w^2."""
        angle = self._frequency * time
        # They fall by the radius of the ellipse through the pole.
        decay = math.acosh(max(1, 2 * (math.pi / angle) ** 2 - 1))
        if not decay * MAX_TERMS > -math.log(EPSILON):
            raise UndecidedError(
                "The blow-up is so close to the pole of the cotangent that its series passes the "
                f"cap of {MAX_TERMS} terms. Self-opinions are very negative here."
            )

        def cotangent(x: np.ndarray) -> np.ndarray:
            angles = angle * np.sqrt((x + 1) / 2)
            return np.cos(angles) / np.sinc(angles / np.pi) / time

        return chebyshev.chebinterpolate(cotangent, math.ceil(-math.log(EPSILON) / decay))

    def _terms(self, x: np.ndarray) -> Iterator[np.ndarray]:
        """T_k(2 B/w^2 - I) x for k = 0, 1, ..."""
        factor = -2 / self._frequency**2
        yield x
        previous, current = x, factor * (self._skew @ (self._skew @ x)) - x
        while True:
            yield current
            following = self._skew @ (self._skew @ current)
            following *= 2 * factor
            following -= 2 * current
            following -= previous
            previous, current = current, following
