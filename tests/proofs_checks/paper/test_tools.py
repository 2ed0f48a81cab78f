"""The built starts have what they promise, by numpy's and the certified solver's account."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symbolic_balance as sb
from proofs_checks.paper.genericity import multiple_zeros
from proofs_checks.paper.tools.integrated_flow import doubles, end_of, states
from proofs_checks.paper.tools.riccati import Riccati, simple_zero_starts
from proofs_checks.paper.tools.starts import asymmetric_starts, jordan_starts, normal_starts
from proofs_checks.paper.xxt_generic import any_size
from proofs_checks.paper.xxt_normal import OPEN_PLACES, QUADRANTS, pattern_witnesses


@given(st.sampled_from(["real", "pair", None]).flatmap(lambda first: normal_starts("xxt", first)))
def test_normal_starts_are_exactly_normal_with_their_blocks(start):
    x = start.X0
    assert (x @ x.T == x.T @ x).all()
    for index, block in enumerate(start.blocks):
        assert (x @ start.columns(index) == start.columns(index) @ block.matrix()).all()


@given(normal_starts("x2", "real", no_zeros=True))
def test_the_leader_is_on_top_and_its_vector_has_no_zero(start):
    values, vectors = np.linalg.eig(doubles(start.X0))
    top = np.argmax(np.where(abs(values.imag) < 1e-9, values.real, -np.inf))
    assert values[top] == pytest.approx(start.blocks[0].alpha)
    assert abs(vectors[:, top]).min() > 0.01


@given(jordan_starts())
def test_jordan_starts_come_with_exact_eigenvectors(start):
    value, right, left = start.blocks[0].alpha, start.frame[:, 0], start.inverse[0]
    assert (start.X0 @ right == value * right).all()
    assert (left @ start.X0 == value * left).all()
    assert left @ right == 1
    assert float(sb.solve(start.X0, "x2").blowup_time().value) == pytest.approx(1 / value)


@given(simple_zero_starts())
def test_the_singular_time_is_the_certified_blowup_time(x0):
    solution = sb.solve(x0, "xxt")
    assert Riccati.of(x0).singular_time() == pytest.approx(float(solution.blowup_time().value))
    assert solution.outcome().rank == 1


@given(asymmetric_starts())
def test_asymmetric_starts_have_a_skew_part(x0):
    assert (x0 != x0.T).any()


@given(multiple_zeros())
def test_built_ties_blow_up_when_they_say(case):
    assert end_of(case["X0"], "xxt").time == pytest.approx(case["t-bar"])


def test_matrices_of_any_size_do_not_commute():
    x, y = any_size("X Y")
    assert x @ y != y @ x
    assert x * y != y * x


def test_an_early_blowup_refutes_and_an_undecided_run_does_not():
    with pytest.raises(AssertionError, match="past the blow-up"):
        states([[1]], "x2", [2])
    with pytest.raises(sb.UndecidedError):
        end_of([[1, 1], [-1e-40, 1]], "x2")


def test_sampled_planes_show_the_same_twelve_patterns():
    frames = np.linalg.qr(np.random.default_rng(0).standard_normal((100_000, 4, 2))).Q
    frames = frames * np.sign(frames[:, :1, :])
    frames = frames[(np.sign(frames) == QUADRANTS).all(axis=(1, 2))]
    seen = {tuple(int(np.sign(u[i] @ u[j])) for i, j in OPEN_PLACES) for u in frames}
    assert len(seen) == 12
    assert seen == set(itertools.product((1, -1), repeat=4)) & set(pattern_witnesses())
