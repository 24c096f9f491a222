"""From projects and terms to a dataset."""

from collections import Counter
from itertools import combinations, product
from typing import Any

import numpy as np

from app.domain.analysis.left_out import left_out
from app.domain.categories import category_key, spellings
from app.domain.costing.design import Design, DesignColumn, Factor, ModelInput, Value
from app.domain.errors import InvalidInput, listing
from app.domain.fitting.checks import (
    SPARE_ROWS,
    check_design,
    check_grouping,
    dependent_terms,
    require_rows,
)
from app.domain.fitting.dataset import Dataset
from app.domain.fitting.grouping import Grouping, group_rows, grouping_variables
from app.domain.fitting.proposal import propose
from app.domain.fitting.request import FitOptions
from app.domain.fitting.sample import Row, Sample, draw_sample
from app.domain.fitting.terms import Term, identity, label, parse_terms
from app.domain.limits import Limits
from app.domain.notes import Notes
from app.domain.prices.conversion import PriceLevels
from app.domain.project import Project
from app.domain.schema import Bounds
from app.domain.variable_names import attribute_names, find_variable, spellings_of
from app.domain.variables import (
    DERIVED,
    FIELDS,
    GIVEN_AS,
    Variables,
    report_assumed,
    report_impossible,
)


def prepare(
    projects: list[Project], options: FitOptions, levels: PriceLevels, limits: Limits, notes: Notes
) -> Dataset:
    limits.check("max_terms", len(options.terms or ()), "terms", "terms")
    sample = draw_sample(projects, options, levels, notes)
    report_impossible(map(Variables, projects), notes)
    known = spellings_of([*FIELDS, *DERIVED], attribute_names(projects))
    require_values(sample, grouping_variables(projects, options))
    barred = (options.target.field, options.random_intercept or "")
    texts = propose(sample, barred, notes) if options.terms is None else options.terms
    terms = parse_terms(texts, known)
    names = list(dict.fromkeys(factor.field for term in terms for factor in term))
    if options.target.field in names:
        detail = f"{options.target.field} is the response, so it cannot be a term."
        raise InvalidInput(detail, field="terms")
    require_values(sample, names)
    require_rows(sample, len(sample.rows), 1 + SPARE_ROWS, "Any fit")
    grouping = group_rows(sample, options, notes)
    values = {name: [sample.value(row, name) for row in sample.rows] for name in names}
    inputs = {name: _input(name, column, sample.rows, terms) for name, column in values.items()}
    choosing = options.selection != "none" or options.method == "auto"
    terms = _with_main_terms(terms, inputs, choosing, notes)
    data = _design(sample, terms, inputs, values, grouping, options, limits)
    while options.terms is None and (dependent := dependent_terms(data)):
        terms = [term for n, term in enumerate(data.terms) if n != dependent[-1]]
        reason = "Proposed, and then dropped, as the other terms determine it."
        notes.assume("terms", label(data.terms[dependent[-1]]), reason)
        data = _design(sample, terms, inputs, values, grouping, options, limits)
    if options.trend:
        _mark_trend(data, options.trend, known)
    check_design(data, options, choosing)
    check_grouping(data, options)
    notes.add(sample.pricer.notes)
    report_assumed([row.variables for row in sample.rows], list(values), notes)
    return data


def _mark_trend(data: Dataset, wanted: str, known: dict[str, str]) -> None:
    name = find_variable(wanted, {text: one for text, one in known.items() if one in data.inputs})
    using = [column.label for column in data.columns if name in column.fields]
    if name is None or using != [name] or data.inputs[name].kind != "number":
        detail = f"trend is a number that is a term as it is, and in no other. {wanted} is not."
        raise InvalidInput(detail, field="trend")
    data.inputs[name].trend = True


def require_values(sample: Sample, names: list[str]) -> None:
    """Leaves out the rows that lack a variable."""
    kept = []
    for row in sample.rows:
        values = [sample.value(row, name) for name in names]
        if missing := [GIVEN_AS.get(n, n) for n, v in zip(names, values, strict=True) if v is None]:
            fault = next(filter(None, map(row.variables.fault, names)), None)
            reason = fault or f"It has no {listing(missing, last='or')}."
            sample.left_out.append(left_out(row.project, reason))
        else:
            kept.append(row)
    sample.rows = kept


