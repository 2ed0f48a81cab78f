"""Subspaces that a few integer matrices keep, by exact linear algebra."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpz_mat

from symbolic_balance.arithmetic.exact_matrix import ExactMatrix

_PRIME = 33_554_393  # below 2^25, so that a sum of 2,000 products of residues fits in an int64


@dataclass(frozen=True)
class Subspace:
    projector: fmpq_mat  # lifted
    holds_row: np.ndarray


class KeptSubspaces:
    """For each row of a matrix, the least subspace that holds it and that the generators keep.

    Over a number field all are lifted, and theta is among the generators.
    """

    def __init__(self, generators: Sequence[fmpz_mat], matrix: ExactMatrix) -> None:
        self._generators, self._rows, self._field = generators, matrix.integers, matrix.field
        self._spinner, self._row_residues = Spinner(generators), _residues(self._rows)
        self._found: dict[int, Subspace | None] = {}

    def around_row(self, agent: int) -> Subspace | None:
        """None if it is the whole space."""
        if agent not in self._found:
            self._found[agent] = self._search(agent * self._field.degree)
        return self._found[agent]

    def _search(self, index: int) -> Subspace | None:
        # Modulo a prime it is cheap to see which products are new. The rationals then confirm it.
        self._spinner.forget()
        recipe = self._spinner.spin(self._row_residues[index])
        if recipe is None or len(recipe) + 1 == self._rows.nrows():
            return None
        vectors = [fmpz_mat([self._rows.tolist()[index]])]
        for parent, generator in recipe:
            vectors.append(vectors[parent] * self._generators[generator])
        reduced, rank = fmpq_mat([vector.entries() for vector in vectors]).rref()
        rows = reduced.tolist()
        basis, pivots = fmpq_mat(rows[:rank]), leading_columns(rows[:rank])
        for image in (basis * generator for generator in self._generators):
            if fmpq_mat([[row[j] for j in pivots] for row in image.tolist()]) * basis != image:
                return None  # the prime was unlucky
        turned = self._field.transposed(basis)  # theta keeps the subspace, so its basis is a lift
        projector = turned * (basis * turned).solve(basis)
        pairs = zip((self._rows * projector).tolist(), self._rows.tolist(), strict=True)
        holds = np.array([image == row for image, row in pairs])
        return Subspace(projector, holds[:: self._field.degree])


class Spinner:
    """A subspace, modulo a prime, that the generators keep."""

    def __init__(self, generators: Sequence[fmpz_mat]) -> None:
        self._generators = [_residues(matrix) for matrix in generators]
        self.forget()

    def forget(self) -> None:
        self._echelon = np.zeros((0, len(self._generators[0])), dtype=np.int64)
        self._pivots: list[int] = []

    def spin(self, seed: np.ndarray) -> list[tuple[int, int]] | None:
        """Adds the seed, unless it is there. Says how each further vector of a basis arises from
        it: from which earlier one, by which generator."""
        if not self._is_new(seed):
            return None
        vectors, recipe = [seed], []
        for parent, vector in enumerate(vectors):  # grows as it goes, to n vectors at most
            for number, generator in enumerate(self._generators):
                if self._is_new(image := vector @ generator % _PRIME):
                    vectors.append(image)
                    recipe.append((parent, number))
        return recipe

    def _is_new(self, vector: np.ndarray) -> bool:
        echelon = self._echelon
        rest = (vector - vector[self._pivots] @ echelon) % _PRIME
        if rest.any():
            self._pivots.append(pivot := int(rest.argmax()))
            rest = rest * pow(int(rest[pivot]), -1, _PRIME) % _PRIME
            cleared = (echelon - np.outer(echelon[:, pivot], rest)) % _PRIME
            self._echelon = np.vstack([cleared, rest])
        return bool(rest.any())


def leading_columns(rows: list[list]) -> list[int]:
    """Where each row has its first entry that is not zero."""
    return [next(j for j, x in enumerate(row) if x != 0) for row in rows]


def _residues(matrix: fmpz_mat) -> np.ndarray:
    return np.array([[int(x % _PRIME) for x in row] for row in matrix.tolist()], dtype=np.int64)
