"""Struct arrays, stacks and lists of ties in the files of MATLAB, Octave and numpy."""

import numpy as np
import pytest
import scipy.io

import symbolic_balance as sb

A = np.array([[0.0, 2.0], [-1.0, 0.0]])
CUBE = np.arange(27.0).reshape(3, 3, 3)
ROWS = [(1, 2, 0.5), (2, 3, -1.0)]
RECORDS = np.array(ROWS, dtype=[("source", int), ("target", int), ("weight", float)])
CHAIN = "1>2:1/2 2>3:-1"


@pytest.fixture
def matlab(written):
    return lambda **variables: written(lambda file: scipy.io.savemat(file, variables))


def test_each_element_of_a_struct_array_is_a_layer_with_its_own_names(read, matlab):
    nets = np.zeros(2, dtype=[("A", object), ("names", object), ("year", object)])
    nets[0] = A, np.array(["a", "b"], dtype=object), 1990
    nets[1] = 2 * A, np.array(["c", "d"], dtype=object), 1991
    data = matlab(nets=nets)
    with pytest.raises(sb.InputError, match=r"nets\(1\).A, nets\(2\).A"):
        read(data)
    for layer in (2, "nets(2).A"):
        matrix = read(data, layer=layer)
        assert (matrix.labels, matrix.tolist()) == (("c", "d"), (2 * A).tolist())


def test_fields_called_source_and_target_are_ties(read, matlab, written, spelled):
    columns = {name: RECORDS[name] for name in RECORDS.dtype.names}
    for data in (
        matlab(E=RECORDS),
        matlab(E=columns),
        matlab(n=3, **columns),
        written(lambda file: np.save(file, RECORDS)),
        written(lambda file: np.savez(file, **columns)),
    ):
        assert spelled(read(data)) == CHAIN


def test_an_empty_field_is_a_gap_and_shifts_nothing(read, matlab, spelled):
    records = RECORDS.astype([(name, object) for name in RECORDS.dtype.names])
    records[0]["weight"] = np.zeros((0, 0))
    with pytest.raises(sb.InputError, match=r"Tie 1.*--missing"):
        read(matlab(E=records))
    assert spelled(read(matlab(E=records), missing="0.5")) == CHAIN


def test_the_rows_of_an_array_are_ties_on_request(read, matlab, spelled):
    with pytest.raises(sb.InputError, match="--format edgelist"):
        read(matlab(E=ROWS))
    assert spelled(read(matlab(E=ROWS), format="edgelist")) == CHAIN
    assert spelled(read(matlab(E=[*ROWS, (3, 1, 0)]), format="edgelist")) == CHAIN


def test_a_cube_names_its_axis_and_can_be_cut_along_any(read, matlab, written, noted):
    saved = written(lambda file: np.save(file, CUBE))
    for data, axis, cut in ((saved, "first", CUBE[1]), (matlab(W=CUBE), "last", CUBE[:, :, 1])):
        assert read(data, layer=2).tolist() == cut.tolist()
        assert noted(read(data, layer=2), f"cut along its {axis} axis")
    assert read(saved, layer="(:,:,2)").tolist() == CUBE[:, :, 1].tolist()
    assert read(matlab(W=CUBE), layer="W(:,2,:)").tolist() == CUBE[:, 1].tolist()


@pytest.mark.parametrize(
    "text",
    [
        "# type: matrix\n# rows: 2\n# columns: 2\n 0 2\n -1 0\n",
        "# type: int32 matrix\n# ndims: 2\n 2 2\n 0\n -1\n 2\n 0\n",
        "# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n2 1 -1\n1 2 2\n",
    ],
)
def test_octaves_text(read, text):
    text = f"# Created by Octave 9.2.0\n# name: n\n# type: scalar\n2\n\n\n# name: A\n{text}\n\n"
    assert read(text).tolist() == read(text, format="mat").tolist() == A.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n1\n",
        "# type: matrix\n# ndims: 3\n 2 2 2\n" + " 1\n" * 8,
        "# type: complex matrix\n# rows: 1\n# columns: 1\n (1,2)\n",
        "# type: sparse matrix\n# nnz: 3\n# rows: 2\n# columns: 2\n2 1 -1\n",
    ],
)
def test_what_else_octave_saves_is_refused_by_name(read, text):
    with pytest.raises(sb.InputError, match="In Octave, save it again"):
        read(f"# name: A\n{text}")
