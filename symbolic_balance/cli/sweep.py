"""The ``sweep`` command."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from symbolic_balance.cli import options, reading
from symbolic_balance.cli.output import note, print_blocks, print_json, progress_display
from symbolic_balance.errors import InputError
from symbolic_balance.models import EQUATIONS, as_models
from symbolic_balance.support.text import quoted

if TYPE_CHECKING:
    from symbolic_balance.sweeps import Sweep

_SHARED = "Both models, since every member is symmetric"


@reading.with_options
def sweep(
    file: reading.File = None,
    example: reading.Example = None,
    shift: Annotated[
        str | None,
        typer.Option(metavar="LOW,HIGH", help="Vary a number that is added to every entry."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LOW,HIGH", help="Vary a symbol of the file. Give it twice for two."
        ),
    ] = None,
    model: options.Models = "both",
    tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="Cut no box below this share of the range.",
            show_default="1e-11, or 1/128 for two parameters",
        ),
    ] = None,
    budget: Annotated[
        int | None, typer.Option(help="The most boxes for each model.", show_default="20,000")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    plot: options.Plot = None,
    *,
    how: dict[str, Any],
) -> None:
    """Prove how the factions change with a parameter."""
    models, ranges = as_models(model), _ranges(vary or [])
    if not ranges and shift is None:
        raise InputError("Say what varies: --shift LOW,HIGH, or --vary a=LOW,HIGH for a symbol.")
    if ranges and example is not None:
        raise InputError("An example has no symbols to vary. Use --shift, or give a file.")
    settings: dict[str, Any] = {"tolerance": tolerance, "workers": workers, "scheduler": scheduler}
    settings |= {} if budget is None else {"budget": budget}
    settings |= {} if shift is None else {"shift": _pair(shift, "--shift", "--shift=-1,1")}
    options.check_plot(plot)
    if plot and file and plot.exists() and Path(file).exists() and plot.samefile(file):
        raise InputError(f"{quoted(plot)} is the input file. Write to another name.")
    matrix = reading.load(file, example, how | {"symbols": tuple(ranges) or None})
    for message in matrix.notes:
        note(message)

    from symbolic_balance import sweeps

    found: list[Sweep] = []
    with progress_display() as progress:
        for name in models:
            if found and found[0]._family.symmetric:
                found.append(replace(found[0], model=name))
            elif not found or found[0].stopped != "interrupted":
                found.append(
                    sweeps.sweep(matrix, ranges, model=name, progress=progress, **settings)
                )
    _show(found, matrix.read_as, as_json, plot)
    if any(one.stopped == "interrupted" for one in found):
        raise KeyboardInterrupt


def _show(found: list[Sweep], read_as: str, as_json: bool, plot: Path | None) -> None:
    shared = len(found) > 1 and found[0]._family.symmetric
    distinct = found[:1] if shared else found
    if as_json:
        documents = [one.to_dict() for one in found]
        models = {name: part for x in documents for name, part in x["models"].items()}
        print_json({"read_as": read_as} | documents[0] | {"models": models})
    else:
        from symbolic_balance.report.sweep_tables import sweep_blocks

        parts = (sweep_blocks(x, _SHARED if shared else EQUATIONS[x.model]) for x in distinct)
        print_blocks([f"Read as: {read_as}", *(block for part in parts for block in part)])
    if plot:
        from symbolic_balance.report.sweep_figure import sweep_figure

        sweep_figure(distinct, [_SHARED] if shared else None).savefig(plot)


def _ranges(given: list[str]) -> dict[str, tuple[str, str]]:
    ranges = {}
    for text in given:
        name, _, bounds = (part.strip() for part in text.partition("="))
        if not name or not bounds:
            raise InputError(f"--vary cannot be {quoted(text)}. Write it as in --vary a=-1,1.")
        if name in ranges:
            raise InputError(f"There are two ranges for {quoted(name)}. Give each symbol one.")
        ranges[name] = _pair(bounds, "--vary", "--vary a=-1,1")
    return ranges


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    if text.count(",") != 1:
        raise InputError(f"{flag} takes two numbers, not {quoted(text)}. Write it as in {example}.")
    low, high = text.split(",")
    return low.strip(), high.strip()
