"""The ensembles. To add one, write a function like these and enter it in ``ENSEMBLES``.

A function gets a generator, the shape (count, n, n) and the mean. The doubles that it returns are
the sample, exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted
from symbolic_balance.surveys.normal import NormalStack, normal_parts

Shape = tuple[int, int, int]

# Past it, the random part of an entry would keep less than half of a double's digits.
MAX_MEAN = 1e6


def gaussian(generator: Generator, shape: Shape, mean: float) -> np.ndarray:
    return generator.normal(mean, 1, shape)


def uniform(generator: Generator, shape: Shape, mean: float) -> np.ndarray:
    return generator.uniform(mean - 1, mean + 1, shape)


def signs(generator: Generator, shape: Shape, mean: float) -> np.ndarray:
    return np.where(generator.random(shape) < (1 + mean) / 2, 1.0, -1.0)


def symmetric(generator: Generator, shape: Shape, mean: float) -> np.ndarray:
    x = gaussian(generator, shape, mean)
    return np.triu(x) + np.triu(x, 1).swapaxes(1, 2)


def normal(generator: Generator, shape: Shape, mean: float) -> NormalStack:
    return normal_parts(gaussian(generator, shape, mean))


@dataclass(frozen=True)
class Ensemble:
    draw: Callable[[Generator, Shape, float], np.ndarray | NormalStack]
    description: str
    # The standard deviation of entries that are all independent, at mean 0; else None.
    deviation: float | None = None
    largest_mean: float = MAX_MEAN


ENSEMBLES = {
    "gaussian": Ensemble(gaussian, "independent Gaussian entries of variance 1", 1.0),
    "uniform": Ensemble(uniform, "independent uniform entries within 1 of the mean", 3**-0.5),
    "signs": Ensemble(signs, "independent entries +1 or -1", 1.0, largest_mean=1),
    "symmetric": Ensemble(symmetric, "symmetric, with Gaussian entries of variance 1"),
    "normal": Ensemble(normal, "the normal part of a Gaussian matrix"),
}


def as_ensemble(name: object) -> str:
    if isinstance(name, str) and name.lower() in ENSEMBLES:
        return name.lower()
    raise InputError(
        f"Unknown ensemble {quoted(name)}. Use one of {', '.join(ENSEMBLES)}; "
        "or, in Python, a function of a generator and a size."
    )
