"""What earlier releases stored must open whole, and give the answers that it gave then."""

import json
import shutil

import pytest
from pytest import approx

from app.domain.errors import HydrocostError
from app.services import maintenance
from app.services.context import Context
from app.settings import Settings
from tests.servers import run_command
from tests.support import ROOT, add_projects, execute, ok, serving

RELEASES = sorted((ROOT / "tests" / "store" / "released").iterdir())
PROSE = ("message", "reason", "detail")
releases = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def assert_holds(now, then):
    """A later release may add fields and reword messages."""
    if isinstance(then, dict):
        for name in then.keys() - PROSE:
            assert_holds(now[name], then[name])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (approx(then, rel=1e-9) if isinstance(then, float) else then)


def answers_of(release):
    return json.loads((release / "answers.json").read_text())


def assert_opens_whole(url, release):
    with serving(url) as client:
        for answer in answers_of(release):
            reply = client.request(
                "POST" if answer["body"] else "GET", f"/v1/{answer['path']}", json=answer["body"]
            )
            assert_holds(ok(reply), answer["reply"])
        (waiting,) = ok(client.get("/v1/jobs?status=queued"))["items"]
        execute(client.app.state.context, waiting["id"])
        assert ok(client.get("/v1/models/queued"))["versions"] == [1]
        assert add_projects(client, [{}], "new")["created"] == 1


@releases
def test_a_released_database_opens(release, tmp_path):
    assert_opens_whole(
        f"sqlite:///{shutil.copyfile(release / 'store.db', tmp_path / 'old.db')}", release
    )


@releases
def test_a_released_backup_restores(release, tmp_path):
    context = Context(Settings(database_url=f"sqlite:///{tmp_path}/new.db"))
    maintenance.restore(context, release / "backup.zip")
    with pytest.raises(HydrocostError, match="Restore into"):
        maintenance.restore(context, release / "backup.zip")
    assert_opens_whole(context.settings.database_url, release)


@releases
def test_released_artifacts_import_with_the_same_answers(release, client):
    series = {"name": "own", "values": {"2015": 100, "2016": 104}, "continued_by": "norway-cpi"}
    ok(client.post("/v1/indices", json=series), 201)
    for version, answer in enumerate(
        (one for one in answers_of(release) if one["path"] == "estimates"), 1
    ):
        artifact = json.loads((release / f"artifact-{version}.json").read_text())
        ok(client.post("/v1/models/own/artifacts", json=artifact), 201)
        request = answer["body"] | {"model": f"own@{version}"}
        assert_holds(ok(client.post("/v1/estimates", json=request)), answer["reply"])


def test_a_store_moves_from_sqlite_to_postgres_and_back(postgres_url, tmp_path):
    first = f"sqlite:///{shutil.copyfile(RELEASES[-1] / 'store.db', tmp_path / 'first.db')}"
    last = f"sqlite:///{tmp_path}/last.db"
    for number, (source, target) in enumerate(((first, postgres_url), (postgres_url, last))):
        for url, command in ((source, "backup"), (target, "restore")):
            run = run_command(url, "db", command, tmp_path / f"{number}.zip")
            assert run.returncode == 0, run.stderr
    for url in (postgres_url, last):
        assert_opens_whole(url, RELEASES[-1])


def test_a_damaged_backup_restores_nothing(sqlite_url, tmp_path):
    content = bytearray((RELEASES[-1] / "backup.zip").read_bytes())
    content[len(content) // 2] ^= 0xFF
    (tmp_path / "damaged.zip").write_bytes(content)
    with serving(sqlite_url) as client:
        with pytest.raises(HydrocostError, match="Nothing was restored"):
            maintenance.restore(client.app.state.context, tmp_path / "damaged.zip")
        assert (ok(client.get("/v1/projects"))["total"], ok(client.get("/v1/jobs"))["total"]) == (
            0,
            0,
        )
