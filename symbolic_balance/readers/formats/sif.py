"""Cytoscape's simple interaction format: a source, a relation, and one or more targets on a line.

As its manual has it, tabs separate the fields if the file has any, and else spaces do. A name alone
is an agent without ties, and a line that repeats counts once.
"""

import re
from array import array

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size
from symbolic_balance.readers.building.cell_values import is_name, is_number, whole_number
from symbolic_balance.readers.building.from_graph import graph_matrix
from symbolic_balance.readers.building.from_ties import Ties, check_tie_count
from symbolic_balance.readers.building.sign_words import sign_of
from symbolic_balance.readers.content.lines import lines_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.readers.tables.edge_names import by_names
from symbolic_balance.support.text import listed, quoted

_SAMPLE_LINES = 60
_HEADING = re.compile(r"(interaction|relation|edge)[-_ ]?type|effect|sign|weight", re.IGNORECASE)
_USUAL_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "1", "+1", "-1"}


def is_sif(head: str, name: str) -> bool:
    """By its extension, or by relations in the middle of names. With a header it is a table."""
    tabs = "\t" in head
    lines = head.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    rows = [fields for line in lines if (fields := _fields(line, tabs))]
    ties = [row for row in rows if len(row) > 1]
    if not ties or by_names(ties[0], len(ties)) or _HEADING.fullmatch(ties[0][1]):
        return False
    triples = all(len(row) == 3 for row in rows)
    if ".sif" in name.lower()[-8:]:
        return not (triples and _has_weights_last(ties))
    # A table has no rows of other lengths, so among those any number is a relation.
    return all(
        len(row) > 2
        and (_is_relation(row[1]) or (is_number(row[1]) and not triples))
        and all(map(_is_agent, (row[0], *row[2:])))
        for row in ties
    )


def _has_weights_last(ties: list[list[str]]) -> bool:
    """An edge list under the name of SIF has agents in the middle, and numbers after them."""
    if not all(is_number(row[2]) for row in ties):
        return False
    no_ids = any(whole_number(row[2]) is None for row in ties)
    return no_ids or all(is_name(row[1]) and not _is_relation(row[1]) for row in ties)


def read_sif(text: str, reading: Reading) -> LabelledMatrix:
    tabs = "\t" in text
    agents: dict[str, int] = {}
    records = array("q")
    relations: list[str | None] = []
    shared: dict[str, str] = {}
    for number, line in lines_of(text, reading.progress):
        if line.startswith("# "):
            continue
        source, *rest = _fields(line, tabs)
        if len(rest) == 1 or "" in (source, *rest):
            raise InputError(
                f"Line {number}: {quoted(line)} should be a source, a relation and its targets, "
                f"between {'tabs' if tabs else 'spaces'}. Add what is missing."
            )
        check_tie_count(len(relations) + len(rest) - 1)
        start = agents.setdefault(source, len(agents))
        for target in rest[1:]:
            records.extend((start, agents.setdefault(target, len(agents)), False, number))
            relations.append(shared.setdefault(rest[0], rest[0]))
        check_size(len(agents), dense=False)
    numbers = [name for name in agents if is_number(name)]
    if numbers and (len(numbers) < len(agents) or None in map(whole_number, numbers)):
        reading.note(
            f"All that follows the relation is a target, so these numbers are agents: "
            f"{listed(numbers, 6)}. If they are weights, give --format edgelist --ends 1,3."
        )
    columns = {"weight" if any(map(is_number, shared)) else "relation": relations}
    return graph_matrix(Ties.of(list(agents), records), columns, reading, "SIF")


def _fields(line: str, tabs: bool) -> list[str]:
    if not line.strip():
        return []
    return [field.strip() for field in line.rstrip().split("\t")] if tabs else line.split()


def _is_relation(field: str) -> bool:
    return field in _USUAL_RELATIONS or sign_of(field) is not None


def _is_agent(field: str) -> bool:
    return is_name(field) and not sign_of(field) and not {*field} & {*',;"{'}
