"""What is printed must mean what was derived: read the text and the LaTeX back, and evaluate."""

import re
from functools import cache

import pytest
import sympy

import symbolic_balance as sb
from symbolic_balance.symbolic.printing import latex_layout
from symbolic_balance.symbolic.printing.formulas import plain

a, b, c, d = sympy.symbols("a b c d")
SUBJECTS = {
    "scalar": ("scalar", "x2"),
    "circle": ("block", "x2"),
    "tangent": ("block", "xxt"),
    "jordan": ("jordan", "x2"),
    "complex-jordan": ("complex-jordan", "x2"),
    "hamiltonian": ("hamiltonian", "xxt"),
    "rational": ([[1, 4, 0], [1, 1, "0.3"], [0, 0, -1]], "x2"),
    "normal": ([[1, 2, 0], [0, 1, 2], [2, 0, 1]], "xxt"),
    "four agents": ([[1, 2, 0, 1], [0, 1, 3, 0], [-1, 0, 2, 2], [1, 1, 0, 0]], "xxt"),
    "symbols": ([[a, 1 / b], [c**-2, sympy.sqrt(2) - d]], "x2"),
}
FUNCTIONS = {name: getattr(sympy, name) for name in ("sin", "cos", "tan", "cot", "atan", "sqrt")}
CLOSERS = {"{": "}", "(": ")", "<": ">"}


def value_of(name):
    """A different number for each symbol."""
    letters = re.sub(r"[\\_{}]", "", name)
    return sympy.Float(1 + sum(k * ord(x) for k, x in enumerate(letters, 1)) % 89, 30) / 97


class Reader:
    """Evaluates the LaTeX of sums, products, powers, fractions and functions."""

    def __init__(self, latex):
        latex = latex.replace(r"\left|", "<").replace(r"\right|", ">")
        latex = re.sub(r"\\(left|right|bigl|bigr|cdot)|\\operatorname\{(\w+)\}", self.plain, latex)
        self.tokens = re.findall(r"(?:\\[a-z]+|[a-z])(?:_\{\w+\})?|\d+|\S", latex)[::-1]

    @staticmethod
    def plain(found):
        return f"\\{found[2]}" if found[2] else ""

    def takes(self, token):
        return self.tokens[-1:] == [token] and self.tokens.pop()

    def sum(self):
        total = 0
        while self.tokens and self.tokens[-1] not in CLOSERS.values():
            self.takes("+")
            term = -1 if self.takes("-") else 1
            while self.tokens and self.tokens[-1] not in "+-})>":
                term *= self.atom() ** self.exponent()
            total += term
        return total

    def exponent(self):
        return self.atom() if self.takes("^") else 1

    def atom(self):
        token = self.tokens.pop()
        if token in CLOSERS:
            inside = self.sum()
            assert self.takes(CLOSERS[token])
            return abs(inside) if token == "<" else inside
        if token == r"\frac":
            return self.atom() / self.atom()
        if token[1:] in FUNCTIONS:
            power = self.exponent()
            return FUNCTIONS[token[1:]](self.atom()) ** power
        if token == r"\pi":
            return sympy.pi
        return sympy.Integer(token) if token.isdigit() else value_of(token)


@cache
def number(expression):
    return expression.xreplace({x: value_of(x.name) for x in expression.free_symbols}).evalf(30)


@cache
def formulas(name):
    subject, model = SUBJECTS[name]
    values = (value for step in sb.derive(subject, model=model).steps for _, value in step.formulas)
    entries = {x for value in values for x in (value if value.is_Matrix else [value])}
    return [x for x in entries if x.is_commutative and not x.has(sympy.Piecewise, sympy.oo)]


@pytest.mark.parametrize("line", [0, 60, 10**9], ids=["broken", "page", "whole"])
@pytest.mark.parametrize("name", SUBJECTS)
def test_latex_means_the_formula(name, line, monkeypatch):
    monkeypatch.setattr(latex_layout, "_LINE", line)
    for formula in formulas(name):
        (latex,) = latex_layout.latex_formula("x", formula)
        found = Reader(latex.removeprefix("x = ")).sum()
        assert abs(found - number(formula)) <= 1e-20 * abs(number(formula)), latex


@pytest.mark.parametrize("name", SUBJECTS)
def test_text_means_the_formula(name):
    for formula in formulas(name):
        text = plain(formula)
        found = sympy.parse_expr(text, {x.name: x for x in formula.free_symbols})
        assert abs(number(found) - number(formula)) <= 1e-20 * abs(number(formula)), text


def test_a_reciprocal_is_a_fraction():
    assert list(latex_layout.latex_formula("x", 1 / (1 - a))) == [r"x = \frac{1}{1 - a}"]


def test_a_long_formula_can_break_across_lines():
    latex = sb.derive("hamiltonian").latex()
    (entry,) = (line for line in latex.splitlines() if r"\left[Y\right]_{1,1}" in line)
    assert entry.startswith(r"\begin{flushleft} $") and entry.endswith(r"^{-1}$ \end{flushleft}")
