"""An import, a fit, an estimate and a trigger, through a client generated from the OpenAPI document."""

import json
import sys
import time
from pathlib import Path

from generated import AuthenticatedClient, models
from generated.api.estimates import create_estimate
from generated.api.jobs import get_job
from generated.api.models import fit_model
from generated.api.projects import import_projects
from generated.api.timing import create_trigger
from generated.types import File

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2], httpx_args={"trust_env": False})
with Path(sys.argv[3]).open("rb") as content:
    upload = models.ProjectUpload(file=File(content, "projects.csv"), portfolio="python")
    report = import_projects.sync(client=client, body=upload)
assert isinstance(report, models.ImportReport), report

job = fit_model.sync(
    "python", client=client, body=models.FitRequest("python", terms=["log(capacity_mw)"])
)
while isinstance(job, models.Job) and job.status in ("queued", "running"):
    time.sleep(0.2)
    job = get_job.sync(job.id, client=client)
assert isinstance(job, models.Job), job
assert isinstance(job.result, models.FitResult), job

request = models.EstimateRequest(model="python", project=models.Project(capacity_mw=3))
estimate = create_estimate.sync(client=client, body=request)
assert isinstance(estimate, models.Estimate), estimate

market = models.TriggerRequest(40, 0.04, drift=0, volatility=0.2, break_even_price=40)
trigger = create_trigger.sync(client=client, body=market)
assert isinstance(trigger, models.Trigger), trigger

upper: float = estimate.prediction_interval.upper
per_kwh: float | None = estimate.cost_per_kwh
print(json.dumps([report.created, job.result.n, upper, per_kwh, trigger.trigger_price]))
