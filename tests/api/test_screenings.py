import io
import math

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import stats

from tests.support import (
    PLANT,
    ROOT,
    add_projects,
    assumed,
    codes,
    csv_rows,
    fit,
    money,
    ok,
    refused,
    stored,
    synthetic_projects,
    upload,
)  # fmt: skip

MARKET = {
    "current_price": 50,
    "drift": 0,
    "volatility": 0.17,
    "risk_free_rate": 0.04,
    "licence_years": 5,
}
EUROS = {"currency": "EUR", "price_year": 2025}
LOG_SD = 0.2233 * math.sqrt(1.075)


def screen(client, **request):
    return ok(client.post("/v1/screenings", json={"portfolio": "p"} | request), 201)


@pytest.fixture
def example(client):
    ok(upload(client, ROOT / "examples" / "fictional-portfolio.csv", strict=True), 201)
    return client


def test_budgets_are_indexed_and_checked_by_a_model_that_did_not_see_them(client):
    budgets = [money(30e6, 2008), money(20e6), money(90e6), money(1e6, 1980)]
    add_projects(client, [PLANT | {"budget": budget} for budget in budgets])
    rows = {row["name"]: row for row in screen(client, rank_by="cost")["rows"]}
    assert rows["p0"]["budget"] == approx(38.507e6, rel=2e-5)
    assert (
        rows["p1"]["estimate"]["model"]["name"],
        rows["p1"]["budget_check"]["model"]["name"],
    ) == ("norway-combined", "norway-total")
    assert [rows[f"p{n}"]["budget_disagrees"] for n in range(4)] == [False, True, True, None]
    assert codes(rows["p3"]) == ["budget_not_checked"]
    total = {
        row["name"]: row for row in screen(client, rank_by="cost", model="norway-total")["rows"]
    }
    assert total["p0"]["probability_over_budget"] == approx(
        stats.t.cdf(math.log(50.357 / 38.507) / LOG_SD, 111), abs=1e-4
    )


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_the_chance_of_being_best_and_the_total(client, correlation):
    add_projects(client, [PLANT | {"annual_production_gwh": gwh} for gwh in (12, 14)])
    result = screen(client, best_n=1, correlation=correlation)
    first, second = result["rows"]
    assert (first["name"], first["rank"], second["rank"]) == ("p1", 1, 2)
    by_hand = stats.norm.cdf(math.log(14 / 12) / (LOG_SD * math.sqrt(2 * (1 - correlation))))
    assert (first["probability_in_best_n"], second["probability_in_best_n"]) == approx(
        (by_hand, 1 - by_hand), abs=0.012
    )
    errors = np.random.default_rng(1).multivariate_normal(
        [0, 0], [[1, correlation], [correlation, 1]], 200_000
    )
    totals = 50.357e6 * np.exp(LOG_SD * errors).sum(axis=1)
    assert [result["total"]["p10"], result["total"]["p90"]] == approx(
        np.quantile(totals, [0.1, 0.9]), rel=0.008
    )


def test_fully_correlated_percentiles_add_up(example):
    result = screen(example, correlation=1)
    assert result["total"]["p90"] == approx(
        sum(row["estimate"]["p90"] for row in result["rows"]), rel=1e-3
    )
    assert "correlation" in assumed(screen(example))


@pytest.mark.parametrize("by", ["cost_per_kw", "cost_per_kwh", "lcoe", "trigger_price"])
def test_plants_that_differ_only_in_scale_share_the_top_places(client, by):
    sizes = (1.1, 2.3, 3.7, 4.9, 5.3, 7.7)
    add_projects(client, [{"capacity_mw": mw, "annual_production_gwh": 3 * mw} for mw in sizes])
    result = screen(client, rank_by=by, correlation=1, best_n=2, market=MARKET, **EUROS)
    assert [row["probability_in_best_n"] for row in result["rows"]] == approx([2 / 6] * 6)


