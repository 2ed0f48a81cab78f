"""X' = X X for irrational entries with clustered eigenvalues. Many digits, but no proof.

Rounding to p bits scatters an eigenvalue of multiplicity m by about 2^(-p/m). So we work at
2 n times the bits that are wanted, call an eigenvalue real if it is within those bits of the axis,
and read the limit off X(t) very close to the end.
"""

import numpy as np
from flint import acb_mat, arb

from symbolic_balance.arithmetic.balls import (
    norm_above,
    power_of_two,
    scaled_midpoints,
    widened,
    within,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.proved.flow import value_at
from symbolic_balance.solutions.proved.route import Limit
from symbolic_balance.solutions.proved.start import Start

MAX_WORK = 10**9  # n^4 times the bits that are wanted; under a minute
_RANK_TOLERANCE = 1e-12  # singular values are taken in doubles


class Approximation:
    doubt = (
        "Not certified: the matrix has irrational entries and eigenvalues that doubles cannot "
        "separate, so whether they are equal or real rests on a numerical tie."
    )

    def __init__(self, start: Start) -> None:
        self._start = start

    def time(self, bits: int) -> arb | None:
        resolution = self._resolution(bits)
        with precision(2 * self._start.size * resolution):
            tolerance = power_of_two(-resolution)
            values = acb_mat(self._start.balls().mid()).eig(algorithm="approx")
            real = [z.real.mid() for z in values if abs(z.imag.mid()) < tolerance]
            top = max(real, default=arb(0))
            return 1 / within(top, tolerance * tolerance) if top > tolerance else None

    def limit(self, bits: int) -> Limit:
        closeness = bits + 2 * self._start.entry_bits
        end = self.time(closeness)
        with precision(2 * self._start.size * self._resolution(closeness)):
            short = power_of_two(-closeness)
            time = 1 / short if end is None else (end * (1 - short)).mid()
            try:
                x = value_at(self._start, time, "x2").mid()
            except ZeroDivisionError:
                raise UndecidedError(
                    "The limit is undecided, because the entries could not be evaluated to "
                    "enough digits. Simplify them, or give decimals."
                ) from None
            rank = np.linalg.matrix_rank(scaled_midpoints(x)[0], rtol=_RANK_TOLERANCE)
            return Limit.of(int(rank), widened(x, norm_above(x) * power_of_two(-bits)), self.doubt)

    def _resolution(self, bits: int) -> int:
        resolution = bits + 2 * self._start.entry_bits
        if self._start.size**4 * resolution > MAX_WORK:
            raise UndecidedError(
                "Doubles cannot separate the eigenvalues of this matrix, and with irrational "
                f"entries it is past the cap: agents^4 times bits may be {MAX_WORK:.0e}. "
                "Replace the entries by fractions."
            )
        return resolution
