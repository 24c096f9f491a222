"""What every kind of model does: from a project to a distribution of cost."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from app.domain.costing.artifact import Artifact
from app.domain.costing.distribution import Distribution
from app.domain.costing.reading import Case
from app.domain.costing.requirements import Requirements
from app.domain.notes import Notes
from app.domain.project import MONEY_FIELDS, PARTIAL_COST_FIELDS
from app.domain.schema import in_many_results

PARTIAL_RESPONSES = ("partial_cost", "takeoff_cost", *PARTIAL_COST_FIELDS)


@in_many_results
@dataclass
class Contribution:
    """What one input does to the cost, against its value in the reference plant.

    It is either a `factor` or an `amount`, and
    median = (reference_cost + Σ amounts) × Π factors.
    """

    field: str
    value: bool | float | str | None
    reference: bool | float | str | None
    factor: float | None
    amount: float | None


@dataclass(slots=True)
class Prediction:
    """In the model's own currency and price year."""

    distribution: Distribution
    reference_cost: float
    contributions: list[Contribution]
    level_variance: float = 0.0
    """The part of the distribution's variance that is doubt about a whole market's level."""
    elasticities: tuple[tuple[str, float], ...] = ()
    """For each money field that was read: the cost's relative change for one in the amount."""


class Model(ABC):
    """An artifact, prepared once so that each estimate is quick."""

    def __init__(self, artifact: Artifact, fields: list[str], requirements: Requirements) -> None:
        self.artifact, self.requirements = artifact, requirements
        self.ref = artifact.ref
        self.fields = fields
        """The variables that the model reads."""
        self.money = (artifact.currency, artifact.price_year)
        self.reads_money = any(name in MONEY_FIELDS for name in fields)
        self.is_partial = artifact.response.field in PARTIAL_RESPONSES
        """Whether it covers less than a whole project."""

    @abstractmethod
    def predict(self, case: Case, notes: Notes) -> Prediction:
        """For a project that meets the requirements."""
