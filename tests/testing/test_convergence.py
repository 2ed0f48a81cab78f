"""The measured order is that of the method's tableau, and a planted slip lowers it."""

import math

import numpy as np
import pytest
from fixed_steps import FIELDS, RK4, TABLEAUX, runge_kutta

import symbolic_balance as sb
from symbolic_balance.testing import check_order

rk4 = runge_kutta(FIELDS["xxt"])
FEW = [8, 16, 32]


@pytest.mark.parametrize("model", FIELDS)
@pytest.mark.parametrize("order", TABLEAUX)
def test_a_method_shows_its_order_and_not_the_next(order, model):
    found = check_order(runge_kutta(FIELDS[model], TABLEAUX[order]), model, order=order)
    assert order - 0.3 <= found.order < order + 0.7


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (
            runge_kutta(FIELDS["xxt"], ([[], [0.5], [0.5, 0], [0, 0, 1]], RK4[1])),
            r"order (2\.0|1\.9)",
        ),
        (runge_kutta(FIELDS["x2"]), r"order 0\.00"),
        (lambda x0, t, steps: x0 * math.nan, "NaN or infinity with as many as 32"),
        (lambda x0, t, steps: x0.ravel(), r"(?s)shape \(9,\).*solver\(np.array.*, 8\)"),
        (lambda x0, t: x0, "raised TypeError"),
    ],
)
def test_rejects(solver, words):
    with pytest.raises(AssertionError, match=words):
        check_order(solver, order=4, steps=FEW)


def test_the_errors_are_those_against_the_formula():
    found = check_order(rk4, order=None, x0=[[2]], fraction=0.75, steps=[32, 8, 16])
    assert (found.t, found.steps) == (0.375, (8, 16, 32))
    expected = [abs(rk4(np.array([[2.0]]), 0.375, steps).item() / 8 - 1) for steps in FEW]
    assert found.errors == pytest.approx(expected)
    assert found.to_frame()["error"].tolist() == list(found.errors)
    assert f"{expected[0]:.2e}" in repr(found)


def test_the_plot_holds_each_solvers_errors():
    euler = runge_kutta(FIELDS["xxt"], TABLEAUX[1])
    first, second = (check_order(solver, order=None, steps=FEW) for solver in (rk4, euler))
    figure = first.plot(second)
    assert figure._repr_png_().startswith(b"\x89PNG")
    for axes, work in zip(figure.axes, ("steps", "seconds"), strict=True):
        drawn = {tuple(map(tuple, line.get_data())) for line in axes.lines}
        assert {(getattr(x, work), x.errors) for x in (first, second)} <= drawn
    with pytest.raises(sb.InputError, match="different problems"):
        first.plot(check_order(rk4, order=None, steps=FEW, fraction=0.4))


def test_a_solver_that_ignores_its_steps_does_not_pass():
    with pytest.raises(sb.InputError, match="only the rounding error"):
        check_order(lambda x0, t, steps: sb.solve(x0).at(t), order=4)


@pytest.mark.parametrize(
    "options",
    [{"order": 0}, {"steps": 10}, {"steps": [0, 1, 2]}, {"fraction": 1}, {"x0": [[1, 2]]}],
)
def test_bad_options(options):
    with pytest.raises(sb.InputError):
        check_order(rk4, **{"order": 4} | options)
