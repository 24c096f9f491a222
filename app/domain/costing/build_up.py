"""From a quantity take-off to the total investment, as Turkish feasibility reports do it."""

from typing import Self

from pydantic import model_validator

from app.domain.costing.estimate import Estimate, EstimateRequest
from app.domain.errors import InvalidInput
from app.domain.notes import Assumption, Notes, Notice, figure
from app.domain.schema import (
    Currency,
    Interval,
    NonNegative,
    Positive,
    Result,
    Schema,
    Share,
    Year,
    example,
)


class BuildUpRequest(Schema):
    """Every amount is in the take-off's currency and price year."""

    model_config = example(
        {
            "takeoff_cost": 184_311_634,
            "electromechanical_cost": 51_648_480,
            "expropriation_cost": 3_719_000,
            "interest_during_construction": 32_041_864,
        }
    )

    takeoff_cost: Positive | None = None
    estimate: EstimateRequest | None = None
    """In place of `takeoff_cost`: estimate the take-off first, and carry its interval through."""
    currency: Currency = "TRY"
    """Of `takeoff_cost`."""
    price_year: Year = 2008
    """Of `takeoff_cost`."""
    electromechanical_cost: NonNegative | None = None
    """The part of the take-off that is equipment and the transmission line."""
    electromechanical_share: Share | None = None
    """In place of `electromechanical_cost`."""
    expropriation_cost: NonNegative = 0
    interest_during_construction: NonNegative = 0
    contingency_rate: Share = 0.15
    civil_engineering_rate: Share = 0.15
    electromechanical_engineering_rate: Share = 0.05

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("takeoff_cost", "estimate")
        self.require_one("electromechanical_cost", "electromechanical_share")
        if self.estimate and {"currency", "price_year"} & self.model_fields_set:
            raise ValueError("With estimate, give currency and price_year inside it.")
        return self


class BuildUp(Result):
    currency: str
    price_year: int
    takeoff_cost: float
    contingency: float
    civil_engineering: float
    electromechanical_engineering: float
    expropriation_cost: float
    interest_during_construction: float
    total: float
    total_interval: Interval | None
    """The total at each end of the take-off's prediction interval, with the same shares."""
    estimate: Estimate | None
    warnings: list[Notice]
    assumptions: list[Assumption]


def build_up(request: BuildUpRequest, estimate: Estimate | None) -> BuildUp:
    """Add contingency, engineering, expropriation and interest (Şahin 2009)."""
    notes = Notes()
    takeoff = estimate.median if estimate else request.takeoff_cost
    assert takeoff is not None
    equipment = request.electromechanical_cost
    if equipment is None:
        equipment = takeoff * (request.electromechanical_share or 0)
    if equipment > takeoff:
        detail = f"electromechanical_cost is part of the take-off, so at most {figure(takeoff)}."
        raise InvalidInput(detail, field="electromechanical_cost")
    for name, field in BuildUpRequest.model_fields.items():
        unused = estimate is not None and name in ("currency", "price_year")
        if name not in request.model_fields_set and field.default is not None and not unused:
            reason = "As in Şahin (2009)." if field.default else "Not given, so not included."
            notes.assume(name, field.default, reason)
    with_contingency = 1 + request.contingency_rate
    civil = (takeoff - equipment) * with_contingency * request.civil_engineering_rate
    electromechanical = equipment * with_contingency * request.electromechanical_engineering_rate
    fixed = request.expropriation_cost + request.interest_during_construction
    markup = with_contingency + (civil + electromechanical) / takeoff
    interval = None
    if estimate:
        notes.add(estimate)
        span = estimate.prediction_interval
        lower, upper = span.lower * markup + fixed, span.upper * markup + fixed
        interval = Interval(lower, upper, span.level, span.method)
    return BuildUp(
        currency=estimate.currency if estimate else request.currency,
        price_year=estimate.price_year if estimate else request.price_year,
        takeoff_cost=takeoff,
        contingency=takeoff * request.contingency_rate,
        civil_engineering=civil,
        electromechanical_engineering=electromechanical,
        expropriation_cost=request.expropriation_cost,
        interest_during_construction=request.interest_during_construction,
        total=takeoff * markup + fixed,
        total_interval=interval,
        estimate=estimate,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
    )
