"""The evolution of cooperation: which rule of gossip takes over a population.

Start at ``probabilities`` or ``thresholds``. ``kernel`` plays one generation, ``bank`` and
``store`` keep them, ``planning`` says how many, and ``chain`` or ``direct`` makes chances of them.

The result classes are for reading and for annotations; their constructors may change. Nothing here
imports numba until a generation is played or a chain is solved.
"""

from symbolic_balance.evolution.bank import Bank
from symbolic_balance.evolution.generations import Generation, generation
from symbolic_balance.evolution.probabilities import fixation
from symbolic_balance.evolution.results import (
    Fixation,
    FixationPoint,
    Threshold,
    ThresholdPoint,
)
from symbolic_balance.evolution.store import StoreWarning
from symbolic_balance.evolution.thresholds import threshold

__all__ = [
    "Bank",
    "Fixation",
    "FixationPoint",
    "Generation",
    "StoreWarning",
    "Threshold",
    "ThresholdPoint",
    "fixation",
    "generation",
    "threshold",
]
