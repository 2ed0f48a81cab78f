"""How tight the answers for sets of matrices are, and what a margin costs."""

from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np
from harness import Row, seconds, timed

import symbolic_balance as sb

NAMES = {"x2": "X X", "xxt": "X X^T"}
DRAWS = 30
RADIUS = 0.001


def rows() -> Iterator[Row]:
    matrices = np.random.default_rng(0).standard_normal((DRAWS, 12, 12))
    large = np.random.default_rng(0).standard_normal((200, 200))
    for model, name in NAMES.items():
        # Under X X a few never blow up, and have neither a range nor a margin.
        kept = [x for x in matrices if sb.solve(x, model).blowup_time().lower]
        drawn = f"{name}, {len(kept)} Gaussian matrices of 12 agents"
        widths = [_overestimate(x, model) for x in kept]
        yield _ratio_row(f"Enclosure over true range at radius {RADIUS}, {drawn}", widths)
        ratios = [_looseness(x, model) for x in kept]
        yield _ratio_row(f"Margin, upper over lower, {drawn}", ratios)
        karate = [_looseness(sb.example("karate"), model)]
        yield _ratio_row(f"Margin, upper over lower, {name}, karate", karate)
        yield _cost_row(large, model)


def _overestimate(matrix: np.ndarray, model: str) -> float:
    """Over the range of two certified corners, which is at most the true one."""
    whole = sb.solve(matrix, model, radius=RADIUS)
    if (time := whole.blowup_time()).upper is None:
        return np.inf
    step = RADIUS * np.sign(whole.sensitivity().time)
    first, last = (float(sb.solve(matrix + x, model).blowup_time()) for x in (-step, step))
    return float(time.upper - time.lower) / (last - first)


def _looseness(matrix: Any, model: str) -> float:
    margin = sb.solve(matrix, model).margin()
    return float(margin.upper / margin.lower) if margin.lower and margin.upper else np.inf


def _ratio_row(work: str, ratios: list[float]) -> Row:
    middle = median(ratios)
    ours = f"median {middle:.3g}, worst {max(ratios):.3g}" if len(ratios) > 1 else f"{middle:.3g}"
    return Row(work, ours)


def _cost_row(matrix: np.ndarray, model: str) -> Row:
    def solved() -> Any:
        solution = sb.solve(matrix, model, certify=True)
        return solution.blowup_time(), solution.outcome()

    peer, _ = timed(solved)
    ours, _ = timed(lambda: sb.solve(matrix, model).margin(), budget=5, most=3)
    return Row(
        f"Margin, {NAMES[model]}, Gaussian matrix of {len(matrix)} agents",
        seconds(ours),
        f"one certified solve: {seconds(peer)}",
        f"{ours / peer:.1f} solves",
    )
