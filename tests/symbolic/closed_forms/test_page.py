"""A matrix's derivation on one page: its length, its named parts, and its last lines."""

import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
import sympy
from sympy import Rational

import symbolic_balance as sb

e = sympy.Symbol("e")
STARTS = {
    **{str(n): np.random.default_rng(0).integers(-4, 5, (n, n)).tolist() for n in (3, 4, 5)},
    "normal": [[(1, 2, 0, 3, -1)[j - i] for j in range(5)] for i in range(5)],
    "symbol": [[1, 2, e], [0, 1, 3], [-1, 1, 2]],
}
DOCUMENT = r"""\documentclass[a4paper]{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath}
\begin{document}
%s
\end{document}
"""


@cache
def derived(name, model="xxt"):
    return sb.derive(STARTS[name], model=model)


def on_the_page(derivation, point):
    """Each formula of the page in numbers, from nothing but the formulas before it."""
    known = {symbol: value.evalf(30) for symbol, value in point.items()}
    found = {}
    for name, formula in (pair for step in derivation.page for pair in step.formulas):
        value = formula.xreplace(known).doit()
        if value.is_Matrix:
            value = sympy.ImmutableMatrix(value).evalf(30)
            known[sympy.MatrixSymbol(name, *value.shape)] = value
        else:
            value = known[sympy.Symbol(name)] = value.evalf(30)
        found[name] = value
    return found


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("name", STARTS)
def test_it_is_short(name, model):
    text = derived(name, model).text()
    assert len(text.splitlines()) <= 60 and len(text) < 4_000


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["4", "5", "symbol"])
def test_the_latex_compiles_to_one_page(name, tmp_path):
    (tmp_path / "page.tex").write_text(DOCUMENT % derived(name).latex())
    command = ["pdflatex", "-interaction=nonstopmode", "page.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert re.search(r"\(1 page,", log) and "Overfull" not in log


@pytest.mark.parametrize(
    ("name", "model"), [("3", "xxt"), ("4", "xxt"), ("4", "x2"), ("5", "xxt"), ("symbol", "xxt")]
)
def test_the_named_parts_give_the_solution(name, model):
    point = {sb.t: Rational(1, 20), e: sympy.Integer(3)}
    found = on_the_page(derived(name, model), point)
    (expected,) = sb.integrate(sympy.Matrix(STARTS[name]).subs(point), model, times=["0.05"]).values
    assert np.array(found["X(t)"], dtype=float) == pytest.approx(expected, abs=1e-9)
    assert float(found["det P"]) == pytest.approx(np.linalg.det(np.array(found["P"], dtype=float)))


@pytest.mark.parametrize("name", ["3", "4", "5"])
def test_the_stated_time_is_a_root_of_the_stated_equation(name):
    derivation = derived(name)
    time = re.search(r"t\* = ([\d.]+) \(certified\)", derivation.text())[1]
    assert abs(on_the_page(derivation, {sb.t: Rational(time)})["det P"]) < 1e-17
    assert float(time) == pytest.approx(sb.integrate(STARTS[name]).blowup_time)


def test_the_released_names_keep_their_entries():
    derivation = derived("4")
    names = {x["name"] for step in derivation.to_dict()["steps"] for x in step["formulas"]}
    for name in ("X_0", "S", "A", "X(t)"):
        assert name in names and isinstance(derivation[name], sympy.MatrixBase)


def test_the_conclusion_in_every_format():
    derivation = sb.derive([[1, -4], [-1, 1]], model="x2")
    assert (derivation.time, derivation["t*"]) == (Rational(1, 3), Rational(1, 3))
    assert derivation.to_dict()["outcome"]["factions"] == [["1"], ["2"]]
    for shown in (derivation.text(), derivation.latex(), derivation._repr_markdown_()):
        assert "0.33333333333333333333" in shown
        assert shown.endswith("Faction 2: 1 agent: 2.")


@pytest.mark.parametrize("start", [[[-1, 0], [0, -2]], [[0, 0], [0, 0]]])
def test_the_conclusion_without_a_blow_up(start):
    assert "Blow-up time: never (certified)." in sb.derive(start).text()
