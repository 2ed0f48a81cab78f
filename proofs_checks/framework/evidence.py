"""A check, the effort it may spend, and the evidence that it leaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from proofs_checks.framework.examples import as_plain, as_text
from symbolic_balance.errors import UndecidedError
from symbolic_balance.support.parallel import MAX_WORKERS, Pool
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import shortened

DEFAULT_EXAMPLES = 25
MAX_EXAMPLES = 100_000  # hypothesis remembers every example, at a few kilobytes each
MAX_SEED = 2**64 - 1
STAGE = "Checking claims"

Kind = Literal["symbolic", "box", "exhaustive", "instances", "random", "statistical"]
PROOFS = ("symbolic", "box", "exhaustive")  # a pass covers all that the check names
# Only "refuted" says that the statement is false. "error" says that the check broke down.
Result = Literal["passed", "refuted", "undecided", "error"]


@dataclass(frozen=True)
class Budget:
    """How many examples a random check draws, from which seed, and whom it tells of progress.

    ``workers`` or ``scheduler`` say where a check that can share its work does so.
    """

    examples: int = DEFAULT_EXAMPLES
    seed: int = 0
    progress: Progress = field(default=silent, compare=False, repr=False)
    workers: int | None = field(default=1, compare=False, repr=False)
    scheduler: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "examples", as_count(self.examples, "examples", 1, MAX_EXAMPLES))
        object.__setattr__(self, "seed", as_count(self.seed, "seed", 0, MAX_SEED))
        if self.workers is not None:
            as_count(self.workers, "workers", 1, MAX_WORKERS)

    def pool(self) -> Pool:
        """The workers, for a ``with`` statement."""
        one_by_default = self.scheduler is not None and self.workers == 1
        return Pool(workers=None if one_by_default else self.workers, scheduler=self.scheduler)

    def part(self, index: int, count: int) -> Budget:
        """The budget for one of several steps, whose progress counts towards the whole."""

        def report(stage: str, done: float, total: float) -> None:
            self.progress(stage, index + done / total, count)

        report(STAGE, 0, 1)
        return replace(self, progress=report)


@dataclass(frozen=True)
class Evidence:
    """What one check found.

    ``what`` is the statement that it tested and ``scope`` says in words how far it looked.
    ``figures`` has the same as numbers. ``reason`` explains any result but "passed", and
    ``counterexample`` is the example on which the check stopped; never an undecided one.
    """

    result: Result
    scope: str
    figures: Mapping[str, Any] = field(default_factory=dict)
    reason: str | None = None
    counterexample: Any = None
    kind: Kind | None = None
    what: str = ""

    def to_json(self) -> dict[str, Any]:
        """This evidence as plain dictionaries, lists, text and numbers."""
        found = self.counterexample is not None
        covers = self.kind in PROOFS and "tolerance" not in self.figures
        return {
            "kind": self.kind,
            "what": self.what,
            "result": self.result,
            "proof": self.result == "passed" and covers,
            "scope": self.scope,
            **self.figures,
            "reason": self.reason,
            "counterexample": as_text(self.counterexample) if found else None,
            "counterexample_data": as_plain(self.counterexample) if found else None,
        }


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the evidence that had been gathered."""

    def __init__(self, *evidence: Evidence) -> None:
        super().__init__()
        self.evidence = evidence


@dataclass(frozen=True)
class Check:
    """One test of a statement, not yet run."""

    kind: Kind
    what: str
    work: Callable[[Budget], Evidence]

    def run(self, budget: Budget) -> Evidence:
        """The evidence. An exception becomes evidence too, with the result "error"."""
        try:
            evidence = self.work(budget)
        except Exception as error:
            evidence = breakdown(error)
        return replace(evidence, kind=self.kind, what=self.what)


def first_line(error: BaseException) -> str:
    return shortened(str(error).strip().split("\n")[0], 400)


def cause(error: BaseException) -> str:
    """An exception in one line."""
    return f"{type(error).__name__}: {first_line(error)}".rstrip(": ")


def breakdown(error: BaseException) -> Evidence:
    if isinstance(error, UndecidedError):
        return Evidence("undecided", "the check did not finish", reason=first_line(error))
    return Evidence("error", "the check did not finish", reason=cause(error))


def counted(number: int, noun: str) -> str:
    plural = "es" if noun.endswith("x") else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"
