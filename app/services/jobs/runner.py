"""One replica's part in running jobs: it watches the table, and supervises child processes."""

import json
import logging
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from app.domain.errors import Failure, Unavailable
from app.domain.jobs import UNFINISHED
from app.resources import PACKAGE
from app.runtime import ONE_THREAD
from app.services.context import Context
from app.services.jobs.work import fail
from app.store import jobs as store
from app.store.faults import Busy, meaning_of

if TYPE_CHECKING:
    from app.services.jobs.queue import Queue

POLL_SECONDS = 1.0
RETRY_SECONDS = 2.0
LINGER_SECONDS = 2.0
"""How long the queue stays open with no work."""
HEARTBEAT_SECONDS = 0.5
CHILD_WAIT_SECONDS = 3600
"""No client waits on a child, so it waits out an import and keeps its work."""
NEEDS_SCHEMA = (
    "On Postgres, the service's role must own the schema dbos, or be allowed to create it."
)
MOST_ATTEMPTS = 5
DATABASE_LOST = 75
"""The child's exit status when the job is not at fault."""

log = logging.getLogger(__name__)


class Runner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="job runner", daemon=True)
        self._queue: Queue | None = None
        self._busy_at = 0.0
        self._trouble: str | None = None

    def start(self) -> None:
        if self._context.settings.run_jobs:
            self._thread.start()

    def stop(self) -> None:
        """A running job goes back to the queue, for this replica's next start or for another."""
        self._stopping.set()
        self._context.job_submitted.set()
        if self._thread.is_alive():
            self._thread.join(timeout=4)

    def _watch(self) -> None:
        while not self._stopping.is_set():
            self._context.job_submitted.clear()
            try:
                self._dispatch()
            except Unavailable:
                pass
            except Exception as error:
                self._report(error)
                self._stopping.wait(RETRY_SECONDS)
            self._context.job_submitted.wait(POLL_SECONDS)
        if self._queue:
            self._queue.close(3)

    def _dispatch(self) -> None:
        """The queue polls the database, so it is open only while there is work."""
        unfinished = self._context.database.glance(store.unfinished)
        waiting = {job.id: job.updated_at.timestamp() for job in unfinished}
        if self._queue is None:
            if not waiting:  # A service that runs no job never pays for loading the queue.
                return
            from app.services.jobs.queue import Queue

            self._queue = Queue(self._context, self._run)
        if self._queue.reconcile(waiting):
            self._busy_at = time.monotonic()
        elif time.monotonic() - self._busy_at > LINGER_SECONDS:
            queue, self._queue = self._queue, None
            queue.close(0)
        self._trouble = None

    def _report(self, error: Exception) -> None:
        """The jobs stay queued, for another replica or for when the cause is gone, and say why."""
        meaning = meaning_of(error)
        if meaning is None:
            trouble = "The queue has failed. The service's log has the trace."
        elif meaning.code == "database_refused":
            trouble = f"The queue cannot run. {meaning.detail} {NEEDS_SCHEMA}"
        else:
            return  # The database is lost or busy, which passes.
        if trouble != self._trouble:
            log.error(trouble, exc_info=None if meaning else error)
        self._trouble = trouble
        # What failed may fail here too, and nothing would start this thread again.
        with suppress(Exception), self._context.database.write() as connection:
            store.explain_wait(connection, trouble)

    def _change(self, identity: str, more_attempts: int = 0, **values: object) -> bool:
        with self._context.database.write() as connection:
            return store.change(connection, identity, UNFINISHED, more_attempts, **values)

    def _run(self, identity: str) -> None:
        """One attempt. If it leaves the job unfinished, the next look at the table queues another."""
        try:
            if self._stopping.is_set() or not self._change(
                identity, 1, status="running", message=None
            ):
                return
            with self._context.database.read() as connection:
                attempts = store.work(connection, identity).attempts
            if attempts > MOST_ATTEMPTS:
                detail = (
                    f"The job's process died {MOST_ATTEMPTS} times, perhaps for lack of memory. "
                    "Ask for less, or give the service more."
                )
                fail(self._context, identity, Failure("job_interrupted", detail, []))
                return
            blameless = self._supervise(identity)
            self._change(identity, -blameless, status="queued", progress=0.0, message=None)
        except Unavailable:
            time.sleep(POLL_SECONDS)

    def _supervise(self, identity: str) -> bool:
        """Whether the child ended through no fault of the job's.

        A child has the interpreter to itself, so a fit cannot stall estimates, and can be killed.
        """
        paths = [str(PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
        settings = self._context.settings.model_dump()
        settings["database_wait_seconds"] = CHILD_WAIT_SECONDS
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "app.worker", identity],
            stdin=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(paths)},
            start_new_session=True,
            bufsize=0,
        ) as child:
            try:
                assert child.stdin is not None
                child.stdin.write(json.dumps(settings).encode() + b"\n")
                while not self._stopping.is_set():
                    try:
                        return child.wait(HEARTBEAT_SECONDS) == DATABASE_LOST
                    except subprocess.TimeoutExpired:
                        with suppress(Busy):
                            if not self._change(identity):
                                break
                return True
            finally:
                child.kill()
