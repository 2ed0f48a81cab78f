"""Good certificates, changed at random: whatever the checker then accepts must be true.

The solver is the judge. The brackets are wide and the changes small, so that many changed
certificates come close to passing, and some pass.
"""

import copy
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import pytest
from hard_cases import HARD_CASES

import symbolic_balance as sb
from symbolic_balance import checker
from symbolic_balance.solutions.certificates.definite import vector_witness
from symbolic_balance.solutions.certificates.exact_text import exact_text
from symbolic_balance.solutions.certificates.polynomial import root_witness

ROUNDS = 60
JUNK = [None, True, 0, "0", "-1", "1e30", "x", [], ["1"], [["1"]], {}]


@cache
def truth(rows, model):
    solution = sb.solve(rows, model)
    time, outcome = solution.blowup_time(60), solution.outcome()
    assert time.certified
    return time, outcome


def is_true(document):
    [claim] = document["claims"]
    time, outcome = truth(tuple(map(tuple, document["matrix"])), claim["model"])
    if time.lower is None or claim["lower"] is None:
        return time.lower is claim["lower"] is claim["signs"] is None
    if not (Fraction(claim["lower"]) <= time.upper and time.lower <= Fraction(claim["upper"])):
        return False
    if claim["signs"] is None:
        return True
    pairs = zip(claim["signs"], outcome.weights.values(), outcome.reputations.values(), strict=True)
    u, v = zip(*((s * x, s * y) for s, x, y in pairs if s), strict=True)
    return outcome.rank == 1 and all(x * y > 0 for x in u for y in v)


def nudged(text, draw):
    step = Fraction(draw.choice([-3, -1, 1, 2]), 10 ** draw.choice([0, 1, 2, 3, 5, 8, 28]))
    return exact_text(Fraction(text) + step * (Fraction(text) or 1))


def change_an_entry(document, claim, draw):
    row = draw.choice(document["matrix"])
    place = draw.randrange(len(row))
    row[place] = nudged(row[place], draw)


def transpose(document, claim, draw):
    document["matrix"] = checker.transposed(document["matrix"])


def change_the_model(document, claim, draw):
    claim["model"] = {"x2": "xxt", "xxt": "x2"}[claim["model"]]


def change_a_bound(document, claim, draw):
    if claim["lower"] is None:
        claim["lower"], claim["upper"] = "0.1", "1e9"
    else:
        end = draw.choice(["lower", "upper"])
        claim[end] = nudged(claim[end], draw)


def claim_never(document, claim, draw):
    cuts = [str(draw.randint(-9, 30) / 8) for _ in range(draw.randrange(4))]
    claim.update(lower=None, upper=None, signs=None, witness={"cuts": cuts})


def change_a_sign(document, claim, draw):
    signs = claim["signs"] = claim["signs"] or [1] * len(document["agents"])
    signs[draw.randrange(len(signs))] = draw.choice([-1, -1, 0, 1])


def move_the_time(document, claim, draw):
    """The bounds and the witness move together, and the witness is made afresh where it can be."""
    unit, y = checker.in_lowest_terms([[Fraction(x) for x in row] for row in document["matrix"]])
    start = claim["lower"] or exact_text(1 / unit / (max(map(abs, y[0])) or 1))
    ends = sorted(Fraction(nudged(start, draw)) for _ in range(2))
    claim["lower"], claim["upper"] = map(exact_text, ends)
    before, after = (unit * end for end in ends)
    claim["witness"].update(before=exact_text(before), after=exact_text(after))
    if before > 0:
        try:
            if claim["model"] == "x2" or y == checker.transposed(y):
                claim["witness"].update(root_witness(y, before, after) or {})
            else:
                claim["witness"].update(vector_witness(y, before, 5) or {})
        except sb.UndecidedError:
            pass


def damage_the_witness(witness, draw):
    holder, place = witness, draw.choice(sorted(witness))
    if witness[place] and isinstance(witness[place], list) and draw.random() < 0.8:
        holder, place = witness[place], draw.randrange(len(witness[place]))
    value, how = holder[place], draw.random()
    if how < 0.1:
        del holder[place]
    elif how < 0.25 or not isinstance(value, str):
        holder[place] = copy.deepcopy(draw.choice(JUNK))
    elif place == "bits":
        holder[place] = str(draw.randint(-1, 200))
    else:
        number = Fraction(nudged(value, draw))
        holder[place] = exact_text(round(number) if value.lstrip("-").isdigit() else number)


CHANGES = [change_an_entry, transpose, change_the_model, change_a_bound, claim_never]
CHANGES += [change_a_sign, move_the_time] * 3


def is_accepted(document):
    """Any other exception fails the test: a referee must never see a traceback."""
    try:
        checker.check(document)
    except (checker.Invalid, checker.Malformed, checker.TooLarge):
        return False
    return True


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_no_false_statement_is_accepted(model):
    draw, seen = random.Random(model), Counter()
    matrices = [case.matrix for case in HARD_CASES if case.model == model]
    for size in (2, 3, 3, 4):
        matrices.append([[draw.randint(-4, 6) for _ in range(size)] for _ in range(size)])
    for matrix in matrices:
        good = sb.solve(matrix, model).certificate(digits=6)
        for _ in range(ROUNDS):
            document = copy.deepcopy(good)
            [claim] = document["claims"]
            for change in draw.sample(CHANGES, draw.choice([1, 1, 2])):
                change(document, claim, draw)
            if draw.random() < 0.4:
                damage_the_witness(claim["witness"], draw)
            accepted = is_accepted(document)
            if claim["signs"] is None or any(claim["signs"]):
                seen[accepted, is_true(document)] += 1
            assert not seen[True, False], document
    assert seen[False, False] > 400
    assert seen[True, True] > 50
