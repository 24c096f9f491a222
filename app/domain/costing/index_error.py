"""What moving an estimate to another year or currency leaves in doubt."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from pydantic import Field

from app.domain.errors import InvalidInput
from app.domain.money import Money
from app.domain.notes import Notes, Notice
from app.domain.prices.consumer_prices import index_error_sd
from app.domain.prices.conversion import Conversion, PriceLevels
from app.domain.schema import in_many_results

PROXY_WARNINGS = ("index_proxy", "index_forecast")


@in_many_results
@dataclass(frozen=True)
class IndexErrorSize:
    """The error of following consumer prices or a forecast, in place of a cost index."""

    years: Annotated[
        float, Field(description="Net, on either. Under zero for a move back in time.")
    ]
    standard_deviation: Annotated[float, Field(description="In ln(cost). Projects share it.")]
    included: Annotated[bool, Field(description="Whether the intervals hold it.")]

    @property
    def shared(self) -> float:
        """Its part in a joint draw. A cost that was moved back in time errs the other way."""
        return math.copysign(self.standard_deviation, self.years) if self.included else 0.0


def net_move(
    levels: PriceLevels,
    conversion: Conversion,
    target: tuple[str, int],
    shares: list[tuple[Money, float]],
    head_m: float | None,
    index: str | None,
) -> tuple[float, float]:
    """The years on a proxy, and what the other road between currencies would multiply the cost by.

    `shares` are each amount that the model read, such as a budget, and the
    cost's elasticity to it. That share of the cost moves from the amount's year, not the model's.
    """
    years, ratio = conversion.proxy_years, conversion.other_road
    home = conversion.adjustment.from_currency
    for money, share in shares:
        # An amount that is exchanged first, and not from the model's currency, never met its rate.
        apart = money.currency != home and levels.exchanger.goes_first(home, target[0])
        for road in (levels.at_ecb_rates, levels) if apart else (levels,):
            with suppress(InvalidInput):
                own = road.convert((home, money.price_year), target, head_m, index)
                years = years + share * (own.proxy_years - conversion.proxy_years)
                ratio = ratio * math.pow(own.other_road / conversion.other_road, share)
                break
    return years, ratio


@lru_cache(maxsize=1024)
def _sized(
    code: str, field: str | None, message: str, years: float, included: bool
) -> tuple[Notice, IndexErrorSize]:
    years = round(float(years), 6)
    sd = index_error_sd(years)
    remedy = "includes it" if included else "leaves it out: set index_error to include it"
    span = "1 year" if abs(years) == 1 else f"{abs(years):.3g} years"
    message += (
        f" The net time on a proxy or forecast, {span}, adds an error of about "
        f"{sd:.0%} (one standard deviation). The interval {remedy}."
    )
    return Notice(code, field, message), IndexErrorSize(years, sd, included)


def report_index_error(years: float, included: bool, notes: Notes) -> IndexErrorSize | None:
    """Adds the error's size to the first warning of a proxy or forecast."""
    if abs(years) > 1e-6:
        for at, said in enumerate(notes.warnings):
            if said.code in PROXY_WARNINGS:
                notes.use("index_error")
                notes.warnings[at], size = _sized(
                    said.code, said.field, said.message, years, included
                )
                return size
    return None
