"""Generations from Gaussian opinions, and the times that each agent spends giving and receiving.

Sample k of a composition draws from a Philox stream whose counter starts at (0, k, composition, 0).
It therefore depends on the seed, k and the composition alone, and not on who computes it or when.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.evolution.population import Composition, Source, as_composition, as_source
from symbolic_balance.support.parallel import one_blas_thread

Array = NDArray[np.float64]

# A sample is one row: n times receiving, n giving, n liking oneself, the duration, and 1 or 0 for
# a blow-up. Single precision holds more digits than the kernel gets right.
Samples = NDArray[np.float32]
DURATION, BLEW_UP = -2, -1

MAX_OPINION = 1e6  # of a start that a caller gives; the paper's are standard Gaussian


@dataclass(frozen=True, eq=False)
class Generation:
    """One generation. The arrays have an entry per agent, in the order A, B, D."""

    receiving: Array  #: the time that others cooperate with the agent, summed over all agents
    giving: Array  #: the time that the agent cooperates, summed over all agents
    own: Array  #: the time that it cooperates with itself, which both sums include
    duration: float  #: the blow-up time, or the horizon
    blew_up: bool

    def payoffs(self, benefit: float, *, cost: float = 1, self_play: bool = True) -> Array:
        """Each agent's payoff, (benefit * receiving - cost * giving) / n."""
        own = 0 if self_play else self.own
        return (benefit * (self.receiving - own) - cost * (self.giving - own)) / len(self.own)


class Piece(NamedTuple):
    """The samples of one composition from number ``first`` up to ``stop``."""

    source: Source
    composition: Composition
    first: int
    stop: int


def generation(
    agents: Any, *, opinions: Any = None, horizon: float = 10, seed: int = 0
) -> Generation:
    """Play one generation, up to the blow-up or the horizon.

    ``agents`` gives the counts by type. ``opinions`` has a row for each agent of type A and then
    of type B, and a column for every agent. By default it is drawn from the seed.

    Here x' = x^2 from x = 2 blows up at t = 1/2:

    >>> played = generation({"B": 1}, opinions=[[2]])
    >>> round(played.duration, 4), played.blew_up
    (0.5, True)
    """
    composition, source = as_composition(agents), as_source(seed, horizon)
    if opinions is None:
        start = Streams(source.seed).opinions(composition, 0)
    else:
        start = _as_opinions(opinions, composition)
    row = np.empty(width(composition))
    with one_blas_thread():
        record(start, composition, source.horizon, row)
    receiving, giving, own = row[:DURATION].reshape(3, -1)
    return Generation(receiving, giving, own, float(row[DURATION]), bool(row[BLEW_UP]))


def width(composition: Composition) -> int:
    """How many numbers a sample has."""
    return 3 * sum(composition) + 2


def count_no_blowup(samples: Samples) -> int:
    return len(samples) - int(np.count_nonzero(samples[:, BLEW_UP]))


def rough_seconds(size: int) -> float:
    """What a generation costs, to size the tasks by. No result depends on it."""
    return 4e-5 + 4e-7 * size**2 + 2e-9 * size**3


def sample(pieces: list[Piece]) -> list[Samples]:
    """The task of a worker."""
    drawn = []
    for source, composition, first, stop in pieces:
        streams = Streams(source.seed)
        samples = np.empty((stop - first, width(composition)), np.float32)
        for number, row in enumerate(samples, first):
            record(streams.opinions(composition, number), composition, source.horizon, row)
        drawn.append(samples)
    return drawn


def record(start: Array, composition: Composition, horizon: float, row: NDArray[Any]) -> None:
    """Play from the opinions ``start``, and write the sample into ``row``."""
    from symbolic_balance.evolution import kernel

    positive = np.zeros(start.shape)
    duration, ending = horizon, kernel.REACHED_HORIZON
    if len(start):
        duration, ending, _ = kernel.play(start, composition[0], horizon, positive)
    if ending == kernel.OUT_OF_STEPS:
        raise UndecidedError(
            f"A generation of (A, B, D) = {composition} had only reached t = {duration:.3g} after "
            f"{kernel.MAX_STEPS:,} steps. Use a shorter horizon."
        )
    kernel.summarise(positive, row)
    row[DURATION], row[BLEW_UP] = duration, ending == kernel.BLEW_UP


class Streams:
    """The independent random streams of one seed."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.Philox(key=seed)
        self._fresh: Any = self._bits.state
        self._generator = np.random.Generator(self._bits)

    def at(self, number: int, composition: Composition, purpose: int) -> np.random.Generator:
        """The generator, moved to the start of a stream. That is cheaper than making a new one."""
        a, b, d = composition
        self._fresh["state"]["counter"][1:] = number, a << 32 | b << 16 | d, purpose
        self._bits.state = self._fresh
        return self._generator

    def opinions(self, composition: Composition, number: int) -> Array:
        return gaussian_opinions(self.at(number, composition, 0), composition)


def gaussian_opinions(generator: np.random.Generator, composition: Composition) -> Array:
    a, b, d = composition
    return generator.standard_normal((a + b, a + b + d))


def _as_opinions(opinions: Any, composition: Composition) -> Array:
    shape = (composition[0] + composition[1], sum(composition))
    try:
        given = np.asarray(opinions)
        start = None if np.iscomplexobj(given) else np.array(given, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        start = None
    if start is None or start.shape != shape or not (np.abs(start) <= MAX_OPINION).all():
        raise InputError(
            f"opinions must be {shape[0]} x {shape[1]} real numbers of size at most "
            f"{MAX_OPINION:,.0f}: a row for each agent of type A or B, a column for every agent."
        )
    return start
