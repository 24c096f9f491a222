"""Resolving a question: its money, then its rates and market, and then its plants."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from app.domain.costing.estimator import Estimator
from app.domain.errors import listing
from app.domain.finance.appraisal.request import AppraisalRequest, Operation
from app.domain.finance.basis import Basis, ListedRate, Plant
from app.domain.finance.resolver import projects
from app.domain.finance.resolver.appraisals import resolve_size
from app.domain.finance.resolver.census import Census
from app.domain.finance.resolver.funding import resolve_funding
from app.domain.finance.resolver.inflation import one_inflation, rates_of
from app.domain.finance.resolver.money import (
    PresetPrices,
    leading_model,
    one_money,
    preset_prices,
    warn_of_small_price,
)
from app.domain.finance.resolver.outlook import resolve_outlook
from app.domain.finance.resolver.question import Catalogs, Part, Question
from app.domain.finance.resolver.terms import Filler, resolve_terms
from app.domain.notes import Notes
from app.domain.options import given_options, report_unused
from app.domain.packed import CHUNK


def resolve(question: Question, catalogs: Catalogs) -> Basis:
    """Fills every gap, records each assumption, and reports the options that had no effect."""
    (basis,) = resolve_in_chunks(question, catalogs, None)
    return basis


def resolve_in_chunks(
    question: Question, catalogs: Catalogs, size: int | None = CHUNK
) -> Iterator[Basis]:
    """For a portfolio of any length: one basis again and again, with its next `size` projects.

    Its notes are of the whole portfolio, and are complete with the last chunk.
    """
    notes, portfolio = Notes(), question.portfolio
    shared = portfolio.operation if portfolio else None
    model = leading_model(portfolio, catalogs) if portfolio else None
    money = one_money(question, model, notes)
    parts = [part for part in (question.market, shared, *question.appraisals) if part]
    inflation = one_inflation(parts, notes)
    outlook = None
    if question.market:
        power_alone = any(getattr(part.options, "certificate_price", None) for part in parts)
        rates = rates_of(question.market, inflation, notes)
        outlook = resolve_outlook(rates, money, power_alone, catalogs)
        if outlook.no_trigger and question.needs_trigger:
            raise outlook.no_trigger
    levels = catalogs.price_levels(portfolio.options if portfolio else None)
    basis = Basis(money, inflation, outlook, levels, notes)
    estimator = estimated_in = None
    if portfolio and model:
        options = portfolio.options.model_copy(
            update={"currency": money[0], "price_year": money[1]}
        )
        named = None if options.model == "auto" else model
        estimator = Estimator(options, named, catalogs.auto_order, levels)
        estimated_in = estimator.reserve_rate(portfolio.projects) or model.money[0]
    prices = preset_prices(money, question, estimated_in, catalogs)
    basis.plants = [_appraised(part, question, prices, basis) for part in question.appraisals]
    census = Census(portfolio.committed_statuses if portfolio else (), catalogs.rates.last_year)
    if portfolio and estimator:
        waiting = iter(portfolio.projects)
        for _ in range(size, len(portfolio.projects), size) if size else ():
            projects.estimate_projects(islice(waiting, size), shared, estimator, basis)
            census.count(basis.candidates)
            _add_terms(question, prices, census, replace(basis, notes=Notes()), catalogs)
            yield basis
        projects.estimate_projects(waiting, shared, estimator, basis)
        census.count(basis.candidates)
        census.report(basis)
    _add_terms(question, prices, census, basis, catalogs)
    notes.use(*question.own_options)
    report_unused(given_options(question.request), notes, idle=question.idle_options)
    notes.drop_repeats()
    yield basis


def _add_terms(
    question: Question, prices: PresetPrices, census: Census, basis: Basis, catalogs: Catalogs
) -> None:
    if question.portfolio and question.portfolio.operation:
        _add_plants(question.portfolio.operation, question, prices, census, basis)
    if question.tax or question.debt:
        for plant in basis.plants or [one.plant for one in basis.candidates if one.plant]:
            plant.funding = resolve_funding(question, plant, basis, catalogs)


def _appraised(
    part: Part[AppraisalRequest], question: Question, prices: PresetPrices, basis: Basis
) -> Plant:
    notes = basis.notes
    filler = Filler(part, part.options.preset, prices, notes)
    investment, production, capacity = resolve_size(filler)
    _check_price(part, basis)
    terms = resolve_terms(filler, rates_of(part, basis.inflation, notes), basis.outlook, question)
    listed = _listed_rates(part, question, basis)
    is_wind = bool(part.options.wind) or str(part.options.preset).startswith("wind")
    return Plant(terms, investment, production, None, listed, capacity, is_wind)


def _add_plants(
    part: Part[Operation], question: Question, prices: PresetPrices, census: Census, basis: Basis
) -> None:
    notes, candidates = basis.notes, basis.candidates
    filler = Filler(part, projects.preset_for_projects(part, notes), prices, notes)
    _check_price(part, basis)
    years = projects.construction_years(filler, census.construction_years)
    rates = rates_of(part, basis.inflation, notes)
    terms = resolve_terms(filler, rates, basis.outlook, question, years)
    projects.add_plants(candidates, terms, own_times=years is not None)
    census.warn_of_other_technology(filler.preset_name, notes)
    reason = "The estimate's median. The intervals show the rest of its range."
    notes.assume("investment", "median", reason)


def _check_price(part: Part[Operation], basis: Basis) -> None:
    """In a market, an appraisal's own price counts only where it is the market's."""
    price = getattr(part.options, "price", None)
    if basis.outlook is None:
        for name in ("price", "current_price"):
            warn_of_small_price(name, getattr(part.options, name, None) or 0, basis.notes)
    elif price == basis.outlook.price:
        part.take("price", basis.notes)


def _listed_rates(
    part: Part[AppraisalRequest], question: Question, basis: Basis
) -> tuple[ListedRate, ...]:
    if question.listed_rates is None:
        return ()
    (name, listed), market = question.listed_rates, question.market
    beside = market if market and market.options.inflation is not None else part
    rates = rates_of(beside, basis.inflation, basis.notes)
    if rates.inflation and listed:
        reason = f"Taken as nominal, and used less inflation of {rates.inflation:g}."
        basis.notes.assume(name, "nominal", reason)
        if name not in question.request.model_fields_set:
            real = listing(f"{rates.real(rate):.1%}" for rate in listed)
            message = f"The default {name} are nominal too, so {real} in real terms. Give your own."
            basis.notes.warn("default_rates_nominal", name, message)
    basis.notes.use(name)
    return tuple(ListedRate(rate, rates.real(rate)) for rate in listed)
