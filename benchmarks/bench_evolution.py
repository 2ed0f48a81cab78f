"""The generation kernel, the cost of a curve, the workers, memory, and the intervals' coverage."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Row, memory_row, seconds, speed_row, timed

import symbolic_balance as sb
from symbolic_balance.evolution import Bank, kernel, scipy_generation
from symbolic_balance.evolution.results import Z_95
from symbolic_balance.support.parallel import Pool, one_blas_thread

HORIZON = 10.0
PAYOFF_ERROR = 1e-3
SEEDS = 200
# Settings of solve_ivp, which competes with the quickest that meets the payoff error.
PEERS = [
    {"method": method, "rtol": rtol, "huge": huge, "points": points}
    for method, points in (("RK45", 4), ("RK45", 8), ("DOP853", 8), ("DOP853", 16))
    for rtol in (1e-3, 1e-4, 1e-5)
    for huge in (3e3, 3e4)
]


def rows() -> Iterator[Row]:
    with one_blas_thread():
        yield from kernel_rows(10, samples=20)
        yield from kernel_rows(60, samples=3)
    yield from curve_rows()
    yield workers_row()
    for types, size in (("BD", 60), ("ABD", 30), ("ABD", 60)):
        call = f"sb.fixation({types!r}, range(1, 21), size={size}, stderr=0.016, workers=1)"
        work = f"fixation, {size} agents of {len(types)} types, 20 benefits, error 0.016"
        yield memory_row(work, f"import symbolic_balance as sb; {call}")
    yield from coverage_rows()


def by_kernel(start: np.ndarray) -> tuple[np.ndarray, int]:
    positive = np.zeros(start.shape)
    return positive, kernel.play(start, 0, HORIZON, positive)[2]


def payoff_error(found: list, exact: list) -> float:
    """The worst error of a time giving or receiving, relative to its generation's largest."""

    def times(play: tuple) -> np.ndarray:
        return np.concatenate([play[0].sum(axis=0), play[0].sum(axis=1)])

    pairs = zip(map(times, found), map(times, exact), strict=True)
    return max(np.abs(ours - truth).max() / truth.max() for ours, truth in pairs)


def kernel_rows(size: int, samples: int) -> Iterator[Row]:
    starts = np.random.default_rng(0).standard_normal((samples, size // 2, size))
    exact = [scipy_generation.play(start, 0, HORIZON) for start in starts]
    by_kernel(starts[0])
    ours, found = timed(lambda: [by_kernel(start) for start in starts])

    def by_scipy(settings: dict) -> list:
        return [scipy_generation.play(start, 0, HORIZON, **settings) for start in starts]

    tried = [(*timed(partial(by_scipy, settings), 0.3), settings) for settings in PEERS]
    good = [attempt for attempt in tried if payoff_error(attempt[1], exact) <= PAYOFF_ERROR]
    peer, theirs, settings = min(good, key=lambda attempt: attempt[0])
    work = f"one generation of B and D, n = {size}"
    yield speed_row(
        f"{work}, payoff error {payoff_error(found, exact):.0e}",
        ours / samples,
        f"solve_ivp {settings['method']}, error {payoff_error(theirs, exact):.0e}",
        peer / samples,
    )

    from numba import njit

    @njit
    def products(w: np.ndarray, count: int) -> None:
        out = np.empty((len(w), len(w)))
        for _ in range(count):
            np.dot(w, w.T, out)

    products(starts[0], 1)
    alone, _ = timed(lambda: products(starts[0], sum(count for _, count in found)))
    yield speed_row(work, ours / samples, "its matrix products alone", alone / samples)


def curve_rows() -> Iterator[Row]:
    """Direct runs are counted, not played: 1,000 at each benefit, of the chain's mean length."""
    curves = [
        sb.fixation({"B": 10, "D": 10}, range(1, 21), stderr=0.016, seed=seed, workers=1)
        for seed in range(10)
    ]
    most = max(curve.integrations for curve in curves)
    direct = 1000 * np.mean([sum(p.generations for p in curve.results) for curve in curves])
    work = "B=10, D=10, benefits 1 to 20, error 0.016"
    yield Row(f"{work}, worst of 10 seeds", f"{most:,} integrations")
    typical = np.mean([curve.integrations for curve in curves])
    yield Row(
        f"{work}, mean of 10 seeds",
        f"{typical:,.0f} integrations",
        f"1,000 direct runs a benefit: {direct:,.0f}",
        f"{direct / typical:,.0f}x",
    )


def workers_row() -> Row:
    """Starting the workers is part of the time."""

    def study(workers: int) -> float:
        start = time.perf_counter()
        sb.fixation({"B": 20, "D": 20}, 11, stderr=0.0017, workers=workers)
        return time.perf_counter() - start

    return speed_row("fixation, B=20, D=20, two workers", study(2), "one worker", study(1))


def probability(contest: tuple, stderr: float, bank: Bank, seed: int) -> tuple[float, float]:
    agents, benefit = contest
    (point,) = sb.fixation(agents, benefit, stderr=stderr, seed=seed, bank=bank).results
    kind = min(agents)
    return point.probability[kind], point.stderr[kind]


def threshold(size: int, stderr: float, bank: Bank, seed: int) -> tuple[float, float]:
    (point,) = sb.threshold(size, stderr=stderr, seed=seed, bank=bank).results
    return point.benefit, point.stderr


def small_study(task: tuple) -> tuple[float, float]:
    study, subject, stderr, seed = task
    with Bank(workers=1) as bank:
        return study(subject, stderr, bank, seed)


def coverage_rows() -> Iterator[Row]:
    import bench_evolution as here  # workers cannot import what lives in __main__

    studies = [
        ("B=5, D=5, benefit 8", here.probability, ({"B": 5, "D": 5}, 8), 0.016, 0.002),
        ("A=5, D=5, benefit 8", here.probability, ({"A": 5, "D": 5}, 8), 0.03, 0.0007),
        ("A=2, D=8, benefit 20", here.probability, ({"A": 2, "D": 8}, 20), 0.03, 0.0002),
        ("b* at n = 10", here.threshold, 10, 0.3, 0.035),
    ]
    with Pool() as pool, Bank() as bank:
        for name, study, subject, rough, fine in studies:
            start = time.perf_counter()
            precise, _ = study(subject, fine, bank, SEEDS)
            tasks = ((study, subject, rough, seed) for seed in range(SEEDS))
            values, errors = np.array(list(pool.map(here.small_study, tasks))).T
            covered = np.mean(np.abs(values - precise) <= Z_95 * errors)
            yield Row(
                f"coverage of the 95 % interval, {SEEDS} seeds: {name}",
                f"{covered:.1%} in {seconds(time.perf_counter() - start)}",
                f"precise value: {precise:.3g}",
            )
