"""Projects from a user's table."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from app.domain.errors import InvalidInput, listing
from app.domain.imports import ProjectTableOptions, SkippedRow
from app.domain.invalid import field_errors
from app.domain.limits import Limits
from app.domain.notes import Notes, figure
from app.domain.project import MONEY_FIELDS, PARTS, Project, overproduction
from app.files.project_columns import PROJECT_COLUMNS
from app.files.tables.numbers import is_missing, scaled
from app.files.tables.parsers import Amount
from app.files.tables.records import Record, Records, read_records
from app.files.tables.units import LOOSE_CURRENCIES, parse_unit, squash

UNKNOWN_UNLESS_POSITIVE = (
    "annual_production_gwh",
    "planned_production_gwh",
    "gross_head_m",
    "design_head_m",
    "design_discharge_m3s",
    "mean_discharge_m3s",
    "flood_5y_m3s",
    "flood_100y_m3s",
    "catchment_km2",
    "penstock_diameter_m",
    "construction_time_years",
)
"""Registers write zero, or less, in these for "not known"."""
SPELLINGS = {
    "technology": dict.fromkeys(("hydropower", "hydroelectric", "vann", "vannkraft"), "hydro")
    | dict.fromkeys(("windpower", "vind", "vindkraft"), "wind"),
    "owner_type": dict.fromkeys(("profesjonell", "professionaldeveloper"), "professional")
    | dict.fromkeys(("grunneier", "grunneiere", "landowners"), "landowner"),
}
COUNTRY_NAMES = {"norge": "NO", "noreg": "NO", "turkey": "TR", "tyrkia": "TR", "sverige": "SE"}
SMALL_AMOUNT = 10_000


@dataclass
class ProjectFile:
    projects: list[tuple[int, Project]]
    """Each with its line."""
    skipped: list[SkippedRow]
    columns: dict[str, str | None]
    headers: dict[str, str]
    """The header of each field that has a column."""
    notes: Notes


class _RowError(Exception):
    def __init__(self, field: str | None, message: str) -> None:
        self.field, self.message = field, message


def read_projects(data: bytes, options: ProjectTableOptions, limits: Limits) -> ProjectFile:
    notes = Notes()
    table = read_records(data, PROJECT_COLUMNS, options, limits, notes)
    if not any(column.target for column in table.columns):
        table.require("name", "capacity_mw")
    builder = _Builder(table, options)
    projects, skipped = [], list(table.skipped)
    for record in table.records:
        try:
            projects.append((record.row, builder.project(record)))
        except _RowError as error:
            skipped.append(
                SkippedRow(record.row, table.headers.get(error.field or ""), error.message)
            )
    builder.report(notes)
    skipped.sort(key=lambda row: row.row)
    columns = {column.header: column.field for column in table.columns}
    return ProjectFile(projects, skipped, columns, table.headers, notes)


@lru_cache(maxsize=512)
def _country(text: str) -> str:
    if len(text) == 2:
        return text
    import pycountry

    try:
        return COUNTRY_NAMES.get(squash(text)) or str(pycountry.countries.lookup(text).alpha_2)
    except LookupError:
        return squash(text) if len(squash(text)) == 2 else text


class _Builder:
    """Makes each record a project, and keeps the lines on which it had to assume something."""

    def __init__(self, table: Records, options: ProjectTableOptions) -> None:
        self._headers, self._options = table.headers, options
        self._unknown: dict[str, list[int]] = defaultdict(list)
        self._small: dict[str, list[int]] = defaultdict(list)
        self._overproducing: dict[str, list[int]] = defaultdict(list)
        self._unused: set[str] = set()
        self._assumed = Notes()
        self._money = [name for name in MONEY_FIELDS if name in table.headers]
        for column in table.columns:
            size = column.unit.size if column.unit and column.field in MONEY_FIELDS else None
            if size and options.money_scale not in (None, 1, size):
                raise InvalidInput(
                    f'"{column.header}" is in units of {figure(size)}, and money_scale says '
                    f"{figure(options.money_scale or 1)}. Leave money_scale out.",
                    field="money_scale",
                )

    def project(self, record: Record) -> Project:
        values = record.values
        fields = {name: value for name, value in values.items() if name in Project.model_fields}
        if (capacity := fields.get("capacity_mw", 1)) <= 0:
            raise _RowError(
                "capacity_mw",
                f"The capacity is {figure(capacity)} MW, so this is a pump or a plant out of "
                "service. Give a capacity above zero, or leave the row out.",
            )
        for name in UNKNOWN_UNLESS_POSITIVE:
            if fields.get(name, 1) <= 0:
                del fields[name]
                self._unknown[name].append(record.row)
        for name in ("annual_production_gwh", "planned_production_gwh"):
            if overproduction(fields.get("capacity_mw"), fields.get(name)):
                self._overproducing[name].append(record.row)
        self._read_words(fields)
        for name in self._money:
            if name in fields:
                fields[name] = self._amount(name, fields[name], record)
        try:
            return Project(**fields, attributes=record.attributes)
        except ValidationError as error:
            first = field_errors(error.errors(), Project, "")[0]
            known = first.field if first.field in self._headers else first.field.split(".")[0]
            raise _RowError(known, f"{first.field}: {first.message}".lstrip(": ")) from None

    def _read_words(self, fields: dict[str, Any]) -> None:
        for name, spellings in SPELLINGS.items():
            if name in fields:
                text = fields.pop(name)
                if not is_missing(text):
                    fields[name] = spellings.get(squash(text), squash(text))
        if country := fields.get("country") or self._options.country:
            fields["country"] = _country(country)
        for name in PARTS:
            if name in fields:
                try:
                    fields[name] = json.loads(fields[name])
                except (ValueError, RecursionError):
                    raise _RowError(
                        name, f"Write {name} as a JSON list, as an export does."
                    ) from None

    def _amount(self, name: str, amount: Amount, record: Record) -> dict[str, Any]:
        values, options = record.values, self._options
        stated = values.get(f"{name}_currency") or values.get("currency")
        in_row = parse_unit(stated, "money") if stated else None
        value = scaled(
            amount.value, amount.unit.size or (in_row and in_row.size) or options.money_scale or 1
        )
        if 0 < value < SMALL_AMOUNT:
            self._small[name].append(record.row)
        in_row_currency = (in_row and in_row.currency) or stated
        return {
            "amount": value,
            "currency": self._currency(name, amount.unit.currency, in_row_currency),
            "price_year": self._price_year(name, amount, values),
        }

    def _currency(self, name: str, in_cell: str | None, in_row: str | None) -> str:
        stated = [code for code in (in_cell, in_row) if code]
        exact = {code.upper() for code in stated if code not in LOOSE_CURRENCIES}
        option = self._options.currency
        if len(exact) > 1:
            raise _RowError(name, f"The row gives both {listing(sorted(exact))}. Keep one.")
        if exact:
            if option and option not in exact:
                self._unused.add("currency")
            return exact.pop()
        if stated:
            meanings = LOOSE_CURRENCIES[stated[0]]
            if option in meanings:
                return str(option)
            self._assume("currency", meanings[0], f'"{stated[0]}" was read as {meanings[0]}.')
            return meanings[0]
        if option:
            return option
        raise self._lacking(name, "currency", "a currency, as in (NOK)")

    def _price_year(self, name: str, amount: Amount, values: dict[str, Any]) -> int:
        option = self._options.price_year
        year = (
            values.get(f"{name}_price_year") or amount.unit.price_year or values.get("price_year")
        )
        if year and option and year != option:
            self._unused.add("price_year")
        if year := year or option:
            return int(year)
        start = values.get("construction_start")
        started = values.get("construction_year") or (start and start.year)
        if started and "budget" not in name:
            reason = "No price year was given, so each is dated by the start of construction."
            self._assume(f"{name}.price_year", "construction_year", reason)
            return int(started)
        dated = "budget" not in name and self._headers.keys() & {
            "construction_year",
            "construction_start",
        }
        if dated:
            raise _RowError(
                name, f"{name} has no price year. Fill in the year, or give price_year."
            )
        raise self._lacking(name, "price_year", "a year, as in (NOK 2020)")

    def _lacking(self, name: str, what: str, example: str) -> Exception:
        """One row's fault if the file has a column for it, and else the whole file's."""
        if self._headers.keys() & {what, f"{name}_{what}"}:
            return _RowError(name, f"{name} has no {what}. Fill it in, or give {what}.")
        return InvalidInput(
            f'"{self._headers[name]}" has no {what}. Give {what}, add a {what} column, or end the '
            f"header with {example}.",
            field=what,
            code="missing_input",
        )

    def _assume(self, field: str, value: str, reason: str) -> None:
        if all(item.reason != reason or item.field != field for item in self._assumed.assumptions):
            self._assumed.assume(field, value, reason)

    def report(self, notes: Notes) -> None:
        notes.add(self._assumed)
        for name, rows in self._unknown.items():
            message = f"A value of zero or less was read as unknown, on line {listing(rows)}."
            notes.warn("read_as_unknown", self._headers[name], message)
        for name, rows in self._small.items():
            notes.warn(
                "amount_is_small",
                self._headers[name],
                f"{name} is under {SMALL_AMOUNT:,} on line {listing(rows)}. If the column is in "
                "thousands or millions, give money_scale.",
            )
        for name, rows in self._overproducing.items():
            message = (
                f"The capacity cannot make this much, on line {listing(rows)}. Check the units."
            )
            notes.warn("impossible_production", self._headers[name], message)
        for option in sorted(self._unused):
            message = f"Where the file states another {option}, the file's was kept."
            notes.warn("option_overruled", option, message)
