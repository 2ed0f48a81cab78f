"""Closed forms of given matrices, against Taylor series and the certified solver."""

import pickle
from fractions import Fraction
from functools import cache

import flint
import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from hypothesis import given
from hypothesis import strategies as st
from series import by_series
from sympy import Matrix, Rational, pi, sqrt

import symbolic_balance as sb
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.symbolic import size_limits
from symbolic_balance.symbolic.algebra.substitution import CheckFailedError
from symbolic_balance.symbolic.closed_forms import x2_resolvent, xxt_general, xxt_normal
from symbolic_balance.symbolic.closed_forms.routes import closed_form

a, b, c, d, x = sympy.symbols("a b c d x")
MODELS = ["x2", "xxt"]


def circulant(*row):
    return [[row[j - i] for j in range(len(row))] for i in range(len(row))]


def integers(size, seed=0):
    return np.random.default_rng(seed).integers(-4, 5, (size, size)).tolist()


QUINTIC = [[1, 1, 0, 0, -1], [1, 0, -1, 0, 0], [0, -1, 2, 1, 0], [0, 0, 1, -1, 1], [-1, 0, 0, 1, 0]]
TURN = Matrix([[1, 2, 2], [2, 1, -2], [2, -2, 1]]) / 3
SLANT = Matrix([[1, 1, 1], [1, -1, 0], [1, 1, -2]]).T * sympy.diag(3, 2, 6) ** Rational(-1, 2)
MATRICES = {
    "zero": [[0, 0], [0, 0]],
    "one agent": [["-0.3"]],
    "plain": [[1, 4], [1, 1]],
    "defective": [[-2, 3], [-3, 4]],
    "nilpotent": [[0, 1, 0], [0, 0, 1], [0, 0, 0]],
    "negative beta": [[-1, -2], [2, -1]],
    "t tan t = 1": [[0, 1, 0], [1, 0, 1], [0, -1, 0]],
    "skew": [[0, 1, 2], [-1, 0, 3], [-2, -3, 0]],
    "skew, irrational frequencies": Matrix(integers(4)) - Matrix(integers(4)).T,
    "skew, cubic frequencies": Matrix(integers(6)) - Matrix(integers(6)).T,
    "turned blocks": TURN * Matrix([[5, 0, 0], [0, -1, 2], [0, -2, -1]]) * TURN.T,
    "blocks turned by radicals": (SLANT * Matrix([[1, 2, 0], [-2, 1, 0], [0, 0, 3]]) * SLANT.T),
    "circulant of 5": circulant(1, 2, 0, 3, -1),
    "circulant of 7": circulant(1, 2, 0, 3, -1, 0, 0),
    "repeated frequency": [[1, 1, 2, 0], [-1, 0, 0, 0], [2, 0, 3, 1], [0, 0, -1, -1]],
    "repeated through radicals":
        [[1, sqrt(2), 0, 0], [-sqrt(2), 0, 1, 0], [0, 1, 2, sqrt(2)], [0, 0, -sqrt(2), 0]],
    "close frequencies": [[1, 1, 2, "1e-30"], [-1, 0, 0, 0], [2, 0, 3, 1], [0, 0, -1, -1]],
    "singular skew part": [[1, 1, 2, 0], [0, 0, 0, 1], [2, 0, 3, 1], [0, 1, 1, -1]],
    "rank one": [[1, 2, 3, 4], [2, 4, 6, 8], [-1, -2, -3, -4], [0, 0, 0, 0]],
    "decimals": [["0.1", "-2.35", "1e-3"], ["1/3", "0.7", 0], ["-1.5", 2, "0.25"]],
    "doubles": np.random.default_rng(1).normal(size=(4, 4)),
    "three doubles": np.random.default_rng(2).normal(size=(3, 3)),
    "interleaved groups": [[1, 0, 4, 0], [0, 0, 0, 1], [1, 0, 1, 0], [0, -1, 0, 0]],
    "near the cotangent's pole": [[-50, 1, 0], [0, -70, 2], [1, 0, -60]],
    "quintic": QUINTIC,
    "five agents": integers(5),
    "constants": [[sqrt(2), pi], [1 / (1 + sqrt(3)), sympy.E]],
    "a radical in the skew part": [[1, sqrt(2), 0, 1], [0, 1, 3, 0], [-1, 0, 2, 2], [1, 1, 0, 0]],
    "a hidden zero": [[1, sympy.sin(1) ** 2], [1 - sympy.cos(1) ** 2, 2]],
}  # fmt: skip


def distance(found, expected):
    """Relative, between a sympy matrix of real Floats and an mpmath matrix."""
    assert all(entry.is_Number for entry in found)
    with mpmath.workdps(60):
        return mpmath.norm(mpmath.matrix(found.tolist()) - expected) / (mpmath.norm(expected) or 1)


