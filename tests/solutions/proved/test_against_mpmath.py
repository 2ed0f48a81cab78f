"""Degenerate matrices over number fields: time, rank and zeros against mpmath's eigenvalues."""

import mpmath
import numpy as np
import pytest
import sympy

import symbolic_balance as sb

ROOTS = [sympy.sqrt(2), -sympy.sqrt(3), sympy.GoldenRatio, 1 - sympy.cbrt(2), sympy.Integer(2)]
CYCLE = np.roll(np.eye(3, dtype=int), 1, axis=0)
NEGLIGIBLE = 1e-15  # of the limit; the references are good to 1e-25


def sparse_block(random, root, size):
    return random.choice(np.array([0, 0, 0, 0, 1, -1, root, -root]), (size, size))


def draw(seed):
    """Sparse, or with a mirror, a rotation or a transposed copy that may or may not matter."""
    random = np.random.default_rng(seed)
    root = ROOTS[seed % len(ROOTS)]
    a, b, c = (sparse_block(random, root, 2) for _ in range(3))
    x = [
        sparse_block(random, root, random.integers(2, 6)),
        np.block([[a, b], [b, a]]),
        np.kron(np.eye(3, dtype=int), a) + np.kron(CYCLE, b) + np.kron(CYCLE.T, c),
        np.block([[a, b * 0], [b * 0, a.T]]),
    ][seed % 4]
    x[0, 0] += int(not x.any())
    return x.tolist()


def x2_reference(x):
    """The digits allow for a Jordan block of six, which keeps a sixth of them."""
    values = mpmath.eig(x, right=False)
    top = max((z.real for z in values if abs(z.imag) < 1e-40), default=0)
    if top < 1e-40:
        return mpmath.inf, x * (mpmath.eye(x.rows) - x * 10**25) ** -1
    top = mpmath.fsum(cluster := [z.real for z in values if abs(z - top) < 1e-40]) / len(cluster)
    return 1 / top, x * (mpmath.eye(x.rows) - x / (top + mpmath.mpf("1e-25"))) ** -1


def xxt_reference(x):
    """The first zero of the lowest eigenvalue of M, and the projector on X0 ker M."""
    skew = (x - x.T) / 2
    squares, basis = mpmath.eigsy(skew.T * skew)
    rates = [mpmath.sqrt(abs(z)) for z in squares]

    def m(t):
        cotangents = mpmath.diag([mpmath.cos(w * t) / (t * mpmath.sinc(w * t)) for w in rates])
        return basis * cotangents * basis.T - (x - skew)

    end = mpmath.pi / max(rates)
    time = mpmath.findroot(
        lambda t: min(mpmath.eigsy(m(t), eigvals_only=True)) * t * (end - t),
        (end / 10**4, end * 0.9999),
        solver="anderson",
        maxsteps=200,
    )
    values, vectors = mpmath.eigsy(m(time))
    images = x * vectors[:, : sum(abs(z) < 1e-35 for z in values)]
    return time, images * (images.T * images) ** -1 * images.T


def check(seed, model):
    rows = draw(seed)
    solution = sb.solve(rows, model)
    time, outcome = solution.blowup_time(), solution.outcome()
    has_series = model == "xxt" and not sympy.Matrix(rows).is_symmetric()
    with mpmath.workdps(digits := 50 if has_series else 400):
        x = mpmath.matrix([[mpmath.mpf(sympy.N(z, digits)) for z in row] for row in rows])
        expected, limit = (xxt_reference if has_series else x2_reference)(x)
        assert time.value == expected or abs(time.value / expected - 1) < 1e-28
        limit = np.array((limit / mpmath.mnorm(limit, "f")).tolist(), dtype=float)
    assert (time.certified, outcome.certified) == (True, True)
    assert outcome.rank == np.linalg.matrix_rank(limit, tol=1e-11)
    np.testing.assert_allclose(np.array(solution.limit(15).tolist(), float), limit, atol=1e-13)
    zero = (np.abs(limit) + np.abs(limit.T)).max(axis=0) < NEGLIGIBLE
    assert (outcome.neutral, outcome.undecided) == ([str(i + 1) for i in np.flatnonzero(zero)], [])


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("seed", range(20))
def test_a_degenerate_matrix(seed, model):
    check(seed, model)
