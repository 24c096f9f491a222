"""Bringing money to another price year and currency.

There are two roads: index in the money's own currency and then exchange, or the other way round.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Notes, Notice, figure
from app.domain.options import given_options, report_unused
from app.domain.prices.exchange import ExchangeRates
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

RATES_AGREE = 0.01
ROADS_AGREE = 1.25
ROADS_DIFFER = "roads_differ"
ONE_RATE = "one_rate_for_all_years"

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
        self._done: dict[tuple[object, ...], Conversion] = {}
        self._exchanged: tuple[str, str] | None = None
        self._exchanged_years: set[int] = set()
        self._reserved: tuple[str, str] | None = None
        self._of_reserved = Notes()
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
        first = self.exchanges_first(currency, to_currency)
        growth, indexed_in = Growth(1.0, [], 0.0), to_currency if first else currency
        if from_year != to_year:
            index, years = None if first else default_index, (from_year, to_year)
            growth = self._indexer.grow(indexed_in, years, high_head, index, fields, notes)
        rate = self._exchange(currency, to_currency, from_year if first else to_year, notes)
        if from_year != to_year:
            if first and "exchange_rate" in notes.used:
                self._rates.check_year(currency, to_currency, (from_year, to_year), rate)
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

    def exchanges_first(self, currency: str, wanted: str) -> bool:
        return self._options.index_in == "wanted" and currency != wanted

    def reserve_rate(
        self, amounts: Iterable[tuple[str, int]], wanted: str, year: int | None
    ) -> str | None:
        """Settles which of several currencies `exchange_rate` is for, before any amount takes it.

        `amounts` are the currency and year of each to come. Where the ECB's rates cannot tell, it is
        for the first, with a warning. None where there is nothing to settle.
        """
        if (given := self._options.exchange_rate) is None or self._exchanged or self._reserved:
            return None
        years: dict[str, int] = {}
        for currency, own in amounts:
            if currency != wanted:
                taken = own if self.exchanges_first(currency, wanted) else year or own
                years[currency] = max(taken, years.get(currency, taken))
        if len(years) < 2:
            return None
        likeliest = self._rates.likeliest_source(years, wanted, given)
        source, said = likeliest or next(iter(years)), self._of_reserved
        taken_as = f"{wanted} per {source}, though amounts are in {listing(sorted(years))}"
        said.assume("exchange_rate", given, f"Taken as {taken_as}.")
        if likeliest is None:
            said.warn(
                "exchange_rate_ambiguous",
                "exchange_rate",
                f"exchange_rate was taken as {taken_as}, and no ECB rate confirms that. If it is for "
                "another currency, this result is far off. Send each currency in a request of its own.",
            )
        self._reserved = source, wanted
        return source

    def rate_can_serve(self, source: str, target: str, year: int) -> bool:
        """Whether the request's `exchange_rate` has served no exchange yet, or this very one."""
        served = self._exchanged == (source, target) and year in self._exchanged_years
        return served or self._exchanged is None

    def built_in(self, options: IndexOptions) -> "PriceLevels":
        """The same indices and rates, under other options."""
        return PriceLevels(options, self.series, self._find_built_in, self._rates)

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

    def localise(
        self,
        money: Money,
        currency: str,
        field: str,
        notes: Notes,
        answered_in: tuple[str, int] | None = None,
    ) -> Money:
        """Money that is spent in `currency` but stated in another, at its own year's rate.

        Where the answer goes back to the stated currency, in `answered_in`, the request's own
        rate serves both ways.
        """
        if money.currency == currency:
            return money
        own, year = Notes(), money.price_year
        known = self._rates.known(money.currency, currency, year)
        given, to_year = self._options.exchange_rate, answered_in[1] if answered_in else year
        if not answered_in or answered_in[0] != money.currency:
            given = None
        if given and (to_year == year or known is None):
            rate = 1 / self._exchange(currency, money.currency, to_year, own)
            reason = f"In {currency}, at the inverse of exchange_rate, before indexing."
            if to_year != year:
                message = (
                    f"There is no ECB rate for {money.currency}, so exchange_rate, which is for "
                    f"{to_year}, served for the {field} of {year} too. That is right only if the "
                    f"rate did not move. Give {field} in {currency}."
                )
                own.warn("exchange_rate_of_other_year", field, message)
        elif known is None:
            detail = (
                f"There is no ECB rate from {money.currency} to {currency} for {year}. "
                f"Give {field} in {currency}."
            )
            raise InvalidInput(detail, field=field, code="exchange_rate_unavailable")
        else:
            rate = self._rates.rate(money.currency, currency, year, None, own)
            reason = (
                f"In {currency}, at the ECB's mean of {rate:.6g} per {money.currency} "
                f"for {year}, before indexing."
            )
            usual = self._rates.known(currency, money.currency, to_year)
            if given and usual and abs(given / usual - 1) > RATES_AGREE:
                message = (
                    f"exchange_rate is for {to_year}, so the {field} of {year} came in at the "
                    f"ECB's rate. The answer holds the difference. Give {field} in {currency} "
                    "to settle it."
                )
                own.warn("two_exchange_rates", field, message)
        own.assumptions = []
        own.assume(field, money.amount * rate, reason)
        notes.add(own)
        return money.model_copy(update={"amount": money.amount * rate, "currency": currency})

    def report_unused(self, notes: Notes) -> None:
        """Warn of the options that no conversion so far has needed."""
        for done in self._done.values():
            notes.use(*done.used)
        report_unused(given_options(self._options, IndexOptions.model_fields), notes)

    def warn_of_shared_rates(self, notes: Notes) -> None:
        """Of a rate of the request's that has served more amounts than it can be right for."""
        self.warn_of_one_escalation(notes)
        if self._exchanged:
            self.warn_of_one_rate(self._exchanged, self._exchanged_years, notes)

    def warn_of_one_escalation(self, notes: Notes) -> None:
        moved = (done for done in self._done.values() if "escalation_rate" in done.used)
        if len(currencies := sorted({done.indexed_in for done in moved})) > 1:
            notes.warn(
                "one_escalation_for_all",
                "escalation_rate",
                f"escalation_rate moved costs in both {listing(currencies)}, whose prices do not "
                "rise alike. Leave it out, or take each currency apart, or set index_in to wanted.",
            )

    def warn_of_one_rate(self, pair: tuple[str, str], years: set[int], notes: Notes) -> None:
        """Amounts that are exchanged before they are indexed each need their own year's rate."""
        if len(years) > 1 and pair == self._exchanged and self.exchanges_first(*pair):
            notes.warn(
                ONE_RATE,
                "exchange_rate",
                f"With index_in wanted each amount is exchanged in its own year, and exchange_rate "
                f"served for {pair[0]} of {listing(map(str, sorted(years)))} alike. That is right "
                f"only if the rate did not move. Leave it out, or give the amounts in {pair[1]}, or "
                f"set index_in to own.",
            )

    def indices_used(self) -> list[VersionRef]:
        uses = [use for done in self._done.values() for use in done.adjustment.indices]
        return list(
            dict.fromkeys(ref for use in uses for ref in (use.index, use.continued_by) if ref)
        )

    def series(self, reference: str) -> IndexSeries:
        return self._indexer.series(reference)

    def _exchange(self, source: str, target: str, year: int, notes: Notes) -> float:
        if source == target:
            return 1.0
        given = self._options.exchange_rate
        if given is not None:
            first = self._reserved or self._exchanged or (source, target)
            if first != (source, target):
                has_ecb = self._rates.known(source, target, year)
                or_else = ", or leave it out to use the ECB's rates" if has_ecb else ""
                raise InvalidInput(
                    f"exchange_rate is taken as {first[1]} per {first[0]}, and cannot also be "
                    f"{target} per {source}. Send each currency in a request of its own{or_else}.",
                    field="exchange_rate",
                    code="mixed_currencies",
                )
            notes.add(self._of_reserved)
            self._exchanged = first
            self._exchanged_years.add(year)
        return self._rates.rate(source, target, year, given, notes)
