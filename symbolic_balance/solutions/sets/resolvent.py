"""How far a matrix C is from having a real eigenvalue: bounds on sigma(z), for real z.

sigma(z) is the smallest singular value of z - C. No matrix within sigma(z) of C has the eigenvalue
z. There are three bounds, each dearer and usually sharper than the one before it: from the
numerical range, from a basis of eigenvectors, and from sigma itself at points along the axis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symbolic_balance.arithmetic.bounded import Bounded, above, eye, top_eigenvalue_above

_MAX_POINTS = 40  # at which sigma is computed on one walk
_KEPT = 0.8  # the share of sigma at its ends that a step of a walk must prove


def below(bound: float) -> float:
    """A nonnegative bound that took a few roundings to compute, lowered to be safe."""
    return max(0.0, bound * (1 - 2.0**-24) - 2.0**-480)


@dataclass(frozen=True)
class _Discs:
    """sigma(z) >= (distance from z to the centres - error)/condition."""

    centres: np.ndarray
    error: float
    condition: float


class Resolvent:
    def __init__(self, matrix: Bounded, symmetric: bool) -> None:
        """For a symmetric matrix the first bound is exact, and the others are not tried."""
        self._matrix, self._symmetric = matrix, symmetric
        self._edge = top_eigenvalue_above((matrix + matrix.T) * 0.5)
        self._walks: dict[float, float] = {}

    def clearance(self, start: float, ample: float) -> float:
        """A lower bound on sigma(z) for all z >= start. It is not improved once it is ample."""
        best = below(start - self._edge)
        if best > ample or self._symmetric:
            return best
        if discs := self._discs:
            nearest = np.maximum(discs.centres.real, start)
            distance = below(float(np.abs(discs.centres - nearest).min()))
            best = max(best, below((distance - discs.error) / discs.condition))
        if best > ample:
            return best
        if start not in self._walks:
            self._walks[start] = self._walk_up(start, best)
        return self._walks[start]

    def ceiling(self, width: float) -> float:
        """A number that no real eigenvalue exceeds, of any matrix within ``width`` of C."""
        top = math.nextafter(self._edge + width, math.inf)
        if self._symmetric or top <= 0:
            return top
        if discs := self._discs:
            radius = above(discs.error + discs.condition * width)
            touching = discs.centres.real[np.abs(discs.centres.imag) <= radius]
            top = min(top, math.nextafter(touching.max(initial=-math.inf) + radius, math.inf))
        top += width / 4  # at the very edge sigma is no more than the width, and gives no step
        for _ in range(_MAX_POINTS):
            # sigma has a slope of at most 1.
            step = below(self.sigma(top) - width) if top > 0 else 0
            if not step > max(width / 64, top * 2.0**-20):
                break
            top -= step
        return top

    def _walk_up(self, start: float, known: float) -> float:
        point, here = start, self.sigma(start)
        least = proved = step = here
        for _ in range(_MAX_POINTS):
            if not _KEPT * proved > known:
                break
            if (beyond := below(point - self._edge)) >= _KEPT * proved:
                return max(known, min(proved, beyond))
            there = self.sigma(point + step)
            least, taken = min(least, there), above(point + step - point)
            # sigma has a slope of at most 1, and sigma^2 - z^2 is concave.
            by_slope = (below(here + there) - taken) / 2
            by_chord = math.sqrt(max(0, below(min(here, there) ** 2) - taken**2 / 4))
            if (between := below(max(by_slope, by_chord))) < _KEPT * least:
                step /= 2
                continue
            point, here, proved = point + step, there, min(proved, between)
            step = max(here, 2 * (here - least))
        return known

    def sigma(self, point: float) -> float:
        size = len(self._matrix.mid)
        shifted = Bounded(point * np.eye(size)) - self._matrix
        try:
            inverse = Bounded(np.linalg.inv(shifted.mid))
        except np.linalg.LinAlgError:
            return 0.0
        defect = (eye(size) - inverse @ shifted).norm
        return below((1 - defect) / spectral_norm(inverse)) if defect < 1 else 0.0

    @cached_property
    def _discs(self) -> _Discs | None:
        """Bauer and Fike: V^-1 C V is within the error of a normal matrix with these centres."""
        try:
            centres, vectors = np.linalg.eig(self._matrix.mid)
            first = np.flatnonzero(centres.imag > 0)  # LAPACK puts the conjugate next
            columns = np.where(centres.imag < 0, -vectors.imag, vectors.real)
            basis, inverse = Bounded(columns), Bounded(np.linalg.inv(columns))
        except np.linalg.LinAlgError:
            return None
        if not np.array_equal(centres[first + 1], centres[first].conj()):
            return None
        normal = np.diag(centres.real)
        normal[first, first + 1] = centres[first].imag
        normal[first + 1, first] = -centres[first].imag
        defect = (eye(len(centres)) - inverse @ basis).norm
        if not defect < 1 / 2:
            return None
        inverse_norm = above(inverse.norm / (1 - defect))
        error = above(inverse_norm * (self._matrix @ basis - basis @ Bounded(normal)).norm)
        return _Discs(centres, error, above(basis.norm * inverse_norm))


def spectral_norm(matrix: Bounded) -> float:
    """A sharp upper bound."""
    return above(math.sqrt(max(0, top_eigenvalue_above(matrix.T @ matrix))))
