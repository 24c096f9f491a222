"""Features as they are kept in the store, and as GeoJSON."""

import json
from typing import Any

import shapely

from app.domain.pumped_storage.hydraulics import Reservoir
from app.domain.pumped_storage.layers import Feature

FORMAT_VERSION = 1
_SCALARS = ("row", "name", "capacity_mw", "depth_m", "level_m")


def pack(features: list[Feature]) -> bytes:
    rows = [
        {name: getattr(feature, name) for name in _SCALARS}
        | {
            "reservoir": feature.reservoir and feature.reservoir.model_dump(),
            "wkb": feature.geometry.wkb_hex,
        }
        for feature in features
    ]
    return json.dumps({"format_version": FORMAT_VERSION, "features": rows}).encode()


def unpack(content: bytes) -> list[Feature]:
    rows = json.loads(content)["features"]
    return [
        Feature(
            **{name: row[name] for name in _SCALARS},
            geometry=geometry,
            reservoir=row["reservoir"] and Reservoir(**row["reservoir"]),
        )
        for row, geometry in zip(rows, shapely.from_wkb([row["wkb"] for row in rows]), strict=True)
    ]


def as_geojson(features: list[Feature]) -> dict[str, Any]:
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "geometry": shapely.geometry.mapping(shapely.orient_polygons(feature.geometry)),
                "properties": {
                    name: value
                    for name in _SCALARS
                    if (value := getattr(feature, name)) is not None
                }
                | (
                    feature.reservoir.model_dump(exclude_defaults=True) if feature.reservoir else {}
                ),
            }
            for feature in features
        ],
    }
