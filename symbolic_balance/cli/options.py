"""Options that several commands share, and comma-separated lists."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

Item = TypeVar("Item")

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Models = Annotated[
    str, typer.Option("--model", metavar="x2|xxt|both", help="x2: X' = X X. xxt: X' = X X^T.")
]
Seed = Annotated[int, typer.Option("--seed", help="The same seed gives the same results.")]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")
]
Workers = Annotated[
    int | None, typer.Option("--workers", help="Parallel workers.", show_default="one per core")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Send the work to this dask scheduler."),
]
Store = Annotated[
    Path | None,
    typer.Option("--store", metavar="DIR", help="Keep the samples here, to resume or build on."),
]


def check_plot(plot: Path | None) -> None:
    """Refuse a figure that could not be saved. Only a figure loads matplotlib."""
    if plot is not None:
        from symbolic_balance.report.style import check_destination

        check_destination(plot)


def parse_list(text: str, convert: Callable[[str], Item], flag: str, example: str) -> list[Item]:
    """The items of a comma-separated option."""
    try:
        return [convert(item.strip()) for item in text.split(",")]
    except ValueError:
        raise InputError(
            f"{flag} cannot be {quoted(text)}. Give a comma-separated list, such as {example}."
        ) from None
