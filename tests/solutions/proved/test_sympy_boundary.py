"""An entry is enclosed as it was given, and sympy's arithmetic and judgement never touch it."""

import mpmath
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, acosh, pi, sqrt

import symbolic_balance as sb
from symbolic_balance.readers.objects import as_matrix

# sympy takes half of this number to be 1/2.
TRICKY = pi ** acosh(1 + Rational(1, 10**6))


def tricky():
    return mpmath.pi ** mpmath.acosh(1 + mpmath.mpf(10) ** -6)


def assert_encloses(time, reference):
    lower, upper = (mpmath.mpf(x.numerator) / x.denominator for x in (time.lower, time.upper))
    assert time.certified
    assert lower - 1e-55 <= reference <= upper + 1e-55  # the reference was rounded


def test_the_time_of_an_entry_that_sympy_halves_wrongly():
    with mpmath.workdps(60):
        assert_encloses(sb.solve([[0, TRICKY], [0, 0]]).blowup_time(), mpmath.pi / (2 * tricky()))


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_its_faction(model):
    solution = sb.solve([[TRICKY, 0, 0], [0, "1.001", 0], [0, "1e-9", 0]], model)
    assert solution.outcome().factions == [["1"], []]
    with mpmath.workdps(60):
        assert_encloses(solution.blowup_time(), 1 / tricky())


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("shift", [0, "0.25"])
@pytest.mark.parametrize(
    "rows",
    [
        [[0, TRICKY], [0, 0]],
        [[1, TRICKY], [TRICKY, pi]],
        [[pi, 1 + sqrt(2), 0], [sqrt(3), -1, 0], [0, 0, TRICKY]],
        [[sqrt(2), 0], [0, sqrt(2)]],
        [[0, -sqrt(2)], [sqrt(2), 0]],
    ],
)
def test_no_answer_asks_sympy_to_compute_or_to_judge(monkeypatch, model, shift, rows):
    matrix, moment = as_matrix(rows), pi / 100

    def forbidden(*operands, **_):
        raise AssertionError(f"sympy was asked about {operands}")

    arithmetic = ["add", "sub", "mul", "truediv", "pow"]
    names = [f"__{side}{name}__" for name in arithmetic for side in ("", "r")]
    names += [f"__{name}__" for name in ("neg", "abs", "lt", "le", "gt", "ge", "float")]
    names += ["evalf", "n", "equals", "simplify", "expand", "subs", "xreplace", "doit"]
    solution = sb.solve(matrix, model, shift=shift)
    with monkeypatch.context() as patch:
        for name in names:
            patch.setattr(sympy.Expr, name, forbidden)
        patch.setattr(sympy.core.assumptions, "_ask", forbidden, raising=False)
        for name in ("is_zero", "is_positive", "is_negative", "is_nonzero"):
            for kind in (sympy.Add, sympy.Mul, sympy.Pow):
                patch.setattr(kind, name, property(forbidden))
        time, outcome = solution.blowup_time(), solution.outcome()
        solution._prover.at(moment, 20)
    doubles = sb.solve(solution.matrix.to_numpy(), model)
    assert float(time) == pytest.approx(float(doubles.blowup_time()), rel=1e-6)
    assert outcome.rank >= 1


def _node(name, *arguments):
    """A sympy tree that is left as it is built, and a function that gives its value by mpmath."""
    trees, values = zip(*arguments, strict=True)
    ours = {"Add": mpmath.fadd, "Mul": mpmath.fmul, "Pow": mpmath.power}.get(name)
    function = ours or getattr(mpmath, name)
    return getattr(sympy, name)(*trees, evaluate=False), lambda: function(*(f() for f in values))


def _ratio(p, q):
    return Rational(p, q), lambda: mpmath.mpf(p) / q


leaves = st.one_of(
    st.builds(_ratio, st.integers(1, 9), st.integers(1, 4)),
    st.builds(lambda k: _ratio(10**k + 1, 10**k), st.integers(3, 25)),
    st.sampled_from([(pi, lambda: +mpmath.pi), (sympy.E, lambda: +mpmath.e), _ratio(-1, 1)]),
)
unary = st.sampled_from(["exp", "log", "sin", "cos", "atan", "tanh", "asinh", "acosh", "erf"])
trees = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds(_node, unary, inner),
        st.builds(_node, st.sampled_from(["Add", "Mul"]), inner, inner),
        st.builds(_node, st.just("Pow"), leaves, st.builds(_node, st.just("atan"), inner)),
        st.builds(_node, st.just("Pow"), leaves, st.builds(_node, st.just("acosh"), leaves)),
    ),
    max_leaves=4,
).filter(lambda tree: not tree[0].is_Rational and tree[0].count(sympy.exp) < 2)


@given(trees, trees)
def test_random_expressions_against_mpmath_alone(one, other):
    with mpmath.workdps(150):
        x, y = one[1](), other[1]()
        assume(all(isinstance(z, mpmath.mpf) and 1e-30 < abs(z) < 1e30 for z in (x, y)))
        assume(abs(abs(x) - abs(y)) > 1e-60)
        # Here Z is diagonal in the basis of S, with the frequency |x - y|/2.
        frequency, top = abs(x - y) / 2, abs(x + y) / 2
        expected = {
            "xxt": mpmath.atan2(frequency, top) / frequency,
            "x2": 1 / mpmath.sqrt(x * y) if x * y > 0 else mpmath.inf,
        }
        for model, reference in expected.items():
            try:
                solution = sb.solve([[0, one[0]], [other[0], 0]], model)
                time = solution.blowup_time()
            except sb.InputError:  # complex on the way, as acosh(1/2)**2 is
                assume(False)
            if reference == mpmath.inf:
                assert time.value == reference
            elif time.certified:
                assert_encloses(time, reference)
            else:
                assert abs(time.value / reference - 1) < 1e-25
