"""Each view in headless Chromium. Set HYDROCOST_TEST_SCREENSHOTS to a folder to keep pictures."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import new_key, service, wait_for
from tests.support import add_projects, csv_rows, synthetic_projects

MARKUP = "<img src=x onerror=alert(1)><b>x</b>"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    found = (
        os.environ.get("HYDROCOST_TEST_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("google-chrome")
    )
    if not found:
        pytest.skip("No Chromium is installed.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=found, args=["--disable-background-networking"]
        )


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with service(f"sqlite:///{tmp_path_factory.mktemp('page')}/store.db") as running:
        yield running


@pytest.fixture
def page(browser):
    """Fails a test on any script error, alert, or request to another host."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 860}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on(
        "request",
        lambda request: (
            re.match(r"(blob:)?http://127.0.0.1", request.url) or faults.append(request.url)
        ),
    )
    yield page
    page.close()
    assert faults == []


def view(page, server, name):
    page.goto(f"{server.url}/#{name}")
    return page.locator(f"#{name}-view")


def figure(section, title):
    return section.locator(f'svg[aria-label="{title}"]')


def look(page, name):
    """Every view must also fit a phone without scrolling sideways."""
    for suffix, width in (("", 1280), ("-phone", 375)):
        page.set_viewport_size({"width": width, "height": 860})
        page.wait_for_timeout(200)
        wait_for(lambda: page.evaluate("document.documentElement.scrollWidth <= innerWidth"), 30)
        if folder := os.environ.get("HYDROCOST_TEST_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}{suffix}.png", full_page=True)
    page.set_viewport_size({"width": 1280, "height": 860})


def test_estimate(page, server):
    section = view(page, server, "estimate")
    expect(figure(section, "How likely each cost is")).to_contain_text(
        "Budget 53.4"
    )  # 42 × 137.7 / 108.4
    expect(section.locator(".warnings")).to_contain_text("probably understates")
    look(page, "estimate")
    section.get_by_label("Budget (million)").fill("")
    page.keyboard.press("Enter")
    expect(section.locator(".headline")).to_have_text(
        "69.3 million NOK at 2025 prices"
    )  # 50.36 × 1.377
    if shutil.which("curl"):
        shown = subprocess.run(
            section.locator("pre").inner_text(), shell=True, capture_output=True, check=True
        )
        assert json.loads(shown.stdout)["median"] == pytest.approx(69.34e6, rel=1e-4)


@pytest.mark.parametrize(
    ("typed", "words"),
    [("3500", "give 3.5 MW"), ("-1", "greater than 0"), ("four", "Type a number")],
)
def test_an_error_stands_beside_its_field_and_the_old_answer_goes(page, server, typed, words):
    section = view(page, server, "estimate")
    expect(section.locator(".headline")).to_be_visible()
    field = section.get_by_label("Capacity (MW)")
    field.fill(typed)
    field.press("Enter")
    expect(field).to_have_accessible_description(re.compile(words))
    expect(field).to_be_focused()
    expect(section.locator(".headline")).to_have_count(0)


def test_build_or_wait_by_keyboard(page, server):
    expect(view(page, server, "estimate").locator(".headline")).to_be_visible()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    section = page.locator("#timing-view")
    expect(section.locator(".headline")).to_have_text("Wait")
    expect(figure(section, "What the project is worth at each price")).to_contain_text("Today 45")
    expect(figure(section, "Where the price may go")).to_contain_text("Trigger")
    expect(
        section.locator('svg[aria-label^="The trigger under"] [aria-label="cell"] rect')
    ).to_have_count(24)
    look(page, "timing")
    page.keyboard.press("Tab")
    page.keyboard.type("120")
    page.keyboard.press("Enter")
    expect(section.locator(".headline")).to_have_text("Build now")


