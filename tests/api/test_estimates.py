"""Expected values are Belbo's (2016) and Şahin's (2009), or follow from their equations by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.support import (
    PLANT,
    add_projects,
    assumed,
    bounds,
    codes,
    csv_rows,
    fit,
    money,
    ok,
    reference,
    refused,
    synthetic_projects,
)

TURKISH_FIELDS = (
    *("design_discharge_m3s", "design_head_m", "tunnel_length_m"),
    *("transmission_line_km", "flood_100y_m3s"),
)
LARGE_TURKISH = dict(zip(TURKISH_FIELDS, (119, 111.74, 12_986, 4.5, 1001), strict=True))


@pytest.fixture
def ask(api):
    def ask(model="auto", project=PLANT, options=None, **changes):
        body = {"model": model, "project": project | changes, **(options or {})}
        return api.post("/v1/estimates", json=body)

    return ask


def log_sd(estimate, degrees_of_freedom):
    width = math.log(estimate["prediction_interval"]["upper"] / estimate["median"])
    return width / stats.t.ppf(0.975, degrees_of_freedom)


def test_worked_example_of_the_total(ask):
    estimate = ok(ask("norway-total", annual_production_gwh=12.5))
    assert estimate["model"] == {"name": "norway-total", "version": 1}
    assert (estimate["currency"], estimate["price_year"]) == ("NOK", 2015)
    assert estimate["median"] == approx(50.36e6, abs=0.005e6)
    assert bounds(estimate["prediction_interval"]) == approx((31.83e6, 79.67e6), abs=0.005e6)
    assert estimate["prediction_interval"]["method"] == "mean_leverage"
    assert estimate["mean"] / estimate["median"] == approx(math.exp(0.2233**2 / 2))
    assert estimate["cost_per_kw"] == approx(50.36e6 / 4000, rel=1e-4)
    assert estimate["cost_per_kwh"] == approx(50.36 / 12.5, rel=1e-4)
    assert estimate["warnings"] == []


def test_percentiles_and_any_level(ask):
    estimate = ok(ask("norway-total", options={"level": 0.5}))
    median, sd = estimate["median"], 0.2233 * math.sqrt(1 + 9 / 120)
    assert estimate["p90"] == approx(median * math.exp(stats.t.ppf(0.9, 111) * sd))
    assert estimate["p10"] == approx(median * math.exp(stats.t.ppf(0.1, 111) * sd))
    quartile = stats.t.ppf(0.75, 111)
    assert estimate["prediction_interval"]["upper"] == approx(median * math.exp(quartile * sd))
    fit_sd = 0.2233 * math.sqrt(9 / 120)
    assert estimate["confidence_interval"]["upper"] == approx(median * math.exp(quartile * fit_sd))


def test_the_whole_distribution_and_the_budget(api):
    request = {"model": "norway-total", "project": PLANT | {"budget": money(30e6, 2008)}}
    result = ok(api.post("/v1/estimates/distribution", json=request))
    truth = stats.t(111, math.log(50.357e6), 0.2233 * math.sqrt(1.075))
    for point in result["quantiles"]:
        assert point["cost"] == approx(math.exp(truth.ppf(point["probability"])), rel=1e-4)
    assert result["budget"] == approx(38.507e6, rel=1e-4)
    assert result["probability_over_budget"] == approx(truth.sf(math.log(38.507e6)), abs=1e-4)


def test_worked_example_of_the_parts(ask):
    estimate = ok(ask("norway-partial"))
    assert estimate["median"] == approx(51.60e6, abs=0.005e6)
    assert "only" in estimate["covers"]


@pytest.mark.parametrize(("model", "share"), [("norway-total", 0.95), ("norway-partial", 0.975)])
def test_intervals_agree_with_the_printed_ones(ask, model, share):
    estimate = ok(ask(model))
    factor = estimate["prediction_interval"]["upper"] / estimate["median"]
    rows = reference(f"{model}-intervals-mnok.csv")
    close = [abs(row["median"] * factor / row["pi_upper"] - 1) <= 0.025 for row in rows]
    assert sum(close) / len(close) >= share


def test_per_mw_and_per_kwh(ask):
    per_mw = ok(ask("norway-per-mw", {"capacity_mw": 1}))
    assert per_mw["median"] == approx(13.66e6, abs=0.005e6)
    assert bounds(per_mw["prediction_interval"]) == approx((8.02e6, 23.25e6), abs=0.005e6)
    per_kwh = ok(ask("norway-per-kwh", {"annual_production_gwh": 10}))
    assert per_kwh["cost_per_kwh"] == approx(4.78)
    assert per_kwh["mean"] == per_kwh["median"]
    assert bounds(per_kwh["prediction_interval"]) == approx((28.0e6, 67.6e6), abs=0.05e6)
    assert "scope_not_checked" in codes(per_kwh)


def test_budget_is_indexed_and_then_raised(ask):
    estimate = ok(ask("norway-budget-uplift", {"capacity_mw": 3, "budget": money(30e6, 2008)}))
    assert estimate["median"] == approx(38.507e6 * math.exp(0.181), rel=2e-5)
    assert estimate["mean"] == approx(38.507e6 * 1.242, rel=2e-4)


def test_a_budget_of_the_wanted_year_is_only_raised(ask):
    estimate = ok(ask(project={"budget": money(40e6, 2025)}, options={"price_year": 2025}))
    assert estimate["median"] == approx(40e6 * math.exp(0.181))
    assert [item["field"] for item in estimate["assumptions"]].count("index") == 1


def test_a_budget_in_euros_is_exchanged_and_that_is_said(ask):
    estimate = ok(ask("norway-budget-uplift", budget=money(4e6, 2015, "EUR")))
    assert estimate["median"] == approx(4e6 * 8.950 * math.exp(0.181), rel=1e-4)
    assert assumed(estimate)["budget"] == approx(4e6 * 8.950, rel=1e-4)


def test_a_budget_typed_in_millions_is_not_believed(ask):
    refused(ask("norway-budget-uplift", budget=money(45)), "whole currency units", field="budget")
    estimate = ok(ask(budget=money(45)))
    assert estimate["model"]["name"] == "norway-total"
    assert "model_fallback" in codes(estimate)


def test_combined(ask):
    estimate = ok(ask(budget=money(30e6)))
    assert estimate["model"]["name"] == "norway-combined"
    assert assumed(estimate)["weight"] == approx(0.64, abs=0.005)
    by_hand = 50.36e6**0.64 * (30e6 * math.exp(0.181)) ** 0.36
    assert estimate["median"] == approx(by_hand, rel=2e-3)
    assert log_sd(estimate, 111) == approx(0.213, abs=0.0005)
    assert "models_disagree" not in codes(estimate)
    assert "models_disagree" in codes(ok(ask(budget=money(5e6))))


@pytest.mark.parametrize(
    ("inputs", "million_try"),
    [
        ((6.99, 152.5, 0, 13, 208.4), 11.760),
        ((11.13, 158.29, 0, 6, 77.3), 14.217),
        ((119, 111.74, 12_986, 4.5, 1001), 240.546),
    ],
)
def test_turkish_test_projects(ask, inputs, million_try):
    estimate = ok(ask(project=dict(zip(TURKISH_FIELDS, inputs, strict=True)), country="tr"))
    assert estimate["model"]["name"] == "turkey-takeoff"
    assert (estimate["currency"], estimate["price_year"]) == ("TRY", 2008)
    assert estimate["median"] == approx(million_try * 1e6, abs=500)
    half = stats.t.ppf(0.975, 43) * 36.83e6 * math.sqrt(1 + 6 / 49)
    expected = (max(million_try * 1e6 - half, 0), million_try * 1e6 + half)
    assert bounds(estimate["prediction_interval"]) == approx(expected, abs=500)
    assert ("interval_cut_at_zero" in codes(estimate)) == (million_try < 100)


def test_a_turkish_median_under_zero_is_outside_the_scope(ask):
    tiny = dict(zip(TURKISH_FIELDS, (1, 20, 0, 1, 50), strict=True))
    refused(ask(project=tiny, country="TR"), "zero or less", code="outside_model_scope")


def test_build_up(api):
    request = {
        "takeoff_cost": 184_311_634,
        "electromechanical_cost": 51_648_480,
        "expropriation_cost": 3_719_000,
        "interest_during_construction": 32_041_864,
    }
    result = ok(api.post("/v1/estimates/build-up", json=request))
    parts = ("contingency", "civil_engineering", "electromechanical_engineering", "total")
    expected = (27_646_745, 22_884_394, 2_969_788, 273_573_425)
    assert [result[part] for part in parts] == approx(expected, abs=1)
    too_much = request | {"electromechanical_cost": 2e8}
    refused(api.post("/v1/estimates/build-up", json=too_much), field="electromechanical_cost")


def test_build_up_carries_an_estimate_through(api):
    request = {"estimate": {"project": LARGE_TURKISH}, "electromechanical_share": 0.25}
    result = ok(api.post("/v1/estimates/build-up", json=request | {"contingency_rate": 0.1}))
    markup = 1.1 * (1 + 0.75 * 0.15 + 0.25 * 0.05)
    assert result["total"] == approx(240.546e6 * markup, rel=1e-5)
    upper = result["estimate"]["prediction_interval"]["upper"]
    assert result["total_interval"]["upper"] == approx(upper * markup)


@pytest.mark.parametrize(
    ("project", "model", "fell_back"),
    [
        (PLANT | {"budget": money(40e6)}, "norway-combined", False),
        (PLANT, "norway-total", False),
        (PLANT | {"budget": money(40e6), "tunnel_length_m": 850}, "norway-budget-uplift", True),
        (PLANT | {"capacity_mw": 9}, "norway-per-mw", True),
        ({"capacity_mw": 10, "annual_production_gwh": 30}, "norway-per-mw", False),
        ({"annual_production_gwh": 30}, "norway-per-kwh", False),
    ],
)
def test_auto_takes_the_first_that_applies(ask, project, model, fell_back):
    estimate = ok(ask(project=project))
    assert estimate["model"]["name"] == assumed(estimate)["model"] == model
    assert assumed(estimate)["country"] == "NO"
    assert ("model_fallback" in codes(estimate)) == fell_back


@pytest.mark.parametrize(
    ("model", "changes", "words"),
    [
        ("norway-total", {"tunnel_length_m": 850}, ["850 m", "Use norway-per-mw"]),
        ("norway-partial", {"tunnel_length_m": 1}, ["without tunnels"]),
        ("norway-total", {"capacity_mw": 6.5}, ["6.48", "norway-per-mw"]),
        ("norway-partial", {"capacity_mw": 5.8}, ["5.7", "norway-total"]),
        ("norway-partial", {"penstock_length_m": 2731}, ["2,730", "norway-total"]),
        ("norway-total", {"capacity_mw": 0.9}, ["0.9 MW"]),
        ("norway-total", {"penstock_length_m": 0}, ["logarithm", "norway-per-mw"]),
        ("norway-total", {"penstock_diameter_m": 12}, ["penstock_diameter_m"]),
        ("auto", {"capacity_mw": 3500}, ["kW", "3.5 MW"]),
        ("auto", {"capacity_mw": 40_000}, ["kW", "40 MW"]),
        ("norway-budget-uplift", {"budget": money(9e9)}, ["Check the budget's amount"]),
        ("auto", {"technology": "wind"}, ["wind"]),
        ("auto", {"country": "SE"}, ["SE", "fallback", "fit a model"]),
        ("norway-total", {"country": "TR", **LARGE_TURKISH}, ["Use turkey-takeoff"]),
    ],
)
def test_outside_the_scope(ask, model, changes, words):
    refused(ask(model, **changes), *words, code="outside_model_scope")


WORKS = {"dam_height_m": 5, "penstock_length_m": 900, "penstock_diameter_m": 1}


@pytest.mark.parametrize("model", ["auto", "turkey-takeoff"])
@pytest.mark.parametrize("budget", [money(2e7, 1990), money(2e8, 2020, "NPR")])
def test_a_remedy_names_no_model_that_the_budget_would_stop(api, model, budget):
    project = WORKS | {"budget": budget, "country": "NO"}
    refusal = api.post("/v1/estimates", json={"project": project, "model": model})
    refused(refusal, "Give capacity_mw, and use norway-total.")
    followed = {"project": project | {"capacity_mw": 3}, "model": "norway-total"}
    assert ok(api.post("/v1/estimates", json=followed))["median"] > 0


@pytest.mark.parametrize("more", [{}, WORKS, {"budget": money(1e9)}])
def test_a_remedy_names_no_model_that_the_production_is_too_large_for(api, more):
    """337 GWh takes 38.5 MW, even at 8,760 hours a year."""
    request = {"project": {"annual_production_gwh": 337} | more, "model": "norway-per-kwh"}
    refused(api.post("/v1/estimates", json=request), "Give capacity_mw, and use world-capacity")


def test_a_production_that_is_past_the_models_size_is_warned_of(api):
    for production, is_past in ((337, True), (87, False)):
        project = {"annual_production_gwh": production, "budget": money(1e9)}
        warnings = ok(api.post("/v1/estimates", json={"project": project}))["warnings"]
        (said,) = [one["message"] for one in warnings if one["code"] == "scope_not_checked"]
        assert ("at least 38.5 MW" in said, "does not cover" in said) == (is_past, is_past)


@pytest.mark.parametrize(
    ("project", "words"),
    [({"technology": "wind", "capacity_mw": 5}, "is wind"), ({"capacity_mw": 5e4}, "give 50 MW")],
)
def test_a_country_with_no_model_does_not_hide_another_obstacle(api, project, words):
    refused(
        api.post("/v1/estimates", json={"project": project | {"country": "CH"}}), "in CH", words
    )


@pytest.mark.parametrize(("production", "warned"), [(0.014, True), (0.25, False), (14, False)])
def test_a_production_in_twh_is_warned_of(api, production, warned):
    project = {"capacity_mw": 4, "annual_production_gwh": production}
    found = ok(api.post("/v1/estimates", json={"project": project, "model": "norway-per-kwh"}))
    assert ("unusual_production" in codes(found)) == warned


def test_missing_inputs_are_named(ask):
    refused(ask("norway-total", dam_height_m=None), code="missing_input", field="dam_height_m")
    refused(ask(project={}), code="missing_input", field="capacity_mw")
    refused(ask(project=LARGE_TURKISH), "turkey-takeoff")


def test_outside_the_fitted_range_the_interval_widens(ask):
    estimate = ok(ask("norway-total", capacity_mw=6.2))
    assert [(w["code"], w["field"]) for w in estimate["warnings"]] == [
        ("outside_fitted_range", "capacity_mw")
    ]
    extra = (0.6 * 0.0926) ** 2 + ((6.2**2 - 5.6**2) * 0.0132) ** 2
    assert log_sd(estimate, 111) == approx(math.sqrt(0.2233**2 * (1 + 9 / 120) + extra))


@pytest.mark.parametrize(("length", "warned"), [(1990, False), (1995, True), (2730, True)])
def test_the_partial_model_warns_past_its_waterway_peak(ask, length, warned):
    estimate = ok(ask("norway-partial", penstock_length_m=length))
    assert ("cost_falls_with_size" in codes(estimate)) == warned


@pytest.mark.parametrize(("model", "slope"), [("norway-total", 0.0177), ("norway-per-mw", 0.0113)])
def test_the_year_is_held_unless_extended(ask, model, slope):
    base, held = ok(ask(model)), ok(ask(model, construction_year=2025))
    assert (held["median"], assumed(held)["construction_year"]) == (base["median"], 2015)
    extended = ok(ask(model, options={"year_trend": "extend"}, construction_year=2025))
    assert extended["median"] == approx(base["median"] * math.exp(10 * slope))
    assert log_sd(extended, 111) > log_sd(base, 111) * 1.05
    early = ok(ask(model, construction_year=1990))
    assert early["median"] == approx(base["median"] * math.exp(-10 * slope))
    assert codes(early) == ["year_held"]


def test_what_is_left_out_is_assumed_aloud(ask):
    estimate = ok(ask("norway-total", construction_year=None, construction_time_years=None))
    assert estimate["median"] == approx(50.36e6, abs=0.005e6)
    assert assumed(estimate) == {
        "construction_year": 2015,
        "construction_time_years": 1.5,
        "tunnel_length_m": 0,
        "shaft_length_m": 0,
        "country": "NO",
    }


def test_derived_inputs(ask):
    project = {
        "capacity_mw": 4,
        "dams": [{"height_m": 2, "length_m": 30}, {"height_m": 14, "length_m": 10}],
        "penstock_sections": [
            {"length_m": 900, "diameter_m": 0.9},
            {"length_m": 300, "diameter_m": 1.3},
        ],
        "shaft_length_m": 300,
        "construction_start": "2015-01-01",
        "commissioned_on": "2016-12-31",
    }
    # The worked example with a shaft, and with 730 days for 1.5 years.
    expected = 50.357e6 * math.exp(0.141 + 0.142 * 0.5)
    assert ok(ask("norway-total", project))["median"] == approx(expected, rel=1e-4)
    refused(ask(project=project, dam_height_m=3), "dams and dam_height_m")


@pytest.mark.parametrize(
    "project",
    [
        PLANT | {"dam_height_m": 20, "shaft_length_m": 50},
        PLANT | {"budget": money(33e6, 2009)},
        {"capacity_mw": 7, "construction_year": 2008},
        {"annual_production_gwh": 20, "construction_year": 2008},
        LARGE_TURKISH | {"country": "TR"},
    ],
)
def test_contributions_make_up_the_median(ask, project):
    estimate = ok(ask(project=project, options={"currency": "EUR"}))
    parts = estimate["contributions"]
    total = estimate["reference_cost"] + sum(part["amount"] or 0 for part in parts)
    assert total * math.prod(part["factor"] or 1 for part in parts) == approx(estimate["median"])


def test_a_contribution_is_against_the_reference_plant(ask):
    parts = {c["field"]: c for c in ok(ask("norway-total", dam_height_m=15))["contributions"]}
    dam = parts["dam_height_m"]
    assert dam["factor"] == approx(math.exp(0.0113 * (15 - dam["reference"])))


@given(
    capacity=st.floats(1, 9.9),
    growth=st.floats(1.001, 3),
    model=st.sampled_from(["auto", "norway-total", "norway-partial"]),
    extra=st.sampled_from([{}, {"budget": money(45e6)}, {"penstock_diameter_m": 2}]),
)
def test_a_larger_plant_is_never_cheaper_in_silence(api, capacity, growth, model, extra):
    projects = [PLANT | extra | {"capacity_mw": size} for size in (capacity, capacity * growth)]
    batch = ok(api.post("/v1/estimates/batch", json={"model": model, "projects": projects}))
    small, large = (result["estimate"] for result in batch["results"])
    if small and large:
        assert large["median"] >= small["median"] or large["warnings"]
        lower, upper = bounds(large["prediction_interval"])
        assert lower < large["p10"] < large["median"] < large["mean"] < large["p90"] < upper


def test_a_batch_keeps_its_order_around_an_error(api):
    projects = [PLANT | {"name": "a"}, PLANT | {"name": "b", "dam_height_m": None}, PLANT]
    request = {"model": "norway-total", "projects": projects}
    first, second, third = ok(api.post("/v1/estimates/batch", json=request))["results"]
    assert (first["name"], first["error"], second["estimate"]) == ("a", None, None)
    assert second["error"]["errors"][0]["field"] == "dam_height_m"
    assert third["estimate"] == first["estimate"]
    rows = csv_rows(api.post("/v1/estimates/batch?format=csv", json=request).text)
    assert [row["error_code"] for row in rows] == ["", "missing_input", ""]
    assert float(rows[0]["median"]) == first["estimate"]["median"]
    assert (rows[0]["currency"], rows[0]["price_year"], rows[0]["model_version"]) == (
        "NOK",
        "2015",
        "1",
    )


def test_every_published_model_has_a_full_card(api):
    names = [entry["name"] for entry in ok(api.get("/v1/models"))["items"]]
    assert len(names) == 9
    cards = {name: ok(api.get(f"/v1/models/{name}/versions/1")) for name in names}
    for card in cards.values():
        assert all(
            card[part] for part in ("source", "sample", "covers", "published_error", "caveats")
        )
    total = cards["norway-total"]
    assert (total["residual_scale"], total["published_residual_scale"]) == (0.2233, 0.213)
    assert total["inputs"][0]["fitted_range"] == {"lower": 1.2, "upper": 5.6}
    for name in ("norway-combined", "norway-budget-uplift"):
        assert "not validated on project rows" in cards[name]["caveats"][0]


def _varied_projects(seed):
    """Made-up projects of many shapes, with values on both sides of every range and scope."""
    random, projects = np.random.default_rng(seed), []
    spans = {
        "capacity_mw": (0.8, 7), "annual_production_gwh": (3, 30), "gross_head_m": (10, 500),
        "dam_height_m": (0, 35), "penstock_length_m": (100, 3000), "penstock_diameter_m": (0.2, 2.3),
        "construction_time_years": (0.4, 4),
    }  # fmt: skip
    for shape in range(12):
        names = [name for name in spans if random.random() < 0.92]
        for n in range(250):
            project = {name: random.uniform(*spans[name]) for name in names} | {"name": f'"{n}%b é'}
            project |= {
                "region": ["North", "west"][n % 2],
                "county": "Agder",
                "attributes": {"x": n},
            }
            project |= [
                {
                    "budget": money(
                        random.uniform(5e5, 9e7), 2008 + n % 2, ["NOK", "EUR"][shape % 2]
                    )
                },
                {"shaft_length_m": 100.0 * (n % 2), "tunnel_length_m": 50 * (n % 7 == 0)},
                {
                    "construction_year": int(random.integers(2000, 2020)),
                    "planned_production_gwh": n + 1,
                },
                {name: value * random.uniform(0.02, 1.5) for name, value in LARGE_TURKISH.items()}
                | {"country": "TR"},
                {"construction_start": "2010-01-01", "commissioned_on": f"201{1 + n % 2}-01-01"},
                {
                    "attributes": {
                        "waterway_length_m": random.uniform(100, 4000),
                        "has_shaft": n % 2 == 0,
                    }
                },
            ][shape // 2]
            projects.append(project)
    return projects


@pytest.mark.parametrize(
    "model",
    ["auto", "norway-total", "norway-partial", "norway-per-kwh", "norway-combined", "own", "own@1"],
)
def test_a_large_batch_equals_its_projects_one_at_a_time(client, model):
    if "own" in model:
        add_projects(client, synthetic_projects(30))
        fit(client, terms=["log(capacity_mw)"], intervals="conformal")
        fit(client, terms=["capacity_mw", "square(capacity_mw)", "region:log(gross_head_m)"])
    request = {
        "model": model,
        "projects": _varied_projects(len(model)),
        "price_year": 2020,
        "escalation_rate": 0.03,
    }
    together = ok(client.post("/v1/estimates/batch", json=request))
    assert together["estimated"] > 200
    assert together["failed"] == sum(item["error"] is not None for item in together["results"])
    pairs = list(zip(request.pop("projects"), together["results"], strict=True))
    for project, item in pairs[:: len(pairs) // 25]:
        alone = client.post("/v1/estimates", json=request | {"project": project}).json()
        if item["error"]:
            assert (alone["code"], alone["detail"]) == (
                item["error"]["code"],
                item["error"]["detail"],
            )
        else:
            assert alone == item["estimate"]


@pytest.mark.parametrize("model", ["auto", "norway-per-kwh", "norway-partial", "world-capacity"])
def test_projects_with_equal_inputs_leave_no_trace_in_each_other(api, model):
    alike = PLANT | {"annual_production_gwh": 13}
    changes = [
        {},
        {"budget": money(3e7)},
        {"budget": money(6e7, 2010)},
        {"gross_head_m": 400},
        {"annual_production_gwh": 9, "country": "NO"},
        {"construction_year": 2030},
        {"country": "BR"},
        {"penstock_length_m": 9000},
        {"capacity_mw": 8},
        {"capacity_mw": 9},
        {"capacity_mw": 0.3},
        {"capacity_mw": 4000},
    ]
    request, projects = {"model": model, "price_year": 2024}, [alike | one for one in changes]
    together = ok(api.post("/v1/estimates/batch", json=request | {"projects": projects * 2}))
    alone = [api.post("/v1/estimates", json=request | {"project": one}).json() for one in projects]
    assert together["estimated"] >= 12
    assert [item["estimate"] or item["error"]["detail"] for item in together["results"]] == [
        one.get("detail", one) for one in alone * 2
    ]


def test_a_large_stored_batch_keeps_each_estimate_with_its_project(client):
    sent = [
        {"external_id": f"x{n}", "name": f"P{n}" if n % 3 else None, "capacity_mw": 1 + n / 10}
        for n in range(120)
    ]
    add_projects(client, sent, "many")
    stored = ok(client.get("/v1/projects", params={"portfolio": "many", "limit": 200}))["items"]
    batch = ok(client.post("/v1/estimates/batch", json={"portfolio": "many"}))
    assert (batch["estimated"], batch["failed"]) == (91, 29)  # 1 to 10 MW, and the rest.
    for project, item in zip(stored, batch["results"], strict=True):
        labels = [item[name] for name in ("project_id", "external_id", "name")]
        assert labels == [project[name] for name in ("id", "external_id", "name")]
        if item["estimate"]:
            per_mw = item["estimate"]["cost_per_kw"] * 1000
            assert item["estimate"]["median"] == approx(per_mw * project["capacity_mw"])
