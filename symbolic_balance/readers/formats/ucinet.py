"""UCINET's DL language: a header of keywords, then matrices or lists."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size, numbered
from symbolic_balance.readers.building.cell_values import Numbers, whole_number
from symbolic_balance.readers.building.from_entries import dense_matrix, parse_rows
from symbolic_balance.readers.building.from_graph import distinct_labels
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.tie_values import parse_weights
from symbolic_balance.readers.content.lines import lines_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.matrix_position import column_order
from symbolic_balance.support.text import listed, quoted

MAX_MATRICES = 10_000

Line = tuple[int, list[str]]

_FORMATS = {
    **dict.fromkeys(("fullmatrix", "full", "fm"), "fullmatrix"),
    **dict.fromkeys(("upperhalf", "uh"), "upperhalf"),
    **dict.fromkeys(("lowerhalf", "lh"), "lowerhalf"),
    **dict.fromkeys(("edgelist1", "edgelist", "el1"), "edgelist1"),
    **dict.fromkeys(("nodelist1", "nodelist", "nl1"), "nodelist1"),
    "nodelist1b": "nodelist1b",
}
_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_KEYWORD = re.compile(
    r'"[^"\n]*"'  # a label, which is passed over
    r"|\b(?:(?P<side>row|col|column|matrix|level)[ \t]+)?labels"
    r"(?:[ \t=]+(?P<embedded>embedded)\b:?|[ \t]*:)"
    r"|\b(?P<count>n[rcm]?)(?:\s*=\s*|[ \t]+(?=\d))(?P<number>[^\s,]*)"
    r"|\bformat(?:\s*=\s*|[ \t]+)(?P<format>\w+)"
    r"|\bdiagonal[\s=]+(?P<diagonal>absent|present)"
    r"|\b(?P<data>data[ \t]*(?::|$))",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass
class _Header:
    counts: dict[str, int] = field(default_factory=dict)
    format: str = "fullmatrix"
    diagonal: bool = True
    labels: dict[str, list[str]] = field(default_factory=dict)  # by "row", "col" or "mat"
    embedded: set[str] = field(default_factory=set)

    @property
    def size(self) -> int:
        return self.counts.get("n", self.counts.get("nr", 0))


def read_dl(text: str, reading: Reading) -> LabelledMatrix:
    reading.refuse_columns("A DL file")
    header, end = _header(text)
    above = text.count("\n", 0, end)
    data = lines_of(text[end:], reading.progress)
    lines = [(above + number, words) for number, line in data if (words := _words(line))]
    count = header.counts.get("nm", 1)
    names = header.labels.get("mat", [])
    names = names if len(names) == count else list(numbered(count))
    if "list" in header.format:
        layers = _lists(header, lines, count, reading)
        return choose_layer(names, lambda i: _from_list(*layers[i], reading), reading, "layer")
    cells = _cells(header, lines, count)
    return choose_layer(names, lambda i: _from_matrix(header, cells[i], reading), reading, "layer")


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.replace(",", " ").split()
    return [word or inside.strip() for inside, word in _WORD.findall(text)]


def _header(text: str) -> tuple[_Header, int]:
    """The header, and where the data begin."""
    header = _Header()
    sides: list[str] = []
    start = 0
    has_colon = bool(re.search(r"\bdata[ \t]*:", text, re.IGNORECASE))
    for match in _KEYWORD.finditer(text):
        if match[0].startswith('"') or (sides and _is_label(match, has_colon)):
            continue
        between, start = text[start : match.start()], match.end()
        for side in sides:
            header.labels[side] = _labels(between, header, side)
        if not sides and (unknown := [x for x in _words(between) if x.lower() != "dl"]):
            raise InputError(f"The DL header has the unknown word {quoted(unknown[0])}. Remove it.")
        sides = []
        if match["data"]:
            _check(header)
            return header, start
        if match["count"]:
            if not (number := whole_number(match["number"])):
                raise InputError(f"{quoted(match[0])} is not a count. Give a positive number.")
            header.counts[match["count"].lower()] = number
        elif match["format"]:
            if match["format"].lower() not in _FORMATS:
                raise InputError(
                    f"The DL format {quoted(match['format'])} is not read. Export one of "
                    f"{', '.join(dict.fromkeys(_FORMATS.values()))}."
                )
            header.format = _FORMATS[match["format"].lower()]
        elif match["diagonal"]:
            header.diagonal = match["diagonal"].lower() == "present"
        else:
            side = (match["side"] or "").lower().replace("level", "mat")[:3]
            sides = [side] if side else ["row", "col"]
            if match["embedded"]:
                header.embedded.update(sides)
                sides = []
    raise InputError("The DL file has no DATA: line. Put one between the header and the data.")


def _is_label(match: re.Match[str], data_has_colon: bool) -> bool:
    """Among labels, a keyword counts only with its = or its colon."""
    if match["count"]:
        return "=" not in match[0]
    return bool(match["data"]) and data_has_colon and ":" not in match[0]


def _labels(text: str, header: _Header, side: str) -> list[str]:
    """Words; or whole lines, or what stands between commas, if only those are enough."""
    wanted = header.counts.get("nm", 1) if side == "mat" else header.size
    words = _words(text)
    for pattern in ("\n", "[,\n]"):
        parts = [part.strip().strip('"') for part in re.split(pattern, text) if part.strip()]
        if len(words) != wanted == len(parts):
            return parts
    return words


def _check(header: _Header) -> None:
    if not header.size:
        raise InputError("The DL header does not give the number of agents. Add N = that number.")
    if (columns := header.counts.get("nc", header.size)) != header.size:
        raise InputError(
            f"The matrix is not square: it has {header.size:,} rows and {columns:,} columns. "
            "Give one row and one column for each agent."
        )
    check_size(header.size, dense="list" not in header.format)
    if header.counts.get("nm", 1) > MAX_MATRICES:
        raise LimitError(f"A DL file may hold {MAX_MATRICES:,} matrices. Export fewer.")
    for side in ("row", "col"):
        if (count := len(header.labels.get(side, []))) not in (0, header.size):
            raise InputError(
                f"The DL header has {count:,} labels for {header.size:,} agents. "
                "Give each one label, in quotation marks if it has a space."
            )


def _stored(header: _Header, row: int) -> tuple[range, range]:
    """The columns that the file holds of a row: up to the diagonal, and after it."""
    start = row if header.format == "upperhalf" else 0
    stop = row + 1 if header.format == "lowerhalf" else header.size
    return range(start, row + header.diagonal), range(row + 1, stop)


def _cells(header: _Header, lines: list[Line], count: int) -> list[list[str]]:
    """The words of each matrix, its embedded labels among them."""
    words = [word for _, line in lines for word in line if word != "!"]
    each = sum(len(part) for row in range(header.size) for part in _stored(header, row))
    each += header.size * len(header.embedded & {"row", "col"})
    if len(words) != each * count:
        raise InputError(
            f"The data have {len(words):,} items, but the header calls for {each * count:,}. "
            "Check N, NM, FORMAT, DIAGONAL and LABELS EMBEDDED."
        )
    return [words[each * layer : each * (layer + 1)] for layer in range(count)]


def _from_matrix(header: _Header, words: list[str], reading: Reading) -> LabelledMatrix:
    size, stream = header.size, iter(words)
    columns = list(islice(stream, size)) if "col" in header.embedded else header.labels.get("col")
    rows = [] if "row" in header.embedded else list(header.labels.get("row", []))
    cells = []
    for row in range(size):
        if "row" in header.embedded:
            rows.append(next(stream))
        cells.append([""] * size)
        for part in _stored(header, row):
            cells[row][part.start : part.stop] = islice(stream, len(part))
    labels = distinct_labels(numbered(size), rows or columns or [""] * size, reading)
    values, gaps = parse_rows(cells, labels, Numbers(reading), reading)
    if header.format != "fullmatrix":
        lower = np.tri(size, k=-1, dtype=bool)
        absent = lower if header.format == "upperhalf" else lower.T
        values[absent], gaps[absent] = values.T[absent], gaps.T[absent]
    elif rows and columns and rows != columns:
        if order := column_order(rows, columns):
            values, gaps = values[:, order], gaps[:, order]
        else:
            reading.note("Rows and columns have different labels, and were matched by position.")
    return dense_matrix(labels, values, gaps, reading, f"UCINET DL {header.format}")


def _pairs(header: _Header, words: list[str], row: int) -> Iterator[tuple[str, str, str | None]]:
    """The source, target and weight of each tie on a line."""
    if header.format == "edgelist1":
        if words[1:]:
            yield words[0], words[1], " ".join(words[2:]) or None
    else:
        source = str(row + 1) if header.format == "nodelist1b" else words[0]
        yield from ((source, target, None) for target in words[1:])


def _lists(
    header: _Header, lines: list[Line], count: int, reading: Reading
) -> list[tuple[Ties, list[str | None], str]]:
    labels = list(header.labels.get("row") or header.labels.get("col") or [])
    known = {label.casefold(): place for place, label in enumerate(labels)}
    known |= {label: place for place, label in enumerate(labels)}

    def place(word: str, line: int) -> int:
        number = None if header.embedded else whole_number(word)
        if number is not None and 1 <= number <= header.size:
            return number - 1
        if (found := known.get(word, known.get(word.casefold()))) is not None:
            return found
        if not header.embedded or len(labels) == header.size:
            raise InputError(
                f"Line {line}: {quoted(word)} is not one of the {header.size:,} agents. "
                "Check N; for names in the data, add LABELS EMBEDDED."
            )
        known[word.casefold()] = len(labels)  # UCINET ignores case
        labels.append(word)
        return len(labels) - 1

    layers: list[tuple[array, list[str | None]]] = [(array("q"), [])]
    row = 0
    for line, words in reading.tracked(lines, "Reading the ties"):
        if words in (["!"], ["|"]):
            layers.append((array("q"), []))
            row = 0
            continue
        if header.format != "nodelist1b":
            place(words[0], line)  # alone on its line, it is an agent without ties
        for source, target, weight in _pairs(header, words, row):
            layers[-1][0].extend((place(source, line), place(target, line), False, line))
            layers[-1][1].append(weight)
        row += 1
    if len(layers) == count + 1 and not layers[-1][1]:
        layers.pop()
    if len(layers) != count:
        raise InputError(
            f"NM says {count:,}, but the data hold {len(layers):,} lists. Separate them with !."
        )
    if labels and len(labels) < header.size:
        unnamed = numbered(header.size)[len(labels) :]
        reading.note(f"N counts agents that the data never name. They are {listed(unnamed, 4)}.")
    padded = labels + [""] * (header.size - len(labels))
    labels = distinct_labels(numbered(header.size), padded, reading)
    shared = tuple(labels)
    return [(Ties.of(shared, records), weights, header.format) for records, weights in layers]


def _from_list(
    ties: Ties, weights: list[str | None], format: str, reading: Reading
) -> LabelledMatrix:
    values = parse_weights(ties, weights, reading, Numbers(reading))
    return sparse_matrix(ties, values, reading, f"UCINET DL {format}")
