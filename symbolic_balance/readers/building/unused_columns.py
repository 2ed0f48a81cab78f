"""A note on each column that was left unused, with the option that would use it."""

from symbolic_balance.readers.building import opposed_columns
from symbolic_balance.readers.building.cell_values import is_number, whole_number
from symbolic_balance.readers.building.column_roles import MOST_KINDS, may_weigh, names_of
from symbolic_balance.readers.building.columns import Column, Columns
from symbolic_balance.readers.options import Reading, layer_flags, spelled_flag
from symbolic_balance.support.text import listed

_MOST_WAVES = 100  # more distinct times than this are the moments of events


def note_unused(unused: Columns, weight: Column | None, reading: Reading) -> None:
    """Name whatever might be a sign or a weight, or might part the ties into networks."""
    numbers, others = [], []
    for column in unused.all:
        count = len(column.sample)
        signs = (column.is_signs or column.is_unit_signs) and column.has_negatives
        if signs or (column.is_truth and not column.selected):
            _note_unused_signs(column, weight, reading)
        elif column.selected or not count:
            continue
        elif column.is_numeric and (may_weigh(column) or _is_no_id(column)):
            numbers.append(column)
        elif count < 2 and column.sign_of_name == "-1":
            reading.note(f"The marks in {column.called} were left unused. Write them as signs.")
        elif count < 2:
            others += [column] * (not column.is_time and not column.is_named_id)
        elif column.is_time:
            if column.is_wave or count <= min(_MOST_WAVES, len(column.cells) - 1):
                reading.note(
                    f"{_read_together(column)} {column.where_flag(column.values[0])} chooses one."
                )
            elif not column.holds_times:  # perhaps how long the tie lasted
                others.append(column)
        elif column.is_numeric and count > 2:
            numbers += [column] * (not column.is_named_id)
        elif count <= MOST_KINDS and not column.is_named_id:
            layers = " --layer and --negative-layer subtract one kind from another, and"
            reading.note(
                f"{_read_together(column)}"
                f"{layers * (not reading.layer_is_spent)} "
                f"{column.where_flag(column.values[0])} keeps one kind."
            )
        elif not column.is_named_id:
            others.append(column)
    if others:
        reading.note(f"These were left unused: {names_of(others)}.", routine=True)
    if numbers:
        _note_unused_numbers(numbers, weight, reading)


def _is_no_id(column: Column) -> bool:
    """Whatever its name, a column with negatives or fractions measures something."""
    fractions = (is_number(x) and whole_number(x) is None and "." in x for x in column.sample)
    return column.has_negatives or (column.is_named_id and any(fractions))


def _note_unused_signs(column: Column, weight: Column | None, reading: Reading) -> None:
    flag = spelled_flag("--sign", column.key)
    if weight and weight.has_negatives:  # the two could disagree, so only one can be used
        flag += " --weight none"
    what = "true and false" if column.is_truth else "signs"
    reading.note(f"The {what} in {column.called} were left unused. {flag} uses them.")


def _note_unused_numbers(numbers: list[Column], weight: Column | None, reading: Reading) -> None:
    used = f"The weights are from {weight.called}, not" if weight else "No weights were taken"
    signed = [x for x in numbers if x.has_negatives and not (weight and weight.has_negatives)]
    more = f", and {spelled_flag('--sign', signed[0].key)} takes only signs" if signed else ""
    if weight and weight.is_signs and not signed and not numbers[0].has_negatives:
        both = spelled_flag("--weight", numbers[0].key), spelled_flag("--sign", weight.key)
        more = f", and {' '.join(both)} uses both"
    pair = opposed_columns.advice(numbers, reading)
    flags = [x for x in numbers if x.sign_of_name and sorted(x.values) == ["0", "1"]]
    if len(flags) == len(numbers) == 1 and reading.layer_is_free:
        codes = "10" if flags[0].sign_of_name == "1" else "01"
        pair = f" {layer_flags(*codes)} makes {codes[1]} a hostile tie."
    reading.note(f"{used} from {names_of(numbers)}. --weight chooses{more}.{pair}")


def _read_together(column: Column) -> str:
    return f"Ties of every {column.called} ({listed(column.values, 4)}) were read together."
