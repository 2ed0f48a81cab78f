"""Exact starts X0 = T Lambda T^-1, built from their blocks and so known without computing.

A theorem needs more of an example than a matrix: its eigenvectors, and which block blows up
first. That block leads the others by a margin and T is well conditioned, so that an integration
in doubles can tell right from wrong on every example, whatever the seed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy
from hypothesis import strategies as st
from scipy.linalg import block_diag

from symbolic_balance.models import Model
from symbolic_balance.testing import matrices

LARGEST_SIZE = 5
_LEAD = 0.85  # the first blow-up comes within this share of the time to the second

J = np.array([[0, 1], [-1, 0]])
UNIT_IDENTITY = sympy.ImmutableMatrix(sympy.eye(2) / sympy.sqrt(2))  # I/|I| for two agents


def small(largest: int = 4) -> st.SearchStrategy[int]:
    return st.integers(-largest, largest)


def nonzero(largest: int = 4) -> st.SearchStrategy[int]:
    return st.sampled_from([sign * x for x in range(1, largest + 1) for sign in (1, -1)])


def halves(largest: int = 4) -> st.SearchStrategy[Fraction]:
    return small(2 * largest).map(lambda x: Fraction(x, 2))


def nonzero_halves(largest: int = 4) -> st.SearchStrategy[Fraction]:
    return nonzero(2 * largest).map(lambda x: Fraction(x, 2))


def arrays(entries: st.SearchStrategy[Any], *shape: int) -> st.SearchStrategy[np.ndarray]:
    lists = st.lists(entries, min_size=math.prod(shape), max_size=math.prod(shape))
    return lists.map(lambda values: np.array(values, dtype=object).reshape(shape))


def eye(size: int) -> np.ndarray:
    return np.eye(size, dtype=int).astype(object)


class Block(NamedTuple):
    """The real Jordan block of alpha, or of the pair alpha +- i beta, repeated ``order`` times."""

    alpha: Any
    beta: Any = 0
    order: int = 1

    @property
    def size(self) -> int:
        return self.order * (2 if self.beta else 1)

    def matrix(self) -> np.ndarray:
        cell = (
            self.alpha * eye(2) + self.beta * J.astype(object) if self.beta else self.alpha * eye(1)
        )
        above = np.eye(self.size, k=len(cell), dtype=int)
        return np.kron(eye(self.order), cell) + above

    def lifetime(self, model: Model) -> float:
        """Only orders the blocks of an example: each check measures the blow-up time itself."""
        if self.beta and model == "xxt":
            return math.atan2(abs(self.beta), self.alpha) / abs(self.beta)
        return 1 / float(self.alpha) if self.alpha > 0 and not self.beta else math.inf


@dataclass(frozen=True, eq=False)
class Start:
    """X0 = T Lambda T^-1, where Lambda has these blocks on its diagonal."""

    X0: np.ndarray
    blocks: tuple[Block, ...] = field(repr=False)
    frame: np.ndarray = field(repr=False)
    inverse: np.ndarray = field(repr=False)

    def columns(self, index: int) -> np.ndarray:
        """The columns of T that belong to a block."""
        first = sum(block.size for block in self.blocks[:index])
        return self.frame[:, first : first + self.blocks[index].size]

    def projector(self, index: int) -> np.ndarray:
        """U_i U_i^T, for an orthogonal T."""
        return self.columns(index) @ self.columns(index).T


def built(blocks: Sequence[Block], frame: Any = None, inverse: Any = None) -> Start:
    """The start with these blocks. T is the identity if not given, and orthogonal if alone."""
    diagonal = block_diag(*(block.matrix() for block in blocks))
    frame = eye(len(diagonal)) if frame is None else np.array(frame, dtype=object)
    inverse = frame.T if inverse is None else np.array(inverse, dtype=object)
    return Start(frame @ diagonal @ inverse, tuple(blocks), frame, inverse)


def reflection(normal: np.ndarray) -> np.ndarray:
    length = normal @ normal
    return eye(len(normal)) - np.outer(normal, normal) * (Fraction(2, length) if length else 0)


@st.composite
def orthogonal_frames(draw: st.DrawFn, size: int, *, no_zeros: bool = False) -> np.ndarray:
    """Rational orthogonal matrices; with ``no_zeros``, none is in the first column."""
    outer = draw(arrays(nonzero(2) if no_zeros else small(2), size))
    inner = draw(arrays(small(2), size))
    if no_zeros:
        inner[0] = 0  # so the first column is that of the outer reflection
        outer[0] += outer[0] * (2 * outer[0] ** 2 == outer @ outer)
    return reflection(outer) @ reflection(inner)


@st.composite
def block_lists(
    draw: st.DrawFn, size: int, *, pairs: bool = True, longest: int = 1, positive: bool = True
) -> list[Block]:
    """Blocks that fill this size. Without ``positive``, every real eigenvalue is negative."""
    blocks = []
    while size:
        beta = draw(nonzero()) if pairs and size > 1 and draw(st.booleans()) else 0
        alpha = draw(small() if beta or positive else st.integers(-4, -1))
        order = draw(st.integers(1, min(longest, size // (2 if beta else 1))))
        blocks.append(Block(alpha, beta, order))
        size -= blocks[-1].size
    return blocks


def _in_front(leader: Block, others: list[Block], model: Model) -> list[Block]:
    """All the blocks, with the leader's alpha raised until it blows up well before the rest."""
    deadline = _LEAD * min((block.lifetime(model) for block in others), default=math.inf)
    while not leader.lifetime(model) < deadline:
        leader = leader._replace(alpha=leader.alpha + 1)
    return [leader, *others]


