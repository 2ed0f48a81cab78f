"""A matrix whose entries depend on parameters, and the set of its members on a box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from flint import arb

from symbolic_balance.arithmetic.balls import magnitude, power_of_two
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.models import Model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.sets.enclosure import Enclosure, enclose
from symbolic_balance.solutions.sets.matrix_set import MatrixSet
from symbolic_balance.support.scalars import Exact
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.sweeps.boxes import Box, Point, as_range, exact_text
from symbolic_balance.sweeps.forms import BITS, Form, Undefined
from symbolic_balance.sweeps.formulas import Forms, require_formulas

SHIFT = "shift"  # the name of the parameter that is added to every entry
MAX_AGENTS = 1_000  # a box then takes about a second, and a sweep thousands of boxes

_ROUNDING = 2.0**-51  # four roundings to a double, relative to the result
_UNDERFLOW = 2.0**-1000  # more than is lost in all the roundings of one entry near zero


class Family:
    """Each entry is a constant, enclosed once, plus terms that are enclosed anew on each box."""

    @sympy_turn()
    def __init__(self, matrix: LabelledMatrix, names: Sequence[str], *, shifts: bool) -> None:
        self.matrix, self.names, self.shifts = matrix, tuple(names), shifts
        self._shifted: dict[Fraction, Family] = {}
        # Equal entries share their work. Sympy compares how two expressions are written, no more.
        places: dict[Any, int] = {}
        entries = (Fraction(x) if isinstance(x, Exact) else x for x in matrix.dense_values().flat)
        index = [places.setdefault(entry, len(places)) for entry in entries]
        self.index = np.reshape(index, (matrix.size, matrix.size))
        self.symmetric = bool((self.index == self.index.T).all())
        self._entries = list(places)
        require_formulas(x for x in self._entries if not isinstance(x, Fraction))

        groups: dict[tuple[Any, ...], int] = {}
        constants, grouped = [], []
        with precision(BITS):
            forms = Forms({})
            for entry in self._entries:
                terms = entry.args if isinstance(entry, sympy.Add) else (entry,)
                varying = tuple(x for x in terms if getattr(x, "free_symbols", None))
                grouped.append(groups.setdefault(varying, len(groups)))
                fixed = [x for x in terms if not getattr(x, "free_symbols", None)]
                constants.append(_constant(fixed, forms, matrix.shift))
            self._exponent = max(map(magnitude, constants))
            self._constant = _doubles(constants, self._exponent)[:, self.index]
        self._varying, self._group = list(groups), np.array(grouped)[self.index]

    def forms(self, box: Box) -> Forms:
        """Call it, and use what it returns, inside ``precision(BITS)``."""
        sides = enumerate(zip(self.names, box.sides, strict=True))
        return Forms({name: Form.parameter(axis, *side) for axis, (name, side) in sides})

    def entry(self, place: int, forms: Forms) -> Form:
        """The entry that ``index`` gives this number."""
        return self._sum([self._entries[place]], forms) + Form.exactly(self.matrix.shift)

    def member(self, point: Point) -> LabelledMatrix | None:
        """The matrix at a point, if its entries are found to be rational there."""
        with precision(BITS):
            forms = self.forms(Box.at(point))
            values = [self.entry(place, forms).value for place in range(len(self._entries))]
        if any(value is None for value in values):
            return None
        return LabelledMatrix(self.matrix.labels, object_array(values)[self.index])

    def members(self, box: Box) -> MatrixSet:
        """A set that holds the matrix at each point of the box.

        Its parameters are the box's, scaled to [-1, 1]. It raises ``Undefined`` unless every entry
        is proved real and finite on the box.
        """
        axes = len(self.names)
        with precision(BITS):
            forms = self.forms(box)
            parts = [self._sum(terms, forms) for terms in self._varying]
            balls = [[x.centre, *x.slopes, *[arb(0)] * (axes - len(x.slopes))] for x in parts]
            flat = [ball for row in balls for ball in row]
            exponent = max(self._exponent, *map(magnitude, flat))
            exponent = exponent if exponent > -(2**61) else 0  # all are zero
            varying = _doubles(flat, exponent).reshape(2, len(parts), 1 + axes)
        middles, radii = varying[0].T[:, self._group], varying[1].sum(axis=1)[self._group]
        constant, constant_radii = np.ldexp(self._constant, max(self._exponent - exponent, -2000))
        centre = constant + middles[0]
        nonzero = (self._constant[1] > 0) | (radii > 0)
        radii = (radii + constant_radii + _ROUNDING * np.abs(centre)) * (1 + 4 * _ROUNDING)
        radii += _UNDERFLOW * nonzero
        labels, symmetric = self.matrix.labels, self.symmetric
        return MatrixSet.of(
            labels, centre, middles[1:], radii, symmetric=symmetric, exponent=exponent
        )

    def enclosure(self, box: Box, model: Model) -> Enclosure:
        return enclose(self.members(box), model)

    @cached_property
    def transposed(self) -> Family:
        matrix = replace(self.matrix, values=self.matrix.dense_values().T, coordinates=None)
        return Family(matrix, self.names, shifts=self.shifts)

    def shifted(self, amount: Fraction) -> Family:
        if amount not in self._shifted:
            shifted = self.matrix.shifted(amount)
            self._shifted[amount] = Family(shifted, self.names, shifts=self.shifts)
        return self._shifted[amount]

    def where(self, box: Box) -> str:
        return ", ".join(
            f"{name} = {exact_text(low)}"
            if low == high
            else f"{name} from {exact_text(low)} to {exact_text(high)}"
            for name, (low, high) in zip(self.names, box.sides, strict=True)
        )

    def _sum(self, terms: Sequence[Any], forms: Forms) -> Form:
        start = forms.parameters[SHIFT] if self.shifts else Form.exactly(0)
        return sum((forms(term) for term in terms), start)


@sympy_turn()
def as_family(source: Any, ranges: Any, most: int, *, shift: Any = None) -> tuple[Family, Box]:
    """A caller's matrix and ranges. Symbols are known by their names."""
    if not isinstance(ranges, Mapping):
        raise InputError(
            f"The ranges cannot be {quoted(ranges)}. Give a dictionary, such as {{a: (0, 1)}}."
        )
    given = [*ranges.items(), *([] if shift is None else [(SHIFT, shift)])]
    if not given:
        raise InputError("Nothing varies. Give a range for each symbol, such as {a: (0, 1)}.")
    if len(given) > most:
        raise LimitError(
            f"At most {most} parameters may vary at once, and {len(given)} were given. Put values "
            "in place of the others."
        )
    names = [_name(key) for key, _ in given]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"There are two ranges for {listed(twice)}. Give each parameter one.")
    sides = [as_range(name, bounds) for name, (_, bounds) in zip(names, given, strict=True)]
    matrix = as_matrix(source)
    if matrix.has_intervals:
        raise InputError(
            "A family cannot have intervals among its entries. Put a symbol with a range in the "
            "place of each, or give exact numbers."
        )
    if matrix.size > MAX_AGENTS:
        raise LimitError(
            f"A family may have {MAX_AGENTS:,} agents, and this one has {matrix.size:,}. Solve "
            "single members of it instead."
        )
    _check_symbols(matrix, dict(zip(names[: len(ranges)], sides, strict=False)))
    low, high = zip(*sides, strict=True)
    return Family(matrix, names, shifts=shift is not None), Box(low, high)


