"""The certificate for a set of matrices: what is true of the time and the signs of every member."""

from __future__ import annotations

import math
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symbolic_balance.arithmetic.bounded import Bounded, above
from symbolic_balance.errors import UndecidedError
from symbolic_balance.models import Model
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.answers import Pattern
from symbolic_balance.solutions.sets import wide
from symbolic_balance.solutions.sets.expansion import Affine, Confinement, Expansion
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.solutions.sets.modes import JacobiMode, Mode, PlainMode
from symbolic_balance.solutions.sets.operators import dot, length
from symbolic_balance.solutions.sets.resolvent import Resolvent, below

quietly = np.errstate(all="ignore")  # an overflow or a NaN fails the inequality that it enters


class Trouble(Enum):
    """Why the limit is not known for the whole set."""

    GAP = "The gap to the next mode may close within this set, so that mode may blow up first."
    BLOWUP = "The blow-up may be lost within this set."
    SINGULAR = "Nothing in this set blows up, but a member may be singular and have another limit."


def enclose(members: MatrixSet, model: Model) -> Enclosure:
    """Each part of the answer is worked out when it is first asked for."""
    return Enclosure(Analysis(members, model))


class Analysis:
    """The work at the centre, which serves the set and every stretched copy of it."""

    @quietly
    def __init__(self, members: MatrixSet, model: Model, *, balance: bool = True) -> None:
        self.is_jacobi = model == "xxt" and not members.symmetric
        self.is_symmetric = self.is_jacobi or members.symmetric  # of the operator
        self.members, self.scaling = members, np.ones(members.size)
        if balance and not self.is_symmetric:
            self.members, self.scaling = members.balanced()
        mode = first_mode(self.members.centre, self.is_jacobi, members.symmetric)
        self.right = None if mode is None else Expansion(self.members, mode)

    @cached_property
    def left(self) -> Expansion | None:
        """The same for the transposes, whose eigenvectors are the reputations."""
        if self.is_symmetric or self.right is None:
            return self.right
        return Expansion(self.members.T, self.right.mode.T)


@quietly
def first_mode(matrix: Any, is_jacobi: bool, symmetric: bool = False) -> Mode | None:
    """None if doubles find no blow-up."""
    mode: Mode | None
    try:
        if isinstance(matrix, np.ndarray):
            mode = JacobiMode(matrix) if is_jacobi else PlainMode.of(matrix, symmetric)
        else:
            from symbolic_balance.solutions.sets.sparse import SparseMode

            mode = SparseMode.of(matrix, is_jacobi, symmetric)
    except (np.linalg.LinAlgError, UndecidedError):
        return None
    if mode is None or not (mode.value > 0 and np.isfinite(mode.x + mode.v).all()):
        return None
    return mode


