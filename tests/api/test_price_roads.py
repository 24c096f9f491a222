"""Consumer prices, the two roads between currencies, and the error of a proxy."""

import itertools
import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from app.domain.prices.consumer_prices import ECONOMIES, index_name
from app.resources import MODELS
from scripts.update_consumer_prices import indices_of
from tests.support import (
    PLANT,
    add_projects,
    assumed,
    bounds,
    codes,
    fit,
    money,
    ok,
    refused,
    start_fit,
)

SAHIN = {"country": "TR", "design_discharge_m3s": 119, "design_head_m": 111.74}
SAHIN |= {"tunnel_length_m": 12_986, "transmission_line_km": 4.5, "flood_100y_m3s": 1001}
DOLLARS = {"currency": "USD", "price_year": 2025}


def estimate(client, project, **options):
    return ok(client.post("/v1/estimates", json={"project": project} | options))


def message(result, code):
    return " ".join(one["message"] for one in result["warnings"] if one["code"] == code)


@pytest.mark.parametrize(
    ("currency", "first", "last", "factor"),
    [("USD", 2015, 2024, 1.3235), ("EUR", 2015, 2024, 1.2658), ("TRY", 2008, 2025, 20.58)],
)
def test_consumer_prices(api, currency, first, last, factor):
    request = {"amount": 1, "from_year": first, "to_year": last, "from_currency": currency}
    result = ok(api.post("/v1/index-adjustments", json=request))
    assert (result["factor"], codes(result)) == (approx(factor, rel=3e-4), ["index_proxy"])


def test_the_script_makes_the_published_indices(api, shared):
    for series in indices_of(shared / "world-bank-inflation.csv"):
        published = json.loads((MODELS / "indices" / series.name / "1.json").read_text())
        assert series.hash_content() == published["content_hash"]
    rates = api.app.state.context.rates.per_euro
    living = {code for code, years in rates.items() if 2025 in years} | {"EUR", "RUB"}
    assert living - {"NOK"} == ECONOMIES.keys()


def test_no_built_in_index_is_out_of_proportion(api):
    context = api.app.state.context
    for currency in ECONOMIES:
        levels, years = (
            context.price_levels(),
            context.rates.per_euro.get(currency, range(1999, 2026)),
        )
        assert min(context.indices.get(index_name(currency)).values) <= min(years)
        other = "USD" if currency == "EUR" else "EUR"
        for start, end in itertools.permutations({*years, 2025, 2040}, 2):
            found = levels.convert((currency, start), (other, end)).warnings
            assert "escalation_out_of_proportion" not in [one.code for one in found]


def test_each_road_gives_the_others_figure(api):
    lira, dollars = (estimate(api, SAHIN, index_in=road, **DOLLARS) for road in ("own", "wanted"))
    assert (lira["median"], dollars["median"]) == approx((126e6, 276e6), rel=0.01)
    assert f"{dollars['median']:,.0f} USD" in message(lira, "roads_differ")
    assert f"{lira['median']:,.0f} USD" in message(dollars, "roads_differ")
    assert "roads_differ" not in codes(estimate(api, PLANT, currency="EUR", price_year=2017))
    slow = DOLLARS | {"escalation_rate": 0.025}
    reply = api.post("/v1/estimates", json={"project": SAHIN} | slow)
    refused(reply, "index_in", code="escalation_out_of_proportion")
    exchanged = estimate(api, SAHIN, index_in="wanted", **slow)
    assert exchanged["median"] == approx(185.6e6 * 1.025**17, rel=1e-3)


