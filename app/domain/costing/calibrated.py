"""A model that keeps another's shape, at the level of a user's own projects."""

import math
from dataclasses import replace

from app.domain.costing.artifact import Artifact
from app.domain.costing.distribution import Student
from app.domain.costing.predictor import Contribution, Model, Prediction
from app.domain.costing.reading import Case
from app.domain.costing.requirements import Requirements
from app.domain.errors import InvalidInput, listing
from app.domain.notes import Notes

LONGEST_CHAIN = 10
NOT_CALIBRATED = "country_not_calibrated"


def check_base(base: Model, field: str) -> None:
    if base.artifact.response.transform != "log":
        raise InvalidInput(
            f"{base.ref.name} is linear, so its level cannot be moved by a factor. Use a "
            "logarithmic base, such as world-capacity.",
            field=field,
        )
    if isinstance(base, CalibratedModel) and base.depth >= LONGEST_CHAIN:
        detail = f"{base.ref} is {base.depth} calibrations deep. Calibrate its first base instead."
        raise InvalidInput(detail, field=field)


class CalibratedModel(Model):
    def __init__(self, artifact: Artifact, base: Model) -> None:
        assert artifact.calibration is not None
        check_base(base, "calibration.base")
        parts = Requirements.of(artifact, []), base.requirements
        super().__init__(artifact, base.fields, Requirements.joined(artifact.name, parts))
        self.base, self._calibration = base, artifact.calibration
        self.depth: int = base.depth + 1 if isinstance(base, CalibratedModel) else 1

    def _for_base(self, case: Case, notes: Notes) -> Case:
        """The shift was measured from one group's level in the base, and holds only from there."""
        for field, group in self._calibration.base_groups.items():
            given = case.variables.values.get(field)
            if (given is None) != (group is None):
                case = replace(case, variables=case.variables.replacing(field, group))
                if group is None:
                    reason = f"The calibration's projects have none, so {given} is not used."
                    notes.assume(field, None, reason)
                elif field != "country":  # The scope's own assumption gives that.
                    notes.assume(field, group, "Not given, so that of the calibration's projects.")
        return case

    def predict(self, case: Case, notes: Notes) -> Prediction:
        own, said = self._calibration, Notes()
        base = self.base.predict(self._for_base(case, notes), said)
        if own.base_groups:
            said.warnings = [one for one in said.warnings if one.code != "unseen_group"]
        if own.countries or self.artifact.scope.country:  # Its level replaces the base's.
            said.warnings = [one for one in said.warnings if one.code != NOT_CALIBRATED]
        notes.add(said)
        country = case.variables.values["country"]
        if country and own.countries and country not in own.countries:
            notes.warn(
                NOT_CALIBRATED,
                "country",
                f"{self.ref.name} learned its level in {listing(own.countries)}, and none in "
                f"{country}. Its factor of {math.exp(own.shift):.2f} may not hold there, and the "
                f"interval does not allow for that. Compare with {self.base.ref.name}.",
            )
        cost, level = base.distribution, (1 - own.weight) * own.prior_spread**2
        fit_variance = max(cost.fit_sd * cost.fit_sd - base.level_variance, 0.0) + level
        shift = Contribution("calibration", None, None, math.exp(own.shift), None)
        return Prediction(
            Student(
                math.log(cost.median * own.price_factor) + own.shift,
                math.sqrt(fit_variance),
                math.sqrt(own.residual_scale**2 + level),
                math.sqrt(own.residual_scale**2 + fit_variance),
                own.degrees_of_freedom,
                True,
                1.0,
                "calibrated",
            ),
            base.reference_cost * own.price_factor,
            [*base.contributions, shift],
            level,
            base.elasticities,
        )
