"""The projects that a fit may use, each with its cost in the model's money."""

from dataclasses import dataclass, field
from typing import Any

from app.domain.analysis.costs import Pricer, common_money, recorded
from app.domain.analysis.left_out import LeftOut, left_out
from app.domain.costing.reading import PER_VARIABLE
from app.domain.errors import InvalidInput, MissingInput, listing, suggestion
from app.domain.fitting.request import FitOptions
from app.domain.money import Money
from app.domain.notes import Notes
from app.domain.options import given_options, report_unused
from app.domain.prices.conversion import IndexOptions, PriceLevels
from app.domain.project import MONEY_FIELDS, Project
from app.domain.variable_names import (
    FIELD_NAMES,
    PREFIX,
    attribute_names,
    find_variable,
    spellings_of,
)
from app.domain.variables import Variables

COST_FIELDS = (*MONEY_FIELDS, "partial_cost")


@dataclass
class Row:
    project: Project
    variables: Variables
    cost: float
    size: float
    """What the response is per, or 1."""

    @property
    def label(self) -> str:
        return self.project.label or "an unnamed project"


@dataclass
class Sample:
    pricer: Pricer
    levels: PriceLevels
    rows: list[Row] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def value(self, row: Row, name: str) -> Any:
        """A variable, with money brought to the model's. None where there is none, or no index."""
        value = row.variables.values.get(name)
        if not isinstance(value, Money):
            return value
        try:
            return self.pricer.real(row.project, name)
        except InvalidInput:
            return None

    def settle_options(self, options: FitOptions, notes: Notes) -> str | None:
        """Reports the price options that had no effect, and gives the index that the model keeps.

        That is the request's, unless it follows another currency than the model's.
        """
        notes.add(self.pricer.notes)
        series = self.levels.series(options.index) if options.index else None
        if series and series.currency not in (None, self.pricer.money[0]):
            series = None
        if series:
            notes.use("index")
        priced = {*IndexOptions.model_fields, "convert_currencies"}
        report_unused(given_options(options, priced), notes, "the fit")
        return str(series.ref) if series else None


def recorded_attribute(project: Project, name: str) -> object:
    attributes = project.attributes
    return attributes.get(name, attributes.get(name.removeprefix(PREFIX)))


def recorded_cost(project: Project, name: str, pricer: Pricer) -> float | None:
    """A money field in the pricer's money, or a numeric attribute, which is taken to be in it."""
    if name in COST_FIELDS:
        return pricer.real(project, name)
    value = recorded_attribute(project, name)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def draw_sample(
    projects: list[Project],
    options: FitOptions,
    levels: PriceLevels,
    notes: Notes,
    base: tuple[str, str | None] | None = None,
) -> Sample:
    """`base` is a base model's currency and its index, which costs in that currency follow."""
    known = spellings_of(COST_FIELDS, attribute_names(projects), FIELD_NAMES.union(COST_FIELDS))
    if (name := find_variable(options.target.field, known)) is None:
        wanted = options.target.field
        detail = f"{wanted} is no money field or attribute.{suggestion(wanted, known)}"
        raise InvalidInput(detail, field="response.field")
    # From here on, and in the artifact, the response is spelled as the projects spell it.
    options.response = options.target.model_copy(update={"field": name})
    kept, excluded = _without_excluded(projects, options)
    money = _model_money(kept, name, options, notes)
    priced = kept if name in COST_FIELDS else []
    currencies = {amount.currency for project in priced for amount in recorded(project, name)}
    index = base[1] if base and currencies == {base[0]} else None
    sample = Sample(Pricer(levels, money, index), levels, left_out=excluded)
    sample.pricer.expect(amount for project in priced for amount in recorded(project, name))
    for project in kept:
        if reason := _admit(project, options, sample):
            sample.left_out.append(left_out(project, reason))
    return sample


def _without_excluded(
    projects: list[Project], options: FitOptions
) -> tuple[list[Project], list[LeftOut]]:
    wanted, found, kept, dropped = set(options.exclude), set[str | None](), [], []
    for project in projects:
        if named := wanted & {project.stored_id, project.external_id, project.name}:
            found |= named
            dropped.append(left_out(project, "It is named in exclude."))
        else:
            kept.append(project)
    if unknown := sorted(wanted - found):
        detail = f"No project has the id, external_id or name {listing(unknown, last='or')}."
        raise InvalidInput(detail, field="exclude")
    return kept, dropped


def _model_money(
    projects: list[Project], name: str, options: FitOptions, notes: Notes
) -> tuple[str, int]:
    if name not in COST_FIELDS:
        if options.currency is None or options.price_year is None:
            detail = f"{name} is a plain number. Give its currency and price_year."
            raise MissingInput(
                detail, field="currency" if options.currency is None else "price_year"
            )
        reason = f"Taken to be whole {options.currency} at {options.price_year} prices."
        notes.assume("response.field", name, reason)
        return options.currency, options.price_year
    amounts = [(project, money) for project in projects for money in recorded(project, name)]
    if not amounts:
        raise InvalidInput(
            f"No project has {name}. Map the file's cost column to it when importing, or name a "
            "numeric attribute in response.field.",
            field="response.field",
            code="too_few_rows",
        )
    if len({money.currency for _, money in amounts}) > 1:
        notes.use("convert_currencies")
    return common_money(amounts, options, options.convert_currencies, notes)


def _admit(project: Project, options: FitOptions, sample: Sample) -> str | None:
    """Adds the project to the sample, or gives the reason not to."""
    response = options.target
    if options.without_tunnels and project.tunnel_length_m:
        return f"It has a tunnel, and {options.specification} is for plants without."
    try:
        cost = recorded_cost(project, response.field, sample.pricer)
    except InvalidInput as error:
        if error.errors[0].field != "price_year":  # No row in this currency would do better.
            raise InvalidInput(
                f"{project.label}: {error}", code=error.code, errors=error.errors
            ) from None
        return error.detail
    if cost is None:
        return f"It has no {response.field}."
    row = Row(project, Variables(project), cost, 1.0)
    if response.per:
        variable, units = PER_VARIABLE[response.per]
        if (size := sample.value(row, variable)) is None:
            return row.variables.fault(variable) or f"It has no {variable} that can be used."
        row.size = size * units
    if min(row.cost, row.size) < 1e-9:
        name = response.field if row.cost < 1e-9 else response.per
        return f"Its {name} is zero or less, so it has no logarithm and no percentage error."
    sample.rows.append(row)
    return None
