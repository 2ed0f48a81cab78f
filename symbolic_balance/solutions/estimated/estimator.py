"""Chooses the route in doubles, and says how far its answer can be trusted."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import mpmath
import numpy as np

from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import Model
from symbolic_balance.solutions.answers import Pattern, TimeFinding
from symbolic_balance.solutions.estimated import x2, xxt
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import Estimate, Factor
from symbolic_balance.solutions.estimated.network import Network
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.result_matrix import ResultMatrix
from symbolic_balance.support.text import quoted

# What numpy, LAPACK, SuperLU and ARPACK raise when an iteration fails or a number overflows.
_NUMERICAL_FAILURES = (np.linalg.LinAlgError, ArithmeticError, RuntimeError, ValueError)


class Estimator:
    """The answers for a nonzero numeric matrix."""

    def __init__(self, matrix: LabelledMatrix, model: Model, progress: Progress) -> None:
        self._network = Network.of(matrix)
        self._model, self._progress = model, progress
        route = "" if self._network.is_dense else " by sparse iteration"
        self._doubt = f"Not certified: computed in double precision{route}."

    def time(self, digits: int) -> TimeFinding:
        estimate = self._estimate
        if math.isinf(estimate.time):
            return TimeFinding(None, digits, self._doubt)
        value = Fraction(estimate.time) / Fraction(2) ** self._network.exponent
        # The last digit of 9.99... is the finest, and it should be off by at most a half.
        reached = max(1, math.floor(-math.log10(2 * estimate.time_error)))
        return TimeFinding(value, min(digits, reached), self._doubt)

    def pattern(self) -> Pattern:
        if whole := self._estimate.whole:
            return replace(whole.pattern, doubt=self._doubt)
        left, right = self._factors
        rank = self._network.size if left.columns is None else left.columns.shape[1]
        tie = f" The rank {rank} rests on a numerical tie." if left.columns is not None else ""
        doubt = self._doubt + (tie if rank > 1 else "")
        return Pattern(rank, left.signs, right.signs, _weights(left), _weights(right), doubt)

    def limit(self, digits: int) -> tuple[mpmath.matrix, str | None]:
        """The limit, and why it may lack those digits."""
        if whole := self._estimate.whole:
            limit = whole.matrix.toarray()
            return as_mpmath(limit / np.linalg.norm(limit)), shortfall(EPSILON, digits)
        left, right = (factor.columns for factor in self._factors)
        limit = -np.eye(self._network.size) if left is None or right is None else left @ right.T
        error = max(factor.error for factor in self._factors)
        return as_mpmath(limit / np.linalg.norm(limit)), shortfall(error, digits)

    @property
    def _factors(self) -> tuple[Factor, Factor]:
        if self._estimate.factors is None:
            raise UndecidedError(f"The limit is undecided, because {self._estimate.trouble}.")
        return self._estimate.factors

    @property
    def _estimate(self) -> Estimate:
        if isinstance(self._attempt, UndecidedError):
            raise self._attempt
        return self._attempt

    @cached_property
    def _attempt(self) -> Estimate | UndecidedError:
        """Kept even when it fails, since a failure takes the longest."""
        callers: list[Exception] = []

        def progress(stage: str, done: float, total: float) -> None:
            try:
                self._progress(stage, done, total)
            except Exception as error:
                callers.append(error)
                raise

        try:
            with np.errstate(all="ignore"):
                estimate = _by_its_route(self._network, self._model, progress)
        except UndecidedError as error:
            return error
        except _NUMERICAL_FAILURES as error:
            if callers:
                raise
            return UndecidedError(f"The computation in doubles broke down: {quoted(str(error))}.")
        if not (estimate.time > 0 and estimate.time_error < 1):
            return UndecidedError("The computation in doubles lost every digit of the time.")
        return estimate


def _by_its_route(network: Network, model: Model, progress: Progress) -> Estimate:
    if network.is_symmetric:
        is_diagonal = (
            network.ties is not None and network.ties.sum() == network.ties.diagonal().sum()
        )
        return x2.general(network) if is_diagonal else xxt.symmetric(network)
    if model == "x2":
        return x2.general(network)
    return xxt.dense(network) if network.is_dense else xxt.sparse(network, progress)


def shortfall(error: float, digits: int) -> str | None:
    if error < 10.0**-digits:
        return None
    return (
        f"This is in double precision, with an estimated error of {error:.0e} of its norm. "
        "Pass certify=True to solve() for more digits."
    )


def as_mpmath(doubles: np.ndarray) -> mpmath.matrix:
    return ResultMatrix(doubles.tolist())


def _weights(factor: Factor) -> np.ndarray:
    if factor.columns is None:
        return np.ones(len(factor.signs))
    columns = factor.columns
    return columns[:, 0] if columns.shape[1] == 1 else np.linalg.norm(columns, axis=1)
