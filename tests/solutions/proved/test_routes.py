"""Each quick route against the general one, and against proposals that are wrong."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symbolic_balance.arithmetic.precision import precision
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
