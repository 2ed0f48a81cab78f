"""Options that several commands share, and comma-separated lists."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from symbolic_balance.errors import InputError
from symbolic_balance.support.text import quoted

Item = TypeVar("Item")
Command = Callable[..., None]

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


def gathered(name: str, group: Callable[..., None]) -> Callable[[Command], Command]:
    """Give a command the options that ``group`` declares, as one dictionary in its ``name``."""
    shared = inspect.signature(group, eval_str=True).parameters

    def extend(command: Command) -> Command:
        @functools.wraps(command)
        def extended(**values: Any) -> None:
            command(**{name: {key: values.pop(key) for key in shared}}, **values)

        own = inspect.signature(command, eval_str=True).parameters
        listed = [*(p for p in own.values() if p.name != name), *shared.values()]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in listed]
        extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        extended.__annotations__ = {p.name: p.annotation for p in parameters}
        return extended

    return extend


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
