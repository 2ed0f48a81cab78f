"""A verdict, given as its JSON, in words: one line, or the evidence in full."""

import textwrap
from collections import Counter
from typing import Any

from proofs_checks.framework.evidence import counted
from symbolic_balance.support.text import printable

WIDTH = 100
_LABEL_WIDTH = 18
_NOUNS = {
    "symbolic": "symbolic check",
    "box": "parameter box",
    "exhaustive": "exhaustive case",
    "instances": "exact instance",
    "random": "random example",
    "statistical": "interval",
}


def summary(verdict: dict[str, Any]) -> str:
    """The kinds of evidence and their amounts, proofs first, without the id and the status."""
    groups = []
    for heading, proof in (("proved", True), ("tested", False)):
        totals: Counter[str] = Counter()
        for item in verdict["evidence"]:
            if item["proof"] == proof:
                totals[item["kind"]] += item.get("cases", item.get("examples", 1))
        if kinds := [counted(totals[kind], _NOUNS[kind]) for kind in _NOUNS if kind in totals]:
            groups.append(f"{heading}: {', '.join(kinds)}")
    amounts = "; ".join(groups)
    if undecided := sum(item.get("undecided", 0) for item in verdict["evidence"]):
        amounts += f"; {undecided:,} undecided"
    labels = ", ".join(dict.fromkeys(erratum["label"] for erratum in verdict["errata"]))
    return f"{labels}; {amounts}" if labels else amounts


def full_text(verdict: dict[str, Any]) -> str:
    """The statement, each piece of evidence, and each erratum with its counterexample."""
    lines = [printable(f"{verdict['id']}: {verdict['status']}")]
    for key in ("place", "hypotheses", "statement"):
        lines += _entry(key.capitalize(), verdict[key])
    for item in verdict["evidence"]:
        lines += _evidence(item, f"{item['what']} [{item['scope']}]")
    for erratum in verdict["errata"]:
        lines += _entry(f"{erratum['label']}, as printed", erratum["printed"])
        lines += _evidence(erratum, f"by {erratum['scope']}")
        lines += _entry("Correction", erratum["correction"])
    return "\n".join(lines)


def _evidence(item: dict[str, Any], heading: str) -> list[str]:
    example = "Counterexample" if item["result"] == "refuted" else "Example"
    return [
        *_entry("Proved" if item["proof"] else item["result"].capitalize(), heading),
        *_entry(example, item["counterexample"]),
        *_entry("Matrix there", item.get("matrix")),
        *_entry("Because", item["reason"]),
        *_entry("First undecided", item.get("first_undecided")),
    ]


def _entry(label: str, text: str | None) -> list[str]:
    return textwrap.wrap(
        printable(text or ""),
        WIDTH,
        initial_indent=f"  {printable(label)} ".ljust(_LABEL_WIDTH),
        subsequent_indent=" " * _LABEL_WIDTH,
        break_on_hyphens=False,
    )
