"""How a user's table is to be read, and the report of what was read."""

import json
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from app.domain.notes import Assumption, Notice
from app.domain.schema import Country, Currency, Label, Result, Schema, Year


def from_json_text(value: object) -> object:
    """A form sends everything as text, so an object arrives as JSON."""
    if not isinstance(value, str):
        return value
    try:
        return json.loads(value)
    except (ValueError, RecursionError):
        raise ValueError('Write a JSON object, such as {"Effekt": "capacity_mw"}.') from None


class TableOptions(Schema):
    """Settles what a file leaves open. Most files need none of these."""

    columns: Annotated[dict[str, Label | None] | None, BeforeValidator(from_json_text)] = None
    """JSON, from a header to its field: `capacity_mw`, or with a unit, `capacity_mw [kW]`.
    `attributes.NAME` keeps a column as an attribute, and null leaves it out."""
    sheet: Label | None = None
    """Of a workbook. The one with the most known headers, unless given."""
    encoding: Label | None = None
    """Such as `utf-8` or `cp1254`."""
    decimal_mark: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None


class ProjectTableOptions(TableOptions):
    country: Country | None = None
    """For rows that name none."""
    currency: Currency | None = None
    """For amounts whose header and row name none."""
    price_year: Year | None = None
    """For amounts whose header and row name none."""
    money_scale: Annotated[float, Field(ge=1e-3, le=1e12)] | None = None
    """Currency units to one unit in the file: 1000000 for millions."""


class ImportOptions(ProjectTableOptions):
    portfolio: Label | None = None
    """Needed unless the file has a portfolio column."""
    strict: bool = False
    """Store nothing if any row would be skipped."""
    dry_run: bool = False
    """Report what would happen, and store nothing."""


@dataclass(slots=True)
class SkippedRow:
    """`row` is the line of a text file, the row of a sheet, or the position in a JSON list."""

    row: int
    column: str | None
    message: str


class ImportReport(Result):
    portfolio: str | None
    dry_run: bool
    created: int
    updated: int
    """Rows that matched a stored project."""
    unchanged: int
    """Those of the updated that held nothing new."""
    skipped: list[SkippedRow]
    columns: dict[str, str | None]
    """What each header was read as. It can be corrected and sent back as `columns`."""
    warnings: list[Notice]
    assumptions: list[Assumption]
