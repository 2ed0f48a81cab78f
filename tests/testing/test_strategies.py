"""The strategies keep their promises exactly, and draw matrices worth testing on."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.stats
import sympy
from families import FAMILIES
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import symbolic_balance as sb
from symbolic_balance import testing


def exact(x):
    return sympy.Matrix([[Fraction(entry) for entry in row] for row in x.tolist()])


def drawn(strategy, count=100):
    examples = []

    @settings(max_examples=count)
    @given(strategy)
    def collect(example):
        examples.append(example)

    collect()
    return examples


@pytest.mark.parametrize("family", FAMILIES)
def test_draws_are_varied_and_mostly_invertible(family):
    examples = drawn(family(min_size=4, max_size=4))
    assert all(x.shape == (4, 4) and x.dtype == float for x in examples)
    assert len({x.tobytes() for x in examples}) > 0.4 * len(examples)
    assert np.mean([np.linalg.matrix_rank(x) == 4 for x in examples]) > 0.55
    assert np.mean([x != 0 for x in examples]) > 0.5


@pytest.mark.parametrize("family", FAMILIES)
def test_every_size_is_drawn(family):
    assert {len(x) for x in drawn(family(min_size=2, max_size=5))} == {2, 3, 4, 5}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_largest_size_can_be_drawn(family):
    assert {len(x) for x in drawn(family(min_size=30, max_size=30), 3)} == {30}


@pytest.mark.parametrize("family", FAMILIES)
def test_shrinks_to_a_small_readable_matrix(family):
    quick = settings(max_examples=2000, phases=(Phase.generate, Phase.shrink))
    x = find(family(), lambda x: np.abs(x - np.diag(np.diag(x))).max() >= 1, settings=quick)
    assert len(x) == 2
    assert np.abs(x).max() <= 4
    assert np.count_nonzero(x % 1) <= (family is testing.nearly_degenerate_matrices)


def test_gaussian_entries_are_normal():
    examples = drawn(testing.gaussian_matrices(min_size=2, max_size=6, mean=-2))
    assert {len(x) for x in examples} == {2, 3, 4, 5, 6}
    entries = np.concatenate([x.ravel() for x in examples])
    assert scipy.stats.kstest(entries, "norm", (-2, 1)).pvalue > 0.01
    assert scipy.stats.kstest(entries, "norm", (-2, 1.3)).pvalue < 0.01


@given(testing.symmetric_matrices(), testing.skew_matrices())
def test_symmetric_and_skew(symmetric, skew):
    assert (symmetric == symmetric.T).all()
    assert (skew == -skew.T).all()


@given(testing.matrices(entries=st.sampled_from([-1, 1])))
def test_own_entries(x):
    assert (np.abs(x) == 1).all()


def test_normal_matrices_are_normal_and_often_nothing_simpler():
    examples = drawn(testing.normal_matrices(min_size=3, max_size=6))
    assert all(exact(x) * exact(x).T == exact(x).T * exact(x) for x in examples)
    assert np.mean([(x != x.T).any() and (x != -x.T).any() for x in examples]) > 0.3


@given(testing.jordan_matrices([(0.5, 3), (0.5, 1), (-1 + 2j, 2)]))
def test_given_jordan_structure(x):
    real = exact(x) - sympy.eye(8) / 2
    pair = (exact(x) + sympy.eye(8)) ** 2 + 4 * sympy.eye(8)
    assert [8 - (real**k).rank() for k in (1, 2, 3, 4)] == [2, 3, 4, 4]
    assert [8 - (pair**k).rank() for k in (1, 2, 3)] == [2, 4, 4]


@given(testing.jordan_matrices(max_size=5))
def test_drawn_jordan_structures_are_defective(x):
    value = sympy.zeros(len(x))
    for coefficient in sympy.Poly(exact(x).charpoly().as_expr()).sqf_part().all_coeffs():
        value = value * exact(x) + coefficient * sympy.eye(len(x))
    assert not value.is_zero_matrix


@given(testing.nearly_degenerate_matrices())
def test_nearly_degenerate_matrices_are_one_small_move_from_a_tie(x):
    def ties(y):
        symmetric_part = y + y.T
        return any(sympy.discriminant(m.charpoly().as_expr()) == 0 for m in (y, symmetric_part))

    moved = [
        exact(x) + sympy.SparseMatrix(len(x), len(x), {place: sign * step})
        for place, entry in np.ndenumerate(x)
        if (step := sympy.Rational(1, Fraction(entry).denominator)) <= 2**-8
        for sign in (1, -1)
    ]
    assert any(map(ties, moved))


@given(testing.balanced_matrices(max_size=5))
def test_every_triangle_of_a_balanced_matrix_is_positive(x):
    assert (np.einsum("ij,ik,kj->ijk", x, x, x) > 0).all()


@pytest.mark.parametrize(
    ("x0", "model", "last"),
    [
        ([[1, 4], [1, 1]], "x2", 0.33),
        ([[0, 1], [-1, 0]], "xxt", 0.495 * np.pi),
        ([[-2]], "x2", 4.95),
    ],
)
def test_times_fill_the_interval_before_the_blowup(x0, model, last):
    times = drawn(testing.times_before_blowup(x0, model))
    assert 0 < min(times) < last / 3
    assert max(times) == pytest.approx(last, rel=1e-14)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: testing.matrices(min_size=0), "min_size"),
        (lambda: testing.matrices(min_size=5), "max_size"),
        (lambda: testing.matrices(entries=[1, 2]), "strategy"),
        (lambda: testing.gaussian_matrices(mean=np.nan), "mean"),
        (lambda: testing.jordan_matrices([(0.1, 2)]), "split"),
        (lambda: testing.jordan_matrices([1, 2]), "pairs"),
        (lambda: testing.jordan_matrices([]), "rows"),
        (lambda: testing.times_before_blowup([[1]], fraction=1), "between"),
    ],
)
def test_bad_arguments(make, words):
    with pytest.raises(sb.InputError, match=words):
        make()
