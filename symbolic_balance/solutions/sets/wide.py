"""Bounds on the rate 1/t* that need no gap. A rate of 0 stands for no blow-up."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.bounded import Bounded, above, top_eigenvalue_above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.sets.expansion import Expansion
from symbolic_balance.solutions.sets.matrix_set import MatrixSet, norm_of_nonnegative
from symbolic_balance.solutions.sets.modes import JacobiMode
from symbolic_balance.solutions.sets.resolvent import Resolvent, below, spectral_norm

_DETERMINANT_UP_TO = 100  # agents
_DETERMINANT_POINTS = (0.95, 0.85, 0.7, 0.5, 0.25, 0.05)  # as shares of the centre's rate


def up(number: float) -> float:
    """Above a number that has been rounded once."""
    return math.nextafter(number, math.inf)


def down(number: float) -> float:
    return math.nextafter(number, -math.inf)


def symmetric_rates(
    members: MatrixSet, expansion: Expansion | None, stretch: float
) -> tuple[float, float]:
    """Where L is symmetric for every member: under X X^T, and for a symmetric set."""
    centre = Bounded(members.centre)
    top = up(top_eigenvalue_above((centre + centre.T) * 0.5) + members.width)
    low, high = 0.0, max(top, 0.0)
    if not members.symmetric:
        low, high = _scalar_rates(members, top)
    if expansion is None:
        return low, high
    mode = expansion.mode
    along, across = expansion.rayleigh(stretch)
    low = max(low, down(mode.value - along))
    if isinstance(mode, JacobiMode):
        high = min(high, up(mode.top_above + members.width))
    if (clearance := mode.clearance(0.0)) > 0:
        # The top eigenvalue of [[along, across], [across, width - clearance]].
        rest = up(members.width - clearance)
        excess = max(along, rest) + min(across, across**2 / (below(abs(along - rest)) or across))
        high = min(high, up(mode.value + above(excess)))
    return low, high


def sparse_rates(
    members: MatrixSet, symmetric: Expansion | None, stretch: float
) -> tuple[float, float]:
    """No rate exceeds the norm, and that of a symmetric L is at least a Rayleigh quotient."""
    high = above(norm_of_nonnegative(abs(members.centre) + members.spread))
    if symmetric is None:
        return 0.0, high
    return max(0.0, down(symmetric.mode.value - symmetric.rayleigh(stretch)[0])), high


def _scalar_rates(members: MatrixSet, top: float) -> tuple[float, float]:
    """t* is below pi/w, and above the blow-up of z' = z^2 + w^2 from the top eigenvalue of S."""
    centre = Bounded(members.centre)
    fastest = above(spectral_norm((centre - centre.T) * 0.5) + members.width)
    differences = np.abs(members.centre - members.centre.T) * (1 - 2.0**-24)
    slowest = float((differences - above(members.spread + members.spread.T)).max()) / 2
    with precision(64):
        high = up(float((fastest / arb.atan2(arb(fastest), arb(top))).upper()))
    return below(slowest / math.pi), high


def general_rates(members: MatrixSet, estimate: float) -> tuple[float, float]:
    """Under X X, for a centre whose own rate is about ``estimate``."""
    resolvent, width = Resolvent(Bounded(members.centre), symmetric=False), members.width
    if not estimate > 0 and resolvent.clearance(0.0, width) > width:
        return 0.0, 0.0
    high = max(resolvent.ceiling(width), 0.0)
    if not (estimate > 0 and members.size <= _DETERMINANT_UP_TO):
        return 0.0, high
    for point in (share * estimate for share in _DETERMINANT_POINTS):
        # If det(z - X) is negative, a real eigenvalue lies above z. No member makes it zero.
        if resolvent.sigma(point) > width:
            with precision(128):
                shifted = arb_mat(members.size, members.size, 1) * point
                if (shifted - arb_mat(members.centre.tolist())).det() < 0:
                    return point, high
    return 0.0, high


def perron_corners(members: MatrixSet) -> tuple[MatrixSet | None, MatrixSet]:
    """Single matrices whose rates under X X are at most and at least that of every member.

    The lower one needs members without a negative entry off the diagonal.
    """
    centre, spread = members.centre, members.spread
    diagonal = np.eye(members.size, dtype=bool)

    def single(entries: np.ndarray) -> MatrixSet:
        none = np.zeros_like(entries)
        return replace(members, centre=entries, directions=members.directions[:0], radii=none)

    highest = np.where(diagonal, centre, np.abs(centre)) + spread
    upper = single(np.where(members.ties, np.nextafter(highest, math.inf), 0.0))
    if not (diagonal | (centre >= spread)).all():
        return None, upper
    return single(np.where(centre == spread, 0.0, np.nextafter(centre - spread, -math.inf))), upper