@pytest.mark.parametrize("by", ["npv", "lcoe", "break_even_price", "option_value"])
def test_the_chance_of_being_best_in_a_market(client, by):
    """With no running costs, the break-even price is in proportion to the cost."""
    plants = [(2, 7.5), (5, 17), (3, 10.5)]
    add_projects(client, [{"capacity_mw": mw, "annual_production_gwh": gwh} for mw, gwh in plants])
    market = {"current_price": 330, "drift": 0, "volatility": 0.2, "risk_free_rate": 0.04}
    market |= {"discount_rate": 0.06, "lifetime_years": 40, "om_share": 0}
    result = screen(client, rank_by=by, best_n=1, market=market, currency="NOK", price_year=2015)
    rows = sorted(result["rows"], key=lambda row: row["name"])
    median, p90, break_even, npv = np.array([
        (row["estimate"]["median"], row["estimate"]["p90"], row["break_even_price"], row["npv"])
        for row in rows
    ]).T  # fmt: skip
    errors = np.random.default_rng(1).multivariate_normal([0] * 3, 0.3 + 0.7 * np.eye(3), 200_000)
    break_evens = break_even * (p90 / median) ** (errors / stats.norm.ppf(0.9))
    per_price = npv / (330 - break_even)
    npvs = per_price * (330 - break_evens)
    # β = 2 at these rates, so the trigger is twice the break-even price (Dixit and Pindyck 1994).
    options = np.where(2 * break_evens > 330, per_price * 330**2 / (4 * break_evens), npvs)
    best = {"npv": npvs, "option_value": options}.get(by, -break_evens).argmax(axis=1)
    assert [row["probability_in_best_n"] for row in rows] == approx(
        np.bincount(best, minlength=3) / len(best), abs=0.012
    )


@pytest.mark.parametrize(
    "by",
    ["cost", "cost_per_kw", "cost_per_kwh", "budget", "probability_over_budget", "npv", "lcoe",
     "break_even_price", "trigger_price", "option_value", "decision", "probability_ever"],
)  # fmt: skip
def test_every_ranking_is_in_order(example, by):
    result = screen(example, market=MARKET, rank_by=by, best_n=4, **EUROS)
    rows, order = result["rows"], ["invest_now", "near_trigger", "wait", "unlikely"]
    values = [(row["estimate"] | row)["median" if by == "cost" else by] for row in rows]
    values = list(map(order.index, values)) if by == "decision" else values
    assert values == sorted(values, reverse=by in ("npv", "option_value", "probability_ever"))
    assert len(rows) + len(result["unranked"]) == 13
    chances = [row["probability_in_best_n"] for row in rows]
    assert (sum(chances), chances[0] > 4 / 12 > chances[-1]) == (approx(4), True)


def test_a_row_agrees_with_the_trigger_route(example):
    row = screen(example, market=MARKET, **EUROS)["rows"][0]
    trigger = ok(
        example.post("/v1/triggers", json=MARKET | EUROS | {"project_id": row["project_id"]})
    )
    for name in (
        "npv",
        "lcoe",
        "trigger_price",
        "option_value",
        "probability_ever",
        "trigger_interval",
        "decision",
    ):
        assert row[name] == approx(trigger[name])


def test_the_example_shows_every_column(example):
    identity = screen(example, market=MARKET, **EUROS)["id"]
    rows = csv_rows(example.get(f"/v1/screenings/{identity}?format=csv").text)
    assert [header for header in rows[0] if not any(row[header] for row in rows)] == []
    assert (rows[-1]["name"], rows[-1]["error_code"]) == ("Fictional Willow", "outside_model_scope")
    book = openpyxl.load_workbook(
        io.BytesIO(example.get(f"/v1/screenings/{identity}?format=xlsx").content)
    )
    assert book.sheetnames == [
        "screening",
        "unranked",
        "similar projects",
        "assumptions",
        "projects",
        *("Summary", "Ranking", "Not ranked", "Notes"),
    ]
    said = {row[1]: row[2] for row in book["assumptions"].values}
    assert (said["request_market_current_price"], said["correlation"]) == (50, 0.3)
    assert "nve-small-plant@1" in said["indices"]


