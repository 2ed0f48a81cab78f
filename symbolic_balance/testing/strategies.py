"""Hypothesis strategies for matrices, and for times before their blow-up.

Every matrix is a float64 array. One with a structure consists of small multiples of a power of
two. Rounding therefore never touches it, and it has that structure exactly.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import block_diag

from symbolic_balance.errors import InputError
from symbolic_balance.models import as_model
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions import solve
from symbolic_balance.support.scalars import as_count, as_fraction
from symbolic_balance.support.text import quoted

MAX_DRAWN_SIZE = 30  # hypothesis gives up on examples of much more than a thousand choices

Matrices = st.SearchStrategy[np.ndarray]
Block = tuple[complex, int]

# Quarters from -4 to 4, simplest first, which is the order in which they shrink.
_QUARTERS = sorted((k / 4 for k in range(-16, 17)), key=lambda x: (x % 0.5, x % 1, abs(x), -x))
_ENTRIES = st.sampled_from(_QUARTERS)
_POSITIVE = st.sampled_from([x for x in _QUARTERS if x > 0])
_WHOLE = st.sampled_from([1, -1, 0, 2, -2, 3, -3])
_NONZERO = st.sampled_from([1, -1, 2, -2, 3, -3])
_SIGNS = st.sampled_from([1, -1])
# A shear at most quadruples the largest entry. With this many of them, and eigenvalues on this
# grid and no larger than it, entries need at most 45 of a double's 53 bits.
_MAX_SHEARS = 12
_EIGENVALUE_GRID = 1024
_MAX_MEAN = 1e12  # beyond it, a double keeps few digits of the variation
_NUDGE_EXPONENTS = (8, 36)  # of 1/2: from a visible gap to one near the rounding error


def matrices(
    *, min_size: int = 1, max_size: int = 4, entries: st.SearchStrategy[float] | None = None
) -> Matrices:
    """Square matrices. The ``entries`` are quarters from -4 to 4 unless you give a strategy."""
    if entries is not None and not isinstance(entries, st.SearchStrategy):
        raise InputError(f"entries must be a strategy of numbers, not {quoted(entries)}.")
    cells = _ENTRIES if entries is None else entries
    return _sizes(min_size, max_size).flatmap(lambda size: _arrays(cells, size, size))


def gaussian_matrices(*, min_size: int = 1, max_size: int = 4, mean: float = 0) -> Matrices:
    """Matrices of independent normal entries with that mean and variance 1.

    These are the generic matrices of a theorem, with none of the ties that small numbers bring. A
    failure shrinks to a small size, but not to round entries.
    """
    centre = as_fraction(mean, "mean")
    if abs(centre) > _MAX_MEAN:
        raise InputError(f"mean may be {_MAX_MEAN:.0e} in size, not {quoted(mean)}.")

    def drawn(size: int, seed: int) -> np.ndarray:
        return np.random.default_rng([size, seed]).normal(float(centre), size=(size, size))

    return st.builds(drawn, _sizes(min_size, max_size), st.integers(0, 2**64 - 1))


def symmetric_matrices(
    *, min_size: int = 1, max_size: int = 4, entries: st.SearchStrategy[float] | None = None
) -> Matrices:
    """Matrices equal to their transpose, on which the two models agree."""
    general = matrices(min_size=min_size, max_size=max_size, entries=entries)
    return general.map(lambda x: np.triu(x) + np.triu(x, 1).T)


def skew_matrices(
    *, min_size: int = 2, max_size: int = 4, entries: st.SearchStrategy[float] | None = None
) -> Matrices:
    """Matrices equal to minus their transpose."""
    general = matrices(min_size=min_size, max_size=max_size, entries=entries)
    return general.map(lambda x: np.triu(x, 1) - np.triu(x, 1).T)


def normal_matrices(*, min_size: int = 1, max_size: int = 4) -> Matrices:
    """Matrices that commute with their transpose, with real and complex eigenvalues."""
    return _sizes(min_size, max_size).flatmap(_normal)


def jordan_matrices(
    blocks: Sequence[Block] | None = None, *, min_size: int = 2, max_size: int = 4
) -> Matrices:
    """Matrices with the Jordan ``blocks`` given as (eigenvalue, size) pairs.

    A complex eigenvalue brings its conjugate, and so takes twice its size in rows. Without
    ``blocks`` a structure is drawn too, within the sizes, with a block of size 2 or more.
    """
    if blocks is None:
        return _sizes(min_size, max_size, least=2).flatmap(_defective_blocks).flatmap(_similar)
    return _similar(_checked_blocks(blocks))


def nearly_degenerate_matrices(*, min_size: int = 2, max_size: int = 4) -> Matrices:
    """Matrices with a repeated or defective eigenvalue, or with a tie for the blow-up under
    X X^T, in which one entry is then moved by 2**-8 to 2**-36."""
    return _sizes(min_size, max_size, least=2).flatmap(_nearly_degenerate)


def balanced_matrices(*, min_size: int = 1, max_size: int = 4) -> Matrices:
    """Matrices whose signs are those of two factions, one of which may be empty."""
    return _sizes(min_size, max_size).flatmap(_balanced)


def times_before_blowup(
    x0: Any, model: str = "xxt", *, fraction: float = 0.99
) -> st.SearchStrategy[float]:
    """Times above 0 and up to ``fraction`` of the blow-up time of ``x0``, often the last.

    Without a blow-up, 10 over the largest entry stands in for the blow-up time.
    """
    last = time_towards_blowup(x0, model, as_share(fraction))
    # Short decimals come first, so that a failure shrinks to one.
    unit = math.floor(math.log10(last))
    short = [float(f"{k}e{unit}") for k in range(1, 10)]
    return st.one_of(
        st.sampled_from([time for time in short if time <= last] or [last]),
        st.integers(1, 1000).map(lambda k: last * (k / 1000)),
        st.just(last),
    )


def as_share(fraction: Any) -> float:
    share = as_fraction(fraction, "fraction")
    if not (0 < share < 1 and 0 < float(share) < 1):
        raise InputError(f"fraction must lie between 0 and 1, not {quoted(fraction)}. Try 0.99.")
    return float(share)


def time_towards_blowup(x0: Any, model: str, share: float) -> float:
    matrix = as_matrix(x0)
    end = float(solve(matrix, as_model(model)).blowup_time(digits=20))
    if end == math.inf:
        end = 10 / (float(np.abs(matrix.to_numpy()).max()) or 1)
    return share * end


def _sizes(min_size: int, max_size: int, least: int = 1) -> st.SearchStrategy[int]:
    smallest = as_count(min_size, "min_size", least, MAX_DRAWN_SIZE)
    return st.sampled_from(
        range(smallest, as_count(max_size, "max_size", smallest, MAX_DRAWN_SIZE) + 1)
    )


def _arrays(cells: st.SearchStrategy[Any], *shape: int) -> Matrices:
    flat = st.tuples(*[cells] * math.prod(shape))
    return flat.map(lambda values: np.array(values, dtype=float).reshape(shape))


def _block(eigenvalue: complex, size: int = 1) -> np.ndarray:
    """A block of the real Jordan form."""
    alpha, beta = eigenvalue.real, eigenvalue.imag
    cell = np.array([[alpha, beta], [-beta, alpha]] if beta else [[alpha]], dtype=float)
    return np.kron(np.eye(size), cell) + np.eye(size * len(cell), k=len(cell))


@st.composite
def _reflected(draw: st.DrawFn, core: np.ndarray) -> np.ndarray:
    """A positive multiple of Q core Q^T, for a reflection Q that a factor makes integral."""
    v = draw(_arrays(st.sampled_from([0, 1, -1, 2]), len(core)))
    if not v.any():
        return core + 0.0
    mirror = (v @ v) * np.eye(len(core)) - 2 * np.outer(v, v)
    whole = (mirror @ core @ mirror).astype(np.int64)
    whole //= np.gcd.reduce(whole, axis=None) or 1
    excess = max(0, int(np.abs(whole).max()).bit_length() - 4)
    return whole / 2.0**excess


@st.composite
def _normal(draw: st.DrawFn, size: int) -> np.ndarray:
    pairs = draw(st.sampled_from(range(size // 2 + 1)))
    eigenvalues = [complex(draw(_WHOLE), draw(_NONZERO)) for _ in range(pairs)]
    eigenvalues += [draw(_WHOLE) for _ in range(size - 2 * pairs)]
    return draw(_reflected(block_diag(*map(_block, eigenvalues))))


@st.composite
def _defective_blocks(draw: st.DrawFn, size: int) -> list[Block]:
    blocks: list[Block] = []
    while size:
        least = 1 if blocks else 2
        width = 2 if size >= 2 * least and draw(st.booleans()) else 1
        length = draw(st.sampled_from(range(least, size // width + 1)))
        blocks.append((complex(draw(_WHOLE), draw(_NONZERO) if width == 2 else 0), length))
        size -= width * length
    return blocks


def _checked_blocks(blocks: Any) -> list[Block]:
    try:
        pairs = [(complex(eigenvalue), size) for eigenvalue, size in blocks]
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"blocks cannot be {quoted(blocks)}. Give (eigenvalue, size) pairs, such as "
            "[(1, 2), (-1 + 2j, 1)]."
        ) from None
    for eigenvalue, size in pairs:
        as_count(size, "The size of a block", 1, MAX_DRAWN_SIZE)
        parts = (eigenvalue.real, eigenvalue.imag)
        if not all(abs(x) <= _EIGENVALUE_GRID and x * _EIGENVALUE_GRID % 1 == 0 for x in parts):
            raise InputError(
                f"Rounding would split the eigenvalue {quoted(eigenvalue)}. Use multiples of "
                f"1/{_EIGENVALUE_GRID} up to {_EIGENVALUE_GRID}, such as 2 or -0.25."
            )
    rows = sum(size * (2 if eigenvalue.imag else 1) for eigenvalue, size in pairs)
    as_count(rows, "The number of rows of the blocks", 1, MAX_DRAWN_SIZE)
    return pairs


@st.composite
def _similar(draw: st.DrawFn, blocks: Sequence[Block]) -> np.ndarray:
    """The real Jordan form under shears, whose inverses are integral too."""
    x = block_diag(*(_block(*block) for block in blocks))
    places = st.sampled_from(range(len(x)))
    for _ in range(min(2 * len(x), _MAX_SHEARS)):
        i, j, sign = draw(places), draw(places), draw(_SIGNS)
        if i != j:
            x[i] += sign * x[j]
            x[:, j] -= sign * x[:, i]
    return x + 0.0  # no negative zeros


@st.composite
def _nearly_degenerate(draw: st.DrawFn, size: int) -> np.ndarray:
    if draw(st.booleans()):
        x = draw(_defective_blocks(size).flatmap(_similar))
    else:
        top, turn = draw(st.sampled_from([1, 2, 3])), draw(st.sampled_from([0, 1]))
        tie = _block(complex(top, turn)) if turn else top * np.eye(2)
        rest = [top - draw(st.sampled_from([1, 2, 4])) for _ in range(size - 2)]
        x = draw(_reflected(block_diag(tie, *rest)))
    places = st.sampled_from(range(size))
    exponent = draw(st.sampled_from(range(_NUDGE_EXPONENTS[0], _NUDGE_EXPONENTS[1] + 1)))
    x[draw(places), draw(places)] += draw(_SIGNS) * 2.0**-exponent
    return x


@st.composite
def _balanced(draw: st.DrawFn, size: int) -> np.ndarray:
    sides = draw(_arrays(_SIGNS, size))
    return np.outer(sides, sides) * draw(_arrays(_POSITIVE, size, size))
