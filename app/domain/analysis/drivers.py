"""What goes with a high cost in a portfolio, after Belbo (2016)."""

from typing import Any, get_args

import numpy as np
from scipy import stats

from app.domain.analysis.costs import Ledger
from app.domain.analysis.driver_report import (
    DriverPoint,
    DriverRequest,
    Drivers,
    Trend,
    UnitCost,
    WaterwayType,
)
from app.domain.analysis.groups import compare_groups
from app.domain.analysis.left_out import left_out
from app.domain.analysis.overrun_report import Prices
from app.domain.analysis.results import SampleSummary
from app.domain.analysis.statistics import optional, present, summary
from app.domain.categories import category_key, spellings
from app.domain.errors import InvalidInput, suggestion
from app.domain.least_squares import LeastSquares
from app.domain.notes import Notes
from app.domain.prices.conversion import PriceLevels
from app.domain.project import MONEY_FIELDS, PARTIAL_COST_FIELDS, Project
from app.domain.schema import Floats, Interval
from app.domain.variable_names import attribute_names, find_variable, spellings_of
from app.domain.variables import DERIVED, FIELDS, Variables, report_assumed, report_impossible

USUAL_CATEGORIES = ("region", "county", "owner_type")
PUBLISHED_SHARES = {"intake": 0.12, "waterway": 0.37, "station": 0.45}
PUBLISHED_TRENDS = {
    ("cost_per_kwh", "nominal", False): "+0.251 NOK per yearly kWh a year.",
    ("cost_per_kwh", "real", False): "+0.130 NOK per yearly kWh a year, at 2015 prices.",
    ("log_cost_per_mw", "real", False): "No significant trend.",
    ("log_cost", "real", False): "+37.8% for each year of construction.",
    ("log_cost", "real", True): "+15.3% for each year of construction.",
}


def _trend(
    driver: Any, measure: Any, prices: Prices, y: Floats, columns: list[Floats], level: float
) -> Trend:
    """The driver is the first column."""
    table = np.column_stack([y, *columns])
    table, fixed = table[~np.isnan(table).any(axis=1)], len(columns) > 1
    published = PUBLISHED_TRENDS.get((measure, prices, fixed))
    trend = Trend(
        driver=driver,
        measure=measure,
        prices=prices,
        size_held_fixed=fixed,
        n=len(table),
        published=published,
    )
    if len(table) < len(columns) + 2:
        trend.note = f"Too few projects for a regression, which needs {len(columns) + 2}."
        return trend
    y, fit = table[:, 0], LeastSquares(table[:, 1:], table[:, 0])
    if fit.dependent[0]:
        trend.note = f"There is no variation in {driver} to measure a slope by."
        return trend
    trend.slope, trend.intercept = float(fit.coefficients[0]), fit.intercept
    if measure.startswith("log") and trend.slope < 100:
        trend.growth_per_year = float(np.expm1(trend.slope))
    if fit.rss <= 1e-22 * (y @ y):
        trend.note = "There is no variation around the line, so nothing to test against."
        return trend
    error = float(fit.standard_errors[0])
    half = float(stats.t.ppf(0.5 + level / 2, fit.freedom)) * error
    trend.slope_interval = Interval(trend.slope - half, trend.slope + half, level, "t")
    trend.p_value = float(2 * stats.t.sf(abs(trend.slope) / error, fit.freedom))
    trend.r_squared = float(1 - fit.rss / (len(y) * y.var()))
    return trend


def _categories(
    projects: list[Project], variables: list[Variables], wanted: list[str]
) -> dict[str, list[str | None]]:
    fields = [name for name in (*FIELDS, *DERIVED) if name not in MONEY_FIELDS]
    known = spellings_of(fields, attribute_names(projects))
    columns = {}
    for text in (*USUAL_CATEGORIES, *wanted):
        if (name := find_variable(text, known)) is None:
            detail = f"No project has a category {text}.{suggestion(text, known)}"
            raise InvalidInput(detail, field="categories")
        values = [one.values.get(name) for one in variables]
        values = [str(value).lower() if isinstance(value, bool) else value for value in values]
        names = spellings(value for value in values if value is not None)
        columns[name] = [None if value is None else names[category_key(value)] for value in values]
    return columns


