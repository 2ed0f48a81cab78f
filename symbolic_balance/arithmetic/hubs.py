"""How many eigenvalues of a large sparse symmetric matrix H can reach a level.

In a network with heavy tails, the large eigenvalues live on a few hubs. Without them, even the
absolute values have a Perron root below the level, so that block of level I - H is definite. By
Haynsworth's theorem, the count is then that of a small dense Schur complement on the hubs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from symbolic_balance.arithmetic.bounded import Bounded, above, top_eigenvalue_above

_ROOM = 0.9  # of the level, for the Perron root of the rest; solves with it then converge quickly
_CLOSE = 1.03  # bounds on a Perron root that agree this well are not worth more rounds
_MAX_ROUNDS = 100  # of a power iteration, or of conjugate gradients
_FLOOR = 1e-30  # of a trial vector's entries, so that no underflow matters beside them
_AT_ONCE = 16  # hubs whose columns are solved for together
_TOLERANCES = (1e-4, 1e-8, 1e-14)  # of those solves; a narrow gap needs the later ones


def perron_root(absolute: Any, enough: float | None = None) -> tuple[float, np.ndarray]:
    """A proved bound on the spectral radius of a nonnegative matrix, and about its Perron vector.

    For any positive x, the root is at most the largest (|H| x)_i / x_i (Collatz and Wielandt).
    The search ends early once it shows on which side of ``enough`` the root lies.
    """
    vector = np.ones(absolute.shape[0])
    for done in range(_MAX_ROUNDS):
        image = absolute @ vector
        # All terms are positive, so a sum of them has only the relative error that `above` covers.
        upper = above(float((image / vector).max(initial=0)))
        lower = float(np.linalg.norm(image)) / max(float(np.linalg.norm(vector)), 1)
        if upper < _CLOSE * lower or not lower:
            break
        if enough is not None and (upper < enough or (lower > enough and done > 5)):
            break
        vector = image + lower / 2 * vector  # the shift damps the root's negative
        vector = vector / vector.max() + _FLOOR
    return upper, vector


def at_most_reach(
    count: int,
    level: float,
    matrix: Bounded,
    *,
    border: int,
    most_hubs: int,
    progress: Callable[[float, float], None],
) -> bool:
    """True only if it is proved that at most ``count`` eigenvalues are ``level`` or more.

    The last ``border`` rows are taken as hubs from the start.
    """
    entries = sparse.csr_array(matrix.mid)
    # Only the stored doubles count from here on, at a level that is lower by their error.
    level = float(np.nextafter(level - matrix.error, -np.inf))
    if not level > 0 or (entries != entries.T).nnz:
        return False
    # A negative diagonal only lowers the eigenvalues.
    absolute = sparse.csr_array(abs(entries) + sparse.diags_array(entries.diagonal().clip(max=0)))
    if (chosen := choose_hubs(absolute, level, border, most_hubs, symmetric=True)) is None:
        return False
    hubs, rest, root = chosen
    if len(hubs) <= count:
        return True
    rest_rows = entries[rest]
    inner = Bounded(level * sparse.eye_array(len(rest), format="csr")) - Bounded(rest_rows[:, rest])
    corner = Bounded(level * np.eye(len(hubs))) - Bounded(entries[hubs][:, hubs].toarray())
    coupling = Bounded(rest_rows[:, hubs].tocsc())
    for tolerance in _TOLERANCES:
        schur = corner - _quadratic_form(inner, level - root, coupling, tolerance, progress)
        if not np.isfinite(schur.norm):
            return False
        values, vectors = np.linalg.eigh(schur.mid)
        if values[count] < -schur.error:
            return False
        # A term of rank `count` can lift only that many eigenvalues above 0.
        lift = Bounded(vectors[:, :count] * np.sqrt(np.abs(values[:count] - values[count])))
        if top_eigenvalue_above((schur + lift @ lift.T) * -1) < 0:
            return True
    return False


def choose_hubs(
    absolute: Any, level: float, border: int, most: int, symmetric: bool
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """The hubs, the rest, and a proved bound on the Perron root of the rest, below the level."""
    size = absolute.shape[0]
    rest = np.arange(size - border)
    while (taken := size - len(rest)) <= most:
        inner = absolute[rest][:, rest]
        root, vector = perron_root(inner, _ROOM * level)
        if root < _ROOM * _CLOSE * level:
            return np.setdiff1d(np.arange(size), rest, assume_unique=True), rest, root
        if not symmetric:
            vector *= perron_root(inner.T, _ROOM * level)[1]
        more = max(1, min(max(4, taken // 2), most - taken))
        rest = rest[np.sort(np.argsort(-vector, kind="stable")[more:])]
    return None


def _quadratic_form(
    inner: Bounded,
    margin: float,
    coupling: Bounded,
    tolerance: float,
    progress: Callable[[float, float], None],
) -> Bounded:
    """B^T K^-1 B, for a K whose eigenvalues are at least ``margin``.

    For any Y it is B^T Y + B^T K^-1 (B - K Y).
    """
    hubs = coupling.mid.shape[1]
    form, squares = np.empty((hubs, hubs)), 0.0
    for first in range(0, hubs, _AT_ONCE):
        progress(first, hubs)
        columns = Bounded(coupling.mid[:, first : first + _AT_ONCE].toarray(order="C"))
        guess = Bounded(_conjugate_gradients(inner.mid, columns.mid, tolerance))
        part = coupling.T @ guess
        error = above(part.error + coupling.norm * (columns - inner @ guess).norm / margin)
        form[:, first : first + _AT_ONCE], squares = part.mid, squares + error * error
    return Bounded(form, above(squares**0.5))


def _conjugate_gradients(matrix: Any, columns: np.ndarray, tolerance: float) -> np.ndarray:
    """A proposal for K^-1 B. The columns share their steps, as one long vector."""
    solution, residual, direction = np.zeros_like(columns), columns.copy(), columns.copy()
    square = first = np.vdot(residual, residual)
    for _ in range(_MAX_ROUNDS):
        if square <= tolerance**2 * first:
            break
        image = matrix @ direction
        step = square / np.vdot(direction, image)
        solution += step * direction
        image *= step
        residual -= image
        before, square = square, np.vdot(residual, residual)
        direction *= square / before
        direction += residual
    return solution
