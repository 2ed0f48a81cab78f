"""What a referee waits for: the checker on a certificate of 30 digits, in a fresh process."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Row, in_fresh_process, seconds

import symbolic_balance as sb
from symbolic_balance import checker
from symbolic_balance.solutions.certificates import as_bytes, joint_certificate

SIZES = (12, 50, checker.MAX_AGENTS)


def with_factions(size: int) -> np.ndarray:
    """Gaussian doubles over two planted factions, so that both claims have sides to prove."""
    random = np.random.default_rng(size)
    sides = random.choice([-1, 1], size)
    return random.standard_normal((size, size)) + np.outer(sides, sides)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        for agents in SIZES:
            solutions = [sb.solve(with_factions(agents), model) for model in ("x2", "xxt")]
            document = joint_certificate(solutions, 30)
            assert all(all(claim["signs"]) for claim in document["claims"])
            size = path.write_bytes(as_bytes(document))
            took, peak = in_fresh_process(
                f"import runpy\nchecker = runpy.run_path({checker.__file__!r})\n"
                f"assert checker['check_file']({str(path)!r}) == 0"
            )
            yield Row(
                f"Check 30 digits and the sides under both models, n = {agents}",
                f"{seconds(took)}, {peak:.2f} GB, a file of {size / 1e3:,.0f} kB",
            )
