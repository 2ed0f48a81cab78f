"""Bounds in doubles, against exact fractions and mpmath."""

from fractions import Fraction

import mpmath
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from symbolic_balance.arithmetic.bounded import Bounded, top_eigenvalue_above

seeds = st.integers(0, 2**32)


def gaussian(seed, size):
    return np.random.default_rng(seed).standard_normal((size, size))


@given(seeds, st.integers(1, 6))
def test_the_error_of_a_product_is_bounded(seed, size):
    a, b = gaussian(seed, size), gaussian(seed + 1, size)
    exact_a, exact_b = (np.vectorize(Fraction)(x) for x in (a, b))
    result = (Bounded(a) @ Bounded(b) - Bounded(a)) * (1 / 3) @ Bounded(b)
    error = (exact_a @ exact_b - exact_a) / 3 @ exact_b - np.vectorize(Fraction)(result.mid)
    assert np.linalg.norm(error.astype(float), 2) <= result.error < 1e-11


@given(seeds, st.integers(1, 6))
def test_the_eigenvalue_bound_is_safe_and_tight(seed, size):
    x = gaussian(seed, size)
    with mpmath.workdps(40):
        top = max(mpmath.eigsy(mpmath.matrix((x + x.T).tolist()), eigvals_only=True))
    assert top < top_eigenvalue_above(Bounded(x + x.T)) < top + 1e-11


def test_the_eigenvalue_bound_survives_a_wrong_guess(monkeypatch):
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda x: np.zeros(len(x)))
    monkeypatch.setattr(np.linalg, "cholesky", lambda x: np.eye(len(x)))
    assert top_eigenvalue_above(Bounded(np.diag([5.0, 1.0]))) >= 5
