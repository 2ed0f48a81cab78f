"""The equation det P = 0 that defines t*, for a matrix whose t* has no formula."""

import sympy

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.support.text import printable
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Ring
from symbolic_balance.symbolic.closed_forms.page import (
    is_short,
)
from symbolic_balance.symbolic.closed_forms.preparation import (
    check_hamiltonian_size,
    prepare,
    sympy_at_work,
)
from symbolic_balance.symbolic.closed_forms.x2_resolvent import resolvent_fraction
from symbolic_balance.symbolic.closed_forms.xxt_general import hamiltonian_determinant
from symbolic_balance.symbolic.printing.formulas import plain


def blowup_equation(matrix: LabelledMatrix, model: Model) -> sympy.Expr | None:
    """det P, a function of :data:`t` whose first positive zero is t*. None past the limits."""
    try:
        with sympy_at_work():
            _, ring, parts = prepare(matrix, model, size_limits.MAX_EXACT_WORK)
            return sympy.Mul(*(_group_determinant(ring, start, model) for _, start in parts))
    except InputError:
        return None


@sympy_turn()
def equation_in_words(matrix: LabelledMatrix, model: Model) -> str:
    """What t* is where it has no formula: the equation itself if that is short."""
    determinant = blowup_equation(matrix, model)
    if determinant is not None and is_short(determinant):
        equation = f"{printable(plain(determinant))} = 0"
    elif model == "x2":
        equation = "det(I - t X0) = 0"
    else:
        equation = (
            "det(cos(D t) - (sin(D t)/D) S) = 0, where S = (X0 + X0^T)/2 and D^2 = -(X0 - X0^T)^2/4"
        )
    return f"the first positive root t, if there is one, of {equation}"


def _group_determinant(ring: Ring, start: Array, model: Model) -> sympy.Expr:
    if model == "x2" or ring.is_zero(start - start.T):
        return ring.expression(resolvent_fraction(ring, start)[1])
    check_hamiltonian_size(len(start))
    return hamiltonian_determinant(ring, start)
