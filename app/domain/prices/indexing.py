"""Moving money between price years, within one currency."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from app.domain.errors import InvalidInput
from app.domain.notes import Notes
from app.domain.prices import consumer_prices
from app.domain.prices.index import IndexSeries, index_factor
from app.domain.schema import in_many_results
from app.domain.variables import HIGH_HEAD_M
from app.domain.versioned import VersionRef

COMPONENT_SERIES = {
    "civil": "nve-civil-total",
    "civil_total": "nve-civil-total",
    "civil_general": "nve-civil-general",
    "tunnel": "nve-tunnel",
    "dam": "nve-dam",
    "mechanical": "nve-mechanical",
    "electrical": "nve-electrical",
}
TYPICAL_WEIGHTS = {"civil": 0.59, "mechanical": 0.24, "electrical": 0.17}
TYPICAL_HIGH_HEAD_WEIGHTS = {"civil": 0.69, "mechanical": 0.13, "electrical": 0.18}
GREATEST_FACTOR = 1e30

FindIndex = Callable[[str], IndexSeries]


@in_many_results
@dataclass
class IndexUse:
    """One index behind a factor, with its share of the amount and its own factor."""

    index: VersionRef
    continued_by: VersionRef | None
    weight: float
    factor: float


@dataclass
class Growth:
    factor: float
    uses: list[IndexUse]
    proxy_years: float
    """Those on consumer prices or a forecast. Under zero for a move back in time."""


class Indexer:
    """Chooses the indices for a currency, under one request's options, and applies them."""

    def __init__(
        self,
        index: str | None,
        weights: dict[str, float] | Literal["typical"] | None,
        escalation_rate: float | None,
        find_index: FindIndex,
        find_built_in: FindIndex,
    ) -> None:
        self._index, self._own_weights, self._rate = index, weights, escalation_rate
        self._find_index, self._find_built_in = find_index, find_built_in
        self._series: dict[str, IndexSeries] = {}

    def series(self, reference: str) -> IndexSeries:
        if reference not in self._series:
            self._series[reference] = self._find_index(reference)
        return self._series[reference]

    def _weights(
        self, currency: str, high_head: bool | None, default_index: str | None, notes: Notes
    ) -> list[tuple[IndexSeries, float]]:
        weights = self._own_weights
        if weights is not None or self._index:
            notes.use("index" if weights is None else "weights")
        if isinstance(weights, dict):
            return self._named(weights)
        if weights is None and (index := self._index or default_index):
            return self._named({index: 1.0})
        if weights is None and currency != "NOK":
            if self._rate is not None or currency not in consumer_prices.ECONOMIES:
                return []
            series = self._find_built_in(consumer_prices.index_name(currency))
            notes.assume("index", series.name, f"The built-in index for {currency}.")
            return [(series, 1.0)]
        head = {
            None: "unknown, and taken to be under",
            False: "under",
            True: "at least",
        }[high_head]
        notes.use("gross_head_m")
        reason = f"The gross head is {head} {HIGH_HEAD_M} m."
        if weights == "typical":
            typical = TYPICAL_HIGH_HEAD_WEIGHTS if high_head else TYPICAL_WEIGHTS
            shares = ", ".join(f"{name} {share:.0%}" for name, share in typical.items())
            notes.assume("weights", shares, reason)
            return self._named(typical)
        name = "nve-high-head" if high_head else "nve-small-plant"
        notes.assume("index", name, reason)
        return self._named({name: 1.0})

    def _named(self, weights: dict[str, float]) -> list[tuple[IndexSeries, float]]:
        return [(self.series(COMPONENT_SERIES.get(name, name)), weights[name]) for name in weights]

    def grow(
        self,
        currency: str,
        years: tuple[int, int],
        high_head: bool | None,
        default_index: str | None,
        fields: tuple[str, str],
        notes: Notes,
    ) -> Growth:
        (from_year, to_year), rate = years, self._rate
        uses, proxy_years = [], 0.0
        for series, weight in self._weights(currency, high_head, default_index, notes):
            own = Notes()
            self._check_currency(series, currency, own)
            proxy = self.series(series.continued_by) if series.continued_by else None
            factor = index_factor(series, proxy, from_year, to_year, rate, fields, own)
            used_proxy = proxy.ref if proxy and max(from_year, to_year) > series.last_year else None
            uses.append(IndexUse(series.ref, used_proxy, weight, factor))
            proxy_years += weight * series.proxy_years(from_year, to_year)
            notes.add(own)
        if uses:
            growth = sum(use.weight * use.factor for use in uses)
        elif rate is None:
            raise InvalidInput(
                f"There is no built-in index for {currency}, so {from_year} prices cannot be "
                f"moved to {to_year}. Upload an index and name it in index, or give "
                f"escalation_rate as the yearly rise of prices in {currency}. Or ask for another "
                "currency, which has an index, with index_in wanted.",
                field="index",
                code="index_unavailable",
            )
        else:
            message = f"{currency} has no index, so prices change by {rate:.2%} in every year."
            if currency in consumer_prices.ECONOMIES:
                name = self._find_built_in(consumer_prices.index_name(currency)).name
                message = (
                    f"Prices in {currency} change by {rate:.2%} in every year, past ones too. To "
                    f"follow consumer prices as far as they are known, name {name} in index."
                )
            notes.warn("index_forecast", fields[1], message)
            notes.use("escalation_rate")
            growth, proxy_years = (1 + rate) ** (to_year - from_year), to_year - from_year
        if not 1 / GREATEST_FACTOR < growth < GREATEST_FACTOR:
            detail = f"Prices would change {growth:.3g}-fold. Check the years and the rate."
            raise InvalidInput(detail, field="escalation_rate")
        return Growth(growth, uses, proxy_years)

    def _check_currency(self, series: IndexSeries, currency: str, notes: Notes) -> None:
        if series.currency is None:
            reason = f"The series names no currency, and was applied to {currency}."
            notes.assume("index", str(series.ref), reason)
        elif series.currency != currency and self._own_weights:
            raise InvalidInput(
                f"weights leads to {series.name}, which follows prices in {series.currency}, and "
                f"this amount is indexed in {currency}. Leave weights out, or let its keys name "
                f"indices for {currency}.",
                field="weights",
                code="mixed_currencies",
            )
        elif series.currency != currency:
            raise InvalidInput(
                f"{series.name} follows prices in {series.currency}, and this amount is indexed in "
                f"{currency}. Name an index for {currency}. Money is indexed before it is "
                "exchanged, unless index_in is wanted.",
                field="index",
                code="mixed_currencies",
            )
