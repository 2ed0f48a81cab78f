"""Octave's text format, which its ``save`` writes by default.

Each variable is a few comments such as ``# name: A`` and ``# type: matrix``, and then its numbers.
The fields of a struct and the cells of a cell array follow in the same form.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.matrix import LabelledMatrix, check_size, numbered
from symbolic_balance.readers.building.cell_values import Numbers, whole_number
from symbolic_balance.readers.building.from_entries import dense_matrix, parse_rows
from symbolic_balance.readers.building.from_ties import check_tie_count, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.tie_values import parse_weights
from symbolic_balance.readers.content.lines import lines_of
from symbolic_balance.readers.formats.matrix_market import coordinate_entries
from symbolic_balance.readers.formats.variables import MAX_SLICES
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.matrix_or_edges import read_text
from symbolic_balance.support.text import listed, quoted

_KEYWORD = re.compile(r"[#%] (\w+): *(.*)")
_TYPE = re.compile(r"(?:global )?(sparse )?(?:(?:bool|float|u?int\d+) )?matrix")
_REMEDY = "In Octave, save it again with save('-v7', 'file.mat', 'A')."


@dataclass
class _Variable:
    name: str
    keys: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)

    @property
    def shape(self) -> list[int]:
        if "ndims" in self.keys:
            words = self.lines[0][1].split() if self.lines else []
        else:
            words = [self.keys.get("rows", ""), self.keys.get("columns", "")]
        return [whole_number(word) or 0 for word in words]

    @property
    def is_read(self) -> bool:
        shape = self.shape
        square = len(shape) == 2 and shape[0] == shape[1] > 0
        return square and bool(_TYPE.fullmatch(self.keys.get("type", "")))


def read_octave(text: str, reading: Reading) -> LabelledMatrix:
    variables = _variables(text, reading)
    matrices = [variable for variable in variables if variable.is_read]
    arrays = [x for x in variables if "matrix" in x.keys.get("type", "") and not x.is_read]
    if not matrices:
        if [x.keys.get("type") for x in variables] == ["matrix"] and "rows" in variables[0].keys:
            return read_text(text, reading)  # its rows may be ties
        found = [f"{x.name} ({x.keys.get('type')})" for x in variables]
        raise InputError(
            f"The Octave text file holds no real square matrix, but {listed(found, 6)}. {_REMEDY}"
        )
    if arrays:
        reading.note(
            f"Arrays of other shapes or types were left out: {listed([x.name for x in arrays])}."
        )
    names = [variable.name for variable in matrices]
    return choose_layer(names, lambda i: _matrix(matrices[i], reading), reading, "variable")


def _variables(text: str, reading: Reading) -> list[_Variable]:
    variables: list[_Variable] = []
    for number, line in lines_of(text, reading.progress):
        keyword = _KEYWORD.fullmatch(line.rstrip())
        if keyword and keyword[1] == "name":
            if len(variables) >= MAX_SLICES:
                raise LimitError(f"An Octave file may hold {MAX_SLICES:,} variables. Save fewer.")
            variables.append(_Variable(keyword[2]))
        elif keyword and variables:
            variables[-1].keys[keyword[1]] = keyword[2]
        elif variables and line[0] not in "#%":
            variables[-1].lines.append((number, line))
    return variables


def _matrix(variable: _Variable, reading: Reading) -> LabelledMatrix:
    reading.refuse_columns("A matrix")
    size, kind = variable.shape[0], f"Octave matrix {quoted(variable.name)}"
    is_sparse = "sparse" in variable.keys["type"]
    check_size(size, dense=not is_sparse)
    if is_sparse:
        check_tie_count(count := whole_number(variable.keys.get("nnz", "")) or 0)
        _check_count(variable, len(variable.lines), count)
        lines = ((number, line.split()) for number, line in variable.lines)
        ties, cells = coordinate_entries(lines, size, count, pattern=False)
        weights = parse_weights(ties, cells, reading, Numbers(reading))
        return sparse_matrix(ties, weights, reading, f"sparse {kind}")
    by_columns = "ndims" in variable.keys  # the shape comes first, and then column after column
    words = [word for _, line in variable.lines[by_columns:] for word in line.split()]
    _check_count(variable, len(words), size * size)
    grid = np.array(words, dtype=object).reshape((size, size), order="F" if by_columns else "C")
    labels = numbered(size)
    values, gaps = parse_rows(map(list, grid), labels, Numbers(reading), reading)
    return dense_matrix(labels, values, gaps, reading, kind)


def _check_count(variable: _Variable, found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"Octave's header calls for {declared:,} entries in {quoted(variable.name)}, but it "
            f"has {found:,}. The file may be cut short. {_REMEDY}"
        )
