"""Real roots of polynomials, as sympy expressions and as balls."""

import math
from collections.abc import Sequence
from typing import Any

import flint
import sympy
from mpmath.libmp import from_man_exp

from symbolic_balance.arithmetic.expressions import Balls
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.real_roots import real_root_balls
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Polynomial, Ring, constant

CANCELLATION = 100  # a sum that is this much smaller than its terms is written as a quotient

_x = sympy.Symbol("x")
_PRECISIONS = (256, 2_048, 16_384)  # bits; the last is above MAX_COEFFICIENT_DIGITS
_GUARD_BITS = 64  # precisions are also rounded up to a multiple of it, to share cached roots
_CODE_DIGITS = 100  # of a root in generated code; mpmath can use them all


class RealRoot(sympy.CRootOf):
    """A CRootOf known to be real, which python-flint evaluates.

    sympy bisects anew for each occurrence of a root, and a closed form has thousands.
    """

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_imaginary(self) -> bool:
        return False

    def _eval_evalf(self, prec: int, **options: Any) -> sympy.Float:
        coefficients = tuple(map(int, reversed(self.poly.rep.to_list())))
        balls = real_root_balls(coefficients, (prec // _GUARD_BITS + 2) * _GUARD_BITS)
        return approximation(balls[self.index], prec)

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{CRootOf}}\left({printer._print(self.expr)}, {self.index}\right)"

    def _pythoncode(self, printer: Any) -> str:
        """For ``lambdify``, which has no name for a root."""
        return f"({printer._print(self.evalf(_CODE_DIGITS))})"  # it may be negative

    _mpmathcode = _numpycode = _pythoncode


def approximation(ball: Any, bits: int) -> sympy.Float:
    """The midpoint, rounded."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return sympy.Float._new(from_man_exp(mantissa, exponent, bits, "n"), bits)


def is_rational(ring: Ring, polynomial: Polynomial) -> bool:
    """Whether x is its only variable."""
    return all(coefficient.is_constant() for coefficient in ring.coefficients(polynomial, "x"))


def integer_coefficients(ring: Ring, polynomial: Polynomial) -> tuple[int, ...]:
    """Of a multiple of a rational polynomial in x, the constant term first."""
    coefficients = ring.coefficients(polynomial, "x")
    integers = flint.fmpq_poly([constant(c) for c in coefficients]).numer()
    return tuple(int(c // integers.content()) for c in integers.coeffs())


def pure_polynomial(coefficients: Sequence[int]) -> sympy.PurePoly:
    sign = 1 if coefficients[-1] > 0 else -1
    return sympy.PurePoly([sign * c for c in reversed(coefficients)], _x)


def check_root_size(coefficients: Sequence[int]) -> None:
    """Call it before isolating the roots, which takes minutes for a close pair of long ones."""
    digits = sum(c.bit_length() for c in coefficients) * math.log10(2)
    if len(coefficients) - 1 > size_limits.MAX_ROOT_DEGREE or digits > size_limits.MAX_ROOT_DIGITS:
        raise size_limits.too_large("The polynomial is too large for a CRootOf.")


def indexed_root(coefficients: Sequence[int], index: int) -> sympy.Expr:
    """sympy's own CRootOf of an irreducible polynomial, where sympy handles it quickly."""
    check_root_size(coefficients)
    # The constructor would factor the coefficients' common divisor, which may take for ever.
    return sympy.CRootOf._new(pure_polynomial(coefficients), index)


def discriminant(ring: Ring, quadratic: Polynomial) -> Polynomial:
    """Of a monic quadratic in x."""
    low, middle, _ = ring.coefficients(quadratic, "x")
    return ring.times(middle, middle) - 4 * low


def square_root(ring: Ring, polynomial: Polynomial, *, either_sign: bool = False) -> sympy.Expr:
    """With square factors taken out, as absolute values unless the sign is of no account."""
    scale, factors = polynomial.factor_squarefree()
    outside, inside = ring.one, ring.one * scale
    for factor, power in factors:
        outside *= factor ** (power // 2)
        inside *= factor ** (power % 2)
    size = ring.expression(outside)
    content, rest = ring.expression(inside).as_content_primitive()
    return _surd(content) * sympy.sqrt(rest) * (size if either_sign else abs(size))


def _surd(number: sympy.Rational) -> sympy.Expr:
    """sympy's sqrt raises for a product of two close composite numbers, such as 4 10^68 + 1."""
    try:
        return sympy.sqrt(number)
    except (ValueError, OverflowError):
        return RealRoot._new(pure_polynomial([-number.p, 0, number.q]), 1)


def radical_roots(ring: Ring, factor: Polynomial) -> list[sympy.Expr]:
    """The roots of a monic polynomial in x of degree 1 or 2; if real, in rising order."""
    low, middle, *top = ring.coefficients(factor, "x")
    if not top:
        return [ring.expression(-low)]
    centre, half = ring.expression(-middle / 2), square_root(ring, discriminant(ring, factor) / 4)
    return [centre - half, centre + half]


def stable_roots(ring: Ring, factor: Polynomial) -> list[sympy.Expr]:
    """The radical roots. A number whose terms cancel is the product of the two over the other."""
    roots = radical_roots(ring, factor)
    product = ring.expression(ring.coefficients(factor, "x")[0])
    with precision(_PRECISIONS[0]):
        sizes = [abs(Balls()(root)) for root in roots]
        is_small = [CANCELLATION * x < y for x, y in zip(sizes, reversed(sizes), strict=True)]
    return [product / roots[1 - k] if is_small[k] else root for k, root in enumerate(roots)]


def real_roots(ring: Ring, factor: Polynomial) -> list[sympy.Expr]:
    """In rising order, of a monic irreducible factor that has only real roots.

    Past degree 2 its coefficients must be rational.
    """
    if ring.degree(factor, "x") <= 2:
        return radical_roots(ring, factor)
    polynomial = pure_polynomial(integer_coefficients(ring, factor))
    return [RealRoot._new(polynomial, k) for k in range(polynomial.degree())]


def value_at_root(
    ring: Ring, polynomial: Polynomial, factor: Polynomial, index: int, *, take_root: bool = False
) -> sympy.Expr:
    """A polynomial in x at a real root of a rational factor, or its square root, as one number.

    The value is a root of a resultant, and balls tell which. sympy evaluates that far faster than
    the polynomial.
    """
    unknown = ring["y"] ** (2 if take_root else 1)
    resultant = ring.substituted(factor.resultant(unknown - polynomial, "x"), "y", ring["x"])
    factors = [f / f.leading_coefficient() for f, _ in resultant.factor()[1]]
    for bits in _PRECISIONS:
        with precision(bits):
            root = real_root_balls(integer_coefficients(ring, factor), bits)[index]
            value = sum(
                constant(c) * root**k for k, c in enumerate(ring.coefficients(polynomial, "x"))
            )
            ball = flint.arb(value).nonnegative_part().sqrt() if take_root else flint.arb(value)
            matches = [
                (f, k)
                for f in factors
                for k, candidate in enumerate(real_root_balls(integer_coefficients(ring, f), bits))
                if candidate.overlaps(ball)
            ]
        if len(matches) == 1:
            return real_roots(ring, matches[0][0])[matches[0][1]]
    raise size_limits.too_large(f"{_PRECISIONS[-1]:,} bits do not tell the eigenvalues apart.")
