"""Examples from the user's own function of a numpy Generator."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from proofs_checks.framework.evidence import cause
from symbolic_balance.errors import InputError

Draw = Callable[[np.random.Generator], Any]


def drawn(function: Draw, seed: int, number: int) -> Any:
    """One example. Each has a generator of its own, so it is the same wherever it is drawn."""
    source = f"The function that draws examples, given default_rng([{seed}, {number}]),"
    try:
        example = function(np.random.default_rng([seed, number]))
    except Exception as error:
        raise InputError(
            f"{source} raised {cause(error)}. It must take one numpy Generator, as in "
            "lambda random: random.normal(size=(3, 3))."
        ) from None
    if fault := _wrong_shape(example):
        raise InputError(
            f"{source} returned {fault}. Return a square matrix, or a tuple or dictionary of "
            "whatever the test needs."
        )
    if not _is_finite(example):
        raise InputError(f"{source} returned a NaN or an infinity. Return finite numbers.")
    return example


def _wrong_shape(example: Any) -> str | None:
    if example is None:
        return "nothing"
    shape: tuple[int, ...] = getattr(example, "shape", ())
    if isinstance(example, list):
        try:
            shape = np.shape(example)
        except ValueError:
            return "rows of different lengths"
    if shape == () or (len(shape) == 2 and shape[0] == shape[1] > 0):
        return None
    return f"the shape {tuple(shape)}"


def _is_finite(example: Any) -> bool:
    if isinstance(example, Mapping):
        return all(map(_is_finite, example.values()))
    if isinstance(example, list | tuple):
        return all(map(_is_finite, example))
    if isinstance(example, float | np.floating):
        return math.isfinite(example)
    if hasattr(example, "tocoo"):
        return _is_finite(example.tocoo().data)
    if not hasattr(example, "__array__"):
        return True
    array = np.asarray(example)
    if array.dtype.kind in "fc":
        return bool(np.isfinite(array).all())
    return all(math.isfinite(x) for x in array.flat if isinstance(x, float | np.floating))
