"""The exact values that a certified, finite blow-up time can have, by the structure of X0.

Under X X, and for a symmetric X0, 1/t* is an eigenvalue of X0. Under X X^T, where S and B commute,
t* is atan2(omega, alpha)/omega, or 1/alpha for omega = 0, with eigenvalues alpha of S and omega^2
of B. Balls rule out the candidates that miss the enclosure, and t* is among the rest.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

import numpy as np
from flint import arb, fmpq, fmpq_mat, fmpq_poly

from symbolic_balance.arithmetic.algebraic import (
    MAX_DEGREE,
    Algebraic,
    UnprovedError,
    factors,
    may_vanish,
)
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.models import Model
from symbolic_balance.solutions.comparisons.arctangents import (
    ArctangentSum,
    algebraic_from_sympy,
    angle,
)
from symbolic_balance.solutions.comparisons.flows import MAX_SPLIT_AGENTS, Flow
from symbolic_balance.solutions.comparisons.relabelling import is_symmetric
from symbolic_balance.solutions.proved.prover import Prover
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.support.scalars import Exact

MAX_AGENTS = 250
MAX_BITS = 200_000  # agents times the length of an entry, which is that of the polynomial's terms


class Structure:
    """X0 under a model, in exact arithmetic."""

    def __init__(self, matrix: LabelledMatrix, model: Model) -> None:
        self.matrix = matrix
        self.turns = model == "xxt" and not is_symmetric(matrix)  # if not, the flow is X X

    @cached_property
    def rationals(self) -> fmpq_mat | None:
        """The components of a rational X0 that may blow up first, side by side: a matrix with
        the same t*. None beyond the limits."""
        if not self.matrix.is_rational:
            return None
        parts = Prover(Start(self.matrix), "xxt" if self.turns else "x2").contenders()
        if (size := sum(part.size for part in parts)) > MAX_AGENTS:
            return None
        x, corner = fmpq_mat(size, size), 0
        for part in parts:
            for (i, j), entry in np.ndenumerate(object_array(part.tolist())):
                x[corner + i, corner + j] = _fmpq(entry)
            corner += part.size
        integers, denominator = x.numer_denom()
        bits = max(z.bit_length() for z in [*integers.entries(), denominator])
        return x if bits * size <= MAX_BITS else None

    @cached_property
    def flow(self) -> Flow | None:
        x = self.rationals
        return None if x is None or not self.turns else Flow.of(x, x.transpose())

    def may_be_rational(self, low: Fraction, high: Fraction) -> bool:
        """A quick test, which spares the polynomial: a rational eigenvalue of Z or of Z + Z^T is
        whole, for a matrix Z of integers."""
        if not self.matrix.is_rational:
            return True
        entries = {*self.matrix.values.ravel().tolist(), self.matrix.shift}
        twice = 2 * math.lcm(*{entry.as_integer_ratio()[1] for entry in entries})
        return math.ceil(twice / high) <= twice / low

    def values(self, time: arb) -> list[ArctangentSum]:
        """Numbers among which t* is, given a ball around it. None at all if X0 offers none."""
        if self.matrix.is_rational:
            x, flow = self.rationals, self.flow
            if x is None:
                return []
        else:
            if (lifted := _lifted(self.matrix)) is None:
                return []
            x, flow = lifted[0], Flow.of(*lifted) if self.turns else None
        if flow is None:
            return [ArctangentSum(Algebraic.root(x.charpoly(), 1 / time).inverse())]
        if not flow.commutes():
            if not self.matrix.is_rational or flow.size > MAX_SPLIT_AGENTS:
                return []
            commuting, rest = flow.split()
            if not commuting.ncols():
                return []
            if not flow.is_regular(rest, time):
                raise UnprovedError
            flow = flow.on(commuting)
        return list(_scalar_times(flow, time))


def _scalar_times(flow: Flow, time: arb) -> Iterator[ArctangentSum]:
    """Each time of s' = s^2 + omega^2 from alpha that may lie in the ball."""
    alphas = factors(flow.symmetric.charpoly())
    for square in _real_roots(flow.squared.charpoly()):
        if square.ball < 0:
            continue
        turned = square.ball.nonnegative_part().sqrt() * time
        if turned > arb.pi():  # each of the times is below pi/omega
            continue
        needed = turned.cos() / (time * turned.sinc())  # alpha = omega cot(omega t)
        for factor in alphas:
            if may_vanish(factor, needed):
                alpha = Algebraic.root(factor, needed)
                if square.rational == 0:
                    yield ArctangentSum(alpha.inverse())
                else:
                    omega = square ** Fraction(1, 2)
                    yield angle(omega, alpha) * ArctangentSum(omega.inverse())


def _real_roots(polynomial: fmpq_poly) -> Iterator[Algebraic]:
    for factor in factors(polynomial):
        if factor.degree() > MAX_DEGREE:
            raise UnprovedError
        roots: Any = factor.numer().complex_roots()
        # Arb sets the imaginary part to exactly zero for the real roots, and only for those.
        yield from (Algebraic(factor, root.real) for root, _ in roots if root.imag.is_zero())


def _lifted(matrix: LabelledMatrix) -> tuple[fmpq_mat, fmpq_mat] | None:
    """X0 and its transpose, with each algebraic entry replaced by a block of rationals.

    The blocks are Kronecker products of companion matrices and identities. They share an
    eigenvector, on which each acts as its entry. So the eigenvalues of X0, S and B are among
    those of the larger matrices, and S and B commute if the larger ones do.
    """
    if matrix.size > MAX_DEGREE // 2:
        return None
    rows = matrix.dense_values().tolist()
    terms = [[_terms(entry, matrix.shift) for entry in row] for row in rows]
    numbers: dict[Any, Algebraic] = {}
    size = matrix.size
    for part in dict.fromkeys(part for row in terms for cell in row for _, part in cell):
        try:
            numbers[part] = Algebraic.of(1) if part is None else algebraic_from_sympy(part)
        except UnprovedError:
            return None
        if (size := size * numbers[part].polynomial.degree()) > MAX_DEGREE:
            return None

    def block(wanted: Any) -> np.ndarray:
        pieces = (
            number.companion() ** int(part is wanted) for part, number in numbers.items()
        )  # the power 0 is an identity
        return reduce(np.kron, (object_array(piece.tolist()) for piece in pieces))

    blocks = {part: block(part) for part in numbers}
    cells = [[sum(blocks[part] * _fmpq(c) for c, part in cell) for cell in row] for row in terms]
    x, transposed = np.block(cells), np.block([list(column) for column in zip(*cells, strict=True)])
    return fmpq_mat(x.tolist()), fmpq_mat(transposed.tolist())


def _terms(entry: Any, factor_of_one: Fraction) -> list[tuple[Fraction, Any]]:
    """An entry plus a rational, as rational multiples of parts. The part None stands for 1."""
    if isinstance(entry, Exact):
        return [(Fraction(entry) + factor_of_one, None)]
    terms: list[tuple[Fraction, Any]] = [(factor_of_one, None)]
    for term in entry.args if entry.is_Add else [entry]:
        if term.is_Rational:
            terms.append((Fraction(int(term.p), int(term.q)), None))
        elif term.is_Mul and len(term.args) == 2 and (first := term.args[0]).is_Rational:
            terms.append((Fraction(int(first.p), int(first.q)), term.args[1]))
        else:
            terms.append((Fraction(1), term))
    return terms


def _fmpq(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)
