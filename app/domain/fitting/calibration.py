"""A whole calibration: learn the shift, validate it, and write the artifact and its diagnostics."""

import math

import numpy as np

from app.domain.analysis.statistics import against_baselines, compare_errors
from app.domain.costing.artifact import About, Artifact, LevelCalibration
from app.domain.fitting.baseline import Baseline
from app.domain.fitting.diagnostics import rows_and_plots, warn_of_weaknesses
from app.domain.fitting.grouping import Rows, Split
from app.domain.fitting.held_out import LEVEL, HeldOut, validation_of, ways_to_hold_out
from app.domain.fitting.reports import Diagnostics
from app.domain.fitting.request import FitOptions
from app.domain.fitting.shift import PRIOR_SPREAD, Shift, shift_of
from app.domain.notes import Notes

FAR_OFF = 3
"""Standard deviations between the projects' level and the base's."""


def learn(baseline: Baseline, rows: Rows, spread: float) -> Shift:
    means = baseline.data.grouping.means(rows, baseline.data.response[rows])
    return shift_of(means, baseline.variance, spread)


def artifact_of(
    name: str,
    baseline: Baseline,
    shift: Shift,
    spread: float,
    options: FitOptions,
    index: str | None,
) -> Artifact:
    data, base, (currency, year) = baseline.data, baseline.model, baseline.data.sample.pricer.money
    scope = data.scope()
    scope.country = scope.country or base.artifact.scope.country
    countries = {row.project.country for row in data.sample.rows if row.project.country}
    return Artifact(
        name=name,
        about=About(
            title=options.title or f"{base.ref.name}, calibrated",
            source=f"{base.ref}, calibrated by hydrocost to a user's own projects.",
            sample=data.description,
            caveats=[
                f"Only the level was learned. The shape, and the limits on its card, are {base.ref}'s.",
                "It takes the projects not to be among the base's own.",
            ],
            rows_fingerprint=data.fingerprint(),
        ),
        covers=options.covered,
        currency=currency,
        price_year=year,
        index=index or (base.artifact.index if base.money[0] == currency else None),
        scope=scope,
        response=options.target,
        n=data.n,
        calibration=LevelCalibration(
            base=str(base.ref),
            price_factor=baseline.price_factor,
            shift=shift.amount,
            weight=shift.weight,
            prior_spread=spread,
            residual_scale=math.sqrt(shift.variance),
            degrees_of_freedom=shift.freedom,
            base_groups=baseline.groups,
            countries=[] if scope.country else sorted(countries),
        ),
    )


def calibrate(
    name: str, baseline: Baseline, options: FitOptions, notes: Notes
) -> tuple[Artifact, Diagnostics]:
    data, spread = baseline.data, options.prior_spread or PRIOR_SPREAD
    if options.prior_spread is None:
        notes.assume("prior_spread", spread, "The spread between countries in world-capacity.")

    def held_out(splits: list[Split]) -> HeldOut:
        held = HeldOut.empty(data.n)
        for train, test in splits:
            fold = learn(baseline, train, spread)
            half = fold.half_widths(baseline.slope_variances[test], LEVEL)
            held.centre[test] = fold.amount
            held.lower[test], held.upper[test] = fold.amount - half, fold.amount + half
        return held

    shift, ways = learn(baseline, np.arange(data.n), spread), ways_to_hold_out(data, options, True)
    held = {key: held_out(way.splits()) for key, way in ways.items()}
    validation = validation_of(
        {key: held[key].accuracy(way.method, data, way.by) for key, way in ways.items()}
    )
    headline = next(iter(ways))
    centres = held[headline].centre
    predicted = data.to_costs(centres)
    comparisons = against_baselines(
        data.costs,
        predicted,
        data.variable("capacity_mw"),
        data.variable("budget"),
        ways[headline].splits(),
    )
    if against_base := compare_errors("base", data.costs, predicted, data.sizes):
        comparisons.insert(0, against_base)
    for comparison in comparisons:
        setattr(validation, f"{comparison.against}_error", comparison.other_error)
    index, (currency, year) = data.sample.settle_options(options, notes), data.sample.pricer.money
    _warn_if_far_off(shift, data.plants, spread, notes)
    fitted = np.full(data.n, shift.amount)
    rows, plots = rows_and_plots(data, fitted, centres, None, math.sqrt(shift.variance))
    diagnostics = Diagnostics(
        currency=currency,
        price_year=year,
        regression=None,
        comparisons=comparisons,
        subsets=[],
        trials=[],
        rows=rows,
        plots=plots,
        left_out=data.sample.left_out,
        warnings=[],
        assumptions=notes.assumptions,
    )
    caveats = warn_of_weaknesses(diagnostics, data, 0, options, notes)
    diagnostics.warnings = notes.warnings
    artifact = artifact_of(name, baseline, shift, spread, options, index)
    artifact.about.caveats += caveats
    artifact.about.validation = validation
    return artifact, diagnostics


def _warn_if_far_off(shift: Shift, plants: int, spread: float, notes: Notes) -> None:
    gap = shift.amount / shift.weight
    if abs(gap) > FAR_OFF * math.sqrt(spread**2 + shift.variance / plants):
        notes.warn(
            "base_far_off",
            "prior_spread",
            f"The projects cost {math.exp(gap):.2g} times what the base gives, which is more than "
            f"prior_spread allows for, and the level moved only to {math.exp(shift.amount):.2g} "
            "times. Check the costs' currency and year, or raise prior_spread.",
        )
