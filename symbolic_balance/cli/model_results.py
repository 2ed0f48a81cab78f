"""The results of ``analyze``, as a table and as JSON."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from symbolic_balance.cli.output import console, note, print_blocks
from symbolic_balance.errors import UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.readers.options import counted
from symbolic_balance.solutions import BlowupTime, Outcome, Solution
from symbolic_balance.solutions.comparisons.relabelling import is_symmetric
from symbolic_balance.solutions.noise.time_range import TimeRange
from symbolic_balance.solutions.outcome import MODELS_AGREE, SIDES_EXPLAINED, describe
from symbolic_balance.support.progress import Progress
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.tables import Table
from symbolic_balance.support.text import printable
from symbolic_balance.support.turns import sympy_turn

if TYPE_CHECKING:
    from symbolic_balance.solutions.noise.margin import Margin

_FORMULA_UP_TO = 4  # agents; the formula is then cheap, and short enough to read
_MAX_FORMULA_BITS = 12_000  # Python refuses to print integers a little above this
_LISTED_UP_TO = 150  # agents; the table summarises a larger network
_NAMES_IN_SUMMARY = 8
_PROSE_WIDTH = 90
_ROW_ORDER = (
    "Blow-up t*",
    "Range",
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
_NOISE_EXPLAINED = (
    "If {} moves by no more than the safe noise, it is proved that nobody changes sides. At the "
    "unsafe noise, a matrix is proved in which somebody does; --json prints it."
)


@dataclass(frozen=True)
class Noise:
    """The options --radius, --margin and --ties-only."""

    radius: str | None
    margin: bool
    ties_only: bool

    @property
    def entries(self) -> str:
        return "each existing tie" if self.ties_only else "each entry"

    def require_within_limits(self, matrix: LabelledMatrix) -> None:
        if self.margin:
            from symbolic_balance.solutions.noise.margin import require_within_limits

            require_within_limits(matrix)


@dataclass
class Result:
    """What could be found under one model. The notes say why a part is missing."""

    solution: Solution
    time: BlowupTime | None = None
    formula: str | None = None
    outcome: Outcome | None = None
    notes: list[str] = field(default_factory=list)
    margin: Margin | None = None


def run(
    solutions: dict[Model, Solution], digits: int, exact: bool, noise: Noise, progress: Progress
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
        if noise.margin and result.outcome:
            try:
                result.margin = solution.margin(ties_only=noise.ties_only)
            except UndecidedError as error:
                result.notes.append(str(error))
    for text in dict.fromkeys(text for result in results.values() for text in result.notes):
        named = [model for model, result in results.items() if text in result.notes]
        note(text, prefix="Note" if len(named) == len(results) else f"Note on {named[0]}")
    return results


def document(
    matrix: LabelledMatrix, shift: str, noise: Noise, results: dict[str, Result]
) -> dict[str, Any]:
    models = {model: _model_document(result) for model, result in results.items()}
    for model, result in results.items() if noise.margin else ():
        models[model]["margin"] = result.margin and result.margin.to_dict()
    asked = {"radius": noise.radius or "0", "ties_only": noise.ties_only}
    return {
        "agents": list(matrix.labels),
        "read_as": matrix.read_as,
        "shift": shift,
        **(asked if noise.radius or noise.margin else {}),
        "notes": list(matrix.notes),
        "models": models,
    }


def print_table(
    matrix: LabelledMatrix, shift: str, noise: Noise, results: dict[str, Result]
) -> None:
    shifted = f"; then shifted by {shift}" if as_fraction(shift, "--shift") else ""
    shifted += f"; {noise.entries} may be off by {noise.radius}" if noise.radius else ""
    columns = {EQUATIONS[x.solution.model]: _cells(x, matrix.size) for x in results.values()}
    remarks = [SIDES_EXPLAINED] if any("Side 1" in cells for cells in columns.values()) else []
    if _are_one(results):
        columns = {"Both models": columns[EQUATIONS["xxt"]]}
        remarks.append(MODELS_AGREE)
    if any(result.margin for result in results.values()):
        remarks.append(_NOISE_EXPLAINED.format(noise.entries))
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
    blocks: list[str | Table] = [
        textwrap.fill(
            printable(f"{counted(matrix.size, 'agent')}: {matrix.read_as}{shifted}"), width
        ),
        Table(["", *columns], rows, align="left", named_rows=True, widest=room),
        "\n".join(below),
        *(textwrap.fill(remark, min(width, _PROSE_WIDTH)) for remark in remarks),
    ]
    print_blocks([block for block in blocks if block])


def figure(results: dict[str, Result]) -> Any:
    from symbolic_balance.report.solution_figure import solution_figure

    if _are_one(results):
        return solution_figure([results["xxt"].solution], both_models=True)
    solutions = [result.solution for result in results.values()]
    if not hasattr(solutions[0], "centre"):
        return solution_figure(solutions)
    from symbolic_balance.solutions.noise.set_solution import CENTRE_TITLE

    drawn = solution_figure([getattr(solution, "centre", solution) for solution in solutions])
    drawn.suptitle(CENTRE_TITLE)
    return drawn


def _are_one(results: dict[str, Result]) -> bool:
    """Whether both models were asked for, and one answer serves for both."""
    # A set of matrices, whose time is a range, has members that are not symmetric.
    if len(results) < 2 or any(type(x.time) is not BlowupTime for x in results.values()):
        return False
    first, second = results.values()
    matrix = first.solution.matrix
    if first.margin or second.margin:  # noise is not symmetric, so the margins differ
        return False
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
    }


def _cells(result: Result, agents: int) -> dict[str, str]:
    cells = {"Blow-up t*": "undecided", "Outcome": "undecided"}
    if time := result.time:
        cells["Blow-up t*"] = str(time)
        cells["Status"] = "certified" if time.certified else "not certified"
        if time.to_dict()["digits"]:
            cells["Status"] += f", {time.digits:,} digit{'s' * (time.digits > 1)}"
        if isinstance(time, TimeRange):
            cells["Status"] = cells["Status"].replace("certified", "certified for all")
            cells |= {"Range": time.span} if time.digits else {}
    if result.formula:
        cells["Exactly"] = result.formula
    if result.outcome:
        cells |= describe(result.outcome, agents if agents <= _LISTED_UP_TO else _NAMES_IN_SUMMARY)
    if result.margin:
        from symbolic_balance.solutions.noise.margin import describe_margin

        cells |= describe_margin(result.margin)
    return cells
