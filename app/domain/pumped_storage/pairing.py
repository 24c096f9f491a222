"""Finding the pairs of reservoirs that the map allows."""

from collections.abc import Iterator

import numpy as np
import shapely

from app.domain.errors import InvalidInput, listing
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.domain.progress import Progress
from app.domain.pumped_storage.checks import not_checked, verdict
from app.domain.pumped_storage.geography import Ground, Plane, Shapes, nearby
from app.domain.pumped_storage.layers import Feature, Surroundings
from app.domain.pumped_storage.pairs import Funnel, Pair
from app.domain.pumped_storage.reports import LINE_LIMIT_M, ROAD_LIMIT_M, LinkScreeningRequest
from app.domain.schema import Floats

REPORT_EVERY = 500
SHORE_TOLERANCE_M = 1.0
"""Water that a link meets only this close to its own shores is touched, and not crossed."""
SAME_WATER = 0.5
"""A lake that covers this share of a reservoir, or lies so far inside it, is that reservoir."""


class Pairing:
    def __init__(self, world: Surroundings, request: LinkScreeningRequest, notes: Notes) -> None:
        self._world, self._request, self._notes = world, request, notes
        self.plane = Plane(world.reservoirs)
        self._outlines = self.plane.shapes(world.reservoirs)
        excluded = set(request.exclude_reservoirs)
        if unknown := sorted(excluded - {feature.name for feature in world.reservoirs}):
            detail = f"The layer has no reservoir named {listing(unknown, last='or')}."
            raise InvalidInput(detail, field="exclude_reservoirs")
        self.usable = [
            n for n, f in enumerate(world.reservoirs) if f.reservoir and f.name not in excluded
        ]
        self._funnel = Funnel([])

    def run(self, limits: Limits, progress: Progress) -> Funnel:
        request = self._request
        funnel = self._funnel = Funnel(list(self._within_distance(limits, progress)))
        funnel.sift("distance", [None] * len(funnel.pairs))
        least = request.min_head_m
        funnel.sift(
            "head",
            [
                f"The head is {p.head_m:.1f} m, under {least:g}."
                if p.head_m < least - 1e-9
                else None
                for p in funnel.pairs
            ],
        )
        progress(0.4, "Measuring to plants, roads, lines and protected areas")
        funnel.sift("plant", self._far_from_plants())
        funnel.sift(
            "road", self._far_from("roads", "road_m", request.max_road_distance_m, ROAD_LIMIT_M)
        )
        funnel.sift(
            "line", self._far_from("lines", "line_m", request.max_line_distance_m, LINE_LIMIT_M)
        )
        funnel.sift("protected_area", self._protected())
        progress(0.5, "Looking for water and valleys in the way")
        others = self._world.others
        funnel.sift(
            "fjord", self._crossing(others["fjords"], "the fjord") if "fjords" in others else None
        )
        funnel.sift("third_reservoir", self._crossing(self._world.reservoirs, "the reservoir"))
        lakes = others.get("lakes", [])
        sounded = [lake for lake in lakes if self._has_a_bed(lake)]
        unsounded = [lake for lake in lakes if not self._has_a_bed(lake)]
        funnel.sift(
            "lake", self._crossing(unsounded, "a lake of unknown depth,") if lakes else None
        )
        funnel.sift("terrain", self._uncovered(sounded, progress))
        return funnel

    def _has_a_bed(self, lake: Feature) -> bool:
        return lake.depth_m is not None and (lake.level_m is not None or bool(self._world.terrain))

    def _within_distance(self, limits: Limits, progress: Progress) -> Iterator[Pair]:
        features, most = self._world.reservoirs, self._request.max_distance_m
        usable = np.array(self.usable, dtype=int)
        levels = np.array(
            [feature.reservoir.usual_level_m if feature.reservoir else 0 for feature in features]
        )
        found = 0
        for done, first, second in nearby(self._outlines[usable], most * self.plane.scale):
            progress(0.4 * done, "Pairing reservoirs")
            found += len(first)
            limits.check("max_pairs", found, "pairs of reservoirs within reach", "max_distance_m")
            a, b = usable[first], usable[second]
            upper, lower = np.where(levels[a] >= levels[b], [a, b], [b, a])
            ends, distances = self.plane.gaps(self._outlines[upper], self._outlines[lower])
            kept = distances <= most
            columns = (upper, lower, levels[upper] - levels[lower], distances, ends)
            for u, v, *rest in zip(*(column[kept].tolist() for column in columns), strict=True):
                above, below = features[u], features[v]
                assert above.reservoir is not None
                assert below.reservoir is not None
                yield Pair(above, below, (above.reservoir, below.reservoir), (u, v), *rest)

    def _ends(self) -> Floats:
        return np.array([pair.ends for pair in self._funnel.pairs]).reshape(-1, 2, 2)

    def _lacks(self, kind: str, asked: bool) -> None:
        if asked:
            message = f"A limit on {kind} was given and no layer of them, so it was not checked."
            self._notes.warn("filter_not_applied", kind, message)

    def _far_from_plants(self) -> list[str | None] | None:
        most, least = self._request.max_plant_distance_m, self._request.min_plant_mw
        if "plants" not in self._world.others:
            self._lacks("plants", most is not None or least > 0)
            return None
        if most is None:
            raise InvalidInput(
                "With plants, give max_plant_distance_m.", field="max_plant_distance_m"
            )
        plants = self._world.others["plants"]
        if least and (unsized := [plant.name for plant in plants if plant.capacity_mw is None]):
            self._notes.warn(
                "plants_not_counted", "plants", f"{listing(unsized)} give no capacity."
            )
        large = self.plane.shapes([plant for plant in plants if (plant.capacity_mw or 0) >= least])
        near = (self.plane.to_nearest(self._outlines, large) <= most).tolist()
        message = f"Neither reservoir is within {most:,.0f} m of a plant of {least:g} MW or more."
        return [
            None if near[p.positions[0]] or near[p.positions[1]] else message
            for p in self._funnel.pairs
        ]

    def _from_lower_shore(self, features: list[Feature]) -> list[float]:
        points = shapely.points(self._ends()[:, 1])
        metres: list[float] = self.plane.to_nearest(points, self.plane.shapes(features)).tolist()
        return metres

    def _far_from(
        self, kind: str, slot: str, given: float | None, usual: float
    ) -> list[str | None] | None:
        if kind not in self._world.others:
            self._lacks(kind, given is not None)
            return None
        if given is None:
            self._notes.assume(f"max_{kind[:-1]}_distance_m", usual, "As in the thesis.")
        most, faults = usual if given is None else given, list[str | None]()
        for pair, metres in zip(
            self._funnel.pairs, self._from_lower_shore(self._world.others[kind]), strict=True
        ):
            setattr(pair, slot, metres)
            faults.append(
                f"The nearest {kind[:-1]} is {metres:,.0f} m away, over {most:,.0f}."
                if metres > most
                else None
            )
        return faults

    def _protected(self) -> list[str | None] | None:
        request, pairs = self._request, self._funnel.pairs
        asked = request.exclude_protected or request.min_protected_distance_m > 0
        if not self._world.protected_areas:
            self._lacks("protected_areas", asked)
            return None
        faults: list[str | None] = [None] * len(pairs)
        for name, areas in self._world.protected_areas.items():
            inside = set(
                shapely.STRtree(self.plane.shapes(areas))
                .query(self._outlines, "intersects")[0]
                .tolist()
            )
            for n, (pair, metres) in enumerate(
                zip(pairs, self._from_lower_shore(areas), strict=True)
            ):
                pair.protected_m[name] = metres
                if request.exclude_protected and inside.intersection(pair.positions):
                    faults[n] = f"A reservoir lies in {name}."
                elif metres < request.min_protected_distance_m:
                    faults[n] = f"The station is {metres:,.0f} m from {name}."
        return faults if asked else None

    def _crossed(self, waters: Shapes, own_layer: bool) -> Iterator[tuple[int, int]]:
        """Each link that passes a water other than its own two, and that water."""
        pairs, ends = self._funnel.pairs, self._ends()
        lengths = np.array([pair.distance_m for pair in pairs])
        inset = SHORE_TOLERANCE_M / np.maximum(lengths, 2 * SHORE_TOLERANCE_M)[:, None, None]
        lines = shapely.linestrings(ends + inset * (ends[:, ::-1] - ends))
        links, met = shapely.STRtree(waters).query(lines)
        tested = lengths[links] > 2 * SHORE_TOLERANCE_M
        if own_layer:
            own = np.array([pair.positions for pair in pairs]).reshape(-1, 2)
            tested &= (own[links] != met[:, None]).all(axis=1)
        links, met = links[tested], met[tested]
        shapely.prepare(waters)
        crossing = shapely.intersects(waters[met], lines[links])
        for link, water in zip(links[crossing].tolist(), met[crossing].tolist(), strict=True):
            if own_layer or not self._is_own(pairs[link], waters[water]):
                yield link, water

    def _is_own(self, pair: Pair, water: object) -> bool:
        """A layer of lakes often holds the reservoirs too, with slightly different shores."""
        outlines = self._outlines[list(pair.positions)]
        shared = shapely.area(shapely.intersection(outlines, water))
        return bool(
            (shared > SAME_WATER * np.minimum(shapely.area(outlines), shapely.area(water))).any()
        )

    def _crossing(self, features: list[Feature], what: str) -> list[str | None]:
        faults: list[str | None] = [None] * len(self._funnel.pairs)
        own_layer = features is self._world.reservoirs
        for link, water in self._crossed(
            self._outlines if own_layer else self.plane.shapes(features), own_layer
        ):
            faults[link] = f"The link crosses {what} {features[water].name}."
        return faults

    def _uncovered(self, lakes: list[Feature], progress: Progress) -> list[str | None] | None:
        """The tunnel runs straight from the upper's lowest level to the lower's."""
        request, pairs = self._request, self._funnel.pairs
        if not self._world.terrain and not lakes:
            return None
        ground, faults = Ground(self._world.terrain, self.plane), list[str | None]()
        crossed: dict[int, list[tuple[Feature, Floats]]] = {}
        waters = self.plane.shapes(lakes)
        for link, lake in self._crossed(waters, False):
            stretch = shapely.intersection(shapely.LineString(pairs[link].ends), waters[lake])
            crossed.setdefault(link, []).extend(
                (lakes[lake], shapely.get_coordinates(part)) for part in shapely.get_parts(stretch)
            )
        for n, pair in enumerate(pairs):
            if n % REPORT_EVERY == 0:
                progress(0.5 + 0.3 * n / len(pairs), "Checking the cover over each tunnel")
            along, cover, unsounded = self._cover(pair, ground, crossed.get(n, []))
            unknown = np.isnan(cover)
            if not unknown.all() and np.nanmin(cover) < request.cover_m:
                worst = np.nanargmin(cover)
                side = f"{abs(cover[worst]):.0f} m {'over' if cover[worst] >= 0 else 'under'}"
                faults.append(
                    f"{along[worst]:,.0f} m from the upper shore, a valley or a lake's bed lies {side} "
                    f"the tunnel, and {request.cover_m:g} m of cover is needed."
                )
                continue
            faults.append(
                unsounded
                and f"The link crosses {unsounded}, whose level the terrain does not give."
            )
            if not len(cover):
                pair.terrain = not_checked(
                    "terrain", "The whole link is within the shores' exemption."
                )
            elif unknown.any():
                pair.terrain = not_checked(
                    "terrain", f"The terrain does not cover {unknown.mean():.0%} of the link."
                )
            else:
                pair.terrain = verdict("terrain", True, f"The least cover is {cover.min():.0f} m.")
        return faults

    def _cover(
        self, pair: Pair, ground: Ground, lakes: list[tuple[Feature, Floats]]
    ) -> tuple[Floats, Floats, str | None]:
        """Distances along the link, the ground over the tunnel at each, and a lake with no known bed."""
        request, (start, end) = self._request, np.array(pair.ends)
        exempt = request.shore_exemption_m
        if pair.distance_m <= 2 * exempt:
            return np.empty(0), np.empty(0), None
        count = int((pair.distance_m - 2 * exempt) / request.sample_spacing_m) + 2
        shares = np.linspace(exempt, pair.distance_m - exempt, count) / pair.distance_m
        spans = [
            np.sort((points - start) @ (end - start) / np.sum((end - start) ** 2))[[0, -1]]
            for _, points in lakes
        ]
        # A lake that is narrower than the spacing must not slip between two samples.
        middles = [span.mean() for span in spans if shares[0] <= span.mean() <= shares[-1]]
        shares = np.sort(np.append(shares, middles))
        surface = ground.heights(start + shares[:, None] * (end - start))
        heights, unsounded = surface.copy(), None
        for (lake, _), (first, last) in zip(lakes, spans, strict=True):
            over = (shares >= first) & (shares <= last)
            heights[over] = (surface[over] if lake.level_m is None else lake.level_m) - (
                lake.depth_m or 0
            )
            unsounded = lake.name if np.isnan(heights[over]).any() else unsounded
        top, bottom = (reservoir.lrwl_m for reservoir in pair.reservoirs)
        return shares * pair.distance_m, heights - (top + shares * (bottom - top)), unsounded
