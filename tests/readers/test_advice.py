"""An option that a note or an error spells out works on the file that it was given for."""

import io
import re
import shlex

import pandas
import pytest

import symbolic_balance as sb

WORDS = "chooses|one|and|or|say|subtracts?|also|kept|gave|gives|changes"
FLAG = (
    r"--(?:undirected|duplicates sum|(?:format|labels|decimal|missing|weight|sign|ends|where|layer"
    rf"|negative-layer) (?!(?:{WORDS})\b)(?:'[^']*'|[^\s]*[^\s.,;]))"
)
TIES = "source,target,"


def advice(message):
    for flags in re.findall(f"{FLAG}(?: {FLAG})*", message):
        options = {}
        for flag in re.findall(FLAG, flags):
            name, value = [*shlex.split(flag), True][:2]
            name = name[2:].replace("-", "_")
            options[name] = [*options.get(name, []), value] if name == "where" else value
        yield options


@pytest.mark.parametrize(
    "text",
    [
        "id,group1,group2,sign\n1,7,8,1\n2,8,9,-1\n3,7,9,-1",
        "id,p,q\n1,7,8\n2,8,9\n3,7,9\n4,9,6",
        "student,peer,liking\n1,2,1\n2,3,-1\n3,1,-1",
        "student,peer\nAnn,Bob\nBob,Cy\nCy,Ann",
        "1,1,3,1\n2,2,3,1\n3,3,2,-1\n4,1,2,1",
        "1,2,3\n4,5,6",
        "1,2,3\n1,5,6",
        "7,9\n1,2\n3,5",
        "a,b,1\nb,c,\nc,a,2",
        "a,b,2,1990\na,b,-1,1991\nb,c,1,1990",
        "a pp b\nb pd c",
        "1\t1,234\n2\t3",
        TIES + "weight,net effect\na,b,2,5\nb,c,1,-4",
        TIES + "weight,mood\na,b,-2,true\nb,c,1,false",
        TIES + "weight,mood\na,b,2,yes\nb,c,1,no",
        TIES + "weight,mode\na,b,2,activates\nb,c,1,represses\nc,a,1,unknown",
        TIES + "weight,colour\na,b,2,dark green\nb,c,1,red",
        TIES + "liking,sign\na,b,2,1\nb,c,3,-1",
        TIES + "sign\na,b,1\nb,c,2",
        TIES + "conflict\na,b,0\nb,c,1",
        TIES + "weight,sign\na,b,2,P\nb,c,1,N",
        TIES + "like,dislike\na,b,2,0\nb,c,1,4",
        TIES + "weight,wave\na,b,1,1\nb,c,2,2",
    ],
)
def test_each_option_that_is_suggested_gives_a_matrix(read, text):
    try:
        message = " ".join(read(text).notes)
    except sb.InputError as error:
        message = str(error)
    suggested = list(advice(message))
    assert suggested
    for options in suggested:
        assert read(text, **options).size > 1


@pytest.mark.parametrize(
    "command", [["analyze"], ["derive"], ["sweep", "--shift", "0,1", "--model", "xxt"]], ids=str
)
def test_the_commands_take_the_options(cli, command):
    text = "year,p,q,size,mood\n1990,b,a,9,1\n1991,a,b,2,-7\n1991,b,a,2,-3"
    flags = ["--ends", "q,p", "--sign", "mood", "--weight", "size", "--where", "year=1991"]
    result = cli(command[0], "-", *command[1:], *flags, stdin=text)
    assert result.returncode == 0, result.stderr
    shown = " ".join((result.stdout + result.stderr).split())
    assert "--where kept 2 of 3 ties" in shown
    assert "signs from 'mood', from 'q' to 'p'" in shown


def test_a_pivot_table_is_not_advised_to_be_matched_by_position():
    ties = pandas.DataFrame({"source": list("aab"), "target": list("bcc"), "weight": [1, -1, 2]})
    pivot = ties.pivot(index="source", columns="target", values="weight").fillna(0)
    for source in (pivot, io.StringIO(pivot.to_csv())):
        with pytest.raises(sb.InputError, match="different agents") as caught:
            sb.read(source)
        assert "to_numpy" not in str(caught.value) and "--labels" not in str(caught.value)
    assert sb.read(pivot.stack()).tolist() == [[0, 1, -1], [0, 0, 2], [0, 0, 0]]


def test_the_ties_of_a_negative_layer_are_counted():
    text = io.StringIO("source,target,layer\na,b,P\nb,c,N\nc,a,N\n")
    assert ", 3 ties," in sb.read(text, layer="P", negative_layer="N").read_as
