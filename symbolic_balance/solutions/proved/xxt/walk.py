"""X' = X X^T for any matrix: a walk towards the pole, in steps that provably stop short of it.

Z = e^(-tA) S(t) e^(tA) solves Z' = Z Z + B, with 0 <= B <= w^2 I, and such flows keep the
semidefinite order. So if the top eigenvalue of Z(t) lies between c > 0 and l, the time left is
at least atan2(w, l)/w and at most 1/c. The first bound is the next step. It shrinks the time left
quadratically, whatever the multiplicity of the pole.

Close to the pole, Z/c is nearly a projector, and the limit lies near it. The page
docs/theory/exact-arguments.rst has the argument in full.
"""

from dataclasses import dataclass

from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import (
    identity,
    magnitude,
    norm_above,
    power_of_two,
    radius,
    widened,
)
from symbolic_balance.arithmetic.bounded import top_eigenvalue_ball
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.proved.flow import riccati_at
from symbolic_balance.solutions.proved.route import Limit, NotApplicable, has_bits
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.xxt.structure import Structure

MAX_STEPS = 5_000  # each gains about 12 decimal orders at worst, and entries span up to 28,000
MAX_BITS = 2**22
_LEAST_GAIN = 40  # bits that a step aims to gain: about what a bound in doubles can give
_GUARD_BITS = 96
_NEARLY_PROJECTOR = 12  # bits; the error bound of the limit needs its two terms below 1/100


@dataclass(frozen=True)
class _Position:
    """The flow at a time that is proved to lie before the blow-up."""

    time: arb
    precision: int
    riccati: arb_mat  # Z
    rotation: arb_mat  # e^(tA)
    floor: arb  # c, exact; it bounds the top eigenvalue from below
    defect: arb  # at least |Z Z - c Z|
    step: arb  # at most the time left

    @property
    def closeness(self) -> int:
        """About how many bits of t* the time has."""
        return max(0, magnitude(self.time) - magnitude(self.step))


class Walk:
    doubt = None

    def __init__(self, start: Start) -> None:
        self._start, self._structure = start, Structure(start)
        self._extra_bits = 0
        with precision(_GUARD_BITS):
            symmetric, skew = start.parts()
            self._frequency = arb(0)
            if not start.is_symmetric:
                self._frequency = top_eigenvalue_ball(skew.transpose() * skew).sqrt().upper()
            if all(x.contains(0) for x in skew.entries()) and not _has_positive_top(symmetric):
                raise NotApplicable  # nothing says that there is a pole to walk to
        self._position = self._evaluate(arb(0), _LEAST_GAIN)

    def time(self, bits: int) -> arb:
        for _ in range(MAX_STEPS):
            here = self._position
            with precision(max(here.precision, bits + _GUARD_BITS)):
                if here.floor > 0:
                    ball = here.time + here.step.union(1 / here.floor)
                    if has_bits(ball.rad(), ball, bits):
                        return ball
            self._advance(bits // 2)  # the two bounds agree to twice the closeness
        raise _too_long()

    def limit(self, bits: int) -> Limit:
        bits = max(bits, _NEARLY_PROJECTOR) + self._start.size.bit_length()
        for _ in range(MAX_STEPS):
            here = self._position
            with precision(here.precision):
                if here.floor > 0:
                    # Bounds each entry of the limit's projector, less Z/c.
                    error = (6 * here.defect / here.floor + 2 * self._frequency) / here.floor
                    if has_bits(error, arb(1), bits):
                        return self._limit_near(here, error, bits)
            self._advance(bits)
        raise _too_long()

    def _limit_near(self, here: _Position, error: arb, bits: int) -> Limit:
        nearly = here.riccati * (1 / here.floor)
        unrotated = widened(nearly, error)
        projector = widened(here.rotation * nearly * here.rotation.transpose(), error)
        rank = round(float(unrotated.trace()))  # n times the error is far below 1/2

        def share(subspace: arb_mat) -> arb:
            return (subspace * unrotated).trace()

        time = here.time + here.step.union(1 / here.floor)
        if rank == 1:
            pivot = max(range(self._start.size), key=lambda i: projector[i, i].mid())
            return self._structure.rank_one_limit(projector.tolist()[pivot], share, time, bits)
        doubt = None
        if not self._structure.tie_is_proved(unrotated, time):
            doubt = (
                f"The rank and the outcome rest on a numerical tie: {rank} directions blow up "
                f"within about 1e-{int(here.closeness * 0.3)} of the same time, and nothing "
                "proves that they do so together."
            )
        return Limit(rank, self._structure.with_zeros(projector, share, bits), None, doubt)

    def _advance(self, wanted: int) -> None:
        here = self._position
        gain = max(_LEAST_GAIN, min(here.closeness, abs(wanted - here.closeness) + 16))
        closeness = here.closeness + gain
        self._start.progress("Approaching the blow-up", min(here.closeness, wanted), wanted)
        with precision(closeness + _GUARD_BITS):
            # Falling short on purpose keeps P as far from singular as the precision needs.
            time = (here.time + here.step * (1 - power_of_two(-gain))).lower()
        self._position = self._evaluate(time, closeness)

    def _evaluate(self, time: arb, closeness: int) -> _Position:
        """Z to ``closeness`` bits. Inverting P loses as many again."""
        while (bits := 2 * closeness + _GUARD_BITS + self._extra_bits) <= MAX_BITS:
            with precision(bits):
                symmetric, skew = self._start.parts()
                try:
                    riccati, rotation = (
                        (symmetric, identity(self._start.size))
                        if time.is_zero()
                        else riccati_at(symmetric, skew, time)
                    )
                except ZeroDivisionError:
                    pass
                else:
                    size = norm_above(riccati.mid()) + self._frequency
                    if has_bits(radius(riccati), size, closeness + 16):
                        return _Position(time, bits, riccati, rotation, *self._bounds(riccati))
            self._extra_bits += bits // 2
        raise UndecidedError(
            f"The blow-up could not be approached within the cap of {MAX_BITS:,} bits. "
            "Ask for fewer digits, or round the entries."
        )

    def _bounds(self, riccati: arb_mat) -> tuple[arb, arb, arb]:
        """The floor c, the defect and the step."""
        square = riccati * riccati
        # A mean of the eigenvalues, weighted by their squares, is at most the top one.
        mean = (square * riccati).trace() / square.trace()
        floor = mean.lower() if mean > 0 else arb(0)
        defect = norm_above(square - riccati * floor)
        # Each eigenvalue z has z (z - c) <= defect.
        root = (floor + (floor * floor + 4 * defect).sqrt()) / 2
        ceiling = min(top_eigenvalue_ball(riccati), root.upper())
        w = self._frequency
        step = 1 / ceiling if w.is_zero() else arb.atan2(w, ceiling) / w
        return floor, defect, step.lower()


def _has_positive_top(symmetric: arb_mat) -> bool:
    """A judgement in doubles. It only chooses the route, so it needs no proof."""
    return top_eigenvalue_ball(symmetric.mid()) > norm_above(symmetric) * 1e-8


def _too_long() -> UndecidedError:
    return UndecidedError(
        f"The blow-up was not reached within the cap of {MAX_STEPS:,} steps. "
        "Bring the sizes of the entries closer together."
    )
