"""Heavy requests, large bodies and waiting writers."""

import asyncio
import json
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest
import sqlalchemy as sa
from fastapi import Request
from fastapi.responses import StreamingResponse
from hypothesis import given, settings
from hypothesis import strategies as st
from starlette.requests import ClientDisconnect

from app.api import bodies, load
from app.api.parameters import Upload
from app.domain.costing.artifact import Artifact
from app.domain.costing.estimate import BatchRequest
from app.domain.errors import DatabaseSilent, InvalidInput
from app.domain.first_errors import _validator, validated_briefly
from app.domain.invalid import validated
from app.services import screenings
from app.store.tables import idempotent_replies, now
from tests.servers import wait_for
from tests.support import PLANT, add_projects, ok, refused, serving

BATCH, JSON = "/v1/estimates/batch", {"Content-Type": "application/json"}
SCREENED = [PLANT | {"annual_production_gwh": 13}]


@pytest.fixture
def calculating(monkeypatch):
    """Screenings count themselves in, and then wait in their calculation until they are let go."""
    entered, go, screen = threading.Semaphore(0), threading.Event(), screenings.screen

    def held(*arguments, **options):
        entered.release()
        assert go.wait(60)
        return screen(*arguments, **options)

    monkeypatch.setattr(screenings, "screen", held)
    yield lambda: entered.acquire(timeout=60), go.set
    go.set()


def screen(client, **headers):
    return client.post("/v1/screenings", json={"portfolio": "p"}, headers=headers)


def padded(body, size=bodies.SMALL_BYTES):
    return json.dumps(body).encode() + b" " * size


def test_heavy_requests_are_bounded_and_light_ones_are_not(sqlite_url, calculating):
    has_begun, let_go = calculating
    one_place = {"max_heavy_requests": 1, "heavy_wait_seconds": 0.05}
    with serving(sqlite_url, **one_place) as client, ThreadPoolExecutor(1) as pool:
        add_projects(client, SCREENED)
        first = pool.submit(screen, client)
        assert has_begun()
        for reply in (
            screen(client),
            client.post(BATCH, json={"portfolio": "p"}),
            client.get("/v1/projects?format=csv"),
            client.get("/v1/projects?limit=5000"),
            client.post("/v1/estimates", content=padded({"project": PLANT}), headers=JSON),
        ):
            refused(reply, "HYDROCOST_MAX_HEAVY_REQUESTS", status=503, code="busy")
            assert reply.headers["retry-after"] == "5"
        for path in ("/healthz", "/readyz", "/v1/projects"):
            ok(client.get(path))
        in_chunks = iter([padded({"project": PLANT}, 0)])
        ok(client.post("/v1/estimates", content=in_chunks, headers=JSON))
        ok(client.post("/v1/projects", json={"name": "a"}), 201)
        let_go()
        ok(first.result(), 201)
        for _ in range(2):  # Neither a refusal nor a streamed reply keeps the place.
            refused(client.post(BATCH, json={}))
            ok(client.post(BATCH, json={"portfolio": "p"}))


async def never(*_):
    await asyncio.Event().wait()


async def streamed():
    return StreamingResponse(iter([b"a"]))


def test_a_client_that_stops_reading_loses_its_place_once_another_wants_it(monkeypatch):
    monkeypatch.setattr(load, "STALLED_SECONDS", 0.01)
    places, request = load.Places(1, 20, "full"), Request({"type": "http"}, never)

    async def twice():
        reply = await places.run(request, streamed)
        stalled = asyncio.create_task(reply(request.scope, never, never))
        await asyncio.sleep(0.1)
        assert not stalled.done()
        await places.run(request, streamed)
        await stalled

    asyncio.run(twice())


def test_a_waiting_request_whose_client_has_left_is_not_started():
    places, there = load.Places(1, 20, "full"), Request({"type": "http"}, never)

    async def disconnect():
        return {"type": "http.disconnect"}

    async def nothing(_):
        pass

    async def in_turn():
        first = await places.run(there, streamed)
        left = asyncio.create_task(places.run(Request({"type": "http"}, disconnect), never))
        await asyncio.sleep(0)
        await first(there.scope, never, nothing)
        with pytest.raises(ClientDisconnect):
            await asyncio.wait_for(left, 20)
        await places.run(there, streamed)

    asyncio.run(in_turn())


def test_a_slow_build_of_the_openapi_document_is_no_outage(client, monkeypatch):
    monkeypatch.setattr(DatabaseSilent, "AFTER_SECONDS", 0)
    assert "/v1/estimates" in ok(client.get("/openapi.json"))["paths"]


def test_a_keyed_create_calculates_before_it_takes_any_lock(database_url, calculating):
    has_begun, let_go = calculating
    key = {"Idempotency-Key": "k"}
    with serving(database_url) as client, ThreadPoolExecutor(2) as pool:
        add_projects(client, SCREENED)
        both = [pool.submit(screen, client, **key) for _ in range(2)]
        assert has_begun()
        assert has_begun()
        ok(client.post("/v1/projects", json={"name": "unrelated"}), 201)
        let_go()
        first, second = (ok(reply.result(), 201) for reply in both)
        assert first == second == ok(screen(client, **key), 201)
        assert ok(client.get("/v1/screenings"))["total"] == 1


