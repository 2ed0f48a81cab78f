"""What one cell of a sweep proves, and which parts of it are worth a closer look."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.solutions.sets.enclosure import Enclosure
from symbolic_balance.sweeps.boxes import Box
from symbolic_balance.sweeps.family import Family
from symbolic_balance.sweeps.forms import Undefined

UNDEFINED = "An entry may be infinite or not real."
UNSIGNED = "An agent's weight could not be told from zero."

# These three only decide where to stop looking. No proof depends on them.
_PROBED_FROM = Fraction(1, 16)  # of a range: a wider cell is cut even if its points fail too
_INNER_POINT = Fraction(382, 1000), Fraction(577, 1000)
_FAINT = 1e-8  # a weight of a unit vector that is no larger over a cell may be zero throughout


@dataclass(frozen=True)
class Signs:
    """A pattern as a key. At rank one, the first agent whose sign is known is positive."""

    blows_up: bool
    rank: int
    rows: bytes
    columns: bytes

    @classmethod
    def of(cls, blows_up: bool, rank: int, signs: np.ndarray) -> Signs:
        """From an array with the signs of the rows, then those of the columns."""
        known = signs[0][(np.abs(signs) == 1)[0] & (signs != UNKNOWN).all(axis=0)]
        if rank == 1 and len(known) and known[0] < 0:
            signs = np.where(signs == UNKNOWN, UNKNOWN, -signs)
        rows, columns = signs.astype(np.int8)
        return cls(blows_up, rank, rows.tobytes(), columns.tobytes())

    @property
    def array(self) -> np.ndarray:
        return np.frombuffer(self.rows + self.columns, np.int8).reshape(2, -1)

    @property
    def undecided(self) -> np.ndarray:
        return (self.array == UNKNOWN).any(axis=0)


@dataclass(frozen=True)
class Patch:
    """A closed box, and the signs that all its members share, if the leading mode is proved.

    ``trouble`` says why it is not proved. Without one, any agents that are still undecided are so
    at single points too, so that smaller boxes would not help.
    """

    box: Box
    signs: Signs | None
    trouble: str | None = None


@dataclass(frozen=True)
class Examiner:
    family: Family
    model: Model
    whole: Box
    tolerance: Fraction  # a cell with no side above this share of its range is not cut

    def __call__(self, box: Box) -> tuple[list[Patch], list[Box]]:
        widest = max(box.shares(self.whole))
        try:
            found = self.family.enclosure(box, self.model)
        except Undefined as undefined:
            if undefined.throughout or widest <= self.tolerance or self._fails_at_points(box):
                return [Patch(box, None, UNDEFINED)], []
            return [], self._halves(box)
        signs = _signs(found)
        if signs is None:
            if widest <= self.tolerance or self._fails_at_points(box):
                return [Patch(box, None, found.trouble.value if found.trouble else UNSIGNED)], []
            return [], self._halves(box)

        unknown = signs == UNKNOWN
        if unknown.any():
            unknown &= ~self._unknown_at_points(box, found, unknown)
        if not unknown.any() or widest <= self.tolerance:
            return [Patch(box, _key(found, signs), UNSIGNED if unknown.any() else None)], []
        if len(box.low) > 1 or found.weights is None:
            return [], self._halves(box)
        return self._around_zeros(box, found, signs, unknown)

    def _around_zeros(
        self, box: Box, found: Enclosure, signs: np.ndarray, unknown: np.ndarray
    ) -> tuple[list[Patch], list[Box]]:
        """Interval Newton: a weight within r of c + g e has that sign where |c + g e| > r."""
        ((low, high),) = box.sides
        middle, half = (low + high) / 2, (high - low) / 2
        lines, zones = {}, []
        for side, agent in np.argwhere(unknown):
            weights = (found.weights, found.reputations)[side]
            assert weights is not None
            terms = weights.centre[agent], weights.slopes[agent, 0], weights.remainder[agent]
            if not (np.isfinite(terms).all() and terms[1]):
                return [], self._halves(box)
            centre, slope, remainder = map(Fraction, map(float, terms))
            zero, doubt = middle - half * centre / slope, half * remainder / abs(slope)
            lines[side, agent] = zero, 1 if slope > 0 else -1
            start, end = self._strictly_around(zero - doubt, zero + doubt)
            if start < high and end > low:
                zones.append((max(start, low), min(end, high)))

        edges = [low]  # of the proved stretches and the merged zones, in turn
        for start, end in sorted(zones):
            if len(edges) > 1 and start <= edges[-1]:
                edges[-1] = max(edges[-1], end)
            else:
                edges += [start, end]
        patches, parts = [], []
        for turn, (start, end) in enumerate(pairwise([*edges, high])):
            part = Box((start,), (end,))
            if turn % 2:
                parts += self._halves(part) if end - start > half else [part]
            elif start < end:
                here = signs.copy()
                for place, (zero, rising) in lines.items():
                    here[place] = rising if start > zero else -rising
                patches.append(Patch(part, _key(found, here)))
        return patches, parts

    def _strictly_around(self, low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
        """Short decimals, the one below ``low`` and the other above ``high``."""
        finest = self.tolerance * (self.whole.high[0] - self.whole.low[0])
        unit = _power_of_ten_below(max(high - low, finest) / 4)
        return (math.ceil(low / unit) - 1) * unit, (math.floor(high / unit) + 1) * unit

    def _halves(self, box: Box) -> list[Box]:
        if len(box.low) > 1:
            return box.halves(self.whole)
        ((low, high),) = box.sides
        unit = _power_of_ten_below((high - low) / 4)
        cut = round((low + high) / 2 / unit) * unit
        return [Box((low,), (cut,)), Box((cut,), (high,))]

    def _fails_at_points(self, box: Box) -> bool:
        small = max(box.shares(self.whole)) <= _PROBED_FROM
        return small and all(signs is None for signs in self._at_points(box))

    def _unknown_at_points(self, box: Box, found: Enclosure, unknown: np.ndarray) -> np.ndarray:
        """The weights that are too faint for any cell, such as those that a symmetry cancels."""
        faint = unknown.copy()
        for side, weights in enumerate((found.weights, found.reputations)):
            if weights is not None:
                faint[side] &= np.abs(weights.centre) + np.abs(weights.slopes).sum(-1) < _FAINT
        points = self._at_points(box)
        while faint.any() and (signs := next(points, False)) is not False:
            faint &= signs is None or signs == UNKNOWN
        return faint

    def _at_points(self, box: Box) -> Iterator[np.ndarray | None]:
        for point in (box.point(*_INNER_POINT), *product(*box.sides)):
            try:
                yield _signs(self.family.enclosure(Box.at(point), self.model))
            except Undefined:
                yield None


def _signs(found: Enclosure) -> np.ndarray | None:
    if found.blows_up is None or found.pattern is None:
        return None
    return np.array([found.pattern.rows, found.pattern.columns])


def _key(found: Enclosure, signs: np.ndarray) -> Signs:
    assert found.pattern is not None
    return Signs.of(bool(found.blows_up), found.pattern.rank, signs)


def _power_of_ten_below(number: Fraction) -> Fraction:
    """Up to rounding, which does no harm: any unit gives a proof."""
    return Fraction(10) ** math.floor(math.log10(number.numerator) - math.log10(number.denominator))