@cache
def form_of(name, model):
    return closed_form(as_matrix(MATRICES[name]), model)


def late_time(start, model):
    time = sb.solve(start, model).blowup_time(digits=15).value
    return Fraction(3) if mpmath.isinf(time) else Fraction(f"{0.9 * float(time):.3g}")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", MATRICES)
def test_against_taylor_series(name, model):
    start = as_matrix(MATRICES[name])
    solution = form_of(name, model)
    assert solution.subs(sb.t, 0) == start.to_sympy()
    time = late_time(start, model)
    expected = by_series(start.to_sympy(), model, time)
    assert distance(solution.subs(sb.t, time).evalf(40), expected) < 1e-30


@pytest.mark.slow
def test_six_agents_with_cubic_frequencies():
    start = integers(6)
    solution, time = sb.solve(start), late_time(start, "xxt")
    found = solution.closed_form().evalf(40, subs={sb.t: time})
    assert distance(found, solution.at(time, digits=40)) < 1e-38


entries = st.one_of(st.integers(-2, 2), st.fractions(-9, 9, max_denominator=1000))


@pytest.mark.parametrize(
    ("size", "model"),
    [(3, "x2"), (3, "xxt"), (4, "x2"), pytest.param(4, "xxt", marks=pytest.mark.slow)],
)
@given(data=st.data())
def test_rational_matrices_against_solve(size, model, data):
    start = Matrix(size, size, data.draw(st.lists(entries, min_size=size**2, max_size=size**2)))
    start = data.draw(st.sampled_from([start, start - start.T, start.upper_triangular()]))
    solution, time = sb.solve(start, model), late_time(start, model)
    formula = solution.closed_form()
    assert formula.subs(sb.t, 0) == start
    assert distance(formula.subs(sb.t, time).evalf(40), solution.at(time, digits=40)) < 1e-38


@pytest.mark.parametrize("start", [[[-5, 1], [-1, -5]], [[-5, 2], [0, -6]]])
def test_no_removable_singularity_where_the_cosine_vanishes(start):
    solution = sb.solve(start)
    found = solution.closed_form().subs(sb.t, pi / 2).evalf(30)
    assert distance(found, solution.at(Fraction(str(pi.evalf(40))) / 2)) < 1e-28


@pytest.mark.parametrize("name", ["doubles", "circulant of 7"])
def test_sympy_itself_evaluates_the_entries_alike(name):
    values = form_of(name, "xxt").subs(sb.t, Rational(1, 20))
    assert abs(values[0, 1].evalf(40) / values.evalf(40)[0, 1] - 1) < 1e-38
    assert pickle.loads(pickle.dumps(values[0, 1])) == values[0, 1]


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("plain", "numpy"),
        ("doubles", "mpmath"),
        ("circulant of 7", "numpy"),
        ("circulant of 7", "mpmath"),
    ],
)
def test_lambdify(name, module):
    solution = sb.solve(MATRICES[name])
    found = sympy.lambdify(sb.t, form_of(name, "xxt"), module)(0.1)
    assert np.array(found.tolist(), float) == pytest.approx(solution.trajectory([0.1])[0], rel=1e-9)


@pytest.mark.parametrize("key", [sb.t, "t"])
def test_chop_keeps_an_entry_with_a_long_denominator(key):
    solution = sb.solve(MATRICES["three doubles"])
    found = solution.closed_form().evalf(30, subs={key: Rational(1, 10)}, chop=True)
    assert distance(found, solution.at("0.1")) < 1e-28


def test_a_user_can_substitute_it_into_the_equation():
    x = sb.solve(MATRICES["decimals"]).closed_form()
    at = {sb.t: Rational(1, 10)}
    assert (x.diff(sb.t) - x * x.T).evalf(subs=at) == sympy.zeros(3)
    assert (x.diff(sb.t) - x * x).evalf(subs=at).norm() > 1


def test_sympy_typesets_a_root_under_its_own_name():
    entry = sb.solve(MATRICES["circulant of 7"]).closed_form()[0, 0]
    assert "CRootOf" in sympy.latex(entry) and "RealRoot" not in sympy.latex(entry)


def test_a_constant_that_sympy_takes_for_zero_is_refused():
    with pytest.raises(sb.LimitError, match=r"evaluates 'acos\(tanh\(20\)\)' wrongly"):
        sb.solve([[1, 2 + sympy.acos(sympy.tanh(20))], [0, 1]]).closed_form()


def test_a_constant_is_judged_at_its_own_precision():
    start = Matrix([[sqrt(2), sympy.zeta(3)], [0, 1]])
    with flint.ctx.workprec(10):
        assert sb.solve(start).closed_form().subs(sb.t, 0) == start


