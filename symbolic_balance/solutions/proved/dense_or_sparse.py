"""Which way a gap is proved, within the limits of the effort; and what the sparse ways share."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from symbolic_balance.arithmetic.bounded import ROUNDOFF, Bounded, above
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.proved.effort import require_memory
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start

Proof = TypeVar("Proof")

NO_HUBS = "no small set of hubs shows that a single direction blows up first"

_DENSE_FIRST = 400  # agents; up to here a dense decomposition is the quicker
_DENSE_BYTES = 200  # for each entry, at the peak of a dense proof
_SPARSE_BYTES = (250, 2_000)  # for each tie, and for each agent


def prove(start: Start, dense: Callable[[Start], Proof], sparse: Callable[[Start], Proof]) -> Proof:
    effort, ties = start.effort, start.matrix.values.size
    reason = f"it has a dense part of more than {effort.dense_agents:,} agents"
    if start.is_sparse and ties > effort.ties:
        reason = f"it has a connected part of more than {effort.ties:,} ties"
    elif start.is_sparse and start.size > _DENSE_FIRST:
        require_memory(_SPARSE_BYTES[0] * ties + _SPARSE_BYTES[1] * start.size)
        try:
            return sparse(start)
        except NotApplicable as error:
            reason = str(error)
        except UndecidedError:
            reason = "the sparse iteration proposed no blow-up to prove"
    if start.size > effort.dense_agents:
        raise NotApplicable(reason)
    require_memory(_DENSE_BYTES * start.size**2)
    start.progress("Proving the gap", 0, 1)
    try:
        return dense(start)
    except np.linalg.LinAlgError:
        raise NotApplicable("doubles could not decompose the matrix") from None


def at_most_one_reaches(start: Start, level: float, matrix: Bounded, shift: float) -> bool:
    """Whether it is proved that at most one eigenvalue of the symmetric H reaches the level.

    H is the sparse matrix plus ``shift``, known to a few roundings, in its first n rows and
    columns. The shift becomes one more row and column of level I - H, with its sign in the corner.
    A negative corner adds one to the count.
    """
    from scipy import sparse

    from symbolic_balance.arithmetic import hubs

    if shift:
        ones = np.arange(matrix.mid.shape[0]) < start.size
        border = sparse.csr_array(math.sqrt(abs(shift)) * ones[:, None])
        corner = sparse.csr_array([[level - math.copysign(1, shift)]])
        whole = sparse.block_array([[matrix.mid, border], [border.T, corner]], format="csr")
        rounding = 8 * ROUNDOFF * (math.sqrt(abs(shift) * start.size) + level + 1)
        matrix = Bounded(whole, above(matrix.error + rounding))
    return hubs.at_most_reach(
        1 + (shift < 0),
        level,
        matrix,
        border=int(shift != 0),
        most_hubs=start.effort.hubs,
        progress=partial(start.progress, "Proving the gap"),
    )
