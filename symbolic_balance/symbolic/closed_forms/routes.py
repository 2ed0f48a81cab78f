"""X(t) for a given matrix: the limits, the connected groups, and the route for each."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from traceback import extract_tb

import numpy as np
import sympy

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model, as_model
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.text import listed, printable, quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Ring, exceeds_digits
from symbolic_balance.symbolic.algebra.second_opinion import misjudged
from symbolic_balance.symbolic.algebra.spectrum import commute, groups
from symbolic_balance.symbolic.closed_forms.form import Abbreviations, Form
from symbolic_balance.symbolic.closed_forms.page import (
    fills_no_page,
    if_short,
    is_short,
    with_definitions,
)
from symbolic_balance.symbolic.closed_forms.x2_jordan import jordan_step, jordan_structure
from symbolic_balance.symbolic.closed_forms.x2_resolvent import resolvent_form, resolvent_fraction
from symbolic_balance.symbolic.closed_forms.xxt_general import hamiltonian_determinant, riccati_form
from symbolic_balance.symbolic.closed_forms.xxt_normal import normal_form
from symbolic_balance.symbolic.derivation import Derivation, Step, step
from symbolic_balance.symbolic.evaluation import ClosedForm
from symbolic_balance.symbolic.printing import plain, sentences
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
    with _sympy_at_work():
        return _assemble(matrix, as_model(model), progress).solution()


def derive_matrix(matrix: LabelledMatrix, model: Model, progress: Progress) -> Derivation:
    """The closed form with the steps that lead to it, in full and on a page."""
    with _sympy_at_work():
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


@sympy_turn()
def blowup_equation(matrix: LabelledMatrix, model: Model) -> sympy.Expr | None:
    """det P, a function of :data:`t` whose first positive zero is t*. None past the limits."""
    try:
        with _sympy_at_work():
            _, ring, parts = _prepare(matrix, model, size_limits.MAX_EXACT_WORK)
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


@contextmanager
def _sympy_at_work() -> Iterator[None]:
    """sympy tries to factor each number under a root, and raises for some."""
    try:
        with sympy_turn():
            yield
    except (ValueError, ArithmeticError) as error:
        if not any(
            "sympy" in Path(frame.filename).parts for frame in extract_tb(error.__traceback__)
        ):
            raise
        raise size_limits.too_large("sympy fails on the long numbers of this formula.") from error


def _assemble(matrix: LabelledMatrix, model: Model, progress: Progress) -> _Assembly:
    given, ring, parts = _prepare(matrix, model)
    names = Abbreviations(matrix.free_symbols)
    abbreviated = given.copy()
    forms = []
    for members, start in parts:
        form = _group_form(ring, given[members, members], start, model, names, progress)
        forms.append((members, form))
        for (i, j), _ in np.ndenumerate(start):
            abbreviated[members[i], members[j]] = form.solution[i, j]
    return _Assembly(given, forms, abbreviated, names)


def _prepare(
    matrix: LabelledMatrix, model: Model, work: int = size_limits.MAX_WORK
) -> tuple[sympy.Matrix, Ring, list[tuple[list[int], Array]]]:
    """The entries, their ring and the connected groups, once they are within the limits."""
    _check_agents(matrix.size, size_limits.MAX_CLOSED_FORM_AGENTS, "A closed form")
    if any(getattr(symbol, "name", None) == t.name for symbol in matrix.free_symbols):
        raise InputError(
            f"The matrix has a symbol named {t}, which is the name of time in a closed form. "
            "Rename it, for example to tau."
        )
    given = matrix.to_sympy()
    ring = Ring(given, work=work)
    if (constant := misjudged(given)) is not None:
        raise size_limits.too_large(
            f"sympy evaluates {quoted(constant)} wrongly, and would do so in a closed form too. "
            "Put a symbol or a decimal in its place."
        )
    parts = [(members, ring.matrix[np.ix_(members, members)]) for members in groups(ring.matrix)]
    for _, start in parts:
        _check_group(ring, start, model)
    return given, ring, parts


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


def _group_determinant(ring: Ring, start: Array, model: Model) -> sympy.Expr:
    if model == "x2" or ring.is_zero(start - start.T):
        return ring.expression(resolvent_fraction(ring, start)[1])
    _check_hamiltonian_size(len(start))
    return hamiltonian_determinant(ring, start)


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
