"""`hydrocost assess`, on the made-up project in examples."""

import json
import re
import shutil

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from app.cli import cli
from app.domain.errors import HydrocostError
from tests.assessments import FLOWS, assess
from tests.support import ROOT, codes, ok, serving

EXAMPLE = ROOT / "examples" / "fictional-project.json"
SMALL = """
save = true
project = {name = "Made up", gross_head_m = 260}
market = {current_price = 620}
risk = {draws = 100}

[production]
flow_file = {path = "flows.csv", unit = "l/s"}
price_file = "prices.csv"
"""


def run(*arguments):
    return CliRunner().invoke(cli, ["assess", *map(str, arguments)], catch_exceptions=False)


def test_one_run_writes_every_document_and_equals_the_api(api, tmp_path):
    paths = [tmp_path / name for name in ("memo.html", "book.xlsx", "record.json")]
    result = run(EXAMPLE, *(f"--output={path}" for path in paths))
    record, request = json.loads(paths[2].read_text()), json.loads(EXAMPLE.read_text())
    expected = assess(api, request | {"production": FLOWS})
    assert record | {"warnings": []} == expected | {"warnings": []}
    assert set(codes(expected)) <= set(codes(record))
    assert "NPV to equity" in result.stdout
    assert "Warning: " in result.stderr
    assert "= 40% at 1.5%, 50% at 2.5% and 10% at 5% declining" in result.stderr
    assert "made-up" in paths[0].read_text()
    assert "Financing" in load_workbook(paths[1]).sheetnames


def test_a_toml_file_with_flows_and_prices_is_saved(tmp_path, sqlite_url, monkeypatch):
    monkeypatch.setenv("HYDROCOST_DATABASE_URL", sqlite_url)
    days = [line.split(",")[0] for line in (EXAMPLE.parent / "fictional-flows.csv").open()][2:367]
    (tmp_path / "flows.csv").write_text("date,flow\n" + "".join(f"{day},900\n" for day in days))
    prices = "date,price [EUR/MWh]\n" + "".join(f"{day},40\n" for day in days)
    (tmp_path / "prices.csv").write_text(prices)
    (tmp_path / "plant.toml").write_text(SMALL)
    record = json.loads(run(tmp_path / "plant.toml", "--format=json").stdout)
    made = record["production"]
    assert (made["mean_flow_m3s"], made["capture_rate"]) == pytest.approx((0.9, 1))
    assert made["prices"]["currency"] == "EUR"
    with serving(sqlite_url) as client:
        assert ok(client.get(f"/v1/assessments/{record['id']}")) == record


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (b'{"project": ', [], "line 1"),
        (b"name,capacity_mw\na,4\n", [], "one request for an assessment"),
        (b"\x89PNG\xff", [], "UTF-8"),
        (b'{"project": {"capacity": 4}}', [], "capacity_mw"),
        (b'{"project": {"capacity_mw": NaN}}', [], "project.capacity_mw"),
        (b'{"production": {"flow_file": "p.json"}}', [], "production.flow_file"),
        (b'{"production": {"flow_file": {"path": "a", "units": "l/s"}}}', [], "unit"),
        (b'{"production": {"flow_file": "a", "first_day": "2001-01-01"}}', [], "leave out"),
        (b"{}", ["--format=xlsx"], "--output"),
        (b"{}", ["--output=missing/memo.html"], "no folder"),
        (b"{}", ["--output=memo.pdf"], ".html"),
        (b"{}", ["--output=p.json"], "the project file itself"),
    ],
)
def test_refusals(tmp_path, monkeypatch, content, flags, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_bytes(content)
    with pytest.raises(HydrocostError) as caught:
        run("p.json", *flags)
    assert words in caught.value.detail


def test_the_flow_file_is_beside_the_project_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=re.escape(str(tmp_path / "fictional-flows.csv"))):
        run(shutil.copy(EXAMPLE, tmp_path))
