"""Matrices of doubles with a proved bound on their error: a certificate at the speed of BLAS.

Two facts are assumed of the machine. Each operation is rounded as IEEE 754 says, to a relative
error of u = 2^-53. And a matrix product is a sum of products in some order, so that its error is
at most n u/(1 - n u) |A| |B| in the Frobenius norm (Higham, Accuracy and Stability of Numerical
Algorithms, section 3.5). LAPACK only proposes: what it returns is multiplied out and checked.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import power_of_two, radius, scaled_midpoints

ROUNDOFF = 2.0**-53
# Covers the rounding in a bound's own arithmetic, the worst being a sum of n^2 < 2^25 squares.
_INFLATION = 1 + 2.0**-24
# Covers underflow: n^2 squares that vanish below 2^-1022 hide a norm of at most 2^-498.
_UNDERFLOW = 2.0**-480


def above(bound: float) -> float:
    """A nonnegative bound that took a few roundings to compute, raised to be safe."""
    return bound * _INFLATION + _UNDERFLOW


@dataclass(frozen=True)
class Bounded:
    """Stands for a true matrix within ``error`` of ``mid``, in the spectral norm."""

    mid: np.ndarray
    error: float = 0.0

    @classmethod
    def rounded(cls, mid: np.ndarray, error: float) -> Bounded:
        """For a ``mid`` whose entries have each been rounded once more."""
        return cls(mid, above(error + 2 * ROUNDOFF * float(np.linalg.norm(mid))))

    @classmethod
    def from_balls(cls, matrix: arb_mat) -> tuple[Bounded, int]:
        """The balls divided by 2**e, and e."""
        mid, exponent = scaled_midpoints(matrix)
        spread = float((radius(matrix) * power_of_two(-exponent) * len(mid)).upper())
        # The midpoints were rounded twice: to the working precision, and to doubles.
        return cls.rounded(mid, cls.rounded(mid, spread).error), exponent

    @cached_property
    def mid_norm(self) -> float:
        return above(float(np.linalg.norm(self.mid)))

    @property
    def norm(self) -> float:
        """At least the spectral norm of the true matrix."""
        return above(self.mid_norm + self.error)

    @property
    def T(self) -> Bounded:
        return Bounded(self.mid.T, self.error)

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
        rounding = (len(other.mid) + 1) * ROUNDOFF * self.mid_norm * other.mid_norm
        # A B - a b = A (B - b) + (A - a) b
        error = own_norm * other.error + self.error * other.mid_norm + rounding
        return Bounded(self.mid @ other.mid, above(error))


def eye(size: int) -> Bounded:
    return Bounded(np.eye(size))


def top_eigenvalue_above(matrix: Bounded) -> float:
    """A proved upper bound on the eigenvalues of a matrix whose true value is symmetric."""
    size = len(matrix.mid)
    if not math.isfinite(matrix.norm):
        return math.inf
    ceiling = float(np.linalg.eigvalsh(matrix.mid)[-1]) + 16 * size * ROUNDOFF * matrix.norm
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
