"""A derivation: steps with formulas, as text, LaTeX and JSON."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy

from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.support.text import printable
from symbolic_balance.support.turns import sympy_turn
from symbolic_balance.symbolic.printing.formulas import plain
from symbolic_balance.symbolic.printing.latex_layout import latex_displays, latex_formula
from symbolic_balance.symbolic.printing.sentences import (
    Prose,
    latex_text,
    markdown_text,
    prose,
    typeset,
)

_WIDTH = 100
_TABLE_WIDTH = 120


@dataclass(frozen=True)
class Step:
    """What is done, in words, and the formulas that result, each as (name, sympy object)."""

    text: Prose
    formulas: tuple[tuple[str, Any], ...] = ()


def step(template: str, *formulas: tuple[str, Any], **words: str) -> Step:
    """See :func:`prose` for the template and the words."""
    exact = tuple((name, sympy.sympify(value, strict=True)) for name, value in formulas)
    return Step(prose(template, **words), exact)


@dataclass(frozen=True, repr=False)
class Derivation:
    """The steps from a differential equation to its solution.

    ``str()`` gives them as text, and Jupyter typesets them. ``derivation[name]`` is the last
    formula of that name, with its entries in full.

    Attributes:
        topic: The topic's name, or "matrix".
        title: One line that says what is derived.
        models: The models for which it holds.
        steps: Each has ``text``, and ``formulas``: pairs of a name and a sympy object.
        checks: What was verified by substitution. A failed check raises instead.
        solution: X(t), in the symbol :data:`t`, with no abbreviations. For the Hamiltonian from
            size 3 on, it is in matrix symbols that the steps define.
        agents: The labels of the rows, for a matrix.
        jordan: For a matrix under X X, pairs of a polynomial in x and the sizes of the Jordan
            blocks at each of its roots. None where they are not known.
        page: Where the steps would fill more than a page, the same through named parts. It is
            then what is shown by default. Otherwise None.
        conclusion: For a matrix, the lines that state t* and the factions, in the form of steps.
        time: For a matrix of numbers, its :class:`BlowupTime`; None if that is undecided.
        outcome: Likewise, its :class:`Outcome`.
    """

    topic: str
    title: str
    models: tuple[Model, ...]
    steps: tuple[Step, ...]
    checks: tuple[Prose, ...]
    solution: Any
    agents: tuple[str, ...] = ()
    jordan: tuple[tuple[Any, tuple[int, ...]], ...] | None = None
    page: tuple[Step, ...] | None = None
    conclusion: tuple[Step, ...] = ()
    time: Any = field(default=None, compare=False)
    outcome: Any = field(default=None, compare=False)

    def __getitem__(self, name: str) -> Any:
        steps = (*(self.page or ()), *self.steps, *self.conclusion)
        return dict(pair for step in steps for pair in step.formulas)[name]

    def __repr__(self) -> str:
        return self.text()

    @sympy_turn()
    def text(self, *, full: bool = False) -> str:
        """For a terminal, in sympy's syntax. ``full`` gives every entry in place of the page."""

        def lines_of(step: Step, lead: str) -> Iterator[str]:
            yield from _wrapped(step.text, lead)
            for name, value in step.formulas:
                yield from ["", *(f"     {printable(line)}" for line in _lines(name, value))]

        lines = [printable(self._heading()), ""]
        for number, step in enumerate(self._shown(full), start=1):
            lines += [*lines_of(step, f"{number}. "), ""]
        lines += _wrapped(self._checked(full), "")
        for place, step in enumerate(self.conclusion):
            if place == 0 or self.conclusion[place - 1].formulas:
                lines.append("")
            lines += lines_of(step, "")
        return "\n".join(lines)

    @sympy_turn()
    def latex(self, *, full: bool = False) -> str:
        """As a LaTeX fragment, which needs the package amsmath. ``full`` is as for ``text``."""

        def lines_of(step: Step, lead: str) -> Iterator[str]:
            yield lead + typeset(step.text, latex_text)
            formulas = (line for pair in step.formulas for line in latex_formula(*pair))
            yield from latex_displays(formulas, side_by_side=bool(self.agents) and not full)

        lines = [rf"\subsection*{{{typeset(self._heading(), latex_text)}}}", r"\begin{enumerate}"]
        lines += [line for step in self._shown(full) for line in lines_of(step, r"\item ")]
        lines += [r"\end{enumerate}", typeset(self._checked(full), latex_text)]
        lead = r"\par\medskip\noindent "
        for step in self.conclusion:
            lines += lines_of(step, lead)
            lead = "" if step.formulas else r"\quad "
        return "\n".join(lines)

    @sympy_turn()
    def to_dict(self) -> dict[str, Any]:
        """All of it as JSON values: the steps in full, and the page beside them."""
        return {
            "topic": self.topic,
            "title": self.title,
            "models": list(self.models),
            "agents": list(self.agents),
            "steps": list(map(_step_document, self.steps)),
            "checks": list(map(str, self.checks)),
            "solution": plain(self.solution),
            "jordan": self.jordan
            and [{"factor": plain(f), "block_sizes": list(sizes)} for f, sizes in self.jordan],
            "page": self.page and list(map(_step_document, self.page)),
            "conclusion": list(map(_step_document, self.conclusion)),
            "time": None if self.time is None else self.time.to_dict(),
            "outcome": None if self.outcome is None else self.outcome.to_dict(),
        }

    @sympy_turn()
    def _repr_markdown_(self) -> str:
        def parts_of(step: Step, lead: str) -> Iterator[str]:
            yield lead + typeset(step.text, markdown_text)
            yield from (f"$${line}$$" for pair in step.formulas for line in latex_formula(*pair))

        parts = [f"**{typeset(self._heading(), markdown_text)}**"]
        for number, step in enumerate(self._shown(full=False), start=1):
            parts += parts_of(step, f"**{number}.** ")
        parts.append(typeset(self._checked(full=False), markdown_text))
        return "\n\n".join([*parts, *(x for step in self.conclusion for x in parts_of(step, ""))])

    def _shown(self, full: bool) -> tuple[Step, ...]:
        return self.steps if full or self.page is None else self.page

    def _heading(self) -> Prose:
        equations = " and ".join(f"`{EQUATIONS[model]}`" for model in self.models)
        return prose(f"{{title}}, under {equations}", title=self.title)

    def _checked(self, full: bool) -> Prose:
        checks = "; ".join(check.template for check in self.checks)
        if full or self.page is None:
            return prose(f"Checked: {checks}.")
        return prose(
            f"Checked, on the entries in full: {checks}. For those entries, add --full, or call "
            "text(full=True) or latex(full=True)."
        )


