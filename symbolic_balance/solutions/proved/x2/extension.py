"""From an eigenvector of one strongly connected component to that of the whole network.

The agents U from whom a chain of opinions leads to the component have (a - X_UU) u_U = X_UK u_K,
and all others have 0. Doubles prove a bound on the inverse of a - X_UU, and refine the solution.
"""

from functools import partial
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx
from scipy import sparse

from symbolic_balance.arithmetic.balls import magnitude
from symbolic_balance.arithmetic.bounded import ROUNDOFF, above
from symbolic_balance.arithmetic.resolvents import neumann_above
from symbolic_balance.solutions import graph
from symbolic_balance.solutions.estimated.upstream import back_substitution
from symbolic_balance.solutions.proved.products import Products
from symbolic_balance.solutions.proved.route import NotApplicable, with_zeros
from symbolic_balance.solutions.proved.start import Start

_MAX_INVERTED = 1_000  # agents in a component upstream
_MAX_WORK = 10**9  # of the search for the bound, in entries
_MAX_SLOW_STEPS = 8
_UNBOUNDED = "the agents outside the component that blows up could not be bounded in doubles"


class Extension:
    """For the right eigenvector, or with ``transposed`` for the left one."""

    def __init__(
        self, start: Start, part: np.ndarray, core: np.ndarray, value: arb, transposed: bool
    ) -> None:
        self._start, self._core, self._transposed = start, core, transposed
        self._ties = start.ties if transposed else start.ties.T  # from the core outwards
        reached = graph.reached_from(self._ties, int(core[0]))
        reached[core] = False
        outer = np.flatnonzero(reached)
        # In this order a - X_UU is block triangular, so that doubles solve with it quickly.
        order = np.argsort(part[outer] * (1 if transposed else -1), kind="stable")
        self._outer = outer = outer[order]
        self.lost_bits = 0
        if not len(outer):
            return
        x = sparse.csr_array(start.sparse_bounded.mid if start.is_sparse else start.doubles)
        x = (x.T.tocsr() if transposed else x)[outer][:, outer]
        a = float(value)
        # Each entry of X0 was rounded three times at most, and so was the shift in it.
        doubt = float(abs(value - a).upper()), 3 * ROUNDOFF * abs(start.shift)
        self._bound = _inverse_above(a, x, part[outer], *doubt)
        self.lost_bits = max(0, magnitude(arb(self._bound)))
        system = sparse.csr_array(a * sparse.eye_array(len(outer)) - x)
        self._solve = back_substitution(system, part[outer], is_dense=False)

    def vector(self, products: Products, value: arb, own: arb_mat, bits: int) -> arb_mat:
        """The whole eigenvector, given a and balls ``own`` on the component."""
        entries, outer = [arb(0)] * self._start.size, self._outer
        for agent, entry in zip(self._core.tolist(), own.entries(), strict=True):
            entries[agent] = entry
        if len(outer):
            found = self._refined(products, value, entries, bits).entries()
            for agent in outer.tolist():
                entries[agent] = found[agent]
        whole = arb_mat(len(entries), 1, entries)
        if any(x.is_zero() for x in own.entries()):
            # A chain that meets the component only where it is zero brings nothing.
            sources = self._core[[not x.is_zero() for x in own.entries()]]
            return with_zeros(whole, ~graph.reached_through(self._ties, sources, outer))
        return whole

    def _refined(self, products: Products, value: arb, entries: list[arb], bits: int) -> arb_mat:
        products.prepare(ctx.prec)
        core, change = products.from_balls(entries), np.zeros(self._start.size)
        found, best, slow = products.from_doubles(change), None, 0
        while slow <= _MAX_SLOW_STEPS:
            # The true vector on the component lies in `core`, so this holds the true residual.
            vector = core + found
            form = "transposed" if self._transposed else "whole"
            residual = products.times(form, vector) - vector * value
            error = (products.length(residual) * self._bound).upper()
            if not error.is_finite():
                break
            known = magnitude(products.length(vector)) - magnitude(error) - 2
            if known >= bits:
                return products.balls(products.widened(found, error))
            self._start.progress("Following the chains of opinions", max(known, 0), bits)
            slow, best = slow + (best is not None and known < best + 8), known
            doubles, exponent = products.doubles(residual)
            change[self._outer] = self._solve(doubles[self._outer, None])[:, 0]
            if not np.isfinite(change).all():
                break
            found = (found + products.from_doubles(change, exponent)).mid()
        raise NotApplicable(_UNBOUNDED)


def _inverse_above(a: float, x: Any, part: np.ndarray, a_error: float, entry_error: float) -> float:
    """A bound on the row sums of |(a - X)^-1|.

    Let G be close to the inverse of the diagonal blocks, and F >= |I - G (a - X)| in each entry.
    Then the inverse is at most (I + F + F^2 + ...) |G| in each entry.
    """
    size, eye = x.shape[0], sparse.eye_array(x.shape[0], format="csr")
    matrix = (a * eye - x).tocsr()
    for blocks in (np.arange(size), part):  # most networks need only the diagonal
        guess = _block_inverse(matrix, blocks)
        sizes = abs(guess)
        rounding = (_MAX_INVERTED + 8) * ROUNDOFF * (sizes @ (a * eye + abs(x)))
        defect = abs(eye - guess @ matrix) + rounding + a_error * sizes
        row_sums = sizes @ np.ones(size)
        times = partial(_with_errors, defect, (entry_error + 2.0**-900) * row_sums)
        rounds = min(2 * size + 200, _MAX_WORK // (defect.nnz + 10 * size))
        if (bound := above(neumann_above(times, size, rounds) * float(row_sums.max()))) < np.inf:
            return bound
    raise NotApplicable(_UNBOUNDED)


def _with_errors(defect: Any, errors: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return defect @ vector + errors * vector.sum()


def _block_inverse(matrix: Any, part: np.ndarray) -> Any:
    """Of each component that is small enough, and elsewhere of the diagonal alone."""
    counts = np.bincount(part)[part]
    inverted = (counts > 1) & (counts <= _MAX_INVERTED)
    rows = [np.flatnonzero(~inverted)]
    columns, values = [rows[0]], [1 / matrix.diagonal()[rows[0]]]
    for members in graph.groups(part, among=inverted):
        rows.append(np.repeat(members, len(members)))
        columns.append(np.tile(members, len(members)))
        values.append(np.linalg.pinv(matrix[members][:, members].toarray()).ravel())
    cells = (np.concatenate(rows), np.concatenate(columns))
    return sparse.csr_array((np.concatenate(values), cells), shape=matrix.shape)
