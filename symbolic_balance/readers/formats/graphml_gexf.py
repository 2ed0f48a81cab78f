"""GraphML and GEXF, in one pass of expat.

networkx would round the weights to doubles, and refuses a graph that mixes directed and
undirected edges, as Gephi writes them.
"""

from dataclasses import dataclass, field
from xml.parsers import expat

from symbolic_balance.errors import InputError
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.readers.building.from_graph import Graph, check_depth, chosen_graph
from symbolic_balance.readers.options import STAGE, Reading
from symbolic_balance.support.text import quoted

_YED_LABELS = {"NodeLabel": "node", "EdgeLabel": "edge"}
_FED_AT_ONCE = 1 << 23  # characters; expat starts again on a token that spans two feeds
_OWN_ATTRIBUTES = ("weight", "kind", "label", "start")  # of an edge in GEXF
_DIRECTED = {
    **dict.fromkeys(("directed", "true", "1"), True),
    **dict.fromkeys(("undirected", "mutual", "false", "0"), False),
}


def read_graphml(text: str, reading: Reading) -> LabelledMatrix:
    return chosen_graph(_GraphML(reading).parse(text), "GraphML", reading)


def read_gexf(text: str, reading: Reading) -> LabelledMatrix:
    return chosen_graph(_Gexf(reading).parse(text), "GEXF", reading)


@dataclass
class _Element:
    tag: str
    given: dict[str, str]  # its XML attributes
    line: int
    data: dict[str, str] = field(default_factory=dict)  # what its children say about it
    text: list[str] = field(default_factory=list)

    def direction(self, attribute: str) -> bool | None:
        value = self.given.get(attribute)
        if value is not None and value.lower() not in _DIRECTED:
            raise InputError(
                f"Line {self.line}: {attribute} cannot be {quoted(value)}. "
                "Say whether the edges are directed or undirected."
            )
        return None if value is None else _DIRECTED[value.lower()]


class _Parser:
    """Keeps only the elements that are open. Subclasses act as each one closes."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.graphs: list[Graph] = []
        self.open: list[_Element] = []
        self.names: dict[tuple[str, str], str] = {}  # (node or edge, key) to the attribute's name
        self.defaults: dict[str, str] = {}
        self._expat = expat.ParserCreate()

    def parse(self, text: str) -> list[Graph]:
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = lambda tag: self.close(self.open.pop())
        self._expat.CharacterDataHandler = lambda text: self.open[-1].text.append(text)
        self._expat.EntityDeclHandler = self._refuse_entity
        text = text.lstrip()
        try:
            for start in range(0, len(text), _FED_AT_ONCE):
                self.reading.progress(STAGE, start, len(text))
                self._expat.Parse(text[start : start + _FED_AT_ONCE], False)
            self._expat.Parse("", True)
        except (expat.ExpatError, UnicodeError) as error:
            raise InputError(f"The XML is damaged: {error}. Export the graph again.") from None
        return self.graphs

    def within(self, *tags: str) -> _Element | None:
        return next((element for element in reversed(self.open) if element.tag in tags), None)

    def close(self, element: _Element) -> None:
        raise NotImplementedError

    def _start(self, tag: str, given: dict[str, str]) -> None:
        element = _Element(tag.rpartition(":")[2], given, self._expat.CurrentLineNumber)
        check_depth(len(self.open), element.line)
        if self.open and self.open[-1].tag not in _YED_LABELS:
            self.open[-1].text.clear()  # the white space between a million children adds up
        if element.tag == "graph" and not self.within("graph"):
            default = "edgedefault" if "edgedefault" in given else "defaultedgetype"
            mixed = given.get(default) == "mixed"
            directed = None if mixed else element.direction(default)
            self.graphs.append(Graph(given.get("id", ""), directed, defaults=self.defaults))
        self.open.append(element)

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(
            f"The XML declares the entity {quoted(name)}. Entities can expand without end or "
            "fetch other files, so they are refused. Write the text out in full."
        )


class _GraphML(_Parser):
    def close(self, element: _Element) -> None:
        tag, given, text = element.tag, element.given, "".join(element.text).strip()
        if tag == "data" and self.open and text:
            owner, key = self.open[-1], given.get("key", "")
            owner.data[self.names.get((owner.tag, key), key)] = text
        elif tag in _YED_LABELS and text and (item := self.within(_YED_LABELS[tag])):
            item.data.setdefault("label", text)
        elif tag == "default" and self.open:
            self.open[-1].data["default"] = text
        elif tag == "key":
            self._declare(element)
        elif tag == "hyperedge":
            raise InputError(
                f"Line {element.line}: a hyperedge has no place in a matrix. Split it."
            )
        elif tag in ("node", "edge") and self.open and self.open[-1].tag == "graph":
            if tag == "node":
                self.graphs[-1].add_node(given.get("id"), element.data, element.line)
                return
            directed = element.direction("directed")
            if directed is None:
                directed = self.open[-1].direction("edgedefault")
            ends = given.get("source"), given.get("target")
            self.graphs[-1].add_edge(ends, directed, element.data, element.line)

    def _declare(self, key: _Element) -> None:
        id, scope = key.given.get("id", ""), key.given.get("for", "all")
        name = key.given.get("attr.name", id)
        for owner in ("node", "edge") if scope == "all" else (scope,):
            self.names[owner, id] = name
            if owner == "edge" and key.data.get("default"):
                self.defaults[name] = key.data["default"]


class _Gexf(_Parser):
    def close(self, element: _Element) -> None:
        tag, given = element.tag, element.given
        if tag == "attvalue" and (owner := self.within("node", "edge")):
            self._set_value(owner, element)
        elif tag == "default" and self.open:
            self.open[-1].data["default"] = "".join(element.text).strip()
        elif tag == "attribute" and self.open:
            scope, id = self.open[-1].given.get("class", ""), given.get("id", "")
            self.names[scope, id] = given.get("title", id)
            if scope == "edge" and element.data.get("default"):
                self.defaults[self.names[scope, id]] = element.data["default"]
        elif tag == "graph" and given.get("mode") == "dynamic":
            self.reading.note("The graph changes over time. Ties of all times were read together.")
        elif tag == "node" and self.graphs:
            attributes = {**element.data, "label": given.get("label", "")}
            self.graphs[-1].add_node(given.get("id"), attributes, element.line)
        elif tag == "edge" and self.graphs:
            own = {name: given[name].strip() for name in _OWN_ATTRIBUTES if name in given}
            ends = given.get("source"), given.get("target")
            directed = element.direction("type")
            self.graphs[-1].add_edge(ends, directed, own | element.data, element.line)

    def _set_value(self, owner: _Element, element: _Element) -> None:
        key = element.given.get("for", element.given.get("id", ""))
        name, value = self.names.get((owner.tag, key), key), element.given.get("value", "").strip()
        name = "weight" if name.lower() == "weight" else name
        if owner.data.setdefault(name, value) != value and owner.tag == "edge":
            # No number, so that the error comes only if this attribute is the weight.
            owner.data[name] = "a value that changes over time"
