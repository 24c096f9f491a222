"""Real replicas on a Postgres cluster of our own: locks, poolers and roles."""

import signal
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection

import httpx2
import psycopg
import pytest

from tests.servers import (
    HYDROCOST,
    Server,
    environment,
    new_key,
    own_cluster,
    own_pooler,
    run_command,
    service,
    wait_for,
)
from tests.support import PLANT, add_projects, ok, refused, start_fit, synthetic_projects, upload

WAITING = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
OPEN = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
EXPIRED = (
    "INSERT INTO idempotent_replies VALUES ('loopback', %s, now() - interval '8 days', 'x', '{}')"
)


@pytest.fixture(scope="module")
def cluster():
    with own_cluster() as cluster:
        yield cluster


@pytest.fixture
def url(cluster):
    name = f"test_{uuid.uuid4().hex}"
    run(cluster.url, f"CREATE DATABASE {name}")
    return cluster.url.removesuffix("postgres") + name


def run(url, statement, *values):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement, values or None)
        return cursor.fetchone()[0] if cursor.description else None


def create(server, portfolio, key=None):
    headers = {"Idempotency-Key": key} if key else {}
    project = {"name": "new", "portfolio": portfolio}
    return server.client.post("/v1/projects", json=project, headers=headers)


@contextmanager
def import_under_way(server, url, pool):
    """A keyed import into p, which stays in its transaction until the block ends."""
    add_projects(server.client, [{}])
    with psycopg.connect(url) as holder:
        holder.execute("SELECT 1 FROM projects FOR UPDATE")
        headers = {"Idempotency-Key": "import"}
        importing = pool.submit(upload, server.client, "name\nlate\n", headers=headers)
        wait_for(lambda: run(url, WAITING))
        yield
        assert not importing.done()
    ok(importing.result(), 201)


def test_an_import_keeps_only_its_own_portfolios_writers_waiting(url):
    patient = service(url, database_connections=6, database_wait_seconds=120)
    hasty = service(url, database_connections=2, database_wait_seconds=1)
    with patient, hasty, ThreadPoolExecutor(46) as pool:
        for key in ("old", "reused"):
            run(url, EXPIRED, key)
        with import_under_way(patient, url, pool):
            creates = [pool.submit(create, patient, "p") for _ in range(45)]
            refused(create(hasty, "p"), "busy", status=503, code="database_busy")
            for path in ("/readyz", "/", "/v1/projects", "/v1/models"):
                assert patient.client.get(path).status_code == 200
            ok(patient.client.post("/v1/estimates", json={"project": PLANT}))
            for server, key in ((patient, "a"), (hasty, "b"), (hasty, "reused")):
                ok(create(server, "other", key), 201)
            assert not any(waiting.done() for waiting in creates)
            assert run(url, OPEN) <= (6 + 3) + (2 + 3) + 2
        assert [waiting.result().status_code for waiting in creates] == [201] * 45


def test_through_pgbouncer_in_transaction_mode(cluster, url):
    with own_pooler(cluster, url.rsplit("/", 1)[1]) as (pooled, _), service(pooled) as server:
        with ThreadPoolExecutor(8) as pool:
            replies = pool.map(lambda n: create(server, f"q{n % 4}", f"k{n}"), range(200))
            assert [reply.status_code for reply in replies] == [201] * 200
        add_projects(server.client, synthetic_projects(12))
        path = start_fit(server.client, terms=[]).headers["location"]
        wait_for(lambda: server.client.get(path).json()["status"] == "succeeded")
        assert '"level":"error"' not in server.log


