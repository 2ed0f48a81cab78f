"""Surveys of the matrices that the caller's own function draws."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import symbolic_balance as sb


@pytest.mark.parametrize(
    "function",
    [
        lambda random, size: random.standard_cauchy((size, size)),
        lambda random, size: random.integers(-1, 2, (size, size)),
        lambda random, size: random.integers(-3, 4, (size, size)) * Fraction(1, 3),
        lambda random, size: 1e200 * random.normal(size=(size, size)),
        lambda random, size: nx.gnp_random_graph(size, 0.7, seed=random),
    ],
    ids=["doubles", "integers", "thirds", "huge", "graphs"],
)
def test_each_matrix_can_be_drawn_again_and_ends_as_solve_says(function):
    for row in sb.survey(3, ensemble=function, samples=8, seed=4).results:
        again = [
            sb.solve(function(np.random.default_rng([4, 3, k]), 3), row.model) for k in range(8)
        ]
        times = [float(solution.blowup_time()) for solution in again]
        assert row.blowup_times == pytest.approx(times, rel=1e-6, abs=0)
        assert row.balanced.count == sum(bool(x.outcome().balanced) for x in again)


def test_entries_are_not_rounded_to_doubles():
    """The eigenvalues are near +-10^-15. As doubles the matrix is nilpotent, and never blows up."""
    x0 = [[1 + Fraction(1, 10**30), 1], [-1, -1]]
    (row,) = sb.survey(2, model="x2", ensemble=lambda *_: x0, samples=1).results
    assert row.blowup_times == pytest.approx([1e15])


def test_a_time_that_no_double_holds_is_undecided_and_not_never():
    (row,) = sb.survey(1, model="x2", ensemble=lambda *_: [["1e-400"]], samples=2).results
    assert (row.undecided, row.no_blowup.count) == (2, 0)


def test_a_function_may_fill_one_array_again_and_again():
    kept = np.empty((2, 2))
    filled, fresh = (
        sb.survey(2, ensemble=function, samples=30).to_json()["results"]
        for function in (
            lambda random, _: random.standard_normal(out=kept),
            lambda random, _: random.standard_normal((2, 2)),
        )
    )
    assert filled == fresh


def test_a_notebooks_lambda_gives_the_same_on_any_workers():
    notebook = {"__name__": "__main__"}
    exec("scale = 3\nf = lambda random, size: scale * random.normal(size=(size, size))", notebook)
    one, two = (
        sb.survey(2, model="x2", ensemble=notebook["f"], samples=2_500, workers=count)
        for count in (1, 2)
    )
    assert one.to_json() == two.to_json()
    assert one.results[0].blowup_times.tobytes() == two.results[0].blowup_times.tobytes()
    assert one.results[0].balanced.value == pytest.approx(7 / 16, abs=0.04)
    assert (one.mean, one.conjectured_scaled_time) == (None, None)
    assert "function &lt;lambda&gt;" in one._repr_html_()


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda random, size: random.normal(size=(size, 4)), r"shape is \(3, 4\)"),
        (lambda random, size: random.normal(size=size), r"shape is \(3,\)"),
        (lambda random, size: np.eye(2), "2 x 2 matrix for the size 3"),
        (lambda random, size: np.full((3, 3), math.nan), r"not finite.*default_rng\(\[0, 3, 0\]"),
        (lambda random, size: np.full((3, 3), math.inf), "not finite"),
        (lambda random, size: 1j * np.eye(3), "complex"),
        (lambda random, size: None, "not a matrix"),
        (lambda random: 1, "TypeError.*a generator and a size"),
        (lambda _, size: np.random.default_rng().normal(size=(3, 3)), "no seed could repeat"),
    ],
)
def test_a_faulty_function_is_explained(function, words):
    with pytest.raises(sb.InputError, match=words):
        sb.survey(3, ensemble=function, samples=5)


def test_a_mean_is_refused_and_not_ignored():
    with pytest.raises(sb.InputError, match="inside your own function"):
        sb.survey(2, ensemble=lambda *_: np.eye(2), mean=1)
