"""Matrices that differ only by transposing, by the order of the agents, or by switching signs.

A guess proposes the permutation and the signs, and an exact comparison of the entries decides.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.support.scalars import Exact

MAX_AGENTS = 1_000  # every entry is looked at in Python


def is_symmetric(matrix: LabelledMatrix) -> bool:
    """True only if mirrored entries are equal rationals, or are written alike."""
    if matrix.coordinates is None:
        return bool((matrix.values == matrix.values.T).all())
    return _stores_the_same(matrix, matrix, transposed=True)


def are_relabelled(first: LabelledMatrix, second: LabelledMatrix) -> bool:
    """True only if Y or its transpose is Q X Q^T, for a permutation Q with signs."""
    if first is second:
        return True
    if first.size != second.size:
        return False
    if first.size > MAX_AGENTS:
        return any(_stores_the_same(first, second, transposed) for transposed in (False, True))
    known: dict[Any, int] = {0: 0}
    x, y = _codes(first, known), _codes(second, known)
    return any(np.array_equal(x, guess) for guess in _guesses(x, y))


def _stores_the_same(first: LabelledMatrix, second: LabelledMatrix, transposed: bool) -> bool:
    def ties(matrix: LabelledMatrix, turned: bool) -> list[np.ndarray]:
        tied = np.asarray(matrix.values != 0)
        cells = tied.nonzero() if matrix.coordinates is None else matrix.coordinates
        ends = [x if matrix.coordinates is None else x[tied] for x in cells][:: -1 if turned else 1]
        order = np.lexsort(ends)
        return [x[order] for x in (*ends, matrix.values[tied])]

    pairs = zip(ties(first, False), ties(second, transposed), strict=True)
    return first.shift == second.shift and all(np.array_equal(x, y) for x, y in pairs)


def _codes(matrix: LabelledMatrix, known: dict[Any, int]) -> np.ndarray:
    """An integer for each entry. Equal codes mean equal entries, and opposite ones opposite."""

    def code(value: Any) -> int:
        if not isinstance(value, Exact):
            return known.setdefault((value, matrix.shift), len(known))
        number = Fraction(value) + matrix.shift
        return known.setdefault(abs(number), len(known)) * (-1 if number < 0 else 1)

    return np.array([[code(x) for x in row] for row in matrix.dense_values().tolist()])


def _guesses(x: np.ndarray, y: np.ndarray) -> Iterator[np.ndarray]:
    """Rearrangements of y that may be x."""
    yield from (y, y.T)
    for turned in (y, y.T):
        for seen in (np.positive, np.abs):
            if (order := _matching(seen(x), seen(turned))) is not None:
                yield _switched(x, turned[np.ix_(order, order)])


def _matching(x: np.ndarray, y: np.ndarray) -> np.ndarray | None:
    """For each agent of x, one of y that looks like it, by colour refinement."""
    size = len(x)
    ties = np.array([_scrambled(_scrambled(z) + z.T.astype(np.uint64)) for z in (x, y)])
    colours = ties[:, range(size), range(size)]
    for step in range(3 * size):
        before = len(np.unique(colours[0]))
        colours = _scrambled(colours) + _scrambled(ties + colours[:, None, :]).sum(axis=2)
        if not np.array_equal(*np.sort(colours)):
            return None
        kinds, counts = np.unique(colours[0], return_counts=True)
        if len(kinds) == size:
            break
        if len(kinds) == before:  # Nothing tells these agents apart, so pair off the first two.
            colours[[0, 1], (colours == kinds[counts > 1][0]).argmax(axis=1)] = step
    return np.argsort(colours[1])[np.argsort(np.argsort(colours[0]))]


def _scrambled(numbers: np.ndarray) -> np.ndarray:
    """Spreads the bits, so that different sums of the results rarely agree."""
    numbers = numbers.astype(np.uint64)
    for _ in range(2):
        numbers = (numbers + 1) * np.uint64(0x9E3779B97F4A7C15)
        numbers ^= numbers >> 31
    return numbers


def _switched(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """D y D, with the signs D chosen to make it agree with x along a spanning forest."""
    agreement = np.sign(x) * np.sign(y)
    agreement = np.where(agreement != 0, agreement, agreement.T)
    signs = np.zeros(len(x), dtype=int)
    while not signs.all():
        pending = [int(np.argmin(signs != 0))]
        signs[pending] = 1
        while pending:
            agent = pending.pop()
            reached = np.flatnonzero((signs == 0) & (agreement[agent] != 0))
            signs[reached] = signs[agent] * agreement[agent, reached]
            pending += reached.tolist()
    return y * np.outer(signs, signs)
