"""Evidence by algebra: expressions that must vanish for all values of their symbols.

A residual passes when sympy reduces it to zero, and is refuted when it is provably not zero at
a point. Where neither happens the identity is undecided.
"""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from proofs_checks.framework.evidence import Check, Evidence
from symbolic_balance.support.text import quoted, shortened
from symbolic_balance.support.turns import sympy_turn

_SMALL_VALUES = ("1", "0", "-1", "2", "1/2", "-2", "3", "-1/2", "1/3", "5", "-3")
_POINTS_TRIED = 40


def identity(
    what: str, residual: Callable[..., Any], *, sizes: Iterable[int] | str | None = None
) -> Check:
    """Prove that ``residual`` gives zero: a sympy expression, equation or matrix, or a list.

    With a list of ``sizes`` it is called once for each, and the proof covers just those.
    Otherwise it takes no argument; text such as ``sizes="every n"`` then states its reach.
    """
    return Check("symbolic", what, lambda _: _prove(residual, sizes))


@sympy_turn()
def _prove(residual: Callable[..., Any], sizes: Iterable[int] | str | None) -> Evidence:
    calls: list[dict[str, int]]
    if sizes is None or isinstance(sizes, str):
        calls, reach = [{}], sizes
        figures: dict[str, Any] = {"sizes": sizes}
    else:
        figures = {"sizes": [int(size) for size in sizes]}
        calls = [{"size": size} for size in figures["sizes"]]
        reach = f"size{'s' * (len(calls) > 1)} {', '.join(map(str, figures['sizes']))}"
    scope = f"symbolic identity, {reach}" if reach else "symbolic identity"

    outcome = Evidence("passed", scope, figures)
    if not calls:
        return Evidence("error", "symbolic identity", figures, "there was no size to test")
    for call in calls:
        entries = list(_entries(residual(*call.values())))
        if not entries:
            return Evidence("error", scope, figures, "there was nothing to prove")
        for entry in entries:
            if _cancels(entry):
                continue
            if witness := _nonzero_point(entry):
                point, value = witness
                reason = f"the two sides differ by {shortened(str(value), 80)}"
                return Evidence("refuted", scope, figures, reason, call | point)
            if not _simplifies(entry):
                reason = f"sympy neither reduces nor refutes {shortened(str(entry), 120)} = 0"
                outcome = Evidence("undecided", scope, figures, reason)
    return outcome


def _entries(residual: Any) -> Iterator[Any]:
    import sympy

    if isinstance(residual, sympy.MatrixBase | list | tuple | Iterator):
        for part in residual:
            yield from _entries(part)
    elif isinstance(residual, sympy.Equality):
        yield from _entries(residual.lhs - residual.rhs)
    elif residual is sympy.true or residual is sympy.false:  # an Eq that sympy settled at once
        yield sympy.Integer(residual is sympy.false)
    elif isinstance(residual, sympy.MatrixExpr):
        yield from _entries(residual.as_explicit())
    elif isinstance(residual, sympy.Expr) or type(residual) is int:
        yield sympy.sympify(residual, strict=True)
    else:
        raise TypeError(
            f"the residual is {quoted(residual)}; return left - right as a sympy expression"
        )


def _cancels(entry: Any) -> bool:
    """The cheap proofs: as polynomials, and as rational functions with sin^2 + cos^2 = 1."""
    import sympy

    if entry == 0 or not entry.is_commutative:
        return bool(entry.expand() == 0)
    entry = entry.replace(sympy.tan, lambda x: sympy.sin(x) / sympy.cos(x))
    entry = entry.replace(sympy.cot, lambda x: sympy.cos(x) / sympy.sin(x))
    numerator, denominator = sympy.together(entry).as_numer_denom()
    numerator = numerator.expand().replace(
        lambda x: x.is_Pow and isinstance(x.base, sympy.cos) and x.exp.is_Integer and x.exp > 1,
        lambda x: (1 - sympy.sin(*x.base.args) ** 2) ** (x.exp // 2) * x.base ** (x.exp % 2),
    )
    return bool(numerator.expand() == 0 and denominator != 0)


def _simplifies(entry: Any) -> bool:
    import sympy

    from symbolic_balance.symbolic.algebra.second_opinion import misjudged

    return bool(entry.is_commutative and misjudged(entry) is None and sympy.simplify(entry) == 0)


def _nonzero_point(entry: Any) -> tuple[dict[str, Any], Any] | None:
    """Small values that meet the symbols' assumptions, and the residual's nonzero value there."""
    import sympy
    from sympy.core.assumptions import check_assumptions

    from symbolic_balance.symbolic.algebra.second_opinion import is_nonzero

    symbols = sorted(entry.free_symbols, key=str)
    if not entry.is_commutative:
        return _nonzero_matrices(entry, symbols)
    numbers = [sympy.Rational(text) for text in _SMALL_VALUES]
    allowed = [[x for x in numbers if check_assumptions(x, symbol)] for symbol in symbols]
    if not all(allowed):
        return None
    scatter = random.Random(0)
    points = itertools.chain(
        itertools.islice(itertools.product(*(values[:3] for values in allowed)), _POINTS_TRIED),
        ([scatter.choice(values) for values in allowed] for _ in range(_POINTS_TRIED)),
    )
    for values in points:
        point = dict(zip(symbols, values, strict=True))
        value = entry.subs(point).doit()
        parts = value.as_real_imag() if value.has(sympy.I) else [value]
        if value.is_number and any(map(is_nonzero, parts)):
            return {str(symbol): number for symbol, number in point.items()}, value
    return None


def _nonzero_matrices(entry: Any, symbols: list[Any]) -> tuple[dict[str, Any], Any] | None:
    """The same with invertible 2 x 2 matrices for the symbols, which must all be such."""
    import sympy

    if any(symbol.is_commutative for symbol in symbols):
        return None
    scatter = random.Random(0)

    def invertible() -> Any:
        upper, lower = scatter.randint(-2, 2), scatter.randint(-2, 2)
        return sympy.Matrix([[1, upper], [lower, 1 + upper * lower]])

    def value_of(part: Any, point: dict[Any, Any]) -> Any:
        if part.is_Add:
            return sum((value_of(term, point) for term in part.args), sympy.zeros(2))
        if part.is_Mul:
            return sympy.prod(value_of(factor, point) for factor in part.args)
        if part.is_Pow and part.exp.is_Integer:
            return value_of(part.base, point) ** part.exp
        return part * sympy.eye(2) if part.is_Rational else point[part]

    for _ in range(_POINTS_TRIED):
        point = {symbol: invertible() for symbol in symbols}
        with suppress(KeyError, ValueError):  # a function of a matrix, or a singular sum
            if not (value := value_of(entry, point)).is_zero_matrix:
                return {str(symbol): matrix for symbol, matrix in point.items()}, value.tolist()
    return None
