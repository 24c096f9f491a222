"""The request for an analysis of budget overruns, and its result."""

from typing import Literal

from app.domain.analysis.left_out import LeftOut
from app.domain.analysis.results import PairedTest
from app.domain.notes import Assumption, Notice
from app.domain.prices.conversion import PriceOptions
from app.domain.schema import Interval, Label, Level, Result, example

Cost = Literal["total", "partial"]
Prices = Literal["nominal", "real"]
Measure = Literal["money", "share", "per_kwh"]


class AnalysisRequest(PriceOptions):
    """Real figures are in the costs' commonest currency and latest year, unless others are given."""

    model_config = example({"portfolio": "example"})

    portfolio: Label
    level: Level = 0.95


class PublishedOverrun(Result):
    """Belbo's (2016) figure for Norwegian plants of 1–10 MW. Per kWh it is in NOK, real at 2015."""

    n: int
    mean: float
    mean_interval: Interval
    hodges_lehmann: float
    hodges_lehmann_interval: Interval


class Overrun(PairedTest):
    """Cost less budget: in money, as a share of the budget, or per yearly kWh."""

    cost: Cost
    """`partial` is the sum of the intake, the waterway and the station."""
    prices: Prices
    measure: Measure
    published: PublishedOverrun | None


class Uplift(Result):
    """The least share to add to every budget that would have covered so many of the projects."""

    cost: Cost
    prices: Prices
    n: int
    p50: float | None
    p80: float | None
    p90: float | None


class ProductionChange(PairedTest):
    """As-built less planned yearly production."""

    measure: Literal["gwh", "share"]


class OverrunPoint(Result):
    """One project's total cost against its budget."""

    project_id: str | None
    name: str | None
    nominal_share: float | None
    real_share: float | None
    real_budget: float | None
    real_cost: float | None


class Overruns(Result):
    currency: str | None
    price_year: int | None
    """Of the real figures. Nominal ones are in each amount's own year."""
    comparisons: list[Overrun]
    uplifts: list[Uplift]
    production: list[ProductionChange]
    points: list[OverrunPoint]
    left_out: list[LeftOut]
    """Of all the comparisons, or of the real ones."""
    warnings: list[Notice]
    assumptions: list[Assumption]
