"""X' = X X in doubles: t* = 1/a, and for a simple eigenvalue a the limit is u v^T.

The eigenvalues of X0 are those of its strongly connected components, so each is searched alone.
That removes most of the defective eigenvalues that real networks have, which doubles would
scatter. An agent that is a component by itself has its self-opinion as the eigenvalue.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import SAFETY, Estimate, Factor, never
from symbolic_balance.solutions.estimated.hierarchy import hierarchy_limit
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.solutions.estimated.real_eigenvalue import (
    RealEigenvalue,
    UnclearEigenvalueError,
    largest_real_eigenvalue,
)
from symbolic_balance.solutions.estimated.upstream import TINY, extended

_MULTIPLE = "the largest real eigenvalue is multiple, or too nearly so for doubles"

_Candidate = tuple[np.ndarray, RealEigenvalue]  # a component's agents, and its eigenvalue


def general(network: Network) -> Estimate:
    part, diagonal = network.strong_components, network.entries.diagonal()
    alone = np.flatnonzero(np.bincount(part)[part] == 1)
    highest = float(diagonal[alone].max(initial=-math.inf))
    leaders = alone[diagonal[alone] >= highest - 4 * EPSILON * abs(highest) - TINY]
    candidates = _candidates(network, max(highest, 0))
    if not candidates and highest < -TINY:
        return never(network.size)
    if highest > TINY:
        one = np.ones(1)
        own = RealEigenvalue(highest, 2 * EPSILON * highest, one, one, lambda: (0.0, 0.0))
        candidates.append((leaders, own))
    if not candidates:
        if any(x != -network.exact_shift for x in network.exact(leaders, leaders)):
            raise UndecidedError("A self-opinion is too faint for doubles beside the others.")
        return _of_hierarchy(network, leaders, math.inf, 0.0)
    members, top = max(candidates, key=lambda candidate: candidate[1].value)
    if not top.value > TINY:
        raise UndecidedError("The largest real eigenvalue is too faint for doubles.")
    rivals = [
        found
        for _, found in candidates
        if top.value - found.value <= SAFETY**2 * (top.error + found.error)
    ]
    highest = max(found.value - top.value + found.error for found in rivals)
    time, time_error = 1 / top.value, highest / top.value + EPSILON
    if len(rivals) > 1:
        return Estimate(time, time_error, trouble=_MULTIPLE)
    if len(members) > len(top.right):
        return _of_hierarchy(network, members, time, time_error)
    try:
        return Estimate(time, time_error, _factors(network, members, top))
    except UndecidedError as error:
        return Estimate(time, time_error, trouble=str(error))


def _candidates(network: Network, floor: float) -> list[_Candidate]:
    """The components of several agents whose largest real eigenvalue may be the network's."""
    candidates, failures = [], []
    known: dict[bytes, RealEigenvalue | None] = {}  # large networks repeat their small components
    for ceiling, members, component in _components(network):
        if ceiling < floor * (1 - 1 / SAFETY**3):
            break
        key = component.entries.tobytes() if len(members) <= 16 and component.is_dense else None
        try:
            found = known[key] if key in known else largest_real_eigenvalue(component, floor)
        except UnclearEigenvalueError as failure:
            failures.append((min(ceiling, failure.ceiling), failure))
            continue
        if key:
            known[key] = found
        if found:
            candidates.append((members, found))
            floor = max(floor, found.value - SAFETY**2 * found.error)
    for ceiling, reason in failures:
        if not ceiling < floor:
            raise UndecidedError(str(reason))
    return candidates


def _components(network: Network) -> Iterator[tuple[float, np.ndarray, Network]]:
    """Those of several agents, in falling order of Gershgorin's bound on their real eigenvalues."""
    part = network.strong_components
    if network.size > 1 and not part.any():
        yield math.inf, np.arange(network.size), network
        return
    inner: Any = sparse.coo_array(network.entries)
    within = (part[inner.row] == part[inner.col]) & (inner.row != inner.col)
    radii = np.bincount(inner.row[within], np.abs(inner.data[within]), network.size)
    diagonal, sizes = network.entries.diagonal(), np.bincount(part)
    ceilings = np.full(len(sizes), -np.inf)
    np.maximum.at(ceilings, part, diagonal + radii + 1e-9 * (radii + np.abs(diagonal)) + TINY)
    order, ends = np.argsort(part, kind="stable"), np.cumsum(sizes)
    entries = network.entries[order][:, order]
    several = np.flatnonzero(sizes > 1)
    for number in several[np.argsort(-ceilings[several], kind="stable")]:
        span = slice(ends[number] - sizes[number], ends[number])
        yield ceilings[number], order[span], network.part(entries[span, span])


def _factors(network: Network, members: np.ndarray, top: RealEigenvalue) -> tuple[Factor, Factor]:
    errors = top.vector_errors()
    if not max(errors) < 1 / SAFETY**2:
        raise UndecidedError(_MULTIPLE)
    return (
        extended(network, members, top, top.right, errors[0], transposed=False),
        extended(network, members, top, top.left, errors[1], transposed=True),
    )


def _of_hierarchy(network: Network, leaders: np.ndarray, time: float, error: float) -> Estimate:
    try:
        return Estimate(time, error, whole=hierarchy_limit(network, leaders, math.isfinite(time)))
    except UndecidedError as trouble:
        return Estimate(time, error, trouble=str(trouble))
