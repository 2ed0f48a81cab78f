"""Before any route: the limits, the ring of the entries, and the connected groups."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from traceback import extract_tb

import numpy as np
import sympy

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.ring import Array, Ring, exceeds_digits
from symbolic_balance.symbolic.algebra.second_opinion import misjudged
from symbolic_balance.symbolic.algebra.spectrum import commute, groups
from symbolic_balance.symbolic.variables import t


@contextmanager
def sympy_at_work() -> Iterator[None]:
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


def prepare(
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


def check_hamiltonian_size(size: int) -> None:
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
            check_hamiltonian_size(size)
        what = "For a closed form under X X^T, a connected group that is normal"
        _check_agents(size, size_limits.MAX_NORMAL_AGENTS, what)
