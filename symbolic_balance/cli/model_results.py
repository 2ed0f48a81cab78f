"""The results of ``analyze``, as a table and as JSON."""

from dataclasses import dataclass, field
from typing import Any

from rich.table import Table

from symbolic_balance.cli.output import console, note
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.solutions import BlowupTime, Outcome, Solution, solve
from symbolic_balance.solutions.outcome import describe
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import printable

_FORMULA_UP_TO = 4  # agents; the formula is then cheap, and short enough to read
_MAX_FORMULA_BITS = 12_000  # Python refuses to print integers a little above this
_LISTED_UP_TO = 150  # agents; the table summarises a larger network
_NAMES_IN_SUMMARY = 8
_ROW_ORDER = (
    "Blow-up t*",
    "Status",
    "Exactly",
    "Outcome",
    "Limit",
    "Faction 1",
    "Faction 2",
    "Side 1",
    "Side 2",
    "Liked by 1",
    "Liked by 2",
    "Neutral",
    "Undecided",
)


@dataclass
class Result:
    """What could be found under one model. The notes say why a part is missing."""

    solution: Solution
    time: BlowupTime | None = None
    formula: str | None = None
    outcome: Outcome | None = None
    notes: list[str] = field(default_factory=list)


def run(
    matrix: LabelledMatrix,
    models: tuple[Model, ...],
    digits: int,
    certify: bool | None,
    exact: bool,
    progress: Progress,
) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for model in models:
        result = results[model] = Result(solve(matrix, model, certify=certify, progress=progress))
        try:
            progress(EQUATIONS[model], 0, 2)
            result.time = result.solution.blowup_time(digits)
            result.notes += result.time.notes
            if result.time.lower and (exact or matrix.size <= _FORMULA_UP_TO):
                result.formula = _formula(result.time.exact)
            progress(EQUATIONS[model], 1, 2)
            result.outcome = result.solution.outcome()
            result.notes += [text for text in result.outcome.notes if text not in result.notes]
        except UndecidedError as error:
            result.notes.append(str(error))
    for text in dict.fromkeys(text for result in results.values() for text in result.notes):
        named = [model for model, result in results.items() if text in result.notes]
        note(text, prefix="Note" if len(named) == len(results) else f"Note on {named[0]}")
    return results


def document(matrix: LabelledMatrix, shift: str, results: dict[str, Result]) -> dict[str, Any]:
    return {
        "agents": list(matrix.labels),
        "read_as": matrix.read_as,
        "shift": shift,
        "notes": list(matrix.notes),
        "models": {model: _model_document(result) for model, result in results.items()},
    }


def print_table(matrix: LabelledMatrix, shift: str, results: dict[str, Result]) -> None:
    screen = console()
    shifted = f"; then shifted by {shift}" if as_fraction(shift, "--shift") else ""
    screen.print(printable(f"{matrix.size:,} agents: {matrix.read_as}{shifted}") + "\n")
    columns = [_cells(result, matrix.size) for result in results.values()]
    # A number that is folded inside a column cannot be copied, so a long one stands below.
    room = (screen.width - max(map(len, _ROW_ORDER))) // len(columns) - 2
    below = []
    for result, cells in zip(results.values(), columns, strict=True):
        for name in ("Blow-up t*", "Exactly"):
            if len(cells.get(name, "")) > room:
                below.append(f"{EQUATIONS[result.solution.model]}: t* = {cells[name]}")
                cells[name] = "see below"
    table = Table(box=None, pad_edge=False)
    table.add_column("", style="bold", no_wrap=True)
    for result in results.values():
        table.add_column(EQUATIONS[result.solution.model], overflow="fold", max_width=room)
    for name in _ROW_ORDER:
        if any(name in cells for cells in columns):
            table.add_row(name, *(cells.get(name, "") for cells in columns))
    screen.print(table)
    if below:
        print("", *below, sep="\n")


def _formula(exact: Any) -> str | None:
    if exact is None:
        return None
    parts = [exact, *(root.expr for root in exact.atoms() if hasattr(root, "poly"))]
    numbers = [atom for part in parts for atom in part.atoms() if atom.is_Rational]
    too_long = any((x.p * x.q).bit_length() > _MAX_FORMULA_BITS for x in numbers)
    return None if too_long else str(exact)


def _model_document(result: Result) -> dict[str, Any]:
    time, outcome = result.time, result.outcome
    unknown = {
        "blowup_time": None,
        "lower": None,
        "upper": None,
        "certified": False,
        "digits": None,
    }
    times = time.to_dict() if time else unknown
    return {
        "blows_up": times["blowup_time"] is not None if time else None,
        **times,
        "exact": result.formula,
        "limit_rank": outcome and outcome.rank,
        "balanced": outcome and outcome.balanced,
        "factions": outcome and outcome.factions,
        "neutral": outcome.neutral if outcome else [],
        "undecided": outcome.undecided if outcome else list(result.solution.matrix.labels),
        "splits": outcome and outcome.splits,
        "outcome_certified": bool(outcome and outcome.certified),
        "notes": result.notes,
    }


def _cells(result: Result, agents: int) -> dict[str, str]:
    cells = {"Blow-up t*": "undecided", "Outcome": "undecided"}
    if time := result.time:
        cells["Blow-up t*"] = str(time)
        cells["Status"] = "certified" if time.certified else "not certified"
        if time.to_dict()["digits"]:
            cells["Status"] += f", {time.digits:,} digits"
    if result.formula:
        cells["Exactly"] = result.formula
    if result.outcome:
        cells |= describe(result.outcome, agents if agents <= _LISTED_UP_TO else _NAMES_IN_SUMMARY)
    return cells
