"""A project as users describe it."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, GetPydanticSchema, model_validator
from pydantic_core import core_schema

from app.domain.categories import known_region
from app.domain.money import Money
from app.domain.notes import figure
from app.domain.schema import (
    LARGEST,
    Country,
    Day,
    Flag,
    Label,
    NonNegative,
    Positive,
    Real,
    Result,
    Schema,
    Text,
    Year,
    example,
)

Technology = Literal["hydro", "wind", "other"]
OwnerType = Literal["professional", "landowner"]
Diameter = Annotated[Positive, Field(le=30)]
AttributeValue = Annotated[
    Flag | int | float | str,
    GetPydanticSchema(
        lambda _, handler: core_schema.union_schema(
            [
                handler.generate_schema(choice)
                for choice in (
                    Text,
                    Flag,
                    Annotated[int, Field(strict=True, ge=-int(LARGEST), le=int(LARGEST))],
                    Annotated[Real, AfterValidator(lambda x: int(x) if x.is_integer() else x)],
                )
            ],
            mode="left_to_right",
            custom_error_type="attribute_value",
            custom_error_message="An attribute is a finite number, a text that is not empty, "
            "or true or false",
        )
    ),
]

PARTIAL_COST_FIELDS = ("intake_cost", "waterway_cost", "station_cost")
MONEY_FIELDS = ("budget", "actual_cost", *PARTIAL_COST_FIELDS, "partial_budget")
PRODUCTION_FIELDS = ("annual_production_gwh", "planned_production_gwh")
PARTS = {
    "dams": ("dam_height_m", "dam_length_m"),
    "penstock_sections": ("penstock_length_m", "penstock_diameter_m", "penstock_type"),
}
"""Each list of parts, and the single fields that it stands in for."""

MOST_FULL_LOAD_HOURS = 11_000
"""A year has 8,760. Registers understate some capacities, and NVE's lists reach 9,129."""
FEWEST_USUAL_HOURS = 50
"""A production in TWh, or a capacity in kW, gives under 9."""

EXAMPLE_PROJECT = {
    "name": "Example creek",
    "country": "NO",
    "capacity_mw": 4,
    "annual_production_gwh": 13,
    "gross_head_m": 220,
    "dam_height_m": 5,
    "penstock_length_m": 1500,
    "penstock_diameter_m": 1.0,
    "construction_year": 2015,
    "construction_time_years": 1.5,
}


def overproduction(capacity_mw: float | None, production_gwh: float | None) -> str | None:
    """What is wrong, if the capacity cannot make the production. That is nearly always a unit."""
    if capacity_mw and production_gwh and production_gwh * 1e3 > capacity_mw * MOST_FULL_LOAD_HOURS:
        return (
            f"{figure(capacity_mw)} MW cannot make {figure(production_gwh)} GWh a year. "
            "Check the units."
        )
    return None


def underproduction(capacity_mw: float, production_gwh: float) -> str:
    """For a production under `FEWEST_USUAL_HOURS`. A reserve plant can have one, so it is used."""
    return (
        f"{figure(capacity_mw)} MW makes {figure(production_gwh)} GWh in "
        f"{production_gwh * 1e3 / capacity_mw:.2g} hours, where a year's usually takes thousands. "
        "Check the units: any figure that rests on the wrong one is far off."
    )


class Dam(Schema):
    height_m: NonNegative
    length_m: Positive


class PenstockSection(Schema):
    length_m: Positive
    diameter_m: Diameter
    type: Label | None = None


