"""True distances between shapes.

Nearest points are found on a conformal plane around the reservoirs, which keeps shapes. The distance
between those points is then measured on the ellipsoid, so the plane's scale never enters it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod, Proj, Transformer

from app.domain.errors import InvalidInput
from app.domain.pumped_storage.layers import Feature, Terrain
from app.domain.schema import Floats

Shapes = NDArray[Any]
Positions = NDArray[np.intp]
CHUNK = 200
ELLIPSOID = Geod(ellps="WGS84")
EARTH_RADIUS_M = 6.357e6
DISC_POINTS = 72
GREATEST_SCALE = 2


def disc(longitude: float, latitude: float, area_m2: float) -> Any:
    bearings = np.linspace(0, 360, DISC_POINTS, endpoint=False)
    centre, radius = np.full((2, DISC_POINTS), [[longitude], [latitude]]), np.sqrt(area_m2 / np.pi)
    east, north, _ = ELLIPSOID.fwd(centre[0], centre[1], bearings, np.full(DISC_POINTS, radius))
    return shapely.Polygon(
        np.column_stack([longitude + (east - longitude + 180) % 360 - 180, north])
    )


def nearby(shapes: Shapes, reach: float) -> Iterator[tuple[float, Positions, Positions]]:
    """The pairs that may be within reach, from a spatial index: in parts, each with the share done."""
    tree, boxes = shapely.STRtree(shapes), shapely.bounds(shapes).reshape(-1, 4)
    for start in range(0, len(shapes), CHUNK):
        grown = shapely.box(*(boxes[start : start + CHUNK] + reach * np.array([-1, -1, 1, 1])).T)
        first, second = tree.query(grown)
        first += start
        # The gap between two bounding boxes is a floor under the distance, and costs far less.
        apart = np.maximum(
            boxes[first, :2] - boxes[second, 2:], boxes[second, :2] - boxes[first, 2:]
        )
        near = (first < second) & (np.hypot(*apart.clip(0).T) <= reach)
        order = np.lexsort((second[near], first[near]))
        yield start / len(shapes), first[near][order], second[near][order]


class Plane:
    """A stereographic projection, centred on some features."""

    def __init__(self, features: Sequence[Feature]) -> None:
        boxes = shapely.bounds([feature.geometry for feature in features])
        east = np.degrees(np.angle(np.exp(1j * np.radians(boxes[:, 0])).mean()))
        self._projection = Proj(proj="stere", lon_0=east, lat_0=boxes[:, 1].mean(), ellps="WGS84")
        farthest = np.hypot(*self._projection(*boxes.reshape(-1, 2).T)).max() + 250_000
        self.scale = float(1 + (farthest / (2 * EARTH_RADIUS_M)) ** 2)
        """The most that the plane stretches a distance near the features. It shrinks none."""
        if not self.scale < GREATEST_SCALE:
            detail = "The reservoirs span more than half the globe. Screen one region at a time."
            raise InvalidInput(detail, field="reservoirs")

    def shapes(self, features: Sequence[Feature]) -> Shapes:
        geometries = np.array([feature.geometry for feature in features], dtype=object)
        flat = shapely.transform(geometries, lambda xy: np.column_stack(self._projection(*xy.T)))
        return np.asarray(flat)

    def degrees(self, points: Floats) -> Floats:
        return np.column_stack(self._projection(points[:, 0], points[:, 1], inverse=True))

    def gaps(self, first: Shapes, second: Shapes) -> tuple[Floats, Floats]:
        """The two nearest points of each pair of shapes, and the true metres between them."""
        ends = shapely.get_coordinates(shapely.shortest_line(first, second)).reshape(-1, 2, 2)
        start, end = self.degrees(ends[:, 0]), self.degrees(ends[:, 1])
        return ends, np.asarray(ELLIPSOID.inv(*start.T, *end.T)[2])

    def to_nearest(self, shapes: Shapes, others: Shapes) -> Floats:
        """The true metres from each shape to the nearest of the others."""
        if not len(shapes) or not len(others):
            return np.full(len(shapes), np.inf)
        return self.gaps(shapes, others[shapely.STRtree(others).nearest(shapes)])[1]


class Ground:
    """Heights from one or more terrain tiles."""

    def __init__(self, tiles: Sequence[Terrain], plane: Plane) -> None:
        self._plane = plane
        self._tiles = [
            (tile, Transformer.from_crs(4326, tile.crs, always_xy=True)) for tile in tiles
        ]

    def heights(self, points: Floats) -> Floats:
        """Of the cell under each point of the plane. NaN where no tile has one."""
        heights, degrees = np.full(len(points), np.nan), self._plane.degrees(points)
        for tile, transformer in self._tiles:
            x, y = np.nan_to_num(
                transformer.transform(*degrees.T), nan=1e30, posinf=1e30, neginf=1e30
            )
            a, b, c, d, e, f = tile.to_cell
            columns, rows = np.floor(a * x + b * y + c), np.floor(d * x + e * y + f)
            height, width = tile.heights.shape
            inside = (
                np.isnan(heights)
                & (columns >= 0)
                & (columns < width)
                & (rows >= 0)
                & (rows < height)
            )
            heights[inside] = tile.heights[rows[inside].astype(int), columns[inside].astype(int)]
        return heights
