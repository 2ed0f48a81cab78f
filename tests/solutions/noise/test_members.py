"""What is proved of a set holds for the members that the solver for one matrix certifies."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import symbolic_balance as sb
from symbolic_balance.solutions.noise import uncertain_matrix

MODELS = ["x2", "xxt"]


def gaussian(random, size):
    return random.normal(size=(size, size))


def with_holes(random, size):
    return gaussian(random, size) * (random.random((size, size)) < 0.45)


def symmetric(random, size):
    matrix = gaussian(random, size)
    return matrix + matrix.T


def hostile(random, size):
    return gaussian(random, size) - random.uniform(0, 2.5) * np.eye(size)


def graded(random, size):
    scales = 8.0 ** random.integers(-2, 3, size)
    return gaussian(random, size) * scales / scales[:, None]


def small_integers(random, size):
    return random.integers(-1, 3, (size, size)).astype(float)


KINDS = [gaussian, with_holes, symmetric, hostile, graded, small_integers]


def sides(outcome):
    """Each agent's signs in u and v."""
    return np.sign([list(outcome.weights.values()), list(outcome.reputations.values())])


def assert_is_member(whole, member):
    times, time = whole.blowup_time(), member.blowup_time(20)
    assert time.certified
    if time.lower is None:
        assert times.upper is None and not times.blows_up
    else:
        assert times.lower <= time.upper and time.lower <= (times.upper or time.lower)
        if times.digits:
            assert float(str(times)) == float(str(member.blowup_time(times.digits)))
    shared = whole.outcome()
    if shared.rank is None and shared.balanced is None:
        return
    own = member.outcome()
    assert shared.rank in (None, own.rank) and shared.balanced in (None, own.balanced)
    assert set(shared.neutral) <= set(own.neutral)
    if shared.rank == 1:
        decided = [label not in shared.undecided for label in shared.weights]
        expected, found = sides(shared)[:, decided], sides(own)[:, decided]
        assert (expected == found).all() or (expected == -found).all()


def corners(whole, random):
    """The worst ones by the gradients, then a random corner and two inner points."""
    shape = (whole.matrix.size,) * 2
    try:
        slopes, outcome = whole.sensitivity(), whole.outcome()
        weights = {agent: abs(weight) or 9 for agent, weight in outcome.weights.items()}
        for gradient in (slopes.time, slopes.weight(min(weights, key=weights.get))):
            signs = np.sign(gradient.toarray() if sparse.issparse(gradient) else gradient)
            yield from (signs, -signs)
    except sb.UndecidedError:
        yield from (np.ones(shape), -np.ones(shape))
    yield from (random.choice([-1, 1], shape), random.integers(-8, 9, shape) / 8, np.zeros(shape))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS)
def test_corners_and_inner_points_agree_with_the_set(kind, model, draws=16, seed=0):
    random, seen = np.random.default_rng([seed, KINDS.index(kind)]), Counter()
    for _ in range(draws):
        size = int(random.integers(1, 7))
        centre = np.round(kind(random, size) * 2**16) / 2**16  # so that each sum below is exact
        masks = [
            np.ones((size, size)),
            centre != 0,
            np.eye(size),
            random.random(centre.shape) < 0.4,
        ]
        radii = masks[random.integers(4)] * 2.0 ** -int(random.integers(1, 11))
        if not radii.any():
            continue
        whole = sb.solve(centre, model, radius=radii)
        seen[whole.outcome().rank is not None] += 1
        for shares in corners(whole, random):
            assert_is_member(whole, sb.solve(centre + shares * radii, model))
    assert seen[True] >= draws / 4


@pytest.mark.parametrize("model", MODELS)
def test_above_the_size_at_which_every_agent_gets_slopes(model):
    random = np.random.default_rng(1)
    centre = np.round((gaussian(random, 70) + 0.25 * np.outer(*[gaussian(random, 70)[0]] * 2)) * 64)
    whole = sb.solve(centre, model, radius=0.25)
    assert 0 < len(whole.outcome().undecided) < 35
    for shares in corners(whole, random):
        assert_is_member(whole, sb.solve(centre + shares / 4, model))


@pytest.mark.parametrize(("model", "mutual"), [("x2", False), ("xxt", False), ("x2", True)])
def test_a_large_network_by_its_hubs(model, mutual, monkeypatch):
    monkeypatch.setattr(uncertain_matrix, "MAX_DENSE_AGENTS", 100)
    random, size = np.random.default_rng(2), 150
    fame = 1 / np.arange(1, size + 1) ** 0.7
    chance = 1.6 * np.outer(fame, fame)
    ties = np.triu(random.random(chance.shape) < 3 * chance, 1) * random.choice(
        [1, 1, 1, -1], chance.shape
    )
    centre = ties + ties.T * (mutual or random.random(chance.shape) < 0.8)
    radii = (np.eye(size) if mutual else centre != 0) / 256
    whole = sb.solve(sparse.csr_array(centre), model, radius=sparse.csr_array(radii))
    outcome = whole.outcome()
    assert whole._enclosure.members.is_sparse and outcome.neutral
    assert len(outcome.undecided) < size / 3 and whole.blowup_time().digits >= 1
    for shares in corners(whole, random):
        assert_is_member(whole, sb.solve(centre + shares * radii, model))


@pytest.mark.parametrize("model", MODELS)
def test_the_enclosure_is_little_wider_than_the_true_range(model):
    centre, radius = sb.example("random").to_numpy(), 2.0**-10
    whole = sb.solve(centre, model, radius=radius)
    step = radius * np.sign(whole.sensitivity().time)
    first, last = (sb.solve(centre + e * step, model).blowup_time().lower for e in (-1, 1))
    time = whole.blowup_time()
    assert time.lower < first < last < time.upper
    assert time.upper - time.lower < Fraction(11, 10) * (last - first)
