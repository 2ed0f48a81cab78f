"""One generation in plain scipy. It shares no numerics with the kernel, which it checks."""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

from symbolic_balance.errors import UndecidedError
from symbolic_balance.evolution.population import DEFECTOR_OPINION

Array = NDArray[np.float64]

# Opinions of a lone defector can decay like exp(-10 t), and their signs still count.
_DECAYING_ATOL = 1e-100


def play(
    start: Array,
    n_a: int,
    horizon: float,
    *,
    method: str = "DOP853",
    rtol: float = 1e-10,
    huge: float = 1e8,
    points: int = 64,
) -> tuple[Array, float, bool]:
    """The positive time of each opinion in ``start``, the duration, and whether it blew up.

    An opinion of size ``huge`` counts as the blow-up. Signs are read at ``points`` places in each
    step, with straight lines between.
    """
    m, n = start.shape
    defectors = np.full((n - m, n), DEFECTOR_OPINION)

    def velocity(_: float, state: Array) -> Array:
        x = np.vstack([state.reshape(m, n), defectors])
        return np.vstack([x[:n_a] @ x, x[n_a:m] @ x.T]).ravel()

    def blowup(_: float, state: Array) -> float:
        return np.abs(state).max() - huge

    blowup.terminal = True  # type: ignore[attr-defined]
    atol = np.full((m, n), rtol)
    if n_a == m == n - 1:
        atol[:, -1] = _DECAYING_ATOL
    solution = solve_ivp(
        velocity,
        (0, horizon),
        start.ravel(),
        method=method,
        rtol=rtol,
        atol=atol.ravel(),
        events=blowup,
        dense_output=True,
    )
    if not solution.success:
        raise UndecidedError(f"scipy could not finish the generation: {solution.message}")
    positive = np.zeros(m * n)
    for begin, end, step in zip(
        solution.t, solution.t[1:], solution.sol.interpolants, strict=False
    ):
        values = step(np.linspace(begin, end, points + 1))
        above, size = np.maximum(values, 0), np.abs(values)
        spans = np.maximum(size[:, :-1] + size[:, 1:], np.finfo(float).tiny)
        positive += (end - begin) * ((above[:, :-1] + above[:, 1:]) / spans).mean(axis=1)
    return positive.reshape(m, n), float(solution.t[-1]), solution.status == 1
