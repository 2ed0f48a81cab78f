"""How large a matrix may be for a closed form, or for an exact blow-up time."""

from symbolic_balance.errors import LimitError

# Closed forms. Each limit keeps the work to seconds, and the formula quick to evaluate.
MAX_CLOSED_FORM_AGENTS = 20
MAX_NORMAL_AGENTS = 12  # in one connected group that is normal but not symmetric, under X X^T
MAX_HAMILTONIAN_AGENTS = 6  # in one connected group that is not normal, under X X^T
MAX_SYMBOLS = 25  # symbols and irrational constants together
MAX_TOTAL_DIGITS = 2_000  # of an entry over the common denominator, times the size
MAX_TERMS = 30_000  # in all the entries of a formula
MAX_WORK = 20_000_000  # with symbols or constants: products of two terms, counted beforehand
MAX_COEFFICIENT_DIGITS = 4_000  # Python refuses to print integers a little above it

# Derivations.
MAX_JORDAN_BLOCK = 30
MAX_COMPLEX_JORDAN_BLOCK = 12
MAX_HAMILTONIAN_SIZE = 8

# Exact blow-up times. Past these the answer is None, not an error.
MAX_EXACT_AGENTS = 100
MAX_EXACT_SYMBOLIC_AGENTS = 12  # with symbols or irrational constants
MAX_EXACT_WORK = 2_000_000
MAX_EXACT_TERMS = 600  # with symbols or constants; sympy is slow to find the sign of a long sum
MAX_ROOT_DEGREE = 32  # sympy evaluates a CRootOf by exact bisection, which slows with the degree
MAX_ROOT_DIGITS = 1_500  # in all the coefficients of a CRootOf


def most_digits(size: int, *, is_rational_in_time: bool) -> int:
    """How many digits the entries of a connected group may have, over their common denominator.

    Each rule leaves room for doubles at the largest size. Projectors need the stricter one: they
    divide by discriminants, which are of high degree in the entries.
    """
    if is_rational_in_time:
        return min(MAX_TOTAL_DIGITS // size, 12_000 // size**2)
    return 6_000 // min(size, MAX_HAMILTONIAN_AGENTS) ** 3


def too_large(reason: str) -> LimitError:
    return LimitError(
        f"{reason} For X(t) in numbers, use at(t) or trajectory(times) of solve(matrix)."
    )
