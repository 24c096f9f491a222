"""One replica's part in running jobs: it watches the table, and supervises child processes."""

import json
import logging
import os
import subprocess
import sys
import threading
import time
from typing import TYPE_CHECKING

from app.domain.errors import Failure, Unavailable
from app.domain.jobs import UNFINISHED
from app.resources import PACKAGE
from app.services.context import Context
from app.services.jobs.work import fail
from app.store import jobs as store

if TYPE_CHECKING:
    from app.services.jobs.queue import Queue

POLL_SECONDS = 1.0
HEARTBEAT_SECONDS = 0.5
MOST_ATTEMPTS = 5
DATABASE_LOST = 75
"""The child's exit status when the job is not at fault."""
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

log = logging.getLogger(__name__)


class Runner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="job runner", daemon=True)
        self._queue: Queue | None = None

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
            except Exception:
                log.exception("jobs could not be dispatched")
            self._context.job_submitted.wait(POLL_SECONDS)
        if self._queue:
            self._queue.close()

    def _dispatch(self) -> None:
        with self._context.database.read() as connection:
            waiting = {job.id: job.updated_at.timestamp() for job in store.unfinished(connection)}
        if not waiting:
            return
        if self._queue is None:  # A service that runs no job never pays for loading the queue.
            from app.services.jobs.queue import Queue

            self._queue = Queue(self._context, self._run)
        self._queue.reconcile(waiting)

    def _change(self, identity: str, more_attempts: int = 0, **values: object) -> bool:
        with self._context.database.write() as connection:
            return store.change(connection, identity, UNFINISHED, more_attempts, **values)

    def _run(self, identity: str) -> None:
        """One attempt. If it leaves the job unfinished, the next look at the table queues another."""
        try:
            if self._stopping.is_set() or not self._change(identity, 1, status="running"):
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
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "app.worker", identity],
            stdin=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(paths)},
            start_new_session=True,
            bufsize=0,
        ) as child:
            try:
                assert child.stdin is not None
                child.stdin.write(json.dumps(self._context.settings.model_dump()).encode() + b"\n")
                while not self._stopping.is_set():
                    try:
                        return child.wait(HEARTBEAT_SECONDS) == DATABASE_LOST
                    except subprocess.TimeoutExpired:
                        if not self._change(identity):
                            break
                return True
            finally:
                child.kill()
