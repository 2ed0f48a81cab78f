"""The characteristic polynomial of an integer matrix, in steps that Ctrl-C can stop."""

from collections.abc import Iterator

from flint import fmpz, fmpz_mat, fmpz_poly, nmod_mat

from symbolic_balance.support.progress import Progress

_ONE_CALL = 3 * 10**10  # rows^4 times bits that flint may do at once; about a second
_PRIME_BITS = 62


def characteristic_polynomial(matrix: fmpz_mat, progress: Progress) -> fmpz_poly:
    """A large one comes from its residues modulo primes, whose product passes twice its height."""
    size = matrix.nrows()
    if size**4 * max(x.bit_length() + size.bit_length() for x in matrix.entries()) <= _ONE_CALL:
        return matrix.charpoly()
    # Each coefficient sums principal minors. By Hadamard, all are below the product of 1 + |row|.
    bound = fmpz(1)
    for row in matrix.tolist():
        bound *= 2 + fmpz(sum(x * x for x in row)).isqrt()
    count, residues = bound.bit_length() // _PRIME_BITS + 2, []
    for done, prime in zip(range(count), _primes(), strict=False):
        progress("The exact polynomial", done, count)
        coefficients = nmod_mat(matrix, prime).charpoly().coeffs()
        residues.append(([fmpz(int(c)) for c in coefficients], fmpz(prime)))
    progress("The exact polynomial", count, count)
    values, modulus = _combined(residues)
    return fmpz_poly([x - modulus if 2 * x > modulus else x for x in values])


def _primes() -> Iterator[int]:
    return (p for p in range(2**_PRIME_BITS + 1, 2 ** (_PRIME_BITS + 1), 2) if fmpz(p).is_prime())


def _combined(residues: list[tuple[list[fmpz], fmpz]]) -> tuple[list[fmpz], fmpz]:
    """By the Chinese remainder theorem, half against half."""
    if len(residues) == 1:
        return residues[0]
    half = len(residues) // 2
    (ones, p), (others, q) = _combined(residues[:half]), _combined(residues[half:])
    inverse = fmpz(pow(int(p), -1, int(q)))
    return [x + (y - x) * inverse % q * p for x, y in zip(ones, others, strict=True)], p * q
