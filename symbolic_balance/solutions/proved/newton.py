"""Iterative refinement: a Jacobian inverted once in doubles corrects residuals of any precision."""

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import (
    column,
    magnitude,
    power_of_two,
    scaled_midpoints,
)
from symbolic_balance.solutions.proved.route import NotApplicable

_LEAST_GAIN = 8  # bits a step; about 45 are usual
_MAX_SLOW_STEPS = 4


class Newton:
    """For n equations in a vector and a number, bordered by one that fixes the vector's scale."""

    def __init__(self, jacobian: np.ndarray) -> None:
        try:
            self._inverse = np.linalg.inv(jacobian)[:, :-1]
        except np.linalg.LinAlgError:
            raise NotApplicable from None
        if not np.isfinite(self._inverse).all():
            raise NotApplicable
        self._slow_steps = 0

    def correction(self, residual: arb_mat) -> tuple[arb_mat, arb]:
        """What to add to the vector, and to the number."""
        doubles, exponent = scaled_midpoints(residual)
        change, scale = -(self._inverse @ doubles[:, 0]), power_of_two(exponent)
        return column(change[:-1]) * scale, arb(float(change[-1])) * scale

    def require_progress(self, before: arb | None, after: arb) -> None:
        """Give up on a refinement that stalls. This is the cap of its loop."""
        if not after.is_finite():
            raise NotApplicable
        slow = before is not None and magnitude(after) > magnitude(before) - _LEAST_GAIN
        self._slow_steps += slow
        if self._slow_steps > _MAX_SLOW_STEPS:
            raise NotApplicable
