"""The ``analyze`` command."""

from __future__ import annotations

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from symbolic_balance.cli import options, reading
from symbolic_balance.cli.output import note, print_json, progress_display
from symbolic_balance.errors import InputError
from symbolic_balance.models import as_models
from symbolic_balance.support.progress import silent
from symbolic_balance.support.scalars import as_digits, as_fraction
from symbolic_balance.support.text import quoted

if TYPE_CHECKING:
    from symbolic_balance.matrix import LabelledMatrix


def analyze(
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A matrix or a network; - for standard input."),
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of a file: karate or random.")
    ] = None,
    model: options.Models = "both",
    digits: Annotated[int, typer.Option(help="Significant digits of the blow-up time.")] = 30,
    shift: Annotated[
        str, typer.Option(metavar="S", help="Add this to every entry, the diagonal included.")
    ] = "0",
    certify: Annotated[
        bool | None,
        typer.Option(
            "--certify/--no-certify",
            help="Prove the answer, or use double precision.",
            show_default="prove up to 250 agents",
        ),
    ] = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Look for a formula for t* above 4 agents too.")
    ] = False,
    as_json: options.Json = False,
    plot: options.Plot = None,
    csv: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write each agent's faction and weight in the limit."),
    ] = None,
    format: reading.Format = None,
    undirected: reading.Undirected = False,
    layer: reading.Layer = None,
    negative_layer: reading.NegativeLayer = None,
    missing: reading.Missing = None,
    duplicates: reading.Duplicates = None,
    weight: reading.Weight = None,
    labels: reading.Labels = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
) -> None:
    """When does it blow up, and who ends in which faction?"""
    models, digits, amount = as_models(model), as_digits(digits), as_fraction(shift, "--shift")
    _check_outputs(file, plot, csv)
    matrix = _load(
        file,
        example,
        format=format,
        undirected=undirected,
        layer=layer,
        negative_layer=negative_layer,
        missing=missing,
        duplicates=duplicates,
        weight=weight,
        labels=labels,
        decimal=decimal,
        encoding=encoding,
    ).shifted(amount)
    for message in matrix.notes:
        note(message)

    from symbolic_balance.cli import model_results

    with progress_display() as progress:
        results = model_results.run(matrix, models, digits, certify, exact, progress)
    if as_json:
        print_json(model_results.document(matrix, shift, results))
    else:
        model_results.print_table(matrix, shift, results)
    outcomes = {name: result.outcome for name, result in results.items() if result.outcome}
    if csv:
        from symbolic_balance.solutions.export import write_csv

        with csv.open("w", encoding="utf-8", newline="") as stream:
            write_csv(stream, outcomes)
    if plot:
        from symbolic_balance.report.solution_figure import solution_figure

        solution_figure([result.solution for result in results.values()]).savefig(plot)


def _load(file: str | None, example: str | None, **how: Any) -> LabelledMatrix:
    import symbolic_balance as sb

    if file is not None and example is None:
        typed = file == "-" and sys.stdin.isatty()  # a bar would overwrite what is typed
        with nullcontext(silent) if typed else progress_display() as progress:
            return sb.read(file, progress=progress, **how)
    if file is not None or example is None:
        raise InputError("Give one FILE, or - for standard input, or --example karate.")
    if given := [name for name, value in how.items() if value]:
        flag = "--" + given[0].replace("_", "-")
        raise InputError(f"{flag} says how to read a file. Leave it out with --example.")
    return sb.example(example)


def _check_outputs(file: str | None, plot: Path | None, csv: Path | None) -> None:
    options.check_plot(plot)
    if csv and (csv.is_dir() or not csv.parent.is_dir()):
        raise InputError(f"Cannot write {quoted(csv)}. Name a file in a folder that exists.")
    for output in (plot, csv):
        if output and file and output.exists() and Path(file).exists() and output.samefile(file):
            raise InputError(f"{quoted(output)} is the input file. Write to another name.")
