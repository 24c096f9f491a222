"""Settling the one currency and price year of a request, and the presets' amounts in it."""

from dataclasses import dataclass

from app.domain.costing.choice import Chooser
from app.domain.costing.predictor import Model
from app.domain.errors import InvalidInput
from app.domain.finance.appraisal.presets import PRESET_MONEY
from app.domain.finance.appraisal.request import AppraisalRequest
from app.domain.finance.basis import OptionalMoney
from app.domain.finance.resolver.question import Catalogs, Portfolio, Question
from app.domain.money import Money
from app.domain.notes import Notes, Notice
from app.domain.prices.conversion import ROADS_DIFFER, PriceLevels, PriceOptions

LEAST_USUAL_PRICE = 2
"""Per MWh, in any currency. Prices per kWh in euros or kroner are nearly always under it."""
PRESET_ROAD = "NOK"
"""The presets are Norwegian costs, so they follow a Norwegian index whatever money is wanted."""


def leading_model(portfolio: Portfolio, catalogs: Catalogs) -> Model:
    """The one named, or for `auto` the one whose money suits the projects best."""
    if portfolio.options.model != "auto":
        return catalogs.model(portfolio.options.model)
    return Chooser(catalogs.auto_order, portfolio.options.fallback).leading(portfolio.projects)


def one_money(question: Question, model: Model | None, notes: Notes) -> OptionalMoney:
    """What the request's parts name, which must agree, or else the model's or a preset's."""
    named = _named_money(question, notes)
    if model:
        own, reason = model.money, "Not given, so the model's own."
    elif any(part.options.preset for part in question.appraisals):
        own, reason = PRESET_MONEY, "Not given, so the preset's own."
    else:
        if None in named and question.appraisals:
            reason = "Not named, so results are in whatever money the inputs are in."
            notes.assume("currency" if named[0] is None else "price_year", None, reason)
        return named
    if named[0] is None:
        notes.assume("currency", own[0], reason)
    if named[1] is None:
        notes.assume("price_year", own[1], reason)
    money = (named[0] or own[0], named[1] or own[1])
    priced = question.market or any(part.options.price for part in question.appraisals)
    if priced and money != named:
        notes.warn(
            "market_money_assumed",
            "currency" if named[0] is None else "price_year",
            f"{'current_price' if question.market else 'price'} was taken to be in {money[0]} at "
            f"{money[1]} prices, as the cost is. If it is not, give currency and price_year.",
        )
    return money


def _named_money(question: Question, notes: Notes) -> OptionalMoney:
    money, shared = question.money, question.portfolio and question.portfolio.operation
    notes.use("currency", "price_year")
    for part in (*question.appraisals, *([shared] if shared else [])):
        if isinstance(appraisal := part.options, AppraisalRequest):
            own = part.take("currency", notes), part.take("price_year", notes)
            money = _agreed(money, own, part.path.rstrip("."))
            if isinstance(amount := appraisal.investment, Money):
                money = _agreed(money, (amount.currency, amount.price_year), "investment")
    return money


def _agreed(first: OptionalMoney, second: OptionalMoney, field: str) -> OptionalMoney:
    for one, other in zip(first, second, strict=True):
        if one and other and one != other:
            raise InvalidInput(
                f"{field} is in {other}, and the rest of the request is in {one}. Bring them to "
                "the same currency and price year, as /v1/index-adjustments does.",
                field=field,
                code="mixed_currencies",
            )
    return first[0] or second[0], first[1] or second[1]


def warn_of_small_price(field: str, price: float, notes: Notes) -> None:
    if 0 < price < LEAST_USUAL_PRICE:
        message = f"Prices are per MWh. If {price:g} is per kWh, give {price * 1e3:g}."
        notes.warn("amount_is_small", field, message)


@dataclass(frozen=True)
class PresetPrices:
    """Brings the presets' euros of 2005 to a request's money."""

    money: OptionalMoney
    levels: PriceLevels
    through: tuple[str, float] | None = None
    """For a currency with no ECB rate: the model's currency, and the request's rate from it."""
    is_beside_estimate: bool = False
    """An estimate has warned of its own indices. The request's `index` is for that alone."""

    def amount(self, field: str, euros: float, notes: Notes) -> float:
        currency, year = self.money
        assert currency is not None
        assert year is not None
        amount, moved, own = euros, "", Notes()
        if self.money != PRESET_MONEY:
            published = Money(amount=euros, currency=PRESET_MONEY[0], price_year=PRESET_MONEY[1])
            kroner = self.levels.exchanger.localise(published, PRESET_ROAD, field, Notes())
            known, rate = self.through or (currency, 1.0)
            try:
                amount = rate * self.levels.value(kroner, (known, year), None, "price_year", own)
            except InvalidInput as error:
                detail = (
                    f"The preset's {field} is in euros of 2005, and there is no built-in index or "
                    f"rate to bring it to {currency} of {year}. Give {field}."
                )
                raise InvalidInput(detail, field=field, code=error.code) from None
            own.assumptions = []
            own.warnings = [notice for notice in own.warnings if notice.code != ROADS_DIFFER]
            if self.is_beside_estimate:
                own.warnings = [
                    _of_preset(one, field)
                    for one in own.warnings
                    if not any(one.message in said.message for said in notes.warnings)
                ]
            moved = f" They were moved to {currency} of {year} through kroner and NVE's index."
        own.warn("preset_prices", "preset", f"The preset's amounts are euros of about 2005.{moved}")
        notes.add(own)
        return amount


def _of_preset(notice: Notice, field: str) -> Notice:
    """A warning of the preset's road, worded so that it is not taken for the estimate's."""
    if notice.code == "index_proxy":
        message = f"The preset's {field} follows Norway's consumer prices. Give your own."
        return Notice(notice.code, "preset", message)
    return Notice(notice.code, "preset", f"For the preset's {field}: {notice.message}")


def preset_prices(
    money: OptionalMoney, question: Question, estimated_in: str | None, catalogs: Catalogs
) -> PresetPrices:
    """Where a cost is estimated in kroner, the request's own rates for kroner move presets too."""
    if question.portfolio is None or estimated_in is None:
        return PresetPrices(money, catalogs.price_levels())
    given, options, through = question.portfolio.options, None, None
    if given.index_in == "own":  # Or else its rates are for the other currency, and another year.
        if estimated_in == PRESET_ROAD:
            options = PriceOptions(
                currency=money[0],
                escalation_rate=given.escalation_rate,
                exchange_rate=given.exchange_rate,
            )
        elif given.exchange_rate and money[0] not in (*catalogs.rates.per_euro, "EUR"):
            through = estimated_in, given.exchange_rate
    return PresetPrices(money, catalogs.price_levels(options), through, is_beside_estimate=True)
