"""The matrix that users get from ``closed_form``, and how it turns into numbers."""

from typing import Any

import flint
import sympy
from mpmath.libmp import dps_to_prec

from symbolic_balance.arithmetic.expressions import Balls
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic.algebra.root_expressions import approximation

_GUARD_BITS = (64, 1_024, 32_768)  # tried in turn; the last covers the longest coefficients


class ClosedForm(sympy.Matrix):
    """A sympy Matrix whose ``evalf`` works in ball arithmetic where it can.

    The entries share their denominator and their frequencies. sympy evaluates those anew at each
    occurrence, which takes many seconds at six agents, and gives up on deep cancellation. Its
    ``chop`` also drops the reciprocal of a long denominator, and the whole entry with it.
    """

    @sympy_turn()
    def evalf(
        self,
        n: int = 15,
        subs: Any = None,
        maxn: int = 100,
        chop: Any = False,
        strict: bool = False,
        quad: Any = None,
        verbose: bool = False,
    ) -> "ClosedForm":
        found = self._in_balls(dps_to_prec(n), subs)

        def value(entry: sympy.Expr) -> sympy.Expr:
            if entry not in found:
                return entry.evalf(n, subs, maxn, chop, strict, quad, verbose)
            return found[entry].evalf(n, chop=chop) if chop else found[entry]

        return self.applyfunc(value)

    @sympy_turn()
    def subs(self, *arguments: Any, **options: Any) -> Any:
        """sympy evaluates numbers as it substitutes, so threads take turns here too."""
        return super().subs(*arguments, **options)

    @sympy_turn()
    def diff(self, *variables: Any, **options: Any) -> Any:
        """Again a ClosedForm, so that the residual of the equation evaluates as quickly."""
        rate = super().diff(*variables, **options)
        return ClosedForm(rate) if isinstance(rate, sympy.MatrixBase) else rate

    @sympy_turn()
    def __str__(self) -> str:
        """sympy evaluates the terms of a sum to order them."""
        return super().__str__()

    @sympy_turn()
    def __repr__(self) -> str:
        return super().__repr__()

    @sympy_turn()
    def _repr_latex_(self) -> str:
        return super()._repr_latex_()

    def _in_balls(self, bits: int, subs: Any) -> dict[sympy.Expr, sympy.Expr]:
        """The entries that balls can evaluate. One that no precision tells from zero is 0."""
        values = {sympy.Symbol(x) if isinstance(x, str) else x: y for x, y in (subs or {}).items()}
        found: dict[sympy.Expr, sympy.Expr] = {}
        pending = {entry for entry in self if entry != 0}
        for guard in _GUARD_BITS:
            with precision(bits + guard):
                enclose = Balls(values)
                balls = {entry: enclose(entry) for entry in pending}
            for entry, ball in balls.items():
                if not ball.is_finite():
                    continue
                if ball.rel_accuracy_bits() > bits:
                    found[entry] = approximation(ball, bits)
                elif guard == _GUARD_BITS[-1] and abs(ball) < flint.arb(2) ** (-guard // 2):
                    found[entry] = sympy.S.Zero
            pending -= found.keys()
            if enclose.met_unknown:
                break
        return found
