"""What was released keeps working. ``python tests/surface.py`` records an addition."""

import pickle
from fractions import Fraction
from pathlib import Path

import pytest
import surface

import symbolic_balance as sb


def test_names_and_arguments_are_as_recorded():
    assert set(surface.names()) == surface.recorded(("name", "member", "argument"))


def test_flags_are_as_recorded():
    assert set(surface.flags()) == surface.recorded("flag")


def test_json_keys_are_as_recorded():
    assert set(surface.json_keys()) == surface.recorded("key")


def test_results_that_the_first_release_pickled_still_open():
    old = pickle.loads(Path(__file__).with_name("results.pickle").read_bytes())
    right = Fraction("0.2699278575233889488747152860062950777013")
    for time in (old["time"], old["solution"].blowup_time()):
        assert time.lower < right < time.upper
        assert str(time.exact) == "2*atan(3/7)/3"
    assert old["outcome"].factions == sb.solve(old["matrix"]).outcome().factions == [["1", "2"], []]
    assert old["closed_form"].subs(sb.t, 0).tolist() == [[1, 4], [1, 1]]
    assert float(old["root"].poly.eval(float(old["root"]))) == pytest.approx(0, abs=1e-12)
    for name in ("outcome", "derivation", "survey", "fixation"):
        assert type(old[name]).__name__.lower() == name and str(old[name])
