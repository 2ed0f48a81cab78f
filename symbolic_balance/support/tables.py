"""Tables that are made once, and serve the command line, ``repr`` and Jupyter alike.

A result is shown as a list of blocks, each a paragraph or a :class:`Table`.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from symbolic_balance.support.text import printable

PIPE_WIDTH = 120  # columns, where no terminal gives a width


@dataclass(frozen=True)
class Table:
    """Cells of plain text, which is never read as markup."""

    headings: Sequence[str]  # may be empty
    rows: Sequence[Sequence[str]]
    title: str = ""
    align: Literal["left", "right"] = "right"
    named_rows: bool = False  # whether the first cell of a row is its heading
    widest: int | None = None  # characters, for the other cells, in a terminal


Blocks = Sequence[str | Table]


def as_text(blocks: Blocks, width: int = PIPE_WIDTH, *, styled: bool = False) -> str:
    """The blocks with an empty line between them. ``styled`` makes headings bold in a terminal."""
    return "\n\n".join(
        _table_text(block, width, styled) if isinstance(block, Table) else "\n".join(_lines(block))
        for block in blocks
    )


def as_html(blocks: Blocks) -> str:
    parts = (_table_html(x) if isinstance(x, Table) else f"<p>{_html(x)}</p>" for x in blocks)
    # The class stops a notebook from typesetting dollar signs in a label.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class Tabulated:
    """Gives a result its ``repr`` and its look in Jupyter. A dataclass needs ``repr=False``."""

    def _blocks(self) -> Blocks:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks())


def _lines(text: str) -> list[str]:
    return [printable(line) for line in text.split("\n")]


def _html(text: str) -> str:
    return "<br>".join(map(escape, _lines(text)))


def _table_text(table: Table, width: int, styled: bool) -> str:
    import rich.console
    import rich.table

    drawn = rich.table.Table(box=None, pad_edge=False, show_header=bool(table.headings))
    for place, heading in enumerate(table.headings or [""] * max(map(len, table.rows), default=0)):
        if table.named_rows and place == 0:
            drawn.add_column(printable(heading), style="bold", no_wrap=True)
        else:  # A narrow terminal folds a number, and never cuts it short.
            drawn.add_column(
                printable(heading), justify=table.align, overflow="fold", max_width=table.widest
            )
    for row in table.rows:
        drawn.add_row(*map(printable, row))
    page = io.StringIO()
    rich.console.Console(
        file=page,
        width=width,
        force_terminal=styled,
        force_jupyter=False,
        markup=False,
        emoji=False,
        highlight=False,
    ).print(drawn)
    title = _lines(table.title) if table.title else []
    return "\n".join(title + [line.rstrip() for line in page.getvalue().splitlines()])


def _table_html(table: Table) -> str:
    def row(cells: Sequence[str], headings: int) -> str:
        tags = ["th"] * headings + ["td"] * (len(cells) - headings)
        inner = (
            f'<{tag} style="text-align: {table.align}">{escape(printable(cell))}</{tag}>'
            for tag, cell in zip(tags, cells, strict=True)
        )
        return f"<tr>{''.join(inner)}</tr>"

    title = f"<p><b>{_html(table.title)}</b></p>" if table.title else ""
    head = f"<thead>{row(table.headings, len(table.headings))}</thead>" if table.headings else ""
    body = "".join(row(cells, int(table.named_rows)) for cells in table.rows)
    return f"{title}<table>{head}<tbody>{body}</tbody></table>"
