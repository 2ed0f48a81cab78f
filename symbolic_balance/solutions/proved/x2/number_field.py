"""X' = X X for a matrix over a number field, by way of one integer matrix.

The lift L of X0 has the eigenvalues of all its conjugates. So we add a number phi of the field that
is far larger than its own conjugates, and than the norm of L. Every eigenvalue of L + phi to the
right of phi is then a + phi for an eigenvalue a of X0 itself, with the same Jordan blocks, and the
argument for integer matrices applies. docs/theory/exact-arguments.rst has it in full.
"""

from dataclasses import replace
from functools import cached_property

from flint import arb, ctx, fmpq_poly, fmpz_mat

from symbolic_balance.arithmetic.balls import midpoint_fraction
from symbolic_balance.arithmetic.number_fields import Field, height, refined
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.real_roots import root_bound
from symbolic_balance.solutions.proved.route import Limit, NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.polynomial import Spectrum

MAX_WORK = 10**11  # rows^4 times the bits of an entry of L + phi; some seconds
_GUARD_BITS = 32


class NumberField:
    doubt = None

    def __init__(self, start: Start) -> None:
        if (exact := start.exact) is None:
            raise NotApplicable
        self._exact, self._field, self._progress = exact, exact.field, start.progress
        self._phi = _dominant(exact.field, exact.integers)
        shift, self._denominator = exact.field.scalar(self._phi, start.size).numer_denom()
        shifted = exact.integers * self._denominator + shift
        rows, bits = shifted.nrows(), max(x.bit_length() for x in shifted.entries())
        if rows**4 * (bits + rows.bit_length()) > MAX_WORK and exact.field.degree > 1:
            raise NotApplicable
        self._spectrum = Spectrum(shifted, start.progress)
        self._blows_up = self._is_past_phi()

    def time(self, bits: int) -> arb | None:
        if not self._blows_up:
            return None
        with precision(bits + _GUARD_BITS):
            return self._denominator / (self._excess() * self._exact.unit())

    def limit(self, bits: int) -> Limit:
        field, degree = self._field, self._field.degree
        if not self._blows_up:
            rank, lifted = self._spectrum_of_the_lift.limit_at_zero()
            with precision(bits + _GUARD_BITS):
                return Limit.of(rank // degree, field.balls(lifted))
        # Each block is an entry times one projector, whose top right corner is 1/modulus'(theta).
        found = self._spectrum.limit(bits, degree)
        with precision(bits + _GUARD_BITS):
            return replace(found, left=found.left * _slope_sign(field))

    @cached_property
    def _spectrum_of_the_lift(self) -> Spectrum:
        if self._phi.is_zero():
            return self._spectrum
        return Spectrum(self._exact.integers, self._progress)

    def _is_past_phi(self) -> bool:
        """Whether the largest real eigenvalue of L + phi is above phi."""
        if (root := self._spectrum.root) is None:
            return False
        # phi is the largest real root of its own polynomial, so only phi itself has that one.
        value = fmpq_poly()
        for coefficient in reversed(root.polynomial.coeffs()):
            value = (value * self._phi * self._denominator + coefficient) % self._field.modulus
        return not value.is_zero() and self._excess() > 0

    def _excess(self) -> arb:
        """The largest real eigenvalue of L + phi less phi, times the denominator. It is not 0."""
        root, phi = self._spectrum.root, self._phi * self._denominator
        assert root is not None
        return refined(lambda: root.ball(ctx.prec) - self._field.ball(phi))


class HiddenSymmetric(NumberField):
    """X X^T, where mirrored entries are written differently and the field shows them equal."""

    def __init__(self, start: Start) -> None:
        exact = start.exact
        if exact is None or exact.field.transposed(exact.integers) != exact.integers:
            raise NotApplicable
        super().__init__(start)


def _slope_sign(field: Field) -> int:
    return 1 if field.ball(field.modulus.derivative()) > 0 else -1


def _dominant(field: Field, lifted: fmpz_mat) -> fmpq_poly:
    """A number phi above |phi'| + |a'|, for each conjugate phi' and eigenvalue a' of the lift."""
    if field.degree == 1:
        return fmpq_poly()
    modulus, sign = field.modulus.coeffs(), _slope_sign(field)
    # The quotient q = modulus/(x - theta) vanishes at each conjugate of theta. So a polynomial with
    # coefficients within 1 of those of s q is at most the sum of the powers of a root bound there.
    conjugates = sum(root_bound(field.modulus.numer().coeffs()) ** k for k in range(field.degree))
    bound = conjugates + max(sum(map(abs, row)) for row in lifted.tolist())
    scale = sign * 2 * (bound / field.ball(field.modulus.derivative()).abs_lower()).upper()
    bits = 64 + height(field.modulus)
    while True:
        with precision(bits := 2 * bits):
            theta, quotient = field.theta(), [arb(0)]
            for coefficient in reversed(modulus[1:]):
                quotient.append(quotient[-1] * theta + coefficient)
            wanted = [scale * q for q in reversed(quotient[1:])]
            whole = [round(midpoint_fraction(x)) for x in wanted]
            if all(abs(x - k) < 1 for x, k in zip(wanted, whole, strict=True)):
                if field.ball(phi := fmpq_poly(whole)) > bound:
                    return phi
                scale *= 2
