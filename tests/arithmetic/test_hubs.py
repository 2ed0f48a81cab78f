"""The count of eigenvalues on the hubs, against a dense decomposition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networks import network
from scipy import sparse

from symbolic_balance.arithmetic import hubs
from symbolic_balance.arithmetic.bounded import Bounded

seeds = st.integers(0, 2**32)


def symmetric(seed):
    x = network(80, seed, 3)
    return sparse.csr_array(x + x.T), np.linalg.eigvalsh((x + x.T).toarray())[::-1]


def proves(count, level, matrix, error=0.0):
    options = {"border": 0, "most_hubs": 60, "progress": lambda *_: None}
    return hubs.at_most_reach(count, level, Bounded(matrix, error), **options)


@given(seeds)
def test_the_perron_bound_is_safe(seed):
    absolute = abs(symmetric(seed)[0])
    root = np.linalg.eigvalsh(absolute.toarray())[-1]
    assert root < hubs.perron_root(absolute)[0] < 1.2 * root


@given(seeds, st.integers(0, 2))
def test_the_count_is_proved_on_one_side_of_an_eigenvalue_only(seed, count):
    matrix, values = symmetric(seed)
    assert proves(count, values[count] * (1 + 1e-7), matrix)
    assert not proves(count, values[count] * (1 - 1e-12), matrix)
    assert not proves(count, values[count] * (1 + 1e-7), matrix, error=values[count] * 2e-7)


@pytest.mark.parametrize("share", [0, 0.5, -1])
def test_a_wrong_solve_proves_nothing_false(monkeypatch, share):
    honest = hubs._conjugate_gradients
    monkeypatch.setattr(hubs, "_conjugate_gradients", lambda *given: share * honest(*given))
    for seed in range(5):
        matrix, values = symmetric(seed)
        assert not proves(1, values[1] * (1 - 1e-6), matrix)
