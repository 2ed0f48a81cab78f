"""Text to a table: the delimiter, quotation marks and comments."""

import csv
import re
from array import array
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, repeat

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import MAX_DENSE_AGENTS
from symbolic_balance.readers.building.cell_values import EXCEL_ERROR, is_number
from symbolic_balance.readers.building.from_entries import SMALLEST_TRIANGLE
from symbolic_balance.readers.content.lines import blocks_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.printouts import as_plain_rows
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, Table, ends_of, trimmed
from symbolic_balance.support.text import quoted

MAX_COLUMNS = 20_000  # above the 16,384 to which Excel may pad a row

# Where two fit equally, the first wins: the later ones are the more usual inside a label.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_COMMENT_MARKS = ("#", "%", "//")
_SNIFFED_LENGTH = 2_000  # characters of a line that are enough to tell its delimiter
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')
_REMARK = re.compile(r'\s#\s[^"]{0,500}$')
_DECIMAL = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_GLUED = re.compile(rf"[;\t|,] ?{_DECIMAL}$|^{_DECIMAL}[;\t|]|[;,]$")
_OPERAND = re.compile(r"(?:[\w.()]|[-+*/^](?! )| [-+*/^] ){2,}|[^\W\d]")  # or a name: one cell
_ATTRIBUTES = re.compile(r"[\s,;]\{(?:'.{0,2000})?\}\s*$")


def text_table(text: str, reading: Reading) -> Table:
    numbers, lines = array("q"), []
    text = as_plain_rows(text, expressions=reading.symbols is not None)
    for places, block in blocks_of(text, reading.progress):
        numbers.extend(places)
        lines += block
    if lines and (hint := re.fullmatch(r'"?sep=([\t;,| ])"?[;,\s]*', lines[0], re.IGNORECASE)):
        delimiter = hint[1]  # Excel's convention
        del numbers[0], lines[0]
    else:
        delimiter = _delimiter(lines, reading)
    _check_widths(numbers, lines, delimiter)
    split = _splitter(delimiter)
    if lines and all(map(_ATTRIBUTES.search, ends_of(_unmarked(lines)) or [""])):
        split = partial(_split_before_attributes, split)
    table = Table([], [], split, f"split at {_DELIMITERS[delimiter]}", delimiter)
    # Past the last of these marks there is no comment or quotation to look for.
    last = max(map(text.rfind, '"#%/'))
    marked = bisect(numbers, text.count("\n", 0, last) + 1) if last >= 0 else 0
    _fill(table, numbers, lines, marked, reading)
    return table


def _check_widths(numbers: Sequence[int], lines: list[str], delimiter: str) -> None:
    if max(map(len, lines), default=0) <= MAX_COLUMNS:
        return
    for number, line in zip(numbers, lines, strict=True):
        if len(line.split(delimiter.strip(" ") or None, MAX_COLUMNS)) > MAX_COLUMNS:
            raise LimitError(
                f"Line {number} has more than {MAX_COLUMNS:,} cells, and a dense matrix may have "
                f"{MAX_DENSE_AGENTS:,} agents. Give the network as an edge list."
            )


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    return split_words if delimiter == " " else partial(_split_at, delimiter)


def split_words(line: str) -> list[str]:
    """Cells between white space. Quotation marks hold a label together, as R writes it."""
    if "#" in line:
        line = _REMARK.sub("", line)
    if '"' not in line:
        return line.split()
    return [
        word or re.sub(r'\\(["\\])|"(")', r"\1\2", inside).strip()
        for inside, word in _WORD.findall(line)
    ]


def _split_at(delimiter: str, line: str) -> list[str]:
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise _bad_quotes(quoted(line)) from None
    return list(map(str.strip, cells))


def _split_before_attributes(split: Callable[[str], list[str]], line: str) -> list[str]:
    """networkx ends each line of an edge list with a dictionary, which stays one cell."""
    if match := _ATTRIBUTES.search(line):
        return [*split(line[: match.start()]), match[0][1:].strip()]
    return split(line)


def _bad_quotes(where: str) -> InputError:
    return InputError(f"{where}: a quotation mark is never closed. Close it, or remove it.")


def _is_marked(line: str) -> bool:
    return line.lstrip(" ").startswith(_COMMENT_MARKS) and not EXCEL_ERROR.match(line)


def _unmarked(lines: list[str]) -> list[str]:
    near = lines if len(lines) <= 200 * SAMPLE_ROWS else lines[:3000] + lines[-3000:]
    return [line for line in near if not _is_marked(line) and not line.isspace()]


def _delimiter(lines: list[str], reading: Reading) -> str:
    sample = [
        _REMARK.sub("", _ATTRIBUTES.sub("", _QUOTED.sub("q", line)[:_SNIFFED_LENGTH]))
        for line in ends_of(_unmarked(lines) or lines)
    ]
    if reading.symbols is not None:
        sample = [_OPERAND.sub("1", line) for line in sample]
    fits = {mark: sum(_splits_well(line, mark) for line in sample) for mark in _DELIMITERS}
    spaces = fits.pop(" ")
    best = max(fits, key=fits.__getitem__)
    if not fits[best] and not spaces:
        return max(_DELIMITERS, key=lambda mark: sum(mark in line for line in sample))
    # Spaces split titles and names too, so they win only where nothing else splits the data.
    data = sum(bool(re.search(r"[\t;,|]|\s[-+\d.]+\s*$", line)) for line in sample)
    return " " if spaces > fits[best] and (fits[best] < 2 or 2 * fits[best] < data) else best


