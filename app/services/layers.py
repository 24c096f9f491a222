"""Storing map layers, and loading those of a request. The map libraries are loaded on first use."""

import uuid
from typing import Any, get_args

from app.domain.errors import InvalidInput
from app.domain.notes import Notes
from app.domain.pumped_storage.layers import Feature, Layer, LayerKind, LayerOptions, Surroundings
from app.domain.pumped_storage.reports import LinkScreeningRequest
from app.services.context import Context
from app.services.records import Shelf
from app.store.tables import now

LAYERS = Shelf("layer", Layer)


def create(context: Context, data: bytes, options: LayerOptions) -> Layer:
    from app.files.layers.features import FeatureFile, read_features
    from app.files.layers.stored import pack
    from app.files.layers.terrain import read_terrain

    notes = Notes()
    if options.kind == "terrain":
        terrain, crs = read_terrain(data, options.crs, context.settings, notes)
        read, content, count = FeatureFile(crs, {}, []), data, terrain.heights.size
    else:
        read = read_features(data, options, context.settings, notes)
        usable = [one for one in read.features if one.reservoir or options.kind != "reservoirs"]
        content, count = pack(read.features), len(usable)
    layer = Layer(
        id=str(uuid.uuid4()),
        kind=options.kind,
        name=options.name or options.kind,
        created_at=now(),
        crs=read.crs,
        features=count,
        repaired=read.repaired,
        skipped=read.skipped,
        columns=read.columns,
        warnings=notes.warnings,
        assumptions=notes.assumptions,
    )
    LAYERS.put(context, layer.id, layer, content)
    return layer


def _features(context: Context, layer: Layer) -> list[Feature]:
    from app.files.layers.stored import unpack

    return unpack(LAYERS.content(context, layer.id))


def as_geojson(context: Context, layer: Layer) -> dict[str, Any]:
    from app.files.layers import stored

    if layer.kind == "terrain":
        raise InvalidInput(
            "Terrain has no features to give as GeoJSON. Leave format out.", field="format"
        )
    return stored.as_geojson(_features(context, layer))


def named_in(context: Context, request: LinkScreeningRequest) -> dict[str, list[Layer]]:
    """The request's layers by kind, for the kinds that it names."""
    found = {}
    for kind in get_args(LayerKind):
        if layers := [
            LAYERS.summary(context, identity, kind) for identity in request.layer_ids(kind)
        ]:
            found[kind] = layers
        for layer in layers:
            if layer.kind != kind:
                raise InvalidInput(
                    f"Layer {layer.id} holds {layer.kind}. Name it there.", field=kind
                )
    return found


def surroundings(context: Context, request: LinkScreeningRequest) -> Surroundings:
    from app.files.layers.terrain import read_terrain

    layers = named_in(context, request)
    tiles, protected = layers.pop("terrain", []), dict[str, list[Feature]]()
    context.settings.check(
        "max_raster_cells", sum(tile.features for tile in tiles), "raster cells", "terrain"
    )
    terrain = [
        read_terrain(
            LAYERS.content(context, tile.id),
            tile.crs if tile.crs.startswith("EPSG:") else None,
            context.settings,
            Notes(),
        )[0]
        for tile in tiles
    ]
    for layer in layers.pop("protected_areas", []):
        protected.setdefault(layer.name, []).extend(_features(context, layer))
    others = {
        kind: [one for layer in same for one in _features(context, layer)]
        for kind, same in layers.items()
    }
    return Surroundings(others.pop("reservoirs"), terrain, others, protected)
