"""A check, the effort it may spend, and the evidence that it leaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from proofs_checks.framework.examples import as_plain, as_text
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import as_count
from symbolic_balance.support.text import shortened

DEFAULT_EXAMPLES = 25
MAX_EXAMPLES = 100_000  # hypothesis remembers every example, at a few kilobytes each
MAX_SEED = 2**64 - 1
STAGE = "Checking claims"

Kind = Literal["symbolic", "exhaustive", "instances", "random", "statistical"]
# Only "refuted" says that the statement is false. "error" says that the check broke down.
Result = Literal["passed", "refuted", "undecided", "error"]


@dataclass(frozen=True)
class Budget:
    """How many examples a random check draws, from which seed, and whom it tells of progress."""

    examples: int = DEFAULT_EXAMPLES
    seed: int = 0
    progress: Progress = field(default=silent, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "examples", as_count(self.examples, "examples", 1, MAX_EXAMPLES))
        object.__setattr__(self, "seed", as_count(self.seed, "seed", 0, MAX_SEED))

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
    ``counterexample`` is the example on which the check stopped.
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
        return {
            "kind": self.kind,
            "what": self.what,
            "result": self.result,
            "scope": self.scope,
            **self.figures,
            "reason": self.reason,
            "counterexample": as_text(self.counterexample) if found else None,
            "counterexample_data": as_plain(self.counterexample) if found else None,
        }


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


def cause(error: BaseException) -> str:
    """An exception in one line."""
    first_line = str(error).strip().split("\n")[0]
    return shortened(f"{type(error).__name__}: {first_line}".rstrip(": "), 400)


def breakdown(error: BaseException) -> Evidence:
    return Evidence("error", "the check did not finish", reason=cause(error))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
