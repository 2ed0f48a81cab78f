"""A derivation: steps with formulas, as text, LaTeX and JSON."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy

from symbolic_balance.models import EQUATIONS, Model
from symbolic_balance.support.text import printable
from symbolic_balance.symbolic.printing import (
    Prose,
    latex_display,
    latex_formula,
    latex_text,
    markdown_text,
    plain,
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
    formula of that name.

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
    """

    topic: str
    title: str
    models: tuple[Model, ...]
    steps: tuple[Step, ...]
    checks: tuple[Prose, ...]
    solution: Any
    agents: tuple[str, ...] = ()
    jordan: tuple[tuple[Any, tuple[int, ...]], ...] | None = None

    def __getitem__(self, name: str) -> Any:
        return dict(pair for step in self.steps for pair in step.formulas)[name]

    def __repr__(self) -> str:
        return self.text()

    def text(self) -> str:
        """The steps for a terminal. The formulas are in sympy's syntax."""
        lines = [printable(self._heading()), ""]
        for number, step in enumerate(self.steps, start=1):
            lines += _wrapped(step.text, f"{number}. ")
            for name, value in step.formulas:
                lines += ["", *(f"     {printable(line)}" for line in _lines(name, value))]
            lines.append("")
        return "\n".join([*lines, *_wrapped(self._checked(), "")])

    def latex(self) -> str:
        """The steps as a LaTeX fragment, which needs the package amsmath."""
        lines = [rf"\subsection*{{{typeset(self._heading(), latex_text)}}}", r"\begin{enumerate}"]
        for step in self.steps:
            lines.append(rf"\item {typeset(step.text, latex_text)}")
            lines += [
                latex_display(line) for pair in step.formulas for line in latex_formula(*pair)
            ]
        return "\n".join([*lines, r"\end{enumerate}", typeset(self._checked(), latex_text)])

    def to_dict(self) -> dict[str, Any]:
        """The steps as JSON values."""
        return {
            "topic": self.topic,
            "title": self.title,
            "models": list(self.models),
            "agents": list(self.agents),
            "steps": [
                {
                    "text": str(step.text),
                    "formulas": [
                        {
                            "name": name,
                            "value": plain(value),
                            "latex": r" \\ ".join(latex_formula(name, value)),
                        }
                        for name, value in step.formulas
                    ],
                }
                for step in self.steps
            ],
            "checks": list(map(str, self.checks)),
            "solution": plain(self.solution),
            "jordan": self.jordan
            and [{"factor": plain(f), "block_sizes": list(sizes)} for f, sizes in self.jordan],
        }

    def _repr_markdown_(self) -> str:
        parts = [f"**{typeset(self._heading(), markdown_text)}**"]
        for number, step in enumerate(self.steps, start=1):
            parts.append(f"**{number}.** {typeset(step.text, markdown_text)}")
            parts += [f"$${line}$$" for pair in step.formulas for line in latex_formula(*pair)]
        return "\n\n".join([*parts, typeset(self._checked(), markdown_text)])

    def _heading(self) -> Prose:
        equations = " and ".join(f"`{EQUATIONS[model]}`" for model in self.models)
        return prose(f"{{title}}, under {equations}", title=self.title)

    def _checked(self) -> Prose:
        return prose(f"Checked: {'; '.join(check.template for check in self.checks)}.")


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
