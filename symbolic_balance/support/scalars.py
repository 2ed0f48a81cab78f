"""Single numbers: text and number types to exact values, within the stated limits."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from symbolic_balance.errors import InputError, LimitError
from symbolic_balance.support.text import quoted
from symbolic_balance.support.turns import sympy_turn

# Each stands for exactly its as_integer_ratio(). Decimal is the cheapest to parse and to keep.
Exact = int | float | Decimal | Fraction

MAX_NUMBER_LENGTH = 4_000  # characters; Python refuses to parse integers a little above it
MAX_EXPONENT = 10_000  # of ten; exact arithmetic carries that many digits in every entry
MAX_DIGITS = 100_000  # of a result

_MAX_BITS = math.ceil((MAX_EXPONENT + MAX_NUMBER_LENGTH) * math.log2(10))
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)
_REMEDY = "Write a finite real number, such as -1, 0.25, 1e-3 or 1/3."


@dataclass(frozen=True)
class Interval:
    """An entry that may be any number from ``low`` to ``high``, which differ."""

    low: Fraction
    high: Fraction

    def __abs__(self) -> Any:
        ends = abs(self.low), abs(self.high)
        return _interval(0 if self.low < 0 < self.high else min(ends), max(ends))

    def __mul__(self, factor: Exact) -> Any:
        return _interval(*sorted(end * Fraction(factor) for end in (self.low, self.high)))

    def __lt__(self, other: Any) -> NoReturn:
        raise InputError("An interval stands where one number is needed. Give an exact number.")

    __gt__ = __lt__


def parse_number(text: str) -> Exact:
    """The exact value of a decimal or a fraction.

    >>> Fraction(parse_number("0.1")), parse_number("-1/3")
    (Fraction(1, 10), Fraction(-1, 3))
    """
    if len(text) > MAX_NUMBER_LENGTH:
        raise LimitError(
            f"{quoted(text)} has {len(text):,} characters; a number may have "
            f"{MAX_NUMBER_LENGTH:,}. Round it."
        )
    cleaned = text.strip().replace("−", "-")
    if match := _DECIMAL.fullmatch(cleaned):
        if match[1] and abs(int(match[1])) > MAX_EXPONENT:
            raise _out_of_range(quoted(text))
        return Decimal(cleaned)
    if (match := _FRACTION.fullmatch(cleaned)) and int(match[2]):
        return Fraction(int(match[1]), int(match[2]))
    raise InputError(f"{quoted(text)} is not a number. {_REMEDY}")


def as_entry(value: Any) -> Any:
    """An exact number, an interval, or a sympy expression that is irrational or has symbols.

    Nothing is rounded: a float of any width is its exact binary value, and a ball keeps its radius.
    """
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if type(value) is int:
        return _ratio(value, 1)
    if _is_array_of_one(value):
        return as_entry(value[()])
    if type(value).__name__ == "AccumulationBounds":
        return _interval(as_fraction(value.min, "interval"), as_fraction(value.max, "interval"))
    if hasattr(value, "free_symbols"):
        return _from_sympy(value)
    if type(value).__module__.startswith("flint."):
        return _from_flint(value)
    if hasattr(value, "_mpi_"):
        return _interval(*(_from_binary(end, value) for end in value._mpi_))
    if type(value).__name__ == "timedelta64":  # which numpy counts among the integers
        raise InputError(f"{quoted(value)} is not a number. {_REMEDY}")
    if hasattr(value, "_mpf_") and type(value).__name__ != "mpfr":  # gmpy's spells 0 like NaN
        return _from_mpmath(value)
    if isinstance(value, Decimal):
        return parse_number(str(value))
    if isinstance(value, numbers.Rational):
        return _ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):
        try:
            return _ratio(*value.as_integer_ratio())
        except (ValueError, OverflowError):
            raise InputError(f"{quoted(value)} is not finite. {_REMEDY}") from None
    if isinstance(value, numbers.Complex):
        raise InputError(f"{quoted(value)} is complex, and opinions are real. {_REMEDY}")
    if getattr(value, "dtype", None) == "bool" and getattr(value, "ndim", 1) == 0:
        return int(value)
    raise InputError(f"{quoted(value)} is not a number{_of_type(value)}. {_REMEDY}")


def as_fraction(value: Any, name: str) -> Fraction:
    """An argument that must be a rational number; ``name`` is what the error calls it."""
    try:
        entry = as_entry(value)
    except InputError as error:
        raise type(error)(f"Bad {name}: {error}") from None
    if isinstance(entry, Interval):
        raise InputError(
            f"Bad {name}: {quoted(value)} is an interval, and one exact number is needed. {_REMEDY}"
        )
    if not isinstance(entry, Exact):
        raise InputError(f"Bad {name}: {quoted(value)} is not rational. {_REMEDY}")
    return Fraction(entry)


def as_count(value: Any, name: str, least: int, most: int) -> int:
    """An argument that must be a whole number within limits."""
    if _is_array_of_one(value):
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {quoted(value)}{_of_type(value)}.")
    count = int(value)
    if not least <= count <= most:
        kind = LimitError if count > most else InputError
        raise kind(f"{name} must be from {least:,} to {most:,}, not {quoted(count)}.")
    return count


def as_digits(value: Any) -> int:
    """The number of significant digits that a caller asks for."""
    return as_count(value, "digits", 1, MAX_DIGITS)


def _is_array_of_one(value: Any) -> bool:
    """An array without axes. Not a subclass: a mask or a unit would be lost."""
    return type(value).__name__ == "ndarray" and value.ndim == 0 and value[()] is not value


def _of_type(value: Any) -> str:
    """Names the type of what is refused though it reads as a number."""
    reads_as_one = _DECIMAL.fullmatch(quoted(value).strip("'")) and not isinstance(value, float)
    return f" (its type is {type(value).__name__})" if reads_as_one else ""


def _out_of_range(what: str) -> LimitError:
    return LimitError(
        f"{what} is out of range: exponents run from -{MAX_EXPONENT:,} to {MAX_EXPONENT:,}. "
        "Rescale the matrix; a factor c divides the blow-up time by c."
    )


def _ratio(numerator: int, denominator: int) -> Exact:
    bits = max(numerator.bit_length(), denominator.bit_length())
    if bits > _MAX_BITS:
        raise _out_of_range(f"A number of {bits:,} bits")
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def _interval(low: Exact, high: Exact) -> Any:
    return low if low == high else Interval(Fraction(low), Fraction(high))


def _from_flint(value: Any) -> Any:
    kind = type(value).__name__
    if kind in ("fmpz", "fmpq"):
        return _ratio(int(value.numerator), int(value.denominator))
    if kind == "acb":
        raise InputError(f"{quoted(value)} is complex, and opinions are real. {_REMEDY}")
    if kind not in ("arb", "arf"):
        raise InputError(f"{quoted(value)} is not a number. {_REMEDY}")
    if not value.is_finite():
        raise InputError(f"{quoted(value)} is not finite. {_REMEDY}")

    def exactly(part: Any) -> Fraction:
        mantissa, exponent = map(int, part.man_exp())
        return Fraction(_from_binary((mantissa < 0, abs(mantissa), exponent, 0), value))

    if kind == "arf":
        return exactly(value)
    middle, radius = exactly(value.mid()), exactly(value.rad())
    return _interval(middle - radius, middle + radius)


def _from_mpmath(value: Any) -> Any:
    if type(value).__name__ == "constant":
        return _from_constant(value)
    return _from_binary(value._mpf_, value)


def _from_binary(raw: tuple[Any, ...], value: Any) -> Exact:
    sign, mantissa, exponent, _ = raw
    if not mantissa and exponent:  # mpmath's spelling of NaN and the infinities
        raise InputError(f"{quoted(value)} is not finite. {_REMEDY}")
    if abs(exponent) > _MAX_BITS:
        raise _out_of_range(f"A number with the binary exponent {quoted(exponent)}")
    numerator = -int(mantissa) if sign else int(mantissa)
    return _ratio(numerator << max(exponent, 0), 1 << max(-exponent, 0))


def _from_constant(value: Any) -> Any:
    """mpmath's constants have no value of their own: it depends on the caller's precision."""
    import sympy

    known = {"pi": sympy.pi, "e = exp(1)": sympy.E, "Golden ratio phi": sympy.GoldenRatio}
    if value.name not in known:
        raise InputError(f"Give the constant {quoted(value.name)} as a sympy expression.")
    return known[value.name]


@sympy_turn()
def _from_sympy(value: Any) -> Any:
    import sympy

    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise InputError(f"{quoted(value)} is not a number. {_REMEDY}")
    value = _without_floats(value)
    if value.is_Rational:
        return _ratio(int(value.p), int(value.q))
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        if value.has(sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit):
            raise InputError(f"{quoted(value)} holds an infinity. Evaluate it first, with doit().")
        raise InputError(f"{quoted(value)} is not finite. {_REMEDY}")
    if value.is_real is False or (value.free_symbols and value.has(sympy.I)):
        raise InputError(f"{quoted(value)} is complex, and opinions are real. {_REMEDY}")
    return value


def _without_floats(expression: Any) -> Any:
    """The same tree with each Float's exact value. sympy may not evaluate it: it can be wrong."""
    import sympy

    if isinstance(expression, sympy.Float):
        return sympy.Rational(*_from_mpmath(expression).as_integer_ratio())
    if not expression.has(sympy.Float):
        return expression
    arguments = list(map(_without_floats, expression.args))
    try:
        return expression.func(*arguments, evaluate=False)
    except (TypeError, ValueError):
        raise InputError(
            f"{quoted(expression)} holds a Float. Write it as a sympy Rational."
        ) from None


def plus(entry: Any, amount: Fraction) -> Any:
    """An exact sum, in which a sympy number stays as it was given."""
    if isinstance(entry, Exact):
        return Fraction(entry) + amount
    if not amount:
        return entry
    import sympy

    term = sympy.Rational(amount.numerator, amount.denominator)
    with sympy_turn():
        return sympy.Add(term, entry, evaluate=bool(entry.free_symbols))