def test_portfolio_example(page, server):
    section = view(page, server, "portfolio")
    section.get_by_role("button", name="Use an example").click()
    expect(section.get_by_label("Read Budget (MNOK) as")).to_have_value("budget")
    look(page, "columns")
    section.get_by_role("button", name="Import and rank").click()
    ranking = section.get_by_role("region", name="Ranking")
    expect(ranking.locator("tbody tr")).to_have_count(12)
    expect(ranking.get_by_role("img")).to_have_count(12)
    for title in (
        "Supply curve",
        "Costs against budgets",
        "Actual cost by region",
        "Actual cost by construction year",
    ):
        expect(figure(section, title)).to_be_visible()
    look(page, "portfolio")
    for _ in range(2):
        ranking.get_by_role("button", name="Cost (million)").press("Enter")
    expect(ranking.locator("tbody tr").first).to_contain_text("Fictional Cedar")
    with page.expect_download() as download:
        section.get_by_role("button", name="Download CSV").click()
    assert len(csv_rows(download.value.path().read_text())) == 13


def test_a_corrected_column_a_skipped_row_and_a_name_that_is_markup(page, server):
    section = view(page, server, "portfolio")
    table = f"name;Size;Production (GWh);<i>note</i>\n{MARKUP};4;13;x\nPump;-1;2;x\n"
    section.get_by_label("Drop or choose").set_input_files(
        {"name": "<u>odd.csv", "mimeType": "text/csv", "buffer": table.encode()}
    )
    section.get_by_label("Read Size as").select_option("capacity_mw")
    expect(section.get_by_role("region", name="Skipped rows")).to_contain_text("pump")
    section.get_by_role("button", name="Import and rank").click()
    expect(
        section.get_by_role("region", name="Ranking").get_by_role("cell", name=MARKUP)
    ).to_be_visible()
    expect(figure(section, "Supply curve").locator("title")).to_have_text(MARKUP)
    expect(section.locator("img, b, i, u")).to_have_count(0)


def test_models(page, server):
    add_projects(server.client, synthetic_projects(60), "made-up")
    section = view(page, server, "models")
    expect(section.get_by_role("region", name="Coefficients")).to_contain_text(
        "square(capacity_mw)"
    )
    section.get_by_label("Portfolio").select_option("made-up")
    terms = section.get_by_label("Terms, with commas")
    terms.fill("log(capacity)")
    terms.press("Enter")
    expect(terms).to_have_accessible_description(re.compile("Did you mean capacity_mw"))
    terms.fill("log(capacity_mw), log(gross_head_m), region")
    terms.press("Enter")
    expect(section.get_by_role("progressbar")).to_be_visible()
    expect(section.get_by_role("heading", name="my-model@1")).to_be_visible()
    expect(figure(section, "Predicted against actual").locator("circle")).to_have_count(60)
    expect(section.locator(".plots svg")).to_have_count(6)
    look(page, "models")


def test_pumped_storage(page, server):
    section = view(page, server, "pumped-storage")
    section.get_by_role("button", name="Use an example").click()
    expect(
        figure(section, "Reservoirs and links").locator('[aria-label="geo"] path')
    ).to_have_count(9)
    look(page, "pumped-storage")
    last = section.get_by_role("region", name="Links").locator("tbody button").last
    last.press("Enter")
    expect(section.get_by_role("heading", name=last.inner_text())).to_be_visible()
    expect(section.get_by_role("region", name="Cost items")).to_contain_text("pump turbines")


def test_a_key_is_asked_for_when_one_is_needed(page, sqlite_url):
    key = new_key(sqlite_url, "estimate")["Authorization"].split()[1]
    with service(sqlite_url) as guarded:
        section = view(page, guarded, "estimate")
        for attempt in ("wrong", key):
            expect(page.get_by_label("API key")).to_have_value("")
            page.get_by_label("API key").fill(attempt)
            page.keyboard.press("Enter")
        expect(section.locator(".headline")).to_be_visible()
        expect(section.locator("pre")).not_to_contain_text(key)


def test_the_api_docs_draw_with_no_other_host(page, server):
    page.goto(f"{server.url}/docs")
    expect(page.get_by_text("/v1/estimates/batch").first).to_be_visible()
