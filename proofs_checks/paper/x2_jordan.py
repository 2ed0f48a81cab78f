"""Supplement, X' = X X, "Generic initial condition": the lemmas on Jordan blocks."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import sympy
from hypothesis import strategies as st

from proofs_checks import (
    Check,
    agree,
    claim,
    identity,
    sampled,
)
from proofs_checks.framework.findings import Finding
from proofs_checks.paper.tools.integrated_flow import doubles, early_time, states
from proofs_checks.paper.tools.starts import (
    Block,
    arrays,
    halves,
    nonzero_halves,
    small,
)
from symbolic_balance.models import Model, velocity
from symbolic_balance.symbolic.paper import toeplitz_jordan as derived
from symbolic_balance.symbolic.paper.tan_riccati import block
from symbolic_balance.symbolic.paper.toeplitz_jordan import toeplitz
from symbolic_balance.symbolic.variables import a, alpha, beta, t, z


def in_blocks(row: Any) -> Any:
    """The block Toeplitz matrix whose first row reads s_1, a_1, s_2, a_2, ..."""
    return toeplitz([block(*pair) for pair in zip(row[::2], row[1::2], strict=True)])


@claim(
    "toeplitz-invariant",
    "A triangular Toeplitz matrix stays one.",
    hypotheses="X' = X X, with X0 upper triangular Toeplitz in numbers or in blocks s I + a J.",
    place="S16 and S18",
)
def toeplitz_invariant(model: Model = "x2") -> Iterator[Check]:
    def rate_keeps(form: Callable[[Any], Any], size: int) -> Any:
        rate = velocity(form(sympy.symbols(f"x_1:{size + 1}")), model)
        return rate - form(rate[0, :])

    def stays(case: dict[str, Any]) -> Finding:
        form = in_blocks if case["blocks"] else toeplitz
        start = form(list(case["row"]))
        later = states(start, model, [early_time(start)])[0]
        return agree("X(t)", later, doubles(form(list(later[0]))))

    yield identity(
        "X' lies in the linear space of triangular Toeplitz matrices",
        lambda size: rate_keeps(toeplitz, size),
        sizes=range(1, 9),
    )
    yield identity(
        "the same for blocks", lambda size: rate_keeps(in_blocks, size), sizes=range(2, 11, 2)
    )
    rows = st.integers(1, 3).flatmap(lambda pairs: arrays(small(), 2 * pairs))
    yield sampled(
        "integration keeps the form",
        st.fixed_dictionaries({"row": rows, "blocks": st.booleans()}),
        stays,
    )


@claim(
    "lemma-2",
    "Up to the pole of z = 1/(1 - a t), entry i of the first row is a polynomial p_i(z) of degree "
    "i. Here p_1 = a z. For i >= 2 the leading coefficient is a^(2 - i), and z^2 divides p_i.",
    hypotheses="X' = X X, with X0 a real Jordan block of eigenvalue a != 0.",
    place="Lemma 2 (S17)",
)
def lemma_2(
    degree: Callable[[Any], Any] = lambda i: i,
    leading: Callable[[Any], Any] = lambda i: a ** (2 - i),
    lowest_power: int = 2,
    model: Model = "x2",
) -> Iterator[Check]:
    def every_entry() -> list[Any]:
        # With r = (z - 1)/a, x_(m+2) = z^2 r^m. Positive symbols let sympy join the powers; for
        # each m the residuals are rational functions, which then vanish for every sign.
        m = sympy.Symbol("m", integer=True, nonnegative=True)
        rate, ratio = sympy.symbols("a r", positive=True)
        variable = 1 + rate * ratio
        entry = derived.general_entry().subs({derived.index: m + 2, a: rate})
        entry = sympy.powsimp(sympy.factor(entry.subs(t, (1 - 1 / variable) / rate), deep=True))
        return [
            sympy.simplify(entry / (variable**2 * ratio**m)) - 1,
            2 + m - degree(m + 2),
            sympy.powsimp(leading(m + 2).subs(a, rate) * rate**m) - 1,
        ]

    def by_recursion(size: int) -> list[Any]:
        p = derived.toeplitz_polynomials(size)[-1]
        if size == 1:
            return [p.as_expr() - a * z]
        low_terms = [p.coeff_monomial(z**power) for power in range(lowest_power)]
        return [p.degree() - degree(size), p.LC() - leading(size), low_terms]

    def follows(case: dict[str, Any]) -> Finding:
        value, size = case["a"], case["size"]
        time = Fraction(case["tenths"], 10) / abs(value)
        point = {a: value, z: 1 / (1 - value * time)}
        row = [p.as_expr().xreplace(point) for p in derived.toeplitz_polynomials(size)]
        later = states(Block(value, 0, size).matrix(), model, [time])[0]
        return agree("the first row of X(t)", later[0], doubles(row))

    yield identity(
        "the polynomials from the paper's recursion have these properties",
        by_recursion,
        sizes=range(1, 13),
    )
    yield identity(
        "by induction p_i = z^2 ((z - 1)/a)^(i - 2), with that degree and leading coefficient",
        every_entry,
        sizes="every i >= 2",
    )
    cases = {"a": nonzero_halves(), "size": st.integers(2, 5), "tenths": st.integers(1, 8)}
    yield sampled(
        "the polynomials agree with integration, at some tenths of 1/|a|",
        st.fixed_dictionaries(cases),
        follows,
    )


@claim(
    "lemma-3",
    "The solution exists for ever, and stays block triangular Toeplitz.",
    hypotheses="X' = X X, with X0 a real Jordan block of the pair alpha +- i beta. That beta != 0 "
    "is said at S15 and not repeated in the lemma.",
    place="Lemma 3",
)
def lemma_3(model: Model = "x2", betas: Sequence[int] = (1, -1, 2, -2, 3, -3)) -> Iterator[Check]:
    norm = alpha**2 + beta**2
    positive = ((norm * t - alpha) ** 2 + beta**2) / norm

    def start_of(diagonal: Any, skew: Any, order: int) -> Any:
        return in_blocks([diagonal, skew, 1, *[0] * (2 * order)][: 2 * order])

    def solves(size: int) -> list[Any]:
        # X = N/q^k with a polynomial N. The equation is multiplied by q^(2k), in a polynomial ring.
        order, ring = size // 2, sympy.QQ[t, alpha, beta]
        q = sympy.cancel(positive)
        entries = derived.block_toeplitz_entries(order)
        fractions = [[sympy.fraction(x) for x in entry[0, :]] for entry in entries]
        row = [
            ring(top) * (ring(q) ** order).exquo(ring(bottom))
            for top, bottom in itertools.chain(*fractions)
        ]
        tops = in_blocks([ring.to_sympy(x) for x in row])
        n, slope = (x.to_DM(ring).to_dense() for x in (tops, tops.diff(t)))
        rate = (slope * ring(q) - n * ring(order * q.diff(t))) * ring(q) ** (order - 1)
        square = n * (n if model == "x2" else n.transpose())
        return [(rate - square).to_Matrix(), tops.subs(t, 0) - start_of(alpha, beta, order)]

    def lasts(case: dict[str, Any]) -> Finding:
        time = 3  # past 1/alpha, where a real block would blow up
        point = {alpha: sympy.S(case["alpha"]), beta: sympy.S(case["beta"]), t: sympy.S(time)}
        later = states(start_of(point[alpha], point[beta], case["order"]), model, [time])[0]
        formula = toeplitz(
            [x.xreplace(point) for x in derived.block_toeplitz_entries(case["order"])]
        )
        return agree("X(3)", later, doubles(formula))

    yield identity(
        "a block Toeplitz polynomial over a power of ((r t - alpha)^2 + beta^2)/r > 0, with "
        "r = alpha^2 + beta^2, solves the equation from X0",
        solves,
        sizes=(2, 4, 6),
    )
    yield sampled(
        "integration reaches t = 3 and agrees with that formula",
        st.fixed_dictionaries(
            {"alpha": halves(2), "beta": st.sampled_from(betas), "order": st.integers(1, 3)}
        ),
        lasts,
    )
