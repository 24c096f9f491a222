"""The cost in the money of the years when it is spent, which is what a budget has to cover.

Belbo (2016) found Norwegian budgets 54% low in nominal terms, and 24% low in real terms. The rest
was the rise in prices that they left out.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.domain.costing.estimate import Estimate
from app.domain.errors import InvalidInput
from app.domain.finance.basis import Candidate
from app.domain.finance.resolver.census import own_years
from app.domain.notes import Notes
from app.domain.options import NOT_USED
from app.domain.schema import Result

FIGURES = ("median", "mean", "p10", "p90")
NOT_OF_PRICES = (NOT_USED, "two_exchange_rates")
"""The warnings of another year's estimate that say nothing of the nominal cost."""
Priced = dict[int, tuple[Estimate, float]]
"""For each year: an estimate, and what brings it to that year's money."""


class YearlySpending(Result):
    year: int
    share: float
    """Of the cost in real terms."""
    price_factor: float
    """That year's prices over those of the estimate's `price_year`."""
    median: float
    mean: float
    p10: float
    p90: float


class NominalCost(Result):
    """The sum of the years' spending, each in its own year's money."""

    currency: str
    median: float
    mean: float
    p10: float
    p90: float
    price_rise: float
    """What the median is over the estimate's."""
    years: list[YearlySpending]


def nominal_cost_of(
    candidate: Candidate,
    estimate_in: Callable[[int], Estimate],
    inflation: float | None,
    notes: Notes,
) -> NominalCost:
    """`estimate_in` gives the same estimate at another year's prices. Where there is no index to do
    that, or it has ended and the request has no rate to continue it, `inflation` moves the cost."""
    estimate, shares = candidate.costing.estimate, _yearly_shares(candidate, notes)
    try:
        priced = {year: (estimate_in(year), 1.0) for year in shares}
    except InvalidInput as error:
        if inflation is None or error.code != "index_unavailable":
            raise
        priced = {
            year: (estimate, (1 + inflation) ** (year - estimate.price_year)) for year in shares
        }
        reason = f"No index reaches those years, so the cost follows inflation of {inflation:g}."
        _note_inflation(reason, notes)
    if inflation is not None:
        priced = _following(inflation, priced, estimate, estimate_in, notes)
    _take_notes(estimate, [other for other, _ in priced.values()], notes)
    years = [_spending(year, shares[year], estimate, *priced[year]) for year in priced]
    totals = {name: math.fsum(getattr(year, name) for year in years) for name in FIGURES}
    rise = totals["median"] - estimate.median
    return NominalCost(currency=estimate.currency, price_rise=rise, years=years, **totals)


def _spending(
    year: int, share: float, estimate: Estimate, other: Estimate, growth: float
) -> YearlySpending:
    """The year's own estimate gives its prices and its spread, and not its level: a budget may
    have come into it at another exchange rate."""
    factor = growth * other.price_adjustment.factor / estimate.price_adjustment.factor
    scale = share * factor * estimate.median / other.median
    figures = {name: scale * getattr(other, name) for name in FIGURES}
    return YearlySpending(year=year, share=share, price_factor=factor, **figures)


def _note_inflation(reason: str, notes: Notes) -> None:
    notes.assume("nominal_cost", "inflation", reason)
    notes.use("market.inflation")


def _is_past_the_index(estimate: Estimate) -> bool:
    """Whether its prices rest on the index's own guess at the future."""
    warned = {(one.code, one.field) for one in estimate.warnings}
    is_guessed = any(one.field == "escalation_rate" for one in estimate.assumptions)
    return is_guessed and ("index_forecast", "price_year") in warned


def _following(
    inflation: float,
    priced: Priced,
    estimate: Estimate,
    estimate_in: Callable[[int], Estimate],
    notes: Notes,
) -> Priced:
    """The years past the index's end and the price year follow the request's inflation, as its
    loan and its taxes do. Each keeps its own estimate's spread."""
    later = {
        year: other
        for year, (other, _) in priced.items()
        if other.price_year > estimate.price_year and _is_past_the_index(other)
    }
    if not later:
        return priced
    known = estimate
    while not _is_past_the_index(following := estimate_in(known.price_year + 1)):
        known = following
    reason = (
        f"No index is known after {known.price_year}, so the cost follows inflation of "
        f"{inflation:g} from there. Give escalation_rate if building costs rise otherwise."
    )
    _note_inflation(reason, notes)
    moved = dict(priced)
    for year, other in later.items():
        level = known.price_adjustment.factor * (1 + inflation) ** (year - known.price_year)
        without_guess = replace(
            other,
            warnings=[one for one in other.warnings if one.code != "index_forecast"],
            assumptions=[one for one in other.assumptions if one.field != "escalation_rate"],
        )
        moved[year] = without_guess, level / other.price_adjustment.factor
    return moved


def _take_notes(estimate: Estimate, others: list[Estimate], notes: Notes) -> None:
    """What the later prices rest on, where the estimate has not said so already."""
    warned = {(one.code, one.field) for one in estimate.warnings}
    assumed = {one.field for one in estimate.assumptions}
    for notice in others[-1].warnings:
        if (notice.code, notice.field) not in warned and notice.code not in NOT_OF_PRICES:
            notes.warn(notice.code, "nominal_cost", f"For the nominal cost: {notice.message}")
    notes.assumptions += [one for one in others[-1].assumptions if one.field not in assumed]
    for field in (field for code, field in warned if code == NOT_USED and field):
        idle = [any(one.field == field for one in other.warnings) for other in others]
        if not all(idle):
            notes.use(field)


def _yearly_shares(candidate: Candidate, notes: Notes) -> dict[int, float]:
    """By calendar year: evenly over the time of construction, or by the spending profile."""
    values, terms = candidate.costing.variables.values, candidate.plant and candidate.plant.terms
    if (start := values["construction_year"]) is None:
        start = candidate.costing.estimate.price_year
        reason = "No construction_year was given, so spending starts with the price year."
        notes.assume("nominal_cost.first_year", start, reason)
    elif (day := candidate.project.construction_start) and day.year == start:
        start += (day.timetuple().tm_yday - 1) / 366
    span = terms.construction_years if terms else own_years(candidate) or 0
    if span < 1e-6:
        return {math.floor(start): 1.0}
    profile = (terms.spending_profile if terms else None) or (1.0,)
    edges = start + np.append(np.arange(len(profile)), span)
    years = np.arange(math.floor(start), math.ceil(start + span) + 1)
    shares = np.diff(np.interp(years, edges, np.append(0, np.cumsum(profile))))
    pairs = zip(years.tolist(), shares.tolist(), strict=False)
    return {year: share for year, share in pairs if share > 1e-12}
