"""The starting matrix, in each form that a route needs.

All forms are of X0 / 2**exponent, whose largest entry is near 1. Times scale the other way.
"""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat, fmpz_mat

from symbolic_balance.arithmetic.balls import power_of_two
from symbolic_balance.arithmetic.bounded import Bounded
from symbolic_balance.arithmetic.entries import entry_ball, expands_to_zero, has_enclosure
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import Exact


class Start:
    """A dense view of a numeric matrix. Each form is made on first use."""

    def __init__(self, matrix: LabelledMatrix, progress: Progress = silent) -> None:
        self.matrix, self.progress = matrix, progress
        self.size = matrix.size
        self.is_rational = matrix.is_rational
        self.doubles, self.exponent = matrix.scaled_dense()
        self._values = matrix.dense_values()
        self._is_binary = self._values.dtype != object and not matrix.shift
        if not self.is_rational:
            with precision(64):
                if all(x.contains(0) for x in self.balls().entries()):
                    raise UndecidedError(
                        "No entry could be told from zero. Simplify the entries, or give decimals."
                    )

    def balls(self) -> arb_mat:
        """Balls around the entries, at the working precision."""
        if self._is_binary:
            return self._binary_balls
        return self._enclosed(self._rationals if self.is_rational else self._entries)

    def parts(self) -> tuple[arb_mat, arb_mat]:
        """Balls around S and A. The entries are subtracted first, so a faint A keeps its digits."""
        if self._is_binary:
            x, transposed = self._binary_balls, self._binary_balls.transpose()
            return (x + transposed) * 0.5, (x - transposed) * 0.5
        exact: Any = self._rationals if self.is_rational else self._entries
        mirrored = exact.transpose()
        return self._enclosed((exact + mirrored) / 2), self._enclosed((exact - mirrored) / 2)

    def _enclosed(self, exact: Any) -> arb_mat:
        rows = exact if self.is_rational else [list(map(entry_ball, row)) for row in exact]
        return arb_mat(rows) * power_of_two(-self.exponent)

    @cached_property
    def bounded(self) -> Bounded:
        """Doubles with a proved error."""
        if self._is_binary:
            return Bounded.rounded(self.doubles, 0.0)
        with precision(64):
            bounded, exponent = Bounded.from_balls(self.balls())
        return bounded * 2.0**exponent

    @cached_property
    def integers(self) -> tuple[fmpz_mat, fmpq]:
        """Integers Z and a positive number c with Z = c X0 / 2**exponent. Rational X0 only."""
        numerators, denominator = self._rationals.numer_denom()
        common = denominator * 0
        for entry in numerators.entries():
            common = common.gcd(entry)
            if common == 1:
                break
        return numerators / common, fmpq(denominator, common) * fmpq(2) ** self.exponent

    @cached_property
    def entry_bits(self) -> int:
        """How long the entries are, which sets the scale of the near-ties that they can spell."""
        if self.is_rational:
            return max(x.bit_length() for x in self.integers[0].entries())
        ratios = [Fraction(x) for x in self._values.flat if isinstance(x, Exact)]
        for x in self._values.flat:
            if not isinstance(x, Exact):
                ratios += [Fraction(a.p, a.q) for a in x.atoms() if a.is_Rational]
        return 64 + max((abs(r.numerator * r.denominator).bit_length() for r in ratios), default=0)

    @cached_property
    def is_enclosed(self) -> bool:
        """Whether :meth:`balls` is proved."""
        return self.is_rational or all(map(has_enclosure, set(self._values.flat)))

    @cached_property
    def is_symmetric(self) -> bool:
        """True only when proved."""
        differ = np.triu(self._values != self._values.T)
        if self.is_rational or not np.allclose(self.doubles, self.doubles.T):
            return not differ.any()
        return all(map(expands_to_zero, (self._entries - self._entries.T)[differ]))

    @cached_property
    def ties(self) -> np.ndarray:
        """False only where an entry is exactly zero."""
        if not self.matrix.shift:
            return np.asarray(self._values != 0)
        ties = np.ones(self._values.shape, dtype=bool)
        for i, j in np.argwhere(np.abs(self.doubles) < 1e-9):  # no other entry can have cancelled
            value = self._values[i, j]
            ties[i, j] = not isinstance(value, Exact) or Fraction(value) != -self.matrix.shift
        return ties

    @cached_property
    def _entries(self) -> np.ndarray:
        return object_array(self.matrix.tolist())

    @cached_property
    def _rationals(self) -> fmpq_mat:
        shift = fmpq(*self.matrix.shift.as_integer_ratio())
        flat = [fmpq(*x.as_integer_ratio()) + shift for x in self._values.ravel().tolist()]
        return fmpq_mat(self.size, self.size, flat)

    @cached_property
    def _binary_balls(self) -> arb_mat:
        with precision(53):  # exact
            return arb_mat(self._values.tolist()) * power_of_two(-self.exponent)
