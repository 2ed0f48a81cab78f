"""A claim, and the verdict that its evidence gives."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

from proofs_checks.framework.evidence import (
    DEFAULT_EXAMPLES,
    Budget,
    Check,
    Evidence,
    Interrupted,
    breakdown,
)
from proofs_checks.framework.verdict_text import full_text
from symbolic_balance.errors import InputError
from symbolic_balance.support.interrupts import lasting_interrupts
from symbolic_balance.support.progress import Progress, as_progress, closes_bar, silent
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.support.warning import warn

Status = Literal["holds", "corrected", "failed", "inconclusive"]
Checks = Callable[..., Iterable[Check]]


@dataclass(frozen=True)
class Erratum:
    """A published statement that is thought wrong, and its repair.

    ``variant`` holds the arguments that make the claim's checks test the printed statement.
    """

    label: str
    printed: str = field(kw_only=True)
    correction: str = field(kw_only=True)
    variant: Mapping[str, Any] = field(kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement with the checks that test it. :func:`claim` makes one."""

    id: str
    statement: str
    hypotheses: str
    place: str
    errata: tuple[Erratum, ...]
    checks: Checks = field(repr=False)

    def variant(self, **changes: Any) -> Claim:
        """The same checks on another statement, given as arguments of the claim's function."""
        known = list(inspect.signature(self.checks).parameters)
        if unknown := [name for name in changes if name not in known]:
            raise InputError(
                f"The claim {quoted(self.id)} has no parameter {listed(unknown)}. "
                f"It has: {listed(known) or 'none'}."
            )
        return replace(
            self,
            statement=f"A variant, with another {listed(list(changes))}, of: {self.statement}",
            checks=partial(self.checks, **changes),
            errata=(),
        )

    @closes_bar
    def check(
        self,
        *,
        examples: int = DEFAULT_EXAMPLES,
        seed: int = 0,
        workers: int | None = 1,
        scheduler: str | None = None,
        progress: Progress | bool | None = silent,
    ) -> Verdict:
        """Run the checks. Each random one draws ``examples`` examples from ``seed``.

        :func:`everywhere`, and :func:`sampled` with a function, share their work among
        ``workers`` processes (None for one per core) or on a dask ``scheduler``. That changes no
        result. ``progress=True`` draws a bar. After Ctrl-C in :func:`everywhere`, the verdict so
        far is returned with a warning.
        """
        budget = Budget(examples, seed, as_progress(progress), workers, scheduler)
        try:
            return verdict_on(self, budget)
        except Interrupted as interrupt:
            warn("The check was interrupted, so its verdict is partial.")
            skipped = Evidence("undecided", "no check", reason="the work was interrupted")
            return Verdict(self, interrupt.evidence, (skipped,) * len(self.errata))


def claim(
    id: str,
    statement: str,
    *,
    hypotheses: str = "",
    place: str = "",
    errata: Sequence[Erratum] = (),
) -> Callable[[Checks], Claim]:
    """Turn a function that yields checks into a :class:`Claim`.

    Make the parts of the statement its parameters, with defaults, and :meth:`Claim.variant`
    sends a rival statement through the same code.

    >>> from proofs_checks import claim, exhaustive
    >>> @claim("squares", "No square is negative.")
    ... def squares(power=2):
    ...     yield exhaustive("from -9 to 9", range(-9, 10), lambda x: x**power >= 0)
    >>> squares.check().status, squares.variant(power=3).check().status
    ('holds', 'failed')
    """
    return lambda checks: Claim(
        id=id,
        statement=statement,
        hypotheses=hypotheses,
        place=place,
        errata=tuple(errata),
        checks=checks,
    )


@dataclass(frozen=True, repr=False)
class Verdict:
    """A claim's evidence, and for each erratum the evidence against the printed statement.

    Print it for the evidence in full. It is true if the status is "holds" or "corrected".
    """

    claim: Claim
    evidence: tuple[Evidence, ...]
    refutations: tuple[Evidence, ...] = ()

    @property
    def status(self) -> Status:
        """One of "holds", "corrected", "failed" and "inconclusive"."""
        stated = {item.result for item in self.evidence}
        printed = {item.result for item in self.refutations}
        if not stated or stated & {"refuted", "error"} or printed & {"passed", "error"}:
            return "failed"
        if "undecided" in stated | printed:
            return "inconclusive"
        return "corrected" if printed else "holds"

    @property
    def counterexample(self) -> Any:
        """The first example that refutes the statement or its printed form, or None."""
        found = (*self.evidence, *self.refutations)
        return next((item.counterexample for item in found if item.result == "refuted"), None)

    def to_json(self) -> dict[str, Any]:
        """The verdict as plain data, as ``verify --json`` prints it."""
        return {
            "id": self.claim.id,
            "status": self.status,
            "place": self.claim.place,
            "statement": self.claim.statement,
            "hypotheses": self.claim.hypotheses,
            "evidence": [item.to_json() for item in self.evidence],
            "errata": [
                {"label": erratum.label, "printed": erratum.printed}
                | {"correction": erratum.correction}
                | refutation.to_json()
                for erratum, refutation in zip(self.claim.errata, self.refutations, strict=True)
            ],
        }

    def __bool__(self) -> bool:
        return self.status in ("holds", "corrected")

    def __str__(self) -> str:
        return full_text(self.to_json())

    def __repr__(self) -> str:
        return f"<Verdict on {self.claim.id}: {self.status}>"


def verdict_on(subject: Claim, budget: Budget) -> Verdict:
    printed = (partial(subject.checks, **erratum.variant) for erratum in subject.errata)
    evidence: list[Evidence] = []
    with lasting_interrupts():
        try:
            for item in _gather(subject.checks, budget):
                evidence.append(item)  # one by one, to keep what an interrupt finds done
        except Interrupted as interrupt:
            raise Interrupted(*evidence, *interrupt.evidence) from None
        quiet = replace(budget, progress=silent)
        try:
            refutations = tuple(_refutation(checks, quiet) for checks in printed)
        except Interrupted:
            raise Interrupted(*evidence) from None
    return Verdict(subject, tuple(evidence), refutations)


def _gather(checks: Checks, budget: Budget) -> Iterator[Evidence]:
    try:
        planned = checks()
        planned = [planned] if isinstance(planned, Check) else list(planned or ())
        if not planned or not all(isinstance(check, Check) for check in planned):
            raise TypeError("a claim must yield checks, such as sampled(...) or identity(...)")
    except Exception as error:
        yield replace(breakdown(error), what="setting up the checks")
        return
    for index, check in enumerate(planned):
        yield check.run(budget.part(index, len(planned)))


def _refutation(printed: Checks, budget: Budget) -> Evidence:
    """The first counterexample to a printed statement. A check that breaks down is none."""
    undecided = None
    for evidence in _gather(printed, budget):
        if evidence.result in ("refuted", "error"):
            return evidence
        if evidence.result == "undecided":
            undecided = evidence
    reason = "no check refuted the printed statement, so the erratum is not confirmed"
    return undecided or Evidence("passed", "every check", reason=reason)
