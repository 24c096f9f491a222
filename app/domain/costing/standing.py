"""Which published models apply to a kind of project, and what would serve where none does."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial

from app.domain.costing.predictor import Model
from app.domain.costing.reading import Case
from app.domain.costing.requirements import Profile, Refusal, Requirements
from app.domain.errors import InvalidInput, OutsideModelScope, listing
from app.domain.notes import Notes
from app.domain.project import MONEY_FIELDS

DEFAULT_COUNTRY = "NO"
ANYWHERE = "*"
"""In place of a country: the models for any."""
LEADING_COUNTRIES = ("NO", "TR")
"""Their models set a portfolio's money, whatever other countries' projects it has."""
FIT_YOUR_OWN = "No published model covers it: fit one on your own projects."
HOW_TO_FALL_BACK = (
    ", whose interval is wide: name it in model, or let auto end there by setting fallback to true. "
    "Or fit a model on your own projects."
)


class AutoOrder:
    """For each country, the models that `auto` tries, in order."""

    def __init__(self, models: Iterable[Model]) -> None:
        """A country's own models come first, and then the world's that have it in their sample."""
        ranked = sorted(models, key=lambda model: model.artifact.auto_rank or 0)
        self.by_country: dict[str, list[Model]] = {}
        for model in ranked:
            self.by_country.setdefault(model.artifact.scope.country or ANYWHERE, []).append(model)
        for model in self.by_country.get(ANYWHERE, ()):
            intercept = model.artifact.random_intercept
            for country in intercept.groups if intercept else ():
                self.by_country.setdefault(country, []).append(model)
        self._of_all = Requirements.joined("auto", (model.requirements for model in ranked))
        self._standing = lru_cache(maxsize=2048)(partial(Standing, self.by_country))

    def standing(self, case: Case) -> "Standing":
        return self._standing(self._of_all.profile(case))


class Standing:
    """What the models say of every project with one profile. Requests share it, so it is not changed."""

    def __init__(self, order: Mapping[str, Sequence[Model]], profile: Profile) -> None:
        country = profile[1]
        self._order, self._country, self._world = order, country, order.get(ANYWHERE, ())
        self.at_home = order.get(country or DEFAULT_COUNTRY, ())
        """The models that are tried without `fallback`."""
        self._offered = self.at_home if country else _own_models(order, LEADING_COUNTRIES)
        models = dict.fromkeys([*self.at_home, *self._offered, *self._world])
        self._lacks = {model: model.requirements.shortfall(profile) for model in models}
        self._outside = {model: model.requirements.out_of_scope(profile) for model in models}
        refusals = {model: self._lacks[model] or self._outside[model] for model in models}
        self.tried = {
            fallback: {model: refusals[model] for model in (*self.at_home, *more)}
            for fallback, more in ((False, ()), (True, self._world))
        }
        """By `fallback`: the models in `auto`'s order, each with its refusal unless it applies."""
        self._applying = [model for model in self._offered if not refusals[model]]
        self._lacking_at_home = self._lacking(self.at_home)
        self._usual_last_resort = self._last_resort(None)

    def remedy(self, refused: Model | None, case: Case, optional: bool) -> str:
        """Names the published models that would serve, or what the nearest of them lacks."""
        if self._applying and (
            ready := [
                one.ref.name for one in self._applying if one is not refused and _serves(one, case)
            ]
        ):
            return f"{'Or use' if optional else 'Use'} {listing(ready, last='or')}."
        if optional:
            return ""
        lacking = self._lacking_at_home
        if refused and not self._country and (home := refused.artifact.scope.country):
            lacking = self._lacking(self._order.get(home, ()))
        for model, lacks in lacking:
            if model is not refused and _could_serve(model, case):
                return f"Give {listing(lacks.fields)}, and use {lacks.model}."
        return self._last_resort(refused) if refused else self._usual_last_resort

    def _lacking(self, models: Sequence[Model]) -> list[tuple[Model, Refusal]]:
        """Those of them that only lack inputs, with the fewest first."""
        found = [
            (model, lacks)
            for model in models
            if model in self._offered and not self._outside[model] and (lacks := self._lacks[model])
        ]
        return sorted(found, key=lambda pair: len(pair[1].fields))

    def _last_resort(self, refused: Model | None) -> str:
        for model in self._world:
            if model is not refused and not self._outside[model]:
                lacking = self._lacks[model]
                verb = f"Give {listing(lacking.fields)}, and use" if lacking else "Use"
                return f"{verb} {model.ref.name}{HOW_TO_FALL_BACK}"
        return FIT_YOUR_OWN

    def nothing_applies(self, passed: list[Refusal], case: Case, fallback: bool) -> InvalidInput:
        """`passed` has the refusal of each model that was tried."""
        if not passed:
            said = [
                f"No published model was fitted on projects in {self._country or DEFAULT_COUNTRY}."
            ]
            for model in self._world:
                said += outside.worded(case) if (outside := self._outside[model]) else ()
            detail = " ".join(filter(None, [*said, self._usual_last_resort]))
            return OutsideModelScope(detail, field="country")
        # A model that had all its inputs and still refused says most about the project.
        if complete := [refusal for refusal in passed if not refusal.missing]:
            return self._last_word(complete, case)
        limits = [self._outside[model] for model in self.tried[fallback]]
        open_to_it = [refusal for refusal, limit in zip(passed, limits, strict=True) if not limit]
        if not open_to_it:
            return self._last_word([limit for limit in limits if limit], case)
        # A country's own model is asked for first, though the world's needs less.
        world = {model.ref.name for model in self._world}
        coarse = [refusal for refusal in open_to_it if refusal.model in world]
        own = [refusal for refusal in open_to_it if refusal not in coarse]
        open_to_it, coarse = (own, coarse) if own else (coarse, [])
        fewest = min(len(refusal.fields) for refusal in open_to_it)
        easiest = [refusal for refusal in open_to_it if len(refusal.fields) == fewest]
        easiest.sort(key=lambda refusal: "capacity_mw" not in refusal.fields)
        others = " ".join(f"Or {refusal.worded(case)[0]}" for refusal in easiest[1:] + coarse)
        return easiest[0].error(case, f"{others} {self.remedy(None, case, True)}".strip())

    def _last_word(self, refusals: list[Refusal], case: Case) -> InvalidInput:
        """The last reason, from the first model that gave it."""
        for refusal in refusals:
            if refusal.reason == refusals[-1].reason:
                break
        return refusal.error(case, self.remedy(None, case, False))


def _own_models(order: Mapping[str, Sequence[Model]], countries: Iterable[str]) -> list[Model]:
    return [one for code in countries for one in order.get(code, ()) if one.artifact.scope.country]


def _could_serve(model: Model, case: Case) -> bool:
    """Whether nothing that the project gives already would stop the model, once it has the rest."""
    if model.requirements.ends_below(case):
        return False
    try:
        for field in model.fields if model.reads_money else ():
            if field in MONEY_FIELDS and case.variables.values[field]:
                case.price(field, model.artifact)
    except InvalidInput:
        return False
    return True


def _serves(model: Model, case: Case) -> bool:
    """For a model that applies."""
    if model.requirements.ends_below(case):
        return False
    try:
        model.predict(case, Notes())
    except InvalidInput:
        return False
    return True
