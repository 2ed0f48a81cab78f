"""The results of ``analyze``, as a table and as JSON."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

from symbolic_balance.cli.output import console, note, print_blocks
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.solutions import BlowupTime, Outcome, Solution
from symbolic_balance.solutions.comparisons.relabelling import is_symmetric
from symbolic_balance.solutions.outcome import SIDES_EXPLAINED, describe
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.tables import Table
from symbolic_balance.support.text import printable
from symbolic_balance.support.turns import sympy_turn

_FORMULA_UP_TO = 4  # agents; the formula is then cheap, and short enough to read
_MAX_FORMULA_BITS = 12_000  # Python refuses to print integers a little above this
_LISTED_UP_TO = 150  # agents; the table summarises a larger network
_NAMES_IN_SUMMARY = 8
_PROSE_WIDTH = 90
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
_AGREEMENT = "X is symmetric and stays so. Then X X^T = X X, and the two models are one."


@dataclass
class Result:
    """What could be found under one model. The notes say why a part is missing."""

    solution: Solution
    time: BlowupTime | None = None
    formula: str | None = None
    outcome: Outcome | None = None
    notes: list[str] = field(default_factory=list)
    more_cells: dict[str, str] = field(default_factory=dict)  # rows to add or replace in the table
    more_keys: dict[str, Any] = field(default_factory=dict)  # likewise in the JSON


def run(
    solutions: dict[Model, Solution], digits: int, exact: bool, progress: Progress
) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for model, solution in solutions.items():
        result = results[model] = Result(solution)
        try:
            progress(EQUATIONS[model], 0, 2)
            result.time = result.solution.blowup_time(digits)
            result.notes += result.time.notes
            if result.time.lower and (exact or solution.matrix.size <= _FORMULA_UP_TO):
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
    shifted = f"; then shifted by {shift}" if as_fraction(shift, "--shift") else ""
    columns = {EQUATIONS[x.solution.model]: _cells(x, matrix.size) for x in results.values()}
    remarks = [SIDES_EXPLAINED] if any("Side 1" in cells for cells in columns.values()) else []
    if _are_one(results):
        columns = {"Both models": columns[EQUATIONS["xxt"]]}
        remarks.append(_AGREEMENT)
    names = dict.fromkeys([*_ROW_ORDER, *(name for cells in columns.values() for name in cells)])
    # A number that is folded inside a column cannot be copied, so a long one stands below.
    width = console().width
    room = max(1, (width - max(map(len, names))) // len(columns) - 2)
    below = []
    for heading, cells in columns.items():
        for name in ("Blow-up t*", "Exactly"):
            if len(cells.get(name, "")) > room:
                below.append(f"{heading}: t* = {cells[name]}")
                cells[name] = "see below"
    rows = [
        [name, *(cells.get(name, "") for cells in columns.values())]
        for name in names
        if any(name in cells for cells in columns.values())
    ]
    blocks = [
        textwrap.fill(printable(f"{matrix.size:,} agents: {matrix.read_as}{shifted}"), width),
        Table(["", *columns], rows, align="left", named_rows=True, widest=room),
        "\n".join(below),
        *(textwrap.fill(remark, min(width, _PROSE_WIDTH)) for remark in remarks),
    ]
    print_blocks([block for block in blocks if block])


def figure(results: dict[str, Result]) -> Any:
    from symbolic_balance.report.solution_figure import solution_figure

    if _are_one(results):
        return solution_figure([results["xxt"].solution], both_models=True)
    return solution_figure([result.solution for result in results.values()])


def _are_one(results: dict[str, Result]) -> bool:
    """Whether both models were asked for, and one answer serves for both."""
    # A set of matrices, whose time is a range, has members that are not symmetric.
    if len(results) < 2 or any(type(x.time) is not BlowupTime for x in results.values()):
        return False
    first, second = results.values()
    matrix = first.solution.matrix
    return _cells(first, matrix.size) == _cells(second, matrix.size) and is_symmetric(matrix)


@sympy_turn()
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
        **result.more_keys,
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
    return cells | result.more_cells