class Project(Schema):
    """A power project. Every field is optional: each model says which ones it needs."""

    model_config = example(EXAMPLE_PROJECT)

    name: Label | None = None
    external_id: Label | None = None
    """Your own key for the project, unique within its portfolio."""
    portfolio: Label | None = None
    technology: Technology | None = None
    """Hydro, unless given. No published model prices `other`, which is any other fuel."""
    country: Country | None = None
    """ISO 3166-1 alpha-2 code."""
    county: Label | None = None
    region: Label | None = None
    """For a Norwegian county, the region follows from it unless given."""
    owner_type: OwnerType | None = None
    status: Label | None = None
    capacity_mw: Positive | None = None
    annual_production_gwh: Positive | None = None
    """Mean yearly production, as built."""
    planned_production_gwh: Positive | None = None
    """Mean yearly production, as planned when the budget was made."""
    gross_head_m: Positive | None = None
    design_head_m: Positive | None = None
    design_discharge_m3s: Positive | None = None
    mean_discharge_m3s: Positive | None = None
    flood_5y_m3s: Positive | None = None
    flood_100y_m3s: Positive | None = None
    catchment_km2: Positive | None = None
    dam_height_m: NonNegative | None = None
    dam_length_m: NonNegative | None = None
    dams: Annotated[list[Dam], Field(min_length=1, max_length=100)] | None = None
    """In place of `dam_height_m` and `dam_length_m`, for several dams."""
    penstock_length_m: NonNegative | None = None
    penstock_diameter_m: Diameter | None = None
    penstock_type: Label | None = None
    penstock_sections: (
        Annotated[list[PenstockSection], Field(min_length=1, max_length=100)] | None
    ) = None
    """In place of the three penstock fields, for several sections."""
    tunnel_length_m: NonNegative | None = None
    tunnel_area_m2: NonNegative | None = None
    shaft_length_m: NonNegative | None = None
    channel_length_m: NonNegative | None = None
    transmission_line_km: NonNegative | None = None
    turbine_type: Label | None = None
    construction_year: Year | None = None
    """The year in which construction starts."""
    construction_time_years: Annotated[Positive, Field(le=100)] | None = None
    construction_start: Day | None = None
    commissioned_on: Day | None = None
    budget: Money | None = None
    """The budget for the whole project, at the prices of its cost date."""
    actual_cost: Money | None = None
    """What the whole project cost, at the prices of the start of construction."""
    intake_cost: Money | None = None
    waterway_cost: Money | None = None
    station_cost: Money | None = None
    partial_budget: Money | None = None
    """The part of the budget that is for the intake, the waterway and the station."""
    attributes: dict[Label, AttributeValue] = Field(default_factory=dict, max_length=500)
    """Anything else. An attribute can be a term in a fitted model."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.dams or self.penstock_sections:
            for parts, singles in PARTS.items():
                for single in singles:
                    self.refuse_together(parts, single)
        start, end = self.construction_start, self.commissioned_on
        if start and end and end <= start:
            raise ValueError(f"commissioned_on ({end}) must be after construction_start ({start}).")
        return self

    @property
    def label(self) -> str | None:
        return self.name or self.external_id

    @property
    def known_region(self) -> str | None:
        """The one given, or else that of a Norwegian county."""
        return known_region(self.region, self.country, self.county)

    @property
    def stored_id(self) -> str | None:
        return None


class StoredProject(Project):
    """A project in the store."""

    model_config = Result.model_config | {"extra": "ignore", "json_schema_extra": None}

    id: str
    revision: int
    """Rises by one with each change. The `ETag` header holds it too."""
    created_at: datetime
    updated_at: datetime

    @property
    def stored_id(self) -> str:
        return self.id


class Portfolio(Result):
    """The stored projects that share a `portfolio` name."""

    name: str
    projects: int
    capacity_mw: float
    """Of the projects that give one."""


class ProjectFilter(Schema):
    """Every filter that is given must hold."""

    portfolio: Label | None = None
    external_id: Label | None = None
    name: Label | None = None
    """Any part of the name, in any letter case."""
    technology: Technology | None = None
    country: Country | None = None
    county: Label | None = None
    region: Label | None = None
    owner_type: OwnerType | None = None
    status: Label | None = None
    min_capacity_mw: float | None = None
    max_capacity_mw: float | None = None
    min_construction_year: Year | None = None
    max_construction_year: Year | None = None
    has_actual_cost: bool | None = None
