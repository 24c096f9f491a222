"""Projects from a user's table."""

import json
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from app.domain.errors import listing
from app.domain.imports import ProjectTableOptions, SkippedRow
from app.domain.invalid import field_errors
from app.domain.limits import Limits
from app.domain.notes import Notes, figure
from app.domain.project import PARTS, Project, overproduction
from app.files.countries import country_code, is_no_country
from app.files.project_columns import PROJECT_COLUMNS
from app.files.project_money import MoneyReader
from app.files.project_rows import check_rows
from app.files.project_sense import check_sense
from app.files.tables.faults import warn_of_unread
from app.files.tables.numbers import is_missing
from app.files.tables.records import Record, Records, RowError, read_records
from app.files.tables.units import squash
from app.files.technologies import (
    NO_FUEL,
    OTHER,
    PUMPED,
    is_fuel_header,
    is_only_a_fuel,
    may_name_fuels,
    technology_of,
)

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
OWNER_TYPES = dict.fromkeys(("profesjonell", "professionaldeveloper"), "professional") | (
    dict.fromkeys(("grunneier", "grunneiere", "landowners"), "landowner")
)
ZERO = "read_as_unknown", "A value of zero or less was read as unknown, on line {}."
PLACEHOLDER = "read_as_unknown", 'A dash, "n/a" or the like was read as unknown, on line {}.'
TOO_MUCH = (
    "impossible_production",
    "The capacity cannot make this much, on line {}. Check the units.",
)
PUMPS = "pumped_storage", "Models of ordinary plants do not cover the pumped storage on line {}."
NO_COUNTRY = (
    "country_missing",
    "A plant with no country is priced as Norwegian, and others here are abroad. Fill it in on "
    "line {}, or give country.",
)
"""Each is a warning's code, and its message with a place for the lines."""

_FIELDS = frozenset(Project.model_fields)


@dataclass
class ProjectFile:
    projects: list[tuple[int, Project]]
    """Each with its line."""
    skipped: list[SkippedRow]
    unread: list[SkippedRow]
    """Cells that were left unknown, in rows that were kept."""
    source: Records
    notes: Notes

    @property
    def columns(self) -> dict[str, str | None]:
        return {column.header: column.field for column in self.source.columns}

    @property
    def headers(self) -> dict[str, str]:
        """The header of each field that has a column."""
        return self.source.headers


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
        except RowError as error:
            skipped.append(
                SkippedRow(record.row, table.headers.get(error.field or ""), error.message)
            )
    skipped.sort(key=lambda row: row.row)
    lost = {row.row for row in skipped}
    unread = [cell for cell in table.unread + builder.unread if cell.row not in lost]
    builder.report(projects, notes)
    warn_of_unread(unread, table, notes)
    check_rows(projects, table, notes)
    check_sense([project for _, project in projects], table, notes)
    return ProjectFile(projects, skipped, unread, table, notes)


