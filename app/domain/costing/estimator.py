"""Turning a model's prediction for a project into an estimate."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from app.domain.costing.artifact import Artifact
from app.domain.costing.budget import RestatedBudget, check_budget, disagreement
from app.domain.costing.choice import Chooser
from app.domain.costing.distribution import Distribution
from app.domain.costing.estimate import Batch, BatchItem, Estimate, EstimateOptions
from app.domain.costing.index_error import IndexErrorSize, net_move, report_index_error
from app.domain.costing.predictor import Contribution, Model, Prediction
from app.domain.costing.reading import Case
from app.domain.costing.standing import LEADING_COUNTRIES, AutoOrder
from app.domain.errors import InvalidInput
from app.domain.money import Money
from app.domain.notes import Assumption, Notes
from app.domain.options import given_options, report_unused
from app.domain.prices.conversion import PriceAdjustment, PriceLevels
from app.domain.project import FEWEST_USUAL_HOURS, Project, underproduction
from app.domain.schema import Interval
from app.domain.variables import Variables
from app.domain.versioned import VersionRef

ALWAYS_USED = ("model", "level", "currency", "price_year")
NOT_CHECKED = "budget_not_checked"
_CONDITIONAL = frozenset(EstimateOptions.model_fields).difference(ALWAYS_USED)


@dataclass(slots=True)
class Costing:
    """An estimate with all that lies behind it."""

    estimate: Estimate
    distribution: Distribution
    """In the estimate's money, with the index's error where the request asks for that."""
    model: Model
    variables: Variables
    level_variance: float
    """The part of the distribution's variance that is doubt about a whole market's level."""
    budget: RestatedBudget | None = None
    used: frozenset[str] = frozenset()
    """The request's options that had an effect on it."""


