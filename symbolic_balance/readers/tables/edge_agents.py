"""The sources and targets of a long list, numbered without keeping their text.

Looking up millions of spellings in one dictionary misses the processor's cache at every step, so
that time grows faster than the list. Plain integers, which most long lists hold, skip it.
"""

import re
from itertools import count

import numpy as np

_LEADING_ZERO = re.compile(rb" 0\d")
_LARGEST_ID = 10**18  # below where numpy's parser saturates


class TieEnds:
    def __init__(self) -> None:
        # A plain integer is its own code. Any other spelling gets a negative one.
        self._codes: list[np.ndarray] = []
        self._spellings: dict[str, int] = {}
        self._unused = count(-1, -1)

    def add(self, sources: list[str], targets: list[str]) -> None:
        ends = [""] * (2 * len(sources))
        ends[0::2], ends[1::2] = sources, targets
        codes = _plain_integers(ends)
        if codes is None:
            codes = np.fromiter(map(self._spellings.setdefault, ends, self._unused), np.int64)
        self._codes.append(codes)

    def numbered(self) -> tuple[list[str], np.ndarray]:
        """The spellings in order of appearance, and each tie's two ends as places among them."""
        codes = np.concatenate(self._codes)
        distinct, kinds = np.unique(codes, return_inverse=True)
        firsts = np.full(len(distinct), len(codes))
        np.minimum.at(firsts, kinds, np.arange(len(codes)))
        order = np.argsort(firsts)
        if not self._spellings:
            return list(map(str, distinct[order].tolist())), np.argsort(order)[kinds].reshape(-1, 2)
        spelled = {code: spelling for spelling, code in self._spellings.items()}
        names: dict[str, int] = {}  # an integer has two codes if it once stood among words
        places = np.empty(len(distinct), dtype=np.int64)
        places[order] = [
            names.setdefault(spelled[code] if code < 0 else str(code), len(names))
            for code in distinct[order].tolist()
        ]
        return list(names), places[kinds].reshape(-1, 2)


def occurring(names: list[str], pairs: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The names that some of the pairs use, in order of appearance, and the pairs among those."""
    used, firsts, places = np.unique(pairs.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return [names[i] for i in used[order].tolist()], np.argsort(order)[places].reshape(-1, 2)


def _plain_integers(cells: list[str]) -> np.ndarray | None:
    """The values, if each cell is written just as its integer prints."""
    text = " ".join(["", *cells]).encode(errors="replace")
    digits = text.replace(b" ", b"")
    one_word_each = len(text) - len(digits) == len(cells) and all(cells)
    if not one_word_each or not digits.isdigit() or _LEADING_ZERO.search(text):
        return None
    values = np.fromstring(text, dtype=np.int64, sep=" ")
    return values if values.max() < _LARGEST_ID else None
