"""The tables of fixation probabilities and thresholds, for the command line and Python alike."""

import math

from symbolic_balance.evolution.results import Z_95, Fixation, Threshold, ThresholdPoint
from symbolic_balance.support.tables import Blocks, Table

_VISIBLE_CAP = 5e-5  # a smaller share of capped runs would print as 0.00%
_ROUNDING = 1e-12  # a smaller error is that of the arithmetic, on a value that sampling cannot move


def fixation_blocks(result: Fixation) -> Blocks:
    capped = any(point.capped >= _VISIBLE_CAP for point in result.results)
    headings = ["Benefit", *(f"{kind} wins" for kind in result.agents), "Generations"]
    rows = [
        [
            f"{point.benefit:g}",
            *(with_error(point.probability[kind], point.stderr[kind]) for kind in result.agents),
            with_error(point.generations, point.generations_stderr, 2),
            *[f"{point.capped:.2%}"] * capped,
        ]
        for point in result.results
    ]
    start = ", ".join(f"{kind}={count:.4g}" for kind, count in result.agents.items())
    return [
        f"Fixation from {start}: {result.settings.rules}",
        Table(headings + ["At the cap"] * capped, rows),
        _effort(result),
    ]


def threshold_blocks(result: Threshold) -> Blocks:
    rows = [[str(point.size), _finding(point, result)] for point in result.results]
    lines = []
    if any(point.benefit is None for point in result.results):
        lines.append("Widen the range with --benefit LOW,HIGH, or benefit=(low, high) in Python.")
        lines.append("Fits leave out sizes without b*.")
    if result.gamma is not None and result.gamma_stderr is not None:
        gamma = with_error(result.gamma, result.gamma_stderr)
        scatter = result.gamma_scatter_stderr
        by_scatter = "" if scatter is None else f" (+- {scatter:.2g} by the scatter of the sizes)"
        lines.append(f"b* = gamma sqrt(n):  gamma = {gamma}{by_scatter}")
    if law := result.power_law:
        lines.append(
            f"b* = a n^p:  a = {with_error(law.coefficient, law.coefficient_stderr)}, "
            f"p = {with_error(law.exponent, law.exponent_stderr)}"
        )
    return [
        f"The benefit b* above which B beats D: {result.settings.rules}",
        Table(["n", "b*"], rows, align="left"),
        "\n".join(lines),
        _effort(result),
    ]


def with_error(value: float, error: float, most_decimals: int = 5) -> str:
    """The value and its standard error, to the error's second digit. No error rounds to zero.

    >>> with_error(0.59412, 0.00951), with_error(11.06, 0.14)
    ('0.5941 +- 0.0095', '11.06 +- 0.14')
    >>> with_error(3e-7, 1e-7), with_error(0.5, 0)
    ('0.00000 +- 0.00001', '0.50000 +- 0.00000')
    """
    decimals = 1 - math.floor(math.log10(error)) if error > 0 else most_decimals
    decimals = min(max(decimals, 0), most_decimals)
    shown = max(error, 10**-decimals) if error > _ROUNDING else 0
    return f"{value:.{decimals}f} +- {shown:.{decimals}f}"


def _effort(result: Fixation | Threshold) -> str:
    settings = result.settings
    how = f"{settings.runs:,} direct runs at each benefit" if settings.runs else "Markov chain"
    return (
        f"{how}, seed {settings.seed}; +- is one standard error.\n"
        f"{result.integrations:,} generations, of which {result.no_blowup:,} had not blown up by "
        f"the horizon t = {settings.horizon:g}."
    )


def _finding(point: ThresholdPoint, result: Threshold) -> str:
    if point.benefit is not None and point.stderr is not None:
        return with_error(point.benefit, point.stderr)
    assert point.edge_probability is not None and point.edge_stderr is not None
    low, high = result.benefit_range
    close = abs(point.edge_probability - 0.5) < Z_95 * point.edge_stderr
    return (
        f"no crossing from {low:g} to {high:g}; at b = "
        f"{high if point.crossing == 'above' else low:g}, B wins with probability "
        f"{with_error(point.edge_probability, point.edge_stderr)}"
        + ", too near 1/2 to be sure"
        * close
    )
