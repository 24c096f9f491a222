"""The manual's commands run, and give the replies that it shows."""

import json
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from app.settings import Settings
from tests.servers import environment, service
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
END = "-- end of block --"


def blocks(page):
    """Each sh block, with the json block that follows it or None."""
    found = []
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "sh":
            found.append([text, None])
        elif language == "json":
            found[-1][1] = json.loads(text, parse_float=Decimal)
    return found


def assert_shows(reply, shown):
    """The manual leaves fields out, and rounds to the last digit that it prints."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_shows(reply[name], value)
    elif isinstance(shown, list):
        for pair in zip(reply, shown, strict=True):
            assert_shows(*pair)
    elif isinstance(shown, Decimal | int) and isinstance(reply, float):
        last = (
            (shown if isinstance(shown, Decimal) else Decimal(shown).normalize())
            .as_tuple()
            .exponent
        )
        assert reply == pytest.approx(float(shown), abs=0.51 * 10**last)
    else:
        assert reply == shown


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_commands(page, sqlite_url, tmp_path):
    if not shutil.which("curl") or b"--json" not in subprocess.check_output(
        ["curl", "--help", "all"]
    ):
        pytest.skip("curl 7.82 or later is not installed.")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / ".venv").symlink_to(Path(sys.executable).parent.parent)
    with service(sqlite_url) as server:
        script = "".join(f"{commands}echo '{END}'\n" for commands, _ in blocks(page))
        run = subprocess.run(
            [
                "bash",
                "-euo",
                "pipefail",
                "-c",
                script.replace("localhost:8000", f"127.0.0.1:{server.port}"),
            ],
            cwd=tmp_path,
            env=environment(sqlite_url),
            capture_output=True,
            text=True,
            timeout=300,
        )
    assert run.returncode == 0, run.stderr
    for (_, shown), output in zip(blocks(page), run.stdout.split(END), strict=False):
        if shown is not None:
            assert_shows(json.loads(output), shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_setting_is_documented_with_its_default():
    rows = dict(
        re.findall(
            r"\| `HYDROCOST_(\w+)` \| (.*?) \|", (ROOT / "docs" / "deployment.md").read_text()
        )
    )
    assert set(rows) == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if name.startswith("max_"):
            assert rows[name.upper()] == f"{field.default:,}"