class _Builder:
    """Makes each record a project, and keeps the lines on which it had to assume something."""

    def __init__(self, table: Records, options: ProjectTableOptions) -> None:
        self._table, self._headers, self._options = table, table.headers, options
        self._money = MoneyReader(table, options)
        self._lines: dict[tuple[tuple[str, str], str], list[int]] = defaultdict(list)
        self._other_fuels: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.unread: list[SkippedRow] = []
        self._positive = [name for name in UNKNOWN_UNLESS_POSITIVE if name in table.headers]
        self._parts = [name for name in PARTS if name in table.headers]
        self._is_nves = any(
            column.is_a_registers or squash(column.header) == "lopenummer"
            for column in table.columns
            if squash(column.header) not in ("mw", "gwh", "slukeevne")
        )
        kept = [column for column in table.columns if column.attribute == column.header]
        self._fuels = [column.header for column in kept if is_fuel_header(column.header)]
        self._kinds = [
            column.header
            for column in kept
            if may_name_fuels(column.header)
            and any(
                is_only_a_fuel(str(text))
                for text in {record.attributes.get(column.header) for record in table.records}
            )
        ]
        countries = {record.values.get("country", "") for record in table.records}
        named = [text for text in countries if not is_no_country(text, among_codes=False)]
        among_codes = 2 * sum(len(text) == 2 for text in named) >= len(named)
        self._no_countries = {text for text in countries if is_no_country(text, among_codes)}

    def project(self, record: Record) -> Project:
        fields = {name: value for name, value in record.values.items() if name in _FIELDS}
        if (capacity := fields.get("capacity_mw", 1)) <= 0:
            why = ", which in NVE's lists is a pump or a plant out of service" * self._is_nves
            raise RowError(
                "capacity_mw",
                f"The capacity is {figure(capacity)} MW{why}. Give a capacity above zero, or leave "
                "the row out.",
            )
        self._read_technology(fields, record)
        self._read_country(fields, record.row)
        for name in self._positive:
            if fields.get(name, 1) <= 0:
                del fields[name]
                self._lines[ZERO, name].append(record.row)
        for name in ("annual_production_gwh", "planned_production_gwh"):
            if name in fields and overproduction(fields.get("capacity_mw"), fields[name]):
                self._lines[TOO_MUCH, name].append(record.row)
        self._read_words(fields, record.row)
        for name in self._money.fields:
            if name in fields:
                fields[name] = self._money.money(name, fields[name], record)
        return self._validated(fields, record)

    def _validated(self, fields: dict[str, Any], record: Record) -> Project:
        """Without those values that only describe the plant, and that no plant can have."""
        while True:
            try:
                return Project(**fields, attributes=record.attributes)
            except ValidationError as error:
                fault = field_errors(error.errors(), Project, "")[0]
                place = error.errors()[0]
            name, *inner = place["loc"] or [
                "commissioned_on" * ("commissioned_on" in fault.message)
            ]
            value = (
                place["input"]
                if inner
                else self._table.cell(record.row, self._headers.get(str(name)))
            )
            shown = f'"{str(value)[:60]}"'
            target = PROJECT_COLUMNS.targets.get(str(name))
            if name == "attributes" and inner and inner[0] in record.attributes:
                del record.attributes[str(inner[0])]
                self._leave_unknown(record.row, f"attributes.{inner[0]}", fault.message)
            elif target and target.describes and name in fields:
                del fields[target.name]
                self._leave_unknown(record.row, target.name, f"{shown} is refused. {fault.message}")
            else:
                known = fault.field if fault.field in self._headers else str(name)
                lead = f"{fault.field}: {shown} is refused. " if target else ""
                raise RowError(known, lead + fault.message)

    def _leave_unknown(self, line: int, field: str, message: str) -> None:
        self.unread.append(SkippedRow(line, self._headers.get(field), message))

    def _read_technology(self, fields: dict[str, Any], record: Record) -> None:
        """A column of fuels stays an attribute, and sets the technology where that is not hydro."""
        stated = fields.pop("technology", "")
        if not is_missing(stated):
            is_other = squash(stated) == OTHER
            fields["technology"] = OTHER if is_other else technology_of(stated)
            if not is_other and fields["technology"] not in ("hydro", "wind", stated):
                raise RowError(
                    "technology",
                    f'"{stated[:60]}" is not ordinary hydropower or wind power. Write hydro, wind '
                    "or other.",
                )
        for header in self._fuels + self._kinds:
            text = record.attributes.get(header, "")
            if not isinstance(text, str) or is_missing(text) or squash(text) in NO_FUEL:
                continue
            if header not in self._fuels and ("technology" in fields or not is_only_a_fuel(text)):
                continue
            fuel = technology_of(text) or fields.get("technology", OTHER)
            if fuel == PUMPED:
                self._lines[PUMPS, f"attributes.{header}"].append(record.row)
            elif fields.get("technology", fuel) != fuel:
                message = f'"{text[:60]}" is not {fields["technology"]}, as the row also says.'
                raise RowError(f"attributes.{header}", f"{message} Correct one.")
            elif fuel != "hydro":
                fields["technology"] = fuel
                if fuel == OTHER:
                    self._other_fuels[header][text[:60]].append(record.row)

    def _read_country(self, fields: dict[str, Any], line: int) -> None:
        text = fields.pop("country", None)
        if text and text in self._no_countries:
            text = None
            self._lines[PLACEHOLDER, "country"].append(line)
        if text:
            fields["country"] = country_code(text)
            if fields["country"] is None:
                message = f'"{text[:60]}" is no known country. Write its code, such as NO.'
                raise RowError("country", message)
        elif self._options.country:
            fields["country"] = self._options.country

    def _read_words(self, fields: dict[str, Any], line: int) -> None:
        if (owner := fields.pop("owner_type", None)) and not is_missing(owner):
            fields["owner_type"] = OWNER_TYPES.get(squash(owner), squash(owner))
        for name in self._parts:
            if name in fields:
                text = fields.pop(name)
                try:
                    fields[name] = json.loads(text)
                except (ValueError, RecursionError):
                    message = f'"{text[:60]}" is no JSON list. Write {name} as an export does.'
                    self._leave_unknown(line, name, message)

    def report(self, projects: list[tuple[int, Project]], notes: Notes) -> None:
        countries = {project.country for _, project in projects}
        if None in countries and countries - {None, "NO"}:
            lines = [line for line, project in projects if project.country is None]
            self._lines[NO_COUNTRY, "country"] = lines
        for ((code, text), name), lines in self._lines.items():
            notes.warn(code, self._headers[name], text.format(listing(lines)))
        for header, fuels in self._other_fuels.items():
            named = (f'"{fuel}" (line {listing(lines, 3)})' for fuel, lines in fuels.items())
            message = f"Neither hydropower nor wind, and so not priced: {listing(named, 20)}."
            notes.warn("other_fuel", header, f"{message} Their technology is other.")
        self._money.report(notes)
