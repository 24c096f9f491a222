"""Drawing all the projects' costs together, for the total and for each one's chance of a top place."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from app.domain.schema import Floats

SCORES = np.linspace(-4.5, 4.5, 73)
"""The normal scores at which each project's cost is known. Draws are interpolated between them."""
PROBABILITIES: Floats = ndtr(SCORES)
CELLS_AT_ONCE = 250_000


def draws_for(projects: int) -> int:
    """A chance is then good to about 0.004, or for a large portfolio to 0.011."""
    return 20_000 if projects <= 200 else 2_000


@dataclass
class Draws:
    totals: Floats
    chance_in_best: Floats


def draw(costs: Floats, losses: Floats, best: int, correlation: float, seed: int) -> Draws:
    """A Gaussian copula with one common factor.

    `costs` and `losses` have a row for each project and a column for each score. The least loss
    is the best, and projects with equal losses share the last places evenly.
    """
    n, draws, random = len(costs), draws_for(len(costs)), np.random.default_rng(seed)
    common = ndtri((np.arange(draws) + 0.5) / draws) * np.sqrt(correlation)
    starts, step, best = np.arange(n) * len(SCORES), SCORES[1] - SCORES[0], min(best, n)
    totals, places = [], np.zeros(n)
    for shared in np.array_split(common, min(draws, max(1, n * draws // CELLS_AT_ONCE))):
        scores = shared[:, None] + np.sqrt(1 - correlation) * random.standard_normal(
            (len(shared), n)
        )
        position = np.clip((scores - SCORES[0]) / step, 0, len(SCORES) - 1.000001)
        whole = position.astype(np.intp)
        cells, part = whole + starts, position - whole
        cost, loss = (
            (below := table.take(cells)) + part * (table.take(cells + 1) - below)
            for table in (costs, losses)
        )
        totals.append(cost.sum(axis=1))
        last = np.partition(loss, best - 1, axis=1)[:, best - 1 : best]
        inside, tied = loss < last, loss == last
        places += inside.sum(axis=0) + ((best - inside.sum(axis=1)) / tied.sum(axis=1)) @ tied
    return Draws(np.concatenate(totals), np.minimum(places / draws, 1))
