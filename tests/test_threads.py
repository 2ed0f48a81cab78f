"""Calls from several threads leave the caller's precisions alone.

A race shows only by luck. So each call also runs once under a watch, which sees every change of
mpmath's precision and whether the thread had its turn then.
"""

import io
import re
import sys
import threading
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, besselj, pi, sqrt

import proofs_checks
import symbolic_balance as sb
from symbolic_balance.support.turns import PRECISION_LOCK, sympy_turn

a = sympy.Symbol("a")
BESSEL = besselj(0, 1) + Rational(1, 7)  # only mpmath evaluates it, at its global precision
GAMMA = sympy.gamma(Rational(1, 3)) - sympy.erf(2)  # we have balls for it, but sympy has none
STARTS = {
    "numbers": [[1, 4, "0.3"], [1, 1.5, Fraction(1, 3)], [0, -1, 2]],
    "mpmath": mpmath.matrix([[1, 4], [1, 1]]) / 3,
    "bessel": [[BESSEL, 1], [besselj(1, 2), 2]],
    "constants": [[GAMMA, sqrt(2)], [sqrt(2) + sympy.erf(1), pi]],
    "symmetric": [[BESSEL, (1 + GAMMA) ** 2], [1 + 2 * GAMMA + GAMMA**2, 1]],
    "algebraic": [[0, sqrt(2)], [-sqrt(2), sympy.cos(pi / 7)]],
    "symbols": [[a, GAMMA], [-1, a + BESSEL]],
}
EARLY = Rational(1, 50)
EARLY_CONSTANT, LATE_CONSTANT, COMPLEX = GAMMA / 90, 9 * BESSEL + 1, GAMMA + sympy.I
FAMILY = sympy.Matrix([[a, GAMMA], [1, 1]])
RESIDUAL = a * GAMMA + BESSEL


def time(start):
    return sb.solve(start).blowup_time()


def shown(thing):
    return str(thing), repr(thing), getattr(thing, "_repr_html_", str)()


def refuted(_):
    def checks():
        yield proofs_checks.identity("It vanishes.", lambda: RESIDUAL)

    return str(proofs_checks.claim("vanishes", "It vanishes.")(checks).check().status)


def proved(_):
    def checks():
        yield proofs_checks.everywhere("It blows up.", FAMILY, {a: (2, 3)}, lambda x: time(x) < 9)

    return str(proofs_checks.claim("blows-up", "It blows up.")(checks).check())


# These work without sympy's numbers, unless the matrix has some.
NUMERICAL = {
    "float": lambda x: float(time(x)),
    "value": lambda x: time(x).value,
    "shown time": lambda x: shown(time(x)),
    "format": lambda x: f"{time(x):.40f}",
    "width": lambda x: f"{time(x):>60}",
    "order": lambda x: (time(x) < 0.5, time(x) >= mpmath.mpf(2), time(x) == time(x)),
    "shown solution": lambda x: shown(sb.solve(x, "x2")),
    "outcome": lambda x: sb.solve(x, shift="0.25").outcome().to_dict(),
    "limit": lambda x: sb.solve(x).limit(40).tolist(),
    "at": lambda x: sb.solve(x, "x2").at(EARLY, 40).tolist(),
    "trajectory": lambda x: sb.solve(x).trajectory([0.01]).tolist(),
    "doubles": lambda x: sb.solve(x, certify=False).to_dict(),
    "graph": lambda x: list(sb.solve(x).to_networkx().edges(data="weight")),
    "conversions": lambda x: sb.solve(x, shift=1).matrix.to_numpy().tolist(),
    "certificate": lambda x: sb.solve(x).certificate(),
    "radius": lambda x: shown(sb.solve(x, radius="1e-6").blowup_time()),
    "sensitivity": lambda x: sb.solve(x).sensitivity().time.tolist(),
    "integrate": lambda x: sb.integrate(x, times=[0.01]).values.tolist(),
    "series": lambda x: sb.integrate(x, times=["0.01"], digits=20).values[0].tolist(),
}
SYMBOLIC = {
    "exact": lambda x: time(x).exact,
    "hash": lambda x: time(x) in {time(x)},
    "order with constants": lambda x: (time(x) < pi, time(x) < mpmath.e, time(x) > EARLY_CONSTANT),
    "order without balls": lambda x: time(x) < BESSEL,
    "at a constant": lambda x: sb.solve(x).at(EARLY_CONSTANT).tolist(),
    "past the blow-up": lambda x: sb.solve(x).trajectory([LATE_CONSTANT]),
    "entries": lambda x: sb.solve(x, shift=1).matrix.to_sympy(),
    "closed form": lambda x: sb.solve(x).closed_form().subs(sb.t, EARLY).evalf(30),
    "shown form": lambda x: shown(sb.solve(x, "x2").closed_form()),
    "derive": lambda x: shown(sb.derive(x, model="x2")),
}
WITHOUT_A_START = {
    "topic": lambda _: sb.derive("scalar").latex(),
    "derive to JSON": lambda _: sb.derive(STARTS["symbols"]).to_dict(),
    "margin": lambda _: sb.solve(STARTS["constants"], "x2").margin().lower,
    "interval": lambda _: str(sb.solve([[mpmath.iv.mpf([1, 2]), GAMMA], [0, 1]]).blowup_time()),
    "complex entry": lambda _: sb.solve([[COMPLEX]]),
    "irrational shift": lambda _: sb.solve([[1]], shift=BESSEL),
    "identity": refuted,
    "file": lambda _: sb.read(io.StringIO("a,tan(1)-log(3)\n1,2\n"), symbols="a").tolist(),
    "sweep": lambda _: str(sb.sweep(FAMILY, {a: (2, 3)})),
    "everywhere": proved,
    "check": lambda _: sb.testing.check_blowup_time(lambda x: float(time(x)), examples=3),
}
CALLS = NUMERICAL | SYMBOLIC | WITHOUT_A_START
CASES = [(call, start) for call in NUMERICAL | SYMBOLIC for start in STARTS]
CASES.remove(("format", "symbols"))  # a formula has no decimals
CASES += [(call, "numbers") for call in WITHOUT_A_START]


