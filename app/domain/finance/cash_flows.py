"""A plant's cash flows, in real terms and before tax. NPV is linear in price and in investment."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.domain.schema import Floats


@dataclass(frozen=True)
class Terms:
    """Everything but the plant's size and the price. Time zero is the decision."""

    discount_rate: float
    lifetime_years: int
    construction_years: float
    spending_profile: tuple[float, ...] | None
    om_share: float
    property_tax_share: float
    variable_cost: float
    fixed_cost: float
    price_growth: float
    season_factor: float
    certificate_price: float
    certificate_years: float
    certificate_growth: float

    @property
    def yearly_share(self) -> float:
        """Operation and property tax, as a share of the investment."""
        return self.om_share + self.property_tax_share

    def at_rate(self, discount_rate: float) -> "Terms":
        return replace(self, discount_rate=discount_rate)

    @cached_property
    def spending(self) -> tuple[Floats, Floats]:
        """When the investment is paid, and in what shares: in the middle of each period."""
        if self.spending_profile is None:
            return np.array([self.construction_years / 2]), np.ones(1)
        starts = np.arange(len(self.spending_profile), dtype=float)
        ends = np.minimum(starts + 1, self.construction_years)
        return (starts + ends) / 2, np.array(self.spending_profile)

    @cached_property
    def operating_times(self) -> Floats:
        return self.construction_years + np.arange(1.0, self.lifetime_years + 1)

    @cached_property
    def price_factors(self) -> Floats:
        """What a MWh earns in each operating year, for each unit of today's price."""
        return self.season_factor * np.exp(self.price_growth * self.operating_times)

    @cached_property
    def certificate_prices(self) -> Floats:
        part_of_year = np.clip(self.certificate_years - np.arange(self.lifetime_years), 0, 1)
        growth = np.exp(self.certificate_growth * self.operating_times)
        return np.asarray(self.certificate_price * growth * part_of_year)

    @cached_property
    def factors(self) -> "Factors":
        discounts = (1 + self.discount_rate) ** -self.operating_times
        times, shares = self.spending
        return Factors(
            investment=float(shares @ (1 + self.discount_rate) ** -times),
            annuity=float(discounts.sum()),
            price=float(self.price_factors @ discounts),
            certificates=float(self.certificate_prices @ discounts),
        )

    def value(self, production_gwh: float) -> "Value":
        factors, mwh = self.factors, production_gwh * 1e3
        return Value(
            per_price=mwh * factors.price,
            per_investment=factors.investment + self.yearly_share * factors.annuity,
            running_cost=(self.variable_cost * mwh + self.fixed_cost) * factors.annuity,
            certificates=mwh * factors.certificates,
            energy_mwh=mwh * factors.annuity,
        )


@dataclass(frozen=True)
class Factors:
    """Present values: of a unit invested, of a unit a year, and of a MWh a year's two incomes."""

    investment: float
    annuity: float
    price: float
    certificates: float


@dataclass(slots=True)
class Value:
    """One plant's present values."""

    per_price: float
    per_investment: float
    running_cost: float
    certificates: float
    energy_mwh: float

    def npv(self, price: float, investment: float) -> float:
        return self.per_price * (price - self.break_even(investment))

    def cost(self, investment: float) -> float:
        return self.per_investment * investment + self.running_cost

    def break_even(self, investment: float) -> float:
        return (self.cost(investment) - self.certificates) / self.per_price

    def lcoe(self, investment: float) -> float:
        return self.cost(investment) / self.energy_mwh

    def affordable(self, price: float) -> float:
        """The investment that breaks even at this price."""
        return (
            self.per_price * price + self.certificates - self.running_cost
        ) / self.per_investment


def real_rate(nominal: float, inflation: float) -> float:
    return (1 + nominal) / (1 + inflation) - 1


def nominal_rate(real: float, inflation: float | None) -> float:
    return (1 + real) * (1 + inflation) - 1 if inflation else real


def season_factor(weekly_production: list[float], weekly_prices: list[float]) -> float:
    """The price that the plant gets, over the year's plain mean."""
    weighted = math.fsum(np.multiply(weekly_production, weekly_prices)) / sum(weekly_production)
    return weighted / (math.fsum(weekly_prices) / len(weekly_prices))
