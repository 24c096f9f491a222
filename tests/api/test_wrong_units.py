"""A value in the wrong unit must not pass for a good project."""

import pytest
from pytest import approx

from tests.support import PLANT, add_projects, codes, ok, refused, upload

MARKET = {"current_price": 400, "drift": 0, "volatility": 0.2, "risk_free_rate": 0.04}
RIGHT = PLANT | {"annual_production_gwh": 13}
IN_MWH = PLANT | {"annual_production_gwh": 13_000}
FAULT = "4 MW cannot make 13,000 GWh"


@pytest.mark.parametrize("field", ["annual_production_gwh", "planned_production_gwh"])
def test_production_in_mwh_gives_no_cost_per_kwh_and_no_decision(api, field):
    project = PLANT | {field: 13_000}
    estimate = ok(api.post("/v1/estimates", json={"project": project}))
    assert estimate["median"] == approx(50.36e6, rel=1e-4)
    assert (estimate["cost_per_kwh"], codes(estimate)) == (None, ["impossible_production"])
    refused(api.post("/v1/triggers", json=MARKET | {"project": project}), FAULT)


def test_a_model_that_reads_production_refuses_an_impossible_one(api):
    request = {"project": PLANT | {"annual_production_gwh": 50}, "model": "norway-per-kwh"}
    refused(api.post("/v1/estimates", json=request), "4 MW cannot make 50 GWh")


def test_a_slightly_understated_capacity_is_no_wrong_unit(api):
    project = PLANT | {"annual_production_gwh": 4 * 9.129}
    assert codes(ok(api.post("/v1/estimates", json={"project": project}))) == []


def test_a_large_batch_tells_the_two_apart(api):
    batch = ok(api.post("/v1/estimates/batch", json={"projects": [RIGHT, IN_MWH] * 30}))
    found = [item["estimate"]["cost_per_kwh"] for item in batch["results"]]
    assert found == [approx(50.36 / 13, rel=1e-4), None] * 30


@pytest.mark.parametrize("more", [{}, {"market": MARKET}, {"market": MARKET, "rank_by": "npv"}])
def test_production_in_mwh_does_not_win_a_ranking(client, more):
    add_projects(client, [RIGHT, IN_MWH])
    screening = ok(client.post("/v1/screenings", json={"portfolio": "p"} | more), 201)
    assert [row["name"] for row in screening["rows"]] == ["p0"]
    assert screening["unranked"][0]["error"]["detail"].count(FAULT) == 1
    supply = ok(client.post("/v1/analyses/supply", json={"portfolio": "p"}))
    assert [row["name"] for row in supply["unpriced"]] == ["p1"]


def test_an_import_names_the_lines(client):
    table = "name,capacity_mw,annual_production_gwh\nA,4,13\nB,4,13000\n"
    (warning,) = ok(upload(client, table), 201)["warnings"]
    assert warning["code"] == "impossible_production"
    assert "line 3" in warning["message"]


def test_a_price_per_kwh_and_an_investment_in_millions_are_warned_of(api):
    plant = {"annual_production_gwh": 13, "discount_rate": 0.06, "lifetime_years": 40}

    def doubted(path, **request):
        warnings = ok(api.post(path, json=request))["warnings"]
        return [one["field"] for one in warnings if one["code"] == "amount_is_small"]

    assert doubted("/v1/appraisals", **plant, investment=5e7, price=450) == []
    assert doubted("/v1/appraisals", **plant, investment=50, price=0.45) == ["investment", "price"]
    per_kwh = MARKET | {"current_price": 0.45}
    assert doubted("/v1/triggers", **per_kwh, project=RIGHT) == ["current_price"]
