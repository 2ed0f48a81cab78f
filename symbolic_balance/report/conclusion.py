"""The last lines of a matrix's derivation: t* and the factions, as ``solve`` certifies them."""

from dataclasses import replace

from symbolic_balance.errors import LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.solutions import BlowupTime, solve
from symbolic_balance.solutions.outcome import SIDES_EXPLAINED, Outcome, describe
from symbolic_balance.support.progress import Progress
from symbolic_balance.symbolic.closed_forms.page import if_short
from symbolic_balance.symbolic.derivation import Derivation, Step, step

_DIGITS = 20


def concluded(derivation: Derivation, matrix: LabelledMatrix, progress: Progress) -> Derivation:
    """The derivation with its conclusion. What is undecided says so, and the steps remain."""
    solution = solve(matrix, derivation.models[0], progress=progress)
    if matrix.free_symbols:
        return replace(derivation, conclusion=_with_symbols(derivation, solution.blowup_time()))
    time = outcome = None
    lines: list[Step] = []
    try:
        time = solution.blowup_time(_DIGITS)
        lines.append(_time(time))
        outcome = solution.outcome()
        lines += _outcome(outcome)
    except (UndecidedError, LimitError) as error:
        subject = "Blow-up time" if time is None else "Outcome"
        lines.append(step(f"{subject}: undecided. {{reason}}", reason=str(error)))
    notes = dict.fromkeys(note for x in (time, outcome) if x is not None for note in x.notes)
    lines += [step("{note}", note=note) for note in notes]
    return replace(derivation, conclusion=tuple(lines), time=time, outcome=outcome)


def _time(time: BlowupTime) -> Step:
    status = "certified" if time.certified else "not certified"
    formula = [] if time.exact is None else if_short("t*", time.exact)
    if (decimal := time.to_dict()["blowup_time"]) is None:
        return step(f"Blow-up time: never ({status}).", *formula)
    exactly = " Exactly:" if formula else ""
    return step(f"Blow-up time: `t*` = {decimal} ({status}).{exactly}", *formula)


def _outcome(outcome: Outcome) -> list[Step]:
    lines = [step("{name}: {text}.", name=name, text=text) for name, text in describe(outcome)]
    return [*lines, step("{text}", text=SIDES_EXPLAINED)] if outcome.splits else lines


def _with_symbols(derivation: Derivation, time: BlowupTime) -> tuple[Step, ...]:
    if time.exact is None:
        names = [name for step in derivation.steps for name, _ in step.formulas]
        is_one = names.count("det P") == 1 and "s_1(t)" not in names
        equation = "`det P = 0`" if is_one else "any `det P` or denominator"
        first = step(
            f"Blow-up time: the first positive root of {equation} above, if there is one. No "
            "formula for it was found."
        )
    else:
        first = step("Blow-up time, for all real values of the symbols:", ("t*", time.exact))
    return first, step(
        "The factions depend on the symbols. Give them values, or use sweep for a range."
    )
