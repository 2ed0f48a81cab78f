"""One reading of one source: the caller's options, checked, and the notes made on the way."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, TypeVar

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.support.grammar import symbol_names
from symbolic_balance.support.progress import Progress, silent
from symbolic_balance.support.scalars import as_fraction
from symbolic_balance.support.text import quoted, shortened

FORMATS = (
    *("matrix", "edgelist", "pajek", "dl", "graphml", "gml", "gexf"),
    *("sif", "json", "mtx", "mat", "npy", "xlsx"),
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
    "node-link": "json",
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
    sign: str | int | None = None
    ends: Any = None  # two names, once checked
    where: Any = None  # for each name the values to keep, once checked
    labels: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    symbols: Any = None  # names; with them, or with none, cells may hold expressions
    progress: Progress = silent
    # In order, each once; and whether it only records what the source or an option says.
    notes: dict[str, bool] = field(default_factory=dict)
    layer_is_spent: bool = False  # --layer has chosen something, so it can choose nothing more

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
        if self.ends is not None:
            self.ends = _ends(self.ends)
        self.where = _conditions(self.where) if self.where is not None else {}

    @property
    def wants_layer(self) -> bool:
        """Whether a layer was asked for, and no reader has yet taken it."""
        return self.layer is not None or self.negative_layer is not None

    @property
    def layer_is_free(self) -> bool:
        """Whether a message may offer --layer and --negative-layer."""
        return not self.layer_is_spent and not self.wants_layer

    @property
    def unweighted(self) -> bool:
        return str(self.weight).lower() == "none" and self.weight is not None

    @property
    def expects_ties(self) -> bool:
        """Whether an option is given that only a list of ties can obey."""
        return bool(self.format == "edgelist" or self.ends or self.where or self.sign is not None)

    def note(self, message: str, *, routine: bool = False) -> None:
        self.notes[message] = routine

    def batches(self, count: int, stage: str) -> Iterator[slice]:
        """Slices that cover ``count`` items, with a report of progress before each."""
        for start in range(0, count, _BATCH):
            self.progress(stage, start, count)
            yield slice(start, start + _BATCH)

    def tracked(self, items: Sequence[_Item], stage: str) -> Iterator[_Item]:
        return chain.from_iterable(items[part] for part in self.batches(len(items), stage))

    def refuse_columns(self, what: str) -> None:
        for flag in ("weight", "sign", "ends", "where"):
            if getattr(self, flag) not in (None, {}):
                raise InputError(
                    f"{what} has no columns or attributes to choose from. Omit --{flag}."
                )

    def refuse_unused(self, what: str, *flags: str) -> None:
        for flag in flags:
            if getattr(self, flag) is not None:
                raise InputError(f"{what} has no use for --{flag}. Omit it.")

    def finished(self, matrix: LabelledMatrix) -> LabelledMatrix:
        if self.wants_layer:
            raise InputError("There is one network only. Omit --layer and --negative-layer.")
        return replace(matrix, notes=tuple(self.notes))


def spelled_flag(flag: str, value: str) -> str:
    """An option as a message suggests it, ready to be pasted into a shell.

    >>> print(spelled_flag("--where", "year=1991"), spelled_flag("--sign", "net effect"))
    --where year=1991 --sign 'net effect'
    """
    return f"{flag} {shlex.quote(shortened(value, 80))}"


def layer_flags(friendly: str, hostile: str) -> str:
    return f"{spelled_flag('--layer', friendly)} {spelled_flag('--negative-layer', hostile)}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "tie"), counted(1200, "entry", "entries")
    ('1 tie', '1,200 entries')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _ends(value: Any) -> tuple[str, str]:
    items = value.split(",") if isinstance(value, str) else value
    names = [str(item).strip() for item in items] if isinstance(items, Sequence) else []
    if len(names) != 2 or not all(names) or names[0] == names[1]:
        raise InputError(
            f"--ends cannot be {quoted(value)}. Give the columns of the source and the target, "
            "by name or number, as in --ends student,peer."
        )
    return names[0], names[1]


def _conditions(value: Any) -> dict[str, list[str]]:
    """From a mapping, or from NAME=VALUE as text. Several values of one name are alternatives."""
    conditions: dict[str, list[str]] = {}
    if isinstance(value, Mapping):
        for name, wanted in value.items():
            several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
            conditions[str(name)] = list(map(str, wanted if several else [wanted]))
        return conditions
    for item in value if isinstance(value, list | tuple) else [value]:
        name, equals, wanted = str(item).partition("=")
        if not equals or not name.strip():
            raise InputError(
                f"--where cannot be {quoted(item)}. Give NAME=VALUE, as in --where year=1991."
            )
        conditions.setdefault(name.strip(), []).append(wanted.strip())
    return conditions


def _one_of(value: object, choices: tuple[str, ...], flag: str) -> str | None:
    if value is None:
        return None
    if str(value).lower() not in choices:
        raise InputError(f"{flag} cannot be {quoted(value)}. Choose from {', '.join(choices)}.")
    return str(value).lower()
