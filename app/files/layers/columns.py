"""The fields of each kind of layer, with NVE's names for them."""

from dataclasses import replace
from functools import cache

from app.files.project_columns import PROJECT_COLUMNS
from app.files.tables.columns import Target
from app.files.tables.vocabulary import Vocabulary

PLACE = ("longitude", "latitude", "x", "y")
SHAPEFILE_LETTERS = 10

_NAME = Target(
    "name",
    "text",
    "navn, reservoir, reservoir name, dam name, magasin",
    with_unit="magNavn, magasinNavn",
)
_STATUS = Target("status", "text", "driftsstatus")
_AREA = Target(
    "area_km2",
    "number",
    "reservoir area, surface area, areal, magasinareal",
    "area",
    "km2",
    with_unit="magasinArealHRV_km2",
    needs_unit=True,
)
_PLACE = [
    Target(
        "longitude",
        "number",
        "lon, lng, long, lengdegrad",
        "angle",
        "deg",
        with_unit="lon, lng, long, lengdegrad",
    ),
    Target("latitude", "number", "lat, breddegrad", "angle", "deg", with_unit="lat, breddegrad"),
    Target("x", "number", "easting, øst", "length", "m", with_unit="easting, øst"),
    Target("y", "number", "northing, nord", "length", "m", with_unit="northing, nord"),
]
_OWN = {
    "reservoirs": [
        Target(
            "lrwl_m",
            "number",
            "lrv, min water level, laveste regulerte vannstand",
            "length",
            "m",
            with_unit="lavesteReg",
        ),
        Target(
            "hrwl_m",
            "number",
            "hrv, max water level, høyeste regulerte vannstand",
            "length",
            "m",
            with_unit="hoyesteReg",
        ),
        Target(
            "volume_million_m3",
            "number",
            "volum, volum oppdemt, magasinvolum, gross storage, storage",
            "volume",
            "mm3",
            with_unit="volOppdemt, volumOppde",
            needs_unit=True,
        ),
        Target("start_level", "number"),
        Target("other_inflow_m3s", "number", "", "flow", "m3s"),
        Target("other_discharge_m3s", "number", "", "flow", "m3s"),
        Target("register_id", "text", "reservoir number, reservoir id", with_unit="magasinNr"),
        _STATUS,
    ],
    "lakes": [
        Target("depth_m", "number", "max depth, dybde, maksdyp, maks dyp", "length", "m"),
        Target("level_m", "number", "elevation, høyde", "length", "m"),
    ],
    "plants": [PROJECT_COLUMNS.targets["capacity_mw"], _STATUS],
    "roads": [_STATUS],
    "lines": [_STATUS],
}


def _also_cut(target: Target) -> Target:
    """A shapefile cuts a name to ten letters, and it stays so in what is exported from one."""
    names = [name.strip() for name in (target.name, *target.with_unit.split(","))]
    cut = [name[:SHAPEFILE_LETTERS] for name in names if len(name) > SHAPEFILE_LETTERS]
    return replace(target, with_unit=",".join([target.with_unit, *cut]))


@cache
def vocabulary_for(kind: str, with_place: bool) -> Vocabulary:
    """A table gives each feature's place in columns. A map format has it in the geometry."""
    own = [_NAME, _AREA, *_OWN.get(kind, [])]
    return Vocabulary([*map(_also_cut, own), *(_PLACE if with_place else [])])
