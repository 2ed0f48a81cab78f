"""Matrices of doubles with a proved bound on their error: a certificate at the speed of BLAS.

Two facts are assumed of the machine. Each operation is rounded as IEEE 754 says, to a relative
error of u = 2^-53. And a matrix product is a sum of products in some order, so that its error is
at most n u/(1 - n u) |A| |B| in the Frobenius norm (Higham, Accuracy and Stability of Numerical
Algorithms, section 3.5). LAPACK only proposes: what it returns is multiplied out and checked.
"""

from __future__ import annotations

import math
from typing import Any, TypeVar

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import power_of_two, radius, scaled_midpoints

Bound = TypeVar("Bound", float, np.ndarray)

ROUNDOFF = 2.0**-53
# Covers the rounding in a bound's own arithmetic, the worst being a sum of 2^28 squares.
_INFLATION = 1 + 2.0**-24
# Covers underflow: that many squares that vanish below 2^-1022 hide a norm of at most 2^-497.
_UNDERFLOW = 2.0**-480


def above(bound: Bound) -> Bound:
    """A nonnegative bound that took a few roundings to compute, raised to be safe."""
    return bound * _INFLATION + _UNDERFLOW


def _frobenius(mid: Any) -> float:
    entries = mid.ravel(order="K") if isinstance(mid, np.ndarray) else mid.data
    return math.sqrt(entries.dot(entries))


class Bounded:
    """Stands for a true matrix within ``error`` of ``mid``, in the spectral norm.

    ``mid`` is a dense array, or a sparse one that stores no cell twice.
    """

    __slots__ = ("_mid_norm", "error", "mid")

    def __init__(self, mid: Any, error: float = 0.0, mid_norm: float | None = None) -> None:
        self.mid, self.error, self._mid_norm = mid, error, mid_norm

    @classmethod
    def rounded(cls, mid: Any, error: float) -> Bounded:
        """For a ``mid`` whose entries have each been rounded once more."""
        size = above(_frobenius(mid))
        return cls(mid, above(error + 2 * ROUNDOFF * size), size)

    @classmethod
    def from_balls(cls, matrix: arb_mat) -> tuple[Bounded, int]:
        """The balls divided by 2**e, and e."""
        mid, exponent = scaled_midpoints(matrix)
        spread = float((radius(matrix) * power_of_two(-exponent) * len(mid)).upper())
        # The midpoints were rounded twice: to the working precision, and to doubles.
        return cls.rounded(mid, cls.rounded(mid, spread).error), exponent

    @property
    def mid_norm(self) -> float:
        if self._mid_norm is None:
            self._mid_norm = above(_frobenius(self.mid))
        return self._mid_norm

    @property
    def norm(self) -> float:
        """At least the spectral norm of the true matrix."""
        return above(self.mid_norm + self.error)

    @property
    def T(self) -> Bounded:
        return Bounded(self.mid.T, self.error, self._mid_norm)

    def __add__(self, other: Bounded) -> Bounded:
        return Bounded.rounded(self.mid + other.mid, self.error + other.error)

    def __sub__(self, other: Bounded) -> Bounded:
        return Bounded.rounded(self.mid - other.mid, self.error + other.error)

    def __mul__(self, factor: float) -> Bounded:
        """The product with a true number that is within 8 roundings of ``factor``."""
        error = abs(factor) * (self.error + 9 * ROUNDOFF * self.norm)
        return Bounded.rounded(self.mid * factor, error)

    def __matmul__(self, other: Bounded) -> Bounded:
        return self.times(other, self.norm)

    def times(self, other: Bounded, own_norm: float) -> Bounded:
        """The matrix product, given a proved bound on this matrix's spectral norm."""
        rounding = (other.mid.shape[0] + 1) * ROUNDOFF * self.mid_norm * other.mid_norm
        # A B - a b = A (B - b) + (A - a) b
        error = own_norm * other.error + self.error * other.mid_norm + rounding
        return Bounded(self.mid @ other.mid, above(error))


def eye(size: int) -> Bounded:
    return Bounded(np.eye(size))


def top_eigenvalue_above(matrix: Bounded, guess: float | None = None) -> float:
    """A proved upper bound on the eigenvalues of a matrix whose true value is symmetric.

    A ``guess`` that is not too low saves the search for one.
    """
    size = len(matrix.mid)
    if not math.isfinite(matrix.norm):
        return math.inf
    if guess is None:
        guess = float(np.linalg.eigvalsh(matrix.mid)[-1])
    ceiling = guess + 16 * size * ROUNDOFF * matrix.norm
    slack = Bounded(ceiling * np.eye(size)) - matrix
    try:
        root = Bounded(np.linalg.cholesky(slack.mid))
    except np.linalg.LinAlgError:
        return matrix.norm
    # ceiling I - H = L L^T + E with L L^T >= 0, so H <= (ceiling + |E|) I.
    return math.nextafter(ceiling + (slack - root @ root.T).norm, math.inf)


def top_eigenvalue_ball(matrix: arb_mat) -> arb:
    """The same bound, as an exact number, for balls of any scale."""
    bounded, exponent = Bounded.from_balls(matrix)
    return (arb(top_eigenvalue_above(bounded)) * power_of_two(exponent)).upper()
