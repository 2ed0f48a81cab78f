"""The bound on the inverse of I - s T, against dense inverses."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from networks import network

from symbolic_balance.arithmetic import resolvents

seeds = st.integers(0, 2**32)


def drawn(seed):
    """A network with a term of rank one, and its largest real eigenvalue."""
    left, right = np.random.default_rng(seed).random((2, 50, 1)) / 4
    entries = network(50, seed, 3)
    whole = entries.toarray() + left @ right.T
    values = np.linalg.eigvals(whole)
    return entries, left, right, whole, values.real[values.imag == 0].max()


def bound(entries, left, right, level):
    return resolvents.inverse_above(entries / level, left, right / level, lambda *_: None)


@given(seeds, st.sampled_from([1.001, 1.1, 2]))
def test_the_bound_holds_beyond_the_largest_real_eigenvalue(seed, room):
    *parts, whole, top = drawn(seed)
    inverses = (np.linalg.inv(np.eye(50) - s * whole / (room * top)) for s in np.linspace(0, 1, 30))
    assert max(np.linalg.norm(x, 2) for x in inverses) < bound(*parts, room * top) < np.inf


@given(seeds, st.sampled_from([1 - 1e-9, 0.9, 0.7]))
def test_no_real_eigenvalue_is_stepped_over(seed, share):
    *parts, _, top = drawn(seed)
    assert bound(*parts, share * top) == np.inf


def test_a_double_eigenvalue_is_not_stepped_over():
    """The determinant keeps its sign there."""
    entries = network(50, 0, 3).tolil() / 100
    entries[:2], entries[0, 0], entries[1, 1] = 0, 1.7, 1.7
    assert bound(entries.tocsr(), np.zeros((50, 1)), np.zeros((50, 1)), 1) == np.inf


def test_the_sum_of_a_neumann_series():
    f = np.abs(network(30).toarray())
    f /= np.abs(np.linalg.eigvals(f)).max()
    sums = np.linalg.solve(np.eye(30) - 0.9 * f, np.ones(30)).max()
    assert sums < resolvents.neumann_above((0.9 * f).__matmul__, 30, 300) < 2.1 * sums
    assert resolvents.neumann_above((1.000001 * f).__matmul__, 30, 300) == np.inf
