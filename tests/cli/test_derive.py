"""The ``derive`` command."""

import json

import pytest
import sympy
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app
from symbolic_balance.symbolic.paper import scalar
from symbolic_balance.symbolic.topics import TOPICS

FOUR = "1,2,0,1\n0,1,3,0\n-1,0,2,2\n1,1,0,0\n"


def run(*arguments, stdin=None):
    return CliRunner().invoke(app, ["derive", *map(str, arguments)], input=stdin)


def test_the_list_of_topics():
    assert [line.split()[0] for line in run().stdout.splitlines()[1:6]] == list(TOPICS)
    assert [topic["topic"] for topic in json.loads(run("--json").stdout)["topics"]] == list(TOPICS)


@pytest.mark.parametrize(("topic", "count"), [("scalar", 1), ("block", 2), ("jordan", 1)])
def test_without_a_model_all_that_apply(topic, count):
    assert len(json.loads(run(topic, "--json").stdout)["derivations"]) == count


def test_a_file_through_json(tmp_path):
    (tmp_path / "m.csv").write_text(",Ann,Bob,Cy\nAnn,0.1,4,0\nBob,1,1,-2\nCy,1,0,1/3\n")
    result = run(tmp_path / "m.csv", "--json")
    document = json.loads(result.stdout)
    assert document["agents"] == ["Ann", "Bob", "Cy"]
    for derivation in document["derivations"]:
        (model,) = derivation["models"]
        formula = sympy.Matrix(derivation["solution"])
        assert formula.subs(sb.t, 0)[0, 0] == sympy.Rational(1, 10)
        (expected,) = sb.integrate(sb.read(tmp_path / "m.csv"), model, times=[0.1]).values
        assert list(map(float, formula.subs(sb.t, 0.1))) == pytest.approx(list(expected.flat))
    assert [d["models"] for d in document["derivations"]] == [["x2"], ["xxt"]]
    assert document["derivations"][0]["jordan"][0]["block_sizes"] == [1]


def test_reading_options_and_standard_input():
    arguments = ("-", "--format", "edgelist", "--undirected", "--model", "x2", "--json")
    (derivation,) = json.loads(run(*arguments, stdin="a b 2\n").stdout)["derivations"]
    assert sympy.Matrix(derivation["solution"]).subs(sb.t, 0) == sympy.Matrix([[0, 2], [2, 0]])


def test_one_model_past_its_limit_is_left_out(tmp_path):
    rows = [",".join(str((i * i + 3 * j) % 5) for j in range(7)) for i in range(7)]
    (tmp_path / "m.csv").write_text("\n".join(rows))
    result = run(tmp_path / "m.csv", "--json")
    assert [d["models"] for d in json.loads(result.stdout)["derivations"]] == [["x2"]]
    assert "Left out X' = X X^T" in result.stderr
    assert isinstance(run(tmp_path / "m.csv", "--model", "xxt").exception, sb.LimitError)


def test_an_unknown_subject_exits_with_2(cli):
    result = cli("derive", "nothing.csv")
    assert (result.returncode, result.stdout) == (2, "")
    assert "neither a topic nor a file" in result.stderr


@pytest.mark.parametrize(
    "arguments", [("block", "--latex", "--json"), ("block", "--undirected"), ("--size", 3)]
)
def test_options_that_do_not_fit(arguments):
    assert isinstance(run(*arguments).exception, sb.InputError)


def test_a_failed_check_exits_with_1(monkeypatch):
    monkeypatch.setattr(scalar, "elapsed_time", lambda: 1 / scalar.x - 1 / scalar.x0)
    result = run("scalar")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "check that X' = X X failed" in result.stderr


def test_it_ends_with_the_time_and_the_factions():
    lines = run("-", "--model", "xxt", stdin=",Ann,Bob\nAnn,1,-4\nBob,-1,1\n").stdout.splitlines()
    assert "Blow-up time: t* = 0.26992785752338894887 (certified). Exactly:" in lines
    assert "     t* = 2*atan(3/7)/3" in lines
    assert lines[-2:] == ["Faction 1: 1 agent: Ann.", "Faction 2: 1 agent: Bob."]


@pytest.mark.parametrize(("flags", "entry"), [((), "X(t)[1,1]"), (("--latex",), "]_{1,1}")])
def test_the_entries_come_on_request(flags, entry):
    assert entry not in run("-", "--model", "xxt", *flags, stdin=FOUR).stdout
    assert entry in run("-", "--model", "xxt", "--full", *flags, stdin=FOUR).stdout


def test_symbols_and_constants_in_a_file():
    result = run("-", "--symbols", "a,b", "--json", stdin="a,sqrt(2)\n-pi/3,b^2\n")
    a, b = sympy.symbols("a b")
    for derivation in json.loads(result.stdout)["derivations"]:
        start = sympy.Matrix(derivation["solution"]).subs(sb.t, 0)
        assert start == sympy.Matrix([[a, sympy.sqrt(2)], [-sympy.pi / 3, b**2]])
        assert derivation["conclusion"][0]["formulas"][0]["name"] == "t*"


@pytest.mark.parametrize(("text", "hinted"), [("a,b\nb,a\n", True), ("Anna,Bo\nBo,Anna\n", False)])
def test_letters_that_are_read_as_agents_get_a_hint(text, hinted):
    result = run("-", stdin=text)
    assert result.exit_code == 0
    assert ("give --symbols" in result.stderr) is hinted


def test_constants_need_no_symbol():
    result = run("-", "--symbols", "", "--model", "xxt", stdin="sqrt(3),1\n-1,sqrt(3)\n")
    assert "     t* = pi/6" in result.stdout.splitlines()


@pytest.mark.parametrize(
    ("flags", "text", "remedy"),
    [
        ((), "1,2,e\n0,1,3\n-1,1,2\n", "give --symbols"),
        ((), "1,e\n-e,2\n", "give --symbols"),
        ((), "a,sqrt(2)\npi,b\n", "give --symbols"),
        (("--symbols", "a"), "a,1\n2,b\n", "add it to the symbols"),
        (("--symbols", "a"), "a,1\n2,a.evalf()\n", "out of place"),
        (("--symbols", "a"), "a,1\n2,9^9^9\n", "1,000 digits"),
        (("--symbols", "t"), "t,1\n2,1\n", "Rename it"),
    ],
)
def test_a_file_with_symbols_that_cannot_be_read(flags, text, remedy):
    error = run("-", *flags, stdin=text).exception
    assert isinstance(error, sb.InputError) and remedy in str(error)