class Enclosure:
    """What holds for every member, after the set is stretched about its centre by ``stretch``."""

    def __init__(self, analysis: Analysis, stretch: float = 1.0) -> None:
        self._analysis, self._stretch = analysis, stretch
        self.members = analysis.members

    @property
    def blows_up(self) -> bool | None:
        """True for all members, False for none, and None if neither is proved."""
        low, high = self.rates
        return True if low > 0 else None if high > 0 else False

    @property
    def lower(self) -> Fraction | None:
        """No member blows up earlier. None if none ever does."""
        return self.time_of(self.rates[1])

    @property
    def upper(self) -> Fraction | None:
        """Every member has blown up by then. None if that is not proved of any time."""
        return self.time_of(self.rates[0])

    @cached_property
    @quietly
    def rate(self) -> Affine | None:
        """1/t* in units of 2**exponent, if every member blows up by the same mode."""
        if self._confined is None or (right := self._analysis.right) is None:
            return None
        rate = right.rate(self._confined)
        return rate if rate.low > 0 else None

    @cached_property
    @quietly
    def rates(self) -> tuple[float, float]:
        """Bounds on 1/t* in the same units, with 0 for no blow-up."""
        if (rate := self.rate) is None:
            return self._wide_rates()
        return float(rate.low), float(rate.high)

    @cached_property
    @quietly
    def sharpest_rates(self) -> tuple[float, float]:
        """The same with every bound that we know, which pays for a wide set."""
        if self.rate is None:
            return self.rates
        (low, high), (other_low, other_high) = self.rates, self._wide_rates()
        return max(low, other_low), min(high, other_high)

    @property
    def weights(self) -> Affine | None:
        """u, up to a positive factor for each member, where its limit is u v^T."""
        return self._factors and self._factors[0]

    @property
    def reputations(self) -> Affine | None:
        return self._factors and self._factors[1]

    @cached_property
    @quietly
    def pattern(self) -> Pattern | None:
        if self._factors:
            u, v = self._factors
            return Pattern(1, u.signs, v.signs, u.centre, v.centre)
        size = self.members.size
        if not self.members.ties.sum():
            zeros = np.zeros(size, dtype=np.int8)
            return Pattern(0, zeros, zeros, np.zeros(size), np.zeros(size))
        if self.blows_up is not False or not self._is_invertible():
            return None
        ones = np.ones(size, dtype=np.int8)  # the limit is -I
        columns = -ones if size == 1 else ones
        return Pattern(size, ones, columns, ones.astype(float), columns.astype(float))

    @property
    def trouble(self) -> Trouble | None:
        if self.pattern is not None:
            return None
        return {True: Trouble.GAP, None: Trouble.BLOWUP, False: Trouble.SINGULAR}[self.blows_up]

    @property
    def condition(self) -> float:
        """The rates of two members differ by at most this times the norm of their difference."""
        if self._analysis.is_symmetric:
            return 1.0
        if self._overlap is None:
            return math.inf
        overlap, right, left = self._overlap
        scaling = self._analysis.scaling
        return above((1 + right.eta) * (1 + left.eta) / overlap * scaling.max() / scaling.min())

    def time_of(self, rate: float) -> Fraction | None:
        if not rate > 0:
            return None
        return 1 / (Fraction(rate) * Fraction(2) ** self.members.exponent)

    @cached_property
    @quietly
    def _confined(self) -> Confinement | None:
        return self._confine(self._analysis.right)

    def _confine(self, expansion: Expansion | None) -> Confinement | None:
        try:
            return None if expansion is None else expansion.confine(self._stretch)
        except np.linalg.LinAlgError:
            return None

    @cached_property
    @quietly
    def _overlap(self) -> tuple[float, Confinement, Confinement] | None:
        """A positive bound below v . u for every member, whose eigenvalue is therefore simple."""
        right, first = self._confined, self._analysis.right
        if self.rate is None or right is None or first is None:
            return None
        if self._analysis.is_symmetric:
            return 1.0, right, right
        second = self._analysis.left
        if second is None or (left := self._confine(second)) is None:
            return None
        x, v = first.mode.x, second.mode.x
        apart = min(1.0, float(length(v - x)))
        lost = apart * (right.eta + left.eta) + right.eta * left.eta + (x.size + 2) * 2.0**-52
        overlap = below(float(dot(v, x)) - above(lost))
        return (overlap, right, left) if overlap > 0 else None

    @cached_property
    @quietly
    def _factors(self) -> tuple[Affine, Affine] | None:
        analysis = self._analysis
        if self._overlap is None or analysis.right is None or analysis.left is None:
            return None
        _, right, left = self._overlap
        zero_u, zero_v = self._zeros(analysis.right.mode, right, analysis.left.mode, left)
        try:
            u = _at_unit_length(analysis.right.weights(right, zero_u), analysis.scaling, zero_u)
            if analysis.is_symmetric:
                return u, u
            v = _at_unit_length(analysis.left.weights(left, zero_v), 1 / analysis.scaling, zero_v)
        except np.linalg.LinAlgError:
            return None
        return u, v

    def _zeros(
        self, first: Mode, right: Confinement, second: Mode, left: Confinement
    ) -> tuple[np.ndarray, np.ndarray]:
        """The weights and the reputations that vanish for every member, for want of ties."""
        ties, nobody = self.members.ties, np.zeros(self.members.size, dtype=bool)
        if self.members.is_complete:
            return nobody, nobody
        u, v = np.abs(first.x[0]), np.abs(second.x[0])
        anchor = int(np.minimum(u / right.eta, v / left.eta).argmax())
        if not (u[anchor] > right.eta and v[anchor] > left.eta):
            return nobody, nobody
        if not self._analysis.is_symmetric:
            return graph.x2_zeros(ties, anchor)
        part = graph.components(ties)
        zero = (part != part[anchor]) | graph.without_opinions(ties)
        return zero, zero

    @cached_property
    def _stretched(self) -> MatrixSet:
        return self.members.stretched(self._stretch)

    def _wide_rates(self) -> tuple[float, float]:
        """The norm stands in for an upper bound that fails, as a NaN would read as "never"."""
        try:
            low, high = self._rates_without_gap()
        except np.linalg.LinAlgError:
            low, high = 0.0, math.inf
        if not high < math.inf:
            high = above(Bounded(self._stretched.centre).norm + self._stretched.width)
        return low, high

    def _rates_without_gap(self) -> tuple[float, float]:
        analysis, members = self._analysis, self._stretched
        if members.size == 1 or not members.ties.sum():
            centre, spread = float(members.centre[0, 0]), float(members.spread[0, 0])
            low = wide.down(centre - spread) if centre > spread else 0.0
            return max(low, 0.0), wide.up(centre + spread) if centre > -spread else 0.0
        if members.is_sparse:
            if not analysis.is_jacobi and self._is_acyclic():
                return 0.0, 0.0
            right = analysis.right if analysis.is_symmetric else None
            return wide.sparse_rates(members, right, self._stretch)
        if not members.is_complete and len(parts := self._parts()) > 1:
            model: Model = "xxt" if analysis.is_jacobi else "x2"
            each = [enclose(members.among(part), model).sharpest_rates for part in parts]
            return max(low for low, _ in each), max(high for _, high in each)
        if analysis.is_symmetric:
            return wide.symmetric_rates(members, analysis.right, self._stretch)
        estimate = analysis.right.mode.value if analysis.right else 0.0
        low, high = wide.general_rates(members, estimate)
        if high > 0 and members.spread.any():
            lower, upper = wide.perron_corners(members)
            high = min(high, enclose(upper, "x2").rates[1])
            low = max(low, enclose(lower, "x2").rates[0]) if lower else low
        return low, high

    def _parts(self) -> list[np.ndarray]:
        """Groups of agents of which the first to blow up by itself gives the time."""
        connection = "weak" if self._analysis.is_jacobi else "strong"
        return graph.groups(graph.components(self.members.ties, connection))

    def _is_acyclic(self) -> bool:
        """Whether no chain of possible ties returns, so that every member is nilpotent."""
        ties = self.members.ties
        part = graph.components(ties, "strong")
        return bool(np.bincount(part).max() == 1 and not ties.diagonal().any())

    def _is_invertible(self) -> bool:
        members = self._stretched
        if members.is_sparse:
            return False
        parts = [np.arange(members.size)] if members.is_complete else self._parts()
        return all(
            Resolvent(Bounded(part.centre), symmetric=True).sigma(0.0) > part.width
            for part in map(members.among, parts)
        )


def _at_unit_length(weights: Affine, scaling: np.ndarray, zero: np.ndarray) -> Affine:
    bits = math.frexp(float(np.linalg.norm(weights.centre * scaling)))[1]
    return weights.times(np.where(zero, 0.0, np.ldexp(scaling, -bits)))
