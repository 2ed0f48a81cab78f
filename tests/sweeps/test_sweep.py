"""Sweeps, against reference values and against the certified solver at single members."""

import itertools
import json
from fractions import Fraction

import networkx
import numpy as np
import pytest
import sympy
from flint import arb
from sympy import Matrix, Rational

import symbolic_balance as sb
from symbolic_balance.solutions.sets.expansion import Affine, Expansion

a, b, c = sympy.symbols("a b c")
FOUR = [[0, 2, -1, 1], [1, 0, -2, -1], [-3, 1, 0, 2], [1, -1, 1, 0]]
PLANE = Matrix([[2, a, 1], [a + 1, 1, b], [1, b, 0]])


def sweep(*arguments, **options):
    return sb.sweep(*arguments, **{"workers": 1} | options)


@pytest.fixture(scope="module")
def four():
    return sweep(FOUR, shift=(-2, 2))


@pytest.fixture(scope="module")
def plane():
    return sweep(PLANE, {a: (-2, 2), b: (-2, 2)}, tolerance="1/16")


def disagreements(found, member):
    """The corners and inner points of the pieces at which the certified solver differs."""
    wrong = []
    for piece in found.pieces:
        box = piece._box
        for point in (*itertools.product(*box.sides), box.point(Fraction(3, 7), Fraction(5, 9))):
            solution = sb.solve(member(*point), found.model)
            outcome, blows_up = solution.outcome(), solution.blowup_time().upper is not None
            assert outcome.certified
            names = ["rank"] + ["balanced", "factions", "neutral", "splits"] * (not piece.undecided)
            same = all(getattr(outcome, name) == getattr(piece, name) for name in names)
            if not same or blows_up != piece.blows_up:
                wrong.append(point)
    return wrong


def assert_tiles(found):
    ((low, high),) = found.parameters.values()
    ends = sorted((part.start, part.end) for part in [*found.pieces, *found.gaps])
    assert [low, *(end for _, end in ends)] == [*(start for start, _ in ends), high]
    assert all(start < end for start, end in ends)


def test_the_reference_family(four):
    assert [(gap.kind, gap.agents) for gap in four.gaps] == [
        ("crossing", ["4"]),
        ("crossing", ["3"]),
    ]
    for gap, place in zip(four.gaps, (0.546715212146, 0.619131660869), strict=True):
        assert gap.start - 1e-12 < place < gap.end + 1e-12
        assert gap.end - gap.start < 1e-10
    assert four.at(0).factions == [["1", "2"], ["3", "4"]]
    assert four.at(four.gaps[0].start) is four.pieces[0]
    assert_tiles(four)


def test_the_karate_club():
    graph = networkx.karate_club_graph()
    found = sweep(graph, shift=("-1.5", "0.2"))
    assert len(found.changes) == len(found.gaps) == 22
    assert sum(gap.end - gap.start for gap in found.gaps) < 1e-8
    assert min(x.end - x.start for x in found.pieces) == pytest.approx(2e-5, rel=0.1)
    clubs = [
        [str(node) for node, club in graph.nodes(data="club") if club == name]
        for name in ("Mr. Hi", "Officer")
    ]
    (piece,) = (piece for piece in found.pieces if piece.factions == clubs)
    assert (piece.start, piece.end) == pytest.approx((-0.344096, -0.266719), abs=1e-6)