def _step_document(step: Step) -> dict[str, Any]:
    formulas = [
        {"name": name, "value": plain(value), "latex": r" \\ ".join(latex_formula(name, value))}
        for name, value in step.formulas
    ]
    return {"text": str(step.text), "formulas": formulas}


def _wrapped(sentence: Prose, lead: str) -> list[str]:
    """Lines never break inside a formula."""
    glued = "".join(
        piece.replace(" ", "\0") if is_maths else printable(piece)
        for piece, is_maths in sentence.pieces
    )
    lines = textwrap.wrap(
        glued,
        _WIDTH,
        break_on_hyphens=False,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
    )
    return [line.replace("\0", " ") for line in lines]


def _lines(name: str, value: Any) -> Iterator[str]:
    """A matrix as a table if that fits, else entry by entry."""
    cells = plain(value)
    if isinstance(cells, str):
        yield f"{name} = {cells}"
        return
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    fits = len(name) + sum(widths) + 2 * len(widths) + 10 <= _TABLE_WIDTH
    for i, row in enumerate(cells):
        if fits:
            lead = f"{name} =" if i == 0 else " " * (len(name) + 2)
            yield f"{lead} [ {'  '.join(map(str.rjust, row, widths))} ]"
        else:
            yield from (f"{name}[{i + 1},{j + 1}] = {cell}" for j, cell in enumerate(row))
