"""The gap of M(t) = D cot(D t) - S above its lowest eigenvalue, proved once in bounded doubles.

A dense matrix has its cotangent from a checked decomposition of B. A sparse one bounds the
cotangent by a straight line in B, and counts eigenvalues on its hubs.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from symbolic_balance.arithmetic.bounded import Bounded, above, eye, top_eigenvalue_above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.proved import dense_or_sparse
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt.proposals import DenseProposal, SparseProposal

_MARGIN = 1 + 2.0**-32  # the gap is proved up to this multiple of the time that doubles found
_LONGEST = 1e12  # in the time scale of X0; doubles see no gap in a slower blow-up
_SPARSE_GAP = 2.0**-20  # of t M(t); a narrow one costs only bits
_CLOSE = "two directions blow up at the same time, or too nearly so for doubles"
_AT_THE_POLE = "the blow-up is too close to the pole of the cotangent for doubles"


@dataclass(frozen=True)
class Gap:
    proposal: DenseProposal | SparseProposal
    horizon: float
    angle: float  # w horizon <= angle < pi
    size: float  # the second eigenvalue of M(horizon) is at least this, and positive
    norm: float  # at least that of X0

    @property
    def frequency(self) -> float:
        """At least w."""
        return above(self.angle / self.horizon)


def prove_gap(start: Start) -> Gap:
    return dense_or_sparse.prove(start, _dense_gap, _sparse_gap)


def _dense_gap(start: Start) -> Gap:
    proposal, x = DenseProposal(start.doubles), start.bounded
    pole, time = proposal.pole, proposal.time * _MARGIN
    if not time < _LONGEST:
        raise NotApplicable(_AT_THE_POLE)
    if not (expected := float(pole.values[1]) * time) > 0:
        raise NotApplicable(_CLOSE)
    # The orthogonal factor Q of the modes is no further from them than they are from orthogonal.
    modes = Bounded(pole.modes)
    orthogonal = Bounded(pole.modes, (modes.T @ modes - eye(start.size)).norm)

    def with_eigenvalues(diagonal: Bounded) -> Bounded:
        return orthogonal.times(orthogonal.times(diagonal, 1.0).T, 1.0)

    squares = (pole.frequencies * time) ** 2
    skew = (x - x.T) * (time / 2)
    distance = (skew.T @ skew - with_eigenvalues(Bounded(np.diag(squares)))).norm
    with precision(53):
        top = arb(float(squares.max())) + distance  # at least (w t)^2
        room = 1 - top / arb.pi() ** 2
        if not (orthogonal.error < 0.5 and room > 0):
            raise NotApplicable(_AT_THE_POLE)
        # x cot x = 1 - sum of 2 zeta(2k) (x/pi)^2k, so its slope in x^2 is below 1/(3 room^2).
        drift = distance / (3 * room * room)
        angles = [arb(square).sqrt() for square in squares.tolist()]
        cotangents = [angle.cos() / angle.sinc() for angle in angles]
        spread = above(float(max(c.rad() for c in cotangents)))
        cotangent = with_eigenvalues(Bounded(np.diag(list(map(float, cotangents))), spread))
        # Adding a term of rank one lifts the first eigenvalue no higher than the second was.
        kernel = Bounded(pole.vectors[:, :1] * math.sqrt(expected))
        lowered = (x + x.T) * (time / 2) - cotangent - kernel @ kernel.T
        size = (-arb(top_eigenvalue_above(lowered, guess=-0.75 * expected)) - drift) / time
        angle = top.sqrt().upper()
        if not (size > 0 and angle < arb.pi()):
            raise NotApplicable(_CLOSE)
        return Gap(proposal, time, float(angle), float(size.lower()), x.norm)


def _sparse_gap(start: Start) -> Gap:
    """t M(t) >= I - t S - c t^2 B, where the line 1 - c x^2 meets x cot x at 0 and at the angle."""
    from scipy import sparse

    from symbolic_balance.arithmetic import hubs

    proposal, x = SparseProposal(start.network, start.progress), start.sparse_bounded
    time, skew = proposal.time * _MARGIN, (x - x.T) * 0.5
    frequency = above(hubs.perron_root(abs(skew.mid))[0] + skew.error)
    angle = max(above(frequency * time), 2.0**-10)  # or the next difference would cancel
    with precision(53):
        if not (angle < arb.pi() and time < _LONGEST):
            raise NotApplicable(dense_or_sparse.NO_HUBS)
        slope = (1 - angle * arb(angle).cot()) / arb(angle) ** 2
        coupling = skew * float((slope.sqrt() * time).upper())
    symmetric = (x + x.T) * (time / 2)
    blocks = [[symmetric.mid, coupling.mid.T], [coupling.mid, None]]
    matrix = Bounded(
        sparse.block_array(blocks, format="csr"), above(symmetric.error + coupling.error)
    )
    if not dense_or_sparse.at_most_one_reaches(start, 1 - _SPARSE_GAP, matrix, start.shift * time):
        raise NotApplicable(dense_or_sparse.NO_HUBS)
    norm = above(x.norm + abs(start.shift) * start.size)
    return Gap(proposal, time, angle, _SPARSE_GAP / above(time), norm)
