"""Matrices that need no file."""

from dataclasses import replace

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, numbered
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.support.text import quoted

_KARATE_SHIFT = "-0.58"
_RANDOM_SIZE, _RANDOM_SEED = 12, 7


def example(name: str) -> LabelledMatrix:
    """A built-in matrix: ``"karate"`` or ``"random"``.

    ``"karate"`` is Zachary's karate club (J. Anthropological Research 33, 1977) with the weights
    that networkx ships, its members numbered from 1, and 0.58 taken off every entry so that
    strangers are mild enemies. ``"random"`` is a seeded Gaussian matrix of 12 agents on which the
    two models end differently.
    """
    builders = {"karate": _karate, "random": _random}
    if name not in builders:
        raise InputError(f"There is no example {quoted(name)}. Choose {' or '.join(builders)}.")
    return builders[name]()


def _karate() -> LabelledMatrix:
    import networkx

    club = as_matrix(networkx.karate_club_graph())
    read_as = (
        f"Zachary's karate club with weights; a shift of {_KARATE_SHIFT} makes strangers "
        "mild enemies"
    )
    club = replace(club, labels=numbered(club.size), read_as=read_as, notes=(), nodes=None)
    return club.shifted(_KARATE_SHIFT)


def _random() -> LabelledMatrix:
    # numpy promises never to change the stream of RandomState, unlike that of Generator.
    draws = np.random.RandomState(_RANDOM_SEED).standard_normal((_RANDOM_SIZE, _RANDOM_SIZE))
    matrix = as_matrix([[f"{x:.2f}" for x in row] for row in draws])
    return replace(matrix, read_as=f"standard Gaussian matrix to two decimals, seed {_RANDOM_SEED}")
