"""Large sparse networks: the certificate beside our doubles, and how the doubles scale."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from bench_solve import NAMES, against_doubles, solved
from harness import Row, memory_row, seconds, timed
from scipy import sparse

import symbolic_balance as sb

AGENTS, TIES = 130_000, 840_000


def rows() -> Iterator[Row]:
    yield from _bitcoin_rows()
    network = generated(AGENTS, TIES)
    for model, name in NAMES.items():
        yield against_doubles(f"{name}, {AGENTS:,} agents, {TIES:,} ties", network, model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.tsv")
        np.savetxt(path, np.column_stack([*network.coords, network.data]), fmt="%d", delimiter="\t")
        code = (
            "from symbolic_balance.cli.app import app\n"
            f"app(['analyze', {str(path)!r}, '--certify'], standalone_mode=False)"
        )
        yield memory_row("The same from a file, analyze --certify with both models", code)
    small, large = (
        timed(partial(solved, x, "xxt", certify=False), 20, 3)[0]
        for x in (network, generated(10 * AGENTS, 10 * TIES))
    )
    yield Row(
        f"X X^T, {10 * AGENTS:,} agents, {10 * TIES:,} ties, in doubles",
        seconds(large),
        f"a tenth of the size: {seconds(small)}",
        f"{large / small:.0f} times as long",
    )


def _bitcoin_rows() -> Iterator[Row]:
    path = Path(os.environ.get("SYMBOLIC_BALANCE_DATA", "."), "soc-sign-bitcoinalpha.csv")
    if not path.is_file():
        yield Row(
            "Bitcoin Alpha", f"left out: SYMBOLIC_BALANCE_DATA names no folder with {path.name}"
        )
        return
    network = sb.read(path)
    for model, name in NAMES.items():
        yield against_doubles(f"{name}, Bitcoin Alpha, 3,783 agents", network, model)


def generated(agents: int, ties: int) -> sparse.coo_array:
    """Degrees with a power-law tail, and 85 % of the ties positive, as in trust networks."""
    generator = np.random.default_rng(0)
    popularity = generator.permutation(np.arange(1, agents + 1) ** -0.7)
    ends = generator.choice(agents, (2 * ties, 2), p=popularity / popularity.sum())
    ends[:agents, 0] = np.arange(agents)  # everybody has a tie
    first = np.sort(np.unique(ends @ [agents, 1], return_index=True)[1])[:ties]
    signs = np.where(generator.random(ties) < 0.85, 1.0, -1.0)
    return sparse.coo_array((signs, ends[first].T), (agents, agents))
