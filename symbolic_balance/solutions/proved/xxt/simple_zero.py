"""X' = X X^T when the zero of M(t) = D cot(D t) - S is simple and doubles can see its gap.

``gap`` proves, once, that the second eigenvalue of M is at least g > 0 up to a time just past t*.
Newton's method then refines t and u = Delta y. The residual r = M u = C y - S u takes only products
with vectors. If rho = |r|/|u| < g, the smallest eigenvalue of M(t) is within rho of 0, and so 1/t*
is within rho of 1/t.
"""

import math

import numpy as np
from flint import arb, arb_mat, ctx

from symbolic_balance.arithmetic.balls import magnitude, norm, within
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.proved import zeros
from symbolic_balance.solutions.proved.newton import Iterate, Newton
from symbolic_balance.solutions.proved.products import Vector, products_of
from symbolic_balance.solutions.proved.route import Limit, NotApplicable, with_zeros
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt.gap import Gap, prove_gap
from symbolic_balance.solutions.proved.xxt.structure import Structure

_MAX_BITS_PER_AGENT = 120  # past this, the walk's quadratic convergence wins
_ONE = arb(1)
_NOT_THE_FIRST = "the blow-up that doubles found could not be proved to be the first"


class SimpleZero:
    doubt = None

    def __init__(self, start: Start) -> None:
        self._start, self._structure = start, Structure(start)
        self._gap = gap = prove_gap(start)
        # Radii grow along the series by up to about e^sqrt(n) in balls; slices lose about n.
        self._guard_bits = 24 + 2 * min(math.isqrt(start.size), start.size.bit_length() + 4)
        if not start.is_rational:
            self._guard_bits += 2 * math.isqrt(start.size)
        self._equation = equation = _Equation(start, gap, self._guard_bits)
        guess = (gap.proposal.time, gap.proposal.y)
        self._newton = Newton(equation, equation.products, guess, self._guard_bits, start.progress)
        self._time_bits = math.frexp(gap.horizon)[1]

    def time(self, bits: int) -> arb:
        iterate = self._refined(bits + self._time_bits + 2)
        with precision(bits + self._guard_bits):
            return 1 / within(1 / iterate.value, iterate.rho)

    def limit(self, bits: int) -> Limit:
        gap, products = self._gap, self._equation.products
        with precision(53):
            # M changes by at most (x/sin x)^2 for each unit of 1/t, with x >= w t.
            slope = arb(gap.angle).sinc() ** -2
            sensitivity = ((1 + slope) / gap.size).upper()
            amplification = (sensitivity * gap.norm).upper()
        # |X0 u| = |Delta^-1 u| >= |u|/t
        iterate = self._refined(bits + magnitude(amplification) + self._time_bits)
        with precision(bits + self._guard_bits + max(0, magnitude(amplification))):
            u, error = iterate.measure, iterate.rho * products.length(iterate.measure)
            # The distance from u to the kernel of M(t*) is at most (1 + slope) rho |u| / g.
            w = products.balls(products.widened(products.times("whole", u), amplification * error))
            if self._start.is_sparse:
                w = with_zeros(w, zeros.of_xxt_limit(self._start, w, bits))
                return Limit(1, w, w)

            def share(projector: arb_mat) -> arb:
                kernel = products.balls(products.widened(u, sensitivity * error))
                return (kernel.transpose() * projector * kernel)[0, 0] / norm(kernel) ** 2

            entries = w.entries()
            if not any(x.contains(0) for x in entries):
                return Limit(1, w, w)
            time = 1 / within(1 / iterate.value, iterate.rho)
            return self._structure.rank_one_limit(entries, share, time, bits)

    def _refined(self, bits: int) -> Iterate:
        """Refine until rho < 2**-bits, and check the hypotheses of the certificate."""
        if bits > _MAX_BITS_PER_AGENT * self._start.size:
            raise NotApplicable
        iterate, gap = self._newton.refined(bits), self._gap
        with precision(max(bits, 64) + self._guard_bits):
            times = 1 / within(1 / iterate.value, iterate.rho)
            if not (iterate.rho < gap.size and times > 0 and times < gap.horizon):
                raise NotApplicable(_NOT_THE_FIRST)
        return iterate


class _Equation:
    """(C - S Delta) y = 0, in the time and y."""

    def __init__(self, start: Start, gap: Gap, guard_bits: int) -> None:
        self.products, self._gap, self._guard_bits = products_of(start), gap, guard_bits

    def prepare(self, bits: int) -> None:
        self.products.prepare(bits, self._gap.frequency)

    def image(self, time: arb, y: Vector) -> tuple[Vector, Vector]:
        cosine, u = self._cosine_and_sine(time, y)
        return cosine - self.products.times("symmetric", u), u

    def slope(self, time: arb, y: Vector) -> Vector:
        cosine, u = self._cosine_and_sine(time, y)
        return (self.products.times("square", u) + self.products.times("symmetric", cosine)) * -1

    def correction(self, residual: np.ndarray) -> tuple[np.ndarray, float]:
        return self._gap.proposal.correction(residual)

    def _cosine_and_sine(self, time: arb, y: Vector) -> tuple[Vector, Vector]:
        """C y and Delta y by their series. Before the horizon, w t <= angle < pi."""
        if not 0 < time < self._gap.horizon:
            raise NotApplicable(_NOT_THE_FIRST)
        times, angle, bits = self.products.times, self._gap.angle, ctx.prec
        term = cosine = sine = y
        factor, order, small = -time * time, 0, 1 - 2 * math.log2(angle)
        try:
            # The next term is below 2**-small, so it needs few bits. Doubles only choose them, and
            # where the series ends.
            while small < bits - self._guard_bits + 8 or order < 2:
                order += 2
                ctx.prec = min(bits, max(bits - int(small) + 8, 53))
                term = times("square", term) * (factor / (order * (order - 1)))
                part = term * (_ONE / (order + 1))
                ctx.prec = bits
                cosine, sine = cosine + term, sine + part
                small += math.log2((order + 1) * (order + 2)) - 2 * math.log2(angle)
        finally:
            ctx.prec = bits
        # From order 4 on, each term is at most pi^2/30 < 1/2 of the one before it.
        error = 2 * arb(angle) ** (order + 2) / arb.fac_ui(order + 2) * self.products.length(y)
        return self.products.widened(cosine, error), self.products.widened(sine, error) * time
