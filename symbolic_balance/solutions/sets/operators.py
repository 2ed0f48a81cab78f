"""Both models as one problem: 1/t* is the largest real eigenvalue of an L(X) that is linear in X.

Under X X, L(X) = X. Under X X^T, Lambert's continued fraction for the cotangent makes
M(t) = D cot(D t) - S the Schur complement of 1/t - J on its first block, where

    J(X) = [[S, c_1 A^T, 0, ...], [c_1 A, 0, c_2 A^T, ...], [0, c_2 A, 0, ...], ...]

and c_k = 1/sqrt(4 k^2 - 1). J is symmetric, and in both cases |L(X)| <= |X|.

A vector is an array (..., blocks, n). Its last block is zero under X X^T, so that these finite
products are those of the infinite J.
"""

import math
from functools import cache
from typing import Any

import numpy as np

_NEGLIGIBLE = 1e-17  # a block of an eigenvector that is this much smaller than the first


def times(matrix: Any, vectors: np.ndarray) -> np.ndarray:
    """The matrix applied to each block."""
    return (matrix @ vectors.reshape(-1, vectors.shape[-1]).T).T.reshape(vectors.shape)


def dot(first: np.ndarray, second: np.ndarray) -> Any:
    return (first * second).sum(axis=(-2, -1))


def length(vectors: np.ndarray) -> Any:
    return np.sqrt(dot(vectors, vectors))


def at_cells(first: np.ndarray, second: np.ndarray, rows: Any, columns: Any) -> np.ndarray:
    """Some entries of first^T second, without the others."""
    terms = (p[rows] * q[columns] for p, q in zip(first, second, strict=True))
    return sum(terms, np.zeros(len(rows)))


class Plain:
    """L(X) = X."""

    blocks = 1

    def apply(self, matrix: Any, vectors: np.ndarray) -> np.ndarray:
        return times(matrix, vectors)

    def transposed(self, matrix: Any) -> Any:
        """The matrix whose operator is the transpose of this one's."""
        return matrix.T

    def reach(self, radii: Any, vectors: np.ndarray) -> np.ndarray:
        """Each entry of L(E) z is at most this, if those of E are within the radii."""
        return times(radii, np.abs(vectors))

    def gradient(self, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The factors P and Q of the gradient P^T Q of left . L(X) right in X."""
        return left, right

    def coupling(self, sizes: Any) -> Any:
        """The norm of the part of L(X) between two agents, if X has entries of these sizes."""
        return sizes


class Jacobi(Plain):
    """J(X) = V (x) X + V^T (x) X^T, where V integrates in the basis of Legendre polynomials."""

    def __init__(self, blocks: int) -> None:
        self.blocks = blocks
        self.links = 1 / np.sqrt(4.0 * np.arange(1, blocks) ** 2 - 1)
        self.volterra = (np.diag(self.links, -1) - np.diag(self.links, 1)) / 2
        self.volterra[0, 0] = 1 / 2

    def apply(self, matrix: Any, vectors: np.ndarray) -> np.ndarray:
        forward, backward = self.volterra @ vectors, self.volterra.T @ vectors
        return times(matrix, forward) + times(matrix.T, backward)

    def transposed(self, matrix: Any) -> Any:
        return matrix

    def reach(self, radii: Any, vectors: np.ndarray) -> np.ndarray:
        forward, backward = self.volterra @ vectors, self.volterra.T @ vectors
        return times(radii, np.abs(forward)) + times(radii.T, np.abs(backward))

    def gradient(self, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        right = np.broadcast_to(right, left.shape)
        return (
            np.concatenate([left, self.volterra.T @ right], axis=-2),
            np.concatenate([self.volterra @ right, left], axis=-2),
        )

    def coupling(self, sizes: Any) -> Any:
        dense = isinstance(sizes, np.ndarray)
        return np.maximum(sizes, sizes.T) if dense else sizes.maximum(sizes.T)


def jacobi_for(angle: float) -> Jacobi:
    """With blocks enough for an eigenvector, whose block k falls like angle^k/(2k - 1)!!."""
    blocks, size = 1, min(angle, math.pi)
    while size > _NEGLIGIBLE:
        blocks += 1
        size *= min(angle, math.pi) / (2 * blocks - 1)
    return _jacobi(blocks + 1)


_jacobi = cache(Jacobi)
