"""Made-up maps, in UTM zone 33 around 60° N on its central meridian."""

import io
import json
import zipfile

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from rasterio.transform import from_origin

from tests.support import finish, ok, upload

LAYERS = "/v1/pumped-storage/layers"
EAST, NORTH = 500_000, 6_650_000
UTM_SCALE = 0.9996


def square(x_km, y_km, side_km=2):
    x, y, half = EAST + 1000 * x_km, NORTH + 1000 * y_km, 500 * side_km
    return shapely.box(x - half, y - half, x + half, y + half)


def line(*points_km):
    return shapely.LineString([(EAST + 1000 * x, NORTH + 1000 * y) for x, y in points_km])


def reservoir(name, outline, lrwl, volume=100, height=15):
    return outline, {
        "name": name,
        "lrwl_m": lrwl,
        "hrwl_m": lrwl + height,
        "volume_million_m3": volume,
    }


def geojson(features, crs="EPSG:25833"):
    items = [
        {
            "type": "Feature",
            "geometry": shape and shapely.geometry.mapping(shape),
            "properties": fields,
        }
        for shape, fields in features
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": items} | named)


def gdal_file(features, path, crs="EPSG:25833"):
    """A GeoPackage, or for a path that ends in .shp a zipped shapefile."""
    names = list(features[0][1])
    columns = [np.array([fields[name] for _, fields in features]) for name in names]
    outlines = shapely.to_wkb([shape for shape, _ in features])
    pyogrio.raw.write(path, outlines, columns, names, geometry_type="Polygon", crs=crs)
    if path.suffix != ".shp":
        return path.read_bytes()
    return zipped(
        {f"export/{part.name}": part.read_bytes() for part in path.parent.glob(f"{path.stem}.*")}
    )


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def geotiff(heights, crs="EPSG:25833", transform=None):
    """Cells of 100 m, from 5 km west and north of the origin, unless a transform is given."""
    transform = transform or from_origin(EAST - 5000, NORTH + 5000, 100, 100)
    with rasterio.MemoryFile() as memory:
        shape = {"height": heights.shape[0], "width": heights.shape[1], "count": 1}
        with memory.open(
            driver="GTiff", dtype="float32", crs=crs, transform=transform, nodata=-32768, **shape
        ) as raster:
            raster.write(heights.astype("float32"), 1)
        return memory.read()


def add_layer(client, kind, content, **fields):
    content = geojson(content) if isinstance(content, list) else content
    return ok(upload(client, content, LAYERS, kind=kind, **fields), 201)


def screen_links(client, reservoirs, route="screenings", **request):
    """Layers are given as features or as a file's content, and are uploaded first."""
    request["reservoirs"] = reservoirs
    for kind in (
        "reservoirs",
        "terrain",
        "roads",
        "lines",
        "lakes",
        "fjords",
        "plants",
        "protected_areas",
    ):
        if isinstance(request.get(kind), list | bytes):
            request[kind] = add_layer(client, kind, request[kind])["id"]
    return finish(client, client.post(f"/v1/pumped-storage/{route}", json=request))


def random_reservoirs(count, seed, span_km, points=12):
    """Star-shaped outlines."""
    random, features = np.random.default_rng(seed), []
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    for n in range(count):
        centre = [EAST, NORTH] + random.uniform(-500, 500, 2) * span_km
        radii = random.uniform(300, 1500, points)
        outline = shapely.Polygon(
            centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        )
        features.append(
            reservoir(
                f"r{n}",
                outline,
                random.uniform(100, 1200),
                random.uniform(10, 300),
                random.uniform(5, 40),
            )
        )
    return features
