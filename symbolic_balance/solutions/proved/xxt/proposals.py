"""What doubles propose under X X^T: a time, a vector, and Newton's corrections. Nothing is trusted.

The equation is (C - S Delta) y = M Delta y = 0. With u = Delta y and the derivative q in t, the
residual r is cancelled by dt = -(u . r)/(u . q) and dy = -Delta^-1 M^+ (r + q dt).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from symbolic_balance.solutions.estimated.dense_pole import cosines_and_sines, xxt_pole
from symbolic_balance.support.progress import Progress

if TYPE_CHECKING:
    from symbolic_balance.solutions.estimated.network import Network

_MAX_STEPS = 500  # of conjugate gradients
_TOLERANCE = 1e-14


class DenseProposal:
    def __init__(self, x: np.ndarray) -> None:
        self.pole = pole = xxt_pole(x)
        self.time, modes, self._u = float(pole.time), pole.modes, pole.vectors[:, 0]
        cosines, sines = cosines_and_sines(pole.frequencies, self.time)
        self._inverse_sine = (modes / sines) @ modes.T
        along = self._u @ modes / sines
        self.y, cosine = modes @ along, modes @ (cosines * along)
        self._slope = -modes @ (pole.frequencies**2 * sines * along) - (x + x.T) @ cosine / 2

    def correction(self, residual: np.ndarray) -> tuple[np.ndarray, float]:
        others, values = self.pole.vectors[:, 1:], self.pole.values[1:]
        change = -float(self._u @ residual / (self._u @ self._slope))
        solved = others @ ((residual + change * self._slope) @ others / values)
        return self._inverse_sine @ -solved, change


class SparseProposal:
    def __init__(self, network: Network, progress: Progress) -> None:
        from symbolic_balance.solutions.estimated.xxt import SparseFlow

        self._flow = flow = SparseFlow(network)
        self.time, self._u, _ = flow.pole(progress)
        self.y = self._inverse_sine(self._u)[flow.places]
        # (C - S Delta)' y = M' u + M C y, and the second term only adds a multiple of C y to dy.
        self._slope = flow.applied(lambda x: -(np.sinc(x / np.pi) ** -2), self.time, self._u)
        self._slope /= self.time**2
        self._cosine = flow.applied(np.cos, self.time, self.y[flow.order])

    def correction(self, residual: np.ndarray) -> tuple[np.ndarray, float]:
        from scipy.sparse.linalg import LinearOperator, cg

        flow, u, residual = self._flow, self._u, residual[self._flow.order]
        change = -float(u @ residual / (u @ self._slope))
        lifted, scale = flow.lifted(self.time, _TOLERANCE), flow.scale(self.time)

        def definite(x: np.ndarray) -> np.ndarray:
            return 2 * scale * x - lifted(x) + u * (u @ x / self.time)

        operator = LinearOperator((len(u), len(u)), definite, dtype=float)
        solved, _ = cg(
            operator, residual + change * self._slope, rtol=_TOLERANCE, maxiter=_MAX_STEPS
        )
        return self._inverse_sine(-solved - change * self._cosine)[flow.places], change

    def _inverse_sine(self, vector: np.ndarray) -> np.ndarray:
        return self._flow.applied(lambda x: 1 / np.sinc(x / np.pi), self.time, vector) / self.time
