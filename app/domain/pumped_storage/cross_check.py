"""A second opinion on a link's cost, from the formulas of ANU's search for pumped-hydro sites."""

import math
from collections.abc import Iterable

from app.domain.errors import InvalidInput
from app.domain.money import Money
from app.domain.notes import Notes
from app.domain.prices.conversion import PriceLevels
from app.domain.pumped_storage.cost_basis import Component, CostBasis
from app.domain.schema import Result

SOURCE = "ANU's pumped-hydro cost model (power house and tunnel)"
FIELD = "cost.cross_check"
ANU_MONEY = ("USD", 2019)
GREATEST_POWER_MW = 800
GREATEST_HEAD_M = 800
FAR_APART = 1.5
"""One figure this many times the other gets a warning."""


class LinkCrossCheck(Result):
    """An outside figure for the same works, in the same currency and price year as ours."""

    source: str
    total: float
    ratio: float | None
    """This total over our total with contingency. Null where ours is zero."""


def anu_cost_usd(power_mw: float, head_m: float, distance_m: float) -> float:
    """Over 800 MW, the cost per kW is that of 800. Over 800 m, two stages share power and head."""
    priced_mw, stages = min(power_mw, GREATEST_POWER_MW), 2 if head_m > GREATEST_HEAD_M else 1
    power, head = priced_mw / stages, head_m / stages
    power_house = 63.5e6 * math.pow(power, 0.75) / math.sqrt(head)
    tunnel = (1280 * power + 208_500) * math.pow(head, -0.54) * distance_m + 66_429 * power + 17e6
    return stages * (power_house + tunnel) * power_mw / priced_mw


def _beside(theirs: float, ours: float) -> LinkCrossCheck:
    return LinkCrossCheck(source=SOURCE, total=theirs, ratio=theirs / ours if ours else None)


def is_far_apart(ratio: float) -> bool:
    return not 1 / FAR_APART <= ratio <= FAR_APART


class CrossChecker:
    """Brings ANU's dollars to a link's money, by the road that the link's own costs take.

    `factors` lead each component from the basis's money to the wanted one. Following them keeps the
    ratio of the two figures the same in every currency and year.
    """

    def __init__(
        self,
        basis: CostBasis,
        money: tuple[str, int],
        factors: dict[Component, float],
        levels: PriceLevels,
        notes: Notes,
    ) -> None:
        self._rate: float | None = 1.0
        self._onward = dict.fromkeys(factors, 1.0)
        reason = "ANU states no price year, so its dollars are taken to be of 2019."
        if money == ANU_MONEY:
            notes.assume(FIELD, "USD 2019", reason)
            return
        dollar, own = Money(amount=1, currency=ANU_MONEY[0], price_year=ANU_MONEY[1]), Notes()
        source, via = (basis.currency, basis.price_year), (basis.currency, dollar.price_year)
        try:
            self._rate = levels.exchanger.localise(
                dollar, basis.currency, FIELD, Notes(), money
            ).amount
            for part, factor in factors.items():
                conversion = levels.convert(source, via, None, getattr(basis.indices, part))
                self._onward[part] = factor / conversion.adjustment.factor
                own.add(conversion)
        except InvalidInput as error:
            self._rate, no_rate = None, error.code == "exchange_rate_unavailable"
            remedy = "Ask for currency USD, with exchange_rate." if no_rate else error.detail
            message = (
                "ANU's figure is in USD of 2019, and is left out as it cannot be brought to "
                f"{money[0]} of {money[1]}. {remedy}"
            )
            notes.warn("cross_check_unavailable", FIELD, message)
            return
        steps = ", ".join(f"{part} {factor:.4g}" for part, factor in self._onward.items())
        road = (
            f"They are exchanged at {self._rate:.6g} {basis.currency} per USD, and then indexed and "
            f"exchanged as each link's own costs are, by the factors: {steps}."
        )
        caveats = dict.fromkeys(notice.message for notice in own.warnings)
        notes.assume(FIELD, "USD 2019", " ".join([reason, road, *caveats]))

    def check(
        self, dollars: float, items: Iterable[tuple[str, Component, float]], markup: float
    ) -> LinkCrossCheck | None:
        """`items` are the link's own, whose mix of components weights the factors."""
        if self._rate is None:
            return None
        now = then = 0.0
        for _, part, amount in items:
            now, then = now + amount, then + amount / self._onward[part]
        onward = now / then if then else self._onward["civil"]
        return _beside(dollars * self._rate * onward, now * markup)

    def total(self, checks: Iterable[LinkCrossCheck | None], ours: float) -> LinkCrossCheck | None:
        if self._rate is None:
            return None
        return _beside(sum(check.total for check in checks if check), ours)
