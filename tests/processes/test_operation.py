import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import psutil
import pytest
import yaml
from typer.testing import CliRunner

from app.cli import cli
from app.domain.project import Project
from app.settings import Settings
from tests.servers import Server, environment, new_key, run_command, service, wait_for
from tests.support import PLANT, ROOT, money, ok, refused, serving

TOOLS = Path(sys.executable).parent
SLOW_TO_LOAD = (
    "statsmodels",
    "sklearn",
    "pandas",
    "scipy.stats",
    "shapely",
    "pyproj",
    "rasterio",
    "dbos",
    "alembic",
)


def test_logs_metrics_and_keys(sqlite_url):
    with service(sqlite_url) as server:
        client, key = server.client, new_key(sqlite_url, "write")
        project = {"name": "Confidential", "budget": money(31_415_926)}
        headers = key | {"X-Request-ID": "trace-1"}
        assert (
            client.post("/v1/projects", json=project, headers=headers).headers["x-request-id"]
            == "trace-1"
        )
        refused(client.get("/v1/projects?name=Confidential&limit=x", headers=key), field="limit")
        metrics = client.get("/metrics", headers=key).text
        assert 'seconds_count{method="POST",route="/v1/projects",status="201"} 1.0' in metrics
        identity = run_command(sqlite_url, "keys", "list").stdout.splitlines()[2].split()[0]
        assert run_command(sqlite_url, "keys", "revoke", identity).returncode == 0
        refused(client.get("/v1/projects", headers=key), status=401)
        wait_for(lambda: '"status":401' in server.log)
        (line,) = (
            entry
            for entry in map(json.loads, server.log.splitlines())
            if entry.get("request_id") == "trace-1"
        )
        assert (line["route"], line["status"], line["caller"]) == ("/v1/projects", 201, identity)
        for secret in ("Confidential", "31415926", key["Authorization"].split()[1]):
            assert secret not in server.log + metrics


def test_serving_beyond_loopback_is_closed_even_to_this_machine(sqlite_url, monkeypatch):
    """uvicorn is replaced, so that nothing listens beyond loopback."""
    seen = []
    monkeypatch.setenv("HYDROCOST_OPEN_ON_LOOPBACK", "true")
    monkeypatch.setattr("uvicorn.run", lambda *_, **__: seen.append(Settings().open_on_loopback))
    for host in ("127.0.0.1", "0.0.0.0"):
        assert CliRunner().invoke(cli, ["serve", "--host", host]).exit_code == 0
    assert seen == [True, False]
    with serving(sqlite_url) as client:
        refused(client.get("/v1/models"), status=401, code="no_keys")


def test_behind_a_prefix(sqlite_url):
    """The requests are those that a proxy sends on, with the prefix taken off."""
    with service(sqlite_url, "--root-path", "/tools/hydro/") as server:
        client = server.client
        made = client.post("/v1/projects", json={"name": "a"})
        assert made.headers["location"] == f"/tools/hydro/v1/projects/{made.json()['id']}"
        assert client.get("/v1/projects/").headers["location"].endswith("/tools/hydro/v1/projects")
        assert client.put("/v1/projects").headers["allow"] == "GET, HEAD, POST"
        assert client.put("/static/main.js").headers["allow"] == "GET, HEAD"
        assert '<base href="/tools/hydro/">' in client.get("/").text
        assert ok(client.get("/openapi.json"))["servers"] == [{"url": "/tools/hydro"}]
        links = re.findall(r"""(?:href=|src=|url: )["'](.*?)["']""", client.get("/docs").text)
        assert len(links) == 4
        for link in links:
            assert link.startswith("/tools/hydro/")
            assert client.get(link.removeprefix("/tools/hydro")).status_code == 200
        for path in ("/healthz", "/readyz", "/", "/static/main.js", "/v1/projects?format=csv"):
            head, whole = client.head(path), client.get(path)
            assert (head.status_code, head.content) == (200, b"")
            streamed = whole.headers.get("transfer-encoding") == "chunked"
            length = None if streamed else str(len(whole.content))
            assert head.headers.get("content-length") == length
        assert 'method="HEAD",route="/healthz",status="200"' in client.get("/metrics").text


