"""Yearly mean exchange rates."""

import math
from collections.abc import Mapping
from functools import cached_property

from app.domain.errors import InvalidInput
from app.domain.notes import Notes
from app.domain.schema import Currency, Positive, Text, Year
from app.domain.versioned import Versioned

SUSPECT_RATIO = 1.5
"""A user's rate this many times over or under the ECB's gets a warning."""
YEARS_DIFFER = 1.1
"""So does one this far from its own year's, where it is much nearer to another year's."""


class ExchangeRates(Versioned):
    source: Text
    per_euro: dict[Currency, dict[Year, Positive]]
    """Units of each currency to one euro, as the mean of each whole year's daily rates."""

    @cached_property
    def last_year(self) -> int:
        return max(map(max, self.per_euro.values()))

    def rate(self, source: str, target: str, year: int, given: float | None, notes: Notes) -> float:
        """Units of `target` to one of `source`: the user's rate, or else the year's mean."""
        if given is not None:
            self._check(source, target, year, given, notes)
            notes.use("exchange_rate")
            return given
        rate = self._mean(source, target, year, notes)
        used = self.year_of_mean(source, target, year)
        reason = f"{target} per {source} for {used}, from the ECB's yearly means ({self.ref})."
        notes.assume("exchange_rate", rate, reason)
        return rate

    def known(self, source: str, target: str, year: int) -> float | None:
        """The year's mean, or the latest for a later year. None where the ECB has none."""
        try:
            return 1.0 if source == target else self._mean(source, target, year, Notes())
        except InvalidInput:
            return None

    def likeliest_source(self, years: Mapping[str, int], target: str, given: float) -> str | None:
        """The currency whose rate, in its year, is nearest to this one. None where none is near.

        One whose inverse is near comes next, so that the mistake is named and not passed on.
        """
        known = {source: self.known(source, target, year) for source, year in years.items()}
        for meant in (given, 1 / given):
            gaps = [(abs(math.log(meant / rate)), source) for source, rate in known.items() if rate]
            if gaps and min(gaps)[0] < math.log(SUSPECT_RATIO):
                return min(gaps)[1]
        return None

    def check_year(
        self,
        source: tuple[str, int],
        target: tuple[str, int],
        first: bool,
        given: float,
        notes: Notes,
    ) -> None:
        """Of a rate that suits the wrong one of two years. Exchanging `first` takes the source's."""
        year, wrong = (source[1], target[1]) if first else (target[1], source[1])
        right, other = (self.known(source[0], target[0], one) for one in (year, wrong))
        if not (right and other):
            return
        message = (
            f"With index_in {'wanted' if first else 'own'}, exchange_rate is {target[0]} per "
            f"{source[0]} in {year}, which the ECB puts at {right:.4g}. {given:g} looks like that "
            f"of {wrong}. Give the rate of {year}, or leave exchange_rate out."
        )
        if first and _is_instead(given, right, other):
            raise InvalidInput(message, field="exchange_rate")
        gap, is_past = abs(math.log(given / right)), year <= self.last_year
        if is_past and gap > max(math.log(YEARS_DIFFER), 3 * abs(math.log(given / other))):
            notes.warn("exchange_rate_of_other_year", "exchange_rate", message)

    def year_of_mean(self, source: str, target: str, year: int) -> int:
        """That year, or the latest that has a mean."""
        tables = (self.per_euro.get(code, {}) for code in (source, target))
        return min(year, *(max(table, default=year) for table in tables))

    def _mean(self, source: str, target: str, year: int, notes: Notes) -> float:
        tables = {code: self.per_euro.get(code, {}) for code in (source, target) if code != "EUR"}
        used = self.year_of_mean(source, target, year)
        for code, table in tables.items():
            if used not in table:
                raise InvalidInput(
                    f"There is no ECB rate for {code} in {year}. "
                    f"Give exchange_rate, as {target} per {source}.",
                    field="exchange_rate",
                    code="exchange_rate_unavailable",
                )
        if used != year:
            message = f"There is no mean rate for {year}, so the latest, for {used}, was used."
            notes.warn("exchange_rate_latest", "exchange_rate", message)
        per_euro = {"EUR": 1.0} | {code: table[used] for code, table in tables.items()}
        return per_euro[target] / per_euro[source]

    def _check(self, source: str, target: str, year: int, given: float, notes: Notes) -> None:
        if (known := self.known(source, target, year)) is None:
            return
        if _is_instead(given, known, 1 / known):
            raise InvalidInput(
                f"exchange_rate is {target} per {source}, which the ECB puts at {known:.4g}. "
                f"{given:g} looks like the inverse: give {1 / given:.6g}.",
                field="exchange_rate",
            )
        if abs(math.log(given / known)) > math.log(SUSPECT_RATIO):
            message = f"{given:g} {target} per {source} is far from the ECB's {known:.4g}"
            notes.warn("exchange_rate_unusual", "exchange_rate", f"{message} for {year}.")


def _is_instead(given: float, right: float, mistaken: float) -> bool:
    """Whether a rate is very far from the right one, and near to one that is easily taken for it."""
    near = math.log(SUSPECT_RATIO)
    return abs(math.log(given / right)) > 2 * near and abs(math.log(given / mistaken)) < near
