"""What a survey returns."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from symbolic_balance.models import Model
from symbolic_balance.support.on_demand import from_report, import_pandas
from symbolic_balance.support.tables import Blocks, Tabulated
from symbolic_balance.surveys.conjecture import conjectured_scaled_time
from symbolic_balance.surveys.ensembles import ENSEMBLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

CONFIDENCE = 0.95
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

_Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)


@dataclass(frozen=True)
class Share:
    """``count`` matrices of ``total``, beside ``undecided`` ones that may belong or not."""

    count: int
    total: int
    undecided: int = 0

    @property
    def value(self) -> float:
        return self.count / self.total

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval, widened to hold however the undecided matrices fall."""
        rest = self.total - self.count - self.undecided
        return _wilson_floor(self.count, self.total), 1 - _wilson_floor(rest, self.total)


def _wilson_floor(count: int, total: int) -> float:
    if not count:
        return 0.0
    spread = _Z * math.sqrt(count * (total - count) / total + _Z**2 / 4)
    return (count + _Z**2 / 2 - spread) / (total + _Z**2)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyRow:
    """The matrices of one size under one model.

    :ivar balanced: the :class:`Share` that end balanced.
    :ivar no_blowup: the share that never blow up.
    :ivar one_faction: the share that end balanced with everyone in one faction.
    :ivar smaller_faction: entry k counts the balanced ends whose smaller faction has k agents.
    :ivar blowup_times: t* of each matrix; infinite without a blow-up, NaN if undecided.
    :ivar close_calls: how many matrices doubles left to the exact route.
    :ivar undecided: how many of those it could not settle either.
    """

    size: int
    model: Model
    samples: int
    balanced: Share
    no_blowup: Share
    one_faction: Share
    smaller_faction: tuple[int, ...] = field(repr=False)
    blowup_times: np.ndarray = field(repr=False)
    close_calls: int
    undecided: int

    def time_quantiles(self) -> dict[float, float]:
        """Quantiles of the finite t*; empty if there are none. Their mean need not exist."""
        times = self._finite_times()
        if not times.size:
            return {}
        values = np.quantile(times, QUANTILES, overwrite_input=True)
        return dict(zip(QUANTILES, values.tolist(), strict=True))

    def median_interval(self) -> tuple[float, float] | None:
        """A 95 % interval for the median of the finite t*; None for fewer than six of them."""
        from scipy.special import bdtrik

        times = self._finite_times()
        tail = (1 - CONFIDENCE) / 2
        if 0.5**times.size > tail:
            return None
        # The number of times below the median is binomial, whatever their distribution.
        skipped = int(bdtrik(tail, times.size, 0.5))
        times.partition([skipped, -1 - skipped])
        return float(times[skipped]), float(times[-1 - skipped])

    def _finite_times(self) -> np.ndarray:
        return self.blowup_times[np.isfinite(self.blowup_times)]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Survey(Tabulated):
    """The result of :func:`survey`: its settings, and a row for each size and model."""

    ensemble: str  #: its name; for your own function f, "function f"
    mean: float | None  #: None for your own function
    seed: int
    results: tuple[SurveyRow, ...]

    @property
    def conjectured_scaled_time(self) -> float | None:
        """The conjectured limit of t* sqrt(n) under X X^T; None where it does not apply."""
        deviation = ENSEMBLES[self.ensemble].deviation if self.mean == 0 else None
        if deviation is None or all(row.model != "xxt" for row in self.results):
            return None
        return conjectured_scaled_time() / deviation

    def to_json(self) -> dict[str, Any]:
        """The document that ``survey --json`` prints, as plain dicts and lists."""
        return {
            "ensemble": self.ensemble,
            "mean": self.mean,
            "seed": self.seed,
            "confidence": CONFIDENCE,
            "conjectured_scaled_time": self.conjectured_scaled_time,
            "results": [_row_document(row) for row in self.results],
        }

    def to_frame(self) -> "DataFrame":
        """A pandas frame with a row for each size and model, and one value in each cell.

        The columns are the JSON keys. An interval becomes two, as in ``balanced_low`` and
        ``balanced_high``, the quantiles become ``time_q05`` to ``time_q95``, and the sizes of the
        smaller faction their ``smaller_faction_mean``.
        """
        return import_pandas().DataFrame(map(_flat_row, self.results))

    def plot(self) -> "Figure":
        """The shares, the blow-up times and the factions, as ``--plot`` draws them."""
        return from_report("survey_figure").survey_figure(self)

    def _blocks(self) -> Blocks:
        return from_report("survey_tables").survey_blocks(self)


def _flat_row(row: SurveyRow) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in _row_document(row).items():
        if key.endswith("_interval"):
            stem = key.removesuffix("_interval")
            cells[f"{stem}_low"], cells[f"{stem}_high"] = value or (math.nan, math.nan)
        elif key == "time_quantiles":
            cells |= {f"time_q{100 * q:02.0f}": value.get(str(q), math.nan) for q in QUANTILES}
        elif key == "smaller_faction":
            agents = sum(size * count for size, count in enumerate(value))
            cells["smaller_faction_mean"] = agents / (sum(value) or math.nan)
        else:
            cells[key] = math.nan if value is None else value
    return cells


def _row_document(row: SurveyRow) -> dict[str, Any]:
    document: dict[str, Any] = {"size": row.size, "model": row.model, "samples": row.samples}
    for name in ("balanced", "no_blowup", "one_faction"):
        share = getattr(row, name)
        document |= {name: share.value, f"{name}_interval": list(share.interval)}
    quantiles, interval, root = row.time_quantiles(), row.median_interval(), math.sqrt(row.size)
    return document | {
        "smaller_faction": list(row.smaller_faction),
        "time_quantiles": {str(level): time for level, time in quantiles.items()},
        "scaled_time": quantiles[0.5] * root if quantiles else None,
        "scaled_time_interval": [time * root for time in interval] if interval else None,
        "close_calls": row.close_calls,
        "undecided": row.undecided,
    }
