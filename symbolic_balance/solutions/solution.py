"""``solve``, and the solution that answers each question when it is asked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import mpmath
import numpy as np

from symbolic_balance.arithmetic.decimals import decimal_text
from symbolic_balance.arithmetic.entries import approximation
from symbolic_balance.errors import InputError, LimitError, PastBlowupError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.models import EQUATIONS, Model, as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.answers import Pattern, TimeFinding
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.trajectory import double_flow
from symbolic_balance.solutions.outcome import Outcome, describe, html_table, outcome_of
from symbolic_balance.solutions.proved import effort
from symbolic_balance.solutions.proved.prover import Prover
from symbolic_balance.solutions.proved.route import BeyondProof, NotProved
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.times import GUARD_DIGITS, BlowupTime
from symbolic_balance.support.on_demand import from_report
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent
from symbolic_balance.support.result_matrix import ResultMatrix, check_mpmath_size
from symbolic_balance.support.scalars import Exact, as_digits, as_entry, as_fraction
from symbolic_balance.support.text import quoted
from symbolic_balance.support.warning import warn

if TYPE_CHECKING:
    from symbolic_balance.solutions.estimated.estimator import Estimator
    from symbolic_balance.solutions.noise.margin import Margin
    from symbolic_balance.solutions.noise.sensitivity import Sensitivity

Answer = TypeVar("Answer")

RESCUE_UP_TO = 500  # agents; a matrix that defeats doubles then gets every proof after all
MAX_TRAJECTORY_ENTRIES = 250_000_000  # 2 GB
_TRAJECTORY_DIGITS = 6  # above 250 agents, a trajectory with fewer comes with a warning
_MAX_GROWTH = 1e3  # for each agent; a trajectory that loses more is redone in balls


def solve(
    matrix: Any,
    model: str = "xxt",
    *,
    shift: Any = None,
    radius: Any = None,
    ties_only: bool = False,
    certify: bool | None = None,
    progress: Progress | bool | None = silent,
) -> Solution:
    """The solution of X' = X X (``model="x2"``) or X' = X X^T (``"xxt"``) from ``matrix``.

    Args:
        matrix: Nested lists, a numpy array, a sympy or mpmath matrix, a scipy sparse array, a
            networkx graph, a pandas frame, or what :func:`read` returns. Text is exact: ``"0.1"``
            is one tenth. A float is its exact binary value.
        model: ``"x2"`` or ``"xxt"``.
        shift: Added exactly to every entry, the diagonal included.
        radius: How far each entry may be from the one given: a number, or a matrix in which 0
            keeps an entry exact. Entries may also be ``flint.arb`` or ``mpmath.iv`` intervals.
            The result is then a :class:`SetSolution`, whose answers hold for all those matrices.
        ties_only: Gives the radius only to the entries that are not 0 before the shift.
        certify: By default, results are certified up to 1,000 dense agents or 300,000 ties, and
            are in double precision where no proof applies. True asks for the certificate at any
            size, and False for double precision.
        progress: Called as ``progress(stage, done, total)`` during long work. True draws a bar.

    >>> solution = solve([[1, 4], [1, 1]], model="xxt")
    >>> solution.blowup_time(digits=20)
    <BlowupTime 0.26992785752338894887, certified>
    >>> solution.outcome().factions
    [['1', '2'], []]
    """
    if certify not in (None, True, False):
        raise InputError(f"certify must be True, False or None, not {quoted(certify)}.")
    if hasattr(type(matrix), "_solve_members"):  # what `everywhere` hands to a test
        return matrix._solve_members(as_model(model), shift=shift, radius=radius)
    start = as_matrix(matrix) if shift is None else as_matrix(matrix).shifted(shift)
    if radius is not None or ties_only or start.has_intervals:
        from symbolic_balance.solutions.noise.set_solution import SetSolution
        from symbolic_balance.solutions.noise.uncertain_matrix import UncertainMatrix

        members = UncertainMatrix.of(start, radius, ties_only)
        if members.radii:
            return SetSolution(members, as_model(model), certify, as_progress(progress))
    return Solution(start, as_model(model), certify, as_progress(progress))


@closes_bar
class Solution:
    """One matrix under one model. :func:`solve` makes one.

    Attributes:
        matrix: X0, as a :class:`LabelledMatrix`.
        model: ``"x2"`` or ``"xxt"``.
    """

    def __init__(
        self, matrix: LabelledMatrix, model: Model, certify: bool | None, progress: Progress
    ) -> None:
        self.matrix, self.model, self._progress = matrix, model, progress
        self._certify = certify
        self._effort = effort.ON_REQUEST if certify else effort.DEFAULT
        # Whether X(t) is evaluated in balls, and every route is open.
        self._in_balls = certify is not False and matrix.size <= self._effort.agents_in_balls

    def blowup_time(self, digits: int = 30) -> BlowupTime:
        """The first blow-up, to ``digits`` significant digits."""
        digits = as_digits(digits)
        if self.matrix.free_symbols:
            found = None
        elif self._is_zero:
            found = TimeFinding(None, digits)
        else:
            found = self._ask(lambda solver: solver.time(digits + GUARD_DIGITS))
        return BlowupTime(self.matrix, self.model, digits, found, self.blowup_time)

    def outcome(self) -> Outcome:
        """Whether the limit is balanced, and who ends in which faction."""
        if self._is_zero:
            signs, weights = np.zeros(self.matrix.size, dtype=np.int8), np.zeros(self.matrix.size)
            pattern = Pattern(0, signs, signs, weights, weights)
        else:
            pattern = self._ask(lambda solver: solver.pattern())
        return outcome_of(pattern, self.matrix.labels, self.matrix.nodes)

    def limit(self, digits: int = 30) -> mpmath.matrix:
        """The limit of ``X/|X|`` at the blow-up, or for large t if there is none.

        Each entry has ``digits`` significant digits, unless it is below 10**-(2 digits) of the
        norm. One that cannot be told from zero is 0. A warning says when that may not hold: in
        double precision, or at a numerical tie.
        """
        digits = as_digits(digits)
        if self._is_zero:
            raise InputError("X0 = 0 stays zero, so X/|X| has no limit. Give a nonzero matrix.")
        check_mpmath_size(self.matrix.size)
        limit, doubt = self._ask(lambda solver: solver.limit(digits))
        if doubt:
            warn(doubt)
        return limit

    def at(self, time: Any, digits: int = 30) -> mpmath.matrix:
        """X(t), with the digits of :meth:`limit`. The time is exact, as an entry is."""
        digits, time = as_digits(digits), _as_time(time)
        if self._is_zero:
            return ResultMatrix(self.matrix.size)
        self._require_before_blowup(time)
        if self._in_balls:
            return self._prover.at(time, digits)
        from symbolic_balance.solutions.estimated.estimator import as_mpmath

        check_mpmath_size(self.matrix.size)
        return as_mpmath(self._in_doubles([time], digits)[0])

    def trajectory(self, times: Iterable[Any]) -> np.ndarray:
        """X at each time, as a float64 array of shape (times, n, n).

        Up to 250 agents, a time at which doubles would lose digits is evaluated in balls.
        """
        if isinstance(times, str) or not np.iterable(times):
            raise InputError(f"{quoted(times)} is not a list of times. For one time, use at().")
        size, moments = self.matrix.size, list(times)
        check_size(size, dense=True)
        if len(moments) * size**2 > MAX_TRAJECTORY_ENTRIES:
            raise LimitError(
                f"A trajectory may have {MAX_TRAJECTORY_ENTRIES:,} entries, and this one has "
                f"{len(moments) * size**2:,}. Ask for fewer times at once."
            )
        moments = [_as_time(time) for time in moments]
        if self._is_zero or not moments:
            return np.zeros((len(moments), size, size))
        rational = [time for time in moments if isinstance(time, Fraction)]
        for time in {max(rational, default=Fraction(0)), *set(moments).difference(rational)}:
            self._require_before_blowup(time)
        return self._in_doubles(moments, _TRAJECTORY_DIGITS)

    def closed_form(self) -> Any:
        """X(t) as a sympy Matrix in the symbol ``symbolic_balance.t``."""
        from symbolic_balance.symbolic.closed_forms.routes import closed_form

        return closed_form(self.matrix, self.model, self._progress)

    def sensitivity(self) -> Sensitivity:
        """How the blow-up time and each agent's weight depend on the opinions, in doubles."""
        from symbolic_balance.solutions.noise.sensitivity import Sensitivity

        return Sensitivity(self)

    def margin(self, *, ties_only: bool = False) -> Margin:
        """How much noise on every entry the sides withstand, proved from below and from above.

        With ``ties_only``, only the entries that are not 0 before the shift may move.
        """
        from symbolic_balance.solutions.noise.margin import margin

        return margin(self, ties_only, self._progress)

    def certificate(self, digits: int = 30) -> dict[str, Any]:
        """A proof of the time and the factions, as plain values that are ready for JSON.

        ``symbolic-balance check`` verifies it, and so does ``checker.py`` without this package.
        """
        from symbolic_balance.solutions.certificates import certificate

        return certificate(self, digits, self._progress)

    def plot(self) -> Any:
        """A matplotlib Figure of the opinions over time and of the final matrix."""
        return from_report("solution_figure").solution_figure([self])

    def to_dict(self, digits: int = 30) -> dict[str, Any]:
        """The agents, the blow-up time and the outcome, as plain values that are ready for JSON."""
        return {
            "model": self.model,
            "agents": list(self.matrix.labels),
            "time": self.blowup_time(digits).to_dict(),
            "outcome": self.outcome().to_dict(),
        }

    def to_networkx(self) -> Any:
        """A DiGraph of the starting opinions. Nodes have a faction, a weight and a reputation."""
        from symbolic_balance.solutions.export import as_graph

        return as_graph(self.matrix, self.outcome())

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the question travels to another process: flint's balls cannot be pickled."""
        return Solution, (self.matrix, self.model, self._certify, silent)

    def __repr__(self) -> str:
        return f"<Solution of {EQUATIONS[self.model]} for {self.matrix.size:,} agents>"

    def __str__(self) -> str:
        return "\n".join(f"{name}: {text}" for name, text in self._summary())

    def _repr_html_(self) -> str:
        return html_table(self._summary())

    def _summary(self) -> list[tuple[str, str]]:
        lines = [("Model", f"{EQUATIONS[self.model]}, {self.matrix.size:,} agents")]
        try:
            time = self.blowup_time(15)
            lines.append(("Blow-up time", f"{time} ({time._status()})"))
            return lines if self.matrix.free_symbols else lines + describe(self.outcome())
        except UndecidedError as error:
            return [*lines, ("Undecided", str(error))]

    @cached_property
    def _is_zero(self) -> bool:
        matrix = self.matrix
        matrix.require_numbers()
        if matrix.shift and matrix.values.size < matrix.size**2:
            return False
        zero = -matrix.shift or 0  # an int compares quicker than a Fraction
        return all(value == zero for value in matrix.values.flat)

    @cached_property
    def _prover(self) -> Prover:
        return Prover(Start(self.matrix, self._progress, self._effort), self.model)

    @cached_property
    def _rescuer(self) -> Prover:
        return Prover(Start(self.matrix, self._progress, effort.ON_REQUEST), self.model)

    @cached_property
    def _estimator(self) -> Estimator:
        from symbolic_balance.solutions.estimated.estimator import Estimator

        return Estimator(self.matrix, self.model, self._progress)

    def _ask(self, question: Callable[[Prover | Estimator], Answer]) -> Answer:
        """By a proof where one applies, and else in doubles, with a note that says why."""
        reason, is_final = None, False
        if self._certify is not False:
            try:
                effort.require_within(self._effort, self.matrix)
                return question(self._prover)
            except UndecidedError as error:
                if self._certify or self._in_balls:
                    raise
                reason = error.reason if isinstance(error, NotProved) else "a proof reached its cap"
                is_final = isinstance(error, BeyondProof)
        try:
            answer = question(self._estimator)
        except UndecidedError as error:
            if is_final:
                raise UndecidedError(f"{error} No proof applies, because {reason}.") from None
            if self._certify is None and self.matrix.size <= RESCUE_UP_TO:
                return question(self._rescuer)
            raise UndecidedError(f"{error} Try certify=True, or --certify.") from None
        if reason and isinstance(answer, TimeFinding | Pattern):
            further = "" if is_final else "; certify=True or --certify tries further"
            why = f"No proof was found by default, because {reason}{further}."
            return replace(answer, doubt=f"{answer.doubt} {why}")
        return answer

    def _require_before_blowup(self, time: Any) -> None:
        if self._in_balls:
            before = self._prover.is_before_blowup(time)
        else:
            end, moment = self._ask(lambda solver: solver.time(20)), approximation(time)
            before = end.value is None or moment < end.value
            if end.value and abs(moment / end.value - 1) < Fraction(1, 10**end.digits):
                before = None
        if not before:
            shown = decimal_text(time, 20) if isinstance(time, Fraction) else quoted(time)
            where = "at, or too close to be told from," if before is None else "past"
            raise PastBlowupError(
                f"The time {shown} is {where} the blow-up at t* = {self.blowup_time(20)}. "
                "Choose an earlier time, or use limit()."
            )

    def _in_doubles(self, times: list[Any], digits: int) -> np.ndarray:
        """X at each time. Where doubles lose too much, balls take over, or else a warning."""
        size, start = self.matrix.size, self.matrix.to_numpy()
        scaled, exponent = self.matrix.scaled_dense()
        result, worst = np.empty((len(times), size, size)), 0.0
        with np.errstate(all="ignore"):
            flow = double_flow(scaled, self.model)
            for place, time in enumerate(times):
                scaled_time = approximation(time) * Fraction(2) ** exponent
                x, growth = flow(float(scaled_time) if scaled_time < 10**150 else math.nan)
                result[place] = start if time == 0 else np.ldexp(x, exponent)
                if self._in_balls and not growth < _MAX_GROWTH * max(size, 10):
                    result[place] = np.array(self._prover.at(time, 17).tolist(), dtype=float)
                else:
                    worst = max(worst, growth)
        if not np.isfinite(result).all():
            raise LimitError(
                "X(t) is outside the range of doubles. Use at() with certify=True, or an earlier "
                "time."
            )
        if not self._in_balls:
            from symbolic_balance.solutions.estimated.estimator import shortfall

            if doubt := shortfall(worst * EPSILON, digits):
                warn(doubt)
        return result


def _as_time(value: Any) -> Any:
    """A Fraction, or a sympy number such as pi/8."""
    irrational = getattr(value, "is_number", False) and not isinstance(as_entry(value), Exact)
    time = as_entry(value) if irrational else as_fraction(value, "time")
    if irrational and not approximation(time):
        raise InputError(f"The time {quoted(value)} cannot be told from 0. Simplify it.")
    if approximation(time) < 0:
        raise InputError(f"The time {quoted(value)} is negative. The solution starts at t = 0.")
    return time
