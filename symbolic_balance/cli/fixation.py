"""The ``fixation`` command."""

from typing import TYPE_CHECKING, Annotated

import typer

from symbolic_balance.cli import options, simulation
from symbolic_balance.cli.output import console, print_json
from symbolic_balance.cli.simulation import with_error
from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

if TYPE_CHECKING:
    from symbolic_balance.evolution import Fixation

_VISIBLE_CAP = 5e-5  # a smaller share of capped runs would print as 0.00%


def fixation(
    context: typer.Context,
    agents: Annotated[
        str,
        typer.Option(
            "--agents",
            metavar="B=5,D=5",
            help="The first generation: A follows X X, B follows X X^T, D always defects.",
        ),
    ],
    benefit: Annotated[
        str, typer.Option("--benefit", metavar="3,8", help="The benefits of receiving.")
    ],
    size: Annotated[
        int | None,
        typer.Option("--size", help="Share this many agents equally, as with --agents A,B,D."),
    ] = None,
    cost: simulation.Cost = 1,
    selection: simulation.Selection = 1,
    self_play: simulation.SelfPlay = True,
    horizon: simulation.Horizon = 10,
    method: simulation.Method = "chain",
    stderr: Annotated[
        float, typer.Option("--stderr", help="For chain: the standard error of each probability.")
    ] = 0.01,
    runs: simulation.Runs = 1000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    store: options.Store = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """The chance that each type of agent takes over a population.

    Try: symbolic-balance fixation --agents B=5,D=5 --benefit 3,8
    """
    from symbolic_balance import evolution

    with simulation.running(plot) as progress:
        result = evolution.fixation(
            _parse_agents(agents),
            options.parse_list(benefit, float, "--benefit", "3,8"),
            size=size,
            progress=progress,
            **simulation.shared_options(context),
        )
    if as_json:
        print_json(result.to_json())
    else:
        _print_table(result)
    if plot is not None:
        from symbolic_balance.report.evolution_figures import fixation_figure

        fixation_figure(result).savefig(plot)


def _parse_agents(text: str) -> dict[str, int] | list[str]:
    if "=" not in text:
        return options.parse_list(text, str, "--agents", "A,B,D")
    pairs = options.parse_list(text, _parse_count, "--agents", "B=5,D=5")
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"--agents {quoted(text)} gives a type twice. Give each type once.")
    return dict(pairs)


def _parse_count(text: str) -> tuple[str, int]:
    kind, count = text.split("=")
    return kind.strip(), int(count)


def _print_table(result: "Fixation") -> None:
    from rich import box
    from rich.table import Table

    capped = any(point.capped >= _VISIBLE_CAP for point in result.results)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    headings = ["Benefit", *(f"{kind} wins" for kind in result.agents), "Generations"]
    for heading in headings + ["At the cap"] * capped:
        table.add_column(heading, justify="right", overflow="fold")
    for point in result.results:
        table.add_row(
            f"{point.benefit:g}",
            *(with_error(point.probability[kind], point.stderr[kind]) for kind in result.agents),
            with_error(point.generations, point.generations_stderr, 2),
            *[f"{point.capped:.2%}"] * capped,
        )
    start = ", ".join(f"{kind}={count:.4g}" for kind, count in result.agents.items())
    output = console()
    output.print(f"Fixation from {start}: {result.settings.rules}\n")
    output.print(table)
    output.print("\n" + simulation.effort(result))
