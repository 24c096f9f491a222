"""The durable queue, on DBOS: it gives each job to one replica, and takes it back from a dead one."""

import logging
import time
import uuid
from collections.abc import Callable
from pathlib import Path

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer

from app import logs
from app.services.context import Context
from app.store.engines import new_engine

QUEUE = "jobs"
WORKFLOW = "run_job"
QUEUE_VERSION = "1"
"""DBOS runs only work of its own version, which by default changes with the code. Ours is fixed, so
an upgrade strands nothing: a workflow holds only a job's id, and has no steps to replay."""
ACTIVE = ("ENQUEUED", "PENDING")
CONNECTIONS = 5
MOST_DELETED = 10_000


def _is_news(record: logging.LogRecord) -> bool:
    """DBOS logs a trace for a failed launch, which the runner reports once, and in an outage for
    each poll of its schedules, of which we have none."""
    return not str(record.msg).startswith(("DBOS failed to launch", "Exception polling schedules"))


class Queue:
    def __init__(self, context: Context, run: Callable[[str], None]) -> None:
        self._takeover_seconds = context.settings.job_takeover_seconds
        self._executor = uuid.uuid4().hex
        database = context.database
        config: DBOSConfig = {
            "name": "hydrocost",
            "application_version": QUEUE_VERSION,
            "executor_id": self._executor,
            "serializer": DBOSPortableJSONSerializer(),
            "use_listen_notify": False,
            "log_level": "WARNING",
        }
        url, self._engine = database.url, None
        if database.is_sqlite:  # A file of its own keeps the queue's polling off the store's lock.
            url = url.set(database=str(Path(str(url.database)).with_suffix(".queue.db")))
            config["sys_db_pool_size"] = CONNECTIONS
        else:  # DBOS's own connections would prepare statements and change a pooler's sessions.
            self._engine = new_engine(url, 2, CONNECTIONS, context.settings.database_wait_seconds)
            config["system_database_engine"] = self._engine
        config["system_database_url"] = url.render_as_string(hide_password=False)
        DBOS.destroy(destroy_registry=True)
        DBOS(config=config)
        logs.configure(context.settings.log_level)
        logging.getLogger("dbos").addFilter(_is_news)

        @DBOS.workflow(name=WORKFLOW)
        def run_job(identity: str) -> None:
            run(identity)

        try:
            with database.turn():
                DBOS.launch()
                DBOS.register_queue(
                    QUEUE,
                    worker_concurrency=context.settings.concurrent_jobs,
                    polling_interval_sec=0.25,
                )
        except Exception:
            self.close(0)
            raise

    def reconcile(self, waiting: dict[str, float]) -> bool:
        """Whether the queue holds work. `waiting` has each unfinished job's last sign of life.

        DBOS recovers an executor's work only when that executor starts again, and a replica may
        never return. So whoever sees a job fall silent asks for the recovery.
        """
        workflows = DBOS.list_workflows(name=WORKFLOW, load_input=False, load_output=False)
        active = [workflow for workflow in workflows if workflow.status in ACTIVE]
        if ended := [one.workflow_id for one in workflows if one.status not in ACTIVE]:
            DBOS.delete_workflows(ended[:MOST_DELETED])  # The jobs table is the record.
        queued, silent = set(), set()
        for workflow in active:
            identity = workflow.workflow_id.partition(":")[0]
            queued.add(identity)
            last_sign = max(waiting.get(identity, 0), (workflow.updated_at or 0) / 1000)
            if workflow.status == "PENDING" and time.time() - last_sign > self._takeover_seconds:
                silent.add(workflow.executor_id)
        if dead := [executor for executor in silent if executor and executor != self._executor]:
            DBOS.recover_workflows(dead)
        for identity in waiting:
            if identity not in queued:
                DBOS.enqueue_workflow_with_options(
                    {
                        "workflow_name": WORKFLOW,
                        "queue_name": QUEUE,
                        "workflow_id": f"{identity}:{uuid.uuid4().hex}",
                        "app_version": QUEUE_VERSION,
                        "deduplication_id": identity,
                        "duplication_policy": "return-existing",
                    },
                    identity,
                )
        return bool(waiting or workflows)

    def close(self, wait_seconds: int) -> None:
        DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=wait_seconds)
        if self._engine:
            self._engine.dispose()
