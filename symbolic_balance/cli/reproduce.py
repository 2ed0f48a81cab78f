"""The ``reproduce`` command."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer

from symbolic_balance.cli import options, simulation
from symbolic_balance.cli.output import console, print_json
from symbolic_balance.cli.verify import CHECK_FAILED
from symbolic_balance.support.text import printable


def reproduce(
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for index.html and its files.")
    ],
    quick: Annotated[
        bool, typer.Option("--quick", help="Smaller populations and wider errors.")
    ] = False,
    three_types_up_to: Annotated[
        int | None,
        typer.Option(
            "--three-types-up-to",
            metavar="N",
            help="The largest population of three types, from 10 to 100.",
            show_default="60, or 20 with --quick",
        ),
    ] = None,
    seed: options.Seed = 0,
    store: Annotated[
        Path | None,
        typer.Option(
            "--store",
            metavar="DIR",
            help="Keep the samples here, to resume or build on.",
            show_default="bank, inside --out",
        ),
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Recompute the paper's results as an HTML report.

    Try: symbolic-balance reproduce --out report --quick
    """
    started = time.monotonic()
    from proofs_checks import Budget, verify
    from proofs_checks.framework import verdict_text
    from symbolic_balance.evolution import Bank
    from symbolic_balance.report.reproduction import folder, page
    from symbolic_balance.report.reproduction.plan import FULL, QUICK
    from symbolic_balance.report.reproduction.study import run_study
    from symbolic_balance.support.parallel import Pool

    plan = QUICK if quick else FULL
    if three_types_up_to is not None:
        plan = plan.with_three_types_up_to(three_types_up_to)
    budget = Budget(plan.examples, seed)
    Pool(workers=workers, scheduler=scheduler).close()  # refuse these before anything is written
    folder.prepare(out, page.FILE_NAMES)
    store = store or folder.own_store(out)

    with (
        simulation.running() as progress,
        Bank(store=store, workers=workers, scheduler=scheduler) as bank,
    ):
        study = run_study(plan, seed, bank, workers=workers, scheduler=scheduler, progress=progress)
        verdicts = verify(
            examples=budget.examples, seed=seed, workers=workers, bank=bank, progress=progress
        )
        claims = [verdict.to_json() for verdict in verdicts]
        bank.close()  # the drawing has workers of its own
        summary, files = page.build_report(
            study, claims, started, amounts=verdict_text.summary, workers=workers, progress=progress
        )
    folder.publish(out, files)

    if as_json:
        print_json({"report": str(out / page.PAGE), "files": list(files), **summary})
    else:
        _print_summary(summary, out / page.PAGE)
    if any(claim["status"] == "failed" for claim in claims):
        raise typer.Exit(CHECK_FAILED)


def _print_summary(summary: dict[str, Any], report: Path) -> None:
    from symbolic_balance.report.reproduction.page import tally

    smaller = ", with smaller populations and wider errors" * (summary["study"] == "quick")
    lines = [f"The {summary['study']} study{smaller}; seed {summary['seed']}."]
    sections = {
        "The paper's results": summary["findings"],
        "What it leaves open": [f for topic in summary["open_questions"].values() for f in topic],
    }
    for heading, findings in sections.items():
        lines += ["", heading, *(f"  {f['verdict']:11}  {f['statement']}" for f in findings)]
    claims = summary["claims"]
    lines += ["", f"{len(claims)} claims. {tally(claims, 'status').capitalize()}."]
    lines += [f"  {c['status']:12} {c['id']}" for c in claims if c["status"] == "failed"]
    lines.append(f"Wrote {printable(str(report))} in {summary['seconds']:,.0f} s.")
    console().print("\n".join(lines), soft_wrap=True)
