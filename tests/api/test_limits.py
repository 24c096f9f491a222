import io
import json

import numpy as np
import pytest
import xlsxwriter
from openpyxl import Workbook

from tests.maps import LAYERS, add_layer, geotiff, random_reservoirs, zipped
from tests.support import (
    PLANT,
    add_projects,
    execute,
    ok,
    refused,
    serving,
    start_fit,
    synthetic_projects,
    upload,
    workbook,
)

JSON = {"Content-Type": "application/json"}
TABLE = [["name", "capacity_mw", "a", "b"], *([f"p{n}", 2, 1, 1] for n in range(5))]
CSV = "\n".join(",".join(map(str, row)) for row in TABLE)
OBJECTS = json.dumps([dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:]])


def in_chunks(client):
    return client.post("/v1/estimates", content=(b" " * 100 for _ in range(50)), headers=JSON)


@pytest.mark.parametrize(
    ("limit", "value", "status", "send"),
    [
        (
            "max_body_bytes",
            1000,
            413,
            lambda client: client.post("/v1/estimates/batch", json={"projects": [PLANT] * 20}),
        ),
        ("max_body_bytes", 1000, 413, in_chunks),
        ("max_body_bytes", 1000, 413, lambda client: upload(client, CSV * 50)),
        (
            "max_json_depth",
            32,
            422,
            lambda client: client.post("/v1/estimates", content="[" * 100_000, headers=JSON),
        ),
        ("max_json_depth", 32, 422, lambda client: upload(client, '{"a":' * 5000)),
        (
            "max_rows",
            4,
            422,
            lambda client: client.post("/v1/estimates/batch", json={"projects": [PLANT] * 5}),
        ),
        *(
            (limit, value, 422, lambda client, content=content: upload(client, content))
            for limit, value in (("max_rows", 4), ("max_columns", 3), ("max_cells", 20))
            for content in (CSV, OBJECTS, workbook(("Data", TABLE)))
        ),
        ("max_unpacked_bytes", 5000, 422, lambda client: upload(client, workbook(("Data", TABLE)))),
        (
            "max_unpacked_bytes",
            5000,
            422,
            lambda client: upload(client, zipped({"a.shp": bytes(10**6)}), LAYERS, kind="roads"),
        ),
        (
            "max_raster_cells",
            99,
            422,
            lambda client: upload(client, geotiff(np.ones((10, 10))), LAYERS, kind="terrain"),
        ),
        (
            "max_simulation_size",
            99,
            422,
            lambda client: client.post(
                "/v1/price-models/simulations", json={"price_model": "nordic-2004"}
            ),
        ),
    ],
)
def test_a_limit_is_named(sqlite_url, limit, value, status, send):
    with serving(sqlite_url, **{limit: value}) as client:
        refused(send(client), f"HYDROCOST_{limit.upper()}", f"{value:,}", status=status)
        assert ok(client.get("/v1/projects"))["total"] == 0


def test_what_is_just_inside_the_limits_passes(sqlite_url):
    with serving(sqlite_url, max_rows=5, max_columns=4, max_json_depth=3) as client:
        assert ok(upload(client, CSV), 201)["created"] == 5
        ok(
            client.post(
                "/v1/estimates/batch",
                json={"projects": [{"name": '[[{{\\"[', "capacity_mw": 2}] * 5},
            )
        )


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32"])
def test_another_encoding_is_not_taken_for_depth(api, encoding):
    body = json.dumps({"projects": [{"capacity_mw": 4, "name": 'a"[['}] * 40}).encode(encoding)
    reply = api.post(
        "/v1/estimates/batch", content=body, headers={"Content-Type": "application/json"}
    )
    refused(reply, encoding.upper(), code="invalid_json")


def test_one_far_cell_does_not_take_the_memory_of_all_before_it(client):
    book, output = Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "name", "far"
    book.save(output)
    refused(upload(client, output.getvalue()), code="limit_exceeded")


def test_a_shared_text_counts_once_for_each_cell(sqlite_url):
    with serving(sqlite_url, max_unpacked_bytes=200_000) as client:
        output = io.BytesIO()
        with xlsxwriter.Workbook(output) as book:
            book.add_worksheet().write_column(0, 0, ["name", *["long" * 2500] * 50])
        refused(upload(client, output.getvalue()), "HYDROCOST_MAX_UNPACKED_BYTES")


def test_terms_jobs_and_pairs(sqlite_url):
    with serving(sqlite_url, max_terms=1, max_queued_jobs=1, max_pairs=2) as client:
        add_projects(client, synthetic_projects(12))
        refused(start_fit(client, terms=["capacity_mw", "region"]), "HYDROCOST_MAX_TERMS")
        layer = add_layer(client, "reservoirs", random_reservoirs(5, 1, span_km=20))["id"]
        job = ok(client.post("/v1/pumped-storage/screenings", json={"reservoirs": layer}), 202)[
            "id"
        ]
        refused(start_fit(client, terms=[]), "HYDROCOST_MAX_QUEUED_JOBS", status=429)
        execute(client.app.state.context, job)
        assert "HYDROCOST_MAX_PAIRS" in ok(client.get(f"/v1/jobs/{job}"))["error"]["detail"]
        ok(start_fit(client, terms=[]), 202)
