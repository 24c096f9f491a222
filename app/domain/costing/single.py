"""A model of one function, which is a regression or a network."""

import math
from dataclasses import dataclass
from operator import mul, sub
from typing import cast

import numpy as np

from app.domain.costing.artifact import Artifact, SamplingErrors
from app.domain.costing.design import Design, Value
from app.domain.costing.distribution import CrossConformal, Distribution, Student
from app.domain.costing.functions import evaluator
from app.domain.costing.group_effects import Group, GroupEffects
from app.domain.costing.predictor import Contribution, Model, Prediction
from app.domain.costing.reading import PER_VARIABLE, Case, Reader
from app.domain.costing.requirements import Requirements
from app.domain.errors import InvalidInput, OutsideModelScope, listing
from app.domain.notes import Notes, Notice, figure
from app.domain.project import MONEY_FIELDS
from app.domain.schema import Floats

WILDEST_EXTRAPOLATION = 1.0
"""Outside the fitted range, a standard error of ln(cost) over this (a factor of 7 at 95%)."""
GREATEST_RESPONSE = {True: 100.0, False: 1e30}
"""By whether the response is a logarithm. Nothing real comes near, and nothing overflows."""
REFERENCE_BUDGET = 1e6
NUDGE = 1e-6
MOST_FITS = 500
"""That a request keeps."""


@dataclass(slots=True)
class Fit:
    """All that follows from the values of a model's inputs, before a project's size and group.

    A request's projects share it where their values are equal, so nothing in it is changed. That
    is usual: a cost per MW has the year as its only input.
    """

    centre: float
    variance: float
    """Of the centre, where the model has sampling errors."""
    folds: Floats | None
    """Each conformal fold's own centre."""
    warnings: list[Notice]
    contributions: list[Contribution]
    elasticities: tuple[tuple[str, float], ...]


