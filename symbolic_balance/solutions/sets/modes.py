"""The mode that blows up first at the centre of a set: an approximate eigenpair of L(X).

Everything here is a proposal that ``expansion`` checks by its residual, except ``clearance``, which
is proved. It bounds the smallest singular value of z - B from below, for all real z from the
eigenvalue on. B is L(X) compressed to the complement of the eigenvector.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from symbolic_balance.arithmetic.bounded import (
    ROUNDOFF,
    Bounded,
    above,
    eye,
    top_eigenvalue_above,
)
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.estimated.dense_pole import xxt_pole
from symbolic_balance.solutions.sets.operators import Plain, dot, jacobi_for, length, times
from symbolic_balance.solutions.sets.resolvent import Resolvent, below

Factors = tuple[np.ndarray, np.ndarray]  # P and Q, which stand for the n x n matrix P^T Q

_MAX_SEARCH_STEPS = 12  # for the second eigenvalue; 2 or 3 are usual
_SOLVED = 1e-4  # relative residual above which a gradient is worth nothing
_SPARED = 0.03  # the share of the gap that is given up, to end that search early


class Mode:
    """L x is about ``value`` x, and L^T v about ``value`` v, with |x| = 1 and v . x about 1."""

    # Whether agent i has the weight X_i . x_0, as under X X^T, and not x_i.
    weighs_by_rows = False
    solve_cost = 1  # of one adjoint, in products with the operator

    def __init__(
        self, operator: Plain, matrix: Any, value: float, x: np.ndarray, v: np.ndarray, norm: float
    ) -> None:
        """``norm`` is at least the Frobenius norm of the matrix."""
        self.operator, self.matrix, self.value = operator, matrix, value
        self.x = x / length(x)
        self.v = v / dot(v, self.x)
        # Bounds the rounding in L z - value z, relative to |z|.
        self.noise = above((x.shape[-1] + len(x) + 8) * ROUNDOFF * (2 * norm + abs(value)))

    @cached_property
    def residual(self) -> float:
        """At least |L x - value x|."""
        computed = self.operator.apply(self.matrix, self.x) - self.value * self.x
        return above(float(length(computed)) + self.noise)

    def left_residual(self, vectors: np.ndarray, source: Any = 0.0) -> Any:
        """At least |L^T z - value z + source|, for each z."""
        transposed = self.operator.transposed(self.matrix)
        computed = self.operator.apply(transposed, vectors) - self.value * vectors
        return above(length(computed + source) + self.noise * length(vectors))

    @property
    def weights(self) -> np.ndarray:
        return self.matrix @ self.x[0] if self.weighs_by_rows else self.x[0]

    @property
    def T(self) -> Mode:
        """The mode of the transposed operator."""
        return self

    def sources(self, shares: np.ndarray) -> np.ndarray:
        """For each row of shares, the vector whose product with x is that sum of weights."""
        sources = np.zeros((len(shares), *self.x.shape))
        sources[:, 0] = times(self.matrix.T, shares) if self.weighs_by_rows else shares
        return sources

    def rate_gradient(self) -> Factors:
        """Of the eigenvalue, in the entries."""
        return self.operator.gradient(self.v, self.x)

    def weight_gradient(self, agent: int) -> Factors:
        """Of the agent's entry of the weights at unit length."""
        size = np.linalg.norm(self.weights)
        shares = -self.weights * self.weights[agent] / size**3
        shares[agent] += 1 / size
        # The shares are at right angles to the weights, and so is their source to x.
        source = self.sources(shares[None])
        adjoint = self.adjoints(source)
        if not self.left_residual(adjoint, source)[0] <= _SOLVED * length(source)[0] + self.noise:
            raise np.linalg.LinAlgError("the adjoint did not converge")
        first, second = self.operator.gradient(adjoint[0], self.x)
        if not self.weighs_by_rows:
            return first, second
        return np.vstack([first, shares]), np.vstack([second, self.x[0]])

    def adjoints(self, sources: np.ndarray) -> np.ndarray:
        """For each source at right angles to x, an h that is too, with (value - L^T) h = source."""
        raise NotImplementedError

    def clearance(self, ample: float) -> float:
        """0 if none is proved. It need not be improved once it is ample."""
        raise NotImplementedError

    def _clearance_from(self, second: float) -> float:
        """For a symmetric L, from a bound on its second eigenvalue."""
        # L is within the residual of a matrix that splits into B and an eigenvalue near `value`.
        gap = below(self.value - second)
        return below(gap - self.residual) if gap > 2 * self.residual else 0.0


