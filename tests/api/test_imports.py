import io
from collections import Counter

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from app.domain.errors import Unavailable
from tests.support import codes, csv_rows, money, ok, refused, stored, upload

MIXED = "id,name,capacity_mw\n1,Good,2\n\n2,Bad,two\n3,Pump,-1\n1,Again,3\n,,4\n4,Also good,5\n"


def test_good_rows_are_stored_and_the_rest_explained(store):
    report = ok(upload(store, MIXED), 201)
    assert report["created"] == 2
    assert [(row["row"], row["column"]) for row in report["skipped"]] == [
        (4, "capacity_mw"), (5, "capacity_mw"), (6, "id"), (7, "name"),
    ]  # fmt: skip
    assert '"two" is not a number' in report["skipped"][0]["message"]
    assert [project["name"] for project in stored(store)] == ["Good", "Also good"]


def test_strict_and_dry_run_store_nothing(store):
    refused(upload(store, MIXED, strict=True), "row 4", field="row 5, capacity_mw")
    assert ok(upload(store, MIXED, dry_run=True), 201)["created"] == 2
    assert stored(store) == []


def test_rows_match_on_their_id_and_keep_what_the_file_leaves_out(store):
    ok(upload(store, "id,name,capacity_mw,gross_head_m\n1,A,2,100\n2,B,3,\n"), 201)
    report = ok(upload(store, "id,capacity_mw,gross_head_m,note\n1,2.5,,new\n2,3,,\n3,1,,\n"), 201)
    assert (report["created"], report["updated"], report["unchanged"]) == (1, 2, 1)
    assert stored(store)[0] == {
        "external_id": "1", "name": "A", "capacity_mw": 2.5, "gross_head_m": 100,
        "attributes": {"note": "new"},
    }  # fmt: skip


def test_without_ids_rows_match_whole_and_never_by_name(store):
    table = "name,capacity_mw\nTwin,2\nTwin,3\n"
    assert ok(upload(store, table), 201)["created"] == 2
    edited = ok(store.get("/v1/projects"))["items"][0]["id"]
    ok(store.patch(f"/v1/projects/{edited}", json={"status": "seen"}))
    again = ok(upload(store, table + "Twin,4\nTwin,4\n"), 201)
    assert (again["created"], again["updated"], len(again["skipped"])) == (1, 2, 1)
    assert [project.get("status") for project in stored(store)] == ["seen", None, None]


def test_the_reported_columns_can_be_sent_back(client):
    table = "Navn;Effekt (kW);Notat\nA;1500;x\n"
    columns = ok(upload(client, table, dry_run=True), 201)["columns"]
    ok(upload(client, table, columns=columns | {"Notat": None}), 201)
    assert stored(client) == [{"name": "A", "capacity_mw": 1.5}]


def test_a_retried_import_gets_the_first_report(client):
    headers = {"Idempotency-Key": "k"}
    first = ok(upload(client, MIXED, headers=headers), 201)
    assert ok(upload(client, MIXED, headers=headers), 201) == first
    refused(upload(client, MIXED + "5,More,1\n", headers=headers), status=409)