def random_family(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 3
    x, y, z = (Matrix(random.integers(-9, 10, (size, size))) for _ in range(3))
    family = x + a * y + seed % 2 * a**2 * z / 3
    return family, lambda value: family.subs(a, Rational(value))


@pytest.mark.parametrize("model", ["x2", "xxt"])
@pytest.mark.parametrize("seed", range(4))
def test_pieces_agree_with_the_solver_at_their_ends_and_inside(seed, model):
    family, member = random_family(seed)
    found = sweep(family, {a: (-2, 2)}, model=model, tolerance="1e-6")
    assert not disagreements(found, member)
    assert found.unproved < 1e-3
    assert_tiles(found)


def test_a_planted_error_in_the_remainder_is_caught(monkeypatch):
    weights = Expansion.weights

    def too_sure(*arguments):
        found = weights(*arguments)
        return Affine(found.centre, found.slopes, found.remainder / 1000)

    monkeypatch.setattr(Expansion, "weights", too_sure)
    assert disagreements(sweep(FOUR, shift=(-2, 2)), lambda shift: np.array(FOUR, object) + shift)


@pytest.mark.parametrize("model", ["x2", "xxt"])
def test_no_change_hides_between_samples(model):
    tie = (a - Rational(1, 3)) ** 2 - Rational(1, 10**12)
    found = sweep(Matrix([[2, tie], [2 * tie, 1]]), {a: (0, 1)}, model=model)
    assert [piece.factions[1] for piece in found.pieces] == [[], ["2"], []]
    for gap, offset in zip(found.gaps, (-1, 1), strict=True):
        assert gap.start < Fraction(1, 3) + Fraction(offset, 10**6) < gap.end


@pytest.mark.parametrize(
    ("family", "model", "place", "kind"),
    [
        ([[a, 0], [0, 1]], "xxt", 1, "overtaking"),
        ([[1, 0, 0], [0, a - 1, 2], [0, -1, -3]], "x2", Fraction(5, 2), "overtaking"),
        ([[1, 1], [a - 1, 1]], "x2", 1, "blow-up gained"),
        ([[-a, 1], [1, -1]], "xxt", 1, "blow-up lost"),
        ([[1, sympy.Max(a, 0)], [sympy.Max(a, 0), 0]], "x2", 0, "crossing"),
        ([[1, a**-2], [1, 0]], "x2", 0, "undefined"),
        ([[2, a**2], [a**2, 1]], "x2", 0, "unproved"),
    ],
)
def test_kinds(family, model, place, kind):
    found = sweep(family, {a: ("-0.9", 3)}, model=model, tolerance="1e-7")
    (gap,) = found.gaps
    assert gap.kind == kind
    assert gap.start <= place <= gap.end < gap.start + Fraction(1, 1000)
    assert len(found.changes) == (kind not in ("undefined", "unproved"))


@pytest.mark.parametrize(("reach", "tolerance"), [(10, "0.05"), (10**12, None)])
def test_a_gap_that_is_merely_wide_is_no_overtaking(reach, tolerance):
    # The two eigenvalues are always at least 1 apart.
    found = sweep([[2, 3 * a - 1], [3 * a - 1, 1]], {a: (-reach, reach)}, tolerance=tolerance)
    assert len(found.pieces) == 2
    assert [gap.kind for gap in found.gaps] == ["unproved"]


def test_sides_that_differ_only_in_what_is_known_are_no_overtaking():
    # The fourth agent's mode touches the leading one at 0, and never leads.
    tie = 1 + sympy.Max(a, 0)
    family = [[2, -2, tie, 0], [-2, 2, 1, 0], [tie, 1, 0, 0], [0, 0, 0, 4 - 9 * abs(a)]]
    found = sweep(family, {a: ("-0.1", "0.1")}, tolerance="1e-6")
    assert [piece.undecided for piece in found.pieces] == [["3"], []]
    assert not found.changes


def test_a_lasting_tie_is_one_gap_and_costs_little():
    found = sweep([[a, 1], [-1, a]], {a: (-1, 2)})
    assert (found.pieces, [gap.kind for gap in found.gaps]) == ([], ["unproved"])
    assert found.examined < 100
    assert list(found.to_frame().kind) == ["unproved"]
    assert found.plot().axes


def test_an_agent_that_symmetry_cancels_is_undecided_and_the_rest_are_proved():
    (piece,) = sweep([[1, -1, a], [-1, 1, a], [a, a, 0]], {a: ("0.5", 1)}).pieces
    assert (piece.factions, piece.undecided, piece.balanced) == ([["1"], ["2"]], ["3"], None)


def test_a_gap_that_rounding_breaks_up_is_one_gap():
    family = [[a, 1, 0], [-1, -1, sympy.sin(a)], [0, 1, -a - 1]]
    (gap,) = sweep(family, {a: ("1.57", "1.58")}, tolerance="1e-8").gaps
    assert gap.start < np.pi / 2 < gap.end


def test_two_parameters(plane):
    assert not disagreements(plane, lambda *point: PLANE.subs(zip((a, b), point, strict=True)))
    areas = [np.prod(np.subtract(part.end, part.start)) for part in [*plane.pieces, *plane.gaps]]
    assert sum(areas) == 16
    assert 0 < plane.unproved == sum(areas[len(plane.pieces) :]) / 16 < 0.4
    assert plane.at(2, 2).factions == [["1", "2", "3"], []]
    document = json.loads(json.dumps(plane.to_dict()))["models"]["xxt"]
    assert sum(Fraction(phase["share"]) for phase in document["phases"]) == 1 - plane.unproved


def test_a_symbol_and_the_shift_together():
    found = sweep([[1, a], [2, 0]], {"a": (1, 2)}, shift=(-4, 0), model="x2", tolerance="1/8")
    assert not disagreements(found, lambda x, shift: np.array([[1, x], [2, 0]], object) + shift)
    assert list(found.parameters) == ["a", "shift"]
    assert len({piece.phase for piece in found.pieces}) > 1


def test_frames_and_display(four, plane):
    frame = four.to_frame()
    assert list(frame.kind) == ["piece", "crossing", "piece", "crossing", "piece"]
    assert (frame.shift_from[0], frame.faction_2[0], frame.agents[1]) == (-2, "3, 4", "4")
    assert len(plane.to_frame()) == len(plane.pieces) + len(plane.gaps)
    assert "Agent 4 crosses over." in repr(four)
    assert "<table" in four._repr_html_()
    assert "unproved" in repr(plane)


def test_the_figures_show_the_times_and_what_is_unproved(four, plane):
    shifts, times = four.plot().axes[0].lines[0].get_data()
    assert times[5] == pytest.approx(float(sb.solve(FOUR, shift=shifts[5]).blowup_time()))
    figure = plane.plot()
    assert sum(len(x.get_paths()) for x in figure.axes[0].collections) == len(plane.pieces)
    assert figure.subfigs[0].legends[0].get_texts()[-1].get_text().startswith("unproved: ")


def test_labels_stay_text(tmp_path):
    names = ["<b>", r"$\bad{$"]
    found = sweep(networkx.Graph([names]), shift=(0, 1))
    assert "<b>" not in found._repr_html_()
    found.plot().savefig(tmp_path / "sweep.svg")
    assert found.pieces[0].factions == [names, []]


def test_the_budget_keeps_what_was_proved():
    with pytest.warns(UserWarning, match="used up its budget after 20 boxes"):
        found = sweep(FOUR, shift=(-2, 2), budget=20)
    assert (found.stopped, found.examined) == ("budget", 20)
    assert 0 < found.unproved < 1
    assert not disagreements(found, lambda shift: np.array(FOUR, object) + shift)
    assert_tiles(found)


def test_ctrl_c_keeps_what_was_proved():
    shares = []

    def progress(_, done, total):
        shares.append(done / total)
        if len(shares) == 15:
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="was interrupted"):
        found = sweep(FOUR, shift=(-2, 2), progress=progress)
    assert found.stopped == "interrupted"
    assert 0 < found.unproved < 1
    assert shares == sorted(shares)
    assert_tiles(found)