def _splits_well(line: str, delimiter: str) -> bool:
    """Whether the line falls into cells of which none still holds several."""
    words = line.split()
    if delimiter == " ":
        return len(words) > 1 and all(_is_single(word) for word in words if set(word) & set(",;|"))
    if delimiter == "," and len(words) > 1 and all(_is_single(x) for x in words if "," in x):
        return False  # these commas mark decimals
    cells = [cell.strip() for cell in line.split(delimiter)]
    return len(cells) > 1 and not any(map(_holds_several, cells))


def _is_single(word: str) -> bool:
    return is_number(word) and word.count(",") < 2


def _holds_several(cell: str) -> bool:
    if _is_single(cell):
        return False
    words = cell.split()
    return bool(_GLUED.search(cell)) or (len(words) > 1 and all(map(is_number, words)))


def _marked_labels(lines: list[str], delimiter: str) -> set[str]:
    """Labels such as '#tag' or '% left', known by standing where no comment can begin."""
    labels: set[str] = set()
    split = _splitter(delimiter)
    for line in lines:
        if ("#" in line or "%" in line) and line.count('"') % 2 == 0:
            cells = split(line)
            if _is_marked(line) and not re.match(r"\s*[#%][^\s#%]", line):
                continue
            later = cells[1:] if delimiter != " " or cells[:1] != ["#"] else []
            labels.update(cell for cell in later if len(cell) > 1 and _is_marked(cell))
            if cells[1:] and cells[1] in labels:
                labels.add(cells[0])
    return labels


def _fill(table: Table, places: array, lines: list[str], marked: int, reading: Reading) -> None:
    """Sort the lines into rows, comments and empty rows. Only the first ``marked`` need care."""
    numbers, delimiter = array("q"), table.delimiter
    padding = f' \t"\u00a0{delimiter}'
    if not all(map(str.strip, lines[marked:], repeat(padding))):
        marked = len(lines)
    labels = _marked_labels(lines[:marked], delimiter)
    entries = zip(places, reading.tracked(lines[:marked], "Finding the rows"), strict=False)
    empty: list[tuple[int, str]] = []
    remarks: list[tuple[int, str]] = []
    for number, line in entries:
        if line[0] in "#%/ " and _is_marked(line) and not _starts_with_label(line, labels, table):
            if not table.records:
                table.comments.append(line.strip())
            if len(remarks) < SAMPLE_ROWS:
                remarks.append((number, line))
        elif line.strip(padding):
            if '"' in line and line.count('"') % 2 and table.has_empty_cells:
                line = _whole_record(number, line, entries, delimiter)
            elif " # " in line and delimiter != " ":
                line = re.sub(rf'(?<=\d) {{1,99}}#\s[^"{re.escape(delimiter)}]{{0,500}}$', "", line)
            numbers.append(number)
            table.records.append(line)
        elif len(empty) < 2:
            empty.append((number, line))
    numbers += places[marked:]
    table.lines = numbers
    table.records += lines[marked:]
    if not table.records:
        raise InputError(
            "The file is empty but for comments. Give a matrix or a list of ties; "
            "a label that begins with # or % needs quotation marks."
        )
    _note_data_in_comments(table, remarks, reading)
    if len(empty) == 1 and _completes_triangle(table, *empty[0]):
        at = bisect(numbers, empty[0][0])
        numbers.insert(at, empty[0][0])
        table.records.insert(at, empty[0][1])
    else:
        table.find_margin()


def _starts_with_label(line: str, labels: set[str], table: Table) -> bool:
    if not labels or line.count('"') % 2:
        return False
    cells = table.split(line)
    if not cells or cells[0] in labels:
        return bool(cells)
    # Among agents that are tags, one that is never a target is still no comment.
    if len(cells) < 2 or not re.match(r"[#%]\w", cells[0]):
        return False
    if not table.records:
        return len(cells) > 2 and is_number(cells[2])
    return len(cells) == len(table.split(table.records[-1]))


def _whole_record(
    number: int, line: str, entries: Iterator[tuple[int, str]], delimiter: str
) -> str:
    """A line together with those over which its quoted cell runs on."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for _, part in chain([(number, line)], entries):
            taken.append(part)
            yield part + "\n"

    try:
        next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise _bad_quotes(f"Line {number}") from None
    return "\n".join(taken)


def _note_data_in_comments(table: Table, remarks: list[tuple[int, str]], reading: Reading) -> None:
    width = len(trimmed(table.split(table.records[-1])))
    for number, line in remarks:
        if re.match(r"\s*[#%]\w", line) and line.count('"') % 2 == 0:
            cells = trimmed(table.split(line))
            if len(cells) == width and (number > table.lines[0] or is_number(cells[-1])):
                reading.note(
                    f"Line {number} ({quoted(line)}) was skipped as a comment. "
                    "If it begins with a label, put that in quotation marks."
                )
                return


def _completes_triangle(table: Table, number: int, line: str) -> bool:
    """Whether an empty row is the first or last of a triangle with no diagonal or row labels."""
    size = line.count(table.delimiter) + 1
    header = len(table) - (size - 1)
    if size < SMALLEST_TRIANGLE or header not in (0, 1):
        return False
    is_first = number < table.lines[header]
    for index, cells in enumerate(table.rows(range(header, len(table)))):
        places = range(index + 1) if is_first else range(index + 1, size)
        filled = [place for place, cell in enumerate(cells) if cell]
        if filled != list(places) or not is_number(cells[places[0]]):
            return False
    return True
