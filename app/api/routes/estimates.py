from fastapi import Response
from fastapi.concurrency import run_in_threadpool

from app.api.downloads import TABLE_RESPONSES, FormatQuery, download, streamed_json
from app.api.load import heavy
from app.api.routing import DirectRoute, Estimating, new_router
from app.domain.costing.build_up import BuildUp, BuildUpRequest
from app.domain.costing.estimate import Batch, BatchRequest, Estimate, EstimateRequest
from app.domain.costing.quantiles import CostDistribution
from app.files.project_export import estimates_sheet
from app.services import estimates

router = new_router("estimates")


async def create_estimate(request: EstimateRequest, context: Estimating) -> Estimate:
    """Estimate what one project will cost, with intervals."""
    if estimates.needs_database(context, request):
        return await run_in_threadpool(estimates.estimate, context, request)
    return estimates.estimate(context, request)  # Quicker than the hop to a thread.


router.add_api_route(
    "/estimates", create_estimate, methods=["POST"], route_class_override=DirectRoute
)


@router.post("/estimates/batch", response_model=Batch, responses=TABLE_RESPONSES)
@heavy
def create_estimates(
    request: BatchRequest, context: Estimating, table_format: FormatQuery = "json"
) -> Response:
    """Estimate many projects. One that cannot be estimated gets an error in its place."""
    if table_format == "json":
        return streamed_json(estimates.estimate_batch_as_json(context, request))
    return download([estimates_sheet(estimates.estimate_batch(context, request))], table_format)


@router.post("/estimates/distribution")
def create_cost_distribution(request: EstimateRequest, context: Estimating) -> CostDistribution:
    """An estimate with its quantiles, and the project's budget in the same money."""
    return estimates.distribution(context, request)


@router.post("/estimates/build-up")
def build_up_investment(request: BuildUpRequest, context: Estimating) -> BuildUp:
    """Add contingency, engineering, expropriation and interest to a Turkish take-off."""
    return estimates.build_up_investment(context, request)
