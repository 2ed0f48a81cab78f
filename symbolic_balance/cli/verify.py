"""The ``verify`` command."""

from collections import Counter
from typing import Annotated, Any

import typer

from symbolic_balance.cli.options import Json, Seed, Workers
from symbolic_balance.cli.output import print_json, progress_display

CHECK_FAILED = 1
_CLAIMS_WORTH_WORKERS = 8  # a worker takes as long to start as two or three claims to check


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
    list_only: Annotated[
        bool, typer.Option("--list", help="List the claims, and check none.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Prove, test or refute the claims of the paper."""
    import proofs_checks
    from proofs_checks.framework.verdict_text import full_text, summary
    from proofs_checks.registry import chosen_ids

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

    if workers is None and len(ids) < _CLAIMS_WORTH_WORKERS:
        workers = 1
    verdicts: list[dict[str, Any]] = []
    with progress_display() as progress:
        for found in proofs_checks.verify(
            ids, examples=budget.examples, seed=seed, workers=workers, progress=progress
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
            print("Random examples are evidence, not proof. `verify CLAIM` shows a claim in full.")
    if statuses["failed"]:
        raise typer.Exit(CHECK_FAILED)
