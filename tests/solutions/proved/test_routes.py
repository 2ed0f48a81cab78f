"""The parts of each certificate, and each quick route against the general one."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from symbolic_balance.arithmetic.bounded import Bounded, top_eigenvalue_above
from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.arithmetic.real_roots import largest_positive_root
from symbolic_balance.readers.objects import as_matrix
from symbolic_balance.solutions.proved.route import NotApplicable
from symbolic_balance.solutions.proved.start import Start
from symbolic_balance.solutions.proved.x2.polynomial import Polynomial
from symbolic_balance.solutions.proved.x2.simple_eigenvalue import SimpleEigenvalue
from symbolic_balance.solutions.proved.xxt import proposals, simple_zero
from symbolic_balance.solutions.proved.xxt.walk import Walk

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


@given(st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=8).filter(lambda c: c[-1]))
def test_the_largest_positive_root_is_sympys(coefficients):
    for factor, _ in fmpz_poly(coefficients).factor()[1]:
        reference = sympy.Poly([int(c) for c in factor.coeffs()[::-1]], sympy.Symbol("x"))
        top, root = max(reference.real_roots(), default=0), largest_positive_root(factor)
        assert (root is not None) == bool(top > 0)
        if root:
            with precision(300):
                assert abs(root.ball(200) / arb(str(top.n(70))) - 1) < 2.0**-195


@pytest.mark.parametrize(
    ("quick", "general"), [(SimpleEigenvalue, Polynomial), (simple_zero.SimpleZero, Walk)]
)
@given(seeds, st.integers(4, 9))
def test_the_two_routes_enclose_the_same_answer(quick, general, seed, size):
    start = Start(as_matrix(gaussian(seed, size)))
    with precision(400):
        one, other = quick(start), general(start)
        # Coarse balls against fine ones: a radius that is too small would show.
        for coarse, fine in [(one, other), (general(start), quick(start))]:
            rough, rough_limit = coarse.time(20), coarse.limit(20).normalised()
            exact = fine.time(200)
            assert exact is None if rough is None else rough.overlaps(exact)
            assert rough_limit.overlaps(fine.limit(150).normalised())


def test_a_later_zero_is_not_certified_as_the_first(monkeypatch):
    """Doubles are made to propose the blow-up of the slower of two blocks."""
    x = np.zeros((4, 4))
    x[:2, :2], x[2:, 2:] = [[0.9, 0.4], [0.1, 0.2]], [[0.5, 0.3], [0.1, 0.1]]
    slower = x.copy()
    slower[:2, :2] = [[0, 0.15], [-0.15, 0]]
    honest = proposals.xxt_pole
    monkeypatch.setattr(proposals, "xxt_pole", lambda _: honest(slower))
    with precision(64), pytest.raises(NotApplicable):
        simple_zero.SimpleZero(Start(as_matrix(x))).time(60)


def test_a_smaller_eigenvalue_is_not_certified_as_the_largest(monkeypatch):
    monkeypatch.setattr(np.linalg, "eig", lambda x: (np.array([0.1, 0.5]), np.eye(2)))
    with precision(64), pytest.raises(NotApplicable):
        SimpleEigenvalue(Start(as_matrix([[0.9, 1e-30], [0, 0.5]]))).time(60)
