"""A set of matrices: a centre, shared parameters, and a radius for each entry."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from symbolic_balance.arithmetic.bounded import ROUNDOFF, Bounded, above

TINY = 2.0**-1000  # more than a double loses when it underflows
_POWER_STEPS = 6  # towards the Perron vector of the radii; any positive vector gives a bound
_BALANCING_STEPS = 40
_MAX_BALANCING = 200  # bits, up or down, which keeps the squares of the weights in range


@dataclass(frozen=True, eq=False)
class MatrixSet:
    """2**exponent (centre + sum of eps_k directions[k] + E), with |eps_k| <= 1 and |E| <= radii.

    The doubles are exact. With ``symmetric``, only the symmetric ones among those are members.
    """

    labels: tuple[str, ...]
    centre: Any  # an array, as are the radii; sparse ones in a SparseSet
    directions: np.ndarray
    radii: Any
    symmetric: bool
    exponent: int

    @classmethod
    def of(
        cls,
        labels: Sequence[str],
        centre: Any,
        directions: Any = (),
        radii: Any = 0.0,
        *,
        symmetric: bool = False,
        exponent: int = 0,
    ) -> MatrixSet:
        """From finite doubles of any scale."""
        shape = (len(labels), len(labels))
        centre = np.asarray(centre, dtype=float).reshape(shape)
        directions = np.asarray(directions, dtype=float).reshape(-1, *shape)
        radii = np.zeros(shape) + radii
        symmetric = symmetric or _all_symmetric(centre, directions, radii)
        largest = max(np.abs(centre).max(), np.abs(directions).max(initial=0), radii.max())
        excess = math.frexp(largest)[1]
        given = cls(tuple(labels), centre, directions, radii, symmetric, exponent + excess)
        return given._times_powers_of_two(-excess) if excess else given

    @property
    def size(self) -> int:
        return len(self.labels)

    @cached_property
    def spread(self) -> np.ndarray:
        """How far each entry can be from the centre, or more. It is 0 only where that is exact."""
        if not len(self.directions):
            return self.radii
        total = np.abs(self.directions).sum(axis=0) + self.radii
        return total * (1 + 4 * (len(self.directions) + 1) * ROUNDOFF)

    @cached_property
    def ties(self) -> np.ndarray:
        """False where every member has a zero."""
        return (self.centre != 0) + (self.spread != 0)

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.centre, np.ndarray)

    @cached_property
    def is_complete(self) -> bool:
        """Whether each agent may have an opinion of each other one."""
        return bool((self.ties | np.eye(self.size, dtype=bool)).all())

    @cached_property
    def width(self) -> float:
        """At least the spectral norm of a member less the centre."""
        parts = (
            min(float(np.linalg.norm(x)), norm_of_nonnegative(np.abs(x))) for x in self.directions
        )
        return above(float(sum(map(above, parts))) + norm_of_nonnegative(self.radii))

    @property
    def entries(self) -> int:
        """How many are stored."""
        return int(self.centre.size)

    @property
    def radii_norm(self) -> float:
        return Bounded(self.radii).norm

    @cached_property
    def row_norms(self) -> np.ndarray:
        return _row_lengths(self.centre)

    @cached_property
    def row_widths(self) -> np.ndarray:
        """At least the length of each row of a member less the centre."""
        return _row_lengths(self.spread)

    def worst_case(
        self, first: np.ndarray, second: np.ndarray, rows: np.ndarray | None, vector: np.ndarray
    ) -> np.ndarray:
        """The sum of radii |G| for each G = first^T second, with ``vector`` added to its row."""
        if not self.radii.any():
            return np.zeros(len(first))
        gradients = first.mT @ second
        if rows is not None:
            gradients[np.arange(len(rows)), rows] += vector
        return np.abs(gradients, out=gradients).reshape(len(first), -1) @ self.radii.ravel()

    @property
    def T(self) -> MatrixSet:
        return replace(
            self, centre=self.centre.T, directions=self.directions.mT, radii=self.radii.T
        )

    def stretched(self, stretch: float) -> MatrixSet:
        """A set that holds this one, stretched about its centre by a factor."""
        if stretch == 1:
            return self
        radii = np.where(self.spread > 0, np.nextafter(self.spread * stretch, math.inf), 0.0)
        return replace(self, directions=self.directions[:0], radii=radii)

    def among(self, agents: np.ndarray) -> MatrixSet:
        """The opinions of these agents of each other, in the same units."""
        rows, columns = np.ix_(agents, agents)
        parts = (
            self.centre[rows, columns],
            self.directions[:, rows, columns],
            self.radii[rows, columns],
        )
        labels = tuple(self.labels[agent] for agent in agents)
        return MatrixSet(labels, *parts, self.symmetric or _all_symmetric(*parts), self.exponent)

    def balanced(self) -> tuple[MatrixSet, np.ndarray]:
        """The similar set D^-1 X D with rows about as large as its columns, and the diagonal D."""
        sizes = np.abs(self.centre) + self.spread
        np.fill_diagonal(sizes, 0)
        bits, current = np.zeros(self.size), sizes
        for _ in range(0 if self.symmetric else _BALANCING_STEPS):
            rows, columns = current.sum(axis=1), current.sum(axis=0)
            both = (rows > 0) & (columns > 0)
            # Half of Osborne's step, since all agents take theirs at once.
            step = (np.log2(np.where(both, rows, 1)) - np.log2(np.where(both, columns, 1))) / 4
            if np.abs(step).max() < 1 / 4:
                break
            bits = np.clip(bits + step, -_MAX_BALANCING, _MAX_BALANCING)
            current = sizes * np.exp2(bits - bits[:, None])
        if not 2 * current.sum() < sizes.sum():
            return self, np.ones(self.size)
        whole = np.rint(bits).astype(int)
        return self._times_powers_of_two(whole - whole[:, None]), np.ldexp(1.0, whole)

    def _times_powers_of_two(self, bits: Any) -> MatrixSet:
        given = np.concatenate([[self.centre, self.radii], self.directions])
        scaled = np.ldexp(given, bits)
        lost = (np.ldexp(scaled, -bits) != given).any(axis=0)
        radii = np.where(lost, np.nextafter(scaled[1] + TINY, math.inf), scaled[1])
        return replace(self, centre=scaled[0], directions=scaled[2:], radii=radii)


def _row_lengths(matrix: Any) -> Any:
    return above(np.sqrt((matrix * matrix).sum(axis=1)))


def _all_symmetric(centre: np.ndarray, directions: np.ndarray, radii: np.ndarray) -> bool:
    return bool(
        (centre == centre.T).all()
        and (directions == directions.mT).all()
        and np.count_nonzero(radii) == np.count_nonzero(radii.diagonal())
    )


def norm_of_nonnegative(matrix: Any) -> float:
    """At least the spectral norm: |R|^2 <= max (R^T R p)/p for any p > 0."""
    largest = float(matrix.max())
    if not largest:
        return 0.0
    matrix, vector = matrix / largest, np.ones(matrix.shape[0])
    image = vector
    for _ in range(_POWER_STEPS if len(vector) > 4 else 2):
        vector = image / image.max() + 2.0**-30
        image = matrix.T @ (matrix @ vector)
    return above(largest * math.sqrt((image / vector).max()))
