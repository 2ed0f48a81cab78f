"""The options that fixation probabilities and thresholds share."""

from dataclasses import dataclass
from typing import Any

from symbolic_balance.errors import InputError
from symbolic_balance.evolution.direct import MAX_RUNS
from symbolic_balance.evolution.population import Game, Source, as_game, as_real, as_source
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import quoted

MIN_STDERR = 1e-5  # the kernel's own error shows below this, and no bank would reach it


@dataclass(frozen=True)
class Settings:
    """What a result was computed with."""

    cost: float
    selection: float
    self_play: bool
    horizon: float
    method: str
    stderr: float | None  #: the chain's target; None for direct runs
    runs: int | None  #: for each benefit; None for the chain
    seed: int

    @property
    def rules(self) -> str:
        """The rules of the game, as a caption states them."""
        play = "with" if self.self_play else "without"
        return f"cost {self.cost:g}, selection {self.selection:g}, {play} self-play"

    def _game(self, benefit: float) -> Game:
        return Game(benefit, self.cost, self.selection, self.self_play)

    @property
    def _source(self) -> Source:
        return Source(self.seed, self.horizon)


def as_settings(
    cost: Any,
    selection: Any,
    self_play: Any,
    horizon: Any,
    method: Any,
    stderr: Any,
    runs: Any,
    seed: Any,
    store: Any,
) -> Settings:
    if method not in ("chain", "direct"):
        raise InputError(f"Unknown method {quoted(method)}. Use chain or direct.")
    chain = method == "chain"
    if store is not None and not chain:
        raise InputError(
            "A store keeps the chain's bank, and direct runs have none. "
            "Leave the store out, or use the method 'chain'."
        )
    game, source = as_game(0, cost, selection, self_play), as_source(seed, horizon)
    target, count = (
        as_real(stderr, "standard error", zero=False),
        as_count(runs, "runs", 2, MAX_RUNS),
    )
    if target < MIN_STDERR:
        raise InputError(f"The standard error must be at least {MIN_STDERR:g}, not {target:g}.")
    return Settings(
        game.cost,
        game.selection,
        game.self_play,
        source.horizon,
        method,
        target if chain else None,
        None if chain else count,
        source.seed,
    )