def result(case):
    """A refusal counts too, since its message may print a number."""
    call, start = case
    try:
        return CALLS[call](STARTS[start])
    except sb.BalanceError as error:
        return str(error)


@pytest.fixture(autouse=True)
def callers_precision():
    with mpmath.workdps(50), flint.ctx.workprec(77), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
        assert (mpmath.mp.dps, flint.ctx.prec) == (50, 77)


@pytest.fixture
def changes(monkeypatch):
    """For each change of mpmath's precision, None if it was in turn, or else where it was made."""
    seen = []

    def watched(name):
        original = getattr(mpmath.MPContext, name)

        def change(context, value):
            if context is mpmath.mp:
                seen.append(None if PRECISION_LOCK._is_owned() else last_place_of_ours())
            original.fset(context, value)

        return property(original.fget, change)

    for name in ("prec", "dps"):
        monkeypatch.setattr(mpmath.MPContext, name, watched(name))
    return seen


def last_place_of_ours():
    for frame, line in traceback.walk_stack(sys._getframe(2)):
        module = frame.f_globals["__name__"]
        if not module.startswith(("sympy", "mpmath", "functools", "contextlib", "numpy")):
            return f"{module}:{line} in {frame.f_code.co_name}"
    raise AssertionError


def test_the_watch_sees_sympy(changes):
    with sympy_turn():
        BESSEL.evalf()
    assert set(changes) == {None}
    BESSEL.evalf()
    assert "test_the_watch_sees_sympy" in changes[-1]


@pytest.mark.parametrize("call", NUMERICAL)
def test_plain_numbers_never_touch_mpmaths_precision(call, changes):
    for start in ("numbers", "mpmath"):
        CALLS[call](STARTS[start])
    assert changes == []


@pytest.mark.parametrize("call", CALLS)
def test_sympy_changes_it_only_in_turn(call, changes):
    for case in CASES:
        if case[0] == call:
            sympy.core.cache.clear_cache()
            result(case)
    assert "\n".join(set(changes) - {None}) == ""


def test_flints_precision_changes_only_in_turn(monkeypatch):
    """flint's context cannot be patched, so each module that sets it gets a stand-in."""
    seen = set()

    class Watched:
        def __getattr__(self, name):
            return getattr(flint.ctx, name)

        def __setattr__(self, name, value):
            seen.add((sys._getframe(1).f_globals["__name__"], PRECISION_LOCK._is_owned()))
            setattr(flint.ctx, name, value)

    setting = re.compile(r"ctx\.(prec|dps) *[-+*]?=(?!=)|ctx\.(work|extra)(prec|dps)")
    root = Path(sb.__file__).parents[1]
    setters = {
        ".".join(path.relative_to(root).with_suffix("").parts)
        for package in (sb, proofs_checks)
        for path in (root / package.__name__).rglob("*.py")
        if setting.search(path.read_text("utf-8"))
    }
    for module in setters:
        monkeypatch.setattr(f"{module}.ctx", Watched())
    start = np.random.default_rng(0).normal(size=(60, 60))
    for model in ("x2", "xxt"):
        sb.solve(start, model).to_dict()
    assert setters and seen == {(module, True) for module in setters}


@pytest.fixture
def threads():
    """Four, which Python switches between as often as it can."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as pool:
        yield pool
    sys.setswitchinterval(interval)


def test_threads_get_the_results_of_one(threads):
    cases = [case for case in CASES if case[1] in ("numbers", "bessel")]
    together = list(threads.map(result, cases))
    with mpmath.workdps(50):
        assert together == list(map(result, cases))


def test_threads_share_one_solution(threads):
    def ask(solution, digits):
        found = solution.blowup_time(digits)
        return str(found), float(found), f"{found:.50f}", solution.limit(digits).tolist()

    shared, lengths = sb.solve(STARTS["numbers"]), range(20, 100, 4)
    together = list(threads.map(ask, [shared] * len(lengths), lengths))
    assert [x[:3] for x in together] == [ask(sb.solve(STARTS["numbers"]), n)[:3] for n in lengths]


def test_the_caller_keeps_its_precision_while_threads_convert(threads):
    found, done = time(STARTS["numbers"]), threading.Event()

    def convert():
        while not done.is_set():
            float(found), str(found), found.value

    running = [threads.submit(convert) for _ in range(4)]
    seen = {mpmath.mp.dps for _ in range(100_000)}
    done.set()
    assert (seen, [x.result() for x in running]) == ({50}, [None] * 4)


def test_an_interrupted_turn_puts_the_precision_back():
    with pytest.raises(KeyboardInterrupt), sympy_turn():
        mpmath.mp.prec = 20
        raise KeyboardInterrupt
    assert mpmath.mp.dps == 50
