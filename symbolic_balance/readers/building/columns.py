"""What ties carry beside their ends, and what the name and the values of each column show.

A column of a table or a frame, and an attribute of a graph's edges, are the same thing here.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.readers.building.cell_values import (
    GAPS,
    is_counting,
    is_number,
    whole_number,
)
from symbolic_balance.readers.building.sign_words import SIGNS, sign_of
from symbolic_balance.readers.options import Reading, counted, spelled_flag
from symbolic_balance.support.text import listed, quoted

MAX_ATTRIBUTES = 1_000  # of the ties; each takes a column as long as the list of ties

# In the order of preference.
WEIGHT_NAMES = (
    *("weight", "value", "weights", "values", "rating", "score", "strength"),
    *("magnitude", "intensity", "sign"),
)
SIGN_NAMES = ("sign", "signs", "polarity", "valence")
LAYER_NAMES = ("layer", "relation", "relationship", "kind", "type")
WAVE_NAMES = ("year", "yr", "wave", "period", "round", "session", "season", "month", "week")
_TIME_NAME = re.compile(r"(time|date|year).*|.*(time|date|year|timestamp)|start|end|t|ts")
_ID_NAME = re.compile(
    r"(edge|e|pm|row|tie|link|u?u)?(id|key|index)|no|nr|row|case|obs|record|networkxkey|unnamed\d*|"
)
_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T].*)?)?|\d\d?[/.]\d\d?[/.]\d{4}")
TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_UNIT = re.compile(r"[-+−–]?[01]([.,]0*)?")
_MINUSES = ("-", "−", "–")

_SAMPLE = 200  # distinct values that show what a column holds
_YEARS = range(1800, 2101)
_YEAR_1980 = 315_532_800  # in seconds since 1970: no opinion is that strong


def check_attribute_count(count: int) -> None:
    if count > MAX_ATTRIBUTES:
        raise LimitError(
            f"Ties may have {MAX_ATTRIBUTES:,} columns or attributes, and these have {count:,}. "
            "Keep only the source, the target and the weight."
        )


def plain_name(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(eq=False)
class Column:
    name: str
    cells: Sequence[str | None]  # None where an edge leaves the attribute out
    number: int | None = None  # its place in a table, from 1
    selected: bool = False  # --where has chosen among its values

    @cached_property
    def plain(self) -> str:
        return plain_name(self.name).removeprefix("edge") or plain_name(self.name)

    @property
    def called(self) -> str:
        """As a sentence cites it."""
        return self.name if self.name == f"column {self.number}" else quoted(self.name)

    @property
    def key(self) -> str:
        """As an option names it."""
        return str(self.number) if self.name == f"column {self.number}" else self.name

    @cached_property
    def values(self) -> list[str]:
        """The distinct values in order of appearance, without the gaps. A dash may be a sign."""
        return _distinct(self.cells)

    @cached_property
    def sample(self) -> list[str]:
        """The first of ``values``, which a long column of times need not list in full."""
        early = _distinct(self.cells[: 10 * _SAMPLE])
        return (early if len(early) >= _SAMPLE else self.values)[:_SAMPLE]

    def holds_only(self, test: Callable[[str], object]) -> bool:
        return bool(self.sample) and all(map(test, self.sample)) and all(map(test, self.values))

    @cached_property
    def is_numeric(self) -> bool:
        """Mostly numbers: weights with a slip or a formula among them are an error, not text."""
        numeric = sum(is_number(x) or x.lower() in SIGNS or x[0] == "=" for x in self.sample)
        return 2 * numeric >= max(len(self.sample), 1)

    @cached_property
    def has_negatives(self) -> bool:
        for cells in (self.sample, self.cells) if self.is_numeric else ():
            text = "".join(filter(None, cells))
            if any(minus in text for minus in _MINUSES) and any(
                x and x.startswith(_MINUSES) and is_number(x) for x in cells
            ):
                return True
        return self.is_sign_words and "-1" in map(sign_of, self.values)

    @cached_property
    def is_sign_words(self) -> bool:
        return not GAPS.issuperset(self.sample) and self.holds_only(sign_of)

    @cached_property
    def is_unit_signs(self) -> bool:
        """Whether it holds -1, and else only 1 and 0."""
        return self.holds_only(_UNIT.fullmatch) and self.has_negatives

    @cached_property
    def is_flag(self) -> bool:
        """Whether it holds only true and false, yes and no, or 1 and 0."""
        return self.holds_only(lambda x: x.lower() in TRUTH)

    @property
    def is_truth(self) -> bool:
        """Whether it is a flag in words."""
        return self.is_flag and not any(map(str.isdigit, self.values))

    @cached_property
    def sign_of_name(self) -> str | None:
        return sign_of(self.plain.removeprefix("is"))

    @property
    def sign_when_true(self) -> str | None:
        """For a flag that tells the sign, the sign of true: is_enemy is -1.

        Who is no friend may be a stranger, so a flag of that name tells no sign.
        """
        if self.plain.removeprefix("is") in SIGNS and self.sign_of_name != "0":
            return (
                self.sign_of_name if self.is_truth or (self.is_flag and self.values[1:]) else None
            )
        if not self.is_truth:
            return None
        return "1" if self.plain in SIGN_NAMES else "-1" if self.sign_of_name == "-1" else None

    @property
    def is_signs(self) -> bool:
        """Whether its name or its words leave no doubt that it holds signs."""
        named = self.plain in SIGN_NAMES and bool(self.sample)
        return named or self.is_sign_words or self.sign_when_true is not None

    @cached_property
    def holds_years(self) -> bool:
        return bool(self.sample) and all((whole_number(x) or 0) in _YEARS for x in self.sample)

    @cached_property
    def holds_times(self) -> bool:
        return bool(self.sample) and all(
            _YEAR_1980 < (whole_number(x) or 0) < 10 * _YEAR_1980 or _DATE.fullmatch(x)
            for x in self.sample
        )

    @property
    def is_wave(self) -> bool:
        return self.plain in WAVE_NAMES or self.holds_years

    @property
    def is_time(self) -> bool:
        return self.is_wave or bool(_TIME_NAME.fullmatch(self.plain)) or self.holds_times

    @property
    def is_named_id(self) -> bool:
        return bool(
            _ID_NAME.fullmatch(self.plain) or re.search(r"(?i:[\W_]id)$|[a-z]Id$", self.name)
        )

    @property
    def counts_rows(self) -> bool:
        first = [cell or "" for cell in islice(self.cells, _SAMPLE)]
        return len(first) > 2 and is_counting(first)

    def only(self, rows: Iterable[int]) -> "Column":
        return replace(self, cells=list(map(self.cells.__getitem__, rows)))

    def matching(self, wanted: str) -> set[str]:
        """The values that mean ``wanted``: as it is spelled, or else in any case or as a number."""
        if wanted in self.cells:
            return {wanted}
        folded = _folded(wanted)
        return {x for x in set(self.cells) if x is not None and _folded(x) == folded}

    def where_flag(self, value: str) -> str:
        return spelled_flag("--where", f"{self.key}={value}")


@dataclass
class Columns:
    all: list[Column] = field(default_factory=list)
    presumed: str | None = None  # the name of the one that holds the weights by its position

    @classmethod
    def of(cls, attributes: dict[str, list[str | None]]) -> "Columns":
        check_attribute_count(len(attributes))
        return cls([Column(name, cells) for name, cells in attributes.items()])

    def named(self, names: Sequence[str]) -> list[Column]:
        """In the order of the names. Of Weight and weight, the one spelled just so is first."""
        exact_first = sorted(self.all, key=lambda column: column.name != column.plain)
        return [column for name in names for column in exact_first if column.plain == name]

    def without(self, *columns: Column | None) -> "Columns":
        return replace(self, all=[other for other in self.all if other not in columns])

    def only(self, rows: np.ndarray) -> "Columns":
        places = rows.tolist()
        return replace(self, all=[column.only(places) for column in self.all])

    def find(self, wanted: str | int) -> Column | None:
        text = str(wanted)
        for found in (
            [x for x in self.all if x.name == text],
            [x for x in self.all if x.name.casefold() == text.casefold()],
            [x for x in self.all if text in (str(x.number), f"column {x.number}") and x.number],
        ):
            if found:
                return found[0]
        return None

    def rows_where(self, reading: Reading) -> np.ndarray | None:
        """The ties that --where keeps, unless it is not given or has been applied."""
        if not reading.where or any(column.selected for column in self.all):
            return None
        kept = None
        for name, wanted in reading.where.items():
            if (column := self.find(name)) is None:
                offer = listed([column.key for column in self.all])
                remedy = f"Give --where one of: {offer}" if self.all else "Omit --where"
                raise InputError(f"The ties have no {quoted(name)} beside their ends. {remedy}.")
            values: set[str] = set()
            for value in wanted:
                if not (matching := column.matching(value)):
                    raise InputError(
                        f"No tie has {quoted(value)} in {column.called}. "
                        f"Give --where one of its values: {listed(column.values)}."
                    )
                values |= matching
            fits = np.fromiter(map(values.__contains__, column.cells), dtype=bool)
            kept = fits if kept is None else kept & fits
            column.selected = True
        assert kept is not None
        if not kept.any():
            raise InputError("No tie meets all of --where at once. Give fewer conditions.")
        reading.note(
            f"--where kept {int(kept.sum()):,} of {counted(len(kept), 'tie')}.", routine=True
        )
        return np.flatnonzero(kept)


def _distinct(cells: Sequence[str | None]) -> list[str]:
    return [x for x in dict.fromkeys(cells) if x and (x not in GAPS or x in SIGNS)]


def _folded(value: str) -> str:
    """1991.0 is 1991, and a date is itself at midnight."""
    text = re.sub(r"[ T]00:00:00$", "", value.strip())
    return re.sub(r"^\+?(-?\d+)(?:[.,]0*)?$", r"\1", text).casefold()
