"""The limit under X X when several agents, none on a cycle, share the self-opinion a that matters.

Call them leaders. The limit is the leading coefficient of (a + e - X0)^-1 as e -> 0. Entry i, j of
that inverse is a sum over the chains of opinions from i to j, in which an agent counts
1/(a + e - its self-opinion), so a leader counts 1/e. Only the chains with the most leaders matter,
unless they cancel. Doubles could tell neither that nor the rank, so the sums are exact.
"""

from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly
from scipy import sparse

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.answers import Pattern
from symbolic_balance.solutions.estimated.estimate import WholeLimit
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.support.scalars import Exact

MAX_WORK = 3_000_000  # products of short numbers; some seconds
_BITS_PER_PRODUCT = 512  # a longer number counts as several

_Entries = dict[tuple[int, int], fmpq]


def hierarchy_limit(network: Network, leaders: np.ndarray, blows_up: bool) -> WholeLimit:
    """Raises UndecidedError with a clause that says why there is none."""
    chains = _Chains(network, leaders)
    terms = 1
    while not (found := chains.leading_coefficient(terms)):
        terms = min(2 * terms, chains.most)  # the coefficient of 1/e, a projector, is never 0
    order, entries = found
    if order > 1:
        return _as_limit(entries, _rank(entries, chains), network.size)
    if blows_up:
        return _as_limit(entries, len(leaders), network.size)
    for agent in range(network.size):  # X decays along P - I
        entries[agent, agent] = entries.get((agent, agent), fmpq(0)) - 1
    entries = {cell: x for cell, x in entries.items() if x}
    return _as_limit(entries, network.size - len(leaders), network.size)


