"""Sympy numbers as Arb balls."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import flint
import sympy

from symbolic_balance.arithmetic.real_roots import real_root_balls

_TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan")
_HYPERBOLIC = tuple(f"{name}h" for name in _TRIGONOMETRIC)
_OPERATIONS: dict[Any, Callable[..., Any]] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Abs: abs,
    sympy.log: lambda x, base=None: x.log() if base is None else x.log() / base.log(),
    type(sympy.pi): flint.arb.pi,
    type(sympy.E): flint.arb.const_e,
    type(sympy.EulerGamma): flint.arb.const_euler,
    type(sympy.Catalan): flint.arb.const_catalan,
    type(sympy.GoldenRatio): lambda: (1 + flint.arb(5).sqrt()) / 2,
    **{
        getattr(sympy, name): getattr(flint.arb, name)
        for name in (
            "exp",
            "sinc",
            "cot",
            "atan2",
            "gamma",
            "erf",
            *_TRIGONOMETRIC,
            *_HYPERBOLIC,
        )
    },
}


class Balls:
    """Encloses real numbers at flint's working precision, each shared part once.

    What it cannot enclose becomes NaN, which proves nothing and overlaps everything.
    """

    def __init__(self, values: Mapping[Any, Any] | None = None) -> None:
        self.met_unknown = False
        self._known: dict[sympy.Basic, Any] = {}
        for symbol, value in (values or {}).items():
            self._known[symbol] = self(sympy.sympify(value))

    def __call__(self, value: sympy.Basic) -> Any:
        if value not in self._known:
            self._known[value] = self._enclose(value)
        return self._known[value]

    def _enclose(self, value: Any) -> Any:
        if value.is_Rational:
            return flint.arb(flint.fmpq(int(value.p), int(value.q)))
        if value.is_Float:
            return self(sympy.Rational(value))
        if value.is_Pow or type(value) in _OPERATIONS:
            arguments = [self(argument) for argument in value.args]
            # Arb gives sinc(NaN) a finite ball, though the NaN may stand for a complex number.
            if not all(argument.is_finite() for argument in arguments):
                return flint.arb.nan()
            if value.is_Pow:
                return arguments[0] ** (int(value.exp) if value.exp.is_Integer else arguments[1])
            return _OPERATIONS[type(value)](*arguments)
        if isinstance(value, sympy.CRootOf):
            coefficients = tuple(map(int, reversed(value.poly.all_coeffs())))
            real = real_root_balls(coefficients, flint.ctx.prec)
            return real[value.index] if value.index < len(real) else flint.arb.nan()
        self.met_unknown = True
        return flint.arb.nan()
