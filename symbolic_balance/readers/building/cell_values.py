"""Cells of text to exact numbers: decimal marks, typeset signs and the spellings of a gap."""

import decimal
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.grammar import parse_expression
from symbolic_balance.support.scalars import MAX_NUMBER_LENGTH, Exact, parse_number
from symbolic_balance.support.text import quoted

NAN = frozenset({"nan", "NaN", "NAN", "-nan"})
GAPS = NAN | {
    *("", "NA", "na", "N/A", "n/a", "n.a.", "#N/A", "<NA>", "null", "NULL", "None"),
    *("-", "--", "---", "−", "–", "—", "."),
}

_TRUTH = {"true": 1, "false": 0}
_TYPESET = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-"))
_NUMBER = re.compile(
    r"(?:[-+−–—‐‑‒﹣－] ?)?(?:\d[\d.,]*|[.,]\d+)(?:(?<!,)|(?=e))(?:e[-+−]?\d+)?(?: ?/ ?\d+| ?%)?"
    r"|true|false",
    re.ASCII | re.IGNORECASE,
)
EXCEL_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|NUM!|REF!|NULL!|NAME\?)")
# What a computation may leave in place of a real number.
_FAILED = re.compile(
    rf"[-+−]?(?:[iI]nf(?:inity)?|∞)|\(?[-+]?\d[-+\d.e]*[ij]\)?|{EXCEL_ERROR.pattern}"
)
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '\u00a0\u202f]\d{3})+(?:\.\d*)?"),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '\u00a0\u202f]\d{3})+(?:,\d*)?"),
}
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\n]")
_LONG_EXPONENT = re.compile(r"e[-+]?\d{4}")
# A context of our own: the caller's may round, or turn bad text into NaN.
_EXACTLY = decimal.Context(
    prec=decimal.MAX_PREC,
    Emax=decimal.MAX_EMAX,
    Emin=decimal.MIN_EMIN,
    clamp=0,
    traps=[decimal.InvalidOperation],
)
_LARGEST_EXACT_DOUBLE = 2**53
_CHECKED_AT_ONCE = 10_000  # few enough to stop early at a fraction
_MOST_DIGITS_OF_AN_ID = 40
_CELLS_THAT_SHOW_THE_MARK = 100  # are read one by one, so that the rest can be read at once


