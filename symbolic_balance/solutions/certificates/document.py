"""The certificate of a Solution: its claims, with witnesses that the checker has accepted."""

from __future__ import annotations

import decimal
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from symbolic_balance import checker
from symbolic_balance.arithmetic.balls import bits_for
from symbolic_balance.arithmetic.decimals import rounded
from symbolic_balance.errors import InputError, LimitError, UndecidedError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.models import EQUATIONS
from symbolic_balance.solutions.certificates.definite import GUARD_BITS, vector_witness
from symbolic_balance.solutions.certificates.exact_text import exact_text
from symbolic_balance.solutions.certificates.polynomial import never_witness, root_witness
from symbolic_balance.solutions.solution import Solution, solve
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import as_count, as_digits
from symbolic_balance.support.text import listed
from symbolic_balance.support.warning import warn

MAX_CLAIMED_DIGITS = 10_000
_MAX_WITNESS_DIGITS = 45_000  # with its exponent, such a time is still within the checker's limit
_LEAST_WITNESS_DIGITS = 30  # fewer would save nothing, and the sides often need them
_FINER_DIGITS = 5  # so that the witness's times lie within the claimed ones, however these round

Document = dict[str, Any]


def certificate(solution: Solution, digits: int = 30, progress: Progress = silent) -> Document:
    """The certificate of one solution, as plain values that are ready for JSON."""
    return joint_certificate([solution], digits, progress)


def joint_certificate(
    solutions: Sequence[Solution], digits: int, progress: Progress = silent
) -> Document:
    """One certificate, with a claim for each of the solutions of one matrix."""
    matrix = solutions[0].matrix
    require_exportable(matrix, [solution.model for solution in solutions], digits)
    head = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "agents": list(matrix.labels),
        "matrix": [[exact_text(x) for x in row] for row in matrix.tolist()],
    }
    claims = []
    with _within_limits():
        for done, solution in enumerate(solutions):
            progress("Checking the certificate", done, len(solutions))
            claims.append(_claim(head, solution, digits))
        progress("Checking the certificate", len(solutions), len(solutions))
        document = head | {"claims": claims}
        checker.parse(as_bytes(document))
    return document


def require_exportable(matrix: LabelledMatrix, models: Sequence[str], digits: int) -> None:
    """Refuse what can be seen, without solving, to have no certificate."""
    digits = as_count(as_digits(digits), "A certificate's digits", 1, MAX_CLAIMED_DIGITS)
    if matrix.size > checker.MAX_AGENTS:
        raise LimitError(
            f"A certificate is exported for at most {checker.MAX_AGENTS} agents, and this matrix "
            f"has {matrix.size:,}. Analyse it without one, or export a part of the network."
        )
    if not matrix.is_rational:
        kind = "symbols" if matrix.free_symbols else "irrational entries"
        raise InputError(
            f"A certificate needs rational entries, and this matrix has {kind}. Put rational "
            "numbers in their place; the certificate is then about that matrix."
        )
    with _within_limits():
        _, y = checker.in_lowest_terms(matrix.tolist())
        for model in models:
            if _by_polynomial(y, model):
                checker.afford_polynomial(y)
            else:
                checker.afford_series(len(y), bits_for(digits + _FINER_DIGITS) + GUARD_BITS)


def as_bytes(document: Document) -> bytes:
    """JSON with a line for each row of the matrix, and for each part of a claim."""

    def lines(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict):
            ends, parts = "{}", [f'"{key}": {lines(item, inner)}' for key, item in value.items()]
        elif isinstance(value, list) and value and isinstance(value[0], list | dict):
            ends, parts = "[]", [lines(item, inner) for item in value]
        else:
            return json.dumps(value)
        return f"{ends[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{ends[1]}"

    return (lines(document, "") + "\n").encode()


def left_out(document: Document) -> list[str]:
    """A sentence for each claim that does not give every agent's side."""
    notes = []
    for claim in document["claims"]:
        start = f"Under {EQUATIONS[claim['model']]}, the certificate"
        if claim["lower"] is None:
            notes.append(f"{start} proves that there is no blow-up, and leaves out the limit.")
        elif claim["signs"] is None:
            notes.append(
                f"{start} proves the time, and leaves out the outcome: it covers sides only "
                "where the limit has rank one and forms factions."
            )
        elif not all(claim["signs"]):
            pairs = zip(document["agents"], claim["signs"], strict=True)
            names = listed([agent for agent, sign in pairs if not sign])
            notes.append(f"{start} leaves out the agents without a side: {names}.")
    return notes


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except checker.TooLarge as error:
        raise LimitError(
            f"The certificate would be past the checker's limits: {error}. Round the entries, "
            "ask for fewer digits, or export one model."
        ) from None


def _by_polynomial(y: checker.Matrix, model: str) -> bool:
    return model == "x2" or y == checker.transposed(y)


def _claim(head: Document, solution: Solution, digits: int) -> Document:
    try:
        proved = solution.blowup_time(digits).certified
    except UndecidedError:
        proved = False
    if not proved:  # it was solved in doubles
        solution = solve(solution.matrix, solution.model, certify=True)
    time = solution.blowup_time(digits).to_dict()
    claim = {"model": solution.model, "lower": time["lower"], "upper": time["upper"]}
    if signs := _signs(solution):
        try:
            return _witnessed(head, solution, claim | {"signs": signs}, digits)
        except (checker.TooLarge, UndecidedError):
            without_signs = _witnessed(head, solution, claim | {"signs": None}, digits)
            warn(
                f"The sides under {EQUATIONS[solution.model]} are left out of the certificate: "
                "they need more precision than the checker allows."
            )
            return without_signs
    return _witnessed(head, solution, claim | {"signs": None}, digits)


def _signs(solution: Solution) -> list[int] | None:
    try:
        factions = solution.outcome().factions
    except UndecidedError:
        return None
    if factions is None:
        return None
    first, second = map(set, factions)
    return [(agent in first) - (agent in second) for agent in solution.matrix.labels]


def _witnessed(head: Document, solution: Solution, claim: Document, digits: int) -> Document:
    """The claim with the first witness that the checker accepts."""
    failure = "no witness was found"
    for witness in _witnesses(solution, claim["lower"] is None, digits):
        try:
            checker.check(head | {"claims": [claim | {"witness": witness}]})
        except checker.Invalid as error:
            failure = str(error)
        else:
            return claim | {"witness": witness}
    raise UndecidedError(
        f"The checker did not confirm the result at any precision tried ({failure}). "
        "Round the entries."
    )


def _witnesses(solution: Solution, never: bool, digits: int) -> Iterator[Document]:
    """Ever finer ones: a near tie, a faint weight or a near pole needs more than the claim."""
    unit, y = checker.in_lowest_terms(solution.matrix.tolist())
    if never:
        yield never_witness(y)
        return
    digits = max(digits, _LEAST_WITNESS_DIGITS) + _FINER_DIGITS
    while digits <= _MAX_WITNESS_DIGITS:
        time = solution.blowup_time(digits)
        if time.lower is None or time.upper is None:
            return
        before = Fraction(rounded(unit * time.lower, digits + 2, decimal.ROUND_FLOOR))
        after = Fraction(rounded(unit * time.upper, digits + 2, decimal.ROUND_CEILING))
        if _by_polynomial(y, solution.model):
            found = root_witness(y, before, after)
        else:
            found = vector_witness(y, before, digits)
        if found is not None:
            yield {"before": exact_text(before), "after": exact_text(after)} | found
        digits *= 2