def test_a_rate_of_the_wrong_year_is_refused_on_either_road(api):
    def ask(**options):
        return api.post("/v1/estimates", json={"project": SAHIN} | DOLLARS | options)

    of_2008, of_2025, slow = 185.6 / 240.55, 0.025, {"escalation_rate": 0.025}
    refused(ask(exchange_rate=of_2025, **slow), "exchange_rate is then the rate of 2008")
    refused(ask(exchange_rate=of_2025, index_in="wanted", **slow), "looks like that of 2025")
    followed = ok(ask(exchange_rate=of_2008, index_in="wanted", **slow))
    assert followed["median"] == approx(185.6e6 * 1.025**17, rel=1e-3)
    problem = refused(ask(exchange_rate=of_2008), "leave exchange_rate out")
    assert problem["errors"][0]["field"] == "exchange_rate"


@pytest.mark.parametrize("road", ["own", "wanted"])
def test_a_budget_in_the_wanted_money_takes_no_road(api, road):
    project = {"capacity_mw": 4, "budget": money(5e6, 2025, "USD")}
    found = estimate(api, project, index_in=road, index_error=True, **DOLLARS)
    assert found["median"] == approx(5e6 * math.exp(0.181))
    assert (found["index_error"], "roads_differ" in codes(found)) == (None, False)


def test_the_index_error_widens_the_interval_and_leaves_the_median(api):
    plain, wide = (estimate(api, PLANT, price_year=2025, index_error=on) for on in (False, True))
    assert wide["median"] == plain["median"]
    widths = [one["prediction_interval"]["upper"] / one["median"] for one in (plain, wide)]
    assert widths == approx([1.58, 1.73], abs=0.005)
    assert all(words in message(plain, "index_proxy") for words in ("15%", "index_error"))
    assert "index_error" not in message(wide, "index_proxy")
    assert codes(estimate(api, PLANT, price_year=2010, index_error=True)) == ["option_not_used"]


@pytest.mark.parametrize(
    ("project", "year", "years"),
    [
        (PLANT, 2035, 20),
        ({"capacity_mw": 4, "budget": money(6e7, 2022)}, 2025, 3),
        ({"capacity_mw": 4, "budget": money(4e7, 2008)}, 2025, 10),
        (PLANT | {"budget": money(6e7, 2022)}, 2025, 0.64 * 10 + 0.36 * 3),
        ({"country": "NP", "capacity_mw": 5}, 2020, -4),
    ],
)
def test_the_years_on_a_proxy_are_net(api, project, year, years):
    assert estimate(api, project, price_year=year)["index_error"]["years"] == approx(
        years, abs=0.05
    )


def test_a_linear_model_is_widened_as_a_simulation_is(api):
    plain = estimate(api, SAHIN, price_year=2018)
    request = {"project": SAHIN | {"budget": money(7e8, 2018, "TRY")}, "price_year": 2018}
    wide = ok(api.post("/v1/estimates/distribution", json=request | {"index_error": True}))
    random = np.random.default_rng(0)
    sd = (plain["prediction_interval"]["upper"] - plain["median"]) / stats.t.ppf(0.975, 43)
    costs = (plain["median"] + sd * random.standard_t(43, 10**5)) * random.lognormal(
        0, 0.152, 10**5
    )
    expected = np.quantile(costs, [0.025, 0.975]).tolist()
    assert bounds(wide["estimate"]["prediction_interval"]) == approx(expected, rel=0.04)
    assert wide["probability_over_budget"] == approx(np.mean(costs > 7e8), abs=0.02)


def test_the_index_error_does_not_average_out(client):
    add_projects(client, [{"capacity_mw": 4}] * 150)
    request = {"portfolio": "p", "rank_by": "cost", "price_year": 2025, "correlation": 0}
    plain, wide = (
        ok(client.post("/v1/screenings", json=request | {"index_error": on}), 201)["total"]
        for on in (False, True)
    )
    own, both = (math.log(one["p90"] / one["p10"]) / 2 / 1.2816 for one in (plain, wide))
    assert (own, both) == approx((0.022, math.hypot(0.022, 0.152)), abs=0.005)


NEPAL = {"country": "NP", "capacity_mw": 5}


