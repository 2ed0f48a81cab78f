"""Exact linear algebra on a few symmetric integer matrices at once."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpz_mat

_PRIME = 33_554_393  # below 2^25, so that a sum of 2,000 products of residues fits in an int64


@dataclass(frozen=True)
class Subspace:
    projector: fmpq_mat
    holds_row: np.ndarray


class KeptSubspaces:
    """For each of some rows, the least subspace that holds it and that the generators keep."""

    def __init__(self, generators: Sequence[fmpz_mat], rows: fmpz_mat) -> None:
        self._generators, self._rows = generators, rows
        self._residues = [_residues(matrix) for matrix in generators]
        self._row_residues = _residues(rows)
        self._found: dict[int, Subspace | None] = {}

    def around_row(self, index: int) -> Subspace | None:
        """None if it is the whole space."""
        if index not in self._found:
            self._found[index] = self._search(index)
        return self._found[index]

    def _search(self, index: int) -> Subspace | None:
        # Modulo a prime it is cheap to see which products are new. The rationals then confirm it.
        recipe = _spin(self._row_residues[index], self._residues)
        if len(recipe) + 1 == self._rows.nrows():
            return None
        vectors = [fmpz_mat([self._rows.tolist()[index]])]
        for parent, generator in recipe:
            vectors.append(vectors[parent] * self._generators[generator])
        reduced, rank = fmpq_mat([vector.entries() for vector in vectors]).rref()
        basis = fmpq_mat(reduced.tolist()[:rank])
        projector = basis.transpose() * (basis * basis.transpose()).solve(basis)
        if any(basis * g * projector != basis * g for g in self._generators):
            return None  # the prime was unlucky
        pairs = zip((self._rows * projector).tolist(), self._rows.tolist(), strict=True)
        return Subspace(projector, np.array([image == row for image, row in pairs]))


def are_similar(ones: Sequence[fmpz_mat], others: Sequence[fmpz_mat]) -> bool:
    """True only if an invertible T was found with T G = H T for each pair G, H."""
    size = ones[0].nrows()
    eye = np.eye(size, dtype=int).astype(object)
    equations = [
        np.kron(eye, _objects(one).T) - np.kron(_objects(other), eye)
        for one, other in zip(ones, others, strict=True)
    ]
    kernel, dimension = fmpz_mat(np.vstack(equations).tolist()).nullspace()
    generator = random.Random(0)
    mixture = [generator.getrandbits(40) if j < dimension else 0 for j in range(size**2)]
    solution = kernel * fmpz_mat(size**2, 1, mixture)
    return fmpz_mat(size, size, solution.entries()).det() != 0


def _objects(matrix: fmpz_mat) -> np.ndarray:
    return np.array([[int(x) for x in row] for row in matrix.tolist()], dtype=object)


def _residues(matrix: fmpz_mat) -> np.ndarray:
    return (_objects(matrix) % _PRIME).astype(np.int64)


def _spin(seed: np.ndarray, generators: list[np.ndarray]) -> list[tuple[int, int]]:
    """How each further vector of a basis arises: from which earlier one, by which generator."""
    echelon = np.zeros((0, len(seed)), dtype=np.int64)
    pivots: list[int] = []

    def is_new(vector: np.ndarray) -> bool:
        nonlocal echelon
        rest = (vector - vector[pivots] @ echelon) % _PRIME
        if rest.any():
            pivots.append(int(rest.argmax()))
            rest = rest * pow(int(rest[pivots[-1]]), -1, _PRIME) % _PRIME
            echelon = np.vstack([(echelon - np.outer(echelon[:, pivots[-1]], rest)) % _PRIME, rest])
        return bool(rest.any())

    is_new(seed)
    vectors, recipe = [seed], []
    for parent, vector in enumerate(vectors):  # grows as it goes, to n vectors at most
        for number, generator in enumerate(generators):
            if is_new(image := vector @ generator % _PRIME):
                vectors.append(image)
                recipe.append((parent, number))
    return recipe
