"""Queries on API keys."""

import sqlalchemy as sa

from app.domain.access import ApiKey
from app.store.tables import api_keys, now


def insert(connection: sa.Connection, key: ApiKey, digest: str) -> None:
    connection.execute(api_keys.insert().values(**key.model_dump(), digest=digest))


def by_digest(connection: sa.Connection) -> dict[str, ApiKey]:
    """Every key, revoked ones too, oldest first."""
    rows = connection.execute(api_keys.select().order_by(api_keys.c.position)).mappings()
    return {row["digest"]: ApiKey.model_validate(dict(row)) for row in rows}


def revoke(connection: sa.Connection, identity: str) -> bool:
    moment = sa.func.coalesce(api_keys.c.revoked_at, sa.literal(now(), api_keys.c.revoked_at.type))
    statement = api_keys.update().where(api_keys.c.id == identity).values(revoked_at=moment)
    return connection.execute(statement).rowcount > 0
