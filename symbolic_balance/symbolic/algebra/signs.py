"""What is known of the sign of a formula, for all real values of its symbols.

True is a proof. False only says that none was found, and then the caller keeps its condition.
"""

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
    return _over_the_reals(value).is_nonnegative is True


def is_never_zero(value: sympy.Expr) -> bool:
    if value.is_number:
        return bool(abs(_ball(value)) > 0)
    if sympy.count_ops(value) > _LARGEST:
        return False
    if (polynomial := _in_one_symbol(value)) is not None and not polynomial.count_roots():
        return True
    return _over_the_reals(value).is_nonzero is True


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
