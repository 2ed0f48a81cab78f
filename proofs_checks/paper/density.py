"""Supplement, X' = X X^T, the end of "Genericity": Theorem 5."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st

from proofs_checks import Check, Erratum, claim, everywhere, expect, instances, sampled
from proofs_checks.framework.findings import DEFAULT_TOLERANCE, Finding
from proofs_checks.paper.tools.integrated_flow import doubles, end_of, solved_instances, unit
from proofs_checks.paper.tools.riccati import Riccati, starts_with_ties
from proofs_checks.paper.tools.starts import (
    UNBALANCED_BOX,
    J,
    small,
)
from proofs_checks.paper.xxt_generic import limit_vector
from symbolic_balance.models import Model
from symbolic_balance.solutions import solve
from symbolic_balance.symbolic.paper.scalar import scalar_solution
from symbolic_balance.symbolic.variables import t
from symbolic_balance.testing import symmetric_matrices

_CLEARLY_NONZERO = 1e-2  # for an entry of a unit w: its square is far above the limit's error


def generic_neighbour(x0: Any, distance: float) -> np.ndarray:
    """A start within this distance that meets Assumption 1, by the steps of the paper's proof."""
    near, size = doubles(x0), len(x0)
    if (near == near.T).all():
        near[0, 1] += distance / 2
    parts = Riccati.of(near)
    u = parts.V @ parts.null_vector(parts.singular_time())
    return near - distance / 2 * unit(np.eye(size) - np.outer(u, u))


@claim(
    "theorem-5",
    "Arbitrarily near every start lies one whose limit is w w^T/|w w^T|, with the w of "
    "Proposition 1. That limit is balanced if w has no zero entry.",
    hypotheses="X' = X X^T with at least two agents.",
    place="Theorem 5 and equation 8",
    errata=[
        Erratum(
            "E4",
            printed="Such starts are dense among the n x n matrices, with no condition on n.",
            correction="It needs n >= 2, which the section takes for granted when it assumes "
            "A != 0. One agent has A = 0, and a negative start stays negative.",
            variant={"fewest_agents": 1},
        ),
        Erratum(
            "E4",
            printed="The Supplement takes a limit w w^T to be balanced.",
            correction="That needs a w without zeros, as the main text says after equation 8.",
            variant={"no_zeros": False},
        ),
    ],
)
def theorem_5(
    fewest_agents: int = 2,
    no_zeros: bool = True,
    neighbour: Callable[[Any, float], np.ndarray] = generic_neighbour,
    model: Model = "xxt",
) -> Iterator[Check]:
    def ends_in_w(case: dict[str, Any]) -> Finding:
        parts, end = Riccati.of(case["X0"]), end_of(case["X0"], model)
        w = unit(limit_vector(parts, parts.singular_time()))
        claims_balance = not no_zeros or np.abs(w).min() > _CLEARLY_NONZERO
        rank_one = end.has_limit(np.outer(w, w))
        return rank_one and end.has_balance() if claims_balance else rank_one

    def has_a_neighbour(case: dict[str, Any]) -> Finding:
        x0, distance = doubles(case["X0"]), case["distance"]
        if len(x0) == 1:
            return one_agent_can_end_positive(x0[0, 0] + distance)
        near = neighbour(x0, distance)
        if np.linalg.norm(near - x0) > distance * (1 + DEFAULT_TOLERANCE):
            raise ArithmeticError("the neighbour is too far away")
        return ends_in_w({"X0": near})

    yield solved_instances(
        "the limit is w w^T, and is balanced wherever that is claimed",
        model,
        [{"X0": [[1, -4], [-1, 1]]}, {"X0": [[0, 1], [0, 0]]}],
        ends_in_w,
    )
    hard: list[Any] = [
        [[-1]],
        [[0, 0], [0, 0]],
        [[-1, 0], [0, -1]],
        J,
        [[3, -1, -1], [-1, 3, -1], [-1, -1, 3]],
    ]
    yield instances(
        "zero, decaying and tied starts have such a neighbour within 0.01",
        [{"X0": x0, "distance": 0.01} for x0 in hard if len(x0) >= fewest_agents],
        has_a_neighbour,
    )
    yield everywhere(
        "the limit has rank one and is balanced for each [[p, q], [r, s]] of a box in which X X "
        "ends unbalanced",
        *UNBALANCED_BOX,
        lambda x0: solve(x0, model).outcome().balanced,
    )
    symmetric = symmetric_matrices(min_size=2, entries=small())
    yield sampled(
        "general, tied and symmetric starts have one within 0.1 or 0.01, as integration confirms",
        st.fixed_dictionaries(
            {"X0": starts_with_ties() | symmetric, "distance": st.sampled_from([0.1, 0.01])}
        ),
        has_a_neighbour,
    )


def one_agent_can_end_positive(highest: float) -> Finding:
    """Whether some start up to ``highest`` has the limit 1, the only w w^T/|w w^T| of size one."""
    start = sympy.Rational(highest) - sympy.Symbol("d", nonnegative=True)
    later = scalar_solution(start).subs(t, sympy.Symbol("t", positive=True))
    return expect(
        not sympy.factor_terms(later).is_negative,
        "every start that near stays negative, so its limit is -1 and no w w^T",
    )
