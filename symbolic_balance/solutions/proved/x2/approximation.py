"""X' = X X for clustered eigenvalues, where no number field holds the entries. It is no proof.

Euclid's algorithm, in balls, takes the multiple roots out of the characteristic polynomial. It
takes a coefficient for zero if a very narrow ball around it holds zero, and that is the unproved
step. The limit is read off X(t) very close to the end.
"""

from contextlib import suppress

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly

from symbolic_balance.arithmetic.balls import (
    midpoint_fraction,
    norm_above,
    power_of_two,
    radius,
    scaled_midpoints,
    widened,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.proved.flow import value_at
from symbolic_balance.solutions.proved.route import Limit, has_bits
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.polynomial import largest_root

MAX_WORK = 10**9  # n^4 times the bits that are wanted; seconds
_DOUBLINGS = 4
_RANK_TOLERANCE = 1e-12  # singular values are taken in doubles


class Approximation:
    doubt = (
        "Not certified: no small number field holds the entries, and doubles cannot separate the "
        "eigenvalues, so whether they are equal or real rests on a numerical tie."
    )

    def __init__(self, start: Start) -> None:
        self._start = start

    def time(self, bits: int) -> arb | None:
        first = 4 * self._resolution(bits) + 16 * self._start.size
        for doubling in range(_DOUBLINGS):
            with precision(first << doubling):
                try:
                    distinct = _with_simple_roots(self._start.balls().charpoly().coeffs())
                except ZeroDivisionError:
                    continue
                exact = [fmpq(*midpoint_fraction(c).as_integer_ratio()) for c in distinct]
                root = largest_root(fmpq_poly(exact).numer())
                return None if root is None else 1 / root.ball(bits + 4)
        raise _unresolved()

    def limit(self, bits: int) -> Limit:
        closeness = bits + 2 * self._start.entry_bits
        end, working = self.time(closeness + 16), 2 * closeness
        with precision(working):
            short = power_of_two(-closeness)
            time = 1 / short if end is None else (end * (1 - short)).mid()
        # A Jordan block of m agents costs m times the closeness.
        while working < 4 * self._start.size * closeness:
            with precision(working := 2 * working), suppress(ZeroDivisionError):
                ball = value_at(self._start, time, "x2")
                x, size = ball.mid(), norm_above(ball.mid())
                if has_bits(radius(ball), size, bits + 16):
                    rank = np.linalg.matrix_rank(scaled_midpoints(x)[0], rtol=_RANK_TOLERANCE)
                    return Limit.of(int(rank), widened(x, size * power_of_two(-bits)), self.doubt)
        raise _unresolved()

    def _resolution(self, bits: int) -> int:
        resolution = bits + 2 * self._start.entry_bits
        if self._start.size**4 * resolution > MAX_WORK:
            raise UndecidedError(
                "Doubles cannot separate the eigenvalues of this matrix, and with irrational "
                f"entries it is past the cap: agents^4 times bits may be {MAX_WORK:.0e}. "
                "Replace the entries by fractions."
            )
        return resolution


def _with_simple_roots(polynomial: list[arb]) -> list[arb]:
    """The same roots but 0, once each. Raises ZeroDivisionError if the precision is too low."""
    polynomial = _trimmed(polynomial[::-1])[::-1]
    common, rest = polynomial, [k * c for k, c in enumerate(polynomial)][1:]
    while rest := _trimmed(rest):
        monic = [c / rest[-1] for c in rest]
        common, rest = monic, _divided(common, monic)[1]
    quotient = _divided(polynomial, common)[0]
    if not all(map(_is_narrow, quotient)):
        raise ZeroDivisionError
    return quotient


def _trimmed(coefficients: list[arb]) -> list[arb]:
    """Without the last ones that seem to be zero."""
    kept = list(coefficients)
    while kept and kept[-1].contains(0):
        if not _is_narrow(kept.pop()):
            raise ZeroDivisionError
    return kept


def _is_narrow(ball: arb) -> bool:
    return ball.rad() < power_of_two(-ctx.prec // 2)


def _divided(polynomial: list[arb], monic: list[arb]) -> tuple[list[arb], list[arb]]:
    """The quotient and the remainder. The constant term comes first."""
    rest, quotient = list(polynomial), []
    while len(rest) >= len(monic):
        quotient.append(factor := rest.pop())
        for place, c in enumerate(monic[:-1], start=len(rest) + 1 - len(monic)):
            rest[place] -= factor * c
    return quotient[::-1], rest


def _unresolved() -> UndecidedError:
    return UndecidedError(
        "Doubles cannot separate the eigenvalues of this matrix, and its entries could not be "
        "evaluated to enough digits. Simplify them, or give decimals."
    )
