import json
from fractions import Fraction

import pytest
from typer.testing import CliRunner

import symbolic_balance as sb
from symbolic_balance.cli.app import app


def analyze(*arguments, stdin=None):
    arguments = ["analyze", *map(str, arguments)]
    return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)


def test_the_json_of_a_set():
    document = json.loads(analyze("--example", "random", "--radius", "0.0073", "--json").stdout)
    found = document["models"]["xxt"]
    assert (document["radius"], found["blowup_time"], found["digits"]) == ("0.0073", "0.20", 2)
    assert (found["undecided"], found["balanced"], found["blows_up"]) == (["10"], None, True)
    for shift in ("-0.0073", "0.0073"):
        time = sb.solve(sb.example("random"), shift=shift).blowup_time()
        assert Fraction(found["lower"]) < time < Fraction(found["upper"])


def test_a_set_in_which_only_some_blow_up(tmp_path):
    files = ["--plot", tmp_path / "a.png", "--csv", tmp_path / "a.csv"]
    run = analyze("-", "--radius", "0.1", "--model", "x2", *files, stdin="1 1\n-0.01 1\n")
    assert "if ever" in run.stdout and "Only some" in run.stderr
    assert "undecided" in (tmp_path / "a.csv").read_text() and (tmp_path / "a.png").exists()
    found = json.loads(analyze("-", "--radius", "2", "--json", stdin="1\n").stdout)["models"]["x2"]
    assert (found["blows_up"], found["upper"], found["limit_rank"]) == (None, None, None)


def test_the_witness_of_a_margin_can_be_solved():
    run = analyze("--example", "random", "--margin", "--model", "xxt", "--json")
    found = json.loads(run.stdout)["models"]["xxt"]
    assert Fraction(found["margin"]["lower"]) < Fraction(found["margin"]["upper"]) < 0.0073
    assert found["margin"]["agent"] in found["factions"][1]
    assert found["margin"]["agent"] in sb.solve(found["margin"]["witness"]).outcome().factions[0]


def test_a_model_without_sides_has_no_margin():
    models = json.loads(analyze("-", "--margin", "--json", stdin="1 2\n-3 -1\n").stdout)["models"]
    assert models["x2"]["margin"] is None and "no margin" in models["x2"]["notes"][-1]
    assert models["xxt"]["margin"]["agent"]


def test_absent_ties_stay_absent():
    options = ["-", "--radius", "0.1", "--json", "--ties-only"]
    document = json.loads(analyze(*options, stdin="1 0\n0 0\n").stdout)
    assert document["models"]["xxt"]["neutral"] == ["2"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--radius", "-1"], "negative"),
        (["--radius", "wide"], "Bad --radius"),
        (["--ties-only"], "Add --radius"),
        (["--radius", "1", "--certificate", "proof.json"], "makes a set"),
        (["--csv", "same", "--certificate", "same"], "one name"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(sb.InputError, match=words):
        analyze("--example", "random", *options)
