"""Derivations as users see them: in Python and in a notebook."""

import json
import pickle
import re

import pytest
import sympy
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app
from symbolic_balance.matrix import LabelledMatrix
from symbolic_balance.symbolic.topics import TOPICS

PAIRS = [(name, model) for name, topic in TOPICS.items() for model in topic.models]
LABELS = (r"\input{x}$%&#_^~", "<b>`{order}`\x1b[2J*a*")


def run(*arguments):
    return CliRunner().invoke(app, ["derive", *map(str, arguments)])


def assert_well_formed(latex):
    bare = re.sub(r"\\[\\{}$%&#_]", "", latex)
    assert bare.count("{") == bare.count("}")
    assert bare.count("$") % 2 == 0
    assert bare.count(r"\left") == bare.count(r"\right")
    assert sorted(re.findall(r"\\begin(\{\w+\})", bare)) == sorted(
        re.findall(r"\\end(\{\w+\})", bare)
    )
    assert not {"%", "#", "`"} & set(bare.replace("`{order}`", "").replace("`order`", ""))


@pytest.mark.parametrize(("topic", "model"), PAIRS)
def test_every_topic_in_every_format(topic, model):
    derivation = sb.derive(topic, model=model)
    assert run(topic, "--model", model).stdout == f"{derivation}\n"
    assert run(topic, "--model", model, "--latex").stdout == f"{derivation.latex()}\n"
    assert_well_formed(derivation.latex())
    (document,) = json.loads(run(topic, "--model", model, "--json").stdout)["derivations"]
    assert model in document["models"]
    assert len(document["steps"]) == len(derivation.steps) > 2
    assert derivation._repr_markdown_().count("$$") > 4
    assert pickle.loads(pickle.dumps(derivation)).latex() == derivation.latex()


SIZED = [name for name, topic in TOPICS.items() if topic.sizes]


@pytest.mark.parametrize("end", ["smallest", pytest.param("largest", marks=pytest.mark.slow)])
@pytest.mark.parametrize("topic", SIZED)
def test_the_ends_of_the_sizes(topic, end):
    size = 1 if end == "smallest" else TOPICS[topic].sizes[1]
    rows = size * (2 if topic == "complex-jordan" else 1)
    derivation = sb.derive(topic, size=size)
    assert derivation.solution.shape == (rows, rows)
    assert derivation.to_dict()["solution"]


@pytest.mark.parametrize("topic", SIZED)
def test_past_the_largest_size(topic):
    largest = TOPICS[topic].sizes[1]
    with pytest.raises(sb.LimitError, match=f"from 1 to {largest}"):
        sb.derive(topic, size=largest + 1)


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        ("jordon", {}, "The topics are scalar"),
        ("jordan", {"model": "xxt"}, "use x2"),
        ("jordan", {"size": 0}, "from 1 to"),
        ("jordan", {"size": 2.5}, "whole number"),
        ("scalar", {"size": 2}, "Leave the size out"),
        ("scalar", {"model": "x3"}, "Unknown model"),
        ([[1]], {"size": 2}, "its own size"),
        ([[1, 2]], {}, "not square"),
    ],
)
def test_bad_requests(subject, options, message):
    with pytest.raises(sb.InputError, match=message):
        sb.derive(subject, **options)


def test_labels_stay_text():
    derivation = sb.derive(LabelledMatrix(LABELS, sympy.matrix2numpy(sympy.diag(1, 2), float)))
    assert derivation.agents == LABELS
    assert "\x1b" not in derivation.text() + derivation.latex() + derivation._repr_markdown_()
    assert r"\textbackslash{}input\{x\}\$\%\&\#\_" in derivation.latex()
    assert r"\input" not in derivation.latex() + derivation._repr_markdown_()
    assert not re.search(r"<b>|`|\*a\*", derivation._repr_markdown_())
    assert_well_formed(derivation.latex())


def test_a_symbol_name_stays_text():
    assert r"\input" not in sb.derive([[sympy.Symbol(r"\input{x}")]]).latex()


def test_the_shown_abbreviations_spell_out_to_the_solution():
    derivation = sb.derive([[1, 2, 0, 1], [0, 1, 3, 0], [-1, 0, 2, 2], [1, 1, 0, 0]])
    shown = derivation["X(t)"]
    assert len(shown.free_symbols) > 1
    while names := shown.free_symbols - {sb.t}:
        shown = shown.xreplace({name: derivation[str(name)] for name in names})
    time = {sb.t: sympy.Rational(1, 10)}
    assert (
        abs(shown[0, 1].evalf(30, subs=time) - derivation.solution[0, 1].evalf(30, subs=time))
        < 1e-25
    )
