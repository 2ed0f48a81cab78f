"""Exact zeros of a limit of rank one, from which ties exist and from cancellations nearby.

Every search is local and has a budget, so it serves a network of any size. A small matrix has more
arguments: the exact polynomial under X X, and ``xxt.structure``.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat, fmpq

from symbolic_balance.solutions import graph
from symbolic_balance.solutions.proved.route import PROBABLY_ZERO_BITS, with_zeros
from symbolic_balance.solutions.proved.start import Start

Row = dict[int, fmpq]  # its entries that are not zero

MAX_DIMENSION = 12  # of a subspace around one agent
_MAX_WORK_EACH = 20_000  # operations on entries, for one agent
_MAX_WORK = 2_000_000  # and for all of them


def in_eigenvectors(
    start: Start, value: arb, u: arb_mat, v: arb_mat, bits: int
) -> tuple[arb_mat, arb_mat]:
    """The limit u v^T under X X, with the zeros that can be proved. ``value`` holds a, scaled."""
    if not any(x.contains(0) for x in u.entries() + v.entries()) or not start.has_structure:
        return u, v
    if (certain := ~(_holds_zero(u) | _holds_zero(v))).any():
        zero_u, zero_v = graph.x2_zeros(start.ties, int(certain.argmax()))
        u, v = with_zeros(u, zero_u), with_zeros(v, zero_v)
    return cancelled(start, value, u, v, bits)


def cancelled(
    start: Start, value: arb, u: arb_mat, v: arb_mat, bits: int
) -> tuple[arb_mat, arb_mat]:
    """The same, for the zeros that take exact arithmetic."""
    if bits > PROBABLY_ZERO_BITS and _is_exact(start):
        u, v = (_cancelled(start, value, x, side) for x, side in ((u, False), (v, True)))
    return u, v


def of_xxt_limit(start: Start, w: arb_mat, bits: int) -> np.ndarray:
    """The agents that are proved neutral in the limit w w^T."""
    if not start.has_structure:
        return np.zeros(start.size, dtype=bool)
    neutral = graph.without_opinions(start.ties)
    if bits > PROBABLY_ZERO_BITS and _is_exact(start):
        entries, total = w.entries(), (w.transpose() * w)[0, 0]
        for agent, basis in _subspaces(start, _holds_zero(w) & ~neutral, (False, True), None):
            # The flow splits along a subspace that X0 and its transpose keep. So w lies in it, or
            # is orthogonal to it.
            parts = [sum(entries[i] * x for i, x in row.items()) for row in basis]
            share = sum(x * x / _dot(row, row) for x, row in zip(parts, basis, strict=True))
            neutral[agent] = share / total < 0.5
    return neutral


def _cancelled(start: Start, value: arb, vector: arb_mat, transposed: bool) -> arb_mat:
    """If rows b span a space that X0 keeps, the numbers b u form an eigenvector for a, or are 0."""
    zero = np.array([x.is_zero() for x in vector.entries()])
    scale = fmpq(2) ** -start.exponent
    for agent, basis in _subspaces(start, _holds_zero(vector) & ~zero, (transposed,), zero):
        images = [_times(start, row, transposed, zero) for row in basis]
        small = arb_mat([[_dot(y, row) / _dot(row, row) * scale for row in basis] for y in images])
        zero[agent] = not (small - arb_mat(len(basis), len(basis), value)).det().contains(0)
    return with_zeros(vector, zero)


def _subspaces(
    start: Start, agents: np.ndarray, sides: tuple[bool, ...], ignored: np.ndarray | None
) -> Iterator[tuple[int, list[Row]]]:
    """An orthogonal basis of the least kept subspace around each agent, where that is small."""
    spent = 0
    for agent in np.flatnonzero(agents).tolist():
        basis, work = [{agent: fmpq(1)}], 0
        for row, side in ((row, side) for row in basis for side in sides):  # grows as it goes
            work += sum(len(start.row(i, side)[0]) + 10 for i in row) + sum(map(len, basis))
            if work > _MAX_WORK_EACH or len(basis) > MAX_DIMENSION:
                break
            image = _times(start, row, side, ignored)
            for other in basis:
                part = _dot(image, other) / _dot(other, other)
                image |= {i: image.get(i, 0) - part * x for i, x in other.items()}
            if image := {i: x for i, x in image.items() if x}:
                basis.append(image)
        else:
            yield agent, basis
        if (spent := spent + min(work, _MAX_WORK_EACH)) > _MAX_WORK:
            return


def _times(start: Start, row: Row, transposed: bool, ignored: np.ndarray | None) -> Row:
    """The row times X0 or its transpose, unscaled, without the agents that are ignored."""
    image: Row = defaultdict(fmpq)
    for i, factor in row.items():
        others, values = start.row(i, transposed)
        for j, value in zip(others.tolist(), values.tolist(), strict=True):
            if ignored is None or not ignored[j]:
                image[j] += factor * fmpq(*value.as_integer_ratio())
    return dict(image)


def _dot(one: Row, other: Row) -> fmpq:
    return sum((x * other[i] for i, x in one.items() if i in other), fmpq(0))


def _holds_zero(vector: arb_mat) -> np.ndarray:
    return np.array([not (x > 0 or x < 0) for x in vector.entries()])


def _is_exact(start: Start) -> bool:
    return start.is_rational and not start.matrix.shift
