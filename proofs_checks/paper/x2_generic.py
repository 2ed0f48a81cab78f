"""Supplement, X' = X X, "Generic initial condition": Theorem 3 and what follows from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st
from scipy.special import betaincinv

from proofs_checks import (
    Budget,
    Check,
    Erratum,
    Estimate,
    claim,
    everywhere,
    expect,
    identity,
    interval,
    sampled,
)
from proofs_checks.framework.evidence import DEFAULT_EXAMPLES
from proofs_checks.framework.findings import Finding
from proofs_checks.paper.tools.integrated_flow import end_of, solved_instances, unit
from proofs_checks.paper.tools.starts import (
    UNBALANCED_BOX,
    Start,
    jordan_starts,
    nonzero,
)
from symbolic_balance.solutions import solve
from symbolic_balance.surveys import survey
from symbolic_balance.symbolic.variables import a


@dataclass(frozen=True)
class Eigenpair:
    """A start, its top real eigenvalue, and a right and a left eigenvector of any length."""

    X0: Any
    a: Any
    right: Any
    left: Any

    @classmethod
    def of(cls, start: Start, right: int = 1, left: int = 1) -> "Eigenpair":
        return cls(
            start.X0, start.blocks[0].alpha, right * start.frame[:, 0], left * start.inverse[0]
        )


@claim(
    "theorem-3",
    "The solution blows up at 1/a, and X/|X| tends to u v^T/|u v^T|.",
    hypotheses="X' = X X. The largest real eigenvalue a of X0 is positive and simple, with a right "
    "eigenvector u and a left one v such that v^T u > 0.",
    place="Theorem 3 and equation 5",
    errata=[
        Erratum(
            "E3",
            printed="u and v are any right and left eigenvectors.",
            correction="Choose them with v^T u > 0, as the proof does by taking them from T and "
            "its inverse. Otherwise the sign of the limit is open.",
            variant={"oriented": False},
        ),
        Erratum(
            "E3",
            printed="The text at equation 5 calls u the left eigenvector and v the right one.",
            correction="u is the right one and v the left one, as in Theorem 3.",
            variant={"limit": lambda right, left: np.outer(left, right)},
        ),
    ],
)
def theorem_3(
    oriented: bool = True, limit: Callable[[Any, Any], Any] = np.outer
) -> Iterator[Check]:
    def test(case: Eigenpair) -> Finding:
        end = end_of(case.X0, "x2")
        return end.comes_at(1 / case.a) and end.has_limit(unit(limit(case.right, case.left)))

    candidates = [
        Eigenpair([[1, 4], [1, 1]], 3, [2, 1], [1, 2]),
        Eigenpair([[1, 4], [1, 1]], 3, [2, 1], [-1, -2]),
        Eigenpair([[2, -3], [0, 1]], 2, [-1, 0], [-1, 3]),
    ]
    yield solved_instances(
        "integration finds that time and limit",
        "x2",
        (case for case in candidates if np.dot(case.right, case.left) > 0 or not oriented),
        test,
    )

    def scaled(start: Start, right: int, left: int) -> Eigenpair:
        return Eigenpair.of(start, right, -left if oriented and right * left < 0 else left)

    yield sampled(
        "the same, with real and complex Jordan blocks beside a",
        st.builds(scaled, jordan_starts(), nonzero(2), nonzero(2)),
        test,
    )


# The interval reaches five standard errors each way, and the margin ten: so the seed is immaterial.
_MISS = 1e-6
_MARGIN = 0.035


def balanced_share(size: int, fewest: int, budget: Budget) -> Estimate:
    """The share of Gaussian starts that end balanced, with Clopper and Pearson's interval."""
    samples = fewest * min(max(1, budget.examples // DEFAULT_EXAMPLES), 100)
    share = (
        survey(size, model="x2", samples=samples, seed=budget.seed, workers=1).results[0].balanced
    )

    def floor(count: int) -> float:
        return betaincinv(count, samples - count + 1, _MISS / 2) if count else 0

    return Estimate(
        value=share.value,
        lower=floor(share.count),
        upper=1 - floor(samples - share.count - share.undecided),
        confidence=1 - _MISS,
        samples=samples,
    )


@claim(
    "x2-unbalanced",
    "The limit is balanced exactly when u and v have the same signs and no zero. That holds on an "
    "open set and fails on another. It is rare only for many agents: for Gaussian X0 its "
    "probability is near 7/16 at n = 2, and under 0.07 at n = 10.",
    hypotheses="Those of Theorem 3.",
    place="The Introduction, and the remarks after equation 5 and Theorem 3",
    errata=[
        Erratum(
            "E6",
            printed="X' = X X generically does not lead to balance.",
            correction='"Generically" in the sense that the paper uses for X X^T, on a dense set, '
            "is too strong: every matrix with positive entries ends balanced, and those form an "
            'open set. "Usually", the word after Theorem 3, is right.',
            variant={"densely_unbalanced": True},
        )
    ],
)
def x2_unbalanced(
    balanced: Callable[[Any, Any], bool] = lambda right, left: min(np.multiply(right, left)) > 0,
    chance_for_two: float = 7 / 16,
    densely_unbalanced: bool = False,
) -> Iterator[Check]:
    def open_set() -> list[Any]:
        p, q, r, s = sympy.symbols("p q r s", positive=True)
        shifted = a * sympy.eye(2) - sympy.Matrix([[p, q], [r, s]])
        right, left, chi = sympy.Matrix([q, a - p]), sympy.Matrix([r, a - p]), shifted.det()
        rest = sympy.Matrix([0, chi])
        return [chi.subs(a, p) + q * r, shifted * right - rest, shifted.T * left - rest]

    def test(case: Eigenpair) -> Finding:
        return end_of(case.X0, "x2").has_balance(bool(balanced(case.right, case.left)))

    def ball_ends_as_claimed(case: dict[str, Any]) -> Finding:
        # One balanced start would not contradict "generically". An open ball of them does.
        if np.min(case["X0"]) < case["radius"]:
            raise ArithmeticError("the ball leaves the matrices with positive entries")
        return end_of(case["X0"], "x2").has_balance() and expect(
            not densely_unbalanced,
            "every start closer to it than that radius has positive entries and ends balanced, "
            "so the unbalanced starts are not dense",
        )

    yield identity(
        "for [[p, q], [r, s]] > 0 the characteristic polynomial is -q r < 0 at p, so a > p is "
        "simple, and u = (q, a - p) and v = (r, a - p) are positive",
        open_set,
        sizes="size 2",
    )
    yield solved_instances(
        "a start inside that open set ends balanced",
        "x2",
        [{"X0": [[1, 4], [1, 1]], "radius": 1}],
        ball_ends_as_claimed,
    )
    yield solved_instances(
        "with the signs of u in v the limit is balanced, and with other signs it is not",
        "x2",
        [
            Eigenpair([[1, 4], [1, 1]], 3, [2, 1], [1, 2]),
            Eigenpair([[3, -1], [2, 0]], 2, [1, 1], [2, -1]),
        ],
        test,
    )
    yield everywhere(
        "each [[p, q], [r, s]] near the second of those ends unbalanced too, so the balanced "
        "starts are not dense",
        *UNBALANCED_BOX,
        lambda x0: solve(x0, "x2").outcome().balanced == bool(balanced([1, 1], [2, -1])),
    )
    yield sampled(
        "integration ends balanced exactly when the signs agree",
        jordan_starts().map(Eigenpair.of),
        test,
    )
    yield interval(
        f"the share of Gaussian 2 x 2 starts that end balanced is {chance_for_two} +- {_MARGIN}",
        lambda budget: balanced_share(2, 20_000, budget),
        above=chance_for_two - _MARGIN,
        below=chance_for_two + _MARGIN,
    )
    yield interval(
        "for Gaussian 10 x 10 starts that share is under 0.07",
        lambda budget: balanced_share(10, 4_000, budget),
        below=0.07,
    )