class PlainMode(Mode):
    def __init__(
        self, matrix: np.ndarray, value: float, x: np.ndarray, v: np.ndarray, symmetric: bool
    ) -> None:
        super().__init__(Plain(), matrix, value, x[None], v[None], Bounded(matrix).norm)
        self._symmetric = symmetric

    @classmethod
    def of(cls, matrix: np.ndarray, symmetric: bool) -> PlainMode | None:
        """For the largest real eigenvalue, if that seems positive."""
        symmetric = symmetric or bool((matrix == matrix.T).all())
        values, vectors = np.linalg.eigh(matrix) if symmetric else np.linalg.eig(matrix)
        real = np.where(values.imag == 0, values.real, -math.inf)
        if not (value := float(real.max())) > 0:
            return None
        x = vectors[:, real.argmax()].real
        if symmetric:
            return cls(matrix, value, x, x, symmetric)
        v = np.linalg.solve(_bordered(matrix, value, x), np.append(np.zeros(len(x)), 1))
        return cls(matrix, value, x, v[:-1], symmetric)

    @property
    def T(self) -> PlainMode:
        if self._symmetric:
            return self
        return PlainMode(self.matrix.T, self.value, self.v[0], self.x[0], symmetric=False)

    def adjoints(self, sources: np.ndarray) -> np.ndarray:
        return times(self._inverse, sources)

    def clearance(self, ample: float) -> float:
        if len(self.matrix) == 1:
            return math.inf
        return self._resolvent.clearance(self.value, ample)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(_bordered(self.matrix, self.value, self.x[0]))[:-1, :-1]

    @cached_property
    def _resolvent(self) -> Resolvent:
        """Of B, with an eigenvalue far to the left in the place of x."""
        size, matrix = len(self.matrix), Bounded(self.matrix)
        unit = Bounded(self.x.T, 2 * (size + 4) * ROUNDOFF)  # x/|x|
        along = unit @ unit.T
        rows = matrix - unit @ (unit.T @ matrix)
        compressed = rows - (rows @ unit) @ unit.T
        return Resolvent(compressed - along * (4 * matrix.norm), self._symmetric)


def _bordered(matrix: np.ndarray, value: float, x: np.ndarray) -> np.ndarray:
    bordered = np.zeros((len(x) + 1, len(x) + 1))
    bordered[:-1, :-1] = value * np.eye(len(x)) - matrix.T
    bordered[-1, :-1] = bordered[:-1, -1] = x
    return bordered


