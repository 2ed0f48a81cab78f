"""Matrix Market. scipy would round the decimals, and adds repeated entries without a word."""

from array import array
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size, numbered, object_array
from symbolic_balance.readers.building.cell_values import Numbers, require_rational, whole_number
from symbolic_balance.readers.building.from_entries import dense_matrix, parse_rows
from symbolic_balance.readers.building.from_ties import Ties, check_tie_count, sparse_matrix
from symbolic_balance.readers.building.tie_values import parse_weights
from symbolic_balance.readers.content.lines import lines_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import quoted

Lines = Iterator[tuple[int, list[str]]]

_BANNER = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern", "complex"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def read_matrix_market(text: str, reading: Reading) -> LabelledMatrix:
    reading.refuse_columns("A Matrix Market file")
    numbered_lines = lines_of(text, reading.progress)
    _, banner = next(numbered_lines)
    words = banner.lower().lstrip("% \t").split()[1:]
    if len(words) != len(_BANNER) or any(x not in y for x, y in zip(words, _BANNER, strict=True)):
        raise InputError(
            f"{quoted(banner)} is not a Matrix Market banner. "
            "Begin with a line such as %%MatrixMarket matrix coordinate real general."
        )
    _, storage, field, symmetry = words
    if field == "complex":
        raise InputError("The matrix is complex, and opinions are real. Save its real part.")
    lines = ((n, line.split()) for n, line in numbered_lines if not line.lstrip().startswith("%"))
    sizes = _sizes(lines, 2 if storage == "array" else 3)
    check_size(sizes[0], dense=storage == "array")
    kind = f"Matrix Market {storage} {symmetry}"
    if storage == "array":
        return _from_array(lines, sizes[0], symmetry, kind, reading)
    check_tie_count(sizes[2])
    ties, cells = coordinate_entries(lines, sizes[0], sizes[2], field == "pattern")
    weights = parse_weights(ties, cells, reading, Numbers(reading))
    if symmetry == "skew-symmetric":
        assert ties.lines is not None
        require_rational(weights, "be mirrored as skew-symmetric")
        ends = np.r_[ties.sources, ties.targets], np.r_[ties.targets, ties.sources]
        ties = Ties(ties.labels, *ends, np.tile(ties.mutual, 2), np.tile(ties.lines, 2))
        weights = np.r_[weights, object_array([-Fraction(weight) for weight in weights])]
    elif symmetry != "general":
        ties.mutual[:] = True
    return sparse_matrix(ties, weights, reading, kind)


def _sizes(lines: Lines, count: int) -> list[int]:
    number, words = next(lines, (0, []))
    sizes = [size for size in map(whole_number, words) if size is not None]
    form = "rows, columns and entries" if count == 3 else "rows and columns"
    if not len(sizes) == len(words) == count:
        found = f": line {number} is {quoted(' '.join(words))}" if words else ""
        raise InputError(
            f"The size line is missing{found}. Put the numbers of {form} above the entries."
        )
    if sizes[0] != sizes[1]:
        raise InputError(
            f"Line {number} gives {sizes[0]:,} rows and {sizes[1]:,} columns: the matrix is not "
            f"square, or the size line is missing. It should give the numbers of {form}."
        )
    return sizes


def coordinate_entries(
    lines: Lines, size: int, count: int, pattern: bool
) -> tuple[Ties, list[str | None]]:
    records = array("q")
    cells: list[str | None] = []
    for number, words in lines:
        if len(words) != 3 - pattern:
            form = "a row and a column" if pattern else "a row, a column and a value"
            raise InputError(
                f"Line {number}: {quoted(' '.join(words))} should be {form}. "
                "Correct it, or the banner."
            )
        row, column = whole_number(words[0]) or 0, whole_number(words[1]) or 0
        if not (0 < row <= size and 0 < column <= size):
            raise InputError(
                f"Line {number}: {quoted(' '.join(words))} is not in rows and columns 1 to "
                f"{size:,}. Correct it, or check the size that the header gives."
            )
        records.extend((row - 1, column - 1, False, number))
        cells.append(None if pattern else words[2])
    _check_count(len(cells), count)
    return Ties.of(numbered(size), records), cells


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"The size line calls for {declared:,} entries, but the file has {found:,}. "
            "Correct it, or download the file again if it is cut short."
        )


def _from_array(
    lines: Lines, size: int, symmetry: str, kind: str, reading: Reading
) -> LabelledMatrix:
    words = [word for _, line in lines for word in line]
    skew = symmetry == "skew-symmetric"
    stored = np.ones((size, size), dtype=bool)
    if symmetry != "general":
        stored = np.tril(stored, -skew)
    _check_count(len(words), int(stored.sum()))
    cells = np.full((size, size), "0", dtype=object)
    cells.T[stored.T] = object_array(words)  # column by column
    labels = numbered(size)
    values, gaps = parse_rows((row.tolist() for row in cells), labels, Numbers(reading), reading)
    mirror = values.T[~stored]
    if skew:
        require_rational(mirror, "be mirrored as skew-symmetric")
    values[~stored] = object_array([-Fraction(x) for x in mirror]) if skew else mirror
    gaps[~stored] = gaps.T[~stored]
    return dense_matrix(labels, values, gaps, reading, kind)
