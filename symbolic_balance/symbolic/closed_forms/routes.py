"""X(t) for a given matrix: the limits, the connected groups, and the route for each."""

from dataclasses import dataclass

import numpy as np
import sympy

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model, as_model
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Ring, exceeds_digits
from symbolic_balance.symbolic.algebra.second_opinion import misjudged
from symbolic_balance.symbolic.algebra.spectrum import commute, groups
from symbolic_balance.symbolic.closed_forms.form import Abbreviations, Form
from symbolic_balance.symbolic.closed_forms.x2_jordan import jordan_step, jordan_structure
from symbolic_balance.symbolic.closed_forms.x2_resolvent import resolvent_form
from symbolic_balance.symbolic.closed_forms.xxt_general import riccati_form
from symbolic_balance.symbolic.closed_forms.xxt_normal import normal_form
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.evaluation import ClosedForm
from symbolic_balance.symbolic.printing import sentences
from symbolic_balance.symbolic.variables import t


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
    return _assemble(matrix, as_model(model), progress).solution()


def derive_matrix(matrix: LabelledMatrix, model: Model, progress: Progress) -> Derivation:
    """The closed form with the steps that lead to it."""
    assembly = _assemble(matrix, model, progress)
    order = listed(matrix.labels, size_limits.MAX_CLOSED_FORM_AGENTS)
    steps = [step("The agents, in order: {order}.", ("X_0", assembly.given), order=order)]
    if model == "xxt" and assembly.given.is_symmetric(simplify=False):
        steps.append(step("`X0` is symmetric and stays so. The two models therefore agree."))
    checks: list[str] = []
    for members, form in assembly.forms:
        if len(assembly.forms) > 1:
            named = listed([matrix.labels[i] for i in members], size_limits.MAX_CLOSED_FORM_AGENTS)
            text = "The group of {named} has no tie to the rest, so take its part of `X0` alone."
            if model == "xxt" and assembly.given[members, members].is_symmetric(simplify=False):
                text += " It is symmetric, so the two models agree on it."
            steps.append(step(text, named=named))
        steps += form.steps
        checks += [check for check in form.checks if check not in checks]
    jordan = None
    if model == "x2":
        jordan = jordan_structure(assembly.given)
        steps.append(jordan_step(jordan, has_symbols=bool(matrix.free_symbols)))
    steps.append(
        step(
            "The solution, up to the blow-up.",
            *assembly.names.new(),
            ("X(t)", assembly.abbreviated),
        )
    )
    return Derivation(
        "matrix",
        f"The given {matrix.size} x {matrix.size} matrix",
        (model,),
        tuple(steps),
        sentences(checks),
        assembly.solution(),
        matrix.labels,
        jordan,
    )


def _assemble(matrix: LabelledMatrix, model: Model, progress: Progress) -> _Assembly:
    _check_agents(matrix.size, size_limits.MAX_CLOSED_FORM_AGENTS, "A closed form")
    if any(getattr(symbol, "name", None) == t.name for symbol in matrix.free_symbols):
        raise InputError(
            f"The matrix has a symbol named {t}, which is the name of time in a closed form. "
            "Rename it, for example with matrix.subs(t, sympy.Symbol('tau'))."
        )
    given = matrix.to_sympy()
    ring = Ring(given)
    if (constant := misjudged(given)) is not None:
        raise size_limits.too_large(
            f"sympy evaluates {quoted(constant)} wrongly, and would do so in a closed form too. "
            "Put a symbol or a decimal in its place."
        )
    parts = [(members, ring.matrix[np.ix_(members, members)]) for members in groups(ring.matrix)]
    for _, start in parts:
        _check_group(ring, start, model)
    names = Abbreviations(matrix.free_symbols)
    abbreviated = given.copy()
    forms = []
    for members, start in parts:
        form = _group_form(ring, given[members, members], start, model, names, progress)
        forms.append((members, form))
        for (i, j), _ in np.ndenumerate(start):
            abbreviated[members[i], members[j]] = form.solution[i, j]
    return _Assembly(given, forms, abbreviated, names)


def _check_agents(size: int, most: int, what: str) -> None:
    if size > most:
        raise size_limits.too_large(f"{what} may have {most} agents, and this one has {size:,}.")


def _check_hamiltonian_size(size: int) -> None:
    what = "For a closed form under X X^T that needs the Hamiltonian, a connected group"
    _check_agents(size, size_limits.MAX_HAMILTONIAN_AGENTS, what)


def _check_group(ring: Ring, start: Array, model: Model) -> None:
    size = len(start)
    is_rational_in_time = model == "x2" or ring.is_zero(start - start.T)
    most = size_limits.most_digits(size, is_rational_in_time=is_rational_in_time)
    if exceeds_digits(start, most):
        raise size_limits.too_large(
            f"For a closed form of this size and model, the entries may have {most:,} digits over "
            "their common denominator, and these have more. Round or rescale them."
        )
    if not is_rational_in_time:
        if not commute(ring, start, start.T):
            _check_hamiltonian_size(size)
        what = "For a closed form under X X^T, a connected group that is normal"
        _check_agents(size, size_limits.MAX_NORMAL_AGENTS, what)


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
    _check_hamiltonian_size(len(start))
    return riccati_form(ring, given, start, names, progress)
