"""Files that hold several networks: choosing one, and subtracting another from it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, object_array
from symbolic_balance.readers.building.cell_values import require_rational, whole_number
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.options import Reading, counted
from symbolic_balance.support.text import listed, quoted

_MOST_LISTED = 40
_TIES = re.compile(r"(?<=, )([\d,]+) ties?\b")


def choose_layer(
    names: Sequence[str],
    build: Callable[[int], LabelledMatrix],
    reading: Reading,
    noun: str,
    numbers: Sequence[str] | None = None,
) -> LabelledMatrix:
    """Build the layer that was asked for, or the only one. ``noun`` is the format's word.

    A number counts the layers from 1, unless the file gives them ``numbers`` of its own.
    """
    if len(names) == 1 and _position(reading.layer, names, numbers, reading) is None:
        return build(0)  # the options may yet choose something within it
    offer = f"The file holds {counted(len(names), noun)}: {listed(names, _MOST_LISTED)}."
    if numbers and all(numbers) and list(numbers) != list(names):
        offer = f"{offer[:-1]} (numbered {listed(numbers, _MOST_LISTED)})."
    if reading.layer_is_spent:
        raise InputError(f"{offer} --layer has already chosen this part, so save one apart.")
    if reading.layer is None:
        raise InputError(f"{offer} Choose one with --layer; --negative-layer subtracts another.")
    positions = []
    for wanted in (reading.layer, reading.negative_layer):
        if wanted is not None:
            if (position := _position(wanted, names, numbers, reading)) is None:
                raise InputError(f"There is no {noun} {quoted(wanted)}. {offer} Choose from these.")
            positions.append(position)
    if len(set(positions)) < len(positions):
        raise InputError(f"--layer and --negative-layer are the same. {offer} Choose two.")
    reading.layer = reading.negative_layer = None
    reading.layer_is_spent = True
    matrix, *negative = map(build, positions)
    read_as = f"{matrix.read_as}, {noun} " + " minus ".join(quoted(names[i]) for i in positions)
    if negative:
        counts = [_TIES.search(layer.read_as) for layer in (matrix, *negative)]
        both = sum(int(found[1].replace(",", "")) for found in counts if found)
        read_as = _TIES.sub(counted(both, "tie"), read_as, count=1)
        matrix = _difference(matrix, negative[0], reading)
    return replace(matrix, read_as=read_as)


def _position(
    wanted: str | int | None, names: Sequence[str], numbers: Sequence[str] | None, reading: Reading
) -> int | None:
    if wanted is None:
        return None
    text = str(wanted)
    for found in (
        [i for i, name in enumerate(names) if name == text],
        [i for i, name in enumerate(names) if name.strip().casefold() == text.strip().casefold()],
    ):
        if len(found) > 1:
            raise InputError(f"Several layers are called {quoted(text)}. Give its number.")
        if found:
            return found[0]
    number = whole_number(text)
    if numbers is not None:
        found = [i for i, own in enumerate(numbers) if own == str(number)]
        return found[0] if len(found) == 1 else None
    # Where the names are numbers themselves, counting would pick a layer of another name.
    if number and number <= len(names) and not all(map(str.isdigit, names)):
        own = list(map(int, re.findall(r"\d{1,9}", names[number - 1])))
        if own and number not in own:
            reading.note(
                f"Layer {number} was found by counting, and is {quoted(names[number - 1])}. "
                "--layer also takes a name."
            )
        return number - 1
    return None


def _difference(plus: LabelledMatrix, minus: LabelledMatrix, reading: Reading) -> LabelledMatrix:
    for layer in (plus, minus):
        require_rational(layer.values, "be subtracted by --negative-layer")
    dense = plus.coordinates is None and minus.coordinates is None
    if dense and (unshared := set(plus.labels) ^ set(minus.labels)):
        raise InputError(
            f"The two layers name different agents: {listed(sorted(unshared))}. "
            "Give both the same labels."
        )
    if (minus.values < 0).any():
        reading.note(
            "The negative layer has negative entries, which subtracting turned positive. "
            "It should give the strength of a dislike as a positive number."
        )
    labels = tuple(dict.fromkeys(plus.labels + minus.labels))
    position = {label: place for place, label in enumerate(labels)}
    ends, weights = [], []
    for sign, layer in ((1, plus), (-1, minus)):
        cells = layer.coordinates or np.nonzero(layer.values)
        values = layer.values if layer.coordinates else layer.values[cells]
        ends.append(np.array([position[label] for label in layer.labels])[np.array(cells)])
        weights += [sign * Fraction(value) for value in values.tolist()]
    sources, targets = np.hstack(ends)
    ties = Ties(labels, sources, targets, np.zeros(len(weights), dtype=bool))
    matrix = sparse_matrix(ties, object_array(weights), Reading(duplicates="sum"), "")
    return LabelledMatrix(labels, matrix.dense_values()) if dense else matrix
