"""Evidence for every member of a family: a proof on a whole box of parameters."""

from collections.abc import Mapping
from typing import Any

from proofs_checks.framework.evidence import Budget, Check, Evidence
from proofs_checks.framework.findings import Test

MAX_PARAMETERS = 4  # halving every side of a box already takes 16 boxes
DEFAULT_BOXES = 10_000


def everywhere(
    what: str, family: Any, ranges: Mapping[Any, Any], test: Test, *, budget: int = DEFAULT_BOXES
) -> Check:
    """Prove a test for every matrix of a family, or find one for which it is false.

    ``family`` is a sympy Matrix, and ``ranges`` gives each of its symbols, at most four, the pair
    ``(low, high)``. Both ends are included. In place of a matrix, ``test`` gets all the matrices on
    a part of the box. It may solve them, compare their times and entries, and read the outcome.
    Where it cannot be answered for all of them at once, the part is cut in two, until ``budget``
    parts have been tried. A counterexample is a dictionary of the parameters' exact values.

    >>> import sympy, symbolic_balance as sb
    >>> from proofs_checks import Budget
    >>> a = sympy.Symbol("a")
    >>> def is_soon(x0):
    ...     return sb.solve(x0, "x2").blowup_time() < 1
    >>> everywhere("", sympy.Matrix([[0, a], [1, 0]]), {a: (2, 9)}, is_soon).run(Budget()).result
    'passed'
    """
    # Here, so that importing proofs_checks loads neither sympy nor the solver.
    from proofs_checks.framework.box_search import searched
    from symbolic_balance.sweeps.bisection import as_budget
    from symbolic_balance.sweeps.family import as_family

    members, whole = as_family(family, ranges, MAX_PARAMETERS)
    boxes = as_budget(budget)

    def work(effort: Budget) -> Evidence:
        return searched(what, members, whole, test, boxes, effort)

    return Check("box", what, work)
