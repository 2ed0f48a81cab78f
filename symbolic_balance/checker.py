"""Check a Symbolic Balance certificate, version 1:  python checker.py CERTIFICATE

A certificate says when the solution of X' = X X or X' = X X^T from a rational matrix first blows
up, and on which sides the agents end. This file stands alone, and decides with integers and
fractions. It trusts nothing in the certificate: each fact that it uses passes through `require`.

The format and the proofs are on the page "Certificates" of the reference manual
(docs/reference/certificate.rst). Tags such as (P1) name the conditions on that page.

Exit code: 0 if every claim is proved, 1 if a step fails, 2 if the file is no certificate or is
past the limits below, or if the verdict cannot be written.
"""

from __future__ import annotations

import hashlib
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil, gcd, inf, isqrt, lcm
from operator import mul
from typing import Any

FORMAT, VERSION = "symbolic-balance certificate", 1
EQUATIONS = {"x2": "X' = X X", "xxt": "X' = X X^T"}

# The limits bound time and memory. No proof depends on them.
MAX_BYTES = 4_000_000  # of the file
MAX_AGENTS = 80
MAX_DIGITS = 150_000  # of one number: its characters plus its exponent
MAX_BITS = 300_000  # of the working precision; also of an entry, times the number of agents
MAX_CUTS = 1_000
MAX_WORK = 5 * 10**10  # products of 30-bit words in one step: up to about a minute
SHOWN_AGENTS = 12  # a larger matrix is printed only as its hash

Matrix = list[list[int]]
Polynomial = list[int]  # the constant term comes first


class Invalid(Exception):
    """A step of the proof fails."""


class Malformed(Exception):
    """This is no certificate."""


class TooLarge(Exception):
    """This is past the limits."""


def require(holds: bool, otherwise: str, kind: type[Exception] = Invalid) -> None:
    if not holds:
        raise kind(otherwise)


