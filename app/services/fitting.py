"""Fitting a model, reading its diagnostics, and scoring any model on a portfolio."""

from collections.abc import Callable

from app.domain.analysis.costs import Pricer
from app.domain.costing.artifact import Artifact
from app.domain.costing.estimate import EstimateOptions
from app.domain.errors import NotFound
from app.domain.fitting.baseline import Baseline, baseline_of
from app.domain.fitting.dataset import Dataset
from app.domain.fitting.preparation import prepare
from app.domain.fitting.reports import Diagnostics, FitResult, FittedRow, Score
from app.domain.fitting.request import FitOptions, FitRequest, ScoreRequest
from app.domain.jobs import Job
from app.domain.notes import Notes
from app.domain.progress import Progress
from app.domain.project import Project
from app.domain.schema import Name, Schema
from app.services import models, projects
from app.services.context import Context
from app.services.estimates import estimator
from app.services.jobs import records


class FitJob(Schema):
    name: Name
    request: FitRequest


def start(context: Context, name: str, request: FitRequest) -> Job:
    """What can be told from the rows alone is refused now, and not by a failed job."""
    context.models.check_name(name)
    rows: list[Project] = list(projects.in_portfolio(context, request.portfolio))
    _prepared(context, rows, request, Notes())
    return records.submit(context, "fit", FitJob(name=name, request=request))


def _prepared(
    context: Context, rows: list[Project], options: FitOptions, notes: Notes
) -> Dataset | Baseline:
    levels = context.price_levels(options)
    if options.base is None:
        return prepare(rows, options, levels, context.settings, notes)
    try:
        base = context.model(options.base)
    except NotFound as error:
        raise NotFound(error.detail, field="base") from None
    options.base = str(base.ref)  # A job uses the version that was checked.
    return baseline_of(
        rows, options, base, _fitted_rows(context, base.artifact), context.auto_order, levels, notes
    )


def _fitted_rows(context: Context, artifact: Artifact) -> list[FittedRow]:
    """Of the model and of those that it is made from, where they were fitted here."""
    sources = (artifact, *models.ancestors(context, artifact))
    reports = (_stored_diagnostics(context, source) for source in sources)
    return [row for report in reports if report for row in report.rows]


def run_job(context: Context, stored_request: str, progress: Progress) -> Callable[[], FitResult]:
    job = FitJob.model_validate_json(stored_request)
    rows: list[Project] = list(projects.in_portfolio(context, job.request.portfolio))
    return fit_projects(context, job.name, rows, job.request, progress)


def fit_projects(
    context: Context, name: str, rows: list[Project], options: FitOptions, progress: Progress
) -> Callable[[], FitResult]:
    """Fits now, and returns the function that stores the result as the next version."""
    notes = Notes()
    data = _prepared(context, rows, options, notes)
    from app.domain.fitting.calibration import calibrate
    from app.domain.fitting.fit import fit

    if isinstance(data, Baseline):
        artifact, report = calibrate(name, data, options, notes)
    else:
        artifact, report = fit(name, data, options, notes, progress)

    def save() -> FitResult:
        stored = context.models.add(name, artifact, report.model_dump_json())
        return FitResult(
            **dict(models.card(context, stored)),
            left_out=report.left_out,
            warnings=report.warnings,
            assumptions=report.assumptions,
        )

    return save


def _stored_diagnostics(context: Context, artifact: Artifact) -> Diagnostics | None:
    text = context.models.diagnostics(artifact)
    return Diagnostics.model_validate_json(text) if text else None


def diagnostics(context: Context, artifact: Artifact) -> Diagnostics:
    if (found := _stored_diagnostics(context, artifact)) is None:
        raise NotFound(
            f"{artifact.ref} was not fitted here, so there are no rows to diagnose. Its card has "
            "its error figures, and /scores tests it on a portfolio.",
            code="no_diagnostics",
        )
    return found


def score(context: Context, artifact: Artifact, request: ScoreRequest) -> Score:
    from app.domain.fitting import scoring

    rows: list[Project] = list(projects.in_portfolio(context, request.portfolio))
    money = request.money_or((artifact.currency, artifact.price_year))
    shared = request.model_dump(exclude={"portfolio", "compare_with"})
    options = EstimateOptions(**shared | {"currency": money[0], "price_year": money[1]})
    artifacts = [
        artifact,
        *([context.models.get(request.compare_with)] if request.compare_with else []),
    ]
    estimators = [
        estimator(context, options.model_copy(update={"model": str(m.ref)})) for m in artifacts
    ]
    notes, ids = Notes(), {project.stored_id for project in rows}
    for model in artifacts:
        if seen := len(ids & {row.project_id for row in _fitted_rows(context, model)}):
            message = f"{model.ref} was fitted on {seen} of these projects, so this flatters it."
            notes.warn("scored_on_fitted_rows", "portfolio", message)
    rival = (str(artifacts[1].ref), estimators[1]) if request.compare_with else None
    pricer = Pricer(estimators[0].levels, money, artifact.index)
    if artifact.currency == money[0]:  # Or else the rate is for the model's own currency.
        pricer.expect(cost for row in rows if (cost := row.actual_cost))
    return scoring.score(rows, artifact, request, estimators[0], rival, pricer, notes)
