"""The cells of one column as exact numbers: gaps, words of sign, and true and false."""

from collections.abc import Mapping, Sequence

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building.cell_values import (
    GAPS,
    Numbers,
    Valued,
    compacted,
    is_number,
)
from symbolic_balance.readers.building.columns import TRUTH, Column
from symbolic_balance.readers.building.from_ties import Ties
from symbolic_balance.readers.building.sign_words import SIGNS, sign_of
from symbolic_balance.readers.options import Reading, counted, spelled_flag
from symbolic_balance.support.text import listed, quoted

_FEW_SPELLINGS = 1_000  # up to here each is parsed once, and the ties look theirs up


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


def column_values(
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
    elif not meanings and len(column.values) == 2 and not column.has_negatives:
        _note_codes(column, as_signs or column.is_signs, reading)
    return values


def _note_codes(column: Column, are_signs: bool, reading: Reading) -> None:
    """Signs are often coded as 1 and 0, or as 1 and 2."""
    low, high = sorted(column.values)
    suspect = are_signs or ((low, high) == ("0", "1") and column.plain != "weight")
    if suspect and low.isdigit() and high.isdigit():
        plus, minus = (low, high) if column.sign_of_name == "-1" else (high, low)
        remedy = f" If {minus} is hostile, give --layer {plus} --negative-layer {minus}."
        free = not reading.layer_is_spent and reading.weight is None and reading.sign is None
        reading.note(
            f"The values {low} and {high} in {column.called} were read as numbers, so no tie is "
            f"negative.{remedy * free}"
        )


def _truth_values(column: Column, as_signs: bool, reading: Reading) -> dict[str, str]:
    if not column.is_truth and not (as_signs and column.sign_when_true):
        return {}
    if not as_signs:
        reading.note(
            f"In {column.called}, true was read as 1 and false as 0. If false is a negative tie, "
            f"give {spelled_flag('--sign', column.key)}{' alone' * (reading.weight is not None)}."
        )
        return {x: str(int(TRUTH[x.lower()])) for x in column.values}
    true = int(column.sign_when_true or 1)
    yes, no = ("true", "false") if column.is_truth else ("1", "0")
    reading.note(f"In {column.called}, {yes} was read as {true} and {no} as {-true}.")
    return {x: str(true if TRUTH[x.lower()] else -true) for x in column.values}
