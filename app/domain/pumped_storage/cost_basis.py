"""The prices of a pumped-storage plant's parts. A user can store a basis of their own."""

from typing import Annotated, Literal

from pydantic import Field

from app.domain.schema import (
    Currency,
    Label,
    NonNegative,
    Reference,
    Schema,
    Share,
    Text,
    Year,
    example,
)
from app.domain.versioned import Versioned

Component = Literal["civil", "mechanical", "electrical"]
Quantity = Annotated[NonNegative, Field(le=1e12)]


class Tunnel(Schema):
    per_m: Quantity = 8783
    per_m_and_m2: Quantity = 88.2
    support: Share = 0.3
    unforeseen: Share = 0.1
    rigging: Share = 0.3


class Adit(Schema):
    over_tunnel_area_m2: Quantity = 25
    length_m: Quantity = 600
    per_m: Quantity = 20_000
    fixed: Quantity = 210_000


class PowerHouse(Schema):
    blasting_per_m3: Quantity = 230
    concrete_share: Share = 0.2
    """Of the blasted volume."""
    concrete_per_m3: Quantity = 2500
    steel_kg_per_m3: Quantity = 60
    steel_per_kg: Quantity = 16
    formwork_m2_per_m3: Quantity = 2.1
    formwork_per_m2: Quantity = 1000
    support: Share = 0.15
    masonry: Share = 0.05
    interior: Share = 0.15
    unforeseen: Share = 0.1
    rigging: Share = 0.25
    ventilation_and_water: Quantity = 2_600_000
    electrics: Quantity = 2_000_000


class ExtraItem(Schema):
    """Something that the basis has no rule for, such as gates or the penstock's lining."""

    name: Label
    component: Component
    fixed: Quantity = 0
    per_kw: Quantity = 0
    per_unit: Quantity = 0
    per_penstock_m: Quantity = 0


class BasisIndices(Schema):
    civil: Reference = "nve-civil-total"
    mechanical: Reference = "nve-mechanical"
    electrical: Reference = "nve-electrical"


class CostBasis(Versioned):
    """What is left out is as in Cortines (2013), which is in NOK at January 2010 prices."""

    model_config = example(
        {
            "name": "my-basis",
            "description": "The published basis, with a made-up price for gates",
            "extra_items": [{"name": "gates", "component": "mechanical", "per_unit": 4_000_000}],
        }
    )

    description: Text | None = None
    source: Text | None = None
    currency: Currency = "NOK"
    price_year: Year = 2010
    indices: BasisIndices = Field(default_factory=BasisIndices)
    tunnel: Tunnel = Field(default_factory=Tunnel)
    adit: Adit = Field(default_factory=Adit)
    surge_excavation_per_m3: Quantity = 360
    power_house: PowerHouse = Field(default_factory=PowerHouse)
    access_tunnel_per_m: Quantity = 53_510
    road_per_m: Quantity = 1500
    road_upkeep: Share = 0.1
    pump_turbines_per_kw: Quantity = 437.5
    electrical_per_100_mw_unit: Quantity = 80_000_000
    electrical_exponent: Annotated[NonNegative, Field(le=2)] = 0.79
    contingency: Share = 0.15
    civil_uncertainty: Share = 0.5
    """The share by which civil prices may be higher or lower."""
    extra_items: list[ExtraItem] = Field(default_factory=list, max_length=100)
    fitted_curves: list[Label] = Field(default=["tunnel", "pump_turbines", "electrical"])
    """The items whose rule is a curve through a few printed points."""
    not_included: list[Label] = Field(
        default=["plugs", "gates", "portals", "penstock lining", "sundry mechanical equipment"]
    )
    """An extra item of the same name takes one off this list."""

    def unrestated(self) -> list[str]:
        """The prices that would be the published kroner of 2010, in a basis of other money."""
        if (self.currency, self.price_year) == ("NOK", 2010):
            return []
        priced = {
            "": (
                "surge_excavation_per_m3",
                "access_tunnel_per_m",
                "road_per_m",
                "pump_turbines_per_kw",
                "electrical_per_100_mw_unit",
            ),
            "tunnel": ("per_m", "per_m_and_m2"),
            "adit": ("per_m", "fixed"),
            "power_house": (
                "blasting_per_m3",
                "concrete_per_m3",
                "steel_per_kg",
                "formwork_per_m2",
                "ventilation_and_water",
                "electrics",
            ),
        }
        return [
            f"{part}.{name}".lstrip(".")
            for part, names in priced.items()
            for name in names
            if name not in getattr(self, part, self).model_fields_set
        ]
