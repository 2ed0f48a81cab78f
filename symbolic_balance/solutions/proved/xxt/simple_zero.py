"""X' = X X^T when the zero of M(t) = D cot(D t) - S is simple and doubles can see its gap.

Doubles prove, once, that the second eigenvalue of M is at least g > 0 up to a time just past t*.
Newton's method then refines t and u = Delta y, with a Jacobian in doubles and the residual
r = M u = C y - S u in balls, which takes only products with vectors. If rho = |r|/|u| < g, the
smallest eigenvalue of M(t) is within rho of 0, and so 1/t* is within rho of 1/t.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import (
    column,
    magnitude,
    norm,
    norm_above,
    widened,
    within,
)
from symbolic_balance.arithmetic.bounded import Bounded, above, eye, top_eigenvalue_above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.solutions.estimated.dense_pole import Pole, cosines_and_sines, xxt_pole
from symbolic_balance.solutions.proved.newton import Newton
from symbolic_balance.solutions.proved.route import Limit, NotApplicable, has_bits
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt.structure import Structure

_MARGIN = 1 + 2.0**-32  # the gap is proved up to this multiple of the time that doubles found
_MAX_TERMS = 300  # of the cotangent's series; more are needed only close to its pole
_MAX_BITS_PER_AGENT = 120  # past this, the walk's quadratic convergence wins
_USUAL_BITS = 200  # B is costly, so its first form already serves the default of 30 digits
_LONGEST = 1e12  # in the time scale of X0; doubles see no gap in a slower blow-up


@dataclass(frozen=True)
class _Iterate:
    time: arb
    y: arb_mat
    u: arb_mat
    residual: arb_mat


class SimpleZero:
    doubt = None

    def __init__(self, start: Start) -> None:
        self._start, self._structure = start, Structure(start)
        pole = xxt_pole(start.doubles)
        time = float(pole.time)
        if not time < _LONGEST:
            raise NotApplicable
        self._horizon = time * _MARGIN
        self._angle, self._gap = _prove_gap(start.bounded, pole, self._horizon)
        jacobian, y = _jacobian(start.doubles, pole)
        self._newton = Newton(jacobian)
        self._iterate = _Iterate(arb(time), column(y), column(y), column(y))
        self._rho: arb | None = None
        # Radii grow along the series by up to about e^sqrt(n).
        self._guard_bits = 24 + 2 * math.isqrt(start.size)
        self._forms: tuple[int, arb_mat, arb_mat] | None = None

    def time(self, bits: int) -> arb:
        rho = self._refine(bits + math.frexp(self._horizon)[1] + 2)
        with precision(bits + self._guard_bits):
            return self._time_ball(rho)

    def limit(self, bits: int) -> Limit:
        with precision(53):
            # M changes by at most (x/sin x)^2 for each unit of 1/t, with x >= w t.
            slope = arb(self._angle).sinc() ** -2
            sensitivity = ((1 + slope) / self._gap).upper()
            amplification = (sensitivity * self._start.bounded.norm).upper()
        # |X0 u| = |Delta^-1 u| >= |u|/t
        rho = self._refine(bits + magnitude(amplification) + math.frexp(self._horizon)[1])
        with precision(bits + self._guard_bits + max(0, magnitude(amplification))):
            u = self._iterate.u
            # The distance from u to the kernel of M(t*) is at most (1 + slope) rho |u| / g.
            w = widened(self._start.balls() * u, amplification * rho * norm_above(u))
            kernel = widened(u, sensitivity * rho * norm_above(u))

            def share(projector: arb_mat) -> arb:
                return (kernel.transpose() * projector * kernel)[0, 0] / norm(kernel) ** 2

            return self._structure.rank_one_limit(w.entries(), share, bits)

    def _time_ball(self, rho: arb) -> arb:
        return 1 / within(1 / self._iterate.time, rho)

    def _refine(self, bits: int) -> arb:
        """Refine until rho < 2**-bits, and check the hypotheses of the certificate."""
        if bits > _MAX_BITS_PER_AGENT * self._start.size:
            raise NotApplicable
        final = max(bits, 0) + 8
        while self._rho is None or not has_bits(self._rho, arb(1), bits):
            known = 0 if self._rho is None else -magnitude(self._rho)
            self._start.progress("Refining the blow-up time", max(known, 0), bits)
            # A step gains at most 53 bits, and the residual must show the next 53.
            self._step(min(max(known, 0) + 106, final + 53), final)
        with precision(final + self._guard_bits):
            times = self._time_ball(self._rho)
            if not (self._rho < self._gap and times > 0 and times < self._horizon):
                raise NotApplicable
        return self._rho

    def _step(self, bits: int, final: int) -> None:
        symmetric, square = self._operators(max(final + 53, _USUAL_BITS) + self._guard_bits)
        with precision(bits + self._guard_bits):
            time, y = self._iterate.time, self._iterate.y
            if self._rho is not None:
                change, time_change = self._newton.correction(self._iterate.residual)
                time, y = (time + time_change).mid(), (y + change).mid()
            if not 0 < time < self._horizon:
                raise NotApplicable
            cosine_y, u = _cosine_and_sine_times(square, time, y, self._angle, bits)
            residual = cosine_y - symmetric * u
            rho = (norm_above(residual) / norm(u)).upper()
        self._newton.require_progress(self._rho, rho)
        self._iterate, self._rho = _Iterate(time, y, u, residual), rho

    def _operators(self, bits: int) -> tuple[arb_mat, arb_mat]:
        """S and B, made again only when more bits are needed."""
        if self._forms is None or self._forms[0] < bits:
            with precision(bits):
                symmetric, skew = self._start.parts()
                self._forms = bits, symmetric, skew.transpose() * skew
        return self._forms[1:]


def _prove_gap(x: Bounded, pole: Pole, time: float) -> tuple[float, float]:
    """An angle with w t <= angle < pi, and a g > 0 below the second eigenvalue of M(t).

    t M(t) = I - t S - sum of 2 zeta(2k) Y^k over k >= 1, with Y = (t/pi)^2 B.
    """
    size = len(x.mid)
    skew = (x - x.T) * 0.5
    y = (skew.T @ skew) * (time / math.pi) ** 2
    ratio = above(max(top_eigenvalue_above(y), 0))
    expected = float(pole.values[1]) * time
    if not (ratio < 1 and expected > 0):
        raise NotApplicable
    # 2 zeta(2k) < 4, so this bounds the terms after the first `terms`.
    tails = (above(4 * ratio ** (k + 1) / (1 - ratio)) for k in range(_MAX_TERMS))
    terms, tail = next(((k, t) for k, t in enumerate(tails) if t < expected / 4), (None, 0))
    if terms is None:
        raise NotApplicable
    series = Bounded(np.zeros((size, size)), 0.0)
    for k in range(terms, 0, -1):
        with precision(64):
            coefficient = float(2 * arb(2 * k).zeta())
        series = y.times(series + eye(size) * coefficient, ratio)
    # Adding a term of rank one lifts the first eigenvalue no higher than the second was.
    kernel = Bounded(pole.vectors[:, :1] * math.sqrt(expected))
    lowered = series + (x + x.T) * (time / 2) - eye(size) - kernel @ kernel.T
    with precision(53):
        gap = (-arb(top_eigenvalue_above(lowered)) - tail) / time
        angle = (arb.pi() * arb(ratio).sqrt()).upper()
        if not (gap > 0 and angle < arb.pi()):
            raise NotApplicable
        return float(angle), float(gap.lower())


def _jacobian(x: np.ndarray, pole: Pole) -> tuple[np.ndarray, np.ndarray]:
    """The derivative of (C - S Delta) y in y and t, bordered by y; and y."""
    symmetric, modes = (x + x.T) / 2, pole.modes
    cosines, sines = cosines_and_sines(pole.frequencies, float(pole.time))
    y = modes.T @ pole.vectors[:, 0] / sines
    y /= np.linalg.norm(y)
    in_y = (modes * cosines - symmetric @ (modes * sines)) @ modes.T
    in_time = -modes @ (pole.frequencies**2 * sines * y) - symmetric @ (modes @ (cosines * y))
    y = modes @ y
    return np.block([[in_y, in_time[:, None]], [y, 0]]), y


def _cosine_and_sine_times(
    square: arb_mat, time: arb, y: arb_mat, angle: float, bits: int
) -> tuple[arb_mat, arb_mat]:
    """C y and Delta y by their series, given w t <= angle < pi."""
    term = cosine = sine = y
    order, factor, squared_angle = 0, -time * time, arb(angle) ** 2
    tail = squared_angle / 2
    while order < 2 or magnitude(tail) > -bits:
        order += 2
        term = square * term * (factor / (order * (order - 1)))
        cosine, sine = cosine + term, sine + term * (arb(1) / (order + 1))
        tail = tail * squared_angle / ((order + 1) * (order + 2))
    # From order 4 on, each term is at most pi^2/30 < 1/2 of the one before it.
    error = 2 * tail * norm_above(y)
    return widened(cosine, error), widened(sine, error) * time
