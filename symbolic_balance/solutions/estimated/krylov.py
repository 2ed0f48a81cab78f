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
    product: Product, start: np.ndarray, count: int, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues with the largest real parts, in that order, and their vectors."""
    values, vectors = _run(eigs, product, start, k=count, which="LR", tol=tolerance)
    order = np.argsort(-values.real)
    return values[order], vectors[:, order]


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
    solver: Callable, product: Product, start: np.ndarray, k: int, **options: object
) -> tuple[np.ndarray, np.ndarray]:
    operator = LinearOperator((len(start), len(start)), matvec=product, dtype=float)
    for space in _SPACES:
        with suppress(ArpackError):
            vectors = min(len(start), max(space, 3 * k))
            return solver(operator, k, v0=start, ncv=vectors, maxiter=MAX_RESTARTS, **options)
    raise UndecidedError(
        f"The eigenvalue iteration did not converge within the cap of {MAX_RESTARTS} restarts. "
        "That proves nothing about a blow-up."
    )