def test_a_budget_in_a_currency_with_no_rate_is_not_passed_over(client):
    project = NEPAL | {"budget": money(1.2e11, 2024, "NPR")}
    assert "budget_not_checked" in codes(estimate(client, project))
    checked = estimate(client, project, currency="NPR", exchange_rate=135)
    assert codes(checked) == ["world_model", "budget_disagrees"]


def test_advice_on_indices_suits_a_cost_that_is_not_in_kroner(client):
    rising = estimate(client, NEPAL, price_year=2030, escalation_rate=0.03)
    assert "name consumer-prices-usd in index" in rising["warnings"][-1]["message"]
    weighted = {"project": NEPAL, "price_year": 2025, "weights": "typical"}
    refused(client.post("/v1/estimates", json=weighted), "Leave weights out", field="weights")
    market = {"current_price": 80, "preset": "hydro"}
    request = {"project": NEPAL | {"annual_production_gwh": 20}, "market": market}
    said = ok(client.post("/v1/assessments", json=request))["warnings"]
    assert "preset" in [one["field"] for one in said if one["code"] == "index_proxy"]
    assert not any("newer NVE series" in one["message"] for one in said)


def test_one_exchange_rate_for_amounts_of_several_years_is_warned_of(client):
    code, first = "one_rate_for_all_years", {"index_in": "wanted", "exchange_rate": 0.11}
    project = PLANT | {"budget": money(6e7, 2025)}
    found = estimate(client, project, currency="EUR", price_year=2025, **first)
    assert "NOK of 2015 and 2025" in message(found, code)
    assert code not in codes(estimate(client, PLANT, currency="EUR", price_year=2025, **first))
    built = [
        {"country": "NP", "capacity_mw": 5, "actual_cost": money(2e9, year, "NPR")}
        for year in (2010, 2024)
    ]
    add_projects(client, built)
    request = {"portfolio": "p", "currency": "USD", "exchange_rate": 1 / 133}
    for route in ("/v1/analyses/drivers", "/v1/models/world-capacity/versions/1/scores"):
        found = ok(client.post(route, json=request | {"index_in": "wanted"}))
        assert "NPR of 2010 and 2024" in message(found, code)
        assert code not in codes(ok(client.post(route, json=request | {"escalation_rate": 0.07})))


def test_a_score_warns_of_one_escalation_for_the_costs_and_the_model(client):
    add_projects(client, [{"capacity_mw": 5, "actual_cost": money(1e8, 2020, "TRY")}])
    request = {"portfolio": "p", "currency": "USD", "price_year": 2021, "escalation_rate": 0.2}
    found = ok(client.post("/v1/models/world-capacity/versions/1/scores", json=request))
    assert "TRY and USD" in message(found, "one_escalation_for_all")


MIXED = {
    "NO": {"capacity_mw": 4, "annual_production_gwh": 13},
    "BR": {"capacity_mw": 5, "annual_production_gwh": 22, "country": "BR"},
    "NP": {"capacity_mw": 5, "annual_production_gwh": 25, "country": "NP"},
}


@pytest.mark.parametrize(
    ("currency", "rate", "served"),
    [("EUR", 0.085, "NO"), ("EUR", 0.16, "BR"), ("EUR", 0.9, "NP"), ("NPR", 13, "NO")],
)
def test_one_exchange_rate_serves_the_currency_that_it_suits_in_any_order(
    api, currency, rate, served
):
    """The ECB's means of 2025 are 0.0853, 0.159 and 0.885. It has none for rupees."""
    options = {"currency": currency, "price_year": 2025, "exchange_rate": rate}
    alone = estimate(api, MIXED[served], **options)
    for order in itertools.permutations(MIXED):
        projects = [MIXED[country] | {"name": country} for country in (*order, "BR")]
        for item in ok(api.post("/v1/estimates/batch", json=options | {"projects": projects}))[
            "results"
        ]:
            if item["name"] == served:
                assert item["estimate"]["median"] == alone["median"]
                assert assumed(item["estimate"])["exchange_rate"] == rate
                assert ("exchange_rate_ambiguous" in codes(item["estimate"])) == (currency == "NPR")
            else:
                assert item["error"]["code"] == "mixed_currencies"


