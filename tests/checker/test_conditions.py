"""Each condition of the checker is needed: with any one of them taken out, a test here fails.

The tests take the checker as an argument, so that the last ones can rerun them on damaged copies.
"""

import ast
import itertools
import json
import math
import random
import re
import sys
import types
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from unittest import mock

import mpmath
import numpy as np
import pytest
import refused_certificates as files
import sympy

import symbolic_balance.checker

SOURCE = Path(symbolic_balance.checker.__file__).read_text(encoding="utf-8")
TAG = re.compile(r"\([BPD]\d\)")


@pytest.fixture
def checker():
    return symbolic_balance.checker


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.why)


def refuses(checker, case, kind):
    with pytest.raises(kind, match=re.escape(case.message)):
        checker.check(checker.parse(case.content))


@pytest.mark.parametrize("case", files.TRUE)
def test_a_proof_written_without_the_solver_passes(checker, case):
    checker.check(checker.parse(json.dumps(case).encode()))


@each(files.FORGERIES + files.BAD_WITNESSES)
def test_the_step_that_fails_is_named(checker, case):
    refuses(checker, case, checker.Invalid)


@each(files.MALFORMED)
def test_a_malformed_file_is_no_certificate(checker, case):
    refuses(checker, case, checker.Malformed)


@each(files.OVERSIZED)
def test_an_oversized_file_is_refused_before_the_work(checker, case):
    with mock.patch.object(checker, "product", side_effect=AssertionError("the work began")):
        refuses(checker, case, checker.TooLarge)


def test_the_statement_says_what_is_claimed_and_no_more(checker):
    def said(document):
        return " ".join(" ".join(checker.statement(document)).split())

    sided = said(files.with_claim(signs=[-1, 0]))
    assert "1,4 1,1 SHA-256" in sided
    assert "X' = X X: The solution first blows up at a time t* with 0.33 <= t* <= 0.34" in sided
    assert sided.endswith("Other side: 'a0' Nothing is claimed about: 'a1'")
    assert "One side: no agent is claimed to be on it" in sided  # a1 might be
    assert said(files.GOOD).endswith("One side: 'a0', 'a1' Other side: nobody")
    plain = said(files.never(files.filled(13, "0")))
    assert "certificate: SHA-256" in plain
    assert plain.endswith("all t >= 0. Nothing is claimed about the sides of the agents.")


# The arithmetic, against exact fractions, sympy and mpmath


def holds(ball, member):
    """Whether the ball holds 2^-bits times this matrix of fractions."""
    error = (member - np.array(ball.mid, dtype=object)).astype(float)
    return np.linalg.norm(error, 2) <= ball.radius


def ball_and_member(checker, draw, size, bits=3):
    """The member is on the rim, where a missing term of a radius shows."""
    mid = [[draw.randint(-40, 40) for _ in range(size)] for _ in range(size)]
    radius = draw.choice([0, 1, 7, 30])
    rim = np.diag([Fraction(draw.choice([-radius, radius])) for _ in range(size)])
    return checker.Ball(mid, radius, bits), np.array(mid, dtype=object) + rim


def test_each_operation_on_balls_holds_its_result(checker):
    draw = random.Random(0)
    for size in [1, 1, 2, 3] * 50:
        (a, x), (b, y) = (ball_and_member(checker, draw, size) for _ in range(2))
        assert holds(a + b, x + y)
        assert holds(a - b.T, x - y.T)
        assert holds(a / 8, x / 8)
        assert holds(a @ b, x @ y / 8)
        assert np.linalg.norm(x.astype(float), 2) <= a.norm()


def test_no_ball_with_a_singular_member_is_definite(checker):
    draw = np.random.default_rng(0)
    for size, radius in itertools.product([1, 2, 3, 4, 5] * 20, [0, 50]):
        thin = draw.integers(-9, 10, (size, size - 1))
        edge = thin @ thin.T + radius * np.eye(size, dtype=int)
        assert not checker.Ball(edge.tolist(), radius, 1).is_definite()
        inside = edge + size**2 * np.eye(size, dtype=int)
        assert checker.Ball(inside.tolist(), radius, 1).is_definite()


