"""The features of a layer, in longitude and latitude, from any of the formats."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import shapely
from pyproj import CRS

from app.domain.errors import InvalidInput, listing
from app.domain.imports import SkippedRow
from app.domain.invalid import validated
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.domain.pumped_storage.geography import disc, geometries_of, single_parts
from app.domain.pumped_storage.hydraulics import Reservoir
from app.domain.pumped_storage.layers import Feature, LayerOptions, nameless
from app.domain.pumped_storage.register import reconcile
from app.files.layers.columns import PLACE, vocabulary_for
from app.files.layers.detection import read_drawn
from app.files.layers.outlines import in_degrees, unwrapped
from app.files.layers.statuses import not_built
from app.files.layers.systems import label, system_of
from app.files.tables.columns import Column
from app.files.tables.grid import unreadable
from app.files.tables.records import Record, Records, read_records, refuse_skipped, type_table
from app.files.tables.table import Table

AREAS = ("reservoirs", "lakes", "fjords", "protected_areas")
REQUIRED = ("lrwl_m", "hrwl_m", "volume_million_m3")
GREATEST_AREA_KM2 = 400_000
UNKNOWN = -999
"""Registers write this, -9999 or the like for a number that they do not know."""


@dataclass
class FeatureFile:
    crs: str
    columns: dict[str, str | None]
    skipped: list[SkippedRow]
    features: list[Feature] = field(default_factory=list)
    repaired: list[SkippedRow] = field(default_factory=list)


def read_features(data: bytes, options: LayerOptions, limits: Limits, notes: Notes) -> FeatureFile:
    table, records, geometries, system = _read(data, options, limits, notes)
    if options.kind == "reservoirs":
        table.require(*REQUIRED)
    columns = {
        column.header: column.target.name if column.target else None for column in table.columns
    }
    read, guessed = FeatureFile(label(system), columns, table.skipped), dict[int, str]()
    shapes, faults = in_degrees(geometries, system, limits)
    unbuilt = not_built(records, options, notes)
    for n, (record, geometry) in enumerate(zip(records, shapes, strict=True)):
        name = str(record.values.get("name", nameless(record.row)))[:300]
        feature = Feature(record.row, name, geometry)
        if record.row in unbuilt and not options.include_not_built:
            message = f"{unbuilt[record.row]} Give include_not_built to use it."
            read.skipped.append(feature.remark(message, table.headers["status"]))
            continue
        try:
            _describe(feature, record, options.kind, read)
            _outline(feature, record, options.kind, guessed)
        except InvalidInput as error:
            read.skipped.append(feature.remark(error.detail))
            continue
        if n in faults:
            read.repaired.append(feature.remark(f"{faults[n]}."))
        read.features.append(feature)
    if options.kind == "reservoirs":
        _reconcile(read, _register_ids(records, unbuilt), guessed, notes)
    first_reasons = {row.row: row for row in reversed(read.skipped)}
    read.skipped = sorted(first_reasons.values(), key=lambda row: row.row)
    usable = any(feature.reservoir or options.kind != "reservoirs" for feature in read.features)
    if not usable and not (unbuilt and options.kind in ("reservoirs", "plants")):
        refuse_skipped(read.skipped)
        raise unreadable("The file has no features. Export the layer with its shapes.")
    return read


def _read(
    data: bytes, options: LayerOptions, limits: Limits, notes: Notes
) -> tuple[Records, list[Record], list[Any], CRS]:
    drawn = read_drawn(data, options, limits, notes)
    vocabulary = vocabulary_for(options.kind, with_place=drawn is None)
    if drawn:
        cells = Table(drawn.headers, list(enumerate(drawn.rows, 1)), [], [], True, ".")
        shapes = [unwrapped(shape) for shape in drawn.geometries]
        has_points = any(shape is not None and shape.geom_type == "Point" for shape in shapes)
        columns = [
            column
            if column.target and (has_points or column.field != "area_km2")  # Outlines have theirs.
            else Column(column.position, column.header)
            for column in vocabulary.assign(cells.headers, options, notes)
        ]
        table = type_table(cells, columns, options, notes)
        # A shape with a number that cannot be read is still there, under its name and status.
        texts = [column for column in columns if column.target and column.target.kind == "text"]
        typed = {record.row: record for record in table.records}
        labels = {one.row: one.values for one in type_table(cells, texts, options, Notes()).records}
        records = [
            typed.get(row) or Record(row, labels.get(row, {}) | {"unreadable": True})
            for row, _ in cells.rows
        ]
        return table, records, shapes, system_of(drawn.crs, options.crs, notes)
    table = read_records(data, vocabulary, options, limits, notes)
    geographic = "longitude" in table.headers or "x" not in table.headers
    east, north = PLACE[:2] if geographic else PLACE[2:]
    table.require(east, north)
    points = [
        shapely.Point(values[east], values[north]) if east in values and north in values else None
        for values in (record.values for record in table.records)
    ]
    stated = "EPSG:4326" if geographic and not options.crs else None
    return table, table.records, points, system_of(stated, options.crs, notes)


def _register_ids(records: list[Record], unbuilt: dict[int, str]) -> dict[int, Hashable]:
    """By row. A planned enlargement has the number of the reservoir that it would replace."""
    return {
        record.row: (number, record.row in unbuilt)
        for record in records
        if (number := str(record.values.get("register_id", "")).removesuffix(".0")).strip("0")
        and not number.startswith("-")
    }


def _reconcile(
    read: FeatureFile, ids: dict[int, Hashable], guessed: dict[int, str], notes: Notes
) -> None:
    rows = {feature.row for feature in read.features}
    read.features, doubted = reconcile(read.features, ids, guessed, notes)
    # A part with no levels is not skipped, when another part of its reservoir has them.
    whole = {ids.get(feature.row) for feature in read.features if feature.reservoir} - {None}
    read.skipped = [
        one for one in read.skipped if not (one.row in rows and ids.get(one.row) in whole)
    ] + doubted
    if guessed:
        message = (
            f"{listing(guessed.values())} have no outline or area, so volume over regulation height "
            "was used."
        )
        notes.warn("area_from_volume", "area_km2", message)


def _describe(feature: Feature, record: Record, kind: str, read: FeatureFile) -> None:
    values = record.values
    feature.capacity_mw = values.get("capacity_mw")
    feature.level_m = values["level_m"] if values.get("level_m", UNKNOWN) > UNKNOWN else None
    feature.depth_m = values["depth_m"] if values.get("depth_m", 0) > 0 else None
    if kind != "reservoirs" or "unreadable" in values:
        return
    fields = {name: value for name, value in values.items() if name in Reservoir.model_fields}
    missing = [name for name in REQUIRED if fields.get(name, UNKNOWN) <= UNKNOWN]
    try:
        if missing:
            raise InvalidInput(f"It has no {listing(missing, last='or')}. Fill that in to use it.")
        feature.reservoir = validated(Reservoir, fields | {"name": feature.name}, "levels")
    except InvalidInput as error:
        column = next((header for header, name in read.columns.items() if name in missing), None)
        read.skipped.append(feature.remark(error.detail, column))


def _outline(feature: Feature, record: Record, kind: str, guessed: dict[int, str]) -> None:
    geometry = feature.geometry
    if geometry is None or (geometry.is_empty and kind not in AREAS):
        raise InvalidInput("It has no shape or place that can be read. Correct its coordinates.")
    if kind not in AREAS:
        return
    if geometry.geom_type == "Point" and not geometry.is_empty:
        area_m2 = record.values.get("area_km2", 0) * 1e6
        if area_m2 <= 0 and feature.reservoir:
            area_m2 = feature.reservoir.area_m2
            guessed[feature.row] = feature.name
        if not 0 < area_m2 < GREATEST_AREA_KM2 * 1e6:
            raise InvalidInput("It is a point with no usable area. Give area_km2, or an outline.")
        geometry = shapely.make_valid(disc(geometry.x, geometry.y, area_m2), method="structure")
    elif geometry.geom_type == "GeometryCollection":
        parts = single_parts(geometries_of([feature]))[0]
        geometry = shapely.union_all(parts[shapely.area(parts) > 0])
    if not geometry.area:
        raise InvalidInput("Its shape encloses no area. Give an outline, or a point with an area.")
    feature.geometry = geometry
