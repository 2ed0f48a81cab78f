"""Symmetries: matrices that commute with S and B, and so keep the directions that blow up.

A permutation of the agents may be one, but most are not. They are found as the maps of a module to
itself: the image of one row settles that of all its products with the generators. That search only
proposes, mostly modulo a prime, and an exact check decides.
"""

import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat, fmpz_mat, nmod_mat

from symbolic_balance.arithmetic.balls import column, norm, scaled_midpoints
from symbolic_balance.solutions.proved.xxt.subspaces import Spinner, leading_columns
from symbolic_balance.support.progress import Progress

MAX_ROWS = 256  # agents times the degree of their number field
MAX_DIRECTIONS = 24  # in one tie; the test has half their square in unknowns
_MAX_RATIONAL_WORK = 10**7  # rows^3 times bits, for the search without a prime
_PRIME = 2**62 - 57
_FREE_CHOICES = 100  # for each free coordinate; few enough to be read back from a residue


def random_symmetry(
    generators: Sequence[fmpz_mat], seed: int, progress: Progress
) -> fmpz_mat | None:
    """A matrix that commutes with each generator, and is as general as chance makes it."""
    size = generators[0].nrows()
    bits = max(x.bit_length() for generator in generators for x in generator.entries())
    if size > MAX_ROWS:
        return None
    spinner = Spinner(generators)
    orbits = [(row, spinner.spin(unit)) for row, unit in enumerate(np.eye(size, dtype=np.int64))]
    attempts: list[tuple[Any, Any]] = [(lambda rows: nmod_mat(rows, _PRIME), _from_residues)]
    if size**3 * bits <= _MAX_RATIONAL_WORK:
        attempts.append((fmpq_mat, lambda found: found))
    for convert, read in attempts:
        search = _Search([convert(generator) for generator in generators], convert, seed)
        try:
            for row, recipe in orbits:
                progress("Looking for symmetries", row + 1, size)
                if recipe is not None:
                    search.extend(row, recipe)
            found = read(search.result()).numer_denom()[0]
        except ZeroDivisionError:  # the prime was unlucky, or too short for the numbers
            continue
        if all(found * generator == generator * found for generator in generators):
            return found
    return None


def leave_no_part(symmetries: Sequence[arb_mat], projector: arb_mat, rank: int) -> bool:
    """True only if the symmetries and their transposes keep no part of the projector's range.

    The projector on such a part would be a symmetric matrix that commutes with them there. So it is
    enough that the only such matrix with a zero in its first cell is zero.
    """
    if rank > MAX_DIRECTIONS:
        return False
    basis = _orthonormal_basis(projector, rank)
    cells = [(i, j) for i in range(rank) for j in range(i, rank)][1:]
    gram = arb_mat(len(cells), len(cells))
    for symmetry in symmetries:
        small = (basis.transpose() * symmetry * basis * (1 / norm(symmetry))).tolist()
        commutators = arb_mat(len(cells), rank * rank)
        for place, cell in enumerate(cells):
            for i, j in {cell, cell[::-1]}:
                for k in range(rank):
                    commutators[place, i * rank + k] += small[j][k]
                    commutators[place, k * rank + j] -= small[k][i]
        gram += commutators * commutators.transpose()
    return bool(gram.det() > 0)


def _orthonormal_basis(projector: arb_mat, rank: int) -> arb_mat:
    """By Gram and Schmidt, from the projections of vectors that doubles propose."""
    vectors, rest = [], projector
    for proposal in np.linalg.eigh(scaled_midpoints(projector)[0])[1].T[-rank:]:
        image = rest * column(proposal)
        vectors.append(unit := image * (1 / norm(image)))
        rest = rest - unit * unit.transpose()
    return arb_mat([vector.entries() for vector in vectors]).transpose()


