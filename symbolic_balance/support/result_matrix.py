"""The mpmath matrix that users get."""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from symbolic_balance.errors import LimitError

MAX_MPMATH_AGENTS = 2_000  # mpmath keeps about 300 bytes for an entry


def check_mpmath_size(size: int) -> None:
    if size > MAX_MPMATH_AGENTS:
        raise LimitError(
            f"An mpmath matrix may have {MAX_MPMATH_AGENTS:,} agents, and this one has {size:,}. "
            "Use outcome().weights for the limit, and trajectory() for X(t)."
        )


def _keeping_shape(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        result = operation(*operands)
        if type(result) is mpmath.matrix:  # always a new one, so nobody else holds it
            result.__class__ = ResultMatrix
        return result

    return method


class ResultMatrix(mpmath.matrix):
    """An mpmath matrix that numpy and pandas see with its rows and columns.

    mpmath's own iterates over its entries, so that both take it for a flat list. Its slices, its
    transpose, and arithmetic with it on the left or with a number keep their shape too.

    >>> np.array(ResultMatrix([[1, 2], [3, 4]]), dtype=float)
    array([[1., 2.],
           [3., 4.]])
    """

    T = property(_keeping_shape(mpmath.matrix.transpose))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """The entries stay mpmath numbers, with all their digits, unless a dtype is asked for."""
        if copy is False:
            raise ValueError("An mpmath matrix becomes an array only by copying.")
        return np.array(self.tolist(), dtype=dtype or object)


# Not the reflected ones: they call these, and Python would put ours before a plain matrix's own.
_OPERATORS = ("add", "sub", "mul", "matmul", "truediv", "pow", "neg", "pos")
for _name in (*(f"__{name}__" for name in _OPERATORS), "__getitem__", "transpose", "copy", "apply"):
    setattr(ResultMatrix, _name, _keeping_shape(getattr(mpmath.matrix, _name)))
