"""What a solver finds: a time, and the signs of the limit, from which the outcome follows."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

UNKNOWN = 2  # beside the signs -1, 0 and 1


@dataclass(frozen=True)
class TimeFinding:
    value: Fraction | None  # within a relative 10**-digits of t*; None if there is no blow-up
    digits: int
    doubt: str | None = None  # why that is not proved


@dataclass(frozen=True)
class Pattern:
    """At rank one, the signs of u and v in u v^T. Otherwise 1 for a row or column that is not 0.

    No more is needed, since no limit of higher rank is balanced. It is a multiple of a projector
    or it is nilpotent. A balanced matrix has a positive trace, which leaves the projector, and by
    Perron's theorem a simple top eigenvalue, which leaves rank one.
    """

    rank: int
    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray  # u, or the norms of the rows, at any scale
    reputations: np.ndarray  # v, or the norms of the columns
    doubt: str | None = None  # why the rank or the signs are not proved

    @property
    def neutral(self) -> np.ndarray:
        return (self.rows == 0) & (self.columns == 0)

    @property
    def undecided(self) -> np.ndarray:
        return (self.rows == UNKNOWN) | (self.columns == UNKNOWN)