@st.composite
def normal_starts(
    draw: st.DrawFn,
    model: Model,
    first: Literal["real", "pair"] | None,
    *,
    symmetric: bool = False,
    no_zeros: bool = False,
) -> Start:
    """Normal starts whose first block, real or (under X X^T) a pair, blows up first and alone.

    With ``first=None`` every real eigenvalue is negative instead.
    """
    size = draw(st.integers(2, LARGEST_SIZE))
    if first is None:
        blocks = draw(block_lists(size, pairs=not symmetric, positive=False))
    else:
        leader = (
            Block(draw(small()), draw(nonzero()))
            if first == "pair"
            else Block(draw(st.integers(1, 4)))
        )
        others = draw(block_lists(size - leader.size, pairs=not symmetric))
        blocks = _in_front(leader, others, model)
    return built(blocks, draw(orthogonal_frames(size, no_zeros=no_zeros)))


@st.composite
def jordan_starts(draw: st.DrawFn) -> Start:
    """Starts whose largest real eigenvalue is positive, simple and first; the rest is free."""
    size = draw(st.integers(2, LARGEST_SIZE))
    others = draw(block_lists(size - 1, longest=3))
    blocks = _in_front(Block(draw(st.integers(1, 4))), others, "x2")
    rotation = draw(orthogonal_frames(size))
    shear = np.triu(draw(arrays(halves(1), size, size)), 1)
    unshear = sum(np.linalg.matrix_power(-shear, power) for power in range(size))
    return built(blocks, rotation @ (eye(size) + shear), unshear @ rotation.T)


def single_pairs() -> st.SearchStrategy[Start]:
    """alpha I + beta J, with beta != 0."""
    return st.builds(lambda *pair: built([Block(*pair)]), halves(), nonzero_halves())


def square_starts() -> st.SearchStrategy[np.ndarray]:
    """Any matrices of small integers."""
    return matrices(min_size=2, max_size=LARGEST_SIZE, entries=small())


@st.composite
def asymmetric_starts(draw: st.DrawFn) -> np.ndarray:
    """Matrices of small integers whose skew part is not zero."""
    x0 = draw(square_starts())
    x0[0, 1] += int((x0 == x0.T).all())
    return x0


def _box_around(centre: list[int], radius: Fraction) -> tuple[Any, dict[Any, Any]]:
    """A family of 2 x 2 matrices, and its ranges."""
    entries = sympy.symbols("p q r s")
    pairs = zip(entries, centre, strict=True)
    return sympy.Matrix(2, 2, entries), {x: (mid - radius, mid + radius) for x, mid in pairs}


# X X ends unbalanced from all of it, and X X^T balanced.
UNBALANCED_BOX = _box_around([3, -1, 2, 0], Fraction(1, 25))
