"""A wrong path or URL gets a message, and a backup leaves the store as it is."""

import shutil
import threading

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.domain.errors import HydrocostError
from app.services.jobs import runner
from app.store import jobs
from app.store.database import SCHEMA_REVISION, Database
from tests.servers import run_command
from tests.support import ROOT, ok, refused, serving

FIRST_RELEASE = ROOT / "tests" / "store" / "released" / "0001"


def command(url, *arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)), env={"HYDROCOST_DATABASE_URL": url})


def assert_refused(result, words):
    assert isinstance(result.exception, HydrocostError), result
    assert words in result.exception.detail


def test_a_mistyped_path_makes_no_store(tmp_path, postgres_url):
    mistyped = f"sqlite:///{tmp_path}/mistyped/store.db"
    for url in (mistyped, postgres_url):
        assert_refused(command(url, "db", "backup", tmp_path / "store.zip"), "no store at")
        assert_refused(command(url, "keys", "revoke", "a"), "no store at")
        listed = command(url, "keys", "list")
        assert (listed.exit_code, "no store at" in listed.stderr) == (0, True)
        assert "schema none" in command(url, "db", "status").output
    assert list(tmp_path.iterdir()) == []


def test_a_mistyped_database_or_folder_is_named_as_such(tmp_path, postgres_url):
    backup = ("db", "backup", tmp_path / "missing" / "store.zip")
    assert_refused(command(f"{postgres_url}x", "db", "status"), "no such database")
    assert_refused(command(postgres_url, *backup), "no folder")


def test_an_option_that_sqlite_ignores_gets_one_line(sqlite_url):
    run = run_command(f"{sqlite_url}?timeot=5", "db", "status")
    assert (run.returncode, run.stderr.count("\n")) == (0, 1)
    assert "Did you mean timeout?" in run.stderr


def test_a_file_that_is_no_database(tmp_path):
    (tmp_path / "notes.txt").write_text("Some notes. " * 100)
    assert_refused(command(f"sqlite:///{tmp_path}/notes.txt", "db", "status"), "not a database")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("sslmod=require", "Did you mean sslmode?"),
        ("sslmode=requre", "invalid sslmode value"),
        ("connect_timeout=soon", "connect_timeout"),
        ("keepalives_idle=soon", "keepalives_idle"),
        ("port=default", "HYDROCOST_DATABASE_URL"),
    ],
)
def test_a_typo_in_the_urls_query(postgres_url, query, words):
    assert_refused(command(f"{postgres_url}?{query}", "db", "status"), words)


def test_serve_refuses_a_typo_with_no_traceback(sqlite_url):
    run = run_command(f"{sqlite_url}?timeout=long", "serve", "--port", 0, "--workers", 2)
    assert (run.returncode, run.stderr.count("\n")) == (1, 1)
    assert "HYDROCOST_DATABASE_URL" in run.stderr
    assert command(sqlite_url, "serve", "--root-path", "hydro").exit_code == 2


def test_a_database_that_refuses_is_not_called_lost(postgres_url):
    Database(postgres_url).upgrade()
    with serving(f"{postgres_url}?options=-cdefault_transaction_read_only%3Don") as client:
        reply = client.post("/v1/projects", json={"name": "a"})
        refused(reply, "read-only", status=503, code="database_refused")


def test_an_earlier_store_is_backed_up_as_it_is_and_restores_into_a_migrated_one(
    database_url, tmp_path
):
    earlier = f"sqlite:///{shutil.copyfile(FIRST_RELEASE / 'store.db', tmp_path / 'earlier.db')}"
    assert command(earlier, "db", "backup", tmp_path / "store.zip").exit_code == 0
    assert Database(earlier).revision() == "0001"
    with serving(database_url) as restored:
        assert command(database_url, "db", "restore", tmp_path / "store.zip").exit_code == 0
        assert_refused(command(database_url, "db", "restore", tmp_path / "store.zip"), "already")
        assert restored.app.state.context.database.revision() == SCHEMA_REVISION
        with serving(earlier) as original:
            for path in ("/v1/projects", "/v1/models", "/v1/jobs"):
                assert ok(restored.get(path)) == ok(original.get(path))


def test_a_table_that_is_gone_for_a_while_as_in_a_restore_is_a_503(store):
    def rename(old, new):
        with store.app.state.context.database.write() as connection:
            connection.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    rename("jobs", "away")
    refused(store.get("/v1/jobs"), "jobs", status=503, code="database_refused")
    rename("away", "jobs")
    ok(store.get("/v1/jobs"))


def test_the_job_runner_outlives_a_fault_that_it_cannot_even_report(sqlite_url, monkeypatch):
    looks = threading.Semaphore(0)

    def look(_):
        looks.release()
        raise RuntimeError

    monkeypatch.setattr(jobs, "unfinished", look)
    monkeypatch.setattr(jobs, "explain_wait", lambda *_: 1 / 0)
    for pause in ("RETRY_SECONDS", "POLL_SECONDS"):
        monkeypatch.setattr(runner, pause, 0.01)
    with serving(sqlite_url, run_jobs=True):
        assert all(looks.acquire(timeout=30) for _ in range(2))
