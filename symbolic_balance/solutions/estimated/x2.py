"""X' = X X in doubles, for a matrix that is not symmetric: t* = 1/a, and the limit is u v^T.

The eigenvalues of X0 are those of its core, the opinions within strongly connected components.
Dropping the rest removes most of the defective eigenvalues that real networks have, which doubles
would scatter.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.estimated import krylov
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import SAFETY, Estimate, Factor, never
from symbolic_balance.solutions.estimated.network import MAX_DENSE_PART, Network

_COUNTS = (1, 10, 40)  # of rightmost eigenvalues, tried until one is real
_SAME_DIRECTION = 1e-6  # two searches that differ by more have met a multiple eigenvalue
_MULTIPLE = "the largest real eigenvalue is multiple, or too nearly so for doubles"


@dataclass(frozen=True)
class _Eigenvalue:
    value: float
    error: float
    gap: float  # to the nearest other eigenvalue that was found
    vector: np.ndarray  # of the core
    count: int  # of the eigenvalues that are no further to the left


def general(network: Network) -> Estimate:
    part = np.zeros(network.size, dtype=int)
    if network.ties is not None:
        part = graph.components(network.ties, "strong")
    members, core = _core(network, part)
    found = _largest_real(core) if len(members) else None
    if found is None:
        if len(members) == network.size:
            return never(network.size)
        return Estimate(math.inf, 0.0, trouble="the matrix is singular and never blows up")
    in_core = np.zeros(network.size)
    in_core[members] = found.vector
    return _with_limit(network, found, in_core, part)


def _core(network: Network, part: np.ndarray) -> tuple[np.ndarray, Network]:
    """The agents that lie on a cycle, and their opinions within their own component."""
    if network.ties is None:
        return np.arange(network.size), network
    members = np.flatnonzero((np.bincount(part)[part] > 1) | network.ties.diagonal())
    entries, part = network.entries[np.ix_(members, members)], part[members]
    if network.is_dense:
        return members, network.with_entries(entries * (part[:, None] == part))
    entries = sparse.coo_array(entries)
    entries.data *= part[entries.row] == part[entries.col]
    entries = entries.toarray() if len(members) <= MAX_DENSE_PART else entries.tocsr()
    return members, network.with_entries(entries)


def _largest_real(core: Network) -> _Eigenvalue | None:
    if core.is_dense:
        return _from_whole_spectrum(core.entries)
    start = krylov.random_vector(core.size, 0)
    # A defective real eigenvalue splits into a pair about this far from the axis.
    blur = EPSILON**0.25 * _norm(core)
    for count in _COUNTS:
        values, vectors = krylov.rightmost_pairs(core.__matmul__, start, count, krylov.TIGHT)
        if len(near_axis := np.flatnonzero(np.abs(values.imag) <= blur)):
            top = int(near_axis[0])
            if values[top].imag or not values[top].real > blur:
                break
            around = values
            if top == count - 1:  # its neighbours on the left are needed only roughly
                around, _ = krylov.rightmost_pairs(core.__matmul__, start, count + 2, krylov.LOOSE)
            gap = np.sort(np.abs(around - values[top]))[1]
            return _Eigenvalue(values[top].real, 0.0, gap, vectors[:, top].real, top + 1)
    raise UndecidedError(
        f"The iteration found no clearly real and positive eigenvalue among the rightmost {count}. "
        "That proves nothing: there may still be a blow-up."
    )


def _from_whole_spectrum(entries: np.ndarray) -> _Eigenvalue | None:
    values, left, right = linalg.eig(entries, left=True)
    size = float(np.linalg.norm(entries))
    errors = 4 * EPSILON * size / np.abs(np.einsum("ij,ij->j", left.conj(), right))
    # That first-order error says nothing once it passes the scatter of a cluster.
    nearest = np.array(
        [np.abs(np.delete(values, i) - z).min(initial=size) for i, z in enumerate(values)]
    )
    errors = SAFETY * np.fmin(errors, np.maximum(nearest, math.sqrt(EPSILON) * size))
    reach = np.where(np.abs(values.imag) <= errors, values.real + errors, -np.inf)
    top = int(reach.argmax())
    if reach[top] < 0:
        return None
    value = values[top]
    if value.imag or not value.real > SAFETY * errors[top] or errors[top] > 1e-9 * size:
        raise UndecidedError("Doubles cannot tell which eigenvalue is the largest real one.")
    count = min(int((values.real >= value.real).sum()), _COUNTS[-1])
    return _Eigenvalue(value.real, errors[top] / SAFETY, nearest[top], right[:, top].real, count)


def _with_limit(
    network: Network, found: _Eigenvalue, in_core: np.ndarray, part: np.ndarray
) -> Estimate:
    transposed = network.with_entries(network.entries.T)
    u, v = (_eigenvector(side, found) for side in (network, transposed))
    overlap = float(v @ u)
    residual = max(
        np.linalg.norm(x @ y - found.value * y) for x, y in ((network, u), (transposed, v))
    )
    noise = float(residual + 4 * EPSILON * _norm(network)) / max(abs(overlap), EPSILON)
    time_error = (found.error or noise) / found.value
    if not time_error < 1 / SAFETY**3:
        raise UndecidedError("Doubles cannot tell which eigenvalue is the largest real one.")
    # On its own component, u is the core's eigenvector, which came from another start.
    agent = int(np.abs(in_core).argmax())
    own = np.where(part == part[agent], u, 0)
    mismatch = np.linalg.norm(in_core - own * (own @ in_core) / max(own @ own, EPSILON**2))
    if not (mismatch < _SAME_DIRECTION and SAFETY**2 * noise < found.gap):
        return Estimate(1 / found.value, time_error, trouble=_MULTIPLE)
    zero_u = zero_v = np.zeros(network.size, dtype=bool)
    if network.ties is not None:
        zero_u, zero_v = graph.x2_zeros(network.ties, int(np.abs(u * v).argmax()))
    error = noise / found.gap + float(mismatch)
    left = Factor.of(u[:, None], error, zero_u)
    right = Factor.of(math.copysign(1, overlap) * v[:, None], error, zero_v)
    return Estimate(1 / found.value, time_error, (left, right))


def _eigenvector(network: Network, found: _Eigenvalue) -> np.ndarray:
    vector = krylov.random_vector(network.size, 1)
    if network.is_dense:
        # Inverse iteration, from just beside the eigenvalue so that no pivot is exactly zero.
        beside = found.value + 4 * found.error
        factors = linalg.lu_factor(network.entries - beside * np.eye(network.size))
        for _ in range(3):
            vector = linalg.lu_solve(factors, vector)
            vector /= np.linalg.norm(vector)
        return vector
    values, vectors = krylov.rightmost_pairs(network.__matmul__, vector, found.count, krylov.TIGHT)
    vector = vectors[:, np.abs(values - found.value).argmin()].real
    return vector / np.linalg.norm(vector)


def _norm(network: Network) -> float:
    transposed = network.with_entries(network.entries.T)
    if network.size <= MAX_DENSE_PART:
        return float(np.linalg.norm(network.entries, 2))
    return krylov.norm_estimate(network.__matmul__, transposed.__matmul__, network.size)
