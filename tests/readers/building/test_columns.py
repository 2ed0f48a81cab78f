"""Which column is the weight or the sign, ``where``, and the word on each column left unused."""

import pytest

import symbolic_balance as sb


def table(names, first, second):
    return f"source,target,{names}\na,b,{first}\nb,c,{second}"


@pytest.mark.parametrize(
    ("name", "friendly", "hostile"),
    [
        ("interaction", "activation", "inhibition"),
        ("effect", "Up-regulates", "down-regulates"),
        ("type", "ally", "enemy"),
        ("x", "+", "-"),
        ("x", "->", "-|"),
        ("trust", "1", "-1"),
        ("sign", "true", "false"),
        ("positive", "TRUE", "FALSE"),
        ("is_negative", "0", "1"),
        ("hostile", "no", "yes"),
        ("is_stimulation,is_inhibition", "1,0", "0,1"),
        ("is_stimulation,is_inhibition", "True,False", "False,True"),
    ],
)
def test_signs_are_found_with_a_weight_and_without(read, spelled, name, friendly, hostile):
    text = table(f"weight,{name}", f"2,{friendly}", f"0.5,{hostile}")
    assert spelled(read(text)) == "a>b:2 b>c:-1/2"
    assert spelled(read(text, sign="none")) == "a>b:2 b>c:1/2"
    assert spelled(read(table(name, friendly, hostile))) == "a>b:1 b>c:-1"


def test_who_is_no_friend_may_be_a_stranger(read, spelled, noted):
    text = table("friend", "true", "false")
    assert spelled(read(text)) == "a>b:1"
    assert noted(read(text), "--sign friend")
    assert spelled(read(text, sign="friend")) == "a>b:1 b>c:-1"


def test_sign_takes_only_the_signs_of_a_column(read, spelled):
    assert spelled(read(table("weight,trust", "2,5", "3,-4"), sign="trust")) == "a>b:2 b>c:-3"


def test_words_that_are_not_known_can_be_given_their_signs(read, spelled):
    text = table("weight,effect", "2,aktiviert", "3,hemmt")
    assert spelled(read(text, layer="aktiviert", negative_layer="hemmt")) == "a>b:2 b>c:-3"


def test_one_column_is_subtracted_from_another(read, spelled):
    text = table("positive,negative", "2.5,0", "0.1,1")
    with pytest.raises(sb.InputError, match="--layer positive --negative-layer negative"):
        read(text)
    assert spelled(read(text, layer="positive", negative_layer="negative")) == "a>b:5/2 b>c:-9/10"


@pytest.mark.parametrize(
    "cells",
    [("5", "-4"), ("0.1", "0.2"), ("0", "1"), ("x", "y"), ("x", "x"), ("true", "false"), ("7", "")],
)
def test_an_unused_column_is_named(read, spelled, noted, cells):
    matrix = read(table("weight,affect", f"2,{cells[0]}", f"3,{cells[1]}"))
    assert spelled(matrix) == "a>b:2 b>c:3"
    assert noted(matrix, "affect")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("weight,x,y", "1,+,-", "2,-,+"), "signs may be in any of: x, y.*--sign"),
        (table("weight,mode", "1,binds", "2,inhibits"), "--where mode=inhibits"),
    ],
)
def test_signs_that_are_in_doubt_are_refused(read, text, message):
    with pytest.raises(sb.InputError, match=message):
        read(text)


YEARS = "c1,c2,year,sign\n2,20,1990,1\n2,70,1990,-1\n2,20,1991,-1\n20,365,1991,1\n70,2,1992,1"


@pytest.mark.parametrize("where", [{"year": 1991}, {"Year": 1991.0}, "year=1991", ["3=1991"]])
def test_where_keeps_the_ties_and_the_agents_of_one_year(read, spelled, where):
    matrix = read(YEARS, where=where)
    assert (matrix.labels, spelled(matrix)) == (("2", "20", "365"), "20>365:1 2>20:-1")


def test_values_of_one_name_are_alternatives_and_names_must_all_fit(read, spelled):
    assert spelled(read(YEARS, where={"year": [1991, 1992], "sign": 1})) == "20>365:1 70>2:1"


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (None, "conflicting.*--where year=1990"),
        ({"year": 1989}, "No tie has '1989'.*1990, 1991, 1992"),
        ({"wave": 1}, "no 'wave'.*year, sign"),
        ({"year": 1992, "sign": -1}, "all of --where"),
        ("year", "NAME=VALUE"),
    ],
)
def test_where_says_what_it_could_keep(read, where, message):
    with pytest.raises(sb.InputError, match=message):
        read(YEARS, where=where)
