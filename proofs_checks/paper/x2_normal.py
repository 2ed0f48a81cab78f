"""Main text, "Earlier model", and Supplement, X' = X X: symmetric and normal starts."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st

from proofs_checks import Check, Erratum, agree, claim, identity, instances, sampled
from proofs_checks.framework.findings import Finding
from proofs_checks.paper.tools.integrated_flow import (
    doubles,
    early_time,
    end_of,
    solved_instances,
    states,
)
from proofs_checks.paper.tools.starts import (
    UNIT_IDENTITY,
    Block,
    Start,
    built,
    halves,
    normal_starts,
    reflection,
    single_pairs,
)
from symbolic_balance.models import EQUATIONS, Model, velocity
from symbolic_balance.symbolic.paper import tan_riccati
from symbolic_balance.symbolic.paper.scalar import scalar_solution
from symbolic_balance.symbolic.variables import alpha, beta, t, x0
from symbolic_balance.testing import normal_matrices

LATE = 100  # far past 1/|eigenvalue| for every example


def one_agent(x0: Any, t: Any) -> Any:
    return x0 / (1 - x0 * t)


@claim(
    "scalar",
    "x' = x^2 has the solution x0/(1 - x0 t), which blows up at 1/x0 if x0 > 0, and else never.",
    hypotheses="One agent, in either model.",
    place="Equations 3 and S8",
)
def scalar(
    solution: Callable[[Any, Any], Any] = one_agent,
) -> Iterator[Check]:
    x = solution(x0, t)

    def follows(case: dict[str, Any]) -> Finding:
        start = case["x0"]
        time = case["share"] * (1 / start if start > 0 else LATE)
        return agree("x(t)", states([[start]], "x2", [time])[0, 0, 0], solution(start, time))

    yield identity(
        "it solves the equation, starts at x0, and is what separating the variables gives",
        lambda: [x.diff(t) - x**2, x.subs(t, 0) - x0, x - scalar_solution()],
    )
    yield identity("its pole is at 1/x0", lambda: sympy.cancel(1 / x).subs(t, 1 / x0))
    shares = st.integers(1, 99).map(lambda k: Fraction(k, 100))
    yield sampled(
        f"it agrees with integration, at a share of the way to the pole or to t = {LATE}",
        st.fixed_dictionaries({"x0": halves(), "share": shares}),
        follows,
    )


def ends_as_its_top_eigenvalue_says(
    start: Start, model: Model, top: Callable[[list[Any]], Any]
) -> Finding:
    """t* = 1/a and the limit u u^T for the top real eigenvalue a; no blow-up unless a > 0."""
    real = {block.alpha: index for index, block in enumerate(start.blocks) if not block.beta}
    value = top(list(real)) if real else 0
    end = end_of(start.X0, model)
    if value <= 0:
        return end.comes_at(math.inf)
    return end.comes_at(1 / value) and end.has_limit(start.projector(real[value]))


@claim(
    "symmetric-x2",
    "The solution blows up exactly when the largest eigenvalue is positive, at its reciprocal. If "
    "that eigenvalue is also simple, with unit eigenvector u, then X/|X| tends to u u^T.",
    hypotheses="X' = X X with a symmetric X0.",
    place="Equations 3 and 4",
)
def symmetric_x2(
    top: Callable[[list[Any]], Any] = max, solution: Callable[[Any, Any], Any] = one_agent
) -> Iterator[Check]:
    def test(start: Start) -> Finding:
        return ends_as_its_top_eigenvalue_says(start, "x2", top)

    def moves_its_eigenvalues(start: Start) -> Finding:
        later = [Block(solution(Fraction(a), LATE)) for a, *_ in start.blocks]
        return agree("X(t)", states(start.X0, "x2", [LATE])[0], built(later, start.frame).X0)

    frame = reflection(np.array([1, 1, 1], dtype=object))
    spectra = [(0, -1, -2), (0, 0, -3)]
    yield instances(
        f"with the top eigenvalue 0, X exists at t = {LATE} and follows equation 3",
        [built([Block(a) for a in spectrum], frame) for spectrum in spectra],
        moves_its_eigenvalues,
    )
    yield sampled(
        "with a simple positive top eigenvalue, integration finds that time and limit",
        normal_starts("x2", "real", symmetric=True),
        test,
    )
    yield sampled(
        "with negative eigenvalues, integration finds no blow-up",
        normal_starts("x2", None, symmetric=True),
        test,
    )


@claim(
    "simple-eigenvalue",
    "A simple positive eigenvalue that leads the others gives a balanced limit.",
    hypotheses="X0 is normal, in either model. A simple positive eigenvalue blows up first and "
    "alone (under X X: it is the largest real one), and its eigenvector has no zero entry.",
    place="The remarks after equation 4, Theorem 2 and Theorem 4",
    errata=[
        Erratum(
            "E5",
            printed="The summaries after equation 4 and Theorem 2 promise balance from any simple "
            "positive eigenvalue whose eigenvector has no zero entry.",
            correction="That eigenvalue must be the largest real one, as in Theorem 2 itself. Its "
            "eigenvector must also have no zero entry, as the paper says except after Theorem 4.",
            variant={"must_lead": False},
        )
    ],
)
def simple_eigenvalue(must_lead: bool = True, no_zeros: bool = True) -> Iterator[Check]:
    def covered(x: list[list[int]]) -> bool:
        spectrum = sympy.Matrix(x).eigenvects()
        top = max(value for value, _, _ in spectrum)
        return any(
            value > 0
            and multiplicity == 1
            and (value == top or not must_lead)
            and (all(vectors[0]) or not no_zeros)
            for value, multiplicity, vectors in spectrum
        )

    candidates = [
        [[1, 2], [2, 1]],
        [[2, -1, 0], [-1, 3, -1], [0, -1, 2]],
        [[3, -1, -1], [-1, 3, -1], [-1, -1, 3]],
        [[1, 0], [0, -1]],
    ]
    yield solved_instances(
        "symmetric starts whose exact eigenvectors meet the hypotheses end balanced",
        "x2",
        ({"X0": x} for x in candidates if covered(x)),
        lambda case: end_of(case["X0"], "x2").has_balance(),
    )

    def under(model: Model) -> Check:
        return sampled(
            f"integration of {EQUATIONS[model]} ends balanced",
            normal_starts(model, "real", no_zeros=no_zeros),
            lambda start: end_of(start.X0, model).has_balance(),
        )

    yield from map(under, EQUATIONS)


@claim(
    "normal-invariant",
    "A normal matrix stays normal for as long as the solution exists.",
    hypotheses="X0 is normal, in either model.",
    place='Supplement, the openings of both sections "Normal initial condition"',
)
def normal_invariant(
    defect: Callable[[Any, Any], Any] = lambda x, y: x @ y - y @ x,
) -> Iterator[Check]:
    x, y = (sympy.Matrix([symbol]) for symbol in sympy.symbols("X X^T", commutative=False))
    step = sympy.Symbol("h")
    k = defect(x, y)

    def rate(x_rate: Any, y_rate: Any) -> Any:
        return defect(x + step * x_rate, y + step * y_rate).expand().diff(step).subs(step, 0)

    yield identity(
        "K = X X^T - X^T X obeys K' = (X + X^T) K + K (X + X^T) under X X and K' = X K + K X^T "
        "under X X^T; both are linear in K, so K = 0 stays",
        lambda: [
            rate(x * x, y * y) - (x + y) * k - k * (x + y),
            rate(x * y, x * y) - x * k - k * y,
        ],
        sizes="every n",
    )

    def stays_normal(start: np.ndarray) -> Finding:
        later = [states(start, model, [early_time(start)])[0] for model in EQUATIONS]
        left = np.array([defect(state, state.T) / (1 + np.sum(state**2)) for state in later])
        return agree("K, scaled, in the two models", left, 0 * left)

    yield sampled("integration keeps K at zero", normal_matrices(min_size=2), stays_normal)


@claim(
    "lemma-1",
    "The solution exists for ever and has the form s I + a J. The point (s, a) runs on the circle "
    "through the origin with centre (0, (alpha^2 + beta^2)/(2 beta)). X tends to 0, and X/|X| to "
    "-I/sqrt(2).",
    hypotheses="X' = X X with X0 = alpha I + beta J and beta != 0.",
    place="Lemma 1 (S9 to S13)",
)
def lemma_1(
    limit: Any = -UNIT_IDENTITY,
    centre: Any = (alpha**2 + beta**2) / (2 * beta),
    model: Model = "x2",
) -> Iterator[Check]:
    def solves() -> list[Any]:
        x = tan_riccati.circle_solution()
        return [x.diff(t) - velocity(x, model), x.subs(t, 0) - tan_riccati.block(alpha, beta)]

    def has_no_pole() -> list[Any]:
        norm = alpha**2 + beta**2
        positive = ((norm * t - alpha) ** 2 + beta**2) / norm
        return [sympy.denom(entry) - positive for entry in tan_riccati.circle_solution()]

    def circles() -> Any:
        s, a = tan_riccati.circle_solution()[0, :]
        return s**2 + (a - centre) ** 2 - centre**2

    def ends() -> list[Any]:
        at_infinity = [sympy.limit(entry, t, sympy.oo) for entry in tan_riccati.circle_solution()]
        return [at_infinity, tan_riccati.circle_limit() - limit]

    def decays(start: Start) -> Finding:
        end = end_of(start.X0, model)
        return end.comes_at(math.inf) and end.has_limit(doubles(limit))

    yield identity("the derived X(t) solves the equation from X0", solves)
    yield identity(
        "its denominator is ((r t - alpha)^2 + beta^2)/r > 0, with r = alpha^2 + beta^2",
        has_no_pole,
    )
    yield identity("the orbit lies on that circle", circles)
    yield identity("X and X/|X| have those limits", ends)
    yield sampled(
        "integration finds no blow-up, and that limit",
        single_pairs(),
        decays,
    )


@claim(
    "theorem-2",
    "The solution exists up to 1/a, with a the largest real eigenvalue, and for ever if no real "
    "eigenvalue is positive. If a > 0 is simple, with unit eigenvector u, X/|X| tends to u u^T.",
    hypotheses="X' = X X with a normal X0.",
    place="Theorem 2",
)
def theorem_2(model: Model = "x2", top: Callable[[list[Any]], Any] = max) -> Iterator[Check]:
    def test(start: Start) -> Finding:
        return ends_as_its_top_eigenvalue_says(start, model, top)

    yield solved_instances(
        "a complex pair with a larger real part changes neither the time nor the limit",
        model,
        [built([Block(1), Block(2, 1)]), built([Block(-1), Block(3, -2)])],
        test,
    )
    yield sampled("integration finds that time and limit", normal_starts("x2", "real"), test)
    yield sampled(
        "with no positive real eigenvalue, integration finds no blow-up",
        normal_starts("x2", None),
        test,
    )
