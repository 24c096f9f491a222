"""What a base model makes of the projects that it is to be calibrated to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.domain.analysis.costs import recorded
from app.domain.analysis.left_out import left_out
from app.domain.categories import spellings
from app.domain.costing.calibrated import NOT_CALIBRATED, CalibratedModel, check_base
from app.domain.costing.estimate import EstimateOptions
from app.domain.costing.estimator import Costing, Estimator
from app.domain.costing.group_effects import category_of
from app.domain.costing.predictor import Model
from app.domain.costing.standing import HOW_TO_FALL_BACK, AutoOrder
from app.domain.errors import InvalidInput, MissingInput, OutsideModelScope
from app.domain.fitting.checks import check_grouping, require_rows
from app.domain.fitting.dataset import Dataset
from app.domain.fitting.grouping import group_rows, grouping_variables
from app.domain.fitting.preparation import require_values
from app.domain.fitting.reports import FittedRow
from app.domain.fitting.request import FitOptions
from app.domain.fitting.sample import COST_FIELDS, Row, Sample, draw_sample
from app.domain.notes import Notes, commonest
from app.domain.prices.conversion import PriceLevels, PriceOptions
from app.domain.project import Project
from app.domain.schema import Floats
from app.domain.variables import Variables, report_impossible

WRONG_UNIT = 50
"""Costs this many times over or under the base's are in another unit."""


@dataclass
class Baseline:
    """Each row's size is the base's median, so the response is ln(actual / that median)."""

    model: Model
    data: Dataset
    price_factor: float
    """From the base's money to the calibration's."""
    variance: float
    """Of a project around its market's level, according to the base."""
    slope_variances: Floats
    groups: dict[str, str | None]


def baseline_of(
    projects: list[Project],
    options: FitOptions,
    base: Model,
    base_rows: Sequence[FittedRow],
    order: AutoOrder,
    levels: PriceLevels,
    notes: Notes,
) -> Baseline:
    """`base_rows` are those that the base was fitted on, where they are known."""
    check_base(base, "base")
    own = base.artifact
    if options.response is None:
        options.response = options.target.model_copy(update={"field": own.response.field})
    sample = draw_sample(projects, options, levels, notes, (own.currency, own.index))
    report_impossible(map(Variables, projects), notes)
    require_values(sample, grouping_variables(projects, options))
    base_levels, factor = _to_own_money(base, sample, options, notes)
    estimator = Estimator(EstimateOptions(), base, order, base_levels)
    costings = _estimate_rows(sample, estimator, base_rows, factor)
    require_rows(sample, len(sample.rows), 1, "A calibration")
    said = commonest([costing.estimate for costing in costings])
    learned_here = ("unseen_group", NOT_CALIBRATED)
    said.warnings = [one for one in said.warnings if one.code not in learned_here]
    notes.add(said)
    grouping = group_rows(sample, options, notes)
    data = Dataset(sample, [], {}, {}, [], [], np.empty((len(costings), 0)), True, grouping)
    check_grouping(data, options)
    if abs(gap := float(np.median(data.response))) > math.log(WRONG_UNIT):
        raise InvalidInput(
            f"The costs are {math.exp(gap):.3g} times what {own.name} gives. Money is in whole "
            "currency units, and capacity in MW: check the units and the currency.",
            field="portfolio",
        )
    return Baseline(
        base,
        data,
        factor,
        float(np.mean([c.distribution.residual_scale**2 - c.level_variance for c in costings])),
        np.array([max(c.distribution.fit_sd**2 - c.level_variance, 0) for c in costings]),
        _shared_group(base, sample.rows),
    )


def _to_own_money(
    base: Model, sample: Sample, options: FitOptions, notes: Notes
) -> tuple[PriceLevels, float]:
    """The levels that move the base's inputs, and the factor that brings it to the costs' money.

    The request's index and rates are for the costs. The base takes those that are for it too.
    """
    money, own, exchanger = sample.pricer.money, base.money[0], sample.levels.exchanger
    exchanges_first = exchanger.goes_first(own, money[0])
    rate_year = base.money[1] if exchanges_first else money[1]
    rate = options.exchange_rate if exchanger.can_serve(own, money[0], rate_year) else None
    plain = PriceOptions(currency=money[0], exchange_rate=rate, index_in=options.index_in)
    roads = [sample.levels.built_in(plain)]
    if options.index_in == "wanted" or own in _cost_currencies(sample, options):
        indexing = options.model_dump(include={"index", "weights", "escalation_rate"})
        roads.insert(0, sample.levels.built_in(plain.model_copy(update=indexing)))
    errors = []
    for levels in roads:  # The request's index need not reach the base's year.
        try:
            conversion = levels.convert(base.money, money, None, base.artifact.index)
        except InvalidInput as error:
            errors.append(error)
        else:
            notes.add(conversion)
            return roads[-1] if exchanges_first else levels, conversion.adjustment.factor
    raise InvalidInput(
        f"{base.ref.name} is in {own} of {base.money[1]}, and must be brought to {money[0]} of "
        f"{money[1]}. {errors[0].detail} With exchange_rate, give currency too.",
        code=errors[0].code,
        errors=errors[0].errors,
    )


def _cost_currencies(sample: Sample, options: FitOptions) -> set[str]:
    """An attribute is a plain number, in the calibration's own money."""
    if (name := options.target.field) not in COST_FIELDS:
        return {sample.pricer.money[0]}
    return {amount.currency for row in sample.rows for amount in recorded(row.project, name)}


def _estimate_rows(
    sample: Sample, estimator: Estimator, base_rows: Sequence[FittedRow], factor: float
) -> list[Costing]:
    ids = {row.project_id for row in base_rows} - {None}
    named = {(row.name, f"{row.predicted:.6g}") for row in base_rows if row.name}
    kept, costings = [], []
    for row in sample.rows:
        try:
            costing = estimator.costing(row.project)
        except MissingInput as error:
            sample.left_out.append(left_out(row.project, error.detail))
            continue
        except InvalidInput as error:
            kind = OutsideModelScope if isinstance(error, OutsideModelScope) else InvalidInput
            why = error.detail.replace(HOW_TO_FALL_BACK, " as base.")
            detail = f"{row.label}: {why} Name the project in exclude, or choose another base."
            raise kind(detail, field="base", code=error.code) from None
        median = costing.estimate.median
        if row.project.stored_id in ids or (row.project.label, f"{median:.6g}") in named:
            reason = "The base was fitted on it, so it would count twice."
            sample.left_out.append(left_out(row.project, reason))
            continue
        row.size = median * factor
        kept.append(row)
        costings.append(costing)
    sample.rows = kept
    return costings


def _shared_group(base: Model, rows: list[Row]) -> dict[str, str | None]:
    """Where the base has a random intercept: the one group that all the rows are in, or none."""
    while isinstance(base, CalibratedModel):
        base = base.base
    if (intercept := base.artifact.random_intercept) is None:
        return {}
    values = [row.variables.values.get(intercept.field) for row in rows]
    names = list(spellings(category_of(one) for one in values if one is not None).values())
    if not names or (len(names) == 1 and None not in values):
        return {intercept.field: names[0] if names else None}
    return {}
