"""The tables of a survey, for the command line and Python alike."""

from collections.abc import Callable
from typing import Any

from symbolic_balance.support.tables import Blocks, Table
from symbolic_balance.surveys.ensembles import ENSEMBLES
from symbolic_balance.surveys.result import QUANTILES, Survey


def survey_blocks(result: Survey) -> Blocks:
    document = result.to_json()
    rows = document["results"]

    def table(title: str, headings: list[str], cells: Callable[[Any], list[str]]) -> Table:
        lines = [[str(row["size"]), row["model"], *cells(row)] for row in rows]
        return Table(["n", "model", *headings], lines, title)

    drawn = f"Matrices from the {result.ensemble}"
    if result.mean is not None:
        drawn = f"{result.ensemble}: {ENSEMBLES[result.ensemble].description}; mean {result.mean:g}"
    blocks: list[str | Table] = [
        f"{drawn}.\n{rows[0]['samples']:,} matrices of each size, seed {result.seed}. "
        f"In brackets: {document['confidence'] * 100:g} % confidence intervals.",
        table(
            "Outcomes",
            ["balanced", "no blow-up", "close calls", "undecided"],
            lambda row: [
                _estimate(row, "balanced"),
                _estimate(row, "no_blowup"),
                f"{row['close_calls']:,}",
                f"{row['undecided']:,}",
            ],
        ),
        table(
            "Factions",
            ["one faction", "agents in the smaller of two: median (range)"],
            lambda row: [_estimate(row, "one_faction"), _two_factions(row["smaller_faction"])],
        ),
        table(
            "Quantiles of the finite blow-up times t*",
            [*(f"{level * 100:g} %" for level in QUANTILES), "median t* sqrt(n)"],
            _times,
        ),
    ]
    if limit := document["conjectured_scaled_time"]:
        blocks.append(
            f"Conjecture, not proved: under xxt, t* sqrt(n) tends to {limit:.4f} as n grows."
        )
    return blocks


def _times(row: dict[str, Any]) -> list[str]:
    if not row["time_quantiles"]:
        return ["-"] * (len(QUANTILES) + 1)
    return [*(f"{t:.3g}" for t in row["time_quantiles"].values()), _estimate(row, "scaled_time")]


def _estimate(row: dict[str, Any], key: str) -> str:
    places = max(4, len(str(row["samples"])) - 1)  # one matrix in all must show
    form = f"#.{places}g" if key == "scaled_time" else f".{places}f"  # a time has any scale
    interval = row[f"{key}_interval"]
    bounds = f" [{interval[0]:{form}}, {interval[1]:{form}}]" if interval else ""
    return f"{row[key]:{form}}{bounds}"


def _two_factions(counts: list[int]) -> str:
    sizes = [size for size, count in enumerate(counts) if size and count]
    if not sizes:
        return "-"
    median = next(size for size in sizes if 2 * sum(counts[1 : size + 1]) >= sum(counts[1:]))
    return f"{median} ({sizes[0]} to {sizes[-1]})"