@pytest.mark.parametrize(("rate", "served"), [(0.09, "NO"), (0.16, "BR")])
def test_projects_that_the_rate_is_not_for_leave_a_screening_as_it_was(client, rate, served):
    market = {"current_price": 50, "drift": 0, "volatility": 0.17, "risk_free_rate": 0.04}
    request = {"currency": "EUR", "price_year": 2025, "exchange_rate": rate, "market": market}
    add_projects(client, [MIXED[served]], "alone")
    add_projects(client, [MIXED[country] for country in ("NP", "BR", "NO")], "mixed")
    (alone,), (mixed,) = (
        ok(client.post("/v1/screenings", json=request | {"portfolio": name}), 201)["rows"]
        for name in ("alone", "mixed")
    )
    assert mixed["npv"] == alone["npv"]


def test_an_inverted_rate_prices_no_other_currency(api):
    request = {"currency": "EUR", "price_year": 2025, "exchange_rate": 11.7}
    batch = ok(
        api.post("/v1/estimates/batch", json=request | {"projects": [MIXED["BR"], MIXED["NO"]]})
    )
    assert batch["estimated"] == 0
    assert "inverse" in batch["results"][1]["error"]["detail"]


def test_one_exchange_rate_serves_the_recorded_costs_that_it_suits(client):
    """The ECB's means of 2025 are 10.37 kroner to the dollar, and 11.72 to the euro."""
    built = [
        MIXED["NO"]
        | {
            "name": currency,
            "actual_cost": money(6e6, 2025, currency),
            "budget": money(5e6, 2025, currency),
        }
        for currency in ("EUR", "USD", "USD", "USD")
    ]
    add_projects(client, built, "built")
    add_projects(client, [MIXED["NO"]])
    options = {"currency": "NOK", "price_year": 2025, "exchange_rate": 10.4}
    request = options | {"portfolio": "p", "similar_projects": 4}
    screening = ok(client.post("/v1/screenings", json=request), 201)
    (row,) = screening["rows"]
    assert "null for EUR, among" in message(screening, "similar_cost_not_indexed")
    costs = {one["name"]: one["indexed_cost"] for one in row["similar_projects"]}
    assert costs == {"EUR": None, "USD": approx(62.4e6)}
    for route in ("/v1/analyses/overruns", "/v1/models/norway-per-mw/versions/1/scores"):
        found = ok(client.post(route, json=options | {"portfolio": "built"}))
        assert [one["name"] for one in found["left_out"]] == ["EUR"]


def test_one_exchange_rate_serves_the_costs_that_it_suits_in_a_fit(client):
    costs = [("EUR", 5e6)] + [("USD", amount) for amount in (4e6, 5e6, 6e6, 7e6, 8e6, 9e6)]
    built = [
        {"name": f"{currency} {amount:.0f}", "actual_cost": money(amount, 2025, currency)}
        for currency, amount in costs
    ]
    add_projects(client, built)
    options = {"currency": "NOK", "price_year": 2025, "exchange_rate": 10.4}
    options |= {"terms": [], "convert_currencies": True}
    refused(start_fit(client, **options), "EUR 5000000: exchange_rate is taken as NOK per USD")
    fit(client, exclude=["EUR 5000000"], **options)
    by_hand = 10.4e6 * (4 * 5 * 6 * 7 * 8 * 9) ** (1 / 6)
    assert estimate(client, {"capacity_mw": 4}, model="own")["median"] == approx(by_hand)


