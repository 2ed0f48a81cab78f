"""A proof in bounded doubles that the largest real eigenvalue a stands apart from all the others.

Dense: with approximate real eigenvectors V, V^-1 X0 V = L + F, where L is normal and |F| <= delta
is proved. By the theorem of Bauer and Fike, each eigenvalue of X0 is within delta of one of L, and
a disc that stands apart holds exactly one. If its centre is real, so is that eigenvalue.

Sparse: every other eigenvalue lies left of the top eigenvalue of S on the complement of a's
eigenvector, which the hubs bound.
"""

from dataclasses import dataclass

import numpy as np

from symbolic_balance.arithmetic.bounded import Bounded, above, eye
from symbolic_balance.solutions.proved import dense_or_sparse
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.proposals import Proposal, sparse_proposal

_SPARSE_GAP = 2.0**-10  # of a; a narrow one costs only bits
_BALANCING_ROUNDS = 8
_CLUSTERED = "doubles cannot separate the eigenvalue that matters from its neighbours"


@dataclass(frozen=True)
class Separation:
    """Within gap/2 of the proposal's value, X0 has the one eigenvalue a, and no real one beyond.

    There |z - a| |(X0 - z)^-1| <= 2 condition. And a is within delta <= gap/8 of the value, and
    the second smallest singular value of X0 - a is at least (gap - 2 delta)/condition.
    """

    proposal: Proposal
    delta: float
    gap: float
    condition: float


def separate(start: Start) -> Separation | None:
    """None if it is proved that no eigenvalue is real and at least 0."""
    return dense_or_sparse.prove(start, _by_discs, _by_numerical_range)


def _by_discs(start: Start) -> Separation | None:
    x, symmetric = start.bounded, start.is_symmetric
    centres, basis, blocks = _real_eigenvectors(x.mid, symmetric)
    vectors, inverse = Bounded(basis), Bounded(basis.T if symmetric else np.linalg.inv(basis))
    defect = (eye(len(basis)) - inverse @ vectors).norm
    if not defect < 0.5:
        raise NotApplicable(_CLUSTERED)
    inverse_norm = above(inverse.norm / (1 - defect))
    delta = above(inverse_norm * (x @ vectors - vectors @ Bounded(blocks)).norm)
    # The factors of 2 leave room for the rounding of these comparisons.
    may_count = [z for z in centres if not (abs(z.imag) > 2 * delta or z.real < -2 * delta)]
    if not may_count:
        return None
    centre = max(may_count, key=lambda z: z.real)
    top, value = centres.index(centre), centre.real
    distances = [abs(z - value) for z in centres[:top] + centres[top + 1 :]]
    gap = min([1.0, *distances]) * (1 - 2.0**-24)
    if not (centre.imag == 0 and value > 2 * delta and gap > 8 * delta):
        raise NotApplicable(_CLUSTERED)
    proposal = Proposal(x.mid, value, basis[:, top], inverse.mid[top])
    return Separation(proposal, delta, gap, above(vectors.norm * inverse_norm))


def _real_eigenvectors(
    x: np.ndarray, symmetric: bool
) -> tuple[list[complex], np.ndarray, np.ndarray]:
    """The eigenvalues of L, V and L, which has a block alpha I + beta J for each complex pair."""
    values, vectors = np.linalg.eigh(x) if symmetric else np.linalg.eig(x)
    centres, basis, blocks = values.tolist(), vectors.real.copy(), np.diag(values.real)
    upper = [i for i, z in enumerate(centres) if z.imag > 0]
    lower = [i for i, z in enumerate(centres) if z.imag < 0]
    # L gets exactly these eigenvalues only if they come in conjugate pairs.
    if [centres[i].conjugate() for i in upper] != [centres[j] for j in lower]:
        raise NotApplicable(_CLUSTERED)
    for i, j in zip(upper, lower, strict=True):
        basis[:, j] = vectors[:, i].imag
        blocks[i, j], blocks[j, i] = centres[i].imag, centres[j].imag
    return centres, basis, blocks


def _by_numerical_range(start: Start) -> Separation:
    proposal = sparse_proposal(start.network)
    if not proposal.value > 0:
        raise NotApplicable("the sparse proof needs a blow-up")
    if found := _in_scale(start, proposal, np.ones(start.size)):
        return found
    # Where few ties are returned, S overstates the spectrum unless the agents are weighted.
    if not (start.is_symmetric or start.matrix.shift) and (
        found := _in_scale(start, proposal, _balancing(start))
    ):
        return found
    raise NotApplicable(dense_or_sparse.NO_HUBS)


def _in_scale(start: Start, proposal: Proposal, scale: np.ndarray) -> Separation | None:
    """The proof for Y = D X0 D^-1, where D holds powers of two."""
    spread, value = float(scale.max() / scale.min()), proposal.value
    entries = start.sparse_bounded.mid.tocoo(copy=True)
    entries.data *= scale[entries.row] / scale[entries.col]
    y = Bounded.rounded(entries.tocsr(), 0.0)  # each entry still has its one rounding
    vector = scale * proposal.right
    x = Bounded((vector / np.linalg.norm(vector))[:, None])
    residual = y @ x - x * value
    if start.matrix.shift:
        ones = Bounded(np.ones((start.size, 1)))
        residual += ones @ (ones.T @ x) * start.shift
    gap, norm = _SPARSE_GAP * value, above(y.norm + abs(start.shift) * start.size)
    growth = above(1 + 2 * norm / gap)
    # The length of x is 1 but for rounding, which the step from 20 to 32 covers.
    if not 32 * growth * residual.norm < gap:
        return None
    level, symmetric = float(np.nextafter(value - gap, 0)), (y + y.T) * 0.5
    if not dense_or_sparse.at_most_reach(start, 0, level, symmetric, start.shift, x.mid[:, 0]):
        return None
    return Separation(proposal, gap / 8, gap, above(2.5 * growth * spread))


def _balancing(start: Start) -> np.ndarray:
    """Powers of two that make the Perron vectors of |X0| and of its transpose about equal."""
    absolute = abs(start.sparse_bounded.mid)
    right = left = np.ones(start.size)
    for _ in range(_BALANCING_ROUNDS):
        right, left = right + absolute @ right, left + absolute.T @ left
        right, left = right / right.max(), left / left.max()
    return np.ldexp(1.0, np.rint(np.log2((left + 1e-4) / (right + 1e-4)) / 2).astype(int))
