"""Pajek networks and projects.

networkx reads neither the lists nor the relations, takes a matrix's zeros for edges of weight 0,
and rounds the weights.

A minus before a vertex's number is ignored, as Pajek's authors told igraph's (see the comment
in igraph's pajek-parser.y). It does not make the tie negative.
"""

import re
from array import array
from dataclasses import dataclass, field

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix, check_size, numbered
from symbolic_balance.readers.building.cell_values import Numbers, whole_number
from symbolic_balance.readers.building.from_entries import dense_matrix, parse_rows
from symbolic_balance.readers.building.from_graph import distinct_labels, unescaped
from symbolic_balance.readers.building.from_ties import Ties, sparse_matrix
from symbolic_balance.readers.building.layers import choose_layer
from symbolic_balance.readers.building.tie_values import parse_weights
from symbolic_balance.readers.content.lines import lines_of
from symbolic_balance.readers.options import Reading
from symbolic_balance.support.text import listed, quoted

Line = tuple[int, str]

_MOST_STYLES = 100  # are kept, for a note that shows a few
_TIE_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_HEADING = re.compile(r"\*\s*([a-z]*)\s*(?::\s*(\d{1,9}))?\s*(.*)", re.IGNORECASE)
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?!\S)|(\S*))')
_RELATION = re.compile(r"(\d{1,9})\s*:\s*(.*)")
# What may follow the two ends of a line in place of a weight: how to draw it, or when it exists.
_DRAWING = re.compile(r"[wcpsal]|ap|l[prc]|lphi|la|fos|font|[hak][12]|\[.*", re.IGNORECASE)
# Of that, what shows no sign: widths, angles, fonts and times.
_GEOMETRY = re.compile(
    r'(?<!\S)(?:[wsa]|ap|l[prc]|lphi|la|fos|font|[hak][12]) +(?:"[^"]*"|\S+)|\[.*', re.IGNORECASE
)


@dataclass
class _Network:
    name: str
    size: int = 0
    two_mode: bool = False
    vertices: list[Line] = field(default_factory=list)
    # For each relation's number, its sections by kind; and the names that some relations have.
    relations: dict[str, dict[str, list[Line]]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)


def read_pajek(text: str, reading: Reading) -> LabelledMatrix:
    reading.refuse_columns("A Pajek file")
    networks = [network for network in _networks(text, reading) if network.size]
    if not networks:
        raise InputError("The Pajek file has no agents. Begin it with *Vertices and their number.")
    layers, names, numbers = [], [], []
    for number, network in enumerate(networks, start=1):
        for relation in sorted(network.relations, key=lambda own: int(own or 0)) or [""]:
            parts = [network.name or str(number)] if len(networks) > 1 else []
            if len(network.relations) > 1 or not parts:
                parts.append(network.titles.get(relation) or relation or "0")
            layers.append((network, network.relations.get(relation, {})))
            names.append("/".join(parts))
            numbers.append(relation)
    own = numbers if any(numbers) else None
    return choose_layer(names, lambda i: _matrix(*layers[i], reading), reading, "relation", own)


def _networks(text: str, reading: Reading) -> list[_Network]:
    networks = [_Network("")]
    section, relation, skipping = "", "", False
    for number, line in lines_of(text, reading.progress):
        line, network = line.strip(), networks[-1]
        if line[0] in "%#":
            continue
        if heading := _HEADING.match(line):
            section, relation, rest = heading[1].lower(), _number(heading[2]), heading[3]
            if section == "network":
                networks.append(_Network(rest.strip('"')))
            skipping = section in _OTHER_OBJECTS or (skipping and section == "vertices")
            if section == "vertices" and not skipping:
                if network.size:
                    networks.append(_Network(""))
                _set_size(networks[-1], rest, number)
            elif section in _TIE_SECTIONS:
                if not network.size:
                    raise InputError(f"Line {number}: *Vertices must come first. Add it.")
                if relation and rest.strip('"'):
                    network.titles[relation] = rest.strip('"')
            elif not skipping and section not in ("network", "description"):
                raise InputError(
                    f"Line {number}: {quoted(line)} is not a section that is read. "
                    "Use *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix."
                )
        elif section == "vertices" and not skipping:
            network.vertices.append((number, line))
        elif section in _TIE_SECTIONS:
            own = _RELATION.match(line) if ":" in line else None
            sections = network.relations.setdefault(_number(own[1]) if own else relation, {})
            sections.setdefault(section, []).append((number, own[2] if own else line))
    return networks


def _number(relation: str | None) -> str:
    return str(int(relation)) if relation else ""


