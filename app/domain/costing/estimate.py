"""Requests for estimates, and the estimates."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.domain.costing.index_error import IndexErrorSize
from app.domain.costing.predictor import Contribution
from app.domain.errors import Failure
from app.domain.notes import Assumption, Notice
from app.domain.prices.conversion import PriceAdjustment, PriceOptions
from app.domain.project import EXAMPLE_PROJECT, Project
from app.domain.schema import Flag, Interval, Label, Level, Reference, example, in_many_results
from app.domain.versioned import VersionRef


class EstimateOptions(PriceOptions):
    """Without `price_year` and `currency`, the answer is in the model's own."""

    model: Reference = "auto"
    """`auto`, `name`, `name@3` or `name@alias`."""
    level: Level = 0.95
    """Of the prediction and confidence intervals."""
    year_trend: Literal["hold", "extend"] = "hold"
    """Whether a published model's real cost trend stops at its last year or carries on."""
    index_error: Flag = False
    """Widen the intervals for the years that rest on consumer prices or on a forecast."""
    fallback: Flag = False
    """Let `auto` end at `world-capacity` for any country and size. Its interval is wide."""


class EstimateRequest(EstimateOptions):
    model_config = example({"project": EXAMPLE_PROJECT, "price_year": 2025})

    project: Project | None = None
    project_id: Label | None = None
    """A stored project, in place of `project`."""

    @model_validator(mode="after")
    def _one_project(self) -> Self:
        if (self.project is None) == (self.project_id is None):
            self.require_one("project", "project_id")
        return self


class BatchRequest(EstimateOptions):
    model_config = example(
        {"projects": [EXAMPLE_PROJECT, {"name": "Small", "capacity_mw": 2}], "price_year": 2025}
    )

    projects: list[Project] | None = None
    portfolio: Label | None = None
    """Every stored project of this portfolio, in place of `projects`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("projects", "portfolio")
        return self


@in_many_results
@dataclass
class Estimate:
    """What a project will cost. Every amount is in `currency` at `price_year` prices."""

    model: VersionRef
    covers: str
    currency: str
    price_year: int
    median: float
    mean: float
    p10: Annotated[float, Field(description="Has a 10% chance of not being exceeded.")]
    p90: Annotated[float, Field(description="Has a 90% chance of not being exceeded.")]
    prediction_interval: Annotated[Interval, Field(description="For this one project's cost.")]
    confidence_interval: Annotated[
        Interval, Field(description="For the median of all projects like this one.")
    ]
    cost_per_kw: Annotated[float | None, Field(description="The median per kW of capacity.")]
    cost_per_kwh: Annotated[
        float | None, Field(description="The median per kWh of yearly production.")
    ]
    reference_cost: Annotated[
        float, Field(description="The cost of the plant that `contributions` start from.")
    ]
    contributions: list[Contribution]
    price_adjustment: PriceAdjustment
    warnings: list[Notice]
    assumptions: list[Assumption]
    index_error: Annotated[
        IndexErrorSize | None, Field(description="Null where no year rests on a proxy or forecast.")
    ] = None


@dataclass
class BatchItem:
    """One project's outcome: either `estimate` or `error` is set."""

    project_id: str | None
    external_id: str | None
    name: str | None
    estimate: Estimate | None
    error: Failure | None


@dataclass
class Batch:
    """One result for each project, in order."""

    results: list[BatchItem]
    estimated: int
    failed: int
