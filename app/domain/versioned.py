"""Documents that are numbered and never change: models, indices, price models and cost bases."""

import hashlib
import json
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field

from app.domain.schema import Name, Schema

VersionNumber = Annotated[int, Field(ge=1, le=2**31 - 1)]


@dataclass(unsafe_hash=True)
class VersionRef:
    """The exact version of a model, index or cost basis that a number came from."""

    name: str
    version: int

    def __str__(self) -> str:
        return f"{self.name}@{self.version}"


class Versioned(Schema):
    """One version of a named document."""

    format_version: Literal[1] = 1
    name: Name
    version: VersionNumber = 1
    """Given by the service when the document is stored."""
    content_hash: str | None = None
    """SHA-256 of everything but the name and the version. Checked on the way in, if present."""

    @property
    def ref(self) -> VersionRef:
        return VersionRef(self.name, self.version)

    @property
    def summary(self) -> str | None:
        """One line for a list."""
        return getattr(self, "description", None)

    def hash_content(self) -> str:
        # Defaults are left out, so that a later release can add optional fields.
        content = self.model_dump(
            mode="json", exclude_defaults=True, exclude={"name", "version", "content_hash"}
        )
        return "sha256:" + fingerprint(content)

    def numbered(self, name: str, version: int) -> Self:
        return self.model_copy(
            update={"name": name, "version": version, "content_hash": self.hash_content()}
        )


def fingerprint(content: object) -> str:
    """The SHA-256 of a JSON value, whatever the order of its keys."""
    text = json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(text.encode()).hexdigest()
