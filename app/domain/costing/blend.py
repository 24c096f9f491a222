"""A model that combines two others."""

import math
from typing import cast

from app.domain.costing.artifact import Artifact
from app.domain.costing.distribution import Student
from app.domain.costing.predictor import Contribution, Model, Prediction
from app.domain.costing.reading import Case
from app.domain.costing.requirements import Requirements
from app.domain.errors import InvalidInput
from app.domain.notes import Notes

DISAGREEMENT = 3.0
"""Standard deviations between a blend's parts, past which one of them must be wrong."""


class BlendedModel(Model):
    """The mean of two models' logarithms, with the weights that give it the least variance."""

    def __init__(self, artifact: Artifact, first: Model, second: Model) -> None:
        of_both = Requirements.joined(artifact.name, (first.requirements, second.requirements))
        super().__init__(artifact, list(dict.fromkeys(first.fields + second.fields)), of_both)
        for part in (first.artifact, second.artifact):
            regression = part.errors and not part.conformal and part.response.transform == "log"
            if not regression or (part.currency, part.price_year) != self.money:
                raise InvalidInput(
                    f"{part.name} cannot be blended: each part must be a logarithmic regression "
                    f"in {artifact.currency} at {artifact.price_year} prices.",
                    field="blend.parts",
                )
        self._first, self._second = first, second

    def predict(self, case: Case, notes: Notes) -> Prediction:
        blend, own = self.artifact.blend, Notes()
        first, second = self._first.predict(case, notes), self._second.predict(case, own)
        notes.add(own)
        a, b = first.distribution, second.distribution
        assert blend is not None
        assert isinstance(a, Student)
        assert isinstance(b, Student)
        shared = blend.correlation * a.sd * b.sd
        gap_variance = a.sd * a.sd + b.sd * b.sd - 2 * shared
        weight = min(max((b.sd * b.sd - shared) / gap_variance, 0.0), 1.0)

        def mixed(sd_a: float, sd_b: float) -> float:
            x, y = weight * sd_a, (1 - weight) * sd_b
            return math.sqrt(x * x + y * y + 2 * blend.correlation * x * y)

        log_a, log_b = math.log(a.median), math.log(b.median)
        names = self._first.ref.name, self._second.ref.name
        if abs(log_a - log_b) > DISAGREEMENT * math.sqrt(gap_variance):
            notes.warn(
                "models_disagree",
                None,
                f"{names[0]} gives {a.median / b.median:.2g} times what {names[1]} gives, which "
                "is more than their errors explain. Check the inputs, and ask each model apart.",
            )
        notes.assume("weight", weight, f"Of {names[0]}. The rest is on {names[1]}.")
        shares = (first, weight), (second, 1 - weight)
        return Prediction(
            Student(
                weight * log_a + (1 - weight) * log_b,
                mixed(a.fit_sd, b.fit_sd),
                mixed(a.residual_scale, b.residual_scale),
                mixed(a.sd, b.sd),
                blend.degrees_of_freedom,
                True,
                1.0,
                "minimum_variance_blend",
            ),
            math.pow(first.reference_cost, weight) * math.pow(second.reference_cost, 1 - weight),
            [
                Contribution(
                    one.field,
                    one.value,
                    one.reference,
                    math.pow(cast(float, one.factor), power),
                    None,
                )
                for part, power in shares
                for one in part.contributions
            ],
            elasticities=tuple(
                (field, power * elasticity)
                for part, power in shares
                for field, elasticity in part.elasticities
            ),
        )
