"""Files that the checker must refuse, each for one reason. No solver had a part in them.

A forgery states something false, and meets every condition of the argument but the one named.
"""

import json
from typing import NamedTuple

BITS = 64
ONE = 2**BITS


class Refused(NamedTuple):
    why: str
    content: bytes
    message: str


def document(matrix, model, times, witness, signs=None, bounds=None):
    """The bounds are the witness's own two times unless they are given."""
    rows = [row.split() for row in matrix.split(";")]
    lower, upper = (bounds or times).split() if times else (None, None)
    ends = dict(zip(("before", "after"), times.split(), strict=True)) if times else {}
    claim = {"model": model, "lower": lower, "upper": upper, "signs": signs}
    return {
        "format": "symbolic-balance certificate",
        "version": 1,
        "agents": [f"a{i}" for i in range(len(rows))],
        "matrix": rows,
        "claims": [claim | {"witness": ends | witness}],
    }


def never(matrix, cuts="", model="x2", **more):
    return document(matrix, model, None, {"cuts": cuts.split()}, **more)


def root(matrix, times, factor, cofactor, cuts="", model="x2", **more):
    lists = {"cuts": cuts.split(), "factor": factor.split(), "cofactor": cofactor.split()}
    return document(matrix, model, times, lists, **more)


def definite(matrix, times, vector=(1, 0), gap=0.01, bits=BITS, **more):
    vector = [x if isinstance(x, str) else str(int(x * ONE)) for x in vector]
    witness = {"bits": str(bits), "vector": vector, "gap": str(int(gap * ONE))}
    return document(matrix, "xxt", times, witness, **more)


def filled(size, entry, corner="1"):
    """A matrix that is not symmetric."""
    return ";".join([f"{entry} " * (size - 1) + corner] + [f"{entry} " * size] * (size - 1))


def listed(*cases):
    return [
        Refused(why, file if isinstance(file, bytes) else json.dumps(file).encode(), message)
        for why, file, message in cases
    ]


# Under X X, TWO blows up at 1/2, and PLAIN at 1/3 with both agents on one side. Under X X^T,
# PLAIN does so at (2/3) atan(3/7); SKEW at pi/2 and TIE at pi/4, both with a limit of rank 2.
TWO, PLAIN, SKEW, TIE = "2 0; 0 1", "1 4; 1 1", "0 1; -1 0", "1 1; -1 1"
FAINT = "4 4; -1 2"  # under X X^T, one side with the weights 0.9999 and 0.0115
AROUND_PLAIN, AROUND_TIE, PLAIN_KERNEL = "0.26992 0.26993", "0.78539 0.7854", (0.7071, 0.7071)

GOOD = root(PLAIN, "0.33 0.34", "1 -3", "1 1", signs=[1, 1])
GOOD_DEFINITE = definite(PLAIN, AROUND_PLAIN, PLAIN_KERNEL, signs=[1, 1])
TRUE = [
    GOOD,
    GOOD_DEFINITE,
    definite(PLAIN, AROUND_PLAIN, (-0.7071, -0.7071), signs=[1, 1]),
    definite(TIE, AROUND_TIE),
    definite("0 1; 0 0", "1.5707 1.5708", (0.7071, 0.7071), signs=[-1, 0]),
    definite(SKEW, "1.5 3.1"),
    root(TWO, "0.4 0.5", "1 -2", "1 -1", model="xxt", signs=[1, 0]),
    root("1 0; 0 2", "0.4 0.6", "1 -2", "1 -1", signs=[0, -1]),
    root("1/7 -4/7; -1/7 1/7", "0.33 0.34", "1 -3", "1 1", signs=[-1, 1], bounds="2.31 238e-2"),
    never("1 -1; 1 1", "0.5 1"),
    never("0"),
]


def with_claim(**changes):
    return GOOD | {"claims": [GOOD["claims"][0] | changes]}


def with_entry(entry):
    return GOOD | {"matrix": [[entry, "4"], ["1", "1"]]}


