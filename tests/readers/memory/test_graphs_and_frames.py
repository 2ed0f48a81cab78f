"""networkx graphs, pandas frames and sparse arrays, through ``read`` and through ``solve``."""

from fractions import Fraction as F

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import symbolic_balance as sb

TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]
TIES = {"source": [1, 2, 3], "target": [2, 3, 1], "weight": [1, -1, -1]}


def graph(**attributes):
    frame = pd.DataFrame(TRIANGLE, columns=["source", "target"]).assign(**attributes)
    return nx.from_pandas_edgelist(frame, edge_attr=list(attributes) or None)


def test_solve_takes_the_only_numbers_as_weights_and_says_so():
    with pytest.warns(UserWarning, match="weights are from 'trust'") as caught:
        solution = sb.solve(graph(trust=[1, -1, -1]))
    assert caught[0].filename == __file__
    assert solution.outcome().factions == [["a", "b"], ["c"]]
    assert any("'trust'" in note for note in solution.matrix.notes)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "source", [graph(), graph(weight=[1, 2, 3]), pd.DataFrame(TIES | {"target": [2, 1, 1]})]
)
def test_solve_is_quiet_where_nothing_is_guessed(source):
    assert sb.solve(source).matrix.size == 3


def test_solve_leads_to_read_where_an_option_is_needed(ties):
    source = graph(trust=[1, -1, -1], fear=[0.5, 0.25, 2])
    with pytest.raises(sb.InputError, match=r"trust, fear.*keyword of read"):
        sb.solve(source)
    assert ties(sb.read(source, weight="fear", sign="trust"))["c", "b"] == F(-1, 4)


def test_weight_is_preferred_as_it_is_spelled(ties):
    assert ties(sb.read(graph(Weight=[1, 2, 3], weight=[4, 5, 6])))["a", "b"] == 4


def test_parallel_edges_are_repeats_or_layers(spelled):
    source = nx.MultiDiGraph(
        [(1, 2, "praise given", {"weight": 3}), (1, 2, "blame given", {"weight": 1})]
    )
    with pytest.raises(sb.InputError, match="--duplicates"):
        sb.read(source)
    assert spelled(sb.read(source, duplicates="sum")) == "1>2:4"
    assert spelled(sb.read(source, layer="praise given", negative_layer="blame given")) == "1>2:2"


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(TIES),
        pd.DataFrame(TIES).iloc[:, ::-1],
        pd.DataFrame(TIES, dtype=float),
        pd.DataFrame(TIES, index=[7, 3, 5]),
        pd.DataFrame(TIES).set_index("source"),
        pd.DataFrame(TIES).set_index(["source", "target"])["weight"],
        pd.DataFrame(TIES).assign(weight=pd.Categorical(["pos", "neg", "neg"])),
    ],
)
def test_a_frame_of_three_ties_is_no_matrix(spelled, frame):
    matrix = sb.read(frame)
    assert (spelled(matrix), matrix.nodes) == ("1>2:1 2>3:-1 3>1:-1", (1, 2, 3))


def test_a_frame_that_may_be_either_is_asked_about():
    frame = pd.DataFrame(TIES).set_axis(["student", "peer", "liking"], axis=1)
    with pytest.raises(sb.InputError, match="--format edgelist"):
        sb.solve(frame)
    assert sb.read(frame, ends=("student", "peer")).labels == ("1", "2", "3")


def test_a_pivot_is_a_matrix_whose_gaps_need_a_value(spelled):
    frame = pd.DataFrame(TIES).pivot(index="source", columns="target")
    with pytest.raises(sb.InputError, match="--missing"):
        sb.read(frame)
    assert spelled(sb.read(frame, missing=0)) == "1>2:1 2>3:-1 3>1:-1"


def test_a_double_keeps_its_binary_value_beside_text_that_looks_the_same():
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "a"], "weight": [0.1, "0.1"]})
    assert sb.read(frame).tolist() == [[0, F(0.1)], [F(1, 10), 0]]


def test_the_nodes_are_the_callers_own():
    source = nx.DiGraph([((0, 1), 7, {"weight": -1})])
    assert sb.read(source).nodes == ((0, 1), 7)


@pytest.mark.parametrize(
    ("values", "total"),
    [(np.array([100, 100], dtype=np.int8), 200), (np.array([0.1, 0.2]), F(0.1) + F(0.2))],
)
def test_a_cell_that_a_sparse_array_stores_twice_is_the_exact_sum(values, total):
    array = sparse.coo_array((values, ([0, 0], [1, 1])), shape=(2, 2))
    assert sb.solve(array).matrix.tolist() == [[0, total], [0, 0]]
