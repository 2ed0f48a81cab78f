"""A blow-up time and a limit in doubles, with estimates of their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbolic_balance.solutions import graph
from symbolic_balance.solutions.answers import UNKNOWN, Pattern
from symbolic_balance.solutions.estimated.dense_pole import EPSILON

SAFETY = 10  # an error estimate is multiplied by this before a sign or a tie is judged by it


@dataclass(frozen=True)
class Factor:
    """A factor of the limit U V^T: a column at rank one, else several, or None for all of I."""

    columns: np.ndarray | None
    signs: np.ndarray
    error: float = EPSILON

    @classmethod
    def of(cls, columns: np.ndarray, error: Any, zero: np.ndarray) -> Factor:
        """``zero`` comes from the graph. Any other weight below its error is undecided."""
        columns = np.where(zero[:, None], 0, columns)
        weights = columns[:, 0] if columns.shape[1] == 1 else np.linalg.norm(columns, axis=1)
        signs = np.where(np.abs(weights) > SAFETY * error, np.sign(weights), UNKNOWN)
        return cls(columns, np.where(zero, 0, signs).astype(np.int8), float(np.max(error)))


@dataclass(frozen=True)
class WholeLimit:
    """A limit that was found entry by entry."""

    matrix: Any  # a sparse array of doubles
    pattern: Pattern
    exact: dict[tuple[int, int], Any]  # the cells that are not zero, as rationals, at any scale


@dataclass(frozen=True)
class Estimate:
    time: float  # inf if there is no blow-up
    time_error: float  # relative
    factors: tuple[Factor, Factor] | None = None
    trouble: str = ""  # why there is no limit
    whole: WholeLimit | None = None  # in place of the factors


def never(size: int) -> Estimate:
    """Under X X, an invertible matrix without a positive eigenvalue decays along -I."""
    whole = Factor(None, np.ones(size, dtype=np.int8))
    return Estimate(math.inf, 0.0, (whole, whole))


def projector(
    time: float, time_error: float, ties: Any, images: np.ndarray, error: float
) -> Estimate:
    """A limit that projects on the span of ``images``, each of which is off by ``error``."""
    basis, triangle = np.linalg.qr(images)
    error /= np.linalg.svd(triangle, compute_uv=False)[-1]
    if not error < 1 / SAFETY**2:
        trouble = "the first two directions to blow up are too close for doubles to tell apart"
        return Estimate(time, time_error, trouble=trouble)
    zero = np.zeros(len(basis), dtype=bool)
    if ties is not None:
        # The projector's trace on a component is a whole number.
        part = graph.components(ties)
        finite = np.bincount(part, (basis**2).sum(axis=1)) < 0.5
        zero = finite[part] | graph.without_opinions(ties)
    factor = Factor.of(basis, error, zero)
    return Estimate(time, time_error, (factor, factor))
