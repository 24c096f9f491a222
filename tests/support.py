"""Helpers that many tests share."""

import csv
import io
import json
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.services.jobs.work import execute
from app.settings import Settings

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"

# The worked example of the Norwegian regressions.
PLANT = {
    "capacity_mw": 4,
    "dam_height_m": 5,
    "penstock_length_m": 1500,
    "penstock_diameter_m": 1.0,
    "construction_year": 2015,
    "construction_time_years": 1.5,
}


@contextmanager
def serving(database_url, base_url="http://localhost", **settings):
    settings = {"log_level": "warning", "run_jobs": False} | settings
    app = create_app(Settings(database_url=database_url, **settings))
    with TestClient(app, base_url=base_url) as client:
        yield client


def money(amount, price_year=2015, currency="NOK"):
    return {"amount": amount, "currency": currency, "price_year": price_year}


def _refuse_constant(name):
    raise AssertionError(f"The reply holds {name}.")


def ok(response, status=200):
    assert response.status_code == status, response.text
    return json.loads(response.text, parse_constant=_refuse_constant)


def refused(response, *words, status=422, code=None, field=None):
    """Checks the problem envelope, and that its detail holds each of the words."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert code in (None, problem["code"]), problem
    assert field is None or field in [error["field"] for error in problem["errors"]], problem
    for word in words:
        assert word in problem["detail"], problem
    return problem


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def assumed(result):
    return {assumption["field"]: assumption["value"] for assumption in result["assumptions"]}


def bounds(interval):
    return interval["lower"], interval["upper"]


def upload(client, content, path="/v1/imports", headers=None, **fields):
    if isinstance(content, Path):
        content = content.read_bytes()
    if path == "/v1/imports":
        fields.setdefault("portfolio", "p")
    form = {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in fields.items()
        if value is not None
    }
    return client.post(path, files={"file": ("upload", content)}, data=form, headers=headers)


def add_projects(client, projects, portfolio="p"):
    named = [{"external_id": str(n), "name": f"p{n}"} | one for n, one in enumerate(projects)]
    return ok(upload(client, json.dumps(named), portfolio=portfolio, strict=True), 201)


def stored(client, portfolio="p"):
    """A portfolio's projects, with only the fields that the user gave."""
    page = ok(client.get("/v1/projects", params={"portfolio": portfolio, "limit": 10_000}))
    hidden = ("id", "revision", "created_at", "updated_at", "portfolio")
    return [
        {
            name: value
            for name, value in item.items()
            if name not in hidden and value not in (None, {})
        }
        for item in page["items"]
    ]


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def reference(name):
    text = (ROOT / "tests" / "reference" / name).read_text()
    return [{key: float(value) for key, value in row.items()} for row in csv_rows(text)]


def workbook(*sheets):
    """An XLSX file from (title, rows) pairs."""
    from openpyxl import Workbook

    book, output = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(output)
    return output.getvalue()


def finish(client, response):
    """Does an accepted job in this process, and gives its result. Other tests run the real queue."""
    identity = ok(response, 202)["id"]
    execute(client.app.state.context, identity)
    job = ok(client.get(f"/v1/jobs/{identity}"))
    assert (job["status"], job["progress"]) == ("succeeded", 1), job
    return job["result"]


def start_fit(client, name="own", **request):
    return client.post(f"/v1/models/{name}/versions", json={"portfolio": "p"} | request)


def fit(client, name="own", **request):
    return finish(client, start_fit(client, name, **request))


def synthetic_projects(n, seed=0, noise=0.25):
    """Made-up plants: ln(cost) = 16.5 + 0.8 ln(MW) − 0.2 ln(head) + 0.3 in the north + noise."""
    random, projects = np.random.default_rng(seed), []
    for _ in range(n):
        capacity, head, north = (
            random.uniform(1, 10),
            random.uniform(20, 500),
            random.random() < 0.4,
        )
        log_cost = 16.5 + 0.8 * np.log(capacity) - 0.2 * np.log(head) + 0.3 * north
        projects.append(
            {
                "capacity_mw": capacity,
                "gross_head_m": head,
                "region": "North" if north else "West",
                "dam_height_m": random.uniform(1, 20),
                "actual_cost": money(float(np.exp(log_cost + noise * random.standard_normal()))),
            }
        )
    return projects
