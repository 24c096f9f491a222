"""Drawing all the projects' costs together, for the total and for each one's chance of a top place."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from app.domain.schema import Floats

SCORES = np.linspace(-4.5, 4.5, 73)
"""The normal scores at which each project's cost is known. Draws are interpolated between them."""
PROBABILITIES: Floats = ndtr(SCORES)
CELLS_AT_ONCE = 20_000
"""So few that they stay in the processor's cache."""
ROUNDING = 1e-11
"""Losses that differ by less than this share are equal, as two sizes' costs per kW can be."""


def draws_for(projects: int) -> int:
    """A chance is then good to about 0.004, or for a large portfolio to 0.011."""
    return 20_000 if projects <= 200 else 2_000


@dataclass
class Draws:
    totals: Floats
    chance_in_best: Floats


@dataclass
class Losses:
    """What each project is ranked by, with the least as the best: `scales` × its cost + `shifts`."""

    scales: Floats
    shifts: Floats
    curved: Floats | None = None
    """Where it is no straight line in the cost: in their place, its value at each score."""


def index_loadings(costs: Floats, index_errors: Floats) -> Floats:
    """Each project's correlation with the index's error, which is given in ln(cost), with a sign."""
    middle = len(SCORES) // 2
    above = int(np.searchsorted(SCORES, 1.0))
    spreads = np.log(costs[:, above] / costs[:, middle]) / SCORES[above]
    return np.asarray(np.clip(index_errors / np.maximum(spreads, 1e-12), -1, 1))


def _between(table: Floats, cells: NDArray[np.intp], part: Floats) -> Floats:
    """The values that are this part of the way from each cell to the next."""
    flat = table.ravel()
    below, value = flat.take(cells), flat[1:].take(cells)
    value -= below
    value *= part
    value += below
    return value


def _top_places(loss: Floats, best: int) -> Floats:
    """How often each column is among its row's least. Ties share the last places evenly."""
    rows, n = loss.shape
    last = np.partition(loss, best - 1, axis=1)[:, best - 1]
    near = ROUNDING * np.abs(last)
    row, column = np.divmod(np.flatnonzero(loss <= (last + near)[:, None]), n)
    tied = loss[row, column] >= (last - near)[row]
    left = (best - np.bincount(row, ~tied, rows)) / np.bincount(row, tied, rows)
    return np.asarray(np.bincount(column, np.where(tied, left[row], 1), n), dtype=float)


def draw(
    costs: Floats,
    losses: Losses,
    best: int,
    correlation: float,
    seed: int,
    index_errors: Floats | None = None,
) -> Draws:
    """A Gaussian copula with one common factor for the models' errors, and one for the index's.

    `costs` has a row for each project and a column for each score. Projects with equal losses
    share the last places evenly.
    """
    n, draws, random = len(costs), draws_for(len(costs)), np.random.default_rng(seed)
    # Scores are drawn as positions among SCORES, so that a whole part is a column of `costs`.
    step, best = SCORES[1] - SCORES[0], min(best, n)
    common = ndtri((np.arange(draws) + 0.5) / draws) * np.sqrt(correlation) / step
    own, middle = np.sqrt(1 - correlation) / step, -SCORES[0] / step
    starts, totals, places = np.arange(n) * len(SCORES), [], np.zeros(n)
    loadings = None
    if index_errors is not None and index_errors.any():
        loadings = index_loadings(costs, index_errors)
    for shared in np.array_split(common, min(draws, max(1, n * draws // CELLS_AT_ONCE))):
        part = random.standard_normal((len(shared), n))
        part *= own
        if loadings is None:
            part += shared[:, None] + middle
        else:
            index = random.standard_normal((len(shared), 1)) / step
            part = loadings * index + np.sqrt(1 - loadings**2) * (part + shared[:, None]) + middle
        part.clip(0, len(SCORES) - 1.000001, out=part)
        whole = np.floor(part)
        part -= whole
        cells = whole.astype(np.intp)
        cells += starts
        drawn = _between(costs, cells, part)
        totals.append(drawn.sum(axis=1))
        if losses.curved is None:
            drawn *= losses.scales
            drawn += losses.shifts
        else:
            drawn = _between(losses.curved, cells, part)
        places += _top_places(drawn, best)
    return Draws(np.concatenate(totals), np.minimum(places / draws, 1))
