"""X' = X X for any rational matrix, from its exact characteristic polynomial.

X0 is scaled to integers Z. Let f be the irreducible factor, of degree d, with the root a that
matters: the largest positive one, or else 0. Write the characteristic polynomial as f^k h, and let
G be the last nonzero matrix among h(Z), f(Z) h(Z), f(Z)^2 h(Z), ... Then N^(m-1) P at a is a
positive multiple of

    (f(x)/(x - a))(Z) G  =  sum over j < d of c_j(a) Z^j G.

Its rank is rank(G)/d. The c_j(a) are independent over the rationals, so an entry is zero exactly
when it is zero in each integer matrix Z^j G, and then its ball is exactly zero too.
"""

import math
import random
from functools import cached_property

from flint import arb, arb_mat, fmpz_mat, fmpz_poly

from symbolic_balance.arithmetic.balls import column, every_entry_has
from symbolic_balance.arithmetic.characteristic import characteristic_polynomial
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.real_roots import Root, largest_positive_root
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.proved.route import Limit
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.support.progress import Progress

MAX_WORK = 2 * 10**12  # n^4 times the bits of an entry; about a minute for the polynomial
MAX_BITS = 2**23
_GUARD_BITS = 32


class Polynomial:
    doubt = None

    def __init__(self, start: Start) -> None:
        integers, self._scale = start.integers
        self._spectrum = Spectrum(integers, start.progress)

    def time(self, bits: int) -> arb | None:
        if (root := self._spectrum.root) is None:
            return None
        with precision(bits + _GUARD_BITS):
            return self._scale / root.ball(bits + 4)

    def limit(self, bits: int) -> Limit:
        if self._spectrum.root is not None:
            return self._spectrum.limit(bits)
        rank, matrix = self._spectrum.limit_at_zero()
        with precision(bits + _GUARD_BITS):
            return Limit.of(rank, arb_mat(matrix))


