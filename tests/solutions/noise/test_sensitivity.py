import numpy as np
import pytest
from scipy import sparse

import symbolic_balance as sb

MODELS = ["x2", "xxt"]
STEP = 2.0**-20


def differences(matrix, direction, model, agent, **options):
    """Of the time and of the agent's weight, from two solutions."""
    ends = [sb.solve(matrix + e * STEP * direction, model, **options) for e in (1, -1)]
    values = [(float(x.blowup_time()), x.outcome().weights[agent]) for x in ends]
    return np.subtract(*values) / (2 * STEP)


def test_the_reference_gradient():
    expected = [[-0.03448276, -0.04399894], [-0.02496658, -0.03448276]]
    time = sb.solve([[1, 4], [1, 1]], "xxt").sensitivity().time
    assert time == pytest.approx(np.array(expected), abs=1e-8)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["random", "karate"])
def test_against_differences_and_the_scaling_law(name, model):
    solution = sb.solve(matrix := 3 * sb.example(name).to_numpy(), model)
    found = solution.sensitivity()
    assert (found.time * matrix).sum() == pytest.approx(-float(solution.blowup_time()), rel=1e-11)
    direction = np.random.default_rng(0).integers(-3, 4, matrix.shape)
    slopes = [(gradient * direction).sum() for gradient in (found.time, found.weight("9"))]
    assert slopes == pytest.approx(differences(matrix, direction, model, "9"), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "agent", "radius"), [("random", "10", 0.00730), ("karate", "9", 0.0126)]
)
def test_the_reference_radii_of_first_order(name, agent, radius):
    solution = sb.solve(sb.example(name))
    slope = np.abs(solution.sensitivity().weight(agent)).sum()
    assert abs(solution.outcome().weights[agent]) / slope == pytest.approx(radius, rel=4e-3)


@pytest.mark.parametrize(("model", "shift"), [("x2", None), ("xxt", None), ("xxt", "0.001")])
def test_a_sparse_network_has_the_derivatives_in_its_ties(model, shift):
    random = np.random.default_rng(3)
    matrix = sparse.random_array((520, 520), density=0.015, rng=random, format="csr")
    matrix.data = random.choice([1.0, 1, 1, 2, -1], matrix.nnz)
    options = {"shift": shift, "certify": False}
    found = sb.solve(matrix, model, **options).sensitivity()
    assert sparse.issparse(found.time) and found.time.nnz == matrix.nnz
    tie = found.ties("7")[0]
    cell = int(tie.source) - 1, int(tie.target) - 1
    direction = sparse.csr_array(([1.0], ([cell[0]], [cell[1]])), shape=matrix.shape)
    expected = differences(matrix, direction, model, "7", **options)
    assert [found.time[cell], found.weight("7")[cell]] == pytest.approx(expected, 1e-4, abs=1e-8)


def test_the_ties_that_hold_an_agent():
    matrix = sb.example("karate").to_numpy()
    solution = sb.solve(matrix)
    ties = solution.sensitivity().ties("9", count=3)
    assert (ties[0].source, ties[0].target, ties[0].opinion) == ("9", "34", pytest.approx(3.42))
    assert ties[0].hold > ties[1].hold > ties[2].hold > 0
    matrix[8, 33] *= 1.0001
    growth = sb.solve(matrix).outcome().weights["9"] / solution.outcome().weights["9"] - 1
    assert growth == pytest.approx(0.0001 * ties[0].hold, rel=1e-3)


@pytest.mark.parametrize(
    ("matrix", "model", "error", "words"),
    [
        ([[-1]], "x2", sb.UndecidedError, "no blow-up"),
        ([[0]], "xxt", sb.UndecidedError, "no blow-up"),
        ([[1, 0], [0, 1]], "xxt", sb.UndecidedError, "tied"),
        ([[1, 1], [0, 1]], "x2", sb.UndecidedError, "tied"),
        ([["1e200"]], "x2", sb.LimitError, "Rescale"),
        ([[-1, 0], [1, "1e-200"]], "x2", sb.LimitError, "so late"),
        ([[-1, 0], [1, "1e-330"]], "x2", sb.LimitError, "so late"),
        ([["-1e100", 0], [0, "1e-220"]], "xxt", sb.LimitError, "so late"),
    ],
)
def test_where_there_is_no_derivative(matrix, model, error, words):
    with pytest.raises(error, match=words):
        sb.solve(matrix, model).sensitivity()


def test_an_agent_needs_a_label_and_a_side():
    found = sb.solve([[1, 0], [0, 0]]).sensitivity()
    with pytest.raises(sb.InputError, match="not a label"):
        found.ties(1)
    with pytest.raises(sb.UndecidedError, match="no side"):
        found.ties("2")
