"""Which columns are the ends of the ties, and whether a small square is a list of ties at all."""

import pytest

import symbolic_balance as sb

SIGNED = "6>7:-1 7>8:1 7>9:-1 8>9:-1 9>6:1"
TIES = ["7,8,1", "8,9,-1", "7,9,-1", "9,6,1", "6,7,-1"]
NAMED = "Ann>Bob:2 Bob>Cy:-1 Cy>Ann:-3"


def table(header, firsts):
    return header + "\n".join(f"{first},{tie}" for first, tie in zip(firsts, TIES, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        table("id,group1,group2,sign\n", range(1, 6)),
        table("rowid,p,q,liking\n", [101, 102, 105, 107, 120]),
        table("serial,p,q,liking\n", range(5)),
        table("dyad,statea,stateb,sign\n", [708, 809, 709, 906, 607]),
        table("jahr,p,q,sign\n", [1990, 1990, 1991, 1991, 1991]),
        table("id,p,q,sign,comment\n", range(1, 6)).replace("1\n", "1,\n") + ",",
        "\n".join(["sign,group2,group1", *(",".join(x.split(",")[::-1]) for x in TIES)]),
        table("", range(1, 6)),
        table("", range(1_400_000_000, 1_400_000_005)),
        "7\t1\t8\n8\t-1\t9\n7\t-1\t9\n9\t1\t6\n6\t-1\t7",
    ],
)
def test_an_id_a_time_or_a_sign_is_no_end(read, spelled, text):
    assert spelled(read(text)) == SIGNED


@pytest.mark.parametrize(
    "text",
    [
        "wave,student,peer,rating\n1,Ann,Bob,2\n1,Bob,Cy,-1\n1,Cy,Ann,-3",
        "school,student,peer,rating\nA,Ann,Bob,2\nA,Bob,Cy,-1\nB,Cy,Ann,-3",
        "1,Ann,Bob,2\n2,Bob,Cy,-1\n3,Cy,Ann,-3",
        "Ann,2,Bob\nBob,-1,Cy\nCy,-3,Ann",
    ],
)
def test_the_ends_share_their_names(read, spelled, noted, text):
    assert spelled(read(text)) == NAMED
    assert noted(read(text), "--ends")


def test_a_slip_or_a_total_does_not_pass_in_silence(read, noted, ties):
    text = table("id,group1,group2,sign\n", range(1, 6))
    slip = read(text.replace("1,7,8", "1,about 7,8"))
    assert ties(slip)["about 7", "8"] == 1
    assert noted(slip, "about 7")
    assert noted(read(text + "\nTotal,37,39,-1"), "Line 7 was read as a tie")


def test_an_id_before_two_ends_without_weights(read, spelled):
    text = "id,group1,group2\n1,7,8\n2,8,9\n3,7,9\n4,9,6"
    assert spelled(read(text)) == "7>8:1 7>9:1 8>9:1 9>6:1"
    with pytest.raises(sb.InputError, match="--ends id,p or --ends p,q"):
        read(text.replace("group1,group2", "p,q"))


def test_an_id_that_is_an_agent_stays_the_source(read, spelled):
    text = "id,friend,rating\n1,2,1\n2,3,-1\n3,1,-1\n4,1,1"
    assert spelled(read(text)) == "1>2:1 2>3:-1 3>1:-1 4>1:1"


def test_two_pairs_that_fit_are_asked_about(read, spelled):
    text = "class,student,peer,rating\n1,1,2,2\n1,2,3,-1\n1,3,1,-3\n1,2,1,1\n1,3,2,1"
    with pytest.raises(sb.InputError, match="--ends class,student or --ends student,peer"):
        read(text)
    for ends in (("student", "peer"), "STUDENT,peer", (2, 3)):
        assert spelled(read(text, ends=ends)) == "1>2:2 2>1:1 2>3:-1 3>1:-3 3>2:1"


def test_ends_overrules_a_header(read, spelled):
    text = "source,target,witness,weight\na,b,c,-1"
    assert spelled(read(text, ends=("target", "witness"))) == "b>c:-1"


@pytest.mark.parametrize(
    ("ends", "message"),
    [("source,peer", "no column 'peer'.*source, target"), ("1,9", "1 to 3"), ("a", "--ends")],
)
def test_ends_that_are_not_there_are_refused(read, ends, message):
    with pytest.raises(sb.InputError, match=message):
        read("source,target,weight\na,b,1", ends=ends)


@pytest.mark.parametrize("header", ["group1,group2", "student,peer"])
def test_a_header_that_is_unlike_the_names_below(read, header):
    assert read(f"{header}\nAnn,Bob\nBob,Cy\nCy,Ann").labels == ("Ann", "Bob", "Cy")


@pytest.mark.parametrize(
    "text",
    [
        "student,peer,liking\n1,2,1\n2,3,-1\n3,1,-1",
        "u,v,s\n1,2,1\n2,3,-1\n3,1,-1",
        "id,who,whom,liking\n1,2,3,-1\n2,1,2,1\n3,3,1,-1",
    ],
)
def test_a_square_that_is_as_likely_ties_is_asked_about(read, spelled, text):
    with pytest.raises(sb.InputError, match="--format matrix or --format edgelist"):
        read(text)
    assert spelled(read(text, format="edgelist")) == "1>2:1 2>3:-1 3>1:-1"
    assert read(text, format="matrix").coordinates is None


def test_a_diagonal_of_zeros_speaks_for_a_matrix(read):
    assert read("ann,bob,cyd\n0,1,-1\n1,0,-1\n2,1,0").labels == ("ann", "bob", "cyd")


def test_a_column_of_words_speaks_for_ties(read, spelled):
    text = "x,y,liking,note\n7,5,3,old\n2,3,-2,new\n5,4,-1,new"
    assert spelled(read(text)) == "2>3:-2 5>4:-1 7>5:3"