TEXTS = st.one_of(
    st.sampled_from(
        ["=1+1", "<b>x</b>", "'=1", "'a", "-5", "@x", "007", "1.0", "TRUE", "1,5", "n/a", "Total",
         "2020-01-02", "01.02.2020", 'a "b", c;d', "a\r\nb", "_x000D_", "# 1", "1e5", "MW"]
    ),
    st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8),
)  # fmt: skip
SIZES = st.floats(1e-6, 1e9)
PROJECTS = st.fixed_dictionaries(
    {"name": TEXTS},
    optional={
        "county": TEXTS,
        "capacity_mw": SIZES,
        "tunnel_length_m": st.just(0) | SIZES,
        "country": st.sampled_from(["NO", "NA"]),
        "commissioned_on": st.dates().map(str),
        "construction_year": st.integers(1800, 2200),
        "budget": st.builds(money, SIZES, st.integers(1990, 2030), st.sampled_from(["NOK", "EUR"])),
        "dams": st.lists(
            st.fixed_dictionaries({"height_m": SIZES, "length_m": SIZES}), min_size=1, max_size=2
        ),
        "attributes": st.dictionaries(
            st.sampled_from(["name", "=x", "Kind (MW)", "a.b"]),
            TEXTS | st.booleans() | st.integers(-5, 5000) | st.floats(-1e9, 1e9),
        ),
    },
)


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
@given(projects=st.lists(PROJECTS, min_size=1, max_size=3, unique_by=lambda one: one["name"]))
def test_an_export_imports_back_unchanged(client, form, projects):
    for name in ("p", "copy"):
        client.delete(f"/v1/portfolios/{name}")
    for project in projects:
        ok(client.post("/v1/projects", json=project | {"portfolio": "p"}), 201)
    export = client.get(f"/v1/projects?portfolio=p&format={form}").content
    ok(upload(client, export, portfolio="copy", strict=True), 201)
    assert stored(client, "copy") == stored(client)
    assert ok(upload(client, export, portfolio=None), 201)["unchanged"] == len(projects)


def test_a_formula_stays_text_in_a_spreadsheet(client):
    ok(client.post("/v1/projects", json={"name": "=1+1", "portfolio": "p", "capacity_mw": 2}), 201)
    assert csv_rows(client.get("/v1/projects?format=csv").text)[0]["name"] == "'=1+1"
    for export in (
        client.get("/v1/projects?format=xlsx"),
        client.post("/v1/estimates/batch?format=xlsx", json={"portfolio": "p"}),
    ):
        cell = openpyxl.load_workbook(io.BytesIO(export.content)).active["A2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("file", "created", "skipped", "capacity_mw", "small"),
    [
        ("nve-plants-2022.csv", 1754, 34, 33_648.76, 836),
        ("nve-plants-2025.xlsx", 1818, 33, 34_090.58, 900),
    ],
)
def test_the_regulators_plant_list(store, shared, file, created, skipped, capacity_mw, small):
    report = ok(upload(store, shared / file), 201)
    assert (report["created"], len(report["skipped"])) == (created, skipped)
    assert all("capacity" in row["message"] for row in report["skipped"])
    assert ok(store.get("/v1/portfolios"))["items"][0]["capacity_mw"] == approx(
        capacity_mw, abs=0.005
    )
    batch = ok(store.post("/v1/estimates/batch", json={"portfolio": "p", "price_year": 2025}))
    outcomes = Counter(
        result["error"]["code"] if result["error"] else result["estimate"]["price_year"]
        for result in batch["results"]
    )
    assert outcomes == {2025: small, "outside_model_scope": created - small}
    assert ok(upload(store, shared / file), 201)["unchanged"] == created


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_the_regulators_list_survives_an_export(client, shared, form):
    ok(upload(client, shared / "nve-plants-2022.csv"), 201)
    export = client.get(f"/v1/projects?format={form}").content
    assert ok(upload(client, export), 201)["unchanged"] == 1754


def test_the_report_groups_its_reasons_and_names_a_remedy(client):
    table = "name;capacity_mw\nA;1,250\nB;2,500\nC;two\nD;3,125\nE;three\nF;4\n"
    report = ok(upload(client, table), 201)
    assert [
        (one["count"], one["rows"], one["values"], one["option"]) for one in report["reasons"]
    ] == [
        (3, [2, 3, 5], ["1,250", "2,500", "3,125"], "decimal_mark"),
        (2, [4, 6], ["two", "three"], None),
    ]
    assert report["remedy"] == {"option": "decimal_mark", "rows": 3}
    assert ok(upload(client, table, decimal_mark=","), 201)["created"] == 3


def test_strict_refuses_a_cell_that_would_be_left_unknown(client):
    refused(upload(client, "name,gross_head_m\nA,40-60\n", strict=True), "40-60")


