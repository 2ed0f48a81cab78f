"""Supplement, "Preliminaries": balanced triangles and the structure theorem."""

import itertools
from collections.abc import Callable, Iterator
from operator import itemgetter

from proofs_checks import Check, claim, exhaustive, expect
from proofs_checks.framework.findings import Finding

Signs = tuple[tuple[int, ...], ...]


def sign_matrices(largest: int, signs: tuple[int, ...]) -> Iterator[Signs]:
    """Every square matrix of these signs, smallest first."""
    for size in range(1, largest + 1):
        yield from itertools.product(itertools.product(signs, repeat=size), repeat=size)


def triangle(i: int, j: int, k: int) -> list[tuple[int, int]]:
    """The three entries whose product Definition 1 wants positive."""
    return [(i, j), (i, k), (k, j)]


@claim(
    "theorem-1",
    "Every triangle X_ij X_ik X_kj is positive exactly when the agents split into at most two "
    "factions, positive within and negative between. The order of i, j and k does not matter.",
    hypotheses="X is real and square; i, j and k need not be distinct.",
    place="Theorem 1 and Definition 1 (S4)",
)
def theorem_1(
    factions: int = 2, triangle: Callable[[int, int, int], list[tuple[int, int]]] = triangle
) -> Iterator[Check]:
    # The signs of a matrix that splits, built from the factions and not from any triangle.
    split = {
        tuple(tuple(1 if mine == yours else -1 for yours in sides) for mine in sides)
        for size in range(1, 5)
        for sides in itertools.product(range(factions), repeat=size)
    }
    orders = {
        size: [
            [triangle(*order(agents)) for agents in itertools.product(range(size), repeat=3)]
            for order in itertools.starmap(itemgetter, itertools.permutations(range(3)))
        ]
        for size in range(1, 5)
    }

    def equivalent(x: Signs) -> Finding:
        balanced = {
            all(x[a][b] * x[c][d] * x[e][f] > 0 for (a, b), (c, d), (e, f) in triangles)
            for triangles in orders[len(x)]
        }
        return expect(balanced == {x in split}, "the triangles and the factions disagree")

    yield exhaustive("every matrix of + and - up to 4 x 4", sign_matrices(4, (1, -1)), equivalent)
    yield exhaustive(
        "every matrix of +, - and 0 up to 3 x 3", sign_matrices(3, (1, -1, 0)), equivalent
    )
