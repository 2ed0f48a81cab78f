"""The labelled matrix: exact opinions, dense or sparse, with the names of their agents."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.support.scalars import Exact, Interval, as_fraction, plus
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.support.turns import sympy_turn

MAX_DENSE_AGENTS = 5_000  # a dense matrix of doubles is then 200 MB, and we hold several
MAX_AGENTS = 5_000_000
MAX_TIES = 50_000_000

# With the largest entry in this range, rounding may come before scaling: an entry that underflows
# is then off by less than 2**-900 after it, which the certificates rely on.
_SAFE_RANGE = (1e-50, 1e290)


def check_size(agents: int, *, dense: bool) -> None:
    """Refuse a size past the limits. Call it before allocating."""
    if agents < 1:
        raise InputError("The matrix is empty. Give at least one agent.")
    if dense and agents > MAX_DENSE_AGENTS:
        raise LimitError(
            f"A dense matrix may have {MAX_DENSE_AGENTS:,} agents, and this one has {agents:,}. "
            "Give the network as an edge list or a scipy sparse array, and ask only for the "
            "blow-up time and the outcome."
        )
    if agents > MAX_AGENTS:
        raise LimitError(
            f"A network may have {MAX_AGENTS:,} agents, and this one has {agents:,}. "
            "Analyse a part of it."
        )


def numbered(agents: int) -> tuple[str, ...]:
    """The labels of agents that have none: "1" to "n"."""
    return tuple(map(str, range(1, agents + 1)))


@dataclass(frozen=True, eq=False, repr=False)
class LabelledMatrix:
    """What each agent thinks of each other one: row i, column j is i's opinion of j.

    :func:`read` makes one, and :func:`solve` accepts it. The public parts are ``labels``,
    ``read_as``, ``notes``, :attr:`size`, :meth:`shifted` and the three conversions.
    """

    labels: tuple[str, ...]
    # float64 (exact binary values) or object (scalars.as_entry values). Dense: n x n.
    # Sparse: one value for each pair of `coordinates`, which hold no pair twice.
    values: np.ndarray
    coordinates: tuple[np.ndarray, np.ndarray] | None = None
    # Added to every entry. It is kept apart so that a sparse matrix stays sparse.
    shift: Fraction = Fraction(0)
    read_as: str = "matrix"
    notes: tuple[str, ...] = ()
    # The caller's own objects behind the labels, where the agents came from a graph or a frame.
    nodes: tuple[Any, ...] | None = None

    def __post_init__(self) -> None:
        check_size(self.size, dense=self.coordinates is None)
        if len(set(self.labels)) < self.size:
            twice = [label for label, count in Counter(self.labels).items() if count > 1]
            raise InputError(f"Some agents share a label: {listed(twice)}. Give each its own.")
        if self.values.dtype != object and not np.isfinite(self.values).all():
            place = tuple(np.argwhere(~np.isfinite(self.values))[0])
            row, column = place if self.coordinates is None else (
                axis[place[0]] for axis in self.coordinates
            )  # fmt: skip
            raise InputError(
                f"{cell_name(self.labels, row, column)}: {quoted(self.values[place])} is not "
                "finite. Write a finite real number, or 0 for no opinion."
            )

    def __repr__(self) -> str:
        return f"<LabelledMatrix of {self.size:,} agents: {listed(self.labels, 5)}>"

    @property
    def size(self) -> int:
        """The number of agents."""
        return len(self.labels)

    def shifted(self, amount: Any) -> LabelledMatrix:
        """This matrix with ``amount`` added to every entry, the diagonal included."""
        return replace(self, shift=self.shift + as_fraction(amount, "shift"))

    def tolist(self) -> list[list[Any]]:
        """The exact entries: Fractions, or sympy expressions where they are not rational."""
        self.require_one_matrix()
        return [[plus(x, self.shift) for x in row] for row in self.dense_values().tolist()]

    def to_sympy(self) -> Any:
        """The exact entries as a sympy Matrix."""
        import sympy

        return sympy.Matrix(self.tolist())

    def to_numpy(self) -> np.ndarray:
        """The entries as a dense array of doubles."""
        doubles, exponent = self.scaled_dense()
        if not -1020 < exponent < 1024:
            raise LimitError(
                f"Entries near 2**{exponent} are outside the range of doubles. Rescale the "
                "matrix; a factor c divides the blow-up time by c."
            )
        return np.ldexp(doubles, exponent)

    @cached_property
    def is_rational(self) -> bool:
        return self.values.dtype != object or all(
            issubclass(kind, Exact) for kind in set(map(type, self.values.flat))
        )

    @cached_property
    def free_symbols(self) -> frozenset[Any]:
        if self.is_rational:
            return frozenset()
        return frozenset().union(*(getattr(x, "free_symbols", ()) for x in self.values.flat))

    @cached_property
    def has_intervals(self) -> bool:
        return not self.is_rational and Interval in set(map(type, self.values.flat))

    def require_one_matrix(self) -> None:
        if self.has_intervals:
            raise InputError(
                "Some entries are intervals, so this is a set of matrices, and here one matrix is "
                "needed. Give exact entries, or ask solve() what holds for the whole set."
            )

    def require_numbers(self) -> None:
        self.require_one_matrix()
        if self.free_symbols:
            names = listed(sorted(map(str, self.free_symbols)))
            raise InputError(
                f"A number needs values for the symbols {names}. Substitute them with "
                "matrix.subs(...), or ask for closed_form() or blowup_time().exact."
            )

    def dense_values(self) -> np.ndarray:
        """``values`` as an n x n array, without the shift."""
        return self._spread(self.values)

    def scaled_dense(self) -> tuple[np.ndarray, int]:
        """Doubles and an exponent e: X0 is doubles * 2**e, the largest of them in [1/2, 1)."""
        values, shift, exponent = self.scaled_values()
        doubles = self._spread(values) + shift
        if self.shift and np.abs(doubles).max() < 2.0**-6:
            # The shift cancels the leading digits, so add it before rounding.
            return LabelledMatrix(self.labels, object_array(self.tolist())).scaled_dense()
        excess = math.frexp(np.abs(doubles).max())[1]
        return np.ldexp(doubles, -excess), exponent + excess

    def scaled_values(self) -> tuple[np.ndarray, float, int]:
        """``values`` and ``shift`` as doubles, both divided by 2**e to about 1; and e."""
        self.require_numbers()
        flat = self.values.ravel()
        if not self.is_rational:
            flat = object_array([_approximation(x) for x in flat])
        try:
            doubles = np.append(flat.astype(float), float(self.shift))
            largest = float(np.abs(doubles).max())
        except OverflowError:
            largest = math.inf
        was_rounded = flat.dtype == object or self.shift
        if (_SAFE_RANGE[0] if was_rounded else 0) < largest < _SAFE_RANGE[1]:
            exponent = math.frexp(largest)[1]
            doubles = np.ldexp(doubles, -exponent)
        else:
            exact = [*map(Fraction, flat.tolist()), self.shift]
            top = max(map(abs, exact))
            exponent = top.numerator.bit_length() - top.denominator.bit_length() if top else 0
            unit = Fraction(2) ** exponent
            doubles = np.array([float(x / unit) for x in exact])
        return doubles[:-1].reshape(self.values.shape), float(doubles[-1]), exponent

    def _spread(self, values: np.ndarray) -> np.ndarray:
        if self.coordinates is None:
            return values
        check_size(self.size, dense=True)
        dense = np.zeros((self.size, self.size), dtype=values.dtype)
        dense[self.coordinates] = values
        return dense


def object_array(entries: Sequence[Any]) -> np.ndarray:
    """Exact entries, in a list or in rows, as an array that leaves them as they are."""
    return np.array(entries, dtype=object)


def cell_name(labels: Sequence[str], row: int, column: int) -> str:
    """A cell as an error message names it, counting from 1."""

    def name(index: int) -> str:
        number = str(index + 1)
        return number if labels[index] == number else f"{number} ({quoted(labels[index])})"

    return f"Row {name(row)}, column {name(column)}"


def _approximation(entry: Any) -> Exact:
    if isinstance(entry, Exact):
        return entry
    with sympy_turn():
        value = entry.evalf(20, maxn=1000)  # the default gives noise if 100 digits cancel
    if not value.is_Number:
        raise InputError(f"{quoted(entry)} does not evaluate to a real number. Give its value.")
    return as_fraction(value, "entry")
