"""Leave-one-out figures and best subsets against statsmodels in a loop, and growth with rows."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from statsmodels.regression.linear_model import OLS

from app.domain.fitting.regression import regress
from app.domain.fitting.request import FitOptions
from app.domain.fitting.selection import Candidates, best_subsets
from app.domain.imports import ProjectTableOptions
from app.domain.schema import Floats
from app.files.project_import import read_projects
from app.runtime import collect_rarely
from app.services.context import Context
from app.services.fitting import fit_projects
from app.settings import Settings
from benchmarks.measure import against, row, seconds
from benchmarks.plants import plants_csv

ROWS = 150


def _without_refits(matrix: Floats, response: Floats) -> float:
    fit = regress(matrix, response)
    fit.held_out_half_widths(0.95)
    return float(np.sum(fit.held_out_residuals**2))


def _with_refits(matrix: Floats, response: Floats) -> float:
    design, press = np.column_stack([np.ones(ROWS), matrix]), 0.0
    for n in range(ROWS):
        fit = OLS(np.delete(response, n), np.delete(design, n, axis=0)).fit()
        held_out = fit.get_prediction(design[n : n + 1])
        held_out.conf_int(obs=True)
        press += (response[n] - held_out.predicted_mean[0]) ** 2
    return press


def _subsets_in_a_loop(matrix: Floats, response: Floats) -> float:
    least, terms = np.inf, range(matrix.shape[1])
    for subset in (
        chosen for size in range(len(terms) + 1) for chosen in combinations(terms, size)
    ):
        design = np.column_stack([np.ones(ROWS), matrix[:, subset]])
        fit = OLS(response, design).fit()
        leverages = np.einsum("ij,ji->i", design, fit.model.pinv_wexog)
        least = min(least, np.sum((fit.resid / (1 - leverages)) ** 2))
    return least


def _whole_fit(rows: int) -> float:
    context, options = Context(Settings()), FitOptions(terms=["log(capacity_mw)", "dam_height_m"])
    projects = [
        one
        for _, one in read_projects(
            plants_csv(rows), ProjectTableOptions(), context.settings
        ).projects
    ]
    return seconds(lambda: fit_projects(context, "unsaved", projects, options, lambda *_: None))


def run() -> Iterator[str]:
    collect_rarely()  # As in a job's process.
    random = np.random.default_rng(0)
    matrix = random.standard_normal((ROWS, 15))
    response, eight = matrix[:, :4].sum(axis=1) + random.standard_normal(ROWS), matrix[:, :8]
    assert np.isclose(_without_refits(eight, response), _with_refits(eight, response))
    ours, loop = (
        seconds(lambda: _without_refits(eight, response), 21),
        seconds(lambda: _with_refits(eight, response)),
    )
    yield row(
        "Leave-one-out on 150 rows, refitting over ours",
        against(loop, ours),
        loop / ours,
        "×",
        least=20,
    )
    candidates, found = Candidates(matrix, response, [[n] for n in range(15)], [set()] * 15), []
    ours = seconds(lambda: found.append(best_subsets(candidates, 1)[0].press))
    loop = seconds(lambda: found.append(_subsets_in_a_loop(matrix, response)), 1)
    assert np.allclose(found, found[-1])
    yield row(
        "Best subsets of 15 terms, a statsmodels loop over ours",
        against(loop, ours),
        loop / ours,
        "×",
        least=20,
    )
    small, large = _whole_fit(1000), _whole_fit(10_000)
    yield row(
        "A plain fit with diagnostics on 10,000 rows, over 1,000",
        against(large, small),
        large / small,
        "×",
        most=12,
    )
