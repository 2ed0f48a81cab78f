"""Extreme eigenvalues from products with vectors alone, through ARPACK."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import SAFETY

Product = Callable[[np.ndarray], np.ndarray]

MAX_RESTARTS = 300
_SPACES = (20, 70)  # Krylov vectors; the larger space is for the small gaps of chains and grids
MAX_TIED = 12  # directions of one eigenvalue that are found one by one
TIGHT = 1e-14  # ARPACK's relative tolerance, for a result
LOOSE = 1e-2  # and for a size or a gap


def random_vector(size: int, seed: int) -> np.ndarray:
    vector = np.random.default_rng(seed).standard_normal(size)
    return vector / np.linalg.norm(vector)


def top_pair(product: Product, start: np.ndarray, tolerance: float) -> tuple[float, np.ndarray]:
    """The largest eigenvalue of a symmetric operator, which should be far from 0; its vector."""
    values, vectors = _run(eigsh, product, start, k=1, which="LA", tol=tolerance)
    return float(values[0]), vectors[:, 0]


def rightmost_pairs(
    product: Product, start: np.ndarray, count: int, space: int, restarts: int
) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues with the largest real parts, as far as ARPACK sees, and their vectors."""
    return _run(eigs, product, start, count, (space,), restarts, which="LR", tol=TIGHT)


@dataclass(frozen=True)
class Disc:
    """Holds a spectrum whose largest real eigenvalue may hide among many complex ones."""

    centre: float
    radius: float
    degree: int

    def pairs_near_right_end(
        self, product: Product, start: np.ndarray, count: int, restarts: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues z, right of the centre, at which 1 + y + ... + y^degree is largest.

        Here y = (z - centre)/radius. The sum imitates 1/(1 - y), so this is shift and invert
        without a factorisation. It rises along the real axis, so no real eigenvalue is passed over.
        """

        def summed(x: np.ndarray) -> np.ndarray:
            total = x
            for _ in range(self.degree):
                total = x + (product(total) - self.centre * total) / self.radius
            return total

        _, vectors = _run(eigs, summed, start, count, (40,), restarts, which="LM", tol=TIGHT)
        values = np.array([x.conj() @ (product(x.real) + 1j * product(x.imag)) for x in vectors.T])
        if not (right := values.real > self.centre).any():
            raise UndecidedError("The iteration found no eigenvalue at the right end.")
        return values[right], vectors[:, right]


def radius_estimate(product: Product, centre: float, size: int, steps: int) -> float:
    """About the distance of the furthest eigenvalue from ``centre``: the growth of powers."""
    vector, growths = random_vector(size, seed=0), []
    for _ in range(steps):
        vector = product(vector) - centre * vector
        growths.append(float(np.linalg.norm(vector)) or EPSILON)
        vector /= growths[-1]
    return float(np.exp(np.log(growths[steps // 2 :]).mean()))


def norm_estimate(product: Product, transposed: Product, size: int) -> float:
    """Somewhat above the spectral norm."""
    start = random_vector(size, seed=0)
    if not product(start).any():
        return 0.0
    return 1.05 * np.sqrt(top_pair(lambda x: transposed(product(x)), start, LOOSE)[0])


@dataclass(frozen=True)
class Cluster:
    """The top eigenvalue of a symmetric operator, with every direction that ties with it."""

    value: float
    basis: np.ndarray
    noise: float
    gap: float  # to the next eigenvalue; 0 if too many tie, and negative if that one is higher
    rival: np.ndarray  # that eigenvalue's vector


def cluster_around(
    product_to: Callable[[float], Product], vector: np.ndarray, scale: float
) -> Cluster:
    """Look for rivals of an eigenvector, of an operator with its spectrum in (0, 3 scale).

    One Krylov space holds only one direction of a multiple eigenvalue, so each search starts
    afresh, with the directions found so far projected out. ``product_to`` gives the operator's
    product to a tolerance.
    """
    image = product_to(TIGHT)(vector)
    value = float(vector @ image)
    noise = float(np.linalg.norm(image - value * vector)) + 8 * EPSILON * scale
    basis = vector[:, None]
    for seed in range(1, MAX_TIED + 1):
        rival = random_vector(len(vector), seed)
        for tolerance in (LOOSE**2, LOOSE**4, TIGHT):
            second, rival = top_pair(_apart_from(basis, product_to(tolerance)), rival, tolerance)
            doubt = tolerance * abs(second)
            if value - second > SAFETY * (doubt + noise):
                return Cluster(value, basis, noise, value - second - doubt, rival)
        if second - value > SAFETY * (doubt + noise):
            return Cluster(value, basis, noise, value - second, rival)
        basis, noise = np.column_stack([basis, rival]), noise + doubt + abs(value - second)
    return Cluster(value, basis, noise, 0.0, rival)


def _apart_from(basis: np.ndarray, product: Product) -> Product:
    def projected(x: np.ndarray) -> np.ndarray:
        image = product(x - basis @ (basis.T @ x))
        return image - basis @ (basis.T @ image)

    return projected


def _run(
    solver: Callable,
    product: Product,
    start: np.ndarray,
    k: int,
    spaces: tuple[int, ...] = _SPACES,
    restarts: int = MAX_RESTARTS,
    **options: object,
) -> tuple[np.ndarray, np.ndarray]:
    def checked(x: np.ndarray) -> np.ndarray:
        image = product(x)
        if not np.isfinite(image.sum()):  # LAPACK would print its own complaint
            raise UndecidedError("The eigenvalue iteration left the range of doubles.")
        return image

    operator = LinearOperator((len(start), len(start)), matvec=checked, dtype=float)
    for space in spaces:
        with suppress(ArpackError):
            vectors = min(len(start), max(space, 3 * k))
            return solver(operator, k, v0=start, ncv=vectors, maxiter=restarts, **options)
    raise UndecidedError(
        f"The eigenvalue iteration did not converge within the cap of {restarts} restarts. "
        "That proves nothing about a blow-up."
    )
