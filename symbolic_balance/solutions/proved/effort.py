"""How large a matrix each kind of proof may take on, by default and on request."""

import os
from dataclasses import dataclass

import numpy as np

from symbolic_balance.errors import LimitError
from symbolic_balance.matrix import MAX_DENSE_AGENTS, MAX_TIES, LabelledMatrix
from symbolic_balance.solutions.proved.route import NotProved


@dataclass(frozen=True)
class Effort:
    """Each limit holds for one component at a time."""

    dense_agents: int  # for a gap from a dense decomposition
    ties: int  # for a gap from the hubs
    hubs: int
    agents_in_balls: int  # for the routes that take any matrix, and for irrational entries


DEFAULT = Effort(dense_agents=1_000, ties=300_000, hubs=1_024, agents_in_balls=250)
ON_REQUEST = Effort(MAX_DENSE_AGENTS, MAX_TIES, hubs=4_096, agents_in_balls=2_000)

ALWAYS_DENSE = 250  # agents
_MAX_DENSITY = 0.1  # above it, sparse products are no cheaper than dense ones
_SMALL = 10**9  # bytes, for which nobody needs to ask the machine


def require_within(effort: Effort, matrix: LabelledMatrix) -> None:
    """Turn away at once what no route would take, however it fell into components."""
    if matrix.size > effort.agents_in_balls and not matrix.is_rational:
        raise NotProved(f"it has irrational entries and over {effort.agents_in_balls:,} agents")
    if matrix.size > MAX_DENSE_AGENTS and not is_mostly_zero(matrix):
        raise NotProved(f"it is dense and has over {MAX_DENSE_AGENTS:,} agents")


def is_mostly_zero(matrix: LabelledMatrix) -> bool:
    """Whether a large matrix, apart from its shift, is best kept as a list of ties."""
    most = _MAX_DENSITY * matrix.size**2
    return matrix.size > ALWAYS_DENSE and int(np.count_nonzero(matrix.values != 0)) <= most


def require_memory(needed: float) -> None:
    """Refuse a proof that would not fit. Call it before allocating."""
    if needed < _SMALL or not hasattr(os, "sysconf"):
        return
    if needed > (installed := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")):
        raise LimitError(
            f"This certificate needs about {needed / 1e9:.1f} GB, and the machine has "
            f"{installed / 1e9:.1f} GB. Ask for fewer digits, or for double precision with "
            "certify=False or --no-certify."
        )
