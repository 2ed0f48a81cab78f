"""The ``threshold`` command."""

from typing import Annotated, Any

import typer

from symbolic_balance.cli import options, simulation


@simulation.with_options
def threshold(
    context: typer.Context,
    shared: dict[str, Any],
    size: Annotated[
        str, typer.Option("--size", metavar="10,20", help="Population sizes, half B and half D.")
    ],
    benefit: Annotated[
        str | None,
        typer.Option(
            "--benefit",
            metavar="LOW,HIGH",
            help="The range of benefits to search.",
            show_default="1 to 20 times the cost",
        ),
    ] = None,
    stderr: Annotated[
        float, typer.Option("--stderr", help="For chain: the standard error of the benefit.")
    ] = 0.1,
) -> None:
    """Find the benefit above which type B beats defectors.

    With several sizes, also fit how that benefit b* grows with the population.

    Try: symbolic-balance threshold --size 10,20
    """
    from symbolic_balance import evolution

    ends = None if benefit is None else options.parse_list(benefit, float, "--benefit", "1,20")
    sizes = options.parse_list(size, int, "--size", "10,20")
    simulation.simulate(
        context, evolution.threshold, size=sizes, benefit=ends, stderr=stderr, **shared
    )
