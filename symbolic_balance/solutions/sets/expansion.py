"""From the mode at the centre to that of every member: first order, and a proved remainder.

A member has the operator L + F, the eigenvalue ``value`` + Delta and the eigenvector x + y, with y
at right angles to x. The numbers in the comments are the steps of docs/theory/sets.rst.

Each method takes a ``stretch``, and then answers for the set stretched about its centre by that
factor. The costly terms are linear in it, so they are computed once.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symbolic_balance.arithmetic.bounded import above
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.solutions.sets.modes import Mode
from symbolic_balance.solutions.sets.operators import dot, length
from symbolic_balance.solutions.sets.resolvent import below

ALL_SLOPES_UP_TO = 64  # agents; above it, only those whom a cheaper bound leaves open get slopes
_MAX_WORK = 5e9  # agents with slopes, times blocks, times entries: some ten seconds
_CHUNK = 2**21  # doubles in one temporary array
_AMPLE = 200  # times the width: a larger clearance would change the bounds by under 1 %
_ROUNDING = 2.0**-22  # of a first-order term, relative to the norms of its factors
_MAX_ROUNDS = 30


@dataclass(frozen=True)
class Affine:
    """For every member, the true value is within ``remainder`` of centre + slopes . eps."""

    centre: Any
    slopes: np.ndarray
    remainder: Any

    @cached_property
    def radius(self) -> Any:
        total = np.abs(self.slopes).sum(axis=-1) + self.remainder
        return np.where(total == 0, 0.0, above(total))

    @property
    def low(self) -> Any:
        return np.nextafter(self.centre - self.radius, -math.inf)

    @property
    def high(self) -> Any:
        return np.nextafter(self.centre + self.radius, math.inf)

    @cached_property
    def signs(self) -> np.ndarray:
        proved = (np.abs(self.centre) > self.radius) | (self.radius == 0)
        return np.where(proved, np.sign(self.centre), UNKNOWN).astype(np.int8)

    def times(self, factors: np.ndarray) -> Affine:
        """Each agent's value times a power of two, or zero."""
        remainder = np.where(factors == 0, 0.0, above(self.remainder * factors))
        return Affine(self.centre * factors, self.slopes * factors[:, None], remainder)


@dataclass(frozen=True)
class Confinement:
    """Every member's largest real eigenvalue has |Delta| <= delta, and |y| <= eta."""

    stretch: float
    delta: float
    eta: float
    remainder: float  # at least |Delta - v . F x|


