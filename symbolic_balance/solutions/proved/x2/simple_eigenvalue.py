"""X' = X X when doubles can separate the largest positive eigenvalue a, or show there is none.

With approximate real eigenvectors V, V^-1 X0 V = L + F, where L is normal and |F| <= delta is
proved. By the theorem of Bauer and Fike, each eigenvalue of X0 is within delta of one of L, and a
disc that stands apart holds exactly one. If its centre is real, so is that eigenvalue.

Newton's method then refines a and its eigenvectors, and residuals in balls bound their errors.
"""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import (
    column,
    magnitude,
    norm,
    norm_above,
    widened,
    within,
)
from symbolic_balance.arithmetic.bounded import Bounded, above, eye
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.proved.newton import Newton
from symbolic_balance.solutions.proved.route import (
    PROBABLY_ZERO_BITS,
    Limit,
    NotApplicable,
    has_bits,
    with_zeros,
)
from symbolic_balance.solutions.proved.start import Start

_GUARD_BITS = 32
_MAX_BITS_PER_SQUARED_SIZE = 40  # past this, the polynomial's quadratic convergence wins


@dataclass(frozen=True)
class _Separation:
    value: float  # the centre of the disc of a
    right: np.ndarray
    left: np.ndarray
    delta: float
    gap: float  # at most the distance to the other centres, and at least 8 delta
    condition: float  # at least |V| |V^-1|


class _Eigenpair:
    """An approximate eigenpair of X0 or its transpose, with rho >= |X x - value x| / |x|."""

    def __init__(self, start: Start, value: float, vector: np.ndarray, transposed: bool) -> None:
        self._start, self._transposed = start, transposed
        doubles = start.doubles.T if transposed else start.doubles
        vector = vector / np.linalg.norm(vector)
        shifted = doubles - value * np.eye(start.size)
        self._newton = Newton(np.block([[shifted, -vector[:, None]], [vector, 0]]))
        self.value, self.vector = arb(value), column(vector)
        self.rho = arb(1)

    def refine(self, bits: int) -> None:
        if has_bits(self.rho, arb(1), bits):
            return
        with precision(bits + _GUARD_BITS):
            matrix = self._start.balls().transpose() if self._transposed else self._start.balls()
            previous = None
            while True:
                residual = matrix * self.vector - self.vector * self.value
                rho = (norm_above(residual) / norm(self.vector)).upper()
                self._newton.require_progress(previous, rho)
                self.rho = previous = rho
                if has_bits(rho, arb(1), bits):
                    return
                self._start.progress("Refining the eigenvalue", max(-magnitude(rho), 0), bits)
                change, value_change = self._newton.correction(residual)
                self.rho = arb(1)  # it no longer describes the pair, should Ctrl-C come now
                self.vector = (self.vector + change).mid()
                self.value = (self.value + value_change).mid()


