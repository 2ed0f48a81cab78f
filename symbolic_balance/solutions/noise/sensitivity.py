"""Derivatives of the blow-up time and of the weights in the opinions, by one adjoint each."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symbolic_balance.errors import InputError, LimitError, UndecidedError
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.solutions.sets.enclosure import first_mode, quietly
from symbolic_balance.solutions.sets.modes import Factors, Mode, PlainMode
from symbolic_balance.solutions.sets.operators import Plain, at_cells
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import listed, quoted

if TYPE_CHECKING:
    from symbolic_balance.solutions.solution import Solution

_MAX_EXPONENT = 450  # of two; a derivative of the time scales with the entries' inverse square
_AGREEMENT = 1e-6  # between the solution and the mode that is differentiated
_LEAST_OVERLAP = 1e-12  # of u and v; it is 0 at a Jordan block
_TOO_CLOSE = (
    "The first two modes to blow up are tied, or too close for doubles to tell apart, so no "
    "derivative is found. Solve with a radius instead."
)


class Tie(NamedTuple):
    source: str
    target: str
    opinion: float
    hold: float


class Sensitivity:
    """Derivatives in each opinion x_ij, in doubles. :meth:`Solution.sensitivity` makes one.

    Each is an n x n numpy array. For a sparse network of more than 500 agents it is a scipy sparse
    array, with the derivatives in the existing ties.

    >>> import symbolic_balance as sb
    >>> sb.solve([[1, 4], [1, 1]]).sensitivity().time.round(5).tolist()
    [[-0.03448, -0.044], [-0.02497, -0.03448]]

    Attributes:
        time: dt*/dx_ij.
    """

    @quietly
    def __init__(self, solution: Solution) -> None:
        solution.matrix.require_numbers()
        blowup = solution.blowup_time(17)
        if (text := blowup.to_dict()["blowup_time"]) is None:
            raise UndecidedError("There is no blow-up, so there is no time to differentiate.")
        self._outcome, self._labels = solution.outcome(), solution.matrix.labels
        self._network = network = Network.of(solution.matrix)
        if abs(network.exponent) > _MAX_EXPONENT:
            raise LimitError(
                f"With entries near 2**{network.exponent}, the derivatives are outside the range "
                "of doubles. Rescale the matrix; a factor c divides the blow-up time by c."
            )
        if self._outcome.rank != 1:
            raise UndecidedError(_TOO_CLOSE)
        if Fraction(text) > Fraction(2) ** (_MAX_EXPONENT - max(network.exponent, 0)):
            raise LimitError(
                f"The blow-up at {blowup:.3g} is so late that its derivatives are outside what "
                "doubles can compute. Solve with a radius instead."
            )
        rate = float(1 / (Fraction(text) * Fraction(2) ** network.exponent))
        self._cells = None if network.is_dense else network.entries.tocoo()
        self._mode, self._turn = self._differentiable(rate, solution.model == "xxt")
        unit = 2.0**-network.exponent / rate
        self.time: Any = self._laid_out(self._mode.rate_gradient()) * -(unit**2)

    @quietly
    def weight(self, agent: str) -> Any:
        """The derivatives of ``outcome().weights[agent]``, whose sign is the agent's side."""
        if not isinstance(agent, str) or agent not in self._outcome.weights:
            raise InputError(
                f"{quoted(agent)} is not a label. The labels are text: {listed(self._labels, 5)}."
            )
        try:
            factors = self._mode.weight_gradient(self._labels.index(agent))
        except np.linalg.LinAlgError:
            raise UndecidedError(_TOO_CLOSE) from None
        return self._laid_out(factors) * (self._turn * 2.0**-self._network.exponent)

    def ties(self, agent: str, count: int = 5) -> list[Tie]:
        """The ``count`` opinions that hold an agent on its side most strongly, strongest first.

        Each is a named tuple ``(source, target, opinion, hold)``. If the opinion that the source
        has of the target grows by 1 %, the agent's weight grows by about ``hold`` %.
        """
        count, gradient = as_count(count, "count", 1, 10**9), self.weight(agent)
        if not (weight := self._outcome.weights[agent]):
            raise UndecidedError(f"Agent {quoted(agent)} has no side, so no tie holds it there.")
        network = self._network
        if self._cells is None:
            (rows, columns), slopes = np.indices(gradient.shape).reshape(2, -1), gradient.ravel()
            opinions = network.entries.ravel()
        else:
            rows, columns, opinions = self._cells.row, self._cells.col, self._cells.data
            slopes = gradient[rows, columns]
        opinions = np.ldexp(opinions + network.shift, network.exponent)
        holds = opinions * slopes / weight
        return [
            Tie(
                self._labels[rows[k]], self._labels[columns[k]], float(opinions[k]), float(holds[k])
            )
            for k in np.argsort(-holds, kind="stable")[:count]
            if holds[k] > 0
        ]

    def __repr__(self) -> str:
        return f"<Sensitivity of {len(self._labels):,} agents>"

    def _differentiable(self, rate: float, is_jacobi: bool) -> tuple[Mode, float]:
        """The mode behind the solution, and the sign that turns its weights to the outcome's."""
        outcome, network, matrix = self._outcome, self._network, self._network.entries
        u, v = (np.array(list(x.values())) for x in (outcome.weights, outcome.reputations))
        if not network.is_dense and network.shift:
            from scipy.sparse.linalg import aslinearoperator as linear

            ones = linear(np.ones((network.size, 1)))
            matrix = linear(matrix) + network.shift * (ones @ ones.T)
        mode: Mode | None
        if is_jacobi:
            mode = first_mode(matrix, is_jacobi)
        elif not abs(u @ v) > _LEAST_OVERLAP:
            mode = None
        elif network.is_dense:
            mode = PlainMode(matrix, rate, u, v, symmetric=False)
        else:
            from symbolic_balance.solutions.sets.sparse import SparseMode

            mode = SparseMode(Plain(), matrix, rate, u[None], v[None])
        if mode is None or not abs(mode.value / rate - 1) < _AGREEMENT:
            raise UndecidedError(_TOO_CLOSE)
        cosine = float(mode.weights @ u / np.linalg.norm(mode.weights))
        if not abs(cosine) > 1 - _AGREEMENT:
            raise UndecidedError(_TOO_CLOSE)
        return mode, float(np.sign(cosine))

    def _laid_out(self, factors: Factors) -> Any:
        if (cells := self._cells) is None:
            return factors[0].T @ factors[1]
        values = at_cells(*factors, cells.row, cells.col)
        return type(self._network.entries)((values, (cells.row, cells.col)), shape=cells.shape)