FORGERIES = listed(
    ("a root before 0", root("-1", "1 -2", "1 1", "1", bounds="1 2"), "(B1)"),
    ("a late lower bound", root(TWO, "0.4 0.6", "1 -2", "1 -1", bounds="0.55 0.6"), "(B2)"),
    ("an early upper bound", root(TWO, "0.4 0.6", "1 -2", "1 -1", bounds="0.4 0.45"), "(B3)"),
    ("the time of Y, not of X0", root("2", "0.9 1.1", "1 -1", "1"), "(B2)"),
    ("the second root", root(TWO, "0.9 1.1", "1 -1", "1 -2"), "(P1)"),
    ("never, despite a root", never("1"), "(P1)"),
    ("never, with cuts that step over two roots", never(TWO, "0.4 2"), "(P1)"),
    ("never, with cuts that go back", never(TWO, "-1 -5"), "(P1)"),
    ("never, with a cut on a double root", never("1 0; 0 1", "1"), "(P1)"),
    ("a root of something else", root(TWO, "0.2 0.3", "1 -4", "1 -1"), "(P2)"),
    ("the zero polynomial", root(TWO, "0.2 0.3", "0", "1 -3 2"), "(P2)"),
    ("no root", root(TWO, "0.2 0.3", "1 -2", "1 -1"), "(P3)"),
    ("a wrong side", root(PLAIN, "0.33 0.34", "1 -3", "1 1", signs=[1, -1]), "(P4)"),
    ("a zero row", root("2 1; 0 1", "0.4 0.6", "1 -2", "1 -1", signs=[1, 1]), "(P4)"),
    ("a zero column", root("2 0; 1 1", "0.4 0.6", "1 -2", "1 -1", signs=[1, 1]), "(P4)"),
    ("a side at rank 2", root("1 0; 0 1", "0.9 1.1", "1 -1", "1 -1", signs=[1, 0]), "(P4)"),
    ("a side lost by t*", root(TWO, "0.4 0.6", "1 -2", "1 -1", signs=[0, 1]), "(P4)"),
    ("a side without a blow-up", never("-1", signs=[1]), "sides are proved only at a blow-up"),
    ("a full turn later", definite(SKEW, "7 8.5"), "(D1)"),
    ("just past the pole", definite("100 1; -1 100", "3.15 3.16"), "(D2)"),
    ("too late", definite(SKEW, "1.6 1.7"), "(D3)"),
    ("too early", definite(SKEW, "1.4 1.5"), "(D4)"),
    ("the zero vector", definite(SKEW, "1.4 1.5", (0, 0)), "(D4)"),
    ("a negative gap", definite(TIE, AROUND_TIE, gap=-1, signs=[1, -1]), "(D5)"),
    ("a gap at a tie", definite(TIE, AROUND_TIE, signs=[1, -1]), "(D6)"),
    ("a wrong side", definite(PLAIN, AROUND_PLAIN, PLAIN_KERNEL, signs=[1, -1]), "(D7)"),
    ("a neutral agent", definite("0 1; 0 0", "1.5707 1.5708", (1, 1), signs=[1, 1]), "(D7)"),
    ("off the kernel", definite(FAINT, "0.1919 0.1923", (0.9, 0.43), 0.3, signs=[1, -1]), "(D7)"),
)

BAD_WITNESSES = listed(
    ("never under X X^T", never("-1 1; 0 -1", model="xxt"), "always blows up"),
    ("the other model's", root(PLAIN, "0.33 0.34", "1 -3", "1 1", model="xxt"), "exactly the keys"),
    (
        "a list of its keys",
        with_claim(lower=None, upper=None, signs=None, witness=["cuts"]),
        "keys",
    ),
    ("a start at 0", root(TWO, "0 0.6", "1 -2", "1 -1"), "(B1)"),
    ("no bits", definite(PLAIN, AROUND_PLAIN, bits=-1), "bits must be positive"),
    ("a short vector", definite(PLAIN, AROUND_PLAIN, [1]), "a list of 2 items"),
    ("a long vector", definite(PLAIN, AROUND_PLAIN, [1, 1, 1]), "a list of 2 items"),
    ("a fraction in a factor", root(TWO, "0.4 0.6", "1 -2/7", "1 -1"), "must be whole"),
    ("null for cuts", document("-1", "x2", None, {"cuts": None}), "0 to 1000 items"),
)


