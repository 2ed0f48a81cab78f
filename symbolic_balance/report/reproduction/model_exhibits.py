"""Figures 1, 2 and S3, which come from the closed forms, and the survey's figure."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import sympy
from matplotlib.axes import Axes

from symbolic_balance.balance import faction_signs
from symbolic_balance.examples import example
from symbolic_balance.report import style
from symbolic_balance.report.reproduction.exhibit import Exhibit, as_csv, as_json_file, panel_grid
from symbolic_balance.report.reproduction.number_text import EQUATIONS, in_words
from symbolic_balance.report.reproduction.study import Study
from symbolic_balance.report.solution_figure import draw_limit, draw_matrix, draw_opinions
from symbolic_balance.report.survey_figure import survey_figure
from symbolic_balance.solutions import Solution, solve
from symbolic_balance.symbolic.paper.tan_riccati import circle_centre, circle_solution
from symbolic_balance.symbolic.variables import alpha, beta, t

_CORNERS = np.array([[0, 0], [1, 0], [0.5, 0.866]])
_TRIAD_STEP = 1.5
_EDGES = list(combinations(range(3), 2))
_TABULATED = np.linspace(0, 0.99, 34)  # of t*, for the file of numbers
_ORBIT_HEIGHTS = (0.5, 1, 1.5, 2, 3)  # a at s = 0, on either side of the axis
_ORBIT_POINTS = 161


def triads(_: Study) -> Exhibit:
    rows = []
    for hostile in range(len(_EDGES) + 1):
        signs = np.ones((3, 3), dtype=int)
        for i, j in _EDGES[:hostile]:
            signs[i, j] = signs[j, i] = -1
        balanced = faction_signs(signs) is not None
        rows.append({"hostile_ties": hostile, "signs": signs.tolist(), "balanced": balanced})

    figure, (drawing, matrix) = panel_grid(2)
    counts = []
    for level, name in enumerate(("Balanced", "Unbalanced")):
        chosen = [row for row in rows if row["balanced"] == (name == "Balanced")]
        _draw_triads(drawing, chosen, name, -_TRIAD_STEP * level)
        counts.append(in_words([row["hostile_ties"] for row in chosen], "or"))
    rule = f"A triad is balanced with {counts[0]} hostile ties, and unbalanced with {counts[1]}."
    solution = solve(example("random"), "xxt")
    draw_limit(matrix, solution, solution.outcome())
    return Exhibit(
        "Figure 1. Social balance",
        f"{rule} Solid blue lines join friends, and dashed orange lines enemies. The matrix is "
        f"where {EQUATIONS['xxt']} ends in Figure 2: {_ending(solution)}.",
        figure,
        [f"Four triangles. {rule}", f"A matrix of opinions that is {_ending(solution)}."],
        as_json_file({"triads": rows, "matrix": _final_state(solution)}),
    )


def two_models(_: Study) -> Exhibit:
    start = example("random")
    solutions = [solve(start, model) for model in ("x2", "xxt")]
    figure = style.new_figure(12, 7.4)
    panels = figure.subplot_mosaic("sab;scd", width_ratios=[1, 1.15, 1])
    draw_matrix(panels["s"], start.to_numpy(), start.labels)
    panels["s"].set_title("The start")
    alts = [f"The starting opinions of {start.size} agents, as a matrix of blue and orange cells."]
    caption = f"Both models start from the built-in example “random”: a {start.read_as}."
    models = {}
    for solution, (path, end) in zip(solutions, [("a", "b"), ("c", "d")], strict=True):
        draw_opinions(panels[path], solution)
        panels[path].locator_params(axis="x", nbins=5)
        draw_limit(panels[end], solution, solution.outcome())
        time, name = solution.blowup_time(6), EQUATIONS[solution.model]
        alts += [
            f"Every opinion against time under {name}, up to the blow-up at t* = {time}.",
            f"The final opinions under {name}: {_ending(solution)}.",
        ]
        proof = "certified" if time.certified and solution.outcome().certified else "not certified"
        caption += f" {name} blows up at t* = {time}, and ends {_ending(solution)} ({proof})."
        times = (_TABULATED * float(time.value)).tolist()
        models[solution.model] = _final_state(solution) | {
            "times": times,
            "trajectory": solution.trajectory(times).tolist(),
        }
    return Exhibit(
        "Figure 2. The two models from one start",
        f"{caption} A curve has the colour of its last sign.",
        figure,
        alts,
        as_json_file({"start": start.to_numpy().tolist(), "models": models}),
    )


def phase_portrait(_: Study) -> Exhibit:
    point = sympy.lambdify((alpha, beta, t), list(circle_solution()[0, :]))
    centre = sympy.lambdify((alpha, beta), circle_centre())
    figure = style.new_figure(4.5, 4.5)
    axes = figure.subplots()
    rows, turns = [], {}
    for s0, a0, times in _orbits():
        s, a = point(s0, a0, times)
        _draw_orbit(axes, s, a, style.BLUE if a0 > 0 else style.VERMILION if a0 else style.GREY)
        area = np.sum(s[:-1] * a[1:] - s[1:] * a[:-1])
        turns[np.sign(a0)] = "anticlockwise" if area > 0 else "clockwise"
        orbit = {"alpha": s0, "beta": a0, "centre": centre(s0, a0) if a0 else None}
        rows += [orbit | {"t": p[0], "s": p[1], "a": p[2]} for p in np.c_[times, s, a].tolist()]
    axes.plot(0, 0, "o", color="black", ms=4)
    axes.set(xlabel="$s$", ylabel="$a$", aspect="equal")
    axes.set_title(f"{style.MODEL_TITLES['x2']} for $X = sI + aJ$")
    motion = f"{turns[1]} above the axis a = 0, and {turns[-1]} below it"
    return Exhibit(
        "Figure S3. The phase portrait of a 2 × 2 block",
        "The closed form for X = sI + aJ, where J is the quarter turn, derived from the equation "
        f"and checked by substitution. The orbits are circles through the origin, {motion}.",
        figure,
        [f"Circles that touch at the origin of the (s, a) plane. They run {motion}."],
        as_csv(rows),
    )


def random_matrices(study: Study) -> Exhibit:
    document, sizes = study.survey.to_json(), study.plan.survey_sizes

    def at_the_ends(key: str, form: str) -> str:
        return "; ".join(
            f"{row[key]:{form}} under {EQUATIONS[row['model']]} at n = {row['size']}"
            for row in document["results"]
            if row["size"] in (sizes[0], sizes[-1]) and row[key] is not None
        )

    undecided = sum(row.undecided for row in study.survey.results)
    return Exhibit(
        "The survey",
        f"{study.plan.survey_samples:,} standard Gaussian matrices of each size, under both "
        f"models. Undecided verdicts: {undecided:,}. The dotted limit, for X Xᵀ, is a conjecture.",
        survey_figure(study.survey),
        [
            f"The share that ends balanced: {at_the_ends('balanced', '.1%')}.",
            f"The share that never blows up: {at_the_ends('no_blowup', '.1%')}.",
            f"The median of t* √n: {at_the_ends('scaled_time', '.2f')}.",
            f"How many agents the smaller faction has, in the balanced ends at n = {sizes[-1]}.",
        ],
        as_json_file(document),
    )


def _ending(solution: Solution) -> str:
    outcome = solution.outcome()
    if outcome.balanced and outcome.factions:
        sizes = [len(side) for side in outcome.factions if side]
        return f"balanced, in factions of {in_words(sizes)}"
    return f"with rank {outcome.rank}, {'undecided' if outcome.balanced is None else 'unbalanced'}"


def _final_state(solution: Solution) -> dict[str, Any]:
    limit = np.array(solution.limit(17).tolist(), dtype=float)
    return solution.to_dict() | {"limit": limit.tolist()}


def _draw_triads(axes: Axes, rows: list[dict[str, Any]], name: str, height: float) -> None:
    axes.text(-0.4, height + 0.4, name, size=12, rotation=90, ha="center", va="center")
    for place, row in enumerate(rows):
        corners = _CORNERS + np.array([_TRIAD_STEP * place, height])
        for i, j in _EDGES:
            friendly = row["signs"][i][j] > 0
            colour, middle = style.FRIEND if friendly else style.ENEMY, corners[[i, j]].mean(axis=0)
            axes.plot(*corners[[i, j]].T, color=colour, lw=2.5, ls="-" if friendly else "--")
            x, y = middle + 0.5 * (middle - corners.mean(axis=0))
            axes.text(x, y, "+" if friendly else "−", size=15, ha="center", va="center")
        axes.plot(*corners.T, "o", color="white", mec="black", ms=15)
    axes.set(aspect="equal", xlim=(-0.6, _TRIAD_STEP + 1.2), ylim=(height - 0.35, 1.1))
    axes.set_axis_off()


def _orbits() -> Iterator[tuple[float, float, np.ndarray]]:
    """s and a at t = 0, and times that spread the points evenly along the orbit."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, _ORBIT_POINTS + 2)[1:-1]
    stretches = np.linspace(2, 0, _ORBIT_POINTS, endpoint=False)
    for sign in (1, -1):
        for height in _ORBIT_HEIGHTS:
            yield 0, sign * height, np.tan(angles) / height
        s0 = sign * max(_ORBIT_HEIGHTS) / 2
        yield s0, 0, np.sort((1 - 1 / stretches) / s0)


def _draw_orbit(axes: Axes, s: np.ndarray, a: np.ndarray, colour: str) -> None:
    axes.plot(s, a, color=colour, lw=1.1)
    tail, head = ((s[k], a[k]) for k in (len(s) // 2, len(s) // 2 + 1))
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", head, tail, arrowprops=arrow | {"mutation_scale": 14})
