"""A project as models see it: its fields, its attributes and what follows from them."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from app.domain.categories import category_key, known_region
from app.domain.constants import HOURS_A_YEAR, WATER_MW
from app.domain.errors import listing
from app.domain.notes import Assumption, Notes, Notice, figure
from app.domain.project import (
    PARTS,
    PRODUCTION_FIELDS,
    Project,
    overproduction,
)
from app.domain.variable_names import FIELD_NAMES, variable_of

HIGH_HEAD_M = 300
LOW_HEAD_M = 30

DERIVED = ("waterway_length_m", "has_tunnel", "has_shaft", "waterway_type", "head_class")
FIELDS = tuple(
    name
    for name in Project.model_fields
    if name not in {"attributes", "construction_start", "commissioned_on", *PARTS}
)
GIVEN_AS = {"waterway_length_m": "penstock_length_m", "head_class": "gross_head_m"}
"""The field to ask for when a derived variable is missing."""

_OWN_NAMES = FIELD_NAMES.union(DERIVED)
_NO_TUNNEL = Assumption("tunnel_length_m", 0, "No tunnel length was given, so there is none.")
_NO_SHAFT = Assumption("shaft_length_m", 0, "No shaft length was given, so there is none.")
_RESTS_ON = {
    "waterway_length_m": ("tunnel_length_m", "shaft_length_m"),
    "waterway_type": ("tunnel_length_m", "shaft_length_m"),
    "has_tunnel": ("tunnel_length_m",),
    "has_shaft": ("shaft_length_m",),
}
_STAND_INS = {"annual_production_gwh": "planned_production_gwh", "design_head_m": "gross_head_m"}


def rests_on(name: str) -> tuple[str, ...]:
    """The fields whose assumptions a user of this variable must report."""
    return _RESTS_ON.get(name, (name,))


def _agree(given: float | str, derived: float | str) -> bool:
    if isinstance(given, str) or isinstance(derived, str):
        return category_key(given) == category_key(derived)
    return math.isclose(given, derived, rel_tol=0.01)


def _shown(value: float | str) -> str:
    return str(value).lower() if isinstance(value, bool | str) else figure(value)


class Variables:
    """Every value that a term or a scope can name, and the assumptions behind some of them.

    An attribute overrules a derived variable of its name, and one with a field's name is
    `attributes.NAME`. Every calculation reads a project through this, so a value that cannot be
    right is left out here.
    """

    __slots__ = ("assumed", "impossible", "overruled", "values")

    def __init__(self, project: Project) -> None:
        # Plain dictionaries throughout: reading a pydantic model's attribute is several times slower.
        given = project.__dict__
        self.values = values = given.copy()
        self.assumed: dict[str, Assumption] = {}
        self.impossible: dict[str, str] = {}
        """What is wrong with each value that was left out."""
        self.overruled: dict[str, Notice] = {}
        """A warning for each derived variable that an attribute contradicts."""
        self._leave_out_impossible()
        if given["dams"] or given["penstock_sections"]:
            self._join_parts(project)
        if given["construction_start"]:
            self._read_dates(project)
        self._fill_gaps(given)
        self._derive()
        values["region"] = known_region(given["region"], given["country"], given["county"])
        if attributes := given["attributes"]:
            if _OWN_NAMES.isdisjoint(attributes):
                values.update(attributes)
            else:
                self._add_clashing(attributes)

    def replacing(self, name: str, value: object) -> "Variables":
        """A copy with another value for one variable. Nothing is derived from it anew."""
        other = Variables.__new__(Variables)
        other.values = self.values | {name: value}
        other.assumed, other.impossible = self.assumed, self.impossible
        other.overruled = self.overruled
        return other

    def _add_clashing(self, attributes: dict[str, Any]) -> None:
        """Of which some have the name of a field or of a derived variable."""
        for name, value in attributes.items():
            if name in DERIVED and self._is_known(name) and not _agree(value, self.values[name]):
                message = (
                    f"{name} is {_shown(value)} by its attribute, which was used, and "
                    f"{_shown(self.values[name])} by the project's fields. Correct one of them."
                )
                self.overruled[name] = Notice("attribute_overrules_fields", name, message)
            self.values[variable_of(name)] = value

    def _is_known(self, derived: str) -> bool:
        """Whether it follows from a field that was given."""
        if derived in GIVEN_AS:
            return self.values.get(derived) is not None
        return any(name not in self.assumed for name in rests_on(derived))

    def _assume(self, name: str, value: float, reason: str) -> None:
        self.values[name] = value
        self.assumed[name] = Assumption(name, value, reason)

    @property
    def label(self) -> str:
        return str(self.values["name"] or self.values["external_id"] or "an unnamed project")

    @property
    def least_capacity_mw(self) -> float:
        """The one given, or else what the production takes. Zero where neither is known."""
        production = self.values["annual_production_gwh"] or 0.0
        return float(self.values["capacity_mw"] or production * 1e3 / HOURS_A_YEAR)

    def as_given(self, name: str) -> Any:
        """A field, with no stand-in. None where it was left out."""
        return None if name in self.assumed else self.values[name]

    def fault(self, name: str) -> str | None:
        """What was wrong, where a variable is missing since it or its stand-in was left out."""
        if not self.impossible or self.values.get(name) is not None:
            return None
        return self.impossible.get(name) or self.impossible.get(_STAND_INS.get(name, name))

    def _leave_out_impossible(self) -> None:
        values = self.values
        if (capacity := values["capacity_mw"]) is None:
            head = values["gross_head_m"] or values["design_head_m"]
            if head and values["design_discharge_m3s"]:
                capacity = WATER_MW * values["design_discharge_m3s"] * head
        for name in PRODUCTION_FIELDS:
            if (given := values[name]) and (fault := overproduction(capacity, given)):
                values[name], self.impossible[name] = None, fault

    def _join_parts(self, project: Project) -> None:
        if dams := project.dams:
            length = self.values["dam_length_m"] = sum(dam.length_m for dam in dams)
            height = sum(dam.height_m * dam.length_m for dam in dams) / length
            self._assume("dam_height_m", height, "The mean of the dams, weighted by length.")
        if sections := project.penstock_sections:
            length = self.values["penstock_length_m"] = sum(part.length_m for part in sections)
            diameter = sum(part.diameter_m * part.length_m for part in sections) / length
            reason = "The mean of the sections, weighted by length."
            self._assume("penstock_diameter_m", diameter, reason)
            self.values["penstock_type"] = max(sections, key=lambda part: part.length_m).type

    def _read_dates(self, project: Project) -> None:
        start, end = project.construction_start, project.commissioned_on
        from_dates = {
            "construction_year": start and start.year,
            "construction_time_years": start and end and (end - start).days / 365,
        }
        for name, value in from_dates.items():
            given = self.values[name]
            if given is None:
                self.values[name] = value
            elif value and abs(value - given) > 0.1:
                self._assume(name, given, f"Used as given, though the dates make it {value:.4g}.")

    def _fill_gaps(self, given: dict[str, Any]) -> None:
        values = self.values
        if given["tunnel_length_m"] is None:
            values["tunnel_length_m"], self.assumed["tunnel_length_m"] = 0.0, _NO_TUNNEL
        if given["shaft_length_m"] is None:
            values["shaft_length_m"], self.assumed["shaft_length_m"] = 0.0, _NO_SHAFT
        for name, stand_in in _STAND_INS.items():
            if given[name] is None and values[stand_in] is not None:
                self._assume(name, values[stand_in], f"Not given, so {stand_in} stands in.")

    def _derive(self) -> None:
        values = self.values
        tunnel, shaft = values["tunnel_length_m"], values["shaft_length_m"]
        penstock, head = values["penstock_length_m"], values["gross_head_m"]
        values["waterway_length_m"] = None if penstock is None else penstock + shaft + tunnel
        values["has_tunnel"] = tunnel > 0
        values["has_shaft"] = shaft > 0
        values["waterway_type"] = "tunnel" if tunnel else "shaft" if shaft else "penstock"
        if head := head or values["design_head_m"]:
            values["head_class"] = (
                "low" if head < LOW_HEAD_M else "high" if head > HIGH_HEAD_M else "medium"
            )


def report_assumed(projects: list[Variables], names: list[str], notes: Notes) -> None:
    """What had to be assumed for these variables, or was contradicted, once for all the projects."""
    for name in names:
        if said := [one.overruled[name] for one in projects if name in one.overruled]:
            lead = f"In {len(said)} of {len(projects)}, for example: "
            notes.warn(said[0].code, name, lead + said[0].message)
    for name in dict.fromkeys(base for variable in names for base in rests_on(variable)):
        if assumed := [project.assumed[name] for project in projects if name in project.assumed]:
            value = assumed[0].value if len({item.value for item in assumed}) == 1 else None
            notes.assume(name, value, f"In {len(assumed)} of {len(projects)}: {assumed[0].reason}")


class Faults(NamedTuple):
    """All that a report of impossible values needs of a project's `Variables`."""

    label: str
    impossible: dict[str, str]


def report_impossible(projects: Iterable[Variables | Faults], notes: Notes) -> None:
    """Name the projects whose values were left out, once for each field."""
    faulty = [project for project in projects if project.impossible]
    for name in PRODUCTION_FIELDS:
        if found := [project for project in faulty if name in project.impossible]:
            names = listing(project.label for project in found)
            message = f"{name} was left out for {names}. {found[0].impossible[name]}"
            notes.warn("impossible_production", name, message)
