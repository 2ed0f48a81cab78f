"""What the routes to a closed form share: abbreviations, fractions, and the final check."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

import flint
import sympy

from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.symbolic.algebra.ring import Array, Polynomial, Ring, array
from symbolic_balance.symbolic.algebra.second_opinion import is_nonzero
from symbolic_balance.symbolic.algebra.signs import is_never_zero
from symbolic_balance.symbolic.algebra.substitution import require
from symbolic_balance.symbolic.derivation import Step
from symbolic_balance.symbolic.paper.hamiltonian_exponential import frequency_flow
from symbolic_balance.symbolic.variables import t

_SHORT = 7  # nodes of an expression that reads better in place than under a name


class Abbreviations:
    """Names for the long parts of a formula, apart from those of the user's symbols."""

    def __init__(self, taken: Iterable[sympy.Symbol]) -> None:
        self._taken = {str(symbol) for symbol in taken}
        self._meanings: dict[sympy.Symbol, sympy.Expr] = {}
        self.definitions: dict[sympy.Symbol, sympy.Expr] = {}  # in terms of earlier names
        self._unshown: list[tuple[str, sympy.Expr]] = []

    def name(self, stem: str, value: sympy.Expr) -> sympy.Expr:
        """A new symbol for the value, or the value itself if it is short."""
        nodes = zip(range(_SHORT + 1), sympy.preorder_traversal(value), strict=False)
        if len(list(nodes)) <= _SHORT and not value.has(sympy.CRootOf):
            return value
        meaning = self.spelled_out(value)
        for symbol, known in self._meanings.items():
            if known == meaning:
                return symbol
        name = next(f"{stem}_{k}" for k in count(1) if f"{stem}_{k}" not in self._taken)
        self._taken.add(name)
        self._meanings[sympy.Symbol(name)] = meaning
        self.definitions[sympy.Symbol(name)] = value
        self._unshown.append((name, value))
        return sympy.Symbol(name)

    def new(self) -> list[tuple[str, sympy.Expr]]:
        """The definitions made since the last call."""
        definitions, self._unshown = self._unshown, []
        return definitions

    def spelled_out(self, value: sympy.Expr) -> sympy.Expr:
        return value.xreplace(self._meanings)


@dataclass(frozen=True)
class Form:
    """X(t) of one connected group, with abbreviations, and how it was found.

    ``steps`` have every entry. ``page`` tells the same through named parts, and leaves the
    abbreviations undefined.
    """

    solution: sympy.Matrix
    steps: list[Step]
    page: list[Step]
    checks: list[str] = field(default_factory=list)


def cosine_and_sine(frequency: sympy.Expr, names: Abbreviations) -> tuple[sympy.Expr, sympy.Expr]:
    """cos(w t) and sin(w t)/w, in a form that also holds if w turns out to be zero."""
    if frequency == 0:
        return frequency_flow(frequency)
    is_turning = _is_turning(names.spelled_out(frequency))
    short = names.name("omega", frequency)
    cosine, sine = frequency_flow(short)
    return cosine, sine if is_turning else t * sympy.sinc(short * t)


def _is_turning(frequency: sympy.Expr) -> bool:
    return is_nonzero(frequency) or (bool(frequency.free_symbols) and is_never_zero(frequency**2))


def require_fraction_solves(
    ring: Ring,
    start: Array,
    numerators: Array,
    denominator: Polynomial,
    model: Model,
    rate: Callable[[Polynomial], Polynomial],
) -> list[str]:
    """Substitute X = N/d, which turns the equation into N' d - N d' = N N or N N^T."""
    changes = array([map(rate, row) for row in numerators])
    left = ring.scaled(changes, denominator) - ring.scaled(numerators, rate(denominator))
    right = ring.product(numerators, numerators if model == "x2" else numerators.T)
    require(ring.is_zero(left - right), EQUATIONS[model])
    unit = ring.reduce(ring.at_start(denominator))
    initial = array([map(ring.at_start, row) for row in numerators])
    require(not unit.is_zero() and ring.is_zero(initial - ring.scaled(start, unit)), "X(0) = X0")
    return [f"`{EQUATIONS[model]}`, by substitution", "`X(0) = X0`"]


def fractions(
    ring: Ring,
    given: sympy.Matrix,
    start: Array,
    numerators: Array,
    denominator: Polynomial,
    values: Mapping[str, sympy.Expr],
    names: Abbreviations,
) -> sympy.Matrix:
    """N/d in sympy, in lowest terms, such that t = 0 gives back the entries as they were given."""
    written: list[tuple[Polynomial, sympy.Expr]] = []

    def below(polynomial: Polynomial) -> sympy.Expr:
        for known, expression in written:
            if known == polynomial:
                return expression
        expression = _factored(ring, polynomial, values)
        written.append((polynomial, names.name("d", expression) if values else expression))
        return written[-1][1]

    def entry(i: int, j: int) -> sympy.Expr:
        if ring.is_zero(array([[numerators[i, j] - start[i, j] * denominator]])):
            return given[i, j]
        top, bottom = _lowest_terms(ring, numerators[i, j], denominator)
        unit = ring.at_start(bottom)
        if unit.is_constant() and ring.expression(start[i, j]) == given[i, j]:
            return ring.expression(top, values) / below(bottom)
        # Each term of the change has a factor that vanishes at t = 0.
        change = ring.reduce(top - ring.times(start[i, j], bottom))
        return given[i, j] + ring.expression(change, values) / below(bottom)

    return sympy.Matrix([[entry(i, j) for j in range(given.cols)] for i in range(given.rows)])


def _lowest_terms(ring: Ring, top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    """With a denominator of coprime integers, positive at t = 0 where that is a number."""
    common = top.gcd(bottom)
    top, bottom = top / common, bottom / common
    scale = _primitive_scale(ring, bottom)
    return top * scale, bottom * scale


def _primitive_scale(ring: Ring, polynomial: Polynomial) -> flint.fmpq:
    numbers = flint.fmpq_poly(polynomial.coeffs())
    scale = flint.fmpq(numbers.denom(), numbers.numer().content())
    return scale if ring.at_start(polynomial).leading_coefficient() > 0 else -scale


def _factored(ring: Ring, polynomial: Polynomial, values: Mapping[str, sympy.Expr]) -> sympy.Expr:
    """By Gauss's lemma, scaling each factor as the whole is scaled leaves no constant over."""
    if values:  # in sines and cosines it seldom factors, and trying takes long
        return ring.expression(polynomial, values)
    return sympy.Mul(
        *(
            ring.expression(factor * _primitive_scale(ring, factor)) ** int(power)
            for factor, power in polynomial.factor()[1]
        )
    )
