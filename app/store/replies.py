"""Queries on the replies that are kept for Idempotency-Key."""

import json
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from app.store.tables import idempotent_replies, now

KEPT_FOR = timedelta(days=7)
BLANK = ""
"""In place of a reply that repeated something which has been deleted."""
STAMP = ("id", "revision", "created_at", "updated_at")
"""All that is needed of a created project, as a retry sends the rest again."""
CHUNK = 1000

_c = idempotent_replies.c


def _expired() -> sa.ColumnElement[bool]:
    return _c.created_at < now() - KEPT_FOR


def find(connection: sa.Connection, caller: str, key: str) -> tuple[str, str] | None:
    """The fingerprint of the first request under this key, and its reply."""
    query = sa.select(_c.fingerprint, _c.reply).where(_c.caller == caller, _c.key == key)
    row = connection.execute(query.where(~_expired())).first()
    return (row.fingerprint, row.reply) if row else None


def keep(connection: sa.Connection, caller: str, key: str, fingerprint: str, reply: str) -> None:
    """In place of an expired record under the same key, if there is one."""
    connection.execute(idempotent_replies.delete().where(_c.caller == caller, _c.key == key))
    row = {"caller": caller, "key": key, "fingerprint": fingerprint, "reply": reply}
    connection.execute(idempotent_replies.insert().values(**row, created_at=now()))


def mentioning(connection: sa.Connection, text: str) -> Sequence[Any]:
    """The caller, key and reply of each record whose reply holds the text."""
    holds = _c.reply.contains(text, autoescape=True)
    return connection.execute(sa.select(_c.caller, _c.key, _c.reply).where(holds)).all()


def blank(connection: sa.Connection, caller: str, key: str) -> None:
    """The key stays used, so that a late retry does not store the deleted thing again."""
    statement = idempotent_replies.update().where(_c.caller == caller, _c.key == key)
    connection.execute(statement.values(reply=BLANK))


def blank_creation(connection: sa.Connection, identity: str) -> None:
    """The reply that first gave this id, if its request had a key."""
    for caller, key, reply in mentioning(connection, identity):
        if json.loads(reply).get("id") == identity:
            blank(connection, caller, key)


def blank_imports(connection: sa.Connection, portfolio: str) -> None:
    """The reports of imports into it, which can quote the cells that they could not read."""
    for caller, key, reply in mentioning(connection, json.dumps(portfolio, ensure_ascii=False)):
        fields = json.loads(reply)
        if "dry_run" in fields and fields.get("portfolio") == portfolio:
            blank(connection, caller, key)


def whole_projects(connection: sa.Connection) -> Sequence[Any]:
    """Some of the replies in which release 0.1.0 kept every field of a created project."""
    is_project = _c.reply.like('{"name":%,"external_id":%,"revision":%,"updated_at":"%Z"}')
    query = sa.select(_c.caller, _c.key, _c.reply).where(is_project)
    return connection.execute(query.limit(CHUNK)).all()


def cut_to_stamp(connection: sa.Connection, caller: str, key: str, reply: str) -> None:
    fields = json.loads(reply)
    stamp = json.dumps({name: fields[name] for name in STAMP})
    unchanged = (_c.caller == caller, _c.key == key, _c.reply == reply)
    connection.execute(idempotent_replies.update().where(*unchanged).values(reply=stamp))


def any_expired(connection: sa.Connection) -> bool:
    return bool(connection.scalar(sa.select(sa.exists().where(_expired()))))


def delete_expired(connection: sa.Connection) -> None:
    free = sa.select(_c.caller, _c.key).where(_expired()).with_for_update(skip_locked=True)
    connection.execute(idempotent_replies.delete().where(sa.tuple_(_c.caller, _c.key).in_(free)))