def test_the_workbook_reads_without_the_manual(example):
    made = screen(example, market=MARKET, rank_by="npv", **EUROS)
    path = f"/v1/screenings/{made['id']}?layout=readable"
    refused(example.get(path), "format=xlsx", field="layout")
    book = openpyxl.load_workbook(io.BytesIO(example.get(f"{path}&format=xlsx").content))
    assert book.sheetnames == ["Summary", "Ranking", "Not ranked", "Notes"]
    _, (about, *_), headers, *lines = book["Ranking"].values
    assert "by NPV" in about
    assert "EUR at 2025 prices" in about
    assert not any("_" in header for header in headers)
    notes = [line for line in book["Notes"].values if line[2]]
    messages = {line[0]: line for line in notes}
    for line, row in zip(lines, made["rows"], strict=True):
        shown = dict(zip(headers, line, strict=True))
        assert (shown["Rank"], shown["Project"]) == (row["rank"], row["name"])
        assert shown["Median cost, million EUR"] == approx(row["estimate"]["median"] / 1e6)
        assert shown["Trigger, EUR/MWh"] == approx(row["trigger_price"])
        own = {(one["code"], one["field"]) for one in row["estimate"]["warnings"] + row["warnings"]}
        assert len([messages[n] for n in (shown["Warnings"] or "").split(", ") if n]) == len(own)
    assert book["Ranking"].cell(4, headers.index("Chance of the best 10") + 1).number_format == "0%"
    warnings = [line[2] for line in notes if line[0][0] == "W" or line[0] == "The screening"]
    assert len(warnings) == len(set(warnings)) >= len(set(codes(made)))
    totals = {line[0]: line[1] for line in book["Summary"].values}
    assert totals["Projects ranked"] == made["ranked"]
    assert totals["Total cost, 10% chance of more"] == approx(made["total"]["p90"] / 1e6)
    assert book["Not ranked"].max_row == 3 + len(made["unranked"])


def test_the_workbook_gives_each_cause_of_a_warning_its_own_number(client):
    turkish = {"country": "TR", "design_discharge_m3s": 119, "design_head_m": 111.74}
    turkish |= {"transmission_line_km": 4.5, "flood_100y_m3s": 1001}
    projects = [
        {"name": "Rupees", "capacity_mw": 4, "budget": money(5e8, 2020, "NPR")},
        {"name": "Rupees too", "capacity_mw": 5, "budget": money(5e8, 2021, "PKR")},
        turkish | {"name": "Take-off", "budget": money(2e8, 2008, "TRY")},
    ]
    add_projects(client, projects)
    request = {"portfolio": "p", "rank_by": "cost", "fallback": True} | EUROS
    path = f"/v1/screenings/{ok(client.post('/v1/screenings', json=request), 201)['id']}"
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}?format=xlsx").content))
    notes = {line[0]: line[2] for line in book["Notes"].values}
    _, _, headers, *lines = book["Ranking"].values
    numbers = {line[1]: line[headers.index("Warnings")] for line in lines}
    said = {name: " ".join(notes[n] for n in own.split(", ")) for name, own in numbers.items()}
    assert numbers["Rupees"] == numbers["Rupees too"]
    assert [line[0] for line in book["Notes"].values if "fallback had no" in str(line[2])] == [
        "The screening"
    ]
    for name, text in said.items():
        assert ("no ECB rate from" in text) == (name != "Take-off")
        assert ("covers less than a budget" in text) == (name == "Take-off")
    for row in csv_rows(client.get(f"{path}?format=csv").text):
        assert row["warnings"].count("budget_not_checked") == 1


def test_the_workbooks_notes_are_rounded_and_have_units(example):
    market = MARKET | {"risk_free_rate": 0.06, "inflation": 0.02, "fixed_cost": 12_345.6}
    made = screen(example, market=market | {"spending_profile": [0.25, 0.75]}, **EUROS)
    reply = example.get(f"/v1/screenings/{made['id']}?layout=readable&format=xlsx")
    shown = {
        line[0]: line[1]
        for line in openpyxl.load_workbook(io.BytesIO(reply.content))["Notes"].values
    }
    expected = {
        "real_risk_free_rate": "3.922% a year",  # 1.06 / 1.02 − 1.
        "current_price": "50 EUR/MWh",
        "fixed_cost": "12,346 EUR a year",
        "spending_profile": "25% of the investment, 75% of the investment",
        "construction_year": 2015,
    }
    assert {name: shown[name] for name in expected} == expected


