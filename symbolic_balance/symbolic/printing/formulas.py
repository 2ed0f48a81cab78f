"""One formula as plain text or as LaTeX. A name that a user chose stays text."""

import re
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symbolic_balance.symbolic.printing.sentences import latex_text
from symbolic_balance.symbolic.variables import t


class _Quick(Printer):
    """Prints each shared part once, and orders sums by their shape alone.

    sympy's own order evaluates every coefficient, which takes minutes for a large formula.
    """

    def __init__(self) -> None:
        super().__init__({"order": "none"})
        self._printed: dict[sympy.Basic, str] = {}

    def _print(self, expr: Any, **options: Any) -> str:
        if options or not isinstance(expr, sympy.Expr):
            return super()._print(expr, **options)
        if expr not in self._printed:
            self._printed[expr] = super()._print(expr)
        return self._printed[expr]

    def _as_ordered_terms(self, expr: sympy.Add, order: Any = None) -> list[sympy.Expr]:
        """Rising powers of t, falling powers of other symbols, and minus signs last."""

        def place(term: sympy.Expr) -> tuple[Any, ...]:
            powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(term)]
            degrees = {x: int(k) for x, k in powers if x.is_Symbol and k.is_Integer and k > 0}
            waves = sum(x.is_Function for x, _ in powers)
            is_negative = bool(term.as_coeff_Mul()[0] < 0)
            return degrees.pop(t, 0), waves, -sum(degrees.values()), is_negative

        terms = sorted(expr.args, key=place)
        if len(terms) == 2 and place(terms[0])[0] == place(terms[1])[0]:
            terms.sort(key=lambda term: place(term)[-1])  # b - a reads better than -a + b
        return terms

    def _print_MatAdd(self, expr: sympy.MatAdd) -> str:
        """Single matrices first, and minus signs last."""
        signed = [(_is_negative(x), x.is_MatMul, x) for x in expr.args]
        terms = (
            f"- {self._print(-term)}" if is_negative else f"+ {self._print(term)}"
            for is_negative, _, term in sorted(signed, key=lambda item: item[:2])
        )
        return " ".join(terms).removeprefix("+ ")

    def _print_Mul(self, expr: sympy.Mul) -> str:
        """Numbers, symbols by name, t, and then the rest."""

        def place(factor: sympy.Expr) -> tuple[Any, ...]:
            base = factor.as_base_exp()[0]
            return (
                not factor.is_Number,
                not base.is_Number,
                not base.is_Symbol,
                base == t,
                base.name if base.is_Symbol else "",
            )

        if expr.is_Mul and expr.is_commutative:  # the LaTeX printer sends reciprocals here too
            expr = sympy.Mul._from_args(sorted(expr.args, key=place))
        return super()._print_Mul(expr)


def _is_negative(term: sympy.MatrixExpr) -> bool:
    return bool(term.as_coeff_mmul()[0].as_coeff_Mul()[0] < 0)


class _Plain(_Quick, StrPrinter):
    pass


class Latex(_Quick, LatexPrinter):
    def _print_Identity(self, identity: sympy.Identity) -> str:
        return "I"  # sympy's own needs the package amsfonts

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        if re.fullmatch(r"[^\W_]+(_[^\W_]+)*", symbol.name):
            return super()._print_Symbol(symbol, style)
        return rf"\text{{{latex_text(symbol.name)}}}"


def plain(value: Any) -> Any:
    """In sympy's syntax: a string, or rows of them for a matrix."""
    return printed(_Plain(), value)


def printed(printer: Printer, value: Any) -> Any:
    if isinstance(value, sympy.MatrixBase):
        return [[printer.doprint(entry) for entry in row] for row in value.tolist()]
    return printer.doprint(value)
