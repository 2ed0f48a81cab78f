"""Limits of large networks, which form no n x n matrix until one is asked for."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import column, norm
from symbolic_balance.solutions.answers import Pattern
from symbolic_balance.solutions.proved.route import AnyLimit


@dataclass(frozen=True)
class Blocks:
    """Zero, but for the limits of some groups of agents. Two or more must be projectors."""

    size: int
    blocks: list[tuple[np.ndarray, AnyLimit]]
    doubt: str | None = None

    @property
    def rank(self) -> int:
        return sum(limit.rank for _, limit in self.blocks)

    def normalised(self) -> arb_mat:
        whole = arb_mat(self.size, self.size)
        for members, limit in self.blocks:
            block = limit.normalised() * (arb(limit.rank) / self.rank).sqrt()
            places = members.tolist()
            for i, row in zip(places, block.tolist(), strict=True):
                for j, entry in zip(places, row, strict=True):
                    whole[i, j] = entry
        return whole

    def pattern(self) -> Pattern:
        signs, sizes = np.zeros((2, self.size), dtype=np.int8), np.zeros((2, self.size))
        for members, limit in self.blocks:
            own = limit.pattern()
            signs[:, members] = own.rows, own.columns
            weights = np.array([own.weights, own.reputations])
            lengths = np.linalg.norm(weights, axis=1, keepdims=True)
            sizes[:, members] = weights / lengths * math.sqrt(limit.rank)
        if (rank := self.rank) > 1:
            signs, sizes = np.abs(signs), np.abs(sizes)
        return Pattern(rank, signs[0], signs[1], sizes[0], sizes[1], self.doubt)


@dataclass(frozen=True)
class Exact:
    """A positive multiple of the limit, by its cells that are not zero, and its proved signs."""

    signs: Pattern
    cells: Callable[[], Iterable[tuple[tuple[int, int], Any]]]
    doubt = None

    @property
    def rank(self) -> int:
        return self.signs.rank

    def normalised(self) -> arb_mat:
        whole = arb_mat(len(self.signs.rows), len(self.signs.rows))
        for cell, value in self.cells():
            whole[cell] = value
        return whole * (1 / norm(column(value for _, value in self.cells())))

    def pattern(self) -> Pattern:
        return self.signs


def minus_identity(size: int) -> Exact:
    """The limit under X X of an invertible matrix that never blows up."""
    ones = np.ones(size, dtype=np.int8)
    columns = ones if size > 1 else -ones  # at rank one, the signs of v
    signs = Pattern(size, ones, columns, ones.astype(float), columns.astype(float))
    return Exact(signs, lambda: (((i, i), -1) for i in range(size)))
