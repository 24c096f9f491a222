from typing import Annotated

from fastapi import Query, Response

from app.api.parameters import Identity
from app.api.routing import Reading, Writing, new_router
from app.domain.jobs import Job, JobKind, JobStatus, JobSummary
from app.domain.schema import Page, Paging
from app.services.jobs import records

router = new_router("jobs")


class JobQuery(Paging):
    status: JobStatus | None = None
    kind: JobKind | None = None


def accepted(job: Job, response: Response) -> Job:
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job


@router.get("/jobs")
def list_jobs(query: Annotated[JobQuery, Query()], context: Reading) -> Page[JobSummary]:
    """The newest first, without their results."""
    return records.page(context, query, query.status, query.kind)


@router.get("/jobs/{id}")
def get_job(id: Identity, context: Reading) -> Job:
    return records.get(context, id)


@router.post("/jobs/{id}/cancel")
def cancel_job(id: Identity, context: Writing) -> Job:
    """Stop a job that is queued or running. It leaves nothing behind."""
    return records.cancel(context, id)


@router.delete("/jobs/{id}", status_code=204)
def delete_job(id: Identity, context: Writing) -> None:
    """Stop a job if it is under way, and remove it with its result. A fitted model stays."""
    records.delete(context, id)
