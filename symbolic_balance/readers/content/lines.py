"""From text to numbered lines, within the limits on their number and length."""

from collections.abc import Iterator, Sequence
from itertools import compress, count

from symbolic_balance.errors import LimitError
from symbolic_balance.matrix import MAX_AGENTS, MAX_TIES
from symbolic_balance.readers.content.source import CHUNK
from symbolic_balance.readers.options import STAGE
from symbolic_balance.support.progress import Progress

MAX_LINE_LENGTH = 10_000_000  # characters: the longest dense row at 2,000 digits an entry
MAX_LINES = MAX_TIES + MAX_AGENTS


def blocks_of(text: str, progress: Progress) -> Iterator[tuple[Sequence[int], list[str]]]:
    """Line numbers and lines, a chunk at a time. Tabs alone are a row of empty cells, not blank."""
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"A file may have {MAX_LINES:,} lines. Analyse a part of it.")
    start, first = 0, 1
    while start < len(text):
        progress(STAGE, start, len(text))
        end = text.find("\n", start + CHUNK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
            raise LimitError(
                f"Line {first + lines.index(longest):,} has {len(longest):,} characters, and a "
                f"line may have {MAX_LINE_LENGTH:,}. Write one row or one tie on each line."
            )
        if all(map(str.strip, lines)):
            yield range(first, first + len(lines)), lines
        else:
            kept = [line and (not line.isspace() or not line.strip("\t")) for line in lines]
            yield list(compress(count(first), kept)), list(compress(lines, kept))
        start, first = end + 1, first + len(lines)


def lines_of(text: str, progress: Progress) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for numbers, lines in blocks_of(text, progress):
        yield from compress(zip(numbers, lines, strict=True), map(str.strip, lines))
