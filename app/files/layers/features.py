"""The features of a layer, in longitude and latitude, from any of the formats."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from app.domain.errors import InvalidInput, listing
from app.domain.imports import SkippedRow
from app.domain.invalid import validated
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.domain.pumped_storage.geography import disc
from app.domain.pumped_storage.hydraulics import Reservoir
from app.domain.pumped_storage.layers import Feature, LayerOptions
from app.files.archives import ZIP_START
from app.files.layers import formats
from app.files.layers.columns import PLACE, vocabulary_for
from app.files.layers.systems import label, system_of
from app.files.layers.terrain import TIFF_STARTS
from app.files.tables.decoding import decode
from app.files.tables.grid import unreadable
from app.files.tables.records import Record, Records, read_records, refuse_skipped, type_table
from app.files.tables.table import Table

AREAS = ("reservoirs", "lakes", "fjords", "protected_areas")
REQUIRED = ("lrwl_m", "hrwl_m", "volume_million_m3")
LONGEST_EDGE_M = 5000
"""A longer straight edge bends when its projection changes, so it is divided first."""
GREATEST_AREA_KM2 = 400_000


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
    read = FeatureFile(label(system), columns, table.skipped)
    guessed: list[str] = []
    for record, geometry in zip(records, _in_degrees(geometries, system, limits), strict=True):
        name = str(record.values.get("name", f"row {record.row}"))[:300]
        feature = Feature(record.row, name, geometry)
        try:
            _describe(feature, record, options.kind, read)
            _outline(feature, record, options.kind, read, guessed)
        except InvalidInput as error:
            if not any(row.row == record.row for row in read.skipped[-1:]):
                read.skipped.append(SkippedRow(record.row, None, f"{name}: {error.detail}"))
            continue
        read.features.append(feature)
    read.skipped.sort(key=lambda row: row.row)
    if guessed:
        message = f"{listing(guessed)} have no outline or area, so volume over regulation height was used."
        notes.warn("area_from_volume", "area_km2", message)
    if not any(feature.reservoir or options.kind != "reservoirs" for feature in read.features):
        refuse_skipped(read.skipped)
        raise unreadable("The file has no features. Export the layer with its shapes.")
    return read


def _drawn(
    data: bytes, options: LayerOptions, limits: Limits, notes: Notes
) -> formats.Drawn | None:
    """None for a table of points."""
    if data.startswith(formats.SQLITE_START):
        return formats.read_geopackage(data, options.layer, limits)
    if data.startswith(ZIP_START):
        is_workbook = b"xl/workbook.xml" in data
        return (
            None
            if is_workbook
            else formats.read_shapefile(data, options.layer, options.encoding, limits)
        )
    if data.startswith((formats.SHAPE_START, *TIFF_STARTS)):
        raise unreadable(
            "Zip a shapefile with its .shx, .dbf and .prj. A GeoTIFF is for the kind terrain."
        )
    own = Notes()
    text = decode(data, options.encoding, own)
    if text.lstrip().startswith("<"):
        raise formats.points_elsewhere("The file is XML, such as a virtual layer")
    if not (
        re.match(r"\s*(//.*\s*|```\w*\s*)?\{", text)
        and re.search(r'"(features|geometry)"\s*:', text)
    ):
        return None
    notes.add(own)
    drawn = formats.read_geojson(text, limits)
    drawn.crs = drawn.crs or (None if options.crs else "EPSG:4326")  # As RFC 7946 has it.
    return drawn


def _read(
    data: bytes, options: LayerOptions, limits: Limits, notes: Notes
) -> tuple[Records, list[Record], list[Any], CRS]:
    drawn = _drawn(data, options, limits, notes)
    vocabulary = vocabulary_for(options.kind, with_place=drawn is None)
    if drawn:
        cells = Table(drawn.headers, list(enumerate(drawn.rows, 1)), [], [], True, ".")
        known = [
            column for column in vocabulary.assign(cells.headers, options, notes) if column.target
        ]
        if all(shape is None or shape.geom_type != "Point" for shape in drawn.geometries):
            known = [
                column for column in known if column.field != "area_km2"
            ]  # Outlines have theirs.
        table = type_table(cells, known, options, notes)
        # A shape whose fields cannot be read is still there on the ground.
        typed = {record.row: record for record in table.records}
        records = [typed.get(row) or Record(row, {"unreadable": True}) for row, _ in cells.rows]
        return table, records, drawn.geometries, system_of(drawn.crs, options.crs, notes)
    table = read_records(data, vocabulary, options, limits, notes)
    in_degrees = "longitude" in table.headers or "x" not in table.headers
    east, north = PLACE[:2] if in_degrees else PLACE[2:]
    table.require(east, north)
    points = [
        shapely.Point(values[east], values[north]) if east in values and north in values else None
        for values in (record.values for record in table.records)
    ]
    stated = "EPSG:4326" if in_degrees and not options.crs else None
    return table, table.records, points, system_of(stated, options.crs, notes)


def _in_degrees(geometries: list[Any], system: CRS, limits: Limits) -> Any:
    shapes = np.array([None] * len(geometries), dtype=object)
    shapes[:] = geometries
    shapes = shapely.force_2d(shapes)
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes[np.unique(owners[~np.isfinite(points).all(axis=1)])] = None
    transformer = Transformer.from_crs(system, 4326, always_xy=True)
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    east, north = transformer.transform(*points.T)
    lost = np.unique(owners[~((np.abs(east) <= 360) & (np.abs(north) <= 90))])
    if len(lost) and 2 * len(lost) >= len(np.unique(owners)):
        detail = f"The coordinates do not lie in {label(system)}. Give crs, such as EPSG:25833."
        raise InvalidInput(detail, field="crs", code="missing_crs")
    shapes[lost] = None
    edge = LONGEST_EDGE_M / (
        111_000 if system.is_geographic else system.axis_info[0].unit_conversion_factor
    )
    lengths = np.nan_to_num(shapely.length(shapes))
    limits.check("max_cells", lengths.sum() / edge + len(points), "points of outline", "file")
    # Dividing an outline that crosses itself would mend it unseen.
    sound = (lengths > edge) & shapely.is_valid(shapes)
    shapes[sound] = shapely.segmentize(shapes[sound], edge)
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))


def _describe(feature: Feature, record: Record, kind: str, read: FeatureFile) -> None:
    values = record.values
    feature.capacity_mw, feature.level_m = values.get("capacity_mw"), values.get("level_m")
    feature.depth_m = values["depth_m"] if values.get("depth_m", 0) > 0 else None
    if kind != "reservoirs" or "unreadable" in values:
        return
    # Registers write -9999 or the like for a level that they do not know.
    fields = {name: value for name, value in values.items() if name in Reservoir.model_fields}
    missing = [name for name in REQUIRED if fields.get(name, -999) <= -999]
    try:
        if missing:
            raise InvalidInput(f"It has no {listing(missing, last='or')}. Fill that in to use it.")
        feature.reservoir = validated(Reservoir, fields | {"name": feature.name}, "levels")
    except InvalidInput as error:
        column = next((header for header, name in read.columns.items() if name in missing), None)
        read.skipped.append(SkippedRow(record.row, column, f"{feature.name}: {error.detail}"))


def _outline(
    feature: Feature, record: Record, kind: str, read: FeatureFile, guessed: list[str]
) -> None:
    geometry = feature.geometry
    if geometry is None or geometry.is_empty:
        raise InvalidInput("It has no shape or place that can be read. Correct its coordinates.")
    if kind in AREAS and geometry.geom_type == "Point":
        area_m2 = record.values.get("area_km2", 0) * 1e6
        if area_m2 <= 0 and feature.reservoir:
            area_m2 = feature.reservoir.area_m2
            guessed.append(feature.name)
        if not 0 < area_m2 < GREATEST_AREA_KM2 * 1e6:
            raise InvalidInput("It is a point with no usable area. Give area_km2, or an outline.")
        geometry = disc(geometry.x, geometry.y, area_m2)
    fault = None if geometry.is_valid else shapely.is_valid_reason(geometry).partition("[")[0]
    if fault:
        geometry = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if geometry.is_empty or (kind in AREAS and not geometry.area):
        raise InvalidInput("Its shape encloses no area. Give an outline, or a point with an area.")
    if fault:
        read.repaired.append(SkippedRow(record.row, None, f"{feature.name}: {fault}."))
    feature.geometry = geometry
