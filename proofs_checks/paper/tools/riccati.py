"""The paper's matrices for X' = X X^T and one start, in doubles (S32 to S43).

A is the skew part of X0. The orthogonal V makes -A^2 diagonal, as D^2, and S is the symmetric
part in that frame. Then C = cos(D t), Delta = sin(D t)/D and M = C/Delta - S.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import brentq

from proofs_checks.paper.tools.integrated_flow import doubles
from proofs_checks.paper.tools.starts import asymmetric_starts, normal_starts

_ZERO_FREQUENCY = 1e-6  # of the largest: the square root of a rounding error, with room
_MARGIN = 1e-9  # of the interval (0, pi/omega), at whose ends M is infinite
CLEAR_GAP = 0.2  # between the two smallest eigenvalues of M; the limit's error is inverse to it


@dataclass(frozen=True, eq=False)
class Riccati:
    A: np.ndarray
    V: np.ndarray
    omega: np.ndarray  # the diagonal of D, rising
    S: np.ndarray

    @classmethod
    def of(cls, x0: Any) -> Riccati:
        x0 = doubles(x0)
        skew = (x0 - x0.T) / 2
        squares, frame = np.linalg.eigh(-skew @ skew)
        omega = np.sqrt(np.abs(squares))
        omega[omega < _ZERO_FREQUENCY * omega[-1]] = 0
        return cls(skew, frame, omega, frame.T @ (x0 - skew) @ frame)

    @property
    def D(self) -> np.ndarray:
        return np.diag(self.omega)

    @property
    def half_period(self) -> float:
        """pi over the largest frequency: the first time at which Delta is singular again."""
        return math.pi / self.omega[-1]

    def C(self, t: float) -> np.ndarray:
        return np.diag(np.cos(self.omega * t))

    def Delta(self, t: float) -> np.ndarray:
        return np.diag(t * np.sinc(self.omega * t / math.pi))

    def M(self, t: float) -> np.ndarray:
        return np.diag(self.C(t).diagonal() / self.Delta(t).diagonal()) - self.S

    def exponential(self, t: float) -> np.ndarray:
        """exp(tH), by scipy's general method and not by any formula of the paper."""
        zero = np.zeros_like(self.S)
        return expm(t * np.block([[zero, -np.eye(len(zero))], [self.D**2, zero]]))

    def flow(self, t: float) -> list[np.ndarray]:
        """P(t) and Q(t)."""
        return np.vsplit(self.exponential(t) @ np.vstack([np.eye(len(self.S)), self.S]), 2)

    def turn(self, t: float) -> np.ndarray:
        """e^(tA) V, which takes the moving frame back to the agents."""
        return expm(t * self.A) @ self.V

    def state(self, t: float, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """The X(t) that Q P^-1 stands for."""
        return self.A + self.turn(t) @ q @ np.linalg.inv(p) @ self.turn(t).T

    def singular_time(self) -> float:
        """The paper's t-bar, where M and with it P first turn singular."""
        ends = self.half_period * _MARGIN, self.half_period * (1 - _MARGIN)
        return brentq(lambda t: np.linalg.eigvalsh(self.M(t))[0], *ends, xtol=1e-15)

    def null_vector(self, t: float) -> np.ndarray:
        """The unit eigenvector u of the smallest eigenvalue of M(t)."""
        return np.linalg.eigh(self.M(t))[1][:, 0]

    def gap(self) -> float:
        """The second eigenvalue of M at t-bar: positive exactly when the zero is simple."""
        return float(np.linalg.eigvalsh(self.M(self.singular_time()))[1])


@st.composite
def simple_zero_starts(draw: st.DrawFn) -> np.ndarray:
    """Integer starts that clearly meet Assumption 1. Enough self-esteem makes one agent lead."""
    x0 = draw(asymmetric_starts())
    for _ in range(100):
        if Riccati.of(x0).gap() >= CLEAR_GAP:
            return x0
        x0[0, 0] += 1
    raise ArithmeticError("100 steps of self-esteem did not open a gap")


def starts_with_ties() -> st.SearchStrategy[np.ndarray]:
    """Starts with A != 0, about half of which have a double zero of M."""
    return asymmetric_starts() | normal_starts("xxt", "pair").map(lambda start: start.X0)
