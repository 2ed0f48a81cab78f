"""A network that falls apart: each component is solved alone, and the first blow-up is the whole's.

Under X X^T, and for a symmetric matrix, components without a tie between them never interact.
Under X X the eigenvalues are those of the strongly connected components, whatever joins them.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import arb

from symbolic_balance.arithmetic.balls import power_of_two
from symbolic_balance.arithmetic.bounded import above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.proved import ladder, zeros
from symbolic_balance.solutions.proved.effort import ON_REQUEST
from symbolic_balance.solutions.proved.large_limits import Blocks, Exact, minus_identity
from symbolic_balance.solutions.proved.products import products_of
from symbolic_balance.solutions.proved.route import (
    PROBABLY_ZERO_BITS,
    AnyLimit,
    BeyondProof,
    Limit,
    NotApplicable,
)
from symbolic_balance.solutions.proved.start import Start

if TYPE_CHECKING:
    from symbolic_balance.solutions.proved.prover import Prover

MAX_SOLVED = 5_000  # different components that no bound rules out
_WORTH_A_SHARPER_BOUND = 250  # agents
_GUARD_BITS = 64


@dataclass
class _Part:
    """Components with one and the same matrix."""

    prover: Prover
    copies: list[np.ndarray]


class Components:
    doubt = None

    def __init__(self, start: Start, model: Model, whole: Callable[[Start], Prover]) -> None:
        """``whole`` makes a prover that does not split its matrix again."""
        self._start, self._model, self._whole = start, model, whole
        self._directed = model == "x2" and not start.is_symmetric
        if not (start.is_rational and start.has_structure) or graph.has_a_centre(start.ties):
            raise NotApplicable
        self._part = (
            start.network.strong_components if self._directed else graph.components(start.ties)
        )
        if not self._part.any():
            raise NotApplicable
        self._alone = np.bincount(self._part)[self._part] == 1
        self._solved = self._solve_contenders()
        self._leaders = [
            part for part in self._solved if self._time(part, ladder.FIRST_BITS) is not None
        ]
        self._extensions: dict[bool, Any] = {}
        self._exact_limit: Exact | None = None
        self._together: dict[bytes, Prover] = {}

    def time(self, bits: int) -> arb | None:
        """The least of several enclosed times is enclosed, whether or not they can be ordered."""
        if not self._leaders:
            return None
        with precision(bits + _GUARD_BITS):
            for known in (min(bits, ladder.FIRST_BITS), bits):
                times = [self._time(part, known + 4) for part in self._leaders]
                first = min(time.upper() for time in times)
                self._leaders = [
                    p for p, t in zip(self._leaders, times, strict=True) if not t > first
                ]
            return first.union(min(time.lower() for time in times))

    def contenders(self, bits: int) -> list[LabelledMatrix]:
        self.time(bits)
        return [part.prover.start.matrix for part in self._leaders]

    def limit(self, bits: int) -> AnyLimit:
        if not self._leaders:
            return self._limit_without_blowup()
        if self._directed:
            return self._directed_limit(bits)
        doubt = None
        if not self._leaders_tie:
            if len(members := self._leading_agents()) <= self._start.effort.agents_in_balls:
                with suppress(UndecidedError):
                    return self._limit_on(members, bits)
            doubt = (
                f"The rank and the outcome rest on a numerical tie: {len(self._leaders)} "
                "components blow up at times that could not be told apart, and nothing proves "
                "that they do so together."
            )
        blocks = []
        for part in self._leaders:
            limit = part.prover.limit_in_balls(bits + 4)
            blocks += [(members, limit) for members in part.copies]
            doubt = doubt or limit.doubt
        return Blocks(self._start.size, blocks, doubt)

    def _time(self, part: _Part, bits: int) -> Any:
        """In the scale of the whole; None for never."""
        time = part.prover.time_in_balls(bits)
        with precision(bits + _GUARD_BITS):
            return None if time is None else time * power_of_two(self._start.exponent)

    def _solve_contenders(self) -> list[_Part]:
        """Every component but those that a norm proves to be too slow: 1/t* is at most |X0|."""
        start, failures = self._start, []
        parts: dict[Any, _Part] = {}
        rate = arb(0)  # at most 1/t*
        for done, (bound, copies) in enumerate(self._by_norm()):
            if bound < rate:
                break
            matrix = start.submatrix(copies[0])
            cells = matrix.coordinates or ()
            key = (matrix.size, *(x.tobytes() for x in cells), *matrix.values.ravel().tolist())
            if key in parts:
                parts[key].copies += copies
                continue
            if len(parts) == MAX_SOLVED:
                raise NotApplicable(f"more than {MAX_SOLVED:,} components might blow up first")
            start.progress("Comparing the components", done, done + 1)
            part = _Part(self._whole(Start(matrix, start.progress, start.effort)), copies)
            try:
                time = self._time(part, ladder.FIRST_BITS)
            except UndecidedError as error:
                failures.append((bound, error))
                continue
            parts[key] = part
            if time is not None:
                rate = max(rate, (1 / time).lower())
        for bound, failure in failures:
            if not bound < rate:
                raise failure
        return list(parts.values())

    def _by_norm(self) -> list[tuple[float, list[np.ndarray]]]:
        """The components, each with a proved bound on its norm, from the largest bound down."""
        from scipy import sparse

        from symbolic_balance.arithmetic.hubs import perron_root

        start, part, ranked = self._start, self._part, []
        if self._alone.any() and (top := self._self_opinions.max()) > -start.matrix.shift:
            best = np.flatnonzero(self._alone)[self._self_opinions == top]
            ranked.append((np.inf, list(best[:, None])))
        x = start.sparse_bounded if start.is_sparse else start.bounded
        cells = sparse.coo_array(x.mid)
        sizes = np.abs(cells.data) * (part[cells.row] == part[cells.col])
        sums = [np.bincount(axis, sizes, start.size) for axis in (cells.row, cells.col)]
        absolute = sparse.csr_array((sizes, (cells.row, cells.col)), shape=cells.shape)
        groups = graph.groups(part, among=~self._alone)
        for members in groups:
            bound = (above(sums[0][members].max()) * above(sums[1][members].max())) ** 0.5
            if len(members) > _WORTH_A_SHARPER_BOUND and len(groups) + len(ranked) > 1:
                own = absolute[members][:, members]
                doubled = sparse.block_array([[None, own], [own.T, None]], format="csr")
                bound = perron_root(doubled)[0]
            ranked.append((above(float(bound) + x.error), [members]))
        return sorted(ranked, key=lambda pair: -pair[0])

    @cached_property
    def _self_opinions(self) -> np.ndarray:
        """Of the agents that are components by themselves; exact, and without the shift."""
        values = self._start.diagonal()[self._alone]
        if values.dtype == object:
            return np.array(list(map(Fraction, values)), dtype=object)
        return values

    @cached_property
    def _leaders_tie(self) -> bool:
        """Drop the leaders that more bits show to be later. Is it proved that the rest tie?"""
        from symbolic_balance.solutions.comparisons.relabelling import are_relabelled

        start = self._start
        rungs = chain(
            ladder.ladder(lambda: ladder.resolution(start)),
            ladder.further(start, has_series=self._model == "xxt" and not start.is_symmetric),
        )
        with suppress(UndecidedError):
            for bits in rungs:
                self.time(bits)
                first, *others = (part.prover.start.matrix for part in self._leaders)
                if all(are_relabelled(first, other) for other in others):
                    return True
                few = len(self._leading_agents()) <= start.effort.agents_in_balls
                if few and bits >= ladder.resolution(start):
                    break  # they can be solved together
        return False

    def _leading_agents(self) -> np.ndarray:
        return np.sort(np.concatenate([m for part in self._leaders for m in part.copies]))

    def _limit_on(self, members: np.ndarray, bits: int) -> Blocks:
        """For agents outside whom the limit is known to be zero."""
        key = members.tobytes()
        if key not in self._together:
            self._together[key] = self._whole(self._start.part(members))
        limit = self._together[key].limit_in_balls(bits)
        return Blocks(self._start.size, [(members, limit)], limit.doubt)

    def _limit_without_blowup(self) -> AnyLimit:
        # Of the limits without a blow-up, only that of an invertible matrix has the full rank.
        for prover in (part.prover for part in self._solved):
            if prover.limit_in_balls(ladder.FIRST_BITS).rank < prover.start.size:
                raise NotApplicable("it never blows up, and a group of its agents is singular")
        zero = self._self_opinions == -self._start.matrix.shift
        if not zero.any():
            return minus_identity(self._start.size)
        return self._hierarchy(np.flatnonzero(self._alone)[zero], blows_up=False)

    def _hierarchy(self, leaders: np.ndarray, blows_up: bool) -> Exact:
        """Where the eigenvalue that matters is only that of some agents on no cycle."""
        from symbolic_balance.solutions.estimated.hierarchy import hierarchy_limit

        if self._exact_limit is None:
            try:
                found = hierarchy_limit(self._start.network, leaders, blows_up)
            except UndecidedError as error:
                raise NotApplicable(str(error)) from None
            self._exact_limit = Exact(found.pattern, found.exact.items)
        return self._exact_limit

    def _directed_limit(self, bits: int) -> AnyLimit:
        start = self._start
        limit, trouble = None, "several components have the largest real eigenvalue"
        if self._leaders_tie and self._leaders[0].prover.start.size == 1:
            try:
                return self._hierarchy(self._leading_agents(), blows_up=True)
            except NotApplicable as error:
                trouble = str(error)
        if self._leaders_tie and len(self._leaders) == len(self._leaders[0].copies) == 1:
            try:
                limit = self._extended(self._leaders[0], bits)
            except (NotApplicable, UndecidedError) as error:
                trouble = getattr(error, "reason", str(error))
            if limit and not (bits > PROBABLY_ZERO_BITS and limit.pattern().undecided.any()):
                return limit
        # Only a chain of opinions that passes through a leader adds to the limit.
        sources = self._leading_agents()
        others = np.setdiff1d(np.arange(start.size), sources)
        forth, back = (
            graph.reached_through(x, sources, others) for x in (start.ties, start.ties.T)
        )
        if len(members := np.flatnonzero(forth | back)) <= start.effort.agents_in_balls:
            with suppress(UndecidedError):
                found = self._limit_on(members, bits)
                if limit is None or not found.pattern().undecided.any():
                    return found
        if limit is None:
            is_simple = sum(len(part.copies) for part in self._leaders) == 1
            if not is_simple and len(members) > ON_REQUEST.agents_in_balls:
                # A dense decomposition would take minutes to find that there is no gap.
                raise BeyondProof(
                    f"{trouble}, and over {ON_REQUEST.agents_in_balls:,} agents are tied to them"
                )
            raise NotApplicable(trouble)
        return limit

    def _extended(self, leader: _Part, bits: int) -> Limit:
        """The limit u v^T, from that of the one component that has the eigenvalue."""
        from symbolic_balance.solutions.proved.x2.extension import Extension

        start, core = self._start, leader.copies[0]
        for transposed in {False, True}.difference(self._extensions):
            value = 1 / self._time(leader, ladder.FIRST_BITS)
            self._extensions[transposed] = Extension(start, self._part, core, value, transposed)
        working = bits + max(x.lost_bits for x in self._extensions.values())
        working += 2 * start.size.bit_length() + 16
        own = leader.prover.limit_in_balls(working)
        if not isinstance(own, Limit) or own.right is None or own.doubt:
            raise NotApplicable("the largest real eigenvalue is multiple")
        with precision(working + _GUARD_BITS):
            value = 1 / self._time(leader, working)
            u, v = (
                self._extensions[transposed].vector(self._products, value, vector, bits)
                for transposed, vector in ((False, own.left), (True, own.right))
            )
            return Limit(1, *zeros.cancelled(start, value, u, v, bits))

    @cached_property
    def _products(self) -> Any:
        return products_of(self._start)
