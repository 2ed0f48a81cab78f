"""Which of the ties' columns or attributes holds the weight, the sign or the layer."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.cell_values import GAPS, Numbers, is_number, require_rational
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.objects import WEIGHT_NAMES
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.support.text import listed, quoted

# For each name, the text of every tie; None where a graph format leaves the attribute out.
Columns = Mapping[str, Sequence[str | None]]

MAX_ATTRIBUTES = 1_000  # of the ties; each takes a column as long as the list of ties

SIGNS = {
    **dict.fromkeys(("+", "pos", "positive"), "1"),
    **dict.fromkeys(("-", "−", "–", "neg", "negative"), "-1"),
    "neutral": "0",
}
_SPELLED_SIGNS = {case(word) for word in SIGNS for case in (str.lower, str.upper, str.title)}
WEIGHTS = (*WEIGHT_NAMES, "weights", "values", "rating", "score", "strength", "w")
_SIGN_NAMES = ("sign", "signs", "polarity", "valence")
_LAYER_NAMES = ("layer", "relation", "relationship", "kind", "type")
_NEVER_WEIGHTS = re.compile(
    r"(edge|e)?(id|key|index)|(time|date|year).*|.*(time|date|year|timestamp)|name|start|end|t|ts|unnamed\d*"
    r"|networkxkey|colou?r|"
)


def check_attribute_count(count: int) -> None:
    if count > MAX_ATTRIBUTES:
        raise LimitError(
            f"Ties may have {MAX_ATTRIBUTES:,} columns or attributes, and these have {count:,}. "
            "Keep only the source, the target and the weight."
        )


def plain_name(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def weighted_matrix(
    ties: Ties, columns: Columns, reading: Reading, numbers: Numbers, kind: str, *details: str
) -> LabelledMatrix:
    """The matrix of ties that carry ``columns``, or of the chosen layer among them."""
    weight = _weight_column(columns, reading)
    layer = _layer_column(columns, weight, reading)
    if weight is None and not reading.unweighted and layer is None and len(ties):
        unused = f" --weight takes them from one of: {listed(list(columns))}." if columns else ""
        reading.note(f"No weights were found, so every tie counts as 1.{unused}")

    def build(chosen: Ties, cells: Columns) -> LabelledMatrix:
        if weight is None:
            ones = np.ones(len(chosen))
            return sparse_matrix(chosen, ones, reading, kind, "each of weight 1", *details)
        weights = parse_weights(chosen, cells[weight], reading, numbers, weight)
        source = f"weights from {_called(weight)}"
        if reading.weight is None and (sign := _sign_column(columns, weight)):
            signs = parse_weights(chosen, cells[sign], reading, numbers, sign)
            weights = _signed(chosen, weights, signs, weight, sign)
            source += f" with signs from {_called(sign)}"
            reading.note(f"The ties take their {source}. --weight takes one column alone.")
        return sparse_matrix(chosen, weights, reading, kind, source, *details)

    if layer is None:
        return build(ties, columns)
    kinds = [cell or "(none)" for cell in columns[layer]]
    names = list(dict.fromkeys(kinds))

    def build_layer(position: int) -> LabelledMatrix:
        chosen = [tie for tie, name in enumerate(kinds) if name == names[position]]
        cells = {name: [column[tie] for tie in chosen] for name, column in columns.items()}
        return build(ties.only(np.array(chosen)), cells)

    return choose_layer(names, build_layer, reading, "layer")


def parse_weights(
    ties: Ties, cells: Sequence[str | None], reading: Reading, numbers: Numbers, name: str = ""
) -> np.ndarray:
    """Exact weights. An absent one is 1, as the graph formats agree; an empty one is missing."""
    distinct = set(cells)
    spelled = {cell: SIGNS[cell.lower()] for cell in distinct & _SPELLED_SIGNS if cell}
    if "+" not in distinct and any(cell and is_number(cell) for cell in distinct):
        spelled = {cell: sign for cell, sign in spelled.items() if cell not in GAPS}  # a dash
    if None in distinct and reading.missing is None and len(distinct) > 1:
        count = counted(cells.count(None), "tie")
        reading.note(f"A tie without a weight counts as 1 ({count}). --missing changes that.")
    absent = "1" if reading.missing is None or distinct == {None} else ""
    texts = [absent if cell is None else cell for cell in cells]
    if spelled:
        texts = [spelled.get(text, text) for text in texts]
    within = f", {_called(name)}" if name else ""
    try:
        weights = numbers.parse(texts, lambda tie: ties.place(tie) + within)
    except InputError as error:
        if not name or any(map(is_number, set(texts))):
            raise
        raise type(error)(f"{error} --weight chooses another column, or none.") from None
    if not GAPS.isdisjoint(texts):
        gaps = [tie for tie, weight in enumerate(weights) if weight is None]
        if reading.missing is None:
            raise InputError(
                f"{ties.place(gaps[0])}{within}: the weight is missing "
                f"({quoted(texts[gaps[0]])}). Fill it in, or say what it stands for, "
                "as in --missing 0."
            )
        for tie in gaps:
            weights[tie] = reading.missing
        reading.note(f"--missing gave the weight {reading.missing} to {counted(len(gaps), 'tie')}.")
    return np.fromiter(weights, dtype=object, count=len(weights))


def _called(name: str) -> str:
    return name if re.fullmatch(r"column \d+", name) else quoted(name)


def _is_filled(cell: str | None) -> bool:
    return bool(cell) and (cell not in GAPS or cell in SIGNS)


def _filled(cells: Sequence[str | None]) -> set[str]:
    return set(map(str, filter(_is_filled, set(cells))))


def _is_numeric(cells: Sequence[str | None]) -> bool:
    """Mostly numbers: a column of weights with a slip in it is an error, not a column of text."""
    filled = _filled(cells)
    return 2 * sum(is_number(x) or x.lower() in SIGNS for x in filled) >= max(len(filled), 1)


def _named(columns: Columns, names: Sequence[str]) -> list[str]:
    plain = {column: plain_name(column).removeprefix("edge") for column in columns}
    return [column for name in names for column in columns if plain[column] == name]


def _weight_column(columns: Columns, reading: Reading) -> str | None:
    if reading.unweighted:
        return None
    if reading.weight is not None:
        wanted = str(reading.weight)
        for name in [wanted, *(c for c in columns if c.casefold() == wanted.casefold())]:
            if name in columns:
                return name
        raise InputError(
            f"The ties have no {quoted(wanted)}. "
            f"Give --weight one of: {listed([*columns, 'none'])}."
        )
    named = [name for name in _named(columns, WEIGHTS) if any(map(_is_filled, columns[name]))]
    if named:
        # Where a sign stands beside a magnitude, the magnitude leads and takes the sign.
        best = next((name for name in named if plain_name(name) != "sign"), named[0])
        return _informative(best, columns, reading)
    candidates = _other_numbers(columns, None)
    if len(candidates) > 1:
        raise InputError(
            f"The weights may be in any of: {listed(candidates)}. "
            "Choose with --weight, or give --weight none to count each tie as 1."
        )
    if candidates:
        reading.note(
            f"Nothing is called weight, sign or value, so the weights are from "
            f"{_called(candidates[0])}. --weight chooses another, or none."
        )
    # An empty column of weights is a fault to report, not a list without weights.
    return next(iter(candidates + _named(columns, WEIGHTS)), None)


def _other_numbers(columns: Columns, taken: str | None) -> list[str]:
    return [name for name, cells in columns.items() if name != taken and _may_weigh(name, cells)]


def _may_weigh(name: str, cells: Sequence[str | None]) -> bool:
    if plain_name(name) == "label":  # a caption in Gephi, but the sign in machine learning
        return {"-1"} <= _filled(cells) <= {"-1", "0", "1", "+1"}
    return not _NEVER_WEIGHTS.fullmatch(plain_name(name)) and _is_numeric(cells)


def _informative(best: str, columns: Columns, reading: Reading) -> str:
    """Gephi gives every tie the weight 1 when the real values came under another name."""
    others = [name for name in _other_numbers(columns, best) if name != _sign_column(columns, best)]
    if not others:
        return best
    chosen = best
    if _filled(columns[best]) <= {"1", "1.0"}:
        chosen = next((name for name in _named(columns, WEIGHTS) if name in others), best)
    rest = [name for name in (best, *others) if name != chosen]
    reading.note(
        f"The weights are from {_called(chosen)}, not from {listed(rest)}. --weight chooses."
    )
    return chosen


def _sign_column(columns: Columns, weight: str) -> str | None:
    for name, cells in columns.items():
        if name == weight or not (filled := {cell.lower() for cell in _filled(cells)}):
            continue
        if filled <= SIGNS.keys() and not filled <= GAPS:
            return name
        if plain_name(name) in _SIGN_NAMES:
            return name
    return None


def _signed(ties: Ties, weights: np.ndarray, signs: np.ndarray, *names: str) -> np.ndarray:
    require_rational(np.r_[weights, signs], "take a sign from another column")
    if (weights < 0).any():  # they carry their signs already
        wrong = np.flatnonzero(((weights < 0) != (signs < 0)) & (weights != 0))
        if len(wrong):
            raise InputError(
                f"{ties.place(wrong[0])}: {' and '.join(map(_called, names))} disagree on the "
                "sign. Choose one with --weight."
            )
        return weights
    for tie in np.flatnonzero(signs <= 0).tolist():
        weights[tie] = -Fraction(weights[tie]) if signs[tie] else 0
    return weights


def _layer_column(columns: Columns, weight: str | None, reading: Reading) -> str | None:
    """The column that sorts the ties into layers, where ignoring it would mix them up."""
    for name in _named(columns, _LAYER_NAMES):
        if name == weight or not (kinds := _filled(columns[name])):
            continue
        decisive = plain_name(name) == "layer" or (weight is None and not reading.unweighted)
        if reading.wants_layer or (decisive and len(kinds) > 1):
            return name
        if len(kinds) > 1 and not (weight and name == _sign_column(columns, weight)):
            reading.note(
                f"Ties of every {_called(name)} ({listed(sorted(kinds), 4)}) were read together. "
                "--layer chooses one, and --negative-layer subtracts another."
            )
    return None
