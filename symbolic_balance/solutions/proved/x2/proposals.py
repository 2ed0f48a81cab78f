"""What doubles propose under X X: an eigenvalue, its vectors, and Newton's corrections.

Nothing here is trusted. With v . u = 1, the residual r of u is cancelled by da = v . r and
du = -(X0 - a - a u v^T)^-1 (r - u da). The left vector has the transposed equations.
"""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from symbolic_balance.solutions.proved.route import NotApplicable

if TYPE_CHECKING:
    from symbolic_balance.solutions.estimated.network import Network

_KRYLOV_VECTORS, _MAX_RESTARTS = 40, 10
# Of ARPACK. An eigenvalue that the hubs can prove converges in a few restarts.
_SPACE, _SEARCHES, _RIGHTMOST = 20, 20, (1, 5)
_TOLERANCE = 1e-13


class Proposal:
    def __init__(
        self, matrix: np.ndarray | Network, value: float, right: np.ndarray, left: np.ndarray
    ) -> None:
        self._matrix, self.value = matrix, value
        self.right, self.left = right, left / (left @ right)

    def correction(self, residual: np.ndarray, transposed: bool) -> tuple[np.ndarray, float]:
        own, other = (self.left, self.right) if transposed else (self.right, self.left)
        change = float(other @ residual)
        target = change * own - residual
        if isinstance(network := self._matrix, np.ndarray):
            return (target @ self._inverse if transposed else self._inverse @ target), change
        from scipy.sparse.linalg import LinearOperator, gmres

        side = network.transposed if transposed else network
        operator = LinearOperator(
            (len(own), len(own)),
            lambda x: side @ x - self.value * (x + own * (other @ x)),
            dtype=float,
        )
        solved, _ = gmres(
            operator, target, rtol=_TOLERANCE, restart=_KRYLOV_VECTORS, maxiter=_MAX_RESTARTS
        )
        return solved, change

    @cached_property
    def _inverse(self) -> np.ndarray:
        moved = self._matrix - (self.value * self.right)[:, None] * self.left
        moved.flat[:: len(moved) + 1] -= self.value
        try:
            return np.linalg.inv(moved)
        except np.linalg.LinAlgError:
            raise NotApplicable from None


def sparse_proposal(network: Network) -> Proposal:
    """The largest real eigenvalue among the few rightmost."""
    from symbolic_balance.solutions.estimated import krylov

    start = krylov.random_vector(network.size, 0)
    if network.is_symmetric:
        value, right = krylov.top_pair(network.__matmul__, start, krylov.TIGHT)
        return Proposal(network, value, right, right)
    for count in _RIGHTMOST:
        search = partial(krylov.rightmost_pairs, count=count, space=_SPACE, restarts=_SEARCHES)
        values, rights = search(network.__matmul__, start)
        if not values.imag.all():
            top = np.where(values.imag == 0, values.real, -np.inf).argmax()
            again, lefts = search(network.transposed.__matmul__, start)
            left = lefts[:, np.abs(again - values[top]).argmin()]
            return Proposal(network, float(values[top].real), rights[:, top].real, left.real)
    raise NotApplicable("the rightmost eigenvalues are not real")
