"""X(t) for a given matrix: the route for each connected group, and the whole put together."""

from dataclasses import dataclass, replace

import numpy as np
import sympy

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model, as_model
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.text import listed
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Ring
from symbolic_balance.symbolic.algebra.spectrum import commute
from symbolic_balance.symbolic.closed_forms.form import Abbreviations, Form
from symbolic_balance.symbolic.closed_forms.page import (
    fills_no_page,
    if_short,
    is_short,
    with_definitions,
)
from symbolic_balance.symbolic.closed_forms.preparation import (
    check_hamiltonian_size,
    prepare,
    sympy_at_work,
)
from symbolic_balance.symbolic.closed_forms.x2_jordan import jordan_step, jordan_structure
from symbolic_balance.symbolic.closed_forms.x2_resolvent import resolvent_form
from symbolic_balance.symbolic.closed_forms.xxt_general import riccati_form
from symbolic_balance.symbolic.closed_forms.xxt_normal import normal_form
from symbolic_balance.symbolic.derivation import Derivation, Step, step
from symbolic_balance.symbolic.evaluation import ClosedForm
from symbolic_balance.symbolic.printing.sentences import sentences


@dataclass(frozen=True)
class _Assembly:
    given: sympy.Matrix
    forms: list[tuple[list[int], Form]]
    abbreviated: sympy.Matrix
    names: Abbreviations

    def solution(self) -> sympy.Matrix:
        return ClosedForm(self.names.spelled_out(self.abbreviated))


def closed_form(matrix: LabelledMatrix, model: Model, progress: Progress = silent) -> sympy.Matrix:
    """X(t) as a sympy Matrix in :data:`t`, valid from 0 up to the blow-up.

    Raises :class:`LimitError` for a matrix past the limits of closed forms.
    """
    with sympy_at_work():
        return _assemble(matrix, as_model(model), progress).solution()


def derive_matrix(matrix: LabelledMatrix, model: Model, progress: Progress) -> Derivation:
    """The closed form with the steps that lead to it, in full and on a page."""
    with sympy_at_work():
        assembly = _assemble(matrix, model, progress)
        given, names = assembly.given, assembly.names
        jordan = jordan_structure(given) if model == "x2" else None
        solution = assembly.solution()
    order = listed(matrix.labels, size_limits.MAX_CLOSED_FORM_AGENTS)
    opening = "The agents, in order: {order}."
    steps = [step(opening, ("X_0", given), order=order)]
    page = [step(opening, *if_short("X_0", given), order=order)]

    def add_to_both(shared: Step) -> None:
        steps.append(shared)
        page.append(replace(shared, formulas=tuple(x for x in shared.formulas if is_short(x[1]))))

    if model == "xxt" and given.is_symmetric(simplify=False):
        add_to_both(step("`X0` is symmetric and stays so. The two models therefore agree."))
    checks: list[str] = []
    for members, form in assembly.forms:
        if len(assembly.forms) > 1:
            named = listed([matrix.labels[i] for i in members], size_limits.MAX_CLOSED_FORM_AGENTS)
            text = "The group of {named} has no tie to the rest, so take its part of `X0` alone."
            if model == "xxt" and given[members, members].is_symmetric(simplify=False):
                text += " It is symmetric, so the two models agree on it."
            add_to_both(step(text, named=named))
        steps += form.steps
        page += form.page
        checks += [check for check in form.checks if check not in checks]
    if model == "x2":
        add_to_both(jordan_step(jordan, has_symbols=bool(matrix.free_symbols)))
    last = ("X(t)", assembly.abbreviated)
    steps.append(step("The solution, up to the blow-up.", *names.new(), last))
    return Derivation(
        "matrix",
        f"The given {matrix.size} x {matrix.size} matrix",
        (model,),
        tuple(steps),
        sentences(checks),
        solution,
        matrix.labels,
        jordan,
        None if fills_no_page(steps) else with_definitions(page, names.definitions),
    )


def _assemble(matrix: LabelledMatrix, model: Model, progress: Progress) -> _Assembly:
    given, ring, parts = prepare(matrix, model)
    names = Abbreviations(matrix.free_symbols)
    abbreviated = given.copy()
    forms = []
    for members, start in parts:
        form = _group_form(ring, given[members, members], start, model, names, progress)
        forms.append((members, form))
        for (i, j), _ in np.ndenumerate(start):
            abbreviated[members[i], members[j]] = form.solution[i, j]
    return _Assembly(given, forms, abbreviated, names)


def _group_form(
    ring: Ring,
    given: sympy.Matrix,
    start: Array,
    model: Model,
    names: Abbreviations,
    progress: Progress,
) -> Form:
    if model == "x2" or ring.is_zero(start - start.T):
        return resolvent_form(ring, given, start, names)
    if commute(ring, start, start.T) and (form := normal_form(ring, given, start, names)):
        return form
    check_hamiltonian_size(len(start))
    return riccati_form(ring, given, start, names, progress)