class SingleModel(Model):
    """A regression or a network."""

    def __init__(self, artifact: Artifact) -> None:
        assert artifact.function is not None
        self._reader = Reader(artifact)
        super().__init__(
            artifact, self._reader.fields, Requirements.of(artifact, self._reader.required)
        )
        self._design = Design(artifact.inputs, artifact.columns)
        self._evaluate = evaluator(artifact.function)
        self._linear = artifact.function if artifact.function.kind == "linear" else None
        self._logarithmic = artifact.response.transform == "log"
        self._references = [source.reference_value for source in artifact.inputs]
        self._reference_row = self._design.row(self._references)
        reference = self._centre(self._reference_row)
        if not abs(reference) < GREATEST_RESPONSE[self._logarithmic]:
            detail = "The model gives no sensible cost at its inputs' reference values. Check them."
            raise InvalidInput(detail, field="function")
        self._scale = self._reference_multiplier = artifact.scale
        self._per: tuple[str, float, float] | None = None
        """The variable that the response is per, the units in one of it, and its reference value."""
        if artifact.response.per:
            name, units = PER_VARIABLE[artifact.response.per]
            self._per = name, units, REFERENCE_BUDGET if name == "budget" else 1.0
            self._reference_multiplier *= self._per[2] * units
        reference = math.exp(reference) if self._logarithmic else reference
        self._reference_cost = reference * self._reference_multiplier
        self._watched = [n for n, source in enumerate(artifact.inputs) if source.warn_if_cost_falls]
        names = [source.field for source in artifact.inputs]
        # A network mixes all its inputs, so only a regression has interactions to list apart.
        groups = list(dict.fromkeys(column.fields for column in artifact.columns))
        self._group_of = [groups.index(column.fields) for column in artifact.columns]
        self._groups = [
            (":".join(group), names.index(group[0]) if len(group) == 1 else None)
            for group in (groups if self._linear else [(name,) for name in names])
        ]
        self._errors, self._conformal = errors, conformal = artifact.errors, artifact.conformal
        self._covariance = np.array(errors.covariance) if errors and errors.covariance else None
        self._group_effects = None
        if errors and (intercept := artifact.random_intercept):
            self._group_effects = GroupEffects(artifact.name, intercept, errors)
        if conformal:
            self._folds = [evaluator(fold.function) for fold in conformal.folds]
            self._fold_sizes = [len(fold.residuals) for fold in conformal.folds]
            self._fold_errors = np.concatenate([fold.residuals for fold in conformal.folds])

    def predict(self, case: Case, notes: Notes) -> Prediction:
        before, outside = len(notes.warnings), []
        values = self._reader.read(case, notes)
        for notice in notes.warnings[before:]:
            if notice.code == "outside_fitted_range":
                outside.append(str(notice.field))
        if (fit := case.fits.get(key := (self, *values, *outside))) is None:
            if len(case.fits) >= MOST_FITS:
                case.fits.clear()
            fit = case.fits[key] = self._fit(values, bool(outside))
        contributions, multiplier = fit.contributions.copy(), self._scale
        if self._per:
            name, units, reference = self._per
            size = self._reader.amount(name, case.variables.values[name], case, notes)
            multiplier *= size * units
            contributions.append(Contribution(name, size, reference, size / reference, None))
            if not multiplier:
                detail = f"{self.ref.name} needs {name} to be above zero."
                raise OutsideModelScope(detail, field=name)
        group = None
        if effects := self._group_effects:
            group = effects.of(case.variables.values.get(effects.field), notes)
            contributions.append(self._contribution(effects.field, group.name, None, group.effect))
        distribution = self._distribution(fit, multiplier, group)
        self._refuse_nonsense(distribution, outside)
        notes.warnings += fit.warnings
        level_variance = group.variance if group else 0.0
        return Prediction(
            distribution, self._reference_cost, contributions, level_variance, fit.elasticities
        )

    def _fit(self, values: list[Value], outside: bool) -> Fit:
        row, errors, notes = self._row(values), self._errors, Notes()
        centre = self._centre(row)
        for position in self._watched:
            self._warn_if_cost_falls(position, values, centre, notes)
        rows = np.array([row]) if self._conformal else None
        return Fit(
            centre,
            self._fit_variance(errors, values, row, outside) if errors else 0.0,
            None if rows is None else np.array([fold(rows)[0] for fold in self._folds]),
            notes.warnings,
            self._contributions(values, row),
            self._elasticities(values, centre) if self.reads_money else (),
        )

    def _elasticities(self, values: list[Value], centre: float) -> tuple[tuple[str, float], ...]:
        found = [("budget", 1.0)] if self.artifact.response.per == "budget" else []
        for n, source in enumerate(self.artifact.inputs):
            if source.field in MONEY_FIELDS:
                nudged = [*values[:n], cast(float, values[n]) * (1 + NUDGE), *values[n + 1 :]]
                slope = (self._centre(self._row(nudged)) - centre) / NUDGE
                found.append((source.field, slope if self._logarithmic else slope / (centre or 1)))
        return tuple(found)

    def _row(self, values: list[Value]) -> list[float]:
        try:
            return self._design.row(values)
        except ValueError:
            pass
        field, value = next(
            (source.field, value)
            for source, value in zip(self.artifact.inputs, values, strict=True)
            for column in self.artifact.columns
            for factor in column.factors
            if factor.field == source.field
            and factor.transform in ("log", "sqrt")
            and float(value) - source.offset < (factor.transform == "log") * 1e-300
        )
        raise OutsideModelScope(
            f"{self.ref.name} takes the logarithm or the root of {field}, which is "
            f"{figure(float(value))} here. Give a value above zero.",
            field=field,
        )

    def _centre(self, row: list[float]) -> float:
        if linear := self._linear:
            return linear.intercept + sum(map(mul, linear.coefficients, row), 0.0)
        return float(self._evaluate(np.array([row]))[0])

    def _distribution(self, fit: Fit, multiplier: float, group: Group | None) -> Distribution:
        errors, conformal, centre, exact = self._errors, self._conformal, fit.centre, None
        if errors:
            scale, freedom = errors.residual_scale, errors.degrees_of_freedom
            fit_variance = fit.variance
            if group:  # A group's own projects take the place of the average level, and its error.
                known = (1 - group.doubt**2) * (errors.level_variance or 0)
                fit_variance = max(fit_variance - known, 0.0) + group.variance
                centre, freedom = centre + group.effect, group.degrees_of_freedom
            fit_sd = math.sqrt(fit_variance)
            exact = Student(
                centre,
                fit_sd,
                math.sqrt(scale * scale + group.variance) if group else scale,
                math.sqrt(scale * scale + fit_sd * fit_sd),
                freedom,
                self._logarithmic,
                multiplier,
                "mean_leverage" if errors.covariance is None else "exact",
            )
        if conformal is None:
            assert exact is not None
            return exact
        assert fit.folds is not None
        return CrossConformal(
            centre,
            fit.folds,
            self._fold_sizes,
            self._fold_errors,
            conformal.mean_ratio,
            self._logarithmic,
            multiplier,
            exact,
        )

    def _fit_variance(
        self, errors: SamplingErrors, values: list[Value], row: list[float], outside: bool
    ) -> float:
        variance = errors.level_variance or errors.residual_scale**2 / self.artifact.n
        if errors.column_means is not None:
            if self._covariance is None:
                return variance
            offsets = np.array(list(map(sub, row, errors.column_means)))
            return variance + max(float(self._covariance.dot(offsets).dot(offsets)), 0.0)
        # No covariance matrix: take the mean leverage p/n, and add each overshoot times its error.
        variance *= len(errors.standard_errors)
        if outside:
            edge = self._design.row(
                [
                    min(max(float(value), span.lower), span.upper)
                    if (span := source.fitted_range)
                    else value
                    for source, value in zip(self.artifact.inputs, values, strict=True)
                ]
            )
            for x, x_edge, error in zip(row, edge, errors.standard_errors[1:], strict=True):
                variance += (x - x_edge) * error * (x - x_edge) * error
        return variance

    def _refuse_nonsense(self, distribution: Distribution, outside: list[str]) -> None:
        name, greatest = self.ref.name, GREATEST_RESPONSE[self._logarithmic]
        wild = outside and self._logarithmic and distribution.fit_sd > WILDEST_EXTRAPOLATION
        if wild or not abs(distribution.centre) + distribution.fit_sd < greatest:
            raise OutsideModelScope(
                f"This project is so far from those that {name} was fitted on that its estimate "
                f"would mean nothing. Check the value and the unit of "
                f"{listing(outside or self.fields)}.",
                field=(outside or self.fields or ["model"])[0],
            )
        if not self._logarithmic and distribution.centre <= 0:
            raise OutsideModelScope(
                f"{name} gives this project a cost of zero or less, so it is too small for the "
                f"model. Check {listing(self.fields)}.",
                field=(self.fields or ["model"])[0],
            )

    def _warn_if_cost_falls(
        self, position: int, values: list[Value], centre: float, notes: Notes
    ) -> None:
        source, value = self.artifact.inputs[position], cast(float, values[position])
        assert source.fitted_range is not None
        per = self.artifact.response.per
        per_itself = per is not None and PER_VARIABLE[per][0] == source.field
        lowest = min(source.fitted_range.lower, value)
        for smaller in (value * (1 - 1e-6), *(lowest + (value - lowest) * k / 8 for k in range(8))):
            try:
                row = self._design.row([*values[:position], smaller, *values[position + 1 :]])
            except ValueError:
                continue
            other, ratio = self._centre(row), smaller / value if per_itself else 1.0
            if smaller < value and ratio > 0:
                other = other + math.log(ratio) if self._logarithmic else other * ratio
                if other > centre + 1e-13 * abs(centre):
                    notes.warn(
                        "cost_falls_with_size",
                        source.field,
                        f"{self.ref.name} gives a higher cost for a smaller {source.field} than "
                        f"{figure(value)}. That is the shape of its curve, and no real saving.",
                    )
                    return

    def _effects(self, values: list[Value], row: list[float]) -> list[float]:
        """Each group's share of the distance from the reference plant's response."""
        if self._linear is not None:
            effects = [0.0] * len(self._groups)
            for group, coefficient, x, reference in zip(
                self._group_of, self._linear.coefficients, row, self._reference_row, strict=True
            ):
                effects[group] += coefficient * (x - reference)
            return effects
        steps = [
            self._design.row(values[:taken] + self._references[taken:])
            for taken in range(len(values) + 1)
        ]
        return [float(step) for step in np.diff(self._evaluate(np.array(steps)))]

    def _contributions(self, values: list[Value], row: list[float]) -> list[Contribution]:
        return [
            self._contribution(name, None, None, effect)
            if at is None
            else self._contribution(name, values[at], self._references[at], effect)
            for (name, at), effect in zip(self._groups, self._effects(values, row), strict=True)
        ]

    def _contribution(
        self, field: str, value: Value | None, reference: Value | None, effect: float
    ) -> Contribution:
        if self._logarithmic:
            return Contribution(
                field, value, reference, math.exp(700 if effect > 700 else effect), None
            )
        return Contribution(field, value, reference, None, effect * self._reference_multiplier)
