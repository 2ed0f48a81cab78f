"""A sweep and a proof on a box, in units of one certified solve of a member."""

from collections.abc import Iterator
from typing import Any

import sympy
from harness import Row, seconds, timed

import symbolic_balance as sb
from proofs_checks import Budget, everywhere


def in_solves(work: str, ours: float, member: Any) -> Row:
    def solve() -> None:
        solution = sb.solve(member, "xxt", certify=True)
        solution.blowup_time()
        solution.outcome()

    one, _ = timed(solve, most=50)
    peer = f"one certified solve: {seconds(one)}"
    return Row(work, seconds(ours), peer, f"{ours / one:,.0f} solves")


def karate() -> Iterator[Row]:
    club = sb.example("karate")
    took, found = timed(lambda: sb.sweep(club, shift=("-0.9", "0.7"), workers=1), 3)
    work = f"sweep of karate, shift -0.9 to 0.7, {len(found.changes)} changes"
    yield in_solves(work, took, club)
    width = float(sum(gap.end - gap.start for gap in found.gaps))
    yield Row("The same, all its gaps", f"{width:.1g}")


def box() -> Row:
    def is_sooner(x0: Any) -> bool:
        return sb.solve(x0, "xxt").blowup_time() < sb.solve(x0, "x2").blowup_time()

    a, b, c, d = sympy.symbols("a b c d")
    ranges = {a: (1, 2), b: (2, 3), c: ("1/2", 1), d: (1, 2)}
    check = everywhere("", sympy.Matrix([[a, b], [c, d]]), ranges, is_sooner)
    took, evidence = timed(lambda: check.run(Budget()), 5)
    if evidence.result != "passed":
        raise RuntimeError(f"The box was not proved: {evidence.reason}")
    work = f"X X^T is sooner on a box of four parameters, {evidence.figures['boxes']} boxes"
    return in_solves(work, took, [["1.5", "2.5"], ["0.75", "1.5"]])


def rows() -> Iterator[Row]:
    yield from karate()
    yield box()
