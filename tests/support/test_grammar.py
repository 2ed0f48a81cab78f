"""The grammar of entries with symbols and constants."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.support.grammar import parse_expression, symbol_names

a, b = sympy.symbols("a b", real=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1*a", a / 10),
        ("-a^2", -(a**2)),
        ("2**3^2", 512),
        ("2^-1", Fraction(1, 2)),
        ("1/2/a", 1 / (2 * a)),
        ("1 − a - -b", 1 - a + b),
        ("1e-3+E", sympy.Rational(1, 1000) + sympy.E),
        ("sqrt(1-a^2)", sympy.sqrt(1 - a**2)),
        ("sqrt(a^2)", abs(a)),
        ("sqrt((5-sqrt(5))/8)", sympy.sin(sympy.pi / 5)),
        ("cos(pi/3)*exp(a+1)", sympy.exp(a + 1) / 2),
        ("8^(1/3)", 2),
    ],
)
def test_values(text, value):
    assert parse_expression(text, "a,b") == value


def test_a_rational_value_is_no_sympy_object():
    assert type(parse_expression("sqrt(1/4)")) is Fraction
    assert Fraction(parse_expression("1e-5000")) == Fraction(1, 10**5000)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too soon"),
        ("(a", "ends too soon"),
        ("a+", "ends too soon"),
        ("2a", "out of place"),
        ("a.real", "out of place"),
        ("sqrt 2", "out of place"),
        ("a²", "out of place"),
        ("c", "unknown"),
        ("__import__('os')", "unknown"),
        ("pi**acosh(1 + 1/10**6)/2", "unknown"),
        ("2^a", "rational"),
        ("1/(a-a)", "zero"),
        ("0*tan(pi/2)", "infinite"),
        ("log(0)", "positive"),
        ("sqrt(-1)", "negative"),
        ("sqrt(1-sqrt(2))", "complex"),
        ("exp(sqrt(2)-1)", "argument"),
        ("sqrt((sqrt(2)-1)^2)", "Multiply it out"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_expression(text, "a,b")


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "((9^99)^99)^99",
        "((a+1)^50+1)^50",
        "pi^1000",
        "sqrt(1e900+1)",
        "sqrt(1e20+1)*sqrt(1e20+3)",
        "2^0.123456789",
        "exp(1e9)",
        "1e9999*a",
        "1e99999999",
        "(" * 20 + "a" + ")" * 20,
        "a+" * 200 + "a",
    ],
)
def test_limits(text):
    with pytest.raises(LimitError):
        parse_expression(text, "a")


def test_symbol_names():
    assert symbol_names("a, b,a") == symbol_names([a, "b"]) == ("a", "b")
    assert symbol_names("") == ()
    for bad in ("pi", "1a", "a-b", "\\input", "a" * 21):
        with pytest.raises(InputError):
            symbol_names(bad)


def test_random_texts_have_the_value_that_mpmath_gives_them():
    mp = mpmath.mp.clone()
    mp.dps = 700
    near = mp.nstr(mp.sqrt(2), 25)
    leaves = {
        "pi": +mp.pi,
        "0.3": mp.mpf("0.3"),
        "7": mp.mpf(7),
        "log(1+1e-25)": mp.log(1 + mp.mpf("1e-25")),
        "(cos(1e-20)-1)": mp.cos(mp.mpf("1e-20")) - 1,
        "(exp(1e-28)-1)": mp.exp(mp.mpf("1e-28")) - 1,
        f"(sqrt(2)-{near})": mp.sqrt(2) - mp.mpf(near),
    }
    draw = random.Random(0)

    def tree(depth):
        if depth == 0:
            return draw.choice(list(leaves.items()))
        (left, x), (right, y) = tree(depth - 1), tree(draw.randrange(depth))
        return draw.choice(
            [
                (f"({left}+{right})", x + y),
                (f"({left}-2*{right})", x - 2 * y),
                (f"({left}*{right})", x * y),
                (f"({left}/{right})", x / y),
                (f"({left}^3)", x**3),
                (f"sqrt({'-' * (x < 0)}{left})", mp.sqrt(abs(x))),
            ]
        )

    def value(part):
        if part.is_Rational:
            return mp.mpf(part.p) / part.q
        if part.is_Atom:
            return {sympy.pi: +mp.pi}[part]
        operations = {"Add": lambda *x: mp.fsum(x), "Mul": lambda *x: mp.fprod(x), "Pow": mp.power}
        name = type(part).__name__
        return (operations.get(name) or getattr(mp, name))(*map(value, part.args))

    read = 0
    for _ in range(120):
        text, expected = tree(3)
        try:
            found = parse_expression(text)
        except InputError:
            continue
        read += 1
        assert abs(value(sympy.S(found)) / expected - 1) < mp.mpf("1e-200"), text
    assert read > 60
