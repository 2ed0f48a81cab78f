"""Blow-up times of Gaussian matrices and of the hard matrices, beside the peers."""

import runpy
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import peers
from harness import Row, memory_row, seconds, speed_row, timed

import symbolic_balance as sb

NAMES = {"x2": "X X", "xxt": "X X^T"}
WORK = [(5, 15), (5, 1000), (20, 100), (50, 50), (200, 30)]  # agents, digits
RIGHT_DIGITS = 10  # what a peer needs on a hard matrix


@dataclass(frozen=True)
class Peer:
    name: str
    time: Callable[[Any, int], Any]
    most_agents: int  # past it, one run takes minutes
    in_doubles: bool = False
    proves: bool = False


def peers_for(model: str) -> list[Peer]:
    chosen = [Peer("mpmath eigsy, findroot", peers.mpmath_findroot, 50)]
    if model == "x2":
        chosen = [
            Peer("mpmath eig", peers.mpmath_eig, 50),
            Peer("python-flint eig", peers.flint_eig, 50, proves=True),
        ]
    chosen.append(Peer("scipy DOP853", lambda x, _: peers.dop853(x, model), 200, in_doubles=True))
    if peers.HAS_HEYOKA:
        chosen.append(Peer("heyoka", lambda x, _: peers.heyoka(x, model), 20, in_doubles=True))
    return chosen


def rows() -> Iterator[Row]:
    if not peers.HAS_HEYOKA:
        yield Row("heyoka", "not installed, so left out")
    for model in NAMES:
        for size, digits in WORK:
            yield from _speed_rows(model, size, digits)
    x = np.random.default_rng(0).standard_normal((1000, 1000))
    for model, name in NAMES.items():
        yield against_doubles(f"{name}, n = 1,000", x, model)
        for size, kind in ((1000, "certified"), (2000, "in doubles")):
            code = (
                "import numpy as np, symbolic_balance as sb\n"
                f"x = np.random.default_rng(0).standard_normal(({size}, {size}))\n"
                f"s = sb.solve(x, '{model}'); s.blowup_time(30); s.outcome()"
            )
            yield memory_row(f"{name}, n = {size:,}, {kind}, whole process", code)
    yield from _hard_rows()


def _speed_rows(model: str, size: int, digits: int) -> Iterator[Row]:
    draws = (np.random.default_rng(seed).standard_normal((size, size)) for seed in count())
    x = next(x for x in draws if sb.solve(x, model).blowup_time().lower)
    reference = sb.solve(x, model).blowup_time(digits + 30).value
    ours, time = timed(partial(solved, x, model, digits))
    work = f"{NAMES[model]}, n = {size}, {digits:,} digits and factions"
    mine = f"{seconds(ours)}, {_score(time.value, reference, digits, time.certified)}"
    for peer in peers_for(model):
        if size > peer.most_agents or (peer.in_doubles and digits > 100):
            continue
        if peer.name == "heyoka":
            peer.time(x, digits)  # compiles
        theirs, value = timed(partial(peer.time, x.tolist(), digits))
        row = speed_row(work, ours, peer.name, theirs)
        score = _score(value, reference, digits, peer.proves)
        yield replace(row, ours=mine, peer=f"{row.peer}, {score}")


def solved(x: Any, model: str, digits: int = 30, certify: bool | None = None) -> Any:
    """The time, once the factions are known too."""
    solution = sb.solve(x, model, certify=certify)
    outcome, time = solution.outcome(), solution.blowup_time(digits)
    assert not certify or (outcome.certified and not outcome.undecided)
    return time


def against_doubles(work: str, x: Any, model: str) -> Row:
    proof, doubles = (timed(partial(solved, x, model, 30, kind), 6)[0] for kind in (True, False))
    ratio = f"{proof / doubles:.2g} times as long"
    return Row(f"{work}, certified", seconds(proof), f"our doubles: {seconds(doubles)}", ratio)


def _right_digits(value: Any, reference: Any, most: int) -> int:
    with mpmath.workdps(most + 30):
        if value == reference:
            return most
        error = abs(value / mpmath.mpf(reference) - 1)
        return min(most, int(-mpmath.log10(error))) if error < 1 else 0


def _score(value: Any, reference: Any, digits: int, proved: bool) -> str:
    return f"{_right_digits(value, reference, digits):,} {'proved' if proved else 'right'}"


def _hard_rows() -> Iterator[Row]:
    cases = runpy.run_path(str(Path(__file__).parents[1] / "tests/hard_cases.py"))["HARD_CASES"]
    for model, name in NAMES.items():
        own = [case for case in cases if case.model == model]
        ours = _right(lambda x, d: sb.solve(x, model).blowup_time(d).value, own)  # noqa: B023
        for peer in peers_for(model):
            yield Row(
                f"{name}, hard matrices right to {RIGHT_DIGITS} digits",
                f"{ours} of {len(own)}",
                f"{peer.name}: {_right(peer.time, own)} of {len(own)}",
            )


def _right(time: Callable[[Any, int], Any], cases: list[Any]) -> int:
    right = 0
    for case in cases:
        with warnings.catch_warnings(action="ignore"), mpmath.workdps(50):
            reference = mpmath.mpf(case.time or "inf")
            try:
                value = time(case.matrix, 30)
            except (ArithmeticError, ValueError, RuntimeError):
                continue
        right += _right_digits(value, reference, RIGHT_DIGITS) == RIGHT_DIGITS
    return right
