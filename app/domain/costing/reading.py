"""Reading a model's inputs from a project that it applies to."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.domain.categories import category_key
from app.domain.costing.artifact import Artifact
from app.domain.costing.design import ModelInput, Value
from app.domain.errors import InvalidInput, listing
from app.domain.money import Money
from app.domain.notes import Assumption, Notes, figure
from app.domain.variables import Variables, rests_on

PER_VARIABLE = {
    "capacity_mw": ("capacity_mw", 1.0),
    "annual_production_gwh": ("annual_production_gwh", 1.0),
    "annual_production_kwh": ("annual_production_gwh", 1e6),
    "budget": ("budget", 1.0),
}
"""For each thing that a response can be per: its variable, and the units in one of it."""


@dataclass(slots=True)
class Case:
    """One project under one request."""

    variables: Variables
    extend_trend: bool
    pricing: Callable[[str, Money, Artifact, Variables, Notes], float]
    """Gives a money field's amount in a model's own currency and price year."""
    fits: dict[object, Any]
    """What the models have worked out for the request's earlier projects, by their inputs."""
    prices: dict[object, tuple[float, Notes]]
    """What `price` has worked out. A budget is asked for by a model's scope, and then by its terms."""

    def price(self, field: str, artifact: Artifact) -> tuple[float, Notes]:
        """The amount of a money field that the project has, in the artifact's own money."""
        key = field, artifact.currency, artifact.price_year, artifact.index
        if (known := self.prices.get(key)) is None:
            money, notes = self.variables.values[field], Notes()
            amount = self.pricing(field, money, artifact, self.variables, notes)
            known = self.prices[key] = amount, notes
        return known


def _unless_given(source: ModelInput) -> Assumption:
    """For an input that has a default, or is the year of a trend."""
    if source.default:
        return Assumption(source.field, source.default.value, source.default.reason)
    assert source.fitted_range is not None
    last = int(source.fitted_range.upper)
    return Assumption(source.field, last, "Not given, so the last year of the sample.")


class Reader:
    """Reads one model's inputs, and notes each that is assumed or outside its fitted range."""

    def __init__(self, artifact: Artifact) -> None:
        self._artifact = artifact
        per = [PER_VARIABLE[artifact.response.per][0]] if artifact.response.per else []
        self.fields = list(dict.fromkeys([source.field for source in artifact.inputs] + per))
        optional = {source.field for source in artifact.inputs if source.default or source.trend}
        self.required = [name for name in self.fields if name not in optional]
        limited = [limit.field for limit in artifact.scope.limits]
        self._assumable = list(
            dict.fromkeys(base for name in self.fields + limited for base in rests_on(name))
        )
        self._levels = {
            source.field: {category_key(level): level for level in source.levels}
            for source in artifact.inputs
        }
        self._inputs = [
            (source, source.field, True, span.lower, span.upper)
            if (span := source.fitted_range)
            else (source, source.field, False, 0.0, 0.0)
            for source in artifact.inputs
        ]
        self._unless_given = {
            source.field: _unless_given(source)
            for source in artifact.inputs
            if source.field in optional
        }
        self._capacities = [one for one in artifact.scope.limits if one.field == "capacity_mw"]

    def read(self, case: Case, notes: Notes) -> list[Value]:
        """The value of each input, for a project that the model applies to."""
        values, assumed = case.variables.values, case.variables.assumed
        for name in self._assumable:
            if name in assumed:
                notes.assumptions.append(assumed[name])
        for name, notice in case.variables.overruled.items():
            if name in self.fields:
                notes.warnings.append(notice)
        for limit in self._capacities if values["capacity_mw"] is None else ():
            message = f"The model covers {limit.covers}. Give capacity_mw to have that checked."
            if limit.upper and (least := case.variables.least_capacity_mw) > limit.upper:
                message += (
                    f" A plant that makes {figure(values['annual_production_gwh'])} GWh a year has "
                    f"at least {figure(round(least, 1))} MW, so the model does not cover it, or the "
                    "unit is wrong."
                )
            notes.warn("scope_not_checked", "capacity_mw", message)
        read: list[Value] = []
        for source, field, is_number, lower, upper in self._inputs:
            given = values.get(field)
            if not is_number:
                read.append(self._choice(source, given))
            elif type(given) is float and lower <= given <= upper:
                read.append(given)
            else:
                read.append(self._number(source, given, case, notes))
        return read

    def amount(self, field: str, value: Any, case: Case, notes: Notes) -> float:
        """A number as it is, or money in the model's own currency and price year."""
        if type(value) is float:
            return value
        if isinstance(value, Money):
            amount, of_pricing = case.price(field, self._artifact)
            notes.add(of_pricing)
            return amount
        if type(value) is not int:
            detail = f"{self._artifact.name} needs a number for {field}, and got {value!r}."
            raise InvalidInput(detail, field=field)
        return float(value)

    def _number(self, source: ModelInput, given: Any, case: Case, notes: Notes) -> float:
        field, span = source.field, source.fitted_range
        assert span is not None
        if given is None:
            notes.assumptions.append(self._unless_given[field])
            return source.default.value if source.default else span.upper
        value = given if type(given) is float else self.amount(field, given, case, notes)
        if span.lower <= value <= span.upper:
            return value
        if source.trend and value < span.lower:
            message = f"{value:g} is before the sample, so the year is held at {span.lower:g}."
            notes.warn("year_held", field, message)
            return span.lower
        if source.trend and not case.extend_trend:
            reason = (
                "The real cost trend is held at the sample's last year, and the index does the "
                'rest. year_trend "extend" carries the trend on.'
            )
            notes.assume(field, int(span.upper), reason)
            return span.upper
        if source.trend:
            notes.use("year_trend")
        show = "{:g}".format if field.endswith("_year") else figure
        notes.warn(
            "outside_fitted_range",
            field,
            f"{field} is {show(value)}, and {self._artifact.name} was fitted on "
            f"{show(span.lower)} to {show(span.upper)}. This is an extrapolation.",
        )
        return value

    def _choice(self, source: ModelInput, given: Any) -> Value:
        name, field = self._artifact.name, source.field
        if source.kind == "flag":
            if given not in (0, 1):
                detail = f"{name} needs true or false for {field}, and got {given!r}."
                raise InvalidInput(detail, field=field)
            return bool(given)
        key = category_key(given) if isinstance(given, str | int | float) else ""
        if (level := self._levels[field].get(key)) is None:
            raise InvalidInput(
                f"{name} has not seen {given!r} for {field}. "
                f"Use one of {listing(source.levels, most=50, last='or')}.",
                field=field,
                code="unknown_category",
            )
        return level
