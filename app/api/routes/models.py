from app.api.parameters import NameInPath, Once, VersionInPath
from app.api.routes.catalogs import add_catalog_routes
from app.api.routing import Estimating, Reading, Writing, new_router
from app.domain.costing.artifact import Artifact
from app.domain.costing.card import Card
from app.services import models

router = new_router("models")

VERSION = "/models/{name}/versions/{version}"


@router.get(VERSION)
def get_model_card(name: NameInPath, version: VersionInPath, context: Estimating) -> Card:
    """What a model is, where it applies and how good it is."""
    return models.card(context, context.models.get(f"{name}@{version}"))


@router.get(VERSION + "/artifact")
def export_model(name: NameInPath, version: VersionInPath, context: Reading) -> Artifact:
    """The whole model as JSON, for another installation to import."""
    return context.models.get(f"{name}@{version}")


@router.post("/models/{name}/artifacts", status_code=201)
def import_model(name: NameInPath, artifact: Artifact, context: Writing, once: Once) -> Card:
    """Check an artifact, and store it as the next version of `name`."""
    return once(artifact, Card, lambda: models.import_artifact(context, name, artifact))


add_catalog_routes(router, "/models", "model", lambda context: context.models, None)
