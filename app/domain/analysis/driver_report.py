"""The request for an analysis of cost drivers, and its result."""

from typing import Literal

from pydantic import Field

from app.domain.analysis.left_out import LeftOut
from app.domain.analysis.overrun_report import AnalysisRequest, Prices
from app.domain.analysis.results import SampleSummary
from app.domain.notes import Assumption, Notice
from app.domain.schema import Interval, Label, Result

UnitCost = Literal["cost_per_kwh", "cost_per_kw"]


class DriverRequest(AnalysisRequest):
    categories: list[Label] = Field(default_factory=list, max_length=20)
    """Fields or attributes to compare by, besides region, county and owner type."""
    measure: UnitCost | None = None
    """What groups are compared on. Per kWh, unless most projects give only a capacity."""


class Trend(Result):
    """A regression of cost on one driver."""

    driver: Literal["construction_year", "construction_time_years"]
    measure: Literal["cost_per_kwh", "log_cost_per_mw", "log_cost"]
    prices: Prices
    size_held_fixed: bool
    """Whether ln(capacity) is in the regression too."""
    n: int
    slope: float | None = None
    """Per year."""
    slope_interval: Interval | None = None
    growth_per_year: float | None = None
    """exp(slope) − 1, for a logarithmic measure."""
    intercept: float | None = None
    p_value: float | None = None
    r_squared: float | None = None
    published: str | None
    """What Belbo (2016) found in Norway."""
    note: str | None = None


class Group(SampleSummary):
    name: str


class Contrast(Result):
    """A group's mean less the cheapest group's, with the variance pooled over all groups."""

    group: str
    against: str
    difference: float
    interval: Interval
    p_value: float
    adjusted_p_value: float
    """Bonferroni's over all pairs of groups, since the data chose which is cheapest."""


class GroupComparison(Result):
    driver: str
    measure: UnitCost
    prices: Prices
    n: int
    groups: list[Group]
    """The cheapest first."""
    kruskal_p_value: float | None = None
    anova_p_value: float | None = None
    welch_p_value: float | None = None
    mann_whitney_p_value: float | None = None
    """These last two are for exactly two groups."""
    contrasts: list[Contrast]
    published: str | None
    note: str | None = None


class WaterwayType(Result):
    """Real costs, and each part's share of the whole, for plants with one kind of waterway."""

    name: Literal["tunnel", "shaft", "penstock", "all"]
    cost: SampleSummary | None
    cost_per_kwh: SampleSummary | None
    intake_share: SampleSummary | None
    waterway_share: SampleSummary | None
    station_share: SampleSummary | None


class DriverPoint(Result):
    project_id: str | None
    name: str | None
    capacity_mw: float | None
    construction_year: float | None
    construction_time_years: float | None
    nominal_cost: float | None
    real_cost: float | None
    nominal_cost_per_kwh: float | None
    real_cost_per_kwh: float | None
    nominal_cost_per_kw: float | None
    real_cost_per_kw: float | None
    categories: dict[str, str]


class Drivers(Result):
    currency: str | None
    price_year: int | None
    """Of the real figures. Nominal ones are in each amount's own year."""
    trends: list[Trend]
    comparisons: list[GroupComparison]
    waterway_types: list[WaterwayType]
    published_shares: dict[str, float]
    """Belbo's (2016) mean shares of the total cost."""
    points: list[DriverPoint]
    left_out: list[LeftOut]
    warnings: list[Notice]
    assumptions: list[Assumption]
