"""Files whose entries hold symbols and constants."""

import pytest
import sympy

import symbolic_balance as sb

a, b = sympy.symbols("a b", real=True)
FAMILY = [[a, 2 * a - b], [sympy.sqrt(2), 1]]


@pytest.mark.parametrize(
    "text",
    [
        "a,2*a - b\nsqrt(2),1",
        "a, 2*a - b\nsqrt(2), 1",
        "a;2*a-b\nsqrt(2);1,0",
        "a\t2*a - b\nsqrt(2)\t1",
        "a 2*a-b\nsqrt(2) 1",
        "A family\n\na,2*a-b\nsqrt(2),1",
        ",Ann,Bob\nAnn,a,2*a-b\nBob,sqrt(2),1",
        ",a,b\na,a,2*a-b\nb,sqrt(2),1",
        "Ann,Bob\na,2*a-b\nsqrt(2),1",
        "[[a, 2*a - b], [sqrt(2), 1]]",
        "Matrix([\n[a, 2*a - b],\n[sqrt(2), 1]])",
        "[a 2*a-b; sqrt(2) 1]",
        "source,target,weight\na,a,a\na,b,2*a-b\nb,a,sqrt(2)\nb,b,1",
        "x x a\nx y 2*a-b\ny x sqrt(2)\ny y 1",
        "*Vertices 2\n*Matrix\na 2*a-b\nsqrt(2) 1",
        "*Vertices 2\n*Arcs\n1 1 a\n1 2 2*a-b\n2 1 sqrt(2)\n2 2 1",
    ],
)
def test_an_expression_is_an_entry_and_no_label(read, text):
    assert read(text, symbols=("a", "b")).tolist() == FAMILY


def test_a_first_row_of_symbols_is_no_header(read):
    assert read("a,b\nb,a", symbols="a,b").tolist() == [[a, b], [b, a]]
    assert read("a,b,a\n1,2,3\n4,5,6", symbols="a,b").size == 3
    assert read("a", symbols="a").tolist() == [[a]]


def test_constants_need_no_names_but_need_the_option(read):
    assert read("1,pi\n0,1", symbols=()).tolist() == [[1, sympy.pi], [0, 1]]
    with pytest.raises(sb.InputError, match="'pi' is not a number"):
        read("1,pi\n0,1")


@pytest.mark.parametrize(
    "text",
    [
        "0,sqrt(2)\nsqrt(2),1",
        "0,-sqrt(2)\nsqrt(2),0",
        "pi,2*pi\n2*pi,1",
        "1,sqrt(2),pi/3\nsqrt(2),0,1\npi/3,1,0",
    ],
)
def test_without_the_option_constants_are_no_labels_either(read, text):
    size = len(text.splitlines())
    with pytest.raises(sb.InputError, match="is not a number"):
        read(text)
    assert read(text, symbols=()).size == size
    assert read(text, labels="both").size == size - 1


@pytest.mark.parametrize("text", [",E,pi\nE,1,2\npi,3,4", "0,E,Epi\nE,1,2\nEpi,3,4"])
def test_an_agent_may_have_the_name_of_a_constant(read, text):
    assert read(text).tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1,a+c\n0,1", {}, "Row 1, column 2.*'c'"),
        ("x y a\nx y 2*a", {"duplicates": "max"}, "Only rational"),
        ("source,target,weight,sign\nx,y,a,-1", {}, "Only rational"),
    ],
)
def test_expressions_are_not_computed_with(read, text, options, message):
    with pytest.raises(sb.InputError, match=message):
        read(text, symbols="a", **options)


@pytest.mark.parametrize(
    "text", ["a,sqrt(2)\npi,b", "a,b,0\n-b,a,1\n0,1,2", "a,-a\n-a,a", "a,2*b\nb^2,c", "a,pi/3\nb,c"]
)
def test_a_square_of_formulas_is_no_edge_list(read, text):
    with pytest.raises(sb.InputError, match="is not a number"):
        read(text)
    assert read(text, symbols="a,b,c").size == len(text.splitlines())
    assert read(text, format="edgelist").read_as.startswith("edge list")


@pytest.mark.parametrize("text", ["HLA-A*02,CD8\nCD8,a-b", "sin(x),cos(x)\ncos(x),x\nx,sin(x)"])
def test_odd_names_are_still_agents(read, text):
    assert read(text).size == 3
