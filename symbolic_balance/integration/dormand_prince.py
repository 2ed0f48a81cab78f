"""Steps in double precision, by scipy's Dormand-Prince method of order 8.

The unknowns of each run are U, log w and t.
"""

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import brentq

from symbolic_balance.integration.state import State, disturbances, norms, velocities
from symbolic_balance.models import Model

TOLERANCE = 3e-14  # just above the least that scipy accepts
NOISE = 10 * TOLERANCE  # per unit of s, which takes a few steps
_REST = 30 * TOLERANCE  # near a point of rest the step control lets U hover by a few tolerances
_SHADOWS = 2  # one alone could, by chance, miss the direction that matters
MAX_STEPS = 10_000  # a small matrix takes about a hundred
_LARGEST_LOG = 700.0  # exp overflows a little above it


class DoubleStepper:
    max_steps, noise, rest = MAX_STEPS, NOISE, _REST

    def __init__(self, x0: np.ndarray, model: Model, symmetric: bool) -> None:
        self._model, self._size = model, len(x0)
        self._forcing = self.noise * disturbances(_SHADOWS, len(x0), symmetric)
        starts = x0 + np.linalg.norm(x0) * self._forcing
        sizes = norms(starts)
        u = starts.reshape(len(starts), -1) / sizes[:, None]
        y = np.column_stack([u, -np.log(sizes), np.zeros(len(u))]).ravel()
        self._solver = DOP853(self._slope, 0, y, np.inf, rtol=TOLERANCE, atol=TOLERANCE / len(x0))
        self.state = self._unpack(y)

    def step(self) -> bool:
        with np.errstate(all="ignore"):  # a trial step that overflows is simply rejected
            self._solver.step()
        if self._solver.status != "running":
            return False
        self.state = self._unpack(self._solver.y)
        return bool(self.state.w.max() < np.exp(_LARGEST_LOG))

    def at(self, time: float) -> State:
        path, place = self._solver.dense_output(), self._size**2 + 1
        s = path.t_max
        if path(s)[place] > time:
            s = brentq(lambda s: path(s)[place] - time, path.t_min, s, xtol=1e-300, disp=False)
        return self._unpack(path(s))

    def _slope(self, _: float, y: np.ndarray) -> np.ndarray:
        runs = y.reshape(1 + _SHADOWS, -1)
        u = runs[:, :-2]
        f = velocities(u.reshape(self._forcing.shape), self._model) + self._forcing
        f = f.reshape(u.shape)
        # Without the division, |U| = 1 would repel wherever rho < 0.
        rho = np.vecdot(u, f) / np.vecdot(u, u)
        slope = np.empty_like(runs)
        slope[:, :-2] = f - rho[:, None] * u
        slope[:, -2] = -rho
        slope[:, -1] = np.exp(runs[:, -2])
        return slope.ravel()

    def _unpack(self, y: np.ndarray) -> State:
        runs = y.reshape(1 + _SHADOWS, -1)
        u = runs[:, :-2].reshape(self._forcing.shape)
        sizes = norms(u)
        w = np.exp(np.minimum(runs[:, -2], _LARGEST_LOG + 1)) / sizes
        return State(u / sizes[:, None, None], w, runs[:, -1].copy(), self._model)
