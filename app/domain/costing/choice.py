"""Choosing a published model for a project, or applying the one that was named."""

from collections import Counter
from collections.abc import Sequence
from typing import NoReturn

from app.domain.costing.predictor import Model, Prediction
from app.domain.costing.reading import Case
from app.domain.costing.requirements import Refusal
from app.domain.costing.standing import DEFAULT_COUNTRY, LEADING_COUNTRIES, AutoOrder
from app.domain.errors import InvalidInput, OutsideModelScope
from app.domain.notes import Assumption, Notes
from app.domain.project import Project
from app.domain.variables import Variables


class Chooser:
    def __init__(self, order: AutoOrder, fallback: bool) -> None:
        self._order, self._fallback = order, fallback

    def likely(self, project: Project) -> Model | None:
        """The first model that applies, as far as can be told before any money is converted."""
        standing = self._order.standing(Case(Variables(project), False, _unpriced, {}, {}))
        tried = standing.tried[self._fallback]
        return next((model for model, refusal in tried.items() if not refusal), None)

    def leading(self, projects: Sequence[Project]) -> Model:
        """The model whose money suits the projects best, for a request that names none."""
        serving: Counter[Model] = Counter()
        for project in projects:
            if model := self.likely(project):
                if model.artifact.scope.country in LEADING_COUNTRIES:
                    break
                serving[model] += 1
        else:
            if serving:
                return serving.most_common(1)[0][0]
        homes = Counter(one.country for one in projects if one.country in LEADING_COUNTRIES)
        homes[DEFAULT_COUNTRY] += sum(one.country is None for one in projects)
        return self._order.by_country[str(homes.most_common(1)[0][0])][0]

    def apply(self, model: Model, case: Case, notes: Notes) -> Prediction:
        for name in model.fields if case.variables.impossible else ():
            if fault := case.variables.fault(name):
                raise InvalidInput(fault, field=name)
        profile = (asked := model.requirements).profile(case)
        if refusal := asked.out_of_scope(profile) or asked.shortfall(profile):
            raise refusal.error(
                case, self._order.standing(case).remedy(model, case, refusal.missing)
            )
        try:
            return model.predict(case, notes)
        except OutsideModelScope as error:
            detail = f"{error.detail} {self._order.standing(case).remedy(model, case, True)}"
            raise OutsideModelScope(detail.strip(), field=error.errors[0].field) from None

    def choose(self, case: Case) -> tuple[Model, Prediction, Notes]:
        standing = self._order.standing(case)
        passed: list[Refusal] = []
        for model, refusal in standing.tried[self._fallback].items():
            if refusal:
                passed.append(refusal)
                continue
            notes = Notes()
            try:
                prediction = model.predict(case, notes)
            except InvalidInput as error:
                fields = tuple(item.field for item in error.errors)
                reason = f"could not be used: {error.detail.rstrip('.')}"
                passed.append(Refusal(model.ref.name, fields, reason))
                continue
            _explain_choice(model.ref.name, passed, case, notes)
            if model.artifact.scope.country is None:
                _explain_width(model, prediction, notes)
                if model not in standing.at_home:
                    notes.use("fallback")
            return model, prediction, notes
        raise standing.nothing_applies(passed, case, self._fallback)


def _unpriced(*_: object) -> NoReturn:
    raise InvalidInput("The request's money is not settled yet.")


def _explain_choice(name: str, passed: list[Refusal], case: Case, notes: Notes) -> None:
    sentences, ended = ["The first model that applies."], False
    for refusal in passed:
        sentence, hint = refusal.worded(case)
        sentences.append(sentence)
        if not refusal.missing and not ended:
            ended = True
            notes.warn(
                "model_fallback",
                refusal.fields[0] if refusal.fields else None,
                f"{sentence} So {name} was used, which knows less about the plant. The estimate "
                f"can jump, downwards too, where the model changes. {hint}".strip(),
            )
    notes.assumptions.insert(0, Assumption("model", name, " ".join(sentences)))


def _explain_width(model: Model, prediction: Prediction, notes: Notes) -> None:
    cost = prediction.distribution
    width = cost.interval(0.95)[1] / cost.median
    notes.warn(
        "world_model",
        "model",
        f"{model.ref.name} knows only a plant's capacity and country, and predicts its planned cost. "
        f"Its 95% interval, before any index_error, runs from the median divided by {width:.1f} to "
        f"{width:.1f} times it. To narrow that, fit a model on a few projects of your own, with this "
        "one as base.",
    )
