"""Formulas and words as plain text and as LaTeX. A name that a user chose stays text."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symbolic_balance.support.text import printable
from symbolic_balance.symbolic.variables import t

_LINE = 60  # characters of a formula that fit across a page
_WIDEST_MATRIX = 80  # more, since fractions are set smaller in a matrix
_ROW, _GAP = 72, 4  # of formulas side by side, and of the space between two
_ARRAY = r"\left[\begin{array}"

_ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]"},  # \item would take these for its label
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}

# From the notation of the package's own sentences to LaTeX, in this order.
_NOTATION = (
    (r"\[\[(.*), (.*)\], \[(.*), (.*)\]\]",
     r"\\left[\\begin{smallmatrix} \1 & \2 \\\\ \3 & \4 \\end{smallmatrix}\\right]"),
    (r"\b(alpha|beta|omega|theta|Delta|Pi|det|exp|cos|sin)(?![a-z])", r"\\\1"),
    (r"^(limit|degrees|leading|sizes|frequencies|eigenvalues)", r"\\mathrm{\1}"),
    (r"\^\(([^)]*)\)", r"^{\1}"),
    (r"([_^])(-?\d+)", r"\1{\2}"),
    (r"X0", "X_0"),
    (r"t\*", "t^*"),
    (r"!=", r"\\neq"),
    (r">=", r"\\geq"),
)  # fmt: skip


class Prose(str):
    """A sentence that knows which of its pieces are mathematics."""

    template: str
    pieces: tuple[tuple[str, bool], ...]


def prose(template: str, **words: str) -> Prose:
    """Backquotes mark mathematics. ``words`` fill the fields, and are text whatever they hold."""
    pieces = tuple(
        (piece, True) if place % 2 else (piece.format(**words), False)
        for place, piece in enumerate(template.split("`"))
    )
    sentence = Prose("".join(piece for piece, _ in pieces))
    sentence.template, sentence.pieces = template, pieces
    return sentence


def sentences(templates: Iterable[str]) -> tuple[Prose, ...]:
    return tuple(map(prose, templates))


def typeset(sentence: Prose, escape: Callable[[str], str]) -> str:
    """With the mathematics in LaTeX between dollar signs, and the words escaped."""
    return "".join(
        f"${_notation(piece)}$" if is_maths else escape(piece)
        for piece, is_maths in sentence.pieces
    )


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


class _Latex(_Quick, LatexPrinter):
    def _print_Identity(self, identity: sympy.Identity) -> str:
        return "I"  # sympy's own needs the package amsfonts

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        if re.fullmatch(r"[^\W_]+(_[^\W_]+)*", symbol.name):
            return super()._print_Symbol(symbol, style)
        return rf"\text{{{latex_text(symbol.name)}}}"


def plain(value: Any) -> Any:
    """In sympy's syntax: a string, or rows of them for a matrix."""
    return _printed(_Plain(), value)


def _printed(printer: Printer, value: Any) -> Any:
    if isinstance(value, sympy.MatrixBase):
        return [[printer.doprint(entry) for entry in row] for row in value.tolist()]
    return printer.doprint(value)


def latex_text(text: str) -> str:
    escaped = "".join(_ESCAPES.get(char, char) for char in printable(text))
    return re.sub("-(?=-)", "-{}", escaped)  # TeX would join two hyphens into a dash


def latex_formula(name: str, value: Any) -> Iterator[str]:
    """The lines of name = value. The name is always one of the package's own.

    A matrix that is too wide for a page goes entry by entry.
    """
    printer = _Latex()
    left, cells = _notation(name), _printed(printer, value)
    if isinstance(cells, str):
        yield f"{left} = {_breakable(printer, value)}"
        return
    width = sum(max(map(_width, column)) + 2 for column in zip(*cells, strict=True))
    if width <= _WIDEST_MATRIX:
        body = r" \\ ".join(" & ".join(row) for row in cells)
        yield rf"{left} = \left[\begin{{array}}{{{'c' * value.cols}}} {body} \end{{array}}\right]"
        return
    for i, row in enumerate(value.tolist(), start=1):
        for j, entry in enumerate(row, start=1):
            yield rf"\left[{left}\right]_{{{i},{j}}} = {_breakable(printer, entry)}"


def latex_displays(lines: Iterable[str], *, side_by_side: bool) -> Iterator[str]:
    """A display for each line, or for as many in a row as fit across the page."""
    rows: list[list[str]] = []
    for line in lines:
        if side_by_side and rows and sum(_room(x) + _GAP for x in rows[-1]) + _room(line) <= _ROW:
            rows[-1].append(line)
        else:
            rows.append([line])
    for row in rows:
        if len(row) > 1 or _room(row[0]) <= _LINE or _ARRAY in row[0]:
            yield r"\[ " + r", \qquad ".join(row) + r" \]"
        else:  # TeX breaks lines only in a formula that is part of a paragraph
            yield rf"\begin{{flushleft}} $\displaystyle {row[0]}$ \end{{flushleft}}"


def _room(line: str) -> int:
    """The width of a line, in which the rows of a matrix lie above each other."""
    if _ARRAY not in line:
        return _width(line)
    left, body = re.split(r"\\begin\{array\}\{c+\}", line)
    cells = (row.split("&") for row in body.split(r"\end{array}")[0].split(r"\\"))
    return _width(left) + sum(max(map(_width, column)) + 2 for column in zip(*cells, strict=True))


def _width(latex: str) -> int:
    """Roughly how many characters it takes on the page, a Greek letter or an operator as two."""
    bare = re.sub(r"\\(left|right|frac)|[{}_^ ]", "", latex)
    return len(re.sub(r"\\[A-Za-z]+|[-+=]", "xx", bare))


def _breakable(printer: Printer, value: Any) -> str:
    """Long sums outside any fraction bar or stretching bracket, since TeX breaks neither."""
    whole = printer.doprint(value)
    if _width(whole) <= _LINE or not isinstance(value, sympy.Expr) or not value.is_commutative:
        return whole
    if isinstance(value, sympy.CRootOf):
        polynomial = _breakable(printer, value.expr)
        return rf"\operatorname{{CRootOf}}\bigl({polynomial}, {value.index}\bigr)"
    if value.is_Add:
        terms = (_breakable(printer, term) for term in printer._as_ordered_terms(value))
        return " ".join(x if x[0] == "-" else f"+ {x}" for x in terms).removeprefix("+ ")
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(value)]
    sums = [(base, k) for base, k in powers if base.is_Add and k.is_Integer]
    if not sums:
        return whole
    rest = sympy.Mul(*(base**k for base, k in powers if (base, k) not in sums))
    pieces = [] if rest == 1 else ["-" if rest == -1 else printer.doprint(rest)]
    for base, k in sorted(sums, key=lambda power: -power[1]):
        pieces.append(rf"\bigl({_breakable(printer, base)}\bigr)" + ("" if k == 1 else f"^{{{k}}}"))
    return " ".join(pieces)


def markdown_text(text: str) -> str:
    """Entities, so that no label can become markup. A span keeps MathJax from a delimiter."""
    escaped = re.sub(r"[^\w ,.;:=()']|_", lambda found: f"&#{ord(found[0])};", printable(text))
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", escaped)


def _notation(mathematics: str) -> str:
    for pattern, replacement in _NOTATION:
        mathematics = re.sub(pattern, replacement, mathematics)
    return mathematics
