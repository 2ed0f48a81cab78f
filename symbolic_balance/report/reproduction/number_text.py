"""Numbers and names as the report writes them. Its ± is always half of a 95 % interval."""

import math
from collections.abc import Iterable

from symbolic_balance.evolution.results import Z_95

EQUATIONS = {"x2": "X′ = XX", "xxt": "X′ = XXᵀ"}
CONTESTS = {
    "AB": "B against A",
    "AD": "A against defectors",
    "BD": "B against defectors",
    "ABD": "A, B and defectors",
}
#: The type whose chance is shown for each pair.
FOLLOWED = {"AB": "B", "AD": "A", "BD": "B"}


def plus_minus(value: float, stderr: float, decimals: int = 3) -> str:
    """The interval is rounded outwards, so that it never reads as zero.

    >>> plus_minus(0.59412, 0.01).split(), plus_minus(-0.0001, 1e-6).split()
    (['0.594', '±', '0.020'], ['0.000', '±', '0.001'])
    """
    reach = math.ceil(Z_95 * stderr * 10**decimals) / 10**decimals
    return f"{value:z.{decimals}f}\u00a0±\u00a0{reach:.{decimals}f}".replace("-", "−")


def in_words(items: Iterable[object], conjunction: str = "and") -> str:
    """A list in a sentence.

    >>> in_words([10, 20, 30]), in_words([0, 2], "or"), in_words([10])
    ('10, 20 and 30', '0 or 2', '10')
    """
    *others, last = map(str, items)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
