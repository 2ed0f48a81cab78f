"""What the simulations return, and its JSON."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from symbolic_balance import __version__
from symbolic_balance.evolution.settings import Settings
from symbolic_balance.support.on_demand import from_report, import_pandas
from symbolic_balance.support.tables import Blocks, Tabulated

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Z_95 = 1.959964  # standard errors on each side of a 95 % interval


@dataclass(frozen=True, repr=False)
class _Document(Tabulated):
    def to_json(self) -> dict[str, Any]:
        """The document that ``--json`` prints, in plain dicts, lists and numbers."""
        fields = asdict(self).items()
        plain = {key: list(value) if isinstance(value, tuple) else value for key, value in fields}
        return {**plain, "version": __version__}


@dataclass(frozen=True)
class FixationPoint:
    """The contest at one benefit. The mappings have an entry for each type."""

    benefit: float
    probability: dict[str, float]
    stderr: dict[str, float]
    generations: float  #: the mean time to fixation, or to the cap
    generations_stderr: float
    capped: float  #: the share of runs that reach the cap of 1,000 generations
    no_blowup_share: float  #: the share of the runs' generations that end at the horizon
    no_blowup_share_stderr: float | None = None  #: None only in a pickle of the first release

    def interval(self, kind: str) -> tuple[float, float]:
        """The 95 % interval for the probability of the type ``kind``."""
        value, reach = self.probability[kind], Z_95 * self.stderr[kind]
        return max(0.0, value - reach), min(1.0, value + reach)


@dataclass(frozen=True, repr=False)
class Fixation(_Document):
    """What :func:`fixation` returns."""

    agents: dict[str, float]  #: the first generation; a mean where equal shares are not whole
    size: int
    settings: Settings  #: the options of the call, as attributes with their names
    results: tuple[FixationPoint, ...]  #: one for each benefit, in the order given
    integrations: int  #: the generations behind the results, whether new or from a bank
    no_blowup: int  #: how many of them ended at the horizon

    def to_frame(self) -> "DataFrame":
        """A pandas frame with a row for each benefit, and columns such as ``probability_B``."""
        rows = []
        for point in map(asdict, self.results):
            row = {"size": self.size, "benefit": point.pop("benefit")}
            for name in ("probability", "stderr"):
                row |= {f"{name}_{kind}": value for kind, value in point.pop(name).items()}
            rows.append(row | point)
        return import_pandas().DataFrame(rows)

    def plot(self) -> "Figure":
        """Each type's probability against the benefit, as ``--plot`` draws it."""
        return from_report("evolution_figures").fixation_figure(self)

    def _blocks(self) -> Blocks:
        return from_report("evolution_tables").fixation_blocks(self)


@dataclass(frozen=True)
class ThresholdPoint:
    """The threshold at one population size."""

    size: int
    benefit: float | None  #: b*, or None if there is no crossing in the range
    stderr: float | None
    #: "found", or where a crossing would have to be: "below" or "above" the range
    crossing: str
    #: Without a crossing, the probability of B at the nearer end of the range.
    edge_probability: float | None
    edge_stderr: float | None
    integrations: int
    no_blowup: int


@dataclass(frozen=True)
class PowerLaw:
    """The fit of b* = coefficient * n^exponent. The errors are those of the sampling."""

    coefficient: float
    coefficient_stderr: float
    exponent: float
    exponent_stderr: float
    residual: float  #: the root mean square distance of b* from the curve


@dataclass(frozen=True, repr=False)
class Threshold(_Document):
    """What :func:`threshold` returns. The fits use the sizes that have a crossing."""

    benefit_range: tuple[float, float]
    settings: Settings  #: the options of the call, as attributes with their names
    results: tuple[ThresholdPoint, ...]  #: one for each size, in the order given
    gamma: float | None  #: of b* = gamma sqrt(n), by least squares
    gamma_stderr: float | None  #: from the sampling alone
    gamma_scatter_stderr: float | None  #: from the scatter about the curve; needs two sizes
    gamma_residual: float | None  #: the root mean square distance of b* from the curve
    #: The fit of b* = coefficient * n^exponent, with its JSON keys as attributes; needs two sizes.
    power_law: PowerLaw | None
    integrations: int
    no_blowup: int

    def to_frame(self) -> "DataFrame":
        """A pandas frame with a row for each size, and NaN where a size has no such value."""
        optional = dict.fromkeys(["benefit", "stderr", "edge_probability", "edge_stderr"], float)
        return import_pandas().DataFrame(map(asdict, self.results)).astype(optional)

    def plot(self) -> "Figure":
        """b* against the size, with the fits, as ``--plot`` draws it."""
        return from_report("evolution_figures").threshold_figure(self)

    def _blocks(self) -> Blocks:
        return from_report("evolution_tables").threshold_blocks(self)
