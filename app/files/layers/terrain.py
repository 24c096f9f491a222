"""Terrain from a GeoTIFF."""

import warnings

import numpy as np

from app.domain.errors import InvalidInput
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.domain.pumped_storage.layers import Terrain
from app.files.layers.formats import needs_gis_extra, points_elsewhere
from app.files.layers.systems import label, system_of
from app.files.tables.grid import unreadable

TIFF_STARTS = (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+")
EARTHS_HEIGHTS_M = (-11_000, 9000)
METRES = {
    "ft": 0.3048,
    "foot": 0.3048,
    "feet": 0.3048,
    "us survey foot": 1200 / 3937,
    "cm": 0.01,
    "dm": 0.1,
}


def read_terrain(data: bytes, crs: str | None, limits: Limits, notes: Notes) -> tuple[Terrain, str]:
    """The terrain, and the name of its coordinate system."""
    if data.lstrip().startswith(b"<") or b"OVERVIEW_FILE" in data:
        raise points_elsewhere("The raster refers to other files")
    if not data.startswith(TIFF_STARTS):
        raise unreadable("Terrain is a GeoTIFF, and this is none. Export it as one.")
    try:
        import rasterio
    except ImportError:
        raise needs_gis_extra() from None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(
                GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO", GDAL_CACHEMAX=64
            ),
            rasterio.MemoryFile(data) as memory,
            memory.open(driver="GTiff") as raster,
        ):
            cells = (
                max(raster.width * raster.height, int(np.prod(raster.block_shapes[0])))
                * raster.count
            )
            limits.check("max_raster_cells", cells, "raster cells", "file")
            if raster.count != 1 or "complex" in raster.dtypes[0]:
                raise unreadable(
                    "Terrain has one band of heights. This has several, as a picture does."
                )
            if raster.transform.is_identity or raster.transform.is_degenerate:
                detail = "The raster does not say where it lies. Export it with its georeference."
                raise InvalidInput(detail, field="file", code="missing_crs")
            system = system_of(raster.crs.to_wkt() if raster.crs else None, crs, notes)
            heights = raster.read(1, out_dtype="float32")
            heights[raster.read_masks(1) == 0] = np.nan
            to_metres = METRES.get((raster.units[0] or "").lower(), 1)
            heights *= raster.scales[0] * to_metres
            heights += raster.offsets[0] * to_metres
            to_cell = tuple(~raster.transform)[:6]
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError):
        raise unreadable("The GeoTIFF is damaged or cut short. Export it again.") from None
    # -9999 is the usual mark of no value, and files often leave it undeclared.
    impossible = (
        (heights < EARTHS_HEIGHTS_M[0]) | (heights > EARTHS_HEIGHTS_M[1]) | (heights == -9999)
    )
    if count := int(impossible.sum()):
        heights[impossible] = np.nan
        notes.warn(
            "read_as_unknown",
            "file",
            f"{count:,} cells hold no height in metres, and count as unknown.",
        )
    return Terrain(heights, to_cell, system.to_wkt()), label(system)