class _Search:
    """A map that commutes with the generators, on a subspace that they keep and that grows.

    Symmetric generators keep the orthogonal complement too, so every such map can be extended.
    """

    def __init__(self, generators: list[Any], convert: Callable[[Any], Any], seed: int) -> None:
        self._generators, self._matrix, self._random = generators, convert, random.Random(seed)
        self._size = generators[0].nrows()
        self._rows: list[list] = []
        self._images: list[list] = []

    def extend(self, row: int, recipe: list[tuple[int, int]]) -> None:
        """To the unit vector of this row, and to its products with the generators."""
        size, known = self._size, len(self._rows)
        words = [self._matrix(fmpz_mat(np.eye(size, dtype=int).tolist()))]
        for parent, generator in recipe:
            words.append(words[parent] * self._generators[generator])
        self._rows += [[word[row, j] for j in range(size)] for word in words]
        pivots = _pivots(self._matrix(self._rows))
        equations: list[list] = []
        inverse = self._matrix([[line[j] for j in pivots] for line in self._rows]).inv()

        def coordinates(vectors: Any) -> Any:
            return self._matrix([[line[j] for j in pivots] for line in vectors.tolist()]) * inverse

        actions = [coordinates(self._matrix(self._rows[known:]) * g) for g in self._generators]
        for _ in range(size + 1):  # each round adds an equation that was missing
            image = self._solution(equations)
            own = self._matrix([(image * word).entries() for word in words])
            images = self._matrix(self._images + own.tolist())
            pairs = zip(self._generators, actions, strict=True)
            if not (broken := [(g, action) for g, action in pairs if own * g != action * images]):
                self._images = images.tolist()
                return
            for generator, action in broken:
                equations += self._equations(words, generator, action)
            reduced, rank = self._matrix(equations).rref()
            equations = reduced.tolist()[:rank]
        raise ZeroDivisionError

    def result(self) -> Any:
        return self._matrix(self._rows).solve(self._matrix(self._images))

    def _equations(self, words: list[Any], generator: Any, action: Any) -> list[list]:
        """What a random mixture of the new rows asks of the unit vector's image x: x L = r."""
        known, mixture = len(self._images), [self._choice() for _ in words]
        parts = (self._matrix([mixture]) * action).entries()
        left = _mixed(words, mixture) * generator - _mixed(words, parts[known:])
        right = [0] * self._size
        if known:
            right = (self._matrix([parts[:known]]) * self._matrix(self._images)).entries()
        return [[*line, x] for line, x in zip(left.transpose().tolist(), right, strict=True)]

    def _solution(self, equations: list[list]) -> Any:
        """Of equations in reduced echelon form, with random values for the free unknowns."""
        values: list[Any] = [self._choice() for _ in range(self._size)]
        pivots = leading_columns(equations)
        if self._size in pivots:
            raise ZeroDivisionError
        if equations:
            free = [[0 if j in pivots else -x] for j, x in enumerate(values)] + [[1]]
            settled = (self._matrix(equations) * self._matrix(free)).entries()
            for pivot, x in zip(pivots, settled, strict=True):
                values[pivot] = x
        return self._matrix([values])

    def _choice(self) -> int:
        return self._random.randint(-_FREE_CHOICES, _FREE_CHOICES)


def _mixed(matrices: list[Any], factors: list[Any]) -> Any:
    return sum((m * x for m, x in zip(matrices, factors, strict=True)), matrices[0] * 0)


def _pivots(matrix: Any) -> list[int]:
    reduced, rank = matrix.rref()
    if rank < matrix.nrows():
        raise ZeroDivisionError
    return leading_columns(reduced.tolist())


def _from_residues(matrix: nmod_mat) -> fmpq_mat:
    """Short fractions with these residues, by Euclid's algorithm."""
    fractions, common = [], 1
    for residue in map(int, matrix.entries()):
        before, now = (_PRIME, 0), (residue * common % _PRIME, 1)
        while 2 * now[0] ** 2 > _PRIME:
            times = before[0] // now[0]
            before, now = now, (before[0] - times * now[0], before[1] - times * now[1])
        fractions.append(fmpq(now[0], now[1] * common))
        if (common := common * abs(now[1])) > _PRIME:
            raise ZeroDivisionError
    return fmpq_mat(matrix.nrows(), matrix.ncols(), fractions)