def _set_size(network: _Network, text: str, line: int) -> None:
    counts = [whole_number(word) for word in text.split()[:2]]
    if not counts or counts[0] is None:
        raise InputError(f"Line {line}: *Vertices needs the number of agents. Add it.")
    check_size(counts[0], dense=False)
    network.size, network.two_mode = counts[0], any(counts[1:])


def _vertex(word: str, reading: Reading) -> int | None:
    if word.startswith("-"):
        reading.note(
            "A minus before a vertex's number was ignored, as it is in Pajek. For a negative "
            "tie, write its weight in the third column under *Arcs or *Edges."
        )
    return whole_number(word.removeprefix("-"))


def _agents(network: _Network, reading: Reading) -> tuple[list[str], int]:
    """The labels, and the number of the first vertex: some exporters count from 0."""
    given: dict[int, str] = {}
    for line, text in network.vertices:
        match = _VERTEX.match(text)
        vertex = _vertex(match[1], reading) if match else None
        if match is None or vertex is None or vertex > network.size or vertex in given:
            raise InputError(
                f"Line {line}: {quoted(text)} is not a new vertex from 1 to {network.size:,}. "
                "Correct it, or add the *Arcs or *Edges line above it."
            )
        given[vertex] = unescaped(match[2] or match[3] or "")
    first = 0 if 0 in given else 1
    if not first and network.size in given:
        raise InputError(f"There are vertices 0 and {network.size}. Number them from 1.")
    ids = numbered(network.size) if first else tuple(map(str, range(network.size)))
    labels = [given.get(first + place, "") for place in range(network.size)]
    return distinct_labels(ids, labels, reading), first


def _matrix(network: _Network, sections: dict[str, list[Line]], reading: Reading) -> LabelledMatrix:
    if "matrix" in sections:
        return _from_matrix(network, sections, reading)
    labels, first = _agents(network, reading)
    records, weights = array("q"), []
    styles: set[str] = set()

    def place(word: str, line: int) -> int:
        vertex = _vertex(word, reading)
        if vertex is None or not 0 <= vertex - first < network.size:
            raise InputError(
                f"Line {line}: {quoted(word)} is not a vertex from {first} to "
                f"{network.size + first - 1:,}. Correct it, or the count after *Vertices."
            )
        return vertex - first

    lines = sorted((*line, kind) for kind, section in sections.items() for line in section)
    for line, text, kind in reading.tracked(lines, "Reading the ties"):
        source, *rest = text.split() or [""]
        if kind.endswith("list"):
            pairs = [(word, "1") for word in rest]
        else:
            if text.endswith("]"):
                reading.note("The lines have time intervals. Ties of all times were read together.")
            target, weight = [*rest, "", ""][:2]
            weighted = _is_weight(weight, rest, reading)
            pairs = [(target, weight if weighted else "")]
            more = " ".join(rest[1 + weighted :])
            if len(styles) < _MOST_STYLES:
                styles.add(more and " ".join(_GEOMETRY.sub("", more).split()))
        for target, weight in pairs:
            records.extend((place(source, line), place(target, line), kind[0] == "e", line))
            weights.append(weight or None)
    if len(styles) > 1 and not any(weight and weight.startswith("-") for weight in weights):
        shown = listed(sorted(filter(None, styles)), 4)
        reading.note(
            f"No weight is negative, and the colours, patterns or other values of the lines "
            f"({shown}) were left unused. If they show signs, write those into the weights."
        )
    ties = Ties.of(labels, records)
    return sparse_matrix(
        ties, parse_weights(ties, weights, reading, Numbers(reading)), reading, "Pajek"
    )


def _is_weight(word: str, rest: list[str], reading: Reading) -> bool:
    """A symbol may be spelled like a drawing key, but no value follows it."""
    is_symbol = word in (reading.symbols or ()) and (not rest[2:] or _DRAWING.fullmatch(rest[2]))
    return bool(is_symbol or (word and not _DRAWING.fullmatch(word)))


def _from_matrix(
    network: _Network, sections: dict[str, list[Line]], reading: Reading
) -> LabelledMatrix:
    size = network.size
    check_size(size, dense=True)
    if len(sections) > 1 or network.two_mode:
        cause = "has two modes" if network.two_mode else "has lines as well as a matrix"
        raise InputError(f"The network {cause}. Save it from Pajek as arcs and edges.")
    cells = [cell for _, text in sections["matrix"] for cell in text.split()]
    if len(cells) != size * size:
        raise InputError(
            f"*Matrix has {len(cells):,} entries, but {size:,} vertices need {size * size:,}. "
            "Give every row one entry for each agent."
        )
    labels, _ = _agents(network, reading)
    rows = (cells[start : start + size] for start in range(0, len(cells), size))
    return dense_matrix(
        labels, *parse_rows(rows, labels, Numbers(reading), reading), reading, "Pajek matrix"
    )
