"""What ``fixation`` and ``threshold`` share: options, progress, and the lines around the table."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from symbolic_balance.cli import options
from symbolic_balance.cli.output import note, progress_display
from symbolic_balance.support.progress import Progress

if TYPE_CHECKING:
    from symbolic_balance.evolution import Fixation, Threshold

Cost = Annotated[float, typer.Option("--cost", help="The cost of giving.")]
Selection = Annotated[float, typer.Option("--selection", help="The selection strength, beta.")]
SelfPlay = Annotated[
    bool, typer.Option("--self-play/--no-self-play", help="Whether an agent also plays itself.")
]
Horizon = Annotated[
    float, typer.Option("--horizon", help="The time at which a generation without blow-up ends.")
]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="chain|direct",
        help="chain: a Markov chain on sampled generations. direct: the paper's repeated runs.",
    ),
]
Runs = Annotated[int, typer.Option("--runs", help="For direct: the runs at each benefit.")]

_RULES = ("cost", "selection", "self_play", "horizon")
_SAMPLING = ("method", "stderr", "runs", "seed", "workers", "scheduler", "store")
_IDLE_OPTION = {"chain": "runs", "direct": "stderr"}
_ROUNDING = 1e-12  # a smaller error is that of the arithmetic, on a value that sampling cannot move


def shared_options(context: typer.Context) -> dict[str, Any]:
    """The keywords that both commands pass on, with a note if one is given to no purpose."""
    method = context.params["method"]
    idle = _IDLE_OPTION.get(method)
    source = context.get_parameter_source(idle) if idle else None
    if source is not None and source.name == "COMMANDLINE":
        note(f"--{idle} has no effect with --method {method}.")
    return {name: context.params[name] for name in _RULES + _SAMPLING}


@contextmanager
def running(plot: Path | None) -> Iterator[Progress]:
    """Check the figure's path, then show progress, and the store's warnings as notes."""
    from symbolic_balance.evolution import StoreWarning

    options.check_plot(plot)
    with warnings.catch_warnings(), progress_display() as progress:
        warnings.simplefilter("always", StoreWarning)
        yield progress


def with_error(value: float, error: float, most_decimals: int = 5) -> str:
    """The value and its standard error, to the error's second digit. No error rounds to zero.

    >>> with_error(0.59412, 0.00951), with_error(11.06, 0.14)
    ('0.5941 +- 0.0095', '11.06 +- 0.14')
    >>> with_error(3e-7, 1e-7), with_error(0.5, 0)
    ('0.00000 +- 0.00001', '0.50000 +- 0.00000')
    """
    decimals = 1 - math.floor(math.log10(error)) if error > 0 else most_decimals
    decimals = min(max(decimals, 0), most_decimals)
    shown = max(error, 10**-decimals) if error > _ROUNDING else 0
    return f"{value:.{decimals}f} +- {shown:.{decimals}f}"


def effort(result: "Fixation | Threshold") -> str:
    settings = result.settings
    how = f"{settings.runs:,} direct runs at each benefit" if settings.runs else "Markov chain"
    return (
        f"{how}, seed {settings.seed}; +- is one standard error.\n"
        f"{result.integrations:,} generations, of which {result.no_blowup:,} had not blown up by "
        f"the horizon t = {settings.horizon:g}."
    )
