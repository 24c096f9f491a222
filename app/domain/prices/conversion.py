"""Bringing money to another price year and currency.

There are two roads: index in the money's own currency and then exchange, or the other way round.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Notes, Notice, figure
from app.domain.options import given_options, report_unused
from app.domain.prices.exchange import ExchangeRates
from app.domain.prices.exchanger import Exchanger
from app.domain.prices.index import IndexSeries
from app.domain.prices.indexing import COMPONENT_SERIES, FindIndex, Growth, Indexer, IndexUse
from app.domain.prices.proportion import check_proportion
from app.domain.schema import (
    Currency,
    Positive,
    Rate,
    Reference,
    Schema,
    Share,
    Year,
    in_many_results,
)
from app.domain.variables import HIGH_HEAD_M
from app.domain.versioned import VersionRef

ROADS_AGREE = 1.25
ROADS_DIFFER = "roads_differ"

Road = Literal["own", "wanted"]


def _sum_to_one(weights: dict[str, float]) -> dict[str, float]:
    if abs(sum(weights.values()) - 1) > 1e-6:
        raise ValueError(f"The weights must sum to 1, and these sum to {sum(weights.values()):g}.")
    return weights


Weights = Annotated[dict[Reference, Share], Field(max_length=20), AfterValidator(_sum_to_one)]


class IndexOptions(Schema):
    """How to move money between years and currencies."""

    index: Reference | None = None
    """`name` or `name@version`. Kroner follow NVE's series for the plant's head unless given,
    and other currencies their consumer prices."""
    weights: Weights | Literal["typical"] | None = None
    """In place of `index`: each component's share of the amount. A key is `civil`,
    `civil_general`, `tunnel`, `dam`, `mechanical`, `electrical` or the name of an index."""
    escalation_rate: Rate | None = None
    """Yearly growth past the index's last year, in the currency that is indexed. For another than
    NOK, and with no `index`, it takes the place of consumer prices in every year."""
    exchange_rate: Positive | None = None
    """Units of the wanted currency to one of the original. The ECB's yearly mean unless given."""
    index_in: Road = "own"
    """`own` indexes in the amount's currency, and exchanges at the wanted year's rate. `wanted`
    exchanges at the amount's year, and indexes in the wanted currency."""

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if self.weights is not None:
            self.refuse_together("index", "weights")
        if self.exchange_rate is not None and getattr(self, "currency", None) is None:
            raise ValueError("exchange_rate has no effect without currency. Give both.")
        return self

    def named_indices(self) -> list[str]:
        if isinstance(self.weights, dict):
            return [COMPONENT_SERIES.get(name, name) for name in self.weights]
        return [self.index] if self.index else []


class PriceOptions(IndexOptions):
    """The money that a result is wanted in, and how to get there."""

    price_year: Year | None = None
    currency: Currency | None = None

    def money_or(self, own: tuple[str, int]) -> tuple[str, int]:
        """The wanted currency and price year, each taken from `own` where it is not given."""
        return self.currency or own[0], self.price_year or own[1]


@in_many_results
@dataclass
class PriceAdjustment:
    """`factor` is `index_factor` × `exchange_rate`, and was applied to the original money."""

    from_currency: str
    from_year: int
    factor: float
    index_factor: float
    exchange_rate: float
    indices: list[IndexUse]


class Conversion(Notes):
    """An adjustment, with the notes that anything converted by it must carry."""

    __slots__ = ("adjustment", "indexed_in", "other_road", "proxy_years")

    adjustment: PriceAdjustment
    indexed_in: str
    """The currency whose prices it follows."""

    def __init__(self) -> None:
        super().__init__()
        self.proxy_years = 0.0
        """Those on consumer prices or a forecast. Under zero for a move back in time."""
        self.other_road = 1.0
        """What the other road between the currencies gives, over what this one does."""


