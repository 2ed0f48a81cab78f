"""Supplement, X' = X X^T, "Genericity": why Assumption 1 holds on a dense set."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st

from proofs_checks import (
    Check,
    Erratum,
    agree,
    claim,
    everywhere,
    expect,
    identity,
    instances,
    sampled,
)
from proofs_checks.framework.findings import DEFAULT_TOLERANCE, Finding
from proofs_checks.paper.tools.integrated_flow import (
    doubles,
    early_time,
    end_of,
    solved_instances,
    states,
)
from proofs_checks.paper.tools.riccati import Riccati, starts_with_ties
from proofs_checks.paper.tools.starts import (
    J,
    arrays,
    asymmetric_starts,
    orthogonal_frames,
    small,
    square_starts,
)
from proofs_checks.paper.xxt_generic import SIZES, any_size, every_shape
from symbolic_balance.models import Model
from symbolic_balance.solutions import solve
from symbolic_balance.symbolic.paper.hamiltonian_exponential import symmetric_symbols
from symbolic_balance.symbolic.variables import t

# A singular value under this counts as zero: t* is good to about 1e-11. Ties have codimension
# two, so a random start comes this near to one with a probability of the order of its square.
_SINGULAR = 1e-7


def nullity(matrix: np.ndarray) -> int:
    return int((np.linalg.svd(matrix, compute_uv=False) < _SINGULAR).sum())


@claim(
    "assumption-1",
    "P is invertible up to a finite time t-bar, which comes before sin(D t) turns singular. For "
    "almost every start, though not for all, P(t-bar) has rank n - 1.",
    hypotheses="X' = X X^T with A != 0.",
    place="Assumption 1 and S44",
)
def assumption_1(
    deadline: Callable[[Riccati], float] = lambda parts: parts.half_period,
    nudge: float = 0.1,
    exception: Any = J,
) -> Iterator[Check]:
    def first_part(case: dict[str, Any]) -> Finding:
        parts, time = Riccati.of(case["X0"]), end_of(case["X0"], "xxt").time
        before = [parts.flow(share * time)[0] for share in np.linspace(0, 0.99, 12)]
        return (
            expect(time < deadline(parts), f"t-bar = {time:.5g} is not below {deadline(parts):.5g}")
            and expect(np.linalg.det(before).min() > 0, "P is singular before the blow-up")
            and expect(nullity(parts.flow(time)[0]), "P is invertible at the blow-up")
        )

    def loses_rank(x0: Any, claimed: int) -> Finding:
        lost = nullity(Riccati.of(x0).flow(end_of(x0, "xxt").time)[0])
        return expect(lost == claimed, f"P(t-bar) has rank n - {lost}")

    def second_part(case: dict[str, Any]) -> Finding:
        noise = np.random.default_rng(case["noise seed"]).uniform(-1, 1, case["near"].shape)
        return loses_rank(doubles(case["near"]) + nudge * noise, 1)

    yield sampled(
        "the integrated blow-up comes before pi/omega_max; P is singular there, and invertible at "
        "12 earlier times",
        st.fixed_dictionaries({"X0": starts_with_ties()}),
        first_part,
    )
    yield instances(
        "P loses two ranks at once for X0 = J",
        [{"X0": exception}],
        lambda case: loses_rank(case["X0"], 2),
    )
    yield sampled(
        "P loses just one rank after uniform noise is added to a start, tied or not",
        st.fixed_dictionaries({"near": starts_with_ties(), "noise seed": st.integers(0, 99)}),
        second_part,
    )


@claim(
    "order-preserving",
    "If S2 - S1 is positive semidefinite at the start, it stays so while both exist.",
    hypotheses="S1 and S2 solve the same Riccati equation S' = S M S - S L - L^T S + N.",
    place="The paragraph after S44",
)
def order_preserving(model: Model = "xxt", sign: int = 1) -> Iterator[Check]:
    def difference() -> Any:
        l, lt, m, low, high = any_size("L L^T M S_1 S_2")
        rates = [s * m * s - s * l - lt * s for s in (low, high)]
        mean, w = (low + high) / 2, sign * (high - low)
        return rates[1] - rates[0] - (mean * m - lt) * w - w * (m * mean - l)

    def stays_ordered(case: dict[str, Any]) -> Finding:
        pair = case["X0"], case["X0"] + doubles(case["B"] @ case["B"].T)
        low, high = (states(x0, model, [early_time(*pair)])[0] for x0 in pair)
        w = sign * (high - low) / (1 + np.linalg.norm(high))
        least = np.linalg.eigvalsh(w + w.T)[0]
        return expect(least > -DEFAULT_TOLERANCE, "S2 - S1 has a negative eigenvalue")

    def with_a_gain(x0: np.ndarray) -> st.SearchStrategy[dict[str, Any]]:
        gains = st.integers(1, len(x0)).flatmap(lambda rank: arrays(small(1), len(x0), rank))
        return st.fixed_dictionaries({"X0": st.just(x0), "B": gains})

    yield identity(
        "W = S2 - S1 obeys W' = K W + W K^T with K = (S1 + S2) M/2 - L^T, so W(t) is congruent "
        "to W(0)",
        difference,
        sizes="every n",
    )
    yield sampled(
        "integrations of X' = X X^T from X0 and X0 + B B^T stay in order",
        square_starts().flatmap(with_a_gain),
        stays_ordered,
    )


@claim(
    "comparison-bound",
    "t-bar = t* <= t_1* < pi/omega_max. Here t_1* is the blow-up time when S0 is replaced by its "
    "smallest eigenvalue times I. So every start with A != 0 blows up.",
    hypotheses="X' = X X^T with A != 0; omega_max is the largest frequency of A.",
    place="S41, S44, S45 and the text between them",
)
def comparison_bound(
    eigenvalue: Callable[[Any], float] = min, model: Model = "xxt"
) -> Iterator[Check]:
    def test(case: dict[str, Any]) -> Finding:
        parts, end = Riccati.of(case["X0"]), end_of(case["X0"], model)
        level = eigenvalue(np.linalg.eigvalsh(parts.S))
        times = [(math.pi / 2 - math.atan(level / w)) / w for w in parts.omega if w]
        bound = min(*times, 1 / level if level > 0 else math.inf)
        return end.comes_at(parts.singular_time()) and expect(
            end.time <= bound + DEFAULT_TOLERANCE and bound < parts.half_period,
            f"t* = {end.time:.5g}, t_1* = {bound:.5g} and pi/omega_max = {parts.half_period:.5g}",
        )

    chosen = [J, [[-50, 1, 0], [0, -70, 2], [1, 0, -60]], [[1, 4], [1, 1]]]
    yield solved_instances(
        "it holds where t* = t_1*, where t* is near pi/omega_max, and in between",
        model,
        [{"X0": x0} for x0 in chosen],
        test,
    )
    m, p, q, w = sympy.symbols("m p q w")
    of_s0 = m + eigenvalue([-1, 1]) * sympy.sqrt(p**2 + q**2)  # an eigenvalue, with either sign
    latest = (sympy.pi / 2 - sympy.atan(of_s0 / w)) / w
    yield everywhere(
        "t* < t_1* for [[m + p, q + w], [q - w, m - p]], where t_1* < pi/w by its formula",
        sympy.Matrix([[m + p, q + w], [q - w, m - p]]),
        {m: (-1, 1), p: (1, 2), q: (0, 1), w: (1, 2)},
        lambda x0: solve(x0, model).blowup_time() < latest,
    )
    yield sampled(
        "the integrated t* is the first zero of M, and within the bounds",
        st.fixed_dictionaries({"X0": starts_with_ties()}),
        test,
    )


@claim(
    "eigenvalues-decrease",
    "M' = -Delta^-2 is negative definite, so every eigenvalue of M(t) strictly decreases.",
    hypotheses="0 < t < t-bar, and any S.",
    place='"Genericity", on the second item of Assumption 1',
    errata=[
        Erratum(
            "E9",
            printed="The derivative of each eigenvalue of M(t) strictly decreases.",
            correction="The derivative is negative, and the eigenvalue decreases. The paper's "
            "next sentences say so, and its proof uses no more.",
            variant={"derivative": 1},
        )
    ],
)
def eigenvalues_decrease(derivative: int = 0, slope_sign: int = -1) -> Iterator[Check]:
    def blowup_matrix(d: Any, s: Any) -> Any:
        return sympy.diag(*(w * sympy.cot(w * t) if w else 1 / t for w in d.diagonal())) - s

    def slope(size: int) -> Iterator[Any]:
        for d, _, delta in every_shape(size):
            claimed = slope_sign * sympy.diag(*(x**-2 for x in delta.diagonal()))
            yield blowup_matrix(d, symmetric_symbols(size)).diff(t) - claimed

    def falls_exactly(case: dict[str, Any]) -> Finding:
        x0 = sympy.Matrix(case["X0"])
        m = blowup_matrix(abs(x0[0, 1] - x0[1, 0]) / 2 * sympy.eye(2), (x0 + x0.T) / 2)
        for value in m.eigenvals():
            found = [value.diff(t, derivative).subs(t, time) for time in case["t"]]
            if not all(early > late for early, late in itertools.pairwise(found)):
                return expect(False, f"for the eigenvalue {value} the values are {found}")
        return expect(True, "")

    def falls(case: dict[str, Any]) -> Finding:
        parts = Riccati.of(case["X0"])
        times = np.linspace(0.05, 1, 20) * parts.singular_time()
        values = np.linalg.eigvalsh([parts.M(time) for time in times])
        return expect((np.diff(values, 1 + derivative, axis=0) < 0).all(), "one of them rises")

    times = [sympy.pi / 6, sympy.pi / 4, sympy.pi / 3]
    yield instances(
        "the exact eigenvalues for two agents fall",
        [{"X0": J, "t": times}, {"X0": [[-1, 2], [0, -1]], "t": times}],
        falls_exactly,
    )
    yield identity("M' = -Delta^-2", slope, sizes=SIZES)
    yield sampled(
        "the eigenvalues fall at 20 times up to t-bar",
        st.fixed_dictionaries({"X0": asymmetric_starts()}),
        falls,
    )


@st.composite
def multiple_zeros(draw: st.DrawFn) -> dict[str, Any]:
    """Starts, mostly not normal, built backwards from A, t-bar and a singular M(t-bar)."""
    x0 = draw(asymmetric_starts())
    parts, size = Riccati.of(x0), len(x0)
    time = draw(st.integers(1, 7)) / 10 * parts.half_period
    frame = doubles(draw(orthogonal_frames(size)))
    zeros = draw(st.integers(2, size))
    spectrum = [0] * zeros + [draw(st.integers(1, 4)) for _ in range(size - zeros)]
    s = parts.V @ (parts.M(time) + parts.S) @ parts.V.T - frame @ np.diag(spectrum) @ frame.T
    return {"X0": parts.A + (s + s.T) / 2, "t-bar": time, "u": frame[:, 0]}


@claim(
    "perturbation",
    "Take from S0 a positive semidefinite matrix, however small, whose kernel is spanned by one "
    "null vector of M(t-bar). Then t-bar stays, and the zero of M there becomes simple.",
    hypotheses="X' = X X^T with A != 0, and M(t-bar) has a multiple zero.",
    place='"Genericity", on the second item of Assumption 1',
)
def perturbation(sign: int = -1, keeps_a_null_vector: bool = True) -> Iterator[Check]:
    def test(example: tuple[dict[str, Any], dict[str, Any]]) -> Finding:
        case, change = example
        x0, time, u = case["X0"], case["t-bar"], case["u"]
        if nullity(Riccati.of(x0).M(time)) < 2:
            raise ArithmeticError("the example has no multiple zero")
        across = np.eye(len(u)) - keeps_a_null_vector * np.outer(u, u)
        weights = np.diag(doubles(change["weights"][: len(u)]))
        moved = x0 + sign * 10.0 ** -change["decimals"] * across @ weights @ across
        end, zeros = end_of(moved, "xxt"), nullity(Riccati.of(moved).M(time))
        return (
            end.comes_at(time)
            and expect(zeros == 1, f"M(t-bar) has {zeros} zero eigenvalues")
            and agree("the top eigenvalue of the limit", np.linalg.eigvalsh(end.limit)[-1], 1)
        )

    changes = {"decimals": st.integers(0, 3), "weights": arrays(st.integers(1, 3), 5)}
    yield sampled(
        "after changes of size 1 to 0.001, integration finds the same time and a rank-one limit",
        st.tuples(multiple_zeros(), st.fixed_dictionaries(changes)),
        test,
    )