class Valued(str):
    """A cell whose value is known, and may not be what its text spells.

    It is an expression in a file, or an object in memory such as a double. Wherever a layout is
    guessed it counts as a number.
    """

    value: Any

    def __new__(cls, text: str, value: Any) -> "Valued":
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark."""
    return type(cell) is Valued or bool(_NUMBER.fullmatch(cell))


def expression_marker(symbols: Sequence[str]) -> Callable[[str], str]:
    """A function that makes a cell ``Valued`` if it is an expression in ``symbols``."""

    @cache
    def marked(cell: str) -> str:
        try:
            return Valued(cell, parse_expression(cell, symbols)) if is_word(cell) else cell
        except InputError:
            return cell

    return marked


def are_rational(values: np.ndarray) -> bool:
    """Whether the values may be compared and added. Expressions and intervals may not."""
    kinds = set(map(type, values.flat)) if values.dtype == object else ()
    return all(issubclass(kind, Exact) for kind in kinds)


def require_rational(values: np.ndarray, work: str) -> None:
    if not are_rational(values):
        raise InputError(
            f"Only rational numbers can {work}, and some weights are expressions or intervals. "
            "Give each pair its final weight."
        )


def is_word(cell: str) -> bool:
    return cell not in GAPS and not is_number(cell)


def is_entry(cell: str) -> bool:
    """Whether a cell was meant as a number, though it may be infinite, complex or an error."""
    return is_number(cell) or cell in NAN or bool(_FAILED.fullmatch(cell))


def is_name(cell: str) -> bool:
    return cell not in GAPS and not is_entry(cell)


def whole_number(cell: str) -> int | None:
    """The value of a count or an id, which numpy may write as 1.0e+00 and R as 1e+05."""
    if len(cell) > _MOST_DIGITS_OF_AN_ID or not cell.isascii():
        return None
    if cell.isdigit():
        return int(cell)
    if cell[:1].isdigit() and re.fullmatch(r"\d+[.,]0*|\d(\.\d+)?[eE]\+\d\d", cell):
        value = Fraction(cell.replace(",", "."))
        return int(value) if value.denominator == 1 else None
    return None


def is_counting(cells: Sequence[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    if not cells or whole_number(cells[0]) not in (0, 1):
        return False
    pairs = pairwise(map(whole_number, cells))
    return all(a is not None and b == a + 1 for a, b in pairs)


def compacted(values: np.ndarray) -> np.ndarray:
    """Exact values as doubles if all are integers that doubles hold, and else as they are."""
    most = _LARGEST_EXACT_DOUBLE
    if values.dtype != object:
        return values
    entries = values.ravel()
    for start in range(0, len(entries), _CHECKED_AT_ONCE):
        distinct = set(entries[start : start + _CHECKED_AT_ONCE].tolist())
        if not all(isinstance(x, Exact) and -most <= x <= most and x == int(x) for x in distinct):
            return values
    return values.astype(float)


class Numbers:
    """Reads the numbers of one table, and holds them all to one decimal mark."""

    def __init__(self, reading: Reading, mark: str | None = "point") -> None:
        self._symbols = reading.symbols
        self._mark = mark  # None: the cells decide
        self._example: dict[str, str] = {}  # for each mark met, a cell that has it
        self._proved: set[str] = set()  # marks met where they cannot separate thousands

    def parse(self, cells: Sequence[str], name: Callable[[int], str]) -> list[Exact | None]:
        """The exact values, None for a gap. ``name`` says where a cell is, for an error."""
        if not self._mark and not self._proved and len(cells) > _CELLS_THAT_SHOW_THE_MARK:
            self.parse(cells[:_CELLS_THAT_SHOW_THE_MARK], name)
        distinct = list(set(cells) - GAPS)
        values = self._plain(distinct)
        if values is not None:
            return list(map(dict(zip(distinct, values, strict=True)).get, cells))
        known: dict[str, Exact] = {}
        for place, cell in enumerate(cells):
            if cell not in known and cell not in GAPS:
                try:
                    known[cell] = self._one(cell)
                except InputError as error:
                    raise type(error)(f"{name(place)}: {error}") from None
        return list(map(known.get, cells))

    def conclude(self, reading: Reading, *, commas_expected: bool) -> None:
        """Say which mark was taken, or ask where the cells leave it open."""
        for mark, cell in self._example.items():
            if mark == "comma" and mark not in self._proved and not commas_expected:
                raise InputError(
                    f"In {quoted(cell)} the comma may mark decimals or thousands. "
                    "Give --decimal comma for decimals, or --decimal point for thousands."
                )
            if mark not in self._proved and (mark == "comma" or commas_expected):
                other = "point" if mark == "comma" else "comma"
                reading.note(
                    f"The {mark} in {quoted(cell)} was read as a decimal mark. "
                    f"If it separates thousands, give --decimal {other}."
                )

    @property
    def has_commas(self) -> bool:
        return self._mark == "comma" or "comma" in self._example

    def _plain(self, cells: list[str]) -> list[Exact] | None:
        """All the cells at once, if they are ordinary decimals with the mark in use."""
        joined = "\n".join(cells)
        if self.has_commas:
            if "." in joined:
                return None
            joined = joined.replace(",", ".")
        if (
            not cells
            or _NOT_PLAIN.search(joined)
            or _LONG_EXPONENT.search(joined.lower())
            or max(map(len, cells)) > MAX_NUMBER_LENGTH
            or joined.count("\n") >= len(cells)
            or ("." in joined and not self._mark and not self._proved)
        ):
            return None
        convert = _EXACTLY.create_decimal if any(sign in joined for sign in ".eE") else int
        try:
            return list(map(convert, joined.split("\n") if self.has_commas else cells))
        except (ValueError, decimal.InvalidOperation):
            return None

    def _one(self, cell: str) -> Any:
        if cell.lower() in _TRUTH:
            return _TRUTH[cell.lower()]
        if cell.endswith("*") and is_number(cell.rstrip("* ")):
            raise InputError(f"{quoted(cell)} is not a number. Remove the stars of significance.")
        if type(cell) is Valued:
            return cell.value
        if cell.startswith("="):
            raise InputError(
                f"{quoted(cell)} is a formula without a result. Open the file in a spreadsheet, "
                "recalculate it and save it."
            )
        if self._symbols is not None and not is_number(cell):
            return parse_expression(cell, self._symbols)
        text = cell.translate(_TYPESET).replace("- ", "-")
        percent = text.endswith("%")
        text = text.removesuffix("%").rstrip()
        mark = self._mark or _mark_beside_thousands(text)
        if mark and _GROUPED[mark].fullmatch(text):
            text = re.sub(r"[^-+\d.]" if mark == "point" else r"[^-+\d,]", "", text)
        if not self._mark:
            self._settle_mark(text, cell, mark)
        if self._mark == "comma" and "." in text and is_number(text):
            raise InputError(f"{quoted(cell)} has a decimal point. Omit --decimal comma.")
        if self._mark != "point" and is_number(text):
            text = text.replace(",", ".")
        value = parse_number(text if is_number(text) else cell)
        return Fraction(value) / 100 if percent else value

    def _settle_mark(self, text: str, cell: str, proved: str | None) -> None:
        if not is_number(text) or not (proved or "," in text or "." in text):
            return
        mark = proved or ("comma" if "," in text else "point")
        if other := self._example.get("point" if mark == "comma" else "comma"):
            raise InputError(
                f"{quoted(cell)} and {quoted(other)} have different decimal marks. Use one; if "
                "the other separates thousands, name the decimal mark with --decimal."
            )
        self._example.setdefault(mark, cell)
        if proved or not _PERHAPS_THOUSANDS.fullmatch(text):
            self._proved.add(mark)


def _mark_beside_thousands(text: str) -> str | None:
    """The decimal mark of a number such as 1,234.5, whose separators can be nothing else."""
    marks = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text)]
    if len(marks) != 1 or " " in text or _PERHAPS_THOUSANDS.fullmatch(text):
        return None
    return marks[0]