def test_a_dry_run_shows_values_as_read_and_as_converted(client):
    table = "Navn;Effekt (kW);Budsjett (MNOK);Prisår;Byggestart;Vernet\nA;1 500;30,5;2012;25.03.2015;ja\n"
    samples = ok(upload(client, table + "B;x;;;;\n", dry_run=True), 201)["samples"]
    assert [tuple(sample["values"][0].values())[1:] for sample in samples] == [
        ("A", "A", None),
        ("1 500", 1.5, "MW"),
        ("30,5", 30.5e6, "NOK 2012"),
        ("2012", 2012, None),
        ("25.03.2015", "2015-03-25", None),
        ("ja", True, None),
    ]
    assert samples[1]["values"][1] == {"row": 3, "read": "x", "converted": None, "unit": None}


def test_an_import_can_replace_its_portfolio(store):
    ok(upload(store, "id,name,capacity_mw,note\n1,A,2,x\n2,B,3,\n3,C,4,\n"), 201)
    ok(upload(store, "name\nOther\n", portfolio="q"), 201)
    first = ok(store.get("/v1/projects"))["items"][0]["id"]
    table = "id,name,capacity_mw\n1,A,2\n3,C,four\n4,D,5\n"
    for dry_run in (True, False):
        assert len(stored(store)) == 3
        report = ok(upload(store, table, replace=True, dry_run=dry_run), 201)
        assert (report["created"], report["updated"], report["deleted"]) == (1, 1, 1)
    assert [tuple(one.values()) for one in stored(store)] == [
        ("A", "1", 2),
        ("C", "3", 4),
        ("D", "4", 5),
    ]
    assert codes(report) == ["kept_unreplaced"]
    assert (ok(store.get(f"/v1/projects/{first}"))["revision"], len(stored(store, "q"))) == (2, 1)


def test_a_replacement_that_fails_loses_nothing(store, monkeypatch):
    ok(upload(store, "name,capacity_mw\nA,2\n"), 201)
    for table, more in (("B,two\n", {}), ("B,2\nA,2,5\n", {}), ("B,2\nC,x\n", {"strict": True})):
        refused(
            upload(store, f"name,capacity_mw\n{table}", replace=True, **more),
            code="unreadable_rows",
        )
    refused(upload(store, "name,portfolio\nB,p\n", replace=True, portfolio=None), field="portfolio")

    def fail(*_):
        raise Unavailable("The disk is full.")

    monkeypatch.setattr("app.store.projects.insert", fail)
    refused(upload(store, "name,capacity_mw\nB,2\n", replace=True), status=503)
    assert stored(store) == [{"name": "A", "capacity_mw": 2}]


def test_new_rows_with_stored_names_are_warned_of(client):
    ok(upload(client, "name,capacity_mw\nA,2\nB,3\n"), 201)
    edited = "name,capacity_mw\na,2.5\nB,3.5\n"
    assert codes(ok(upload(client, edited, dry_run=True), 201)) == ["names_already_stored"]
    assert codes(ok(upload(client, edited + "C,1\nD,1\n", dry_run=True), 201)) == []
    assert codes(ok(upload(client, edited, replace=True), 201)) == []
    assert [project["capacity_mw"] for project in stored(client)] == [2.5, 3.5]


def test_mapping_a_column_in_a_second_import_makes_no_duplicates(client):
    ok(upload(client, "name,Size\nA,1500\nB,2500\n"), 201)
    report = ok(
        upload(client, "name,Size\nA,1500\nB,2600\n", columns={"Size": "capacity_mw [kW]"}), 201
    )
    assert (report["updated"], report["created"]) == (1, 1)
    assert stored(client)[0] == {"name": "A", "capacity_mw": 1.5}


def test_a_technology_is_read_in_any_letter_case(client):
    ok(upload(client, "name,capacity_mw,technology\nA,5,Other\nB,5,OTHER\nC,5,Wind\n"), 201)
    assert [one["technology"] for one in stored(client)] == ["other", "other", "wind"]
