"""What a model asks of a project: the inputs that it needs, and the scope that it covers."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from app.domain.costing.artifact import Artifact
from app.domain.costing.reading import Case
from app.domain.errors import FieldError, InvalidInput, MissingInput, OutsideModelScope, listing
from app.domain.notes import figure
from app.domain.project import MONEY_FIELDS
from app.domain.variables import GIVEN_AS

LARGEST_PLANT_MW = 25_000
"""Three Gorges has 22,500."""


@dataclass(frozen=True, slots=True, eq=False)
class Limit:
    """A range of one artifact's scope, with an open end as infinity."""

    artifact: Artifact
    field: str
    lower: float
    upper: float
    unit: str
    covers: str

    def value(self, case: Case) -> float:
        """The project's, which must have one. Money comes in the artifact's own."""
        if self.field in MONEY_FIELDS:
            return case.price(self.field, self.artifact)[0]
        number: float = case.variables.values[self.field]
        return number

    def unit_hint(self, value: float) -> str:
        if self.field == "capacity_mw" and (
            self.lower <= value / 1000 <= self.upper or value > LARGEST_PLANT_MW
        ):
            return f"If that is in kW, give {value / 1000:g} MW."
        if self.field == "annual_production_gwh" and value >= 1000:
            return "If that is in MWh or kWh, give it in GWh."
        if self.field == "budget" and self.lower and value < self.lower:
            return "Money is in whole currency units, not in thousands or millions."
        if self.field == "budget":
            return "Check the budget's amount and currency."
        return ""


class Refusal(NamedTuple):
    """Why a model does not apply. Returned, not raised, as `auto` meets several per project."""

    model: str
    fields: tuple[str, ...]
    reason: str
    """Completes a sentence that starts with the model's name."""
    missing: bool = False
    limit: Limit | None = None
    """The one that the project is outside."""

    def worded(self, case: Case) -> tuple[str, str]:
        """The sentence, with the project's own value, and a hint where its unit looks wrong."""
        if (limit := self.limit) is None:
            return f"{self.model} {self.reason}.", ""
        value = limit.value(case)
        sentence = f"{self.model} {self.reason}, and this one has {figure(value)} {limit.unit}."
        return sentence, limit.unit_hint(value)

    def error(self, case: Case, remedy: str) -> InvalidInput:
        kind = MissingInput if self.missing else OutsideModelScope
        sentence, hint = self.worded(case)
        detail = (f"{sentence} {hint} {remedy}" if hint else f"{sentence} {remedy}").rstrip()
        return kind(detail, errors=[FieldError(field, detail) for field in self.fields])


Profile = tuple[str, str | None, tuple[str, ...], tuple[Limit, ...]]
"""All that decides whether a model applies to a project: its technology, its country, the inputs
that it lacks and the limits that it is outside. Many projects have the same."""


class _Scope:
    def __init__(self, artifact: Artifact) -> None:
        self.technology, self.country = artifact.scope.technology, artifact.scope.country
        self.limits = [
            Limit(
                artifact,
                limit.field,
                -math.inf if limit.lower is None else limit.lower,
                math.inf if limit.upper is None else limit.upper,
                limit.unit,
                limit.covers,
            )
            for limit in artifact.scope.limits
        ]

    def refusal(self, model: str, profile: Profile) -> Refusal | None:
        technology, country, _, outside = profile
        if self.technology and technology != self.technology:
            reason = f"covers {self.technology} projects, and this one is {technology}"
            return Refusal(model, ("technology",), reason)
        if self.country and country and country != self.country:
            reason = f"covers projects in {self.country}, and this one is in {country}"
            return Refusal(model, ("country",), reason)
        for limit in self.limits if outside else ():
            if limit in outside:
                field = GIVEN_AS.get(limit.field, limit.field)
                return Refusal(model, (field,), f"covers {limit.covers}", limit=limit)
        return None


def _by_field(limits: list[Limit]) -> list[tuple[str, float, float, list[Limit]]]:
    """Each field, the range that is inside all its limits, and those limits."""
    groups = defaultdict(list)
    for limit in limits:
        groups[limit.field].append(limit)
    return [
        (field, max(one.lower for one in group), min(one.upper for one in group), group)
        for field, group in groups.items()
    ]


class Requirements:
    """Of the model with this name. A model that is made of others has theirs too."""

    def __init__(self, name: str, inputs: list[str], scopes: list[_Scope]) -> None:
        self._name, self._inputs, self._scopes = name, list(dict.fromkeys(inputs)), scopes
        limits = [(limit, scope) for scope in dict.fromkeys(scopes) for limit in scope.limits]
        on_numbers = [limit for limit, _ in limits if limit.field not in MONEY_FIELDS]
        self._on_numbers = _by_field(on_numbers)
        self._on_money = [(limit, scope) for limit, scope in limits if limit.field in MONEY_FIELDS]
        capacities = [limit.upper for limit in on_numbers if limit.field == "capacity_mw"]
        self._greatest_capacity_mw = min(capacities, default=math.inf)

    @classmethod
    def of(cls, artifact: Artifact, inputs: list[str]) -> Self:
        return cls(artifact.name, inputs, [_Scope(artifact)])

    @classmethod
    def joined(cls, name: str, parts: Iterable["Requirements"]) -> Self:
        inputs, scopes = [], []
        for part in parts:
            inputs += part._inputs
            scopes += part._scopes
        return cls(name, inputs, scopes)

    def profile(self, case: Case) -> Profile:
        """It serves for these requirements, and for any of their parts."""
        values = case.variables.values
        lacking, outside = [], []
        for name in self._inputs:
            if values.get(name) is None:
                lacking.append(name)
        for field, lower, upper, limits in self._on_numbers:
            value = values.get(field)
            if isinstance(value, (float, int)) and not lower <= value <= upper:
                for limit in limits:
                    if not limit.lower <= value <= limit.upper:
                        outside.append(limit)
        profile = values["technology"] or "hydro", values["country"], tuple(lacking), tuple(outside)
        for limit, scope in self._on_money:
            # Only where it matters, as a result lists every index and rate that money has met.
            if values[limit.field] is not None and not scope.refusal(self._name, profile):
                try:
                    amount = limit.value(case)
                except InvalidInput:  # Reading the input reports it.
                    continue
                if not limit.lower <= amount <= limit.upper:
                    profile = *profile[:3], (*profile[3], limit)
        return profile

    def ends_below(self, case: Case) -> bool:
        """Whether the project is too large for the scope, if only by its production."""
        return case.variables.least_capacity_mw > self._greatest_capacity_mw

    def shortfall(self, profile: Profile) -> Refusal | None:
        """The required inputs that the project lacks."""
        if not (lacking := profile[2]):
            return None
        fields = tuple(GIVEN_AS.get(name, name) for name in self._inputs if name in lacking)
        return Refusal(self._name, fields, f"needs {listing(fields)}", True) if fields else None

    def out_of_scope(self, profile: Profile) -> Refusal | None:
        for scope in self._scopes:
            if refusal := scope.refusal(self._name, profile):
                return refusal
        return None