def test_a_mistyped_batch_takes_no_more_memory_than_parsing(sqlite_url):
    """Its 600,000 errors would take some 800 MB, and its 30,000 rows take 50."""
    row = dict.fromkeys([name for name in Project.model_fields if "_m" in name][:20], "4.5")
    with service(sqlite_url) as server:
        status = Path(f"/proc/{server.process.pid}/status")
        before = psutil.Process(server.process.pid).memory_info().rss
        reply = server.client.post("/v1/estimates/batch", json={"projects": [row] * 30_000})
        assert len(refused(reply, "no quotes", field="projects.0.capacity_mw")["errors"]) == 50
        peak = int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024
        assert peak - before < 150e6


def test_serving_loads_no_slow_library(sqlite_url):
    script = f"""
import sys
from fastapi.testclient import TestClient
from app.main import app
with TestClient(app, base_url="http://localhost") as client:
    client.post("/v1/estimates", json={{"project": {PLANT}, "currency": "EUR"}}).raise_for_status()
print([name for name in {SLOW_TO_LOAD} if name in sys.modules])
"""
    run = subprocess.run(
        [sys.executable, "-c", script],
        env=environment(sqlite_url),
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert run.stdout == "[]\n", run.stderr


@pytest.mark.parametrize(
    ("module", "given", "threads"),
    [("app.cli", {}, 1), ("app.main", {}, 1), ("app.main", {"OMP_NUM_THREADS": "2"}, 2)],
)
def test_linear_algebra_keeps_to_one_core_unless_told(sqlite_url, module, given, threads):
    unset = {
        name: value for name, value in environment(sqlite_url).items() if "THREADS" not in name
    }
    script = (
        f"import {module}, threadpoolctl\n"
        "print(max(pool['num_threads'] for pool in threadpoolctl.threadpool_info()))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], env=unset | given, cwd=ROOT, capture_output=True, text=True
    )
    assert run.stdout == f"{min(threads, os.cpu_count())}\n", run.stderr


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    uv = shutil.which("uv", path=TOOLS) or pytest.skip("uv is not installed.")
    subprocess.run(
        [uv, "build", "--quiet", "--wheel", "--python", sys.executable, "-o", tmp_path, ROOT],
        check=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    env = environment(f"sqlite:///{tmp_path}/new/store.db") | {"PYTHONPATH": str(tmp_path / "site")}
    where = subprocess.check_output(
        [sys.executable, "-c", "import app.resources as r; print(r.MODELS)"],
        env=env,
        cwd=tmp_path,
        text=True,
    )
    assert where.startswith(str(tmp_path))
    with Server(
        [sys.executable, "-m", "uvicorn", "app.main:app", "--port"], env, tmp_path
    ) as server:
        assert ok(server.client.post("/v1/estimates", json={"project": PLANT}))[
            "median"
        ] == pytest.approx(50.36e6, rel=1e-4)
        for path in (
            "/",
            "/static/vendor/plot.min.js",
            "/static/vendor/plot.LICENSE",
            "/static/examples/fictional-portfolio.csv",
        ):
            assert server.client.get(path).status_code == 200


def test_the_compose_file_is_valid_passes_settings_on_and_has_no_default_secret():
    compose = ROOT / "docker-compose.yml"
    subprocess.run(
        [TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", compose], check=True
    )
    services = yaml.safe_load(compose.read_text())["services"]
    for name in ("migrate", "service"):
        assert [file["path"] for file in services[name]["env_file"]] == [".env"]
        own = [value for key, value in services[name]["environment"].items() if "HYDROCOST" in key]
        assert all(value.startswith("${HYDROCOST_") for value in own)
    passwords = [line for line in compose.read_text().splitlines() if "PASSWORD:" in line]
    assert [("${POSTGRES_PASSWORD:?" in line) for line in passwords] == [True, True]
