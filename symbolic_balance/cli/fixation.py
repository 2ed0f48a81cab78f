"""The ``fixation`` command."""

from typing import Annotated, Any

import typer

from symbolic_balance.cli import options, simulation
from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted


@simulation.with_options
def fixation(
    context: typer.Context,
    shared: dict[str, Any],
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
    stderr: Annotated[
        float, typer.Option("--stderr", help="For chain: the standard error of each probability.")
    ] = 0.01,
) -> None:
    """Estimate each type's chance to take over a population.

    Try: symbolic-balance fixation --agents B=5,D=5 --benefit 3,8
    """
    from symbolic_balance import evolution

    simulation.simulate(
        context,
        evolution.fixation,
        agents=_parse_agents(agents),
        benefit=options.parse_list(benefit, float, "--benefit", "3,8"),
        size=size,
        stderr=stderr,
        **shared,
    )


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
