"""What the blow-up time under X X^T depends on: the symmetric matrices S and B = A^T A.

With D^2 = B, t* is the first positive zero of det P, where P(t) = cos Dt - D^-1 sin(Dt) S. A
subspace that S and B both keep is kept by P, and so is its orthogonal complement. A subspace is
given by the columns of a matrix.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_mat, fmpq_mat

MAX_COMPARED_AGENTS = 12  # a change of basis has the square of this many unknowns
MAX_SPLIT_AGENTS = 40  # a matrix of twice the size is exponentiated in balls


@dataclass(frozen=True)
class Flow:
    symmetric: fmpq_mat
    squared: fmpq_mat

    @staticmethod
    def of(x: fmpq_mat, transposed: fmpq_mat) -> Flow:
        skew = (x - transposed) / 2
        return Flow((x + transposed) / 2, -skew * skew)

    @property
    def size(self) -> int:
        return self.symmetric.nrows()

    def commutator(self) -> fmpq_mat:
        return self.symmetric * self.squared - self.squared * self.symmetric

    def commutes(self) -> bool:
        return not any(self.commutator().entries())

    def on(self, basis: fmpq_mat) -> Flow:
        """S and B on a subspace that both keep, in that basis."""
        gram, across = basis.transpose() * basis, basis.transpose()
        return Flow(*(gram.solve(across * m * basis) for m in (self.symmetric, self.squared)))

    def is_regular(self, basis: fmpq_mat, time: arb) -> bool:
        """Whether P is proved invertible on a subspace that S and B keep, throughout the ball."""
        size = basis.ncols()
        if not size:
            return True
        part, one, zero = self.on(basis), _identity(size), [0] * size
        # (P, Q)' = (-Q, B P) from (I, S). Q is multiplied by t, which frees it of any scale.
        s, b = (arb_mat(part.symmetric) * time).tolist(), arb_mat(part.squared) * time * time
        hamiltonian = [zero + [-x for x in row] for row in one] + [row + zero for row in b.tolist()]
        both = arb_mat(hamiltonian).exp() * arb_mat(one + s)
        return bool(abs(arb_mat(both.tolist()[:size]).det()) > 0)

    def split(self) -> tuple[fmpq_mat, fmpq_mat]:
        """The largest subspace that S and B keep and commute on, and its orthogonal complement."""
        rows, grown = None, _independent(self.commutator().tolist())
        while rows is None or len(grown) > len(rows):
            rows = grown
            if 0 < len(rows) < self.size:
                images = (fmpq_mat(rows) * m for m in (self.symmetric, self.squared))
                grown = _independent(rows + [row for image in images for row in image.tolist()])
        return _kernel(rows, self.size), _columns(rows, self.size)

    def unmatched(self, other: Flow) -> tuple[fmpq_mat, fmpq_mat]:
        """What every T with T S = S' T and T B = B' T sends to zero; and the same for T^T."""
        n, m = self.size, other.size
        equations = []
        for mine, theirs in ((self.symmetric, other.symmetric), (self.squared, other.squared)):
            for i in range(m):
                for j in range(n):
                    equation = fmpq_mat(m, n)  # the factor of each entry of T
                    for k in range(n):
                        equation[i, k] += mine[k, j]
                    for k in range(m):
                        equation[k, j] -= theirs[i, k]
                    equations.append(equation.entries())
        maps = [fmpq_mat(m, n, flat) for flat in _kernel(equations, m * n).transpose().tolist()]
        return (
            _kernel([row for t in maps for row in t.tolist()], n),
            _kernel([row for t in maps for row in t.transpose().tolist()], m),
        )


def _identity(size: int) -> list[list]:
    return [[int(i == j) for j in range(size)] for i in range(size)]


def _independent(rows: list[list]) -> list[list]:
    reduced, rank = fmpq_mat(rows).rref()
    return reduced.tolist()[:rank]


def _columns(rows: list[list], length: int) -> fmpq_mat:
    return fmpq_mat(rows).transpose() if rows else fmpq_mat(length, 0)


def _kernel(rows: list[list], length: int) -> fmpq_mat:
    if not rows:
        return fmpq_mat(_identity(length))
    vectors, count = fmpq_mat(rows).numer_denom()[0].nullspace()
    return _columns(vectors.transpose().tolist()[:count], length)
