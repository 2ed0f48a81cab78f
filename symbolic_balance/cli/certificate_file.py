"""``analyze --certificate``: what is refused before the work, and the file written after it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symbolic_balance.cli.output import note, progress_display
from symbolic_balance.errors import InputError

if TYPE_CHECKING:
    from symbolic_balance.matrix import LabelledMatrix
    from symbolic_balance.solutions import Solution

Option = Annotated[
    Path | None,
    typer.Option(
        "--certificate", metavar="FILE", help="Write a proof that `check` verifies on its own."
    ),
]


def refuse_early(matrix: LabelledMatrix, models: Sequence[str], digits: int, radius: bool) -> None:
    from symbolic_balance.solutions.certificates import require_exportable

    if radius:
        raise InputError(
            "A certificate is about one matrix, and --radius makes a set. Leave out one of them."
        )
    require_exportable(matrix, models, digits)


def write(path: Path, solutions: Iterable[Solution], digits: int) -> None:
    from symbolic_balance.solutions.certificates import as_bytes, joint_certificate, left_out
    from symbolic_balance.support.files import write_atomically

    with progress_display() as progress:
        document = joint_certificate(list(solutions), digits, progress)
    write_atomically(path, as_bytes(document))
    for sentence in left_out(document):
        note(sentence)
