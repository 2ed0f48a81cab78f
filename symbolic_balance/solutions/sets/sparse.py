"""The set and the mode of a large network, by products with its ties alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, gmres

from symbolic_balance.arithmetic import hubs
from symbolic_balance.arithmetic.bounded import Bounded, above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.estimated import krylov
from symbolic_balance.solutions.proved.effort import DEFAULT
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.solutions.sets.modes import Mode
from symbolic_balance.solutions.sets.operators import Jacobi, Plain, at_cells, dot, jacobi_for
from symbolic_balance.solutions.sets.resolvent import below

_SPACE, _MAX_RESTARTS = 40, 20  # of ARPACK and GMRES
_MAX_STEPS = 1_000  # of conjugate gradients
_TOLERANCE = 1e-10
_LEVELS = (0.15, 0.5, 0.85)  # tried in turn, on the way from the second eigenvalue to the first


class SparseSet(MatrixSet):
    """The centre and the radii are sparse, and there are no directions. It is never stretched."""

    is_complete = False

    def worst_case(
        self, first: np.ndarray, second: np.ndarray, rows: np.ndarray | None, vector: np.ndarray
    ) -> np.ndarray:
        radii, sums = self.radii.tocoo(), np.zeros(len(first))
        for k, factors in enumerate(zip(first, np.broadcast_to(second, first.shape), strict=True)):
            gradient = at_cells(*factors, radii.row, radii.col)
            if rows is not None:
                gradient += np.where(radii.row == rows[k], vector[radii.col], 0)
            sums[k] = np.abs(gradient) @ radii.data
        return sums

    def balanced(self) -> tuple[MatrixSet, np.ndarray]:
        return self, np.ones(self.size)


class SparseMode(Mode):
    """The matrix is a sparse array. Without ``clearance``, any linear operator will do."""

    solve_cost = 200

    def __init__(
        self, operator: Plain, matrix: Any, value: float, x: np.ndarray, v: np.ndarray
    ) -> None:
        norm = Bounded(matrix).norm if sparse.issparse(matrix) else 0.0
        super().__init__(operator, matrix, value, x, v, norm)
        self.weighs_by_rows = isinstance(operator, Jacobi)
        self._symmetric = x is v

    @classmethod
    def of(cls, matrix: Any, is_jacobi: bool, symmetric: bool) -> SparseMode | None:
        """For the rightmost eigenvalue, if that is real."""
        size, start = matrix.shape[0], krylov.random_vector(matrix.shape[0], 0)
        if not (is_jacobi or symmetric):
            (values, x), (_, v) = (
                krylov.rightmost_pairs(side.__matmul__, start, 1, _SPACE, _MAX_RESTARTS)
                for side in (matrix, matrix.T)
            )
            real = not values[0].imag
            return cls(Plain(), matrix, float(values[0].real), x.T.real, v.T.real) if real else None
        operator, x = Plain(), start[None]
        if is_jacobi:
            # A few blocks give a lower bound on the rate, which says how many are needed.
            value, x = _top(Jacobi(4), matrix, x, krylov.LOOSE)
            skew = (matrix - matrix.T) * 0.5
            frequency = krylov.norm_estimate(skew.__matmul__, skew.T.__matmul__, size)
            operator = jacobi_for(frequency / value if value > 0 else math.pi)
        value, x = _top(operator, matrix, x, krylov.TIGHT)
        return cls(operator, matrix, value, x, x)

    @property
    def T(self) -> Mode:
        if self._symmetric:
            return self
        return SparseMode(self.operator, self.matrix.T, self.value, self.v, self.x)

    def adjoints(self, sources: np.ndarray) -> np.ndarray:
        transposed = self.operator.transposed(self.matrix)

        def product(flat: np.ndarray) -> np.ndarray:
            h = flat.reshape(sources.shape)
            lifted = self.value * (h + dot(h, self.x)[:, None, None] * self.v)
            return (lifted - _truncated(self.operator, transposed, h)).ravel()

        # The sources share their steps, as one long vector.
        system, target = LinearOperator((sources.size,) * 2, product, dtype=float), sources.ravel()
        if self._symmetric:
            found, _ = cg(system, target, rtol=_TOLERANCE, maxiter=_MAX_STEPS)
        else:
            found, _ = gmres(system, target, rtol=_TOLERANCE, restart=_SPACE, maxiter=_MAX_RESTARTS)
        return found.reshape(sources.shape)

    def clearance(self, ample: float) -> float:
        return self._clearance

    @cached_property
    def _clearance(self) -> float:
        second = max(self._rival(), 0.0)
        for share in _LEVELS if second < self.value else ():
            level = second + share * (self.value - second)
            if self.weighs_by_rows and self._second_is_below(level):
                return self._clearance_from(level)
            if not self.weighs_by_rows and self._compression_is_below(level):
                return below(self.value - level)
        return 0.0

    def _rival(self) -> float:
        """About the top eigenvalue of the symmetric part of B."""
        matrix = self.matrix if self._symmetric else (self.matrix + self.matrix.T) * 0.5
        start = krylov.random_vector(self.x.shape[1], 1)[None]

        def apart(z: np.ndarray) -> np.ndarray:
            return z - dot(z, self.x) * self.x

        return _top(self.operator, matrix, start, krylov.LOOSE**2, apart)[0]

    def _compression_is_below(self, level: float) -> bool:
        """The symmetric part of B. The border x adds one eigenvalue on each side of the level."""
        matrix, border = Bounded(self.matrix), sparse.csr_array(self.x)
        part = (matrix + matrix.T) * 0.5
        blocks = [[part.mid, border.T], [border, sparse.csr_array([[level]])]]
        return _at_most_one_reaches(level, blocks, part.error, border=1)

    def _second_is_below(self, level: float) -> bool:
        """Of J. Up to the angle, x cot x is at least 1 - c x^2, with equality at both ends."""
        matrix = Bounded(self.matrix)
        part, skew = (matrix + matrix.T) * 0.5, (matrix - matrix.T) * 0.5
        angle = max(above((hubs.perron_root(abs(skew.mid))[0] + skew.error) / level), 2.0**-10)
        with precision(53):
            if not angle < arb.pi():
                return False
            link = skew * float(((1 - angle * arb(angle).cot()).sqrt() / angle).upper())
        blocks = [[part.mid, link.mid.T], [link.mid, None]]
        return _at_most_one_reaches(level, blocks, above(part.error + link.error), border=0)


def _at_most_one_reaches(level: float, blocks: list[list[Any]], error: float, border: int) -> bool:
    matrix = Bounded(sparse.block_array(blocks, format="csr"), error)
    return hubs.at_most_reach(
        1, level, matrix, border=border, most_hubs=DEFAULT.hubs, progress=lambda *_: None
    )


def _truncated(operator: Plain, matrix: Any, vectors: np.ndarray) -> np.ndarray:
    image = operator.apply(matrix, vectors)
    if isinstance(operator, Jacobi):
        image[..., -1, :] = 0
    return image


def _top(
    operator: Plain,
    matrix: Any,
    start: np.ndarray,
    tolerance: float,
    project: Callable[[np.ndarray], np.ndarray] = lambda z: z,
) -> tuple[float, np.ndarray]:
    """The top eigenpair of a symmetric L. Under X X^T the last block stays out, and is zero."""
    size, free = start.shape[1], max(1, operator.blocks - 1)

    def padded(flat: np.ndarray) -> np.ndarray:
        blocks = np.zeros((operator.blocks, size))
        blocks.flat[: min(flat.size, free * size)] = flat[: free * size]
        return blocks

    def product(flat: np.ndarray) -> np.ndarray:
        return project(_truncated(operator, matrix, project(padded(flat))))[:free].ravel()

    value, vector = krylov.top_pair(product, padded(start.ravel())[:free].ravel(), tolerance)
    return value, padded(vector)
