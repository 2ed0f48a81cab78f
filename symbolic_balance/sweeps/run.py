"""``sweep``: follow a family over the ranges of one or two parameters."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from symbolic_balance.errors import InputError
from symbolic_balance.models import as_model
from symbolic_balance.support.parallel import Pool
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import quoted
from symbolic_balance.support.warning import warn
from symbolic_balance.sweeps.bisection import DEFAULT_BUDGET, Bisection, as_budget
from symbolic_balance.sweeps.cells import Examiner, Patch
from symbolic_balance.sweeps.family import as_family
from symbolic_balance.sweeps.joining import UNEXAMINED, joined
from symbolic_balance.sweeps.result import Sweep

MAX_PARAMETERS = 2
# By the number of parameters. A boundary in the plane costs boxes in proportion to 1/tolerance.
_TOLERANCES = {1: Fraction(1, 10**11), 2: Fraction(1, 128)}
_FINEST = Fraction(1, 10**15)  # the proofs are in doubles


@closes_bar
def sweep(
    family: Any,
    ranges: Mapping[Any, Any] | None = None,
    *,
    shift: Any = None,
    model: str = "xxt",
    tolerance: Any = None,
    budget: int = DEFAULT_BUDGET,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool | None = silent,
) -> Sweep:
    """Prove how a family of matrices ends, for every value of one or two parameters.

    Ctrl-C or the end of the budget stops the work with a warning. What was proved is returned.

    Args:
        family: A sympy Matrix with symbols, or anything else that :func:`solve` accepts.
        ranges: For each symbol, or its name, the pair ``(low, high)``. Both ends belong to the
            range, and are exact as entries are: ``"0.1"`` is one tenth.
        shift: Such a pair for a number that is added to every entry. It counts as a parameter.
        model: ``"x2"`` or ``"xxt"``.
        tolerance: The share of each range below which a box is not cut again. By default 1e-11
            for one parameter, and 1/128 for two.
        budget: The most boxes to examine.
        workers: Local processes. By default one per core, once the work has taken 3 seconds.
        scheduler: The address of a dask scheduler, to use instead. Neither changes a result.
        progress: True for a bar, or a function of ``(stage, done, total)``.

    >>> import sympy
    >>> a = sympy.Symbol("a")
    >>> found = sweep(sympy.Matrix([[2, 3 * a - 1], [3 * a - 1, 1]]), {a: (0, 1)})
    >>> [piece.factions for piece in found.pieces]
    [[['1'], ['2']], [['1', '2'], []]]
    >>> [(change.kind, change.agents, round(float(change.start), 9)) for change in found.changes]
    [('crossing', ['2'], 0.333333333)]
    """
    chosen, budget, progress = as_model(model), as_budget(budget), as_progress(progress)
    members, whole = as_family(
        family, {} if ranges is None else ranges, MAX_PARAMETERS, shift=shift
    )
    finest = _TOLERANCES[len(whole.low)] if tolerance is None else _as_tolerance(tolerance)
    search = Bisection(Examiner(members, chosen, whole, finest), deque([whole]), budget)
    with Pool(workers=workers, scheduler=scheduler) as pool:
        search.run(pool, "Sweeping", progress, start_alone=workers is None and scheduler is None)
    patches = search.findings + [Patch(box, None, UNEXAMINED) for box in search.waiting]
    parts = joined(patches, members, whole, finest)
    found = Sweep(
        chosen,
        dict(zip(members.names, whole.sides, strict=True)),
        members.matrix.labels,
        parts.pieces,
        parts.gaps,
        search.examined,
        search.stopped,
        members,
        parts.phases,
    )
    if search.stopped:
        cause = "was interrupted" if search.stopped == "interrupted" else "used up its budget"
        remedy = "" if search.stopped == "interrupted" else " Raise the budget or the tolerance."
        warn(
            f"The sweep {cause} after {search.examined:,} boxes. Its pieces are proved, and "
            f"{100 * float(found.unproved):.3g} % is left in gaps.{remedy}"
        )
    return found


def _as_tolerance(value: Any) -> Fraction:
    tolerance = as_fraction(value, "tolerance")
    if not _FINEST <= tolerance <= 1:
        raise InputError(
            f"The tolerance is a share of the range, from 1e-15 to 1, and not {quoted(value)}."
        )
    return tolerance