class SimpleEigenvalue:
    doubt = None

    def __init__(self, start: Start) -> None:
        self._start = start
        self._separation = found = _separate(start.bounded, start.is_symmetric)
        if found is not None:
            self._right = _Eigenpair(start, found.value, found.right, transposed=False)
            self._left = _Eigenpair(start, found.value, found.left, transposed=True)

    def time(self, bits: int) -> arb | None:
        if (found := self._separation) is None:
            return None
        bits += 4 + magnitude(arb(found.condition / (found.value - found.delta)))
        with precision(bits + _GUARD_BITS):
            error = self._value_error(self._right, found, bits)
            return 1 / within(self._right.value, error)

    def limit(self, bits: int) -> Limit:
        if (found := self._separation) is None:
            return Limit.minus_identity(self._start.size)
        working = bits + 8 + magnitude(arb(found.condition**2 / found.gap))
        with precision(working + _GUARD_BITS):
            u = self._eigenvector(self._right, found, working)
            v = u if self._start.is_symmetric else self._eigenvector(self._left, found, working)
            overlap = (v.transpose() * u)[0, 0]
            if overlap.contains(0):
                raise NotApplicable
            u, v = self._with_structural_zeros(u, v if overlap > 0 else -v)
        limit = Limit(1, u, v)
        if (
            bits > PROBABLY_ZERO_BITS
            and self._start.is_rational
            and limit.pattern().undecided.any()
        ):
            raise NotApplicable
        return limit

    def _value_error(self, pair: _Eigenpair, found: _Separation, bits: int) -> arb:
        """Refine the pair, and bound the distance from its value to a."""
        if self._start.is_rational and bits > _MAX_BITS_PER_SQUARED_SIZE * self._start.size**2:
            raise NotApplicable
        pair.refine(bits)
        if not abs(pair.value - found.value) < found.gap / 2:
            raise NotApplicable
        # On the disc of radius gap/2, |z - a| |(X0 - z)^-1| <= 2 condition, by the maximum
        # principle. And at the pair's value the resolvent is at least 1/rho.
        return 2 * pair.rho * found.condition

    def _eigenvector(self, pair: _Eigenpair, found: _Separation, bits: int) -> arb_mat:
        residual = self._value_error(pair, found, bits) + pair.rho
        # The second smallest singular value of X0 - a is at least (gap - 2 delta)/condition.
        singular = (found.gap - 2 * arb(found.delta)) / found.condition
        return widened(pair.vector, residual / singular * norm_above(pair.vector))

    def _with_structural_zeros(self, u: arb_mat, v: arb_mat) -> tuple[arb_mat, arb_mat]:
        pairs = zip(u.entries(), v.entries(), strict=True)
        certain = [not (x.contains(0) or y.contains(0)) for x, y in pairs]
        if all(certain) or not any(certain):
            return u, v
        zero_u, zero_v = graph.x2_zeros(self._start.ties, certain.index(True))
        return with_zeros(u, zero_u), with_zeros(v, zero_v)


def _separate(x: Bounded, symmetric: bool) -> _Separation | None:
    """Isolate a; None if it is proved that no eigenvalue is real and at least 0."""
    try:
        centres, basis, blocks = _real_eigenvectors(x.mid, symmetric)
        inverse = Bounded(basis.T if symmetric else np.linalg.inv(basis))
    except np.linalg.LinAlgError:
        raise NotApplicable from None
    vectors = Bounded(basis)
    defect = (eye(len(basis)) - inverse @ vectors).norm
    if not defect < 0.5:
        raise NotApplicable
    inverse_norm = above(inverse.norm / (1 - defect))
    delta = above(inverse_norm * (x @ vectors - vectors @ Bounded(blocks)).norm)
    # The factors of 2 leave room for the rounding of these comparisons.
    may_count = ~((np.abs(centres.imag) > 2 * delta) | (centres.real < -2 * delta))
    if not may_count.any():
        return None
    top = int(np.where(may_count, centres.real, -np.inf).argmax())
    value = float(centres[top].real)
    distances = np.abs(np.delete(centres, top) - value)
    gap = float(distances.min(initial=1.0)) * (1 - 2.0**-24)
    if not (centres[top].imag == 0 and value > 2 * delta and gap > 8 * delta):
        raise NotApplicable
    condition = above(vectors.norm * inverse_norm)
    return _Separation(value, basis[:, top], inverse.mid[top], delta, gap, condition)


def _real_eigenvectors(x: np.ndarray, symmetric: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The eigenvalues of L, V and L, which has a block alpha I + beta J for each complex pair."""
    values, vectors = np.linalg.eigh(x) if symmetric else np.linalg.eig(x)
    real, upper = values.imag == 0, values.imag > 0
    count, pairs = int(real.sum()), int(upper.sum())
    if count + 2 * pairs != len(x):
        raise NotApplicable
    centres = np.concatenate([values[real], values[upper], values[upper].conj()])
    basis = np.hstack([vectors[:, real].real, vectors[:, upper].real, vectors[:, upper].imag])
    blocks = np.diag(centres.real)
    first = np.arange(count, count + pairs)
    blocks[first, first + pairs], blocks[first + pairs, first] = (
        values[upper].imag,
        -values[upper].imag,
    )
    return centres, basis, blocks
