"""Queries on the replies that are kept for Idempotency-Key."""

from datetime import timedelta

import sqlalchemy as sa

from app.store.tables import idempotent_replies, now

KEPT_FOR = timedelta(days=7)

_c = idempotent_replies.c


def find(connection: sa.Connection, caller: str, key: str) -> tuple[str, str] | None:
    """The fingerprint of the first request under this key, and its reply."""
    connection.execute(idempotent_replies.delete().where(_c.created_at < now() - KEPT_FOR))
    query = sa.select(_c.fingerprint, _c.reply).where(_c.caller == caller, _c.key == key)
    row = connection.execute(query).first()
    return (row.fingerprint, row.reply) if row else None


def keep(connection: sa.Connection, caller: str, key: str, fingerprint: str, reply: str) -> None:
    row = {"caller": caller, "key": key, "fingerprint": fingerprint, "reply": reply}
    connection.execute(idempotent_replies.insert().values(**row, created_at=now()))