class Spectrum:
    """The eigenvalues of an integer matrix that decide a limit: the largest positive one, and 0."""

    def __init__(self, integers: fmpz_mat, progress: Progress) -> None:
        self._integers, self._size = integers, integers.nrows()
        bits = max(x.bit_length() for x in integers.entries())
        if self._size**4 * (bits + self._size.bit_length()) > MAX_WORK:
            raise UndecidedError(
                "Doubles cannot separate the eigenvalues of this matrix, and its exact "
                f"polynomial is past the cap: agents^4 times bits per entry may be {MAX_WORK:.0e}. "
                "Round the entries, or analyse a part of the network."
            )
        self._characteristic = characteristic_polynomial(integers, progress)

    @cached_property
    def root(self) -> Root | None:
        """The largest positive eigenvalue."""
        return largest_root(self._characteristic)

    def limit(self, bits: int, block: int = 1) -> Limit:
        """N^(m-1) P at the root; or of each of its square blocks, just the top right corner."""
        root = self.root
        assert root is not None
        cofactor, multiplicity = _divide_out(self._characteristic, root.polynomial)
        if multiplicity > 1:
            top, rank = self._top_term_at_root
            top = fmpz_mat([row[block - 1 :: block] for row in top.tolist()])
            matrix = arb_mat(_project(root, self._integers, top, bits).tolist()[::block])
            with precision(bits + _GUARD_BITS):
                return Limit.of(rank // root.polynomial.degree(), matrix)
        # Rank one, so a column and a row are enough. They are P z and P^T y for probes z and y.
        pairs = [(z, _probe(cofactor, z)) for z in (self._integers, self._integers.transpose())]
        while True:
            u, v = (_project(root, matrix, image, bits) for matrix, image in pairs)
            with precision(bits + _GUARD_BITS):
                overlap = (v.transpose() * u)[0, 0]
                if not overlap.contains(0):
                    v = v if overlap > 0 else -v  # P has the trace 1
                    left, right = u.entries()[::block], v.entries()[block - 1 :: block]
                    return Limit(1, column(left), column(right))
            bits = _capped(2 * bits)

    def limit_at_zero(self) -> tuple[int, fmpz_mat]:
        """The rank of the limit without a blow-up, and a positive multiple of it."""
        if self._characteristic[0] != 0:
            return self._size, -_identity(self._size)
        top, rank = self._top_term_at_zero
        trace = sum(top[i, i] for i in range(self._size))
        if trace == 0:  # the eigenvalue 0 is defective, and X grows along N^(m-1) P
            return rank, top
        # G is a positive multiple of P, and X decays along -(I - P).
        return self._size - rank, top * rank - _identity(self._size) * trace

    @cached_property
    def _top_term_at_root(self) -> tuple[fmpz_mat, int]:
        assert self.root is not None
        return self._top_term(self.root.polynomial)

    @cached_property
    def _top_term_at_zero(self) -> tuple[fmpz_mat, int]:
        top, rank = self._top_term(fmpz_poly([0, 1]))
        lowest = next(c for c in self._characteristic.coeffs() if c)  # G is h(0) N^(m-1) P
        return (top if lowest > 0 else -top), rank

    def _top_term(self, factor: fmpz_poly) -> tuple[fmpz_mat, int]:
        cofactor, _ = _divide_out(self._characteristic, factor)
        top, step = _evaluate(cofactor, self._integers), _evaluate(factor, self._integers)
        while not (following := step * top).is_zero():  # at most k rounds, by Cayley-Hamilton
            top = following
        return top, top.rank()


def largest_root(polynomial: fmpz_poly) -> Root | None:
    """The largest positive one. Those of different factors differ, so enough bits order them."""
    roots = [root for f, _ in polynomial.factor()[1] if (root := largest_positive_root(f))]
    bits = 32
    while len(roots) > 1:
        with precision(_capped(bits := 2 * bits) + _GUARD_BITS):
            balls = [root.ball(bits) for root in roots]
            best = max(ball.lower() for ball in balls)
            roots = [root for root, ball in zip(roots, balls, strict=True) if not ball < best]
    return roots[0] if roots else None


def _capped(bits: int) -> int:
    if bits > MAX_BITS:
        raise UndecidedError(
            f"The answer needs more than the cap of {MAX_BITS:,} bits. Round the entries."
        )
    return bits


def _divide_out(polynomial: fmpz_poly, factor: fmpz_poly) -> tuple[fmpz_poly, int]:
    count = 0
    while polynomial % factor == 0:
        polynomial, count = polynomial // factor, count + 1
    return polynomial, count


def _identity(size: int) -> fmpz_mat:
    return fmpz_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _evaluate(polynomial: fmpz_poly, matrix: fmpz_mat) -> fmpz_mat:
    """p(Z) in about 2 sqrt(degree) products, after Paterson and Stockmeyer."""
    coefficients = polynomial.coeffs()
    stride = math.isqrt(len(coefficients))
    powers = [_identity(matrix.nrows())]
    for _ in range(stride):
        powers.append(powers[-1] * matrix)
    total = powers[0] * 0
    for first in reversed(range(0, len(coefficients), stride)):
        total = total * powers[stride]
        for power, coefficient in zip(powers, coefficients[first : first + stride], strict=False):
            total += power * coefficient
    return total


def _probe(cofactor: fmpz_poly, matrix: fmpz_mat) -> fmpz_mat:
    """A nonzero h(Z) z. A random z fails once in 2^60 times, and the result does not show which."""
    size, generator = matrix.nrows(), random.Random(0)
    for _ in range(size + 1):
        probe = fmpz_mat(size, 1, [generator.getrandbits(60) for _ in range(size)])
        image = probe * 0
        for coefficient in reversed(cofactor.coeffs()):
            image = matrix * image + probe * coefficient
        if not image.is_zero():
            return image
    raise UndecidedError("No probe met the eigenvector. Reorder the agents and try again.")


def _project(root: Root, matrix: fmpz_mat, block: fmpz_mat, bits: int) -> arb_mat:
    """The sum of c_j(a) Z^j G, with every entry exactly zero or known to ``bits``."""
    coefficients = root.polynomial.coeffs()[1:]
    working = bits + _GUARD_BITS + 4 * len(coefficients)
    while True:
        with precision(_capped(working)):
            a, quotient = root.ball(working), [arb(0)]
            for coefficient in reversed(coefficients):
                quotient.append(quotient[-1] * a + coefficient)
            total, power = arb_mat(block) * quotient[-1], block
            for c in reversed(quotient[1:-1]):
                power = matrix * power
                total += arb_mat(power) * c
        if every_entry_has(total, bits):
            return total
        working *= 2