def test_similar_projects_are_the_nearest_in_size(client):
    built = synthetic_projects(40)
    add_projects(client, built, "built")
    add_projects(client, [{"capacity_mw": 4, "gross_head_m": 200, "actual_cost": money(5e7, 2008)}])
    (row,) = screen(client, rank_by="cost")["rows"]
    distances = [
        math.hypot(math.log(b["capacity_mw"] / 4), math.log(b["gross_head_m"] / 200)) / math.sqrt(2)
        for b in built
    ]
    assert [other["distance"] for other in row["similar_projects"]] == approx(sorted(distances)[:3])
    other = screen(client, portfolio="built", rank_by="cost", reference_portfolio="p")["rows"][0]
    assert other["similar_projects"][0]["indexed_cost"] == approx(5e7 * 1.72 / 1.34)


def test_a_project_with_two_assumptions_of_a_kind_counts_once(client):
    add_projects(client, [PLANT | {"budget": money(5e7, year)} for year in (2019, 2020)])
    result = screen(client, index_in="wanted", rank_by="cost", **EUROS)
    (rate,) = (one for one in result["assumptions"] if one["field"] == "exchange_rate")
    assert rate["reason"].startswith("In 2 of 2, for example")


def test_notes_on_budgets_and_on_similar_projects_say_so(client):
    add_projects(client, [{"capacity_mw": 4, "gross_head_m": 400, "budget": money(5e7, 2010)}])
    add_projects(client, [{"capacity_mw": 4, "actual_cost": money(5e7, 2020)}], "built")
    result = screen(client, model="norway-per-mw", rank_by="cost")
    (index,) = (one for one in result["assumptions"] if one["field"] == "index")
    assert (index["value"], index["reason"][:16]) == ("nve-high-head", "For the budgets.")
    (proxy,) = (one for one in result["warnings"] if one["code"] == "index_proxy")
    assert proxy["message"].startswith("For similar projects: ")


def test_a_screening_is_a_record(store):
    add_projects(store, synthetic_projects(20))
    fit(store, terms=["log(capacity_mw)"])
    ok(store.put("/v1/models/own/aliases/live", json={"version": 1}))
    before, made = stored(store), screen(store, model="own@live", rank_by="cost_per_kw")
    path = f"/v1/screenings/{made['id']}"
    table = store.get(path + "?format=csv").text
    add_projects(store, synthetic_projects(20, seed=4))
    fit(store, terms=["log(capacity_mw)"])
    ok(store.put("/v1/models/own/aliases/live", json={"version": 2}))
    store.delete("/v1/portfolios/p")
    assert (ok(store.get(path)), store.get(path + "?format=csv").text) == (made, table)
    assert (made["models"], made["request"]["model"]) == (
        [{"name": "own", "version": 1}],
        "own@live",
    )
    ok(upload(store, store.get(path + "/projects?format=csv").content), 201)
    assert stored(store) == before
    assert [item["id"] for item in ok(store.get("/v1/screenings"))["items"]] == [made["id"]]
    assert store.delete(path).status_code == 204
    refused(store.get(path + "/projects"), status=404)


def test_what_cannot_be_ranked_has_a_reason(client):
    add_projects(client, [PLANT, {"capacity_mw": 50}])
    result = screen(client)
    assert (result["rows"], result["total"]) == ([], None)
    assert {row["name"]: row["error"]["errors"][0]["field"] for row in result["unranked"]} == {
        "p0": "annual_production_gwh",
        "p1": "capacity_mw",
    }
    untimed = screen(client, rank_by="cost", market=MARKET)
    assert (codes(untimed["rows"][0]), "market_money_assumed" in codes(untimed)) == (
        ["not_timed"],
        True,
    )
    refused(
        client.post("/v1/screenings", json={"portfolio": "p", "rank_by": "npv"}), "needs a market"
    )


def test_the_regulators_small_plants_are_ranked(client, shared):
    ok(upload(client, shared / "nve-plants-2022.csv"), 201)
    result = screen(client, market=MARKET, **EUROS)
    reasons = [row["error"]["code"] for row in result["unranked"]]
    # One small plant has no production in the register.
    assert (result["ranked"], reasons.count("missing_input"), len(reasons)) == (835, 1, 1754 - 835)
