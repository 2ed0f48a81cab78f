"""Reading a large edge list and a large dense matrix."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from harness import Row, memory_row, speed_row, timed

import symbolic_balance as sb

AGENTS, TIES, DENSE_AGENTS = 130_000, 840_000, 2_000


def rows() -> Iterator[Row]:
    generator = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        edges, dense = str(Path(folder, "edges.txt")), str(Path(folder, "dense.csv"))
        pairs = generator.choice(AGENTS**2, TIES, replace=False)
        np.savetxt(edges, np.c_[*np.divmod(pairs, AGENTS), generator.choice([-1, 1], TIES)], "%d")
        np.savetxt(dense, generator.normal(size=(DENSE_AGENTS,) * 2), "%.17g", delimiter=",")
        for work, path, peer_name, peer in (
            (
                f"Read {TIES:,} ties among {AGENTS:,} agents",
                edges,
                "networkx",
                lambda: nx.read_weighted_edgelist(edges, create_using=nx.DiGraph),
            ),
            (
                f"Read a dense CSV exactly, n = {DENSE_AGENTS:,}, 17 digits",
                dense,
                "numpy.loadtxt, to doubles",
                lambda: np.loadtxt(dense, delimiter=","),
            ),
        ):
            ours = timed(lambda path=path: sb.read(path))[0]
            yield speed_row(work, ours, peer_name, timed(peer)[0])
            yield memory_row(work, f"import symbolic_balance as sb; sb.read({path!r})")
