"""Searches in doubles for members of a set that behave differently. They only propose."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import object_array
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import UNKNOWN
from symbolic_balance.solutions.noise.uncertain_matrix import UncertainMatrix, moved
from symbolic_balance.solutions.sets.enclosure import first_mode, quietly
from symbolic_balance.solutions.sets.modes import Factors, Mode
from symbolic_balance.solutions.solution import solve

MAX_AGENTS = 1_000  # of a margin: its witness is a dense matrix of Fractions, to be certified

_EXAMPLES_UP_TO = 100  # agents; larger sets are not searched for members that never blow up
_RANDOM_CORNERS = 16

_SCREENED = 24  # agents whose gradient is computed; those with the faintest weights
_PURSUED = 3  # of them, by their first-order radius
_PROMISING = 1.25  # a first-order radius up to this multiple of the best so far is pursued
_MAX_STEPS = 6  # of Newton's method on the radius; 2 or 3 are usual
_TOLERANCE = 2.0**-12  # of a radius
_SMALLEST = 2.0**-36  # radius, beside entries near 1; a neutral agent changes at any radius
_LARGEST = 4.0
_FAINT = 2.0**-44  # a weight that doubles cannot sign


def only_some_blow_up(members: UncertainMatrix, model: Model) -> bool:
    """True if one member is proved to blow up, and another one not to."""
    centre = members.centre
    if centre.size > _EXAMPLES_UP_TO:
        return False
    doubles, proved = members.enclosing, set()
    for shares in _unlike_members(members, model):
        near = doubles.centre + shares.astype(float) * doubles.radii
        is_jacobi = model == "xxt" and not np.allclose(near, near.T, rtol=0, atol=_FAINT)
        if (is_jacobi or first_mode(near, is_jacobi=False) is not None) in proved:
            continue
        member = moved(centre, shares * members.exact_radii, "a member of the set")
        with suppress(UndecidedError):
            if (time := solve(member, model, certify=True).blowup_time(1)).certified:
                proved.add(time.lower is not None)
        if len(proved) == 2:
            return True
    return False


def _unlike_members(members: UncertainMatrix, model: Model) -> Iterator[np.ndarray]:
    """Each as the exact shares of the radii, from -1 to 1, by which it is off the centre."""
    size, radii = members.centre.size, members.exact_radii
    diagonal, ones = np.eye(size, dtype=int), np.ones((size, size), dtype=int)
    corners = [0 * ones, diagonal, -diagonal, ones, -ones, np.triu(ones) - np.tril(ones)]
    if mode := first_mode(members.enclosing.centre, is_jacobi=False):
        rising = np.sign(_whole(mode.rate_gradient())).astype(int)
        corners += [rising, -rising]
    for signs in np.random.default_rng(0).choice([-1, 1], (_RANDOM_CORNERS, size, size)):
        corners.append(signs - diagonal * signs + diagonal * signs[0, 0])
    for corner in corners:
        yield corner.astype(object)
    if model == "xxt" and members.centre.is_rational:
        # Only a symmetric member can last for ever.
        centre = object_array(members.centre.tolist())
        low, high = (centre + radii * sign for sign in (-1, 1))
        low, high = np.maximum(low, low.T), np.minimum(high, high.T)
        for rest in (
            (np.minimum(np.maximum(low, 0), high), low, high) if (low <= high).all() else ()
        ):
            yield (np.where(diagonal, low, rest) - centre) / np.where(radii == 0, 1, radii)


@dataclass(frozen=True)
class Change:
    """In doubles, somebody has changed sides at the centre plus ``radius`` times the signs."""

    radius: float
    signs: np.ndarray


class ChangeSearch:
    """For a centre with entries near 1, of which those under ``movable`` may move.

    ``sides`` has the true signs of u and, under X X, of v: 0 for a neutral agent, or UNKNOWN.
    """

    def __init__(
        self, centre: np.ndarray, movable: np.ndarray, is_jacobi: bool, sides: np.ndarray
    ) -> None:
        self._centre, self._movable, self._is_jacobi = centre, movable, is_jacobi
        self._known = sides != UNKNOWN
        self._sides = sides * self._known
        self._reference = self._sides[0]

    @quietly
    def changes(self) -> list[Change]:
        """The smallest radius first."""
        if (mode := first_mode(self._centre, self._is_jacobi)) is None:
            # Doubles see no simple mode, as at a Jordan block, which almost any noise breaks up.
            corners = [sign * self._movable for sign in (1, -1, -np.sign(self._centre))]
            return [Change(radius, x) for radius in (_SMALLEST, 1.0) for x in corners]
        found: list[Change] = []
        best = _LARGEST
        self._reference = mode.weights * (np.sign(mode.weights @ self._sides[0]) or 1)
        for estimate, side, agent in self._weakest(mode):
            if found and estimate > _PROMISING * best:
                break
            if change := self._flipped(mode, side, agent, best):
                found.append(change)
                best = change.radius
        for signs in self._other_ways(mode, best):
            if self._has_changed(best * (1 - 8 * _TOLERANCE), signs):
                best = self._bisected(0.0, best * (1 - 8 * _TOLERANCE), signs)
                found.append(Change(best, signs))
        return found[::-1]

    def _weakest(self, mode: Mode) -> list[tuple[float, int, int]]:
        """The first-order radii at which weights vanish, each with its side and its agent."""
        estimates = []
        for side, own in enumerate((mode, mode.T)[: len(self._sides)]):
            weights = np.abs(own.weights)
            exposure = (self._movable.T if side else self._movable) @ weights + _FAINT**2
            order = np.argsort(np.where(exposure > _FAINT, weights / exposure, math.inf))
            order = order[self._known[side, order]]
            for agent in order[:_SCREENED].tolist():
                with suppress(np.linalg.LinAlgError):
                    weight, gradient = self._weight(mode, side, agent)
                    if (slope := np.abs(gradient).sum()) > _FAINT:
                        estimates.append((abs(weight) / slope, side, agent))
        return sorted(estimates)[:_PURSUED]

    def _weight(self, mode: Mode, side: int, agent: int) -> tuple[float, np.ndarray]:
        """An entry of u or v, positive on the agent's present side, and its gradient."""
        own = mode.T if side else mode
        sign = np.sign(mode.weights @ self._reference) * (self._sides[side, agent] or 1)
        gradient = _whole(own.weight_gradient(agent))
        weight = own.weights[agent] / np.linalg.norm(own.weights)
        return sign * weight, sign * (gradient.T if side else gradient) * self._movable

    def _flipped(self, mode: Mode, side: int, agent: int, most: float) -> Change | None:
        """Each step goes to the nearest zero of the weight's tangent plane, which is a corner."""
        radius, signs, settled = 0.0, np.zeros_like(self._centre), False
        current: Mode | None = mode
        with suppress(np.linalg.LinAlgError):
            for _ in range(_MAX_STEPS):
                if current is None:
                    break
                weight, gradient = self._weight(current, side, agent)
                target = (weight - radius * (gradient * signs).sum()) / np.abs(gradient).sum()
                if not math.isfinite(target) or (radius and not target > radius / 4):
                    break
                previous, radius, signs = (
                    radius,
                    min(max(target, _SMALLEST), most),
                    -np.sign(gradient),
                )
                # The next step would be about the square of this one.
                if settled := abs(radius - previous) <= math.sqrt(_TOLERANCE) * radius:
                    break
                current = first_mode(self._centre + radius * signs, self._is_jacobi)
        low, step = 0.0, _TOLERANCE
        while radius and low < most:
            high = min(radius * (1 + step), most)
            if self._has_changed(high, signs):
                exact = settled and not low and radius < most
                return Change(high if exact else self._bisected(low, high, signs), signs)
            low, step = high, 8 * step
        return None

    def _other_ways(self, mode: Mode, most: float) -> Iterator[np.ndarray]:
        """Corners towards which the mode may be overtaken or lost, within ``most`` or about so."""
        centre, movable, rising = self._centre, self._movable, _whole(mode.rate_gradient())
        ways = [(mode.value, -rising)]  # each a distance, and the gradient that covers it
        with suppress(np.linalg.LinAlgError):
            # Under X X^T, the modes of the symmetric part stand in for the rivals.
            values, right = np.linalg.eig((centre + centre.T) / 2 if self._is_jacobi else centre)
            left = np.linalg.inv(right)
            top = values.real.max() if self._is_jacobi else mode.value
            for k in np.argsort(np.abs(values - top))[1 : 1 + _PURSUED].tolist():
                ways.append((top - values[k].real, np.outer(left[k], right[:, k]).real - rising))
            for k in np.flatnonzero((values.imag > 0) & (values.real > top))[:_SCREENED]:
                # Two conjugates meet on the axis at half of their first-order radius.
                ways.append((values[k].imag / 2, -np.outer(left[k], right[:, k]).imag))
        for distance, gradient in ways:
            if distance < 2 * most * np.abs(gradient * movable).sum():
                yield np.sign(gradient) * movable
        if most == _LARGEST:
            limit = np.outer(self._sides[0], self._sides[-1])
            against = np.where(limit == 0, np.sign(centre), -limit)
            yield from (x * movable for x in (against, -np.sign(centre), -np.eye(len(centre))))

    def _bisected(self, low: float, high: float, signs: np.ndarray) -> float:
        while high - low > 2 * _TOLERANCE * high and high > _SMALLEST:
            middle = (low + high) / 2
            low, high = (low, middle) if self._has_changed(middle, signs) else (middle, high)
        return high

    def _has_changed(self, radius: float, signs: np.ndarray) -> bool:
        if (mode := first_mode(self._centre + radius * signs, self._is_jacobi)) is None:
            return True
        weights = np.array([own.weights for own in (mode, mode.T)[: len(self._sides)]])
        weights *= np.sign(weights[0] @ self._reference) or 1
        signed = np.abs(weights) > _FAINT * np.abs(weights).max(axis=1, keepdims=True)
        if not signed[0] @ np.abs(self._sides[0]):  # another part of the network has taken over
            return True
        return bool((signed & self._known & (np.sign(weights) != self._sides)).any())


def _whole(factors: Factors) -> np.ndarray:
    return factors[0].T @ factors[1]
