"""The checks accept good routines, and reject each kind of bad one with a useful report."""

import itertools
import math
import re
import subprocess
import sys

import hypothesis
import numpy as np
import pytest
from fixed_steps import FIELDS, runge_kutta
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import symbolic_balance as sb
from symbolic_balance.testing import check_blowup_time, check_solver


def dop853(field, share=1.0, rtol=1e-13, atol=1e-6):
    def solver(x0, t):
        def slope(_, y):
            return field(y.reshape(x0.shape)).ravel()

        run = solve_ivp(slope, (0, share * t), x0.ravel(), "DOP853", rtol=rtol, atol=atol)
        return run.y[:, -1].reshape(x0.shape)

    return solver


def resolvent(x0, t):
    return x0 @ np.linalg.inv(np.eye(len(x0)) - t * x0)


def top_real_eigenvalue(x0):
    rate = max((z.real for z in np.linalg.eigvals(x0) if not z.imag), default=0)
    return 1 / rate if rate > 0 else None


def report(check, *arguments, **options):
    with pytest.raises(AssertionError) as failure:
        check(*arguments, **options)
    return str(failure.value)


@pytest.mark.parametrize("model", FIELDS)
def test_accepts_dop853(model):
    check_solver(dop853(FIELDS[model]), model=model)


@pytest.mark.parametrize("model", FIELDS)
def test_rejects_the_transposed_equation_with_a_small_example_that_replays(model):
    solver = dop853(lambda x: x.T @ x)
    lines = dict(re.findall(r"^  (\w+) += (.*)$", report(check_solver, solver, model), re.M))
    assert list(lines) == ["x0", "t", "expected", "returned", "replay"]
    assert np.shape(eval(lines["x0"])) == (2, 2)
    assert eval(lines["replay"], {"np": np, "solver": solver}).tolist() == eval(lines["returned"])


@pytest.mark.parametrize("model", FIELDS)
def test_rejects_stopping_early(model):
    assert "x0       = [[1.0]]" in report(check_solver, dop853(FIELDS[model], 0.999), model)


def test_fixed_steps_pass_if_the_check_stays_away_from_the_blowup():
    rk4 = runge_kutta(FIELDS["xxt"])
    one_agent = {"matrices": st.just([[1]]), "examples": 20}
    assert "t        = 0.99" in report(check_solver, rk4, **one_agent)
    assert check_solver(rk4, fraction=0.5, **one_agent).t == 0.5


def test_a_pass_returns_the_worst_error_and_its_place():
    planted = []

    def solver(x0, t):
        planted.append((1e-7 * (len(planted) * 7 % 20) / 20, x0.tolist(), t))
        return resolvent(x0, t) * (1 + planted[-1][0])

    gaussian = sb.testing.gaussian_matrices(min_size=2)
    worst = check_solver(solver, "x2", matrices=gaussian, examples=20)
    error, x0, t = max(planted)
    assert (worst.error, worst.x0.tolist(), worst.t) == (pytest.approx(error, rel=1e-4), x0, t)
    assert worst.blowup_time == pytest.approx(top_real_eigenvalue(worst.x0) or math.inf)
    assert worst.examples == len(planted) == 20
    assert "Worst error  9.5e-08" in repr(worst)


def test_rtol_sets_the_bar():
    assert "relative error" in report(check_solver, dop853(FIELDS["x2"]), "x2", rtol=1e-11)
    check_solver(dop853(FIELDS["x2"], atol=1e-13), "x2", rtol=1e-11, examples=50)


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (lambda x0, t: x0 * math.nan, "NaN"),
        (lambda x0, t: resolvent(x0, t).ravel(), "shape (1,)"),
        (lambda x0, t: resolvent(x0, t) + 1j, "real numbers"),
        (lambda x0, t: None, "real numbers"),
        (lambda x0, t: t / 0, "raised ZeroDivisionError"),
    ],
)
def test_rejects_broken_results(solver, words):
    assert words in report(check_solver, solver, "x2")


def test_rejects_a_solver_that_fails_once():
    calls = itertools.count()
    assert "NaN" in report(
        check_solver, lambda x0, t: resolvent(x0, t) * (math.nan if next(calls) == 3 else 1), "x2"
    )


def test_the_solver_gets_floats_that_it_may_overwrite():
    def solver(x0, t):
        assert x0.dtype == np.float64
        assert type(t) is float
        x0[:] = resolvent(x0, t)
        return x0

    check_solver(solver, "x2", matrices=st.sampled_from([[[1, 4], [1, 1]], [["1/3"]]]), examples=20)


def test_a_seed_repeats_its_examples():
    def seen(seed):
        calls = []

        def solver(x0, t):
            calls.append((x0.tolist(), t))
            return resolvent(x0, t)

        check_solver(solver, "x2", examples=15, seed=seed)
        return calls

    assert seen(1) == seen(1) != seen(2)


def test_accepts_good_blowup_times():
    check_blowup_time(top_real_eigenvalue, "x2", rtol=1e-12)
    check_blowup_time(lambda x0: sb.integrate(x0).blowup_time, "xxt", examples=40)


@pytest.mark.parametrize(
    ("estimator", "model", "words"),
    [
        (top_real_eigenvalue, "xxt", "off by more"),
        (lambda x0: 0.999 * (top_real_eigenvalue(x0) or math.inf), "x2", "off by more"),
        (lambda x0: top_real_eigenvalue(np.diag(np.linalg.eigvals(x0).real)), "x2", "= inf"),
        (lambda x0: None, "x2", "off by more"),
        (lambda x0: math.nan, "x2", "not a positive number"),
        (lambda x0: [1.0], "x2", "not a positive number"),
        (lambda x0: x0[9], "x2", "raised IndexError"),
    ],
)
def test_rejects_bad_blowup_times(estimator, model, words):
    assert words in report(check_blowup_time, estimator, model)


def test_a_check_that_could_judge_nothing_does_not_pass():
    with pytest.raises(sb.InputError, match="None of the matrices"):
        check_solver(resolvent, "x2", matrices=sb.testing.matrices().filter(lambda x: False))


@pytest.mark.parametrize(
    "options",
    [
        {"rtol": 0},
        {"examples": 0},
        {"seed": -1},
        {"matrices": [[1]]},
        {"model": "both"},
        {"fraction": 1},
    ],
)
def test_bad_options(options):
    with pytest.raises(sb.InputError):
        check_solver(resolvent, **options)


def test_the_profile_stays():
    before = hypothesis.settings.default
    check_solver(resolvent, "x2", examples=3)
    assert hypothesis.settings.default is before


def test_nothing_is_written_to_the_working_folder(tmp_path):
    script = (
        "import symbolic_balance as sb\n"
        "try: sb.testing.check_solver(lambda x0, t: x0)\n"
        "except AssertionError: print('rejected')"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (run.stdout, run.stderr) == ("rejected\n", "")
    assert not list(tmp_path.iterdir())
