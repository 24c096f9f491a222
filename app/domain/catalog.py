"""What is listed about versioned documents and their aliases."""

from datetime import datetime

from app.domain.schema import Result, Schema, example
from app.domain.versioned import VersionNumber


class CatalogEntry(Result):
    name: str
    version: int
    """The latest."""
    versions: list[int]
    aliases: dict[str, int]
    published: bool
    """Whether it ships with the service. If not, a user stored it."""
    description: str | None


class AliasTarget(Schema):
    model_config = example({"version": 1})

    version: VersionNumber


class AliasMove(Result):
    version: int | None
    """Null where the alias was removed."""
    moved_at: datetime


class Alias(Result):
    name: str
    alias: str
    version: int | None
    history: list[AliasMove]
    """The latest move first."""
