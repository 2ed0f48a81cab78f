"""A proof in bounded doubles that the largest real eigenvalue a stands apart from all the others.

Dense: with approximate real eigenvectors V, V^-1 X0 V = L + F, where L is normal and |F| <= delta
is proved. By the theorem of Bauer and Fike, each eigenvalue of X0 is within delta of one of L, and
a disc that stands apart holds exactly one. If its centre is real, so is that eigenvalue.

Sparse: a symmetric matrix has its eigenvalues counted on the hubs. Any other has the proposed
eigenvalue moved to 0, and the hubs then show that no real eigenvalue is left near it or beyond.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import arb

from symbolic_balance.arithmetic.balls import column, magnitude, norm
from symbolic_balance.arithmetic.bounded import ROUNDOFF, Bounded, above, eye
from symbolic_balance.solutions.proved import dense_or_sparse
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.eigenpairs import Eigenpairs
from symbolic_balance.solutions.proved.x2.proposals import Proposal, sparse_proposal

_SPARSE_GAP = 2.0**-20  # of a; a narrow one costs only bits
_FAINTEST = 1e-12  # beside an entry of 1; doubles propose no smaller eigenvalue
_FIRST_BITS = 24  # beyond those that the separation needs
_CLUSTERED = "doubles cannot separate the eigenvalue that matters from its neighbours"


@dataclass(frozen=True)
class Separation:
    """For real z within gap/2 of the centre, |z - a| |(X0 - z)^-1| <= 2 condition.

    The eigenvalue a is simple, the largest real one, and within delta <= gap/8 of the centre. The
    second smallest singular value of X0 - a is at least (gap - 2 delta)/condition.
    """

    pairs: Eigenpairs
    delta: float
    gap: float
    condition: float

    @property
    def centre(self) -> float:
        return self.pairs.proposal.value


def separate(start: Start) -> Separation | None:
    """None if it is proved that no eigenvalue is real and at least 0."""
    return dense_or_sparse.prove(start, _by_discs, _by_hubs)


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
    pairs = Eigenpairs(start, Proposal(x.mid, value, basis[:, top], inverse.mid[top]))
    return Separation(pairs, delta, gap, above(vectors.norm * inverse_norm))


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


def _by_hubs(start: Start) -> Separation:
    pairs = Eigenpairs(start, sparse_proposal(start.network))
    centre = pairs.proposal.value
    if not centre > _FAINTEST:
        raise NotApplicable("the sparse proof needs a blow-up")
    gap = _SPARSE_GAP * centre
    level = float(np.nextafter(centre - gap, 0))
    if start.is_symmetric:
        if not dense_or_sparse.at_most_one_reaches(start, level, start.sparse_bounded, start.shift):
            raise NotApplicable(dense_or_sparse.NO_HUBS)
        pair, condition = pairs.refined("whole", _FIRST_BITS - magnitude(arb(gap))), 1.0
        error = pair.rho
    else:
        resolvent = _deflated_resolvent(start, pairs, level)
        pair = pairs.refined("whole", _FIRST_BITS + 2 * magnitude(resolvent))
        error, condition = pair.value * resolvent * pair.rho, above(2 * centre * float(resolvent))
        x, p = column(pairs.proposal.right), pairs.products.balls(pair.vector)
        # The bound is for X0 - centre x x^T. Here x gives way to the pair, which is far better.
        moved = abs(pair.value - centre * norm(p) ** 2) + centre * norm(p - x) * (norm(p) + norm(x))
        if not (resolvent * moved < 0.5 and resolvent * error < 0.5):
            raise NotApplicable(_CLUSTERED)
    if not abs(pair.value - centre) + error < gap / 8:
        raise NotApplicable(_CLUSTERED)
    return Separation(pairs, gap / 8, gap, condition)


def _deflated_resolvent(start: Start, pairs: Eigenpairs, level: float) -> arb:
    """Twice a bound on (z - X0 + centre x x^T)^-1, for all real z from the level on."""
    from symbolic_balance.arithmetic.resolvents import inverse_above

    centre, x = pairs.proposal.value, pairs.proposal.right
    entries = start.sparse_bounded * (1 / level)
    left, weights = x[:, None], [-centre / level]
    if start.matrix.shift:
        left, weights = np.column_stack([x, np.ones(start.size)]), [*weights, start.shift / level]
    progress = partial(start.progress, "Proving the gap")
    bound = inverse_above(entries.mid, left, left * weights, progress)
    # That holds for the stored doubles, in which each term of rank one had three roundings.
    sizes = [
        abs(weight) * Bounded(vector).norm ** 2
        for weight, vector in zip(weights, left.T, strict=True)
    ]
    if not above(bound * (entries.error + 4 * ROUNDOFF * sum(sizes))) < 0.5:
        raise NotApplicable(dense_or_sparse.NO_HUBS)
    return (4 * arb(bound) / level).upper()