class Estimator:
    """Estimates any number of projects under one request's options."""

    def __init__(
        self,
        options: EstimateOptions,
        model: Model | None,
        auto_order: AutoOrder,
        levels: PriceLevels,
    ) -> None:
        """`model` is None for `auto`, which tries the country's models in `auto_order`."""
        self.options, self.levels = options, levels
        self._model, self._extend_trend = model, options.year_trend == "extend"
        self._chooser = Chooser(auto_order, options.fallback)
        self._given = list(given_options(options, _CONDITIONAL))
        self._fits: dict[object, Any] = {}
        self._of_escalation = Notes()

    def reserve_rate(self, projects: Iterable[Project]) -> str | None:
        """The currency that `exchange_rate` is for, where `auto` takes these projects to several."""
        if self.options.exchange_rate is None:
            return None
        return self._reserve_among(self._likely_models(projects))

    def expect_batch(self, projects: Sequence[Project]) -> None:
        """Settles what the request's own rates do, as each result goes out before the next is made."""
        if not self.options.given("exchange_rate", "escalation_rate"):
            return
        models = self._likely_models(projects)
        self._reserve_among(models)
        if self.options.escalation_rate is not None:
            for model in models:
                with suppress(InvalidInput):
                    target = self.options.money_or(model.money)
                    self.levels.convert(model.money, target, None, model.artifact.index)
            self.levels.warn_of_one_escalation(self._of_escalation)

    def _reserve_among(self, models: list[Model]) -> str | None:
        if (wanted := self.options.currency) is None:
            return None
        return self.levels.exchanger.reserve(
            (one.money for one in models), wanted, self.options.price_year
        )

    def _likely_models(self, projects: Iterable[Project]) -> list[Model]:
        """Those that `auto` will take, with the leading countries' first."""
        models = () if self._model else dict.fromkeys(map(self._chooser.likely, projects))
        return sorted(
            filter(None, models),
            key=lambda one: one.artifact.scope.country not in LEADING_COUNTRIES,
        )

    def estimate(self, project: Project) -> Estimate:
        return self.costing(project).estimate

    def batch_item(self, project: Project) -> BatchItem:
        item = BatchItem(project.stored_id, project.external_id, project.name, None, None)
        try:
            item.estimate = self.costing(project).estimate
        except InvalidInput as error:
            item.error = error.failure()
        return item

    def batch(self, projects: Sequence[Project]) -> Batch:
        self.expect_batch(projects)
        results = [self.batch_item(project) for project in projects]
        failed = sum(item.error is not None for item in results)
        return Batch(results, len(results) - failed, failed)

    def costing(self, project: Project) -> Costing:
        case = Case(Variables(project), self._extend_trend, self._price, self._fits, {})
        if model := self._model:
            notes = Notes()
            prediction = self._chooser.apply(model, case, notes)
        else:
            model, prediction, notes = self._chooser.choose(case)
        values = case.variables.values
        if values["country"] is None and (country := model.artifact.scope.country):
            notes.assumptions.append(_assumed_country(country))
        estimate = self._summarise(model, prediction, case, notes)
        costing = Costing(
            estimate, prediction.distribution, model, case.variables, prediction.level_variance
        )
        # The estimate holds the notes' own lists, so a note that is added now is in it too.
        if (money := values["budget"]) and money.amount:
            costing.budget = budget = self._restate_budget(money, costing)
            notes.used |= budget.notes.used
            if budget.amount is None:  # It could not be brought to the estimate's money.
                notes.warnings += [w for w in budget.notes.warnings if w.code == NOT_CHECKED]
            elif budget.amount and budget.check and budget.check.budget_is != "inside":
                budget.explain_in(notes)  # The warning quotes it.
                notes.warnings.append(disagreement(budget.amount, budget.check, estimate))
        if self._given:
            if "escalation_rate" in notes.used:
                notes.warnings += self._of_escalation.warnings
            report_unused(self._given, notes, "the estimate")
        costing.used = notes.used
        return costing

    def _restate_budget(self, money: Money, costing: Costing) -> RestatedBudget:
        """The budget goes by the road that the model takes, and `auto` checks one that it used."""
        estimate, artifact = costing.estimate, costing.model.artifact
        target = estimate.currency, estimate.price_year
        head = costing.variables.values["gross_head_m"]
        budget = RestatedBudget(None, None, Notes())
        try:
            if (money.currency, money.price_year) == target:
                budget.amount = money.amount
            elif self.levels.exchanger.goes_first(artifact.currency, target[0]):
                budget.amount = self.levels.value(money, target, head, "budget", budget.notes)
            else:
                local = self.levels.exchanger.localise(
                    money, artifact.currency, "budget", budget.notes, target
                )
                budget.amount = self.levels.value(
                    local, target, head, "budget", budget.notes, artifact.index
                )
            budget.say_whose_roads()
            if costing.model.is_partial:
                raise InvalidInput(f"{artifact.name} covers less than a budget does.")
            if "budget" in costing.model.fields:
                without = costing.variables.replacing("budget", None)
                expected = self._expected(without, target, budget.notes)
            else:
                expected = estimate.model, estimate.median, estimate.prediction_interval
            budget.check = check_budget(budget.amount, *expected)
        except InvalidInput as error:
            budget.notes.warn(NOT_CHECKED, "budget", error.detail)
        return budget

    def _expected(
        self, variables: Variables, target: tuple[str, int], of_budget: Notes
    ) -> tuple[VersionRef, float, Interval]:
        """`auto`'s model, median and prediction interval, and no more of an estimate."""
        case = Case(variables, self._extend_trend, self._price, self._fits, {})
        model, prediction, notes = self._chooser.choose(case)
        self._convert(model, prediction, case, target, notes)
        of_budget.use(*notes.used)
        cost = prediction.distribution
        return model.ref, cost.median, _prediction_interval(model, cost, self.options.level)

    def _price(
        self, field: str, money: Money, artifact: Artifact, variables: Variables, notes: Notes
    ) -> float:
        own, head = (artifact.currency, artifact.price_year), variables.values["gross_head_m"]
        target = self.options.money_or(own)
        if self.levels.exchanger.goes_first(own[0], target[0]):
            # Straight to the answer's money, and back by the factor that the answer will take.
            factor = self.levels.convert(own, target, head, artifact.index).adjustment.factor
            years = {own[1], money.price_year}
            self.levels.exchanger.warn_of_one_rate((money.currency, target[0]), years, notes)
            return self.levels.value(money, target, head, field, notes) / factor
        local = self.levels.exchanger.localise(money, own[0], field, notes, target)
        return self.levels.value(local, own, head, field, notes, artifact.index)

    def _convert(
        self,
        model: Model,
        prediction: Prediction,
        case: Case,
        target: tuple[str, int],
        notes: Notes,
    ) -> tuple[PriceAdjustment, IndexErrorSize | None, float]:
        """Brings the distribution to the target's money. The last is the other road's ratio."""
        options, artifact, values = self.options, model.artifact, case.variables.values
        conversion = self.levels.convert(
            model.money, target, values["gross_head_m"], artifact.index
        )
        if model.reads_money:  # Its inputs may have been through the same index.
            notes.add(conversion)
        else:
            notes.warnings += conversion.warnings
            notes.assumptions += conversion.assumptions
            if conversion.used:
                notes.used |= conversion.used
        prediction.distribution.multiplier *= conversion.adjustment.factor
        years, other_road = conversion.proxy_years, conversion.other_road
        if elasticities := prediction.elasticities:
            shares = [(values[name], share) for name, share in elasticities if values[name]]
            years, other_road = net_move(
                self.levels, conversion, target, shares, values["gross_head_m"], artifact.index
            )
        index_error = report_index_error(years, options.index_error, notes)
        if index_error and options.index_error:
            prediction.distribution = prediction.distribution.widened(
                index_error.standard_deviation
            )
        return conversion.adjustment, index_error, other_road

    def _summarise(
        self, model: Model, prediction: Prediction, case: Case, notes: Notes
    ) -> Estimate:
        own, level, values = model.money[0], self.options.level, case.variables.values
        target = self.options.money_or(model.money)
        adjustment, index_error, other_road = self._convert(model, prediction, case, target, notes)
        cost, factor = prediction.distribution, adjustment.factor
        span = _prediction_interval(model, cost, level)
        try:
            median, mean, (p10, p90) = cost.median, cost.mean, cost.interval(0.8)
            least, most = cost.confidence_interval(level)
        except OverflowError:
            raise _too_uncertain(model) from None
        if target[0] != own:
            self.levels.give_other_figure(own, target, other_road, median, notes)
        if not cost.logarithmic:
            prediction.contributions = [
                Contribution(one.field, one.value, one.reference, None, one.amount * factor)
                if one.amount
                else one
                for one in prediction.contributions
            ]
            if min(span.lower, p10) <= 0:
                message = (
                    "The interval reaches below zero and was cut there. The model's error is "
                    "large beside a project of this size."
                )
                notes.warn("interval_cut_at_zero", None, message)
        capacity, production = values["capacity_mw"], values["annual_production_gwh"]
        _note_production(case.variables, notes)
        return Estimate(
            model.ref,
            model.artifact.covers,
            target[0],
            target[1],
            median,
            mean,
            p10,
            p90,
            span,
            Interval(least, most, level, cost.confidence_method),
            capacity and median / (capacity * 1e3),
            production and median / (production * 1e6),
            prediction.reference_cost * factor,
            prediction.contributions,
            adjustment,
            notes.warnings,
            notes.assumptions,
            index_error,
        )


