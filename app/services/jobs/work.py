"""Doing one job. Its outcome and its end are one transaction, so a job that runs twice counts once."""

import logging
import time
from collections.abc import Callable
from dataclasses import asdict
from json import dumps

from app.domain.errors import Failure, HydrocostError, Unavailable
from app.domain.jobs import UNFINISHED, JobKind
from app.domain.progress import Progress
from app.services import fitting, pumped_storage
from app.services.context import Context
from app.services.jobs.records import Save
from app.store import jobs as store

REPORT_SECONDS = 0.2
HANDLERS: dict[JobKind, Callable[[Context, str, Progress], Save]] = {
    "fit": fitting.run_job,
    "pumped_storage_screening": pumped_storage.run_screening,
    "pumped_storage_sensitivity": pumped_storage.run_sensitivity,
}

log = logging.getLogger(__name__)


class _Stopped(Exception):
    """The job was cancelled, or finished elsewhere."""


def fail(context: Context, identity: str, failure: Failure) -> None:
    with context.database.write() as connection:
        store.change(
            connection,
            identity,
            UNFINISHED,
            status="failed",
            message=None,
            error=dumps(asdict(failure)),
        )


def execute(context: Context, identity: str) -> None:
    """Raises Unavailable if the database is lost, and leaves the job to be run again."""
    reported = float("-inf")

    def progress(share: float, message: str) -> None:
        nonlocal reported
        if time.monotonic() - reported > REPORT_SECONDS:
            with context.database.write() as connection:
                if not store.change(
                    connection,
                    identity,
                    UNFINISHED,
                    status="running",
                    progress=share,
                    message=message,
                ):
                    raise _Stopped
            reported = time.monotonic()

    try:
        progress(0.0, "Starting")
        with context.database.read() as connection:
            work = store.work(connection, identity)
        save = HANDLERS[work.kind](context, work.request, progress)
        with context.database.write() as connection:
            if store.change(
                connection, identity, UNFINISHED, status="succeeded", progress=1.0, message=None
            ):
                store.change(connection, identity, ["succeeded"], result=save().model_dump_json())
    except _Stopped:
        return
    except Unavailable:
        raise
    except HydrocostError as error:
        fail(context, identity, error.failure())
    except Exception:
        log.exception("job %s failed", identity)
        detail = f"Something went wrong in the service. Report the job id {identity}."
        fail(context, identity, Failure("internal_error", detail, []))