def test_a_scaled_matrix_holds_the_whole_stretch_of_time(checker):
    y, start = [[5, -1], [2, 7]], Fraction(1, 3)
    for end in (start, Fraction(1, 2)):
        ball = checker.scaled(y, start, end, 8)
        assert all(holds(ball, np.array(y, dtype=object) * t * 2**8) for t in (start, end))


def test_the_series_stop_at_the_first_small_term(checker):
    for bits in (1, 2, 3, 64, 500):
        small = (m for m in itertools.count(2) if 10**m * 2**bits <= math.factorial(2 * m))
        assert checker.series_length(bits) == next(small)


@pytest.mark.parametrize("time", ["1/100", "1", "1.9"])
def test_the_series_hold_what_the_matrix_exponential_gives(time, checker):
    y, time, bits = [[-5, 1, 0], [0, -7, 3], [1, 0, 6]], Fraction(time), 80
    sinc, form = checker.sinc_and_form(checker.scaled(y, time, time, bits))
    with mpmath.workdps(60):
        x = mpmath.matrix(y) * time.numerator / time.denominator
        block = mpmath.zeros(6)
        block[:3, 3:], block[3:, :3] = mpmath.eye(3), ((x - x.T) / 2) ** 2
        turned = mpmath.expm(block)
        c, sigma = turned[:3, :3], turned[:3, 3:]
        for ball, exact in ((sinc, sigma), (form, (c - sigma * (x + x.T) / 2) * sigma)):
            assert holds(ball, np.array((exact * 2**bits).tolist()))
            assert ball.radius < 2**20


def test_the_determinant_and_the_adjugate_are_those_of_sympy(checker):
    y, t = [[2, -1, 0], [3, 0, 5], [-4, 1, 1]], sympy.Symbol("t")
    pencil = sympy.eye(3) - t * sympy.Matrix(y)
    q, row, column = checker.expand(y, 1)
    expected = [pencil.det(), *pencil.adjugate()[1, :], *pencil.adjugate()[:, 1]]
    for ours, theirs in zip([q, *row, *column], expected, strict=True):
        assert sympy.expand(sum(c * t**k for k, c in enumerate(ours)) - theirs) == 0


def test_the_least_value_is_below_the_polynomial(checker):
    draw, a, b = random.Random(0), Fraction(1, 2), Fraction(3, 2)
    for _ in range(50):
        f = [draw.randint(-5, 5) for _ in range(4)]
        values = [sum(c * t**k for k, c in enumerate(f)) for t in (a, 1, b)]
        assert checker.least_value(f, a, b) <= min(values)
        assert checker.least_value(f, a, a) == values[0]


def test_long_numbers_are_read_exactly(checker):
    texts = ["-0.250", "1e-40", "12.5e+2", "-6/4", "1" + "0" * 5_000 + "/3"]
    values = [Fraction(-1, 4), Fraction(1, 10**40), 1250, Fraction(-3, 2), Fraction(10**5_000, 3)]
    assert checker.numbers(texts, "these", 5, 5) == values


# The same tests, on copies of the checker that lack one condition

ERROR_TERMS = [
    ("radius + 1 + max(len(mid), len(mid[0]))", "radius + 1"),
    ("radius + 1 + max(", "radius + max("),
    ("self.radius + amount", "self.radius"),
    ("norm_above(self.mid) + self.radius", "norm_above(self.mid)"),
    ("for x in row)) + 1", "for x in row))"),
    ("self.radius + other.radius", "self.radius"),
    ("self.radius + other.radius", "other.radius"),
    ("self.radius // count", "0"),
    ("self.norm() * other.radius + ", ""),
    (" + self.radius * norm_above(other.mid)", ""),
    ("-2 * self.radius", "-self.radius"),
    ("diagonal(len(h), -n)", "diagonal(len(h), 0)"),
    ("len(y) + ceil(", "ceil("),
    ("(b - a) * ", "0 * "),
    ("(row[i], column[i])", "(row[i],)"),
    ("(row[i], column[i])", "(column[i],)"),
    ("> w.radius", "> 0"),
    ("(sinc @ kernel)", "(sinc @ v)"),
]


