"""What the commands that simulate share: their options, their notes, and showing a result."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from symbolic_balance.cli import options
from symbolic_balance.cli.output import note, print_blocks, print_json, progress_display
from symbolic_balance.support.progress import Progress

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

_IDLE_OPTION = {"chain": "runs", "direct": "stderr"}


def _shared(
    cost: Cost = 1,
    selection: Selection = 1,
    self_play: SelfPlay = True,
    horizon: Horizon = 10,
    method: Method = "chain",
    runs: Runs = 1000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """The options of both ``fixation`` and ``threshold``."""


with_options = options.gathered("shared", _shared)


def simulate(context: typer.Context, call: Callable[..., Any], **keywords: Any) -> None:
    """Show what ``call`` finds, with a note if an option is given to no purpose."""
    idle = _IDLE_OPTION.get(keywords["method"])
    source = context.get_parameter_source(idle) if idle else None
    if source is not None and source.name == "COMMANDLINE":
        note(f"--{idle} has no effect with --method {keywords['method']}.")
    show(call, **keywords)


def show(call: Callable[..., Any], *, plot: Path | None, as_json: bool, **keywords: Any) -> Any:
    """Print and draw the result of ``call``, and return it."""
    options.check_plot(plot)
    with running() as progress:
        result = call(progress=progress, **keywords)
    if as_json:
        print_json(result.to_json())
    else:
        print_blocks(result._blocks())
    if plot is not None:
        result.plot().savefig(plot)
    return result


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def running() -> Iterator[Progress]:
    """Show progress, and as notes whatever there is to say of the store."""
    from symbolic_balance.evolution import Bank, StoreWarning

    log, notes = logging.getLogger(Bank.__module__), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        with warnings.catch_warnings(), progress_display() as progress:
            warnings.simplefilter("always", StoreWarning)
            yield progress
    finally:
        log.removeHandler(notes)
        log.setLevel(logging.NOTSET)
