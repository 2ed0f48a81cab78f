"""X' = X X^T in doubles, and with it X' = X X for a symmetric matrix.

The sparse route alternates, as dense_pole does, between the lowest eigenvector u of
M(t) = D cot(D t) - S and the root of u^T M(t) u. Lanczos finds u, with D cot(D t) applied as a
Chebyshev series in B = A^T A. Near the cotangent's pole that needs far fewer terms than its
power series.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.estimated import krylov
from symbolic_balance.solutions.estimated.dense_pole import EPSILON, xxt_pole
from symbolic_balance.solutions.estimated.estimate import SAFETY, Estimate, never, projector
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.support.progress import Progress

Wave = Callable[[np.ndarray], np.ndarray]

MAX_TERMS = 600  # of the Chebyshev series, which reach to 0.05 % from the pole
_MAX_ROUNDS = 30  # 3 or 4 are usual
_IN_CACHE, _BAND = 2**18, 2**15  # agents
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
    flow = SparseFlow(network)
    time, vector, change = flow.pole(progress)
    for _ in range(_MAX_ROUNDS):
        cluster = krylov.cluster_around(partial(flow.lifted, time), vector, flow.scale(time))
        if cluster.gap >= 0:
            break
        # Another part of the network blows up first.
        time, vector, change = flow.pole(progress, (flow.root(cluster.rival, time), cluster.rival))
    else:
        raise _unsettled()
    kernel = cluster.basis[flow.places]
    noise = cluster.noise + change / time
    error = flow.norm * noise / cluster.gap if cluster.gap else math.inf
    return projector(time, noise * time, network.ties, network @ kernel, error)


def _unsettled() -> UndecidedError:
    return UndecidedError(f"The sparse iteration did not settle in {_MAX_ROUNDS} rounds.")


def _lowest_cluster(
    values: np.ndarray, vectors: np.ndarray, noise: float
) -> tuple[np.ndarray, float]:
    """The directions that tie with the lowest eigenvalue, and the gap to the rest."""
    count = int((values - values[0] <= SAFETY * noise).sum())
    return vectors[:, :count], float(values[count] - values[0]) if count < len(values) else math.inf


def _in_bands(matrix: Any, sign: int) -> Any:
    """A CSR matrix that is ``sign`` times its transpose, stored for quick products.

    Once a vector outgrows the cache, the rows go in bands, and each band column by column. A
    product then reads the vector in order, and writes to a part that stays in the cache.
    """
    if matrix.shape[0] <= _IN_CACHE:
        return matrix
    cells = matrix.tocoo()
    order = np.argsort((cells.col // _BAND).astype(np.int16), kind="stable")
    return type(cells)(
        (sign * cells.data[order], (cells.col[order], cells.row[order])), cells.shape
    )


class SparseFlow:
    """M(t) as products. Its vectors hold agent i in ``places[i]``, and ``order`` undoes that."""

    def __init__(self, network: Network) -> None:
        # With the busiest agents side by side, most of a product's reads stay in the cache.
        filled = network.entries != 0
        self.order = np.argsort(-(filled.sum(axis=0) + filled.sum(axis=1)), kind="stable")
        self.places = np.argsort(self.order)
        entries = network.entries[self.order][:, self.order]
        mirrored = entries.T.tocsr()
        self._symmetric = network.with_entries(_in_bands((entries + mirrored) / 2, 1))
        self._skew = skew = _in_bands((entries - mirrored) / 2, -1)
        if not np.abs(skew.data).max(initial=0) > 1e-100:
            raise UndecidedError("The matrix is not symmetric, but too nearly so for doubles.")
        start = krylov.random_vector(network.size, 0)
        # The series needs an interval that holds the spectrum of B, hence the margin.
        top = krylov.top_pair(lambda x: -(skew @ (skew @ x)), start, 1e-8)[0]
        self._frequency = math.sqrt(top * (1 + 1e-7))
        product = self._symmetric.__matmul__
        self._symmetric_norm = krylov.norm_estimate(product, product, network.size)
        self.norm = self._symmetric_norm + self._frequency

    def pole(
        self, progress: Progress, guess: tuple[float, np.ndarray] | None = None
    ) -> tuple[float, np.ndarray, float]:
        """A zero of M, its vector, and the last relative change of the time."""
        vector = krylov.random_vector(len(self.order), 0)
        time, vector = guess or (self._first_time(vector), vector)
        tolerance = krylov.LOOSE**2
        for done in range(_MAX_ROUNDS):
            progress(_STAGE, done, max(6, done + 2))
            _, vector = krylov.top_pair(self.lifted(time, tolerance), vector, tolerance)
            previous, time = time, self.root(vector, time)
            change = abs(time - previous) / time
            if tolerance == krylov.TIGHT and change <= SAFETY * EPSILON * self.scale(time) * time:
                return time, vector, change
            # The next time is off by about the square of this change: no need for a better vector.
            tolerance = max(krylov.TIGHT, min(tolerance, change**2 * krylov.LOOSE))
        raise _unsettled()

    def applied(self, function: Wave, time: float, x: np.ndarray) -> np.ndarray:
        """f(D t) x, for an even f that has no pole before pi."""
        terms = zip(self._series(time, function), self._terms(x), strict=False)
        return sum((coefficient * term for coefficient, term in terms), np.zeros_like(x))

    def _first_time(self, start: np.ndarray) -> float:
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

    def _series(self, time: float, function: Wave | None = None) -> np.ndarray:
        """The Chebyshev coefficients of f(D t), or else D cot(D t), for B between 0 and w^2."""
        angle = self._frequency * time
        # They fall by the radius of the ellipse through the pole.
        decay = math.acosh(max(1, 2 * (math.pi / angle) ** 2 - 1))
        if not decay * MAX_TERMS > -math.log(EPSILON):
            raise UndecidedError(
                "The blow-up is so close to the pole of the cotangent that its series passes the "
                f"cap of {MAX_TERMS} terms. Self-opinions are very negative here."
            )

        def value(x: np.ndarray) -> np.ndarray:
            angles = angle * np.sqrt((x + 1) / 2)
            return function(angles) if function else np.cos(angles) / np.sinc(angles / np.pi) / time

        return chebyshev.chebinterpolate(value, math.ceil(-math.log(EPSILON) / decay))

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
