"""Witnesses for the definite argument: a vector near the kernel of N(t), and the gap above it.

Nothing here needs to be rigorous, so balls serve only as floating-point numbers of any length.
"""

import math
import random
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import (
    bits_for,
    column,
    identity,
    midpoint_fraction,
    norm_above,
    rational_ball,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.checker import afford_series, series_length
from symbolic_balance.solutions.certificates.exact_text import exact_text

GUARD_BITS = 64  # the checker's radii grow by some 30 bits at 80 agents
_INVERSE_ITERATIONS = 4  # one is enough, but for a near tie


def vector_witness(y: list[list[int]], before: Fraction, digits: int) -> dict[str, Any] | None:
    """For a time that is within that many digits of the blow-up. None if they are too few."""
    size = len(y)
    largest = math.ceil(before * max(abs(x) for row in y for x in row))
    bits = bits_for(digits) + largest.bit_length() + GUARD_BITS
    afford_series(size, bits)
    with precision(bits + GUARD_BITS):
        form = _form(arb_mat(y) * rational_ball(before), series_length(bits))
        generator = random.Random(0)
        vector = column(generator.uniform(1, 2) for _ in range(size))
        try:
            for _ in range(_INVERSE_ITERATIONS):
                vector = form.solve(vector, algorithm="approx")
                vector = (vector / norm_above(vector)).mid()
            lifted = form + vector * vector.transpose()
            gap = 1 / (2 * norm_above(lifted.solve(identity(size), algorithm="approx")))
        except ZeroDivisionError:
            return None

    def in_units(number: arb) -> str:
        return exact_text(round(midpoint_fraction(number) * 2**bits))

    entries = [in_units(x) for x in vector.entries()]
    return {"bits": str(bits), "vector": entries, "gap": in_units(gap)}


def _form(x: arb_mat, terms: int) -> arb_mat:
    """N = (cos - sinc S) sinc, for x = t Y."""
    symmetric, skew = (x + x.transpose()) / 2, (x - x.transpose()) / 2
    square = skew * skew
    term = cos = sinc = identity(x.nrows())
    for m in range(1, terms):
        term = (term * square / ((2 * m - 1) * 2 * m)).mid()
        cos, sinc = cos + term, sinc + term / (2 * m + 1)
    return ((cos - sinc * symmetric) * sinc).mid()
