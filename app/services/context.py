"""What every service function works with: the settings, the store and the catalogs."""

import copy
import threading
from functools import cache, lru_cache

from app.domain.costing.artifact import Artifact
from app.domain.costing.blend import BlendedModel
from app.domain.costing.calibrated import CalibratedModel
from app.domain.costing.predictor import Model
from app.domain.costing.single import SingleModel
from app.domain.costing.standing import AutoOrder
from app.domain.errors import Forbidden
from app.domain.finance.funding.presets import TaxRules
from app.domain.finance.price_models.model import PriceModel
from app.domain.prices.conversion import IndexOptions, PriceLevels
from app.domain.prices.exchange import ExchangeRates
from app.domain.prices.index import IndexSeries
from app.domain.pumped_storage.cost_basis import CostBasis
from app.domain.versioned import VersionRef
from app.resources import MODELS
from app.services.catalog import Catalog, published_in
from app.services.taken_names import Names, TakenNames
from app.settings import Settings
from app.store.database import Database


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        database = Database(
            settings.database_url,
            settings.migrate_on_start,
            settings.database_connections,
            settings.database_wait_seconds,
        )
        self._database: Database | None = database
        self.taken_names = taken = TakenNames(database)
        self.models = Catalog(database, taken, "cost_model", "model", MODELS, Artifact)
        self.indices = Catalog(database, taken, "index", "index", MODELS / "indices", IndexSeries)
        self.price_models = Catalog(
            database, taken, "price_model", "price_model", MODELS / "price-models", PriceModel
        )
        self.cost_bases = Catalog(
            database, taken, "cost_basis", "cost_basis", MODELS / "cost-bases", CostBasis
        )
        rates = published_in(MODELS / "exchange-rates", ExchangeRates)["ecb"]
        self.rates = rates[max(rates)]
        self.job_submitted = threading.Event()
        self._prepared = lru_cache(maxsize=256)(self._prepare)
        self._prepared_built_in = cache(self._prepare_built_in)
        self._auto_order = cache(self._order_for_auto)

    @property
    def auto_order(self) -> AutoOrder:
        return self._auto_order(self.taken_names.known)

    @property
    def database(self) -> Database:
        """The one way to projects, screenings, layers and jobs."""
        if self._database is None:
            raise Forbidden(
                "This key may calculate, and may not reach stored data. "
                "Send the project in the request, or use a read key."
            )
        return self._database

    def stateless(self) -> "Context":
        """The same catalogs, and no way to any stored project."""
        restricted = copy.copy(self)
        restricted._database = None
        return restricted

    def model(self, reference: str) -> Model:
        ref = self.models.get(reference).ref
        is_built_in = self.models.is_built_in(ref.name)
        return self._prepared_built_in(ref) if is_built_in else self._prepared(ref)

    def prepare(self, artifact: Artifact) -> Model:
        if artifact.calibration:
            return CalibratedModel(artifact, self.model(artifact.calibration.base))
        if artifact.blend is None:
            return SingleModel(artifact)
        first, second = map(self.model, artifact.blend.parts)
        return BlendedModel(artifact, first, second)

    def tax_rules(self, name: str) -> TaxRules:
        versions: dict[int, TaxRules] = published_in(MODELS / "tax-rules", TaxRules)[name]
        return versions[max(versions)]

    def price_levels(self, options: IndexOptions | None = None) -> PriceLevels:
        options, indices = options or IndexOptions(), self.indices
        return PriceLevels(options, indices.get, indices.built_in, self.rates)

    def _prepare(self, ref: VersionRef) -> Model:
        return self.prepare(self.models.get(str(ref)))

    def _prepare_built_in(self, ref: VersionRef) -> Model:
        return self.prepare(self.models.built_in(ref.name, ref.version))

    def _order_for_auto(self, _taken: Names) -> AutoOrder:
        """The names that users have taken decide what the models are called."""
        latest = map(self.models.built_in, self.models.published)
        return AutoOrder(self._prepared_built_in(one.ref) for one in latest if one.auto_rank)