_TEXT = json.dumps(GOOD).encode()
MALFORMED = listed(
    ("empty", b"", "not JSON"),
    ("cut short", _TEXT[:-20], "not JSON"),
    ("not UTF-8", b'"\xff"', "not JSON"),
    ("deep lists", b"[" * 1_000_000, "nested too deeply"),
    ("deep objects", b'{"a":' * 500_000, "nested too deeply"),
    ("a key twice", _TEXT.replace(b'"lower"', b'"lower": "9", "lower"'), "same key twice"),
    ("a list", [GOOD], "its format is not"),
    ("another program's", {"format": "other", "time": 0.5}, "its format is not"),
    ("a later version", GOOD | {"version": 2}, "version 1 only"),
    ("true for 1", GOOD | {"version": True}, "version 1 only"),
    ("a long integer", _TEXT.replace(b": 1,", b": " + b"1" * 3_000_000 + b","), "version 1 only"),
    ("a remark that nobody checks", GOOD | {"balanced": True}, "exactly the keys"),
    ("the same in a claim", with_claim(rank=1), "exactly the keys"),
    ("a list for a witness's object", GOOD | {"claims": [["model"]]}, "only objects"),
    ("no claim", GOOD | {"claims": []}, "1 to 2 items"),
    ("one model twice", GOOD | {"claims": GOOD["claims"] * 2}, "a model comes twice"),
    ("an unknown model", with_claim(model=["x2"]), "x2 or xxt"),
    ("one bound", with_claim(upper=None), "only text"),
    ("no agents", GOOD | {"agents": [], "matrix": []}, "1 to 80 items"),
    ("text for a list", GOOD | {"agents": "ab"}, "1 to 80 items"),
    ("one label twice", GOOD | {"agents": ["a", "a"]}, "same label"),
    ("a label too many", GOOD | {"agents": ["a", "b", "c"]}, "a list of 3 items"),
    ("ragged", GOOD | {"matrix": [["1", "4", "1"], ["1"]]}, "a list of 2 items"),
    ("a float", with_entry(1.0), "only text"),
    ("NaN", with_entry(float("nan")), "only text"),
    *(
        (f"the entry {text!r}", with_entry(text), "is no number")
        for text in ["", "1/0", "1/-1", " 1", "1\n", "1_0", "١", "inf", "2**3", "1e" + "9" * 10]
    ),
    ("a sign too few", with_claim(signs=[1]), "a list of 2 items"),
    ("a sign of 2", with_claim(signs=[1, 2]), "signs must be 1, -1 or 0"),
    ("true for a sign", with_claim(signs=[True, True]), "only integers"),
    ("signs that claim nothing", with_claim(signs=[0, 0]), "not all 0"),
)

_SLOW = "would take too long"
_PRIMES = " ".join(f"1/{2**61 - 1 + 2 * k}{'7' * 2_000}" for k in range(12))
OVERSIZED = listed(
    ("a long file", _TEXT + b" " * 4_000_000, "over 4,000,000 bytes"),
    ("too many agents", never(filled(81, "0")), "over 80 agents"),
    ("too many cuts", never("-1", "1 " * 1001), "over 1,000 cuts"),
    ("a huge exponent", with_entry("1e150000"), "too many digits"),
    ("a tiny bound", with_claim(lower="1e-150000"), "too many digits"),
    ("many large exponents", never(filled(2, "1e90000")), "too many digits"),
    ("a long common denominator", never(";".join([_PRIMES] * 12)), "too long together"),
    ("a long polynomial", never(filled(20, "2", corner="1e4000")), _SLOW),
    ("long cuts", never(filled(20, "2"), "1e-30000"), _SLOW),
    ("long factors", root(filled(40, "2"), "1 2", "1e90000", "1e90000"), _SLOW),
    ("a vast precision", definite(PLAIN, AROUND_PLAIN, bits=300_001), "over 300,000 bits"),
    ("a long series", definite(PLAIN, AROUND_PLAIN, bits=40_000), _SLOW),
    ("a long time", definite(filled(40, "2"), "1e-30000 1", [1] * 40), _SLOW),
    ("a long vector", definite(filled(20, "2"), "1 2", ["1e9000"] * 20), _SLOW),
)
