"""Any model's error on a portfolio with actual costs."""

import numpy as np

from app.domain.analysis.costs import Pricer
from app.domain.analysis.left_out import LeftOut, left_out
from app.domain.analysis.statistics import against_baselines, compare_errors
from app.domain.costing.artifact import Artifact
from app.domain.costing.estimate import Estimate
from app.domain.costing.estimator import ALWAYS_USED, Estimator
from app.domain.errors import InvalidInput, MissingInput
from app.domain.fitting.accuracy import accuracy_of
from app.domain.fitting.reports import Score, ScoredRow
from app.domain.fitting.request import ScoreRequest
from app.domain.fitting.sample import COST_FIELDS, recorded_attribute, recorded_cost
from app.domain.notes import Notes, commonest
from app.domain.options import NOT_USED, given_options, report_unused
from app.domain.project import Project


def _cost_field(artifact: Artifact, projects: list[Project], notes: Notes) -> str:
    field = artifact.response.field
    if field in COST_FIELDS or any(recorded_attribute(one, field) is not None for one in projects):
        return field
    message = (
        f"No project has {field}, so actual_cost was used. The model covers: {artifact.covers}"
    )
    notes.warn("different_cost", "portfolio", message)
    return "actual_cost"


def _actual(project: Project, field: str, pricer: Pricer, estimate: Estimate) -> float:
    cost = recorded_cost(project, field, pricer)
    if cost is None or cost < 1e-9:
        raise MissingInput(f"It has no {field} above zero.")
    # An attribute is in the model's own money, which the estimate may have left.
    return cost if field in COST_FIELDS else cost * estimate.price_adjustment.factor


def _estimate(estimator: Estimator, project: Project, notes: Notes) -> Estimate:
    """An option that one estimate does not need may move a cost, so the score reports them all."""
    costing = estimator.costing(project)
    notes.use(*costing.used)
    estimate = costing.estimate
    estimate.warnings = [one for one in estimate.warnings if one.code != NOT_USED]
    return estimate


def _or_nan(project: Project, pricer: Pricer, rival: Estimator | None, notes: Notes) -> float:
    """The rival's median, or with no rival the budget."""
    try:
        found = _estimate(rival, project, notes).median if rival else pricer.real(project, "budget")
    except InvalidInput:
        return np.nan
    return np.nan if found is None else found


def score(
    projects: list[Project],
    artifact: Artifact,
    request: ScoreRequest,
    estimator: Estimator,
    rival: tuple[str, Estimator] | None,
    pricer: Pricer,
    notes: Notes,
) -> Score:
    field = _cost_field(artifact, projects, notes)
    scored: list[tuple[Project, Estimate, float]] = []
    unused: list[LeftOut] = []
    for project in projects:
        try:
            estimate = _estimate(estimator, project, notes)
            scored.append((project, estimate, _actual(project, field, pricer, estimate)))
        except InvalidInput as error:
            unused.append(left_out(project, error.detail))
    if not scored:
        detail = f"No project can be scored. The first is {unused[0].name}: {unused[0].reason}"
        raise InvalidInput(detail, field="portfolio", code="too_few_rows")
    rows = [
        ScoredRow(
            project_id=project.stored_id,
            name=project.label,
            actual=actual,
            predicted=estimate.median,
            lower=estimate.prediction_interval.lower,
            upper=estimate.prediction_interval.upper,
        )
        for project, estimate, actual in scored
    ]
    actual, predicted, lower, upper = np.array(
        [[r.actual, r.predicted, r.lower, r.upper] for r in rows]
    ).T
    capacities = np.array([project.capacity_mw for project, *_ in scored], dtype=float)
    budgets = np.array([_or_nan(project, pricer, None, notes) for project, *_ in scored])
    comparisons = against_baselines(actual, predicted, capacities, budgets)
    if rival:
        others = np.array([_or_nan(project, pricer, rival[1], notes) for project, *_ in scored])
        if comparison := compare_errors(rival[0], actual, predicted, others):
            comparisons.insert(0, comparison)
        else:
            notes.warn(
                "nothing_to_compare", "compare_with", f"{rival[0]} serves none of these projects."
            )
    notes.add(pricer.notes)
    notes.add(commonest([estimate for _, estimate, _ in scored]))
    notes.use("portfolio", "compare_with", *ALWAYS_USED)
    report_unused(given_options(request), notes, "the score")
    covered = ((lower <= actual) & (actual <= upper)).astype(float)
    return Score(
        model=artifact.ref,
        currency=pricer.money[0],
        price_year=pricer.money[1],
        level=estimator.options.level,
        accuracy=accuracy_of("holdout", actual, predicted, None, covered),
        bias=np.expm1(np.mean(np.log(predicted / actual))),
        comparisons=comparisons,
        rows=rows,
        left_out=unused,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
    )
