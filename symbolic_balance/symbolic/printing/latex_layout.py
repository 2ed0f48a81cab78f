"""Fitting formulas on a LaTeX page: side by side, entry by entry, or broken across lines."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import sympy
from sympy.printing.printer import Printer

from symbolic_balance.symbolic.printing.formulas import Latex, printed
from symbolic_balance.symbolic.printing.sentences import latex_notation

_LINE = 60  # characters of a formula that fit across a page
_WIDEST_MATRIX = 80  # more, since fractions are set smaller in a matrix
_ROW, _GAP = 72, 4  # of formulas side by side, and of the space between two
_ARRAY = r"\left[\begin{array}"


def latex_formula(name: str, value: Any) -> Iterator[str]:
    """The lines of name = value. The name is always one of the package's own.

    A matrix that is too wide for a page goes entry by entry.
    """
    printer = Latex()
    left, cells = latex_notation(name), printed(printer, value)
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
