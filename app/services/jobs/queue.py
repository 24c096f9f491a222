"""The durable queue, on DBOS: it gives each job to one replica, and takes it back from a dead one."""

import time
import uuid
from collections.abc import Callable
from pathlib import Path

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer

from app import logs
from app.services.context import Context

QUEUE = "jobs"
WORKFLOW = "run_job"
QUEUE_VERSION = "1"
"""DBOS runs only work of its own version, which by default changes with the code. Ours is fixed, so
an upgrade strands nothing: a workflow holds only a job's id, and has no steps to replay."""


class Queue:
    def __init__(self, context: Context, run: Callable[[str], None]) -> None:
        self._takeover_seconds = context.settings.job_takeover_seconds
        self._executor = uuid.uuid4().hex
        database = context.database
        url = database.url
        if database.is_sqlite:  # A file of its own keeps the queue's polling off the store's lock.
            url = url.set(database=str(Path(str(url.database)).with_suffix(".queue.db")))
        config: DBOSConfig = {
            "name": "hydrocost",
            "system_database_url": url.render_as_string(hide_password=False),
            "sys_db_pool_size": 5,
            "application_version": QUEUE_VERSION,
            "executor_id": self._executor,
            "serializer": DBOSPortableJSONSerializer(),
            "use_listen_notify": False,
            "log_level": "WARNING",
        }
        DBOS.destroy(destroy_registry=True)
        DBOS(config=config)
        logs.configure(context.settings.log_level)

        @DBOS.workflow(name=WORKFLOW)
        def run_job(identity: str) -> None:
            run(identity)

        with database.turn():
            DBOS.launch()
            DBOS.register_queue(
                QUEUE,
                worker_concurrency=context.settings.concurrent_jobs,
                polling_interval_sec=0.25,
            )

    def reconcile(self, waiting: dict[str, float]) -> None:
        """`waiting` has each unfinished job, and the time at which it last showed life.

        DBOS recovers an executor's work only when that executor starts again, and a replica may
        never return. So whoever sees a job fall silent asks for the recovery.
        """
        active = DBOS.list_workflows(
            status=["ENQUEUED", "PENDING"], load_input=False, load_output=False
        )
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

    def close(self) -> None:
        DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=3)
