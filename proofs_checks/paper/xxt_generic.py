"""Supplement, X' = X X^T, "Generic initial condition": from the Riccati equation to the limit."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import sympy
from hypothesis import strategies as st
from scipy.linalg import expm

from proofs_checks import Check, Erratum, agree, claim, identity, sampled
from proofs_checks.framework.findings import Finding
from proofs_checks.paper.tools.integrated_flow import (
    doubles,
    early_time,
    end_of,
    solved_instances,
    states,
    unit,
)
from proofs_checks.paper.tools.riccati import Riccati, simple_zero_starts
from proofs_checks.paper.tools.starts import asymmetric_starts
from symbolic_balance.models import Model, velocity
from symbolic_balance.symbolic.paper import hamiltonian_exponential as derived
from symbolic_balance.symbolic.paper.hamiltonian_exponential import (
    frequency_matrix,
    symmetric_symbols,
)
from symbolic_balance.symbolic.variables import t

SIZES = range(1, 6)
_STEP = 1e-5  # of a central difference, relative to the time: its error is near 1e-8

Blocks = list[list[Any]]


def any_size(names: str) -> list[Any]:
    """Matrices of any size: symbols that do not commute, wrapped so that ``@`` works on them."""
    return [sympy.Matrix([sympy.Symbol(name, commutative=False)]) for name in names.split()]


def joined(blocks: Blocks) -> Any:
    return sympy.Matrix.vstack(*(sympy.Matrix.hstack(*row) for row in blocks))


def every_shape(size: int) -> Iterator[tuple[Any, Any, Any]]:
    """D, cos(D t) and sin(D t)/D, for each number of zero frequencies that this size allows."""
    for zeros in range(size % 2, size + 1, 2):
        omegas = [0] * zeros + (
            list(frequency_matrix(size - zeros).diagonal()) if zeros < size else []
        )
        yield (
            sympy.diag(*omegas),
            sympy.diag(*(sympy.cos(omega * t) for omega in omegas)),
            sympy.diag(*(sympy.sin(omega * t) / omega if omega else t for omega in omegas)),
        )


@claim(
    "skew-constant",
    "The skew part A is constant, and the symmetric part obeys S' = (S + A)(S - A) from S0. Then "
    "Y = e^(-tA) S e^(tA) obeys Y' = Y^2 - A^2, and Z = V^T Y V obeys Z' = Z^2 + D^2.",
    hypotheses="X' = X X^T. V is orthogonal, with -V^T A^2 V = D^2.",
    place="S29 to S35, and equation 7",
)
def skew_constant(
    model: Model = "xxt", turning_rate: Callable[[Any, Any], Any] = lambda y, a: y @ y - a @ a
) -> Iterator[Check]:
    def parts(size: int) -> list[Any]:
        x = sympy.Matrix(size, size, sympy.symbols(f"x_1:{size * size + 1}"))
        s, a, rate = (x + x.T) / 2, (x - x.T) / 2, velocity(x, model)
        return [rate - rate.T, rate - (s + a) * (s - a)]

    def frames() -> list[Any]:
        y, a, v, z, d = any_size("Y A V Z D")
        back = sympy.Matrix([1 / v[0]])
        rate = turning_rate(v * z * back, a).expand().subs(a[0] ** 2, (-v * d * d * back)[0])
        return [derived.rotated_rate() - turning_rate(y, a)[0], back * rate * v - z * z - d * d]

    def follows(x0: np.ndarray) -> Finding:
        a = doubles(x0 - x0.T) / 2
        times = early_time(x0) / 2 * np.array([1 - _STEP, 1, 1 + _STEP])
        later = states(x0, model, times)
        y = [expm(-s * a) @ (x - a) @ expm(s * a) for s, x in zip(times, later, strict=True)]
        return agree("the skew part", (later[1] - later[1].T) / 2, a) and agree(
            "Y'", (y[2] - y[0]) / (times[2] - times[0]), turning_rate(y[1], a)
        )

    yield identity("X' is symmetric, and equals (S + A)(S - A)", parts, sizes=SIZES)
    yield identity("the equations for Y and Z follow from that for S", frames, sizes="every n")
    yield sampled(
        "along an integration, A stays and Y has that derivative", asymmetric_starts(), follows
    )


@claim(
    "lemma-5",
    "If (P, Q)' = H (P, Q) with H = [[L, -M], [N, -L^T]], then S = Q P^-1 solves "
    "S' = S M S - S L - L^T S + N, and every solution is such a ratio. J H is symmetric.",
    hypotheses="M and N are symmetric, and P is invertible.",
    place="Lemma 5 (S36 to S38)",
)
def lemma_5(
    hamiltonian: Callable[..., Blocks] = lambda l, lt, m, n: [[l, -m], [n, -lt]],
) -> Iterator[Check]:
    l, lt, m, n, p, q, s = any_size("L L^T M N P Q S")

    def riccati(s: Any) -> Any:
        return s * m * s - s * l - lt * s + n

    def ratio_solves() -> Any:
        p_rate, q_rate = joined(hamiltonian(l, lt, m, n)) * p.col_join(q)
        inverse = 1 / p[0]
        return q_rate * inverse - q[0] * inverse * p_rate * inverse - riccati(q * inverse)[0]

    def solution_is_ratio() -> Any:
        p_rate, q_rate = joined(hamiltonian(l, lt, m, n)) * p.col_join(s * p)
        return (riccati(s) * p)[0] + s[0] * p_rate - q_rate

    def is_hamiltonian(size: int) -> Any:
        free = sympy.Matrix(size, size, sympy.symbols(f"l_1:{size * size + 1}"))
        h = hamiltonian(free, free.T, symmetric_symbols(size, "m"), symmetric_symbols(size, "n"))
        one, zero = sympy.eye(size), sympy.zeros(size)
        product = joined([[zero, one], [-one, zero]]) * joined(h)
        return product - product.T

    def follows(x0: np.ndarray) -> Finding:
        a, one, time = doubles(x0 - x0.T) / 2, np.eye(len(x0)), early_time(x0)
        flow = expm(time * np.block(hamiltonian(a, a.T, one, -a @ a)))
        p, q = np.vsplit(flow @ np.vstack([one, doubles(x0) - a]), 2)
        return agree("S(t)", states(x0, "xxt", [time])[0] - a, q @ np.linalg.inv(p))

    yield identity("Q P^-1 solves the Riccati equation", ratio_solves, sizes="every n")
    yield identity(
        "for a solution S, and P from the first row of H, Q = S P obeys the second row",
        solution_is_ratio,
        sizes="every n",
    )
    yield identity("J H is symmetric", is_hamiltonian, sizes=SIZES)
    yield sampled(
        "with L = A, M = I and N = -A^2, Q P^-1 is the symmetric part of the integrated X",
        asymmetric_starts(),
        follows,
    )


@claim(
    "hamiltonian-exponential",
    "exp(tH) = [[C, -Delta], [D^2 Delta, C]], with C = cos(D t) and Delta = sin(D t)/D, which is "
    "t at a zero frequency.",
    hypotheses="H = [[0, -I], [D^2, 0]], with D the diagonal matrix of the frequencies of A.",
    place="S39 and the display after it",
)
def hamiltonian_exponential(
    exponential: Callable[..., Blocks] = lambda d, c, delta: [[c, -delta], [d @ d @ delta, c]],
) -> Iterator[Check]:
    def solves(size: int) -> Iterator[Any]:
        for d, c, delta in every_shape(size):
            claimed = joined(exponential(d, c, delta))
            yield claimed.diff(t) - derived.hamiltonian(d) * claimed
            yield claimed.subs(t, 0) - sympy.eye(2 * size)

    def matches(case: dict[str, Any]) -> Finding:
        parts, time = Riccati.of(case["X0"]), case["t"]
        claimed: np.ndarray = np.block(exponential(parts.D, parts.C(time), parts.Delta(time)))
        return agree("exp(tH)", parts.exponential(time), claimed)

    yield identity(
        "it solves E' = H E from the identity, for any number of zero frequencies",
        solves,
        sizes=range(1, 7),
    )
    yield sampled(
        "it agrees with scipy's matrix exponential",
        st.fixed_dictionaries({"X0": asymmetric_starts(), "t": st.integers(1, 5)}),
        matches,
    )


def flow_formula(d: Any, c: Any, delta: Any, s: Any) -> tuple[Any, Any]:
    return c - delta @ s, d @ d @ delta + c @ s


@claim(
    "flow-blocks",
    "P = C - Delta S and Q = D^2 Delta + C S, with the whole of S.",
    hypotheses="(P, Q) follows the flow of H from (I, S), where S = V^T S0 V.",
    place="S40",
    errata=[
        Erratum(
            "E7",
            printed="P and Q are block diagonal, with a block for the zero frequencies and one "
            "for the rest. (The sizes in S40 do not fit; we give each block its own part of S.)",
            correction="The blocks of S off the diagonal stay in, as they do in the paper's own "
            "M and Q a page later.",
            variant={"coupled": False},
        )
    ],
)
def flow_blocks(
    coupled: bool = True, formula: Callable[..., tuple[Any, Any]] = flow_formula
) -> Iterator[Check]:
    def used(s: Any, d: Any) -> np.ndarray:
        still = np.array(d).diagonal() == 0
        return np.where(coupled | np.equal.outer(still, still), np.array(s), 0)

    def solves(size: int) -> Iterator[Any]:
        s = symmetric_symbols(size)
        for d, c, delta in every_shape(size):
            claimed = sympy.Matrix.vstack(*formula(d, c, delta, sympy.Matrix(used(s, d))))
            yield claimed.diff(t) - derived.hamiltonian(d) * claimed
            yield claimed.subs(t, 0) - sympy.eye(size).col_join(s)

    def follows(case: dict[str, Any]) -> Finding:
        whole = Riccati.of(case["X0"])
        parts = replace(whole, S=used(whole.S, whole.D))
        end = end_of(case["X0"], "xxt")
        time = 0.9 * end.time
        p, q = formula(parts.D, parts.C(time), parts.Delta(time), parts.S)
        return end.comes_at(parts.singular_time()) and agree(
            "X at 0.9 t*", states(case["X0"], "xxt", [time])[0], parts.state(time, p, q)
        )

    yield solved_instances(
        "P turns singular at the integrated blow-up, and Q P^-1 gives the integrated X",
        "xxt",
        [{"X0": [[0, 1, 0], [1, 0, 1], [0, -1, 0]]}, {"X0": [[1, 4], [1, 1]]}],
        follows,
    )
    yield identity("they solve the linear system from (I, S)", solves, sizes=SIZES)
    yield sampled(
        "P turns singular at the integrated blow-up, and Q P^-1 gives the integrated X",
        st.fixed_dictionaries({"X0": asymmetric_starts()}),
        follows,
    )


@claim(
    "factorisation",
    "P = Delta M with the symmetric M = D cot(D t) - S, and M u = 0 implies Q u = Delta^-1 u.",
    hypotheses="0 < t < pi/omega for every frequency omega, so that Delta is invertible.",
    place="The displays around S43",
)
def factorisation(
    factors: Callable[[Any, Any], Any] = lambda delta, m: delta @ m, power: int = -1
) -> Iterator[Check]:
    def factorises(size: int) -> Iterator[Any]:
        s = symmetric_symbols(size)
        for d, c, delta in every_shape(size):
            p, q = flow_formula(d, c, delta, s)
            m = sympy.diag(*(w * sympy.cot(w * t) if w else 1 / t for w in d.diagonal())) - s
            yield [p - factors(delta, m), m - m.T]
            yield q - sympy.diag(*(x**power for x in delta.diagonal())) + c * m

    def at_the_blowup(x0: np.ndarray) -> Finding:
        parts, time = Riccati.of(x0), end_of(x0, "xxt").time
        (p, q), delta, u = parts.flow(time), parts.Delta(time), parts.null_vector(time)
        return agree("P", p, factors(delta, parts.M(time))) and agree(
            "Q u", q @ u, delta.diagonal() ** power * u
        )

    yield identity("P = Delta M, M = M^T and Q = Delta^-1 - C M", factorises, sizes=SIZES)
    yield sampled(
        "both hold at the integrated blow-up time, with P and Q from scipy's exp(tH)",
        asymmetric_starts(),
        at_the_blowup,
    )


def limit_vector(parts: Riccati, time: float) -> np.ndarray:
    """w = e^(tA) V Delta^-1 u."""
    return parts.turn(time) @ np.linalg.solve(parts.Delta(time), parts.null_vector(time))


@claim(
    "proposition-1",
    "X/|X| tends to w w^T/|w w^T| at t-bar, with w = e^(t-bar A) V Delta(t-bar)^-1 u.",
    hypotheses="X' = X X^T with A != 0. Assumption 1 holds: P first turns singular at t-bar, "
    "where u spans the kernel of M.",
    place="Proposition 1",
)
def proposition_1(
    vector: Callable[[Riccati, float], np.ndarray] = limit_vector,
    starts: Callable[[], Any] = simple_zero_starts,
) -> Iterator[Check]:
    def test(case: dict[str, Any]) -> Finding:
        parts, end = Riccati.of(case["X0"]), end_of(case["X0"], "xxt")
        time = parts.singular_time()
        w = vector(parts, time)
        return end.comes_at(time) and end.has_limit(unit(np.outer(w, w)))

    chosen = [[[1, 4], [1, 1]], [[0, 1, 0], [1, 0, 1], [0, -1, 0]], [[0, 1], [0, 0]]]
    yield solved_instances(
        "integration finds that time and limit", "xxt", [{"X0": x} for x in chosen], test
    )
    yield sampled(
        "integration finds that time and limit", st.fixed_dictionaries({"X0": starts()}), test
    )
