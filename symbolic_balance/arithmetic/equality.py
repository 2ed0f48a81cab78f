"""Whether two entries are equal, which no ball can show. Only the laws of a ring are used.

Each entry is multiplied out into a sum of monomials. A radical of a rational becomes powers of
primes, and anything else that is no sum or product stays an unknown, named by its tree.
"""

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import fmpz

from symbolic_balance.support.scalars import Exact

Monomial = frozenset[tuple[Any, Fraction]]  # unknowns, or primes, with their exponents
Sum = dict[Monomial, Fraction]

_MAX_PRODUCTS = 10_000  # of terms, in one multiplication
_MAX_POWER = 64
_MAX_RADICAND_BITS = 64  # factoring stays instant
_ONE: Monomial = frozenset()


class _TooLong(Exception):
    pass


def are_equal(one: Any, other: Any) -> bool:
    """True only when proved.

    >>> from sympy import pi, sqrt
    >>> are_equal(pi * (1 + sqrt(2)) ** 2, 3 * pi + pi * sqrt(8)), are_equal(pi, 3)
    (True, False)
    """
    if isinstance(one, Exact) == isinstance(other, Exact) and one == other:
        return True  # sympy's == compares the trees
    try:
        return _expanded(one) == _expanded(other)
    except _TooLong:
        return False


def _expanded(entry: Any) -> Sum:
    if isinstance(entry, Exact):
        return _collected([(_ONE, Fraction(entry))])
    if entry.is_Rational:
        return _expanded(Fraction(int(entry.p), int(entry.q)))
    if entry.is_Add:
        return _collected([term for part in entry.args for term in _expanded(part).items()])
    if entry.is_Mul:
        return reduce(_product, map(_expanded, entry.args))
    if entry.is_Pow and entry.exp.is_Rational and abs(entry.exp.p) <= _MAX_POWER:
        base, power = entry.base, Fraction(int(entry.exp.p), int(entry.exp.q))
        if power.denominator == 1 and power > 0:
            return reduce(_product, [_expanded(base)] * int(power))
        if base.is_Rational and 0 < base.p * base.q < 2**_MAX_RADICAND_BITS:
            primes = [(int(p), power * k) for p, k in fmpz(int(base.p)).factor()]
            primes += [(int(p), -power * k) for p, k in fmpz(int(base.q)).factor()]
            return _collected([_term(primes, Fraction(1))])
    return {frozenset({(entry, Fraction(1))}): Fraction(1)}


def _product(one: Sum, other: Sum) -> Sum:
    if len(one) * len(other) > _MAX_PRODUCTS:
        raise _TooLong
    return _collected([_term([*m, *n], a * b) for m, a in one.items() for n, b in other.items()])


def _term(factors: list[tuple[Any, Fraction]], coefficient: Fraction) -> tuple[Monomial, Fraction]:
    """The whole powers of primes go into the coefficient."""
    powers: dict[Any, Fraction] = defaultdict(Fraction)
    for base, power in factors:
        powers[base] += power
    for base in powers:
        if isinstance(base, int):
            whole, powers[base] = divmod(powers[base], 1)
            coefficient *= Fraction(base) ** whole
    return frozenset(pair for pair in powers.items() if pair[1]), coefficient


def _collected(terms: list[tuple[Monomial, Fraction]]) -> Sum:
    total: Sum = defaultdict(Fraction)
    for monomial, coefficient in terms:
        total[monomial] += coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
