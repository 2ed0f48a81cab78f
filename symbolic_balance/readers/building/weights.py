"""From ties and their columns to a matrix: the one way for files, graphs and frames alike.

``--where`` keeps some ties, ``column_roles`` says which column is what, and each layer's weights
are parsed, signed and handed to ``from_ties``.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.readers.building import column_roles, opposed_columns
from symbolic_balance.readers.building.cell_values import (
    Numbers,
    expression_marker,
    require_rational,
)
from symbolic_balance.readers.building.columns import Column, Columns
from symbolic_balance.readers.building.from_ties import Conflict, Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.sign_words import SIGNS
from symbolic_balance.readers.building.tie_values import column_values
from symbolic_balance.readers.building.unused_columns import note_unused
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.support.text import listed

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
    given: dict[str, Column] = {}
    if pair := opposed_columns.opposed(columns, reading):
        as_signs = reading.weight is not None or all(column.is_flag for column in pair)
        given["sign" if as_signs else "weight"] = opposed_columns.difference(
            ties, pair, reading, numbers
        )
        columns = columns.without(*pair)
    layer = column_roles.asked_layer(columns, reading)
    # 'negative' stays a sign when it is chosen as a layer, unless it is subtracted as well.
    is_sign = layer and reading.negative_layer is None and {*layer.values} <= SIGNS.keys()
    rest = columns if is_sign else columns.without(layer)
    weight, sign = column_roles.weight_and_sign(rest, reading, **given)
    unused = rest.without(weight, sign, layer)
    layer = layer or column_roles.decisive_layer(unused, bool(weight or sign), reading)
    if layer and not reading.wants_layer:
        raise _several_layers(layer, reading)
    if not weight and not sign and not layer and not reading.unweighted and len(ties):
        reading.note("No weights were found, so every tie counts as 1.", routine=not unused.all)
    note_unused(unused, weight, reading)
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
        weights = column_values(ties, weight, weight.sign_when_true is not None, reading, numbers)
    if sign is None:
        return weights
    given = np.array([cell is not None for cell in sign.cells], dtype=bool)
    signs = column_values(ties, sign, True, reading, numbers)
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
