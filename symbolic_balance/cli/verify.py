"""The ``verify`` command."""

from collections import Counter
from typing import Annotated, Any

import typer

from symbolic_balance.cli import simulation
from symbolic_balance.cli.options import Json, Scheduler, Seed, Store, Workers
from symbolic_balance.cli.output import print_json

CHECK_FAILED = 1


def verify(
    claims: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CLAIM]...",
            help="Show the evidence for these in full. Without any, a line for every claim.",
        ),
    ] = None,
    examples: Annotated[
        int | None,
        typer.Option("--examples", help="Examples for each random check.", show_default="25"),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    store: Store = None,
    list_only: Annotated[
        bool, typer.Option("--list", help="List the claims, and check none.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Prove, test or refute the claims of the paper.

    --store and --scheduler serve the four statistical claims, on cooperation.
    """
    import proofs_checks
    from proofs_checks.framework.verdict_text import full_text, summary
    from proofs_checks.registry import chosen_ids
    from symbolic_balance.evolution import Bank

    named = [name for group in claims for name in group.split(",")] if claims else None
    ids = chosen_ids(named)
    budget = (
        proofs_checks.Budget(seed=seed)
        if examples is None
        else proofs_checks.Budget(examples, seed)
    )
    titles = proofs_checks.claim_titles()
    width = max(map(len, ids))
    if list_only:
        if as_json:
            print_json({"claims": [{"id": id, "title": titles[id]} for id in ids]})
        else:
            print("\n".join(f"{id:{width}}  {titles[id]}" for id in ids))
        return

    verdicts: list[dict[str, Any]] = []
    with (
        simulation.running() as progress,
        Bank(store=store, workers=workers, scheduler=scheduler) as bank,
    ):
        for found in proofs_checks.verify(
            ids, examples=budget.examples, seed=seed, workers=workers, bank=bank, progress=progress
        ):
            verdict = found.to_json()
            verdicts.append(verdict)
            if as_json:
                continue
            if named or verdict["status"] == "failed":
                print(full_text(verdict), end="\n\n", flush=True)
            else:
                line = f"{verdict['id']:{width}}  {verdict['status']:12}  {summary(verdict)}"
                print(line, flush=True)

    statuses = Counter(verdict["status"] for verdict in verdicts)
    if as_json:
        print_json({"claims": verdicts, "examples": budget.examples, "seed": seed})
    elif len(verdicts) > 1:
        tally = ", ".join(f"{status}: {count}" for status, count in statuses.items())
        print(f"{len(verdicts)} claims, seed {seed}. {tally.capitalize()}.")
        if not named:
            print(
                "A proved check covers every case that it names, and may be one step of its claim."
                "\nA tested one is evidence, not proof. `verify CLAIM` shows a claim in full."
            )
    if statuses["failed"]:
        raise typer.Exit(CHECK_FAILED)
