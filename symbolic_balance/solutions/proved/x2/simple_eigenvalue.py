"""X' = X X when doubles can separate the largest positive eigenvalue a, or show there is none.

``separation`` proves that once. Newton's method then refines a and its eigenvectors, and their
residuals bound their errors.
"""

import math

from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import within
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.proved import zeros
from symbolic_balance.solutions.proved.large_limits import minus_identity
from symbolic_balance.solutions.proved.newton import Iterate
from symbolic_balance.solutions.proved.route import AnyLimit, Limit, NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.separation import Separation, separate

_MAX_BITS_PER_SQUARED_SIZE = 40  # past this, the polynomial's quadratic convergence wins


class SimpleEigenvalue:
    doubt = None

    def __init__(self, start: Start) -> None:
        self._start, self._separation = start, separate(start)

    def time(self, bits: int) -> arb | None:
        if (found := self._separation) is None:
            return None
        bits += 4 + math.frexp(found.condition / (found.centre - found.delta))[1]
        with precision(bits + found.pairs.guard_bits):
            return 1 / self._eigenvalue(found, "whole", bits)[0]

    def limit(self, bits: int) -> AnyLimit:
        if (found := self._separation) is None:
            return minus_identity(self._start.size)
        working = bits + 4 + 2 * math.frexp(found.condition)[1] - math.frexp(found.gap)[1]
        with precision(working + found.pairs.guard_bits):
            value, u = self._eigenvector(found, "whole", working)
            v = u
            if not self._start.is_symmetric:
                v = self._eigenvector(found, "transposed", working)[1]
            overlap = (v.transpose() * u)[0, 0]
            if overlap.contains(0):
                raise NotApplicable
            v = v if overlap > 0 else -v
            return Limit(1, *zeros.in_eigenvectors(self._start, value, u, v, bits))

    def _eigenvalue(self, found: Separation, form: str, bits: int) -> tuple[arb, Iterate]:
        """A ball around a, from an eigenpair of X0 or of its transpose, and that pair."""
        if self._start.is_rational and bits > _MAX_BITS_PER_SQUARED_SIZE * self._start.size**2:
            raise NotApplicable
        pair = found.pairs.refined(form, bits)
        if not abs(pair.value - found.centre) < found.gap / 2:
            raise NotApplicable("the eigenvalue that doubles found could not be proved the largest")
        # At the pair's value the resolvent is at least 1/rho.
        return within(pair.value, 2 * pair.rho * found.condition), pair

    def _eigenvector(self, found: Separation, form: str, bits: int) -> tuple[arb, arb_mat]:
        (value, pair), products = self._eigenvalue(found, form, bits), found.pairs.products
        residual = (1 + 2 * arb(found.condition)) * pair.rho  # of the vector, with a itself
        singular = (found.gap - 2 * arb(found.delta)) / found.condition
        error = residual / singular * products.length(pair.vector)
        return value, products.balls(products.widened(pair.vector, error))
