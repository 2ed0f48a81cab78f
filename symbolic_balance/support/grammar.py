"""Entries such as ``2*a - sqrt(2)/3``, parsed by a small closed grammar and never run as code.

::

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom [("^" | "**") signed]
    atom    = decimal | symbol | "pi" | "E" | [function] "(" sum ")"

sympy simplifies as it builds, and it misjudges the sign of some constants that are nearly zero.
The grammar leaves it none to judge: an exponent is rational, a function takes a plain argument,
and no root is taken of a product with a factor such as ``sqrt(2) - 1.4142``.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.support.scalars import as_entry, parse_number
from symbolic_balance.support.text import listed, quoted
from symbolic_balance.support.turns import sympy_turn

MAX_LENGTH = 200  # characters
MAX_DEPTH = 12  # of brackets and exponents within each other
MAX_DEGREE = 100  # in the symbols and constants, were everything multiplied out
MAX_DIGITS = 1_000  # of any numerator or denominator on the way
MAX_ROOT = 6  # the highest root
MAX_RADICAND_DIGITS = 30  # sympy tries to factor a number under a root
MAX_ARGUMENT = 1_000  # the size of a number in the argument of a function
MAX_SYMBOLS = 25

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan")
CONSTANTS = ("pi", "E")

_NAME = r"[^\W\d_]\w{0,19}"
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\w+|\*\*|\S")
_EXAMPLE = "Write it like 2*a - sqrt(2)/3 or pi^2."


def symbol_names(symbols: str | Iterable[Any]) -> tuple[str, ...]:
    """The checked names in ``"a,b"``, or in a list of names or sympy symbols."""
    if isinstance(symbols, str):
        symbols = symbols.replace(",", " ").split()
    elif not isinstance(symbols, Iterable):
        symbols = [symbols]
    names = tuple(dict.fromkeys(map(str, symbols)))
    for name in names:
        if not (re.fullmatch(_NAME, name) and name.isidentifier()):
            raise InputError(
                f"{quoted(name)} cannot name a symbol. Use a letter and then up to 19 letters, "
                "digits or underscores, as in a,b or x_1."
            )
        if name in FUNCTIONS + CONSTANTS:
            raise InputError(f"{quoted(name)} has a meaning already. Leave it out of the symbols.")
    if len(names) > MAX_SYMBOLS:
        raise LimitError(f"There may be {MAX_SYMBOLS} symbols, not {len(names):,}. Fix some.")
    return names


def parse_expression(text: str, symbols: str | Iterable[Any] = ()) -> Any:
    """An exact number, or a sympy expression in which the symbols are real.

    >>> parse_expression("0.1*a^2 - sqrt(8)", "a,b"), parse_expression("(1 + 0.5)/9")
    (a**2/10 - 2*sqrt(2), Fraction(1, 6))
    """
    names = symbol_names(symbols)
    try:
        return parse_number(text)
    except LimitError:
        raise
    except InputError:
        pass
    try:
        if len(text) > MAX_LENGTH:
            raise LimitError(f"An expression may have {MAX_LENGTH} characters. Shorten it.")
        with sympy_turn():
            return as_entry(_Parser(text, names).whole())
    except InputError as error:
        raise type(error)(f"Cannot read {quoted(text)}. {error}") from None
    except (ArithmeticError, ValueError):  # sympy's factoring fails on some numbers
        raise InputError(f"sympy fails on {quoted(text)}. Give it as a decimal.") from None


class _Parser:
    """Recursive descent, with a method for each rule."""

    def __init__(self, text: str, names: tuple[str, ...]) -> None:
        import sympy

        self._sympy = sympy
        self._names = names
        self._tokens = ["", *reversed(_TOKEN.findall(text.replace("−", "-")))]
        self._depth = 0

    def whole(self) -> Any:
        value = self._sum()
        self._expect("")
        return value

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def _expect(self, wanted: str) -> None:
        if self._take(wanted) is None:
            raise _unexpected(self._tokens[-1])

    def _sum(self) -> Any:
        value = self._product()
        while sign := self._take("+", "-"):
            term = self._product()
            value = _within_limits(value + term if sign == "+" else value - term)
        return value

    def _product(self) -> Any:
        value = self._signed()
        while operator := self._take("*", "/"):
            factor = self._signed()
            if operator == "/":
                factor = _power(factor, self._sympy.S.NegativeOne)
            value = _within_limits(value * factor)
        return value

    def _signed(self) -> Any:
        if self._depth > MAX_DEPTH:
            raise LimitError(f"Brackets and exponents may be {MAX_DEPTH} deep. Simplify it.")
        self._depth += 1
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign == "-"
        value = self._atom()
        if self._take("^", "**"):
            value = _power(value, self._signed())
        self._depth -= 1
        return -value if is_negative else value

    def _atom(self) -> Any:
        token = self._tokens[-1]
        if token == "(":
            return self._bracketed()
        self._tokens.pop()
        if token in self._names:
            return self._sympy.Symbol(token, real=True)
        if token in CONSTANTS:
            return getattr(self._sympy, token)
        if token == "sqrt":
            return _power(self._bracketed(), self._sympy.S.Half)
        if token in FUNCTIONS:
            return _applied(getattr(self._sympy, token), self._bracketed())
        if re.match(r"\.?[0-9]", token):
            return _within_limits(self._sympy.Rational(Fraction(parse_number(token))))
        if token.isidentifier():
            known = listed([*self._names, *CONSTANTS, *FUNCTIONS], MAX_SYMBOLS + 8)
            raise InputError(
                f"{quoted(token)} is unknown: the names are {known}. If it is a symbol, add it "
                "to the symbols: --symbols names them for derive, and --vary for sweep."
            )
        raise _unexpected(token)

    def _bracketed(self) -> Any:
        self._expect("(")
        value = self._sum()
        self._expect(")")
        return value


def _unexpected(token: str) -> InputError:
    fault = f"{quoted(token)} is out of place." if token else "It ends too soon."
    return InputError(f"{fault} {_EXAMPLE}")


def _power(base: Any, exponent: Any) -> Any:
    if not exponent.is_Rational:
        raise InputError("An exponent must be a rational number. For a power of E, write exp(a).")
    if base == 0 and exponent <= 0:
        raise InputError("It divides by zero, or has 0^0. Give a finite real number.")
    # Before the power is computed. The bound on bits is loose, and the exact one follows.
    if abs(exponent) * max(map(_bits, _numbers(base)), default=1) > 8 * MAX_DIGITS:
        raise _too_long()
    _check_degree(abs(exponent) * _degree(base))
    if exponent.q > 1:
        _check_root(base, exponent)
        if base.is_Rational and base < 0:
            raise InputError("It takes a root of a negative number. Put the sign in front.")
        if not base.is_Add and not all(map(_is_plain, _sums(base))):
            raise InputError(
                "Under a root, a sum with irrational constants may not be part of a product or "
                "a power. Multiply it out, or take the root of each factor."
            )
    return _within_limits(base**exponent)


def _applied(function: Any, argument: Any) -> Any:
    from sympy import exp, log, pi

    if not (_is_plain(argument) or (argument / pi).is_Rational):
        raise InputError(
            f"The argument of {function} may be a rational multiple of pi, or be made of "
            "rational numbers and symbols alone. Give the entry as a decimal."
        )
    if function is log:
        if argument.is_number and argument.as_coeff_Mul()[0] <= 0:
            raise InputError("The argument of log must be positive.")
    elif any(abs(number) > MAX_ARGUMENT for number in _numbers(argument)):
        remedy = "Rescale the matrix." if function is exp else "Reduce the angle."
        raise LimitError(f"A number in {function}(...) may be up to {MAX_ARGUMENT:,}. {remedy}")
    return _within_limits(function(argument))


def _within_limits(value: Any) -> Any:
    from sympy import Pow, zoo

    if value.has(zoo):
        raise InputError("It is infinite. Give a finite real number.")
    if any(max(abs(number.p), number.q) >= 10**MAX_DIGITS for number in _numbers(value)):
        raise _too_long()
    _check_degree(_degree(value))
    for power in value.atoms(Pow):  # a product merges roots into longer and higher ones
        if power.exp.q > 1:
            _check_root(power.base, power.exp)
    return value


def _check_root(base: Any, exponent: Any) -> None:
    if exponent.q > MAX_ROOT:
        raise LimitError(f"An exponent may have a denominator up to {MAX_ROOT}. Give a decimal.")
    if any(abs(number.p) * number.q > 10**MAX_RADICAND_DIGITS for number in _numbers(base)):
        raise LimitError(
            f"A number under a root may have {MAX_RADICAND_DIGITS} digits, those of its "
            "denominator included. Take a square out of it, or round it."
        )


def _check_degree(degree: Any) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(f"Its degree in symbols and constants may be {MAX_DEGREE}. Lower it.")


def _too_long() -> LimitError:
    return LimitError(f"A number in an expression may have {MAX_DIGITS:,} digits. Rescale it.")


def _degree(value: Any) -> Any:
    if value.is_Add:
        return max(map(_degree, value.args))
    if value.is_Mul:
        return sum(map(_degree, value.args))
    if value.is_Pow:
        return abs(value.exp) * max(_degree(value.base), 1)
    return 0 if value.is_Rational else 1


def _is_plain(value: Any) -> bool:
    """Whether it is a rational function of the symbols, with rational coefficients."""
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return all(map(_is_plain, value.args))
    return bool(value.is_Rational or value.is_Symbol)


def _numbers(value: Any) -> list[Any]:
    return [atom for atom in value.atoms() if atom.is_Rational]


def _sums(value: Any) -> list[Any]:
    return [value] if value.is_Add else [found for part in value.args for found in _sums(part)]


def _bits(number: Any) -> int:
    return max(int(number.p).bit_length(), int(number.q).bit_length())