def afford(products: int, bits: int, other_bits: int) -> None:
    """Refuse a step of so many products of such numbers, before it starts."""
    work = products * (bits // 30 + 6) * (other_bits // 30 + 6)
    require(work <= MAX_WORK, "a step would take too long, with numbers of this length", TooLarge)


def length(values: Sequence[int | Fraction]) -> int:
    """The bits of the longest numerator or denominator."""
    return max((max(abs(x.numerator), x.denominator).bit_length() for x in values), default=1)


# Reading

NUMBER = re.compile(r"(-?)([0-9]+)(?:/([1-9][0-9]*)|(?:\.([0-9]+))?(?:e([+-]?[0-9]{1,9}))?)")
KINDS = {str: "text in quotes", int: "integers", list: "lists", dict: "objects"}


def parse(content: bytes) -> Any:
    """JSON that no two readers could take differently."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object has the same key twice", Malformed)
        return dict(pairs)

    def small(text: str) -> int | float:
        return int(text) if len(text) < 10 else inf  # no key admits a float

    require(len(content) <= MAX_BYTES, f"the file has over {MAX_BYTES:,} bytes", TooLarge)
    try:
        return json.loads(content.decode("utf-8-sig"), object_pairs_hook=unique, parse_int=small)
    except RecursionError:
        raise Malformed("the file is nested too deeply") from None
    except ValueError as error:
        raise Malformed(f"the file is not JSON in UTF-8 ({error})") from None


def fields(value: Any, name: str, keys: str) -> list[Any]:
    """The values under these keys. Any other key might be taken for a claim, and is refused."""
    fits = type(value) is dict and set(value) == set(keys.split())
    require(fits, f"{name} must have exactly the keys: {keys}", Malformed)
    return [value[key] for key in keys.split()]


def items(value: Any, name: str, kind: type, least: int, most: int) -> list[Any]:
    """A list of items of one type. To `type`, true and false are no integers."""
    count = least if least == most else f"{least} to {most}"
    fits = type(value) is list and least <= len(value) <= most
    require(fits, f"{name} must be a list of {count} items", Malformed)
    typed = all(type(item) is kind for item in value)
    require(typed, f"{name} must hold only {KINDS[kind]}", Malformed)
    return value


def limit(value: Any, name: str, most: int) -> None:
    """A list that is only too long is past the limits, and not malformed."""
    fits = type(value) is not list or len(value) <= most
    require(fits, f"there are over {most:,} {name}", TooLarge)


def natural(digits: str) -> int:
    """int(digits), in pieces, since Python limits the length that it converts at once."""
    value = 0
    for start in range(0, len(digits), 600):
        piece = digits[start : start + 600]
        value = value * 10 ** len(piece) + int(piece)
    return value


def numbers(value: Any, name: str, least: int, most: int) -> list[Fraction]:
    """The exact values of a list of texts such as "-3", "0.25", "1e-40" and "1/3"."""
    parts, total = [], 0
    for text in items(value, name, str, least, most):
        if not (match := NUMBER.fullmatch(text)):
            raise Malformed(f"{text[:40]!r} in {name} is no number such as -3, 0.25, 1e-40 or 1/3")
        sign, whole, denominator, decimals, exponent = match.groups("")
        power = int(exponent or "0")
        total += (len(text) + abs(power)) ** 2  # the time to read a number grows like this
        require(total <= MAX_DIGITS**2, f"the numbers in {name} have too many digits", TooLarge)
        parts.append((-1 if sign else 1, whole + decimals, denominator, power - len(decimals)))
    return [
        Fraction(sign * natural(top), natural(bottom or "1")) * Fraction(10) ** power
        for sign, top, bottom, power in parts
    ]


def integers(value: Any, name: str, least: int, most: int) -> list[int]:
    values = numbers(value, name, least, most)
    require(all(x.denominator == 1 for x in values), f"{name} must be whole", Malformed)
    return [x.numerator for x in values]


def in_lowest_terms(rows: list[list[Fraction]]) -> tuple[Fraction, Matrix]:
    """The unit > 0 and the integer matrix Y, without a common factor, with X0 = unit Y."""
    top, bottom = 0, 1
    for x in (x for row in rows for x in row):
        top, bottom = gcd(top, x.numerator), lcm(bottom, x.denominator)
        bits = length([x, bottom])
        require(bits * len(rows) <= MAX_BITS, "the entries are too long together", TooLarge)
    unit = Fraction(top or 1, bottom)
    return unit, [[(x / unit).numerator for x in row] for row in rows]


# Integer matrices and polynomials


def transposed(a: Matrix) -> Matrix:
    return [list(column) for column in zip(*a, strict=True)]


def product(a: Matrix, b: Matrix) -> Matrix:
    columns = transposed(b)
    return [[sum(map(mul, row, column)) for column in columns] for row in a]


def diagonal(n: int, value: int) -> Matrix:
    return [[value * (i == j) for j in range(n)] for i in range(n)]


def added(a: Matrix, b: Matrix) -> Matrix:
    return [[x + y for x, y in zip(*rows, strict=True)] for rows in zip(a, b, strict=True)]


def norm_above(a: Matrix) -> int:
    """Above the Frobenius norm, and so above the spectral one."""
    return isqrt(sum(x * x for row in a for x in row)) + 1


def times(f: Polynomial, g: Polynomial) -> Polynomial:
    result = [0] * (len(f) + len(g) - 1)
    for i, x in enumerate(f):
        for j, y in enumerate(g):
            result[i + j] += x * y
    return result


def least_value(f: Polynomial, a: Fraction, b: Fraction) -> Fraction:
    """A lower bound of f on [a, b], where 0 < a <= b. For a = b it is f(a)."""
    low = Fraction(0)
    for coefficient in reversed(f):
        low = low * (a if low > 0 else b) + coefficient
    return low


def positive_between(f: Polynomial, a: tuple[int, int], b: tuple[int, int]) -> bool:
    """True only if f > 0 from a0/a1 to b0/b1, ends included. (1, 0) stands for infinity.

    It expands (a1 + b1 x)^degree f((a0 + b0 x)/(a1 + b1 x)), and looks at the coefficients.
    """
    degree = max(k for k, coefficient in enumerate(f) if coefficient)
    result, power = [f[degree]], [1]
    for coefficient in reversed(f[:degree]):
        result, power = times(result, [a[0], b[0]]), times(power, [a[1], b[1]])
        result = [x + coefficient * y for x, y in zip(result, power, strict=True)]
    return min(result) > 0


# The polynomial argument: X' = X X, and X' = X X^T from a symmetric matrix


def afford_polynomial(y: Matrix) -> None:
    n, bits = len(y), max(map(length, y))
    afford(n**4, bits, n * (bits + 4) // 2)


def expand(y: Matrix, k: int) -> tuple[Polynomial, Matrix, Matrix]:
    """det(I - t Y), and the polynomials in row k and in column k of adj(I - t Y)."""
    n = len(y)
    q, rows, columns, term = [1], [], [], diagonal(n, 1)
    for power in range(1, n + 1):
        rows.append(term[k])
        columns.append([row[k] for row in term])
        term = product(y, term)
        q.append(-sum(term[i][i] for i in range(n)) // power)  # the division is exact
        term = added(term, diagonal(n, q[-1]))
    return q, transposed(rows), transposed(columns)


def check_polynomial(y: Matrix, witness: Any, bounds: list[Fraction], signs: list[int]) -> None:
    n = len(y)
    if bounds:
        keys = "before after cuts factor cofactor"
        *ends, cuts, factor, cofactor = fields(witness, "the witness", keys)
        ends = bracket(ends, bounds)
        factor = integers(factor, "the factor", 1, n + 1)
        cofactor = integers(cofactor, "the cofactor", 1, n + 1)
        afford(n * n, length(factor), length(cofactor))
    else:
        ends, [cuts] = [], fields(witness, "the witness for never", "cuts")
    limit(cuts, "cuts", MAX_CUTS)
    cuts = numbers(cuts, "the cuts", 0, MAX_CUTS)
    bits = length(cuts + ends)
    afford((len(cuts) + 3) * n * n, n * bits, n * max(map(length, y)) + bits)
    afford_polynomial(y)

    k = next((i for i in range(n) if signs[i]), 0)  # the first agent with a side
    q, row, column = expand(y, k)
    last = ends[0].as_integer_ratio() if bounds else (1, 0)
    for a, b in pairwise([(0, 1), *(cut.as_integer_ratio() for cut in cuts), last]):
        require(positive_between(q, a, b), "(P1) an earlier root of det(I - t Y) is not excluded")
    if not bounds:
        return
    require(times(factor, cofactor) == q, "(P2) factor times cofactor is not det(I - t Y)")
    at_before, at_after = (least_value(factor, t, t) for t in ends)
    require(at_before * at_after <= 0, "(P3) the factor does not change its sign")
    for i in (i for i in range(n) if signs[i]):
        for entry in (row[i], column[i]):
            low = least_value([signs[k] * signs[i] * c for c in entry], *ends)
            require(low > 0, f"(P4) the side of agent number {i + 1} is not proved")


# The definite argument: X' = X X^T from any other matrix


@dataclass(frozen=True)
class Ball:
    """The real matrices H with |2^bits H - mid| <= radius, in the spectral norm.

    Each operation gives a ball that holds its result for all members of its operands.
    """

    mid: Matrix
    radius: int
    bits: int

    def rounded(self, mid: Matrix, radius: int) -> Ball:
        """For a midpoint and a radius that were both rounded down to integers."""
        return Ball(mid, radius + 1 + max(len(mid), len(mid[0])), self.bits)

    def widened(self, amount: int) -> Ball:
        return Ball(self.mid, self.radius + amount, self.bits)

    def norm(self) -> int:
        """Above 2^bits |H| for each member H."""
        return norm_above(self.mid) + self.radius

    @property
    def T(self) -> Ball:
        return Ball(transposed(self.mid), self.radius, self.bits)

    def __neg__(self) -> Ball:
        return Ball([[-x for x in row] for row in self.mid], self.radius, self.bits)

    def __add__(self, other: Ball) -> Ball:
        return Ball(added(self.mid, other.mid), self.radius + other.radius, self.bits)

    def __sub__(self, other: Ball) -> Ball:
        return self + -other

    def __truediv__(self, count: int) -> Ball:
        """Divided by a positive integer."""
        return self.rounded([[x // count for x in row] for row in self.mid], self.radius // count)

    def __matmul__(self, other: Ball) -> Ball:
        mid = [[x >> self.bits for x in row] for row in product(self.mid, other.mid)]
        radius = self.norm() * other.radius + self.radius * norm_above(other.mid)
        return self.rounded(mid, radius >> self.bits)

    def is_definite(self) -> bool:
        """True only if each symmetric member is positive definite."""
        n = len(self.mid)
        h = added(added(self.mid, transposed(self.mid)), diagonal(n, -2 * self.radius))
        while h:
            if not all(row[i] > 0 for i, row in enumerate(h)):
                return False
            # The Schur complement, less n I to make up for the rounding.
            top, others = h[0], range(1, len(h))
            h = [[h[i][j] - top[i] * top[j] // top[0] for j in others] for i in others]
            h = added(h, diagonal(len(h), -n))
        return True


def scaled(y: Matrix, a: Fraction, b: Fraction, bits: int) -> Ball:
    """Holds t Y for every t in [a, b]."""
    mid = [[(a.numerator * x << bits) // a.denominator for x in row] for row in y]
    return Ball(mid, len(y) + ceil((b - a) * (norm_above(y) << bits)), bits)


def series_length(bits: int) -> int:
    """The least m >= 2 with 10^m/(2m)! <= 2^-bits."""
    m, top, bottom = 2, 100 << bits, 24
    while top > bottom:
        m += 1
        top, bottom = top * 10, bottom * (2 * m - 1) * (2 * m)
    return m


def afford_series(n: int, bits: int) -> None:
    require(bits <= MAX_BITS, f"the working precision is over {MAX_BITS:,} bits", TooLarge)
    afford(3 * series_length(bits) * (n + 1) ** 3, bits, bits)


def sinc_and_form(x: Ball) -> tuple[Ball, Ball]:
    """Balls that hold sigma(t) and N(t), for each t Y in x. `cos` is c(t) and `k` is K(t)."""
    n, bits = len(x.mid), x.bits
    symmetric, skew = (x + x.T) / 2, (x - x.T) / 2
    k = skew.T @ skew
    room = Ball(diagonal(n, 10 << bits), 0, bits) - k
    require(room.is_definite(), "(D1) K is not shown to be below 10 I")
    term = cos = sinc = Ball(diagonal(n, 1 << bits), 0, bits)
    for m in range(1, series_length(bits)):
        term = -(term @ k) / ((2 * m - 1) * 2 * m)
        cos, sinc = cos + term, sinc + term / (2 * m + 1)
    cos, sinc = cos.widened(2), sinc.widened(2)  # the tails of the two series
    return sinc, (cos - sinc @ symmetric) @ sinc


def check_definite(y: Matrix, witness: Any, bounds: list[Fraction], signs: list[int]) -> None:
    n = len(y)
    require(bool(bounds), "under X X^T, a matrix that is not symmetric always blows up")
    *ends, bits, vector, gap = fields(witness, "the witness", "before after bits vector gap")
    before, after = bracket(ends, bounds)
    bits, gap = integers([bits, gap], "bits and gap", 2, 2)
    require(bits > 0, "bits must be positive")
    v = Ball([[x] for x in integers(vector, "the vector", n, n)], 0, bits)
    afford_series(n, bits)
    longest = bits + length([before, after]) + max(map(length, y))
    afford(3 * n * n, longest, longest)
    between = scaled(y, before, after, bits)
    longest = length([between.norm(), v.norm(), gap])
    afford(20 * n**3, longest, longest)

    sinc, form = sinc_and_form(scaled(y, before, before, bits))
    require(sinc.is_definite(), "(D2) 'before' is not shown to precede the cotangent's pole")
    require(form.is_definite(), "(D3) N is not shown to be positive definite at 'before'")
    _, form = sinc_and_form(scaled(y, after, after, bits))
    require((-(v.T @ form @ v)).is_definite(), "(D4) v^T N v is not shown negative at 'after'")
    if not any(signs):
        return
    sinc, form = sinc_and_form(between)  # these hold at t*, wherever it is
    require(gap > 0, "(D5) the gap is not positive")
    rest = form + v @ v.T - Ball(diagonal(n, gap), 0, bits)
    require(rest.is_definite(), "(D6) N + v v^T is not shown to be above the gap")
    # The projection of v on the kernel of N(t*) is within |N v|/gap of v.
    kernel = v.widened(ceil(Fraction((form @ v).norm() << bits, gap)))
    w = between @ (sinc @ kernel)
    weights = {i: signs[i] * w.mid[i][0] for i in range(n) if signs[i]}
    way = 1 if sum(weights.values()) > 0 else -1  # w and -w give the same limit
    for i, weight in weights.items():
        require(way * weight > w.radius, f"(D7) the side of agent number {i + 1} is not proved")


# Claims


def bracket(ends: list[Any], bounds: list[Fraction]) -> list[Fraction]:
    """The witness's own two times, which must lie within the claimed bounds."""
    before, after = numbers(ends, "before and after", 2, 2)
    require(0 < before < after, "(B1) 0 < before < after does not hold")
    require(bounds[0] <= before, "(B2) the witness does not prove the lower bound")
    require(after <= bounds[1], "(B3) the witness does not prove the upper bound")
    return [before, after]


def read_claim(claim: Any, n: int, unit: Fraction) -> tuple[str, Any, list[Fraction], list[int]]:
    """The model, the witness, the bounds for Y (none for never), and the signs (0 if null)."""
    model, *ends, signs, witness = fields(claim, "a claim", "model lower upper signs witness")
    require(model in list(EQUATIONS), "a model must be x2 or xxt", Malformed)
    bounds = [] if ends == [None, None] else numbers(ends, "lower and upper", 2, 2)
    if signs is not None:
        known = set(items(signs, "signs", int, n, n)) <= {-1, 0, 1}
        require(known and any(signs), "signs must be 1, -1 or 0, and not all 0", Malformed)
    return model, witness, [unit * t for t in bounds], signs or [0] * n


def check(document: Any) -> None:
    """Return only if every claim is proved."""
    named = type(document) is dict and document.get("format") == FORMAT
    require(named, f"its format is not {FORMAT!r}", Malformed)
    known = type(document.get("version")) is int and document["version"] == VERSION
    require(known, f"this checker reads version {VERSION} only", Malformed)
    *_, agents, rows, claims = fields(document, "the file", "format version agents matrix claims")
    limit(agents, "agents", MAX_AGENTS)
    n = len(items(agents, "agents", str, 1, MAX_AGENTS))
    require(len(set(agents)) == n, "two agents have the same label", Malformed)
    rows = [items(row, "a row", str, n, n) for row in items(rows, "matrix", list, n, n)]
    entries = numbers([text for row in rows for text in row], "the matrix", n * n, n * n)
    unit, y = in_lowest_terms([entries[i * n : i * n + n] for i in range(n)])
    claims = [read_claim(claim, n, unit) for claim in items(claims, "claims", dict, 1, 2)]
    require(len({model for model, *_ in claims}) == len(claims), "a model comes twice", Malformed)
    for model, witness, bounds, signs in claims:
        argument = check_polynomial if model == "x2" or y == transposed(y) else check_definite
        try:
            require(bool(bounds) or not any(signs), "sides are proved only at a blow-up")
            argument(y, witness, bounds, signs)
        except (Invalid, Malformed) as error:  # a witness of the wrong shape proves nothing
            raise Invalid(f"under {EQUATIONS[model]}: {error}") from None


def statement(document: Any) -> list[str]:
    """What a checked certificate proves. repr spells out whatever a terminal would act on."""
    agents, rows = document["agents"], [",".join(row) for row in document["matrix"]]
    digest = hashlib.sha256("".join(row + "\n" for row in rows).encode()).hexdigest()
    lines = [f"VALID. X(0) is the {len(rows)} x {len(rows)} matrix of the certificate:"]
    lines += [f"  {row}" for row in rows if len(rows) <= SHOWN_AGENTS]
    lines += [f"  SHA-256 {digest}", f"  Its agents, in order: {', '.join(map(repr, agents))}"]
    for claim in document["claims"]:
        lines.append(f"Proved under {EQUATIONS[claim['model']]}:")
        if claim["lower"] is None:
            lines.append("  The solution never blows up: it exists for all t >= 0.")
        else:
            lines.append("  The solution first blows up at a time t* with")
            lines.append(f"  {claim['lower']} <= t* <= {claim['upper']}")
        if claim["signs"] is None:
            lines.append("  Nothing is claimed about the sides of the agents.")
            continue
        lines.append("  X/|X| then tends to a matrix of rank one, which is positive within each")
        lines.append("  of these sides and negative between them.")
        empty = "nobody" if all(claim["signs"]) else "no agent is claimed to be on it"
        for sign, name in ((1, "One side"), (-1, "Other side"), (0, "Nothing is claimed about")):
            members = [repr(a) for a, s in zip(agents, claim["signs"], strict=True) if s == sign]
            if members or sign:
                lines.append(f"  {name}: {', '.join(members) or empty}")
    return lines


def check_file(path: str) -> int:
    """Print the verdict, and return the exit code."""
    try:
        with open(path, "rb") as file:
            document = parse(file.read(MAX_BYTES + 1))
        check(document)
        code, lines = 0, statement(document)
    except Invalid as error:
        code, lines = 1, [f"NOT VALID. The first step that fails, {error}."]
    except (Malformed, TooLarge, OSError) as error:
        why = "Past the checker's limits" if isinstance(error, TooLarge) else "No certificate"
        print(f"{why}: {error}.", file=sys.stderr)
        return 2
    except MemoryError:  # no verdict, so not the exit code of a failed step
        print("The checker ran out of memory.", file=sys.stderr)
        return 2
    try:
        print("\n".join(lines), flush=True)
    except OSError as error:
        sys.stdout = None  # or Python would try again as it exits
        print(f"The verdict cannot be written: {error}.", file=sys.stderr)
        return 2
    return code


if __name__ == "__main__":
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # labels on a narrow code page
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        sys.exit(2)
    try:
        sys.exit(check_file(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