def _summary(values: Floats) -> SampleSummary | None:
    return summary(present(values)) if len(present(values)) else None


def _waterway_types(ledger: Ledger, kinds: list[str], per_kwh: Floats) -> list[WaterwayType]:
    columns = {"cost": ledger.column("actual_cost", "real"), "cost_per_kwh": per_kwh}
    for field in PARTIAL_COST_FIELDS:
        real, nominal = (
            ledger.column(field, p) / ledger.column("actual_cost", p) for p in ("real", "nominal")
        )
        columns[field.replace("cost", "share")] = np.where(np.isnan(real), nominal, real)
    return [
        WaterwayType.model_validate(
            {"name": name}
            | {
                part: _summary(values if name == "all" else values[np.array(kinds) == name])
                for part, values in columns.items()
            }
        )
        for name in ("tunnel", "shaft", "penstock", "all")
    ]


def analyse_drivers(
    projects: list[Project], request: DriverRequest, levels: PriceLevels
) -> Drivers:
    notes, level = Notes(), request.level
    ledger = Ledger(projects, ("actual_cost", *PARTIAL_COST_FIELDS), request, levels, notes)
    variables = [Variables(project) for project in projects]
    capacity, production, year, time = (
        np.array([one.values[name] for one in variables], dtype=float)
        for name in (
            "capacity_mw",
            "annual_production_gwh",
            "construction_year",
            "construction_time_years",
        )
    )
    mostly_capacity = 2 * len(present(production)) < len(present(capacity))
    measure: UnitCost = request.measure or ("cost_per_kw" if mostly_capacity else "cost_per_kwh")
    if mostly_capacity and request.measure is None:
        notes.assume("measure", measure, "Most projects give no production.")
    categories = _categories(projects, variables, request.categories)
    table = {"capacity_mw": capacity, "construction_year": year, "construction_time_years": time}
    trends, comparisons = [], []
    for prices in get_args(Prices):
        cost = table[f"{prices}_cost"] = ledger.column("actual_cost", prices)
        per_kwh = table[f"{prices}_cost_per_kwh"] = cost / production / 1e6
        table[f"{prices}_cost_per_kw"] = cost / capacity / 1e3
        trends += [
            _trend("construction_year", "cost_per_kwh", prices, per_kwh, [year], level),
            _trend(
                "construction_year",
                "log_cost_per_mw",
                prices,
                np.log(cost / capacity),
                [year],
                level,
            ),
            _trend("construction_time_years", "log_cost", prices, np.log(cost), [time], level),
            _trend(
                "construction_time_years",
                "log_cost",
                prices,
                np.log(cost),
                [time, np.log(capacity)],
                level,
            ),
        ]
        comparisons += [
            compare_groups(driver, names, table[f"{prices}_{measure}"], measure, prices, level)
            for driver, names in categories.items()
        ]
    kinds = [str(one.values["waterway_type"]) for one in variables]
    waterway_types = _waterway_types(ledger, kinds, table["real_cost_per_kwh"])
    costed = [bool(project.actual_cost and project.actual_cost.amount) for project in projects]
    used = [one for one, has_cost in zip(variables, costed, strict=True) if has_cost]
    report_assumed(used, ["annual_production_gwh", "waterway_type"], notes)
    report_impossible(used, notes)
    ledger.report(notes)
    return Drivers(
        currency=ledger.currency,
        price_year=ledger.price_year,
        trends=trends,
        comparisons=comparisons,
        waterway_types=waterway_types,
        published_shares=PUBLISHED_SHARES,
        points=[
            DriverPoint(
                project_id=project.stored_id,
                name=project.label,
                categories={
                    driver: name for driver, names in categories.items() if (name := names[n])
                },
                **{name: optional(values[n]) for name, values in table.items()},
            )
            for n, project in enumerate(projects)
            if costed[n]
        ],
        left_out=[
            left_out(project, "It has no actual_cost above zero.")
            for project, has_cost in zip(projects, costed, strict=True)
            if not has_cost
        ]
        + ledger.left_out,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
    )
