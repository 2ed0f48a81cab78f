"""Extends an eigenvector of one strongly connected component to the whole network.

The agents T from whom a chain of opinions leads to the component C have (a - X_TT) u_T = X_TC u_C,
and all others have 0. Layer upon layer can amplify an error without any eigenvalue near a, so each
agent gets its own estimate: the noise is sent through the same equations, with several signs.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import gmres, splu

from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.estimated.dense_pole import EPSILON
from symbolic_balance.solutions.estimated.estimate import SAFETY, Factor
from symbolic_balance.solutions.estimated.network import MAX_DENSE_PART, Network
from symbolic_balance.solutions.estimated.real_eigenvalue import (
    DENSE_AS_LAST_RESORT,
    RealEigenvalue,
)

TINY = 1e-290  # below it, doubles are about to lose digits to underflow
_SAMPLES = 4  # of random noise; that all are 100 times too small happens once in 10^8
_MAX_CYCLES = 20  # of GMRES, with 50 products each
_TOLERANCE = 1e-12  # of GMRES; what it leaves is measured, and becomes part of the noise

Solver = Callable[[np.ndarray], np.ndarray]


def extended(
    network: Network,
    members: np.ndarray,
    top: RealEigenvalue,
    own: np.ndarray,
    own_error: float,
    transposed: bool,
) -> Factor:
    """u from ``own``, its part on the component's ``members``; or v, if ``transposed``."""
    vector, errors = np.zeros(network.size), np.zeros(network.size)
    vector[members], errors[members] = own, own_error
    reaches = np.ones(network.size, dtype=bool)
    if len(members) < network.size:
        reaches = graph.reached_from(network.ties if transposed else network.ties.T, members[0])
    part = network.strong_components
    others = np.flatnonzero(reaches & (part != part[members[0]]))
    if len(others):
        others = others[np.argsort(part[others] if transposed else -part[others], kind="stable")]
        rows = sparse.csr_array(network.entries.T if transposed else network.entries)[others]
        system = sparse.csr_array(top.value * sparse.eye_array(len(others)) - rows[:, others])
        solve = back_substitution(system, part[others], network.is_dense)
        vector[others] = solve((rows @ vector)[:, None])[:, 0]
        noise = np.abs(rows @ vector - top.value * vector[others]) + TINY * np.abs(vector).max()
        noise += abs(rows) @ (errors + 4 * EPSILON * np.abs(vector))
        noise += top.error * np.abs(vector[others])
        random = np.random.default_rng(0).standard_normal((len(others), _SAMPLES))
        signs = np.column_stack([random, np.sign(vector[others])])
        errors[others] = SAFETY * np.abs(solve(noise[:, None] * signs)).max(axis=1)
    if not np.isfinite(vector + errors).all():
        raise UndecidedError("the weights span more than the range of doubles")
    unit = np.abs(vector).max()
    return Factor.of(vector[:, None] / unit, errors / unit + TINY, ~reaches)


def back_substitution(system: Any, part: np.ndarray, is_dense: bool) -> Solver:
    """For a matrix that is block upper triangular, with a block for each run in ``part``.

    Small components are factorised together, which fills nothing in below the blocks.
    """
    starts = np.flatnonzero(np.diff(part, prepend=-1, append=-1))
    large = np.flatnonzero(np.diff(starts) > MAX_DENSE_PART)
    cuts = sorted({0, len(part), *starts[large], *starts[large + 1]})
    steps = []
    for first, end in reversed(list(pairwise(cuts))):
        block = system[first:end, first:end]
        solver = _iterative(block, is_dense) if first in starts[large] else _factorised(block)
        steps.append((first, end, solver, system[first:end, end:]))

    def solve(sides: np.ndarray) -> np.ndarray:
        solution = np.zeros_like(sides)
        for first, end, solver, coupling in steps:
            solution[first:end] = solver(sides[first:end] - coupling @ solution[end:])
        return solution

    return solve


def _factorised(block: Any) -> Solver:
    try:
        return splu(sparse.csc_array(block), permc_spec="NATURAL").solve
    except RuntimeError:
        raise UndecidedError("another component has too nearly the same eigenvalue") from None


def _iterative(block: Any, is_dense: bool) -> Solver:
    if is_dense or block.shape[0] <= DENSE_AS_LAST_RESORT:
        return lambda sides: np.linalg.solve(block.toarray(), sides)

    def solve_one(side: np.ndarray) -> np.ndarray:
        unit = np.abs(side).max() or 1.0
        solution, failed = gmres(
            block, side / unit, rtol=_TOLERANCE, restart=50, maxiter=_MAX_CYCLES
        )
        if failed:
            raise UndecidedError(
                "the iteration for the weights of a large component did not settle"
            )
        return solution * unit

    return lambda sides: np.column_stack([solve_one(side) for side in sides.T])