@pytest.mark.parametrize(("rate", "served"), [(0.09, "NO"), (0.16, "BR")])
def test_one_exchange_rate_serves_the_plants_that_it_suits_in_a_supply_curve(client, rate, served):
    add_projects(client, [MIXED[country] | {"name": country} for country in ("NP", "BR", "NO")])
    market = {"current_price": 50, "drift": 0, "volatility": 0.17, "risk_free_rate": 0.04}
    options = {"currency": "EUR", "price_year": 2025, "exchange_rate": rate}
    request = options | {"portfolio": "p", "market": market}
    found = ok(client.post("/v1/analyses/supply", json=request))
    (step,) = found["scenarios"][0]["curve"]
    alone = ok(client.post("/v1/triggers", json=options | market | {"project": MIXED[served]}))
    assert (step["name"], step["lcoe"]) == (served, approx(alone["lcoe"]))
    assert {one["name"] for one in found["unpriced"]} == set(MIXED) - {served}


def test_a_similar_projects_cost_with_no_rate_is_warned_of(client):
    built = [
        MIXED["NO"] | {"name": currency, "actual_cost": money(6e7, 2020, currency)}
        for currency in ("NPR", "NOK")
    ]
    add_projects(client, built[:1], "abroad")
    add_projects(client, built[1:], "home")
    add_projects(client, [MIXED["NO"]])
    abroad, home = (
        ok(client.post("/v1/screenings", json={"portfolio": "p", "reference_portfolio": name}), 201)
        for name in ("abroad", "home")
    )
    assert abroad["rows"][0]["similar_projects"][0]["indexed_cost"] is None
    assert "For NPR: There is no" in message(abroad, "similar_cost_not_indexed")
    assert "similar_cost_not_indexed" not in codes(home)


def test_each_cause_of_a_similar_cost_that_is_not_indexed_is_named(client):
    costs = {"Rupees": money(6e8, 2020, "NPR"), "Old": money(6e7, 1990)}
    built = [MIXED["NO"] | {"name": name, "actual_cost": cost} for name, cost in costs.items()]
    add_projects(client, built, "built")
    add_projects(client, [MIXED["NO"]])
    found = ok(client.post("/v1/screenings", json={"portfolio": "p"}), 201)
    said = message(found, "similar_cost_not_indexed")
    assert "For Rupees: " in said
    assert "For Old: " in said


def test_a_rate_that_is_near_no_ecb_rate_serves_the_currency_that_has_none(client):
    built = [
        MIXED["NO"] | {"name": currency, "actual_cost": money(6e8, 2025, currency)}
        for currency in ("EUR", "PKR")
    ]
    add_projects(client, built, "built")
    add_projects(client, [MIXED["NO"]])
    request = {"portfolio": "p", "currency": "NOK", "price_year": 2025, "exchange_rate": 0.037}
    (row,) = ok(client.post("/v1/screenings", json=request), 201)["rows"]
    costs = {one["name"]: one["indexed_cost"] for one in row["similar_projects"]}
    assert costs == {"EUR": None, "PKR": approx(22.2e6)}


@pytest.mark.parametrize(
    ("road", "rate", "warned"),
    [
        *(("wanted", 0.0853, True), ("wanted", 0.09, True), ("wanted", 0.11, False)),
        *(("own", 0.1117, True), ("own", 0.09, False), ("own", 0.07, False)),
    ],
)
def test_a_rate_that_is_likelier_of_the_other_year_is_warned_of(api, road, rate, warned):
    """The ECB's means are 0.1117 euros to the krone in 2015, and 0.0853 in 2025."""
    options = {"currency": "EUR", "price_year": 2025, "index_in": road, "exchange_rate": rate}
    found = estimate(api, MIXED["NO"], **options)
    assert ("exchange_rate_of_other_year" in codes(found)) == warned


@pytest.mark.parametrize("year", [2008, 2020])
def test_the_other_roads_figure_holds_where_the_rate_never_met_the_budget(api, year):
    project = {"capacity_mw": 4, "budget": money(5e6, year, "EUR")}
    euros = {"currency": "EUR", "price_year": 2025}
    plain, rated = (
        estimate(api, project, index_in="wanted", **euros, **rate)
        for rate in ({}, {"exchange_rate": 0.11})
    )
    assert rated["median"] == approx(plain["median"])
    assert message(rated, "roads_differ") == message(plain, "roads_differ")


