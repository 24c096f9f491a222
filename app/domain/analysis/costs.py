"""A project's recorded costs, in one currency and price year."""

from collections import Counter
from collections.abc import Iterable

from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Notes
from app.domain.prices.conversion import PriceLevels, PriceOptions
from app.domain.project import PARTIAL_COST_FIELDS, Project


def recorded(project: Project, field: str) -> list[Money]:
    """The amounts that make up a money field or `partial_cost`, or none if any is missing."""
    names = PARTIAL_COST_FIELDS if field == "partial_cost" else (field,)
    amounts = [getattr(project, name) for name in names]
    return amounts if all(amounts) else []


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
    return options.currency or usual, options.price_year or max(years)


class Pricer:
    """Brings many projects' amounts to one money, and keeps each distinct note once."""

    def __init__(
        self, levels: PriceLevels, money: tuple[str, int], index: str | None = None
    ) -> None:
        self._levels, self.money, self._index = levels, money, index
        self.notes = Notes()

    def real(self, project: Project, field: str) -> float | None:
        """Raises InvalidInput where there is no index or rate."""
        amounts = recorded(project, field)
        head = project.gross_head_m
        values = [
            self._levels.value(money, self.money, head, "price_year", self.notes, self._index)
            for money in amounts
        ]
        return sum(values) if values else None

    def nominal(self, project: Project, field: str) -> float | None:
        """Each amount at its own year's prices, and at that year's exchange rate."""
        values = [
            self._levels.value(money, (self.money[0], money.price_year), None, field, self.notes)
            for money in recorded(project, field)
        ]
        return sum(values) if values else None
