"""Wright-Fisher selection, compiled.

Each of n offspring picks agent i as its parent with a chance in proportion to exp(beta P_i). Summed
by type, those chances are the shares Phi, and the next composition (a, b, d) is multinomial:

    n!/(a! b! d!) Phi_A^a Phi_B^b Phi_D^d.

The functions here give the powers and leave the coefficient, which no sample changes, to the
caller. With the types in the caller's order, compositions are listed by the first count and then
by the second. A chain of two types has no agents of the first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from symbolic_balance.evolution.compiled import compiled

Array = NDArray[np.float64]

# Smaller powers are left out, as products of them would be subnormal and slow. No coefficient is
# above 3^200 = 3e95, so such a term is below 1e-24.
_NEGLIGIBLE_POWER = 1e-120


@compiled
def shares(
    samples: NDArray[np.float32], counts: tuple[int, int, int], weights: tuple[float, float, float]
) -> Array:
    """Phi for each sample, whose agents come in three groups of these ``counts``."""
    n = counts[0] + counts[1] + counts[2]
    phi = np.empty((len(samples), 3))
    logs = np.empty(n)
    for s in range(len(samples)):
        row = samples[s]
        best = -math.inf
        for i in range(n):
            logs[i] = weights[0] * row[i] + weights[1] * row[n + i] + weights[2] * row[2 * n + i]
            best = max(best, logs[i])
        first, total = 0, 0.0
        for q in range(3):
            fitness = 0.0
            for i in range(first, first + counts[q]):
                fitness += math.exp(logs[i] - best)
            phi[s, q] = fitness
            first, total = first + counts[q], total + fitness
        for q in range(3):
            phi[s, q] /= total
    return phi


@compiled
def add_powers(phi: Array, n: int, row: Array) -> None:
    """Add each sample's products of powers to ``row``, which has an entry per composition."""
    powers = np.empty((3, n + 1))
    for s in range(len(phi)):
        _add_products(phi[s], powers, row)


@compiled
def variances(phi: Array, n: int, values: Array, out: Array) -> None:
    """For each row of ``values``, the sample variance of its product with the powers."""
    powers, terms = np.empty((3, n + 1)), np.zeros(values.shape[1])
    mean = np.zeros(len(values))
    for q in range(len(values)):
        out[q] = 0.0
    for s in range(len(phi)):
        reached = _add_products(phi[s], powers, terms)
        for q in range(len(values)):
            value, line = 0.0, values[q]
            for j in range(reached):
                value += terms[j] * line[j]
            surprise = value - mean[q]  # Welford's update, which does not cancel
            mean[q] += surprise / (s + 1)
            out[q] += surprise * surprise * s / (s + 1) / (len(phi) - 1)
        for j in range(reached):
            terms[j] = 0.0


@compiled
def _add_products(phi: Array, powers: Array, row: Array) -> int:
    """Add one sample's products to ``row``, and return how many of its entries they reach."""
    n = powers.shape[1] - 1
    for q in range(3):  # the last powers are reversed, so that the loop below runs forwards
        power = 1.0
        for k in range(n + 1):
            powers[q, n - k if q == 2 else k] = power
            power = power * phi[q] if power > _NEGLIGIBLE_POWER else 0.0
    a = offset = 0
    while offset < len(row) and powers[0, a]:
        part, rising, falling = row[offset:], powers[1], powers[2, a:]
        lead = powers[0, a]
        for b in range(n - a + 1):
            part[b] += lead * rising[b] * falling[b]
        a, offset = a + 1, offset + n - a + 1
    return offset
