"""From a list of ties to a sparse matrix: directions, and pairs that repeat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import MAX_TIES, LabelledMatrix
from symbolic_balance.readers.building.cell_values import are_rational, compacted, require_rational
from symbolic_balance.readers.options import DUPLICATE_RULES, Reading, counted
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.support.turns import sympy_turn

_RULES: dict[str, Callable[[list[Fraction]], Any]] = {
    "sum": sum,
    "mean": lambda weights: sum(weights) / len(weights),
    "first": lambda weights: weights[0],
    "last": lambda weights: weights[-1],
    "min": min,
    "max": max,
}


class Conflict(InputError):
    """Two ties give one pair different weights."""


@dataclass
class Ties:
    """Who is tied to whom, in the order of the file. Each array has an item for each tie."""

    labels: tuple[str, ...]
    sources: np.ndarray
    targets: np.ndarray
    mutual: np.ndarray  # whether the file says that the tie holds both ways
    lines: np.ndarray | None = None
    unit: str = "Line"
    directed: bool = False  # whether the source says outright that its one-way ties are so

    @classmethod
    def of(cls, labels: Sequence[str], records: Sequence[int]) -> "Ties":
        """From a flat run of four numbers a tie: source, target, mutual and line."""
        sources, targets, mutual, lines = np.asarray(records, dtype=np.int64).reshape(-1, 4).T
        return cls(tuple(labels), sources, targets, mutual.astype(bool), lines)

    def __len__(self) -> int:
        return len(self.sources)

    def place(self, tie: int) -> str:
        if self.lines is not None and self.unit != "Edge":
            return f"{self.unit} {self.lines[tie]}"
        ends = (quoted(self.labels[end[tie]]) for end in (self.sources, self.targets))
        return "The edge from {} to {}".format(*ends)

    def only(self, chosen: np.ndarray) -> "Ties":
        lines = None if self.lines is None else self.lines[chosen]
        ends = self.sources[chosen], self.targets[chosen]
        return Ties(self.labels, *ends, self.mutual[chosen], lines, self.unit, self.directed)


def check_tie_count(count: int) -> None:
    if count > MAX_TIES:
        raise LimitError(
            f"A network may have {MAX_TIES:,} ties, and this one has {count:,}. "
            "Analyse a part of it."
        )


def sparse_matrix(
    ties: Ties, weights: np.ndarray, reading: Reading, kind: str, *details: str
) -> LabelledMatrix:
    """The matrix of the ties, described as ``kind``, its direction and ``details``."""
    check_tie_count(len(ties))
    mutual = ties.mutual | bool(reading.undirected)
    mirrored = np.flatnonzero(mutual & (ties.sources != ties.targets))
    origin = np.concatenate([np.arange(len(ties)), mirrored])
    rows = np.concatenate([ties.sources, ties.targets[mirrored]]).astype(np.int64)
    columns = np.concatenate([ties.targets, ties.sources[mirrored]]).astype(np.int64)
    size = len(ties.labels)
    keys = rows * size + columns
    order = np.argsort(keys)
    if not np.diff(keys[order]).all():  # pairs repeat, so the order of the file matters
        order = np.lexsort((origin, keys))
    keys, origin = keys[order], origin[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    weights = compacted(weights)
    values = weights[origin[starts]]
    if len(starts) < len(keys):
        values = _combined(ties, weights, origin, starts, reading)
    present = values != 0
    rows, columns = np.divmod(keys[starts][present], max(size, 1))
    if not mutual.any():
        _note_one_way(rows, columns, ties, reading)
    direction = "directed" if not mutual.any() else "undirected" if mutual.all() else "mixed"
    read_as = ", ".join([kind, direction, counted(len(ties), "tie"), *filter(None, details)])
    return LabelledMatrix(ties.labels, values[present], (rows, columns), read_as=read_as)


def _note_one_way(rows: np.ndarray, columns: np.ndarray, ties: Ties, reading: Reading) -> None:
    size, between = len(ties.labels), rows != columns
    forward, back = (rows * size + columns)[between], (columns * size + rows)[between]
    if len(forward) and np.diff(np.sort(np.concatenate([forward, back]))).all():
        reading.note(
            "The ties were read as directed, and none is returned. "
            "If each holds in both directions, give --undirected.",
            routine=ties.directed,
        )


def _combined(
    ties: Ties, weights: np.ndarray, origin: np.ndarray, starts: np.ndarray, reading: Reading
) -> np.ndarray:
    """One value for each run of ``origin``, which lists the ties that fall in the same cell."""
    sizes = np.diff(starts, append=len(origin))
    firsts = np.repeat(origin[starts], sizes)
    differs = weights[origin] != weights[firsts]
    values = weights[origin[starts]]
    repeats = np.unique(origin[origin != firsts])
    if reading.duplicates is None:
        if differs.any():
            earliest = np.flatnonzero(differs)[np.argmin(origin[differs])]
            run = np.searchsorted(starts, earliest, side="right") - 1
            raise _conflict(ties, weights, origin[starts[run] : starts[run] + sizes[run]])
        if ties.lines is not None:
            reading.note(
                f"{ties.place(repeats[0])} repeats an earlier tie with the same weight "
                f"({counted(len(repeats), 'repeat')} in all). Each pair counts once; "
                "--duplicates sum adds them."
            )
        return values
    values = values.astype(object)
    changed = sizes > 1 if reading.duplicates == "sum" else np.logical_or.reduceat(differs, starts)
    for run in np.flatnonzero(changed).tolist():
        members = weights[origin[starts[run] : starts[run] + sizes[run]]]
        require_rational(members, "be combined by --duplicates")
        values[run] = _RULES[reading.duplicates](list(map(Fraction, members.tolist())))
    reading.note(
        f"Pairs that repeat ({counted(len(repeats), 'repeat')} in all) were combined by "
        f"--duplicates {reading.duplicates}."
    )
    return compacted(values)


def _conflict(ties: Ties, weights: np.ndarray, members: np.ndarray) -> Conflict:
    ends = ties.sources[members[0]], ties.targets[members[0]]
    source, target = (quoted(ties.labels[end]) for end in ends)
    with sympy_turn():
        shown = listed([str(weight).removesuffix(".0") for weight in weights[members].tolist()], 6)
    where = "The entries"
    if ties.lines is not None:
        where = f"{ties.unit}s {listed(list(map(str, ties.lines[members])), 6)}"
    remedy = f", or combine them with --duplicates {'|'.join(DUPLICATE_RULES)}"
    return Conflict(
        f"{where} give the pair {source}, {target} conflicting weights: {shown}. "
        f"Keep one{remedy * are_rational(weights[members])}."
    )
