"""The ``survey`` command."""

from typing import Annotated

import typer

from symbolic_balance.cli import options, simulation
from symbolic_balance.cli.output import note


def survey(
    size: Annotated[
        str, typer.Option("--size", metavar="N,...", help="Numbers of agents.")
    ] = "2,5,10",
    model: options.Models = "both",
    ensemble: Annotated[
        str,
        typer.Option(
            "--ensemble", metavar="NAME", help="gaussian, uniform, signs, symmetric or normal."
        ),
    ] = "gaussian",
    mean: Annotated[
        str, typer.Option("--mean", metavar="NUMBER", help="The mean of the entries.")
    ] = "0",
    samples: Annotated[int, typer.Option("--samples", help="Matrices of each size.")] = 10_000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Estimate how often random matrices end balanced.

    Also when they blow up, and in which factions.

    Try: symbolic-balance survey --size 2,5,10
    """
    from symbolic_balance import surveys

    result = simulation.show(
        surveys.survey,
        sizes=options.parse_list(size, int, "--size", "2,5,10"),
        model=model,
        ensemble=ensemble,
        mean=mean,
        samples=samples,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        plot=plot,
        as_json=as_json,
    )
    if undecided := sum(row.undecided for row in result.results):
        note(f"{undecided:,} verdicts stayed undecided. The intervals allow for either answer.")