class JacobiMode(Mode):
    """Works in the eigenbasis of A^T A, where all blocks of J but the first are eliminated."""

    weighs_by_rows = True

    def __init__(self, matrix: np.ndarray) -> None:
        pole = xxt_pole(matrix)
        value = 1 / float(pole.time)
        self._frequencies, self._basis = pole.frequencies, pole.modes
        self._values, self._vectors = pole.values, pole.modes.T @ pole.vectors
        self._skew = pole.modes.T @ ((matrix - matrix.T) / 2) @ pole.modes
        self._symmetric = pole.modes.T @ ((matrix + matrix.T) / 2) @ pole.modes
        operator = jacobi_for(pole.frequencies[-1] / value if value else 0)
        self._links = operator.links
        # What is left of value - J on each block, once the later ones are eliminated.
        self._pivots = np.full((operator.blocks, len(matrix)), value)
        for k in range(operator.blocks - 3, 0, -1):
            self._pivots[k] -= (self._links[k] * pole.frequencies) ** 2 / self._pivots[k + 1]
        x = self._onwards(self._vectors[:, 0], np.zeros_like(self._pivots))
        super().__init__(operator, matrix, value, x, x, Bounded(matrix).norm)

    def adjoints(self, sources: np.ndarray) -> np.ndarray:
        sources = times(self._basis.T, sources)
        for k in range(len(self._pivots) - 2, 0, -1):
            sources[:, k - 1] += self._links[k - 1] * (sources[:, k] / self._pivots[k]) @ self._skew
        others = self._vectors[:, 1:]
        found = self._onwards((sources[:, 0] @ others / self._values[1:]) @ others.T, sources)
        return found - dot(found, self.x)[:, None, None] * self.x

    def _onwards(self, first: np.ndarray, sources: np.ndarray) -> np.ndarray:
        """The other blocks from the first, in the agents' own basis."""
        blocks = np.zeros_like(sources)
        blocks[..., 0, :] = first
        for k in range(1, len(self._pivots) - 1):
            pulled = self._links[k - 1] * blocks[..., k - 1, :] @ self._skew.T
            blocks[..., k, :] = (sources[..., k, :] + pulled) / self._pivots[k]
        return times(self._basis, blocks)

    def clearance(self, ample: float) -> float:
        return self._clearance_from(self._second_above)

    @cached_property
    def top_above(self) -> float:
        """At least the top eigenvalue of J."""
        return self._eigenvalue_above(self.value, np.zeros(len(self.matrix)))

    @cached_property
    def _second_above(self) -> float:
        pole = low = self._frequencies[-1] / math.pi
        rate = high = self.value
        values, vectors = self._values, self._vectors
        for _ in range(_MAX_SEARCH_STEPS):
            low, high = (rate, high) if values[1] < 0 else (low, rate)
            # Take the second eigenvalue of M for a - b/(rate - pole), and go to the zero of that.
            slope = vectors[:, 1] ** 2 @ np.sinc(self._frequencies / rate / math.pi) ** -2
            rise = slope * (rate - pole)
            target = pole + (rate - pole) * rise / (values[1] + rise)
            if abs(target - rate) <= _SPARED * (self.value - rate):
                high = min(high, target + _SPARED * (self.value - rate))
                break
            rate = target if low < target < high else (low + high) / 2
            angles = self._frequencies / rate
            cotangents = rate * np.cos(angles) / np.sinc(angles / math.pi)
            values, vectors = np.linalg.eigh(np.diag(cotangents) - self._symmetric)
        lift = vectors[:, 0] * math.sqrt(2 * abs(values[0]) + abs(values[1]) + abs(self._values[1]))
        return self._eigenvalue_above(float(high), lift)

    def _eigenvalue_above(self, rate: float, lift: np.ndarray) -> float:
        """An s with M(1/s) + lift lift^T >= 0. J has at most rank(lift) eigenvalues above it."""
        matrix, basis = Bounded(self.matrix), Bounded(self._basis)
        defect = (eye(len(self.matrix)) - basis.T @ basis).norm
        basis = Bounded(self._basis, defect)  # the orthogonal matrix that is nearest
        turned = basis.T.times(basis.T.times(matrix, 1).T, 1).T
        skew, squares = (turned - turned.T) * 0.5, self._frequencies**2
        error = (skew.T @ skew - Bounded(np.diag(squares))).norm
        # D cot(D t) falls as A^T A rises in the semidefinite order, up to its pole.
        with precision(64):
            angles = [(arb(square) + error).sqrt() / rate for square in squares.tolist()]
            if not (rate > 0 and defect < 1 and all(x < arb.pi() for x in angles)):
                return math.inf
            cotangents = [float((x * x.cot() * rate).lower()) for x in angles]
        column = Bounded(lift[:, None])
        negated = (turned + turned.T) * 0.5 - Bounded.rounded(np.diag(cotangents), 0)
        excess = top_eigenvalue_above(negated - column @ column.T)
        # M rises at least as fast as 1/t.
        return math.nextafter(rate + max(excess, 0), math.inf)
