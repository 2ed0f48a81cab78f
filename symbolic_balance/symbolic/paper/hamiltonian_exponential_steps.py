"""The topic "hamiltonian": any start under X X^T, told step by step."""

import sympy

from symbolic_balance.models import Model
from symbolic_balance.symbolic.algebra.substitution import require_zero
from symbolic_balance.symbolic.derivation import Derivation, step
from symbolic_balance.symbolic.paper import (
    hamiltonian_exponential,
)
from symbolic_balance.symbolic.printing.sentences import sentences

_LARGEST_EXPANDED_RATIO = 2  # Q P^-1 entry by entry fills pages from size 3 on
_LARGEST_EXPANDED_DETERMINANT = 4


def hamiltonian_steps(model: Model, size: int) -> Derivation:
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
