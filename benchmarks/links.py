"""Screening made-up reservoirs at Norway's density, against testing every pair."""

import multiprocessing
import resource
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from app.domain.notes import Notes
from app.domain.pumped_storage.costs import Costing
from app.domain.pumped_storage.geography import Positions, Shapes
from app.domain.pumped_storage.layers import LayerOptions, Surroundings
from app.domain.pumped_storage.reports import LinkScreening, LinkScreeningRequest
from app.domain.pumped_storage.screening import screen
from app.files.layers.features import read_features
from app.runtime import collect_rarely
from app.services.context import Context
from app.settings import Settings
from benchmarks.measure import against, row, seconds
from tests.maps import geojson, random_reservoirs

KM2_FOR_EACH = 324_000 / 2000
REQUEST = LinkScreeningRequest(reservoirs="made-up")


def _world(count: int) -> Surroundings:
    content = geojson(
        random_reservoirs(count, 0, (count * KM2_FOR_EACH) ** 0.5, points=48)
    ).encode()
    read = read_features(content, LayerOptions(kind="reservoirs"), Settings(), Notes())
    return Surroundings(read.features, [], {}, {})


def _screen(world: Surroundings) -> LinkScreening:
    context, notes = Context(Settings()), Notes()
    costing = Costing(
        context.cost_bases.get(REQUEST.cost_basis), REQUEST, context.price_levels(), notes
    )
    return screen(world, REQUEST, costing, context.settings, notes, lambda *_: None)


def _every_pair(shapes: Shapes, _: float) -> Iterator[tuple[float, Positions, Positions]]:
    """In place of the spatial index."""
    for first, second in zip(
        *(np.array_split(side, 20) for side in np.triu_indices(len(shapes), 1)), strict=True
    ):
        yield 0, first, second


def _both_sizes() -> tuple[float, float, float]:
    """Seconds for each size, and peak megabytes, in a process of its own as a job has.

    The sizes take turns, so that a slow spell of the machine falls on both.
    """
    collect_rarely()
    few, many = _world(2000), _world(20_000)
    rounds = [
        (seconds(lambda: _screen(few), 5), seconds(lambda: _screen(many), 1)) for _ in range(5)
    ]
    small, large = np.median(rounds, axis=0)
    return small, large, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def run() -> Iterator[str]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        small, large, peak = pool.apply(_both_sizes)
    world, found = _world(2000), []
    with patch("app.domain.pumped_storage.pairing.nearby", _every_pair):
        every = seconds(lambda: found.append(_screen(world)), 1)
    assert found == [_screen(world)]
    measure = "2,000 reservoirs, the same screening of all pairs over ours"
    yield row(measure, against(every, small), every / small, "×", least=20)
    yield row("20,000 reservoirs, over 2,000", against(large, small), large / small, "×", most=15)
    yield row("Peak memory in that screening", "", peak, " MB", most=2000)
