"""Attributes that have the name of a field, of a derived variable, or of the store's own."""

import pytest
from pytest import approx

from tests.support import PLANT, add_projects, codes, fit, money, ok, refused, start_fit


def plants(name, cheap, dear, **fields):
    """Made up: the cost is 10 million a MW, 10% up or down, and twice that where `name` is `dear`."""
    return [
        fields
        | {
            "capacity_mw": capacity,
            "attributes": {name: value},
            "actual_cost": money(1e7 * capacity * factor * error),
        }
        for capacity in range(1, 7)
        for value, factor in ((cheap, 1), (dear, 2))
        for error in (1.1, 1 / 1.1)
    ]


def ask(client, model="own", **project):
    return client.post("/v1/estimates", json={"model": model, "project": project})


@pytest.mark.parametrize(
    ("name", "cheap", "dear"),
    [
        ("region", "A", "B"),
        ("Region", "A", "B"),
        ("budget", "low", "high"),
        ("gross_head_m", 0, 1),
        ("id", 0, 1),
        ("revision", 0, 1),
    ],
)
def test_a_term_reads_the_attribute_that_it_names(client, name, cheap, dear):
    add_projects(client, plants(name, cheap, dear, county="Agder", gross_head_m=100))
    fit(client, terms=["log(capacity_mw)", f"attributes.{name}"])
    for value, cost in ((cheap, 4e7), (dear, 8e7)):
        found = ok(ask(client, capacity_mw=4, county="Nordland", attributes={name: value}))
        assert found["median"] == approx(cost)
    refused(ask(client, capacity_mw=4, county="Agder", gross_head_m=100), name)


def test_the_prefix_never_leads_to_a_field(client):
    add_projects(client, plants("Has_Tunnel", False, True, tunnel_length_m=0))
    refused(start_fit(client, terms=["log(attributes.capacity_mw)"]), code="unknown_term")
    fit(client, terms=["log(capacity_mw)", "attributes.has_tunnel"])
    found = ok(ask(client, capacity_mw=4, attributes={"Has_Tunnel": True}))
    assert found["median"] == approx(8e7)


@pytest.mark.parametrize("name", ["actual_cost", "budget", "partial_cost", "capacity_mw"])
def test_a_response_reads_the_attribute_that_it_names(client, name):
    """The attribute is a hundredth of the cost, and the fit lies midway between the two kinds."""
    own = plants("kind", "A", "B")
    add_projects(
        client, [one | {"attributes": {name: one["actual_cost"]["amount"] / 100}} for one in own]
    )
    options = {"terms": ["log(capacity_mw)"], "currency": "NOK", "price_year": 2015}
    fit(client, response={"field": f"attributes.{name}"}, **options)
    assert ok(ask(client, capacity_mw=4))["median"] == approx(4e5 * 2**0.5)
    scores = ok(client.post("/v1/models/own/versions/1/scores", json={"portfolio": "p"}))
    assert "different_cost" not in codes(scores)


def test_proposed_terms_tell_an_attribute_from_its_field(client):
    for county in ("Agder", "Nordland"):
        own = plants("region", "A", "B", county=county)
        add_projects(client, [one | {"name": f"{county} {n}"} for n, one in enumerate(own)])
    fit(client)
    found = ok(ask(client, capacity_mw=4, county="Agder", attributes={"region": "B"}))
    assert found["median"] == approx(8e7)


def test_an_analysis_groups_by_an_attribute_beside_its_field(client):
    add_projects(client, plants("region", "A", "B", county="Agder"))
    request = {"portfolio": "p", "categories": ["attributes.region"]}
    first = ok(client.post("/v1/analyses/drivers", json=request))["points"][0]["categories"]
    assert (first["region"], first["attributes.region"]) == ("South", "A")


@pytest.mark.parametrize(("length", "warned"), [(600, True), (PLANT["penstock_length_m"], False)])
def test_an_attribute_that_contradicts_the_fields_is_used_and_warned_of(api, length, warned):
    found = ok(ask(api, "norway-total", **PLANT, attributes={"waterway_length_m": length}))
    plain = ok(ask(api, "norway-total", **PLANT | {"penstock_length_m": length}))
    assert found["median"] == plain["median"]
    assert ("attribute_overrules_fields" in codes(found)) == warned


def test_a_contradiction_is_warned_of_where_the_model_reads_it(client):
    add_projects(client, plants("has_tunnel", False, True, tunnel_length_m=500))
    card = fit(client, terms=["log(capacity_mw)", "has_tunnel"])
    assert (
        "In 12 of 24"
        in card["warnings"][codes(card).index("attribute_overrules_fields")]["message"]
    )
    project = {"capacity_mw": 4, "attributes": {"has_tunnel": True}}
    for model, fields, warned in (
        ("own", {"tunnel_length_m": 0}, True),
        ("own", {}, False),
        ("norway-per-mw", {"tunnel_length_m": 0}, False),
    ):
        found = ok(ask(client, model, **project, **fields))
        assert ("attribute_overrules_fields" in codes(found)) == warned
