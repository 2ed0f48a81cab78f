"""What a reproduction computes, and how precisely."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from symbolic_balance.support.scalars import as_count

PAPER_SIZES = (10, 20, 30, 40, 50, 60)
PAPER_GAMMA, PAPER_GAMMA_REACH = 1.72, 0.037  # and half the width of its 95 % interval
PAPER_STDERR = 0.016  # of a share near 1/2 in its 1,000 runs

PAIRS = ("AB", "AD", "BD")
OTHER_SELECTIONS = (0.5, 5)
OTHER_HORIZONS = (1, 100)
NO_SELF_PLAY_RANGE = (1, 40)  # of benefits, in which b* is looked for

MAX_THREE_TYPES = 100  # agents; the largest chain that the simulations take
_SIZE_STEP = 10


class Rules(NamedTuple):
    """The options of a simulation. The defaults are those of the paper's main text."""

    selection: float = 1
    self_play: bool = True
    horizon: float = 10


MAIN = Rules()
NO_SELF_PLAY = Rules(self_play=False)


@dataclass(frozen=True, kw_only=True)
class Plan:
    name: str
    sizes: tuple[int, ...]
    three_type_sizes: tuple[int, ...]
    benefits: tuple[float, ...]
    stderr: float  # of each fixation probability
    threshold_stderr: float  # of b*
    no_self_play_stderr: float  # of b* without self-play, where the curves are far flatter
    survey_sizes: tuple[int, ...]
    survey_samples: int
    examples: int  # for each random check of a claim

    def with_three_types_up_to(self, size: int) -> Self:
        """The plan with three types at every tenth size below ``size``, and at ``size`` itself."""
        size = as_count(size, "--three-types-up-to", _SIZE_STEP, MAX_THREE_TYPES)
        return replace(self, three_type_sizes=(*range(_SIZE_STEP, size, _SIZE_STEP), size))


FULL = Plan(
    name="full",
    sizes=PAPER_SIZES,
    three_type_sizes=PAPER_SIZES,
    benefits=tuple(range(1, 21)),
    stderr=PAPER_STDERR,
    threshold_stderr=0.03,
    no_self_play_stderr=0.5,
    survey_sizes=(2, 3, 5, 10, 20, 50),
    survey_samples=10_000,
    examples=25,
)

QUICK = Plan(
    name="quick",
    sizes=(10, 20, 30),
    three_type_sizes=(10, 20),
    benefits=(1, 3, 5, 8, 11, 14, 17, 20),
    stderr=0.03,
    threshold_stderr=0.2,
    no_self_play_stderr=3,
    survey_sizes=(2, 3, 5, 10, 20),
    survey_samples=1_000,
    examples=5,
)
