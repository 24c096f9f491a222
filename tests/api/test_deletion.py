"""Deleting models, indices, price models and cost bases."""

from pathlib import Path
from typing import get_args

import pytest
import sqlalchemy as sa
from pydantic import BaseModel

from app.domain.catalog import NEEDS
from app.domain.schema import REFERENCE_PATTERN
from app.services import idempotency
from app.services.catalog import Catalog
from app.store import backup
from app.store.tables import idempotent_replies, metadata
from tests.support import (
    PLANT,
    add_projects,
    finish,
    fit,
    money,
    ok,
    refused,
    serving,
    start_fit,
    synthetic_projects,
    upload,
)

BASES = "/v1/pumped-storage/cost-bases"
SERIES = {"name": "own", "values": {"2010": 100, "2015": 110}}
PUBLISHED = {
    "/v1/models": "norway-total/versions/1/artifact",
    "/v1/indices": "norway-cpi/versions/1",
    "/v1/price-models": "nordic-2004/versions/1",
    BASES: "cortines-2013/versions/1",
}
catalogs = pytest.mark.parametrize("path", PUBLISHED)


def add(client, path, name="own", headers=None, **changes):
    """Stores a copy of a published document."""
    document = ok(client.get(f"{path}/{PUBLISHED[path]}")) | {"name": name, "content_hash": None}
    target = f"{path}/{name}/artifacts" if path == "/v1/models" else path
    return client.post(target, json=document | changes, headers=headers)


def delete(client, path):
    reply = client.delete(path)
    assert reply.status_code == 204, reply.text


@catalogs
def test_a_deleted_number_is_gone_from_every_replica_and_never_used_again(
    store, database_url, path
):
    assert [ok(add(store, path), 201)["version"] for _ in range(2)] == [1, 2]
    with serving(database_url) as other:
        ok(other.get(f"{path}/own/versions/2"))
        delete(store, f"{path}/own/versions/2")
        refused(other.get(f"{path}/own/versions/2"), "deleted", status=404)
        assert ok(other.get(f"{path}/own/versions/latest"))["version"] == 1
    refused(store.delete(f"{path}/own/versions/2"), status=404)
    assert ok(add(store, path), 201)["version"] == 3
    assert ok(store.get(f"{path}/own"))["versions"] == [1, 3]
    delete(store, f"{path}/own")
    for reply in (store.get(f"{path}/own"), store.delete(f"{path}/own")):
        refused(reply, status=404)
    assert ok(add(store, path), 201)["version"] == 4


@catalogs
def test_what_cannot_be_deleted(client, path):
    published = f"{path}/{PUBLISHED[path].split('/')[0]}"
    for target in (published, f"{published}/versions/1"):
        refused(client.delete(target), "ships with", status=409)
    for _ in range(2):
        add(client, path)
    ok(client.put(f"{path}/own/aliases/live", json={"version": 1}))
    for target in ("own", "own/versions/1"):
        refused(client.delete(f"{path}/{target}"), "own@live", status=409, code="in_use")
    refused(client.delete(f"{path}/own/versions/latest"), field="version")
    refused(client.delete(f"{path}/own/versions/{'9' * 64}"), status=404)
    assert ok(client.get(f"{path}/own"))["versions"] == [1, 2]
    delete(client, f"{path}/own/aliases/live")
    delete(client, f"{path}/own")


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("/v1/models", {"index": "own"}),
        ("/v1/indices", {"continued_by": "own"}),
        (BASES, {"indices": {"electrical": "own"}}),
    ],
)
def test_an_index_stays_while_a_document_needs_it(client, path, changes):
    ok(client.post("/v1/indices", json=SERIES), 201)
    ok(add(client, path, "user", **changes), 201)
    ok(client.post("/v1/indices", json=SERIES), 201)
    refused(client.delete("/v1/indices/own"), "user@1", status=409, code="in_use")
    delete(client, "/v1/indices/own/versions/2")
    delete(client, f"{path}/user")
    delete(client, "/v1/indices/own")


