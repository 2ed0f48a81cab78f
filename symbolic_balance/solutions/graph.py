"""What follows from which opinions are exactly zero. ``ties`` is a dense or a sparse array."""

from typing import Any

import numpy as np


def components(ties: Any, connection: str = "weak") -> np.ndarray:
    """The number of each agent's component."""
    from scipy.sparse import csgraph, csr_array

    return csgraph.connected_components(csr_array(ties), connection=connection)[1]


def has_a_centre(ties: Any) -> bool:
    """Whether an agent of a dense matrix is tied both ways to all others. It needs no scipy."""
    if not isinstance(ties, np.ndarray):
        return False
    return bool((ties & ties.T | np.eye(len(ties), dtype=bool)).all(axis=0).any())


def reached_from(ties: Any, agent: int) -> np.ndarray:
    """Which agents lie at the end of a chain of opinions that starts with ``agent``."""
    from scipy.sparse import csgraph, csr_array

    reached = np.zeros(ties.shape[0], dtype=bool)
    reached[csgraph.breadth_first_order(csr_array(ties), agent, return_predecessors=False)] = True
    return reached


def x2_zeros(ties: Any, agent: int) -> tuple[np.ndarray, np.ndarray]:
    """Where u and v vanish, for a simple eigenvalue with u and v both nonzero at ``agent``.

    The projector u v^T is a polynomial in X0, so its entry i, j needs a chain from i to j.
    """
    return ~reached_from(ties.T, agent), ~reached_from(ties, agent)


def without_opinions(ties: Any) -> np.ndarray:
    """The agents whose row is zero. Under either model it stays so."""
    return np.asarray(ties.sum(axis=1)).ravel() == 0


def reached_through(ties: Any, sources: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The sources, and where chains lead from them that pass through allowed agents alone."""
    from scipy.sparse import csgraph, csr_array

    members = np.concatenate([sources, allowed])
    inner = csr_array(ties)[members][:, members]
    steps = csgraph.dijkstra(inner, indices=np.arange(len(sources)), unweighted=True, min_only=True)
    reached = np.zeros(ties.shape[0], dtype=bool)
    reached[members[np.isfinite(steps)]] = True
    return reached


def groups(part: np.ndarray, among: np.ndarray | None = None) -> list[np.ndarray]:
    """The agents that share a number, in rising order. ``among`` is a mask that leaves some out."""
    agents = np.arange(len(part)) if among is None else np.flatnonzero(among)
    agents = agents[np.argsort(part[agents], kind="stable")]
    return np.split(agents, np.flatnonzero(np.diff(part[agents])) + 1) if len(agents) else []
