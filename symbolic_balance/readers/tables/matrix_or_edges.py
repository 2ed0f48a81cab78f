"""Whether a table is a matrix or an edge list. The strongest evidence is tried first."""

from dataclasses import replace
from itertools import pairwise

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.cell_values import Numbers, expression_marker, is_number
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.readers.tables import (
    edge_header,
    edge_likelihood,
    matrix_position,
)
from symbolic_balance.readers.tables.delimited import text_table
from symbolic_balance.readers.tables.edge_lists import read_edges
from symbolic_balance.readers.tables.matrices import read_grid
from symbolic_balance.readers.tables.rows import (
    Table,
    filled_count,
    is_prose,
    mostly_words,
    trimmed,
)


def read_text(text: str, reading: Reading) -> LabelledMatrix:
    return read_table(text_table(text, reading), reading)


def read_table(table: Table, reading: Reading) -> LabelledMatrix:
    numbers = Numbers(reading, reading.decimal)
    if reading.symbols is not None:
        split, marked = table.split, expression_marker(reading.symbols)
        table = replace(table, split=lambda record: list(map(marked, split(record))))
    matrix = _matrix_or_edges(table, reading, numbers)
    numbers.conclude(reading, commas_expected=table.delimiter == ";")
    if numbers.has_commas:
        return replace(matrix, read_as=f"{matrix.read_as}, decimal commas")
    return matrix


def _matrix_or_edges(table: Table, reading: Reading, numbers: Numbers) -> LabelledMatrix:
    may_be_edges = reading.format != "matrix" and reading.labels not in ("both", "rows")
    if reading.format != "edgelist" and not (reading.ends and may_be_edges):
        table = matrix_position.without_row_numbers(table, reading)
        table = matrix_position.without_index_name(table)
        if layout := matrix_position.with_matching_labels(table, reading):
            return read_grid(table, layout, reading, numbers)
    if may_be_edges and (header := edge_header.named(table, reading)):
        return read_edges(table, header, reading, numbers)
    if not may_be_edges and reading.ends:
        reading.refuse_columns("A matrix")
    guess = edge_header.by_position(table, reading)
    # A header can be forced on a list of names too, and those are no entries.
    names = reading.labels and may_be_edges and edge_likelihood.joins_names(table, guess)
    if (
        reading.format == "edgelist"
        or names
        or (may_be_edges and (guess.declared or reading.expects_ties))
        or (may_be_edges and not reading.labels and edge_likelihood.has_remarks(table, guess))
    ):
        return read_edges(table, guess, reading, numbers)
    plausible = (
        may_be_edges and edge_likelihood.is_plausible(table, guess) and not _in_blocks(table)
    )
    layout = (
        None if plausible and guess.names_a_weight else matrix_position.by_shape(table, reading)
    )
    if layout and not (plausible and layout.doubtful and edge_likelihood.is_simple(table, guess)):
        if reading.format != "matrix":
            edge_likelihood.doubt_matrix(table, guess, reading)
        return read_grid(table, layout, reading, numbers)
    if plausible:
        edge_likelihood.refuse_formulas_as_ends(table, guess, reading)
        if layout:
            reading.note(
                "The table was read as an edge list. If its first row numbers the columns of a "
                "matrix, give --format matrix."
            )
        elif (
            len(table) <= 2 * guess.width and all(map(is_number, table.row(0))) and not guess.names
        ):
            reading.note(
                f"{len(guess.span)} rows of {guess.width} numbers are not square, so each row "
                "was read as a tie. If it is a matrix, a row or a column is missing."
            )
        return read_edges(table, guess, reading, numbers)
    return _last_resort(table, reading, numbers)


def _in_blocks(table: Table) -> bool:
    """Whether empty lines cut the table into squares."""
    size = len(table.row(0))
    if size < 2 or len(table) % size or len(table) == size:
        return False
    steps = enumerate(pairwise(table.lines), start=1)
    return all((after > before + 1) == (row % size == 0) for row, (before, after) in steps)


def _last_resort(table: Table, reading: Reading, numbers: Numbers) -> LabelledMatrix:
    """Several matrices, one below another; or else an error that says what does not fit."""
    every = range(len(table))
    start = next((i for i in every if not is_prose(trimmed(table.cells(i)))), None)
    if start is None:
        names = "; for a list of names, give --format edgelist" * (len(table) > 1)
        raise InputError(
            f"The file has no rows of numbers. Give a matrix or a list of ties{names}."
        )
    if any(cell.startswith("Sig. (") for row in table.sample(every) for cell in row):
        raise InputError(
            "The table has rows of significance, as SPSS prints correlations. Keep only the "
            "coefficients and their labels."
        )
    first = table.row(start)
    if not first[0] and filled_count(first) > 1 and start + 1 < len(table):
        start += 1  # numbers as column labels
    rows = range(start, len(table))
    width = len(table.row(start))
    labelled = mostly_words(row[0] for row in table.sample(rows) if row)
    for index in rows:
        cells = table.cells(index)
        if not len(trimmed(cells)) <= width <= len(cells) and not is_prose(cells):
            raise InputError(
                f"The matrix is ragged: {table.place(index).lower()} has "
                f"{counted(len(trimmed(cells)), 'cell')} and {table.place(start).lower()} has "
                f"{width}. Give every row one entry for each agent."
            )
    size = width - labelled
    if len(rows) == size and start:
        raise InputError(
            f"{table.place(start - 1)} does not label the {counted(size, 'column')} below it. Give "
            "one label for each agent, or set a title apart with an empty line."
        )
    if len(rows) == size:  # square, so a cell is at fault, and reading it will say which
        return read_grid(table, matrix_position.Layout(rows, labelled), reading, numbers)
    shape = f"The matrix is not square: it has {counted(len(rows), 'row')} of {size:,}"
    shape += f" {'entry' if size == 1 else 'entries'}"
    count, rest = divmod(len(rows), max(size, 1))
    if rest or count < 2 or size < 2 or labelled:
        ties = " If each row is a tie, give --format edgelist."
        raise InputError(
            f"{shape}. Give one row and one column for each agent."
            f"{ties * (width > 1)}{_advice_on_labels(table, width)}"
        )
    if not reading.wants_layer:
        raise InputError(
            f"{shape}, perhaps {count} stacked matrices. If so, choose one with --layer 1 to "
            f"{count}; --negative-layer subtracts another. If each row is a tie, give "
            "--format edgelist."
        )

    def build(position: int) -> LabelledMatrix:
        block = rows[position * size : (position + 1) * size]
        return read_grid(table, matrix_position.Layout(block, whole=rows), reading, numbers)

    return choose_layer([str(k + 1) for k in range(count)], build, reading, "layer")


def _advice_on_labels(table: Table, width: int) -> str:
    """Where a table of numbers has one row or column too many, which could hold its labels."""
    rows = table.sample(range(len(table)))
    if abs(len(table) - width) != 1 or not all(x and all(map(is_number, x)) for x in rows):
        return ""
    tall = len(table) > width
    labels = rows[0] if tall else [row[0] for row in rows]
    edge, side = ("row", "columns") if tall else ("column", "rows")
    advice = f" If the first {edge} holds labels, give --labels {side}."
    return advice * (len(set(labels)) == len(labels))