def test_a_version_that_only_its_own_name_needs_goes_with_the_name(client):
    for more in ({}, {"continued_by": "own"}):
        ok(client.post("/v1/indices", json=SERIES | more), 201)
    refused(client.delete("/v1/indices/own/versions/1"), "own@2", status=409)
    delete(client, "/v1/indices/own")


def test_a_document_is_not_stored_once_what_it_needs_has_gone(client):
    ok(client.post("/v1/indices", json=SERIES), 201)
    models = client.app.state.context.models
    made_meanwhile = models.get("norway-total").model_copy(update={"index": "own@1"})
    delete(client, "/v1/indices/own")
    with pytest.raises(Exception, match="own@1 was deleted"):
        models.add("late", made_meanwhile)


def references(annotation, path=()):
    if getattr(annotation, "pattern", None) == REFERENCE_PATTERN:
        yield ".".join(path)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from references(field.rebuild_annotation(), (*path, name))
    else:
        for part in get_args(annotation):
            yield from references(part, path)


def test_every_field_that_names_a_document_is_listed_as_a_need(api):
    found = {}
    for catalog in vars(api.app.state.context).values():
        if isinstance(catalog, Catalog):
            found[catalog.kind] = set(references(type(catalog.get(min(catalog.published)))))
    assert found == {kind: set(fields) for kind, fields in NEEDS.items()}


def everything_stored(client, database_url):
    if database_url.startswith("sqlite"):
        files = Path(database_url.removeprefix("sqlite:///")).parent.glob("store.db*")
        return str([file.read_bytes() for file in files])
    with client.app.state.context.database.read() as connection:
        return str([connection.execute(sa.select(t)).all() for t in metadata.sorted_tables])


def test_no_copy_of_confidential_rows_is_left(store, database_url):
    rows = synthetic_projects(12)
    add_projects(store, [one | {"name": f"Secret {n}"} for n, one in enumerate(rows)])
    single = {"name": "Secret too", "portfolio": "p", "actual_cost": money(31_415_926)}
    key = {"Idempotency-Key": "k"}
    first = ok(store.post("/v1/projects", json=single, headers=key), 201)
    fit(store, terms=["log(capacity_mw)"], exclude=["Secret 0"])
    start_fit(store, terms=[], exclude=["Secret 1"])
    add_projects(store, rows, "open")
    fit(store, "own-2", portfolio="open", terms=[])
    delete(store, "/v1/portfolios/p")
    assert "Secret" in everything_stored(store, database_url)
    delete(store, "/v1/models/own")
    left = everything_stored(store, database_url)
    assert ("Secret" in left, "31415926" in left) == (False, False)
    refused(store.get("/v1/models/own/versions/1/diagnostics"), status=404)
    refused(store.post("/v1/estimates", json={"model": "own@1", "project": PLANT}), status=404)
    assert ok(store.get("/v1/jobs"))["total"] == 1
    assert ok(store.post("/v1/projects", json=single, headers=key), 201) == first
    assert ok(store.get("/v1/projects?portfolio=p"))["total"] == 0


def test_a_keyed_imports_report_goes_with_its_portfolio(store, database_url):
    def send(portfolio):
        table, key = "name,capacity_mw\nA,4\nB,about 7177\nC,5\n", {"Idempotency-Key": portfolio[0]}
        return upload(store, table, headers=key, portfolio=portfolio)

    first, _ = (ok(send(name), 201) for name in ('sør "2"', "p"))
    delete(store, "/v1/portfolios/p")
    refused(send("p"), "deleted", status=404)
    assert ok(send('sør "2"'), 201) == first
    assert "about 7177" in everything_stored(store, database_url)
    delete(store, '/v1/portfolios/sør "2"')
    assert "about 7177" not in everything_stored(store, database_url)


def test_a_keyed_dry_run_leaves_nothing(store, database_url):
    sent = {"headers": {"Idempotency-Key": "k"}, "dry_run": True}
    assert "Secret" in str(ok(upload(store, "name,capacity_mw\nSecret,4\n", **sent), 201))
    assert "Secret" not in everything_stored(store, database_url)


