"""Exchanging money within one request, whose own `exchange_rate` can serve only one pair."""

from collections.abc import Iterable

from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Notes
from app.domain.prices.exchange import ExchangeRates

RATES_AGREE = 0.01
ONE_RATE = "one_rate_for_all_years"


class Exchanger:
    """Gives the request's rate or the ECB's, and keeps track of what the request's has served."""

    def __init__(self, rates: ExchangeRates, given: float | None, first: bool) -> None:
        """`given` is the request's `exchange_rate`. With `first`, indexing follows the exchange."""
        self._rates, self._given, self._first = rates, given, first
        self._served: tuple[str, str] | None = None
        self._served_years: set[int] = set()
        self._reserved: tuple[str, str] | None = None
        self._of_reserved = Notes()

    def goes_first(self, currency: str, wanted: str) -> bool:
        """Whether an amount is exchanged before it is indexed."""
        return self._first and currency != wanted

    def reserve(
        self, amounts: Iterable[tuple[str, int]], wanted: str, year: int | None
    ) -> str | None:
        """Settles which of several currencies `exchange_rate` is for, before any amount takes it.

        `amounts` are the currency and year of each to come. Where the ECB's rates cannot tell, it is
        for the first that the ECB lacks, or else the first, with a warning. None where there is
        nothing to settle.
        """
        if (given := self._given) is None or self._served or self._reserved:
            return None
        years: dict[str, int] = {}
        for currency, own in amounts:
            if currency != wanted:
                taken = own if self.goes_first(currency, wanted) else year or own
                years[currency] = max(taken, years.get(currency, taken))
        if len(years) < 2:
            return None
        likeliest = self._rates.likeliest_source(years, wanted, given)
        needy = [one for one, year in years.items() if not self._rates.known(one, wanted, year)]
        source, said = likeliest or next(iter(needy or years)), self._of_reserved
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

    def can_serve(self, source: str, target: str, year: int) -> bool:
        """Whether the request's `exchange_rate` has served no exchange yet, or this very one."""
        served = self._served == (source, target) and year in self._served_years
        return served or self._served is None

    def rate(self, source: str, target: str, year: int, notes: Notes) -> float:
        """Units of `target` to one of `source`."""
        if source == target:
            return 1.0
        given = self._given
        if given is not None:
            first = self._reserved or self._served or (source, target)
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
            self._served = first
            self._served_years.add(year)
        return self._rates.rate(source, target, year, given, notes)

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
        given, to_year = self._given, answered_in[1] if answered_in else year
        if not answered_in or answered_in[0] != money.currency:
            given = None
        if given and (to_year == year or known is None):
            rate = 1 / self.rate(currency, money.currency, to_year, own)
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
                f"for {self._rates.year_of_mean(money.currency, currency, year)}, before indexing."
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

    def warn_of_one_rate(self, pair: tuple[str, str], years: set[int], notes: Notes) -> None:
        """Amounts that are exchanged before they are indexed each need their own year's rate."""
        if len(years) > 1 and pair == self._served and self.goes_first(*pair):
            notes.warn(
                ONE_RATE,
                "exchange_rate",
                f"With index_in wanted each amount is exchanged in its own year, and exchange_rate "
                f"served for {pair[0]} of {listing(map(str, sorted(years)))} alike. That is right "
                f"only if the rate did not move. Leave it out, or give the amounts in {pair[1]}, or "
                f"set index_in to own.",
            )

    def warn_of_years_served(self, notes: Notes) -> None:
        if self._served:
            self.warn_of_one_rate(self._served, self._served_years, notes)
