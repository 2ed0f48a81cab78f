"""One reading of one file: the caller's options, checked, and the notes made on the way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeVar

from symbolic_balance.errors import InputError
from symbolic_balance.support.grammar import symbol_names
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import quoted

FORMATS = (
    *("matrix", "edgelist", "pajek", "dl", "graphml", "gml", "gexf"),
    *("mtx", "mat", "npy", "xlsx"),
)
DUPLICATE_RULES = ("sum", "mean", "first", "last", "min", "max")

STAGE = "Reading the file"

_Item = TypeVar("_Item")
_BATCH = 4_096  # items between reports of progress; as many ties fit the processor's cache
_SYNONYMS = {
    **dict.fromkeys(("edges", "edge-list", "edge_list", "snap", "konect"), "edgelist"),
    **dict.fromkeys(("matrixmarket", "matrix-market"), "mtx"),
    **dict.fromkeys(("csv", "tsv", "txt"), "table"),  # a matrix or an edge list
    "net": "pajek",
    "ucinet": "dl",
    "matlab": "mat",
    "npz": "npy",
    "excel": "xlsx",
}


@dataclass
class Reading:
    format: str | None = None
    undirected: bool = False
    layer: str | int | None = None
    negative_layer: str | int | None = None
    missing: Any = None
    duplicates: str | None = None
    weight: str | int | None = None
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    symbols: Any = None  # names; with them, or with none, cells may hold expressions
    progress: Progress = silent
    notes: dict[str, None] = field(default_factory=dict)  # in order, each once

    def __post_init__(self) -> None:
        synonym = _SYNONYMS.get(str(self.format).lower())
        self.format = synonym or _one_of(self.format, FORMATS, "--format")
        self.duplicates = _one_of(self.duplicates, DUPLICATE_RULES, "--duplicates")
        self.labels = _one_of(self.labels, ("both", "rows", "columns", "none"), "--labels")
        mark = {".": "point", ",": "comma"}.get(str(self.decimal))
        self.decimal = mark or _one_of(self.decimal, ("point", "comma"), "--decimal")
        if self.missing is not None:
            self.missing = as_fraction(self.missing, "--missing")
        if self.symbols is not None:
            self.symbols = symbol_names(self.symbols)

    @property
    def wants_layer(self) -> bool:
        """Whether a layer was asked for, and no reader has yet taken it."""
        return self.layer is not None or self.negative_layer is not None

    @property
    def unweighted(self) -> bool:
        return str(self.weight).lower() == "none" and self.weight is not None

    def note(self, message: str) -> None:
        self.notes[message] = None

    def batches(self, count: int, stage: str) -> Iterator[slice]:
        """Slices that cover ``count`` items, with a report of progress before each."""
        for start in range(0, count, _BATCH):
            self.progress(stage, start, count)
            yield slice(start, start + _BATCH)

    def tracked(self, items: Sequence[_Item], stage: str) -> Iterator[_Item]:
        return chain.from_iterable(items[part] for part in self.batches(len(items), stage))

    def refuse_weight(self, what: str) -> None:
        if self.weight is not None:
            raise InputError(f"{what} has no columns or attributes to choose from. Omit --weight.")


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "tie"), counted(1200, "entry", "entries")
    ('1 tie', '1,200 entries')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _names(value: Any, flag: str) -> list[str]:
    """The items of a list, or of text with commas between them."""
    if isinstance(value, str):
        value = value.split(",")
    if not isinstance(value, Iterable):
        raise InputError(f"{flag} cannot be {quoted(value)}. Give names, with commas between.")
    return [str(item).strip() for item in value]


def _one_of(value: object, choices: tuple[str, ...], flag: str) -> str | None:
    if value is None:
        return None
    if str(value).lower() not in choices:
        raise InputError(f"{flag} cannot be {quoted(value)}. Choose from {', '.join(choices)}.")
    return str(value).lower()
