"""Exact zeros and exact ties of the limit under X X^T, which no precision could prove alone.

M(t) and Z(t) are made of S and B alone. So they split along any subspace that S and B both keep,
and the projector on the directions that blow up has a whole number as its trace there. Below 1/2
means that nothing blows up in the subspace. docs/theory/exact-arguments.rst has each argument.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import column
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.comparisons.relabelling import are_relabelled
from symbolic_balance.solutions.proved.route import PROBABLY_ZERO_BITS, Limit, with_zeros
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt import pencil
from symbolic_balance.solutions.proved.xxt.group import MAX_SUBSPACE_WORK, Group

# The trace, on the subspace with this projector, of the projector on what blows up in Z.
Share = Callable[[arb_mat], arb]


class Structure:
    def __init__(self, start: Start) -> None:
        self._start = start
        self._groups: dict[bytes, Group] = {}

    def rank_one_limit(self, w: list[arb], share: Share, time: arb, bits: int) -> Limit:
        """The limit w w^T from balls around w, with the zeros of w that can be proved."""
        squares = [x * x for x in w]
        total = sum(squares)
        diagonal = [square / total for square in squares]
        neutral = self._neutral(diagonal, share, bits)
        if bits > PROBABLY_ZERO_BITS and (np.array([x.contains(0) for x in w]) > neutral).any():
            members = np.concatenate(self._active(diagonal))
            if len(members) <= pencil.MAX_AGENTS and (group := self._group(members)):
                neutral[members] |= group.zeros_on_a_factor(time)
        vector = with_zeros(column(w), neutral)
        return Limit(1, vector, vector)

    def with_zeros(self, limit: arb_mat, share: Share, bits: int) -> arb_mat:
        """The limit's projector, with the entries that are proved zero made exactly so."""
        size = self._start.size
        neutral = self._neutral([limit[i, i] for i in range(size)], share, bits)
        zero = neutral[:, None] | neutral | (self._part[:, None] != self._part)
        entries = zip(limit.entries(), zero.flat, strict=True)
        return arb_mat(size, size, [0 if proved else x for x, proved in entries])

    def tie_is_proved(self, unrotated: arb_mat, time: arb) -> bool:
        """Whether all directions of a cluster, given by its projector, blow up at one time."""
        first, *others = self._active([unrotated[i, i] for i in range(self._start.size)])
        # Relabelled copies blow up together, so one stands for all, with its share of the rank.
        distinct = [first, *(part for part in others if not self._are_copies(first, part))]
        members = np.concatenate(distinct)
        if self._is_one_tie(members, unrotated, time):
            return True
        # Pair by pair, many components that are alike stay within the caps.
        pairs = [np.concatenate([first, part]) for part in distinct[1:]]
        return len(pairs) > 1 and all(self._is_one_tie(pair, unrotated, None) for pair in pairs)

    @cached_property
    def _part(self) -> np.ndarray:
        return graph.components(self._start.ties)

    def _group(self, members: np.ndarray) -> Group | None:
        """For the agents of some components."""
        if (key := members.tobytes()) not in self._groups:
            if (exact := self._start.exact) is None:
                return None
            self._groups[key] = Group(exact.among(members), self._start.progress)
        return self._groups[key]

    def _neutral(self, diagonal: list[arb], share: Share, bits: int) -> np.ndarray:
        start = self._start
        doubtful = np.array([x.contains(0) for x in diagonal])
        if not doubtful.any():
            return doubtful
        neutral = graph.without_opinions(start.ties)
        neutral |= ~np.isin(np.arange(start.size), np.concatenate(self._active(diagonal)))
        if bits <= PROBABLY_ZERO_BITS or not (doubtful > neutral).any():
            return neutral
        whole = self._group(np.arange(start.size)) if start.size**2 <= MAX_SUBSPACE_WORK else None
        if whole and whole.subspaces:
            for agent in np.flatnonzero(doubtful).tolist():
                # w = X0 u, so w_i = 0 if u is orthogonal to a subspace that holds row i.
                subspace = None if neutral[agent] else whole.subspaces.around_row(agent)
                if subspace and share(whole.field.balls(subspace.projector)) < 0.5:
                    neutral |= subspace.holds_row
        return neutral

    def _active(self, diagonal: list[arb]) -> list[np.ndarray]:
        """The components that are not proved to stay finite."""
        parts = graph.groups(self._part)
        return [members for members in parts if not sum(diagonal[i] for i in members) < 0.5]

    def _are_copies(self, one: np.ndarray, other: np.ndarray) -> bool:
        return are_relabelled(self._start.submatrix(one), self._start.submatrix(other))

    def _is_one_tie(self, members: np.ndarray, unrotated: arb_mat, time: arb | None) -> bool:
        """Whether the directions of the cluster within these components blow up together.

        ``time`` holds t*, and is given only if the first blow-up is known to be among them.
        """
        rows = unrotated.tolist()
        projector = arb_mat([[rows[i][j] for j in members] for i in members])
        if (rank := projector.trace().unique_fmpz()) is None:
            return False
        if rank == 1:
            return True
        group = self._group(members)
        return group is not None and (
            group.is_one_block(projector, int(rank))
            or group.is_kept_whole(projector, int(rank))
            or (time is not None and group.multiplicity_of_a_factor(time) >= rank)
        )
