"""Materials and Methods: what the selection rule implies by itself, for any payoffs."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import sympy

from proofs_checks import Check, claim, exhaustive, expect, identity
from proofs_checks.framework.findings import Finding

Counts = tuple[int, ...]


def parent_chances(size: int, benefit: Any, cost: Any, strength: Any) -> Any:
    """phi_i, for agents that spend the times r_i receiving and g_i giving."""
    received, given = (sympy.symbols(f"{name}_1:{size + 1}", positive=True) for name in "rg")
    payoffs = [(benefit * r - cost * g) / size for r, g in zip(received, given, strict=True)]
    fitness = [sympy.exp(sympy.expand(strength * payoff)) for payoff in payoffs]
    return sympy.Matrix(fitness) / sum(fitness)


def compositions(size: int, types: int) -> list[Counts]:
    every = itertools.product(range(size + 1), repeat=types)
    return [counts for counts in every if sum(counts) == size]


def neutral_fixation(size: int, types: int) -> dict[Counts, Fraction]:
    """The exact chance that the first type takes over, when every parent is equally likely."""
    from flint import fmpq_mat

    every = compositions(size, types)
    rows = []
    for now in every:
        # size^size times the row of I - T, with T multinomial; a fixed state keeps its value.
        ways = [
            math.factorial(size)
            * math.prod(map(pow, now, then))
            // math.prod(map(math.factorial, then))
            for then in every
        ]
        fixed = size in now
        rows.append(
            [
                size**size * (then == now) - (0 if fixed else way)
                for then, way in zip(every, ways, strict=True)
            ]
        )
    chances = fmpq_mat(rows).solve(fmpq_mat([[size**size * (now[0] == size)] for now in every]))
    return {
        now: Fraction(int(x.p), int(x.q)) for now, x in zip(every, chances.entries(), strict=True)
    }


@claim(
    "payoff-scaling",
    "The benefit b, cost c and selection strength beta choose the same parents as b/c, 1 and "
    "beta c. Without selection, or with equal payoffs, a type fixes with the probability of its "
    "initial share.",
    hypotheses="Wright-Fisher reproduction with fitness exp(beta P_i), and c > 0.",
    place='Materials and Methods, "Evolutionary Dynamics"',
)
def payoff_scaling(
    rescaled: Callable[[Any, Any, Any], Any] = lambda b, c, beta: (b / c, 1, beta * c),
    neutral_chance: Callable[[Counts], Fraction] = lambda counts: Fraction(counts[0], sum(counts)),
) -> Iterator[Check]:
    b, c, beta = sympy.symbols("b c beta", positive=True)

    def scales(size: int) -> Any:
        return parent_chances(size, b, c, beta) - parent_chances(size, *rescaled(b, c, beta))

    def is_uniform(size: int) -> list[Any]:
        chances = parent_chances(size, b, c, beta)
        alike = {x: sympy.Symbol(x.name[0]) for x in chances.free_symbols if "_" in x.name}
        return [size * x - 1 for x in (*chances.subs(beta, 0), *chances.xreplace(alike))]

    def populations() -> Iterator[dict[str, Any]]:
        for types, largest in ((2, 20), (3, 9)):
            for size in range(1, largest + 1):
                for counts, chance in neutral_fixation(size, types).items():
                    yield {"counts": counts, "exact chance": chance}

    def fixes_at_its_share(case: dict[str, Any]) -> Finding:
        claimed = neutral_chance(case["counts"])
        return expect(case["exact chance"] == claimed, f"the statement gives {claimed}")

    yield identity(
        "the rescaling keeps every agent's chance to reproduce", scales, sizes=range(2, 7)
    )
    yield identity(
        "with beta = 0 or equal payoffs that chance is 1/n", is_uniform, sizes=range(2, 7)
    )
    yield exhaustive(
        "the exact chain, from every population of two types to n = 20 and of three to n = 9",
        populations(),
        fixes_at_its_share,
    )
