"""What a request asks, in one shape whatever its route."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, Protocol, TypeVar

from app.domain.costing.estimate import EstimateOptions
from app.domain.costing.predictor import Model
from app.domain.costing.standing import AutoOrder
from app.domain.finance.appraisal.request import AppraisalRequest, Operation
from app.domain.finance.basis import OptionalMoney
from app.domain.finance.funding.presets import TaxRules
from app.domain.finance.funding.request import Debt, Tax
from app.domain.finance.price_models.model import PriceModel
from app.domain.finance.waiting.market import PriceOutlook
from app.domain.notes import Notes
from app.domain.prices.conversion import IndexOptions, PriceLevels
from app.domain.prices.exchange import ExchangeRates
from app.domain.production.site import Site
from app.domain.project import Project
from app.domain.schema import Schema

Options = TypeVar("Options", bound=Schema, covariant=True)


@dataclass(frozen=True)
class Part(Generic[Options]):
    """A group of options, and where it stands in the request."""

    options: Options
    path: str = ""
    """Such as `market.`, with the dot."""
    site: Site | None = None
    """For a plant whose production comes from a river's flows."""

    def take(self, name: str, notes: Notes) -> Any:
        """An option's value, marked as used. None where it is left out, or the group has none."""
        notes.use(self.path + name)
        return getattr(self.options, name, None)


def part_if_given(options: Options | None, path: str) -> Part[Options] | None:
    return None if options is None else Part(options, path)


@dataclass(frozen=True)
class Portfolio:
    """Projects whose costs are to be estimated."""

    projects: Sequence[Project]
    options: EstimateOptions
    operation: Part[Operation] | None
    """The terms that they share. Without them, only the costs are resolved."""
    committed_statuses: Sequence[str] = ()
    """Projects with one of these are known to the request as built."""


@dataclass(frozen=True)
class Question:
    """A request's market and plants. The plants are appraisals, or projects, or none."""

    request: Schema
    """As it was sent. Each option in it that is not used is reported."""
    money: OptionalMoney = (None, None)
    market: Part[PriceOutlook] | None = None
    appraisals: Sequence[Part[AppraisalRequest]] = ()
    portfolio: Portfolio | None = None
    tax: Part[Tax] | None = None
    debt: Part[Debt] | None = None
    """Both are for a question about one plant."""
    discounting: Literal["as_given", "paper_by_default", "listed"] = "as_given"
    """Whether `discount_rate` is required, is the paper's if left out, or gives way to a list."""
    listed_rates: tuple[str, Sequence[float]] | None = None
    """The option that lists further discount rates, and the rates."""
    own_options: Sequence[str] = ()
    """The paths of the options that the route's own calculation uses."""
    idle_options: Sequence[str] = ()
    """The paths of those that are resolved, and that the route's answer does not depend on."""
    needs_trigger: bool = True
    """Whether a market that has no trigger is refused."""


class PriceModels(Protocol):
    def get(self, reference: str) -> PriceModel: ...


class Catalogs(Protocol):
    """The versioned documents that a request can name."""

    @property
    def price_models(self) -> PriceModels: ...
    @property
    def rates(self) -> ExchangeRates: ...
    @property
    def auto_order(self) -> AutoOrder: ...
    def model(self, reference: str) -> Model: ...
    def tax_rules(self, name: str) -> TaxRules: ...
    def price_levels(self, options: IndexOptions | None = None) -> PriceLevels: ...