def _name(key: Any) -> str:
    if not isinstance(key, str | sympy.Symbol):
        raise InputError(f"{quoted(key)} cannot vary. Give a range for a sympy Symbol or its name.")
    return key if isinstance(key, str) else key.name


def _check_symbols(matrix: LabelledMatrix, sides: dict[str, tuple[Fraction, Fraction]]) -> None:
    symbols = {_name(symbol): symbol for symbol in matrix.free_symbols}
    if len(symbols) < len(matrix.free_symbols):
        raise InputError("Two different symbols of the matrix have one name. Rename one of them.")
    if unbound := sorted(symbols.keys() - sides.keys()):
        raise InputError(
            f"The matrix has no range for {listed(unbound)}. Give each symbol a range, or put a "
            "value in its place."
        )
    if unused := sorted(sides.keys() - symbols.keys()):
        raise InputError(
            f"The matrix does not depend on {listed(unused)}. Its symbols are: "
            f"{listed(sorted(symbols)) or 'none'}. To add a number to every entry, sweep the shift."
        )
    for name, (low, high) in sides.items():
        # Sympy may have used an assumption to simplify an entry, say sqrt(a**2) to a.
        symbol = symbols[name]
        wrong_side = (symbol.is_nonnegative and low < 0) or (symbol.is_nonpositive and high > 0)
        if wrong_side or symbol.is_rational or symbol.is_real is False:
            raise InputError(
                f"The range of {quoted(name)} has values that the symbol's assumptions exclude. "
                "Change the range, or make the symbol with real=True alone."
            )


def _constant(terms: list[Any], forms: Forms, shift: Fraction) -> arb:
    try:
        return sum(map(forms, terms), Form.exactly(shift)).centre
    except Undefined:
        raise InputError(
            f"An entry's constant part, with {quoted(terms[-1])}, is not proved to be a real "
            "number of moderate size. Give its value."
        ) from None


def _doubles(balls: list[arb], exponent: int) -> np.ndarray:
    """Middles and radii that cover the balls over 2**exponent. Only exactly 0 has the radius 0."""
    found = np.zeros((2, len(balls)))
    for place, ball in enumerate(balls):
        if not ball.is_zero():
            scaled = ball * power_of_two(-exponent)
            middle = float(scaled)
            radius = float((scaled - middle).abs_upper())
            found[:, place] = middle, radius * (1 + _ROUNDING) + _UNDERFLOW
    return found