def test_a_row_that_is_deleted_during_a_backup_leaves_sqlites_log(
    sqlite_url, tmp_path, monkeypatch
):
    with serving(sqlite_url) as client:
        add_projects(client, [{"name": "Secret"}])
        reflected = backup._reflected

        def deleting_meanwhile(connection):
            tables = reflected(connection)
            delete(client, "/v1/portfolios/p")
            assert "Secret" in everything_stored(client, sqlite_url)
            return tables

        monkeypatch.setattr(backup, "_reflected", deleting_meanwhile)
        backup.back_up(client.app.state.context.database, tmp_path / "backup.zip")
        assert "Secret" not in everything_stored(client, sqlite_url)


def test_deleting_a_version_takes_only_its_own_job(client):
    add_projects(client, synthetic_projects(12))
    for _ in range(2):
        fit(client, terms=[])
    delete(client, "/v1/models/own/versions/1")
    (job,) = ok(client.get("/v1/jobs"))["items"]
    assert ok(client.get(f"/v1/jobs/{job['id']}"))["result"]["version"] == 2


@catalogs
def test_a_retry_neither_shows_nor_stores_what_was_deleted(client, path):
    first, second = ({"Idempotency-Key": key} for key in "ab")
    for headers in (first, second):
        ok(add(client, path, headers=headers), 201)
    delete(client, f"{path}/own/versions/1")
    refused(add(client, path, headers=first), "deleted", status=404, field="Idempotency-Key")
    assert ok(add(client, path, headers=second), 201)["version"] == 2
    assert ok(client.get(f"{path}/own"))["versions"] == [2]


def test_a_name_whose_first_fit_is_not_done_is_deleted_with_that_fit(store):
    add_projects(store, synthetic_projects(12))
    other = ok(start_fit(store, "own-2", terms=[]), 202)
    ok(start_fit(store, terms=[]), 202)
    refused(store.delete("/v1/models/own/versions/1"), status=404)
    delete(store, "/v1/models/own")
    assert [job["id"] for job in ok(store.get("/v1/jobs"))["items"]] == [other["id"]]
    refused(store.delete("/v1/models/own"), status=404)


@pytest.mark.parametrize("target", ["models/own", "models/own/versions/1", "jobs/{job}"])
def test_a_retried_fit_is_not_said_to_be_queued_once_it_is_deleted(client, target):
    add_projects(client, synthetic_projects(12))
    sent = {"json": {"portfolio": "p", "terms": []}, "headers": {"Idempotency-Key": "k"}}
    accepted = client.post("/v1/models/own/versions", **sent)
    finish(client, accepted)
    delete(client, "/v1/" + target.format(job=accepted.json()["id"]))
    refused(client.post("/v1/models/own/versions", **sent), "deleted", status=404)
    assert ok(client.get("/v1/jobs"))["total"] == 0


def test_a_project_that_the_first_release_kept_under_a_key_leaves_no_copy(store, database_url):
    project = PLANT | {"name": "Secret", "portfolio": "p"}
    sent = {"json": project, "headers": {"Idempotency-Key": "k"}}
    first = store.post("/v1/projects", **sent)
    context = store.app.state.context
    with context.database.write() as connection:  # That release kept the reply as it was sent.
        connection.execute(idempotent_replies.update().values(reply=first.text))
    idempotency.forget_whole_projects(context)
    assert ok(store.post("/v1/projects", **sent), 201) == first.json()
    delete(store, "/v1/portfolios/p")
    assert "Secret" not in everything_stored(store, database_url)


def test_a_records_kept_reply_goes_with_it(store, database_url):
    request = {"project": PLANT | {"name": "Secret"}, "save": True}

    def save(key):
        return store.post("/v1/assessments", json=request, headers={"Idempotency-Key": key})

    first, second = (ok(save(key), 201)["id"] for key in "ab")
    delete(store, f"/v1/assessments/{first}")
    refused(save("a"), "deleted", status=404)
    assert ok(save("b"), 201)["id"] == second
    delete(store, f"/v1/assessments/{second}")
    assert "Secret" not in everything_stored(store, database_url)
