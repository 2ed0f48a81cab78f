"""A derivation on one page: matrices by name, and only the formulas that a person can read."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy

from symbolic_balance.symbolic.derivation import Step, step
from symbolic_balance.symbolic.evaluation import ClosedForm
from symbolic_balance.symbolic.printing.formulas import plain

Wave = tuple[sympy.Expr, sympy.Expr, sympy.Expr]  # omega, cos(omega t) and sin(omega t)/omega

# In characters of plain text.
_PAGE = 900  # of all the formulas of a derivation that is shown in full by default
_FORMULA = 1_800  # of one formula: det P of five agents with small integer entries fits
_ROW = 70  # of a row of a matrix

_MATRIX_ROWS = 8
_WRITTEN_PARTS = 3  # agents; above it S and A would push the rest off the page


def is_short(value: Any) -> bool:
    """Whether a formula takes a few lines, or a matrix fits in a small table."""
    if _has_more_parts([value], _FORMULA):
        return False
    cells = plain(value)
    if isinstance(cells, str):
        return len(cells) <= _FORMULA
    width = sum(max(map(len, column)) + 2 for column in zip(*cells, strict=True))
    return len(cells) <= _MATRIX_ROWS and width <= _ROW


def if_short(name: str, value: Any) -> list[tuple[str, Any]]:
    return [(name, value)] if is_short(value) else []


def fills_no_page(steps: Sequence[Step]) -> bool:
    values = [value for step in steps for _, value in step.formulas]
    if _has_more_parts(values, _PAGE):
        return False
    return sum(len(plain(entry)) for entry in _entries(values)) <= _PAGE


def named_matrices(names: str, size: int) -> list[sympy.MatrixSymbol]:
    return [sympy.MatrixSymbol(name, size, size) for name in names.split()]


def half(matrix: sympy.MatrixExpr) -> sympy.MatrixExpr:
    """With the factor outside the brackets."""
    return sympy.MatMul(sympy.S.Half, matrix)


def with_definitions(
    steps: Sequence[Step], definitions: Mapping[sympy.Symbol, sympy.Expr]
) -> tuple[Step, ...]:
    """Each abbreviation defined before the first formula that uses it."""
    pending = dict(definitions)

    def defined(name: str, value: Any) -> Iterator[tuple[str, Any]]:
        used = value.free_symbols
        for symbol in definitions:
            if symbol in used and symbol in pending:
                yield from defined(symbol.name, pending.pop(symbol))
        yield name, value

    return tuple(
        replace(step, formulas=tuple(x for pair in step.formulas for x in defined(*pair)))
        for step in steps
    )


def hamiltonian_page(
    symmetric: sympy.Matrix,
    skew: sympy.Matrix,
    waves: Sequence[Wave],
    determinant: sympy.Expr,
    spelled_out: Callable[[sympy.Expr], sympy.Expr],
) -> list[Step]:
    """The general route under X X^T, from the distinct frequencies and det P."""
    size = skew.rows
    x0, s, a, c, delta, p, q, r = named_matrices("X_0 S A C Delta P Q R", size)
    parts = [symmetric, skew]
    if size > _WRITTEN_PARTS or not all(map(is_short, parts)):
        parts = [half(x0 + x0.T), half(x0 - x0.T)]
    frequencies, cosines, sines = zip(*waves, strict=True)
    if len(waves) == 1:
        text = "`-A^2` is `omega^2 I`, with one frequency `omega`."
        projectors, definitions = [sympy.Identity(size)], []
    else:
        text = (
            "The frequencies `omega` are the square roots of the eigenvalues of `-A^2`. In their "
            "order, `E_1, E_2, ...` are the projectors on its eigenspaces."
        )
        names = " ".join(f"E_{k + 1}" for k in range(len(waves)))
        projectors = named_matrices(names, size)
        definitions = [(e.name, _lagrange(a, frequencies, k)) for k, e in enumerate(projectors)]
    values = list(map(spelled_out, frequencies))
    if all(x.is_number for x in values) and not all(x.is_Rational for x in values):
        text += f" In decimals: {', '.join(map(str, ClosedForm(values).evalf(6)))}."
    return [
        step(
            "Split `X0` into its symmetric part `S` and its skew part `A`, which stays constant.",
            *zip("SA", parts, strict=True),
        ),
        step(text, ("frequencies", sympy.Matrix([frequencies])), *definitions),
        step(
            "In a frame that turns with `R = e^(tA)`, the symmetric part obeys the Riccati "
            "equation `Y' = Y^2 - A^2`. Its solution is `Q P^-1`, where `P' = -Q` and `Q' = -A^2 "
            "P` start from `I` and `S`.",
            ("C", _combination(cosines, projectors)),
            ("Delta", _combination(sines, projectors)),
            ("P", c - delta * s),
            ("Q", c * s - a**2 * delta),
            ("R", c + delta * a),
            ("X(t)", a + r * q * p.I * r.T),
        ),
        step(
            "The blow-up time is the first positive root of `det P = 0`.",
            *if_short("det P", determinant),
        ),
    ]


def _lagrange(skew: sympy.MatrixSymbol, frequencies: Sequence[sympy.Expr], k: int) -> Any:
    """The polynomial in A^2 that is I on the eigenspace of one frequency, and 0 on the others."""
    others = [omega**2 for j, omega in enumerate(frequencies) if j != k]
    factors = [skew**2 + square * sympy.Identity(skew.rows) for square in others]
    scale = 1 / math.prod(square - frequencies[k] ** 2 for square in others)
    return sympy.MatMul(scale, *factors)


def _combination(weights: Sequence[sympy.Expr], matrices: Sequence[Any]) -> Any:
    terms = [weight * matrix for weight, matrix in zip(weights, matrices, strict=True)]
    return terms[0] if len(terms) == 1 else sympy.MatAdd(*terms)


def _entries(values: Sequence[Any]) -> Iterator[Any]:
    for value in values:
        yield from value if isinstance(value, sympy.MatrixBase) else [value]


def _has_more_parts(values: Sequence[Any], most: int) -> bool:
    """A quick refusal, since a formula may take seconds to print."""
    parts = (part for entry in _entries(values) for part in sympy.preorder_traversal(entry))
    return any(True for _ in islice(parts, most, None))
