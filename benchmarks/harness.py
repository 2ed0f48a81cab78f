"""What the benchmarks share: a row of the table, a timer, and peak memory."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    work: str
    ours: str
    peer: str = ""
    ratio: str = ""


def timed(work: Callable[[], Any], budget: float = 1.0, most: int = 200) -> tuple[float, Any]:
    """The best wall time of the runs that fit in ``budget`` seconds, and the last result."""
    times: list[float] = []
    while not times or (sum(times) < budget and len(times) < most):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def seconds(value: float) -> str:
    return f"{value * 1e3:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def times_as_fast(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 10 else f"{ratio:.2g}x"


def speed_row(work: str, ours: float, peer_name: str, peer: float) -> Row:
    """Our time beside a peer's."""
    return Row(work, seconds(ours), f"{peer_name}: {seconds(peer)}", times_as_fast(peer / ours))


def memory_row(work: str, code: str) -> Row:
    """The time and the peak memory of Python code in a fresh process."""
    took, peak = in_fresh_process(code)
    return Row(work, f"{peak:.2f} GB, {seconds(took)}")


def in_fresh_process(code: str) -> tuple[float, float]:
    """Wall seconds and peak resident gigabytes. Linux only.

    getrusage would not do: its peak is inherited from the process that starts the child.
    """
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    start = time.perf_counter()
    run = subprocess.run(
        [sys.executable, "-c", code + report], stdout=subprocess.PIPE, text=True, check=True
    )
    return time.perf_counter() - start, int(run.stdout.split()[-1]) * 1024 / 1e9
