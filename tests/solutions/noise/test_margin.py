from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import sparse

import symbolic_balance as sb

MODELS = ["x2", "xxt"]
SINGULAR_AT = (2**0.5 * np.pi - 1) / (2**0.5 + np.pi - 2)  # (1 - r)^2 = (sqrt 2 - r)(pi - r)


def signs(matrix, model):
    """Of the limit, which does not depend on how the sides are numbered."""
    outcome = sb.solve(matrix, model).outcome()
    assert outcome.certified
    return np.sign(np.outer(list(outcome.weights.values()), list(outcome.reputations.values())))


def offsets(witness, matrix):
    return np.array(witness.tolist()) - np.array(sb.solve(matrix).matrix.tolist())


# The second witness is a little better than the first-order corner, which needs 0.0127.
@pytest.mark.parametrize(
    ("name", "agent", "radius"), [("random", "10", 0.00725), ("karate", "9", 0.0126)]
)
def test_the_reference_margins(name, agent, radius):
    matrix = sb.example(name)
    margin = sb.solve(matrix).margin()
    assert (margin.agent, float(margin.upper)) == (agent, pytest.approx(radius, rel=1e-3))
    assert margin.upper / 2 < margin.lower < margin.upper
    assert np.abs(offsets(margin.witness, matrix)).max() == margin.upper
    before, after = (sb.solve(x).outcome().roles() for x in (matrix, margin.witness))
    assert [label for label in before if before[label] != after[label]] == [agent]
    assert sb.solve(matrix, radius=margin.lower).outcome().roles() == before
    assert agent in sb.solve(matrix, radius=margin.upper).outcome().undecided


@pytest.mark.parametrize("ties_only", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_the_witness_changes_and_its_corner_is_safe_within_the_margin(model, ties_only):
    random, ratios = np.random.default_rng(4), []
    while len(ratios) < 10:
        size = int(random.integers(3, 8))
        matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.8)
        solution = sb.solve(matrix, model)
        if not solution.blowup_time().lower or solution.outcome().rank != 1:
            continue
        margin, before = solution.margin(ties_only=ties_only), signs(matrix, model)
        moved, agent = offsets(margin.witness, matrix), int(margin.agent) - 1
        assert np.abs(moved).max() == margin.upper
        assert not (ties_only and moved[matrix == 0].any())
        changed = before != signs(margin.witness, model)
        assert changed[agent].any() or changed[:, agent].any()
        safe = np.array(solution.matrix.tolist()) + moved * (margin.lower / margin.upper)
        assert (signs(safe, model) == before).all()
        ratios.append(margin.lower / margin.upper)
    assert np.median(ratios) > Fraction(1, 4)


@pytest.mark.parametrize(
    ("matrix", "model", "ties_only", "true"),
    [
        ([[2]], "xxt", False, 2),  # the blow-up is lost
        ([[3, 0], [0, 2]], "xxt", True, 0.5),  # the other agent overtakes
        ([[1, 0], [0, 0]], "xxt", False, 0),  # a neutral agent takes a side
        ([[1, 0], [1, 1]], "x2", False, 0),  # a Jordan block
        ([[1, 0, 0], [0, 2, 5], [0, "-0.01", 2]], "x2", True, 0.01),  # a complex pair turns real
        ([[1, sympy.sqrt(2)], [sympy.pi, 1]], "x2", False, SINGULAR_AT),
    ],
)
def test_each_kind_of_change(matrix, model, ties_only, true):
    margin = sb.solve(matrix, model).margin(ties_only=ties_only)
    assert margin.lower <= true <= margin.upper <= 1.01 * true + 1e-9


def test_an_agent_that_cannot_change_has_no_witness():
    margin = sb.solve([[2, -1], [0, 0]]).margin(ties_only=True)
    assert margin.lower > 0
    assert margin.to_dict() | {"lower": None} == dict.fromkeys(margin.to_dict())
    assert "none was found" in repr(margin)


@pytest.mark.parametrize("matrix", [[[-1]], [[0]], [[1, 0], [0, 1]]])
def test_there_is_no_margin_without_sides(matrix):
    with pytest.raises(sb.UndecidedError, match="no sides"):
        sb.solve(matrix).margin()


def test_the_scale_does_not_matter_and_the_size_is_limited():
    small = sb.solve([["1e-500", "4e-500"], ["1e-500", "1e-500"]]).margin()
    assert small.upper * 10**500 == pytest.approx(sb.solve([[1, 4], [1, 1]]).margin().upper, 1e-2)
    with pytest.raises(sb.LimitError, match="1,000 agents"):
        sb.solve(sparse.eye_array(10**5)).margin()
