"""The survey beside a loop of scipy integrations, and its memory."""

from collections.abc import Iterator

import numpy as np
from harness import Row, in_fresh_process, speed_row, timed
from scipy.integrate import solve_ivp

import symbolic_balance as sb
from symbolic_balance.models import EQUATIONS, Model, velocity

SIZE = 5
OUR_SAMPLES, PEER_SAMPLES = 20_000, 200
# A cheap peer: it is content with six digits, and with a rough idea of a blow-up.
PEER_RTOL, PEER_NORM, PEER_HORIZON = 1e-6, 1e6, 100


def integrate_each(model: Model) -> None:
    def slope(_: float, y: np.ndarray) -> np.ndarray:
        return velocity(y.reshape(SIZE, SIZE), model).ravel()

    def blown_up(_: float, y: np.ndarray) -> float:
        return y @ y - PEER_NORM**2

    blown_up.terminal = True  # type: ignore[attr-defined]
    for x0 in np.random.default_rng(0).standard_normal((PEER_SAMPLES, SIZE**2)):
        solve_ivp(slope, (0, PEER_HORIZON), x0, rtol=PEER_RTOL, events=blown_up)


def speed(model: Model) -> Row:
    sb.survey(SIZE, model=model, samples=1)
    ours, _ = timed(lambda: sb.survey(SIZE, model=model, samples=OUR_SAMPLES, workers=1), 3)
    peer, _ = timed(lambda: integrate_each(model), 5)
    return speed_row(
        f"survey of 1,000 Gaussian matrices on one core, n = {SIZE}, {EQUATIONS[model]}",
        ours * 1000 / OUR_SAMPLES,
        "a loop of solve_ivp",
        peer * 1000 / PEER_SAMPLES,
    )


def memory() -> Row:
    code = f"import symbolic_balance as sb; sb.survey({SIZE}, model='x2', samples={{}}, workers=1)"
    few, many = 10_000, 510_000
    growth = in_fresh_process(code.format(many))[1] - in_fresh_process(code.format(few))[1]
    each = growth * 1e9 / (many - few)
    return Row(
        f"survey, growth of peak memory from {few:,} to {many:,} matrices",
        f"{each:.1f} bytes a matrix",
    )


def rows() -> Iterator[Row]:
    yield from map(speed, EQUATIONS)
    yield memory()
