"""What a route to the answer in ball arithmetic returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from flint import arb, arb_mat

from symbolic_balance.arithmetic.balls import column, magnitude, norm, scaled_midpoints
from symbolic_balance.errors import UndecidedError
from symbolic_balance.solutions.answers import UNKNOWN, Pattern

PROBABLY_ZERO_BITS = 200  # a weight this small is worth the exact arithmetic that may prove it zero


class NotApplicable(Exception):
    """This route cannot settle this matrix, and the next one should try.

    Its message, if it has one, can follow the word "because".
    """


class NotProved(UndecidedError):
    """No route applies within the effort, though doubles may still have an answer."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"No certificate was found, because {self.reason}. Leave out certify=True, or "
            "--certify, for an answer in double precision."
        )


class BeyondProof(NotProved):
    """No route would apply with any effort, so it is useless to ask for more."""

    def __str__(self) -> str:
        return f"No certificate was found, because {self.reason}."


class Route(Protocol):
    @property
    def doubt(self) -> str | None:
        """Why the route's answers are not proofs, or None if they are."""

    def time(self, bits: int) -> arb | None:
        """A ball around t*, with that many correct bits; None if there is no blow-up."""

    def limit(self, bits: int) -> AnyLimit:
        """The limit of X/|X|, with that many correct bits relative to its norm."""


class AnyLimit(Protocol):
    """A limit, however it is stored. ``large_limits`` has those that form no n x n matrix."""

    @property
    def rank(self) -> int: ...

    @property
    def doubt(self) -> str | None: ...

    def normalised(self) -> arb_mat: ...

    def pattern(self) -> Pattern: ...


@dataclass(frozen=True)
class Limit:
    """A positive multiple of the limit: u v^T at rank one, and otherwise the whole matrix.

    A ball that is exactly zero is a proved zero.
    """

    rank: int
    left: arb_mat
    right: arb_mat | None = None
    doubt: str | None = None

    @classmethod
    def of(cls, rank: int, matrix: arb_mat, doubt: str | None = None) -> Limit:
        """From a whole matrix. At rank one, L = L e_j e_i^T L / L_ij for any L_ij but 0."""
        if rank != 1:
            return cls(rank, matrix, None, doubt)
        rows = matrix.tolist()
        i, j = divmod(int(np.abs(scaled_midpoints(matrix)[0]).argmax()), len(rows))
        return cls(1, column(row[j] for row in rows), column(rows[i]) * (1 / rows[i][j]), doubt)

    def normalised(self) -> arb_mat:
        if self.right is None:
            return self.left * (1 / norm(self.left))
        return self.left * (self.right * (1 / (norm(self.left) * norm(self.right)))).transpose()

    def pattern(self) -> Pattern:
        if self.right is None:
            matrix, transposed = scaled_midpoints(self.left)[0], self.left.transpose()
            rows, columns = _nonzero_rows(self.left), _nonzero_rows(transposed)
            weights, reputations = np.linalg.norm(matrix, axis=1), np.linalg.norm(matrix, axis=0)
        else:
            columns, reputations = rows, weights = _signs_and_sizes(self.left)
            if self.right is not self.left:
                columns, reputations = _signs_and_sizes(self.right)
        return Pattern(self.rank, rows, columns, weights, reputations, self.doubt)


def with_zeros(vector: arb_mat, zero: np.ndarray) -> arb_mat:
    """The vector with the entries that are proved zero made exactly so."""
    return column(0 if proved else x for x, proved in zip(vector.entries(), zero, strict=True))


def has_bits(error: arb, size: arb, bits: int) -> bool:
    """Whether ``error`` is below 2**-bits of ``size``."""
    return size > 0 and error.is_finite() and magnitude(error) < magnitude(size.lower()) - bits


def _sign(ball: arb) -> int:
    return 1 if ball > 0 else -1 if ball < 0 else 0 if ball.is_zero() else UNKNOWN


def _signs(vector: arb_mat) -> np.ndarray:
    return np.array([_sign(x) for x in vector.entries()], dtype=np.int8)


def _signs_and_sizes(vector: arb_mat) -> tuple[np.ndarray, np.ndarray]:
    return _signs(vector), scaled_midpoints(vector)[0][:, 0]


def _nonzero_rows(matrix: arb_mat) -> np.ndarray:
    signs = _signs(matrix).reshape(matrix.nrows(), -1)
    return np.where((np.abs(signs) == 1).any(axis=1), 1, signs.max(axis=1)).astype(np.int8)
