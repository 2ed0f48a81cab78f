"""Matrices from the user's own function of a generator and a size.

Matrix k has a generator of its own, ``default_rng([seed, size, k])``. So it does not depend on who
draws it or on what was drawn before, and the user can draw it again in one line.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from symbolic_balance.errors import BalanceError, InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.parallel.messages import cause
from symbolic_balance.support.text import printable, shortened

# With entries that are 0 or within this factor of 1, doubles neither overflow nor lose a tie.
_RANGE = 1e60
_EXAMPLE = "lambda random, size: random.normal(size=(size, size))"


@dataclass(frozen=True)
class OwnEnsemble:
    function: Callable[[Generator, int], Any]

    @property
    def name(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"function {printable(shortened(str(name), 60))}"

    def draw(self, seed: int, size: int, numbers: range) -> list[np.ndarray | LabelledMatrix]:
        """Each matrix as doubles if they hold it exactly, and otherwise as it is."""
        drawn = [self._matrix(seed, size, number) for number in numbers]
        first, again = drawn[0], self._matrix(seed, size, numbers[0])
        if first.tolist() != again.tolist():
            raise InputError(
                f"The {self.name} made two different matrices from the same generator, so no seed "
                "could repeat the survey. Draw only from its first argument, and not from "
                f"numpy.random or another generator, as in: {_EXAMPLE}"
            )
        return drawn

    def _matrix(self, seed: int, size: int, number: int) -> np.ndarray | LabelledMatrix:
        def fault(what: str) -> InputError:
            return InputError(
                f"The {self.name} {what.rstrip('.')}. To see it again, call the function with "
                f"(numpy.random.default_rng([{seed}, {size}, {number}]), {size})."
            )

        try:
            value = self.function(default_rng([seed, size, number]), size)
        except Exception as error:
            raise fault(
                f"raised {cause(error)}. It must take a generator and a size, as in: {_EXAMPLE}"
            ) from error
        if type(value) is np.ndarray and value.shape == (size, size) and _fits_doubles(value):
            return value.astype(float)  # a copy, as the function may fill the same array again
        try:
            matrix = as_matrix(value)
            matrix.require_numbers()
        except BalanceError as error:
            raise fault(f"returned no usable {size} x {size} matrix. {error}") from None
        if matrix.size != size:
            raise fault(f"returned a {matrix.size} x {matrix.size} matrix for the size {size}")
        values = matrix.dense_values()
        if matrix.is_rational and not matrix.shift and _in_range(values):
            doubles = values.astype(float)
            if values.dtype != object or doubles.tolist() == values.tolist():
                return doubles
        return LabelledMatrix(matrix.labels, values.copy(), shift=matrix.shift)


def _fits_doubles(array: np.ndarray) -> bool:
    if array.dtype.kind in "iu":
        return int(array.min()) >= -(2**53) and int(array.max()) <= 2**53
    return array.dtype == float and _in_range(array)


def _in_range(array: np.ndarray) -> bool:
    sizes = np.abs(array[array != 0])
    return not sizes.size or bool(sizes.min() >= 1 / _RANGE and sizes.max() <= _RANGE)
