"""A project's recorded costs, in one currency and price year."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from app.domain.analysis.left_out import LeftOut, left_out
from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Notes
from app.domain.prices.conversion import ROADS_DIFFER, PriceLevels, PriceOptions
from app.domain.project import PARTIAL_COST_FIELDS, Project
from app.domain.schema import SMALLEST, Floats


def recorded(project: Project, field: str, keep_zero: bool = False) -> list[Money]:
    """The amounts that make up a money field or `partial_cost`, or none if any is missing.

    A cost of zero counts as missing, unless the caller wants to refuse it by name.
    """
    names = PARTIAL_COST_FIELDS if field == "partial_cost" else (field,)
    amounts = [getattr(project, name) for name in names]
    return (
        amounts
        if all(amounts) and (keep_zero or sum(m.amount for m in amounts) >= SMALLEST)
        else []
    )


def common_money(
    amounts: Iterable[tuple[Project, Money]], options: PriceOptions, may_mix: bool, notes: Notes
) -> tuple[str, int]:
    """The request's currency and price year, or else the amounts' own currency and latest year."""
    pairs = list(amounts)
    currencies = Counter(money.currency for _, money in pairs)
    usual = currencies.most_common(1)[0][0]
    if len(currencies) > 1 and not may_mix:
        odd = dict.fromkeys(f"{p.label} ({m.currency})" for p, m in pairs if m.currency != usual)
        raise InvalidInput(
            f"Most costs are in {usual}, but not those of {listing(odd)}. Exclude those, or set "
            "convert_currencies.",
            field="currency",
            code="mixed_currencies",
        )
    years = {money.price_year for _, money in pairs}
    if options.currency is None and len(currencies) > 1:
        notes.assume("currency", usual, "The commonest among the costs.")
    if options.price_year is None and len(years) > 1:
        notes.assume("price_year", max(years), "The latest among the costs.")
    return options.money_or((usual, max(years)))


class Pricer:
    """Brings many projects' amounts to one money, and keeps each distinct note once."""

    def __init__(
        self, levels: PriceLevels, money: tuple[str, int], index: str | None = None
    ) -> None:
        self._levels, self.money, self._index = levels, money, index
        self._notes = Notes()

    @property
    def notes(self) -> Notes:
        """Each year's two roads differ by a ratio of their own, so one stands for all."""
        notes = Notes()
        notes.add(self._notes)
        roads = [one for one in notes.warnings if one.code == ROADS_DIFFER]
        if roads[1:]:
            notes.warnings = [one for one in notes.warnings if one.code != ROADS_DIFFER]
            message = f"For amounts of several years, for example: {roads[0].message}"
            notes.warn(ROADS_DIFFER, roads[0].field, message)
        self._levels.warn_of_shared_rates(notes)
        return notes

    def expect(self, amounts: Iterable[Money]) -> None:
        """Those to come, so that the request's `exchange_rate` goes to the currency that it suits."""
        self._levels.exchanger.reserve(
            ((one.currency, one.price_year) for one in amounts), *self.money
        )

    def real(self, project: Project, field: str) -> float | None:
        """Raises InvalidInput where there is no index or rate."""
        amounts = recorded(project, field, keep_zero=True)
        head = project.gross_head_m
        values = [
            self._levels.value(money, self.money, head, "price_year", self._notes, self._index)
            for money in amounts
        ]
        return sum(values) if values else None

    def nominal(self, project: Project, field: str) -> float | None:
        """Each amount at its own year's prices, and at that year's exchange rate."""
        values = [
            self._levels.value(money, (self.money[0], money.price_year), None, field, self._notes)
            for money in recorded(project, field)
        ]
        return sum(values) if values else None


class Ledger:
    """A portfolio's amounts as columns, with NaN where one is missing or cannot be converted."""

    def __init__(
        self,
        projects: list[Project],
        fields: Iterable[str],
        options: PriceOptions,
        levels: PriceLevels,
        notes: Notes,
    ) -> None:
        self.projects, self._levels = projects, levels
        amounts = [(p, money) for p in projects for field in fields for money in recorded(p, field)]
        self._pricer = (
            Pricer(levels, common_money(amounts, options, True, notes)) if amounts else None
        )
        if self._pricer:
            self._pricer.expect(money for _, money in amounts)
        self.currency = self._pricer.money[0] if self._pricer else None
        self.price_year = self._pricer.money[1] if self._pricer else None
        self._columns: dict[tuple[str, str], Floats] = {}
        self._failures: dict[int, LeftOut] = {}

    def column(self, field: str, prices: str) -> Floats:
        """`prices` is "real" or "nominal"."""
        if (field, prices) not in self._columns:
            values = [self._amount(n, field, prices) for n in range(len(self.projects))]
            self._columns[field, prices] = np.array(values, dtype=float)
        return self._columns[field, prices]

    def _amount(self, position: int, field: str, prices: str) -> float | None:
        project = self.projects[position]
        if self._pricer is None or not recorded(project, field):
            return None
        try:
            return (self._pricer.real if prices == "real" else self._pricer.nominal)(project, field)
        except InvalidInput as error:
            reason = f"Its {field} has no {prices} value in {self.currency}. {error.detail}"
            self._failures.setdefault(position, left_out(project, reason))
            return None

    @property
    def left_out(self) -> list[LeftOut]:
        return [self._failures[position] for position in sorted(self._failures)]

    def report(self, notes: Notes) -> None:
        if self._pricer:
            notes.add(self._pricer.notes)
        self._levels.report_unused(notes)
        if failures := self.left_out:
            notes.warn(
                "costs_not_indexed",
                "index",
                f"{len(failures)} projects are only in the comparisons that need no conversion. "
                f"For {failures[0].name}: {failures[0].reason}",
            )