def _prediction_interval(model: Model, cost: Distribution, level: float) -> Interval:
    try:
        lower, upper = cost.interval(level)
    except OverflowError:
        raise _too_uncertain(model) from None
    if upper > 1e100:
        raise _too_uncertain(model)
    return Interval(lower, upper, level, cost.method)


def _too_uncertain(model: Model) -> InvalidInput:
    detail = f"{model.ref.name} is too uncertain for an interval at this level. Lower it."
    return InvalidInput(detail, field="level")


def _note_production(variables: Variables, notes: Notes) -> None:
    """Whatever the model reads, the cost per kWh rests on it."""
    field = "annual_production_gwh"
    capacity, production = variables.values["capacity_mw"], variables.values[field]
    if capacity and production and production * 1e3 < capacity * FEWEST_USUAL_HOURS:
        notes.warn("unusual_production", field, underproduction(capacity, production))
    for name, fault in variables.impossible.items():
        notes.warn("impossible_production", name, fault)
    if (stand_in := variables.assumed.get(field)) and stand_in not in notes.assumptions:
        notes.assumptions.append(stand_in)


@lru_cache(maxsize=16)
def _assumed_country(country: str) -> Assumption:
    name = {"NO": "Norwegian", "TR": "Turkish", "BR": "Brazilian"}.get(country, f"in {country}")
    return Assumption(
        "country", country, f"No country was given, so the project is taken to be {name}."
    )
