"""Populations and the rules of their game, checked against the stated limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.text import quoted

TYPES = ("A", "B", "D")
DEFECTOR_OPINION = -10.0  # of everyone, for ever
GENERATION_CAP = 1_000  # then the most frequent type wins

MAX_AGENTS = 200
MAX_HORIZON = 1_000
MAX_PARAMETER = 1e9  # benefit, cost and selection; their products stay far from overflow
MAX_BENEFITS = 1_000  # in one call
MAX_SEED = 2**64 - 1

Composition = tuple[int, int, int]  # how many agents of each of TYPES


@dataclass(frozen=True)
class Population:
    """The first generation: any of ``starts``, with equal chances."""

    types: tuple[str, ...]  # those that the caller named
    starts: tuple[Composition, ...]

    @property
    def size(self) -> int:
        return sum(self.starts[0])

    @property
    def present(self) -> tuple[int, ...]:
        """The places in TYPES of the types that have agents."""
        return tuple(q for q in range(len(TYPES)) if any(start[q] for start in self.starts))

    @property
    def agents(self) -> dict[str, float]:
        """The mean count of each type, as an integer where it is one."""
        totals = {name: sum(s[TYPES.index(name)] for s in self.starts) for name in self.types}
        ways = len(self.starts)
        return {name: k / ways if k % ways else k // ways for name, k in totals.items()}


@dataclass(frozen=True)
class Game:
    """What turns the times of a generation into chances to reproduce."""

    benefit: float
    cost: float
    selection: float
    self_play: bool

    def weights(self, size: int) -> tuple[float, float, float]:
        """The log of an agent's fitness, per unit of time receiving, giving and liking itself."""
        gain, loss = self.selection * self.benefit / size, self.selection * self.cost / size
        return gain, -loss, 0.0 if self.self_play else loss - gain


@dataclass(frozen=True)
class Source:
    """What fixes the sampled generations of every composition."""

    seed: int
    horizon: float


def as_composition(agents: Any) -> Composition:
    """The counts in a mapping from types."""
    if not isinstance(agents, Mapping):
        raise InputError(f"agents cannot be {quoted(agents)}. Give counts: {{'B': 5, 'D': 5}}.")
    counts = dict(zip(_as_types(agents), agents.values(), strict=True))
    a, b, d = (as_count(counts.get(q, 0), f"The count of {q}", 0, MAX_AGENTS) for q in TYPES)
    as_count(a + b + d, "The number of agents", 1, MAX_AGENTS)
    return a, b, d


def as_population(agents: Any, size: Any = None) -> Population:
    """Counts by type, or types that share ``size`` agents equally.

    >>> as_population("ABD", 10).starts
    ((4, 3, 3), (3, 4, 3), (3, 3, 4))
    """
    if isinstance(agents, Mapping) == (size is not None) or not isinstance(agents, Iterable):
        raise InputError(
            "Give the agents either as counts, such as {'B': 5, 'D': 5} (--agents B=5,D=5), or as "
            "types and a size, such as 'BD' and size=10 (--agents B,D --size 10)."
        )
    types = tuple(sorted(_as_types(agents)))
    starts = [as_composition(agents)] if size is None else _equal_shares(types, size)
    population = Population(types, tuple(starts))
    if len(population.present) < 2:
        raise InputError(
            "A contest needs agents of at least two types. Add another, as in B=5,D=5."
        )
    return population


def as_real(value: Any, name: str, most: float = MAX_PARAMETER, *, zero: bool = True) -> float:
    """An argument that must lie from 0, or above it, to ``most``."""
    if isinstance(value, bool):
        raise InputError(f"The {name} must be a number, not {value}.")
    number = as_fraction(value, name)
    if number > most:
        raise LimitError(f"The {name} must be at most {most:,.10g}, not {quoted(value)}.")
    if number < 0 or not (zero or float(number)):
        least = "0 or more" if zero else "above 0"
        raise InputError(f"The {name} must be {least}, not {quoted(value)}.")
    return float(number)


def as_several(values: Any, name: str, most: int) -> list[Any]:
    """One value or a collection of them, as a list."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    if getattr(values, "ndim", 1) == 0:
        return [values.item()]  # type: ignore[attr-defined]
    several = [value for value, _ in zip(values, range(most + 1), strict=False)]
    if not several:
        raise InputError(f"Give at least one {name}.")
    if len(several) > most:
        raise LimitError(f"One call takes at most {most:,} values of the {name}. Give fewer.")
    return several


def as_game(benefit: Any, cost: Any, selection: Any, self_play: Any) -> Game:
    if self_play not in (True, False):
        raise InputError(f"self_play must be True or False, not {quoted(self_play)}.")
    return Game(
        as_real(benefit, "benefit"),
        as_real(cost, "cost"),
        as_real(selection, "selection strength"),
        bool(self_play),
    )


def as_source(seed: Any, horizon: Any) -> Source:
    return Source(
        as_count(seed, "seed", 0, MAX_SEED), as_real(horizon, "horizon", MAX_HORIZON, zero=False)
    )


def _as_types(names: Iterable[Any]) -> list[str]:
    types: list[str] = []
    for name in names:
        kind = name.upper() if isinstance(name, str) else None
        if kind not in TYPES:
            raise InputError(
                f"Unknown type {quoted(name)}. Use A (X' = X X), B (X' = X X^T) or D (defectors)."
            )
        if kind in types:
            raise InputError(f"The type {kind} is given twice. Give each type once.")
        types.append(kind)
    return types


def _equal_shares(types: tuple[str, ...], size: Any) -> list[Composition]:
    """Every way to hand out the remainder, so that a neutral type keeps its exact share."""
    if not types:
        raise InputError("Name the types, such as 'BD'.")
    each, spare = divmod(as_count(size, "size", len(types), MAX_AGENTS), len(types))
    return [
        as_composition({name: each + (name in lucky) for name in types})
        for lucky in combinations(types, spare)
    ]
