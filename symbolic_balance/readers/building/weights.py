"""From ties and their columns to a matrix: the one way for files, graphs and frames alike.

``--where`` keeps some ties, ``column_roles`` says which column is what, and each layer's weights
are parsed, signed and handed to ``from_ties``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.readers.building import column_roles
from symbolic_balance.readers.building.cell_values import (
    GAPS,
    Numbers,
    Valued,
    compacted,
    expression_marker,
    is_number,
    require_rational,
)
from symbolic_balance.readers.building.columns import Column, Columns
from symbolic_balance.readers.building.from_ties import Conflict, Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.sign_words import SIGNS, sign_of
from symbolic_balance.readers.options import Reading, counted, spelled_flag
from symbolic_balance.support.text import listed, quoted

_FEW_SPELLINGS = 1_000  # up to here each is parsed once, and the ties look theirs up
_MOST_TRIALS = 3  # columns that are tried as the cause of conflicting weights


def weighted_matrix(
    ties: Ties, columns: Columns, reading: Reading, numbers: Numbers, kind: str, *details: str
) -> LabelledMatrix:
    """The matrix of ties that carry ``columns``, or of the chosen layer among them."""
    if (rows := columns.rows_where(reading)) is not None:
        ties, columns = ties.only(rows), columns.only(rows)
    if reading.symbols is not None:
        marked = expression_marker(reading.symbols)
        for column in columns.all:
            column.cells = [cell and marked(cell) for cell in column.cells]
    layer = column_roles.asked_layer(columns, reading)
    # 'negative' stays a sign when it is chosen as a layer, unless it is subtracted as well.
    is_sign = layer and reading.negative_layer is None and {*layer.values} <= SIGNS.keys()
    rest = columns if is_sign else columns.without(layer)
    weight, sign = column_roles.weight_and_sign(rest, reading)
    unused = rest.without(weight).without(sign).without(layer)
    layer = layer or column_roles.decisive_layer(unused, bool(weight or sign), reading)
    if layer and not reading.wants_layer:
        raise _several_layers(layer, reading)
    if not weight and not sign and not layer and not reading.unweighted and len(ties):
        reading.note("No weights were found, so every tie counts as 1.", routine=not unused.all)
    column_roles.note_unused(unused, weight, reading)
    source = _source(weight, sign, reading)

    def build(rows: np.ndarray | None) -> LabelledMatrix:
        chosen, used, others = ties, (weight, sign), unused
        if rows is not None:
            chosen, others = ties.only(rows), unused.only(rows)
            used = (weight and weight.only(rows.tolist()), sign and sign.only(rows.tolist()))
        weights = _weights(chosen, *used, reading, numbers)
        try:
            return sparse_matrix(chosen, weights, reading, kind, source, *details)
        except Conflict as conflict:
            raise InputError(f"{conflict}{_parting(chosen, weights, others, reading)}") from None

    if layer is None:
        return build(None)
    kinds = object_array([cell or "(none)" for cell in layer.cells])
    names = list(dict.fromkeys(kinds))
    return choose_layer(names, lambda i: build(np.flatnonzero(kinds == names[i])), reading, "layer")


def parse_weights(
    ties: Ties,
    cells: Sequence[str | None],
    reading: Reading,
    numbers: Numbers,
    called: str = "",
    meanings: Mapping[str, str] | None = None,
) -> np.ndarray:
    """Exact weights. An absent one is 1, as the graph formats agree; an empty one is missing."""
    distinct = dict.fromkeys(cells)
    texts: dict[str | None, str] = {**_spelled_signs(list(distinct)), **(meanings or {})}  # type: ignore[dict-item]
    if None in distinct:
        texts[None] = "1" if reading.missing is None or len(distinct) == 1 else ""
        if reading.missing is None and len(distinct) > 1:
            count = counted(cells.count(None), "tie")
            what = f"without {called}" if called else "without a weight"
            reading.note(f"A tie {what} counts as 1 ({count}). --missing changes that.")
    # A double and a text may be spelled alike, and yet differ.
    valued = Valued in set(map(type, cells))
    few = len(distinct) <= _FEW_SPELLINGS and not valued
    items = list(distinct) if few else cells
    spelled: Sequence = list(map(texts.get, items, items)) if texts else items
    if valued:
        spelled = ["0" if type(text) is Valued else text for text in spelled]

    def place(item: int) -> str:
        return ties.place(cells.index(items[item]) if few else item) + f", {called}" * bool(called)

    values = numbers.parse(spelled, place)
    if valued:
        values = [x.value if type(x) is Valued else y for x, y in zip(items, values, strict=True)]
    if not GAPS.isdisjoint(texts.get(cell, cell) for cell in distinct.keys() & {*GAPS, None}):
        gaps = [item for item, value in enumerate(values) if value is None]
        if reading.missing is None:
            raise InputError(
                f"{place(gaps[0])}: the weight is missing ({quoted(spelled[gaps[0]])}). "
                "Fill it in, or say what it stands for, as in --missing 0."
            )
        for item in gaps:
            values[item] = reading.missing
        ties_met = sum(cells.count(items[item]) for item in gaps) if few else len(gaps)
        reading.note(f"--missing gave the weight {reading.missing} to {counted(ties_met, 'tie')}.")
    weights = np.fromiter(values, dtype=object, count=len(values))
    if not few:
        return weights
    places = {cell: item for item, cell in enumerate(items)}
    return compacted(weights)[np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))]


def _spelled_signs(distinct: list[str | None]) -> dict[str, str]:
    cells = [cell for cell in distinct[:_FEW_SPELLINGS] if cell]
    signs = {x: sign for x in cells if not is_number(x) and (sign := sign_of(x))}
    if "+" not in signs and any(map(is_number, cells)):
        return {cell: sign for cell, sign in signs.items() if cell not in GAPS}  # a dash is a gap
    return signs


def _several_layers(layer: Column, reading: Reading) -> InputError:
    offer = f"The ties have {counted(len(layer.values), 'layer')}: {listed(layer.values, 40)}."
    if reading.layer_is_spent:
        return InputError(f"{offer} Choose one, as in {layer.where_flag(layer.values[0])}.")
    together = " --weight none counts them all as 1." * (layer.plain != "layer")
    return InputError(
        f"{offer} Choose one with --layer; --negative-layer subtracts another.{together}"
    )


def _source(weight: Column | None, sign: Column | None, reading: Reading) -> str:
    if weight is None:
        return f"signs from {sign.called}" if sign else "each of weight 1"
    if sign is None:
        return f"weights from {weight.called}"
    source = f"weights from {weight.called} with signs from {sign.called}"
    if reading.sign is None:
        reading.note(
            f"The ties take their {source}. --sign none leaves the signs out.",
            routine=sign.plain == "sign",
        )
    return source


def _weights(
    ties: Ties, weight: Column | None, sign: Column | None, reading: Reading, numbers: Numbers
) -> np.ndarray:
    if weight is None:
        weights = np.ones(len(ties))
    else:
        weights = _values(ties, weight, weight.is_truth and weight.is_signs, reading, numbers)
    if sign is None:
        return weights
    given = np.array([cell is not None for cell in sign.cells], dtype=bool)
    signs = _values(ties, sign, True, reading, numbers)
    require_rational(signs, "be signs")
    if weight is None:
        return (signs > 0).astype(float) - (signs < 0)
    require_rational(weights[given], "take a sign from another column")
    sizes, turned = weights[given], (signs <= 0).astype(bool)
    if (sizes < 0).any():  # they carry their signs already
        wrong = np.flatnonzero(given)[((sizes < 0) != (signs[given] < 0)) & (sizes != 0)]
        if len(wrong):
            raise InputError(
                f"{ties.place(wrong[0])}: {weight.called} and {sign.called} disagree on the "
                f"sign. Choose one with --weight{', and omit --sign' * (reading.sign is not None)}."
            )
        return weights
    require_rational(weights[turned], "take a sign from --missing")
    if weights.dtype == object:
        weights[turned] = object_array([-Fraction(x) for x in weights[turned]])
    else:
        weights[turned] *= -1
    weights[signs == 0] = 0
    return weights


def _values(
    ties: Ties, column: Column, as_signs: bool, reading: Reading, numbers: Numbers
) -> np.ndarray:
    """The numbers in a column, with a note on how its words or codes were understood."""
    try:
        meanings = _truth_values(column, as_signs, reading)
        values = parse_weights(ties, column.cells, reading, numbers, column.called, meanings)
    except InputError as error:
        if any(map(is_number, column.sample)) or not column.values:
            raise
        flag = "--sign" if as_signs else "--weight"
        kinds = " --layer and --negative-layer say which word is which sign;" * (
            len(column.values) > 1 and not reading.layer_is_spent and reading.weight is None
        )
        raise type(error)(f"{error}{kinds} {flag} none ignores the column.") from None
    if column.is_sign_words and not {x.lower() for x in column.values} <= SIGNS.keys():
        read = listed([f"{word} as {sign_of(word)}" for word in column.values])
        reading.note(f"The words in {column.called} were read as signs: {read}.")
    elif len(column.values) == 2 and not column.has_negatives:
        _note_codes(column, as_signs or column.is_signs, reading)
    return values


def _note_codes(column: Column, are_signs: bool, reading: Reading) -> None:
    """Signs are often coded as 1 and 0, or as 1 and 2."""
    low, high = sorted(column.values)
    suspect = are_signs or ((low, high) == ("0", "1") and column.plain != "weight")
    if suspect and low.isdigit() and high.isdigit():
        remedy = f" If {low} is hostile, give --layer {high} --negative-layer {low}."
        free = not reading.layer_is_spent and reading.weight is None and reading.sign is None
        reading.note(
            f"The values {low} and {high} in {column.called} were read as numbers, so no tie is "
            f"negative.{remedy * free}"
        )


def _truth_values(column: Column, as_signs: bool, reading: Reading) -> dict[str, str]:
    if not column.is_truth:
        return {}
    if not as_signs:
        reading.note(
            f"In {column.called}, true was read as 1 and false as 0. If false is a negative tie, "
            f"give {spelled_flag('--sign', column.key)}{' alone' * (reading.weight is not None)}."
        )
        return {}
    true = int(column.sign_when_true or 1)
    reading.note(f"In {column.called}, true was read as {true} and false as {-true}.")
    return {x: str(true if x.lower() == "true" else -true) for x in column.values}


def _parting(ties: Ties, weights: np.ndarray, unused: Columns, reading: Reading) -> str:
    """Advice to use --where, if trying it shows that it ends the conflict."""
    parts = [x for x in unused.all if 1 < len(x.values) < len(ties) and not x.is_named_id]
    parts.sort(key=lambda column: (not column.is_wave, len(column.values)))
    for column in parts[:_MOST_TRIALS]:
        if column.is_numeric and not column.is_time and len(column.values) > len(ties) // 2:
            continue
        rows = np.flatnonzero([cell == column.values[0] for cell in column.cells])
        try:
            sparse_matrix(ties.only(rows), weights[rows], replace(reading, notes={}), "")
        except Conflict:
            continue
        return (
            f" Or read one {column.called} ({listed(column.values, 4)}), "
            f"as in {column.where_flag(column.values[0])}."
        )
    return ""
