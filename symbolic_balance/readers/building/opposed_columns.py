"""Ties that keep their friendly and their hostile side in two columns, such as like and dislike."""

from fractions import Fraction

from symbolic_balance.readers.building.cell_values import Numbers, require_rational
from symbolic_balance.readers.building.columns import TRUTH, Column, Columns
from symbolic_balance.readers.building.from_ties import Ties
from symbolic_balance.readers.building.tie_values import parse_weights
from symbolic_balance.readers.options import Reading, layer_flags

Pair = tuple[Column, Column]


def opposed(columns: Columns, reading: Reading) -> Pair | None:
    """The two that --layer and --negative-layer name, or else two flags of opposite names."""
    wanted = [str(x) for x in (reading.layer, reading.negative_layer) if x is not None]
    pair = [x for name in wanted for x in columns.all if x.name.casefold() == name.casefold()]
    as_values = wanted and any(all(map(x.matching, wanted)) for x in columns.all)
    if len(set(pair)) == len(wanted) == 2 and not as_values:
        reading.layer = reading.negative_layer = None
        reading.layer_is_spent = True
        return pair[0], pair[1]
    if reading.sign is not None or reading.weight is not None:
        return None
    flags = by_names([column for column in columns.all if column.sign_of_name and column.is_flag])
    if flags and not any(x.is_signs or x.has_negatives for x in columns.without(*flags).all):
        reading.note(
            f"A tie is positive by {flags[0].called}, negative by {flags[1].called}, and 0 by "
            "both or neither. --sign none leaves the signs out."
        )
        return flags
    return None


def by_names(columns: list[Column]) -> Pair | None:
    """The one column with a friendly name, and the one with a hostile name."""
    plus, minus = ([x for x in columns if x.sign_of_name == sign] for sign in ("1", "-1"))
    return (plus[0], minus[0]) if len(plus) == len(minus) == 1 else None


def advice(columns: list[Column], reading: Reading) -> str:
    pair = by_names(columns)
    if not pair or not reading.layer_is_free:
        return ""
    return f" {layer_flags(pair[0].name, pair[1].name)} subtracts one from the other."


def difference(ties: Ties, pair: Pair, reading: Reading, numbers: Numbers) -> Column:
    """One column in place of the two. An edge that leaves one of them out has 0 there."""
    sides = []
    for column in pair:
        cells = ["0" if cell is None else cell for cell in column.cells]
        flags = {x: str(int(TRUTH[x.lower()])) for x in column.values} if column.is_flag else {}
        values = parse_weights(ties, cells, reading, numbers, column.called, flags)
        require_rational(values, "be subtracted by --negative-layer")
        sides.append(map(Fraction, values.tolist()))
    name = f"{pair[0].name} minus {pair[1].name}"
    return Column(name, [str(plus - minus) for plus, minus in zip(*sides, strict=True)])
