"""Sentences with mathematics in them, for LaTeX and Markdown. What a user wrote stays text."""

import re
from collections.abc import Callable, Iterable

from symbolic_balance.support.text import printable

_ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]"},  # \item would take these for its label
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}

# From the notation of the package's own sentences to LaTeX, in this order.
_NOTATION = (
    (r"\[\[(.*), (.*)\], \[(.*), (.*)\]\]",
     r"\\left[\\begin{smallmatrix} \1 & \2 \\\\ \3 & \4 \\end{smallmatrix}\\right]"),
    (r"\b(alpha|beta|omega|theta|Delta|Pi|det|exp|cos|sin)(?![a-z])", r"\\\1"),
    (r"^(limit|degrees|leading|sizes|frequencies|eigenvalues)", r"\\mathrm{\1}"),
    (r"\^\(([^)]*)\)", r"^{\1}"),
    (r"([_^])(-?\d+)", r"\1{\2}"),
    (r"X0", "X_0"),
    (r"t\*", "t^*"),
    (r"!=", r"\\neq"),
    (r">=", r"\\geq"),
)  # fmt: skip


class Prose(str):
    """A sentence that knows which of its pieces are mathematics."""

    template: str
    pieces: tuple[tuple[str, bool], ...]


def prose(template: str, **words: str) -> Prose:
    """Backquotes mark mathematics. ``words`` fill the fields, and are text whatever they hold."""
    pieces = tuple(
        (piece, True) if place % 2 else (piece.format(**words), False)
        for place, piece in enumerate(template.split("`"))
    )
    sentence = Prose("".join(piece for piece, _ in pieces))
    sentence.template, sentence.pieces = template, pieces
    return sentence


def sentences(templates: Iterable[str]) -> tuple[Prose, ...]:
    return tuple(map(prose, templates))


def typeset(sentence: Prose, escape: Callable[[str], str]) -> str:
    """With the mathematics in LaTeX between dollar signs, and the words escaped."""
    return "".join(
        f"${latex_notation(piece)}$" if is_maths else escape(piece)
        for piece, is_maths in sentence.pieces
    )


def latex_text(text: str) -> str:
    escaped = "".join(_ESCAPES.get(char, char) for char in printable(text))
    return re.sub("-(?=-)", "-{}", escaped)  # TeX would join two hyphens into a dash


def markdown_text(text: str) -> str:
    """Entities, so that no label can become markup. A span keeps MathJax from a delimiter."""
    escaped = re.sub(r"[^\w ,.;:=()']|_", lambda found: f"&#{ord(found[0])};", printable(text))
    return re.sub(r"&#(36|92);", r"<span>\g<0></span>", escaped)


def latex_notation(mathematics: str) -> str:
    for pattern, replacement in _NOTATION:
        mathematics = re.sub(pattern, replacement, mathematics)
    return mathematics
