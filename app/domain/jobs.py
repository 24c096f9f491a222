"""Long work, and how far it has come."""

from datetime import datetime
from typing import Literal

from app.domain.errors import Failure
from app.domain.fitting.reports import FitResult
from app.domain.pumped_storage.reports import LinkScreening, Sensitivity
from app.domain.schema import Result

JobKind = Literal["fit", "pumped_storage_screening", "pumped_storage_sensitivity"]
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[JobStatus, ...] = ("queued", "running")


class JobSummary(Result):
    id: str
    kind: JobKind
    status: JobStatus
    progress: float
    """From 0 to 1."""
    message: str | None
    """What it is doing."""
    created_at: datetime
    updated_at: datetime
    error: Failure | None


class Job(JobSummary):
    result: FitResult | LinkScreening | Sensitivity | None