def _input(name: str, values: list[Any], rows: list[Row], terms: list[Term]) -> ModelInput:
    """Describes a variable, and spells each of its categories one way."""
    kinds = [
        "flag" if isinstance(value, bool) else "category" if isinstance(value, str) else "number"
        for value in values
    ]
    kind = Counter(kinds).most_common(1)[0][0]
    if odd := [row.label for row, other in zip(rows, kinds, strict=True) if other != kind]:
        detail = f"{name} is a {kind} in most projects, but not in {listing(odd)}. Correct those."
        raise InvalidInput(detail, field="terms")
    transforms = {f.transform for term in terms for f in term if f.field == name} - {"identity"}
    if kind != "number" and transforms:
        detail = f"{name} is a {kind}, so it has no {transforms.pop()}. Use it as it is."
        raise InvalidInput(detail, field="terms")
    if kind == "flag":
        return ModelInput(field=name, kind="flag")
    if kind == "category":
        levels = spellings(values)
        values[:] = [levels[category_key(value)] for value in values]
        return ModelInput(field=name, kind="category", levels=list(levels.values()))
    for transform in transforms & {"log", "sqrt"}:
        least = 1e-300 if transform == "log" else 0
        if bad := [row.label for row, value in zip(rows, values, strict=True) if value < least]:
            raise InvalidInput(
                f"{transform}({name}) is not defined for {listing(bad)}, where it is "
                f"{'zero or less' if least else 'under zero'}. Use another transform, or name "
                "them in exclude.",
                field="terms",
                code="undefined_term",
            )
    lower, upper = float(min(values)), float(max(values))
    return ModelInput(
        field=name,
        fitted_range=Bounds(lower=lower, upper=upper),
        reference=min(max(float(f"{np.mean(values):.4g}"), lower), upper),
        warn_if_cost_falls=name == "capacity_mw",
    )


def _with_main_terms(
    terms: list[Term], inputs: dict[str, ModelInput], choosing: bool, notes: Notes
) -> list[Term]:
    """Choosing needs an interaction's main terms. A category's baseline needs a slope of its own."""
    complete = list(terms)
    for term in complete:
        for simpler in combinations(term, len(term) - 1):
            dropped = next(factor for factor in term if factor not in simpler)
            wanted = simpler and (choosing or inputs[dropped.field].levels)
            if wanted and identity(simpler) not in map(identity, complete):
                complete.append(simpler)
                notes.assume("terms", label(simpler), f"Added, as {label(term)} needs it.")
    return complete


def _design(
    sample: Sample,
    terms: list[Term],
    inputs: dict[str, ModelInput],
    values: dict[str, list[Value]],
    grouping: Grouping,
    options: FitOptions,
    limits: Limits,
) -> Dataset:
    columns: list[DesignColumn] = []
    groups = []
    for term in terms:
        choices = [
            [Factor(field=factor.field, level=level) for level in levels[1:]]
            if (levels := inputs[factor.field].levels)
            else [factor]
            for factor in term
        ]
        width = int(np.prod([len(choice) for choice in choices]))
        if width == 0:
            detail = f"{label(term)} has the same category in every project. Remove it."
            raise InvalidInput(detail, field="terms", code="collinear_terms")
        what = f"terms, with a column for each level of a category such as {label(term)}"
        limits.check("max_terms", len(columns) + width, what, "terms")
        groups.append(list(range(len(columns), len(columns) + width)))
        columns += [DesignColumn(factors=list(factors)) for factors in product(*choices)]
    design = Design(list(inputs.values()), columns)
    rows = [design.row([column[n] for column in values.values()]) for n in range(len(sample.rows))]
    matrix = np.array(rows, dtype=float).reshape(len(rows), len(columns))
    logarithmic = options.target.transform == "log"
    return Dataset(sample, terms, inputs, values, columns, groups, matrix, logarithmic, grouping)