class _Chains:
    def __init__(self, network: Network, leaders: np.ndarray) -> None:
        self._network, self._work = network, 0
        values = set(self._exact(leaders, leaders))
        if len(values) > 1:
            raise UndecidedError("the highest self-opinions are too close for doubles")
        self._value, self._part = values.pop(), network.strong_components
        self._is_leader = np.isin(np.arange(network.size), leaders)
        rows, columns = network.ties.nonzero()
        self._rows, self._columns = rows[rows != columns], columns[rows != columns]
        # The most leaders on a chain that starts at an agent, and on one that ends there.
        self._ahead = self._most_leaders(self._part, self._rows, self._columns)
        self._behind = self._most_leaders(self._part.max() - self._part, self._columns, self._rows)
        self.most = int(self._ahead.max())

    def leading_coefficient(self, terms: int) -> tuple[int, _Entries] | None:
        """The order of the pole and its coefficient, if it is among the ``terms`` highest."""
        least = self.most - terms
        rows = self._series(terms)
        for order in range(self.most, least, -1):
            entries = {
                (agent, column): x
                for agent, row in rows.items()
                if (power := int(self._ahead[agent]) - order) >= 0
                for column, series in row.items()
                if (x := series[power])
            }
            if entries:
                return order, entries
        return None

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise UndecidedError(
                "several agents share the highest self-opinion, and the sum over the chains of "
                f"opinions through them is past the cap of {MAX_WORK:,} products"
            )

    def _series(self, terms: int) -> dict[int, dict[int, fmpq_poly]]:
        """Row i of the inverse times e^ahead[i], as far as the top ``terms`` orders need it."""
        ahead, behind, least = self._ahead, self._behind, self.most - terms
        agents = np.flatnonzero(ahead + behind - self._is_leader > least)
        if (np.bincount(self._part)[self._part[agents]] > 1).any():
            raise UndecidedError(
                "the eigenvalue that matters is multiple, and a cycle of opinions is joined to it"
            )
        useful = behind[self._rows] + ahead[self._columns] > least
        sources, targets = self._rows[useful], self._columns[useful]
        self.spend(len(agents) + len(sources))
        opinions: dict[int, list[tuple[int, fmpq_poly]]] = {agent: [] for agent in agents.tolist()}
        missed = (ahead - self._is_leader)[sources] - ahead[targets]
        for source, target, x, power in zip(
            sources.tolist(),
            targets.tolist(),
            self._exact(sources, targets),
            missed.tolist(),
            strict=True,
        ):
            opinions[source].append((target, fmpq_poly([x]).left_shift(power)))
        agents = agents[np.argsort(self._part[agents])]
        rows: dict[int, dict[int, fmpq_poly]] = {}
        for agent, own in zip(agents.tolist(), self._exact(agents, agents), strict=True):
            row = {}
            if behind[agent] > least:
                row[agent] = fmpq_poly([1]).left_shift(int(ahead[agent] - self._is_leader[agent]))
            for target, opinion in opinions[agent]:
                self.spend(len(rows[target]))
                for column, series in rows[target].items():
                    row[column] = row.get(column, 0) + opinion * series
            gap = self._value - own
            count = fmpq_poly([-((-1 / gap) ** (k + 1)) for k in range(terms)] if gap else [1])
            rows[agent] = row = {column: (x * count).truncate(terms) for column, x in row.items()}
            self.spend(sum(map(_bits, row.values())) // _BITS_PER_PRODUCT)
        return rows

    def _most_leaders(
        self, part: np.ndarray, sources: np.ndarray, targets: np.ndarray
    ) -> np.ndarray:
        own = np.bincount(part, self._is_leader).astype(int).tolist()
        shape, apart = (len(own),) * 2, part[sources] != part[targets]
        links = sparse.csr_array(
            (apart[apart], (part[sources[apart]], part[targets[apart]])), shape
        )
        most, ends, following = own.copy(), links.indptr.tolist(), links.indices.tolist()
        for number in np.flatnonzero(np.diff(links.indptr)).tolist():
            most[number] += max(map(most.__getitem__, following[ends[number] : ends[number + 1]]))
        return np.array(most)[part]

    def _exact(self, rows: np.ndarray, columns: np.ndarray) -> list[fmpq]:
        values = self._network.exact(rows, columns)
        if not all(isinstance(x, Exact) for x in values):
            raise UndecidedError("the eigenvalue that matters is multiple, with irrational entries")
        shift = fmpq(*self._network.exact_shift.as_integer_ratio())
        return [fmpq(*x.as_integer_ratio()) + shift for x in values]


def _bits(series: fmpq_poly) -> int:
    return len(series) * (series.numer().height_bits() + series.denom().bit_length())


def _rank(entries: _Entries, chains: _Chains) -> int:
    """The sum of the ranks of the blocks that share no row and no column."""
    rows, columns = np.array(list(entries)).T
    size = max(rows.max(), columns.max()) + 1
    links = sparse.csr_array((np.ones(len(rows)), (rows, columns + size)), (2 * size,) * 2)
    blocks: dict[int, list[tuple[int, int]]] = {}
    for number, cell in zip(graph.components(links)[rows].tolist(), entries, strict=True):
        blocks.setdefault(number, []).append(cell)
    rank = 0
    for cells in blocks.values():
        down, across = (
            {x: i for i, x in enumerate(set(axis))} for axis in zip(*cells, strict=True)
        )
        bits = max(entries[cell].height_bits() for cell in cells)
        # Fraction-free elimination: the numbers grow with each step.
        steps = min(len(down), len(across))
        chains.spend(len(down) * len(across) * (1 + steps**2 * bits // 10**5))
        block = fmpq_mat(len(down), len(across))
        for row, column in cells:
            block[down[row], across[column]] = entries[row, column]
        rank += block.rank()
    return rank


def _as_limit(entries: _Entries, rank: int, size: int) -> WholeLimit:
    rows, columns = np.array(list(entries)).T
    values = list(entries.values())
    largest = max(map(abs, values))
    doubles = np.array([_double(x / largest) for x in values])
    signs = np.array([1 if x > 0 else -1 for x in values], dtype=np.int8)
    pivot = int(np.abs(doubles).argmax())
    sides: list[Any] = []
    for axis, other, turn in ((rows, columns, 1), (columns, rows, signs[pivot])):
        pattern, weights = np.zeros(size, dtype=np.int8), np.zeros(size)
        if rank == 1:  # u is a column, and v a row
            line = other == other[pivot]
            pattern[axis[line]], weights[axis[line]] = turn * signs[line], turn * doubles[line]
        else:
            pattern[axis], weights = 1, np.sqrt(np.bincount(axis, doubles**2, size))
        sides.append((pattern, weights))
    (row_signs, weights), (column_signs, reputations) = sides
    matrix = sparse.csr_array((doubles, (rows, columns)), (size, size))
    return WholeLimit(matrix, Pattern(rank, row_signs, column_signs, weights, reputations), entries)


def _double(number: fmpq) -> float:
    return int(number.p) / int(number.q)