def test_a_budgets_other_road_is_said_to_be_the_budgets(api):
    project = MIXED["BR"] | {"budget": money(2e7, 2010, "EUR")}
    request = {"project": project, "currency": "EUR", "price_year": 2025}
    found = ok(api.post("/v1/estimates/distribution", json=request))
    assert message(found, "roads_differ").startswith("For the budget: ")


def test_a_later_years_rate_is_said_to_be_of_the_latest_mean(api):
    found = estimate(api, MIXED["NO"], currency="EUR", price_year=2030)
    (rate,) = (one for one in found["assumptions"] if one["field"] == "exchange_rate")
    assert "for 2025" in rate["reason"]


def test_a_budget_that_disagrees_comes_with_how_it_was_exchanged(api):
    project = MIXED["NP"] | {"budget": money(9e9, 2021, "NPR")}
    found = estimate(api, project, currency="NPR", price_year=2025, exchange_rate=138)
    assert {"budget_disagrees", "exchange_rate_of_other_year"} <= set(codes(found))
    assert assumed(found)["budget"] == approx(9e9 / 138)


def test_an_option_that_moves_the_budgets_check_counts_as_used(api):
    project = {"capacity_mw": 4, "budget": money(135e6, 2025)}
    narrow, wide = (estimate(api, project, price_year=2025, index_error=on) for on in (False, True))
    assert "budget_disagrees" in codes(narrow)
    assert not {"budget_disagrees", "option_not_used"} & set(codes(wide))


@pytest.mark.parametrize("options", [{}, DOLLARS | {"index_error": True, "level": 0.8}])
def test_a_budget_is_checked_against_the_estimate_without_it(client, options):
    add_projects(client, [PLANT | {"budget": money(6e7, 2020)}])
    request = options | {"portfolio": "p", "rank_by": "cost"}
    (row,) = ok(client.post("/v1/screenings", json=request), 201)["rows"]
    without, check = estimate(client, PLANT, **options), row["budget_check"]
    assert row["estimate"]["model"] != without["model"]
    assert all(check[name] == without[name] for name in ("model", "median", "prediction_interval"))


def test_a_screenings_warning_of_one_escalation_counts_the_similar_projects(client):
    add_projects(client, [MIXED["BR"] | {"actual_cost": money(6e6, 2025, "EUR")}], "built")
    add_projects(client, [MIXED["BR"], MIXED["NP"]])
    request = {"portfolio": "p", "currency": "USD", "price_year": 2030, "escalation_rate": 0.03}
    found = ok(client.post("/v1/screenings", json=request), 201)
    assert codes(found).count("one_escalation_for_all") == 1
    assert "BRL, EUR and USD" in message(found, "one_escalation_for_all")


def test_a_batch_warns_of_one_escalation_for_several_currencies(api):
    def warned(*countries):
        request = {"price_year": 2030, "escalation_rate": 0.04}
        projects = [MIXED[country] for country in countries]
        batch = ok(api.post("/v1/estimates/batch", json=request | {"projects": projects}))
        return [message(item["estimate"], "one_escalation_for_all") for item in batch["results"]]

    assert all("BRL and USD" in said for said in warned("BR", "NP"))
    assert warned("NP", "NP") == ["", ""]


@pytest.mark.parametrize("year", [2015, 2025])
def test_a_rate_that_serves_for_a_budgets_year_too_is_warned_of(api, year):
    options = {"currency": "NPR", "price_year": 2025, "exchange_rate": 13.3}
    found = estimate(api, {"budget": money(5e8, year, "NPR")}, **options)
    assert ("exchange_rate_of_other_year" in codes(found)) == (year != 2025)
