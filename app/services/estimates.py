"""Estimating projects, inline or stored."""

from collections.abc import Iterator
from itertools import chain, islice

from app.domain.costing.build_up import BuildUp, BuildUpRequest, build_up
from app.domain.costing.bulk import AT_ONCE, batch_json
from app.domain.costing.estimate import (
    BatchItem,
    BatchRequest,
    Estimate,
    EstimateOptions,
    EstimateRequest,
)
from app.domain.costing.estimator import Estimator
from app.domain.costing.quantiles import CostDistribution, cost_distribution
from app.domain.packed import CHUNK
from app.domain.project import Project
from app.domain.schema import T
from app.services import projects
from app.services.context import Context


def estimator(context: Context, options: EstimateOptions) -> Estimator:
    model = None if options.model == "auto" else context.model(options.model)
    return Estimator(options, model, context.auto_order, context.price_levels(options))


def needs_database(context: Context, request: EstimateRequest) -> bool:
    return (
        request.project is None
        or not (request.model == "auto" or context.models.is_published(request.model))
        or not all(map(context.indices.is_published, request.named_indices()))
    )


def _project(context: Context, request: EstimateRequest) -> Project:
    return request.project or projects.get(context, str(request.project_id))


def estimate(context: Context, request: EstimateRequest) -> Estimate:
    return estimator(context, request).estimate(_project(context, request))


def distribution(context: Context, request: EstimateRequest) -> CostDistribution:
    return cost_distribution(estimator(context, request), _project(context, request))


def _results(context: Context, request: BatchRequest) -> Iterator[BatchItem]:
    """It empties the request's list as it goes: freeing them all at once would stall the probes."""
    estimating = estimator(context, request)
    if (waiting := request.projects) is None:
        stored = projects.snapshot(
            context, projects.whole_portfolio(context, str(request.portfolio))
        )
        estimating.expect_batch(stored)
        return map(estimating.batch_item, stored)
    estimating.expect_batch(waiting)
    waiting.reverse()
    return (estimating.batch_item(waiting.pop()) for _ in range(len(waiting)))


def _begun(items: Iterator[T], count: int) -> Iterator[T]:
    """The first are made now, so that a fault of the whole request is raised before its reply starts."""
    return chain(list(islice(items, count)), items)


def estimate_batch(context: Context, request: BatchRequest) -> Iterator[BatchItem]:
    return _begun(_results(context, request), CHUNK)


def estimate_batch_as_json(context: Context, request: BatchRequest) -> Iterator[bytes]:
    return _begun(batch_json(_results(context, request)), CHUNK // AT_ONCE + 1)


def build_up_investment(context: Context, request: BuildUpRequest) -> BuildUp:
    takeoff = request.estimate
    if takeoff and takeoff.model == "auto":
        takeoff = takeoff.model_copy(update={"model": "turkey-takeoff"})
    return build_up(request, estimate(context, takeoff) if takeoff else None)
