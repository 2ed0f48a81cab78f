"""Sympy expressions in the parameters, as forms. Sympy is asked only how they are put together."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import arb, fmpq

from symbolic_balance.arithmetic.entries import entry_ball, has_enclosure
from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.sweeps.forms import Form, Function, Undefined

# Each function with its derivative. These are monotone on their domain, an interval.
_MONOTONE: dict[Any, tuple[Function, Function]] = {
    sympy.exp: (arb.exp, arb.exp),
    sympy.log: (arb.log, lambda x: 1 / x),
    sympy.asin: (arb.asin, lambda x: (1 - x * x).rsqrt()),
    sympy.acos: (arb.acos, lambda x: -(1 - x * x).rsqrt()),
    sympy.atan: (arb.atan, lambda x: 1 / (1 + x * x)),
    sympy.sinh: (arb.sinh, arb.cosh),
    sympy.tanh: (arb.tanh, lambda x: 1 - x.tanh() * x.tanh()),
    sympy.asinh: (arb.asinh, lambda x: (1 + x * x).rsqrt()),
    sympy.acosh: (arb.acosh, lambda x: (x * x - 1).rsqrt()),
    sympy.atanh: (arb.atanh, lambda x: 1 / (1 - x * x)),
    sympy.erf: (arb.erf, lambda x: 2 * (-x * x).exp() / arb.pi().sqrt()),
}
_SMOOTH: dict[Any, tuple[Function, Function]] = {
    sympy.sin: (arb.sin, arb.cos),
    sympy.cos: (arb.cos, lambda x: -x.sin()),
    sympy.tan: (arb.tan, lambda x: 1 + x.tan() * x.tan()),
    sympy.cot: (arb.cot, lambda x: -1 - x.cot() * x.cot()),
    sympy.cosh: (arb.cosh, arb.sinh),
}
_DOMAINS = {  # where it is not the whole line; None for no bound
    sympy.log: (0, None),
    sympy.asin: (-1, 1),
    sympy.acos: (-1, 1),
    sympy.acosh: (1, None),
    sympy.atanh: (-1, 1),
}
_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Abs, sympy.Max, sympy.Min)


def require_formulas(expressions: Iterable[Any]) -> None:
    """Refuse an expression with a part that no form encloses."""
    waiting, seen = list(expressions), set()
    while waiting:
        part = waiting.pop()
        if part in seen or part.is_Symbol or part.is_Rational:
            continue
        seen.add(part)
        kind = type(part)
        if kind in _ARITHMETIC or (kind in _MONOTONE | _SMOOTH and len(part.args) == 1):
            waiting += part.args
        elif part.free_symbols or not has_enclosure(part):
            names = ", ".join(function.__name__ for function in _MONOTONE | _SMOOTH)
            with sympy_turn():
                raise InputError(
                    f"Nothing can be proved about {quoted(part)}. Build the family from sums, "
                    f"products, powers, Abs, Max, Min, {names}."
                )


class Forms:
    """Encloses expressions over one box, each shared part once. It may raise ``Undefined``."""

    def __init__(self, parameters: Mapping[str, Form]) -> None:
        self.parameters = parameters
        self._known: dict[Any, Form] = {}

    def __call__(self, part: Any) -> Form:
        if isinstance(part, Fraction):
            return Form.exactly(part)
        if part not in self._known:
            self._known[part] = self._enclose(part)
        return self._known[part]

    def _enclose(self, part: Any) -> Form:
        if part.is_Symbol:
            return self.parameters[part.name]
        if part.is_Rational:
            value = fmpq(int(part.p), int(part.q))
            return Form.between(value, value)
        kind = type(part)
        if kind not in _ARITHMETIC and not part.free_symbols:
            return Form.of(entry_ball(part))
        x, *others = arguments = [self(argument) for argument in part.args]
        if kind in (sympy.Add, sympy.Mul):
            return reduce(operator.add if kind is sympy.Add else operator.mul, arguments)
        if kind is sympy.Pow:
            return power(x, *others)
        if kind is sympy.Abs:
            return abs(x)
        if kind is sympy.Max:
            return reduce(_larger, arguments)
        if kind is sympy.Min:
            return -reduce(_larger, map(operator.neg, arguments))
        return _function(kind, x)


def _function(kind: Any, x: Form) -> Form:
    if kind in _SMOOTH:
        return x.smooth(*_SMOOTH[kind])
    least, most = _DOMAINS.get(kind, (None, None))
    if (least is not None and x.high < least) or (most is not None and x.low > most):
        raise Undefined(throughout=True)
    return x.monotone(*_MONOTONE[kind])


def power(base: Form, exponent: Form) -> Form:
    """As in sympy, a negative number has a real power only for a whole exponent."""
    value = exponent.value
    if value is not None and value.denominator == 1:
        return base**value.numerator
    if value is None:
        return _function(sympy.exp, exponent * _function(sympy.log, base))
    if base.low < 0 or (base.low == 0 and value < 0):
        raise Undefined(throughout=base.high < 0)
    order = arb(exponent.low)
    return base.monotone(
        lambda x: x if x.is_zero() and value > 0 else x**order,
        lambda x: order * x ** (order - 1) if x > 0 else arb.nan(),
    )


def _larger(x: Form, y: Form) -> Form:
    excess = x - y
    if excess.low >= 0 or excess.high <= 0:
        return x if excess.low >= 0 else y
    mean = (x + y + abs(excess)) / Form.exactly(2)
    return Form.of(mean.centre, mean.slopes, max(x.low, y.low), max(x.high, y.high))
