from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import PLANT, add_projects, money, ok, refused, stored

WHOLE = PLANT | {
    "name": "Åsen'); DROP TABLE projects; --",
    "external_id": "007",
    "technology": "hydro",
    "country": "NO",
    "county": "Troms og Finnmark Romsa ja Finnmárku",
    "owner_type": "landowner",
    "construction_start": "2015-03-01",
    "budget": money(30e6, 2008),
    "attributes": {"flag": True, "count": 3, "share": 0.1, "text": "3"},
}


def create(client, **fields):
    return ok(client.post("/v1/projects", json={"portfolio": "p", **fields}), 201)


def test_a_project_comes_back_whole(store):
    created = create(store, **WHOLE)
    assert stored(store) == [WHOLE]
    assert ok(store.get(f"/v1/projects/{created['id']}")) == created
    by_id = ok(store.post("/v1/estimates", json={"project_id": created["id"]}))
    assert by_id == ok(store.post("/v1/estimates", json={"project": WHOLE}))
    assert store.delete(f"/v1/projects/{created['id']}").status_code == 204
    refused(store.get(f"/v1/projects/{created['id']}"), status=404)


def test_patch_merges_and_put_replaces(store):
    path = f"/v1/projects/{create(store, **WHOLE)['id']}"
    changes = {"county": None, "budget": {"amount": 1e6}, "attributes": {"flag": None, "new": 1}}
    patched = ok(store.patch(path, json=changes))
    assert (patched["county"], patched["budget"], patched["revision"]) == (
        None,
        money(1e6, 2008),
        2,
    )
    assert patched["attributes"] == {"count": 3, "share": 0.1, "text": "3", "new": 1}
    assert ok(store.put(path, json=patched | {"status": "built"}))["status"] == "built"
    refused(store.patch(path, json={"commissioned_on": "2014-01-01"}), "construction_start")
    refused(store.patch(path, json={"name": None, "external_id": None}), field="name")
    ok(store.put(path, json={"name": "bare", "portfolio": "p"}))
    assert stored(store) == [{"name": "bare"}]


def test_of_concurrent_changes_to_one_revision_one_wins(store):
    path = f"/v1/projects/{create(store, name='a')['id']}"
    tag = {"If-Match": store.get(path).headers["etag"]}
    with ThreadPoolExecutor(6) as pool:
        replies = list(
            pool.map(lambda n: store.patch(path, json={"capacity_mw": n}, headers=tag), range(1, 7))
        )
    assert sorted(reply.status_code for reply in replies) == [200] + [412] * 5
    winner = next(reply for reply in replies if reply.status_code == 200)
    assert ok(store.get(path)) == winner.json()
    refused(store.delete(path, headers=tag), status=412, code="stale_revision")
    assert store.delete(path, headers={"If-Match": winner.headers["etag"]}).status_code == 204


@pytest.mark.parametrize("portfolio", ["p", None])
def test_an_external_id_is_unique_in_its_portfolio(store, portfolio):
    project = {"external_id": "1", "portfolio": portfolio}
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: store.post("/v1/projects", json=project), range(4)))
    assert sorted(reply.status_code for reply in replies) == [201, 409, 409, 409]
    other = create(store, external_id="1", portfolio="other")
    refused(store.patch(f"/v1/projects/{other['id']}", json={"portfolio": portfolio}), status=409)


def test_filters(store):
    add_projects(store, [
        {"name": "Øvre 100%", "county": "Vestland", "capacity_mw": 2, "construction_year": 2010},
        {"name": "Nedre", "county": "Nordland", "capacity_mw": 8, "actual_cost": money(1e7)},
        {"name": "Vind", "technology": "wind", "country": "SE"},
    ])  # fmt: skip
    for query, names in {
        "name=øVRE": ["Øvre 100%"],
        "name=%25": ["Øvre 100%"],
        "county=vestland": ["Øvre 100%"],
        "region=north": ["Nedre"],
        "min_capacity_mw=2&max_capacity_mw=7": ["Øvre 100%"],
        "min_construction_year=2011": [],
        "technology=hydro&has_actual_cost=true": ["Nedre"],
        "country=se": ["Vind"],
        "portfolio=other": [],
    }.items():
        page = ok(store.get(f"/v1/projects?{query}"))
        assert ([item["name"] for item in page["items"]], page["total"]) == (names, len(names))


def test_paging_misses_nothing_while_rows_come_and_go(store):
    add_projects(store, [{}] * 7)
    page = ok(store.get("/v1/projects?limit=3"))
    names = [item["name"] for item in page["items"]]
    assert page["total"] == 7
    store.delete(f"/v1/projects/{page['items'][0]['id']}")
    create(store, name="late")
    while page["next_cursor"]:
        page = ok(store.get("/v1/projects", params={"limit": 3, "cursor": page["next_cursor"]}))
        names += [item["name"] for item in page["items"]]
    assert names == [f"p{n}" for n in range(7)] + ["late"]
    refused(store.get("/v1/projects?cursor=nonsense"), field="cursor")


def test_portfolios(store):
    add_projects(store, [{"capacity_mw": 1.5}, {"capacity_mw": 2}], "west/2025")
    add_projects(store, [{}], "east")
    assert ok(store.get("/v1/portfolios"))["items"] == [
        {"name": "east", "projects": 1, "capacity_mw": 0},
        {"name": "west/2025", "projects": 2, "capacity_mw": 3.5},
    ]
    refused(store.post("/v1/estimates/batch", json={"portfolio": "eats"}), "east?", status=404)
    assert store.delete("/v1/portfolios/west/2025").status_code == 204
    assert ok(store.get("/v1/projects"))["total"] == 1


def test_a_retried_create_happens_once(store):
    def send(name="a"):
        headers = {"Idempotency-Key": "first"}
        return store.post("/v1/projects", json={"name": name, "portfolio": "p"}, headers=headers)

    with ThreadPoolExecutor(4) as pool:
        replies = [ok(reply, 201) for reply in pool.map(lambda _: send(), range(4))]
    assert replies == [replies[0]] * 4
    refused(send("b"), status=409, code="idempotency_key_reused")
    assert stored(store) == [{"name": "a"}]


def test_a_refused_create_does_not_use_up_its_key(store):
    headers = {"Idempotency-Key": "k"}
    refused(store.post("/v1/projects", json={}, headers=headers), field="name")
    ok(store.post("/v1/projects", json={"name": "a"}, headers=headers), 201)
