"""Supplement, X' = X X^T, "Normal initial condition"."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import sympy

from proofs_checks import Check, Erratum, claim, expect, identity, instances, sampled
from proofs_checks.framework.findings import Finding
from proofs_checks.paper.tools.integrated_flow import doubles, end_of, solved_instances, unit
from proofs_checks.paper.tools.starts import (
    UNIT_IDENTITY,
    Block,
    J,
    Start,
    built,
    normal_starts,
    single_pairs,
)
from symbolic_balance.models import Model, velocity
from symbolic_balance.symbolic.paper import tan_riccati
from symbolic_balance.symbolic.variables import alpha, beta, t

EscapeTime = Callable[[Any, Any], Any]

TANGENT = beta * sympy.tan(beta * t + sympy.atan(alpha / beta))


def printed_escape_time(alpha: Any, beta: Any) -> Any:
    return (sympy.pi / 2 - sympy.atan(sympy.S(alpha) / beta)) / beta


def escape_time(alpha: Any, beta: Any) -> Any:
    return printed_escape_time(alpha, abs(beta))


E1 = Erratum(
    "E1",
    printed="A block escapes at (pi/2 - arctan(alpha/beta))/beta, for either sign of beta (S23).",
    correction="Write |beta| for beta. The printed time is right for beta > 0, which swapping "
    "two columns of U always achieves.",
    variant={"escape_time": printed_escape_time},
)


@claim(
    "lemma-4",
    "X(t) = beta tan(beta t + phi) I + beta J, with phi = arctan(alpha/beta). It blows up at "
    "(pi/2 - arctan(alpha/|beta|))/|beta|, and X/|X| tends to I/sqrt(2).",
    hypotheses="X' = X X^T with X0 = alpha I + beta J and beta != 0.",
    place="Lemma 4 (S21 to S24)",
    errata=[E1],
)
def lemma_4(
    escape_time: EscapeTime = escape_time,
    diagonal: Any = TANGENT,
    limit: Any = UNIT_IDENTITY,
) -> Iterator[Check]:
    x = tan_riccati.block(diagonal, beta)
    either_sign = sympy.Symbol("beta", positive=True), sympy.Symbol("beta", negative=True)

    def test(start: Start) -> Finding:
        end = end_of(start.X0, "xxt")
        return end.comes_at(escape_time(*start.blocks[0][:2])) and end.has_limit(doubles(limit))

    yield solved_instances(
        "integration from J, -J, I + J and I - J finds that time and limit",
        "xxt",
        [built([Block(*pair)]) for pair in itertools.product((0, 1), (1, -1))],
        test,
    )
    yield identity(
        "the formula solves the equation from X0",
        lambda: [x.diff(t) - velocity(x, "xxt"), x.subs(t, 0) - tan_riccati.block(alpha, beta)],
    )
    yield identity(
        "for either sign of beta, the time and the limit are those derived from s' = s^2 + beta^2",
        lambda: [
            [
                (escape_time(alpha, beta) - tan_riccati.tangent_pole()).subs(beta, b)
                for b in either_sign
            ],
            tan_riccati.tangent_limit() - limit,
        ],
    )
    yield sampled(
        "integration finds that time and limit",
        single_pairs(),
        test,
    )


@claim(
    "theorem-4",
    "The solution blows up at the earliest escape time of its blocks: 1/a for a real eigenvalue "
    "a > 0, and that of Lemma 4 for a pair. If just one of all the blocks escapes then, X/|X| "
    "tends to U U^T for a real eigenvalue and to U U^T/sqrt(2) for a pair, with U its columns.",
    hypotheses="X' = X X^T with a normal X0, in orthogonal block diagonal form.",
    place="Theorem 4",
    errata=[
        E1,
        Erratum(
            "E2",
            printed="It is enough that the earliest real block is the only such real one, or the "
            "earliest pair the only such pair.",
            correction="It must be the only earliest block of either kind. When a real block and "
            "a pair tie, both survive in the limit.",
            variant={"rivals": lambda one, other: one.size == other.size},
        ),
    ],
)
def theorem_4(
    escape_time: EscapeTime = escape_time,
    rivals: Callable[[Block, Block], bool] = lambda one, other: True,
    model: Model = "xxt",
) -> Iterator[Check]:
    def lifetime(block: Block) -> Any:
        if block.beta:
            return escape_time(block.alpha, block.beta)
        return 1 / sympy.S(block.alpha) if block.alpha > 0 else sympy.oo

    def test(start: Start) -> Finding:
        times = [lifetime(block) for block in start.blocks]
        earliest = min(times, key=float)
        first = [index for index, time in enumerate(times) if time == earliest]
        end = end_of(start.X0, model)
        finding = end.comes_at(earliest)
        for index in first:
            if sum(rivals(start.blocks[index], start.blocks[other]) for other in first) == 1:
                finding = finding and end.has_limit(unit(start.projector(index)))
        return finding

    yield solved_instances(
        "integration finds that time, also at a tie, and that limit wherever one is claimed",
        model,
        [
            built([Block(-1), Block(0, -1)]),
            built([Block(1), Block(0, 1)]),
            built([Block(2 / sympy.pi), Block(0, 1)]),
            built([Block(1, 1), Block(0, 2)]),
        ],
        test,
    )
    yield sampled("the same where a real block is first", normal_starts("xxt", "real"), test)
    yield sampled("the same where a pair is first", normal_starts("xxt", "pair"), test)


# The four rows of U lie in these quadrants. The paper leaves open the signs at these places.
QUADRANTS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
OPEN_PLACES = ((0, 1), (0, 2), (1, 3), (2, 3))
_LARGEST_ENTRY = 7  # of the U searched; enough to find every pattern that can occur

Pattern = tuple[int, ...]


@cache
def pattern_witnesses() -> dict[Pattern, np.ndarray]:
    """For each pattern found, an integer U whose columns are orthogonal and equally long."""
    rows = list(itertools.product(range(1, _LARGEST_ENTRY + 1), repeat=2))
    # Rows 1 and 4 must have the product sum of rows 2 and 3, and the opposite excess of squares.
    pairs = defaultdict(list)
    for (p, q), (r, s) in itertools.product(rows, rows):
        pairs[p * q + r * s, p * p - q * q + r * r - s * s].append(((p, q), (r, s)))
    found: dict[Pattern, np.ndarray] = {}
    for (product, excess), outer in pairs.items():
        for (first, last), middle in itertools.product(outer, pairs.get((product, -excess), ())):
            u = QUADRANTS * [first, *middle, last]
            found.setdefault(tuple(int(np.sign(u[i] @ u[j])) for i, j in OPEN_PLACES), u)
    return found


def relations() -> dict[Pattern, Any]:
    """Residuals that prove a sum of sign * positive weight * open entry zero, by those signs.

    The entries cannot then have these signs, nor the opposite ones.
    """
    p, q = (sympy.symbols(f"{name}_1:5", positive=True) for name in "pq")
    u = sympy.Matrix(QUADRANTS * np.array([p, q]).T)
    g, gram = u * u.T, u.T * u

    def weighted(signs: Pattern, weights: list[Any]) -> Any:
        terms = zip(signs, weights, OPEN_PLACES, strict=True)
        return sum(sign * weight * g[place] for sign, weight, place in terms)

    # What remains of the second sum vanishes with the departure of U from orthonormal columns.
    remainder = (p[0] * q[0] + p[3] * q[3]) * (gram[0, 0] - gram[1, 1]) - gram[0, 1] * (
        p[0] ** 2 - q[0] ** 2 + p[3] ** 2 - q[3] ** 2
    )
    sums = {
        (1, 1, 1, 1): ([p[2] * p[3], q[1] * q[3], p[0] * p[2], q[0] * q[1]], 0),
        (1, -1, -1, 1): ([p[i] * q[j] + q[i] * p[j] for i, j in OPEN_PLACES], remainder),
    }
    return {signs: weighted(signs, weights) - rest for signs, (weights, rest) in sums.items()}


@claim(
    "rank-two-signs",
    "The limit is never balanced. With four agents, one in each quadrant of the rows of U, the "
    "entries (1,2), (1,3), (2,4) and (3,4) can take 12 of their 16 sign patterns: all but ++++, "
    "----, +--+ and -++-.",
    hypotheses="X' = X X^T with a normal X0 in which one pair escapes first, so that the limit is "
    "U U^T/sqrt(2).",
    place="The remarks after Theorem 4",
    errata=[
        Erratum(
            "E8",
            printed='Symmetry apart, the signs marked "?" are arbitrary.',
            correction="With four agents, four patterns cannot occur, among them both balanced "
            "ones. That makes the paper's point stronger: this limit is never balanced.",
            variant={"impossible": ()},
        )
    ],
)
def rank_two_signs(
    impossible: tuple[str, ...] = ("++++", "----", "+--+", "-++-"), balanced: bool = False
) -> Iterator[Check]:
    excluded = relations()

    def settled(case: dict[str, str]) -> Finding:
        pattern = tuple(1 if sign == "+" else -1 for sign in case["signs"])
        if pattern in excluded or tuple(-sign for sign in pattern) in excluded:
            reason = "it cannot occur: it would make a sum of four terms of one sign vanish"
            return expect(case["signs"] in impossible, reason)
        u = pattern_witnesses()[pattern]
        signs = end_of(u @ J @ u.T, "xxt").signs
        if tuple(signs[place] for place in OPEN_PLACES) != pattern:
            raise ArithmeticError(f"U = {u.tolist()} does not lead to these signs")
        return expect(case["signs"] not in impossible, f"U = {u.tolist()} leads to it")

    yield identity(
        "with the signs ++++, and with +--+, a positively weighted sum of those entries is zero",
        lambda: list(excluded.values()),
        sizes="size 4",
    )
    yield instances(
        "each of the 16 patterns is either ruled out by those sums or reached by integration",
        ({"signs": "".join(signs)} for signs in itertools.product("+-", repeat=4)),
        settled,
    )
    yield sampled(
        "integration ends unbalanced",
        normal_starts("xxt", "pair"),
        lambda start: end_of(start.X0, "xxt").has_balance(balanced),
    )