def test_a_database_that_stops_answering_is_an_outage_and_keeps_nobody_waiting(cluster, url):
    def estimate(server, **headers):
        body = {"project": PLANT}
        return server.client.post("/v1/estimates", json=body, headers=headers, timeout=30)

    with own_pooler(cluster, url.rsplit("/", 1)[1]) as (pooled, pooler), service(pooled) as server:
        pooler.send_signal(signal.SIGSTOP)
        refused(server.client.get("/readyz", timeout=30), "does not answer", status=503)
        ok(estimate(server))
        for reply in (server.client.get("/v1/projects", timeout=30), create(server, "p")):
            refused(reply, status=503, code="database_unavailable")
        pooler.send_signal(signal.SIGCONT)
        wait_for(lambda: server.client.get("/v1/projects").status_code == 200)
        key = new_key(url, "estimate")
        pooler.send_signal(signal.SIGSTOP)
        wait_for(lambda: estimate(server, **key).status_code == 503)
        refused(estimate(server), status=503)
        pooler.send_signal(signal.SIGCONT)
        wait_for(lambda: estimate(server, **key).status_code == 200)
        assert '"level":"error"' not in server.log


def test_the_service_starts_and_stops_while_the_database_keeps_it_waiting(url):
    run_command(url, "db", "upgrade")
    with psycopg.connect(url) as holder:
        holder.execute("LOCK TABLE alembic_version")
        with Server([*HYDROCOST, "serve", "--port"], environment(url), ready="/healthz") as server:
            refused(server.client.get("/v1/projects"), "does not answer", status=503)
            server.process.terminate()
            server.process.wait(20)


def test_an_upload_whose_client_left_while_it_waited_is_not_stored(url):
    """Whether the server still reads from the socket depends on the size of the body's last piece."""
    sizes = (10, *range(6_000, 30_000, 4_000))

    def waiting(server, rows):
        table = "name\n" + "".join(f"Made-up {n}\n" for n in range(rows))
        form = httpx2.Request(
            "POST", server.url, data={"portfolio": "left"}, files={"file": table.encode()}
        )
        connection = HTTPConnection("127.0.0.1", server.port)
        connection.request("POST", "/v1/imports", form.read(), form.headers)
        time.sleep(0.1)
        return connection

    with service(url, max_heavy_requests=1) as server, ThreadPoolExecutor(1) as pool:
        with import_under_way(server, url, pool):
            for connection in [waiting(server, rows) for rows in sizes]:
                connection.close()
            ok(server.client.get("/v1/portfolios"))
        wait_for(lambda: server.log.count('"route":"/v1/imports"') == 2 + len(sizes))
        assert ok(server.client.get("/v1/projects"))["total"] == 2


def test_an_import_that_names_more_portfolios_than_postgres_has_locks(url):
    table = "name,portfolio\n" + "".join(f"a,p{n}\n" for n in range(20_000))
    with service(url) as server:
        assert ok(upload(server.client, table, portfolio=None), 201)["created"] == 20_000


def test_a_job_says_why_the_queue_cannot_start_and_leaves_it_empty_and_idle(url):
    role = f"role_{uuid.uuid4().hex}"
    run(url, f"CREATE ROLE {role} LOGIN; GRANT ALL ON SCHEMA public TO {role}")
    with service(url.replace("//postgres@", f"//{role}@")) as server:
        client = server.client
        add_projects(client, synthetic_projects(12))
        path, other = (start_fit(client, terms=[]).headers["location"] for _ in range(2))
        message = wait_for(lambda: client.get(path).json()["message"])
        assert "permission denied" in message
        assert "schema dbos" in message
        run(url, f"CREATE SCHEMA dbos AUTHORIZATION {role}")
        wait_for(lambda: client.get(path).json()["status"] == "running")
        assert client.delete(other).status_code == 204
        wait_for(lambda: client.get(path).json()["status"] == "succeeded")
        assert server.log.count('"level":"error"') == 1
        assert '"stack"' not in server.log
        wait_for(lambda: run(url, "SELECT count(*) FROM dbos.workflow_status") == 0)

        def queue_is_quiet():
            """Over a second, the service has asked only for its keys and its jobs."""
            since = run(url, "SELECT now()")
            time.sleep(1)
            asked = "SELECT count(*) FROM pg_stat_activity WHERE usename = %s AND query_start > %s"
            return not run(url, asked + " AND query !~ 'FROM (api_keys|jobs)'", role, since)

        wait_for(queue_is_quiet, 30)
