"""Runge-Kutta solvers with equal steps, whose orders are known from their tableaux."""

import numpy as np
from scipy.integrate import DOP853, RK23, RK45

FIELDS = {"x2": lambda x: x @ x, "xxt": lambda x: x @ x.T}

RK4 = [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], [1 / 6, 1 / 3, 1 / 3, 1 / 6]
TABLEAUX = {
    1: ([[]], [1]),
    2: ([[], [1]], [1 / 2, 1 / 2]),
    3: (RK23.A, RK23.B),
    4: RK4,
    5: (RK45.A, RK45.B),
    8: (DOP853.A, DOP853.B),
}


def runge_kutta(field, tableau=RK4):
    rows, weights = tableau

    def solver(x, t, steps=200):
        h = t / steps
        for _ in range(steps):
            slopes = []
            for row in rows:
                slopes.append(field(x + h * sum(map(np.multiply, row, slopes))))
            x = x + h * sum(map(np.multiply, weights, slopes))
        return x

    return solver
