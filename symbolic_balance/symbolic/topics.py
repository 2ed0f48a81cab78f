"""The general derivations, told step by step, and the function that chooses one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from symbolic_balance.errors import InputError
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.on_demand import from_report
from symbolic_balance.support.progress import Progress, as_progress, silent
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.substitution import require_zero
from symbolic_balance.symbolic.closed_forms.routes import derive_matrix
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.paper import (
    hamiltonian_exponential,
    scalar,
    tan_riccati,
    toeplitz_jordan,
)
from symbolic_balance.symbolic.printing import sentences
from symbolic_balance.symbolic.variables import a, alpha, beta

_LARGEST_EXPANDED_RATIO = 2  # Q P^-1 entry by entry fills pages from size 3 on
_LARGEST_EXPANDED_DETERMINANT = 4


def _scalar(model: Model, size: int) -> Derivation:
    solution = scalar.scalar_solution()
    steps = (
        step("With one agent, both models are the same equation.", ("x'", scalar.x**2)),
        step(
            "Separate the variables, and integrate from `x_0` to `x`.", ("t", scalar.elapsed_time())
        ),
        step("Solve for `x`. The result also holds for `x_0 = 0`.", ("x(t)", solution)),
        step("It blows up if its pole lies ahead.", ("t*", scalar.scalar_blowup_time())),
    )
    checks = ("`x' = x^2`, by substitution", "`x(0) = x_0`")
    return Derivation("scalar", "One agent", tuple(EQUATIONS), steps, sentences(checks), solution)


def _block(model: Model, size: int) -> Derivation:
    s_rate, a_rate = tan_riccati.block_rates(model)
    steps = [
        step(
            "Let `beta != 0`, of either sign. `X` stays of the form `s I + a J`, which leaves two "
            "equations.",
            ("X_0", tan_riccati.block(alpha, beta)),
            ("s'", s_rate),
            ("a'", a_rate),
        )
    ]
    checks = [f"`{EQUATIONS[model]}`, by substitution", "`X(0) = X0`"]
    if model == "x2":
        solution, centre = tan_riccati.circle_solution(), tan_riccati.circle_centre()
        steps += [
            step(
                "So `w = s + i a` obeys the scalar equation `w' = w^2`. Take the real and "
                "imaginary parts of its solution. Their denominator is `(1 - alpha t)^2 + (beta "
                "t)^2 > 0`.",
                ("X(t)", solution),
                ("t*", sympy.oo),
            ),
            step(
                "As `(1/w)' = -1` is real, the imaginary part `-c` of `1/w` is constant. The "
                "orbit is the circle `s^2 + (a - r)^2 = r^2`, with `r = 1/(2 c)`.",
                ("c", tan_riccati.circle_invariant()),
                ("r", centre),
            ),
            step(
                "`X` decays to 0, and `X/|X|` has a limit.", ("limit", tan_riccati.circle_limit())
            ),
        ]
        checks += ["`c` is constant", "`X(t)` lies on the circle"]
    else:
        solution = tan_riccati.tangent_solution()
        steps += [
            step(
                "So `a = beta`, and `s` obeys a Riccati equation. Separate the variables, and "
                "integrate from `alpha` to `s`.",
                ("t", tan_riccati.tangent_elapsed_time()),
            ),
            step("Solve for `s`.", ("X(t)", solution)),
            step(
                "`s` reaches infinity in a finite time, and `X/|X|` has a limit of rank two.",
                ("t*", tan_riccati.tangent_pole()),
                ("limit", tan_riccati.tangent_limit()),
            ),
        ]
        checks += ["both for `beta > 0` and for `beta < 0`", "`t*` is the tangent's first pole"]
    title = "The block alpha I + beta J"
    return Derivation("block", title, (model,), tuple(steps), sentences(checks), solution)


def _jordan(model: Model, size: int) -> Derivation:
    polynomials = list(enumerate(toeplitz_jordan.toeplitz_polynomials(size), start=1))
    solution = toeplitz_jordan.toeplitz(toeplitz_jordan.toeplitz_entries(size))
    steps = (
        step(
            "`X` stays upper triangular and Toeplitz, with the first row `x_1, x_2, ...` Only the "
            "first equation is not linear.",
            ("X_0", toeplitz_jordan.toeplitz([a, 1, *[0] * size][:size])),
            *((f"{x}'", rate) for x, rate in toeplitz_jordan.toeplitz_rates(size).items()),
        ),
        step(
            "The scalar equation gives `x_1 = a z`. As `z' = a z^2`, the solution of `x' = 2 x_1 "
            "x` is `z^2`.",
            ("z", toeplitz_jordan.reciprocal()),
        ),
        step(
            "For `a != 0`, variation of constants gives one `x_i` after another, as polynomials "
            "`p_i(z)`. From `p_2` on they have no term below `z^2`.",
            *((f"p_{i}", p.as_expr()) for i, p in polynomials),
        ),
        step(
            "Their degrees and leading coefficients.",
            ("degrees", sympy.Matrix([[p.degree() for _, p in polynomials]])),
            ("leading", sympy.Matrix([[p.LC() for _, p in polynomials]])),
        ),
        step(
            "In `t` the powers of `1/a` cancel, so these hold for `a = 0` too. Induction gives "
            "`x_i` for every `i >= 2`, and so a block of any size.",
            ("X(t)", solution),
            ("x_i", toeplitz_jordan.general_entry()),
            ("t*", scalar.scalar_blowup_time(a)),
        ),
    )
    checks = (
        "each `p_i` in its equation and at `t = 0`",
        "the step of the induction, for a symbolic `i`",
    )
    title = f"A real Jordan block of size {size}"
    return Derivation("jordan", title, (model,), steps, sentences(checks), solution)


def _complex_jordan(model: Model, size: int) -> Derivation:
    entries = toeplitz_jordan.block_toeplitz_entries(size)
    start = [tan_riccati.block(alpha, beta), sympy.eye(2), *[sympy.zeros(2)] * size][:size]
    steps = (
        step(
            "Let `beta != 0` and `C = alpha I + beta J`. `X` stays block triangular and Toeplitz, "
            "with blocks `x_i` of the form `s I + a J`. These commute, so they obey the equations "
            "of a real Jordan block.",
            ("X_0", toeplitz_jordan.toeplitz(start)),
            *((f"{x}'", rate) for x, rate in toeplitz_jordan.toeplitz_rates(size).items()),
        ),
        step(
            "The same recursion solves them, with `C` for `a` and `Z = (I - t C)^-1` for `z`. So "
            "`x_1 = C Z`, and `x_i = t^(i-2) Z^i` for `i >= 2`.",
            ("Z", toeplitz_jordan.block_reciprocal()),
            *((f"x_{i}", entry) for i, entry in enumerate(entries, start=1)),
        ),
        step("The denominators are positive, so there is no blow-up.", ("t*", sympy.oo)),
    )
    checks = ("each block in its real 2 x 2 equation, by substitution", "`X(0) = X0`")
    title = f"A complex Jordan block of {size} x {size} blocks"
    return Derivation(
        "complex-jordan",
        title,
        (model,),
        steps,
        sentences(checks),
        toeplitz_jordan.toeplitz(entries),
    )


def _hamiltonian(model: Model, size: int) -> Derivation:
    d, start = (
        hamiltonian_exponential.frequency_matrix(size),
        hamiltonian_exponential.symmetric_symbols(size),
    )
    p, q = hamiltonian_exponential.flow_blocks(d, start)
    m = hamiltonian_exponential.blowup_matrix(d, start)
    require_zero(hamiltonian_exponential.skew_rate(size), "A' = 0")
    skew, rotation = hamiltonian_exponential.skew_matrix(d), hamiltonian_exponential.rotation(d)
    if size <= _LARGEST_EXPANDED_RATIO:
        ratio = hamiltonian_exponential.riccati_solution(d, start)
        solution, expanded = skew + rotation * ratio * rotation.T, [("Y", ratio)]
    else:  # by name, since sympy inverts an explicit matrix even to print it
        named = {name: sympy.MatrixSymbol(name, size, size) for name in "ARQP"}
        solution = named["A"] + named["R"] * named["Q"] * named["P"].I * named["R"].T
        expanded = []
    equation = []
    if size <= _LARGEST_EXPANDED_DETERMINANT:
        equation = [("det P", hamiltonian_exponential.blowup_equation(d, start))]
    steps = (
        step(
            "`X X^T` is symmetric, so the skew part `A` of `X` is constant. Choose an orthonormal "
            "basis that brings it to blocks. Only the symmetric part `S` moves. Where a frequency "
            "`omega` is zero, read `t` for `sin(omega t)/omega` below.",
            ("A", skew),
            ("S_0", start),
            ("S'", hamiltonian_exponential.symmetric_rate()),
        ),
        step(
            "Turn with `R = e^(tA)`. Then `Y = R^T S R` obeys a Riccati equation, with `D^2 = "
            "-A^2`.",
            ("R", rotation),
            ("Y'", hamiltonian_exponential.rotated_rate()),
            ("D", d),
        ),
        step(
            "If `P' = -Q` and `Q' = D^2 P`, then `Q P^-1` solves it. That linear system has the "
            "Hamiltonian matrix `H`.",
            ("(Q P^-1)'", hamiltonian_exponential.ratio_rate()),
            ("H", hamiltonian_exponential.hamiltonian(d)),
        ),
        step(
            "Each coordinate is an oscillator `p'' = -omega^2 p`. With `C = cos(D t)` and `Delta "
            "= sin(D t)/D`, the exponential is `[[C, -Delta], [D^2 Delta, C]]`.",
            ("exp(tH)", hamiltonian_exponential.hamiltonian_exponential(d)),
        ),
        step(
            "Start from `(I, S_0)`: `P = C - Delta S_0` and `Q = D^2 Delta + C S_0`. The solution "
            "is `X = A + R Y R^T`, with `Y = Q P^-1`.",
            ("P", p),
            ("Q", q),
            *expanded,
        ),
        step(
            "The equation for `t*` is `det P = 0`, and `t*` is its first positive root. There is "
            "always one if `A != 0`. `P = Delta M` with `M` symmetric and decreasing, so `t*` is "
            "where the smallest eigenvalue of `M` reaches 0. The determinant need not change sign "
            "there.",
            ("M", m),
            *equation,
        ),
    )
    checks = (
        "`A' = 0`",
        "`R' = A R` and `R(0) = I`",
        "`Q P^-1` solves the Riccati equation, for matrices of any size",
        "`J H` is symmetric",
        "`exp(tH)`, `P` and `Q` in their equations and at `t = 0`",
    )
    title = f"The Hamiltonian of any {size} x {size} matrix"
    return Derivation("hamiltonian", title, (model,), steps, sentences(checks), solution)


@dataclass(frozen=True)
class Topic:
    """One general derivation. Its first model is the default; ``sizes`` is (default, largest)."""

    summary: str
    models: tuple[Model, ...]
    build: Callable[[Model, int], Derivation]
    sizes: tuple[int, int] | None = None


TOPICS = {
    "scalar": Topic("One agent: x' = x^2.", ("xxt", "x2"), _scalar),
    "block": Topic(
        "alpha I + beta J: circles under X X, a tangent under X X^T.", ("xxt", "x2"), _block
    ),
    "jordan": Topic(
        "A real Jordan block: the Toeplitz polynomials.",
        ("x2",),
        _jordan,
        (4, size_limits.MAX_JORDAN_BLOCK),
    ),
    "complex-jordan": Topic(
        "A complex Jordan block: the block Toeplitz form.",
        ("x2",),
        _complex_jordan,
        (2, size_limits.MAX_COMPLEX_JORDAN_BLOCK),
    ),
    "hamiltonian": Topic(
        "Any matrix: H, exp(tH), P, Q and the equation for t*.",
        ("xxt",),
        _hamiltonian,
        (2, size_limits.MAX_HAMILTONIAN_SIZE),
    ),
}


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