def test_progress_rises_to_the_end():
    seen = []
    sb.solve(integers(3), progress=lambda _, done, total: seen.append(done / total)).closed_form()
    assert seen == sorted(set(seen)) and (seen[0], seen[-1]) == (0, 1)


p, q = sympy.Symbol("omega_1", positive=True), sympy.Symbol("d_1", real=True)
SYMBOLIC = {
    "general": [[a, b], [c, d]],
    "block": [[a, b], [-b, a]],
    "named like abbreviations": [[q, p + 1], [p**2, (q + 1) ** 2]],
    "not polynomial": [[1 / p, sympy.sin(a)], [sqrt(p), 0]],
    "circulant": circulant(a, b, c),
    "skew": [[a, b, c], [-b, a, d], [-c, -d, a]],
    "three agents": [[1, a, 0], [b, 0, 2], [0, 2, c]],
    "four agents": [[1, a, 0, 1], [0, 1, 3, 0], [-1, 0, 2, 2], [1, 1, 0, 0]],
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", SYMBOLIC)
def test_symbols(name, model):
    start = Matrix(SYMBOLIC[name])
    solution = sb.solve(start, model).closed_form()
    assert solution.free_symbols == start.free_symbols | {sb.t}
    assert solution.subs(sb.t, 0) == start
    # In the second and third point, skew parts vanish.
    for point in ([2, -3, 1, 5, 3, -1], [2, 2, 2, 1, 1, 0], [1, 0, 0, 0, 2, 2]):
        values = dict(zip([a, b, c, d, p, q], point, strict=True))
        expected = by_series(start.subs(values), model, "0.02")
        found = solution.subs(values).subs(sb.t, Rational(1, 50)).evalf(40)
        assert distance(found, expected) < 1e-30


@pytest.mark.parametrize("symbol", [sb.t, sympy.Symbol("t", real=True), sympy.Dummy("t")])
def test_a_symbol_named_t_is_refused(symbol):
    with pytest.raises(sb.InputError, match="Rename it"):
        sb.solve([[symbol]]).closed_form()


def test_fractions_are_in_lowest_terms():
    assert sb.solve([[1, 1], [1, 1]], "x2").closed_form() == sympy.ones(2) / (1 - 2 * sb.t)


@pytest.mark.parametrize(
    ("start", "model", "reason"),
    [
        (scipy.sparse.eye_array(100_000), "x2", "20 agents"),
        (integers(7), "xxt", "6 agents"),
        (circulant(*range(13)), "xxt", "12 agents"),
        ([["1e-3000", 1], [2, 3]], "x2", "1,000 digits"),
        ([["1e-800", 1], [2, 3]], "xxt", "750 digits"),
        (Matrix(6, 6, sympy.symbols("a:36")), "x2", "25 symbols"),
        (Matrix(integers(6)) + a * Matrix(integers(6, 1)), "xxt", "two at most"),
        (Matrix(4, 4, sympy.symbols("a:16")), "xxt", "products of terms"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_point_to_numbers(start, model, reason):
    with pytest.raises(sb.LimitError, match=rf"{reason}.*at\(t\) or trajectory"):
        closed_form(as_matrix(start), model)


def test_the_limit_on_terms(monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_TERMS", 50)
    with pytest.raises(sb.LimitError, match="over 50 terms"):
        closed_form(as_matrix(integers(4)), "x2")


@pytest.mark.parametrize(
    ("module", "name", "spoil", "start"),
    [
        (x2_resolvent, "resolvent_fraction", lambda r: (r[0], r[1] * 2), [[1, 2], [2, 0]]),
        (xxt_general, "_rotated_ratio", lambda r: (r[0] * 2, *r[1:]), [[1, 4], [1, 1]]),
        (xxt_normal, "_block_motion", lambda r: (-r[0], r[1]), [[1, 1], [-1, 1]]),
        (xxt_normal, "families", lambda r: r[1:], circulant(1, 2, 0)),
    ],
)
def test_a_spoiled_step_fails_the_check(monkeypatch, module, name, spoil, start):
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: spoil(original(*arguments)))
    with pytest.raises(CheckFailedError):
        closed_form(as_matrix(start), "xxt")


def test_global_precision_is_neither_used_nor_changed():
    def value():
        solution = sb.solve(circulant(1, 2, 0, 3, -1, 0, 0))
        return solution.closed_form().subs(sb.t, Rational(1, 9)).evalf(30)

    with flint.ctx.workprec(10), mpmath.workprec(10):
        coarse = value()
        assert (flint.ctx.prec, mpmath.mp.prec) == (10, 10)
    assert coarse == value()