def test_expired_replies_are_deleted_apart_from_requests(store, database_url):
    database = store.app.state.context.database
    for key in ("old", "new"):
        ok(store.post("/v1/projects", json={"name": key}, headers={"Idempotency-Key": key}), 201)
    with database.write() as connection:
        aged = idempotent_replies.update().filter_by(key="old")
        connection.execute(aged.values(created_at=now() - timedelta(days=8)))

    def kept():
        with database.read() as connection:
            return connection.scalars(sa.select(idempotent_replies.c.key)).all()

    with serving(database_url):
        wait_for(lambda: kept() == ["new"], 20)


def test_a_locked_sqlite_store_is_busy_and_still_read(sqlite_url):
    with (
        serving(sqlite_url, database_wait_seconds=0.2) as client,
        closing(sqlite3.connect(sqlite_url.removeprefix("sqlite:///"))) as other,
    ):
        other.execute("BEGIN IMMEDIATE")
        refused(client.post("/v1/projects", json={"name": "a"}), status=503, code="database_busy")
        ok(client.get("/readyz"))
        ok(client.get("/v1/projects"))
        other.rollback()
        ok(client.post("/v1/projects", json={"name": "a"}), 201)


@pytest.mark.parametrize("size", [bodies.SMALL_BYTES, bodies.AT_ONCE_BYTES])
def test_a_large_body_is_answered_as_a_small_one_is(api, size):
    faulty = [PLANT, {"capacity_mw": "4", "hed": 1}, PLANT, {"gross_head_m": float("nan")}, 3]
    for path, body in (
        (BATCH, {"projects": [PLANT | {"name": "Åsen 🌊"}, {}], "price_year": 2020}),
        (BATCH, {"projects": faulty, "level": 95}),
        (BATCH, []),
        ("/v1/estimates", {"project": PLANT}),
        ("/v1/estimates", {"project": faulty[1]}),
    ):
        small, large = (api.post(path, content=padded(body, n), headers=JSON) for n in (0, size))
        assert (large.status_code, large.json()) == (small.status_code, small.json())
    for text in (b"{", b'{"\xff": 1}', b'{"project": {"name": "\\ud800"}}', b'{"\\ud800": 1}'):
        refused(api.post("/v1/estimates", content=text + b" " * size, headers=JSON))


def test_every_routes_example_is_the_same_request_when_it_is_large(api):
    """A large body is validated on a thread, and its model's validators then run once more."""
    schemas = {
        route.body_field.field_info.annotation
        for route in api.app.routes
        if getattr(route, "body_field", None)
    }
    assert BatchRequest in schemas
    for schema in (schema for schema in schemas if not issubclass(schema, Upload)):
        example = schema.model_config["json_schema_extra"]["examples"][0]
        twice = schema.model_validate(validated_briefly(schema, example))
        assert twice.model_dump(exclude_unset=True) == validated(schema, example).model_dump(
            exclude_unset=True
        )


@settings(max_examples=20)
@given(st.sets(st.integers(0, 2499), max_size=60))
def test_the_first_errors_are_those_of_a_full_validation(bad):
    fields = {"projects": [{"capacity_mw": "4"} if n in bad else {} for n in range(2500)]}

    def outcome(validate):
        try:
            return len(validate(BatchRequest, fields).projects)
        except InvalidInput as error:
            return error.errors

    assert outcome(validated_briefly) == outcome(validated)


@pytest.mark.parametrize(
    ("schema", "fields"),
    [
        (BatchRequest, {"projects": [{"capacity_mw": "4"}] * 5000}),
        (BatchRequest, {"projects": [{"attributes": {str(n): [] for n in range(5000)}}]}),
        (BatchRequest, {"projects": [dict.fromkeys(map(str, range(5000)))]}),
        (Artifact, {"errors": {"covariance": [["1"] * 100] * 100}}),
    ],
    ids=["rows", "attributes", "unknown fields", "nested lists"],
)
def test_no_shape_of_body_gathers_errors_without_bound(schema, fields):
    with pytest.raises(ValueError, match="validation error") as caught:
        _validator(schema).validate_python(fields)
    assert caught.value.error_count() < 200


@pytest.mark.parametrize("tag", ["", " ", ",", '""', '"*"'])
def test_an_if_match_that_names_no_revision_changes_nothing(client, tag):
    made = client.post("/v1/projects", json={"name": "a"})
    path, headers = made.headers["location"], {"If-Match": tag}
    for method in ("PUT", "PATCH", "DELETE"):
        reply = client.request(method, path, json={"name": "b"}, headers=headers)
        refused(reply, status=412, field="If-Match")
    assert ok(client.get(path)) == made.json()
