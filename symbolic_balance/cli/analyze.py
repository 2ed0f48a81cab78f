"""The ``analyze`` command."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from symbolic_balance.cli import certificate_file, options, reading
from symbolic_balance.cli.output import note, print_json, watched_display
from symbolic_balance.errors import InputError
from symbolic_balance.models import as_models
from symbolic_balance.support.scalars import as_digits, as_fraction
from symbolic_balance.support.text import quoted


@reading.with_options
def analyze(
    file: reading.File = None,
    example: reading.Example = None,
    model: options.Models = "both",
    digits: Annotated[int, typer.Option(help="Significant digits of the blow-up time.")] = 30,
    shift: Annotated[
        str, typer.Option(metavar="S", help="Add this to every entry, the diagonal included.")
    ] = "0",
    radius: Annotated[
        str | None,
        typer.Option(
            metavar="R", help="Answer for all matrices within R of this one, entry by entry."
        ),
    ] = None,
    margin: Annotated[
        bool, typer.Option("--margin", help="Find how much noise the factions withstand.")
    ] = False,
    ties_only: Annotated[
        bool,
        typer.Option("--ties-only", help="Under --radius and --margin, keep absent ties absent."),
    ] = False,
    certify: Annotated[
        bool | None,
        typer.Option(
            "--certify/--no-certify",
            help="Prove the answer, or use double precision.",
            show_default="prove up to 1,000 dense agents or 300,000 ties",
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
    certificate: certificate_file.Option = None,
    *,
    how: dict[str, Any],
) -> None:
    """When does it blow up, and who ends in which faction?"""
    models, digits, amount = as_models(model), as_digits(digits), as_fraction(shift, "--shift")
    is_set = _check_noise(radius, margin, ties_only)
    _check_outputs(file, plot, csv, certificate)
    matrix = reading.load(file, example, how).shifted(amount)
    for message in matrix.notes:
        note(message)
    if certificate:
        certificate_file.refuse_early(matrix, models, digits, radius=is_set)

    from symbolic_balance.cli import model_results
    from symbolic_balance.solutions import solve

    noise = model_results.Noise(radius if is_set else None, margin, ties_only)
    noise.require_within_limits(matrix)
    with watched_display() as progress:
        settings: dict[str, Any] = {
            "radius": noise.radius,
            "ties_only": is_set and ties_only,
            "certify": certify,
        }
        solutions = {x: solve(matrix, x, progress=progress, **settings) for x in models}
        results = model_results.run(solutions, digits, exact, noise, progress)
    if as_json:
        print_json(model_results.document(matrix, shift, noise, results))
    else:
        model_results.print_table(matrix, shift, noise, results)
    outcomes = {name: result.outcome for name, result in results.items() if result.outcome}
    if csv:
        from symbolic_balance.solutions.export import write_csv

        with csv.open("w", encoding="utf-8", newline="") as stream:
            write_csv(stream, outcomes)
    if plot:
        model_results.figure(results).savefig(plot)
    if certificate:
        certificate_file.write(certificate, solutions.values(), digits)


def _check_noise(radius: str | None, margin: bool, ties_only: bool) -> bool:
    """Whether the radius makes a set."""
    if ties_only and radius is None and not margin:
        raise InputError("--ties-only says which entries may move. Add --radius R or --margin.")
    if (amount := as_fraction("0" if radius is None else radius, "--radius")) < 0:
        raise InputError(f"--radius {quoted(radius)} is negative. Give 0 or more.")
    return amount > 0


def _check_outputs(file: str | None, plot: Path | None, *others: Path | None) -> None:
    options.check_plot(plot)
    for output in filter(None, others):
        if output.is_dir() or not output.parent.is_dir():
            raise InputError(f"Cannot write {quoted(output)}. Name a file in a folder that exists.")
    outputs = [output for output in (plot, *others) if output]
    for output in outputs:
        if file and output.exists() and Path(file).exists() and output.samefile(file):
            raise InputError(f"{quoted(output)} is the input file. Write to another name.")
    if len({output.resolve() for output in outputs}) < len(outputs):
        raise InputError("Two of the files to write have one name. Give each its own.")
