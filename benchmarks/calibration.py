"""What a few of a market's projects do for a world model that has never seen that country."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from app.domain.analysis.costs import Pricer
from app.domain.costing.calibrated import CalibratedModel
from app.domain.costing.estimate import EstimateOptions
from app.domain.costing.estimator import Estimator
from app.domain.costing.predictor import Model
from app.domain.costing.single import SingleModel
from app.domain.fitting.baseline import baseline_of
from app.domain.fitting.calibration import artifact_of, learn
from app.domain.fitting.request import FitOptions
from app.domain.fitting.shift import PRIOR_SPREAD
from app.domain.notes import Notes
from app.domain.project import Project
from app.services.context import Context
from scripts import fit_world_models as world

MARKETS = {"BR": "Brazil's auctions from 2020", "LK": "Sri Lanka", "IN": "India", "TR": "Turkey"}


def markets(folder: Path, countries: Sequence[str]) -> dict[str, tuple[Model, list[Project]]]:
    """For each country: the world's model fitted without it, and its projects."""
    everywhere, found = world.world_projects(folder), {}
    auctions = [one for one in world.brazil_projects(folder) if one.construction_year >= 2020]
    options = world.WORLD.model_copy(update={"group_by": "country"})
    for code in countries:
        base = world.fitted("base", [one for one in everywhere if one.country != code], options)
        own = auctions if code == "BR" else [one for one in everywhere if one.country == code]
        found[code] = SingleModel(base), own
    return found


def calibrated(
    context: Context, base: Model, known: Sequence[Any], others: Sequence[Any]
) -> list[tuple[float, bool]]:
    """For each of the others: its error, and whether its 95% interval held it."""
    known, others = ([Project.model_validate(one) for one in rows] for rows in (known, others))
    model, levels, notes = base, context.price_levels(), Notes()
    if known:
        options = FitOptions(base=base.ref.name, currency=base.money[0], price_year=base.money[1])
        baseline = baseline_of(known, options, base, [], context.auto_order, levels, notes)
        shift = learn(baseline, np.arange(len(known)), PRIOR_SPREAD)
        artifact = artifact_of("own", baseline, shift, PRIOR_SPREAD, options, None)
        model = CalibratedModel(artifact, base)
    estimator = Estimator(EstimateOptions(), model, context.auto_order, levels)
    pricer, results = Pricer(levels, model.money), []
    for project in others:
        estimate, actual = estimator.estimate(project), pricer.real(project, "actual_cost")
        span = estimate.prediction_interval
        results.append((abs(estimate.median / actual - 1), span.lower <= actual <= span.upper))
    return results


def calibration_errors(
    context: Context, base: Model, projects: list[Project], counts: Sequence[int], draws: int
) -> list[tuple[float, float]]:
    """For each count of projects drawn: the mean error on the rest, and the coverage."""
    random, table = np.random.default_rng(0), []
    for count in counts:
        results = []
        for _ in range(draws if count else 1):
            drawn = [projects[n] for n in random.permutation(len(projects))]
            results += calibrated(context, base, drawn[:count], drawn[count:])
        table.append(tuple(np.mean(results, axis=0).tolist()))
    return table