@pytest.mark.slow
def test_workers_and_a_scheduler_change_nothing(plane):
    distributed = pytest.importorskip("distributed")

    def run(**where):
        return sb.sweep(PLANE, {a: (-2, 2), b: (-2, 2)}, tolerance="1/16", **where)

    assert run(workers=2) == plane
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(scheduler=cluster.scheduler_address) == plane


@pytest.mark.parametrize(
    ("family", "ranges", "options", "message"),
    [
        ([[a]], {a: (1, 1)}, {}, "is empty"),
        ([[a]], {a: (2, 1)}, {}, "is reversed"),
        ([[a]], {a: "01"}, {}, "Give two numbers"),
        ([[a]], {a: (0, np.inf)}, {}, "not finite"),
        ([[a]], [a, 0, 1], {}, "Give a dictionary"),
        ([[a]], None, {}, "Nothing varies"),
        ([[a * b]], {a: (0, 1)}, {}, "no range for b"),
        ([[a]], {a: (0, 1), b: (0, 1)}, {}, "does not depend on b"),
        ([[a]], {a: (0, 1), "a": (0, 2)}, {}, "two ranges"),
        ([[a + b + c]], dict.fromkeys((a, b, c), (0, 1)), {}, "At most 2 parameters"),
        ([[sympy.floor(a)]], {a: (0, 1)}, {}, "Nothing can be proved about"),
        ([[sympy.Symbol("p", positive=True)]], {"p": (-1, 1)}, {}, "assumptions exclude"),
        ([[arb(1, 0.1)]], None, {"shift": (0, 1)}, "cannot have intervals"),
        ([[a]], {a: (0, 1)}, {"tolerance": 0}, "tolerance"),
        ([[a]], {a: (0, 1)}, {"budget": 0}, "budget"),
    ],
)
def test_bad_input(family, ranges, options, message):
    with pytest.raises(sb.BalanceError, match=message):
        sweep(family, ranges, **options)


def test_a_range_whose_ends_are_one_double_is_not_drawn():
    with pytest.raises(sb.LimitError, match="cannot be drawn"):
        sweep([[1]], shift=(1, "1.00000000000000000001")).plot()
