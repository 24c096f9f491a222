"""API keys and what each may do."""

from datetime import datetime
from typing import Literal, get_args

from app.domain.schema import Label, Result, Schema, example

KeyScope = Literal["estimate", "read", "write", "admin"]
SCOPES: tuple[KeyScope, ...] = get_args(KeyScope)
"""Each scope includes those before it."""


def covers(held: KeyScope, needed: KeyScope) -> bool:
    return SCOPES.index(held) >= SCOPES.index(needed)


class KeyRequest(Schema):
    model_config = example({"name": "screening tool", "scope": "estimate"})

    name: Label
    scope: KeyScope


class ApiKey(Result):
    id: str
    name: str
    scope: KeyScope
    created_at: datetime
    revoked_at: datetime | None


class NewApiKey(ApiKey):
    key: str
    """Shown this once. Only its hash is stored."""
