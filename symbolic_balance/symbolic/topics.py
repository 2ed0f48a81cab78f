"""``derive``, and the table of the topics that it knows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symbolic_balance.errors import InputError
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.on_demand import from_report
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.closed_forms.routes import derive_matrix
from symbolic_balance.symbolic.derivation import Derivation
from symbolic_balance.symbolic.paper.hamiltonian_exponential_steps import hamiltonian_steps
from symbolic_balance.symbolic.paper.scalar_steps import scalar_steps
from symbolic_balance.symbolic.paper.tan_riccati_steps import block_steps
from symbolic_balance.symbolic.paper.toeplitz_jordan_steps import complex_jordan_steps, jordan_steps


@dataclass(frozen=True)
class Topic:
    """One general derivation. Its first model is the default; ``sizes`` is (default, largest)."""

    summary: str
    models: tuple[Model, ...]
    build: Callable[[Model, int], Derivation]
    sizes: tuple[int, int] | None = None


TOPICS = {
    "scalar": Topic("One agent: x' = x^2.", ("xxt", "x2"), scalar_steps),
    "block": Topic(
        "alpha I + beta J: circles under X X, a tangent under X X^T.", ("xxt", "x2"), block_steps
    ),
    "jordan": Topic(
        "A real Jordan block: the Toeplitz polynomials.",
        ("x2",),
        jordan_steps,
        (4, size_limits.MAX_JORDAN_BLOCK),
    ),
    "complex-jordan": Topic(
        "A complex Jordan block: the block Toeplitz form.",
        ("x2",),
        complex_jordan_steps,
        (2, size_limits.MAX_COMPLEX_JORDAN_BLOCK),
    ),
    "hamiltonian": Topic(
        "Any matrix: H, exp(tH), P, Q and the equation for t*.",
        ("xxt",),
        hamiltonian_steps,
        (2, size_limits.MAX_HAMILTONIAN_SIZE),
    ),
}


@closes_bar
@sympy_turn()
def derive(
    subject: Any,
    *,
    model: str | None = None,
    size: int | None = None,
    progress: Progress | bool | None = silent,
) -> Derivation:
    """Derive a solution from its differential equation, and check it by substitution.

    For a matrix, it ends with the blow-up time and the factions that :func:`solve` certifies.

    Args:
        subject: A topic ("scalar", "block", "jordan", "complex-jordan" or "hamiltonian"), or any
            matrix that :func:`solve` accepts.
        model: "x2" or "xxt". The default is "xxt", except for the Jordan blocks.
        size: Of the Jordan block (for a complex one, in 2 x 2 blocks) or of the Hamiltonian's X0.
        progress: Called as ``progress(stage, done, total)`` during long work. True draws a bar.

    Raises:
        InputError: For an unknown topic, or a model or size that it does not have.
        LimitError: For a size or a matrix past the limits of closed forms.

    >>> derive("jordan", size=3)["p_3"]
    z**3/a - z**2/a
    >>> derive([[2]]).solution
    Matrix([[2/(1 - 2*t)]])
    """
    progress = as_progress(progress)
    if not isinstance(subject, str):
        if size is not None:
            raise InputError("A matrix has its own size. Give a size only with a topic.")
        chosen = as_model("xxt" if model is None else model)
        matrix = as_matrix(subject)
        derivation = derive_matrix(matrix, chosen, progress)
        return from_report("conclusion").concluded(derivation, matrix, progress)
    if subject not in TOPICS:
        raise InputError(
            f"Unknown topic {quoted(subject)}. The topics are {', '.join(TOPICS)}. For a file, "
            "pass read(path)."
        )
    topic = TOPICS[subject]
    chosen = topic.models[0] if model is None else as_model(model)
    if chosen not in topic.models:
        raise InputError(
            f"The topic {quoted(subject)} is about {EQUATIONS[topic.models[0]]}. Leave the model "
            f"out, or use {topic.models[0]}."
        )
    if topic.sizes is None:
        if size is not None:
            raise InputError(f"The topic {quoted(subject)} has one size. Leave the size out.")
        return topic.build(chosen, 0)
    default, largest = topic.sizes
    return topic.build(chosen, as_count(default if size is None else size, "size", 1, largest))