class Expansion:
    def __init__(self, members: MatrixSet, mode: Mode) -> None:
        self.members, self.mode = members, mode
        norms = sum(map(np.linalg.norm, members.directions)) + members.radii_norm
        self._rounding = above(_ROUNDING * float(norms))
        self._images = [mode.operator.apply(x, mode.x) for x in members.directions]
        self._terms: dict[int, np.ndarray] = {}

    def confine(self, stretch: float = 1.0) -> Confinement | None:
        """Steps 1 to 3. None if the other eigenvalues cannot be kept away."""
        mode, width = self.mode, above(stretch * self.members.width)
        push = above(stretch * self._push + mode.residual)
        first_order = above(stretch * self._first_order)
        pull, defect = above(stretch * self._pull), self._left_defect
        if not math.isfinite(first_order + pull + defect):
            return None
        clearance = mode.clearance(_AMPLE * (width + mode.residual) * float(length(mode.v)))
        skew, offset = self._obliqueness
        delta = first_order + defect
        for _ in range(_MAX_ROUNDS):
            delta *= 1 + 2.0**-8
            if not (room := below(clearance - above(delta + width))) > 0:
                return None
            eta = above(push / room)
            if not (tilt := above(offset + skew * eta)) < 1:
                return None
            second_order = above(pull * eta + defect * (1 + eta))
            needed = above((first_order + second_order) / (1 - tilt))
            if needed < delta:
                return Confinement(stretch, needed, eta, above(second_order + needed * tilt))
            delta = needed
        return None

    def rate(self, confined: Confinement) -> Affine:
        """Step 4: the largest real eigenvalue."""
        slopes, loose = self._rate_terms
        remainder = above(confined.stretch * loose + confined.remainder)
        return Affine(self.mode.value, confined.stretch * slopes, remainder)

    def weights(self, confined: Confinement, skipped: np.ndarray) -> Affine:
        """Steps 5 and 6: each agent's weight. Those that are skipped get no care."""
        size, count = self.members.size, len(self.members.directions)
        centre, slopes = self.mode.weights, np.zeros((size, count))
        if size <= ALL_SLOPES_UP_TO:
            found = Affine(centre, *self._first_order_weights(confined, np.arange(size)))
            if not (found.signs == UNKNOWN)[~skipped].any():
                return found
        remainder = self._drift(confined)
        ratios = np.abs(centre) / remainder
        open_agents = np.flatnonzero(~(ratios > 1 + 2.0**-20) & ~skipped)
        if size > ALL_SLOPES_UP_TO:
            work = self.mode.solve_cost * self.mode.operator.blocks * self.members.entries
            most = int(_MAX_WORK / work)
            agents = open_agents[np.argsort(-ratios[open_agents])[:most]]
        else:
            agents = np.arange(size)
        finer = Affine(centre[agents], *self._first_order_weights(confined, agents))
        better = finer.radius < remainder[agents]
        slopes[agents[better]] = finer.slopes[better]
        remainder[agents[better]] = finer.remainder[better]
        return Affine(centre, slopes, remainder)

    def rayleigh(self, stretch: float) -> tuple[float, float]:
        """For a symmetric L: bounds on x . (L + F) x - value, and on the rest of (L + F) x."""
        along = stretch * self._first_order + self.mode.residual
        return above(along), above(stretch * self._push + self.mode.residual)

    @cached_property
    def _rate_terms(self) -> tuple[np.ndarray, float]:
        """v . F x as slopes, and a bound on the rest."""
        slopes, loose = self._linear(self.mode.v[None])
        return slopes[0], float(loose[0])

    @cached_property
    def _first_order(self) -> float:
        slopes, loose = self._rate_terms
        return above(float(np.abs(slopes).sum()) + loose)

    @cached_property
    def _push(self) -> float:
        """At least the part of F x at right angles to x."""
        mode = self.mode
        total = sum(length(image - dot(image, mode.x) * mode.x) for image in self._images)
        total += length(mode.operator.reach(self.members.radii, mode.x)) + self._rounding
        return min(above(float(total)), above(self.members.width))

    @cached_property
    def _pull(self) -> float:
        return float(self._pulls(self.mode.v[None])[0])

    @cached_property
    def _left_defect(self) -> float:
        return float(self.mode.left_residual(self.mode.v))

    @cached_property
    def _obliqueness(self) -> tuple[float, float]:
        """At least |v - x| and |v . x - 1|."""
        x, v = self.mode.x, self.mode.v
        rounding = (x.size + 2) * 2.0**-52 * float(length(v))
        return above(float(length(v - x))), above(abs(float(dot(v, x)) - 1) + rounding)

    def _pulls(self, left: np.ndarray) -> np.ndarray:
        """At least |F^T h| for each h."""
        members, operator, lengths = self.members, self.mode.operator, length(left)
        total = (
            length(operator.reach(operator.transposed(members.radii), left))
            + self._rounding * lengths
        )
        for direction in members.directions:
            total += length(operator.apply(operator.transposed(direction), left))
        return above(np.minimum(total, members.width * lengths))

    def _linear(self, left: np.ndarray, rows: np.ndarray | None = None) -> tuple[Any, Any]:
        """h . F x for each h, plus (X - centre)_i . x_0 for its row: slopes, and the rest."""
        members, x = self.members, self.mode.x
        slopes = np.zeros((len(left), len(self._images)))
        for k, image in enumerate(self._images):
            slopes[:, k] = dot(left, image)
            if rows is not None:
                slopes[:, k] += members.directions[k][rows] @ x[0]
        first, second = self.mode.operator.gradient(left, x)
        loose = members.worst_case(first, second, rows, x[0])
        return slopes, above(loose + self._rounding * (length(left) + (rows is not None)))

    def _first_order_weights(self, confined: Confinement, agents: np.ndarray) -> tuple[Any, Any]:
        """Step 5: slopes and remainders."""
        missing = np.array([agent for agent in agents.tolist() if agent not in self._terms], int)
        chunk = max(1, _CHUNK // max(self.members.entries, self.mode.x.size * self.mode.solve_cost))
        for start in range(0, len(missing), chunk):
            part = missing[start : start + chunk]
            self._terms.update(zip(part.tolist(), self._agent_terms(part), strict=True))
        terms = np.array([self._terms[agent] for agent in agents.tolist()])
        terms = terms.reshape(len(agents), 5 + len(self._images))
        loose, lengths, pulls, defects, overlaps = terms[:, :5].T
        stretch, delta, eta = confined.stretch, confined.delta, confined.eta
        remainder = stretch * loose + (stretch * pulls + defects + delta * lengths) * eta
        remainder += lengths * self.mode.residual + delta * overlaps + self.mode.noise
        return stretch * terms[:, 5:], above(remainder)

    def _agent_terms(self, agents: np.ndarray) -> np.ndarray:
        mode = self.mode
        chosen = np.zeros((len(agents), self.members.size))
        chosen[np.arange(len(agents)), agents] = 1
        given = mode.sources(chosen)
        sources = given - mode.weights[agents, None, None] * mode.x
        left = mode.adjoints(sources)
        lengths, pulls = length(left), self._pulls(left)
        slopes, loose = self._linear(left, agents if mode.weighs_by_rows else None)
        if mode.weighs_by_rows:
            pulls = pulls + self.members.row_widths[agents]
        defects = mode.left_residual(left, sources) + 2.0**-50 * length(given)
        overlaps = np.abs(dot(left, mode.x)) + (mode.x.size + 2) * 2.0**-52 * lengths
        return np.column_stack([loose, lengths, pulls, defects, overlaps, slopes])

    def _drift(self, confined: Confinement) -> Any:
        """Step 6: how far each weight can move. It is small far from where the mode lives."""
        mode, members = self.mode, self.members
        sizes = abs(members.centre) + members.spread * confined.stretch
        own, coupling = np.linalg.norm(mode.x, axis=0), mode.operator.coupling(sizes)
        forcing = confined.stretch * (mode.operator.coupling(members.spread) @ own)
        forced = above(forcing + confined.delta * own + mode.residual)
        drift, least = np.full(members.size, confined.eta), below(mode.value - confined.delta)
        for _ in range(_MAX_ROUNDS if least > 0 else 0):
            drift, previous = np.minimum(drift, above((coupling @ drift + forced) / least)), drift
            if (drift > 0.9 * previous).all():
                break
        if not mode.weighs_by_rows:
            return drift
        by_norm = (members.row_norms + confined.stretch * members.row_widths) * confined.eta
        direct = confined.stretch * (members.spread @ np.abs(mode.x[0]))
        return above(np.minimum(sizes @ drift, by_norm) + direct + mode.noise)
