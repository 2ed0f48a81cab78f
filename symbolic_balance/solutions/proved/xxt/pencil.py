"""Zeros and ties that hold along a whole factor of det M, though no subspace explains them.

D cot(D t) is a polynomial in B. Take its coefficients y as unknowns: M(y) is then a matrix of
integer polynomials, and balls can tell on which irreducible factor of its determinant t* lies.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq_mpoly_ctx, fmpz_mat

MAX_AGENTS = 8  # the determinant has up to 495 terms
MAX_BITS = 500  # of an entry of X0, scaled to integers


class Pencil:
    """M(y) = y_0 I + y_1 B + ... - S, for integer matrices S and B."""

    def __init__(self, symmetric: fmpz_mat, square: fmpz_mat, rows: fmpz_mat) -> None:
        self._symmetric, self._rows, self._size = symmetric, rows, square.nrows()
        self._powers = [square**k for k in range(square.minpoly().degree())]

    def multiplicity(self, cotangent: arb_mat) -> int:
        """At most the dimension of the kernel of M(t*), given balls around D cot(D t*)."""
        return min((power for _, power in self._suspects(cotangent)), default=0)

    def zeros(self, cotangent: arb_mat) -> np.ndarray:
        """The rows that are proved orthogonal to a kernel of M(t*) that has one dimension."""
        suspects = [factor for factor, _ in self._suspects(cotangent)]
        return np.array(
            [all(minor % factor == 0 for factor in suspects) for minor in self._minors[1]]
        ) & bool(suspects)

    def _suspects(self, cotangent: arb_mat) -> list[tuple[Any, int]]:
        """The factors of the determinant that may vanish at t*. At least one of them does."""
        powers = arb_mat([power.entries() for power in self._powers])
        flat = arb_mat(self._size**2, 1, cotangent.entries())
        y = (powers * powers.transpose()).solve(powers * flat, nonstop=True).entries()
        return [pair for pair in self._factors if not abs(_value(pair[0], y)) > 0]

    @cached_property
    def _factors(self) -> list[tuple[Any, int]]:
        return self._minors[0].factor()[1]

    @cached_property
    def _minors(self) -> tuple[Any, list[Any]]:
        """det M, and -x adj(M) x^T for each row x, by Bareiss's elimination on a bordered M.

        No pivot is zero, since each has a power of y_0 among its terms.
        """
        # Not fmpz_mpoly, whose factor() overflows in python-flint 0.9 on long coefficients.
        size, ring = self._size, fmpq_mpoly_ctx.get(("y", len(self._powers)), "lex")
        terms = list(zip(ring.gens(), self._powers, strict=True))
        zero: Any = ring.constant(0)
        table = [
            [
                sum(y * power[i, j] for y, power in terms) - self._symmetric[i, j]
                for j in range(size)
            ]
            + [zero + self._rows[j, i] for j in range(size)]
            for i in range(size)
        ]
        corners, previous = [zero] * size, zero + 1
        for k, line in enumerate(table):  # symmetric, so the upper triangle is enough
            pivot = line[k]
            for i in range(k + 1, size):
                pairs = zip(table[i][i:], line[i:], strict=True)
                table[i][i:] = [(x * pivot - line[i] * z) / previous for x, z in pairs]
            pairs = zip(corners, line[size:], strict=True)
            corners, previous = [(x * pivot - z * z) / previous for x, z in pairs], pivot
        return previous, corners


def _value(polynomial: Any, point: list[arb]) -> arb:
    total = arb(0)
    for powers, coefficient in polynomial.terms():
        total += math.prod(y ** int(k) for y, k in zip(point, powers, strict=True)) * coefficient
    return total
