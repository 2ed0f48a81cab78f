"""The options of the commands that read a file: one for each keyword of ``read``."""

import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated, Any

import typer

from symbolic_balance.cli.options import gathered
from symbolic_balance.cli.output import progress_display
from symbolic_balance.errors import InputError
from symbolic_balance.support.progress import silent

if TYPE_CHECKING:
    from symbolic_balance.matrix import LabelledMatrix


def _option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


Format = Annotated[
    str | None,
    _option(
        "--format",
        "F",
        "matrix, edgelist, pajek, dl, graphml, gml, gexf, sif, json, mtx, mat, npy or xlsx. "
        "By default the content decides.",
    ),
]
Undirected = Annotated[
    bool, typer.Option("--undirected", help="Each tie in the file holds in both directions.")
]
Layer = Annotated[
    str | None,
    _option("--layer", "NAME", "The layer, relation, sheet or variable, by name or number."),
]
NegativeLayer = Annotated[
    str | None, _option("--negative-layer", "NAME", "A layer to subtract from --layer.")
]
Missing = Annotated[
    str | None, _option("--missing", "NUMBER", "What an empty or NA entry stands for, such as 0.")
]
Duplicates = Annotated[
    str | None,
    _option("--duplicates", "RULE", "For a repeated pair: sum, mean, first, last, min or max."),
]
Weight = Annotated[
    str | None,
    _option("--weight", "NAME", "The column or attribute that holds the weights, or none."),
]
Ends = Annotated[
    str | None,
    _option("--ends", "SOURCE,TARGET", "The columns that hold a tie's ends, by name or number."),
]
Sign = Annotated[
    str | None, _option("--sign", "NAME", "The column or attribute that holds the signs, or none.")
]
Where = Annotated[
    list[str] | None,
    _option("--where", "NAME=VALUE", "Keep the ties with this value, as in year=1991. Repeatable."),
]
Labels = Annotated[
    str | None,
    _option("--labels", "WHERE", "What a table labels: both, rows, columns or none."),
]
Decimal = Annotated[
    str | None, _option("--decimal", "MARK", "The decimal mark of a table: point or comma.")
]
Encoding = Annotated[
    str | None, _option("--encoding", "NAME", "The encoding of a text file, such as cp1250.")
]
File = Annotated[
    str | None,
    typer.Argument(metavar="[FILE]", help="A matrix or a network; - for standard input."),
]
Example = Annotated[
    str | None, _option("--example", "NAME", "In place of a file: karate or random.")
]


def _keywords(
    format: Format = None,
    undirected: Undirected = False,
    layer: Layer = None,
    negative_layer: NegativeLayer = None,
    missing: Missing = None,
    duplicates: Duplicates = None,
    weight: Weight = None,
    ends: Ends = None,
    sign: Sign = None,
    where: Where = None,
    labels: Labels = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """The keywords of ``read``."""


with_options = gathered("how", _keywords)


def load(file: str | None, example: str | None, how: dict[str, Any]) -> "LabelledMatrix":
    import symbolic_balance as sb

    if file is not None and example is None:
        typed = file == "-" and sys.stdin.isatty()  # a bar would overwrite what is typed
        with nullcontext(silent) if typed else progress_display() as progress:
            return sb.read(file, progress=progress, **how)
    if file is not None or example is None:
        raise InputError("Give one FILE, or - for standard input, or --example karate.")
    if given := [name for name, value in how.items() if value and name != "symbols"]:
        flag = "--" + given[0].replace("_", "-")
        raise InputError(f"{flag} says how to read a file. Leave it out with --example.")
    return sb.example(example)
