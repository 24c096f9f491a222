"""Refusing what cannot be fitted or validated, before any work is done."""

import numpy as np

from app.domain.errors import InvalidInput, listing
from app.domain.fitting.dataset import Dataset
from app.domain.fitting.grouping import FOLDS, Split
from app.domain.fitting.request import FitOptions
from app.domain.fitting.sample import Sample

SPARE_ROWS = 3
LEAST_ROWS_TO_CHOOSE = 10
LEAST_CONFORMAL_ROWS = 25
"""A 95% CV+ interval needs 19 errors, and each outer fold must leave that many."""
MOST_SUBSET_WORK = 2**28
"""Subsets times rows."""


def require_rows(sample: Sample, plants: int, least: int, what: str) -> None:
    if plants >= least:
        return
    reasons: dict[str, list[str | None]] = {}
    for row in sample.left_out:
        reasons.setdefault(row.reason, []).append(row.name)
    why = "".join(
        f" Left out: {listing(names, 3)}. {reason}" for reason, names in list(reasons.items())[:4]
    )
    repeats = " Rows that repeat a plant count as one." if plants < len(sample.rows) else ""
    remedy = (
        "Add projects, or use fewer terms. Or name a model in base, such as world-capacity or "
        "norway-per-mw, which one project is enough to calibrate."
    )
    raise InvalidInput(
        f"{what} needs at least {least} row{'s' * (least > 1)}, and {plants} can be used.{repeats} "
        f"{remedy if least > 1 else 'Add a project.'}{why}",
        field="portfolio",
        code="too_few_rows",
    )


def dependent_terms(data: Dataset) -> list[int]:
    dependent = data.least_squares.dependent
    return [term for term, group in enumerate(data.groups) if dependent[group].any()]


def check_design(data: Dataset, options: FitOptions, choosing: bool) -> None:
    width, everything = len(data.columns), listing(data.labels(range(len(data.terms)))) or "no term"
    require_rows(data.sample, data.plants, width + 1 + SPARE_ROWS, f"A fit on {everything}")
    if choosing:
        require_rows(data.sample, data.plants, LEAST_ROWS_TO_CHOOSE, "Choosing terms or a method")
    if options.method == "neural" or options.intervals == "conformal":
        require_rows(data.sample, data.plants, LEAST_CONFORMAL_ROWS, "A conformal interval")
    if options.method == "neural" and not width:
        raise InvalidInput("A network needs at least one term. Give terms.", field="terms")
    if options.selection == "best_subset" and 2 ** len(data.terms) * data.n > MOST_SUBSET_WORK:
        most = int(np.log2(MOST_SUBSET_WORK / data.n))
        detail = f"On {data.n} rows best_subset takes at most {most} terms. Use fewer, or press."
        raise InvalidInput(detail, field="selection")
    if np.abs(data.matrix).max(initial=0) > 1e40:
        raise InvalidInput("A term is too large to fit. Use its logarithm.", field="terms")
    if names := data.labels(dependent_terms(data)):
        fault = "determine each other" if len(names) > 1 else "is constant, in all or part"
        detail = f"{listing(names)} {fault}, so the effects cannot be told apart. Remove one."
        raise InvalidInput(detail, field="terms", code="collinear_terms")
    if data.least_squares.rss <= 1e-22 * np.sum(data.response**2):
        raise InvalidInput(
            f"The costs are exactly a function of {everything}, so there is no error to make an "
            "interval from. Check that they are real costs, and that no term is made from them.",
            field="terms",
            code="no_variation",
        )


def least_rows(columns: int, options: FitOptions) -> int:
    """That a fit on part of the rows needs."""
    if options.base:
        return 1
    if options.method != "ols" or options.intervals == "conformal":
        return max(LEAST_CONFORMAL_ROWS, columns + 1 + SPARE_ROWS)
    return max(LEAST_ROWS_TO_CHOOSE * (options.selection != "none"), columns + 1 + SPARE_ROWS)


def forward_splits(data: Dataset, options: FitOptions) -> list[Split]:
    return data.grouping.forward(least_rows(len(data.columns), options), options.forward_from)


def check_grouping(data: Dataset, options: FitOptions) -> None:
    grouping, rows = data.grouping, np.arange(data.n)
    least = least_rows(len(data.columns), options)
    apart = f"at least {least} other plants to fit on. A repeated plant is left out whole"
    if options.group_by:
        splits = grouping.folds(rows, grouping.groups, FOLDS, options.seed)
        if min(grouping.count(train) for train, _ in splits) < least:
            detail = f"Holding out by {options.group_by} must leave {apart}. Use smaller groups."
            raise InvalidInput(detail, field="group_by", code="too_few_rows")
    if options.forward_by and not forward_splits(data, options):
        detail = f"No period of {options.forward_by} comes after {apart}. Leave forward_by out."
        raise InvalidInput(detail, field="forward_by", code="too_few_rows")
    if grouping.levels is None:
        return
    name, count = options.random_intercept, len(grouping.level_names)
    if (source := data.inputs.get(str(name))) and source.kind != "number":
        detail = f"{name} is both a term and the random_intercept. Remove one."
        raise InvalidInput(detail, field="random_intercept", code="collinear_terms")
    if data.plants < count + len(data.columns) + SPARE_ROWS:
        raise InvalidInput(
            f"{data.plants} plants in {count} groups cannot tell the spread within a group from "
            f"that between groups. Name a coarser category than {name}.",
            field="random_intercept",
            code="too_few_rows",
        )