class PriceLevels:
    """Converts money under one request's options. Each distinct conversion is worked out once."""

    def __init__(
        self,
        options: IndexOptions,
        find_index: FindIndex,
        find_built_in: FindIndex,
        rates: ExchangeRates,
    ) -> None:
        """`find_built_in` serves the defaults, as a user's own index can have a built-in's name."""
        self._options, self._find_built_in = options, find_built_in
        self._indexer = Indexer(
            options.index, options.weights, options.escalation_rate, find_index, find_built_in
        )
        self._rates = rates
        self.exchanger = Exchanger(rates, options.exchange_rate, options.index_in == "wanted")
        self._done: dict[tuple[object, ...], Conversion] = {}
        for reference in options.named_indices():
            self.series(reference)  # A misspelled name is refused even if no year changes.

    def convert(
        self,
        source: tuple[str, int],
        target: tuple[str, int],
        head_m: float | None = None,
        default_index: str | None = None,
        fields: tuple[str, str] = ("price_year", "price_year"),
    ) -> Conversion:
        """From one (currency, price year) to another, as a factor with its notes."""
        high_head = None if head_m is None else bool(head_m >= HIGH_HEAD_M)
        key = (source, target, high_head, default_index, fields)
        if (known := self._done.get(key)) is None:
            known = Conversion()
            self._move(source, target, high_head, default_index, fields, known)
            if source[0] != target[0] and source[1] != target[1]:
                if self._options.index_in == "wanted":
                    known.use("index_in")
                self._compare_roads(source, target, high_head, default_index, known)
            self._done[key] = known
        return known

    def _move(
        self,
        source: tuple[str, int],
        target: tuple[str, int],
        high_head: bool | None,
        default_index: str | None,
        fields: tuple[str, str],
        notes: Conversion,
    ) -> None:
        (currency, from_year), (to_currency, to_year) = source, target
        first = self.exchanger.goes_first(currency, to_currency)
        growth, indexed_in = Growth(1.0, [], 0.0), to_currency if first else currency
        if from_year != to_year:
            index, years = None if first else default_index, (from_year, to_year)
            growth = self._indexer.grow(indexed_in, years, high_head, index, fields, notes)
        rate = self.exchanger.rate(currency, to_currency, from_year if first else to_year, notes)
        if from_year != to_year:
            if "exchange_rate" in notes.used:
                self._rates.check_year((currency, from_year), target, first, rate, notes)
            cause = "escalation_rate" if "escalation_rate" in notes.used else "index"
            after = 1.0 if first else rate
            check_proportion(
                self._rates, (indexed_in, from_year), target, growth.factor, after, cause, notes
            )
        notes.adjustment = PriceAdjustment(
            currency, from_year, growth.factor * rate, growth.factor, rate, growth.uses
        )
        notes.indexed_in, notes.proxy_years = indexed_in, growth.proxy_years

    def _compare_roads(
        self,
        source: tuple[str, int],
        target: tuple[str, int],
        high_head: bool | None,
        default_index: str | None,
        notes: Conversion,
    ) -> None:
        """The other road takes the built-in indices and rates, as the request's are for this one."""
        other: Road = "wanted" if self._options.index_in == "own" else "own"
        levels, moved = self.built_in(IndexOptions(index_in=other)), Conversion()
        with suppress(InvalidInput):
            levels._move(source, target, high_head, default_index, ("", ""), moved)
            notes.other_road = moved.adjustment.factor / notes.adjustment.factor
            if notice := self.roads_differ(source[0], target, notes.other_road):
                notes.warnings.append(notice)

    def built_in(self, options: IndexOptions) -> "PriceLevels":
        """The same indices and rates, under other options."""
        return PriceLevels(options, self.series, self._find_built_in, self._rates)

    @cached_property
    def at_ecb_rates(self) -> "PriceLevels":
        """Without the request's `exchange_rate`."""
        return self.built_in(self._options.model_copy(update={"exchange_rate": None}))

    def roads_differ(
        self, currency: str, target: tuple[str, int], ratio: float, amount: float | None = None
    ) -> Notice | None:
        """The warning, where the other road gives `ratio` times `amount`, and that is far off."""
        if 1 / ROADS_AGREE <= ratio <= ROADS_AGREE:
            return None
        taken, other, option = currency, target[0], "wanted"
        if self._options.index_in == "wanted":
            taken, other, option = other, taken, "own"
        total = "" if amount is None else f"{figure(amount * ratio)} {target[0]}, or "
        return Notice(
            ROADS_DIFFER,
            "index_in",
            f"This is indexed in {taken}. Indexing in {other} (index_in {option}, on the built-in "
            f"index and rates) gives {total}{ratio:.2f} times as much. A plant has both home and "
            "imported parts, so the truth lies between.",
        )

    def give_other_figure(
        self, currency: str, target: tuple[str, int], ratio: float, amount: float, notes: Notes
    ) -> None:
        """Puts the warning for this amount in the place of those for its conversions."""
        notes.warnings[:] = [one for one in notes.warnings if one.code != ROADS_DIFFER]
        if notice := self.roads_differ(currency, target, ratio, amount):
            notes.warnings.append(notice)

    def value(
        self,
        money: Money,
        target: tuple[str, int],
        head_m: float | None,
        field: str,
        notes: Notes,
        default_index: str | None = None,
    ) -> float:
        """A stored amount in the target's money."""
        source = (money.currency, money.price_year)
        conversion = self.convert(source, target, head_m, default_index, (field, field))
        notes.add(conversion)
        return money.amount * conversion.adjustment.factor

    def report_unused(self, notes: Notes) -> None:
        """Warn of the options that no conversion so far has needed."""
        for done in self._done.values():
            notes.use(*done.used)
        report_unused(given_options(self._options, IndexOptions.model_fields), notes)

    def warn_of_shared_rates(self, notes: Notes) -> None:
        """Of a rate of the request's that has served more amounts than it can be right for.

        It takes the place of an earlier such warning, which knew of fewer amounts.
        """
        latest = Notes()
        self.warn_of_one_escalation(latest)
        self.exchanger.warn_of_years_served(latest)
        codes = {one.code for one in latest.warnings}
        notes.warnings[:] = [one for one in notes.warnings if one.code not in codes]
        notes.add(latest)

    def warn_of_one_escalation(self, notes: Notes) -> None:
        moved = (done for done in self._done.values() if "escalation_rate" in done.used)
        if len(currencies := sorted({done.indexed_in for done in moved})) > 1:
            notes.warn(
                "one_escalation_for_all",
                "escalation_rate",
                f"escalation_rate moved costs in {listing(currencies)}, whose prices do not "
                "rise alike. Leave it out, or take each currency apart, or set index_in to wanted.",
            )

    def indices_used(self) -> list[VersionRef]:
        uses = [use for done in self._done.values() for use in done.adjustment.indices]
        return list(
            dict.fromkeys(ref for use in uses for ref in (use.index, use.continued_by) if ref)
        )

    def series(self, reference: str) -> IndexSeries:
        return self._indexer.series(reference)