def replaced(node, text):
    lines = SOURCE.splitlines(keepends=True)
    start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
    end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
    return SOURCE[:start] + text + SOURCE[end:]


def mutants():
    """The source without one call of a guard, one comparison, or one term of an error bound."""
    nodes = [node for top in ast.parse(SOURCE).body[:-1] for node in ast.walk(top)]
    loops = [node.test for node in nodes if isinstance(node, ast.While)]
    choices = [node.test for node in nodes if isinstance(node, ast.If | ast.IfExp)]
    for node in nodes:
        text = ast.unparse(node) if isinstance(node, ast.Expr | ast.Compare) else ""
        if isinstance(node, ast.Expr) and text.startswith(("require(", "afford")):
            yield text, replaced(node, "pass")
        elif isinstance(node, ast.Compare) and len(node.ops) == 2:
            first, second = (
                ast.Compare(left, [op], [right])
                for left, op, right in zip(
                    [node.left, node.comparators[0]], node.ops, node.comparators, strict=True
                )
            )
            for half in map(ast.unparse, (first, second)):
                yield f"{text} as {half}", replaced(node, half)
        elif isinstance(node, ast.Compare):
            values = [False] if node in loops else [True, False] if node in choices else [True]
            for value in values:
                yield f"{text} as {value}", replaced(node, str(value))
    for term, without in ERROR_TERMS:
        assert SOURCE.count(term) == 1, term
        yield f"{term} as {without}", SOURCE.replace(term, without)


def loaded(source):
    module = types.ModuleType("damaged_checker")
    with mock.patch.dict(sys.modules, damaged_checker=module):  # dataclass looks for it there
        exec(source, vars(module))
    return module


@cache
def trials():
    return [
        *(partial(test_a_proof_written_without_the_solver_passes, case=c) for c in files.TRUE),
        *(partial(test_the_step_that_fails_is_named, case=c) for c in files.FORGERIES),
        *(partial(test_the_step_that_fails_is_named, case=c) for c in files.BAD_WITNESSES),
        test_the_statement_says_what_is_claimed_and_no_more,
        test_the_least_value_is_below_the_polynomial,
        test_a_scaled_matrix_holds_the_whole_stretch_of_time,
        test_the_series_stop_at_the_first_small_term,
        *(partial(test_a_malformed_file_is_no_certificate, case=c) for c in files.MALFORMED),
        test_no_ball_with_a_singular_member_is_definite,
        test_each_operation_on_balls_holds_its_result,
        *(
            partial(test_an_oversized_file_is_refused_before_the_work, case=c)
            for c in files.OVERSIZED
        ),
    ]


def survives(source):
    checker = loaded(source)
    try:
        for trial in trials():
            trial(checker)
    except (Exception, pytest.fail.Exception):
        return False
    return True


def test_some_test_fails_without_any_one_condition():
    damaged = list(mutants())
    assert len(damaged) > 100
    assert survives(SOURCE)
    assert [name for name, source in damaged if survives(source)] == []


def test_a_false_statement_passes_without_any_one_step_of_the_proof():
    """So the forgeries are sharp, and the page on the format names the steps that there are."""
    steps = {
        TAG.search(name)[0]: source
        for name, source in mutants()
        if name.startswith("require(") and TAG.search(name)
    }
    assert set(steps) == {case.message for case in files.FORGERIES if TAG.match(case.message)}
    for case in files.FORGERIES:
        if case.message in steps:
            loaded(steps[case.message]).check(json.loads(case.content))
    page = Path(__file__).parents[2] / "docs" / "reference" / "certificate.rst"
    assert set(TAG.findall(page.read_text(encoding="utf-8"))) == set(steps)
