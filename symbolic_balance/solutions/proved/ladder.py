"""The precisions at which a sign or a tie is pursued, and where that ends."""

import math
from collections.abc import Callable, Iterator

from symbolic_balance.solutions.proved.start import Start

FIRST_BITS = 60  # enough for weights as doubles

_CHAIN_BUDGET = 30_000  # bits times agents; a few seconds
_MAX_BITS = 20_000  # however long the entries are
# A product with one slice of a vector costs about 1 for a tie and 40 for an agent. This many are
# some tens of seconds.
_WORK = 10**10


def ladder(cap: Callable[[], int]) -> Iterator[int]:
    """Rising precisions up to a cap, which is not worked out unless the first one fails."""
    yield (bits := FIRST_BITS)
    last = cap()
    while bits < last:
        yield (bits := min(4 * bits, last))


def resolution(start: Start) -> int:
    """The bits at which we give up on a sign or a tie. Longer entries can spell closer ones."""
    size, length = start.size, start.entry_bits
    # Along a chain of agents, a weight can fall by the length of an entry at each step.
    chain = min((size + 2) * length + 256, _CHAIN_BUDGET // size)
    return min(max(2 * length, chain), _MAX_BITS) + 256


def further(start: Start, has_series: bool) -> Iterator[int]:
    """Precisions past the resolution, for as long as they are affordable.

    A series has more terms at a higher precision, so its cost grows with the square.
    """
    products = _WORK // (start.matrix.values.size + 40 * start.size)
    bits = resolution(start)
    last = min(_MAX_BITS, 16 * math.isqrt(products) if has_series else products)
    while bits < last:
        yield (bits := min(2 * bits, last))
