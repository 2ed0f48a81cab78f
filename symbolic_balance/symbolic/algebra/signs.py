"""What is known of the sign of a formula, for all real values of its symbols.

True is a proof. False only says that none was found, and then the caller keeps its condition.
"""

from collections.abc import Callable
from typing import Any

import sympy

from symbolic_balance.arithmetic.expressions import Balls
from symbolic_balance.arithmetic.precision import precision

_BITS = 2_048
_LARGEST = 200  # operations in a formula; sympy is slow to find the sign of a long sum
_HIGHEST_DEGREE = 20  # of a polynomial whose real roots are counted


def is_never_negative(value: sympy.Expr) -> bool:
    if value.is_number:
        return bool(_ball(value) >= 0)
    if sympy.count_ops(value) > _LARGEST:
        return False
    if (polynomial := _in_one_symbol(value)) is not None:
        scale, factors = polynomial.sqf_list()
        if scale > 0 and not any(power % 2 and f.count_roots() for f, power in factors):
            return True
    return _over_the_reals(value).is_nonnegative is True or _by_parts(value, is_never_negative)


def is_always_positive(value: sympy.Expr) -> bool:
    if value.is_number:
        return bool(_ball(value) > 0)
    if sympy.count_ops(value) > _LARGEST:
        return False
    is_plain = is_never_negative(value) and _has_no_zero(value)
    return is_plain or _by_parts(value, is_always_positive)


def is_never_zero(value: sympy.Expr) -> bool:
    if value.is_number:
        return bool(abs(_ball(value)) > 0)
    if sympy.count_ops(value) > _LARGEST:
        return False
    return _has_no_zero(value) or is_always_positive(value) or is_always_positive(-value)


def _has_no_zero(value: sympy.Expr) -> bool:
    if (polynomial := _in_one_symbol(value)) is not None and not polynomial.count_roots():
        return True
    return _over_the_reals(value).is_nonzero is True


def _by_parts(value: sympy.Expr, holds: Callable[[sympy.Expr], bool]) -> bool:
    """Whether ``holds``, which is one of >= 0 and > 0, follows from a simpler formula.

    Each step is rid of a root or of a symbol.
    """
    for term in sympy.Add.make_args(value):
        scale, root = term.as_coeff_Mul()
        if scale > 0 and root.is_Pow and root.exp == sympy.S.Half and not root.is_number:
            rest = value - term
            if not (_is_polynomial(rest) and _is_polynomial(root.base)):
                return False
            if holds(sympy.expand(scale**2 * root.base - rest**2)):  # the root outweighs the rest
                return True
            return is_never_negative(root.base) and holds(rest)
    if _is_polynomial(value):
        for symbol in sorted(value.free_symbols, key=str):
            top, *lower = sympy.Poly(value, symbol).all_coeffs()
            if len(lower) == 2 and top.is_Rational and top > 0:  # its least value, by a square
                return holds(sympy.expand(lower[1] - lower[0] ** 2 / (4 * top)))
    return False


def _is_polynomial(value: sympy.Expr) -> bool:
    """In its symbols, so that it is real for all their values."""
    return not value.has(sympy.I) and bool(value.is_polynomial(*value.free_symbols))


def _ball(value: sympy.Expr) -> Any:
    with precision(_BITS):
        return Balls()(value)


def _in_one_symbol(value: sympy.Expr) -> sympy.Poly | None:
    """As a polynomial with rational coefficients, if it is one."""
    symbols = value.free_symbols
    if len(symbols) != 1 or not value.is_polynomial(*symbols):
        return None
    polynomial = sympy.Poly(value, *symbols)
    is_rational = polynomial.domain in (sympy.ZZ, sympy.QQ)
    return polynomial if is_rational and 0 < polynomial.degree() <= _HIGHEST_DEGREE else None


def _over_the_reals(value: sympy.Expr) -> sympy.Expr:
    plain = (symbol for symbol in value.free_symbols if symbol.is_real is None)
    return value.xreplace({symbol: sympy.Dummy(real=True) for symbol in plain})
