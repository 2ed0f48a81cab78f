"""What the names in a header, or those that ``--ends`` gives, say about the ends of ties."""

import re

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building.cell_values import is_word, whole_number
from symbolic_balance.readers.building.columns import (
    SIGN_NAMES,
    WAVE_NAMES,
    WEIGHT_NAMES,
    plain_name,
)
from symbolic_balance.readers.building.sign_words import sign_of
from symbolic_balance.readers.tables.rows import SAMPLE_ROWS, filled_count
from symbolic_balance.support.text import listed, quoted

Ends = tuple[int, int]

# Source, target, weight, time and one more. A wider table of bare numbers is no edge list.
MOST_BARE_COLUMNS = 5

_NOUN = r"(?:node|vertex|agent|actor|person|user|character|country|state|name|id|label)"
_ROLES = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst|dest|tgt|trg"),
    ("source|origin", "destination|dest"),
    ("sender|giver", "receiver|recipient"),
    ("subject", "object"),
    ("regulator|tf", "target"),
    ("nominator|respondent", "nominee"),
    ("ego", "alter"),
    ("rater", "ratee|rated"),
    ("truster|trustor", "trustee"),
    ("row", "col|column"),
    ("level0", "level1"),  # pandas' stack
)
_ENDS = [
    *([re.compile(rf"{_NOUN}?(?:{role}){_NOUN}{{0,2}}") for role in pair] for pair in _ROLES),
    [re.compile(r"source.{1,20}"), re.compile(r"target.{1,20}")],
    [re.compile(rf"{_NOUN}{{1,2}}[1a]"), re.compile(rf"{_NOUN}{{1,2}}[2b]")],
]
# Names that the agents of a matrix might have too.
_WEAK_ENDS = [[re.compile(a), re.compile(b)] for a, b in ("ij", "uv", ("var1", "var2"))]
NEVER_ENDS = {
    *("", "unnamed0", "index", "edge", "edgeid", "time", "date", "timestamp", "layer"),
    *WAVE_NAMES,
    *WEIGHT_NAMES,
    *SIGN_NAMES,
}


def by_names(names: list[str], rows: int) -> Ends | None:
    """The ends, if a header calls them what ends are usually called."""
    stacked = names[:2] == ["", ""] and len(names) == 3  # pandas' stack, saved with its index
    if stacked and (names[2] == "0" or is_word(names[2])) and (rows != 2 or names[2] != "0"):
        return 0, 1
    if names[-2:] == ["variable", "value"] and len(names) in (3, 4):  # melt, in pandas and R
        return len(names) - 3, len(names) - 2
    plain = [plain_name(name[:100]) for name in names[: 10 * SAMPLE_ROWS]]
    if plain[:3] in (["s", "t", "w"], ["s", "t", "weights"]):  # as in MATLAB's graph(s, t, w)
        return 0, 1
    weak = len(names) == 2 or any(name in (*WEIGHT_NAMES, "w", "x", "freq") for name in plain)
    for patterns in _ENDS + _WEAK_ENDS * (weak and len(names) < MOST_BARE_COLUMNS):
        found = [[i for i, name in enumerate(plain) if p.fullmatch(name)] for p in patterns]
        if not all(found):
            continue
        source, target = (min(places, key=lambda i: len(plain[i])) for places in found)
        if patterns is _ENDS[-1]:  # agent1, agent2, agent3 are agents, not ends
            third = {plain[source][:-1] + "3", plain[source][:-1] + "c"}
            if third & set(plain) or rows == filled_count(names) == 2:
                return None
        return source, target
    return None


def among(names: list[str], wanted: tuple[str, str]) -> Ends | None:
    """The places of the two names, if the header has both."""
    for key in (str, str.casefold):
        spelled = list(map(key, names))
        if all(key(name) in spelled for name in wanted):
            return spelled.index(key(wanted[0])), spelled.index(key(wanted[1]))
    return None


def as_asked(names: list[str] | None, width: int, wanted: tuple[str, str]) -> Ends:
    """The columns that --ends gives, by name or by number from 1."""
    if found := among(names or [], wanted):
        return found
    places = []
    for end in wanted:
        number = whole_number(end) or 0
        if found := among(names or [], (end, end)):
            number = found[0] + 1
        if not 0 < number <= width:
            offer = f"two of {listed(list(filter(None, names)))}, or " if names else ""
            raise InputError(
                f"The ties have no column {quoted(end)}. "
                f"Give --ends {offer}two numbers from 1 to {width}."
            )
        places.append(number - 1)
    if places[0] == places[1]:
        raise InputError("--ends names one column twice. Give the source and the target.")
    return places[0], places[1]


def by_place(names: list[str] | None) -> Ends:
    """The first two columns whose names do not say that they are something else."""
    free = [i for i, name in enumerate(names or []) if plain_name(name) not in NEVER_ENDS]
    return (free[0], free[1]) if free[1:] else (0, 1)


def in_order(names: list[str] | None, ends: Ends) -> Ends:
    """Of group2 and group1, the first is the source wherever it stands."""
    source, target = (plain_name("".join((names or [])[end : end + 1])) for end in ends)
    turned = len(source) > 1 and (source, target) == (f"{source[:-1]}2", f"{source[:-1]}1")
    return (ends[1], ends[0]) if turned else ends


def names_tie_columns(names: list[str]) -> bool:
    """Whether a header has a word that is usual above ties, and rare among a matrix's agents."""
    return any(plain_name(name) in (*WEIGHT_NAMES, *SIGN_NAMES, "wave") for name in names)


def hints_at_ties(names: list[str]) -> bool:
    """Whether a header has an id, a year, an opinion, or two names as in u, v or group1, group2."""
    plain = list(map(plain_name, names))
    stems = [name[:-1] for name in plain if re.fullmatch(r"\D{2,}\d", name)]
    twins = len(stems) == 2 and stems[0] == stems[1]
    twins = twins or (plain[:2] in (["u", "v"], ["i", "j"]) and plain[2:3] != ["k"])
    return twins or any(x in (*NEVER_ENDS, "id") or (x[3:] and sign_of(x)) for x in plain if x)
