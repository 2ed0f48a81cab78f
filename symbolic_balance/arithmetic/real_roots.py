"""The largest positive root of an irreducible integer polynomial, in exact arithmetic.

flint's own root finder isolates all complex roots, and takes minutes on a pair that is 1e-1000
apart. Descartes' rule of signs looks only where we need to. An irreducible polynomial of degree
two or more has no rational root, so no endpoint below is ever a root.
"""

from functools import lru_cache
from itertools import pairwise
from typing import Any

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError

MAX_BISECTIONS = 400_000


class Root:
    """The one root of ``polynomial`` between two positive rationals."""

    def __init__(self, polynomial: fmpz_poly, low: fmpq, high: fmpq) -> None:
        self.polynomial = polynomial
        self._bracket = low, high

    def ball(self, bits: int) -> arb:
        """Narrow the bracket to that many bits, by Abbott's quadratic interval refinement."""
        evaluate = fmpq_poly(self.polynomial)
        low, high = self._bracket
        at_low, at_high, gain = evaluate(low), evaluate(high), 2
        while (missing := bits + 2 + _log2((high - low) / low)) > 0 and low != high:
            # Guess one of 2**gain parts by the secant. A miss halves the gain, and gain 1 bisects.
            gain = min(gain, missing)
            width = (high - low) / 2**gain
            part = (at_low / (at_low - at_high) * 2**gain).floor()
            guess = low + part * width
            for point in (guess, guess + width):
                if low < point < high:
                    value = evaluate(point)
                    if (value > 0) == (at_low > 0):
                        low, at_low = point, value
                    else:
                        high, at_high = point, value
            gain = 2 * gain if high - low <= width else max(1, gain // 2)
        self._bracket = low, high
        return arb(low).union(arb(high))


def largest_positive_root(polynomial: fmpz_poly) -> Root | None:
    coefficients = polynomial.coeffs()
    if polynomial.degree() == 1:
        root = fmpq(-coefficients[0], coefficients[1])
        return Root(polynomial, root, root) if root > 0 else None
    pending = [(1 / root_bound(coefficients[::-1]), root_bound(coefficients))]
    for _ in range(MAX_BISECTIONS):
        if not pending:
            return None
        low, high = pending.pop()  # the rightmost interval
        count = _descartes_bound(polynomial, low, high)
        if count == 1 and high <= 4 * low:
            return Root(polynomial, low, high)
        if count:
            middle = (low + high) / 2 if high <= 4 * low else low * 2 ** (_log2(high / low) // 2)
            pending += [(low, middle), (middle, high)]
    raise UndecidedError(
        f"Two eigenvalues could not be told apart within the cap of {MAX_BISECTIONS:,} "
        "bisections. Round the entries."
    )


@lru_cache(maxsize=256)
def real_root_balls(coefficients: tuple[int, ...], bits: int) -> tuple[Any, ...]:
    """Disjoint balls around the real roots, in rising order. The constant term comes first."""
    with precision(bits):
        roots: Any = fmpz_poly(list(coefficients)).complex_roots()
        # Arb sets the imaginary part to exactly zero for the real roots, and only for those.
        real = [root.real for root, _ in roots if root.imag.is_zero()]
        return tuple(sorted(real, key=lambda ball: ball.mid()))


def _log2(number: fmpq) -> int:
    """Within 1 of the logarithm, and exact for a power of two."""
    return number.p.bit_length() - number.q.bit_length()


def root_bound(coefficients: list) -> fmpq:
    """A power of two above every root's modulus: twice the largest |c_(d-k)/c_d|^(1/k)."""
    *rest, leading = coefficients
    exponents = (
        -((leading.bit_length() - 1 - c.bit_length()) // k)
        for k, c in enumerate(reversed(rest), start=1)
        if c
    )
    return fmpq(2) ** (max(exponents) + 1)


def _descartes_bound(polynomial: fmpz_poly, low: fmpq, high: fmpq) -> int:
    """At least the number of roots between low and high, and equal to it when 0 or 1."""
    on_unit_interval = fmpq_poly(polynomial)(fmpq_poly([low, high - low])).numer()
    on_half_line = fmpz_poly(on_unit_interval.coeffs()[::-1])(fmpz_poly([1, 1]))
    signs = [c > 0 for c in on_half_line.coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))
