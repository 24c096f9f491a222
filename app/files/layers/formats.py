"""The shapes and fields of GeoJSON, a GeoPackage or a zipped shapefile."""

import re
import sqlite3
import tempfile
import warnings
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely
from pydantic_core import from_json
from shapely.geometry import shape

from app.domain.errors import InvalidInput, listing
from app.domain.limits import Limits
from app.files.archives import open_archive
from app.files.json_text import check_json_size
from app.files.tables.grid import Cell, check_size, clean, unreadable

SQLITE_START = b"SQLite format 3\x00"
SHAPE_START = b"\x00\x00\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SPATIAL_INDEX = re.compile(
    r"""CREATE VIRTUAL TABLE (\w+|"([^"]|"")+"|'([^']|'')+'|\[[^\]]+\])"""
    r"\s+USING\s+rtree\s*\([\w\s,]+\)",
    re.IGNORECASE,
)
"""The one virtual table that a GeoPackage needs. It is named for its layer, which may be any text."""
BAD_GEOMETRY = (
    AttributeError,
    IndexError,
    KeyError,
    TypeError,
    ValueError,
    OverflowError,
    shapely.errors.ShapelyError,
)


@dataclass
class Drawn:
    """One row of cells for each geometry, which is None where it is missing or cannot be read."""

    headers: list[str]
    rows: list[list[Cell]]
    geometries: list[Any]
    crs: str | None


def points_elsewhere(what: str) -> InvalidInput:
    detail = f"{what}, and only the uploaded bytes are read. Export the data itself as GeoJSON."
    return InvalidInput(detail, field="file", code="external_reference")


def needs_gis_extra() -> InvalidInput:
    detail = (
        'This format needs the extra "gis". Install hydrocost[gis], or send GeoJSON or a table.'
    )
    return InvalidInput(detail, field="file", code="format_not_installed")


def _cell(value: Any) -> Cell:
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or value != value:
        return ""
    return value if isinstance(value, int | float) else clean(str(value))


def read_geojson(text: str, limits: Limits) -> Drawn:
    check_json_size(text.encode(), limits)
    try:
        document = from_json(text)
    except ValueError as error:
        raise unreadable(f"The file is not valid JSON: {error}. Correct it there.") from None
    items = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise unreadable("The file is not a GeoJSON FeatureCollection. Export it as one.")
    fields: list[dict[str, Any]] = [
        item["properties"] if isinstance(item.get("properties"), dict) else {} for item in items
    ]
    headers = list(dict.fromkeys(name for one in fields for name in one))
    check_size(limits, len(items), len(headers))
    rows = [[_cell(one.get(name)) for name in headers] for one in fields]
    geometries = [_geometry(item.get("geometry")) for item in items]
    return Drawn(
        [clean(name) for name in headers], rows, geometries, _geojson_crs(document.get("crs"))
    )


def _geometry(given: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return shape(given)
    except BAD_GEOMETRY:
        return None


def _geojson_crs(crs: Any) -> str | None:
    if crs is None:
        return None
    if not isinstance(crs, dict) or str(crs.get("type")).lower() in ("link", "url"):
        raise points_elsewhere("The file's coordinate system is a link")
    if "CRS84" in (named := str(crs.get("properties"))):
        return "EPSG:4326"
    if code := re.search(r"(?:EPSG\D{1,3}(?:[\d.]*[:/])?|'code': )(\d{4,6})", named, re.IGNORECASE):
        return f"EPSG:{code[1]}"
    raise unreadable("The file's crs names no EPSG code. Remove it, and give crs.")


def _one_of(names: list[str], wanted: str | None) -> str:
    found = [name for name in names if wanted in (None, name, PurePosixPath(name).stem)]
    if not names:
        raise unreadable("The file holds no layer of shapes. A zip file needs .shp, .shx and .dbf.")
    if len(found) != 1:
        raise InvalidInput(
            f"Name one of the file's layers in layer: {listing(names, 20, 'or')}.", field="layer"
        )
    return found[0]


def read_shapefile(data: bytes, layer: str | None, encoding: str | None, limits: Limits) -> Drawn:
    """The parts are unpacked under names of our own, so nothing else in the archive is opened."""
    with open_archive(data, limits) as archive, tempfile.TemporaryDirectory() as folder:
        members = {name.lower(): name for name in archive.namelist() if "__MACOSX" not in name}
        if any(name.endswith(".vrt") for name in members):
            raise points_elsewhere("The archive holds a virtual layer")
        stem = _one_of([members[name] for name in members if name.endswith(".shp")], layer)[
            :-4
        ].lower()
        parts = {
            end: archive.read(members[stem + end])
            for end in SHAPEFILE_PARTS
            if stem + end in members
        }
        if not parts[".shp"].startswith(SHAPE_START) or ".shx" not in parts:
            raise unreadable(
                "The shapefile is not whole. Zip its .shp, .shx, .dbf and .prj together."
            )
        written = parts.pop(".prj", b"").decode("utf-8-sig", errors="replace").strip()
        for end, content in parts.items():
            Path(folder, f"layer{end}").write_bytes(content)
        drawn = _read_with_gdal(Path(folder, "layer.shp"), None, "ESRI Shapefile", encoding, limits)
    drawn.crs = written or None
    return drawn


def read_geopackage(data: bytes, layer: str | None, limits: Limits) -> Drawn:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(data)
        try:
            with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                layers = _geopackage_layers(database)
        except sqlite3.Error:
            raise unreadable(
                "The file is a database, and no whole GeoPackage. Export it again."
            ) from None
        name = _one_of(list(layers), layer)
        drawn = _read_with_gdal(path, name, "GPKG", None, limits)
    drawn.crs = layers[name]
    return drawn


def _geopackage_layers(database: sqlite3.Connection) -> dict[str, str | None]:
    """Each layer's coordinate system. Views and virtual tables can run code that opens other sources."""
    database.execute("PRAGMA trusted_schema = OFF")
    for kind, page, text in database.execute("SELECT type, rootpage, sql FROM sqlite_master"):
        index = SPATIAL_INDEX.fullmatch(str(text))
        if kind == "view" or (kind == "table" and not page and not index):
            raise points_elsewhere("The GeoPackage holds a view or a virtual table")
    query = (
        "SELECT table_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
    )
    layers = {}
    for name, authority, code, definition in database.execute(query):
        written = (
            str(definition)
            if re.match(r"PROJ|GEOG|COMP", str(definition)) and str(code) != "0"
            else None
        )
        layers[str(name)] = f"EPSG:{code}" if str(authority).upper() == "EPSG" else written
    return layers


def _read_with_gdal(
    path: Path, layer: str | None, driver: str, encoding: str | None, limits: Limits
) -> Drawn:
    try:
        import pyogrio
    except ImportError:
        raise needs_gis_extra() from None
    try:
        with warnings.catch_warnings(action="ignore"):
            about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
            if about["driver"] != driver:
                raise unreadable(f"The file is not the {driver} that it seems. Export it again.")
            check_size(limits, about["features"], len(about["fields"]))
            meta, _, outlines, columns = pyogrio.raw.read(
                path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
            )
    except (RuntimeError, ValueError, LookupError):
        raise unreadable(
            "The layer is damaged, or not in this encoding. Export it again."
        ) from None
    if outlines is None:
        raise unreadable("The layer has no shapes. Export it with its geometry.")
    rows = [[_cell(column[n]) for column in columns] for n in range(len(outlines))]
    geometries = list(shapely.from_wkb(outlines, on_invalid="fix"))
    return Drawn([clean(name) for name in meta["fields"]], rows, geometries, None)
